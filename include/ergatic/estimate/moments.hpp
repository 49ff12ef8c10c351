#pragma once

#include <array>
#include <cmath>
#include <ergatic/estimate/detail/entropy/bounded_means.hpp>
#include <ergatic/estimate/number_range.hpp>
#include <initializer_list>
#include <optional>

namespace ergatic {

/// Any of a distribution's first four moments.
template <real_scalar T = double>
struct moments {
  std::optional<T> mean{};
  std::optional<T> variance{};
  std::optional<T> skewness{};         ///< The third central moment over variance^1.5.
  std::optional<T> excess_kurtosis{};  ///< The fourth over variance², less 3: 0 for a normal law.
};

namespace detail {

/// The moments of a distribution. The mean is `origin + offset`, which keeps digits that their sum
/// would lose. Without variance, the higher ones are NaN.
template <real_scalar T>
struct measured_moments {
  T origin{};
  T offset{};
  T deviation{};
  T skewness{};
  T kurtosis{};  ///< Not the excess: 3 for a normal law.

  [[nodiscard]] T mean() const { return origin + offset; }
};

template <real_scalar T>
measured_moments<T> measure_moments(const vector_of<T>& x, const vector_of<T>& p) {
  using std::abs, std::sqrt;
  Eigen::Index mode = 0;
  p.maxCoeff(&mode);
  measured_moments<T> found;
  found.origin = x[mode] + mean_under(p, [&](Eigen::Index i) { return T(x[i] - x[mode]); });
  found.offset = mean_under(p, [&](Eigen::Index i) { return T(x[i] - found.origin); });
  const auto centred = [&](Eigen::Index i) { return T(x[i] - found.origin - found.offset); };
  const auto moment = [&](int order, const T& unit) {
    return mean_under(p, [&](Eigen::Index i) {
      const T z = centred(i) / unit;
      return T(z * z * (order > 2 ? z : T(1)) * (order > 3 ? z : T(1)));
    });
  };
  const T unit = mean_under(p, [&](Eigen::Index i) { return T(abs(centred(i))); });
  found.deviation = unit == 0 ? unit : T(unit * sqrt(moment(2, unit)));
  found.skewness = moment(3, found.deviation);
  found.kurtosis = moment(4, found.deviation);
  return found;
}

}  // namespace detail

/// The moments of a sample taken as a distribution: sums are divided by n, not by n - 1. If all its
/// numbers are equal, there is no skewness or kurtosis.
/// @throws invalid_argument if the sample is empty or holds a number that is not finite.
template <number_range Sample = std::initializer_list<double>>
moments<detail::range_scalar<Sample>> sample_moments(const Sample& sample) {
  using T = detail::range_scalar<Sample>;
  using W = detail::entropy_scalar<T>;
  const vector_of<W> x = detail::checked_numbers("sample", sample).template cast<W>();
  const auto found =
      detail::measure_moments<W>(x, vector_of<W>::Constant(x.size(), W(1) / W(x.size())));
  moments<T> result{.mean = static_cast<T>(found.mean()),
                    .variance = static_cast<T>(found.deviation * found.deviation)};
  if (found.deviation > 0) {
    result.skewness = static_cast<T>(found.skewness);
    result.excess_kurtosis = static_cast<T>(found.kurtosis - 3);
  }
  return result;
}

}  // namespace ergatic
