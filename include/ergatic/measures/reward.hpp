#pragma once

/// @file
/// What a model earns. The reward is its own; `with_reward` gives a chain another.
/// A state earns per unit of time, and a transition each time that it is taken.
/// Gains and losses are summed apart, so the tolerance is relative to the two together.
/// Each measure throws `invalid_argument` for a bad time or option, or for a file whose reward has
/// yet to be chosen, and `convergence_error`.

#include <cmath>
#include <ergatic/measures/measure_solver.hpp>
#include <ergatic/model/detail/reward_counter.hpp>
#include <ergatic/model/detail/split_reward.hpp>
#include <limits>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail {

/// A gain less a loss. The relative error grows as they cancel, to infinity where not even the
/// sign is known.
template <scalar T>
result<T> difference(const result<T>& gain, const result<T>& loss) {
  result<T> net{T(gain.value - loss.value), combine(gain.report, loss.report)};
  double& error = net.report.relative_error;
  if (error == 0) return net;
  if (!(net.value == T(0))) {
    error = gain.report.relative_error * std::abs(to_double(T(gain.value / net.value))) +
            loss.report.relative_error * std::abs(to_double(T(loss.value / net.value)));
  }
  const bool has_sign = error < 1 && !(net.value == T(0));
  error = has_sign ? error / (1 - error) : std::numeric_limits<double>::infinity();
  return net;
}

/// A model whose transitions may earn at rates that vary with time.
template <class Model>
concept has_varying_rewards = requires(const Model& model) {
  model.transition_rewards().front().rate.is_constant();
};

/// Adds to `out` what is gained, or lost, at rates that vary, and tells whether there is any.
/// `count(chain, out)` gives the failures of a `reward_counter`.
template <state_model Model, class Counter>
bool add_varying_rewards(const Model& model, bool losses, std::span<result<scalar_of<Model>>> out,
                         const Counter& count) {
  if constexpr (has_varying_rewards<Model>) {
    using T = scalar_of<Model>;
    const auto counter = count_varying_rewards(model, losses);
    if (!counter) return false;
    std::vector<result<T>> failures(out.size());
    count(counter->chain, std::span(failures));
    for (std::size_t i = 0; i < out.size(); ++i) {
      const T earned = failures[i].value * counter->worth;
      const T sum = in_range("the expected reward", T(out[i].value + earned));
      solver_report report = combine(out[i].report, failures[i].report);
      if (T(0) < sum) {
        report.relative_error = out[i].report.relative_error * to_double(T(out[i].value / sum)) +
                                failures[i].report.relative_error * to_double(T(earned / sum));
      }
      out[i] = {sum, report};
    }
    return true;
  } else {
    return false;
  }
}

/// Calls `solve(weights, out)` for the gains and for the losses, and leaves their difference.
/// With `of_transitions`, their rewards count too; see `add_varying_rewards` for `count`.
template <state_model Model, class Solver, class Counter>
void solve_signed(const Model& model, bool of_transitions, std::span<result<scalar_of<Model>>> out,
                  const Solver& solve, const Counter& count) {
  using T = scalar_of<Model>;
  const split_reward<Model> weights(model, of_transitions);
  solve(as_span(weights.gain), out);
  if (of_transitions) add_varying_rewards(model, false, out, count);
  if (!weights.any_loss && !has_varying_rewards<Model>) return;
  result<T> single;
  std::vector<result<T>> many(out.size() == 1 ? 0 : out.size());
  const std::span<result<T>> lost = many.empty() ? std::span(&single, 1) : std::span(many);
  if (weights.any_loss) solve(as_span(weights.loss), lost);
  const bool varying_loss = of_transitions && add_varying_rewards(model, true, lost, count);
  if (!weights.any_loss && !varying_loss) return;
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = difference(out[i], lost[i]);
}

/// How one kind of model is solved for its reward: `at` times, and in the `long_run`.
template <class Model>
struct reward_solver {};

template <state_model Model>
struct reward_solver<Model> {
  using T = scalar_of<Model>;

  static void at(const Model& model, bool accumulated, std::span<const T> times,
                 std::span<result<T>> out,
                 const solver_options& options) requires has_distribution<Model> {
    const auto solve = [&](std::span<const T> weights, std::span<result<T>> part) {
      chain_solver<Model>::expectation(model, {.weights = weights, .mean = accumulated}, times,
                                       part, options);
      for (std::size_t i = 0; accumulated && i < times.size(); ++i) {
        integrate_mean(part[i], times[i], options);
      }
    };
    solve_signed(model, accumulated, out, solve, [&](const auto& counter, auto part) {
      measure_solver<std::remove_cvref_t<decltype(counter)>>::failures(counter, times, part,
                                                                       options);
    });
  }

  static result<T> long_run(const Model& model,
                            const solver_options& options) requires has_steady_distribution<Model> {
    const auto solve = [&](std::span<const T> weights, std::span<result<T>> part) {
      part[0] = chain_solver<Model>::long_run_expectation(model, weights, options);
    };
    result<T> found;
    solve_signed(model, true, std::span(&found, 1), solve, [&](const auto& counter, auto part) {
      part[0] = measure_solver<std::remove_cvref_t<decltype(counter)>>::frequency(counter, options);
    });
    return found;
  }
};

template <class Model, times_for<Model> Times>
auto reward_at(const Model& model, const Times& times, const solver_options& options,
               bool accumulated) {
  using T = scalar_of<Model>;
  return solve_at<result<T>, T>(times, options, [&](auto at, auto out) {
    reward_solver<Model>::at(model, accumulated, at, out, options);
  });
}

template <class Model>
result<scalar_of<Model>> long_run_reward(const Model& model, const solver_options& options) {
  return measure_once<&reward_solver<Model>::long_run>(model, options);
}

}  // namespace detail

/// A model that earns a reward over time: a chain, or a sequence of chains in phases.
template <class Model>
concept has_reward = requires(const Model& model) {
  detail::reward_solver<Model>::at(model, {}, {}, {}, {});
};

/// One that has a reward in the long run.
template <class Model>
concept has_steady_reward = requires(const Model& model) {
  detail::reward_solver<Model>::long_run(model, {});
};

/// The expected reward per unit of time of the state at time t. Transition rewards are left out.
template <has_reward Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> instantaneous_reward(const Model& model, const Times& times,
                                                     const solver_options& options = {}) {
  return detail::values_of(detail::reward_at(model, times, options, false));
}

/// The expected reward earned over [0, t], by states and by transitions.
template <has_reward Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> accumulated_reward(const Model& model, const Times& times,
                                                   const solver_options& options = {}) {
  return detail::values_of(detail::reward_at(model, times, options, true));
}

/// The reward per unit of time in the long run, by states and by transitions.
template <has_steady_reward Model>
typename Model::scalar_type steady_reward(const Model& model, const solver_options& options = {}) {
  return detail::long_run_reward(model, options).value;
}

}  // namespace ergatic
