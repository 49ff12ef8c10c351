#pragma once

/// @file
/// A chain told by guarded commands over packed states, and the way to explore it.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/core/options.hpp>
#include <ergatic/model/detail/packed/packed_states.hpp>
#include <ergatic/model/detail/packed/state_expression.hpp>
#include <ergatic/model/state.hpp>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::packed {

struct assignment {
  std::uint32_t variable = 0;
  expression_id value = none;
  source_place place{};
};

/// Assignments that happen together, at a rate.
struct rated_update {
  expression_id rate = none;
  std::vector<assignment> assignments{};
  source_place place{};
};

struct guarded_command {
  expression_id guard = none;
  std::vector<rated_update> updates{};
};

/// Sets of commands that move together: each gives one update of an enabled command, and the rates
/// are multiplied. No two of the sets assign to the same variable.
struct synchronisation {
  std::uint32_t action = 0;  ///< 0 for moves without a name.
  std::vector<std::uint32_t> parts{};
};

/// Where the guard holds, the value is earned by each move of the action, or per unit of time if
/// the action is `none`.
struct reward_item {
  std::uint32_t action = none;
  expression_id guard = none;
  expression_id value = none;
  source_place place{};
};

struct reward_structure {
  std::string name{};
  std::vector<reward_item> items{};
};

struct command_model {
  expression_pool expressions{};
  std::vector<state_variable> variables{};
  std::vector<std::vector<guarded_command>> command_sets{};
  std::vector<synchronisation> synchronisations{};
  /// The value of each variable at the start, unless the starts are those that meet a condition.
  std::vector<double> start{};
  expression_id start_condition = none;
  source_place start_place{};
  std::vector<std::pair<std::string, expression_id>> labels{};
  std::vector<reward_structure> rewards{};
  expression_id up = none;  ///< Without it, every state is up.
};

struct state_move {
  node target = 0;
  std::uint32_t action = 0;
  double rate = 0;
  /// The factors of the rate, as a range of `expanded_state::factors`.
  std::uint32_t first_factor = 0;
  std::uint32_t end_factor = 0;
};

/// A state with every move out of it, repeated ones and self-loops too.
struct expanded_state {
  node index = 0;
  bool is_start = false;
  std::vector<double> values{};
  std::vector<state_move> moves{};
  std::vector<expression_id> factors{};
};

struct exploration_options {
  state_index max_states = 0;
  progress_callback on_progress{};
  /// Whether a rate that is 0 as a `double` makes no move. If empty, none does.
  std::function<bool(expression_id, const double*)> vanishes{};
};

/// Hears of each state in the order of their numbers, and returns the bytes that it holds by then.
using state_visitor = std::function<std::size_t(const expanded_state&)>;

/// Numbers the reachable states breadth first, the starts before the others. `explorer.hpp` defines
/// it. It works in `double` whatever the chain's scalar is, and is a template only to be `extern`.
/// @throws located_fault, which names the state; invalid_model for too large a chain; cancelled.
template <std::same_as<double> Number>
packed_states explore_commands(const command_model& model, const exploration_options& options,
                               const state_visitor& visit);
ERGATIC_DETAIL_COMPILED(explore_commands<double>);

}  // namespace ergatic::detail::packed
