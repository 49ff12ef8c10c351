#pragma once

/// @file
/// Recognises the encoding of a text, and turns it into UTF-8.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/file_error.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace ergatic {

/// How the bytes of a text file stand for characters. A byte-order mark overrules it.
enum class text_encoding : std::uint8_t {
  automatic,     ///< UTF-8 or UTF-16 if the bytes are that; else the likelier code page.
  utf8,          ///< UTF-8.
  windows_1251,  ///< The Cyrillic code page.
  windows_1252,  ///< The Western European code page.
};

namespace detail {

inline void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xff80U >> tail) | (code >> (6 * tail)));
  while (tail-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * tail)) & 0x3fU));
}

constexpr bool is_character(char32_t code) {
  return code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
}

/// The bytes of the UTF-8 character that `text` starts with; 0 if it is malformed.
constexpr std::size_t utf8_length(std::string_view text) {
  const unsigned lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return 0;
  char32_t code = lead & (0x7fU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if (!is_continuation(text[i])) return 0;
    code = code << 6U | (static_cast<unsigned char>(text[i]) & 0x3fU);
  }
  const bool shortest = length == 2 || code >= (length == 3 ? 0x800 : 0x10000);
  return shortest && is_character(code) ? length : 0;
}

/// The line and column of a byte of `text`.
inline file_place place_in(std::string_view file, std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset);
  return {.file = std::string(file),
          .line = 1 + static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n')),
          .column = 1 + character_count(before.substr(before.rfind('\n') + 1))};
}

/// From UTF-16 (`width` 2) or UTF-32 (`width` 4).
inline std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian,
                             std::string_view file) {
  std::string text;
  text.reserve(bytes.size() / width);
  const auto refuse = [&](std::string_view cause) {
    fail_at(place_in(file, text, text.size()), cause, " UTF-", 8 * width, " character");
  };
  const auto next = [&] {
    if (bytes.size() < width) refuse("the file is cut off inside a");
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[big_endian ? i : width - 1 - i]);
    }
    bytes.remove_prefix(width);
    return unit;
  };
  while (!bytes.empty()) {
    char32_t code = next();
    if (width == 2 && code >> 10U == 0x36) {
      const char32_t low = next();
      if (low >> 10U == 0x37) code = 0x10000 + ((code & 0x3ffU) << 10U | (low & 0x3ffU));
    }
    if (!is_character(code)) refuse("a malformed");
    append_utf8(text, code);
  }
  return text;
}

inline std::string from_code_page(std::string_view bytes, text_encoding page) {
  // From byte 0x80 up to where each page follows Unicode's order.
  static constexpr std::array<char16_t, 64> cyrillic = {
      0x0402, 0x0403, 0x201a, 0x0453, 0x201e, 0x2026, 0x2020, 0x2021, 0x20ac, 0x2030, 0x0409,
      0x2039, 0x040a, 0x040c, 0x040b, 0x040f, 0x0452, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
      0x2013, 0x2014, 0xfffd, 0x2122, 0x0459, 0x203a, 0x045a, 0x045c, 0x045b, 0x045f, 0x00a0,
      0x040e, 0x045e, 0x0408, 0x00a4, 0x0490, 0x00a6, 0x00a7, 0x0401, 0x00a9, 0x0404, 0x00ab,
      0x00ac, 0x00ad, 0x00ae, 0x0407, 0x00b0, 0x00b1, 0x0406, 0x0456, 0x0491, 0x00b5, 0x00b6,
      0x00b7, 0x0451, 0x2116, 0x0454, 0x00bb, 0x0458, 0x0405, 0x0455, 0x0457};
  static constexpr std::array<char16_t, 32> western = {
      0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
      0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
      0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
  std::string text;
  text.reserve(bytes.size());
  for (const char byte : bytes) {
    char32_t code = static_cast<unsigned char>(byte);
    if (code >= 0x80 && page == text_encoding::windows_1251) {
      code = code < 0xc0 ? cyrillic[code - 0x80] : code + 0x350;
    } else if (code >= 0x80 && code < 0xa0) {
      code = western[code - 0x80];
    }
    append_utf8(text, code);
  }
  return text;
}

/// Cyrillic letters come in whole words, and accented Latin ones beside plain letters.
inline text_encoding likelier_code_page(std::string_view bytes) {
  const auto high = [](char c) { return static_cast<unsigned char>(c) >= 0xc0; };
  std::ptrdiff_t score = 0;
  for (std::size_t i = 1; i < bytes.size(); ++i) {
    const char a = bytes[i - 1];
    const char b = bytes[i];
    if (high(a) && high(b)) ++score;
    if ((high(a) && is_letter(b)) || (is_letter(a) && high(b))) --score;
  }
  return score >= 0 ? text_encoding::windows_1251 : text_encoding::windows_1252;
}

/// From UTF-8 or a code page. Text that is mostly UTF-8 is damaged, not in a code page.
inline std::string from_narrow(std::string bytes, text_encoding encoding, std::string_view file) {
  if (encoding > text_encoding::utf8) return from_code_page(bytes, encoding);
  std::size_t first_bad = std::string::npos;
  std::ptrdiff_t good_over_bad = 0;
  for (auto at = bytes.begin();
       (at = std::find_if_not(at, bytes.end(), is_ascii)) != bytes.end();) {
    const std::size_t length = utf8_length({at, bytes.end()});
    good_over_bad += length == 0 ? -1 : 1;
    if (length == 0) first_bad = std::min(first_bad, static_cast<std::size_t>(at - bytes.begin()));
    at += static_cast<std::ptrdiff_t>(std::max<std::size_t>(length, 1));
  }
  if (first_bad == std::string::npos) return bytes;
  if (encoding == text_encoding::utf8 || good_over_bad > 0) {
    fail_at(place_in(file, bytes, first_bad),
            "a malformed UTF-8 character: the file is damaged, cut off or in mixed encodings");
  }
  return from_code_page(bytes, likelier_code_page(bytes));
}

inline void refuse_packed(std::string_view bytes, std::string_view file) {
  for (const std::string_view mark : {"PK\x03\x04", "\xd0\xcf\x11\xe0"}) {
    if (bytes.starts_with(mark)) {
      fail_at({.file = std::string(file)},
              "this is a workbook or an archive, not text; save it as CSV or unpack it");
    }
  }
  for (const std::string_view mark : {"\x1f\x8b", "\xfd\x37zXZ", "\x28\xb5\x2f\xfd"}) {
    if (bytes.starts_with(mark)) {
      fail_at({.file = std::string(file)}, "the file is compressed; unpack it first");
    }
  }
}

inline std::string to_utf8(std::string bytes, text_encoding encoding, std::string_view file) {
  using namespace std::string_view_literals;
  const std::string_view all = bytes;
  if (all.starts_with("\xff\xfe\0\0"sv)) return from_wide(all.substr(4), 4, false, file);
  if (all.starts_with("\0\0\xfe\xff"sv)) return from_wide(all.substr(4), 4, true, file);
  if (all.starts_with("\xff\xfe")) return from_wide(all.substr(2), 2, false, file);
  if (all.starts_with("\xfe\xff")) return from_wide(all.substr(2), 2, true, file);
  if (all.starts_with("\xef\xbb\xbf")) {
    bytes.erase(0, 3);
    return from_narrow(std::move(bytes), text_encoding::utf8, file);
  }
  // Unmarked UTF-16 shows in the zero halves of its digits, separators and line ends.
  std::array<std::size_t, 2> zeros{};
  const std::size_t sample = std::min<std::size_t>(all.size(), 4096);
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += all[i] == 0 ? 1U : 0U;
  for (const std::size_t half : {0U, 1U}) {
    if (zeros[half] > sample / 16 && zeros[half] > 8 * zeros[1 - half]) {
      return from_wide(all, 2, half == 0, file);
    }
  }
  return from_narrow(std::move(bytes), encoding, file);
}

/// Turns CRLF, the CR CR LF of a file converted twice, and a lone CR into LF.
inline void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    const std::string_view rest = std::string_view(text).substr(i);
    if (rest.front() != '\r') {
      text[kept++] = rest.front();
    } else if (!rest.starts_with("\r\n") && !rest.starts_with("\r\r\n")) {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

/// The bytes of a text file as UTF-8, with LF line ends and no byte-order mark.
/// @throws file_error, naming `file`, if they are not text.
inline std::string decode_text(std::string bytes, std::string_view file,
                               text_encoding encoding = text_encoding::automatic) {
  refuse_packed(bytes, file);
  std::string text = to_utf8(std::move(bytes), encoding, file);
  std::size_t marks = 0;
  while (std::string_view(text).substr(marks).starts_with("\xef\xbb\xbf")) marks += 3;
  text.erase(0, marks);
  if (text.ends_with('\x1a')) text.pop_back();  // the end-of-file mark of DOS
  unify_line_ends(text);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    fail_at(place_in(file, text, zero), "a zero byte: this is not a text file");
  }
  return text;
}

}  // namespace detail
}  // namespace ergatic
