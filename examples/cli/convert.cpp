#include <ergatic/io/convert_model.hpp>

#ifdef ERGATIC_WITH_XML
#include <ergatic/io/open_psa.hpp>
#endif

#include "commands.hpp"
#include "model_input.hpp"

namespace ergatic::cli {
namespace {

export_summary convert(const arguments& given) {
  const std::filesystem::path source = given.text("MODEL");
  const std::filesystem::path target = given.text("--output");
#ifdef ERGATIC_WITH_XML
  if (is_open_psa(target)) {
    if (given.has("--chain")) refuse("an .xml file holds a fault tree, so it takes no --chain");
    write_text(target, to_open_psa(load_model(given)));
    return {.files = {target}};
  }
#endif
  check_export_format(target);
  // From PRISM to Storm and back, the labels pass as they are: none need be chosen.
  if (is_explicit_format(source) && is_explicit_format(target) && !given.has("--up") &&
      !given.has("--down")) {
    const model_file file = with_settings(read_explicit_model(source, choice_of(given)), given);
    return export_model(target, file, {.label_up_states = false});
  }
  return export_model(target, load_model(given), {.as_chain = given.has("--chain")});
}

void run_convert(const arguments& given, const console& to) {
  const export_summary written = convert(given);
  for (const std::string& note : written.notes) to.messages << note << '\n';
  std::string names;
  for (const auto& path : written.files) names += (names.empty() ? "" : ", ") + path.string();
  to.messages << "Wrote " << names << '\n';
}

}  // namespace

command convert_command() {
  return {
      .name = "convert",
      .summary = "Write a model for PRISM, Storm, SCRAM or Graphviz, or as JSON",
      .examples = R"(Examples:
  ergatic convert duplex.json -o duplex.dot && dot -Tsvg duplex.dot -o graph.svg
  ergatic convert duplex.json -o duplex.tra     with duplex.lab; its labels are up and down
  prism -importmodel duplex.tra,lab -ctmc -gs -pf 'S=? [ "up" ]'
  ergatic convert pumps.json --chain -o states.json
  ergatic convert cluster.drn --up minimum -o cluster.json)",
      .options = with_model_options(
          {{"-o,--output", "FILE", "A .json, .tra, .drn, .dot or .xml file", option_use::required},
           {"--chain", "", "Write states and numbers, in place of components and expressions"}}),
      .run = run_convert};
}

}  // namespace ergatic::cli
