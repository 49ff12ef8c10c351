// Any bytes become clean UTF-8 or are refused.

#include <ergatic/io/detail/text/escape.hpp>
#include <ergatic/io/encoding.hpp>
#include <support/fuzz.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic;
  using namespace ergatic::testing;
  const auto require_utf8 = [](std::string_view text) {
    while (!text.empty()) {
      const std::size_t length = detail::utf8_length(text);
      if (length == 0) forbid("malformed UTF-8");
      text.remove_prefix(length);
    }
  };
  const std::string bytes = fuzz_bytes(data, size);
  require_utf8(detail::xml_text(bytes));
  for (const text_encoding encoding :
       {text_encoding::automatic, text_encoding::utf8, text_encoding::windows_1252}) {
    const auto text =
        unless_refused<file_error>([&] { return detail::decode_text(bytes, "f", encoding); });
    if (!text) continue;
    require_utf8(*text);
    if (text->find_first_of(std::string_view("\r\0", 2)) != std::string::npos) forbid("CR or NUL");
  }
  return 0;
}
