#pragma once

/// @file
/// A measure of a model file against one of its parameters.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/io/availability_charts.hpp>
#include <ergatic/io/solve_or_simulate.hpp>
#include <optional>
#include <string>
#include <vector>

namespace ergatic {

/// The values that a parameter takes in turn.
struct parameter_sweep {
  std::string parameter{};
  std::vector<double> values{};
};

/// The file with the parameter at each value. Those that are defined by it follow.
/// @throws invalid_argument for an unknown name, or no value or one that is not finite.
inline std::vector<model_file> swept_files(const model_file& file, const parameter_sweep& swept) {
  if (swept.values.empty()) detail::fail<invalid_argument>("a sweep needs at least one value");
  std::vector<model_file> files;
  for (const double value : swept.values) {
    if (!detail::is_finite(value))
      detail::fail<invalid_argument>("the values of a sweep must be finite, but one is ", value);
    // A whole number keeps all its digits, as an integer constant of the PRISM language needs.
    const bool is_whole = value == std::floor(value) && std::abs(value) < 1e15;
    files.push_back(file.with_parameter(
        swept.parameter, expression(is_whole ? detail::message(static_cast<long long>(value))
                                             : detail::message(value))));
  }
  return files;
}

namespace detail {

/// For each of the `times`, the measure at each value. Each value's model is made once.
template <std::same_as<double> T>
std::vector<std::vector<result_or_estimate>> sweep_at(
    const model_file& file, measure which, const parameter_sweep& swept,
    const std::vector<std::optional<double>>& times, const solver_options& options) {
  std::vector<std::vector<result_or_estimate>> found(times.size());
  for (const model_file& one : swept_files(file, swept)) {
    const any_model<T> model = make_model<T>(one);
    for (std::size_t k = 0; k < times.size(); ++k) {
      const std::optional<double>& time = times[k];
      found[k].push_back(time ? solve_or_simulate(model, which, std::vector{*time}, options).front()
                              : solve_or_simulate(model, which, options));
    }
  }
  return found;
}

}  // namespace detail

/// The measure at each value, with a `time` if it takes one.
/// @throws what `swept_files`, `make_model` and `solve_or_simulate` throw.
template <std::same_as<double> T = double>
std::vector<result_or_estimate> sweep(const model_file& file, measure which,
                                      const parameter_sweep& swept,
                                      std::optional<double> time = std::nullopt,
                                      const solver_options& options = {}) {
  return detail::sweep_at<T>(file, which, swept, {time}, options).front();
}

/// The same as a chart, with a curve for each of the `times`. An axis whose values are positive and
/// span two decades is logarithmic. Of the `look`, only the title counts.
/// @throws likewise, or invalid_argument if a value is infinite.
template <std::same_as<double> T = double>
chart sweep_chart(const model_file& file, measure which, parameter_sweep swept,
                  const std::vector<double>& times = {}, const chart_options& look = {},
                  const solver_options& options = {}) {
  const auto spans_decades = [](const vector_of<double>& values) {
    constexpr double two_decades = 100;
    return values.minCoeff() > 0 && values.maxCoeff() >= two_decades * values.minCoeff();
  };
  std::sort(swept.values.begin(), swept.values.end());
  if (swept.values.size() < 2)
    detail::fail<invalid_argument>("the chart of a sweep needs at least two values");
  const vector_of<double> x = vector_of<double>::Map(swept.values.data(), std::ssize(swept.values));
  chart drawn{.title = look.title,
              .x_label = swept.parameter,
              .y_label = std::string(to_string(which)),
              .log_x = spans_decades(x)};
  std::vector<std::optional<double>> asked(times.begin(), times.end());
  if (asked.empty()) asked.emplace_back();
  const auto results = detail::sweep_at<T>(file, which, swept, asked, options);
  for (std::size_t k = 0; k < asked.size(); ++k) {
    const std::optional<double>& time = asked[k];
    const std::vector<result_or_estimate>& found = results[k];
    chart_curve curve{time ? detail::message("at t = ", *time) : drawn.y_label, x, x};
    std::transform(found.begin(), found.end(), curve.y.begin(),
                   [](const result_or_estimate& one) { return one.value; });
    if (std::any_of(found.begin(), found.end(), [](const auto& one) { return one.simulated; }))
      curve.name += ", simulated";
    drawn.log_y = (k == 0 || drawn.log_y) && spans_decades(curve.y);
    drawn.curves.push_back(std::move(curve));
  }
  return drawn;
}

}  // namespace ergatic
