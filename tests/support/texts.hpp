#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <support/check.hpp>

namespace ergatic::testing {

/// Checks that `text` holds each of `words`.
inline void check_holds(std::string_view text, std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words) {
    INFO("the text is: " << text << "\nit should hold: " << word);
    CHECK(text.find(word) != std::string::npos);
  }
}

/// `text` with every `old` replaced.
inline std::string replaced(std::string text, std::string_view old, std::string_view with) {
  for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += with.size()) {
    text.replace(at, old.size(), with);
  }
  return text;
}

/// The bytes of a text in UTF-16.
inline std::string utf16_bytes(std::u16string_view text, bool big_endian = false) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit / 256 : unit % 256);
    bytes += static_cast<char>(big_endian ? unit % 256 : unit / 256);
  }
  return bytes;
}

}  // namespace ergatic::testing
