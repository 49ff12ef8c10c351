#pragma once

/// @file
/// The mean-rate method: a chain whose rates vary is replaced by one with their means.
/// Each function throws `invalid_argument` for a bad window or option, `invalid_model` for a bad
/// rate, and `convergence_error`.

#include <algorithm>
#include <ergatic/solve/detail/varying/rate_survey.hpp>
#include <ergatic/solve/distribution.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic {

/// A stretch of time.
template <real_scalar T = double>
struct time_window {
  T from{};
  T to{};
};

/// The mean-rate estimate of a window's state probabilities, beside the truth.
template <real_scalar T = double>
struct mean_rate_comparison {
  solution<T> estimate{};  ///< The stationary distribution at the mean rates.
  solution<T> exact{};     ///< The share of the window that is really spent in each state.
  T largest_error{};       ///< The largest absolute difference between them.
};

namespace detail {

/// The mean of a rate. Its integral is the number of failures of a unit that is made to fail so
/// rarely that it is up to the last digit, so the solver's care for jumps, pulses and singularities
/// serves here too.
template <real_scalar T>
result<T> mean_of(const time_varying_ctmc<T>& model, const weighted_edge<rate_function<T>>& edge,
                  const time_window<T>& window, const solver_options& options) {
  const T rare = T(std::numeric_limits<T>::epsilon()) * T(std::numeric_limits<T>::epsilon());
  const auto& [from, to, rate] = edge;
  const std::string target = model.name(to) + (from == to ? " (again)" : "");
  const state_space<T> states({.up = {true, false}, .names = {model.name(from), target}});
  const time_varying_ctmc<T> unit(states, {{0, 1, rare * rate_function<T>(*rate.shape())}},
                                  model.breakpoints());
  result<T> found;
  chain_solver<time_varying_ctmc<T>>::failures(unit, {&window.to, 1}, {&found, 1}, options,
                                               window.from);
  found.value /= T(rare * (window.to - window.from));
  return found;
}

/// The chain of the mean rates, and the largest relative error of one of them.
template <real_scalar T>
std::pair<ctmc<T>, double> with_mean_rates(const time_varying_ctmc<T>& model,
                                           const time_window<T>& window,
                                           const solver_options& options) {
  validate<T>(options);
  require_non_negative("the start of the window", window.from);
  if (!is_finite(window.to) || !(window.from < window.to)) {
    fail<invalid_argument>("the window must end after its start, ", window.from, ", but ends at ",
                           window.to);
  }
  const varying_rates<T>& rates = model.rates();
  // A bad rate is quoted here, before `mean_of` scales it.
  survey_rates(rates, primal(window.to), primal(window.to), 1e-3, options);
  std::unordered_map<const rate_shape<T>*, T> means;
  double error = 0;
  const auto mean_rate = [&](const weighted_edge<rate_function<T>>& edge) -> T {
    const rate_shape<T>* shape = edge.weight.shape();
    if (shape == nullptr) return edge.weight.factor();
    if (!means.contains(shape)) {
      const result<T> mean = mean_of(model, edge, window, options);
      means.emplace(shape, mean.value);
      if (mean.value > 0) error = std::max(error, mean.report.relative_error);
    }
    return edge.weight.factor() * means.at(shape);
  };
  typename time_varying_ctmc<T>::edge_list edges = rates.edges();
  for (auto& edge : edges) edge.weight = mean_rate(edge);
  const ctmc<T> chain = time_varying_ctmc<T>(model.states(), std::move(edges), {})
                            .frozen_at(T(0))
                            .with_transition_rewards_of(model, [&](const auto& earned) {
                              return mean_rate({static_cast<node>(earned.from),
                                                static_cast<node>(earned.to), earned.rate});
                            });
  return {chain, error};
}

}  // namespace detail

/// The chain whose rates are the means of the model's over a window.
template <real_scalar T>
ctmc<T> mean_rate_chain(const time_varying_ctmc<T>& model, const time_window<T>& window,
                        const solver_options& options = {}) {
  return detail::with_mean_rates(model, window, options).first;
}

/// The stationary distribution of `mean_rate_chain`, beside the true mean distribution over the
/// window of the model that started at time 0.
template <real_scalar T>
mean_rate_comparison<T> mean_rate_method(const time_varying_ctmc<T>& model,
                                         const time_window<T>& window,
                                         const solver_options& options = {}) {
  const auto [chain, rate_error] = detail::with_mean_rates(model, window, options);
  mean_rate_comparison<T> found{steady_distribution(chain, options)};
  // A stationary probability answers to the error of the rates at most twice per state.
  found.estimate.report.kind = error_kind::estimate;
  found.estimate.report.relative_error += 2 * static_cast<double>(model.size()) * rate_error;
  detail::chain_solver<time_varying_ctmc<T>>::distribution(model, true, {&window.to, 1},
                                                           {&found.exact, 1}, options, window.from);
  for (state_index i = 0; i < model.size(); ++i) {
    const T difference = found.estimate.probabilities[i] - found.exact.probabilities[i];
    found.largest_error = std::max({found.largest_error, difference, T(-difference)});
  }
  return found;
}

}  // namespace ergatic
