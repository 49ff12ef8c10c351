#pragma once

/// @file
/// An ageing machine with a tiring operator, after Novitskiy and Ruzhylo.
/// Each function throws `invalid_argument` for a rate that is negative or not finite.

#include <cstdint>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/numeric/cardano.hpp>
#include <ergatic/numeric/rational_function.hpp>

namespace ergatic {

/// The rates of the ageing model, per unit of time.
template <scalar T = double>
struct ageing_rates {
  T machine_ageing{};    ///< λ′₀, from `sound` to `ageing`.
  T operator_tiring{};   ///< λ″₀, from `sound` to `tiring`.
  T machine_failure{};   ///< λ′₁, from `ageing` to `failed`.
  T operator_failure{};  ///< λ″₁, from `tiring` to `failed`.
  T repair{};            ///< μ, from `failed` to `sound`.
};

/// How the states between `sound` and `failed` count. The papers count them as down.
enum class intermediate_states : std::uint8_t { down, up };

namespace detail {

template <scalar T>
const ageing_rates<T>& checked(const ageing_rates<T>& rates) {
  require_non_negative("machine_ageing", rates.machine_ageing);
  require_non_negative("operator_tiring", rates.operator_tiring);
  require_non_negative("machine_failure", rates.machine_failure);
  require_non_negative("operator_failure", rates.operator_failure);
  require_non_negative("repair", rates.repair);
  return rates;
}

template <scalar T>
ctmc_builder<T> ageing_graph(const ageing_rates<T>& rates, intermediate_states intermediate) {
  ctmc_builder<T> graph;
  const state_index sound = graph.up_state("sound");
  const state_index ageing = graph.state("ageing", intermediate == intermediate_states::up);
  const state_index tiring = graph.state("tiring", intermediate == intermediate_states::up);
  const state_index failed = graph.down_state("failed");
  graph.transition(sound, ageing, rates.machine_ageing);
  graph.transition(sound, tiring, rates.operator_tiring);
  graph.transition(ageing, failed, rates.machine_failure);
  graph.transition(tiring, failed, rates.operator_failure);
  graph.transition(failed, sound, rates.repair);
  return graph;
}

/// The constant term of the denominator, which the stationary formulas divide by.
template <scalar T>
const T& stationary_divisor(const T& gamma) {
  if (!(T(0) < gamma)) {
    fail<invalid_argument>(
        "the stationary formula is 0/0 when zero rates leave more than one state with no way on; "
        "solve the model itself");
  }
  return gamma;
}

}  // namespace detail

/// The chain of the states `sound` (0), `ageing` (0′), `tiring` (0″) and `failed` (1), which starts
/// sound.
template <scalar T = double>
ctmc<T> ageing_model(const ageing_rates<T>& rates,
                     intermediate_states intermediate = intermediate_states::down) {
  return detail::ageing_graph(detail::checked(rates), intermediate).build();
}

/// The cubic s³ + αs² + βs + γ whose roots are the exponents of Kг(t).
template <scalar T = double>
cubic<T> ageing_cubic(const ageing_rates<T>& rates) {
  const auto& [ageing, tiring, machine, human, mu] = detail::checked(rates);
  const T wear = ageing + tiring;
  const T failure = machine + human;
  return {.alpha = T(wear + failure + mu),
          .beta = T(machine * human + wear * failure + mu * (wear + failure)),
          .gamma = T(mu * (ageing * human + tiring * machine) + machine * human * (mu + wear))};
}

/// The Laplace transform of the sound state's probability, by Cramer's rule:
/// (s + μ)(s + λ′₁)(s + λ″₁) / (s·(s³ + αs² + βs + γ)).
template <scalar T = double>
rational_function<T> ageing_transform(const ageing_rates<T>& rates) {
  const auto s_plus = [](const T& rate) { return polynomial<T>{rate, T(1)}; };
  return {s_plus(rates.repair) * s_plus(rates.machine_failure) * s_plus(rates.operator_failure),
          s_plus(T(0)) * ageing_cubic(rates).as_polynomial()};
}

/// The Laplace-Carson image of the sound state's probability: s times the transform.
template <scalar T = double>
rational_function<T> ageing_image(const ageing_rates<T>& rates) {
  return laplace_carson(ageing_transform(rates));
}

/// The stationary Kг = A₀ = μλ′₁λ″₁/γ. @throws invalid_argument if γ is 0.
template <scalar T = double>
T ageing_steady_availability(const ageing_rates<T>& rates) {
  const T gamma = ageing_cubic(rates).gamma;
  return T(rates.repair * rates.machine_failure * rates.operator_failure /
           detail::stationary_divisor(gamma));
}

}  // namespace ergatic
