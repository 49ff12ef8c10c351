#pragma once

/// @file
/// The mean of a sample from a bounded range, with confidence limits.

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <concepts>
#include <limits>

namespace ergatic::detail {

/// The mean of independent observations, and how far off it may be.
///
/// A confidence limit is Gaffke's: add one imagined observation at that end of the range, weight
/// all of them at random (Dirichlet), and take a quantile of the weighted mean, here from the beta
/// law with the same two moments. For observations of 0 and 1 this is exactly the Clopper-Pearson
/// limit, and unlike a normal limit it does not shrink to nothing when all observations agree.
template <std::floating_point Real = double>
class sample_mean {
 public:
  void add(Real x, Real times = 1) {
    if (times == 0) return;
    count_ += times;
    sum_ += x * times;
    const Real step = x - centre_;
    centre_ += step * (times / count_);
    squares_ += times * step * (x - centre_);
    lowest_ = std::min(lowest_, x);
    highest_ = std::max(highest_, x);
  }

  [[nodiscard]] Real mean() const { return std::clamp(sum_ / count_, lowest_, highest_); }
  [[nodiscard]] Real lowest() const { return lowest_; }
  [[nodiscard]] Real highest() const { return highest_; }

  /// The limit on the side of `end`, an end of the range, that is wrong with probability `risk`.
  [[nodiscard]] Real limit(Real end, Real risk) const {
    const Real origin = end > lowest_ ? lowest_ : highest_;
    const Real width = end - origin;
    if (width == 0) return end;
    const Real seen = (mean() - origin) / width;
    const Real centre = (count_ * seen + 1) / (count_ + 1);
    const Real squares = squares_ / width / width + (1 - seen) * (1 - centre);
    const Real variance = squares / (count_ + 1) / (count_ + 2);
    const Real size = centre * (1 - centre) / variance - 1;
    const Real a = centre * size;
    const Real b = size - a;
    constexpr double normal_shape = 1e6;  // from these shapes on, the beta law is nearly normal
    const Real share = std::min(a, b) < normal_shape
                           ? boost::math::ibetac_inv(a, b, risk)
                           : centre + std::sqrt(2 * variance) * boost::math::erfc_inv(2 * risk);
    return origin + width * std::clamp<Real>(share, seen, 1);
  }

 private:
  Real count_ = 0;
  Real sum_ = 0;
  Real centre_ = 0;
  Real squares_ = 0;  // about the centre
  Real lowest_ = std::numeric_limits<Real>::infinity();
  Real highest_ = -std::numeric_limits<Real>::infinity();
};

}  // namespace ergatic::detail
