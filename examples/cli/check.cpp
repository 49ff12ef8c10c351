#include <ergatic/io/convert_model.hpp>
#include <ergatic/io/properties.hpp>
#include <string>
#include <utility>
#include <variant>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

/// Properties name their own states, so an explicit file needs no label here.
model_file model_to_check(const arguments& given) {
  const std::string path = given.text("MODEL");
  model_file file = is_explicit_format(path) ? read_explicit_model(path, choice_of(given))
                                             : read_model_files(given, choice_of(given));
  if (!is_prism_language(path)) {
    for (const std::string& note : file.notes()) given.note(note);
  }
  return file;
}

table property_table(const std::vector<property_result>& rows) {
  table results{
      .columns = {
          {"property"}, {"value"}, {"least"}, {"greatest"}, {"method"}, {"relative_error", 2}}};
  for (const auto& [property, value, report] : rows) {
    const auto* range = std::get_if<std::pair<double, double>>(&value);
    cell single;
    if (const auto* number = std::get_if<double>(&value)) single = *number;
    if (const auto* holds = std::get_if<bool>(&value)) single = truth{*holds};
    results.rows.push_back({property, single, range != nullptr ? cell(range->first) : cell(),
                            range != nullptr ? cell(range->second) : cell(),
                            std::string(to_string(report.method)), report.relative_error});
  }
  return results;
}

void run_check(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  if (!given.has("PROPERTIES") && !given.has("--property")) {
    refuse("give a file of properties, or one with --property, as in --property 'S=? [ \"up\" ]'");
  }
  if (given.text("PROPERTIES").find("=?") != std::string::npos)
    refuse("a property needs --property before it; without that, it is taken as a file");
  property_request request{.properties = given.texts("--property"),
                           .file = given.text("PROPERTIES")};
  for (const std::string& names : given.texts("--only")) {
    for (const std::string_view name : text::split(names, ',')) request.only.emplace_back(name);
  }
  for (const std::string& setting : given.texts("--set")) {
    request.constants.push_back(setting_of(setting));
  }
  const model_file file = model_to_check(given);
  solver_options options = solver_options_of(given, file);
  const property_summary found = [&] {
    const progress_line line(to, options);
    return check_properties(file, request, options);
  }();
  for (const std::string& note : found.notes) given.note(note);
  print(property_table(found.rows), format, to.out);
  std::string missed;
  for (const auto& [property, cause] : found.unsolved) {
    missed += text::concat(missed.empty() ? "" : ". ", text::quote(property), ": ", cause);
  }
  if (!missed.empty()) throw convergence_error(missed);
}

}  // namespace

command check_command() {
  return {.name = "check",
          .summary = "Check properties in PRISM's language",
          .examples = R"(Examples:
  ergatic check servers.sm servers.props --set N=4 --set T=720
  ergatic check servers.sm servers.props --only outage
  ergatic check servers.sm --property 'P=? [ left_up>0 U<=100 right_up=0 ]'
  ergatic check duplex.json --property 'P=? [ F[24,48] "down" ]')",
          .options = with_solver_options(with_model_options({
              {"PROPERTIES", "", "A file of properties"},
              {"--property", "TEXT", "A property, such as 'S=? [ x>0 ]'", option_use::repeated},
              {"--only", "NAME", "Only this property of the file, by its name or number",
               option_use::repeated},
              format_option(),
          })),
          .run = run_check};
}

}  // namespace ergatic::cli
