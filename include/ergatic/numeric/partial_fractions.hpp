#pragma once

/// @file
/// Roots and partial fractions. The coefficients are taken as exact, so multiplicities are exact
/// and every result is right to the last digit of `Real`, however close the roots are.

#include <algorithm>
#include <complex>
#include <ergatic/numeric/detail/exact/pole_expansion.hpp>
#include <type_traits>
#include <vector>

namespace ergatic {

/// A root of a polynomial, or a pole.
template <real_scalar T = double>
struct polynomial_root {
  std::complex<T> value{};
  int multiplicity = 1;
};

/// coefficient / (s - pole)^order.
template <real_scalar T = double>
struct partial_fraction {
  std::complex<T> coefficient{};
  std::complex<T> pole{};
  int order = 1;
};

namespace detail {

/// The type of the roots of a polynomial over `T`: itself, or `double` for an exact rational.
template <plain_scalar T>
using real_for = std::conditional_t<real_scalar<T>, T, double>;

/// Adds a root and, if it is complex, its conjugate, keeping the list in order.
template <real_scalar T>
void insert_root(std::vector<polynomial_root<T>>& roots, const big_complex& value, int count) {
  roots.push_back({value.to<T>(), count});
  if (!value.is_real()) roots.push_back({value.conjugate().to<T>(), count});
  std::stable_sort(roots.begin(), roots.end(),
                   [](const auto& a, const auto& b) { return comes_before(a.value, b.value); });
}

/// @throws invalid_argument unless the numerator's degree is below the denominator's.
template <plain_scalar T>
exact_fraction proper_fraction_of(const rational_function<T>& f) {
  if (f.numerator().degree() >= f.denominator().degree()) {
    fail<invalid_argument>("the numerator's degree must be below the denominator's, ",
                           f.denominator().degree(), ", but is ", f.numerator().degree());
  }
  return in_lowest_terms(exact_fraction_of(f.numerator(), f.denominator()));
}

}  // namespace detail

/// The distinct roots, the largest real part first; of a pair, the upper one first.
/// @throws invalid_argument for zero, a coefficient that is not finite, or a degree above
/// `max_closed_form_size`.
template <plain_scalar T>
std::vector<polynomial_root<detail::real_for<T>>> roots(const polynomial<T>& p) {
  if (p.degree() < 0)
    detail::fail<invalid_argument>("every number is a root of the zero polynomial");
  constexpr int bits = detail::binary_digits<detail::real_for<T>> + 64;
  const detail::exact_fraction f = detail::exact_fraction_of(polynomial<T>{T(1)}, p);
  std::vector<polynomial_root<detail::real_for<T>>> found;
  for (const auto& [base, multiplicity] : detail::coprime_factors(f.factors)) {
    for (detail::isolated_root& root : detail::isolate_roots(base)) {
      root.refine(base, bits + static_cast<int>(root.crowding));
      if (log_size(root.value.re) < log_size(root.value) - bits + 8) root.value.re = {};
      detail::insert_root(found, root.value / detail::big_float(f.unit, 0, bits), multiplicity);
    }
  }
  return found;
}

/// The same function with common factors cancelled and a monic denominator.
/// @throws invalid_argument as `roots` does for the denominator.
template <plain_scalar T>
rational_function<T> lowest_terms(const rational_function<T>& f) {
  return detail::rounded<T>(
      detail::in_lowest_terms(detail::exact_fraction_of(f.numerator(), f.denominator())));
}

/// The fractions that add up to `f`, in the order of `roots` and then of rising order. Near-equal
/// poles have huge coefficients that cancel; `inverse_laplace` copes with those.
/// @throws invalid_argument as `roots` does for the denominator, and unless the numerator's degree
/// is the lower.
template <plain_scalar T>
std::vector<partial_fraction<detail::real_for<T>>> partial_fractions(
    const rational_function<T>& f) {
  using real = detail::real_for<T>;
  std::vector<partial_fraction<real>> found;
  detail::pole_expander expander(detail::proper_fraction_of(f));
  for (const detail::principal_part& part : expander.expand(detail::reserve_digits<real>)) {
    const std::complex<real> pole = part.pole.to<real>();
    int order = 0;
    for (const detail::noisy_complex& coefficient : part.coefficients) {
      ++order;
      if (coefficient.value.is_zero()) continue;
      const std::complex<real> value = coefficient.value.to<real>();
      found.push_back({value, pole, order});
      if (!part.pole.is_real()) found.push_back({std::conj(value), std::conj(pole), order});
    }
  }
  std::stable_sort(found.begin(), found.end(), [](const auto& a, const auto& b) {
    return detail::comes_before(a.pole, b.pole);
  });
  return found;
}

}  // namespace ergatic
