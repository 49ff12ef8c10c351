#pragma once

/// @file
/// Implicit steps for stiff chains, at a cost that grows with the logarithm of the time at most.
///
/// For the generator Q, a step size h and the resolvent R = (I - hQ)^-1,
///
///     exp(xhQ) = R * sum over n of L_n(x) (I - R)^n,
///
/// by the generating function of the Laguerre polynomials L_n (Szego, "Orthogonal Polynomials").
///
/// R comes from an elimination without subtraction, so each entry of a term is accurate relative to
/// that entry of the distribution. The sum ends when a term is small in that sense too, and the
/// error is estimated from that term. It ends soon if whatever is faster than h has died out, and h
/// grows as it does. The steps start from uniformization and never skip a scale, so an oscillation
/// that lasts keeps them short instead of being damped away unseen.

#include <algorithm>
#include <cmath>
#include <ergatic/core/times.hpp>
#include <ergatic/numeric/detail/linear/parallel.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/solve/detail/common/sparse_factors.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/transient/forward_uniformization.hpp>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The Laguerre polynomials of degree 0 to `count - 1` at x.
template <real_scalar T>
std::vector<T> laguerre_values(const T& x, std::size_t count) {
  std::vector<T> values{T(1), T(T(1) - x)};
  for (int n = 1; values.size() < count; ++n) {
    values.push_back(((T(2 * n + 1) - x) * values.back() - T(n) * values[values.size() - 2]) /
                     T(n + 1));
  }
  return values;
}

/// `initial`, `plan`, `functionals` and `task` must outlive it.
template <real_scalar T>
class resolvent_steps {
 public:
  resolvent_steps(const sparse_rows<T>& rates, std::span<const T> initial,
                  const elimination_plan& plan, const reward_functionals<T>& functionals,
                  sparse_task& task)
      : plan_(plan),
        factors_(rates, plan),
        start_(rates, initial, task),
        functionals_(functionals),
        task_(task),
        change_(parameter_change<T>({rates.weight, initial})),
        first_step_(
            scale_by_power_of_two(T(1), 1 - binary_exponent(aperiodic_rate(rates.row_sums())))) {
    for (const std::vector<T>& rewards : functionals.vectors)
      placed_.vectors.push_back(pick<T>(rewards, plan.order));
  }

  /// The functionals at each time, or their means until then; nothing once it has spent `budget`.
  /// Each entry's error is relative to it or, if more, to its share of the time's entry in
  /// `time_floors`.
  std::optional<std::vector<functional_values<T>>> solve(std::span<const T> times, bool mean,
                                                         std::span<const double> time_floors,
                                                         double inner_tolerance, double budget) {
    const std::vector<std::size_t> order = time_order(times);
    std::vector<double> floors;
    floors.reserve(order.size());
    for (const std::size_t i : order) floors.push_back(time_floors[i]);
    for (std::size_t k = floors.size() - 1; k-- > 0;)
      floors[k] = std::min(floors[k], floors[k + 1]);
    stride_ = inner_tolerance > long_stride_roundings * epsilon<T>() ? long_stride : short_stride;
    threshold_ = std::max(inner_tolerance / expected_steps / margin / amplification(),
                          least_threshold_roundings * epsilon<T>());
    std::vector<functional_values<T>> found(times.size());
    std::size_t next = begin(times, order, mean, tail_share * threshold_ * floors[0], found);
    const T& last = times[order.back()];
    const double start = task_.meter.spent();
    for (double hold = 0, setbacks = 0; next < times.size();) {
      if (is_hopeless(task_.meter.spent() - start, budget, last)) return std::nullopt;
      fraction_ =
          std::log(to_double(T(now_ / first_step_))) / std::log(to_double(T(last / first_step_)));
      if (!expand(floors[next])) {  // take a shorter step, and keep to it for a while
        step_ /= grown_ > 4 ? 4 : 2;
        grown_ /= 4;
        hold = std::min(++setbacks, longest_hold);
        continue;
      }
      const T end = now_ + T(stride_) * step_;
      for (; next < times.size() && !(end < times[order[next]]); ++next)
        found[order[next]] = values_at(times[order[next]], mean);
      if (mean) integral_ = integral_to(T(stride_));
      now_ = end;
      grown_ = 1;
      if (--hold < 0 && now_ + T(stride_) * step_ < last) grow();
    }
    return found;
  }

 private:
  /// For modes that oscillate, whose later terms add up to more than the last one left.
  static constexpr double margin = 2;
  /// A step takes this many h. The long one amplifies rounding more, so it needs an inner tolerance
  /// of `long_stride_roundings` epsilons.
  static constexpr double long_stride = 7;
  static constexpr double short_stride = 3;
  static constexpr double long_stride_roundings = 1e4;
  /// The steps that share the inner tolerance, and the fewest epsilons that one is held to.
  static constexpr double expected_steps = 64;
  static constexpr double least_threshold_roundings = 8;
  /// Uniformization covers this many of the first h, and its Poisson tail gets this share of the
  /// error of one step.
  static constexpr int uniformized_steps = 32;
  static constexpr double tail_share = 1e-3;
  /// The most steps for which h does not grow after a series has failed.
  static constexpr double longest_hold = 8;
  /// A series whose terms shrink more slowly than this is given up for a shorter step.
  static constexpr double slowest_term_ratio = 0.36;
  /// A term that shrinks less than this is taken for rounding, if within so many epsilons.
  static constexpr double stalled_term_ratio = 0.8;
  static constexpr double stalled_roundings = 500;

  /// Whether to give up. Steps stay short while a front moves through the chain. That shows in
  /// their number, which is otherwise about `expected_steps` at most.
  [[nodiscard]] bool is_hopeless(double spent, double budget, const T& last) const {
    constexpr double trial_share = 1.0 / 16;
    constexpr double most_budgets = 4;
    const auto steps = static_cast<double>(report_.iterations);
    const double rest = to_double(T((last - now_) / step_)) / stride_;
    return spent > budget || (steps > expected_steps && spent > trial_share * budget &&
                              spent / steps * rest > most_budgets * budget);
  }

  /// No Laguerre polynomial exceeds e^(x/2), and few come near it.
  [[nodiscard]] double amplification() const { return std::exp(stride_ / 2) / 2; }

  /// Uniformization, up to the first step. Returns the number of times that this covers.
  std::size_t begin(std::span<const T> times, const std::vector<std::size_t>& order, bool mean,
                    double tail, std::vector<functional_values<T>>& found) {
    tail = std::max(tail, least_tail);
    step_ = first_step_;
    now_ = uniformized_steps * step_;
    std::vector<T> early;
    while (early.size() < times.size() && !(now_ < times[order[early.size()]]))
      early.push_back(times[order[early.size()]]);
    early.push_back(now_);
    std::vector<functional_values<T>> known = start_.solve(early, mean, functionals_, tail);
    for (std::size_t k = 0; k + 1 < early.size(); ++k) found[order[k]] = std::move(known[k]);
    state_ = pick<T>(start_.solve({&now_, 1}, false, {}, tail)[0].values, plan_.order);
    integral_ = functionals_.vectors.empty() ? pick<T>(known.back().values, plan_.order)
                                             : known.back().values;
    for (T& entry : integral_) entry *= now_;
    report_ = {solver_method::resolvent, error_kind::estimate, known.back().report.relative_error};
    absolute_error_ = 2 * tail;
    return early.size() - 1;
  }

  /// Sums the series for one step, and takes the state to its end. False if it does not converge.
  bool expand(double floor) {
    const std::size_t size = state_.size();
    const T shift = T(1) / step_;
    if (factored_ != step_) {
      task_.meter.spend(factor_work<T>(plan_), solver_method::resolvent, fraction_);
      factors_.factor(shift,
                      [&](double) { task_.meter.spend(0, solver_method::resolvent, fraction_); });
      factored_ = step_;
    }
    [[maybe_unused]] const without_denormals guard;
    const auto most =
        static_cast<std::size_t>(2 + std::log(threshold_) / std::log(slowest_term_ratio));
    const std::vector<T> weight = laguerre_values(T(stride_), most);
    std::vector<double> scale(size);
    for (std::size_t i = 0; i < size; ++i)
      scale[i] = 1 / (std::abs(to_double(state_[i])) + floor / double(size));
    std::vector<T> rest = state_;
    std::vector<T> sum(size, T(0));
    std::vector<T> term(size, T(0));
    terms_.clear();
    double before = unbounded;
    for (std::size_t n = 0; n < most; ++n) {
      for (std::size_t i = 0; i < size; ++i) term[i] = rest[i] * shift;
      factors_.solve(term);
      task_.meter.spend(solve_work<T>(plan_), solver_method::resolvent, fraction_);
      add_scaled(sum.data(), weight[n], term.data(), size);
      add_scaled(rest.data(), T(-1), term.data(), size);
      terms_.push_back(placed_.of(term));
      double left = 0;
      for (std::size_t i = 0; i < size; ++i)
        left = std::max(left, std::abs(to_double(rest[i])) * scale[i]);
      for (std::size_t i = 0; autodiff_scalar<T> && i < size; ++i) {
        left = std::max(left, derivative_gap(derivative_size(rest[i], change_), state_[i], change_,
                                             floor / double(size)));
      }
      // Rounding in factors with much fill leaves a rest that no further term removes.
      const bool stalls = left > stalled_term_ratio * std::exchange(before, left);
      const double enough = std::max(threshold_, stalls ? stalled_roundings * epsilon<T>() : 0);
      // An entry that falls during the step must be as good where it ends.
      for (std::size_t i = 0; left <= enough && i < size; ++i) {
        left = std::max(left, std::abs(to_double(rest[i])) /
                                  (std::abs(to_double(sum[i])) + floor / double(size)));
      }
      if (left <= enough) {
        const double error = amplification() * (margin * left + 4 * epsilon<T>());
        report_.relative_error += error;
        absolute_error_ += error * floor;
        ++report_.iterations;
        term_ratio_ = std::pow(std::max(left, threshold_ / 64), 1 / static_cast<double>(n + 1));
        state_.swap(sum);
        return true;
      }
    }
    return false;
  }

  /// Terms shrink by hr / (1 + hr) for a rate r that is still alive; h is set for a ratio near
  /// 0.22.
  void grow() {
    constexpr double best_hr = 0.29;
    constexpr double most_growth = 256;
    constexpr double costly_factoring = 40;  // solves; beyond it, only a larger growth pays
    const double room = std::min(best_hr * (1 - term_ratio_) / term_ratio_, most_growth);
    if (room < (factor_work<T>(plan_) > costly_factoring * solve_work<T>(plan_) ? 4 : 2)) return;
    grown_ = std::exp2(std::floor(std::log2(room)));
    step_ *= T(grown_);
  }

  /// The series integrated term by term: L_n - L_(n+1) is the integral of L_n.
  [[nodiscard]] std::vector<T> integral_to(const T& x) const {
    const std::vector<T> weight = laguerre_values(x, terms_.size() + 1);
    std::vector<T> sum = integral_;
    for (std::size_t n = 0; n < terms_.size(); ++n) {
      add_scaled(sum.data(), T(step_ * (weight[n] - weight[n + 1])), terms_[n].data(), sum.size());
    }
    return sum;
  }

  [[nodiscard]] functional_values<T> values_at(const T& time, bool mean) const {
    const T x = (time - now_) / step_;
    std::vector<T> values = mean ? integral_to(x) : std::vector<T>(integral_.size(), T(0));
    const std::vector<T> weight = laguerre_values(x, terms_.size());
    for (std::size_t n = 0; !mean && n < terms_.size(); ++n)
      add_scaled(values.data(), weight[n], terms_[n].data(), values.size());
    for (T& value : values) value = value < T(0) ? T(0) : mean ? T(value / time) : value;
    if (functionals_.vectors.empty()) values = pick<T>(values, plan_.place);
    return {std::move(values), report_, absolute_error_};
  }

  const elimination_plan& plan_;
  sparse_factors<T> factors_;
  forward_uniformization<T> start_;
  const reward_functionals<T>& functionals_;
  reward_functionals<T> placed_;  // in the plan's order, as are the vectors below
  sparse_task& task_;
  double change_;
  T first_step_;
  T step_{0};  // h, a power of two so that times add up exactly
  T factored_{0};
  T now_{0};
  double stride_ = 0;      // a step takes this many h
  double threshold_ = 0;   // the relative size of the term at which a series ends
  double term_ratio_ = 0;  // of one term to the one before, in the last series
  double grown_ = 1;       // the factor by which h has just grown
  double fraction_ = 0;    // of the way, for progress reports
  std::vector<T> state_;
  std::vector<T> integral_;
  std::vector<std::vector<T>> terms_;  // the functionals of the last series
  solver_report report_;
  double absolute_error_ = 0;
};

}  // namespace ergatic::detail
