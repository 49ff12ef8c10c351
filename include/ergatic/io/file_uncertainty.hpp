#pragma once

/// @file
/// How well a measure of a model file is known, given the laws of its parameters.

#include <algorithm>
#include <concepts>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/io/any_model.hpp>
#include <ergatic/io/detail/json/json_parser.hpp>
#include <ergatic/io/detail/model/parameter_draws.hpp>
#include <ergatic/measures/uncertainty.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {

/// At what time a measure of a file is sampled, and what else is uncertain.
struct uncertainty_request {
  std::optional<double> time{};  ///< For a measure that takes one.
  /// They come beside the file's own laws, and replace those of the same parameters.
  std::vector<uncertain_input> inputs{};
};

namespace detail {

template <std::same_as<double> T>
std::vector<uncertain_input> inputs_of(const model_file& file,
                                       std::vector<uncertain_input> inputs) {
  std::vector<std::string> given;
  for (const uncertain_input& input : inputs)
    given.insert(given.end(), input.names().begin(), input.names().end());
  const std::vector<std::string>& known = file.parameter_names();
  for (const std::string& name : given) {
    if (std::find(known.begin(), known.end(), name) == known.end())
      fail<invalid_argument>("undefined parameter ", quote(name),
                             suggestion(name, known, "parameters"));
  }
  const parameter_scope<T> scope(file.table(), {});
  for (const auto& [name, law] : file.content().uncertain) {
    const file_expression& now = file.table().definition(file.table().index(name));
    if (!now.is_set() && std::find(given.begin(), given.end(), name) == given.end())
      inputs.push_back(input_of(name, law, scope));
  }
  if (inputs.empty()) {
    fail_at({.file = file.name()}, "no parameter is uncertain; give one a law, as in ",
            R"("uncertainty": {"lambda": {"lognormal": {"median": 1e-4, "error_factor": 3}}})");
  }
  return inputs;
}

template <std::same_as<double> T>
uncertainty_summary sample_file(const model_file& file, measure which,
                                const uncertainty_request& request,
                                const uncertainty_options& options, solver_options solver) {
  constexpr std::size_t longest_list = 200;  // characters of the parameters in a message
  if (takes_time(which) != request.time.has_value())
    reject_measure(which, request.time.has_value());
  if (request.time) require_non_negative("time", *request.time);
  validate<T>(solver);
  solver.threads = 1;  // the samples have them
  solver.on_progress = {};
  const auto measured = [&](const named_parameters<T>& drawn) {
    const auto sample = [&] {
      std::string list;
      for (const auto& [name, value] : drawn.entries())
        put(list, list.empty() ? "" : ", ", name, " = ", value);
      return message(" (in the sample with ", shorten(list, longest_list), ')');
    };
    try {
      const any_model<T> model = make_model(file, drawn);
      return request.time ? model.evaluate(which, std::vector{*request.time}, solver)[0].value
                          : model.evaluate(which, solver).value;
    } catch (const file_error& fault) {
      fail_at(fault.place(), fault.cause(), sample());
    } catch (const convergence_error& fault) {
      fail<convergence_error>(fault.what(), sample());
    }
  };
  return uncertainty<T>(measured, inputs_of<T>(file, request.inputs), options);
}
ERGATIC_DETAIL_COMPILED_IO(sample_file<double>);

template <std::same_as<double> T>
uncertain_input parse_input(const std::string& name, std::string_view law) {
  const parameter_table none;
  return input_of(name, read_law(parse_json(law, "the law of " + quote(name)), none, false),
                  parameter_scope<T>(none, {}));
}
ERGATIC_DETAIL_COMPILED_IO(parse_input<double>);

}  // namespace detail

/// The parameters to which the file gives a law: by its key "uncertainty", or as Open-PSA deviates.
inline std::vector<std::string> uncertain_parameters(const model_file& file) {
  std::vector<std::string> names;
  for (const detail::uncertain_parameter& one : file.content().uncertain) names.push_back(one.name);
  return names;
}

/// A parameter with a law as a JSON file writes it, such as `{"uniform": {"low": 1, "high": 2}}`.
/// @throws file_error.
template <std::same_as<double> T = double>
uncertain_input parse_uncertain_input(const std::string& name, std::string_view law) {
  return detail::parse_input<T>(name, law);
}

/// The distribution of a measure of a file of any kind. Parameters that are defined by a drawn one
/// follow it, and one that `with_parameter` has set is no longer drawn by the file's law.
/// @throws invalid_argument for a bad time, option or name; file_error if nothing is uncertain;
/// what making and solving the model throws, with the sample in its message.
template <std::same_as<double> T = double>
uncertainty_summary uncertainty(const model_file& file, measure which,
                                const uncertainty_request& request = {},
                                const uncertainty_options& options = {},
                                const solver_options& solver = {}) {
  return detail::sample_file<T>(file, which, request, options, solver);
}

}  // namespace ergatic
