#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <ergatic/core/error.hpp>
#include <ergatic/core/scalar.hpp>
#include <string>
#include <string_view>

namespace ergatic::detail {

template <class Part>
concept number_part = std::integral<Part> || scalar<Part>;

template <class Part>
concept message_part = std::convertible_to<const Part&, std::string_view> || number_part<Part>;

/// Out of line, so that a message costs the compiler one call for each part.
[[gnu::noinline]] inline void append(std::string& text, std::string_view part) { text += part; }

template <number_part Part>
[[gnu::noinline]] void append(std::string& text, const Part& part) {
  if constexpr (std::same_as<Part, char>) {
    text += part;
  } else if constexpr (std::integral<Part> || std::floating_point<Part>) {
    std::array<char, 64> digits{};
    const auto written = std::to_chars(digits.data(), digits.data() + digits.size(), part);
    text.append(digits.data(), written.ptr);
  } else {
    append(text, to_double(part));
  }
}

/// Joins texts and numbers. Numbers take their shortest form, whatever the locale.
template <message_part... Parts>
std::string message(const Parts&... parts) {
  std::string text;
  (append(text, parts), ...);
  return text;
}

/// `x` to two digits, for errors and costs that a message quotes.
inline std::string roughly(double x) {
  std::array<char, 32> digits{};
  const auto written =
      std::to_chars(digits.data(), digits.data() + digits.size(), x, std::chars_format::general, 2);
  return {digits.data(), written.ptr};
}

/// Throws `Error` with the joined parts. Out of line, to keep the caller's fast path short.
template <std::derived_from<error> Error, message_part... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail(const Parts&... parts) {
  throw Error(message(parts...));
}

template <scalar T>
void require_non_negative(std::string_view name, const T& value) {
  if (!is_finite_non_negative(value)) {
    fail<invalid_argument>(name, " must be finite and not negative, but is ", value);
  }
}

template <scalar T>
void require_positive(std::string_view name, const T& value) {
  if (!is_finite(value) || !(T(0) < value)) {
    fail<invalid_argument>(name, " must be finite and positive, but is ", value);
  }
}

template <scalar T>
void require_probability(std::string_view name, const T& value) {
  if (!is_finite_non_negative(value) || T(1) < value) {
    fail<invalid_argument>(name, " must be a probability, from 0 to 1, but is ", value);
  }
}

}  // namespace ergatic::detail
