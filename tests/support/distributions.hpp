#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <cstddef>
#include <ergatic/estimate/moments.hpp>
#include <numeric>
#include <support/check.hpp>
#include <vector>

namespace ergatic::testing {

/// Checks each probability to within `tolerance` of its size, so that a zero must be exact.
inline void check_probabilities(const Eigen::VectorXd& got, const std::vector<double>& want,
                                double tolerance = 1e-12) {
  REQUIRE(got.size() == std::ssize(want));
  for (std::size_t i = 0; i < want.size(); ++i) {
    INFO("state " << i << " has " << got[static_cast<Eigen::Index>(i)] << ", not " << want[i]);
    CHECK(relative_error(got[static_cast<Eigen::Index>(i)], want[i]) <= tolerance);
  }
}

/// Mean, variance, skewness and excess kurtosis, straight from their definitions.
template <class Probabilities>
std::array<double, 4> plain_moments(const std::vector<double>& x, const Probabilities& p) {
  const double* const weights = p.data();
  long double mean = 0;
  for (std::size_t i = 0; i < x.size(); ++i) mean += weights[i] * (0.0L + x[i] - x[0]);
  mean /= std::accumulate(weights, weights + x.size(), 0.0L);
  std::array<long double, 3> sums{};
  for (std::size_t i = 0; i < x.size(); ++i) {
    const long double d = 0.0L + x[i] - x[0] - mean;
    sums = {sums[0] + weights[i] * d * d, sums[1] + weights[i] * d * d * d,
            sums[2] + weights[i] * d * d * d * d};
  }
  return {static_cast<double>(x[0] + mean), static_cast<double>(sums[0]),
          static_cast<double>(sums[1] / (sums[0] * std::sqrt(sums[0]))),
          static_cast<double>(sums[2] / (sums[0] * sums[0]) - 3)};
}

/// Those of the four moments whose bit is set in `mask`, the mean's being 1.
inline moments<double> some_moments(const std::array<double, 4>& all, unsigned mask) {
  const auto pick = [&](unsigned k) {
    return (mask >> k & 1U) != 0 ? std::optional(all[k]) : std::nullopt;
  };
  return {pick(0), pick(1), pick(2), pick(3)};
}

}  // namespace ergatic::testing
