#pragma once

/// @file
/// The only header that needs nlohmann-json.

#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/json/json_node.hpp>
#include <ergatic/io/text_file.hpp>
#include <iterator>
#include <memory>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace ergatic::detail {

/// Listens to nlohmann's parser and notes the line of each value and the spelling of each number,
/// both of which nlohmann's own tree forgets.
class json_listener {
 public:
  /// A position in the text that tells the listener how far the parser has read.
  struct cursor {
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = std::ptrdiff_t;
    using pointer = const char*;
    using reference = const char&;

    const char* at;
    json_listener* listener;

    reference operator*() const { return *at; }
    bool operator==(const cursor& other) const { return at == other.at; }
    cursor& operator++() {
      listener->pass(*at++);
      return *this;
    }
  };

  json_listener(std::string_view text, json_document& document)
      : text_(text), document_(&document) {}

  bool null() { return add(json_kind::null, ""); }
  bool boolean(bool truth) { return add(json_kind::boolean, truth ? "true" : "false"); }
  bool number_integer(std::int64_t x) { return add(json_kind::number, message(x)); }
  bool number_unsigned(std::uint64_t x) { return add(json_kind::number, message(x)); }
  bool string(const std::string& text) { return add(json_kind::string, text); }
  static bool binary(const nlohmann::json::binary_t&) { return false; }
  bool start_object(std::size_t) { return open(json_kind::object); }
  bool start_array(std::size_t) { return open(json_kind::array); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }

  bool number_float(double, std::string spelling) {
    // The parser has put in the C locale's decimal mark.
    const std::size_t mark = spelling.find_first_not_of("0123456789eE+-");
    if (mark != std::string::npos) spelling[mark] = '.';
    return add(json_kind::number, spelling);
  }

  bool key(const std::string& name) {
    if (!open_.back().keys.insert(name).second) {
      fail_at(here(), "the key ", quote(name), " is given twice");
    }
    key_ = keep(name);
    return true;
  }

  bool parse_error(std::size_t read, const std::string& token, const std::exception& fault) {
    const file_place place = place_in(document_->file, text_, std::max<std::size_t>(read, 1) - 1);
    if (trim(text_).empty()) fail_at({.file = document_->file}, "the file is empty");
    if (read > text_.size()) fail_at(place, "the file is truncated: its JSON ends too soon");
    std::string cause = fault.what();
    if (cause.find("overflow") != std::string::npos) {
      fail_at(place, "the number ", quote(token), " is too large: it would be infinite");
    }
    if (const std::size_t start = cause.find(" - "); start != std::string::npos) {
      cause.erase(0, start + 3);
    }
    cause = cause.substr(0, cause.find("; last read"));
    if (const std::string_view habit = habit_at(read - 1); !habit.empty()) cause = habit;
    const std::string_view near = text_.substr(text_.rfind('\n', read - 1) + 1);
    fail_at(place, "not valid JSON: ", printable(shorten(cause, 120)), ", in ",
            quote(trim(near.substr(0, near.find('\n')))));
  }

 private:
  struct container {
    std::uint32_t index;
    std::unordered_set<std::string> keys;
  };

  /// Names the slip at the character that stopped the parser, if it is a common one.
  [[nodiscard]] std::string_view habit_at(std::size_t offset) const {
    const std::string_view rest = text_.substr(offset);
    const std::string_view before = text_.substr(0, offset);
    if ((rest.starts_with('}') || rest.starts_with(']')) && trim(before).ends_with(',')) {
      return "a comma must not follow the last item";
    }
    if (rest.starts_with("Inf") || rest.starts_with("inf") || rest.starts_with("NaN")) {
      return "a number must be finite, not infinite or NaN";
    }
    const std::size_t mark = before.find_last_not_of("0123456789eE+-");
    if (!rest.empty() && is_digit(rest.front()) && mark != std::string_view::npos && mark > 0 &&
        before[mark] == ',' && is_digit(before[mark - 1])) {
      return "a number needs a decimal point, not a comma";
    }
    return {};
  }

  /// A number ends only at the character after it, so a line end counts one character late.
  void pass(char read) {
    line_ += after_line_end_ ? 1 : 0;
    after_line_end_ = read == '\n';
  }

  [[nodiscard]] file_place here() const { return {.file = document_->file, .line = line_}; }
  [[nodiscard]] std::uint32_t count() const {
    return static_cast<std::uint32_t>(document_->values.size());
  }

  json_document::piece keep(std::string_view text) {
    const auto first = static_cast<std::uint32_t>(document_->pieces.size());
    document_->pieces += text;
    return {first, static_cast<std::uint32_t>(text.size())};
  }

  bool add(json_kind kind, std::string_view text) {
    document_->values.push_back({.kind = kind,
                                 .line = line_,
                                 .parent = open_.empty() ? 0 : open_.back().index,
                                 .end = count() + 1,
                                 .key = std::exchange(key_, {}),
                                 .text = keep(text)});
    return true;
  }

  bool open(json_kind kind) {
    if (open_.size() == max_json_depth) {
      fail_at(here(), "values are nested deeper than the limit of ", max_json_depth, " levels");
    }
    add(kind, "");
    open_.push_back({count() - 1, {}});
    return true;
  }

  bool close() {
    document_->values[open_.back().index].end = count();
    open_.pop_back();
    return true;
  }

  std::string_view text_;
  json_document* document_;
  std::vector<container> open_;
  json_document::piece key_;
  std::uint32_t line_ = 1;
  bool after_line_end_ = false;
};

/// The top value of a JSON text, which may hold comments. @throws file_error naming `file`.
inline json_node parse_json(std::string_view text, std::string_view file) {
  require_size(file, text.size(), max_json_bytes);
  auto document = std::make_shared<json_document>();
  document->file = file;
  json_listener listener(text, *document);
  nlohmann::json::sax_parse(json_listener::cursor{text.data(), &listener},
                            json_listener::cursor{text.data() + text.size(), &listener}, &listener,
                            nlohmann::json::input_format_t::json, true, true);
  return {std::move(document), 0};
}

}  // namespace ergatic::detail
