#pragma once

/// A scalar with nothing but what the manual asks of one, and no implicit conversion.

#include <cmath>
#include <compare>
#include <concepts>
#include <limits>

namespace ergatic::testing {

class archetype {
 public:
  archetype() = default;
  template <class Number>
  requires std::is_arithmetic_v<Number>
  explicit archetype(Number value) : value_(static_cast<double>(value)) {}
  explicit operator double() const { return value_; }

  archetype& operator+=(archetype other) { return *this = *this + other; }
  archetype& operator-=(archetype other) { return *this = *this - other; }
  archetype& operator*=(archetype other) { return *this = *this * other; }
  archetype& operator/=(archetype other) { return *this = *this / other; }
  friend archetype operator+(archetype a, archetype b) { return archetype(a.value_ + b.value_); }
  friend archetype operator-(archetype a, archetype b) { return archetype(a.value_ - b.value_); }
  friend archetype operator*(archetype a, archetype b) { return archetype(a.value_ * b.value_); }
  friend archetype operator/(archetype a, archetype b) { return archetype(a.value_ / b.value_); }
  friend bool operator<(archetype a, archetype b) { return a.value_ < b.value_; }
  friend bool operator==(archetype a, archetype b) { return a.value_ == b.value_; }

  friend bool isfinite(archetype x) { return std::isfinite(x.value_); }
  friend archetype floor(archetype x) { return archetype(std::floor(x.value_)); }
  friend archetype sqrt(archetype x) { return archetype(std::sqrt(x.value_)); }
  friend archetype ldexp(archetype x, int power) { return archetype(std::ldexp(x.value_, power)); }
  friend archetype frexp(archetype x, int* power) { return archetype(std::frexp(x.value_, power)); }

 private:
  double value_ = 0;
};

}  // namespace ergatic::testing

template <>
struct std::numeric_limits<ergatic::testing::archetype> : std::numeric_limits<double> {};
