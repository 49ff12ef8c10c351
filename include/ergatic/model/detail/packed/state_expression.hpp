#pragma once

/// @file
/// Typed expressions over the variables of a state, compiled into one array of nodes.
///
/// Every value is a `double`: it holds a whole number exactly up to 2^53, and a truth value as 0
/// or 1. What uses no variable is computed once, when its node is made.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/message.hpp>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::packed {

/// Where something was written. `file` counts the texts that a model was read from.
struct source_place {
  std::uint32_t file = 0;
  std::uint32_t line = 0;
  std::uint32_t column = 0;
};

/// A fault of a model, with the place of its cause.
class located_fault : public invalid_model {
 public:
  located_fault(source_place place, const std::string& cause)
      : invalid_model(cause), place_(place) {}

  [[nodiscard]] source_place place() const { return place_; }

 private:
  source_place place_;
};

template <message_part... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void reject(source_place place, const Parts&... parts) {
  throw located_fault(place, message(parts...));
}

enum class value_type : std::uint8_t { boolean, integer, real };

enum class opcode : std::uint8_t {
  // Without operands.
  number,
  parameter,
  variable,
  // With one.
  negate,
  logical_not,
  floor,
  ceil,
  round,
  // With more, of which only those that matter are evaluated.
  conjunction,
  disjunction,
  implication,
  choice,
  // With two.
  add,
  subtract,
  multiply,
  divide,
  power,
  modulo,
  logarithm,
  min,
  max,
  less,
  less_equal,
  greater,
  greater_equal,
  equal,
  not_equal,
  equivalence,
};

using expression_id = std::uint32_t;
/// Stands for no expression, parameter or action.
inline constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

/// 2^53, below which every whole number is a `double`.
inline constexpr double integer_limit = 9007199254740992.0;

/// Evaluation recurses, so this bounds the stack.
inline constexpr std::uint32_t max_operation_depth = 1000;
/// In one expression, in which a shared part counts each time that it is used.
inline constexpr std::uint32_t max_operations = 1'000'000;
/// In all the expressions of a model.
inline constexpr std::size_t max_expression_nodes = 5'000'000;

struct expression_node {
  opcode op = opcode::number;
  value_type type = value_type::integer;
  bool is_known = false;  ///< Whether `value` holds in every state.
  /// For a node without operands, the first is the index of its text, parameter or variable.
  std::array<expression_id, 3> operands{};
  double value = 0;
  std::uint32_t variables = 0;  ///< One more than the highest index of a variable that it uses.
  std::uint32_t unset = none;   ///< A parameter that it uses and that has no value.
  std::uint32_t depth = 1;
  std::uint32_t size = 1;
  source_place place{};
};

class expression_pool {
 public:
  [[nodiscard]] const expression_node& operator[](expression_id id) const { return nodes_[id]; }

  /// The digits of a real `number`, for scalars that hold more of them than a `double`.
  [[nodiscard]] const std::string& digits(expression_id id) const {
    return digits_[nodes_[id].operands[0]];
  }

  /// A whole number or a truth value.
  expression_id exact(value_type type, double value) {
    return add({.type = type, .is_known = true, .value = value});
  }

  expression_id real(double value, std::string digits) {
    digits_.push_back(std::move(digits));
    return add({.type = value_type::real,
                .is_known = true,
                .operands = {static_cast<expression_id>(digits_.size() - 1)},
                .value = value});
  }

  /// It has the value unless it depends on the parameter `unset`.
  expression_id parameter(std::uint32_t index, value_type type, double value, std::uint32_t unset) {
    return add({.op = opcode::parameter,
                .type = type,
                .is_known = unset == none,
                .operands = {index},
                .value = value,
                .unset = unset});
  }

  expression_id variable(std::uint32_t index, value_type type) {
    return add({.op = opcode::variable, .type = type, .operands = {index}, .variables = index + 1});
  }

  /// The operands must have the types that the operation takes.
  expression_id operation(opcode op, value_type type, std::span<const expression_id> operands,
                          source_place place) {
    expression_node made{.op = op, .type = type, .place = place};
    std::copy(operands.begin(), operands.end(), made.operands.begin());
    for (const expression_id id : operands) {
      made.variables = std::max(made.variables, nodes_[id].variables);
      made.unset = std::min(made.unset, nodes_[id].unset);
      made.depth = std::max(made.depth, nodes_[id].depth + 1);
      made.size += nodes_[id].size;
    }
    if (made.depth > max_operation_depth) {
      reject(place, "operations are nested deeper than the limit of ", max_operation_depth);
    }
    if (made.size > max_operations) {
      reject(place, "with its formulas written out, this expression has more operations than the ",
             "limit of ", max_operations);
    }
    if (made.variables == 0 && made.unset == none) {
      try {
        made.value = apply(made, nullptr);
        made.is_known = true;
      } catch (const located_fault&) {
        made.is_known = false;  // it is a fault only if it is ever evaluated
      }
    }
    return add(made);
  }

  /// The value where the variables have these values. @throws located_fault.
  [[nodiscard]] double value(expression_id id, const double* variables) const {
    const expression_node& at = nodes_[id];
    if (at.is_known) return at.value;
    return at.op == opcode::variable ? variables[at.operands[0]] : apply(at, variables);
  }

  [[nodiscard]] bool holds(expression_id id, const double* variables) const {
    return value(id, variables) != 0;
  }

 private:
  expression_id add(const expression_node& made) {
    if (nodes_.size() >= max_expression_nodes) {
      reject(made.place, "the model has more operations than the limit of ", max_expression_nodes);
    }
    nodes_.push_back(made);
    return static_cast<expression_id>(nodes_.size() - 1);
  }

  static double truth(bool value) { return value ? 1 : 0; }

  /// Refuses a result of type int that is not exact. Such a zero has no sign.
  static double checked(const expression_node& at, double x) {
    if (at.type != value_type::integer) return x;
    if (!(std::abs(x) < integer_limit)) reject(at.place, "this gives ", x, ", which no int holds");
    return x + 0.0;
  }

  [[nodiscard]] double apply(const expression_node& at, const double* variables) const {
    const double a = value(at.operands[0], variables);
    switch (at.op) {
      case opcode::negate: return checked(at, -a);
      case opcode::logical_not: return truth(a == 0);
      case opcode::floor: return checked(at, std::floor(a));
      case opcode::ceil: return checked(at, std::ceil(a));
      case opcode::round: return checked(at, std::floor(a) + truth(a - std::floor(a) >= 0.5));
      case opcode::conjunction: return a == 0 ? 0 : value(at.operands[1], variables);
      case opcode::disjunction: return a != 0 ? 1 : value(at.operands[1], variables);
      case opcode::implication: return a == 0 ? 1 : value(at.operands[1], variables);
      case opcode::choice: return value(at.operands[a != 0 ? 1 : 2], variables);
      default: return combine(at, a, value(at.operands[1], variables));
    }
  }

  static double combine(const expression_node& at, double a, double b) {
    switch (at.op) {
      case opcode::add: return checked(at, a + b);
      case opcode::subtract: return checked(at, a - b);
      case opcode::multiply: return checked(at, a * b);
      case opcode::divide: return a / b;
      case opcode::power:
        if (at.type == value_type::integer && b < 0) {
          reject(at.place, "a power of two ints has the negative exponent ", b,
                 "; make the base a double, as in 2.0");
        }
        return checked(at, std::pow(a, b));
      case opcode::modulo:
        if (b <= 0) reject(at.place, "mod needs a positive divisor, but has ", b);
        return std::fmod(a, b) + (std::fmod(a, b) < 0 ? b : 0);
      case opcode::logarithm:
        return b <= 0 || b == 1 ? std::numeric_limits<double>::quiet_NaN()
                                : std::log(a) / std::log(b);
      case opcode::min: return b < a || std::isnan(b) ? b : a;
      case opcode::max: return a < b || std::isnan(b) ? b : a;
      case opcode::less: return truth(a < b);
      case opcode::less_equal: return truth(a <= b);
      case opcode::greater: return truth(a > b);
      case opcode::greater_equal: return truth(a >= b);
      case opcode::not_equal: return truth(a != b);
      default: return truth(a == b);
    }
  }

  std::vector<expression_node> nodes_;
  std::vector<std::string> digits_;
};

}  // namespace ergatic::detail::packed
