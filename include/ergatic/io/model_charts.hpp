#pragma once

/// @file
/// Charts of a model of whatever kind, for `to_svg`.

#include <algorithm>
#include <ergatic/io/availability_charts.hpp>
#include <ergatic/io/solve_or_simulate.hpp>
#include <ergatic/io/svg.hpp>
#include <iterator>
#include <utility>
#include <vector>

namespace ergatic {

/// The most states that `state_charts` draws: beyond them, two curves would look alike.
inline constexpr state_index max_charted_states = detail::distinct_pens;

/// As for a model of a known kind. A curve that the model does not have is left out, and one
/// without an exact method is simulated.
/// @throws invalid_argument for a bad time or option, or a model without an availability over time;
/// convergence_error.
inline std::vector<chart> availability_charts(const any_model<double>& model, double until,
                                              const chart_options& look = {},
                                              const solver_options& options = {}) {
  if (!model.has(measure::availability)) detail::reject_measure(measure::availability, true);
  return detail::availability_charts_of(
      [&](measure which) { return model.has(which); },
      [&](measure which) { return solve_or_simulate(model, which, options); },
      [&](measure which, const auto& times) {
        const std::vector<result_or_estimate> found =
            solve_or_simulate(model, which, times, options);
        return std::vector<result<double>>(found.begin(), found.end());
      },
      until, look);
}

/// The probability of each state from time 0 to `until`, and below it the same on a logarithmic
/// scale. @throws invalid_argument for a bad time or option, or a model with no states or too many;
/// convergence_error.
inline std::vector<chart> state_charts(const any_model<double>& model, double until,
                                       const chart_options& look = {},
                                       const solver_options& options = {}) {
  const state_space<double>& states = model.states();
  if (states.size() > max_charted_states) {
    detail::fail<invalid_argument>("a chart shows at most ", max_charted_states,
                                   " states, but the model has ", states.size());
  }
  const std::vector<double> times = detail::chart_times(until, look);
  const std::vector<solution<double>> found = model.transient_distribution(times, options);
  chart linear = detail::time_chart(look);
  for (state_index state = 0; state < states.size(); ++state) {
    chart_curve curve{states.name(state), vector_of<double>::Map(times.data(), std::ssize(times)),
                      vector_of<double>(std::ssize(times))};
    std::transform(found.begin(), found.end(), curve.y.begin(),
                   [&](const solution<double>& at) { return at.probabilities[state]; });
    linear.curves.push_back(std::move(curve));
  }
  return {linear, detail::on_log_scale(linear)};
}

}  // namespace ergatic
