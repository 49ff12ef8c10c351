#pragma once

/// @file
/// Hardware, software and an operator in series. `systems/series.hpp` takes any components.
/// Each function throws `invalid_argument` for a bad rate or time.

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <ergatic/catalog/repairable_unit.hpp>
#include <string>

namespace ergatic {

/// The three parts of a human-machine system, all of which must work.
template <scalar T = double>
struct operator_series_rates {
  unit_rates<T> hardware{};  ///< λ₁ and μ₁.
  unit_rates<T> software{};  ///< λ₂ and μ₂.
  unit_rates<T> human{};     ///< λ₃ and μ₃, of the operator.
};

/// What the other parts do while one is repaired.
enum class series_regime : std::uint8_t {
  halting,      ///< They cannot fail: the star graph.
  independent,  ///< They fail and are repaired as ever: the product graph.
};

namespace detail {

template <scalar T>
std::array<unit_rates<T>, 3> checked_parts(const operator_series_rates<T>& rates) {
  return {checked(rates.hardware, "hardware."), checked(rates.software, "software."),
          checked(rates.human, "human.")};
}

}  // namespace detail

/// The chain that starts in `up`. Each down state is named after the parts that have failed:
/// `hardware`, `software`, `human` and, with independent parts, `hardware+software` and so on.
template <scalar T = double>
ctmc<T> operator_series_model(const operator_series_rates<T>& rates, series_regime regime) {
  constexpr std::array names = {"hardware", "software", "human"};
  const std::array parts = detail::checked_parts(rates);
  ctmc_builder<T> graph;
  std::array<state_index, 8> state_of{graph.up_state("up")};  // by the set of failed parts
  for (unsigned failed = 1; failed < state_of.size(); ++failed) {
    if (regime == series_regime::halting && !std::has_single_bit(failed)) continue;
    std::string name;
    for (unsigned i = 0; i < parts.size(); ++i) {
      if ((failed >> i & 1U) != 0) name += detail::message(name.empty() ? "" : "+", names[i]);
    }
    state_of[failed] = graph.down_state(name);
    for (unsigned i = 0; i < parts.size(); ++i) {
      if ((failed >> i & 1U) == 0) continue;
      graph.transition(state_of[failed ^ 1U << i], state_of[failed], parts[i].failure);
      graph.transition(state_of[failed], state_of[failed ^ 1U << i], parts[i].repair);
    }
  }
  return graph.build();
}

/// The stationary Kг: 1 / (1 + Σ λᵢ/μᵢ) when halting, and Π μᵢ/(λᵢ + μᵢ) when independent.
template <scalar T = double>
T operator_series_steady_availability(const operator_series_rates<T>& rates, series_regime regime) {
  const std::array parts = detail::checked_parts(rates);
  if (regime == series_regime::halting) {
    return detail::share_between_outages({parts[0], parts[1], parts[2]});
  }
  T product(1);
  for (const unit_rates<T>& part : parts) product *= unit_steady_availability(part);
  return product;
}

/// Kг(t) = Π Kгᵢ(t), for independent parts.
template <real_scalar T = double>
T operator_series_availability(const operator_series_rates<T>& rates,
                               const std::type_identity_t<T>& time) {
  T product(1);
  for (const unit_rates<T>& part : detail::checked_parts(rates)) {
    product *= unit_availability(part, time);
  }
  return product;
}

/// R(t) = exp(-t Σ λᵢ), in both regimes.
template <real_scalar T = double>
T operator_series_reliability(const operator_series_rates<T>& rates,
                              const std::type_identity_t<T>& time) {
  using std::exp;
  detail::require_non_negative("time", time);
  T exponent(0);
  for (const unit_rates<T>& part : detail::checked_parts(rates)) exponent -= part.failure * time;
  return exp(exponent);
}

}  // namespace ergatic
