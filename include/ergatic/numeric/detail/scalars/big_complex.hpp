#pragma once

/// @file
/// Complex numbers whose precision is chosen at run time.

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <ergatic/numeric/detail/scalars/big_float.hpp>

namespace ergatic::detail {

/// A complex number of two `big_float`s.
struct big_complex {
  big_float re{};
  big_float im{};

  template <real_scalar T>
  static big_complex from(const std::complex<T>& z) {
    return {big_float::from(z.real()), big_float::from(z.imag())};
  }

  template <real_scalar T>
  [[nodiscard]] std::complex<T> to() const {
    return {re.to<T>(), im.to<T>()};
  }

  [[nodiscard]] bool is_zero() const { return re.is_zero() && im.is_zero(); }
  [[nodiscard]] bool is_real() const { return im.is_zero(); }
  [[nodiscard]] int bits() const { return std::max(re.bits(), im.bits()); }
  [[nodiscard]] std::int64_t top() const { return std::max(re.top(), im.top()); }
  [[nodiscard]] big_complex conjugate() const { return {re, -im}; }

  [[nodiscard]] big_complex with_bits(int count) const {
    return {re.with_bits(count), im.with_bits(count)};
  }

  /// This number times 2^count.
  [[nodiscard]] big_complex scaled(std::int64_t count) const {
    return {re.scaled(count), im.scaled(count)};
  }

  /// z / 2^unit, to the precision of a double.
  [[nodiscard]] std::complex<double> in_units_of(std::int64_t unit) const {
    return {re.in_units_of(unit), im.in_units_of(unit)};
  }

  friend big_complex operator-(const big_complex& a) { return {-a.re, -a.im}; }
  friend big_complex operator+(const big_complex& a, const big_complex& b) {
    return {a.re + b.re, a.im + b.im};
  }
  friend big_complex operator-(const big_complex& a, const big_complex& b) {
    return {a.re - b.re, a.im - b.im};
  }
  friend big_complex operator*(const big_complex& a, const big_float& b) {
    return {a.re * b, a.im * b};
  }
  friend big_complex operator*(const big_complex& a, const big_complex& b) {
    if (b.is_real()) return a * b.re;
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  friend big_complex operator/(const big_complex& a, const big_float& b) {
    return {a.re / b, a.im / b};
  }
  friend big_complex operator/(const big_complex& a, const big_complex& b) {
    return b.is_real() ? a / b.re : a * b.conjugate() / (b.re * b.re + b.im * b.im);
  }
};

/// log₂|z|. Sizes are compared as logarithms, since they can lie far outside any float's range.
inline double log_size(const big_complex& z) {
  if (z.is_zero()) return log_of_zero;
  return static_cast<double>(z.top()) + std::log2(std::abs(z.in_units_of(z.top())));
}

inline double log_size(const big_float& x) {
  if (x.is_zero()) return log_of_zero;
  return static_cast<double>(x.top()) + std::log2(std::abs(x.in_units_of(x.top())));
}

/// e^z to `bits` binary digits: halves z until Taylor's series is short, then squares back.
inline big_complex exponential(const big_complex& z, int bits) {
  const big_complex one{big_float(1)};
  if (z.is_zero()) return one.with_bits(bits);
  const auto halvings = static_cast<int>(
      std::max<std::int64_t>(z.top() + static_cast<std::int64_t>(std::sqrt(bits)), 0));
  const int working = bits + halvings + 8;
  const big_complex small = z.with_bits(working).scaled(-halvings);
  big_complex sum = one + small;
  big_complex term = small;
  for (int k = 2; term.top() > -working; ++k) {
    term = term * small / big_float(k);
    sum = sum + term;
  }
  for (int k = 0; k < halvings; ++k) sum = sum * sum;
  return sum.with_bits(bits);
}

}  // namespace ergatic::detail
