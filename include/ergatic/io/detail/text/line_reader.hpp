#pragma once

/// @file
/// Reads a text line by line and word by word, and knows the place for an error message.

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/file_error.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace ergatic::detail {

/// Takes a text of PRISM or Storm apart, line by line and word by word, and knows its place.
class line_reader {
 public:
  /// `comment` starts a comment wherever a word could start.
  line_reader(std::string_view text, std::string file, std::string_view comment)
      : rest_(text), file_(std::move(file)), comment_(comment) {}

  /// Moves to the very next line, blank or not. False at the end of the text.
  bool next_line() {
    if (rest_.empty()) return false;
    whole_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), whole_.size() + 1));
    line_ = whole_;
    ++number_;
    advance(0);
    return true;
  }

  /// Moves to the next line that holds more than a comment.
  bool next() {
    while (next_line()) {
      if (!at_end()) return true;
    }
    return false;
  }

  /// The whole of the present line, with its comment.
  [[nodiscard]] std::string_view whole_line() const { return whole_; }
  /// What is left of the line.
  [[nodiscard]] std::string_view remainder() const { return line_; }
  [[nodiscard]] bool at_end() const { return line_.empty(); }
  [[nodiscard]] std::size_t bytes_left() const { return rest_.size(); }
  [[nodiscard]] file_place place() const { return {.file = file_, .line = number_}; }

  template <message_part... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    fail_at(place(), parts...);
  }

  /// Throws "expected <wanted>, but found <the word>".
  [[noreturn]] void expected(std::string_view wanted, std::string_view found) const {
    if (!found.empty()) fail("expected ", wanted, ", but found ", quote(found));
    if (!at_end()) expected(wanted, line_);
    fail("expected ", wanted, ", but the ",
         trim(rest_).empty() ? "file ends: it looks truncated" : "line ends");
  }

  bool take(char symbol) { return line_.starts_with(symbol) && !advance(1).empty(); }

  void expect(char symbol) {
    if (!take(symbol)) expected(message('\'', symbol, '\''), "");
  }

  void expect_end() const {
    if (!at_end()) expected("the end of the line", "");
  }

  /// Up to the next space or one of `stops`.
  std::string_view word(std::string_view stops = {}) {
    std::size_t length = 0;
    while (length < line_.size() && space_length(line_.substr(length)) == 0 &&
           std::find(stops.begin(), stops.end(), line_[length]) == stops.end()) {
      ++length;
    }
    return advance(length);
  }

  /// A word, or any text in double quotes.
  std::string_view name() {
    if (!line_.starts_with('"')) return word();
    const std::size_t end = line_.find('"', 1);
    if (end == std::string_view::npos) fail("the quote is not closed in ", quote(line_));
    return advance(end + 1).substr(1, end - 1);
  }

  /// A whole number, not negative. `what` names it.
  std::uint64_t count(std::string_view what, std::string_view stops = {}) {
    const std::string_view text = word(stops);
    std::uint64_t value = 0;
    const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (fault == std::errc::result_out_of_range) fail(what, " is out of range: ", quote(text));
    if (fault != std::errc() || end != text.data() + text.size()) expected(what, text);
    return value;
  }

  /// One of `size` states.
  node state(std::string_view what, std::size_t size, std::string_view stops = {}) {
    const std::uint64_t index = count(what, stops);
    if (index >= size) {
      fail("state ", index, " is out of range: the model has ", size, " states, counted from 0");
    }
    return static_cast<node>(index);
  }

  /// A finite number or a fraction `p/q`.
  double number(std::string_view what, std::string_view stops = {}) {
    const std::string_view text = word(stops);
    if (const std::optional<double> plain = parse_number(text)) return *plain;
    if (const std::size_t bar = text.find('/'); bar != std::string_view::npos) {
      const std::optional<double> above = parse_number(text.substr(0, bar));
      const std::optional<double> below = parse_number(text.substr(bar + 1));
      if (above && below && is_finite(*above / *below)) return *above / *below;
    }
    if (text.find(',') != std::string_view::npos) {
      fail(what, " needs a decimal point, not a comma: ", quote(text));
    }
    expected(message(what, " (a finite number)"), text);
  }

  double rate(std::string_view what = "a rate", std::string_view stops = {}) {
    const double value = number(what, stops);
    if (value < 0) fail(what, " must not be negative, but is ", value);
    return value;
  }

 private:
  std::string_view advance(std::size_t length) {
    const std::string_view passed = line_.substr(0, length);
    line_.remove_prefix(length);
    while (const std::size_t space = space_length(line_)) line_.remove_prefix(space);
    if (line_.starts_with(comment_.front()) && line_.starts_with(comment_)) line_ = {};
    return passed;
  }

  std::string_view rest_;
  std::string_view whole_;
  std::string_view line_;
  std::string file_;
  std::string_view comment_;
  std::size_t number_ = 0;
};

}  // namespace ergatic::detail
