#pragma once

/// @file
/// For a tool's own messages and tables, so that they read like the library's. Texts are UTF-8, and
/// nothing depends on the locale.

#include <cstddef>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/io/detail/text/escape.hpp>
#include <ergatic/io/detail/text/text.hpp>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::text {

/// Texts, characters and numbers in a row. A number takes the shortest form that reads back the
/// same.
template <detail::message_part... Parts>
std::string concat(const Parts&... parts) {
  return detail::message(parts...);
}

/// `x` to so many significant digits, without trailing zeros.
/// @throws invalid_argument unless `digits` is from 1 to 17.
inline std::string number(double x, int digits) {
  constexpr int most = std::numeric_limits<double>::max_digits10;
  if (digits < 1 || digits > most) {
    detail::fail<invalid_argument>("digits must be from 1 to ", most, ", but is ", digits);
  }
  return detail::rounded(x, digits);
}

/// As `number`, but a value just below 1 gets more digits, up to 15, to show how near it is: an
/// availability of 0.9999987 is not printed as 1.
inline std::string measure_value(double x, int digits) {
  return number(x, detail::telling_digits(x, digits));
}

/// The finite number that the whole of `word` spells, with a decimal point.
inline std::optional<double> parse_number(std::string_view word) {
  return detail::parse_number(word);
}

/// `input` made safe for a terminal: a space for each control character, and "..." for all that is
/// beyond `limit` characters.
inline std::string one_line(std::string_view input, std::size_t limit = std::string_view::npos) {
  return detail::printable(detail::shorten(input, limit));
}

/// `input` as a message quotes it: on one short line, in single quotes.
inline std::string quote(std::string_view input) { return detail::quote(input); }

/// The number of characters, to align columns by.
inline std::size_t width(std::string_view line) { return detail::character_count(line); }

/// `word` with its ASCII letters in lower case.
inline std::string lower_case(std::string_view word) { return detail::lower_case(word); }

/// The items between separators, without the spaces around them. They point into `list`.
inline std::vector<std::string_view> split(std::string_view list, char separator) {
  return detail::split(list, separator);
}

/// The end of a message about an unknown word, such as
/// " (did you mean 'csv'?); the formats are 'csv', 'json'", where `plural` is "formats".
inline std::string did_you_mean(std::string_view word, const std::vector<std::string_view>& known,
                                std::string_view plural) {
  return detail::suggestion(word, known, plural);
}

/// The place of `word` among the `known` ones, whatever the case of its ASCII letters.
/// @throws invalid_argument, which reads "unknown `what` 'word'" and ends as `did_you_mean` does.
inline std::size_t choose(std::string_view what, std::string_view word,
                          const std::vector<std::string_view>& known, std::string_view plural) {
  const std::string wanted = lower_case(word);
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (lower_case(known[i]) == wanted) return i;
  }
  detail::fail<invalid_argument>("unknown ", what, ' ', quote(word),
                                 did_you_mean(word, known, plural));
}

/// A JSON string, with its quotes. Bytes that are not UTF-8 become U+FFFD, here and below.
inline std::string to_json(std::string_view value) { return detail::json_string(value); }

/// A JSON value that reads back as the same double; "inf", "-inf" and "nan" are strings.
inline std::string to_json(double value) { return detail::json_number(value); }

/// A CSV field. What a spreadsheet would run as a formula gets an apostrophe before it.
inline std::string to_csv(std::string_view value) { return detail::csv_text(value); }

/// A CSV field that reads back as the same double.
inline std::string to_csv(double value) { return concat(value); }

/// A LaTeX `\text{...}` that shows `value` as it is.
inline std::string to_latex(std::string_view value) {
  return concat("\\text{", detail::latex_text(value), '}');
}

}  // namespace ergatic::text
