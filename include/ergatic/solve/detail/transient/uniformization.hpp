#pragma once

/// @file
/// One expected reward at many times, by uniformization (Jensen, "Markoff chains as an aid in the
/// study of Markoff processes"):
///
///     p(0) exp(Qt) r = sum over k of Poisson(k; qt) p(0) P^k r,   P = I + Q / q,
///
/// where q is above every exit rate, and the other symbols are those of `reward_chain.hpp`.
///
/// The error is a bound with three parts: the Poisson tail, which is cut off relative to the
/// answer; an epsilon for each step; and, if steady-state detection ends the steps early, the gap
/// between the bounds of `backward_uniformization.hpp`.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <ergatic/numeric/detail/statistics/poisson.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/transient/backward_uniformization.hpp>
#include <ergatic/solve/detail/transient/reward_chain.hpp>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace ergatic::detail {

/// (1 - e^-x) / x for `order` 1 and (e^-x - 1 + x) / x^2 for `order` 2, without cancellation.
template <real_scalar T>
T exponential_remainder(const T& x, int order) {
  using std::exp;
  if (T(1) < x) {
    const T first = (T(1) - T(exp(T(-x)))) / x;
    return order == 1 ? first : T((T(1) - first) / x);
  }
  T term = T(1) / T(order);
  T sum = term;
  for (int k = order + 1; k < order + 4 || std::abs(to_double(term)) > epsilon<T>() / 8; ++k)
    sum += term *= T(-x) / T(k);
  return sum;
}

/// Keeps its terms, so that a try that ran out of budget can be taken up again.
template <real_scalar T>
class uniformization {
  using sequence = backward_uniformization<T>;
  using term = typename sequence::term;

 public:
  uniformization(const reward_chain<T>& chain, bool mean, sparse_task& task)
      : sequence_(chain, task.threads), mean_(mean), task_(task) {}

  /// The relative gap between the bounds; 1 if it is not that gap which holds the answer up.
  [[nodiscard]] double gap() const { return gap_ > task_.inner_tolerance ? gap_ : 1; }

  /// Gives up when the rest of its steps promise to cost more than `budget`. Another call goes on
  /// from there.
  std::optional<reward_answers<T>> solve(std::span<const T> times, double budget) {
    budget_ = std::min(budget, task_.meter.left());
    const auto latest =
        static_cast<std::size_t>(std::max_element(times.begin(), times.end()) - times.begin());
    horizon_ = to_double(T(sequence_.rate() * times[latest]));
    reward_answers<T> answers(times.size());
    double tail = first_tail_share * task_.inner_tolerance;
    for (std::size_t k = 0; k < times.size(); ++k) {
      const std::size_t i = (latest + k) % times.size();
      // Neighbouring times have answers of like size, so the cut-off of one is tried for the next.
      for (bool done = false; !done;) {
        if (!reach(poisson_right_end(to_double(T(sequence_.rate() * times[i])), tail)))
          return std::nullopt;
        if (has_escaped())
          return reward_answers<T>(times.size(), {T(0), T(1), {solver_method::uniformization}});
        const double cut = answer_at(times[i], tail, answers[i]);
        const double value = to_double(answers[i].value);
        done = cut <= allowed_tail_share * task_.inner_tolerance * value || tail <= least_tail;
        if (done) answers[i].report.relative_error += value > cut ? cut / value : 1;
        tail =
            std::max(value > tail ? next_tail_share * task_.inner_tolerance * value : tail * tail,
                     least_tail);
      }
    }
    return answers;
  }

 private:
  /// Poisson tails, as shares of the inner tolerance. The first suits answers down to about 1e-7.
  /// The next is set from the answer, safely below what is allowed relative to it.
  static constexpr double first_tail_share = 1e-10;
  static constexpr double allowed_tail_share = 1e-3;
  static constexpr double next_tail_share = 1e-4;

  /// Steps between two looks at the budget: a share of those so far, so that few are wasted.
  [[nodiscard]] double batch_size() const {
    constexpr double fewest = 32;
    constexpr double share = 1.0 / 16;
    constexpr double most_work = 1e7;  // keeps progress reports coming
    return std::max(fewest, std::min(share * steps_, most_work / sequence_.step_work()));
  }

  /// Whether to give up with `rest` steps forecast. Early forecasts are too high, so they count
  /// only after a trial that takes a share of the budget or of the tolerance.
  [[nodiscard]] bool is_hopeless(double rest) const {
    constexpr double trial_budget_share = 1.0 / 8;
    constexpr double trial_tolerance_share = 0.25;
    constexpr double most_budgets = 2;
    const double step = sequence_.step_work();
    const double trial = std::min(trial_budget_share * budget_ / step,
                                  trial_tolerance_share * task_.tolerance / epsilon<T>());
    const bool too_costly =
        rest * step > budget_ || epsilon<T>() * (steps_ + rest) > task_.rounding_allowance();
    return (too_costly && steps_ >= trial) || steps_ * step > most_budgets * budget_;
  }

  /// Whether the states that a truncation has left out are already so likely that the rest of the
  /// steps would tell nothing.
  [[nodiscard]] bool has_escaped() const {
    constexpr double hopeless_escape = 0.1;
    return steps_ < horizon_ && to_double(sequence_.terms().back().escaped) > hopeless_escape;
  }

  /// Whether to stop looking for a steady state, which is not forecast within the `rest` of the
  /// steps. That makes them cheaper, and is done only if they will all be taken.
  [[nodiscard]] bool is_detection_idle(double rest) const {
    constexpr double trial_share = 1.0 / 8;  // of all steps
    constexpr double margin = 1.5;           // for a smaller Poisson tail
    const double all = steps_ + rest;
    return next_check_ < unbounded && rest > steps_ && steps_ >= trial_share * all &&
           margin * all * sequence_.step_work() <= budget_ &&
           margin * all * epsilon<T>() <= task_.rounding_allowance();
  }

  /// Steps until there are this many terms or a steady state. False if it gives up.
  bool reach(double count) {
    constexpr double check_spacing = 1.0 / 32;  // a share of the steps so far
    while (!steady_ && steps_ < count && !has_escaped()) {
      const double batch = std::min(count - steps_, batch_size());
      for (auto k = static_cast<std::size_t>(std::ceil(batch)); k > 0; --k, ++steps_)
        sequence_.step();
      double rest = count - steps_;
      if (rest > 0 && steps_ >= next_check_) {
        next_check_ = steps_ + check_spacing * steps_;
        detect_steady_state();
      }
      rest = steady_ ? 0 : std::min(rest, forecast_.steps_to(task_.inner_tolerance / 2));
      if (rest > 0 && is_hopeless(rest)) return false;
      if (rest == count - steps_ && is_detection_idle(rest)) {
        sequence_.drop_bounds();
        next_check_ = unbounded;
        forecast_ = {};
      }
      task_.meter.spend(batch * sequence_.step_work(), solver_method::uniformization,
                        steps_ / (steps_ + rest), gap());
    }
    return true;
  }

  /// The relative error of taking the middles of the quotients for this many more steps.
  [[nodiscard]] double extrapolation_error(double count) const {
    const auto gap = [&](std::size_t p) {
      return relative_gap(range_[p].low, range_[p].high) / 2 +
             derivative_gap(range_[p].derivative_spread, range_[p].low, sequence_.change());
    };
    const double hazard = to_double(range_[sequence::loss].low);
    // An error in the hazard grows for as long as the live states matter.
    const double lifetimes =
        T(0) < range_[sequence::reward].high && !mean_ ? -std::log(negligible) : 1;
    const double drift =
        to_double(T(range_[sequence::loss].high - range_[sequence::loss].low)) / 2 +
        range_[sequence::loss].derivative_spread;
    const double shape =
        std::max(gap(sequence::reward), gap(sequence::gain)) +
        (drift > 0 ? drift * std::min(count, lifetimes / hazard) / (1 - hazard) : 0);
    const double left = to_double(last_.live) + derivative_size(last_.live, sequence_.change());
    return left <= negligible ? 0 : std::min(shape, left / to_double(last_.gained));
  }

  void detect_steady_state() {
    range_ = sequence_.quotients();
    last_ = sequence_.terms().back();
    gap_ = extrapolation_error(poisson_right_end(horizon_, negligible));
    forecast_.record(steps_, gap_);
    const auto& escape = range_[sequence::escape];
    // The rate of escape need only be known within a factor of 2, or be too small to matter.
    constexpr double escape_share = 1.0 / 16;  // of the inner tolerance
    const bool escape_known = !(2 * escape.low < escape.high) ||
                              to_double(T(last_.live * escape.high)) * horizon_ <=
                                  escape_share * task_.inner_tolerance * to_double(last_.value);
    steady_ = escape_known &&
              gap_ <= std::max(task_.inner_tolerance / 2, epsilon<T>() * steps_ / 4) &&
              (!autodiff_scalar<T> || T(0) < last_.value) && ending_.is_enough(steps_);
    // By this mean count of steps, fewer than `steps_` have a probability below `least_tail`.
    const double log_tail = -std::log(least_tail);
    steady_count_ = steps_ + log_tail + std::sqrt(log_tail * log_tail + 2 * log_tail * steps_);
  }

  term poisson_mean(const T& count, double tail) {
    poisson_.assign(count, tail);
    while (sequence_.terms().size() < poisson_.end()) sequence_.extrapolate(range_);
    term sum;
    const term* next = &sequence_.terms()[poisson_.first];
    for (const T& share : poisson_.weight) {
      sum.live += share * next->live;
      sum.gained += share * next->gained;
      sum.value += share * next->value;
      sum.mean += share * next->mean;  // k jumps cut the time into k + 1 equal shares
      sum.escaped += share * next++->escaped;
    }
    return sum;
  }

  /// From `steady_count_` on, the live probability decays as one exponential.
  term beyond_steady_count(const T& count) {
    using std::exp;
    if (!at_steady_count_) at_steady_count_ = poisson_mean(T(steady_count_), least_tail);
    term at = *at_steady_count_;
    const T more = count - T(steady_count_);
    const T decay = range_[sequence::loss].middle() * more;
    const T stay = more * exponential_remainder(decay, 1);
    const T reward = at.live * range_[sequence::reward].middle();
    const T gain = at.live * range_[sequence::gain].middle();
    at.mean = at.mean * (T(steady_count_) / count) + reward * (stay / count) +
              (at.gained + gain * (more * exponential_remainder(decay, 2))) * (more / count);
    at.value = at.gained + gain * stay + reward * T(exp(T(-decay)));
    at.escaped += at.live * range_[sequence::escape].high * more *
                  exponential_remainder(T(range_[sequence::loss].low * more), 1);
    return at;
  }

  /// Returns the absolute error of cutting the sum off.
  double answer_at(const T& time, double tail, reward_answer<T>& answer) {
    T count = sequence_.rate() * time;
    if (!is_finite(count)) count = T(std::numeric_limits<T>::max());
    const bool late = steady_ && T(steady_count_) < count;
    const term found = late ? beyond_steady_count(count) : poisson_mean(count, tail);
    const double used = poisson_right_end(to_double(count), tail);
    answer = {mean_ ? found.mean : found.value,
              found.escaped,
              {solver_method::uniformization, error_kind::bound,
               epsilon<T>() *
                   (poisson_sum_roundings + std::min(used, steady_ ? 2 * steady_count_ : steps_)),
               static_cast<std::uint64_t>(steps_)}};
    if (steady_ && used > steps_)
      answer.report.relative_error += std::expm1(extrapolation_error(used));
    return (late ? 0 : 2 * tail) + (to_double(count) > 0 ? least_tail * steps_ : 0) +
           (steady_ && used > steps_ ? negligible : 0);
  }

  sequence sequence_;
  bool mean_;
  double budget_ = 0;
  sparse_task& task_;
  poisson_weights<T> poisson_;
  gap_forecast forecast_;
  run_on<T> ending_;
  std::array<typename sequence::interval, sequence::function_count> range_{};
  term last_;  // when `range_` was taken
  std::optional<term> at_steady_count_;
  double horizon_ = 0;  // the mean count of steps at the last time
  double steps_ = 0;
  double next_check_ = 0;
  double gap_ = 1;
  double steady_count_ = 0;
  bool steady_ = false;  // whether a steady state has been detected
};

}  // namespace ergatic::detail
