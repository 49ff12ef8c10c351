#include <ergatic/io/write_model.hpp>

#include "commands.hpp"
#include "model_input.hpp"

namespace ergatic::cli {
namespace {

/// Says what the other tool needs to be told, and what the format could not hold.
void advise(const std::filesystem::path& target, const ctmc<double>& chain, const console& to) {
  const bool prism = detail::extension_of(target) == ".tra";
  if (detail::starts_unevenly(chain)) {
    to.messages << (prism ? "PRISM reads the initial probabilities only with -importinitdist.\n"
                          : "The initial probabilities are in comments, which Storm ignores.\n");
  }
  for (const auto& [label, members] : chain.labels()) {
    const bool is_word = detail::name_length(label) == label.size() &&
                         std::all_of(label.begin(), label.end(), detail::is_ascii);
    if (!prism || is_word) continue;
    to.messages << "PRISM takes only Latin letters, digits and '_' in a label; rename "
                << detail::quote(label) << " in the .lab file before loading it there.\n";
  }
  if (prism && std::any_of(chain.named_rewards().begin(), chain.named_rewards().end(),
                           [&](const auto& named) { return named.second != chain.reward(); })) {
    to.messages
        << "A .tra file takes one reward, which --reward chooses; the others are left out.\n";
  }
}

std::vector<std::filesystem::path> convert(const arguments& given, const console& to) {
  const std::filesystem::path source = given.text("MODEL");
  const std::filesystem::path target = given.text("--output");
  detail::require_writable_kind(target);
  if (given.has("--chain") && !detail::is_explicit_file(target)) {
    const model_file file = load_model(given);
    const detail::model_content numbers{
        .model = file.chain(), .file = file.name(), .title = file.title(), .unit = file.unit()};
    return write_model(target, model_file(numbers, {}));
  }
  if (!detail::is_explicit_file(target)) return write_model(target, load_model(given));
  // From PRISM to Storm and back, the labels pass as they are: none need be chosen.
  const bool sides = !detail::is_explicit_file(source) || given.has("--up") || given.has("--down");
  const ctmc<double> chain = (sides ? load_model(given) : load_model_all_up(given)).chain();
  std::vector<std::filesystem::path> written = detail::write_explicit(target, chain, sides);
  advise(target, chain, to);
  return written;
}

void run_convert(const arguments& given, const console& to) {
  std::string names;
  for (const auto& path : convert(given, to)) names += (names.empty() ? "" : ", ") + path.string();
  to.messages << "Wrote " << names << '\n';
}

}  // namespace

command convert_command() {
  return {
      .name = "convert",
      .summary = "Write a model for PRISM, Storm or Graphviz, or as JSON",
      .examples = R"(Examples:
  ergatic convert duplex.json -o duplex.dot && dot -Tsvg duplex.dot -o graph.svg
  ergatic convert duplex.json -o duplex.tra     with duplex.lab; its labels are up and down
  prism -importmodel duplex.tra,lab -ctmc -gs -pf 'S=? [ "up" ]'
  ergatic convert pumps.json --chain -o states.json
  ergatic convert cluster.drn --up minimum -o cluster.json)",
      .options = with_model_options(
          {{"-o,--output", "FILE", "A .json, .tra, .drn or .dot file", option_use::required},
           {"--chain", "", "Write states and numbers, in place of components and expressions"}}),
      .run = run_convert};
}

}  // namespace ergatic::cli
