#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/solve/detail/common/sparse_factors.hpp>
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

/// Implicit steps for stiff chains, at a cost that grows with the logarithm of the time at most.
///
/// With R = (I - hQ)^-1, exp(xhQ) = R * sum of L_n(x) (I - R)^n: the generating function of the
/// Laguerre polynomials. R comes from an elimination without subtraction, so each entry of a term
/// is accurate relative to that entry of the distribution. The sum ends when a term is small in
/// that sense too; it does so soon if whatever is faster than h has died out, and h grows as it
/// does. The steps start from uniformization and never skip a scale, so an oscillation that lasts
/// keeps them short instead of being damped away unseen.
template <real_scalar T>
class resolvent_steps {
 public:
  resolvent_steps(const sparse_rows<T>& rates, std::span<const T> initial,
                  const elimination_plan& plan, const readings<T>& read, sparse_task& task)
      : plan_(plan),
        factors_(rates, plan),
        start_(rates, initial, task),
        read_(read),
        task_(task),
        change_(parameter_change<T>({rates.weight, initial})),
        first_step_(
            scale_by_power_of_two(T(1), 1 - binary_exponent(aperiodic_rate(rates.row_sums())))) {
    for (const std::vector<T>& weights : read.weights)
      placed_.weights.push_back(pick<T>(weights, plan.order));
  }

  /// The readings at each time, or their means until then; nothing once it has spent `budget`.
  /// Each entry's error is relative to it or, if more, to its share of the time's entry in `sizes`.
  std::optional<std::vector<reading<T>>> solve(std::span<const T> times, bool mean,
                                               std::span<const double> sizes, double aim,
                                               double budget) {
    const std::vector<node> order = in_time_order(times);
    std::vector<double> floors = pick(sizes, order);
    for (std::size_t k = floors.size() - 1; k-- > 0;)
      floors[k] = std::min(floors[k], floors[k + 1]);
    stride_ = aim > 1e4 * epsilon<T>() ? 7 : 3;
    threshold_ = std::max(aim / 64 / margin / amplification(), 8 * epsilon<T>());
    std::vector<reading<T>> found(times.size());
    std::size_t next = begin(times, order, mean, 1e-3 * threshold_ * floors[0], found);
    const T& last = times[order.back()];
    const double limit = task_.meter.spent() + budget;
    for (double hold = 0, setbacks = 0; next < times.size();) {
      if (task_.meter.spent() > limit) return std::nullopt;
      fraction_ =
          std::log(to_double(T(now_ / first_step_))) / std::log(to_double(T(last / first_step_)));
      if (!expand(floors[next])) {
        step_ /= grown_ > 4 ? 4 : 2;
        grown_ /= 4;
        hold = std::min(++setbacks, 8.0);
        continue;
      }
      const T end = now_ + T(stride_) * step_;
      for (; next < times.size() && !(end < times[order[next]]); ++next)
        found[order[next]] = reading_at(times[order[next]], mean);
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

  /// No Laguerre polynomial exceeds e^(x/2), and few come near it.
  [[nodiscard]] double amplification() const { return std::exp(stride_ / 2) / 2; }

  /// Uniformization, up to the first step. Returns the number of times that this covers.
  std::size_t begin(std::span<const T> times, const std::vector<node>& order, bool mean,
                    double tail, std::vector<reading<T>>& found) {
    tail = std::max(tail, 1e-15 * negligible);
    step_ = first_step_;
    now_ = 32 * step_;
    std::vector<T> early;
    while (early.size() < times.size() && !(now_ < times[order[early.size()]]))
      early.push_back(times[order[early.size()]]);
    early.push_back(now_);
    std::vector<reading<T>> known = start_.solve(early, mean, read_, tail);
    for (std::size_t k = 0; k + 1 < early.size(); ++k) found[order[k]] = std::move(known[k]);
    state_ = pick<T>(start_.solve({&now_, 1}, false, {}, tail)[0].values, plan_.order);
    integral_ =
        read_.weights.empty() ? pick<T>(known.back().values, plan_.order) : known.back().values;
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
    const auto most = static_cast<std::size_t>(2 + std::log(threshold_) / std::log(0.36));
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
      // Rounding in wide factors leaves a rest that no further term removes.
      const bool stalls = left > 0.8 * std::exchange(before, left);
      const double enough = std::max(threshold_, stalls ? 500 * epsilon<T>() : 0);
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
        pace_ = std::pow(std::max(left, threshold_ / 64), 1 / static_cast<double>(n + 1));
        state_.swap(sum);
        return true;
      }
    }
    return false;
  }

  /// Terms shrink by hr / (1 + hr) for a rate r that is still alive; the best pace is about 0.22.
  void grow() {
    const double room = std::min(0.29 * (1 - pace_) / pace_, 256.0);
    if (room < (factor_work<T>(plan_) > 40 * solve_work<T>(plan_) ? 4 : 2)) return;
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

  [[nodiscard]] reading<T> reading_at(const T& time, bool mean) const {
    const T x = (time - now_) / step_;
    std::vector<T> values = mean ? integral_to(x) : std::vector<T>(integral_.size(), T(0));
    const std::vector<T> weight = laguerre_values(x, terms_.size());
    for (std::size_t n = 0; !mean && n < terms_.size(); ++n)
      add_scaled(values.data(), weight[n], terms_[n].data(), values.size());
    for (T& value : values) value = value < T(0) ? T(0) : mean ? T(value / time) : value;
    if (read_.weights.empty()) values = pick<T>(values, plan_.place);
    return {std::move(values), report_, absolute_error_};
  }

  const elimination_plan& plan_;
  sparse_factors<T> factors_;
  forward_walk<T> start_;
  const readings<T>& read_;
  readings<T> placed_;  // in the plan's order, as are the vectors below
  sparse_task& task_;
  double change_;
  T first_step_;
  T step_{0};  // h, a power of two so that times add up exactly
  T factored_{0};
  T now_{0};
  double stride_ = 0;  // a step takes this many h
  double threshold_ = 0;
  double pace_ = 0;
  double grown_ = 1;
  double fraction_ = 0;
  std::vector<T> state_;
  std::vector<T> integral_;
  std::vector<std::vector<T>> terms_;  // the readings of the last series
  solver_report report_;
  double absolute_error_ = 0;
};

}  // namespace ergatic::detail
