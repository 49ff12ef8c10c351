#pragma once

#include <boost/math/distributions/chi_squared.hpp>
#include <cstdint>
#include <ergatic/core/interval_estimate.hpp>
#include <ergatic/core/scalar.hpp>
#include <limits>

namespace ergatic {

/// The last argument of every estimate from field data.
struct estimate_options {
  /// The probability that an interval covers the true value.
  double confidence = 0.9;
};

namespace detail {

/// The rate of `events` in a time of `exposure`. If observation was `cut_off` between events, the
/// upper limit allows for one more. Without any event it takes all the risk: a one-sided bound.
template <real_scalar T>
interval_estimate<T> rate_interval(std::int64_t events, const T& exposure, bool cut_off,
                                   const T& risk) {
  using chi_squared = boost::math::chi_squared_distribution<T>;
  const auto above = [&](std::int64_t count, const T& tail) {
    return T(quantile(complement(chi_squared(T(2 * count)), tail)) / (2 * exposure));
  };
  if (events == 0) return {T(0), T(0), above(1, risk)};
  return {T(events) / exposure, quantile(chi_squared(T(2 * events)), T(risk / 2)) / (2 * exposure),
          above(cut_off ? events + 1 : events, T(risk / 2))};
}

/// The estimate of `falling(x)`, for a function that falls as x rises.
template <real_scalar T, std::invocable<const T&> Function>
interval_estimate<T> mirrored(const interval_estimate<T>& x, const Function& falling) {
  return {falling(x.value), falling(x.upper), falling(x.lower)};
}

/// A sum that does not drift over a million terms (Neumaier), whatever their order.
template <real_scalar T>
class time_sum {
 public:
  void add(const T& term) {
    const T next = sum_ + term;
    lost_ += sum_ < term ? T((term - next) + sum_) : T((sum_ - next) + term);
    sum_ = next;
  }

  [[nodiscard]] T value() const { return is_finite(sum_) ? T(sum_ + lost_) : sum_; }

 private:
  T sum_{};
  T lost_{};
};

}  // namespace detail
}  // namespace ergatic
