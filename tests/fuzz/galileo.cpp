// Galileo's .dft. What is read can be drawn, and is solved or refused.

#include <ergatic/io/detail/fault_trees/galileo.hpp>
#include <ergatic/io/write_model.hpp>
#include <support/fuzz.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic;
  using namespace ergatic::testing;
  auto design = unless_refused<file_error>([&] {
    std::vector<std::string> notes;
    const detail::parameter_table none;
    return detail::galileo_reader::read(fuzz_bytes(data, size), "dft", "", notes)
        .design(detail::parameter_scope<double>(none, {}));
  });
  if (!design) return 0;
  forbid(to_dot(*design).empty() ? "an empty picture" : "");
  design->max_states = 2000;
  unless_refused<invalid_model>([&] { return fault_tree<>(*design); });
  return 0;
}
