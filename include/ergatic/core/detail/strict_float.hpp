#pragma once

/// @file
/// Tests and sums that hold under `-ffast-math`. That flag lets the compiler assume that no number
/// is infinite or NaN, which turns `std::isfinite` into `true`, and regroup sums, which cancels
/// the correction in a compensated one. Without the flag, nothing here costs anything.

#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>

namespace ergatic::detail {

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
inline constexpr bool fast_math = true;
#else
inline constexpr bool fast_math = false;
#endif

/// `x` as it was computed. The compiler cannot look through this to how that was done.
template <class T>
T as_rounded(T x) {
  if constexpr (fast_math && std::floating_point<T>) {
    const volatile T stored = x;
    return stored;
  } else {
    return x;
  }
}

/// The bits of a double without its sign: these for infinity, more for NaN, and fewer otherwise.
inline constexpr std::uint64_t infinity_bits = std::uint64_t{0x7ff} << 53U;

/// Those bits for a double that is finite, infinite or NaN as `x` is.
template <std::floating_point T>
std::uint64_t class_bits(T x) {
  if constexpr (sizeof(T) > sizeof(double)) {
    int exponent = 0;
    x = std::frexp(x, &exponent);
  }
  return std::bit_cast<std::uint64_t>(as_rounded(static_cast<double>(x))) << 1U;
}

template <std::floating_point T>
bool is_finite_float(T x) {
  if constexpr (fast_math) {
    return class_bits(x) < infinity_bits;
  } else {
    return std::isfinite(x);
  }
}

template <std::floating_point T>
bool is_nan_float(T x) {
  if constexpr (fast_math) {
    return class_bits(x) > infinity_bits;
  } else {
    return std::isnan(x);
  }
}

}  // namespace ergatic::detail
