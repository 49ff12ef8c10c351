#pragma once

/// @file
/// A formula as it is laid out for a reader.

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

enum class math_kind : std::uint8_t { number, symbol, sum, product, quotient };

struct math_node {
  math_kind kind = math_kind::number;
  std::string text{};              ///< The digits of a number, or the name of a symbol.
  std::vector<math_node> parts{};  ///< Of a quotient: above and below.
  int exponent = 1;                ///< Other than 1 only for a symbol or a sum.
  bool negative = false;           ///< Only for the whole formula or a term of a sum.
  bool keeps_brackets = false;     ///< For a sum that is not to dissolve into another.

  /// How many numbers and symbols it has.
  [[nodiscard]] std::size_t length() const {
    std::size_t count = parts.empty() ? 1 : 0;
    for (const math_node& part : parts) count += part.length();
    return count;
  }

  friend bool operator==(const math_node&, const math_node&) = default;
};

inline math_node symbol_node(std::string name, int exponent = 1) {
  return {.kind = math_kind::symbol, .text = std::move(name), .exponent = exponent};
}

/// The product, flat, with one sign and without the factors 1.
inline math_node product_node(std::vector<math_node> factors) {
  math_node made{.kind = math_kind::product};
  made.parts.reserve(factors.size());
  for (math_node& factor : factors) {
    made.negative = made.negative != std::exchange(factor.negative, false);
    if (factor.kind == math_kind::product) {
      for (math_node& inner : factor.parts) made.parts.push_back(std::move(inner));
    } else if (factor.kind != math_kind::number || factor.text != "1") {
      made.parts.push_back(std::move(factor));
    }
  }
  if (made.parts.size() > 1) return made;
  math_node only = made.parts.empty() ? math_node{.text = "1"} : std::move(made.parts.front());
  only.negative = made.negative;
  return only;
}

/// Unlike a list in braces, this does not copy the factors.
inline math_node product_node(math_node a, math_node b) {
  std::vector<math_node> factors(2);
  factors[0] = std::move(a);
  factors[1] = std::move(b);
  return product_node(std::move(factors));
}

/// The sum, flat.
inline math_node sum_node(std::vector<math_node> terms) {
  if (terms.size() < 2) return terms.empty() ? math_node{.text = "0"} : std::move(terms.front());
  math_node made{.kind = math_kind::sum};
  made.parts.reserve(terms.size());
  for (math_node& term : terms) {
    if (term.kind == math_kind::sum && term.exponent == 1 && !term.negative &&
        !term.keeps_brackets) {
      for (math_node& inner : term.parts) made.parts.push_back(std::move(inner));
    } else {
      made.parts.push_back(std::move(term));
    }
  }
  return made;
}

inline math_node quotient_node(math_node above, math_node below) {
  if (below == math_node{.text = "1"}) return above;
  math_node made{.kind = math_kind::quotient, .negative = std::exchange(above.negative, false)};
  made.parts.push_back(std::move(above));
  made.parts.push_back(std::move(below));
  return made;
}

}  // namespace ergatic::detail::algebra
