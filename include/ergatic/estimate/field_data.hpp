#pragma once

/// @file
/// Availability, rates and mean times from the records of one or many like units.
/// The intervals take up times and repair times to be exponential.

#include <algorithm>
#include <array>
#include <boost/math/special_functions/beta.hpp>
#include <cstdint>
#include <ergatic/estimate/operating_period.hpp>
#include <ergatic/estimate/rate_interval.hpp>
#include <ergatic/model/ctmc.hpp>
#include <limits>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ergatic {

/// All that the estimates need of a record, summed over its units.
template <real_scalar T = double>
struct operating_totals {
  T up_time{};
  T repair_time{};
  T maintenance_time{};
  std::int64_t failures = 0;                 ///< Each began a repair.
  std::int64_t unfinished_repairs = 0;       ///< Those of them that the record does not see end.
  std::int64_t maintenances = 0;             ///< Needed only by `fit_utilisation_model`.
  std::int64_t unfinished_maintenances = 0;  ///< Those of them that the record does not see end.
  std::int64_t units = 1;
  /// Those of the `failures` that open the window of observation. They count for μ, but not for λ.
  std::int64_t opening_failures = 0;
};

/// What a record says. Rates are per its unit of time.
template <real_scalar T = double>
struct field_estimates {
  interval_estimate<T> availability{};    ///< Kг: up time over up and repair time.
  interval_estimate<T> unavailability{};  ///< 1 - Kг, with all its digits.
  /// Kтв: up time over up, repair and maintenance time. Maintenance is planned, so its share is
  /// taken as known.
  interval_estimate<T> technical_utilisation{};
  interval_estimate<T> failure_rate{};  ///< λ. Without failures, 0 with a one-sided bound.
  interval_estimate<T> mean_up_time{};  ///< 1/λ.
  std::optional<interval_estimate<T>> repair_rate{};       ///< μ, if there was a failure.
  std::optional<interval_estimate<T>> mean_repair_time{};  ///< 1/μ, likewise.
};

/// Adds up periods. Those of each unit come in the order of time; units may be mixed. Maintenance
/// periods in a row count as one.
/// @throws invalid_argument for a bad duration, or a period after its unit's unfinished one.
template <real_scalar T = double>
operating_totals<T> totals_of(const std::vector<operating_period<T>>& periods) {
  operating_totals<T> totals;
  std::array<detail::time_sum<T>, 3> times;
  std::unordered_map<std::string_view, const operating_period<T>*> latest;
  for (const operating_period<T>& period : periods) {
    const auto name = [&] { return detail::message("period ", &period - periods.data()); };
    if (!detail::is_finite_non_negative(period.duration)) {
      detail::require_non_negative("the duration of " + name(), period.duration);
    }
    const operating_period<T>* const before = std::exchange(latest[period.unit], &period);
    if (before && before->unfinished) {
      detail::fail<invalid_argument>(name(), " follows an unfinished period of unit '", period.unit,
                                     "'");
    }
    times.at(static_cast<std::size_t>(period.state)).add(period.duration);
    if (period.state == operating_state::repair) {
      ++totals.failures;
      if (period.unfinished) ++totals.unfinished_repairs;
      if (period.opens_window) ++totals.opening_failures;
    } else if (period.state == operating_state::maintenance) {
      if (!before || before->state != period.state) ++totals.maintenances;
      if (period.unfinished) ++totals.unfinished_maintenances;
    }
  }
  totals.up_time = times[0].value();
  totals.repair_time = times[1].value();
  totals.maintenance_time = times[2].value();
  totals.units = std::ssize(latest);
  return totals;
}

namespace detail {

inline void require_counts(std::string_view what, std::int64_t all, std::int64_t some,
                           std::string_view which = "unfinished") {
  if (some < 0 || all < some) {
    fail<invalid_argument>("a record cannot have ", all, " ", what, " with ", some, " ", which);
  }
}

template <real_scalar T>
void validate(const operating_totals<T>& totals) {
  require_positive("the total up time", totals.up_time);
  require_non_negative("the total repair time", totals.repair_time);
  require_non_negative("the total maintenance time", totals.maintenance_time);
  require_counts("failures", totals.failures, totals.unfinished_repairs);
  require_counts("failures", totals.failures, totals.opening_failures, "opening the window");
  require_counts("maintenances", totals.maintenances, totals.unfinished_maintenances);
  if (totals.failures == 0 && totals.repair_time > 0) {
    fail<invalid_argument>("a repair time of ", totals.repair_time, " needs a failure");
  }
}

/// Repair time over up time, which estimates λ/μ. With a failures after up time and b finished
/// repairs, the true ratio is this one times B/(1 - B), where B has the beta law (a, b): Fisher's
/// F, rescaled.
template <real_scalar T>
interval_estimate<T> repair_ratio(const operating_totals<T>& totals, const T& risk) {
  const T infinity = std::numeric_limits<T>::infinity();
  if (totals.failures == 0) return {T(0), T(0), infinity};
  const auto low_odds = [&](std::int64_t a, std::int64_t b) {
    T rest{};
    const T share = boost::math::ibeta_inv(T(a), T(b), T(risk / 2), &rest);
    return T(share / rest);
  };
  const T ratio = totals.repair_time / totals.up_time;
  const std::int64_t finished = totals.failures - totals.unfinished_repairs;
  const std::int64_t seen = totals.failures - totals.opening_failures;
  const T low = seen == 0 ? T(0) : low_odds(seen, std::min(finished + 1, totals.failures));
  const T high = finished == 0 ? T(0) : low_odds(finished, std::max<std::int64_t>(seen, 1));
  return {ratio, ratio * std::min(low, T(1)),
          finished == 0 ? infinity : T(ratio / std::min(high, T(1)))};
}

/// Adds a down state that is entered from state 0 and leads back to it.
template <real_scalar T>
void add_outage(ctmc_builder<T>& graph, std::string_view name, std::int64_t begun,
                std::int64_t unfinished, const T& up_time, const T& time,
                std::int64_t opening = 0) {
  const state_index state = graph.down_state(name);
  if (begun == 0 && time == 0) return;
  if (begun == unfinished || time == 0) {
    fail<invalid_argument>("a model needs a finished ", name,
                           " that took some time, but there are ", begun - unfinished,
                           " in a time of ", time);
  }
  if (begun > opening) graph.transition(0, state, T(begun - opening) / up_time);
  graph.transition(state, 0, T(begun - unfinished) / time);
}

template <real_scalar T>
ctmc_builder<T> failing_unit(const operating_totals<T>& totals) {
  validate(totals);
  ctmc_builder<T> graph;
  graph.up_state("up");
  add_outage(graph, "repair", totals.failures, totals.unfinished_repairs, totals.up_time,
             totals.repair_time, totals.opening_failures);
  return graph;
}

}  // namespace detail

/// Kг, Kтв, λ, μ and the mean times, with two-sided confidence intervals. A record without failures
/// says nothing of repairs, so the lower limits of Kг and Kтв are then 0.
/// @throws invalid_argument for a record without up time, bad totals or a bad confidence.
template <real_scalar T = double>
field_estimates<T> estimate_measures(const operating_totals<T>& totals,
                                     const estimate_options& options = {}) {
  const auto risk = static_cast<T>(detail::risk_of(options.confidence));
  detail::validate(totals);
  const auto reciprocal = [](const T& x) { return T(1 / x); };
  const auto up_share = [](const T& down) { return T(1 / (1 + down)); };
  const T planned = totals.maintenance_time / totals.up_time;
  const interval_estimate<T> ratio = detail::repair_ratio(totals, risk);
  field_estimates<T> found{
      .availability = detail::mirrored(ratio, up_share),
      .unavailability = detail::mirrored(detail::mirrored(ratio, reciprocal), up_share),
      .technical_utilisation =
          detail::mirrored(ratio, [&](const T& x) { return up_share(x + planned); }),
      .failure_rate = detail::rate_interval(totals.failures - totals.opening_failures,
                                            totals.up_time, true, risk)};
  found.mean_up_time = detail::mirrored(found.failure_rate, reciprocal);
  if (totals.failures > 0) {
    found.repair_rate =
        detail::rate_interval(totals.failures - totals.unfinished_repairs, totals.repair_time,
                              totals.unfinished_repairs > 0, risk);
    found.mean_repair_time = detail::mirrored(*found.repair_rate, reciprocal);
  }
  return found;
}

/// The unit with states "up" and "repair" at the estimated rates. Its availability is Kг(t).
/// @throws invalid_argument for bad totals, or failures without a finished repair.
template <real_scalar T = double>
ctmc<T> fit_availability_model(const operating_totals<T>& totals) {
  return detail::failing_unit(totals).build();
}

/// The same with the down state "maintenance". Its availability is Kтв(t).
/// @throws invalid_argument likewise, and for maintenance time without a finished maintenance.
template <real_scalar T = double>
ctmc<T> fit_utilisation_model(const operating_totals<T>& totals) {
  ctmc_builder<T> graph = detail::failing_unit(totals);
  detail::add_outage(graph, "maintenance", totals.maintenances, totals.unfinished_maintenances,
                     totals.up_time, totals.maintenance_time);
  return graph.build();
}

}  // namespace ergatic
