#pragma once

/// @file
/// A unit whose up-times and repair times follow any distributions. Include the Boost.Math headers
/// of those that you use.

#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/solve/path_sampler.hpp>
#include <ergatic/systems/detail/renewal/renewal_solver.hpp>
#include <span>
#include <utility>

namespace ergatic {

/// What a repair time may be beside an up-time of type `Up`: a distribution or a `fixed_time`.
template <class Repair, class Up>
concept repair_time_for = std::same_as<Repair, fixed_time<typename Up::value_type>> ||(
    time_distribution<Repair>&& std::same_as<typename Repair::value_type, typename Up::value_type>);

/// An alternating renewal process: a unit that starts new, fails, and is as new after each repair,
/// with all durations independent. An immutable value, safe to share between threads.
template <std::floating_point T = double>
class alternating_renewal {
 public:
  using scalar_type = T;

  /// @throws invalid_model for a distribution that is discrete, gives negative times or has no
  /// finite mean, or a fixed time that is negative or not finite.
  template <time_distribution Up, repair_time_for<Up> Repair>
  requires std::same_as<typename Up::value_type, T> alternating_renewal(const Up& up_time,
                                                                        const Repair& repair_time)
      : up_("up-time", up_time), repair_("repair time", repair_time) {}

  /// @cond
  alternating_renewal(detail::duration_law<T> up_time, detail::duration_law<T> repair_time)
      : up_(std::move(up_time)), repair_(std::move(repair_time)) {}

  [[nodiscard]] const detail::duration_law<T>& up_law() const { return up_; }
  [[nodiscard]] const detail::duration_law<T>& repair_law() const { return repair_; }
  /// @endcond

 private:
  detail::duration_law<T> up_;
  detail::duration_law<T> repair_;
};

template <time_distribution Up, repair_time_for<Up> Repair>
alternating_renewal(const Up&, const Repair&) -> alternating_renewal<typename Up::value_type>;

namespace detail {

template <std::floating_point T>
struct measure_solver<alternating_renewal<T>> {
  using unit = alternating_renewal<T>;
  using times_in = std::span<const T>;
  using results_out = std::span<result<T>>;

  static void point(const unit& model, side wanted, times_in times, results_out out,
                    const solver_options& options) {
    follow(model, quantity_of(wanted), false, times, out, options);
  }

  static void mean(const unit& model, side wanted, times_in times, results_out out,
                   const solver_options& options) {
    follow(model, quantity_of(wanted), true, times, out, options);
  }

  static void intensity(const unit& model, times_in times, results_out out,
                        const solver_options& options) {
    follow(model, renewal_quantity::failure_density, false, times, out, options);
  }

  static void failures(const unit& model, times_in times, results_out out,
                       const solver_options& options) {
    follow(model, renewal_quantity::failure_density, true, times, out, options);
  }

  static void restoration_density(const unit& model, times_in times, results_out out,
                                  const solver_options& options) {
    follow(model, renewal_quantity::restoration_density, false, times, out, options);
  }

  static void restorations(const unit& model, times_in times, results_out out,
                           const solver_options& options) {
    follow(model, renewal_quantity::restoration_density, true, times, out, options);
  }

  static void survival(const unit& model, side wanted, times_in times, results_out out,
                       const solver_options& options) {
    for (std::size_t i = 0; i < times.size(); ++i) {
      out[i] = tail(model.up_law(), wanted, times[i]);
      require_accuracy(out[i].value, out[i].report, options);
    }
  }

  /// The probability that a life is longer than `t` or, for the down side, that it is not.
  static result<T> tail(const duration_law<T>& law, side wanted, T t) {
    result<T> found = by_formula(wanted == side::up ? law.above(t) : law.below(t));
    if (t <= law.lowest || t >= law.highest) return found;
    // A tail answers steeply to the rounding of its argument.
    const T sensitivity = t * law.density(t) + (wanted == side::up ? 0 : law.cut_off);
    found.report.relative_error += found.value < smallest_accurate<T>()
                                       ? 1
                                       : 8 * epsilon<T>() * to_double(sensitivity / found.value);
    return found;
  }

  static void readiness(const unit& model, times_in times, results_out out,
                        const solver_options& options) {
    for (std::size_t i = 0; i < times.size(); ++i) {
      out[i] =
          expected_excess(model.up_law(), times[i], panel_tolerance<T>(tolerance_of<T>(options)));
      out[i].value /= cycle(model);
      out[i].report.relative_error += 2 * epsilon<T>();
      require_accuracy(out[i].value, out[i].report, options);
    }
  }

  static result<T> limit(const unit& model, side wanted, const solver_options&) {
    return by_formula((wanted == side::up ? model.up_law() : model.repair_law()).average /
                      cycle(model));
  }

  static result<T> frequency(const unit& model, const solver_options&) {
    return by_formula(1 / cycle(model));
  }

  static result<T> mttf(const unit& model, const solver_options&) {
    return by_formula(model.up_law().average);
  }

 private:
  static T cycle(const unit& model) { return model.up_law().average + model.repair_law().average; }

  static renewal_quantity quantity_of(side wanted) {
    return wanted == side::up ? renewal_quantity::up : renewal_quantity::down;
  }

  static result<T> by_formula(T value) {
    return {value, {solver_method::formula, error_kind::estimate, 16 * epsilon<T>()}};
  }

  static void follow(const unit& model, renewal_quantity quantity, bool integrated, times_in times,
                     results_out out, const solver_options& options) {
    const renewal_question<T> asked{model.up_law(), model.repair_law(), quantity, integrated};
    solve_renewal(asked, times, out, options);
  }
};

/// State 0 is up and state 1 is down.
template <std::floating_point T>
class path_sampler<alternating_renewal<T>> {
 public:
  path_sampler(const alternating_renewal<T>& model, double /*horizon*/) : model_(model) {}

  [[nodiscard]] bool is_up(state_index state) const { return state == 0; }
  state_index start(random_source&) const { return 0; }

  path_event next(path_event last, random_source& random) const {
    const duration_law<T>& law = is_up(last.state) ? model_.up_law() : model_.repair_law();
    const T share = std::min(static_cast<T>(random.uniform()), std::nextafter(T(1), T(0)));
    return {last.time + to_double(law.quantile_at(share)), 1 - last.state};
  }

 private:
  alternating_renewal<T> model_;
};

}  // namespace detail
}  // namespace ergatic
