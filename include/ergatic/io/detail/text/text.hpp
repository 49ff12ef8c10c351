#pragma once

/// @file
/// Small tools for UTF-8 text that every reader shares. None depends on the locale.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/io/detail/text/decimal.hpp>
#include <numeric>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_control(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7f; }
constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xc0U) == 0x80; }

/// The bytes of the space that `text` starts with, the no-break space included; 0 for none.
constexpr std::size_t space_length(std::string_view text) {
  if (!text.empty() && is_space(text.front())) return 1;
  return text.starts_with("\xc2\xa0") ? 2 : 0;
}

/// `text` without the spaces around it.
constexpr std::string_view trim(std::string_view text) {
  while (const std::size_t length = space_length(text)) text.remove_prefix(length);
  while (!text.empty() && (is_space(text.back()) || text.ends_with("\xc2\xa0"))) {
    text.remove_suffix(is_space(text.back()) ? 1 : 2);
  }
  return text;
}

/// `text` with its ASCII letters in lower case.
inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

/// The pieces between separators, trimmed.
inline std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    pieces.push_back(trim(text.substr(0, end)));
  }
  return pieces;
}

/// Appends texts and numbers, the numbers in the shortest form that reads back the same.
template <message_part... Parts>
void put(std::string& text, const Parts&... parts) {
  (append(text, parts), ...);
}

/// The number of characters.
inline std::size_t character_count(std::string_view text) {
  return text.size() -
         static_cast<std::size_t>(std::count_if(text.begin(), text.end(), is_continuation));
}

/// At most `limit` characters of `text`, with an ellipsis if that is not all.
inline std::string shorten(std::string_view text, std::size_t limit) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!is_continuation(text[i]) && limit-- == 0) return message(text.substr(0, i), "...");
  }
  return std::string(text);
}

/// `text` with a space for each control character, so that it stays on its line of a terminal.
inline std::string printable(std::string_view text) {
  std::string plain(text);
  std::replace_if(plain.begin(), plain.end(), is_control, ' ');
  return plain;
}

/// A piece of input as a message quotes it: short, printable and in single quotes.
inline std::string quote(std::string_view text) {
  constexpr std::size_t longest = 60;  // characters, so that the message fits a line or two
  return message('\'', printable(shorten(text, longest)), '\'');
}

/// The finite number that the whole of `text` spells, with a decimal point.
inline std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  return read_decimal<double>(text);
}

/// Insertions, deletions, changes and swaps of neighbours that turn one word into the other.
inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before(b.size() + 1);
  std::vector<std::size_t> last(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// The end of a message about an unknown word: the nearest known one, if any is near, and then the
/// known ones, which `plural` names.
template <std::ranges::forward_range Words>
std::string suggestion(std::string_view word, const Words& known, std::string_view plural) {
  constexpr std::size_t compared = 40;      // bytes of a word
  constexpr std::size_t searched = 20'000;  // words, which bounds the time for a huge model
  constexpr std::size_t listed = 30;        // words
  const std::string wanted = lower_case(word.substr(0, compared));
  std::size_t best = wanted.size() / 2 + 2;
  std::string nearest;
  std::string list;
  std::size_t count = 0;
  for (const std::string_view candidate : known) {
    if (++count <= listed) list += (count == 1 ? "" : ", ") + quote(candidate);
    if (count > searched) continue;
    const std::size_t distance = edit_distance(wanted, lower_case(candidate.substr(0, compared)));
    if (distance < best && distance < std::max(wanted.size(), candidate.size())) {
      best = distance;
      nearest = message(" (did you mean ", quote(candidate), "?)");
    }
  }
  if (count == 0) return message("; there are no ", plural);
  if (count > listed) list += message(" and ", count - listed, " more");
  return message(nearest, "; the ", plural, " are ", list);
}

}  // namespace ergatic::detail
