#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/numeric/detail/statistics/poisson.hpp>
#include <ergatic/solve/detail/transient/backward_uniformization.hpp>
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

/// Jensen's uniformization for one expected weight at many times. The Poisson sum is cut off
/// relative to the answer, and the steps end early once the chain has provably mixed.
template <real_scalar T>
class uniformization {
  using sequence = jump_sequence<T>;
  using term = typename sequence::term;

 public:
  uniformization(const weighted_chain<T>& chain, bool mean, sparse_task& task)
      : jumps_(chain, task.threads), mean_(mean), task_(task) {}

  /// The relative gap between the bounds; 1 if it is not that gap which holds the answer up.
  [[nodiscard]] double gap() const { return gap_ > task_.inner_tolerance ? gap_ : 1; }

  /// Gives up when the rest of its steps promise to cost more than `budget`. Another call goes on
  /// from there.
  std::optional<std::vector<weighted_answer<T>>> solve(std::span<const T> times, double budget) {
    budget_ = std::min(budget, task_.meter.left());
    const auto latest =
        static_cast<std::size_t>(std::max_element(times.begin(), times.end()) - times.begin());
    horizon_ = to_double(T(jumps_.rate() * times[latest]));
    std::vector<weighted_answer<T>> answers(times.size());
    double tail = 1e-10 * task_.inner_tolerance;
    for (std::size_t k = 0; k < times.size(); ++k) {
      const std::size_t i = (latest + k) % times.size();
      // Neighbouring times have answers of like size, so the cut-off of one is tried for the next.
      for (bool done = false; !done;) {
        if (!reach(poisson_right_end(to_double(T(jumps_.rate() * times[i])), tail)))
          return std::nullopt;
        const double cut = answer_at(times[i], tail, answers[i]);
        const double value = to_double(answers[i].value);
        done = cut <= 1e-3 * task_.inner_tolerance * value || tail <= 1e-15 * negligible;
        if (done) answers[i].report.relative_error += value > cut ? cut / value : 1;
        tail = std::max(value > tail ? 1e-4 * task_.inner_tolerance * value : tail * tail,
                        1e-15 * negligible);
      }
    }
    return answers;
  }

 private:
  /// Steps until there are this many terms or the chain has mixed. False if it gives up.
  bool reach(double count) {
    while (!mixed_ && steps_ < count) {
      const double batch =
          std::min(count - steps_, std::max(32.0, std::min(steps_ / 16, 1e7 / jumps_.step_work())));
      for (auto k = static_cast<std::size_t>(std::ceil(batch)); k > 0; --k, ++steps_) jumps_.step();
      double rest = count - steps_;
      if (rest > 0 && steps_ >= next_check_) {
        next_check_ = steps_ + steps_ / 32;
        check_mixing();
      }
      rest = mixed_ ? 0 : std::min(rest, forecast_.steps_to(task_.inner_tolerance / 2));
      const double trial =
          std::min(budget_ / 8 / jumps_.step_work(), 0.25 * task_.tolerance / epsilon<T>());
      const bool too_dear = rest * jumps_.step_work() > budget_ ||
                            epsilon<T>() * (steps_ + rest) > 0.6 * task_.tolerance;
      if (rest > 0 && ((too_dear && steps_ >= trial) || steps_ * jumps_.step_work() > 2 * budget_))
        return false;
      task_.meter.spend(batch * jumps_.step_work(), solver_method::uniformization,
                        steps_ / (steps_ + rest), gap());
    }
    return true;
  }

  /// The relative error of taking the middles of the quotients for this many more steps.
  [[nodiscard]] double extrapolation_error(double count) const {
    const auto gap = [&](std::size_t p) {
      return relative_gap(range_[p].low, range_[p].high) / 2 +
             derivative_gap(range_[p].derivative_spread, range_[p].low, jumps_.change());
    };
    const double hazard = to_double(range_[sequence::loss].low);
    // An error in the hazard grows for as long as the live states matter.
    const double lifetimes =
        T(0) < range_[sequence::weight].high && !mean_ ? -std::log(negligible) : 1;
    const double drift =
        to_double(T(range_[sequence::loss].high - range_[sequence::loss].low)) / 2 +
        range_[sequence::loss].derivative_spread;
    const double shape =
        std::max(gap(sequence::weight), gap(sequence::gain)) +
        (drift > 0 ? drift * std::min(count, lifetimes / hazard) / (1 - hazard) : 0);
    const double left = to_double(last_.live) + derivative_size(last_.live, jumps_.change());
    return left <= negligible ? 0 : std::min(shape, left / to_double(last_.gained));
  }

  void check_mixing() {
    range_ = jumps_.quotients();
    last_ = jumps_.terms().back();
    gap_ = extrapolation_error(poisson_right_end(horizon_, negligible));
    forecast_.record(steps_, gap_);
    const auto& escape = range_[sequence::escape];
    const bool escape_known =
        !(2 * escape.low < escape.high) || to_double(T(last_.live * escape.high)) * horizon_ <=
                                               task_.inner_tolerance / 16 * to_double(last_.value);
    mixed_ = escape_known &&
             gap_ <= std::max(task_.inner_tolerance / 2, epsilon<T>() * steps_ / 4) &&
             (!autodiff_scalar<T> || T(0) < last_.value) && ending_.is_enough(steps_);
    // By this mean count of steps, fewer than `steps_` have become impossible.
    const double reach = -std::log(1e-15 * negligible);
    handover_ = steps_ + reach + std::sqrt(reach * reach + 2 * reach * steps_);
  }

  term poisson_mean(const T& count, double tail) {
    poisson_.assign(count, tail);
    while (jumps_.terms().size() < poisson_.end()) jumps_.extrapolate(range_);
    term sum;
    const term* next = &jumps_.terms()[poisson_.first];
    for (const T& share : poisson_.weight) {
      sum.live += share * next->live;
      sum.gained += share * next->gained;
      sum.value += share * next->value;
      sum.mean += share * next->mean;  // k jumps cut the time into k + 1 equal shares
      sum.escaped += share * next++->escaped;
    }
    return sum;
  }

  /// From the handover on, the live probability decays as one exponential.
  term beyond_handover(const T& count) {
    using std::exp;
    if (!at_handover_) at_handover_ = poisson_mean(T(handover_), 1e-15 * negligible);
    term at = *at_handover_;
    const T more = count - T(handover_);
    const T decay = range_[sequence::loss].middle() * more;
    const T stay = more * exponential_remainder(decay, 1);
    const T weight = at.live * range_[sequence::weight].middle();
    const T gain = at.live * range_[sequence::gain].middle();
    at.mean = at.mean * (T(handover_) / count) + weight * (stay / count) +
              (at.gained + gain * (more * exponential_remainder(decay, 2))) * (more / count);
    at.value = at.gained + gain * stay + weight * T(exp(T(-decay)));
    at.escaped += at.live * range_[sequence::escape].high * more *
                  exponential_remainder(T(range_[sequence::loss].low * more), 1);
    return at;
  }

  /// Returns the absolute error of cutting the sum off.
  double answer_at(const T& time, double tail, weighted_answer<T>& answer) {
    T count = jumps_.rate() * time;
    if (!is_finite(count)) count = T(std::numeric_limits<T>::max());
    const bool late = mixed_ && T(handover_) < count;
    const term found = late ? beyond_handover(count) : poisson_mean(count, tail);
    const double used = poisson_right_end(to_double(count), tail);
    answer = {mean_ ? found.mean : found.value,
              found.escaped,
              {solver_method::uniformization, error_kind::bound,
               epsilon<T>() * (16 + std::min(used, mixed_ ? 2 * handover_ : steps_)),
               static_cast<std::uint64_t>(steps_)}};
    if (mixed_ && used > steps_)
      answer.report.relative_error += std::expm1(extrapolation_error(used));
    return (late ? 0 : 2 * tail) + (to_double(count) > 0 ? 1e-15 * negligible * steps_ : 0) +
           (mixed_ && used > steps_ ? negligible : 0);
  }

  sequence jumps_;
  bool mean_;
  double budget_ = 0;
  sparse_task& task_;
  poisson_weights<T> poisson_;
  gap_forecast forecast_;
  run_on<T> ending_;
  std::array<typename sequence::interval, sequence::probes> range_{};
  term last_;  // when `range_` was taken
  std::optional<term> at_handover_;
  double horizon_ = 0;
  double steps_ = 0;
  double next_check_ = 0;
  double gap_ = 1;
  double handover_ = 0;
  bool mixed_ = false;
};

}  // namespace ergatic::detail
