#pragma once

/// @file
/// Greatest common divisors of polynomials in several variables.
///
/// One image for each variable usually proves that there is none, or that it lacks some variables
/// and so divides the far shorter coefficients of those. Only what is left is interpolated.
///
/// Error: none. A divisor is checked by division, and what remains is searched again.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/symbolic/modular_images.hpp>
#include <ergatic/numeric/detail/symbolic/multivariate.hpp>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

/// Of two nonzero polynomials, without any numeric factor and with a positive last term.
inline multivariate common_divisor(const multivariate& a, const multivariate& b);

/// The same for the coefficients of `polynomials` in the variables of `chosen`.
inline multivariate content_in(const std::vector<const multivariate*>& polynomials,
                               const monomial& chosen) {
  std::multimap<std::size_t, term_list> by_size;
  for (const multivariate* p : polynomials) {
    for (auto& group : coefficients_in(*p, chosen)) {
      const std::size_t size = group.second.size();
      by_size.emplace(size, std::move(group.second));
    }
  }
  const term_list& shortest = by_size.begin()->second;
  multivariate common(divided(shortest, {.coefficient = common_term(shortest).coefficient}));
  for (auto next = ++by_size.begin(); next != by_size.end() && !common.is_constant(); ++next) {
    common = common_divisor(common, multivariate(std::move(next->second)));
  }
  return common;
}

/// `p` without the factors that are free of a variable.
inline multivariate primitive_in(const multivariate& p, std::size_t variable) {
  return primitive(exact_quotient(p, content_in({&p}, power_of(variable))).value());
}

inline multivariate leading_coefficient(const multivariate& p, std::size_t variable) {
  return multivariate(std::move(coefficients_in(p, power_of(variable)).begin()->second));
}

/// A guess at those factors of the divisor that hold one variable, given the divisor's degrees.
/// It interpolates the divisor or its cofactor in `a`, whichever has the lower degree.
inline std::optional<multivariate> interpolated_divisor(const multivariate& a,
                                                        const multivariate& b,
                                                        const monomial& degrees,
                                                        sampled_field& field) {
  std::size_t main = 0;
  multivariate lead;  // the shortest one, as it inflates what is interpolated
  for (const std::size_t v : variables_of(degrees)) {
    multivariate own = leading_coefficient(a, v);
    if (!lead.is_zero() && lead.size() <= own.size()) continue;
    main = v;
    lead = std::move(own);
  }
  const bool is_cofactor = 2 * degrees[main] > a.degrees()[main];
  if (!is_cofactor) {
    const multivariate other = leading_coefficient(b, main);
    lead = common_divisor(lead, other) *
           multivariate(gcd(abs(common_term(lead.terms()).coefficient),
                            abs(common_term(other.terms()).coefficient)));
  }
  const monomial bounds =
      elementwise(is_cofactor ? over(a.degrees(), degrees) : degrees, lead.degrees(),
                  [](int x, int y) { return std::min(x + y, 255); });
  const gcd_target target{a, b, main, is_cofactor, lead, greatest_divisor(bounds, a.degrees())};
  std::optional<multivariate> found = gcd_interpolator(target, field).run();
  if (!found || found->is_zero()) return std::nullopt;
  if (is_cofactor) found = exact_quotient(a, primitive_in(*found, main));
  if (!found || found->degrees()[main] == 0) return std::nullopt;
  return primitive_in(*found, main);
}

/// For polynomials without a common term of their own, of which `a` is the shorter.
inline multivariate primitive_divisor(const multivariate& a, const multivariate& b) {
  if (a == b) return a;
  for (sampled_field field;; field.next()) {
    const std::optional<monomial> degrees = gcd_degrees(a, b, field);
    if (!degrees) continue;
    if (*degrees == monomial{}) return multivariate(1);
    if (*degrees == a.degrees() && exact_quotient(b, a)) return a;
    if (*degrees == b.degrees() && exact_quotient(a, b)) return b;
    const monomial absent = elementwise(least_multiple(a.degrees(), b.degrees()), *degrees,
                                        [](auto all, auto own) { return own == 0 ? all : 0; });
    if (absent != monomial{}) return content_in({&a, &b}, absent);
    const std::optional<multivariate> guess = interpolated_divisor(a, b, *degrees, field);
    const std::optional<multivariate> a_rest = guess ? exact_quotient(a, *guess) : std::nullopt;
    const std::optional<multivariate> b_rest = a_rest ? exact_quotient(b, *guess) : std::nullopt;
    if (b_rest) return *guess * common_divisor(*a_rest, *b_rest);
  }
}

inline multivariate common_divisor(const multivariate& a, const multivariate& b) {
  if (a.size() > b.size()) return common_divisor(b, a);
  if (greatest_divisor(a.degrees(), b.degrees()) == monomial{}) return multivariate(1);
  const product_term a_term = common_term(a.terms());
  const product_term b_term = common_term(b.terms());
  multivariate shared(1, greatest_divisor(a_term.powers, b_term.powers));
  if (a.size() == 1) return shared;
  if (a_term == product_term() && b_term == product_term()) return primitive_divisor(a, b);
  return shared * primitive_divisor(primitive(a), primitive(b));
}

}  // namespace ergatic::detail::algebra
