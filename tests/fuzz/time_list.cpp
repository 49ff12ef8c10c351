// The program's lists of numbers and ranges, as in --at 1,10,0:5:100.

#include <cmath>
#include <support/fuzz.hpp>

#include "../../examples/cli/command.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic::testing;
  ergatic::cli::arguments::values words;
  words["--at"] = {fuzz_bytes(data, size)};
  const ergatic::cli::arguments given(std::move(words));
  if (const auto times = unless_refused([&] { return given.numbers("--at"); })) {
    for (const double time : *times) forbid(std::isfinite(time) ? "" : "a time is not finite");
  }
  return 0;
}
