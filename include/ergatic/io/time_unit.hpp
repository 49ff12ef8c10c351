#pragma once

/// @file
/// The units of time that a model file may state.

#include <array>
#include <ergatic/io/detail/text/text.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic {

/// The unit of a model's times. Its rates are per this unit.
struct time_unit {
  std::string_view name{};    ///< In the singular, such as "hour".
  std::string_view symbol{};  ///< Such as "h".
  double seconds = 0;         ///< Its length. A year has 365 days, and a month a twelfth of that.
};

/// The unit with this name, plural or symbol, from millisecond to year.
/// @throws invalid_argument, listing the known ones.
inline time_unit time_unit_named(std::string_view name) {
  static constexpr auto units = std::to_array<time_unit>({{"millisecond", "ms", 1e-3},
                                                          {"second", "s", 1},
                                                          {"minute", "min", 60},
                                                          {"hour", "h", 3600},
                                                          {"day", "d", 86'400},
                                                          {"week", "wk", 604'800},
                                                          {"month", "mo", 2'628'000},
                                                          {"year", "y", 31'536'000}});
  const std::string wanted = detail::lower_case(detail::trim(name));
  std::vector<std::string_view> known;
  for (const time_unit& unit : units) {
    if (wanted == unit.name || wanted == unit.symbol || wanted == detail::message(unit.name, 's')) {
      return unit;
    }
    known.push_back(unit.name);
  }
  detail::fail<invalid_argument>("unknown time unit ", detail::quote(name),
                                 detail::suggestion(name, known, "units"));
}

}  // namespace ergatic
