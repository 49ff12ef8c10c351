// Storm's .drn. What is read is written, and reads back the same.

#include <ergatic/io/detail/explicit/drn_writer.hpp>
#include <support/fuzz.hpp>
#include <support/same_chain.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic;
  using namespace ergatic::testing;
  const auto chain = unless_refused<file_error>(
      [&] { return detail::drn_parser::parse(fuzz_bytes(data, size), "drn"); });
  if (!chain) return 0;
  if (const auto text = unless_refused([&] { return detail::drn_text(*chain, true); })) {
    forbid(chain_difference(*chain, detail::drn_parser::parse(*text, "written")));
  }
  return 0;
}
