#pragma once

/// @file
/// A model whose kind is known only at run time, as that of a file is.

#include <concepts>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/io/detail/model/erased_model.hpp>
#include <ergatic/io/file_error.hpp>
#include <ergatic/io/model_file.hpp>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic {

/// Any `measurable` model over `T`: an immutable value, cheap to copy. Its solvers are compiled
/// where it is made, and not where it is used.
///
/// Each solving member does what the free function of its name does, and throws what that throws.
/// It throws `invalid_argument` where the matching `has` member says no.
template <real_scalar T = double>
class any_model {
 public:
  /// Some faults show only in a solve, such as a rate that turns negative. With the name of a
  /// `file`, they are thrown as its `file_error` and not as `invalid_model`.
  template <class Model>
  requires(!std::same_as<Model, any_model> && measurable<Model> &&
           std::same_as<typename Model::scalar_type, T>)  //
      explicit any_model(Model model, std::string file = {})
      : model_(std::make_shared<const detail::erased_model_of<T, Model>>(std::move(model))),
        file_(std::move(file)) {}

  /// Whether this kind of model has the measure.
  [[nodiscard]] bool has(measure which) const { return model_->has(which); }
  /// Whether it has `states` and `transient_distribution`. A system of components has not.
  [[nodiscard]] bool has_states() const { return model_->states() != nullptr; }
  /// Whether it has `steady_distribution`.
  [[nodiscard]] bool has_steady_distribution() const { return model_->has_limit(); }
  /// Whether it has `importance`.
  [[nodiscard]] bool has_importance() const { return model_->has_ranking(); }
  /// Whether some state or transition earns a reward other than 0.
  [[nodiscard]] bool earns_reward() const { return model_->earns_reward(); }

  /// The names, labels and rewards of the states.
  [[nodiscard]] const state_space<T>& states() const {
    const state_space<T>* found = model_->states();
    if (found == nullptr) detail::fail<invalid_argument>("this kind of model has no states");
    return *found;
  }

  /// A measure that takes no time.
  [[nodiscard]] result<T> evaluate(measure which, const solver_options& options = {}) const {
    return in_file([&] { return model_->once(which, options); });
  }

  /// A measure at each time.
  template <std::convertible_to<std::vector<T>> Times = std::initializer_list<T>>
  [[nodiscard]] std::vector<result<T>> evaluate(measure which, const Times& times,
                                                const solver_options& options = {}) const {
    return in_file([&] { return model_->at(which, times, options); });
  }

  /// The long-run probability of each state.
  [[nodiscard]] solution<T> steady_distribution(const solver_options& options = {}) const {
    return in_file([&] { return model_->limit(options); });
  }

  /// The probabilities of the states at each time.
  [[nodiscard]] std::vector<solution<T>> transient_distribution(
      const std::vector<T>& times, const solver_options& options = {}) const {
    return in_file([&] { return model_->transient(times, options); });
  }

  /// The components, ranked by their long-run criticality.
  [[nodiscard]] std::vector<component_importance<T>> importance(
      const solver_options& options = {}) const {
    return in_file([&] { return model_->ranking(std::nullopt, options); });
  }

  /// The same at a time.
  [[nodiscard]] std::vector<component_importance<T>> importance(
      const T& time, const solver_options& options = {}) const {
    return in_file([&] { return model_->ranking(time, options); });
  }

  /// A simulated MTTF or long-run measure.
  [[nodiscard]] interval_estimate<double> simulate(measure which,
                                                   const simulation_options& options = {}) const {
    return in_file([&] { return model_->simulated(which, nullptr, options).front(); });
  }

  /// A simulated measure at each time.
  template <std::convertible_to<std::vector<double>> Times = std::initializer_list<double>>
  [[nodiscard]] std::vector<interval_estimate<double>> simulate(
      measure which, const Times& times, const simulation_options& options = {}) const {
    const std::vector<double> all = times;
    return in_file([&] { return model_->simulated(which, &all, options); });
  }

 private:
  template <class Solve>
  [[nodiscard]] std::invoke_result_t<const Solve&> in_file(const Solve& solve) const {
    try {
      return solve();
    } catch (const invalid_model& fault) {
      if (file_.empty()) throw;
      detail::fail_at({.file = file_}, fault.what());
    }
  }

  std::shared_ptr<const detail::erased_model<T>> model_;
  std::string file_;
};

/// The kind of model that suits the file, as `model_file::visit` chooses it.
/// @throws file_error at the place of a bad value.
template <real_scalar T = double>
any_model<T> make_model(const model_file& file, const named_parameters<T>& given = {}) {
  return file.visit<T>([&](const auto& model) { return any_model<T>(model, file.name()); }, given);
}

/// The file's model as a chain, which has states: for components, their generated chain.
/// @throws file_error, also if the components make no such chain.
template <real_scalar T = double>
any_model<T> make_chain_model(const model_file& file) {
  if (!file.is_time_varying()) return any_model<T>(file.chain<T>(), file.name());
  if (const std::optional<T> period = file.period<T>())
    return any_model<T>(periodic_ctmc<T>(file.time_varying_chain<T>(), *period), file.name());
  return any_model<T>(file.time_varying_chain<T>(), file.name());
}

/// @cond
ERGATIC_DETAIL_COMPILED_IO(make_model<double>);
ERGATIC_DETAIL_COMPILED_IO(make_chain_model<double>);
/// @endcond

}  // namespace ergatic
