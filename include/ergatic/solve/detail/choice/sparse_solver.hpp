#pragma once

/// @file
/// The entry points for a chain that is kept as sparse rows. Each puts its question to the methods
/// of this folder, and holds the answer to the tolerance.

#include <algorithm>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/solve/detail/choice/distribution_methods.hpp>
#include <ergatic/solve/detail/choice/reward_methods.hpp>
#include <ergatic/solve/detail/choice/stationary_methods.hpp>
#include <ergatic/solve/detail/choice/tasks.hpp>
#include <ergatic/solve/detail/choice/transient_costs.hpp>
#include <ergatic/solve/detail/common/chain_solver.hpp>
#include <ergatic/solve/detail/dense/dense_solver.hpp>
#include <iterator>
#include <limits>
#include <span>
#include <vector>

namespace ergatic::detail {

template <scalar T>
solution<T> as_solution(const std::vector<T>& probabilities, solver_report report,
                        const sparse_task& task) {
  report.work = task.meter.spent();
  require_tolerance(report, task.tolerance);
  solution<T> found{zeros<T>(std::ssize(probabilities)), report};
  std::copy(probabilities.begin(), probabilities.end(), found.probabilities.data());
  return found;
}

template <real_scalar T>
void sparse_expectation(const ctmc<T>& model, const question<T>& asked, std::span<const T> times,
                        std::span<result<T>> out, const solver_options& options) {
  sparse_task task = transient_task(model.rows(), options);
  if (cost_model::exponentiates_whole(model.rows(), times, task))
    return dense_solver<T, dynamic_size>::expectation(model, asked, times, out, options);
  const T largest(primal(*std::max_element(asked.weights.begin(), asked.weights.end())));
  const reward_view<T> view{model.rows(), as_span(model.initial()), asked.weights,
                            T(0) < largest ? largest : T(1),
                            asked.until_failure ? &model.up() : nullptr};
  std::vector<T> positive;
  std::copy_if(times.begin(), times.end(), std::back_inserter(positive),
               [](const T& time) { return T(0) < time; });
  const reward_answers<T> answers = positive.empty()
                                        ? reward_answers<T>()
                                        : transient_rewards<T>(view, asked.mean, positive, task);
  result<T> at_start{
      T(0), {.method = answers.empty() ? solver_method::formula : answers[0].report.method}};
  if (positive.size() < times.size()) {
    constexpr double sum_roundings = 8;  // of a pairwise sum
    at_start.value = pairwise_product(view.initial, view.rewards);
    at_start.report.relative_error = at_start.value == T(0) ? 0 : sum_roundings * epsilon<T>();
  }
  auto next = answers.begin();
  for (std::size_t i = 0; i < times.size(); ++i) {
    out[i] = at_start;
    if (!(T(0) < times[i])) continue;
    const T excess(std::max(primal(T(next->value - T(1))), primal(T(0))));  // above 1, by rounding
    out[i] = {T((next->value - excess) * view.largest_reward), next->report};
    out[i].report.work = task.meter.spent();
    out[i].report.relative_error = std::min(1.0, out[i].report.relative_error);
    // A large reward lifts a probability that has underflowed back into the range that counts.
    const T least = std::max(T(negligible), T(std::numeric_limits<T>::min()));
    require_accuracy(T(std::max(next++->value, least) * std::max(view.largest_reward, T(1))),
                     out[i].report, options);
  }
}

template <real_scalar T>
void sparse_distribution(const ctmc<T>& model, bool mean, std::span<const T> times,
                         std::span<solution<T>> out, const solver_options& options) {
  sparse_task task = transient_task(model.rows(), options);
  if (cost_model::exponentiates_whole(model.rows(), times, task))
    return dense_solver<T, dynamic_size>::distribution(model, mean, times, out, options);
  auto found = distribution_methods<T>(model.rows(), as_span(model.initial()), mean, times, task)
                   .solve(options);
  if (!found) return dense_solver<T, dynamic_size>::distribution(model, mean, times, out, options);
  for (std::size_t i = 0; i < times.size(); ++i) {
    functional_values<T> one = std::move((*found)[i]);
    one.report.relative_error +=
        one.absolute_error /
        std::max(underflow_threshold<double>(), to_double(smallest_above_underflow<T>(one.values)));
    out[i] = as_solution(one.values, one.report, task);
  }
}

template <scalar T>
result<T> sparse_long_run_expectation(const ctmc<T>& model, std::span<const T> rewards,
                                      const solver_options& options) {
  sparse_task task = long_run_task(model.rows(), options, true);
  result<T> found =
      cheapest_long_run<T>(model.rows(), as_span(model.initial()), task).expectation(rewards);
  require_accuracy(found.value, found.report, options);
  return found;
}

/// The rates of the model in which down states are never left.
template <scalar T>
sparse_rows<T> rates_until_failure(const ctmc<T>& model) {
  const std::vector<node> all = all_nodes(model.rows().size());
  std::vector<node> up = all;
  for (node& i : up) i = model.up()[i] ? i : no_node;
  return renumber(model.rows(), up, all, model.rows().size());
}

/// The limiting distribution or, `on_entry`, that of the first recurrent state.
template <scalar T>
solution<T> sparse_long_run_distribution(const ctmc<T>& model, bool on_entry, bool until_failure,
                                         const solver_options& options) {
  sparse_task task = long_run_task(model.rows(), options, false);
  const sparse_rows<T> stopped = until_failure ? rates_until_failure(model) : sparse_rows<T>();
  cheapest_long_run<T> run(until_failure ? stopped : model.rows(), as_span(model.initial()), task);
  const balanced<T> found = on_entry ? run.absorption() : run.limit();
  return as_solution(found.probabilities, found.report, task);
}

/// The mean time until a closed class is entered or, `until_failure`, a down state.
template <scalar T>
result<T> sparse_mean_time(const ctmc<T>& model, bool until_failure,
                           const solver_options& options) {
  sparse_task task = long_run_task(model.rows(), options, true);
  const sparse_rows<T> stopped = until_failure ? rates_until_failure(model) : sparse_rows<T>();
  cheapest_long_run<T> run(until_failure ? stopped : model.rows(), as_span(model.initial()), task);
  for (node i = 0; until_failure && i < stopped.size(); ++i) {
    if (model.up()[i] && run.is_recurrent(i))
      return {infinite_time<T>(), {.method = solver_method::elimination}};
  }
  result<T> found = run.absorption_time();
  if (!is_finite(found.value)) {
    fail<convergence_error>(
        "the mean time is finite, but too large for the scalar type; use a wider one or a longer "
        "unit of time");
  }
  require_tolerance(found.report, task.tolerance);
  return found;
}

template <scalar T>
result<T> sparse_reward_until_failure(const ctmc<T>& model, std::span<const T> rewards,
                                      const solver_options& options) {
  sparse_task task = long_run_task(model.rows(), options, true);
  const sparse_rows<T> stopped = rates_until_failure(model);
  result<T> found =
      cheapest_long_run<T>(stopped, as_span(model.initial()), task).absorption_reward(rewards);
  require_accuracy(in_range("the expected reward", found.value), found.report, options);
  return found;
}

}  // namespace ergatic::detail
