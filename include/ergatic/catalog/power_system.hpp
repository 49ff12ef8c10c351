#pragma once

/// @file
/// A power system in discrete time, whose repairs can be controlled, after Al-Azawi (2014).

#include <array>
#include <ergatic/model/controlled_dtmc.hpp>

namespace ergatic {

/// The range within which a probability may be chosen. Equal bounds fix it.
template <real_scalar T = double>
struct probability_bounds {
  T lower{};  ///< The least value.
  T upper{};  ///< The greatest value.
};

/// The costs and probabilities of the power system, per step. A state stays with what is left over.
template <real_scalar T = double>
struct power_system_parameters {
  std::array<T, 4> costs{};  ///< C₀ to C₃, of `sound`, `minor`, `serious` and `accident`.
  T sound_to_minor{};        ///< p₀₁.
  T sound_to_serious{};      ///< p₀₂.
  T sound_to_accident{};     ///< p₀₃.
  T minor_to_serious{};      ///< p₁₂.
  T minor_to_accident{};     ///< p₁₃.
  T serious_to_accident{};   ///< p₂₃.
  probability_bounds<T> minor_to_sound{};       ///< p₁₀, the first control.
  probability_bounds<T> serious_to_minor{};     ///< p₂₁, the second.
  probability_bounds<T> accident_to_sound{};    ///< p₃₀, the third.
  probability_bounds<T> accident_to_serious{};  ///< p₃₂, the fourth.
};

/// The model for `minimise_cost`. It starts sound, and only `accident` is down. Its `chain()` has
/// every control at its lower bound.
/// @throws invalid_model naming the edge or state whose probabilities, bounds or cost are at fault.
template <real_scalar T = double>
controlled_dtmc<T> power_system_model(const power_system_parameters<T>& parameters) {
  dtmc_builder<T> graph;
  const state_index sound = graph.up_state("sound");
  const state_index minor = graph.up_state("minor");
  const state_index serious = graph.up_state("serious");
  const state_index accident = graph.down_state("accident");
  for (std::size_t i = 0; i < parameters.costs.size(); ++i) graph.reward(i, parameters.costs[i]);
  graph.transition(sound, minor, parameters.sound_to_minor);
  graph.transition(sound, serious, parameters.sound_to_serious);
  graph.transition(sound, accident, parameters.sound_to_accident);
  graph.transition(minor, serious, parameters.minor_to_serious);
  graph.transition(minor, accident, parameters.minor_to_accident);
  graph.transition(serious, accident, parameters.serious_to_accident);
  std::vector<probability_control<T>> controls;
  const auto control = [&](state_index from, state_index to, const probability_bounds<T>& bounds) {
    graph.transition(from, to, bounds.lower);
    controls.push_back({from, to, bounds.lower, bounds.upper});
  };
  control(minor, sound, parameters.minor_to_sound);
  control(serious, minor, parameters.serious_to_minor);
  control(accident, sound, parameters.accident_to_sound);
  control(accident, serious, parameters.accident_to_serious);
  return {graph.build(), std::move(controls)};
}

}  // namespace ergatic
