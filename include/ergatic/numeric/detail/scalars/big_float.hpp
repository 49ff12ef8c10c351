#pragma once

/// @file
/// Integers of any length, and floats whose precision is chosen at run time.

#include <algorithm>
#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <cstdint>
#include <ergatic/core/scalar.hpp>
#include <limits>
#include <utility>

namespace ergatic::detail {

using big_integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                  boost::multiprecision::et_off>;

/// The binary logarithm of zero.
inline constexpr double log_of_zero = -std::numeric_limits<double>::infinity();

/// The binary logarithm of a sum, from those of its two parts.
inline double log_sum(double a, double b) {
  if (a < b) std::swap(a, b);
  return b == log_of_zero ? a : a + std::log2(1 + std::exp2(b - a));
}

/// The number of binary digits of |x|.
inline std::int64_t bit_length(const big_integer& x) {
  using limb = boost::multiprecision::limb_type;
  const auto top = static_cast<std::int64_t>(x.backend().size()) - 1;
  return top * std::numeric_limits<limb>::digits +
         static_cast<std::int64_t>(std::bit_width(x.backend().limbs()[top]));
}

/// x·2^count, cut towards zero.
inline big_integer shifted(big_integer x, std::int64_t count) {
  const bool negative = x.sign() < 0;
  if (negative) x.backend().negate();
  if (count > 0) x <<= static_cast<std::uint64_t>(count);
  if (count < 0) x >>= static_cast<std::uint64_t>(-count);
  if (negative) x.backend().negate();
  return x;
}

/// The binary digits that `T` holds, or a few more.
template <real_scalar T>
inline constexpr int binary_digits =
    std::numeric_limits<T>::digits*(std::numeric_limits<T>::radix == 10 ? 4 : 1);

/// A binary float whose precision is chosen at run time, which none of Boost's header-only floats
/// allows: the digits that a closed form needs depend on how close its poles turn out to be.
/// A result has the larger precision of its operands. Numbers without one are exact, and so are
/// their sums and products.
class big_float {
 public:
  big_float() = default;
  explicit big_float(int value) : digits_(value) {}

  /// digits·2^exponent, cut to `bits` binary digits unless that is 0.
  explicit big_float(big_integer digits, std::int64_t exponent = 0, int bits = 0)
      : digits_(std::move(digits)), exponent_(exponent), bits_(bits) {
    const std::int64_t excess = bit_length(digits_) - bits;
    if (bits == 0 || excess <= 0) return;
    digits_ = shifted(std::move(digits_), -excess);
    exponent_ += excess;
  }

  /// The exact value of a finite float.
  template <real_scalar T>
  static big_float from(const T& x) {
    using std::frexp, std::ldexp;
    int exponent = 0;
    T rest = frexp(x, &exponent);
    big_integer digits;
    for (int taken = 0; rest != 0 && taken < binary_digits<T>; taken += chunk) {
      rest = ldexp(rest, chunk);
      const auto whole = static_cast<long>(rest);
      rest -= static_cast<T>(whole);
      digits = shifted(std::move(digits), chunk) + whole;
      exponent -= chunk;
    }
    return big_float(std::move(digits), exponent);
  }

  /// The nearest `T`.
  template <real_scalar T>
  [[nodiscard]] T to() const {
    using std::ldexp;
    if (is_zero()) return T(0);
    const std::int64_t excess = bit_length(digits_) - binary_digits<T>;
    const big_integer kept = shifted(shifted(abs(digits_), 1 - excess) + 1, -1);
    T value(0);
    for (int low = binary_digits<T> / chunk * chunk; low >= 0; low -= chunk) {
      const auto part = static_cast<long>(shifted(kept, -low) & ((1U << unsigned{chunk}) - 1));
      value = ldexp(value, chunk) + static_cast<T>(part);
    }
    constexpr std::int64_t far = std::numeric_limits<int>::max() / 2;
    value = ldexp(value, static_cast<int>(std::clamp(exponent_ + excess, -far, far)));
    return sign() < 0 ? T(-value) : value;
  }

  [[nodiscard]] const big_integer& digits() const { return digits_; }
  [[nodiscard]] std::int64_t exponent() const { return exponent_; }
  [[nodiscard]] int bits() const { return bits_; }
  [[nodiscard]] int sign() const { return digits_.sign(); }
  [[nodiscard]] bool is_zero() const { return digits_.is_zero(); }
  [[nodiscard]] big_float with_bits(int bits) const { return big_float(digits_, exponent_, bits); }

  /// This number times 2^count.
  [[nodiscard]] big_float scaled(std::int64_t count) const {
    return big_float(digits_, exponent_ + count, bits_);
  }

  /// The least e with |x| < 2^e; far below any other for zero.
  [[nodiscard]] std::int64_t top() const {
    return is_zero() ? std::numeric_limits<std::int64_t>::min() / 4
                     : exponent_ + bit_length(digits_);
  }

  /// x / 2^unit as a double, to within two roundings. Much quicker than `to`.
  [[nodiscard]] double in_units_of(std::int64_t unit) const {
    constexpr int width = std::numeric_limits<boost::multiprecision::limb_type>::digits;
    const auto count = static_cast<std::int64_t>(digits_.backend().size());
    double value = 0;
    for (std::int64_t k = std::max<std::int64_t>(count - 3, 0); k < count; ++k) {
      const auto place = std::clamp<std::int64_t>(k * width + exponent_ - unit, -4000, 4000);
      value +=
          std::ldexp(static_cast<double>(digits_.backend().limbs()[k]), static_cast<int>(place));
    }
    return sign() < 0 ? -value : value;
  }

  friend big_float operator-(big_float a) {
    a.digits_.backend().negate();
    return a;
  }

  friend big_float operator+(const big_float& a, const big_float& b) {
    const int bits = std::max(a.bits_, b.bits_);
    if (b.is_zero() || (bits > 0 && b.top() < a.top() - bits)) return a.with_bits(bits);
    if (a.is_zero() || (bits > 0 && a.top() < b.top() - bits)) return b.with_bits(bits);
    const big_float& fine = a.exponent_ < b.exponent_ ? a : b;
    const big_float& coarse = a.exponent_ < b.exponent_ ? b : a;
    big_integer sum = shifted(coarse.digits_, coarse.exponent_ - fine.exponent_);
    sum += fine.digits_;
    return big_float(std::move(sum), fine.exponent_, bits);
  }

  friend big_float operator-(const big_float& a, const big_float& b) { return a + -b; }

  friend big_float operator*(const big_float& a, const big_float& b) {
    return big_float(a.digits_ * b.digits_, a.exponent_ + b.exponent_, std::max(a.bits_, b.bits_));
  }

  /// One of the two must have a precision, and `b` must not be zero.
  friend big_float operator/(const big_float& a, const big_float& b) {
    const int bits = std::max(a.bits_, b.bits_);
    const std::int64_t room = bits + 1 + bit_length(b.digits_) - bit_length(a.digits_);
    return big_float(shifted(a.digits_, room) / b.digits_, a.exponent_ - b.exponent_ - room, bits);
  }

  friend bool operator==(const big_float& a, const big_float& b) { return (a - b).is_zero(); }

 private:
  static constexpr int chunk = 16;  // binary digits that every scalar and a long hold exactly

  big_integer digits_;
  std::int64_t exponent_ = 0;
  int bits_ = 0;
};

}  // namespace ergatic::detail
