#pragma once

/// @file
/// The thresholds and costs that pick a method for a chain, and the decisions made from them. Those
/// for a measure at a time follow in `transient_costs.hpp`. The other headers of this folder try
/// the methods in turn, and hold no such number.
///
/// Work is counted in sparse multiply-adds. A sweep is the work of one pass over a chain,
/// `sweep_work`. A poor number here costs time and never accuracy, as each method judges its own
/// error. `tests/benchmarks/method_choice.cpp` checks those for one measure of a `ctmc`, by timing
/// the automatic choice against each forced method. It covers no distribution and no `dtmc`.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/core/options.hpp>
#include <ergatic/numeric/detail/graph/elimination_plan.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <ergatic/numeric/detail/linear/jump_matrix.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>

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

/// Whether to solve a lumped chain, which may have lost the pattern that makes steps quick.
template <class T>
bool prefers_lumped(const digraph& lumped, const digraph& whole) {
  constexpr node sure_factor = 4;
  return lumped.size() <= whole.size() / sure_factor ||
         product_work<T>(lumped) < product_work<T>(whole);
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

/// An elimination whose numbers have an exponent of their own, and so are not vectorised.
inline double widened_elimination_work(const elimination_plan& plan) {
  constexpr double slowdown = 8;  // against a sparse multiply-add
  return slowdown * plan.operations;
}

/// Whether BiCGStab is tried: by slices in the chain's own order, or else `reordered`. It pays on a
/// large chain that is more than a line, and leaves the last digits to rounding.
template <std::floating_point T>
bool accelerates_sweeps(const digraph& graph, bool reordered, const sparse_task& task) {
  constexpr node least_states = 2000;
  constexpr double least_degree = 2.2;
  constexpr double least_roundings = 1e4;
  constexpr double most_pieces_per_edge = 0.35;  // or the order is too far from a grid's
  return graph.size() >= least_states && graph.edge_count() > least_degree * graph.size() &&
         task.inner_tolerance >= least_roundings * epsilon<T>() &&
         (reordered ||
          (graph.size() <= most_diagonal_rows && pieces_per_edge(graph) <= most_pieces_per_edge));
}

/// The work of an elimination that is preferred to the second try of BiCGStab.
inline double early_elimination_work(const digraph& graph) { return aggregation_work(graph) / 2; }

/// The sweeps of BiCGStab before its pace is believed. The second try is the last cheap one, and
/// gets as many as a value takes to cross a square grid of that size.
inline double acceleration_trial_sweeps(const digraph& graph, bool reordered) {
  constexpr double fewest = 50;
  constexpr double most = 1000;
  constexpr double first_share = 0.1;
  return std::clamp(std::sqrt(graph.size()) * (reordered ? 1 : first_share), fewest, most);
}

/// The further sweeps that it may then be forecast to take.
inline double acceleration_budget(const digraph& graph, bool reordered, const sparse_task& task) {
  constexpr double share_of_work = 1.0 / 8;
  return std::min(aggregation_sweeps * (reordered ? 2 : 1),
                  share_of_work * task.meter.left() / sweep_work(graph));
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
