#pragma once

/// @file
/// How large a formula may grow. Together the limits end a hopeless derivation within seconds.

#include <cstddef>
#include <ergatic/core/detail/message.hpp>

namespace ergatic::detail::algebra {

inline constexpr std::size_t max_variables = 64;
inline constexpr std::size_t max_degree = 255;     ///< In each variable.
inline constexpr std::size_t max_terms = 100'000;  ///< Of one polynomial, multiplied out.
/// Products of two terms in one operation, such as a determinant. Each takes about 0.1 µs.
inline constexpr double max_term_products = 1.5e7;

/// A formula passes one of the limits.
class formula_too_large : public invalid_argument {
 public:
  using invalid_argument::invalid_argument;
};

inline void require_variables(std::size_t count) {
  if (count <= max_variables) return;
  fail<formula_too_large>("the formula needs more than the limit of ", max_variables, " symbols");
}

inline void require_degree(std::size_t degree) {
  if (degree <= max_degree) return;
  fail<formula_too_large>("the formula needs a power above the limit of ", max_degree);
}

inline void require_terms(std::size_t count) {
  if (count <= max_terms) return;
  fail<formula_too_large>("the formula has more than the limit of ", max_terms, " terms");
}

inline void require_work(double term_products) {
  if (term_products <= max_term_products) return;
  fail<formula_too_large>("the formula takes more than the limit of ", roughly(max_term_products),
                          " products of terms");
}

}  // namespace ergatic::detail::algebra
