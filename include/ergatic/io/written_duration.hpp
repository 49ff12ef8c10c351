#pragma once

/// @file
/// A length of time as a spreadsheet writes it:
/// `1234.5`, `1 234,5`, `1,234.5`, `36:30` or `90 min`.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/time_unit.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace ergatic {

/// What separates the whole part of a number from its fraction.
enum class decimal_mark : std::uint8_t {
  automatic,  ///< Whichever the numbers show.
  point,      ///< 1,234.5
  comma,      ///< 1.234,5
};

namespace detail {

struct written_duration {
  double hours = 0;
  double resolution = 0;  ///< The hours that its last digit stands for.
};

/// The hours in a unit of time; nothing if `name` is none.
inline std::optional<double> hours_in(std::string_view name) {
  static constexpr auto hours = std::to_array<std::string_view>({"h", "hr", "hrs", "ч", "год"});
  const std::string word = lower_case(name.substr(0, name.size() - (name.ends_with('.') ? 1 : 0)));
  if (std::ranges::count(hours, word) > 0) return 1.0;
  try {
    return time_unit_named(word == "mins" ? "min" : word == "sec" ? "s" : word).seconds / 3600;
  } catch (const invalid_argument&) {
    return std::nullopt;
  }
}

/// The digits of a whole number that may be written in groups of three; nothing if it is not one.
inline std::optional<std::string> ungrouped(std::string_view text, char group_mark) {
  static constexpr auto marks =
      std::to_array<std::string_view>({" ", "\u00a0", "\u202f", "\u2009", "'", "\u2019"});
  std::string digits;
  for (bool first = true;; first = false) {
    const auto count =
        static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
    digits += text.substr(0, count);
    text.remove_prefix(count);
    if (!first && count != 3) return std::nullopt;
    if (text.empty()) return digits;
    if (count == 0 || count > 3 || digits[0] == '0') return std::nullopt;
    const auto* mark =
        std::ranges::find_if(marks, [&](std::string_view m) { return text.starts_with(m); });
    if (mark == marks.end() && text[0] != group_mark) return std::nullopt;
    text.remove_prefix(mark == marks.end() ? 1 : mark->size());
  }
}

/// A number that is not negative, with this decimal mark; the other mark may group its thousands.
inline std::optional<written_duration> decimal_number(std::string_view text, char mark) {
  if (text.starts_with('+')) text.remove_prefix(1);
  const std::string_view exponent = text.substr(std::min(text.find_first_of("eE"), text.size()));
  text.remove_suffix(exponent.size());
  const std::size_t whole = std::min(text.find(mark), text.size());
  const std::string_view fraction = text.substr(std::min(whole + 1, text.size()));
  const auto digits = ungrouped(text.substr(0, whole), mark == '.' ? ',' : '.');
  if (!digits || !std::ranges::all_of(fraction, is_digit)) return std::nullopt;
  const auto value = parse_number(message(*digits, '.', fraction, exponent));
  if (!value) return std::nullopt;
  const double power = exponent.empty() ? 0 : parse_number(exponent.substr(1)).value_or(0);
  return written_duration{*value, std::pow(10.0, power - static_cast<double>(fraction.size()))};
}

/// `36:30` or `36:30:15`.
inline std::optional<written_duration> clock_duration(std::string_view text, char mark) {
  const std::vector<std::string_view> parts = split(text, ':');
  if (parts.size() > 3) return std::nullopt;
  double count = 0;
  double per_hour = 1;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto part = decimal_number(parts[i], mark);
    if (!part || (i < 2 && !std::ranges::all_of(parts[i], is_digit))) return std::nullopt;
    if (i > 0 && (parts[i].size() < 2 || part->hours >= 60)) return std::nullopt;
    count = count * 60 + part->hours;
    per_hour *= i > 0 ? 60 : 1;
  }
  return written_duration{count / per_hour, 1 / per_hour};
}

/// A cell of a column whose unit is `unit_hours` long, read with this decimal mark.
inline std::optional<written_duration> parse_duration(std::string_view text, char mark,
                                                      double unit_hours) {
  if (text.find(':') != std::string_view::npos) {
    return unit_hours == 1 ? clock_duration(text, mark) : std::nullopt;
  }
  const std::size_t end = text.find_last_of("0123456789") + 1;
  const std::string_view suffix = trim(text.substr(end));
  const bool has_unit = !suffix.empty() && suffix != std::string_view(&mark, 1);
  const std::optional<double> unit = has_unit ? hours_in(suffix) : unit_hours;
  const auto number = decimal_number(text.substr(0, end), mark);
  if (!unit || !number || !std::isfinite(number->hours * *unit)) return std::nullopt;
  return written_duration{number->hours * *unit, number->resolution * *unit};
}

}  // namespace detail
}  // namespace ergatic
