#pragma once

/// @file
/// Reads a decimal number, correctly rounded and in any locale.

#include <algorithm>
#include <charconv>
#include <concepts>
#include <cstdlib>
#include <ergatic/core/scalar.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace ergatic::detail {

/// `read_decimal` for a standard library whose `from_chars` takes only integers, as libc++'s does.
/// The locale decides what `strtod` takes as a point, so it is given none: 1.25e3 becomes 125e1.
template <std::floating_point T>
std::optional<T> read_decimal_by_strtod(std::string_view text) {
  constexpr long long largest_exponent = 1'000'000'000'000;  // beyond the length of any text
  const auto take = [&](std::string_view signs) {
    const bool found = !text.empty() && signs.find(text.front()) != std::string_view::npos;
    if (found) text.remove_prefix(1);
    return found;
  };
  const auto take_digits = [&] {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    text.remove_prefix(digits.size());
    return digits;
  };
  const bool negative = take("-");
  std::string digits(take_digits());
  const std::string_view fraction = take(".") ? take_digits() : "";
  digits += fraction;
  long long exponent = 0;
  if (take("eE")) {
    const bool falls = !take("+") && take("-");
    const std::string_view written = take_digits();
    if (written.empty()) return std::nullopt;
    for (const char c : written) exponent = std::min(10 * exponent + (c - '0'), largest_exponent);
    if (falls) exponent = -exponent;
  }
  if (digits.empty() || !text.empty()) return std::nullopt;
  const bool vanishes = digits.find_first_not_of('0') == std::string::npos;
  digits += 'e' + std::to_string(exponent - std::ssize(fraction));
  T value = 0;
  if constexpr (std::same_as<T, float>) {
    value = std::strtof(digits.c_str(), nullptr);
  } else if constexpr (std::same_as<T, double>) {
    value = std::strtod(digits.c_str(), nullptr);
  } else {
    value = std::strtold(digits.c_str(), nullptr);
  }
  if (!is_finite(value) || (value == 0 && !vanishes)) return std::nullopt;
  return negative ? -value : value;
}

/// The number that the whole of `text` spells; nothing if it would become infinite or zero in `T`.
template <std::floating_point T>
std::optional<T> read_decimal(std::string_view text) {
#ifdef __cpp_lib_to_chars
  T value = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (fault != std::errc() || end != text.data() + text.size() || !is_finite(value)) return {};
  return value;
#else
  return read_decimal_by_strtod<T>(text);
#endif
}

}  // namespace ergatic::detail
