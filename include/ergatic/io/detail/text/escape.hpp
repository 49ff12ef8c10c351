#pragma once

/// @file
/// Any text, made to stay text in each format that we write.

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/encoding.hpp>
#include <limits>
#include <string>
#include <string_view>

namespace ergatic::detail {

/// `text` with each character replaced by `substitute(character)`, unless that is empty. Bytes that
/// are not UTF-8, and the two characters that XML forbids, become the replacement character.
template <class Substitute>
std::string escape(std::string_view text, const Substitute& substitute) {
  std::string escaped;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (length == 0 || text.starts_with("\xef\xbf\xbe") || text.starts_with("\xef\xbf\xbf")) {
      escaped += "\xef\xbf\xbd";
    } else {
      const std::string other = length == 1 ? substitute(text.front()) : "";
      escaped += other.empty() ? text.substr(0, length) : other;
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return escaped;
}

/// A JSON string, with its quotes.
inline std::string json_string(std::string_view text) {
  const auto substitute = [](char c) -> std::string {
    if (c == '"' || c == '\\') return {'\\', c};
    if (c == '\n') return "\\n";
    return is_control(c) ? message("\\u00", c / 16, "0123456789abcdef"[c % 16]) : "";
  };
  return '"' + escape(text, substitute) + '"';
}

/// A JSON value that reads back as the same double; "inf", "-inf" and "nan" are strings.
inline std::string json_number(double x) {
  if (is_nan(x)) return "\"nan\"";
  return is_finite(x) ? message(x) : message('"', x, '"');
}

/// The content of an XML element or attribute.
inline std::string xml_text(std::string_view text) {
  return escape(text, [](char c) -> std::string {
    switch (c) {
      case '&': return "&amp;";
      case '<': return "&lt;";
      case '>': return "&gt;";
      case '"': return "&quot;";
      default: return is_control(c) ? " " : "";
    }
  });
}

/// A Graphviz label, with its quotes. Graphviz expands entities and backslashes even there.
inline std::string dot_string(std::string_view text) {
  const auto substitute = [](char c) -> std::string {
    if (c == '"' || c == '\\') return {'\\', c};
    if (c == '&') return "&amp;";
    if (c == '\n') return "\\n";
    return is_control(c) ? " " : "";
  };
  return '"' + escape(text, substitute) + '"';
}

/// The content of LaTeX's `\text{}`.
inline std::string latex_text(std::string_view text) {
  return escape(text, [](char c) -> std::string {
    if (std::string_view("#$%&_{}").find(c) != std::string_view::npos) return {'\\', c};
    switch (c) {
      case '\\': return "\\textbackslash{}";
      case '^': return "\\textasciicircum{}";
      case '~': return "\\textasciitilde{}";
      case '<': return "\\textless{}";
      case '>': return "\\textgreater{}";
      case '|': return "\\textbar{}";
      default: return is_control(c) ? " " : "";
    }
  });
}

/// A CSV field. What a spreadsheet would run as a formula gets an apostrophe before it.
inline std::string csv_text(std::string_view text) {
  std::string field = escape(text, [](char c) -> std::string {
    if (c == '"') return "\"\"";
    return is_control(c) ? " " : "";
  });
  if (trim(field).find_first_of("=+-@") == 0) field.insert(0, 1, '\'');
  return field.find_first_of(",;\"") == std::string::npos ? field : '"' + field + '"';
}

/// `x` to so many significant digits, without trailing zeros.
inline std::string rounded(double x, int digits) {
  std::array<char, 40> text{};
  const auto written =
      std::to_chars(text.data(), text.data() + text.size(), x, std::chars_format::general, digits);
  return {text.data(), written.ptr};
}

/// `digits`, or more for a probability so near 1 that they would not show how near.
inline int telling_digits(double x, int digits) {
  constexpr int of_complement = 4;  // digits after the run of nines
  constexpr int most = std::numeric_limits<double>::digits10;
  if (!(x > 0.9 && x < 1)) return digits;
  return std::clamp(of_complement - static_cast<int>(std::log10(1 - x)), digits,
                    std::max(digits, most));
}

/// As `rounded`, with `telling_digits`.
inline std::string readable(double x, int digits) { return rounded(x, telling_digits(x, digits)); }

}  // namespace ergatic::detail
