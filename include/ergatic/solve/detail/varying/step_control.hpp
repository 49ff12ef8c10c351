#pragma once

/// @file
/// Chooses the length of the next Radau step from the error of the last.

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace ergatic::detail {

/// The next step is (target / excess) to the power 1/q times as long, where the excess is the error
/// over its tolerance. q is 2s for s stages. After a rejection it is s, as stiffness lowers
/// the order.
class step_control {
 public:
  /// The excess of a step whose iteration did not converge.
  static constexpr double failed = 1e300;

  /// By how much to multiply the step's length. `at_start` is for a step from time 0.
  double factor(double excess, std::size_t stages, bool at_start) {
    const bool rejected = excess > 1;
    const auto order = static_cast<double>(rejected ? stages : 2 * stages);
    if (excess < uninformative) {
      boost_ = std::min(most_boost, boost_ * boost_growth);
    } else {
      boost_ = rejected ? boost_after_rejection : 1;
    }
    double found = std::pow(target / std::max(excess, least_excess), 1 / order);
    if (excess < uninformative) found = std::max(found, boost_);
    if (excess >= failed) found = after_failure;
    if (rejected) found = std::max(found, least_factor) * (at_start ? at_singular_start : 1);
    return found;
  }

 private:
  /// The excess to aim for, so that few steps are rejected.
  static constexpr double target = 0.4;
  /// A smaller excess counts as this, which limits the growth.
  static constexpr double least_excess = 1e-3;
  /// An excess below this may be only the iteration's, and says little of how long a step could be.
  /// While it lasts, steps grow by at least a boost, which itself grows.
  static constexpr double uninformative = 0.05;
  static constexpr double boost_growth = 1.25;
  static constexpr double most_boost = 8;
  static constexpr double boost_after_rejection = 0.8;
  /// The factor after an iteration that failed, and the least after any rejection.
  static constexpr double after_failure = 0.4;
  static constexpr double least_factor = 0.05;
  /// A rate may be infinite at time 0, where the error falls only slowly with the length.
  static constexpr double at_singular_start = 0.1;

  double boost_ = 1;
};

}  // namespace ergatic::detail
