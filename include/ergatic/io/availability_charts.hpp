#pragma once

/// @file
/// The curves of availability and reliability of a model, for `to_svg`.

#include <algorithm>
#include <cmath>
#include <ergatic/io/svg.hpp>
#include <ergatic/io/time_unit.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {

/// How the picture of a model is drawn.
struct chart_options {
  std::string title{};
  std::optional<time_unit> unit{};  ///< For the label of the time axis.
  int points = 561;                 ///< Times at which each curve is solved.
  bool log_time = false;            ///< Spreads the last six decades of time evenly.
};

namespace detail {

/// The length of a logarithmic time axis.
inline constexpr double log_time_decades = 6;

inline std::vector<double> chart_times(double until, const chart_options& options) {
  require_positive("the end of the plot", until);
  if (options.points < 2) {
    fail<invalid_argument>("points must be at least 2, but is ", options.points);
  }
  const vector_of<double> grid =
      time_grid(0, options.log_time ? log_time_decades : until, options.points);
  std::vector<double> times(grid.begin(), grid.end());
  if (options.log_time) {
    for (double& time : times) time = until * std::pow(10, time - log_time_decades);
  }
  return times;
}

/// An empty chart of probabilities over time.
inline chart time_chart(const chart_options& options) {
  return {.title = options.title,
          .x_label = options.unit ? message("time t, ", options.unit->name, 's') : "time t",
          .y_label = "probability",
          .log_x = options.log_time};
}

/// The chart to stand below another.
inline chart on_log_scale(chart drawn) {
  drawn.title.clear();
  drawn.y_label += ", logarithmic scale";
  drawn.log_y = true;
  return drawn;
}

/// `has(measure)`, `once(measure)` and `at(measure, times)` stand for the model.
template <class Has, class Once, class At>
std::vector<chart> availability_charts_of(const Has& has, const Once& once, const At& at,
                                          double until, const chart_options& options) {
  const std::vector<double> times = chart_times(until, options);
  const auto add_curve = [&](chart& drawn, measure which, std::string name) {
    if (!has(which)) return;
    const std::vector<result<double>> found = at(which, times);
    if (found.front().report.method == solver_method::simulation) name += ", simulated";
    drawn.curves.push_back({std::move(name),
                            vector_of<double>::Map(times.data(), std::ssize(times)),
                            values_of(found)});
  };
  const auto add_level = [&](chart& drawn, measure which, std::string_view name) {
    if (!has(which)) return;
    const result<double> limit = once(which);
    const bool is_simulated = limit.report.method == solver_method::simulation;
    drawn.levels.push_back(
        {message(name, " = ", readable(limit.value, 4), is_simulated ? ", simulated" : ""),
         limit.value});
  };
  std::vector<chart> charts = {time_chart(options), on_log_scale(time_chart(options))};
  add_curve(charts[0], measure::availability, "availability Kг(t)");
  add_curve(charts[0], measure::reliability, "reliability R(t)");
  add_level(charts[0], measure::steady_availability, "stationary Kг");
  add_curve(charts[1], measure::unavailability, "unavailability 1 − Kг(t)");
  add_curve(charts[1], measure::unreliability, "unreliability 1 − R(t)");
  add_level(charts[1], measure::steady_unavailability, "stationary 1 − Kг");
  const auto is_empty = [](const chart_curve& curve) { return curve.y.maxCoeff() == 0; };
  if (std::all_of(charts[1].curves.begin(), charts[1].curves.end(), is_empty)) charts.pop_back();
  return charts;
}

}  // namespace detail

/// The picture of a model from time 0 to `until`, for `to_svg`: its availability and reliability
/// with the stationary asymptote, and below them their complements on a logarithmic scale.
/// @throws invalid_argument for a bad time or option; convergence_error.
template <has_availability Model>
requires std::same_as<typename Model::scalar_type, double> std::vector<chart> availability_charts(
    const Model& model, double until, const chart_options& look = {},
    const solver_options& options = {}) {
  return detail::availability_charts_of(
      has_measure<Model>, [&](measure which) { return evaluate(model, which, options); },
      [&](measure which, const auto& times) { return evaluate(model, which, times, options); },
      until, look);
}

}  // namespace ergatic
