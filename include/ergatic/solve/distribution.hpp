#pragma once

/// @file
/// The distribution of a chain over its states: at a time, on average, in the long run and on
/// absorption.

#include <concepts>
#include <ergatic/core/times.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/solve/detail/choice/ctmc_solver.hpp>
#include <ergatic/solve/detail/common/chain_solver.hpp>
#include <initializer_list>
#include <span>
#include <utility>
#include <vector>

#ifndef ERGATIC_DECLARATIONS_ONLY
#include <ergatic/solve/detail/choice/ctmc_methods.hpp>
#endif

namespace ergatic {

/// A chain whose distribution at a time can be solved for.
template <class Model>
concept has_distribution = state_model<Model> && requires(const Model& model) {
  detail::chain_solver<Model>::distribution(model, false, {}, {}, {});
};

/// A chain with a limiting distribution.
template <class Model>
concept has_steady_distribution = state_model<Model> && requires(const Model& model) {
  detail::chain_solver<Model>::limit(model, {});
};

/// A chain whose closed classes do not change with time.
template <class Model>
concept has_absorption = state_model<Model> && requires(const Model& model) {
  detail::chain_solver<Model>::absorption(model, false, {});
};

/// One time or a range of times for `Model`.
template <class Times, class Model>
concept times_for = time_argument<Times, typename Model::scalar_type>;

namespace detail {

/// What a braced list of times is taken for.
template <class Model>
using time_list = std::initializer_list<scalar_of<Model>>;

/// The model that starts from a distribution that a solver gave.
template <state_model Model>
Model restarted(const Model& model, state_vector<Model> probabilities) {
  normalise(probabilities.data(), static_cast<std::size_t>(probabilities.size()));
  return model.with_initial(std::move(probabilities));
}

/// Checks the arguments and calls `solve(times, out)`. Gives one `Item` for one time, without
/// allocating, and a vector of them for a range.
template <class Item, scalar T, time_argument<T> Times,
          std::invocable<std::span<const T>, std::span<Item>> Solver>
per_time<Times, T, Item, std::vector<Item>> solve_at(const Times& times,
                                                     const solver_options& options,
                                                     Solver&& solve) {
  validate<T>(options);
  if constexpr (single_time<Times, T>) {
    const T time = checked_time<T>(times);
    Item item;
    solve(std::span<const T>(&time, 1), std::span<Item>(&item, 1));
    return item;
  } else {
    const std::vector<T> checked = checked_times<T>(times);
    std::vector<Item> items(checked.size());
    if (!checked.empty()) solve(std::span<const T>(checked), std::span<Item>(items));
    return items;
  }
}

template <has_distribution Model, times_for<Model> Times>
auto distribution_at(const Model& model, bool mean, const Times& times,
                     const solver_options& options) {
  return solve_at<solution_of<Model>, scalar_of<Model>>(times, options, [&](auto at, auto out) {
    chain_solver<Model>::distribution(model, mean, at, out, options);
  });
}

/// A `solution` for one time, and a `std::vector` of them for a range.
template <class Model, class Times>
using solutions_at = per_time<Times, typename Model::scalar_type, solution_of<Model>,
                              std::vector<solution_of<Model>>>;

}  // namespace detail

/// The probability of each state at a time, with a report. The tolerance holds for each entry.
/// @throws invalid_argument for a bad time or option; convergence_error.
template <has_distribution Model, times_for<Model> Times = detail::time_list<Model>>
detail::solutions_at<Model, Times> transient_distribution(const Model& model, const Times& times,
                                                          const solver_options& options = {}) {
  return detail::distribution_at(model, false, times, options);
}

/// The share of [0, t] spent in each state, with a report.
/// @throws invalid_argument for a bad time or option; convergence_error.
template <has_distribution Model, times_for<Model> Times = detail::time_list<Model>>
detail::solutions_at<Model, Times> mean_distribution(const Model& model, const Times& times,
                                                     const solver_options& options = {}) {
  return detail::distribution_at(model, true, times, options);
}

/// The long-run probability of each state, with a report. In a chain with several closed classes
/// it depends on the start. @throws invalid_argument for a bad option; convergence_error.
template <has_steady_distribution Model>
detail::solution_of<Model> steady_distribution(const Model& model,
                                               const solver_options& options = {}) {
  detail::validate<detail::scalar_of<Model>>(options);
  return detail::chain_solver<Model>::limit(model, options);
}

/// For each state, the probability that the chain enters a closed class there, with a report. For
/// an absorbing state that is the probability of ending in it.
/// @throws invalid_argument for a bad option; convergence_error.
template <has_absorption Model>
detail::solution_of<Model> absorption_distribution(const Model& model,
                                                   const solver_options& options = {}) {
  detail::validate<detail::scalar_of<Model>>(options);
  return detail::chain_solver<Model>::absorption(model, false, options);
}

/// For each down state, the probability that it is the first one reached, with a report. The
/// entries sum to the probability of ever failing.
/// @throws invalid_argument for a bad option; convergence_error.
template <has_absorption Model>
detail::solution_of<Model> first_failure_distribution(const Model& model,
                                                      const solver_options& options = {}) {
  using T = detail::scalar_of<Model>;
  detail::validate<T>(options);
  detail::solution_of<Model> found = detail::chain_solver<Model>::absorption(model, true, options);
  for (state_index i = 0; i < model.size(); ++i) {
    if (model.is_up(i)) found.probabilities[i] = T(0);
  }
  return found;
}

}  // namespace ergatic
