#pragma once

/// @file
/// The types that each operation of the PRISM language takes and gives.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/io/detail/prism_language/syntax.hpp>
#include <ergatic/io/detail/text/text.hpp>
#include <span>
#include <string_view>

namespace ergatic::detail::prism_language {

/// As a message names it.
inline std::string_view spelled(value_type type) {
  if (type == value_type::boolean) return "a bool";
  return type == value_type::integer ? "an int" : "a double";
}

/// An int serves as a double, and nothing else is converted.
inline bool serves_as(value_type found, value_type wanted) {
  return found == wanted || (found == value_type::integer && wanted == value_type::real);
}

/// The type of an operation's result. A division gives a double, even of two ints.
/// @throws located_fault for an operand of the wrong type.
inline value_type result_type(const packed::expression_pool& pool, const term& written, opcode op,
                              std::span<const expression_id> operands) {
  const auto require = [&](expression_id id, value_type wanted) {
    if (serves_as(pool[id].type, wanted)) return;
    reject(written.place, quote(written.text), " needs ",
           wanted == value_type::real ? "a number" : spelled(wanted), " here, but has ",
           spelled(pool[id].type));
  };
  if (op == opcode::choice) {
    require(operands[0], value_type::boolean);
    operands = operands.subspan(1);
  }
  const bool takes_either = op == opcode::choice || op == opcode::equal || op == opcode::not_equal;
  const bool is_logical = op == opcode::logical_not || op == opcode::equivalence ||
                          (op >= opcode::conjunction && op <= opcode::implication) ||
                          (takes_either && pool[operands[0]].type == value_type::boolean);
  const value_type number = op == opcode::modulo ? value_type::integer : value_type::real;
  value_type widest = value_type::integer;
  for (const expression_id id : operands) {
    require(id, is_logical ? value_type::boolean : number);
    widest = std::max(widest, pool[id].type);
  }
  if (is_logical || op >= opcode::less) return value_type::boolean;
  if (op >= opcode::floor && op <= opcode::round) return value_type::integer;
  return op == opcode::divide || op == opcode::logarithm ? value_type::real : widest;
}

/// The node of an operation, which is applied from the left if it has more operands than it takes.
/// A long run of an associative one is halved instead, so that its depth stays small.
inline expression_id typed_operation(packed::expression_pool& pool, const term& written, opcode op,
                                     std::span<const expression_id> operands) {
  constexpr std::size_t longest_run = 32;
  const auto apply = [&](std::span<const expression_id> taken) {
    return pool.operation(op, result_type(pool, written, op, taken), taken, written.place);
  };
  if (op <= opcode::round || op == opcode::choice) return apply(operands);
  const bool is_associative = op == opcode::conjunction || op == opcode::disjunction ||
                              op == opcode::add || op == opcode::multiply || op == opcode::min ||
                              op == opcode::max;
  if (is_associative && operands.size() > longest_run) {
    const std::size_t half = operands.size() / 2;
    return apply(std::array{typed_operation(pool, written, op, operands.first(half)),
                            typed_operation(pool, written, op, operands.subspan(half))});
  }
  if (operands.size() == 1) return apply(std::array{operands[0], operands[0]});  // min(x)
  expression_id left = operands[0];
  for (const expression_id right : operands.subspan(1)) left = apply(std::array{left, right});
  return left;
}

}  // namespace ergatic::detail::prism_language
