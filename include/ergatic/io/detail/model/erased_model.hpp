#pragma once

/// @file
/// The solvers of one kind of model behind virtual functions, for `any_model`. A kind has whatever
/// its concepts say, so a new one needs no change here.

#include <concepts>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/solve/distribution.hpp>
#include <ergatic/systems/importance.hpp>
#include <ergatic/systems/system_sampler.hpp>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail {

template <class Model, class T>
concept has_state_probabilities = has_distribution<Model> &&
    requires(const Model& model, const std::vector<T>& times) {
  { model.states() } -> std::convertible_to<state_space<T>>;
  { transient_distribution(model, times) } -> std::same_as<std::vector<solution<T>>>;
};

template <class Model>
concept has_component_importance = requires(const Model& model, const solver_options& options) {
  importance(model, options);
};

template <real_scalar T>
class erased_model {
 public:
  erased_model() = default;
  erased_model(const erased_model&) = delete;
  erased_model& operator=(const erased_model&) = delete;
  virtual ~erased_model() = default;

  [[nodiscard]] virtual bool has(measure which) const = 0;
  [[nodiscard]] virtual bool has_limit() const = 0;
  [[nodiscard]] virtual bool has_ranking() const = 0;
  [[nodiscard]] virtual bool earns_reward() const = 0;
  /// Null for a model without states.
  [[nodiscard]] virtual const state_space<T>* states() const = 0;

  [[nodiscard]] virtual result<T> once(measure which, const solver_options& options) const = 0;
  [[nodiscard]] virtual std::vector<result<T>> at(measure which, const std::vector<T>& times,
                                                  const solver_options& options) const = 0;
  [[nodiscard]] virtual solution<T> limit(const solver_options& options) const = 0;
  [[nodiscard]] virtual std::vector<solution<T>> transient(const std::vector<T>& times,
                                                           const solver_options& options) const = 0;
  /// In the long run if there is no time.
  [[nodiscard]] virtual std::vector<component_importance<T>> ranking(
      const std::optional<T>& time, const solver_options& options) const = 0;
  /// One estimate if there are no times.
  [[nodiscard]] virtual std::vector<interval_estimate<double>> simulated(
      measure which, const std::vector<double>* times, const simulation_options& options) const = 0;
};

template <real_scalar T, measurable Model>
class erased_model_of final : public erased_model<T> {
 public:
  explicit erased_model_of(Model model) : model_(std::move(model)) {
    if constexpr (with_states) states_ = model_.states();
  }

  [[nodiscard]] bool has(measure which) const override {
    if constexpr (requires { model_.has_long_run(); }) {
      if (which == measure::operational_readiness && model_.is_time_varying()) return false;
      if (!takes_time(which) && which != measure::mttf && !model_.has_long_run()) return false;
    }
    return has_measure<Model>(which);
  }
  [[nodiscard]] bool has_limit() const override { return with_limit; }
  [[nodiscard]] bool has_ranking() const override { return has_component_importance<Model>; }
  [[nodiscard]] bool earns_reward() const override {
    if constexpr (lists_transition_rewards<Model>) return model_.earns_reward();
    return states_ && (states_->reward().array() != T(0)).any();
  }
  [[nodiscard]] const state_space<T>* states() const override {
    return states_ ? &*states_ : nullptr;
  }

  [[nodiscard]] result<T> once(measure which, const solver_options& options) const override {
    return evaluate(model_, which, options);
  }

  [[nodiscard]] std::vector<result<T>> at(measure which, const std::vector<T>& times,
                                          const solver_options& options) const override {
    return evaluate(model_, which, times, options);
  }

  [[nodiscard]] solution<T> limit(const solver_options& options) const override {
    if constexpr (with_limit) return steady_distribution(model_, options);
    fail<invalid_argument>("this kind of model has no long-run distribution");
  }

  [[nodiscard]] std::vector<solution<T>> transient(const std::vector<T>& times,
                                                   const solver_options& options) const override {
    if constexpr (with_states) return transient_distribution(model_, times, options);
    fail<invalid_argument>("this kind of model has no states");
  }

  [[nodiscard]] std::vector<component_importance<T>> ranking(
      const std::optional<T>& time, const solver_options& options) const override {
    if constexpr (has_component_importance<Model>) {
      return time ? importance(model_, *time, options) : importance(model_, options);
    }
    fail<invalid_argument>("this kind of model has no components to rank");
  }

  [[nodiscard]] std::vector<interval_estimate<double>> simulated(
      measure which, const std::vector<double>* times,
      const simulation_options& options) const override {
    if constexpr (simulable<Model>) {
      if (times != nullptr) return simulate(model_, which, *times, options);
      return {which == measure::mttf ? simulate(model_, which, options)
                                     : simulate_long_run(model_, which, options)};
    }
    fail<invalid_argument>("this kind of model cannot be simulated");
  }

 private:
  static constexpr bool with_states = has_state_probabilities<Model, T>;
  static constexpr bool with_limit = with_states && has_steady_distribution<Model>;

  Model model_;
  std::optional<state_space<T>> states_;
};

}  // namespace ergatic::detail
