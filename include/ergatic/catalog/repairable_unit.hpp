#pragma once

/// @file
/// One unit with constant rates of failure and repair, and one that also has planned maintenance.
/// Each function throws `invalid_argument` for a bad rate, time or probability.

#include <cmath>
#include <ergatic/model/ctmc.hpp>
#include <string_view>
#include <type_traits>

namespace ergatic {

/// The rates of one unit, per unit of time.
template <scalar T = double>
struct unit_rates {
  T failure{};  ///< λ = 1/T, from `up` to `repair`.
  T repair{};   ///< μ = 1/τ, from `repair` to `up`.
};

/// The rates of a unit that is also taken out of use for planned maintenance.
template <scalar T = double>
struct maintained_unit_rates {
  unit_rates<T> unit{};   ///< Its failures and repairs. It does not fail during maintenance.
  T maintenance_start{};  ///< From `up` to `maintenance`: 1 / the mean up-time between two.
  T maintenance_end{};    ///< From `maintenance` to `up`: 1 / the mean length of one.
};

namespace detail {

template <scalar T>
const unit_rates<T>& checked(const unit_rates<T>& rates, std::string_view prefix = {}) {
  require_non_negative(message(prefix, "failure"), rates.failure);
  require_non_negative(message(prefix, "repair"), rates.repair);
  return rates;
}

template <scalar T>
const maintained_unit_rates<T>& checked(const maintained_unit_rates<T>& rates) {
  checked(rates.unit);
  require_non_negative("maintenance_start", rates.maintenance_start);
  require_non_negative("maintenance_end", rates.maintenance_end);
  return rates;
}

template <scalar T>
ctmc_builder<T> unit_graph(const unit_rates<T>& rates) {
  ctmc_builder<T> graph;
  const state_index up = graph.up_state("up");
  const state_index repair = graph.down_state("repair");
  graph.transition(up, repair, rates.failure);
  graph.transition(repair, up, rates.repair);
  return graph;
}

/// 1 / (1 + Σ λᵢ/μᵢ): the long-run share of time up, with outages that exclude one another.
template <scalar T>
T share_between_outages(std::initializer_list<unit_rates<T>> outages) {
  T sum(1);
  for (const auto& [begin, end] : outages) {
    if (T(0) < end) {
      sum += begin / end;
    } else if (T(0) < begin) {
      return T(0);
    }
  }
  return T(T(1) / sum);
}

}  // namespace detail

/// The chain of the states `up` and `repair`, which starts up with probability p.
template <scalar T = double>
ctmc<T> unit_model(const unit_rates<T>& rates, const std::type_identity_t<T>& initially_up = T(1)) {
  detail::require_probability("initially_up", initially_up);
  ctmc_builder<T> graph = detail::unit_graph(detail::checked(rates));
  graph.initial("up", initially_up);
  graph.initial("repair", T(T(1) - initially_up));
  return graph.build();
}

/// The stationary K = μ/(λ + μ) = T/(T + τ). It is 1 for a unit that never fails.
template <scalar T = double>
T unit_steady_availability(const unit_rates<T>& rates) {
  return detail::share_between_outages({detail::checked(rates)});
}

/// Kг(t) = K + (p - K)·exp(-(λ + μ)t), summed in a form that does not cancel.
template <real_scalar T = double>
T unit_availability(const unit_rates<T>& rates, const std::type_identity_t<T>& time,
                    const std::type_identity_t<T>& initially_up = T(1)) {
  using std::exp;
  using std::tanh;
  const T limit = unit_steady_availability(rates);
  detail::require_non_negative("time", time);
  detail::require_probability("initially_up", initially_up);
  const T exponent = rates.failure * time + rates.repair * time;
  const T left = exp(T(-exponent));
  // 1 - exp(-x) without expm1, which not every scalar has.
  const T gone = tanh(T(exponent / T(2))) * (T(1) + left);
  return T(initially_up * left + limit * gone);
}

/// The operational readiness K·exp(-λt₀): up at a random moment, and for a mission after it.
template <real_scalar T = double>
T unit_operational_readiness(const unit_rates<T>& rates, const std::type_identity_t<T>& time) {
  using std::exp;
  detail::require_non_negative("time", time);
  return T(unit_steady_availability(rates) * exp(T(-rates.failure * time)));
}

/// The chain of the states `up`, `repair` and `maintenance`. Its availability is Kтв(t).
template <scalar T = double>
ctmc<T> maintained_unit_model(const maintained_unit_rates<T>& rates) {
  ctmc_builder<T> graph = detail::unit_graph(detail::checked(rates).unit);
  const state_index maintenance = graph.down_state("maintenance");
  graph.transition("up", maintenance, rates.maintenance_start);
  graph.transition(maintenance, "up", rates.maintenance_end);
  return graph.build();
}

/// Kтв: the long-run share of time that is spent neither in repair nor in maintenance.
template <scalar T = double>
T technical_utilisation(const maintained_unit_rates<T>& rates) {
  return detail::share_between_outages<T>(
      {detail::checked(rates).unit, {rates.maintenance_start, rates.maintenance_end}});
}

}  // namespace ergatic
