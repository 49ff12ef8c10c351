#pragma once

/// @file
/// A model's reward as the two vectors that the solvers take, neither of them negative.

#include <ergatic/model/detail/transition_reward_lists.hpp>
#include <ergatic/model/state.hpp>

namespace ergatic::detail {

/// What each state gains and loses per unit of time.
template <state_model Model>
struct split_reward {
  state_vector<Model> gain;
  state_vector<Model> loss;
  bool any_loss = false;

  /// With `of_transitions`, it holds what the transitions at constant rates earn too.
  /// @throws invalid_model if a sum overflows; invalid_argument if a reward has yet to be chosen.
  split_reward(const Model& model, bool of_transitions)
      : gain(zeros<T, Model::fixed_size>(model.size())), loss(gain) {
    for (state_index i = 0; i < model.size(); ++i) add(i, T(1), model.reward()[i]);
    if constexpr (lists_transition_rewards<Model>) {
      model.require_chosen_reward();
      if (!of_transitions || model.transition_rewards().empty()) return;
      for (const auto& earned : model.transition_rewards()) {
        if (has_constant_rate(earned)) add(earned.from, rate_factor(earned), earned.value);
      }
      require_finite_reward(model, gain);
      require_finite_reward(model, loss);
    }
  }

 private:
  using T = typename Model::scalar_type;

  void add(state_index state, const T& rate, const T& value) {
    if (value < T(0)) {
      loss[state] -= T(rate * value);
      any_loss = true;
    } else {
      gain[state] += T(rate * value);
    }
  }
};

}  // namespace ergatic::detail
