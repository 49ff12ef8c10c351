#pragma once

/// @file
/// Rational functions over the integers. Every float is an exact rational, so nothing is lost on
/// the way in.

#include <algorithm>
#include <cstddef>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/numeric/detail/exact/integer_polynomial.hpp>
#include <ergatic/numeric/rational_function.hpp>
#include <utility>
#include <vector>

namespace ergatic {

/// A scalar that is one exact number: any but the autodiff type.
template <class T>
concept plain_scalar = scalar<T> && !detail::autodiff_scalar<T>;

/// The highest degree whose roots are found, and so the most states that a closed form can have.
inline constexpr int max_closed_form_size = 64;

namespace detail {

/// Numbers as integers over one denominator.
struct integer_list {
  std::vector<big_integer> numerators;
  big_integer denominator = 1;
};

inline std::pair<big_integer, big_integer> exact_ratio(const big_float& x) {
  if (x.is_zero()) return {0, 1};
  const std::int64_t lowest = x.exponent() + static_cast<std::int64_t>(lsb(abs(x.digits())));
  const std::int64_t places = std::max<std::int64_t>(-lowest, 0);
  return {shifted(x.digits(), x.exponent() + places), shifted(1, places)};
}

template <plain_scalar T>
std::pair<big_integer, big_integer> exact_ratio(const T& x) {
  if constexpr (real_scalar<T>) {
    if (!is_finite(x)) fail<invalid_argument>("a coefficient must be finite, but is ", x);
    return exact_ratio(big_float::from(x));
  } else {
    return {big_integer(numerator(x)), big_integer(denominator(x))};
  }
}

template <class T>
integer_list over_common_denominator(const std::vector<T>& values) {
  integer_list list;
  std::vector<big_integer> denominators;
  for (const T& value : values) {
    auto [above, below] = exact_ratio(value);
    if (list.denominator % below != 0) {
      list.denominator = below % list.denominator == 0 ? below : lcm(list.denominator, below);
    }
    list.numerators.push_back(std::move(above));
    denominators.push_back(std::move(below));
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    list.numerators[i] *= list.denominator / denominators[i];
  }
  return list;
}

/// The nearest `T` to a quotient. @throws invalid_argument if it is out of range.
template <plain_scalar T>
T quotient_as(const big_integer& above, const big_integer& below) {
  if constexpr (real_scalar<T>) {
    const big_float exact = big_float(above, 0, binary_digits<T> + 64) / big_float(below);
    T value = exact.to<T>();
    if (!exact.is_zero() &&
        (exact.top() < std::numeric_limits<T>::min_exponent || !is_finite(value))) {
      fail<invalid_argument>("a coefficient near 1e", exact.top() * 30103 / 100000,
                             " is out of the scalar's range; use another unit of time or a wider "
                             "scalar type");
    }
    return value;
  } else {
    return T(T(above) / T(below));
  }
}

/// The transform of f(t) = g(t / unit) / divisor, where g has the transform numerator / Π factors.
/// Measuring time in this unit makes the factors monic.
struct exact_fraction {
  integer_polynomial numerator{};
  std::vector<integer_polynomial> factors{};
  big_integer unit = 1;
  big_integer divisor = 1;

  [[nodiscard]] integer_polynomial denominator() const {
    integer_polynomial product{1};
    for (const integer_polynomial& factor : factors) product = product * factor;
    return product;
  }
};

inline exact_fraction in_lowest_terms(exact_fraction f) {
  for (integer_polynomial& factor : f.factors) {
    const integer_polynomial common = common_factor(factor, f.numerator);
    factor = divide_by_monic(factor, common).first;
    f.numerator = divide_by_monic(f.numerator, common).first;
  }
  return f;
}

/// The coefficients of unit^degree · p(x / unit), for a `degree` no lower than that of `p`.
inline std::vector<big_integer> stretched(std::vector<big_integer> p, const big_integer& unit,
                                          std::size_t degree) {
  big_integer power = 1;
  p.resize(degree + 1);
  for (std::size_t k = degree + 1; k-- > 0; power *= unit) p[k] *= power;
  return p;
}

/// @throws invalid_argument for a coefficient that is not finite or too high a degree.
template <class T>
exact_fraction exact_fraction_of(const polynomial<T>& numerator, const polynomial<T>& denominator) {
  if (denominator.degree() > max_closed_form_size) {
    fail<invalid_argument>("roots are found up to degree ", max_closed_form_size,
                           ", but the degree is ", denominator.degree());
  }
  const integer_list above = over_common_denominator(numerator.coefficients());
  const integer_list below = over_common_denominator(denominator.coefficients());
  const big_integer lead = below.numerators.back();
  const auto degree = static_cast<std::size_t>(denominator.degree());
  const std::size_t height = std::max(degree, above.numerators.size());
  exact_fraction f{.unit = abs(lead)};
  std::vector<big_integer> monic = stretched(below.numerators, f.unit, degree);
  for (big_integer& coefficient : monic) coefficient /= lead;
  f.factors = {integer_polynomial(std::move(monic))};
  f.numerator = integer_polynomial(stretched(above.numerators, f.unit, height)) * below.denominator;
  f.divisor = above.denominator * lead * pow(f.unit, static_cast<unsigned>(height + 1 - degree));
  return f;
}

/// The function with coefficients in `T` and a monic denominator.
template <plain_scalar T>
rational_function<T> rounded(const exact_fraction& f) {
  const integer_polynomial denominator = f.denominator();
  const big_integer lead = pow(f.unit, static_cast<unsigned>(denominator.degree()));
  const auto in_real_time = [&](const integer_polynomial& p, big_integer power,
                                const big_integer& divisor) {
    std::vector<T> coefficients;
    for (const big_integer& coefficient : p.coefficients()) {
      coefficients.push_back(quotient_as<T>(coefficient * power, divisor));
      power *= f.unit;
    }
    return polynomial<T>(std::move(coefficients));
  };
  return {in_real_time(f.numerator, f.unit, lead * f.divisor), in_real_time(denominator, 1, lead)};
}

}  // namespace detail
}  // namespace ergatic
