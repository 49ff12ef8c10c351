#pragma once

/// @file
/// Formulas that break across lines. Browsers do not break MathML, so a long formula is written as
/// short pieces of it, joined by plain signs and brackets.

#include <cstddef>
#include <ergatic/io/detail/report/html_markup.hpp>
#include <ergatic/numeric/detail/symbolic/math_writer.hpp>
#include <string>

namespace ergatic::detail::html {

/// One piece of MathML.
inline markup math(const algebra::math_node& node) {
  return element("math displaystyle=\"true\"",
                 markup::raw(algebra::math_writer::write(node, algebra::notation::mathml)));
}

inline markup fraction(const markup& above, const markup& below) {
  return element("span class=\"fraction\"", element("span", above) + element("span", below));
}

/// The sign before a term of a sum. A line may break before it.
inline markup sign_before(bool is_negative, bool is_first) {
  return is_first ? (is_negative ? "−" : "") : is_negative ? " −\u00a0" : " +\u00a0";
}

inline markup flowing(algebra::math_node node, bool is_first = true, bool encloses_sum = false) {
  using algebra::math_kind;
  constexpr std::size_t longest_piece = 6;  // symbols, which fit a phone's width
  const bool is_negative = std::exchange(node.negative, false);
  markup made = sign_before(is_negative, is_first);
  if (node.kind == math_kind::quotient)
    return made + fraction(flowing(node.parts[0]), flowing(node.parts[1]));
  if (node.kind == math_kind::sum) {
    markup terms;
    for (const algebra::math_node& part : node.parts) terms += flowing(part, terms.empty(), true);
    if (!encloses_sum && !is_negative && node.exponent == 1) return terms;
    made += "(\u2060" + terms + "\u2060)";
    return node.exponent == 1 ? made : made + element("sup", message(node.exponent));
  }
  const auto is_leaf = [](const algebra::math_node& part) { return part.parts.empty(); };
  if (node.length() <= longest_piece &&
      std::all_of(node.parts.begin(), node.parts.end(), is_leaf)) {
    return made + math(node);
  }
  for (const algebra::math_node& part : node.parts) {
    made += (&part == node.parts.data() ? "" : "\u200a") + flowing(part, true, true);
  }
  return made;
}

/// A displayed line, whose right side wraps.
inline markup equation(const markup& left, const markup& right, std::string_view sign = " =") {
  return block_element("div class=\"equation\"",
                       element("span", left + sign) + element("span", right));
}

}  // namespace ergatic::detail::html
