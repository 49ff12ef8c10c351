// JSON model files: state graphs, rates in t, and components. A graph that is read is written,
// with its expressions and as numbers, and reads back the same.

#include <ergatic/io/read_model.hpp>
#include <ergatic/io/write_model.hpp>
#include <support/fuzz.hpp>
#include <support/same_chain.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic;
  using namespace ergatic::testing;
  const auto file = unless_refused<file_error>([&] { return parse_model(fuzz_bytes(data, size)); });
  if (!file) return 0;
  if (file->has_components()) {
    unless_refused<file_error>([&] { return file->system(); });
    return 0;
  }
  unless_refused<file_error>([&] { return to_dot(*file); });
  const auto chain = unless_refused<file_error>([&] { return file->chain(); });
  if (!chain) return 0;
  for (const std::string& text : {detail::json_model_text(*file->content().root, file->table()),
                                  detail::json_model_text(*chain, file->title(), file->unit())}) {
    forbid(chain_difference(*chain, parse_model(text).chain()));
  }
  return 0;
}
