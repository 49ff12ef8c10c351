#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/estimate/detail/entropy/moment_problem.hpp>
#include <limits>
#include <optional>

namespace ergatic::detail {

/// The maximum on Pearson's bound, kurtosis = skewness² + 1, which only distributions on two values
/// reach. The skewness fixes their probabilities, and a mean or a variance ties one value to the
/// other. Nothing if the moments are off that bound, or no pair fits to within `slack`.
template <real_scalar T>
std::optional<moment_fit<T>> two_point_fit(const moment_problem<T>& problem, const T& slack) {
  using std::abs, std::log, std::sqrt;
  const std::optional<T>& mean = problem.given[at_mean];
  const std::optional<T>& deviation = problem.given[at_deviation];
  const std::optional<T>& kurtosis = problem.given[at_kurtosis];
  const T skewness = problem.given[at_skewness].value_or(T(0));
  if (!kurtosis || *kurtosis > (1 + skewness * skewness) * (1 + slack / 16)) return std::nullopt;
  const T root = sqrt(skewness * skewness + 4);
  const T rare = 2 / (root * (root + abs(skewness)));
  const T common = (root + abs(skewness)) / (2 * root);
  const T low = skewness > 0 ? common : rare;
  const T high = skewness > 0 ? rare : common;

  const vector_of<T>& x = problem.x;
  const vector_of<T>& log_prior = problem.log_prior;
  T most = -std::numeric_limits<T>::infinity();
  std::pair<Eigen::Index, Eigen::Index> best;
  Eigen::Index favourite = 0;
  for (Eigen::Index j = 1; j < x.size(); ++j) {
    if (log_prior[j - 1] > log_prior[favourite]) favourite = j - 1;
    Eigen::Index i = favourite;
    if (mean || deviation) {
      const T span = mean ? T((x[j] - *mean) / low) : T(*deviation * root);
      const T* const partner = std::partition_point(
          x.data(), x.data() + j, [&](const T& y) { return x[j] - y > span * (1 + slack); });
      i = partner - x.data();
      if (i == j || x[j] - x[i] < span * (1 - slack)) continue;
    }
    const T weight = low * log_prior[i] + high * log_prior[j];
    if (weight > most) {
      most = weight;
      best = {i, j};
    }
  }
  if (!is_finite(most)) return std::nullopt;
  moment_fit<T> fit{.p = vector_of<T>::Zero(x.size()),
                    .entropy = most - low * log(low) - high * log(high),
                    .frame = {x[best.first], T(1), T(0)},
                    .on_boundary = x.size() > 2};
  fit.p[best.first] = low;
  fit.p[best.second] = high;
  return fit;
}

}  // namespace ergatic::detail
