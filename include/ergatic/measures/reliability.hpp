#pragma once

/// @file
/// Failures and restorations: the first failure, how many of each, and the mean times between them.
/// Each throws `invalid_argument` for a bad time or option, and `convergence_error` if it cannot
/// meet the tolerance. A range of times gives a vector.

#include <ergatic/measures/measure_solver.hpp>

namespace ergatic {

/// The probability of being up throughout [0, t].
template <has_reliability Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> reliability(const Model& model, const Times& times,
                                            const solver_options& options = {}) {
  return detail::values_of(detail::measure_at<&detail::measure_solver<Model>::survival>(
      model, times, options, detail::side::up));
}

/// The probability of having been down at some time in [0, t].
template <has_reliability Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> unreliability(const Model& model, const Times& times,
                                              const solver_options& options = {}) {
  return detail::values_of(detail::measure_at<&detail::measure_solver<Model>::survival>(
      model, times, options, detail::side::down));
}

/// Failures per unit of time at time t.
template <has_failure_intensity Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> failure_intensity(const Model& model, const Times& times,
                                                  const solver_options& options = {}) {
  return detail::values_of(
      detail::measure_at<&detail::measure_solver<Model>::intensity>(model, times, options));
}

/// The expected number of passages from up to down in [0, t]. Starting down is not one.
template <has_expected_failures Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> expected_failures(const Model& model, const Times& times,
                                                  const solver_options& options = {}) {
  return detail::values_of(
      detail::measure_at<&detail::measure_solver<Model>::failures>(model, times, options));
}

/// The renewal density h(t): passages from down to up per unit of time at time t.
template <has_renewal_density Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> renewal_density(const Model& model, const Times& times,
                                                const solver_options& options = {}) {
  return detail::values_of(detail::measure_at<&detail::measure_solver<Model>::restoration_density>(
      model, times, options));
}

/// The expected number of passages from down to up in [0, t]. Starting up is not one.
template <has_expected_restorations Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> expected_restorations(const Model& model, const Times& times,
                                                      const solver_options& options = {}) {
  return detail::values_of(
      detail::measure_at<&detail::measure_solver<Model>::restorations>(model, times, options));
}

/// The mean time to the first failure: infinity if failure is not certain, 0 from a down state.
/// A finite one that the scalar type cannot hold throws `convergence_error`.
template <has_mttf Model>
typename Model::scalar_type mttf(const Model& model, const solver_options& options = {}) {
  return detail::measure_once<&detail::measure_solver<Model>::mttf>(model, options).value;
}

/// Failures per unit of time in the long run.
template <has_failure_frequency Model>
typename Model::scalar_type failure_frequency(const Model& model,
                                              const solver_options& options = {}) {
  return detail::measure_once<&detail::measure_solver<Model>::frequency>(model, options).value;
}

namespace detail {

/// The long-run share of time on one side, per failure.
template <has_failure_frequency Model>
result<scalar_of<Model>> mean_period(const Model& model, const solver_options& options,
                                     side wanted) {
  using T = scalar_of<Model>;
  validate<T>(options);
  const solver_options half = with_share<T>(options, 0.5);
  result<T> share = measure_solver<Model>::limit(model, wanted, half);
  if (share.value == T(0) && share.report.relative_error < 1) return share;
  const result<T> frequency = measure_solver<Model>::frequency(model, half);
  if (frequency.value == T(0) && frequency.report.relative_error < 1) {
    return {infinite_time<T>(), frequency.report};
  }
  // Either part may have underflowed, which a probability may do but a quotient may not.
  const solver_report report = combine(share.report, frequency.report);
  require_tolerance(report, std::max(tolerance_of<T>(options), 8 * epsilon<T>()));
  return {in_range("the mean time", T(share.value / frequency.value)), report};
}

}  // namespace detail

/// The mean length of an up period in the long run, or MTBF without the repair: infinity if
/// failures stop with the system up, and 0 if it ends up down for good.
template <has_failure_frequency Model>
typename Model::scalar_type mean_up_time(const Model& model, const solver_options& options = {}) {
  return detail::mean_period(model, options, detail::side::up).value;
}

/// The mean length of a down period in the long run, or MTTR: infinity if the system can end up
/// down for good while failures stop, and 0 if it ends up never down.
template <has_failure_frequency Model>
typename Model::scalar_type mean_down_time(const Model& model, const solver_options& options = {}) {
  return detail::mean_period(model, options, detail::side::down).value;
}

}  // namespace ergatic
