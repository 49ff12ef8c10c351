#pragma once

/// @file
/// Measures of single states and of labels. `solve/distribution.hpp` gives all states at once.
/// Each throws `invalid_argument` for an unknown state or label or a bad time or option, and
/// `convergence_error`.

#include <ergatic/measures/availability.hpp>
#include <string_view>
#include <type_traits>

namespace ergatic {
namespace detail {

/// The model in which only this state counts as up.
template <state_model Model>
Model with_only_up(const Model& model, state_ref state) {
  std::remove_cvref_t<decltype(model.up())> up = model.up();
  std::fill(up.begin(), up.end(), false);
  up[static_cast<std::size_t>(model.index(state))] = true;
  return model.with_up(std::move(up));
}

}  // namespace detail

/// The probability of being in a state at time t. For a label, take the `availability` of
/// `model.with_up(label)`.
template <has_distribution Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> state_probability(const Model& model, state_ref state,
                                                  const Times& times,
                                                  const solver_options& options = {}) {
  return availability(detail::with_only_up(model, state), times, options);
}

/// The long-run probability of being in a state.
template <has_steady_distribution Model>
typename Model::scalar_type steady_state_probability(const Model& model, state_ref state,
                                                     const solver_options& options = {}) {
  return steady_availability(detail::with_only_up(model, state), options);
}

/// The probability that the chain enters a closed class at this state: for an absorbing state,
/// that of ending in it.
template <has_absorption Model>
typename Model::scalar_type absorption_probability(const Model& model, state_ref state,
                                                   const solver_options& options = {}) {
  const state_index at = model.index(state);
  return absorption_distribution(model, options).probabilities[at];
}

/// The mean time until the chain enters a closed class; 0 if it starts in one.
template <has_absorption Model>
typename Model::scalar_type mean_time_to_absorption(const Model& model,
                                                    const solver_options& options = {}) {
  detail::validate<typename Model::scalar_type>(options);
  return detail::chain_solver<Model>::absorption_time(model, options).value;
}

}  // namespace ergatic
