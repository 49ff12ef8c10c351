#pragma once

#include <complex>
#include <concepts>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/numeric/polynomial.hpp>
#include <utility>

namespace ergatic {

/// A quotient of two polynomials: an immutable value. Arithmetic does not cancel common factors.
template <scalar T = double>
class rational_function {
 public:
  /// Zero.
  rational_function() = default;

  /// @throws invalid_argument if the denominator is zero.
  rational_function(polynomial<T> numerator, polynomial<T> denominator)
      : numerator_(std::move(numerator)), denominator_(std::move(denominator)) {
    if (denominator_.degree() < 0) {
      detail::fail<invalid_argument>("the denominator of a rational function must not be zero");
    }
  }

  [[nodiscard]] const polynomial<T>& numerator() const { return numerator_; }
  [[nodiscard]] const polynomial<T>& denominator() const { return denominator_; }

  /// The value at a real point. @throws invalid_argument where the denominator is zero.
  [[nodiscard]] T operator()(const T& s) const { return quotient_at(s); }

  /// The value at a complex point. @throws invalid_argument where the denominator is zero.
  template <std::same_as<T> Part>
  [[nodiscard]] std::complex<Part> operator()(const std::complex<Part>& s) const {
    return quotient_at(s);
  }

  /// The derivative.
  [[nodiscard]] rational_function derivative() const {
    return {numerator_.derivative() * denominator_ - numerator_ * denominator_.derivative(),
            denominator_ * denominator_};
  }

  friend rational_function operator+(const rational_function& a, const rational_function& b) {
    if (a.denominator_ == b.denominator_) return {a.numerator_ + b.numerator_, a.denominator_};
    return {a.numerator_ * b.denominator_ + b.numerator_ * a.denominator_,
            a.denominator_ * b.denominator_};
  }
  friend rational_function operator-(const rational_function& a) {
    return {-a.numerator_, a.denominator_};
  }
  friend rational_function operator-(const rational_function& a, const rational_function& b) {
    return a + -b;
  }
  friend rational_function operator*(const rational_function& a, const rational_function& b) {
    return {a.numerator_ * b.numerator_, a.denominator_ * b.denominator_};
  }
  /// @throws invalid_argument if `b` is zero.
  friend rational_function operator/(const rational_function& a, const rational_function& b) {
    return {a.numerator_ * b.denominator_, a.denominator_ * b.numerator_};
  }

  /// Whether the two are the same function, in lowest terms or not. Meant for exact scalars.
  friend bool operator==(const rational_function& a, const rational_function& b) {
    return a.numerator_ * b.denominator_ == b.numerator_ * a.denominator_;
  }

 private:
  template <class Point>
  [[nodiscard]] Point quotient_at(const Point& s) const {
    const Point below = denominator_(s);
    if (below == Point(T(0))) {
      detail::fail<invalid_argument>("a rational function has no value where its denominator is 0");
    }
    return numerator_(s) / below;
  }

  polynomial<T> numerator_;
  polynomial<T> denominator_{T(1)};
};

/// The Laplace-Carson image s·F(s) that goes with the Laplace transform F(s). Its value at 0 is
/// the function's limit.
template <scalar T>
rational_function<T> laplace_carson(const rational_function<T>& transform) {
  const polynomial<T> s{T(0), T(1)};
  const auto [rest, constant] = detail::divide_by_monic(transform.denominator(), s);
  if (constant.degree() < 0) return {transform.numerator(), rest};
  return {s * transform.numerator(), transform.denominator()};
}

}  // namespace ergatic
