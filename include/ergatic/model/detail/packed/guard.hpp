#pragma once

/// @file
/// Conditions on a state: how to test one quickly, and how to find all the states that meet one.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/model/detail/packed/command_model.hpp>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

namespace ergatic::detail::packed {

/// That a variable lies between two whole numbers.
struct range_test {
  std::uint32_t variable = 0;
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool holds(const double* values) const {
    return low <= values[variable] && values[variable] <= high;
  }
};

/// The test that a condition such as `x < 3`, `busy` or `!busy` amounts to.
inline std::optional<range_test> as_range_test(const expression_pool& pool, expression_id id) {
  const expression_node& at = pool[id];
  if (at.op == opcode::variable) return range_test{at.operands[0], 1, 1};
  const bool compares = at.op >= opcode::less && at.op <= opcode::equal;
  if (!compares && at.op != opcode::logical_not) return std::nullopt;
  const expression_node& left = pool[at.operands[0]];
  if (left.op != opcode::variable) return std::nullopt;
  if (!compares) return range_test{left.operands[0], 0, 0};
  const expression_node& right = pool[at.operands[1]];
  if (!right.is_known || std::isnan(right.value)) return std::nullopt;
  range_test test{left.operands[0]};
  if (at.op == opcode::less) test.high = std::ceil(right.value) - 1;
  if (at.op == opcode::greater) test.low = std::floor(right.value) + 1;
  if (at.op == opcode::less_equal || at.op == opcode::equal) test.high = std::floor(right.value);
  if (at.op == opcode::greater_equal || at.op == opcode::equal) test.low = std::ceil(right.value);
  return test;
}

/// A conjunction, in which the tests of ranges come first: most guards have nothing else.
struct split_guard {
  std::vector<range_test> ranges;
  std::vector<expression_id> others;

  split_guard(const expression_pool& pool, expression_id condition) { add(pool, condition); }

  [[nodiscard]] bool holds(const expression_pool& pool, const double* values) const {
    for (const range_test& test : ranges) {
      if (!test.holds(values)) return false;
    }
    for (const expression_id other : others) {
      if (!pool.holds(other, values)) return false;
    }
    return true;
  }

 private:
  void add(const expression_pool& pool, expression_id id) {
    constexpr std::size_t most_parts = 256;  // so that a vast formula is not copied to each guard
    if (pool[id].op == opcode::conjunction && ranges.size() + others.size() < most_parts) {
      add(pool, pool[id].operands[0]);
      add(pool, pool[id].operands[1]);
    } else if (const auto test = as_range_test(pool, id)) {
      ranges.push_back(*test);
    } else {
      others.push_back(id);
    }
  }
};

/// What a condition is, if the first `known` variables decide it.
inline std::optional<bool> decided_by_first(const expression_pool& pool, expression_id id,
                                            const double* values, std::size_t known) {
  const expression_node& at = pool[id];
  if (at.variables <= known) return pool.holds(id, values);
  const auto operand = [&](std::size_t k) {
    return decided_by_first(pool, at.operands[k], values, known);
  };
  if (at.op == opcode::logical_not) {
    const std::optional<bool> inner = operand(0);
    return inner ? std::optional(!*inner) : std::nullopt;
  }
  if (at.op != opcode::conjunction && at.op != opcode::disjunction) return std::nullopt;
  const bool deciding = at.op == opcode::disjunction;
  const std::optional<bool> left = operand(0);
  if (left == deciding) return deciding;
  try {
    const std::optional<bool> right = operand(1);
    return left || right == deciding ? right : std::nullopt;
  } catch (const located_fault&) {
    if (left) throw;
    return std::nullopt;  // the left side may yet keep the right from being evaluated
  }
}

/// Calls `take(values)` for each state that meets the start condition, in lexicographic order. It
/// sets one variable after another, and goes back once the condition cannot hold.
inline void for_each_start(const command_model& model,
                           const std::function<void(const double*)>& take) {
  constexpr double most_operations = 2e9;  // some seconds
  const expression_pool& pool = model.expressions;
  const expression_id condition = model.start_condition;
  std::vector<range_test> ranges;
  for (const state_variable& variable : model.variables) {
    ranges.push_back({0, static_cast<double>(variable.low), static_cast<double>(variable.high)});
  }
  const split_guard guard(pool, condition);
  for (const range_test& test : guard.ranges) {
    ranges[test.variable].low = std::max(ranges[test.variable].low, test.low);
    ranges[test.variable].high = std::min(ranges[test.variable].high, test.high);
  }
  if (std::any_of(ranges.begin(), ranges.end(), [](range_test r) { return r.high < r.low; }))
    return;
  std::vector<double> values(ranges.size());
  double operations = 0;
  for (std::size_t known = 0;;) {
    if (decided_by_first(pool, condition, values.data(), known).value_or(true)) {
      if (known < values.size()) {
        values[known] = ranges[known].low;
        ++known;
        continue;
      }
      take(values.data());
    }
    while (known > 0 && values[known - 1] >= ranges[known - 1].high) --known;
    if (known == 0) return;
    ++values[known - 1];
    operations += pool[condition].size;
    if (operations > most_operations) {
      reject(model.start_place, "the search for the initial states takes more than the limit of ",
             roughly(most_operations), " operations; narrow it by conditions such as x<=10");
    }
  }
}

}  // namespace ergatic::detail::packed
