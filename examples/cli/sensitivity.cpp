#include <algorithm>
#include <cmath>
#include <ergatic/measures/sensitivity.hpp>
#include <optional>
#include <string>
#include <vector>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

using slope_solver = detail::slope_solver<long double>;

/// Makes the file's model with one parameter as the variable; those defined by it follow.
template <real_scalar Root>
slope_solver file_slopes(const model_file& file, const named_parameters<double>& chosen,
                         std::optional<long double> time) {
  using number = detail::dual<Root>;
  return [&file, &chosen, time, values = file.parameters<Root>()](std::size_t varied, measure which,
                                                                  const solver_options& options) {
    std::vector<typename named_parameters<number>::entry> variable;
    if (varied < chosen.entries().size()) {
      const std::string& name = chosen.entries()[varied].first;
      variable.emplace_back(name, detail::variable_at(values[name]));
    }
    const auto solve = [&]<class Model>(const Model& model) -> detail::slope<long double> {
      if constexpr (std::floating_point<Root> || detail::gains_from_digits<Model>) {
        return detail::slope_of(model, which, time, options);
      } else {
        throw convergence_error("more digits do not help this kind of model");
      }
    };
    return file.visit<number>(solve, named_parameters<number>(std::move(variable)));
  };
}

/// Those of `--parameter`, or else all that do not depend on the time.
named_parameters<double> chosen_parameters(const arguments& given, const model_file& file) {
  const named_parameters<double> values = file.parameters();
  std::vector<named_parameters<double>::entry> chosen;
  for (const std::string& names : given.texts("--parameter")) {
    for (const std::string_view name : detail::split(names, ',')) {
      if (file.table().varies(file.table().index(name))) {
        detail::fail<invalid_argument>("the parameter '", name,
                                       "' is a function of time; choose one that it is made of");
      }
      chosen.emplace_back(name, values[name]);
    }
  }
  if (!given.has("--parameter")) {
    for (const std::string& name : file.parameter_names()) {
      if (values.contains(name)) chosen.emplace_back(name, values[name]);
    }
  }
  if (chosen.empty()) {
    detail::fail_at(
        {.file = file.name()},
        "there is no parameter to vary; name the numbers under \"parameters\" in a JSON "
        "model, and use the names in its rates");
  }
  return named_parameters<double>(std::move(chosen));
}

std::optional<long double> time_of(const arguments& given, measure which) {
  const std::optional<double> time = given.number("--at");
  if (takes_time(which) != time.has_value()) {
    detail::fail<invalid_argument>(
        to_string(which),
        time ? " takes no time; leave out --at" : " needs a time; add --at, as in --at 100");
  }
  if (time) detail::require_non_negative("the time of --at", *time);
  return time;
}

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
  const std::optional<long double> time = time_of(given, which);
  const model_file file = load_model(given);
  const named_parameters<double> chosen = chosen_parameters(given, file);
  solver_options options = solver_options_of(given, file);

  // A parameter that has no derivative, such as a count, is only an error if it was asked for.
  std::vector<sensitivity<double>> found;
  std::string notes;
  {
    const progress_line line(to, options);
    detail::sensitivity_solver<double> solver(
        chosen, which, file_slopes<long double>(file, chosen, time),
        file.is_time_varying() ? slope_solver()
                               : file_slopes<detail::wide_scalar<double>>(file, chosen, time),
        options);
    const std::size_t count = chosen.entries().size();
    for (std::size_t k = 0; k < count; ++k) {
      try {
        found.push_back(solver.solve(k));
      } catch (const convergence_error&) {
        throw;
      } catch (const error& fault) {
        if (given.has("--parameter") || (k + 1 == count && found.empty())) throw;
        notes +=
            detail::message("'", chosen.entries()[k].first, "' is left out: ", fault.what(), '\n');
      }
    }
  }
  print(table_of(found, format), format, to.out);
  to.messages << notes;
  if (!found.front().elasticity) {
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
