#pragma once

/// @file
/// The constraints of a maximum-entropy problem: lower ≤ Σ p·function ≤ upper, for each function.

#include <Eigen/Core>
#include <cmath>
#include <ergatic/core/scalar.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <limits>

namespace ergatic::detail {

/// Linear constraints on a distribution: the mean of column k of `functions`, which has a row for
/// each state, lies from `lower[k]` to `upper[k]`. A side without a bound is infinite.
template <real_scalar T>
struct bounded_means {
  matrix_of<T> functions{};
  vector_of<T> lower{};
  vector_of<T> upper{};

  bounded_means(Eigen::Index states, Eigen::Index count)
      : functions(states, count),
        lower(vector_of<T>::Constant(count, -std::numeric_limits<T>::infinity())),
        upper(vector_of<T>::Constant(count, std::numeric_limits<T>::infinity())) {}

  [[nodiscard]] Eigen::Index states() const { return functions.rows(); }
  [[nodiscard]] Eigen::Index count() const { return functions.cols(); }

  /// The bound that a multiplier of this sign pushes against: a positive one raises the mean.
  [[nodiscard]] const T& bound(Eigen::Index k, bool raising) const {
    return raising ? lower[k] : upper[k];
  }

  /// How far `mean` lies above (positive) or below (negative) the bounds of constraint k.
  [[nodiscard]] T excess(Eigen::Index k, const T& mean) const {
    if (mean < lower[k]) return mean - lower[k];
    return mean > upper[k] ? T(mean - upper[k]) : T(0);
  }

  /// Leaves constraint k without effect.
  void release(Eigen::Index k) {
    upper[k] = std::numeric_limits<T>::infinity();
    lower[k] = -upper[k];
  }
};

/// Σ p·value(i) over the states that `p` gives any probability.
template <scalar T, class Value>
T mean_under(const vector_of<T>& p, const Value& value) {
  return pairwise_sum<T>(0, p.size(),
                         [&](Eigen::Index i) { return p[i] > 0 ? T(p[i] * value(i)) : T(0); });
}

}  // namespace ergatic::detail
