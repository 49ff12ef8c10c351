#pragma once

/// @file
/// What a model earns. The reward is its own; `with_reward` gives a chain another.
/// Gains and losses are summed apart, so the tolerance is relative to the two together.
/// Each measure throws `invalid_argument` for a bad time or option, and `convergence_error`.

#include <cmath>
#include <ergatic/measures/measure_solver.hpp>
#include <limits>
#include <span>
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

/// Calls `solve(weights, out)` for the gains and for the losses, and leaves their difference.
template <state_model Model, class Solver>
void solve_signed(const Model& model, std::span<result<scalar_of<Model>>> out, Solver&& solve) {
  using T = scalar_of<Model>;
  state_vector<Model> gain = model.reward();
  state_vector<Model> loss = zeros<T, Model::fixed_size>(model.size());
  bool any_loss = false;
  for (state_index i = 0; i < model.size(); ++i) {
    if (!(gain[i] < T(0))) continue;
    loss[i] -= std::exchange(gain[i], T(0));
    any_loss = true;
  }
  solve(as_span(gain), out);
  if (!any_loss) return;
  result<T> single;
  std::vector<result<T>> many(out.size() == 1 ? 0 : out.size());
  const std::span<result<T>> lost = many.empty() ? std::span(&single, 1) : std::span(many);
  solve(as_span(loss), lost);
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
    solve_signed(model, out, [&](std::span<const T> weights, std::span<result<T>> part) {
      chain_solver<Model>::expectation(model, {.weights = weights, .mean = accumulated}, times,
                                       part, options);
      for (std::size_t i = 0; accumulated && i < times.size(); ++i) {
        integrate_mean(part[i], times[i], options);
      }
    });
  }

  static result<T> long_run(const Model& model,
                            const solver_options& options) requires has_steady_distribution<Model> {
    result<T> found;
    solve_signed(model, std::span(&found, 1),
                 [&](std::span<const T> weights, std::span<result<T>> part) {
                   part[0] = chain_solver<Model>::long_run_expectation(model, weights, options);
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

/// The expected reward per unit of time at time t.
template <has_reward Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> instantaneous_reward(const Model& model, const Times& times,
                                                     const solver_options& options = {}) {
  return detail::values_of(detail::reward_at(model, times, options, false));
}

/// The expected reward earned over [0, t].
template <has_reward Model, times_for<Model> Times = detail::time_list<Model>>
detail::values_at<Model, Times> accumulated_reward(const Model& model, const Times& times,
                                                   const solver_options& options = {}) {
  return detail::values_of(detail::reward_at(model, times, options, true));
}

/// The reward per unit of time in the long run.
template <has_steady_reward Model>
typename Model::scalar_type steady_reward(const Model& model, const solver_options& options = {}) {
  return detail::long_run_reward(model, options).value;
}

}  // namespace ergatic
