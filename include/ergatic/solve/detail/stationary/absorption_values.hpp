#pragma once

/// @file
/// The solution v of -Q v = r: the expected reward until absorption, from each state. Q is the
/// generator without the absorbing state, and r the reward vector.
///
/// Elimination (`sparse_factors.hpp`) subtracts nothing, and its error is an estimate. Where it
/// costs too much, Gauss-Seidel sweeps give a bound (Quatmann and Katoen, "Sound value iteration").

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <ergatic/numeric/detail/graph/elimination_plan.hpp>
#include <ergatic/solve/detail/common/sparse_factors.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/common/state_values.hpp>
#include <ergatic/solve/detail/stationary/balance.hpp>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace ergatic::detail {

/// After any number of sweeps, v = earned + M v for a matrix M without negative entries, whose rows
/// sum to `staying`. So every entry of v lies between the least and the greatest quotient of
/// `earned` and `absorbed`, and these two bound what is still to come.
template <std::floating_point T>
class absorption_sweeps {
 public:
  /// The arguments must outlive it.
  absorption_sweeps(const sparse_rows<T>& rates, std::span<const T> rewards)
      : rates_(rates), rewards_(rewards), states_(rates.size(), {0, 1, 0}) {
    states_.back() = {0, 0, 1};
  }

  /// Goes on until the tolerance is met, or for `sweeps` more sweeps.
  std::optional<state_values<T>> run(double sweeps, sparse_task& task) {
    constexpr solver_method method = solver_method::gauss_seidel;
    constexpr int batch = 8;
    constexpr double work_per_entry = 2;  // three sums share their loads
    constexpr double roundings_per_sweep = 2;
    for (const double end = count_ + sweeps; count_ < end;) {
      for (int k = 0; k < batch; ++k) sweep();
      count_ += batch;
      state_values<T> found = enclosed();
      const double gap = found.report.relative_error;
      const double rounding = epsilon<T>() * roundings_per_sweep * count_;
      if (gap <= std::max(task.inner_tolerance, rounding)) {
        found.report = {method, error_kind::bound, gap + rounding,
                        static_cast<std::uint64_t>(count_)};
        return found;
      }
      forecast_.record(count_, gap);
      task.meter.spend(batch * work_per_entry * sweep_work(rates_), method,
                       count_ / (count_ + forecast_.steps_to(task.inner_tolerance)), gap);
    }
    return std::nullopt;
  }

 private:
  struct entry {
    T earned;
    T staying;
    T absorbed;  ///< 1 - `staying`, but with all its digits.
  };

  void sweep() {
    for (node i = 0; i + 1 < rates_.size(); ++i) {
      entry sum{rewards_[i], 0, 0};
      T exit = 0;
      for (node e = rates_.first[i]; e < rates_.first[i + 1]; ++e) {
        const entry& next = states_[rates_.target[e]];
        const T rate = rates_.weight[e];
        sum = {sum.earned + rate * next.earned, sum.staying + rate * next.staying,
               sum.absorbed + rate * next.absorbed};
        exit += rate;
      }
      states_[i] = {sum.earned / exit, sum.staying / exit, sum.absorbed / exit};
    }
  }

  /// The middle of each enclosure, with the greatest relative half width.
  [[nodiscard]] state_values<T> enclosed() const {
    const std::span<const entry> open(states_.data(), states_.size() - 1);
    T low = std::numeric_limits<T>::infinity();
    T high = 0;
    for (const entry& state : open) {
      if (!(state.absorbed > 0)) return {.report = {.relative_error = unbounded}};
      low = std::min(low, state.earned / state.absorbed);
      high = std::max(high, state.earned / state.absorbed);
    }
    state_values<T> found;
    found.values.reserve(states_.size());
    for (const entry& state : open) {
      const T least = state.earned + state.staying * low;
      const T half_width = state.staying * (high - low) / 2;
      found.values.push_back(least + half_width);
      found.report.relative_error =
          std::max(found.report.relative_error,
                   to_double(half_width / std::max(least, T(underflow_threshold<T>()))));
    }
    found.values.push_back(0);
    return found;
  }

  const sparse_rows<T>& rates_;
  std::span<const T> rewards_;
  std::vector<entry> states_;
  double count_ = 0;
  gap_forecast forecast_;
};

/// Nothing if elimination is not allowed, or takes more than `budget`.
template <std::floating_point T>
std::optional<state_values<T>> eliminated_values(const sparse_rows<T>& rates,
                                                 std::span<const T> rewards, double budget,
                                                 sparse_task& task) {
  if (!task.allows(solver_method::elimination)) return std::nullopt;
  const auto plan =
      plan_elimination(rates, rates.size() - 1,
                       std::min(budget, task.meter.left()) / dense_work<T> / front_overhead);
  if (!plan) return std::nullopt;
  sparse_factors<T> factors(rates, *plan);
  double done = 0;
  const bool regular = factors.factor(T(0), [&](double operations) {
    done += operations;
    task.meter.spend(operations * dense_work<T>, solver_method::elimination,
                     done / plan->operations / front_overhead);
  });
  if (!regular) return std::nullopt;
  std::vector<T> solved = pick<T>(rewards, plan->order);
  factors.solve_backward(solved);
  state_values<T> found{std::vector<T>(rates.size(), T(0)), elimination_report<T>(*plan)};
  for (node k = 0; k < solved.size(); ++k) found.values[plan->order[k]] = solved[k];
  return found;
}

template <std::floating_point T>
state_values<T> absorption_values(const sparse_rows<T>& rates, std::span<const T> rewards,
                                  const solver_options& options) {
  // Each method has a try at the cost of this many sweeps, before either is given all the work.
  constexpr double trial_sweeps = 1000;
  sparse_task task =
      make_task<T>(options, rates, {solver_method::elimination, solver_method::gauss_seidel});
  absorption_sweeps<T> sweeps(rates, rewards);
  for (const double limit : {trial_sweeps, unbounded}) {
    auto found = eliminated_values(rates, rewards, limit * sweep_work(rates), task);
    if (!found && task.allows(solver_method::gauss_seidel)) found = sweeps.run(limit, task);
    if (!found) continue;
    if (!std::all_of(found->values.begin(), found->values.end(), is_finite<T>)) {
      fail<convergence_error>("an expected reward is finite, but too large for the scalar type");
    }
    found->report.work = task.meter.spent();
    require_tolerance(found->report, task.tolerance);
    return *found;
  }
  task.meter.give_up(solver_method::elimination, 1);
}

}  // namespace ergatic::detail
