#include <algorithm>
#include <cmath>
#include <ergatic/io/file_sensitivities.hpp>
#include <optional>
#include <string>
#include <vector>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

table table_of(std::vector<sensitivity<double>> found, output_format format) {
  if (format == output_format::table) {
    std::stable_sort(found.begin(), found.end(), [](const auto& a, const auto& b) {
      return std::abs(a.elasticity.value_or(0)) > std::abs(b.elasticity.value_or(0));
    });
  }
  table results{.columns = {{"parameter"}, {"derivative"}, {"elasticity"}, {"relative_error", 2}}};
  for (const auto& [parameter, derivative, elasticity, report] : found) {
    results.rows.push_back(
        {parameter, derivative, elasticity ? cell(*elasticity) : cell(), report.relative_error});
  }
  return results;
}

void run_sensitivity(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  const measure which = measure_of(given.text("--measure"));
  sensitivity_request<> request{.time = time_of(given, which)};
  for (const std::string& names : given.texts("--parameter")) {
    for (const std::string_view name : text::split(names, ','))
      request.parameters.emplace_back(name);
  }
  const model_file file = load_model(given, !is_reward(which));
  if (is_reward(which)) check_reward(given, file, make_model(file), {which});
  solver_options options = solver_options_of(given, file);
  const sensitivity_summary<> found = [&] {
    const progress_line line(to, options);
    return sensitivities(file, which, request, options);
  }();
  print(table_of(found.rows, format), format, to.out);
  for (const auto& [parameter, cause] : found.skipped) {
    to.messages << "'" << parameter << "' is left out: " << cause << '\n';
  }
  for (const std::string& note : found.notes) to.messages << note << '\n';
  if (!found.rows.front().elasticity) {
    to.messages << "The " << to_string(which) << " is 0, so it has no elasticities.\n";
  }
}

}  // namespace

command sensitivity_command() {
  return {
      .name = "sensitivity",
      .summary = "How a measure answers to each parameter",
      .examples =
          R"(The derivative is the measure's change per unit of a parameter, and the elasticity its change
in percent per percent. Parameters that are defined by the varied one follow it.
'ergatic solve --help' lists the measures.

Examples:
  ergatic sensitivity duplex.json --measure steady_unavailability
  ergatic sensitivity duplex.json --measure unreliability --at 8760 --format json
  ergatic sensitivity duplex.json --measure mttf --parameter mu --set lambda=2e-4)",
      .options = with_solver_options(with_model_options({
          {"--measure", "NAME", "The measure to differentiate", option_use::required},
          {"--at", "T", "The time, for a measure that takes one"},
          {"--parameter", "NAME", "Only this parameter; all by default", option_use::repeated},
          format_option(),
      })),
      .run = run_sensitivity};
}

}  // namespace ergatic::cli
