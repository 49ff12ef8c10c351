#pragma once

/// @file
/// Exact scaling by powers of two, and a number with an extended exponent.

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ergatic/core/scalar.hpp>
#include <limits>

namespace ergatic::detail {

/// The least e with |x| < 2^e, for a finite `x` that is not zero.
template <real_scalar T>
EIGEN_ALWAYS_INLINE int binary_exponent(const T& x) {
  if constexpr (std::same_as<T, double>) {
    const auto biased = static_cast<int>((std::bit_cast<std::uint64_t>(x) >> 52U) & 0x7ffU);
    if (biased != 0) [[likely]]
      return biased - 1022;
  }
  using std::frexp;
  int exponent = 0;
  [[maybe_unused]] const typename autodiff_traits<T>::root_type rest = frexp(primal(x), &exponent);
  return exponent;
}

/// x * 2^exponent.
template <real_scalar T>
EIGEN_ALWAYS_INLINE T scale_by_power_of_two(const T& x, int exponent) {
  if constexpr (std::same_as<T, double>) {
    if (exponent > -1023 && exponent < 1024) [[likely]] {
      return x * std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52U);
    }
  }
  using std::ldexp;
  if constexpr (autodiff_scalar<T>) {
    using root = typename autodiff_traits<T>::root_type;
    return x * root(ldexp(root(1), exponent / 2)) * root(ldexp(root(1), exponent - exponent / 2));
  } else {
    return ldexp(x, exponent);
  }
}

/// A scalar whose range a chain can exhaust: a hundred units in parallel reach 1e-400.
template <class T>
concept narrow_scalar = std::floating_point<typename autodiff_traits<T>::root_type>;

/// A non-negative `T` with an exponent of its own, so that it neither overflows nor underflows.
/// Elimination falls back on it, at about ten times the cost.
template <narrow_scalar T>
class wide {
 public:
  wide() = default;
  explicit wide(int value) : wide(T(value), 0) {}
  explicit wide(const T& value) : wide(value, 0) {}

  friend T narrow(const wide& x) {
    T value = x.digits_;
    for (int k = 0; k < std::min(std::abs(x.scale_), 8); ++k) {
      value = scale_by_power_of_two(value, x.scale_ < 0 ? -unit : unit);
    }
    return value;
  }

  friend wide operator*(const wide& a, const wide& b) {
    return {a.digits_ * b.digits_, a.scale_ + b.scale_};
  }
  friend wide operator/(const wide& a, const wide& b) {
    return {a.digits_ / b.digits_, a.scale_ - b.scale_};
  }
  friend wide operator+(const wide& a, const wide& b) {
    if (is_zero(a) || is_zero(b)) return is_zero(a) ? b : a;
    const wide& large = a.scale_ < b.scale_ ? b : a;
    const wide& small = a.scale_ < b.scale_ ? a : b;
    const int gap = large.scale_ - small.scale_;
    if (gap > 3) return large;
    return {large.digits_ + scale_by_power_of_two(small.digits_, -gap * unit), large.scale_};
  }
  wide& operator+=(const wide& other) { return *this = *this + other; }

  friend bool is_zero(const wide& x) { return detail::is_zero(x.digits_); }
  friend bool is_positive(const wide& x) { return T(0) < x.digits_; }

 private:
  static constexpr int unit = std::numeric_limits<T>::max_exponent / 4;

  wide(const T& digits, int scale) : digits_(digits), scale_(scale) {
    if (digits_ == T(0) || !is_finite(digits_)) return;
    const int shift = binary_exponent(digits_) / unit;
    if (shift != 0) digits_ = scale_by_power_of_two(digits_, -shift * unit);
    scale_ += shift;
  }

  T digits_{0};
  int scale_ = 0;
};

template <scalar T>
T narrow(const T& x) {
  return x;
}

template <scalar T>
bool is_positive(const T& x) {
  return T(0) < x;
}

/// Whether products and quotients of three numbers like `x` stay in the range of its type.
template <class T>
EIGEN_ALWAYS_INLINE bool is_moderate(const T& x) {
  if constexpr (narrow_scalar<T>) {
    return x == T(0) || std::abs(binary_exponent(x)) < std::numeric_limits<T>::max_exponent / 4;
  } else {
    return true;
  }
}

}  // namespace ergatic::detail
