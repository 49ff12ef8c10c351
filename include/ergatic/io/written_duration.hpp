#pragma once

/// @file
/// A length of time as a spreadsheet writes it:
/// `1234.5`, `1 234,5`, `1,234.5`, `36:30`, `90 min` or `1 hr, 30 mins`.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/detail/text/words.hpp>
#include <ergatic/io/time_unit.hpp>
#include <limits>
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
  // Each starts with the symbol that `time_unit_named` knows.
  static constexpr auto spellings =
      std::to_array<vocabulary>({{"h hr hrs hour hours ч год годин година години"},
                                 {"min m mins minute minutes хв хвилин хвилина хвилини"},
                                 {"s sec secs second seconds с сек секунд секунда секунди"},
                                 {"d day days дн день дні днів доба доби діб"},
                                 {"ms millisecond milliseconds мс"},
                                 {"wk week weeks тиждень тижні тижнів"},
                                 {"mo month months"},
                                 {"y year years"}});
  static const auto hours = [] {
    std::array<double, spellings.size()> lengths{};
    for (std::size_t i = 0; i < spellings.size(); ++i) {
      lengths[i] = time_unit_named(split(spellings[i].entries, ' ').front()).seconds / 3600;
    }
    return lengths;
  }();
  const std::string word = folded_name(name.substr(0, name.size() - (name.ends_with('.') ? 1 : 0)));
  for (std::size_t i = 0; i < spellings.size(); ++i) {
    if (spellings[i].has(word)) return hours[i];
  }
  return std::nullopt;
}

/// The digits of a whole number that may be written in groups of three; nothing if it is not one.
inline std::optional<std::string> ungrouped(std::string_view text, char group_mark) {
  static constexpr auto marks =
      std::to_array<std::string_view>({" ", "\u00a0", "\u202f", "\u2009", "'", "\u2019"});
  std::string digits;
  for (bool first = true;; first = false) {
    const auto count = static_cast<std::size_t>(
        std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
    digits += text.substr(0, count);
    text.remove_prefix(count);
    if (!first && count != 3) return std::nullopt;
    if (text.empty()) return digits;
    if (count == 0 || count > 3 || digits[0] == '0') return std::nullopt;
    const auto* mark = std::find_if(marks.begin(), marks.end(),
                                    [&](std::string_view m) { return text.starts_with(m); });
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
  if (!digits || !std::all_of(fraction.begin(), fraction.end(), is_digit)) return std::nullopt;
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
    if (!part || (i < 2 && !std::all_of(parts[i].begin(), parts[i].end(), is_digit)))
      return std::nullopt;
    if (i > 0 && (parts[i].size() < 2 || part->hours >= 60)) return std::nullopt;
    count = count * 60 + part->hours;
    per_hour *= i > 0 ? 60 : 1;
  }
  return written_duration{count / per_hour, 1 / per_hour};
}

/// Numbers with ever smaller units: `1 hr, 30 mins`, `1h30m`, `0 days 04:00:00`, or `P1DT4H30M` as
/// in ISO 8601.
inline std::optional<written_duration> compound_duration(std::string_view text, char mark) {
  constexpr double day = 24;
  const bool is_iso = text.starts_with('P');
  if (is_iso) text.remove_prefix(1);
  bool is_iso_date = is_iso;  // where M is a month
  std::optional<written_duration> sum;
  double last_unit = std::numeric_limits<double>::infinity();
  const auto take = [&](std::size_t count) {
    const std::string_view taken = text.substr(0, count);
    text = trim(text.substr(taken.size()));
    return taken;
  };
  const auto add = [&](const written_duration& part, double unit) {
    sum = {(sum ? sum->hours : 0) + part.hours * unit, part.resolution * unit};
    last_unit = unit;
  };
  while (!text.empty()) {
    if (is_iso_date && text.starts_with('T')) is_iso_date = take(1).empty();
    const std::size_t length = text.find_first_not_of(mark == '.' ? "0123456789." : "0123456789,");
    if (length < text.size() && text[length] == ':') {
      const auto clock = clock_duration(take(text.size()), mark);
      if (!clock || last_unit < day) return std::nullopt;
      add(*clock, 1);
      break;
    }
    const auto number = decimal_number(take(length), mark);
    const auto unit = hours_in(take(is_iso ? 1 : text.find_first_of("0123456789 ,")));
    if (!number || !unit || *unit >= last_unit || (is_iso_date && *unit < day)) return std::nullopt;
    add(*number, *unit);
    if (text.starts_with(',')) take(1);
    if (text.starts_with("and ")) take(3);
  }
  return sum && std::isfinite(sum->hours) ? sum : std::nullopt;
}

/// A cell of a column whose unit is `unit_hours` long, read with this decimal mark.
inline std::optional<written_duration> parse_duration(std::string_view text, char mark,
                                                      double unit_hours) {
  if (const auto colons = std::count(text.begin(), text.end(), ':'); colons > 0) {
    if (colons == 1 && unit_hours != 1) return std::nullopt;  // 4:30 might be minutes and seconds
    const auto clock = clock_duration(text, mark);
    return clock ? clock : compound_duration(text, mark);
  }
  const std::size_t end = text.find_last_of("0123456789") + 1;
  const auto number = decimal_number(text.substr(0, end), mark);
  if (!number) return compound_duration(text, mark);
  const std::string_view suffix = trim(text.substr(end));
  const bool has_unit = !suffix.empty() && suffix != std::string_view(&mark, 1);
  const std::optional<double> unit = has_unit ? hours_in(suffix) : unit_hours;
  if (!unit || !std::isfinite(number->hours * *unit)) return std::nullopt;
  return written_duration{number->hours * *unit, number->resolution * *unit};
}

}  // namespace detail
}  // namespace ergatic
