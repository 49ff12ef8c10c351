#pragma once

/// @file
/// The numbers and operations of expressions, in any scalar.

#include <charconv>
#include <cmath>
#include <concepts>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/io/detail/expression/expression_parser.hpp>
#include <ergatic/model/detail/periods.hpp>
#include <limits>
#include <string>
#include <string_view>

namespace ergatic::detail {

/// Stops a rational whose digits would double until the memory is full.
template <scalar T>
T size_checked(T x) {
  if constexpr (!real_scalar<T> && requires { msb(denominator(x)); }) {
    constexpr unsigned max_bits = 1U << 16U;
    if (x != T(0) && (msb(abs(numerator(x))) > max_bits || msb(denominator(x)) > max_bits)) {
      fail<invalid_argument>("an exact value is longer than the limit of ", max_bits, " bits");
    }
  }
  return x;
}

template <scalar T>
T raised_to_whole(T base, long long exponent) {
  T power(1);
  for (long long left = std::abs(exponent); left > 0; left /= 2) {
    if (left % 2 == 1) power = size_checked(T(power * base));
    if (left > 1) base = size_checked(T(base * base));
  }
  return exponent < 0 ? T(T(1) / power) : power;
}

/// A decimal number without a sign, to the full precision of `T`.
/// @throws invalid_argument if it would become infinite or zero.
template <scalar T>
T number_as(std::string_view text) {
  const auto refuse = [&] {
    fail<invalid_argument>("the number ", quote(text), " is too large or too small to hold");
  };
  if constexpr (autodiff_scalar<T>) {
    return T(number_as<typename autodiff_traits<T>::root_type>(text));
  } else if constexpr (std::floating_point<T>) {
    const std::optional<T> value = read_decimal<T>(text);
    if (!value) refuse();
    return *value;
  } else {
    const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
    const auto exponent = mark == text.size() ? 0 : parse_number(text.substr(mark + 1));
    if (!exponent || std::abs(*exponent) > 9999 || mark > 9999) refuse();
    if constexpr (real_scalar<T> && std::constructible_from<T, const char*>) {
      return T(std::string(text).c_str());
    } else {
      T digits(0);
      for (const char c : text.substr(0, mark)) {
        if (c != '.') digits = digits * T(10) + T(c - '0');
      }
      const std::size_t decimals = mark - std::min(text.find('.'), mark - 1) - 1;
      const auto shift = static_cast<long long>(*exponent) - static_cast<long long>(decimals);
      const T scale = raised_to_whole(T(10), std::abs(shift));
      return shift < 0 ? T(digits / scale) : T(digits * scale);
    }
  }
}

/// Whether `x` has no derivatives.
template <scalar T>
bool has_no_slope(const T& x) {
  return is_zero(T(x - T(primal(x))));
}

[[noreturn]] inline void refuse_inexact(std::string_view what) {
  fail<invalid_argument>(what, " has no exact rational value; use a floating-point scalar");
}

template <scalar T>
T operate(operation what, const T& x) {
  if (what == operation::negate) return T(T(0) - x);
  if (what == operation::abs) return x < T(0) ? T(T(0) - x) : x;
  if constexpr (autodiff_scalar<T>) {  // the root of a constant 0 has the derivative 0, not 0/0
    if (has_no_slope(x)) return T(operate(what, primal(x)));
  }
  if constexpr (real_scalar<T>) {
    using std::cos, std::exp, std::log, std::sin, std::sqrt;
    switch (what) {
      case operation::exp: return T(exp(x));
      case operation::log: return T(log(x));
      case operation::sqrt: return T(sqrt(x));
      case operation::sin: return T(sin(x));
      default: return T(cos(x));
    }
  } else {
    refuse_inexact("exp, log, sqrt, sin or cos");
  }
}

template <scalar T>
T raised(const T& base, const T& exponent) {
  using std::pow;
  const double nearest = std::round(to_double(exponent));
  const bool whole = std::abs(nearest) < 1e9 && exponent == T(static_cast<int>(nearest));
  if constexpr (autodiff_scalar<T>) {
    if (has_no_slope(exponent)) {
      if (has_no_slope(base)) return T(pow(primal(base), primal(exponent)));
      return whole ? raised_to_whole(base, static_cast<int>(nearest))
                   : T(pow(base, primal(exponent)));
    }
    return is_zero(base) && T(0) < exponent ? base : T(pow(base, exponent));
  } else if constexpr (real_scalar<T>) {
    return T(pow(base, exponent));
  } else {
    if (!whole) refuse_inexact("a fractional power");
    if (nearest < 0 && base == T(0)) fail<invalid_argument>("division by zero");
    return raised_to_whole(base, static_cast<int>(nearest));
  }
}

/// From 0 up to `b`, whatever the sign of `a`; NaN unless `b` is positive.
template <scalar T>
T modulo_of(const T& a, const T& b) {
  if constexpr (real_scalar<T>) {
    return T(0) < b ? time_in_cycle(a, b) : T(std::numeric_limits<T>::quiet_NaN());
  } else {
    refuse_inexact("mod");
  }
}

/// A comparison gives 1 or 0. NaN always spreads, so that no fault can hide in a condition.
template <scalar T>
T operate(operation what, const T& a, const T& b) {
  if (is_nan(a)) return a;
  if (is_nan(b)) return b;
  switch (what) {
    case operation::add: return size_checked(T(a + b));
    case operation::subtract: return size_checked(T(a - b));
    case operation::multiply: return size_checked(T(a * b));
    case operation::divide:
      if (!real_scalar<T> && b == T(0)) fail<invalid_argument>("division by zero");
      return size_checked(T(a / b));
    case operation::power: return raised(a, b);
    case operation::modulo: return modulo_of(a, b);
    case operation::min: return b < a ? b : a;
    case operation::max: return a < b ? b : a;
    case operation::less: return T(a < b ? 1 : 0);
    case operation::less_equal: return T(b < a ? 0 : 1);
    case operation::greater: return T(b < a ? 1 : 0);
    case operation::greater_equal: return T(a < b ? 0 : 1);
    case operation::equal: return T(a == b ? 1 : 0);
    default: return T(a == b ? 0 : 1);
  }
}

/// Runs the steps. `number(i)` and `variable(i)` give the operands; `stack` is working space.
template <scalar T, class Numbers, class Variables>
T run_steps(const std::vector<instruction>& steps, const Numbers& number, const Variables& variable,
            std::vector<T>& stack) {
  stack.clear();
  for (std::size_t at = 0; at < steps.size(); ++at) {
    const auto [what, argument] = steps[at];
    if (what == operation::number) {
      stack.push_back(number(argument));
    } else if (what == operation::variable) {
      stack.push_back(variable(argument));
    } else if (what == operation::branch && is_nan(stack.back())) {
      at = steps[argument].argument;
    } else if (what == operation::branch) {
      if (stack.back() == T(0)) at = argument;
      stack.pop_back();
    } else if (what == operation::otherwise) {
      at = argument;
    } else if (what >= operation::add) {
      T& left = stack[stack.size() - 2];
      left = operate(what, left, stack.back());
      stack.pop_back();
    } else if (what != operation::join) {
      stack.back() = operate(what, stack.back());
    }
  }
  return stack.back();
}

}  // namespace ergatic::detail
