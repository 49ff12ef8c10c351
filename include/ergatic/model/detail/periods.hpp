#pragma once

/// @file
/// Arithmetic on the periods with which rates repeat.

#include <cmath>
#include <concepts>
#include <ergatic/core/scalar.hpp>
#include <ergatic/numeric/detail/scalars/derivative_size.hpp>
#include <optional>

namespace ergatic::detail {

/// A common period holds at most this many of a shorter one: over 500 years of days.
inline constexpr int most_subperiods = 200'000;
/// In epsilons: times that differ by no more than this are one, as 3 · 0.1 and 0.3 are.
inline constexpr double time_roundings = 8;

/// Whether `a` and `b` differ only by the rounding of a time as large as `scale`.
template <real_scalar T>
bool is_within_rounding(const T& a, const T& b, const T& scale) {
  return std::abs(to_double(T(a - b))) <= time_roundings * epsilon<T>() * to_double(scale);
}

/// Whether two times that coincide also move together with a parameter.
template <real_scalar T>
bool move_together(const T& a, const T& b, const T& scale) {
  return derivative_size(T(a - b), 1) <= std::sqrt(epsilon<T>()) * derivative_size(scale, 1);
}

/// A double, such as a count of cycles, as a scalar.
template <real_scalar T>
T scalar_from(double x) {
  return T(static_cast<typename autodiff_traits<T>::root_type>(x));
}

/// `time` less a whole number of periods: from 0 up to, but not including, the period.
template <real_scalar T>
T time_in_cycle(const T& time, const T& period) {
  if constexpr (std::floating_point<T>) {
    const T rest = std::fmod(time, period);  // which is exact
    return rest < 0 ? rest + period : rest;
  } else {
    const T rest = time - period * scalar_from<T>(std::floor(to_double(T(time / period))));
    if (rest < T(0)) return T(rest + period);
    return rest < period ? rest : T(rest - period);
  }
}

/// The least common multiple of two periods, if there is one within `most_subperiods`. A period of
/// zero is that of a constant, and fits any other.
template <real_scalar T>
std::optional<T> common_period(const T& a, const T& b) {
  if (a < b) return common_period(b, a);
  if (!(T(0) < b)) return a;
  const double ratio = to_double(T(a / b));
  for (int k = 1; k * ratio <= most_subperiods; ++k) {
    const T multiple = a * T(k);
    const T other = b * scalar_from<T>(std::round(k * ratio));
    if (!is_within_rounding(multiple, other, multiple)) continue;
    return move_together(multiple, other, multiple) ? std::optional(multiple) : std::nullopt;
  }
  return std::nullopt;
}

/// Whether `whole` is a whole number of `part`s, which is positive.
template <real_scalar T>
bool is_multiple_of(const T& whole, const T& part) {
  const T multiple = part * scalar_from<T>(std::round(to_double(T(whole / part))));
  return is_within_rounding(whole, multiple, whole) && move_together(whole, multiple, whole);
}

}  // namespace ergatic::detail
