// A model in the PRISM language and, after an "@", its properties.

#include <cstddef>
#include <ergatic/io/properties.hpp>
#include <ergatic/io/read_model.hpp>
#include <string>
#include <support/fuzz.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic;
  using namespace ergatic::testing;
  const std::string text = fuzz_bytes(data, size);
  const std::size_t mark = text.find('@');
  const auto file = unless_refused<file_error>(
      [&] { return parse_prism_model(text.substr(0, mark), {.up = "true", .max_states = 200}); });
  if (!file) return 0;
  const auto chain = unless_refused<file_error>([&] { return file->chain(); });
  if (!chain) return 0;
  if (chain->index(chain->name(chain->size() - 1)) != chain->size() - 1) {
    forbid("two states have the same name");
  }
  if (mark == std::string::npos) return 0;
  unless_refused<error>([&] {
    return check_properties(*file, {.properties = {text.substr(mark + 1)}}, {.max_work = 1e6});
  });
  return 0;
}
