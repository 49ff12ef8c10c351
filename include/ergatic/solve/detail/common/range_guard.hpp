#pragma once

/// @file
/// What the ends of a scalar's range do to a result.

#include <algorithm>
#include <cmath>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <limits>
#include <string_view>

namespace ergatic::detail {

[[noreturn]] inline void reject_range(std::string_view what) {
  fail<convergence_error>(what, " is beyond the range of the scalar type; use a wider scalar type");
}

/// `value`, unless it has overflowed.
template <scalar T>
T in_range(std::string_view what, const T& value) {
  if (!is_finite(value)) reject_range(what);
  return value;
}

/// The relative error that underflow may have left in a value that is truly positive, if the least
/// number that was lost has since grown 2^`gain`-fold. Throws if all of a value above the
/// underflow threshold may be lost.
template <scalar T>
double underflow_error(const T& value, [[maybe_unused]] int gain) {
  if constexpr (narrow_scalar<T>) {
    using limits = std::numeric_limits<typename autodiff_traits<T>::root_type>;
    const int lost = limits::min_exponent - limits::digits + gain;
    const int margin = value == T(0) ? 0 : binary_exponent(value) - lost - 2;
    constexpr int guard_bits = 8;  // beyond the last digit, where a loss no longer counts
    if (margin > limits::digits + guard_bits) return 0;
    if (margin > 0) return std::ldexp(1.0, -margin);
    if (lost > limits::min_exponent / 2) reject_range("a probability behind the result");
    return 1;
  } else {
    return value == T(0) ? 1 : 0;
  }
}

}  // namespace ergatic::detail
