#pragma once

/// @file
/// A parsed JSON text whose values know their places. `json_parser.hpp` makes one.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ergatic/io/detail/text/file_limits.hpp>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/file_error.hpp>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail {

enum class json_kind : std::uint8_t { null, boolean, number, string, array, object };

/// The values in the order of the text, each followed by those inside it.
struct json_document {
  struct piece {
    std::uint32_t first = 0;
    std::uint32_t size = 0;
  };
  struct value {
    json_kind kind = json_kind::null;
    std::uint32_t line = 0;
    std::uint32_t parent = 0;
    std::uint32_t end = 0;  ///< The first value that is not inside this one.
    piece key{};
    piece text{};  ///< A string's content; a number or a Boolean as it is spelled.
  };

  std::string file;
  std::string pieces;
  std::vector<value> values;

  [[nodiscard]] std::string_view view(piece part) const {
    return std::string_view(pieces).substr(part.first, part.size);
  }
};

/// One value of a document, which it keeps alive. Asking for the wrong kind, or for a member that
/// is missing, throws a `file_error` with the value's place.
class json_node {
 public:
  json_node(std::shared_ptr<const json_document> document, std::uint32_t index)
      : document_(std::move(document)), index_(index) {}

  [[nodiscard]] json_kind kind() const { return value().kind; }
  [[nodiscard]] bool is(json_kind wanted) const { return kind() == wanted; }
  /// The key under which the value stands; empty in an array.
  [[nodiscard]] std::string_view key() const { return document_->view(value().key); }
  /// A string's content; a number or a Boolean as it is spelled.
  [[nodiscard]] std::string_view text() const { return document_->view(value().text); }

  /// The file, the line, and a path such as `transitions[2].rate`.
  [[nodiscard]] file_place place() const {
    return {.file = document_->file, .line = value().line, .item = path()};
  }

  /// Throws a `file_error` at this value.
  template <message_part... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    fail_at(place(), parts...);
  }

  /// Throws "expected <wanted>, but found <this value>".
  [[noreturn]] void expected(std::string_view wanted) const {
    fail("expected ", wanted, ", but found ", described());
  }

  [[nodiscard]] std::string_view string() const {
    if (!is(json_kind::string)) expected("text in double quotes");
    return text();
  }

  [[nodiscard]] bool boolean() const {
    if (!is(json_kind::boolean)) expected("true or false");
    return text() == "true";
  }

  /// The values of an array.
  [[nodiscard]] std::vector<json_node> items() const {
    if (!is(json_kind::array)) expected("a list in [ ]");
    return children();
  }

  /// The values of an object, each with its `key()`. No key occurs twice.
  [[nodiscard]] std::vector<json_node> members() const {
    require_object();
    return children();
  }

  /// A member that may be left out.
  [[nodiscard]] std::optional<json_node> find(std::string_view name) const {
    require_object();
    for (std::uint32_t i = index_ + 1; i < value().end; i = document_->values[i].end) {
      if (document_->view(document_->values[i].key) == name) return json_node(document_, i);
    }
    return std::nullopt;
  }

  /// A member that must be there.
  [[nodiscard]] json_node at(std::string_view name) const {
    std::optional<json_node> found = find(name);
    if (!found) fail("the key '", name, "' is missing");
    return std::move(*found);
  }

  /// The values of an array member; none if it is left out.
  [[nodiscard]] std::vector<json_node> items_of(std::string_view name) const {
    const std::optional<json_node> found = find(name);
    return found ? found->items() : std::vector<json_node>();
  }

  /// Refuses any other key, suggesting the nearest known one.
  void allow_keys(const std::vector<std::string_view>& known) const {
    for (const json_node& member : members()) {
      if (std::find(known.begin(), known.end(), member.key()) != known.end()) continue;
      fail_at({.file = document_->file, .line = member.value().line, .item = path()},
              "unknown key ", quote(member.key()), suggestion(member.key(), known, "keys here"));
    }
  }

 private:
  [[nodiscard]] const json_document::value& value() const { return document_->values[index_]; }

  void require_object() const {
    if (!is(json_kind::object)) expected("an object in { }");
  }

  [[nodiscard]] std::vector<json_node> children() const {
    std::vector<json_node> found;
    for (std::uint32_t i = index_ + 1; i < value().end; i = document_->values[i].end) {
      found.emplace_back(document_, i);
    }
    return found;
  }

  [[nodiscard]] std::string path() const {
    if (index_ == 0) return {};
    const json_node parent(document_, value().parent);
    if (parent.is(json_kind::object)) {
      return message(parent.path(), parent.index_ == 0 ? "" : ".", printable(shorten(key(), 60)));
    }
    std::size_t position = 0;
    for (std::uint32_t i = parent.index_ + 1; i != index_; i = document_->values[i].end) ++position;
    return message(parent.path(), '[', position, ']');
  }

  [[nodiscard]] std::string described() const {
    switch (kind()) {
      case json_kind::null: return "null";
      case json_kind::string: return "the text " + quote(text());
      case json_kind::array: return "a list";
      case json_kind::object: return "an object";
      default: return shorten(text(), 60);
    }
  }

  std::shared_ptr<const json_document> document_;
  std::uint32_t index_;
};

}  // namespace ergatic::detail
