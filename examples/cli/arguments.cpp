#include <cmath>
#include <ergatic/io/expression.hpp>
#include <limits>

#include "command.hpp"

namespace ergatic::cli {
namespace {

constexpr double max_list_length = 1e6;
/// The relative slack with which a range reaches its end, for the rounding of its step.
constexpr double range_slack = 1e-9;

double number_in(std::string_view name, std::string_view text) {
  double value = 0;
  try {
    value = expression(text).evaluate();
  } catch (const invalid_argument&) {
    refuse(name, " needs a number, with a decimal point and no unit, but got ", text::quote(text));
  }
  if (!std::isfinite(value)) refuse(name, " must be finite, but is ", text::quote(text));
  return value;
}

void append_range(std::vector<double>& list, std::string_view name, std::string_view text) {
  const std::vector<std::string_view> parts = text::split(text, ':');
  const auto refuse_range = [&](std::string_view cause) {
    refuse(name, ": the range ", text::quote(text), cause);
  };
  if (parts.size() != 3) refuse_range(" must be FIRST:STEP:LAST, such as 0:10:100");
  const double first = number_in(name, parts[0]);
  const double step = number_in(name, parts[1]);
  const double last = number_in(name, parts[2]);
  if (!(step > 0) || last < first || (last > first && step > (last - first) * (1 + range_slack))) {
    refuse_range(" must be FIRST:STEP:LAST, with a positive step that fits between the two");
  }
  const double steps = std::floor((last - first) / step + range_slack);
  if (!(steps + static_cast<double>(list.size()) <= max_list_length)) {
    refuse_range(" has more than the limit of a million steps");
  }
  list.push_back(first);
  for (int i = 1; i <= steps; ++i) {
    // 3 * 0.1 is meant to be 0.3, not 0.30000000000000004.
    const double exact = first + i * step;
    list.push_back(text::parse_number(text::number(exact, std::numeric_limits<double>::digits10))
                       .value_or(exact));
  }
}

}  // namespace

std::vector<std::string> arguments::texts(std::string_view name) const {
  const auto found = given_.find(name);
  return found == given_.end() ? std::vector<std::string>() : found->second;
}

std::string arguments::text(std::string_view name) const {
  const std::vector<std::string> all = texts(name);
  return all.empty() ? std::string() : all.back();
}

std::optional<double> arguments::number(std::string_view name) const {
  return has(name) ? std::optional(number_in(name, text(name))) : std::nullopt;
}

std::optional<int> arguments::count(std::string_view name, int least, int most) const {
  const std::optional<double> value = number(name);
  if (!value) return std::nullopt;
  if (*value != std::floor(*value) || *value < least || *value > most) {
    refuse(name, " must be a whole number from ", least, " to ", most, ", but is ", *value);
  }
  return static_cast<int>(*value);
}

std::vector<double> arguments::numbers(std::string_view name) const {
  std::vector<double> list;
  for (const std::string& given : texts(name)) {
    for (const std::string_view item : text::split(given, ',')) {
      if (item.find(':') == std::string_view::npos) {
        list.push_back(number_in(name, item));
      } else {
        append_range(list, name, item);
      }
    }
  }
  return list;
}

}  // namespace ergatic::cli
