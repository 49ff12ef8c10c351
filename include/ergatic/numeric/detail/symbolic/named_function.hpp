#pragma once

/// @file
/// The declarations of the arithmetic behind `symbolic`. `function_arithmetic.hpp` defines them.

#include <cstdint>
#include <ergatic/numeric/detail/scalars/big_float.hpp>
#include <ergatic/numeric/detail/symbolic/math_node.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

class factored;

/// A rational function of named variables.
struct named_function {
  std::vector<std::string> names{};         ///< Sorted, and each of them occurs.
  std::shared_ptr<const factored> value{};  ///< Null for zero.
};

/// A numerator and a positive denominator.
using big_ratio = std::pair<big_integer, big_integer>;

/// A template only so that a compiled target can hold its code.
template <class Function = named_function>
struct function_arithmetic {
  static Function number(const big_ratio& value);
  static Function variable(std::string name);
  static Function sum(const std::vector<Function>& parts);
  static Function product(const Function& a, const Function& b);
  static Function power(const Function& base, int exponent);
  /// The part of the lowest order in the `small` variables.
  static Function lowest_order(const Function& f, const std::vector<std::string>& small);
  /// From the value of each of its variables. @throws invalid_argument at a pole.
  static big_ratio value(const Function& f, const std::vector<big_ratio>& point);
  /// With its sums ordered by the powers of `main`.
  static math_node layout(const Function& f, std::string_view main);
};

#ifdef ERGATIC_COMPILED
extern template struct function_arithmetic<>;
#endif

}  // namespace ergatic::detail::algebra
