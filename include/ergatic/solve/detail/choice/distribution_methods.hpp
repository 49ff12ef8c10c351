#pragma once

/// @file
/// The whole distribution at many times, by forward uniformization, the resolvent or the matrix
/// exponential, as `cost_model.hpp` decides.

#include <algorithm>
#include <ergatic/core/options.hpp>
#include <ergatic/solve/detail/choice/stationary_methods.hpp>
#include <ergatic/solve/detail/choice/tasks.hpp>
#include <ergatic/solve/detail/choice/transient_costs.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/transient/forward_uniformization.hpp>
#include <ergatic/solve/detail/transient/resolvent.hpp>
#include <optional>
#include <span>
#include <vector>

namespace ergatic::detail {

/// Tries the methods in turn. Its arguments must outlive it.
template <real_scalar T>
class distribution_methods {
 public:
  using distributions = std::vector<functional_values<T>>;

  distribution_methods(const sparse_rows<T>& rates, std::span<const T> initial, bool mean,
                       std::span<const T> times, sparse_task& task)
      : rates_(rates),
        initial_(initial),
        mean_(mean),
        times_(times),
        task_(task),
        tail_(std::max(underflow_threshold<double>() * task.inner_tolerance * tail_share,
                       negligible)),
        costs_(rates, times, tail_, task) {}

  /// Nothing if the matrix exponential is the cheapest, which the caller then takes.
  std::optional<distributions> solve(const solver_options& options) {
    costs_.plan_resolvent(rates_, task_);
    if (costs_.resolvent_wins_distribution()) {
      if (auto found = try_steady_state_detection(options)) return found;
      if (auto found = try_resolvent()) return found;
    }
    if (costs_.by_exponential < std::min(costs_.by_uniformization, task_.meter.left()))
      return std::nullopt;
    if (!task_.allows(solver_method::uniformization)) task_.meter.give_up(task_.method, 1);
    return uniformize(options, task_);
  }

 private:
  /// Shares of the error: of the least entry's for the Poisson tail, and of the whole for the
  /// limit.
  static constexpr double tail_share = 1.0 / 8;
  static constexpr double limit_share = 0.25;

  distributions uniformize(const solver_options& options, sparse_task& task) const {
    forward_uniformization<T> steps(rates_, initial_, task);
    if (costs_.limit_pays()) {
      const solver_options share = with_share<T>(options, limit_share);
      sparse_task limit_task = long_run_task(rates_, share, false);
      steps.stop_near(cheapest_long_run<T>(rates_, initial_, limit_task).limit());
    }
    return steps.solve(times_, mean_, {}, tail_);
  }

  /// Uniformization on a budget, which only an early steady state lets it keep.
  std::optional<distributions> try_steady_state_detection(solver_options options) {
    if (!task_.allows(solver_method::uniformization)) return std::nullopt;
    options.max_work = costs_.detection_budget(task_);
    if (!options.max_work) return std::nullopt;
    sparse_task trial = transient_task(rates_, options);
    std::optional<distributions> found;
    try {
      found = uniformize(options, trial);
    } catch (const convergence_error&) {  // no steady state so soon: the resolvent takes over
    }
    task_.meter.spend(trial.meter.spent(), solver_method::uniformization, 0);
    return found;
  }

  std::optional<distributions> try_resolvent() const {
    // The errors of the steps add up, so each gets a share of the floor and of the tolerance.
    constexpr double floor_share = 1.0 / 64;
    constexpr double tolerance_share = 1.0 / 16;
    const reward_functionals<T> every_entry;
    const std::vector<double> floors(times_.size(), underflow_threshold<double>() * floor_share);
    return resolvent_steps<T>(rates_, initial_, *costs_.plan, every_entry, task_)
        .solve(times_, mean_, floors, task_.inner_tolerance * tolerance_share,
               costs_.without_resolvent());
  }

  const sparse_rows<T>& rates_;
  std::span<const T> initial_;
  bool mean_;
  std::span<const T> times_;
  sparse_task& task_;
  double tail_;  // where the Poisson weights end
  cost_model::transient_costs<T> costs_;
};

}  // namespace ergatic::detail
