#pragma once

/// @file
/// A model and its properties as they are written, before any name is looked up.

#include <cstddef>
#include <cstdint>
#include <ergatic/io/file_error.hpp>
#include <ergatic/model/detail/packed/state_expression.hpp>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::prism_language {

using packed::expression_id;
using packed::located_fault;
using packed::none;
using packed::opcode;
using packed::reject;
using packed::source_place;
using packed::value_type;

inline constexpr std::uint64_t max_source_bytes = std::uint64_t{1} << 24U;

struct identifier {
  std::string text{};
  source_place place{};
};

enum class term_kind : std::uint8_t {
  absent,
  integer,
  real,
  boolean,
  name,
  quoted,     ///< A label, or the name of a property or reward.
  operation,  ///< `op`, applied from the left if it has more operands than it takes.
  /// U, W, R, F, G or X, or the C, I or S of a reward. The operands are its left and right side and
  /// its first and last time.
  temporal,
  /// P, S or R. The operands are what stands in the brackets, the bound that `op` compares with,
  /// and the reward.
  query,
  filter,       ///< Named by its operator. The operands are the property and the states.
  unsupported,  ///< Its text says what it is.
};

/// An expression, or a part of one.
struct term {
  term_kind kind = term_kind::absent;
  source_place place{};
  std::string text{};
  opcode op = opcode::number;
  std::vector<term> operands{};
  std::uint32_t depth = 1;

  [[nodiscard]] bool is_present() const { return kind != term_kind::absent; }
};

/// A constant, formula or label. Only a constant has a type, and may lack its value.
struct definition {
  identifier name{};
  value_type type = value_type::integer;
  term value{};
};

/// An int without a range has no `low` and `high`.
struct variable_syntax {
  identifier name{};
  value_type type = value_type::integer;
  term low{};
  term high{};
  term start{};
};

struct update_syntax {
  source_place place{};
  term rate{};
  std::vector<std::pair<identifier, term>> assignments{};
};

struct command_syntax {
  identifier action{};
  term guard{};
  std::vector<update_syntax> updates{};
};

/// It has either its own variables and commands, or a base and what is renamed in it.
struct module_syntax {
  identifier name{};
  std::vector<variable_syntax> variables{};
  std::vector<command_syntax> commands{};
  identifier base{};
  std::vector<std::pair<identifier, identifier>> renamed{};
};

struct reward_item_syntax {
  std::optional<identifier> action{};  ///< For a transition reward.
  term guard{};
  term value{};
};

struct reward_syntax {
  identifier name{};
  std::vector<reward_item_syntax> items{};
};

enum class process_kind : std::uint8_t {
  module_name,
  system_name,
  parallel,      ///< `||`
  interleaved,   ///< `|||`
  synchronised,  ///< `|[a,b]|`
  hiding,        ///< `/{a,b}`
  renaming,      ///< `{a<-b}`, whose actions come in pairs
};

/// The content of a `system` block, or a part of it.
struct process {
  process_kind kind = process_kind::module_name;
  identifier name{};
  std::vector<identifier> actions{};
  std::vector<process> operands{};
};

struct property_syntax {
  identifier name{};
  std::string text{};
  term formula{};
};

struct model_syntax {
  /// The names of the texts that the places count. The model's is the first.
  std::vector<std::string> files{};
  std::vector<definition> constants{};
  std::vector<definition> formulas{};
  std::vector<definition> labels{};
  std::vector<variable_syntax> globals{};
  std::vector<module_syntax> modules{};
  std::vector<reward_syntax> rewards{};
  std::vector<std::pair<identifier, process>> systems{};
  term start_condition{};
  term up_condition{};  ///< The user's, which is not in the file.
};

/// A reward without a name goes by its number, from 1.
inline std::vector<std::string> reward_names(const model_syntax& model) {
  std::vector<std::string> names;
  names.reserve(model.rewards.size());
  for (const reward_syntax& reward : model.rewards) {
    names.push_back(reward.name.text.empty() ? message(names.size() + 1) : reward.name.text);
  }
  return names;
}

inline std::vector<std::string> names_in(const std::vector<definition>& definitions) {
  std::vector<std::string> names;
  names.reserve(definitions.size());
  for (const definition& one : definitions) names.push_back(one.name.text);
  return names;
}

/// The names of the constants, formulas and variables, with all that copies of modules bring in.
inline std::set<std::string, std::less<>> declared_names(const model_syntax& model) {
  std::set<std::string, std::less<>> names;
  for (const definition& one : model.constants) names.insert(one.name.text);
  for (const definition& one : model.formulas) names.insert(one.name.text);
  for (const variable_syntax& one : model.globals) names.insert(one.name.text);
  for (const module_syntax& block : model.modules) {
    for (const variable_syntax& one : block.variables) names.insert(one.name.text);
    for (const auto& renamed : block.renamed) names.insert(renamed.second.text);
  }
  return names;
}

/// Calls `action`, and throws a fault of the model as a `file_error` in one of `files`.
template <class Action>
decltype(auto) in_files(const std::vector<std::string>& files, const Action& action) {
  try {
    return action();
  } catch (const located_fault& fault) {
    const source_place at = fault.place();
    fail_at({.file = files[at.file], .line = at.line, .column = at.column}, fault.what());
  } catch (const invalid_model& fault) {
    fail_at({.file = files[0]}, fault.what());
  }
}

}  // namespace ergatic::detail::prism_language
