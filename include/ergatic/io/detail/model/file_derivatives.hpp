#pragma once

/// @file
/// Solves the model of a file over dual numbers, with one parameter as the variable. The working
/// and the wide scalar have a function template each, so that they can be compiled apart.

#include <concepts>
#include <cstddef>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/measures/sensitivity.hpp>
#include <optional>
#include <string>
#include <vector>

namespace ergatic::detail {

/// The parameter at the place `varied` of `chosen` as the variable; none if that is past the last.
template <real_scalar Root, real_scalar T>
named_parameters<dual<Root>> as_variable(const named_parameters<Root>& values,
                                         const named_parameters<T>& chosen, std::size_t varied) {
  if (varied >= chosen.entries().size()) return {};
  const std::string& name = chosen.entries()[varied].first;
  return {{name, variable_at(values[name])}};
}

/// For any kind of model. The solver refers to `file` and `chosen`.
template <real_scalar T>
derivative_solver<working_scalar<T>> working_derivative_solver(const model_file& file,
                                                               const named_parameters<T>& chosen,
                                                               const std::optional<T>& time) {
  using W = working_scalar<T>;
  return [&file, &chosen, at = std::optional<W>(time), values = file.parameters<W>()](
             std::size_t varied, measure which, const solver_options& options) {
    return file.visit<dual<W>>(
        [&](const auto& model) { return differentiate(model, which, at, options); },
        as_variable(values, chosen, varied));
  };
}
ERGATIC_DETAIL_COMPILED_IO(working_derivative_solver<double>);

/// Only for constant rates: more digits do not reduce the error of integrating the others.
template <real_scalar T>
derivative_solver<working_scalar<T>> wide_derivative_solver(const model_file& file,
                                                            const named_parameters<T>& chosen,
                                                            const std::optional<T>& time) {
  using W = working_scalar<T>;
  using wide = wide_scalar<T>;
  return [&file, &chosen, at = std::optional<W>(time), values = file.parameters<wide>()](
             std::size_t varied, measure which, const solver_options& options) {
    return file.visit_with_constant_rates<dual<wide>>(
        [&](const auto& model) { return differentiate(model, which, at, options); },
        as_variable(values, chosen, varied));
  };
}
ERGATIC_DETAIL_COMPILED_IO(wide_derivative_solver<double>);

/// A note for each common cause in which the parameter at the place `varied` parts equal rates.
template <real_scalar T>
std::vector<std::string> kink_notes(const model_file& file, const named_parameters<T>& chosen,
                                    std::size_t varied) {
  using number = dual<working_scalar<T>>;
  std::vector<std::string> notes;
  if (!file.has_components()) return notes;
  file.visit<number>(
      [&]<class Model>(const Model& model) {
        if constexpr (std::same_as<Model, component_system<number>>) {
          for (const std::size_t g : systems::kinked_causes(model.checked())) {
            notes.push_back(
                message("The derivative for '", chosen.entries()[varied].first,
                        "' is one-sided, that of a rise: the common cause of '",
                        model.design().common_causes[g].components.front(),
                        "' follows its smallest failure rate, and several are equal. To vary them "
                        "together, give them one parameter."));
          }
        }
      },
      as_variable(file.parameters<working_scalar<T>>(), chosen, varied));
  return notes;
}
ERGATIC_DETAIL_COMPILED_IO(kink_notes<double>);

/// The values of the parameters with these names, or else of all that do not depend on the time.
template <real_scalar T>
named_parameters<T> parameters_to_vary(const model_file& file,
                                       const std::vector<std::string>& names) {
  const named_parameters<T> values = file.parameters<T>();
  std::vector<typename named_parameters<T>::entry> chosen;
  for (const std::string& name : names) {
    if (file.prism() == nullptr && file.table().varies(file.table().index(name))) {
      fail<invalid_argument>("the parameter '", name,
                             "' is a function of time; choose one that it is made of");
    }
    chosen.emplace_back(name, values[name]);
  }
  if (names.empty()) chosen = values.entries();
  if (chosen.empty()) {
    fail_at({.file = file.name()},
            "there is no parameter to vary; name the numbers under \"parameters\" in a JSON "
            "model, and use the names in its rates");
  }
  return named_parameters<T>(std::move(chosen));
}

}  // namespace ergatic::detail
