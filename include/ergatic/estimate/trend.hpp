#pragma once

/// @file
/// Whether the failures of repaired units come ever more or ever less often.

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/core/interval_estimate.hpp>
#include <ergatic/estimate/operating_period.hpp>
#include <ergatic/model/rate_function.hpp>
#include <map>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

namespace ergatic {

/// Two tests for a trend, and the power law of Crow's AMSAA model: a unit has had (t / scale)^shape
/// failures after the up time t.
struct failure_trend {
  std::int64_t failures = 0;  ///< Those that bear on a trend.
  double laplace = 0;  ///< Standard normal without a trend; positive if failures grow denser.
  double laplace_p_value = 1;         ///< Two-sided.
  interval_estimate<double> shape{};  ///< Above 1 if failures grow denser.
  double scale = 0;                   ///< The up time in which the first failure is expected.
  double shape_p_value = 1;           ///< Two-sided, for a shape of 1.

  /// The fitted intensity, as the failure rate of a time-varying chain.
  [[nodiscard]] rate_function<double> intensity() const {
    return [power = shape.value, unit = scale](double t) {
      return power / unit * std::pow(t / unit, power - 1);
    };
  }
};

namespace detail::lives {

/// The up time of each unit at each of its failures, and in all.
struct failure_history {
  std::vector<double> failures;
  double end = 0;
};

/// Given their number, failures without a trend are uniform over a unit's up time. One that ends
/// the record is not (Crow, "Reliability analysis for complex, repairable systems").
template <std::same_as<double> T>
failure_trend trend_of(std::span<const operating_period<T>> periods, double confidence) {
  constexpr double most_tied_share = 0.2;
  const double risk = risk_of(confidence);
  std::map<std::string_view, failure_history> units;
  double tied = 0;
  for (const operating_period<T>& period : periods) {
    require_non_negative("a duration", period.duration);
    failure_history& unit = units[period.unit];
    if (period.state == operating_state::up) unit.end += period.duration;
    if (period.state != operating_state::repair || period.opens_window) continue;
    if (unit.end == (unit.failures.empty() ? 0 : unit.failures.back())) ++tied;
    if (unit.end > 0) unit.failures.push_back(unit.end);
  }
  double all = 0, free = 0, offset = 0, variance = 0, logarithms = 0, longest = 0;
  for (auto& [name, unit] : units) {
    all += static_cast<double>(unit.failures.size());
    longest = std::max(longest, unit.end);
    if (!unit.failures.empty() && unit.failures.back() == unit.end) unit.failures.pop_back();
    for (const double time : unit.failures) {
      ++free;
      offset += time - unit.end / 2;
      variance += unit.end * unit.end / 12;
      logarithms += std::log(unit.end / time);
    }
  }
  if (free < 2 || !(logarithms > 0))
    fail<invalid_argument>("a trend needs at least 2 failures with up time before and after them");
  if (tied > most_tied_share * all)
    fail<invalid_argument>("a trend needs the up time between failures, which ", tied,
                           " of them lack");
  failure_trend found{.failures = static_cast<std::int64_t>(free),
                      .laplace = offset / std::sqrt(variance)};
  found.laplace_p_value = std::erfc(std::abs(found.laplace) / std::sqrt(2.0));
  found.shape = {(units.size() == 1 ? all : free) / logarithms,
                 boost::math::gamma_p_inv(T(free), risk / 2) / logarithms,
                 boost::math::gamma_q_inv(T(free), risk / 2) / logarithms};
  found.shape_p_value = 2 * std::min(boost::math::gamma_p(T(free), logarithms),
                                     boost::math::gamma_q(T(free), logarithms));
  double exposure = 0;
  for (const auto& [name, unit] : units)
    exposure += std::pow(unit.end / longest, found.shape.value);
  found.scale = longest * std::pow(exposure / all, 1 / found.shape.value);
  return found;
}
ERGATIC_DETAIL_COMPILED(trend_of<double>);

}  // namespace detail::lives

/// Tests periods that are in the order of time within each unit. Time is a unit's up time since its
/// record began. @throws invalid_argument for too few failures, or a bad duration or confidence.
template <std::same_as<double> T = double>
failure_trend test_trend(std::type_identity_t<std::span<const operating_period<T>>> periods,
                         double confidence = 0.9) {
  return detail::lives::trend_of<T>(periods, confidence);
}

}  // namespace ergatic
