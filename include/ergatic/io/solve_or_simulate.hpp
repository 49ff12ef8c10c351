#pragma once

/// @file
/// A measure by an exact method where there is one, and otherwise by simulation.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/any_model.hpp>
#include <functional>
#include <initializer_list>
#include <optional>
#include <vector>

namespace ergatic {

/// A result that may be simulated. Its method is then `solver_method::simulation`, and its error is
/// the distance to the farther limit.
struct result_or_estimate : result<double> {
  std::optional<interval_estimate<double>> simulated{};  ///< Its confidence interval.
};

/// A simulated value in that form.
inline result_or_estimate as_result(const interval_estimate<double>& x) {
  const double error =
      x.upper == x.lower ? 0 : std::max(x.upper - x.value, x.value - x.lower) / std::abs(x.value);
  return {{x.value, {solver_method::simulation, error_kind::estimate, error}}, x};
}

namespace detail {

using simulation_run =
    std::function<std::vector<interval_estimate<double>>(const simulation_options&)>;

/// Ever more runs, until the last estimate is within 1% or they would take more than some seconds.
inline std::vector<result_or_estimate> simulate_enough(const simulation_run& run, measure which,
                                                       std::size_t times,
                                                       const solver_options& options) {
  constexpr double wanted_error = 0.01;
  constexpr double events_to_begin = 6e7;
  constexpr double events_to_refine = 2e7;
  constexpr std::int64_t growth = 5;
  constexpr std::size_t most_scores = 20'000'000;  // runs by times
  const auto most_runs =
      static_cast<std::int64_t>(most_scores / std::clamp<std::size_t>(times, 10, 10'000));
  const bool is_long_run = !takes_time(which) && which != measure::mttf;
  const bool is_probability = to_string(which).ends_with("ility");
  simulation_options asked{.runs = is_long_run ? 16'000 : 32,
                           .max_events = events_to_begin,
                           .on_progress = options.on_progress};
  std::vector<interval_estimate<double>> best;
  for (; asked.runs <= most_runs; asked.runs *= growth) {
    try {
      best = run(asked);
    } catch (const convergence_error&) {
      if (!best.empty()) break;
      if (is_long_run && asked.runs * growth <= most_runs) continue;
      fail<convergence_error>(
          to_string(which),
          " has no exact method here, and a simulation of some seconds sees too few "
          "failures of the system; 'ergatic simulate' can run longer, and a model with constant "
          "rates is solved exactly");
    }
    asked.max_events = events_to_refine;
    if (best.empty()) break;
    const auto [value, lower, upper] = best.back();
    const double size = is_probability ? std::min(value, 1 - value) : value;
    if (upper == lower || upper - lower <= 2 * wanted_error * size) break;
  }
  std::vector<result_or_estimate> found;
  found.reserve(best.size());
  for (const interval_estimate<double>& x : best) found.push_back(as_result(x));
  return found;
}

}  // namespace detail

/// A measure at each time. It is simulated, with one seed and a confidence of 0.9, if solving it
/// throws `no_exact_method` or the options ask for that method. @throws what `any_model` throws.
template <std::convertible_to<std::vector<double>> Times = std::initializer_list<double>>
std::vector<result_or_estimate> solve_or_simulate(const any_model<double>& model, measure which,
                                                  const Times& times,
                                                  const solver_options& options = {}) {
  const auto simulated = [&] {
    return detail::simulate_enough(
        [&](const simulation_options& asked) { return model.simulate(which, times, asked); }, which,
        std::size(times), options);
  };
  if (options.method == solver_method::simulation) return simulated();
  try {
    std::vector<result_or_estimate> found;
    for (const result<double>& one : model.evaluate(which, times, options)) found.push_back({one});
    return found;
  } catch (const no_exact_method&) {
    return simulated();
  }
}

/// The same for a measure that takes no time.
inline result_or_estimate solve_or_simulate(const any_model<double>& model, measure which,
                                            const solver_options& options = {}) {
  const auto simulated = [&] {
    const auto run = [&](const simulation_options& asked) {
      return std::vector{model.simulate(which, asked)};
    };
    return detail::simulate_enough(run, which, 1, options).front();
  };
  if (options.method == solver_method::simulation) return simulated();
  try {
    return {model.evaluate(which, options)};
  } catch (const no_exact_method&) {
    return simulated();
  }
}

}  // namespace ergatic
