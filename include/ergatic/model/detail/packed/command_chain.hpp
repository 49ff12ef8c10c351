#pragma once

/// @file
/// The chain of a `command_model`, written row by row as its states are explored.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/model/detail/packed/command_model.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#ifndef ERGATIC_COMPILED
#include <ergatic/model/detail/packed/explorer.hpp>
#endif

namespace ergatic::detail::packed {

/// The labels that every such chain has: its starts, and the states without any move.
inline constexpr std::string_view start_label = "init";
inline constexpr std::string_view deadlock_label = "deadlock";

template <scalar T>
struct command_chain {
  /// Its starts are equally likely. Its rewards are all named ones.
  ctmc<T> chain;
  std::shared_ptr<const packed_states> states;
  /// The rate of the self-loops, which the chain leaves out, for each state that has any.
  std::vector<std::pair<node, T>> loops;
};

/// Gives a rate or a reward in the scalar `T`, from the values of the variables.
template <scalar T>
using value_reader = std::function<T(expression_id, const double*)>;

/// The arguments of its constructor must outlive it.
template <scalar T>
class chain_writer {
 public:
  chain_writer(const command_model& model, const value_reader<T>& read)
      : model_(model), read_(read), labels_(model.labels.size()), rewards_(model.rewards.size()) {}

  /// Returns the bytes that are held.
  std::size_t add(const expanded_state& state) {
    const double* const values = state.values.data();
    starts_ += state.is_start ? 1 : 0;
    deadlocks_.push_back(state.moves.empty());
    up_.push_back(model_.up == none || model_.expressions.holds(model_.up, values));
    for (std::size_t k = 0; k < labels_.size(); ++k) {
      labels_[k].push_back(model_.expressions.holds(model_.labels[k].second, values));
    }
    move_rates_.clear();
    for (const state_move& move : state.moves) {
      move_rates_.push_back(rate_of(state, move));
      if (is_zero(move_rates_.back())) continue;  // a product has underflowed
      if (move.target != state.index) {
        row_.emplace_back(move.target, move_rates_.back());
        continue;
      }
      if (loops_.empty() || loops_.back().first != state.index) loops_.emplace_back(state.index, 0);
      loops_.back().second += move_rates_.back();
    }
    rows_.end_row(row_);
    std::size_t bytes = rows_.target.size() * (sizeof(node) + sizeof(T));
    for (std::size_t k = 0; k < rewards_.size(); ++k) {
      earn(state, model_.rewards[k], rewards_[k]);
      bytes += rewards_[k].of_states.size() * sizeof(T) +
               rewards_[k].of_moves.size() * sizeof(transition_reward<T>);
    }
    return bytes + up_.size() * labels_.size() / 8;
  }

  /// States are numbered by their variables, as in PRISM. Neighbouring rows then differ by a shift,
  /// which `diagonal_matrix` turns into speed.
  command_chain<T> finish(packed_states explored) && {
    const state_index size = explored.size();
    const std::vector<node> order = explored.sort();
    const std::vector<node> place = places_in(order, explored.size());
    const auto sorted = [&](const std::vector<bool>& marks) {
      std::vector<bool> made(marks.size());
      for (node k = 0; k < made.size(); ++k) made[k] = marks[order[k]];
      return made;
    };
    rows_ = renumber(rows_, order, place, explored.size());
    for (auto& loop : loops_) loop.first = place[loop.first];
    std::sort(loops_.begin(), loops_.end(),
              [](const auto& a, const auto& b) { return a.first < b.first; });
    state_table<T> table{.up = sorted(up_), .initial = zeros<T>(size)};
    std::vector<bool>& starts = table.labels[std::string(start_label)];
    starts.resize(explored.size(), false);
    for (node i = 0; i < starts_; ++i) {
      starts[place[i]] = true;
      table.initial[place[i]] = T(1) / T(starts_);
    }
    table.labels[std::string(deadlock_label)] = sorted(deadlocks_);
    for (std::size_t k = 0; k < labels_.size(); ++k) {
      table.labels[model_.labels[k].first] = sorted(labels_[k]);
    }
    transition_reward_draft<T> of_moves;
    for (std::size_t k = 0; k < rewards_.size(); ++k) {
      earnings taken = std::move(rewards_[k]);
      vector_of<T>& values = table.named_rewards[model_.rewards[k].name];
      values.resize(size);
      for (node i = 0; i < order.size(); ++i) values[i] = taken.of_states[order[i]];
      for (transition_reward<T>& move : taken.of_moves) {
        move.from = place[static_cast<node>(move.from)];
        move.to = place[static_cast<node>(move.to)];
      }
      of_moves.named[model_.rewards[k].name] = std::move(taken.of_moves);
    }
    const auto states = std::make_shared<const packed_states>(std::move(explored));
    state_space<T> space(std::move(table),
                         [states](state_index i) { return states->name(static_cast<node>(i)); });
    return {
        ctmc<T>(std::move(rows_), std::move(space)).with_transition_rewards(std::move(of_moves)),
        states, std::move(loops_)};
  }

 private:
  /// Past this many entries of a reward, each further state gets one entry for all its moves, as
  /// `transition_rewards_by_state` makes them. No expected value changes by that.
  static constexpr std::size_t most_listed_moves = 1'000'000;

  struct earnings {
    std::vector<T> of_states;
    transition_reward_list<T> of_moves;
  };

  [[nodiscard]] T value_of(expression_id id, const expanded_state& state) const {
    if constexpr (std::same_as<T, double>) {
      return model_.expressions.value(id, state.values.data());
    } else {
      return read_(id, state.values.data());
    }
  }

  [[nodiscard]] T rate_of(const expanded_state& state, const state_move& move) const {
    if constexpr (std::same_as<T, double>) {
      return move.rate;
    } else {
      T rate(1);
      for (auto k = move.first_factor; k < move.end_factor; ++k) {
        rate *= value_of(state.factors[k], state);
      }
      return rate;
    }
  }

  void earn(const expanded_state& state, const reward_structure& reward, earnings& earned) {
    earned.of_states.emplace_back(0);
    move_values_.assign(state.moves.size(), T(0));
    for (const reward_item& item : reward.items) {
      const auto matches = [&](const state_move& move) { return move.action == item.action; };
      if (item.action != none && std::none_of(state.moves.begin(), state.moves.end(), matches)) {
        continue;
      }
      if (!model_.expressions.holds(item.guard, state.values.data())) continue;
      const T value = value_of(item.value, state);
      if (!is_finite(value)) reject(item.place, "a reward must be finite, but is ", value);
      if (item.action == none) earned.of_states.back() += value;
      for (std::size_t k = 0; item.action != none && k < state.moves.size(); ++k) {
        if (matches(state.moves[k])) move_values_[k] += value;
      }
    }
    T sum(0);
    for (std::size_t k = 0; k < state.moves.size(); ++k) {
      if (is_zero(move_values_[k])) continue;
      if (earned.of_moves.size() < most_listed_moves || move_values_[k] < T(0)) {
        earned.of_moves.push_back(
            {state.index, state.moves[k].target, move_rates_[k], move_values_[k]});
      } else {
        sum += T(move_rates_[k] * move_values_[k]);
      }
    }
    if (!is_zero(sum)) earned.of_moves.push_back({state.index, state.index, T(1), sum});
  }

  const command_model& model_;
  const value_reader<T>& read_;
  sparse_rows<T> rows_;
  std::vector<std::pair<node, T>> loops_;
  node starts_ = 0;
  std::vector<bool> up_;
  std::vector<bool> deadlocks_;
  std::vector<std::vector<bool>> labels_;
  std::vector<earnings> rewards_;
  std::vector<std::pair<node, T>> row_;
  std::vector<T> move_rates_;  // for each move of the latest state
  std::vector<T> move_values_;
};

/// Guards and updates are decided in `double`. Any other scalar takes its rates and rewards from
/// `read`. @throws what `explore_commands` throws.
template <scalar T>
command_chain<T> build_command_chain(const command_model& model, exploration_options options,
                                     const value_reader<T>& read) {
  if constexpr (!std::same_as<T, double>) {
    options.vanishes = [&](expression_id rate, const double* at) {
      return is_zero(read(rate, at));
    };
  }
  chain_writer<T> writer(model, read);
  packed_states states = explore_commands<double>(
      model, options, [&](const expanded_state& state) { return writer.add(state); });
  return std::move(writer).finish(std::move(states));
}
ERGATIC_DETAIL_COMPILED(build_command_chain<double>);

}  // namespace ergatic::detail::packed
