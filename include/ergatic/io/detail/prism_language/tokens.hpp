#pragma once

/// @file
/// The words, numbers and signs of a text in the PRISM language.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/prism_language/syntax.hpp>
#include <ergatic/io/detail/text/text.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail::prism_language {

enum class token_kind : std::uint8_t { word, integer, real, quoted, sign, end };

struct token {
  token_kind kind = token_kind::end;
  source_place place{};
  std::string_view text{};  ///< A part of the source, with its quotes.

  [[nodiscard]] std::string unquoted() const {
    return std::string(text.substr(1, text.size() - 2));
  }
};

/// Whether `word` is one of `list`, which has a space before and after each.
inline bool is_among(std::string_view word, std::string_view list) {
  return list.find(' ' + std::string(word) + ' ') != std::string_view::npos;
}

/// The tokens of a text, which must outlive it.
class token_stream {
 public:
  token_stream(std::string_view text, std::uint32_t file) : rest_(text), place_{file, 1, 1} {
    if (text.size() > max_source_bytes) {
      reject({.file = file}, "the text is longer than the limit of ", max_source_bytes, " bytes");
    }
    for (skip_blanks(); !rest_.empty(); skip_blanks()) scan();
    add(token_kind::end, 0);
  }

  [[nodiscard]] const token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
  }
  [[nodiscard]] bool at(std::string_view text, std::size_t ahead = 0) const {
    return peek(ahead).text == text;
  }
  [[nodiscard]] bool at(token_kind kind, std::size_t ahead = 0) const {
    return peek(ahead).kind == kind;
  }

  /// The source from a token up to the last one that was taken.
  [[nodiscard]] std::string text_from(const token& first) const {
    const std::string_view last = tokens_[next_ - 1].text;
    return {first.text.data(), last.data() + last.size()};
  }

  const token& take() {
    const token& taken = peek();
    if (taken.kind != token_kind::end) ++next_;
    return taken;
  }

  bool accept(std::string_view text) {
    if (!at(text)) return false;
    take();
    return true;
  }

  void expect(std::string_view text) {
    if (!accept(text)) expected(quote(text));
  }

  [[noreturn]] void expected(std::string_view wanted) const {
    reject(peek().place, "expected ", wanted, ", but found ",
           at(token_kind::end) ? "the end of the text" : quote(peek().text));
  }

  /// Whether the next token can name something. PRISM reserves a few more words.
  [[nodiscard]] bool at_name() const {
    return at(token_kind::word) &&
           !is_among(peek().text,
                     " bool const double endinit endmodule endrewards endsystem false formula "
                     "global init int label module rewards system true ");
  }

  identifier name(std::string_view wanted) {
    if (!at_name()) expected(wanted);
    const token& taken = take();
    return {std::string(taken.text), taken.place};
  }

  identifier quoted_name(std::string_view wanted) {
    if (!at(token_kind::quoted)) expected(std::string(wanted) + " in double quotes");
    const token& taken = take();
    return {taken.unquoted(), taken.place};
  }

 private:
  void advance(std::size_t length) {
    for (const char c : rest_.substr(0, length)) {
      if (c == '\n') place_ = {place_.file, place_.line + 1, 0};
      if (!is_continuation(c)) ++place_.column;
    }
    rest_.remove_prefix(std::min(length, rest_.size()));
  }

  void add(token_kind kind, std::size_t length) {
    tokens_.push_back({kind, place_, rest_.substr(0, length)});
    advance(length);
  }

  void skip_blanks() {
    while (true) {
      if (const std::size_t length = space_length(rest_)) {
        advance(length);
      } else if (rest_.starts_with("//")) {
        advance(rest_.find('\n'));
      } else if (rest_.starts_with("/*")) {
        const std::size_t end = rest_.find("*/", 2);
        if (end == std::string_view::npos) reject(place_, "this comment has no closing '*/'");
        advance(end + 2);
      } else {
        return;
      }
    }
  }

  [[nodiscard]] char ahead(std::size_t k) const { return k < rest_.size() ? rest_[k] : '\0'; }

  [[nodiscard]] std::size_t end_of_digits(std::size_t k) const {
    while (is_digit(ahead(k))) ++k;
    return k;
  }

  void scan_number() {
    const std::size_t whole = end_of_digits(0);
    std::size_t end = whole;
    if (ahead(end) == '.' && ahead(end + 1) != '.') end = end_of_digits(end + 1);
    if (ahead(end) == 'e' || ahead(end) == 'E') {
      const std::size_t digits = end + (ahead(end + 1) == '-' || ahead(end + 1) == '+' ? 2 : 1);
      if (is_digit(ahead(digits))) end = end_of_digits(digits);
    }
    add(end == whole ? token_kind::integer : token_kind::real, end);
  }

  void scan() {
    const char first = ahead(0);
    if (is_digit(first) || (first == '.' && is_digit(ahead(1)))) return scan_number();
    if (is_letter(first) || first == '_') {
      std::size_t end = 1;
      while (is_letter(ahead(end)) || is_digit(ahead(end)) || ahead(end) == '_') ++end;
      return add(token_kind::word, end);
    }
    if (first == '"') {
      const std::size_t end = rest_.find_first_of("\"\n", 1);
      if (ahead(end) != '"') reject(place_, "this name has no closing double quote");
      if (end == 1) reject(place_, "the name between these double quotes is empty");
      return add(token_kind::quoted, end + 1);
    }
    for (const std::string_view sign : {"<=>", "=>", "->", "<=", ">=", "!=", ".."}) {
      if (rest_.starts_with(sign)) return add(token_kind::sign, sign.size());
    }
    if (std::string_view("!&|:;,()[]{}=<>+-*/^'?").find(first) != std::string_view::npos) {
      return add(token_kind::sign, 1);
    }
    std::size_t end = 1;
    while (is_continuation(ahead(end))) ++end;
    reject(place_, "the character ", quote(rest_.substr(0, end)), " is not in the PRISM language",
           first == '#' ? "; run PRISM's preprocessor on the file first" : "");
  }

  std::string_view rest_;
  source_place place_;
  std::vector<token> tokens_;
  std::size_t next_ = 0;
};

}  // namespace ergatic::detail::prism_language
