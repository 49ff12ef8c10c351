#pragma once

/// @file
/// The Poisson probabilities of uniformization, and where to truncate them.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <vector>

namespace ergatic::detail {

// By Bernstein's inequality, a Poisson variable passes each of these two counts with a
// probability below `tail`.

inline double poisson_left_end(double mean, double tail) {
  return std::floor(std::max(0.0, mean - std::sqrt(-2 * std::log(tail) * mean)));
}

inline double poisson_right_end(double mean, double tail) {
  const double third = -std::log(tail) / 3;
  return std::ceil(mean + third + std::sqrt(third * third + 6 * third * mean));
}

/// The Poisson probabilities of `first`, `first + 1` and so on, each to full relative accuracy.
template <real_scalar T>
struct poisson_weights {
  std::size_t first = 0;
  std::vector<T> weight;

  [[nodiscard]] std::size_t end() const { return first + weight.size(); }

  /// Leaves out less than `tail` on each side. The weights grow outwards from the mode and are then
  /// scaled to sum to 1, so that none underflows (Fox and Glynn, "Computing Poisson
  /// probabilities").
  void assign(const T& mean, double tail) {
    const double centre = to_double(mean);
    const auto mode = static_cast<std::size_t>(centre);
    first = static_cast<std::size_t>(poisson_left_end(centre, tail));
    const auto last = static_cast<std::size_t>(poisson_right_end(centre, tail));
    weight.resize(last - first + 1);
    T* const at = weight.data();
    T total(1);
    T term = at[mode - first] = T(1);
    for (std::size_t k = mode; k > first; --k) {
      total += at[k - 1 - first] = term *= T(static_cast<double>(k)) / mean;
    }
    term = T(1);
    std::size_t k = mode + 1;
    // For a small mean the weights end long before Bernstein's bound does.
    for (; k <= last && (static_cast<double>(k) < 2 * centre + 2 || T(tail) < term); ++k) {
      total += at[k - first] = term *= mean / T(static_cast<double>(k));
    }
    weight.resize(k - first);
    const T scale = T(1) / total;
    for (T& entry : weight) entry *= scale;
  }
};

}  // namespace ergatic::detail
