#pragma once

#include <ergatic/io/model_file.hpp>
#include <ergatic/systems/importance.hpp>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ergatic::cli {

/// The model of a file, of whatever kind, so that the solvers are compiled in one place.
struct any_model {
  using times_in = const std::vector<double>&;

  std::function<bool(measure)> has;
  /// A measure that takes no time.
  std::function<result<double>(measure, const solver_options&)> once;
  /// A measure at each time.
  std::function<std::vector<result<double>>(measure, times_in, const solver_options&)> at;
  /// The probabilities of the states at each time, or in the long run if there is no time.
  /// Only a model with `states` has it.
  std::function<std::vector<solution<double>>(times_in, const solver_options&)> distribution;
  std::optional<state_space<double>> states;
  /// The components by their importance at a time, or in the long run. Only a system has it.
  std::function<std::vector<component_importance<double>>(std::optional<double>,
                                                          const solver_options&)>
      ranking;

  /// Whether a state has a reward.
  [[nodiscard]] bool earns() const { return states && detail::has_reward(*states); }
};

/// The file's own kind of model.
any_model model_of(const model_file& file);
/// A model with `states`: that of a component file is its generated chain.
any_model chain_of(const model_file& file);

}  // namespace ergatic::cli
