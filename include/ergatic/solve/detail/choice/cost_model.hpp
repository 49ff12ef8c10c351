#pragma once

/// @file
/// Every threshold and cost that picks a method for a chain, and the decisions made from them.
/// The other headers of this folder try the methods in turn, and hold no such number.
///
/// Work is counted in sparse multiply-adds. A sweep is the work of one pass over a chain,
/// `sweep_work`. A poor number here costs time and never accuracy, as each method judges its own
/// error. `tests/benchmarks/method_choice.cpp` checks those for one measure of a `ctmc`, by timing
/// the automatic choice against each forced method. It covers no distribution and no `dtmc`.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/core/options.hpp>
#include <ergatic/numeric/detail/graph/elimination_plan.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <ergatic/numeric/detail/statistics/poisson.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <memory>
#include <optional>
#include <span>
#include <utility>

namespace ergatic::detail::cost_model {

// Dense or sparse, by the number of states.

/// Up to here the sparse methods' preparation alone outweighs the dense method.
inline constexpr std::ptrdiff_t always_exponentiated_states = 16;
inline constexpr std::ptrdiff_t always_eliminated_states = 32;
/// Likewise for one closed class of a larger chain.
inline constexpr std::size_t dense_class_states = 16;

inline bool always_exponentiates(std::ptrdiff_t states, solver_method asked) {
  return states <= always_exponentiated_states && asked != solver_method::uniformization &&
         asked != solver_method::resolvent;
}

inline bool always_eliminates(std::ptrdiff_t states, solver_method asked) {
  return states <= always_eliminated_states && asked != solver_method::gauss_seidel &&
         asked != solver_method::aggregation;
}

inline bool eliminates_class_densely(std::size_t states, const sparse_task& task) {
  return states <= dense_class_states && task.allows(solver_method::elimination);
}

/// Matrix products: no exponential takes fewer, so a matrix is not allocated without that budget.
inline constexpr double least_exponential_products = 8;

inline bool affords_exponential(double states, const work_meter& meter) {
  return least_exponential_products * states * states * states <= meter.left();
}

// Smaller chains with the same answer.

/// States: a truncation keeps at most half of a chain, and its search pays if that is more.
inline constexpr std::size_t least_truncation_limit = 750;
/// Sweeps that a transient solve must be expected to take before a lumping is looked for.
inline constexpr double lumping_sweeps = 500;

/// The most states that a truncation may keep; 0 if none is tried.
inline std::size_t truncation_limit(std::size_t states) {
  return states / 2 > least_truncation_limit ? states / 2 : 0;
}

/// The most classes for which the lumped chain is worth building: it saves over a fifth.
inline std::size_t lumping_limit(std::size_t states) { return states - states / 5 - 1; }

// The long run.

/// Sweeps that multilevel aggregation usually takes.
inline constexpr double aggregation_sweeps = 1200;
/// Sweeps: the first try of Gauss-Seidel goes on while it forecasts fewer than these to the end.
inline constexpr double gauss_seidel_trial_budget = 200;
/// How many times its first forecast the second try of Gauss-Seidel may take.
inline constexpr double gauss_seidel_overrun = 8;

inline double aggregation_work(const digraph& graph) {
  return aggregation_sweeps * sweep_work(graph);
}

/// The work that an aggregation may take. Most of what is left is saved for an elimination.
inline double aggregation_budget(double budget, const sparse_task& task) {
  return std::min(budget, task.meter.left() / 4);
}

/// The work that goes to elimination before Gauss-Seidel is tried on an autodiff scalar. It is
/// generous, as elimination gives exact derivatives.
inline double derivative_elimination_budget(const digraph& graph) {
  constexpr double least_work = 1e8;
  constexpr double aggregations = 4;
  return std::max(least_work, aggregations * aggregation_work(graph));
}

/// The sweeps of Gauss-Seidel's first try before its forecast is believed, since early ones are
/// too high. They take about as long as lumping or ordering would, which is the next step.
inline double first_trial_sweeps(const digraph& graph, bool is_lumped) {
  constexpr double root_edges_per_sweep = 14;
  constexpr double fewest = 25;
  constexpr double most = 120;
  return std::clamp(std::sqrt(graph.edge_count()) / root_edges_per_sweep, fewest, most) *
         (is_lumped ? 2 : 1);
}

/// Likewise for its second try, when the other methods have proved too costly.
inline double second_trial_sweeps(const digraph& graph, double budget) {
  constexpr double budget_share = 1.0 / 8;
  constexpr double base = 1000;
  constexpr double per_root_state = 4;
  return std::min(budget / sweep_work(graph) * budget_share,
                  base + per_root_state * std::sqrt(graph.size()));
}

// A time.

/// The Poisson tail at which the steps for one reward are forecast, before its size is known.
inline constexpr double forecast_tail = 1e-20;

/// The work that each transient method is forecast to take; unbounded if it is ruled out.
template <real_scalar T>
struct transient_costs {
  double sweep;
  double jumps;  ///< The largest exit rate times the last time.
  double steps;  ///< Of uniformization, unless it detects a steady state sooner.
  double by_uniformization = unbounded;
  double by_exponential = unbounded;
  double by_resolvent = unbounded;  ///< Known only with the `plan`.
  std::unique_ptr<elimination_plan> plan{};

  /// `tail` is where the Poisson weights end.
  transient_costs(const sparse_rows<T>& rates, std::span<const T> times, double tail,
                  const sparse_task& task)
      : sweep(sweep_work(rates)) {
    constexpr double most_jumps = 1e300;  // keeps the costs finite
    double fastest = 0;
    for (node i = 0; i < rates.size(); ++i)
      fastest = std::max(fastest, to_double(rates.row_sum(i)));
    jumps =
        std::min(most_jumps, fastest * to_double(*std::max_element(times.begin(), times.end())));
    steps = poisson_right_end(jumps, tail);
    const auto states = static_cast<double>(rates.size());
    const auto count = static_cast<double>(times.size());
    if (task.allows(solver_method::uniformization) && rounding_allows_steps(states, task))
      by_uniformization = uniformization_work(count);
    if (task.allows(solver_method::matrix_exponential) && states <= most_exponentiated_states)
      by_exponential = exponential_work(states, count);
  }

  /// Plans the elimination that the resolvent needs, unless it cannot win.
  void plan_resolvent(const sparse_rows<T>& rates, const sparse_task& task) {
    constexpr double solves_per_step_size = 25;
    const double rival = std::min(without_resolvent(), task.meter.left());
    if (task.method != solver_method::resolvent && rival <= least_resolvent(task)) return;
    auto made = plan_elimination(rates, no_node, rival / step_sizes() / dense_work<T>);
    if (!made) return;
    plan = std::make_unique<elimination_plan>(std::move(*made));
    by_resolvent =
        resolvent_setup_sweeps * sweep +
        step_sizes() * (factor_work<T>(*plan) + solves_per_step_size * solve_work<T>(*plan));
  }

  /// The resolvent's work if the elimination makes no fill.
  [[nodiscard]] double least_resolvent(const sparse_task& task) const {
    constexpr double sweeps_per_step_size = 70;
    if (!task.allows(solver_method::resolvent)) return unbounded;
    return (resolvent_setup_sweeps + sweeps_per_step_size * step_sizes()) * sweep;
  }

  [[nodiscard]] double without_resolvent() const {
    return std::min(by_uniformization, by_exponential);
  }

  [[nodiscard]] bool lumping_pays() const { return without_resolvent() > lumping_sweeps * sweep; }

  /// The budget of a try of uniformization, if it gets one beside a method that takes `rival`. It
  /// may detect a steady state early, so it is tried even if forecast to lose, given enough room.
  [[nodiscard]] std::optional<double> uniformization_budget(double rival) const {
    constexpr double least_trial_sweeps = 300;
    constexpr double least_trial_work = 3e4;
    if (by_uniformization <= rival) return unbounded;
    if (rival > least_trial_sweeps * sweep + least_trial_work) return rival;
    return std::nullopt;
  }

  /// For a distribution, whose least entries take the resolvent several times as long.
  [[nodiscard]] bool resolvent_wins_distribution() const {
    constexpr double slowdown = 3;
    return plan && slowdown * by_resolvent < without_resolvent();
  }

  /// Whether a distribution's uniformization is long enough to solve for the limit first, which
  /// steady-state detection needs.
  [[nodiscard]] bool limit_pays() const {
    constexpr double aggregations = 8;
    return steps > aggregations * aggregation_sweeps;
  }

  /// The budget of a try of uniformization on a distribution that the resolvent is forecast to win,
  /// if it gets one: a chain with much fill often reaches its limit long before it is factored.
  [[nodiscard]] std::optional<double> detection_budget(const sparse_task& task) const {
    constexpr double aggregations = 4;
    constexpr double rounding_share = 1.0 / 8;  // of the tolerance, at one epsilon a sweep
    if (by_resolvent <= aggregations * aggregation_sweeps * sweep) return std::nullopt;
    return std::min(
        {by_resolvent, task.meter.left(), sweep * task.tolerance / epsilon<T>() * rounding_share});
  }

 private:
  /// States: one such matrix of `double` fills 3.2 GB.
  static constexpr double most_exponentiated_states = 2e4;
  /// Sweeps, to order the states and take the first steps by uniformization.
  static constexpr double resolvent_setup_sweeps = 200;

  /// Each step adds an epsilon. A small chain gets every digit, as the exponential can give them.
  [[nodiscard]] bool rounding_allows_steps(double states, const sparse_task& task) const {
    constexpr double small_states = 100;
    constexpr double inner_tolerances = 8;
    const bool is_small = task.allows(solver_method::matrix_exponential) && states <= small_states;
    double allowance = task.rounding_allowance();
    if (is_small) allowance = std::min(allowance, inner_tolerances * task.inner_tolerance);
    return epsilon<T>() * steps <= allowance;
  }

  [[nodiscard]] double uniformization_work(double time_count) const {
    constexpr double step_sweeps = 0.55;  // a step is vectorised, and so less than a sweep
    constexpr double step_overhead = 40;
    constexpr double setup_sweeps = 60;
    constexpr double setup_overhead = 8e3;
    constexpr double window_work = 60;  // per time and standard deviation of the Poisson count
    constexpr double least_variance = 16;
    return steps * (step_sweeps * sweep + step_overhead) + setup_sweeps * sweep + setup_overhead +
           window_work * time_count * std::sqrt(jumps + least_variance);
  }

  /// On a curve, each time takes a product of a vector and a matrix for half of the squarings.
  [[nodiscard]] double exponential_work(double states, double time_count) const {
    constexpr double series_products = 4;
    constexpr double entry_overhead = 2;  // per entry of a product
    const double squarings = std::log2(jumps + states);
    return states * states *
           ((states * dense_work<T> + entry_overhead) * (series_products + squarings) +
            (time_count > 1 ? time_count * squarings / 2 * dense_work<T> : 0));
  }

  /// The factorisations: one for each doubling of the time after `first_jumps`, but no more than
  /// `most`, as the step size grows by larger factors on a long way.
  [[nodiscard]] double step_sizes() const {
    constexpr double first_jumps = 32;
    constexpr double most = 14;
    return std::clamp(std::log2(jumps / first_jumps), 1.0, most);
  }
};

/// Whether a chain goes to the matrix exponential whole, with no search for a smaller one: if that
/// is asked, or if it is small and full. Throws if it is asked and beyond the budget.
template <real_scalar T>
bool exponentiates_whole(const sparse_rows<T>& rates, std::span<const T> times,
                         const sparse_task& task) {
  constexpr node most_states = 64;
  constexpr double most_work = 1e5;   // beyond which a smaller chain is worth looking for
  constexpr double preference = 1.5;  // over uniformization, as it saves that search
  const bool automatic = task.method == solver_method::automatic;
  if (!task.allows(solver_method::matrix_exponential) || (automatic && rates.size() > most_states))
    return false;
  const transient_costs<T> costs(rates, times, forecast_tail, task);
  if (automatic)
    return costs.by_exponential <= std::min(most_work, preference * costs.by_uniformization);
  if (costs.by_exponential > task.meter.left()) task.meter.give_up(task.method, 1);
  return true;
}

// Discrete time.

/// States: one such matrix of `double` fills 34 MB, and each squaring takes 9e9 multiply-adds.
inline constexpr std::size_t most_squared_states = 2048;

/// Whether a `dtmc` takes its `steps` one by one rather than by squaring its matrix. Each adds
/// `step_error`, and they may use half of the tolerance.
template <real_scalar T>
bool steps_one_by_one(const digraph& graph, double steps, double step_error, double tolerance) {
  const auto n = static_cast<double>(graph.size());
  return graph.size() > most_squared_states ||
         (2 * steps * step_error < tolerance &&
          steps * graph.edge_count() < n * n * n * dense_work<T> * std::log2(steps + 1));
}

}  // namespace ergatic::detail::cost_model
