#pragma once

/// @file
/// Turns the rewards of transitions whose rates vary with time into a count of failures.
///
/// State i earns r(i, t) = Σ rate(t) × value per unit of time, and the solvers take only rewards
/// that are constant. So the chain is doubled into an up copy and a down copy, which start with
/// equal probability, and each state swaps with its twin at the rate r(i, t) / c. By symmetry
/// either twin has the probability p(i, t) / 2. Hence failures come at the rate
///
///     Σ p(i, t) r(i, t) / 2c,
///
/// and 2c times their number is the reward. The constant c is the largest value, so that no swap
/// is faster than the transition that it stands for.

#include <algorithm>
#include <ergatic/model/state_space.hpp>
#include <optional>
#include <string>
#include <utility>

namespace ergatic::detail {

template <class Model>
struct reward_counter {
  Model chain;
  typename Model::scalar_type worth;  ///< Of one failure.
};

template <class Model>
state_space<typename Model::scalar_type> twin_states(const Model& model) {
  using T = typename Model::scalar_type;
  std::size_t longest = 0;
  for (state_index i = 0; i < model.size(); ++i) longest = std::max(longest, model.name(i).size());
  std::string twin_mark = " (again)";
  twin_mark.resize(std::max(longest, twin_mark.size()) + 1, ' ');  // longer than any state's name
  state_table<T> table{.initial = zeros<T>(2 * model.size())};
  for (const bool up : {true, false}) {
    for (state_index i = 0; i < model.size(); ++i) {
      table.initial[std::ssize(table.up)] = model.initial()[i] / 2;
      table.up.push_back(up);
      table.names.push_back(model.name(i) + (up ? "" : twin_mark));
    }
  }
  return state_space<T>(std::move(table));
}

/// The counter of the gains, or of the losses, of a `time_varying_ctmc`; nothing if it has none at
/// a rate that varies.
template <class Model>
std::optional<reward_counter<Model>> count_varying_rewards(const Model& model, bool losses) {
  using T = typename Model::scalar_type;
  auto counted = model.transition_rewards();
  std::erase_if(counted, [&](const auto& earned) {
    return has_constant_rate(earned) || (earned.value < T(0)) != losses;
  });
  if (counted.empty()) return std::nullopt;
  T largest(0);
  for (auto& earned : counted) {
    if (losses) earned.value = T(0) - earned.value;
    if (largest < earned.value) largest = T(primal(earned.value));
  }
  if (largest == T(0)) largest = T(1);  // values of zero that have derivatives
  const auto twin = static_cast<node>(model.size());
  typename Model::edge_list edges = model.rates().edges();
  for (const auto& edge : model.rates().edges()) {
    edges.push_back({edge.from + twin, edge.to + twin, edge.weight});
  }
  for (const auto& earned : counted) {
    const auto state = static_cast<node>(earned.from);
    const auto swap = T(earned.value / largest) * earned.rate;
    edges.push_back({state, state + twin, swap});
    edges.push_back({state + twin, state, swap});
  }
  return reward_counter<Model>{Model(twin_states(model), std::move(edges), model.breakpoints()),
                               T(largest + largest)};
}

}  // namespace ergatic::detail
