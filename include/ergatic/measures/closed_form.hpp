#pragma once

/// @file
/// Measures as formulas in t, and their Laplace transforms.
/// Each throws `invalid_argument` for more than `max_closed_form_size` reachable states.

#include <ergatic/numeric/exponential_polynomial.hpp>
#include <ergatic/solve/laplace.hpp>

namespace ergatic {

namespace detail {

/// The closed form of a measure of `Model`: in its scalar, or in `double` for an exact rational.
template <transformable_chain Model>
using closed_form_of = exponential_polynomial<real_for<typename Model::scalar_type>>;

/// The transform of the probability of the up states, or of the down states.
template <transformable_chain Model>
exact_fraction side_transform(const Model& model, bool up, bool until_failure) {
  return exact_chain_of(model, until_failure).transform([&](state_index i) {
    return model.is_up(i) == up;
  });
}

template <transformable_chain Model>
closed_form_of<Model> side_function(const Model& model, bool up, bool until_failure) {
  return inverse_of<real_for<typename Model::scalar_type>>(
      side_transform(model, up, until_failure));
}

}  // namespace detail

/// Kг(t): the probability of being up at time t.
template <transformable_chain Model>
detail::closed_form_of<Model> availability_function(const Model& model) {
  return detail::side_function(model, true, false);
}

/// The probability of being down at time t.
template <transformable_chain Model>
detail::closed_form_of<Model> unavailability_function(const Model& model) {
  return detail::side_function(model, false, false);
}

/// The probability of being up throughout [0, t].
template <transformable_chain Model>
detail::closed_form_of<Model> reliability_function(const Model& model) {
  return detail::side_function(model, true, true);
}

/// The probability of having been down at some time in [0, t].
template <transformable_chain Model>
detail::closed_form_of<Model> unreliability_function(const Model& model) {
  return detail::side_function(model, false, true);
}

/// The probability of being in a state at time t. For a label, take the `availability_function` of
/// `model.with_up(label)`. @throws invalid_argument for an unknown state.
template <transformable_chain Model>
detail::closed_form_of<Model> state_probability_function(const Model& model, state_ref state) {
  const state_index at = model.index(state);
  return detail::inverse_of<detail::real_for<typename Model::scalar_type>>(
      detail::state_transform(detail::exact_chain_of(model), at));
}

/// The Laplace transform of the availability, as `laplace_transform` gives that of a state.
template <transformable_chain Model>
rational_function<typename Model::scalar_type> availability_transform(const Model& model) {
  return detail::rounded<typename Model::scalar_type>(detail::side_transform(model, true, false));
}

/// The Laplace transform of the reliability. Its value at 0 is the MTTF.
template <transformable_chain Model>
rational_function<typename Model::scalar_type> reliability_transform(const Model& model) {
  return detail::rounded<typename Model::scalar_type>(detail::side_transform(model, true, true));
}

}  // namespace ergatic
