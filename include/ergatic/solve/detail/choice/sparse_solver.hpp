#pragma once

/// @file
/// The members of `chain_solver` for a chain that is kept as sparse rows.

#include <algorithm>
#include <ergatic/solve/detail/dense/dense_solver.hpp>
#include <ergatic/solve/detail/stationary/sparse_long_run.hpp>
#include <ergatic/solve/detail/transient/truncation.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

template <scalar T>
sparse_task transient_task(const ctmc<T>& model, const solver_options& options) {
  return make_task<T>(
      options, model.rows(),
      {solver_method::matrix_exponential, solver_method::uniformization, solver_method::resolvent});
}

/// Sweeps bound one number, not a distribution.
template <scalar T>
sparse_task long_run_task(const ctmc<T>& model, const solver_options& options, bool one_number) {
  return make_task<T>(
      options, model.rows(),
      {solver_method::elimination,
       std::floating_point<T> ? solver_method::aggregation : solver_method::elimination,
       one_number && real_scalar<T> ? solver_method::gauss_seidel : solver_method::elimination});
}

template <scalar T>
solution<T> as_solution(const std::vector<T>& probabilities, solver_report report,
                        const sparse_task& task) {
  report.work = task.meter.spent();
  require_tolerance(report, task.tolerance);
  solution<T> found{zeros<T>(std::ssize(probabilities)), report};
  std::copy(probabilities.begin(), probabilities.end(), found.probabilities.data());
  return found;
}

/// Whether the whole chain is solved as a dense matrix: if it is small and full, or that is asked.
template <real_scalar T>
bool suits_exponential(const ctmc<T>& model, std::span<const T> times, const sparse_task& task) {
  const bool automatic = task.method == solver_method::automatic;
  if (!task.allows(solver_method::matrix_exponential) || (automatic && model.size() > 64))
    return false;
  const transient_costs<T> costs(model.rows(), times, 1e-20, task);
  if (automatic) return costs.dense <= std::min(1e5, 1.5 * costs.uniform);
  if (costs.dense > task.meter.left()) task.meter.give_up(task.method, 1);
  return true;
}

template <real_scalar T>
void sparse_expectation(const ctmc<T>& model, const question<T>& asked, std::span<const T> times,
                        std::span<result<T>> out, const solver_options& options) {
  sparse_task task = transient_task(model, options);
  if (suits_exponential(model, times, task))
    return dense_solver<T, dynamic_size>::expectation(model, asked, times, out, options);
  const T largest(primal(*std::max_element(asked.weights.begin(), asked.weights.end())));
  const weighted_view<T> view{model.rows(), as_span(model.initial()), asked.weights,
                              T(0) < largest ? largest : T(1),
                              asked.until_failure ? &model.up() : nullptr};
  std::vector<T> positive;
  std::copy_if(times.begin(), times.end(), std::back_inserter(positive),
               [](const T& time) { return T(0) < time; });
  const weighted_answers<T> answers =
      positive.empty() ? weighted_answers<T>() : weigh<T>(view, asked.mean, positive, task);
  result<T> at_start{
      T(0), {.method = answers.empty() ? solver_method::formula : answers[0].report.method}};
  if (positive.size() < times.size()) {
    at_start.value = pairwise_product(view.initial, view.weights);
    at_start.report.relative_error = at_start.value == T(0) ? 0 : 8 * epsilon<T>();
  }
  auto next = answers.begin();
  for (std::size_t i = 0; i < times.size(); ++i) {
    out[i] = at_start;
    if (!(T(0) < times[i])) continue;
    const T excess(std::max(primal(T(next->value - T(1))), primal(T(0))));  // rounding
    out[i] = {T((next->value - excess) * view.largest_weight), next->report};
    out[i].report.work = task.meter.spent();
    out[i].report.relative_error = std::min(1.0, out[i].report.relative_error);
    // A large weight lifts a probability that has underflowed back into the range that counts.
    const T least = std::max(T(negligible), T(std::numeric_limits<T>::min()));
    require_accuracy(T(std::max(next++->value, least) * std::max(view.largest_weight, T(1))),
                     out[i].report, options);
  }
}

template <real_scalar T>
void sparse_distribution(const ctmc<T>& model, bool mean, std::span<const T> times,
                         std::span<solution<T>> out, const solver_options& options) {
  sparse_task task = transient_task(model, options);
  if (suits_exponential(model, times, task))
    return dense_solver<T, dynamic_size>::distribution(model, mean, times, out, options);
  const sparse_rows<T>& rates = model.rows();
  const double tail =
      std::max(underflow_threshold<double>() * task.inner_tolerance / 8, negligible);
  transient_costs<T> costs(rates, times, tail, task);
  costs.consider_implicit(rates, task);
  std::optional<std::vector<reading<T>>> found;
  const readings<T> all;
  const auto walk = [&](const solver_options& limits, sparse_task& walking) {
    forward_walk<T> steps(rates, as_span(model.initial()), walking);
    if (costs.steps > 8 * aggregation_sweeps) {
      const solver_options quarter = with_share<T>(limits, 0.25);
      sparse_task settling = long_run_task(model, quarter, false);
      steps.stop_near(sparse_long_run<T>(rates, as_span(model.initial()), settling).limit());
    }
    found = steps.solve(times, mean, all, tail);
  };
  // Following every entry down to the least takes the implicit steps several times as long.
  const bool implicit = costs.plan && 3 * costs.implicit < std::min(costs.uniform, costs.dense);
  if (implicit && task.allows(solver_method::uniformization) &&
      costs.implicit > 4 * aggregation_sweeps * costs.sweep) {
    solver_options brief = options;  // a wide chain often settles long before it is factored
    brief.max_work = std::min(
        {costs.implicit, task.meter.left(), costs.sweep * task.tolerance / epsilon<T>() / 8});
    sparse_task trial = transient_task(model, brief);
    try {
      walk(brief, trial);
    } catch (const convergence_error&) {  // not so soon: the implicit steps take over
    }
    task.meter.spend(trial.meter.spent(), solver_method::uniformization, 0);
  }
  if (implicit && !found) {
    found = resolvent_steps<T>(rates, as_span(model.initial()), *costs.plan, all, task)
                .solve(times, mean,
                       std::vector<double>(times.size(), underflow_threshold<double>() / 64),
                       task.inner_tolerance / 16, std::min(costs.uniform, costs.dense));
  }
  if (!found && costs.dense < std::min(costs.uniform, task.meter.left())) {
    return dense_solver<T, dynamic_size>::distribution(model, mean, times, out, options);
  }
  if (!found) {
    if (!task.allows(solver_method::uniformization)) task.meter.give_up(task.method, 1);
    walk(options, task);
  }
  for (std::size_t i = 0; i < times.size(); ++i) {
    reading<T> one = std::move((*found)[i]);
    one.report.relative_error +=
        one.absolute_error /
        std::max(underflow_threshold<double>(), to_double(smallest_above_underflow<T>(one.values)));
    out[i] = as_solution(one.values, one.report, task);
  }
}

template <scalar T>
result<T> sparse_long_run_expectation(const ctmc<T>& model, std::span<const T> weights,
                                      const solver_options& options) {
  sparse_task task = long_run_task(model, options, true);
  result<T> found =
      sparse_long_run<T>(model.rows(), as_span(model.initial()), task).expectation(weights);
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
  sparse_task task = long_run_task(model, options, false);
  const sparse_rows<T> stopped = until_failure ? rates_until_failure(model) : sparse_rows<T>();
  sparse_long_run<T> run(until_failure ? stopped : model.rows(), as_span(model.initial()), task);
  const balanced<T> found = on_entry ? run.absorption() : run.limit();
  return as_solution(found.probabilities, found.report, task);
}

/// The mean time until a closed class is entered or, `until_failure`, a down state.
template <scalar T>
result<T> sparse_mean_time(const ctmc<T>& model, bool until_failure,
                           const solver_options& options) {
  sparse_task task = long_run_task(model, options, true);
  const sparse_rows<T> stopped = until_failure ? rates_until_failure(model) : sparse_rows<T>();
  sparse_long_run<T> run(until_failure ? stopped : model.rows(), as_span(model.initial()), task);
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

}  // namespace ergatic::detail
