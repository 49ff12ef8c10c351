// PRISM's files, as one text: .tra, .lab, .srew, .init and .trew, with a '~' between each two.
// What is read is written, and reads back the same.

#include <ergatic/io/detail/explicit/prism.hpp>
#include <ergatic/io/detail/explicit/prism_writer.hpp>
#include <support/fuzz.hpp>
#include <support/same_chain.hpp>

namespace {

ergatic::ctmc<double> read_parts(const std::vector<std::string_view>& parts) {
  using namespace ergatic::detail;
  explicit_chain chain = parse_tra(parts[0], "tra");
  if (chain.size > 1000) fail_at({}, "too slow to fuzz");
  if (parts.size() > 1) parse_lab(parts[1], "lab", chain);
  explicit_reward reward;
  if (parts.size() > 2) parse_srew(parts[2], "srew", chain, reward);
  if (parts.size() > 3) parse_init(parts[3], "init", chain);
  if (parts.size() > 4) parse_trew(parts[4], "trew", chain, reward);
  chain.rewards = {reward};
  return std::move(chain).finish("tra", "lab");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic;
  using namespace ergatic::testing;
  const std::string text = fuzz_bytes(data, size);
  const auto chain =
      unless_refused<file_error>([&] { return read_parts(detail::split(text, '~')); });
  if (!chain) return 0;
  const auto lab = unless_refused([&] { return detail::lab_text(*chain, true); });
  if (!lab) return 0;
  const detail::written_reward reward = detail::own_reward_of(*chain, "");
  forbid(chain_difference(
      *chain, read_parts({detail::tra_text(*chain), *lab, detail::srew_text(reward),
                          detail::init_text(*chain), detail::trew_text(*chain, reward)})));
  return 0;
}
