#pragma once

/// @file
/// Collects, checks and orders the transition rewards of a model.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/model/transition_reward.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The transition rewards of a model that is being built.
template <scalar T, class Rate = T>
struct transition_reward_draft {
  transition_reward_list<T, Rate> own{};
  std::map<std::string, transition_reward_list<T, Rate>> named{};

  void add(state_index from, state_index to, const Rate& rate, const reward_values<T>& values) {
    for (const auto& [name, value] : values) {
      (name.empty() ? own : named[name]).push_back({from, to, rate, value});
    }
  }
};

/// A model that may have transition rewards. A fixed-size chain has none.
template <class Model>
concept lists_transition_rewards = requires(const Model& model) {
  model.transition_rewards();
};

/// The rate, or the constant by which its function of time is multiplied.
template <scalar T, class Rate>
const T& rate_factor(const transition_reward<T, Rate>& earned) {
  if constexpr (std::same_as<Rate, T>) {
    return earned.rate;
  } else {
    return earned.rate.factor();
  }
}

template <scalar T, class Rate>
bool has_constant_rate(const transition_reward<T, Rate>& earned) {
  if constexpr (std::same_as<Rate, T>) {
    return true;
  } else {
    return earned.rate.is_constant();
  }
}

/// The rate that a transition has when the whole of its edge goes from `before` to `after`.
template <scalar T, class Rate>
Rate share_of_edge(const transition_reward<T>& earned, const T& before, const Rate& after) {
  return is_zero(T(earned.rate - before)) ? after : Rate(T(earned.rate / before) * after);
}

/// The rewards that earn something, in order of `from` and then of `to`. `edges` is their chain.
/// @throws invalid_model for a transition that the chain lacks, a bad rate or a bad value.
template <state_model States, scalar T, class Rate>
transition_reward_list<T, Rate> checked_rewards(const States& states, const digraph& edges,
                                                transition_reward_list<T, Rate> rewards) {
  std::vector<std::tuple<node, node, std::size_t>> order;
  for (std::size_t k = 0; k < rewards.size(); ++k) {
    const transition_reward<T, Rate>& earned = rewards[k];
    for (const state_index state : {earned.from, earned.to}) {
      if (state < 0 || state >= states.size()) {
        throw invalid_model(unknown_state_fault(state, states.size()));
      }
    }
    const T& rate = rate_factor(earned);
    if (!is_finite_non_negative(rate)) {
      throw invalid_model(rate_fault(states.name(earned.from), states.name(earned.to), rate));
    }
    const auto subject = [&] {
      return message("the reward of '", states.name(earned.from), "' -> '", states.name(earned.to));
    };
    if (!is_finite(earned.value)) {
      fail<invalid_model>(subject(), "' must be finite, but is ", earned.value);
    }
    if (is_zero(rate) || is_zero(earned.value)) continue;
    const auto from = static_cast<node>(earned.from);
    const auto to = static_cast<node>(earned.to);
    const auto targets = edges.successors(from);
    if (from != to && !std::binary_search(targets.begin(), targets.end(), to)) {
      fail<invalid_model>(subject(), "' belongs to no transition of the model");
    }
    order.emplace_back(from, to, k);
  }
  if (!std::is_sorted(order.begin(), order.end())) std::sort(order.begin(), order.end());
  transition_reward_list<T, Rate> ordered;
  ordered.reserve(order.size());
  for (const auto& entry : order) ordered.push_back(std::move(rewards[std::get<2>(entry)]));
  return ordered;
}

}  // namespace ergatic::detail
