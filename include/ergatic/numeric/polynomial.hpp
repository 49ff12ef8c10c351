#pragma once

#include <algorithm>
#include <complex>
#include <concepts>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <initializer_list>
#include <utility>
#include <vector>

namespace ergatic {

/// What a polynomial's coefficients can be: any scalar, or an integer.
template <class T>
concept polynomial_coefficient = std::copyable<T> && requires(T a, T b) {
  T(1);
  T(a + b);
  T(a - b);
  T(a * b);
  { a == b } -> std::convertible_to<bool>;
};

/// A polynomial in one variable: an immutable value.
template <polynomial_coefficient T = double>
class polynomial {
 public:
  /// Zero.
  polynomial() = default;

  /// From its coefficients, the constant first: `{2, 3, 1}` is 2 + 3s + s².
  polynomial(std::initializer_list<T> coefficients) : polynomial(std::vector<T>(coefficients)) {}

  /// From its coefficients, the constant first.
  explicit polynomial(std::vector<T> coefficients) : coefficients_(std::move(coefficients)) {
    while (!coefficients_.empty() && vanishes(coefficients_.back())) coefficients_.pop_back();
  }

  /// The highest power; -1 for zero.
  [[nodiscard]] int degree() const { return static_cast<int>(coefficients_.size()) - 1; }

  /// The coefficients, the constant first. The last is not zero.
  [[nodiscard]] const std::vector<T>& coefficients() const { return coefficients_; }

  /// The coefficient of a power; zero beyond the degree.
  [[nodiscard]] T operator[](int power) const {
    return power < 0 || power > degree() ? T(0) : coefficients_[static_cast<std::size_t>(power)];
  }

  /// The value at a real point.
  [[nodiscard]] T operator()(const T& s) const { return horner(s); }

  /// The value at a complex point.
  template <std::same_as<T> Part>
  [[nodiscard]] std::complex<Part> operator()(const std::complex<Part>& s) const {
    return horner(s);
  }

  /// The derivative.
  [[nodiscard]] polynomial derivative() const {
    std::vector<T> derived;
    for (int k = 1; k <= degree(); ++k) derived.push_back(T(T(k) * (*this)[k]));
    return polynomial(std::move(derived));
  }

  friend polynomial operator+(const polynomial& a, const polynomial& b) {
    std::vector<T> sums;
    for (int k = 0; k <= std::max(a.degree(), b.degree()); ++k) sums.push_back(T(a[k] + b[k]));
    return polynomial(std::move(sums));
  }

  friend polynomial operator*(const polynomial& a, const polynomial& b) {
    std::vector<T> sums(a.coefficients_.size() + b.coefficients_.size(), T(0));
    for (std::size_t i = 0; i < a.coefficients_.size(); ++i) {
      for (std::size_t j = 0; j < b.coefficients_.size(); ++j) {
        sums[i + j] = sums[i + j] + a.coefficients_[i] * b.coefficients_[j];
      }
    }
    return polynomial(std::move(sums));
  }

  friend polynomial operator*(const T& factor, const polynomial& a) {
    return polynomial{factor} * a;
  }
  friend polynomial operator*(const polynomial& a, const T& factor) { return factor * a; }
  friend polynomial operator-(const polynomial& a) { return T(-1) * a; }
  friend polynomial operator-(const polynomial& a, const polynomial& b) { return a + -b; }
  friend bool operator==(const polynomial& a, const polynomial& b) = default;

 private:
  static bool vanishes(const T& x) {
    if constexpr (scalar<T>) {
      return detail::is_zero(x);
    } else {
      return x == T(0);
    }
  }

  template <class Point>
  [[nodiscard]] Point horner(const Point& s) const {
    Point value(T(0));
    for (std::size_t k = coefficients_.size(); k-- > 0;) value = value * s + coefficients_[k];
    return value;
  }

  std::vector<T> coefficients_;
};

namespace detail {

/// The quotient and remainder of a division by a polynomial whose leading coefficient is 1.
template <polynomial_coefficient T>
std::pair<polynomial<T>, polynomial<T>> divide_by_monic(const polynomial<T>& dividend,
                                                        const polynomial<T>& monic) {
  const auto degree = static_cast<std::size_t>(monic.degree());
  std::vector<T> work = dividend.coefficients();
  for (std::size_t top = work.size(); top-- > degree;) {
    for (std::size_t k = 0; k < degree; ++k) {
      work[top - degree + k] -= work[top] * monic.coefficients()[k];
    }
  }
  const auto split = work.begin() + static_cast<std::ptrdiff_t>(std::min(degree, work.size()));
  return {polynomial<T>(std::vector<T>(split, work.end())),
          polynomial<T>(std::vector<T>(work.begin(), split))};
}

}  // namespace detail
}  // namespace ergatic
