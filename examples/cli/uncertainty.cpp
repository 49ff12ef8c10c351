#include <algorithm>
#include <cmath>
#include <ergatic/estimate/life_fit.hpp>
#include <ergatic/io/file_uncertainty.hpp>

#include "commands.hpp"
#include "log_input.hpp"
#include "model_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

/// From `lambda=lognormal:median=1e-4,error_factor=3`.
uncertain_input input_of_law(std::string_view choice) {
  const std::size_t sign = choice.find('=');
  const std::size_t colon = choice.find(':');
  if (colon == std::string_view::npos || sign > colon) {
    refuse("--law needs the form lambda=lognormal:median=1e-4,error_factor=3, but got ",
           text::quote(choice));
  }
  std::string members;
  for (const std::string_view item : text::split(choice.substr(colon + 1), ',')) {
    const std::vector<std::string_view> pair = text::split(item, '=');
    if (pair.size() != 2)
      refuse("--law needs KEY=VALUE after the colon, but got ", text::quote(item));
    members += text::concat(members.empty() ? "" : ", ", text::to_json(pair[0]), ": ",
                            text::to_json(pair[1]));
  }
  return parse_uncertain_input(
      std::string(choice.substr(0, sign)),
      text::concat('{', text::to_json(choice.substr(sign + 1, colon - sign - 1)), ": {", members,
                   "}}"));
}

/// From `shape,scale=weibull:belts.csv`.
uncertain_input input_of_fit(std::string_view choice, const arguments& given) {
  const std::size_t sign = choice.find('=');
  const std::size_t colon = choice.find(':');
  if (colon == std::string_view::npos || sign > colon)
    refuse("--fit needs the form shape,scale=weibull:lives.csv, but got ", text::quote(choice));
  const std::vector<std::string_view> names = text::split(choice.substr(0, sign), ',');
  const law_kind kind = law_named(choice.substr(sign + 1, colon - sign - 1));
  return fitted_parameters(
      lives_in(std::string(choice.substr(colon + 1)), arguments({}, given.user())), kind,
      {names.begin(), names.end()});
}

table statistics_table(const uncertainty_summary& found) {
  table results{.columns = {{"statistic"}, {"parameter"}, {"value", 6}, {"sampling_error", 2}}};
  const auto add = [&](const char* name, cell parameter, const sampled_value& x) {
    results.rows.push_back({name, std::move(parameter), x.value,
                            std::isnan(x.standard_error) ? cell() : cell(x.standard_error)});
  };
  add("mean", {}, found.mean);
  add("median", {}, found.median);
  add("lower", {}, found.lower);
  add("upper", {}, found.upper);
  for (const auto& [parameter, share] : found.shares) add("variance_share", parameter, share);
  return results;
}

void run_uncertainty(const arguments& given, const console& to) {
  constexpr int most_samples = 10'000'000;
  const output_format format = format_of(given);
  const measure which = measure_of(given.text("--measure"));
  uncertainty_request request{.time = time_of(given, which)};
  // The samples explore their chains on several threads, so no line shows that.
  const model_file file = load_model(given.unwatched(), !is_reward(which));
  for (const std::string& note : file.notes()) given.note(note);
  for (const std::string& choice : given.texts("--law"))
    request.inputs.push_back(input_of_law(choice));
  for (const std::string& choice : given.texts("--fit"))
    request.inputs.push_back(input_of_fit(choice, given));
  const std::vector<std::string> drawn = uncertain_parameters(file);
  for (const std::string& setting : given.texts("--set")) {
    const std::string name = setting_of(setting).first;
    if (std::find(drawn.begin(), drawn.end(), name) != drawn.end())
      given.note(text::concat(text::quote(name), " is set, so its law in the file is not used."));
  }
  solver_options solver = solver_options_of(given, file);
  uncertainty_options options{.seed = seed_of(given), .threads = solver.threads};
  options.samples = given.count("--samples", 100, most_samples).value_or(options.samples);
  options.confidence = given.number("--confidence").value_or(options.confidence);
  const uncertainty_summary found = [&] {
    const progress_line line(to, solver);
    options.on_progress = solver.on_progress;
    return uncertainty(file, which, request, options, solver);
  }();
  if (format == output_format::table) {
    to.out << to_string(which) << " over " << found.values.size() << " samples; "
           << text::number(100 * options.confidence, 12) << "% lie between lower and upper\n\n";
  }
  print(statistics_table(found), format, to.out);
  if (found.values.front() == found.values.back())
    to.messages << "The measure is the same in every sample.\n";
}

}  // namespace

command uncertainty_command() {
  return {
      .name = "uncertainty",
      .summary = "How well a measure is known, given the laws of its parameters",
      .examples =
          R"(The laws come from the file's key "uncertainty", from the deviates of an Open-PSA file, or from
--law and --fit. 'ergatic solve --help' lists the measures.

Examples:
  ergatic uncertainty conveyor.json --measure steady_unavailability
  ergatic uncertainty duplex.json --measure mttf --law lambda=lognormal:median=1e-4,error_factor=3
  ergatic uncertainty conveyor.json --measure mean_up_time --fit shape,scale=weibull:belts.csv)",
      .options = with_solver_options(with_model_options({
          {"--measure", "NAME", "The measure to sample", option_use::required},
          {"--at", "T", "The time, for a measure that takes one"},
          {"--law", "NAME=LAW:KEY=VALUE,...", "Give a parameter a law", option_use::repeated},
          {"--fit", "NAMES=LAW:FILE", "Draw parameters from a fit to lives", option_use::repeated},
          {"--samples", "N", "10000 by default"},
          seed_option(),
          {"--confidence", "P", "The share between lower and upper (default 0.9)"},
          format_option(),
      })),
      .run = run_uncertainty};
}

}  // namespace ergatic::cli
