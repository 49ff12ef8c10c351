#include <algorithm>
#include <cmath>
#include <ergatic/estimate/life_fit.hpp>
#include <ergatic/systems/replacement.hpp>
#include <limits>

#include "commands.hpp"
#include "log_input.hpp"
#include "model_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

/// The one that is named, or else the only one, or the only one with a life.
const component<>& part_to_replace(const std::vector<component<>>& all, const arguments& given) {
  std::vector<std::string_view> names;
  names.reserve(all.size());
  for (const component<>& one : all) names.push_back(one.name);
  const std::string wanted = given.text("--component");
  const auto fits = [&](const component<>& one) {
    return given.has("--component") ? one.name == wanted : all.size() == 1 || one.life;
  };
  if (std::count_if(all.begin(), all.end(), fits) == 1)
    return *std::find_if(all.begin(), all.end(), fits);
  refuse_file(given.text("MODEL"),
              given.has("--component") ? "unknown component " + text::quote(wanted)
                                       : "choose a component with --component",
              text::did_you_mean(wanted, names, "components"));
}

/// A component of a model, or a part whose life is fitted to a table of lives or to a log.
component<> part_of(const arguments& given) {
  const std::string file = given.text("MODEL");
  const std::string ending = ending_of(file);
  if (ending != ".csv" && ending != ".xlsx") {
    if (given.has("--distribution")) refuse("--distribution is for a table of lives, not a model");
    return part_to_replace(load_model(given).time_varying_system().design().components, given);
  }
  for (const option& other : with_model_options({{"--component"}})) {
    if (other.name != "MODEL" && given.has(other.name))
      refuse(other.name, " is for a model, not a table of lives");
  }
  const law_kind kind =
      given.has("--distribution") ? law_named(given.text("--distribution")) : law_kind::weibull;
  const life_fit<> fit = fit_life(lives_in(file, given), kind);
  std::string fitted;
  for (std::size_t k = 0; k < fit.parameters.size(); ++k)
    fitted +=
        text::concat(", ", parameter_names(kind)[k], ' ', text::number(fit.parameters[k].value, 6));
  given.note(text::concat("The life is fitted: ", to_string(kind), fitted,
                          ". 'ergatic fit' tells how well."));
  return {.name = "the part", .life = fit.law};
}

replacement_terms terms_of(const component<>& part, const arguments& given) {
  if (given.has("--planned-cost") != given.has("--failure-cost"))
    refuse("--planned-cost and --failure-cost go together");
  if (!given.has("--planned-cost") && !given.has("--planned-time")) {
    refuse(
        "give --planned-cost and --failure-cost for the least cost, or --planned-time for the "
        "greatest availability");
  }
  replacement_terms terms{
      given.number("--planned-cost").value_or(0), given.number("--failure-cost").value_or(0),
      given.number("--planned-time").value_or(0), given.number("--failure-time").value_or(0)};
  if (given.has("--failure-time")) return terms;
  const bool has_repair = part.repair_time || (part.repair_rate > 0 && !part.repair_profile);
  if (!given.has("--planned-time")) {
    if (has_repair)
      given.note(
          "Replacements are taken to be instant. Add --planned-time to count their time, and the "
          "repair time.");
    return terms;
  }
  if (!has_repair) refuse(text::quote(part.name), " has no repair time; add --failure-time");
  terms.failure_time = part.repair_time ? part.repair_time.mean() : 1 / part.repair_rate;
  return terms;
}

void run_replacement(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  const component<> part = part_of(given);
  const replacement_terms terms = terms_of(part, given);
  const random_time<> life = life_of(part);
  const bool has_costs = given.has("--planned-cost");
  const std::optional<double> age = given.number("--age");
  const replacement_outcome found = age         ? replace_at(life, *age, terms)
                                    : has_costs ? cheapest_replacement(life, terms)
                                                : most_available_replacement(life, terms);
  const replacement_outcome never =
      replace_at(life, std::numeric_limits<double>::infinity(), terms);
  const bool says_never = std::isinf(found.age) && format == output_format::table;
  table results{.columns = {{"quantity"}, {"value", 7}},
                .rows = {{"age", says_never ? cell("never") : cell(found.age)}}};
  if (has_costs) {
    results.rows.push_back({"cost_rate", found.cost_rate});
    results.rows.push_back({"cost_rate_if_never", never.cost_rate});
  }
  if (terms.planned_time > 0 || terms.failure_time > 0) {
    results.rows.push_back({"availability", 1 - found.unavailability});
    results.rows.push_back({"unavailability", found.unavailability});
    results.rows.push_back({"unavailability_if_never", never.unavailability});
  }
  results.rows.push_back({"failure_share", found.failure_share});
  print(results, format, to.out);
  if (std::isinf(found.age))
    to.messages << "Never replace " << text::quote(part.name)
                << " before it fails: no age does better.\n";
}

}  // namespace

command replacement_command() {
  return {
      .name = "replacement",
      .summary = "The age at which to replace a part that wears out",
      .examples =
          R"(A part is replaced when it fails or reaches the age. With costs, that is the age of least cost
per unit of time; with times alone, that of greatest availability.

Examples:
  ergatic replacement conveyor.json --planned-cost 1 --failure-cost 5
  ergatic replacement conveyor.json --component belt --planned-time 1
  ergatic replacement bearings.csv --planned-cost 500 --failure-cost 4000)",
      .options = with_model_options({
          {"--planned-cost", "P", "Of replacing a part that still works"},
          {"--failure-cost", "F", "Of a failure, with its replacement"},
          {"--planned-time", "T", "How long a planned replacement takes"},
          {"--failure-time", "T",
           "The same after a failure; with --planned-time, the mean repair time"},
          {"--component", "NAME", "The part, if several have a life"},
          {"--distribution", "NAME", "The law to fit, if MODEL is a table of lives (weibull)"},
          {"--age", "T", "Judge this age, in place of finding the best"},
          format_option(),
      }),
      .run = run_replacement};
}

}  // namespace ergatic::cli
