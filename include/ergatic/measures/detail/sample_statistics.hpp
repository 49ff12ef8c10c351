#pragma once

/// @file
/// Statistics of the samples of a measure.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <functional>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

inline double sample_average(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// The k-th of n values stands for the share (k - 1/2) / n, as suits an evenly spread sample.
inline double sample_quantile(std::span<const double> given, double share) {
  std::vector<double> values(given.begin(), given.end());
  const auto count = static_cast<double>(values.size());
  const double place = std::clamp(share * count - 0.5, 0.0, count - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::nth_element(values.begin(), below, values.end());
  if (place == std::floor(place)) return *below;
  const double above = *std::min_element(below + 1, values.end());
  return is_finite(above) ? std::lerp(*below, above, place - std::floor(place)) : above;
}

/// The variance of the mean of y at a given x, over that of y. That mean is taken as a straight
/// line within each of some equal groups of the samples, less what such lines fit by chance. So it
/// may come out a little below 0.
inline double explained_share(std::span<const double> x, std::span<const double> y) {
  constexpr double groups_per_root = 0.25;
  const auto count = static_cast<double>(x.size());
  const double mean = sample_average(y);
  const auto [least, most] = std::minmax_element(y.begin(), y.end());
  if (*least == *most) return 0;
  std::vector<std::pair<double, double>> points;
  points.reserve(x.size());
  for (std::size_t k = 0; k < x.size(); ++k)
    points.emplace_back(x[k], (y[k] - mean) / (*most - *least));
  std::sort(points.begin(), points.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });
  const auto groups = static_cast<std::size_t>(std::ceil(groups_per_root * std::sqrt(count)));
  double total = 0;
  double explained = 0;
  for (std::size_t g = 0; g < groups; ++g) {
    const std::size_t first = x.size() * g / groups;
    const auto group = std::span(points).subspan(first, x.size() * (g + 1) / groups - first);
    const auto size = static_cast<double>(group.size());
    const double width = group.back().first - group.front().first;
    double of_x = 0, of_y = 0, of_xx = 0, of_xy = 0;
    for (const auto& [at, value] : group) {
      const double u = width > 0 ? (at - group.front().first) / width : 0;
      of_x += u;
      of_y += value;
      of_xx += u * u;
      of_xy += u * value;
      total += value * value;
    }
    const double covariance = of_xy - of_x * of_y / size;
    explained += of_y * of_y / size +
                 (width > 0 ? covariance * covariance / (of_xx - of_x * of_x / size) : 0);
  }
  return 1 - (1 - explained / total) * (count - 1) / (count - 2 * static_cast<double>(groups));
}

/// The standard error of `statistic(0, count)`, from its values on equal and independent parts.
inline double standard_error_of(const std::function<double(std::size_t, std::size_t)>& statistic,
                                std::size_t count, std::size_t parts) {
  std::vector<double> values(parts);
  for (std::size_t k = 0; k < parts; ++k) values[k] = statistic(k * (count / parts), count / parts);
  const double mean = sample_average(values);
  if (!is_finite(mean)) return std::abs(mean);
  double length = 0;
  for (const double value : values) length = std::hypot(length, value - mean);
  return length / std::sqrt(static_cast<double>(parts * (parts - 1)));
}

}  // namespace ergatic::detail
