#pragma once

#include <concepts>
#include <cstddef>
#include <ergatic/core/options.hpp>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {

/// A type that can be a state: copyable, and either hashable with `==` or ordered with `<`.
/// Integers, `std::hash` types, structs without padding, and ranges and tuples of these are hashed;
/// any other struct needs only `auto operator<=>(const S&) const = default;`, and is slower.
template <class State>
concept explorable = std::copyable<State> &&
    (detail::hashable<State> || std::totally_ordered<State>);

/// Takes the edges out of one state: call it as `go(next_state, rate)`.
template <explorable State, scalar T = double>
class successor_list {
 public:
  /// Repeated edges add; a self-loop or a zero rate changes nothing.
  void operator()(State next, const T& rate) {
    if (!detail::is_zero(rate)) edges_.emplace_back(std::move(next), rate);
  }

  /// The same, for an edge that earns a reward each time that it is taken. A self-loop earns too.
  void operator()(State next, const T& rate, const T& reward) {
    if (detail::is_zero(rate)) return;
    if (!detail::is_zero(reward)) rewards_.emplace_back(edges_.size(), reward);
    edges_.emplace_back(std::move(next), rate);
  }

  /// @cond
  std::vector<std::pair<State, T>>& edges() { return edges_; }
  /// Each with its place in `edges()`.
  std::vector<std::pair<std::size_t, T>>& rewards() { return rewards_; }
  /// @endcond

 private:
  std::vector<std::pair<State, T>> edges_;
  std::vector<std::pair<std::size_t, T>> rewards_;
};

/// A chain told by rules over the user's own state type. `start`, `transitions` and `up` are
/// needed.
template <explorable State, scalar T = double>
struct state_rules {
  /// The initial state, which gets index 0.
  State start{};
  /// Lists the edges out of a state.
  std::function<void(const State&, successor_list<State, T>&)> transitions{};
  /// Whether the system works in a state.
  std::function<bool(const State&)> up{};
  /// A distinct name for each state. Leave it out for large chains.
  std::function<std::string(const State&)> name{};
  /// What a state earns per unit of time.
  std::function<T(const State&)> reward{};
  /// Named sets of states.
  std::map<std::string, std::function<bool(const State&)>> labels{};
  /// More states than this are refused, so that endless rules end in an error.
  state_index max_states = 20'000'000;
  /// Hears how far the exploration is, and can cancel it.
  progress_callback on_progress{};
};

/// An explored chain, and the user's state behind each of its indices.
template <explorable State, scalar T = double>
struct explored {
  ctmc<T> model;
  std::vector<State> states;
};

namespace detail {

template <explorable State, scalar T>
state_table<T> describe(const state_rules<State, T>& rules, const std::vector<State>& states) {
  const auto members = [&](const std::function<bool(const State&)>& holds) {
    std::vector<bool> marks(states.size());
    for (std::size_t i = 0; i < states.size(); ++i) marks[i] = holds(states[i]);
    return marks;
  };
  state_table<T> table{.up = members(rules.up)};
  for (const auto& [label, holds] : rules.labels) {
    if (!holds) fail<invalid_argument>("label '", label, "' has no function");
    table.labels[label] = members(holds);
  }
  if (rules.name) {
    for (const State& state : states) table.names.push_back(rules.name(state));
  }
  if (rules.reward) {
    table.reward.resize(std::ssize(states));
    for (node i = 0; i < states.size(); ++i) table.reward[i] = rules.reward(states[i]);
  }
  return table;
}

}  // namespace detail

/// Like `explore`, and also returns the states.
template <explorable State, scalar T>
explored<State, T> explore_with_states(const state_rules<State, T>& rules) {
  if (!rules.transitions) detail::fail<invalid_argument>("the rules have no transitions function");
  if (!rules.up) detail::fail<invalid_argument>("the rules have no up function");
  detail::state_numbering<State> seen;
  const auto name = [&](detail::node i) {
    return rules.name ? rules.name(seen[i]) : detail::message(i);
  };
  seen.number(rules.start);
  detail::sparse_rows<T> rates;
  successor_list<State, T> go;
  std::vector<std::pair<detail::node, T>> row;
  detail::transition_reward_draft<T> earned;
  for (detail::node i = 0; i < seen.size(); ++i) {
    rules.transitions(seen[i], go);
    for (auto& [next, rate] : go.edges()) {
      const detail::node j = seen.number(std::move(next));
      if (!detail::is_finite_non_negative(rate)) {
        throw invalid_model(detail::rate_fault(name(i), name(j), rate));
      }
      row.emplace_back(j, rate);
    }
    for (const auto& [edge, reward] : go.rewards()) {
      earned.own.push_back({i, row[edge].first, row[edge].second, reward});
    }
    go.edges().clear();
    go.rewards().clear();
    rates.end_row(row);
    if (seen.size() > rules.max_states) {
      detail::fail<invalid_model>("the rules reach more than ", rules.max_states,
                                  " states; bound the state space or raise max_states");
    }
    if ((i + 1) % 16384 == 0) {
      detail::notify(rules.on_progress, "exploration", static_cast<double>(i) / seen.size());
    }
  }
  std::vector<State> states = std::move(seen).release();
  state_space<T> space(detail::describe(rules, states));
  return {ctmc<T>(std::move(rates), std::move(space)).with_transition_rewards(std::move(earned)),
          std::move(states)};
}

/// The chain of every state that the rules reach from their start, numbered breadth first.
/// @throws invalid_model for a bad rate, a duplicate name or more than `max_states` states.
template <explorable State, scalar T>
ctmc<T> explore(const state_rules<State, T>& rules) {
  return explore_with_states(rules).model;
}

}  // namespace ergatic
