#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/core/times.hpp>
#include <ergatic/numeric/exponential_terms.hpp>
#include <ergatic/numeric/formula_text.hpp>
#include <ergatic/numeric/partial_fractions.hpp>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {

/// A real function of time Σ coefficient·t^power·e^(pole·t): an immutable value.
///
/// It holds its terms to some 400 digits more than `T` has, so its values keep their digits where
/// the terms cancel: at near-equal poles, and in a tiny probability at a small time.
template <plain_real_scalar T = double>
class exponential_polynomial {
 public:
  /// Zero.
  exponential_polynomial() = default;

  /// A constant. @throws invalid_argument unless it is finite.
  explicit exponential_polynomial(const T& constant)
      : exponential_polynomial(std::vector<exponential_term<T>>{{.coefficient = constant}}) {}

  /// The real part of a sum of terms.
  /// @throws invalid_argument for a number that is not finite or a power outside 0 to 1000.
  explicit exponential_polynomial(const std::vector<exponential_term<T>>& terms) {
    for (const auto& [coefficient, pole, power] : terms) {
      if (power < 0 || power > 1000) {
        detail::fail<invalid_argument>("a term's power must be from 0 to 1000, but is ", power);
      }
      const detail::big_complex value = widened(coefficient);
      detail::add_term(terms_, {{value, log_size(value) - value.bits()}, widened(pole), power});
    }
    keep_quick_terms();
  }

  /// @cond
  static exponential_polynomial of(detail::precise_terms terms) {
    exponential_polynomial f;
    terms.swap(f.terms_);
    f.keep_quick_terms();
    return f;
  }
  /// @endcond

  /// The value at a time, to within a few roundings of `T`; a range of times gives a vector.
  /// @throws invalid_argument for a bad time.
  template <time_argument<T> Times = std::initializer_list<T>>
  [[nodiscard]] detail::per_time<Times, T, T, vector_of<T>> operator()(const Times& times) const {
    if constexpr (single_time<Times, T>) {
      return value_at(detail::checked_time<T>(times));
    } else {
      const std::vector<T> checked = detail::checked_times<T>(times);
      vector_of<T> values(std::ssize(checked));
      std::transform(checked.begin(), checked.end(), values.data(),
                     [&](const T& time) { return value_at(time); });
      return values;
    }
  }

  /// The value as t grows. @throws invalid_argument if a term grows or keeps oscillating.
  [[nodiscard]] T limit() const {
    T constant(0);
    for (const auto& [coefficient, pole, power] : terms_) {
      if (pole.re.sign() < 0) continue;
      if (power > 0 || !pole.is_zero()) {
        detail::fail<invalid_argument>("the function has no finite limit: a term does not decay");
      }
      constant = coefficient.value.re.template to<T>();
    }
    return constant;
  }

  /// The poles with their multiplicities, in the order of `roots`.
  [[nodiscard]] std::vector<polynomial_root<T>> poles() const {
    std::vector<polynomial_root<T>> found;
    for (const detail::precise_term& term : terms_) {
      const auto is_higher = [&](const detail::precise_term& other) {
        return other.power > term.power && detail::same_pole(other.pole, term.pole);
      };
      if (std::none_of(terms_.begin(), terms_.end(), is_higher)) {
        detail::insert_root(found, term.pole, term.power + 1);
      }
    }
    return found;
  }

  /// Terms for use elsewhere, the slowest first, complex ones in conjugate pairs. Added up in plain
  /// `T` they give the function at any time, to 1e-9 of its largest value for a `double`. To that
  /// end, poles whose terms would cancel are replaced by one pole with powers of t.
  /// @throws convergence_error if no such terms are found.
  [[nodiscard]] std::vector<exponential_term<T>> terms() const {
    return detail::plain_terms<T>(terms_);
  }

  /// The derivative with respect to time.
  [[nodiscard]] exponential_polynomial derivative() const {
    return of(detail::derivative_of(terms_));
  }

  /// The integral from 0 to t.
  [[nodiscard]] exponential_polynomial integral() const { return of(detail::integral_of(terms_)); }

  friend exponential_polynomial operator+(const exponential_polynomial& a,
                                          const exponential_polynomial& b) {
    detail::precise_terms sum = a.terms_;
    for (const detail::precise_term& term : b.terms_) detail::add_term(sum, term);
    return of(std::move(sum));
  }
  friend exponential_polynomial operator*(const exponential_polynomial& a,
                                          const exponential_polynomial& b) {
    return of(detail::product_of(a.terms_, b.terms_));
  }
  friend exponential_polynomial operator*(const T& a, const exponential_polynomial& b) {
    return exponential_polynomial(a) * b;
  }
  friend exponential_polynomial operator+(const T& a, const exponential_polynomial& b) {
    return exponential_polynomial(a) + b;
  }
  friend exponential_polynomial operator-(const exponential_polynomial& a) { return T(-1) * a; }
  friend exponential_polynomial operator-(const exponential_polynomial& a,
                                          const exponential_polynomial& b) {
    return a + -b;
  }
  friend exponential_polynomial operator-(const T& a, const exponential_polynomial& b) {
    return a + -b;
  }
  friend exponential_polynomial operator*(const exponential_polynomial& a, const T& b) {
    return b * a;
  }
  friend exponential_polynomial operator+(const exponential_polynomial& a, const T& b) {
    return b + a;
  }
  friend exponential_polynomial operator-(const exponential_polynomial& a, const T& b) {
    return T(-b) + a;
  }

 private:
  /// Whether a `long double` has digits to spare for a first try.
  static constexpr bool has_quick_path =
      std::floating_point<T> && detail::binary_digits<T> + 8 < detail::binary_digits<long double>;

  static detail::big_complex widened(const std::complex<T>& z) {
    for (const T& part : {z.real(), z.imag()}) {
      if (!detail::is_finite(part)) {
        detail::fail<invalid_argument>("a term's coefficient and pole must be finite, not ", part);
      }
    }
    return detail::big_complex::from(z).with_bits(detail::reserve_digits<T>);
  }

  void keep_quick_terms() {
    if constexpr (has_quick_path) {
      for (const auto& [coefficient, pole, power] : terms_) {
        quick_.push_back(
            {coefficient.value.template to<long double>(), pole.template to<long double>(), power});
      }
    }
  }

  /// The sum in `long double`, unless its terms cancel.
  [[nodiscard]] std::optional<long double> quick_value(long double time) const {
    long double sum = 0;
    long double roundings = 0;
    for (const auto& term : quick_) {
      const long double value = detail::plain_value(term, time);
      const long double size =
          term.pole.imag() == 0
              ? std::abs(value)
              : detail::plain_value<long double>(
                    {std::abs(term.coefficient), term.pole.real(), term.power}, time);
      sum += value;
      roundings += size * (4 + time * (std::abs(term.pole.real()) + std::abs(term.pole.imag())));
    }
    const long double error = roundings * std::numeric_limits<long double>::epsilon();
    if (std::isfinite(sum) && error < std::abs(sum) * detail::epsilon<T>()) return sum;
    return std::nullopt;
  }

  [[nodiscard]] T value_at(const T& time) const {
    if constexpr (has_quick_path) {
      if (const std::optional<long double> sum = quick_value(time)) return static_cast<T>(*sum);
    }
    return detail::sum_at(terms_, detail::big_float::from(time), detail::binary_digits<T> + 2)
        .template to<T>();
  }

  detail::precise_terms terms_;
  std::vector<exponential_term<long double>> quick_;
};

namespace detail {

template <plain_real_scalar T>
exponential_polynomial<T> inverse_of(exact_fraction transform) {
  return exponential_polynomial<T>::of(
      terms_of(pole_expander(std::move(transform)).expand(reserve_digits<T>)));
}
ERGATIC_DETAIL_COMPILED(inverse_of<double>);

/// The terms in real form: each conjugate pair as a cosine and a sine.
template <plain_real_scalar T>
std::string write(const formula_writer& writer, const exponential_polynomial<T>& f) {
  const auto tidy = [](const T& x) {
    if constexpr (std::floating_point<T>) return tidiest_neighbour(x);
    return x;
  };
  std::string sum;
  for (const auto& [coefficient, pole, power] : f.terms()) {
    if (pole.imag() < 0) continue;
    const std::string envelope =
        writer.product(writer.power(power), writer.function("exp", tidy(pole.real())));
    const T halves(pole.imag() == 0 ? 1 : 2);
    writer.add(sum, tidy(T(halves * coefficient.real())),
               writer.product(envelope, writer.function("cos", tidy(pole.imag()))));
    writer.add(sum, tidy(T(-halves * coefficient.imag())),
               writer.product(envelope, writer.function("sin", tidy(pole.imag()))));
  }
  return sum.empty() ? "0" : sum;
}

}  // namespace detail

/// The function of time that has this Laplace transform.
/// @throws invalid_argument as `partial_fractions` does.
template <plain_scalar T>
exponential_polynomial<detail::real_for<T>> inverse_laplace(const rational_function<T>& transform) {
  return detail::inverse_of<detail::real_for<T>>(detail::proper_fraction_of(transform));
}

/// The `terms` in real form, such as `0.8 + 0.2*exp(-5*t)*cos(2*t)`.
/// @throws convergence_error as `terms` does; invalid_argument for negative digits.
template <plain_real_scalar T>
std::string to_string(const exponential_polynomial<T>& f, const formula_format& format = {}) {
  return detail::write(detail::formula_writer(format, "t", false), f);
}

/// The same for LaTeX's math mode.
template <plain_real_scalar T>
std::string to_latex(const exponential_polynomial<T>& f, const formula_format& format = {}) {
  return detail::write(detail::formula_writer(format, "t", true), f);
}

}  // namespace ergatic
