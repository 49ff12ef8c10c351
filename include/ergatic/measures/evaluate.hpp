#pragma once

/// @file
/// Measures chosen at run time, with their reports.

#include <algorithm>
#include <array>
#include <cstdint>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/reliability.hpp>
#include <ergatic/measures/reward.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic {

/// Each stands for the function of the same name.
enum class measure : std::uint8_t {
  availability,
  unavailability,
  reliability,
  unreliability,
  mean_availability,
  mean_unavailability,
  failure_intensity,
  expected_failures,
  renewal_density,
  expected_restorations,
  operational_readiness,
  instantaneous_reward,
  accumulated_reward,
  steady_availability,
  steady_unavailability,
  mttf,
  failure_frequency,
  mean_up_time,
  mean_down_time,
  steady_reward,
};

namespace detail {

inline constexpr auto measure_names = std::to_array<std::string_view>(
    {"availability",       "unavailability",        "reliability",           "unreliability",
     "mean_availability",  "mean_unavailability",   "failure_intensity",     "expected_failures",
     "renewal_density",    "expected_restorations", "operational_readiness", "instantaneous_reward",
     "accumulated_reward", "steady_availability",   "steady_unavailability", "mttf",
     "failure_frequency",  "mean_up_time",          "mean_down_time",        "steady_reward"});

}  // namespace detail

/// The measure's name as it is spelled in code.
constexpr std::string_view to_string(measure which) {
  return detail::measure_names.at(static_cast<std::size_t>(which));
}

/// The measure of this name. @throws invalid_argument, listing the known ones.
inline measure measure_named(std::string_view name) {
  std::string known;
  for (std::size_t i = 0; i < detail::measure_names.size(); ++i) {
    if (detail::measure_names[i] == name) return static_cast<measure>(i);
    known += detail::message(i == 0 ? "" : ", ", detail::measure_names[i]);
  }
  detail::fail<invalid_argument>("unknown measure '", name, "'; the measures are ", known);
}

/// Whether the measure is taken at a time.
constexpr bool takes_time(measure which) { return which < measure::steady_availability; }

/// A model with at least one measure.
template <class Model>
concept measurable = has_availability<Model> || has_steady_availability<Model> || has_mttf<Model>;

/// Whether this kind of model has the measure.
template <measurable Model>
constexpr bool has_measure(measure which) {
  switch (which) {
    case measure::availability:
    case measure::unavailability: return has_availability<Model>;
    case measure::reliability:
    case measure::unreliability: return has_reliability<Model>;
    case measure::mean_availability:
    case measure::mean_unavailability: return has_mean_availability<Model>;
    case measure::failure_intensity: return has_failure_intensity<Model>;
    case measure::expected_failures: return has_expected_failures<Model>;
    case measure::renewal_density: return has_renewal_density<Model>;
    case measure::expected_restorations: return has_expected_restorations<Model>;
    case measure::operational_readiness: return has_operational_readiness<Model>;
    case measure::instantaneous_reward:
    case measure::accumulated_reward: return has_reward<Model>;
    case measure::steady_availability:
    case measure::steady_unavailability: return has_steady_availability<Model>;
    case measure::mttf: return has_mttf<Model>;
    case measure::failure_frequency:
    case measure::mean_up_time:
    case measure::mean_down_time: return has_failure_frequency<Model>;
    case measure::steady_reward: return has_steady_reward<Model>;
  }
  return false;
}

namespace detail {

/// A `result` for one time, and a `std::vector` of them for a range.
template <class Model, class Times>
using results_at = per_time<Times, typename Model::scalar_type, result<typename Model::scalar_type>,
                            std::vector<result<typename Model::scalar_type>>>;

constexpr side side_of(measure which) {
  constexpr std::array down = {measure::unavailability, measure::unreliability,
                               measure::mean_unavailability, measure::steady_unavailability,
                               measure::mean_down_time};
  return std::find(down.begin(), down.end(), which) == down.end() ? side::up : side::down;
}

[[noreturn]] inline void reject_measure(measure which, bool has_time) {
  if (takes_time(which) != has_time) {
    fail<invalid_argument>(to_string(which), has_time ? " takes no time" : " needs a time");
  }
  fail<invalid_argument>("this kind of model has no ", to_string(which));
}

}  // namespace detail

/// A measure at one time or many, with its report.
/// @throws invalid_argument if the measure takes no time or the model has no such measure, and
/// what the function of that name throws.
template <measurable Model, times_for<Model> Times = detail::time_list<Model>>
detail::results_at<Model, Times> evaluate(const Model& model, measure which, const Times& times,
                                          const solver_options& options = {}) {
  using detail::measure_at;
  using solver = detail::measure_solver<Model>;
  const detail::side side = detail::side_of(which);
  if constexpr (has_availability<Model>) {
    if (which == measure::availability || which == measure::unavailability) {
      return measure_at<&solver::point>(model, times, options, side);
    }
  }
  if constexpr (has_reliability<Model>) {
    if (which == measure::reliability || which == measure::unreliability) {
      return measure_at<&solver::survival>(model, times, options, side);
    }
  }
  if constexpr (has_mean_availability<Model>) {
    if (which == measure::mean_availability || which == measure::mean_unavailability) {
      return measure_at<&solver::mean>(model, times, options, side);
    }
  }
  if constexpr (has_failure_intensity<Model>) {
    if (which == measure::failure_intensity)
      return measure_at<&solver::intensity>(model, times, options);
  }
  if constexpr (has_expected_failures<Model>) {
    if (which == measure::expected_failures)
      return measure_at<&solver::failures>(model, times, options);
  }
  if constexpr (has_renewal_density<Model>) {
    if (which == measure::renewal_density)
      return measure_at<&solver::restoration_density>(model, times, options);
  }
  if constexpr (has_expected_restorations<Model>) {
    if (which == measure::expected_restorations)
      return measure_at<&solver::restorations>(model, times, options);
  }
  if constexpr (has_operational_readiness<Model>) {
    if (which == measure::operational_readiness)
      return measure_at<&solver::readiness>(model, times, options);
  }
  if constexpr (has_reward<Model>) {
    if (which == measure::instantaneous_reward || which == measure::accumulated_reward) {
      return detail::reward_at(model, times, options, which == measure::accumulated_reward);
    }
  }
  detail::reject_measure(which, true);
}

/// A measure that takes no time, with its report.
/// @throws invalid_argument if the measure needs a time or the model has no such measure, and
/// what the function of that name throws.
template <measurable Model>
result<typename Model::scalar_type> evaluate(const Model& model, measure which,
                                             const solver_options& options = {}) {
  using detail::measure_once;
  using solver = detail::measure_solver<Model>;
  const detail::side side = detail::side_of(which);
  if constexpr (has_steady_availability<Model>) {
    if (which == measure::steady_availability || which == measure::steady_unavailability) {
      return measure_once<&solver::limit>(model, options, side);
    }
  }
  if constexpr (has_mttf<Model>) {
    if (which == measure::mttf) return measure_once<&solver::mttf>(model, options);
  }
  if constexpr (has_failure_frequency<Model>) {
    if (which == measure::failure_frequency)
      return measure_once<&solver::frequency>(model, options);
    if (which == measure::mean_up_time || which == measure::mean_down_time) {
      return detail::mean_period(model, options, side);
    }
  }
  if constexpr (has_steady_reward<Model>) {
    if (which == measure::steady_reward) return detail::long_run_reward(model, options);
  }
  detail::reject_measure(which, false);
}

}  // namespace ergatic
