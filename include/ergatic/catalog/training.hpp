#pragma once

/// @file
/// An ageing machine with an operator in training, after Boyko, Novitskiy and Bannyi (2013).
/// Each function throws `invalid_argument` for a rate or weight that is negative or not finite.

#include <ergatic/catalog/ageing.hpp>
#include <utility>
#include <vector>

namespace ergatic {

/// The rates of the training model, per unit of time. The two weights need not sum to 1.
template <scalar T = double>
struct training_rates {
  ageing_rates<T> ageing{};  ///< The rates of the ageing model, which this one extends.
  T tiring_weight{};         ///< h: the operator tires at the rate hλ″₀.
  T improving_weight{};      ///< t: the operator improves at the rate tλ″₀.
  T improved_failure{};      ///< λ₂, from `improved` to `failed`.
};

namespace detail {

template <scalar T>
const training_rates<T>& checked(const training_rates<T>& rates) {
  checked(rates.ageing);
  require_non_negative("tiring_weight", rates.tiring_weight);
  require_non_negative("improving_weight", rates.improving_weight);
  require_non_negative("improved_failure", rates.improved_failure);
  return rates;
}

/// The numerators of the transforms of a chain that goes from sound to failed by one of several
/// detours, and back by repair. The probabilities sum to 1, which gives their denominator.
template <polynomial_coefficient T>
struct detour_weights {
  polynomial<T> sound{T(1)};
  polynomial<T> failed;
  std::vector<polynomial<T>> detours;

  /// From the rates into and out of each detour.
  detour_weights(const std::vector<std::pair<T, T>>& rates, const T& repair) {
    for (const auto& [in, out] : rates) {
      const polynomial<T> leaving{out, T(1)};
      for (polynomial<T>& earlier : detours) earlier = earlier * leaving;
      detours.push_back(in * sound);
      failed = failed * leaving + out * detours.back();
      sound = sound * leaving;
    }
    const polynomial<T> repairing{repair, T(1)};
    for (polynomial<T>& detour : detours) detour = detour * repairing;
    sound = sound * repairing;
  }

  [[nodiscard]] polynomial<T> denominator() const {
    polynomial<T> total = sound + failed;
    for (const polynomial<T>& detour : detours) total = total + detour;
    return total * polynomial<T>{T(0), T(1)};
  }
};

}  // namespace detail

/// The chain of the states `sound` (0), `ageing` (0′), `tiring` (0″), `failed` (1) and `improved`
/// (1″), which starts sound. `improved` is an intermediate state.
template <scalar T = double>
ctmc<T> training_model(const training_rates<T>& rates,
                       intermediate_states intermediate = intermediate_states::down) {
  ageing_rates<T> weighted = detail::checked(rates).ageing;
  weighted.operator_tiring *= rates.tiring_weight;
  ctmc_builder<T> graph = detail::ageing_graph(weighted, intermediate);
  const state_index improved = graph.state("improved", intermediate == intermediate_states::up);
  graph.transition("sound", improved, T(rates.improving_weight * rates.ageing.operator_tiring));
  graph.transition(improved, "failed", rates.improved_failure);
  return graph.build();
}

/// The Laplace transforms of the five probabilities, in the model's order, over one denominator.
template <scalar T = double>
std::vector<rational_function<T>> training_transforms(const training_rates<T>& rates) {
  const ageing_rates<T>& base = detail::checked(rates).ageing;
  const detail::detour_weights<T> weights(
      {{base.machine_ageing, base.machine_failure},
       {T(rates.tiring_weight * base.operator_tiring), base.operator_failure},
       {T(rates.improving_weight * base.operator_tiring), rates.improved_failure}},
      base.repair);
  const polynomial<T> denominator = weights.denominator();
  return {{weights.sound, denominator},
          {weights.detours[0], denominator},
          {weights.detours[1], denominator},
          {weights.failed, denominator},
          {weights.detours[2], denominator}};
}

/// The limits of the five probabilities: their Laplace-Carson images at 0.
/// @throws invalid_argument if zero rates make that 0/0.
template <scalar T = double>
vector_of<T> training_steady_probabilities(const training_rates<T>& rates) {
  vector_of<T> limits(5);
  T* next = limits.data();
  for (const rational_function<T>& transform : training_transforms(rates)) {
    const T constant = transform.denominator()[1];
    *next++ = transform.numerator()[0] / detail::stationary_divisor(constant);
  }
  return limits;
}

}  // namespace ergatic
