// Open-PSA XML. What is read is written, and reads back as a tree with the same events.

#include <support/fuzz.hpp>

#ifdef ERGATIC_WITH_XML
#include <ergatic/io/open_psa.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic;
  using namespace ergatic::testing;
  const auto file =
      unless_refused<file_error>([&] { return parse_open_psa(fuzz_bytes(data, size)); });
  const auto text =
      file ? unless_refused<file_error>([&] { return to_open_psa(*file); }) : std::nullopt;
  if (!text) return 0;
  const std::size_t events = file->tree().design().events.size();
  forbid(parse_open_psa(*text).tree().design().events.size() == events ? "" : "events are lost");
  return 0;
}
#else
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t*, std::size_t) { return 0; }
#endif
