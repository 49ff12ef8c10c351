#pragma once

/// @file
/// Derivatives of a measure with respect to the parameters of a model file.

#include <cstddef>
#include <ergatic/io/detail/model/file_derivatives.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/measures/sensitivity.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {

/// At what time, and by which parameters, a measure of a file is differentiated.
template <real_scalar T = double>
struct sensitivity_request {
  std::optional<T> time{};  ///< For a measure that takes one.
  /// If empty, all that do not depend on `t` and have a derivative.
  std::vector<std::string> parameters{};
};

/// A parameter that has no derivative, such as a number of crews.
struct skipped_parameter {
  std::string parameter{};
  std::string cause{};
};

/// What `sensitivities` finds for a file.
template <real_scalar T = double>
struct sensitivity_summary {
  /// In the order of the request, or else of the file. Never empty.
  std::vector<sensitivity<T>> rows{};
  std::vector<skipped_parameter> skipped{};
  std::vector<std::string> notes{};  ///< They name the derivatives that are one-sided.
};

/// The derivative and elasticity of a measure for each parameter of a file of any kind, as accurate
/// as those of a model function. Parameters that are defined by the varied one follow it.
/// @throws invalid_argument for a bad time, option or name, and where there is no derivative for a
/// parameter that the request names, or for any; what making and solving the model throws.
template <real_scalar T = double>
sensitivity_summary<T> sensitivities(const model_file& file, measure which,
                                     const sensitivity_request<T>& request = {},
                                     const solver_options& options = {}) {
  if (takes_time(which) != request.time.has_value()) {
    detail::reject_measure(which, request.time.has_value());
  }
  if (request.time) detail::require_non_negative("time", *request.time);
  const named_parameters<T> chosen = detail::parameters_to_vary<T>(file, request.parameters);
  detail::derivative_solver<detail::working_scalar<T>> wide;
  if (!file.is_time_varying()) wide = detail::wide_derivative_solver(file, chosen, request.time);
  detail::sensitivity_solver<T> solver(
      chosen, which, detail::working_derivative_solver(file, chosen, request.time), std::move(wide),
      options);
  sensitivity_summary<T> found;
  const std::size_t count = chosen.entries().size();
  for (std::size_t k = 0; k < count; ++k) {
    try {
      found.rows.push_back(solver.solve(k));
      for (std::string& note : detail::kink_notes(file, chosen, k))
        found.notes.push_back(std::move(note));
    } catch (const convergence_error&) {
      throw;
    } catch (const cancelled&) {
      throw;
    } catch (const error& fault) {
      if (!request.parameters.empty() || (k + 1 == count && found.rows.empty())) throw;
      found.skipped.push_back({chosen.entries()[k].first, fault.what()});
    }
  }
  return found;
}

}  // namespace ergatic
