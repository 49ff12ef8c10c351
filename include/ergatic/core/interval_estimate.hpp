#pragma once

#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/scalar.hpp>

namespace ergatic {

/// An estimate, from records or from a simulation, with its confidence interval.
template <real_scalar T = double>
struct interval_estimate {
  T value{};  ///< The estimate.
  T lower{};  ///< The lower confidence limit.
  T upper{};  ///< The upper confidence limit.

  /// Whether the interval holds `x`.
  [[nodiscard]] bool covers(const T& x) const { return lower <= x && x <= upper; }
};

namespace detail {

/// The probability that an interval misses the true value.
inline double risk_of(double confidence) {
  if (is_nan(confidence) || confidence <= 0 || confidence >= 1) {
    fail<invalid_argument>("confidence must lie between 0 and 1, such as 0.9, but is ", confidence);
  }
  return 1 - confidence;
}

}  // namespace detail
}  // namespace ergatic
