#pragma once

/// @file
/// The probability of being up or down.
/// Each throws `invalid_argument` for a bad time or option, and `convergence_error` if it cannot
/// meet the tolerance. A range of times gives a vector.

#include <ergatic/measures/measure_solver.hpp>

namespace ergatic {

/// Kг(t): the probability of being up at time t.
template <has_availability Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> availability(const Model& model, const Times& times,
                                             const solver_options& options = {}) {
  return detail::values_of(detail::measure_at<&detail::measure_solver<Model>::point>(
      model, times, options, detail::side::up));
}

/// The probability of being down at time t, with all its digits however small it is.
template <has_availability Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> unavailability(const Model& model, const Times& times,
                                               const solver_options& options = {}) {
  return detail::values_of(detail::measure_at<&detail::measure_solver<Model>::point>(
      model, times, options, detail::side::down));
}

/// The expected share of [0, t] spent up. At t = 0 it is the availability.
template <has_mean_availability Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> mean_availability(const Model& model, const Times& times,
                                                  const solver_options& options = {}) {
  return detail::values_of(detail::measure_at<&detail::measure_solver<Model>::mean>(
      model, times, options, detail::side::up));
}

/// The expected share of [0, t] spent down.
template <has_mean_availability Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> mean_unavailability(const Model& model, const Times& times,
                                                    const solver_options& options = {}) {
  return detail::values_of(detail::measure_at<&detail::measure_solver<Model>::mean>(
      model, times, options, detail::side::down));
}

/// The stationary Kг: the long-run share of time spent up.
template <has_steady_availability Model>
typename Model::scalar_type steady_availability(const Model& model,
                                                const solver_options& options = {}) {
  return detail::measure_once<&detail::measure_solver<Model>::limit>(model, options,
                                                                     detail::side::up)
      .value;
}

/// The long-run share of time spent down.
template <has_steady_availability Model>
typename Model::scalar_type steady_unavailability(const Model& model,
                                                  const solver_options& options = {}) {
  return detail::measure_once<&detail::measure_solver<Model>::limit>(model, options,
                                                                     detail::side::down)
      .value;
}

/// The probability of being up at a random moment of the long run and staying up for t more.
template <has_operational_readiness Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> operational_readiness(const Model& model, const Times& times,
                                                      const solver_options& options = {}) {
  return detail::values_of(
      detail::measure_at<&detail::measure_solver<Model>::readiness>(model, times, options));
}

}  // namespace ergatic
