#pragma once

/// @file
/// Rewards that are earned by taking a transition, such as the cost of each failure.

#include <concepts>
#include <ergatic/model/state.hpp>
#include <map>
#include <string>
#include <vector>

namespace ergatic {

/// What one transition earns each time that it is taken. While the chain is in `from`, that is
/// `rate * value` per unit of time. It has a rate of its own, because a chain adds up repeated
/// edges and keeps no self-loops, while each of those may earn something else.
template <scalar T = double, class Rate = T>
struct transition_reward {
  state_index from = 0;  ///< The state that is left.
  state_index to = 0;    ///< The state that is entered; `from` again for a self-loop.
  Rate rate{};           ///< The transition's rate, or its probability in a `dtmc`.
  T value{};             ///< Of either sign.

  /// For constant rates.
  bool operator==(const transition_reward& other) const requires std::same_as<Rate, T> {
    return from == other.from && to == other.to && rate == other.rate && value == other.value;
  }
};

/// The transitions that earn a reward. Those between the same states add.
template <scalar T = double, class Rate = T>
using transition_reward_list = std::vector<transition_reward<T, Rate>>;

/// What a transition earns of each named reward, as in `{{"cost", 5000}, {"spares", 1}}`.
/// The empty name stands for the model's own reward.
template <scalar T = double>
using reward_values = std::map<std::string, T>;

/// Transition rewards for a large chain, without an entry for each edge: `per_state` is the sum of
/// rate times reward over the transitions out of each state. Each sum becomes a self-loop at the
/// rate 1, which leaves every expected value as it is.
template <scalar T>
transition_reward_list<T> transition_rewards_by_state(const vector_of<T>& per_state) {
  transition_reward_list<T> loops;
  for (state_index i = 0; i < per_state.size(); ++i) {
    if (!detail::is_zero(per_state[i])) loops.push_back({i, i, T(1), per_state[i]});
  }
  return loops;
}

}  // namespace ergatic
