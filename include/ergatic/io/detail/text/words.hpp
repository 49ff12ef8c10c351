#pragma once

/// @file
/// The words of a name that a person typed, in Latin or Cyrillic letters.

#include <algorithm>
#include <cstddef>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/encoding.hpp>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail {

/// What makes two names the same: single spaces, and no Latin or Cyrillic capitals.
inline std::string folded_name(std::string_view name) {
  std::string key;
  while (!name.empty()) {
    const std::size_t length = std::max<std::size_t>(utf8_length(name), 1);
    const auto byte = [&](std::size_t i) { return char32_t{static_cast<unsigned char>(name[i])}; };
    if (space_length(name) > 0) {
      if (!key.ends_with(' ')) key += ' ';
    } else if (length == 2) {
      char32_t code = (byte(0) & 0x1fU) << 6U | (byte(1) & 0x3fU);
      if ((code >= 0xc0 && code <= 0xde) || (code >= 0x410 && code <= 0x42f)) code += 0x20;
      if (code >= 0x400 && code <= 0x40f) code += 0x50;
      append_utf8(key, code == 0x490 ? char32_t{0x491} : code);
    } else {
      key += name.substr(0, length);
    }
    name.remove_prefix(length);
  }
  return lower_case(key);
}

/// Words between single spaces. One that ends in `*` is a stem, and stands for all that start so.
struct vocabulary {
  std::string_view entries;

  [[nodiscard]] bool has(std::string_view word) const {
    for (std::size_t at = 0, end = 0; at < entries.size(); at = end + 1) {
      end = std::min(entries.find(' ', at), entries.size());
      const std::string_view entry = entries.substr(at, end - at);
      if (entry.back() == '*' ? word.starts_with(entry.substr(0, entry.size() - 1))
                              : word == entry) {
        return true;
      }
    }
    return false;
  }
};

/// A name as its words in lower case. `Start Time`, `start_time`, `StartTime` and `STARTTIME` are
/// the same phrase.
class phrase {
 public:
  explicit phrase(std::string_view name) {
    std::string word;
    while (!name.empty()) {
      const std::string_view character =
          name.substr(0, std::max<std::size_t>(utf8_length(name), 1));
      const bool is_part = character.size() == 1 ? is_letter(name[0]) || is_digit(name[0])
                                                 : character.size() == 2 && name[0] != '\xc2';
      if (!vocabulary{"' ’ ʼ"}.has(character)) {
        if (!is_part || starts_word(word, name)) end_word(word);
        if (is_part) word += character;
      }
      name.remove_prefix(character.size());
    }
    end_word(word);
  }

  [[nodiscard]] const std::vector<std::string>& words() const { return words_; }

  /// Whether these are its words, between single spaces.
  [[nodiscard]] bool is(std::string_view words) const {
    const auto wanted = split(words, ' ');
    return std::equal(words_.begin(), words_.end(), wanted.begin(), wanted.end());
  }

  [[nodiscard]] bool has(const vocabulary& known) const {
    return std::any_of(words_.begin(), words_.end(),
                       [&](const std::string& word) { return known.has(word); });
  }

  /// Whether each of its words is in one of the vocabularies.
  [[nodiscard]] bool has_only(std::initializer_list<vocabulary> known) const {
    return std::all_of(words_.begin(), words_.end(), [&](const std::string& word) {
      return std::any_of(known.begin(), known.end(),
                         [&](const vocabulary& some) { return some.has(word); });
    });
  }

  /// Whether a word of `second` directly follows one of `first`.
  [[nodiscard]] bool has_pair(const vocabulary& first, const vocabulary& second) const {
    for (std::size_t i = 1; i < words_.size(); ++i) {
      if (first.has(words_[i - 1]) && second.has(words_[i])) return true;
    }
    return false;
  }

 private:
  static constexpr std::size_t shortest_glued = 3;  // letters; so `UoM` and `update` stay whole

  /// Whether `rest` starts a new word, as in `StartTime`, `MachineID` and `line2`.
  static bool starts_word(std::string_view word, std::string_view rest) {
    const auto is_small = [](char c) { return c >= 'a' && c <= 'z'; };
    if (word.empty()) return false;
    if (is_digit(word.back()) != is_digit(rest[0])) return true;
    return is_small(word.back()) && is_letter(rest[0]) && !is_small(rest[0]) &&
           (word.size() >= shortest_glued || (rest.size() > 1 && is_small(rest[1])));
  }

  void end_word(std::string& word) {
    if (!word.empty()) add(folded_name(word));
    word.clear();
  }

  void add(std::string_view word) {
    for (const std::string_view tail : {"time", "date", "name", "id"}) {
      if (word.size() < tail.size() + shortest_glued || !word.ends_with(tail)) continue;
      words_.emplace_back(word.substr(0, word.size() - tail.size()));
      words_.emplace_back(tail);
      return;
    }
    words_.emplace_back(word);
  }

  std::vector<std::string> words_;
};

}  // namespace ergatic::detail
