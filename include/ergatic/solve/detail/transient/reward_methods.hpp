#pragma once

/// @file
/// One expected weight at many times, by whichever method promises to be cheapest.

#include <algorithm>
#include <ergatic/solve/detail/choice/transient_costs.hpp>
#include <ergatic/solve/detail/common/lumping.hpp>
#include <ergatic/solve/detail/dense/dense_solver.hpp>
#include <ergatic/solve/detail/transient/resolvent.hpp>
#include <ergatic/solve/detail/transient/uniformization.hpp>
#include <optional>
#include <span>
#include <vector>

namespace ergatic::detail {

template <scalar T>
using weighted_answers = std::vector<weighted_answer<T>>;

template <real_scalar T>
weighted_answers<T> weigh_densely(const weighted_chain<T>& chain, bool mean,
                                  std::span<const T> times, sparse_task& task) {
  weighted_answers<T> answers(times.size());
  exponential_distributions(
      to_dense(chain.rates, chain.initial), times, mean, task.meter,
      [&](std::size_t i, const T* row, int doublings) {
        const std::size_t size = chain.weights.size();
        const T total = row_sum<dynamic_size>(row, size);
        const T value = weighted_sum<T>(row, chain.weights) / total;
        answers[i] = {
            value, chain.escape == no_node ? T(0) : T(row[chain.escape] / total),
            exponential_report(exponential_error(value, size, doublings), doublings, task.meter)};
      });
  return answers;
}

/// Implicit steps need to know how small the answers are, so they may take a second run.
template <real_scalar T>
std::optional<weighted_answers<T>> weigh_implicitly(const weighted_chain<T>& chain, bool mean,
                                                    std::span<const T> times,
                                                    const elimination_plan& plan, double budget,
                                                    sparse_task& task) {
  readings<T> read{{chain.weights}};
  if (chain.escape != no_node) {
    read.weights.emplace_back(chain.weights.size(), T(0));
    read.weights[1][chain.escape] = T(1);
  }
  resolvent_steps<T> steps(chain.rates, chain.initial, plan, read, task);
  constexpr double smallest = 1e20 * negligible;
  std::vector<double> sizes(times.size(), 1e-9);
  weighted_answers<T> answers(times.size());
  double aim = task.inner_tolerance;
  for (bool again = true; again;) {
    const auto found = steps.solve(times, mean, sizes, aim, budget);
    if (!found) return std::nullopt;
    again = false;
    double worst = 0;
    for (std::size_t i = 0; i < times.size(); ++i) {
      const auto& [values, report, absolute] = (*found)[i];
      const double value = to_double(values[0]);
      answers[i] = {values[0], values.size() > 1 ? T(2 * values[1] + T(absolute)) : T(0), report};
      answers[i].report.relative_error += value > absolute ? absolute / value : 1;
      worst = std::max(worst, report.relative_error);
      if (absolute <= std::max(task.inner_tolerance / 8, report.relative_error / 8) * value ||
          sizes[i] <= smallest)
        continue;
      sizes[i] = std::max(
          smallest, value > 4 * absolute ? std::min(value, sizes[i]) / 64 : std::pow(sizes[i], 5));
      again = true;
    }
    if (worst > 0.6 * task.tolerance && aim == task.inner_tolerance) {  // many steps have added up
      aim *= task.inner_tolerance / worst / 4;
      again = true;
    }
  }
  return answers;
}

/// `chain` has no settled states, and `times` are positive.
template <real_scalar T>
weighted_answers<T> weigh(const weighted_chain<T>& chain, bool mean, std::span<const T> times,
                          sparse_task& task, bool may_lump = true) {
  if (chain.rates.edge_count() == 0) {
    const solver_report report{.method = solver_method::formula,
                               .relative_error = 4 * epsilon<T>()};
    return weighted_answers<T>(
        times.size(), {pairwise_product<T, T>(chain.initial, chain.weights),
                       chain.escape == no_node ? T(0) : chain.initial[chain.escape], report});
  }
  transient_costs<T> costs(chain.rates, times, 1e-20, task);
  if constexpr (std::floating_point<T>) {
    const bool pays = may_lump && std::min(costs.uniform, costs.dense) > 500 * costs.sweep;
    if (const auto classes =
            pays ? lump<T>(chain.rates, {chain.weights}, chain.escape) : std::nullopt) {
      weighted_chain<T> lumped =
          merge_states<T>(chain.rates, chain.initial, classes->first_member, classes->class_of);
      lumped.weights = pick<T>(chain.weights, classes->first_member);
      lumped.escape = chain.escape == no_node ? no_node : classes->class_of[chain.escape];
      weighted_answers<T> answers = weigh(lumped, mean, times, task, false);
      for (weighted_answer<T>& answer : answers) answer.report.relative_error += classes->error;
      return answers;
    }
  }

  // Uniformization proves its error and may end early, so it has the first try: a short one before
  // the implicit steps are even planned, and then one as long as its rivals promise to take.
  std::optional<uniformization<T>> steps;
  const auto uniformly = [&](double budget) {
    if (!steps) steps.emplace(chain, mean, task);
    return steps->solve(times, budget);
  };
  for (const bool planned : {false, true}) {
    if (planned) costs.consider_implicit(chain.rates, task);
    const double rival =
        std::min(costs.dense, planned ? costs.implicit : costs.least_implicit(task));
    if (task.allows(solver_method::uniformization) &&
        (costs.uniform <= rival || rival > 300 * costs.sweep + 3e4)) {
      if (auto answers = uniformly(costs.uniform <= rival ? unbounded : rival))
        return std::move(*answers);
    }
  }
  if (costs.plan && costs.implicit < costs.dense) {
    const double budget = std::min(costs.uniform, costs.dense);
    if (auto answers = weigh_implicitly(chain, mean, times, *costs.plan, budget, task))
      return std::move(*answers);
    if (costs.uniform < costs.dense) {
      if (auto answers = uniformly(unbounded)) return std::move(*answers);
    }
  }
  if (costs.dense < task.meter.left()) return weigh_densely(chain, mean, times, task);
  task.meter.give_up(
      task.method == solver_method::automatic ? solver_method::uniformization : task.method,
      steps ? steps->gap() : 1);
}

}  // namespace ergatic::detail
