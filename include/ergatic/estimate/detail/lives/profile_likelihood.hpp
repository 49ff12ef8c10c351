#pragma once

/// @file
/// The maximum of a `life_likelihood` L(m, s), and the region in which L is within a drop of it.
/// m is the location, and s the logarithm of the shape.
///
/// L is concave in m, so Newton's method with a bracket finds the best m for any s. That leaves the
/// profile over s, a problem in one variable. Any quantity m + g(s), such as a quantile or the
/// mean, has its likelihood-ratio limits where it is extreme on the edge of the region (Meeker and
/// Escobar, "Statistical Methods for Reliability Data").

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>
#include <ergatic/estimate/detail/lives/life_likelihood.hpp>
#include <functional>
#include <iterator>
#include <limits>
#include <map>
#include <optional>
#include <utility>

namespace ergatic::detail::lives {

/// The root of a falling function that gives its value and its slope. Newton's steps are kept
/// inside a bracket, or else below a reach that doubles. It ends when `is_close(value, slope)`.
template <std::floating_point T, std::invocable<T> Function, std::predicate<T, T> Close>
T falling_root(const Function& function, T x, T reach, const Close& is_close) {
  constexpr int most_steps = 400;
  constexpr T infinity = std::numeric_limits<T>::infinity();
  T low = -infinity;
  T high = infinity;
  T last = infinity;
  for (int k = 0; k < most_steps; ++k) {
    const auto [value, slope] = function(x);
    if (is_nan(value)) break;
    T step = slope < 0 ? -value / slope : std::copysign(infinity, value);
    if (value == 0) return x;
    if (is_finite(step) && is_close(value, slope)) return x + step;
    (value > 0 ? low : high) = x;
    const bool is_quick = low < x + step && x + step < high && std::abs(step) <= std::abs(last) / 2;
    if (is_finite(high - low)) {
      if (!is_quick) step = (low + high) / 2 - x;
    } else if (!is_quick || std::abs(step) > reach) {
      step = std::copysign(reach *= 2, value);
    }
    if (x + step == x) return x;
    x += last = step;
  }
  fail<convergence_error>("the search for the greatest likelihood does not converge");
}

template <std::floating_point T>
class profile_likelihood {
 public:
  /// The best location for one shape.
  struct ridge_point {
    T location;
    T value;
    T curvature;
  };

  /// Shapes are sought from 1e-3 to 1e7.
  static constexpr T least_log_shape = T(-6.9);
  static constexpr T most_log_shape = T(16.1);

  /// The exponential law is the Weibull law with s = 0.
  profile_likelihood(const life_data& data, law_kind kind, int threads)
      : likelihood_(data, kind, threads), kind_(kind) {
    for (const life_observation& one : data) {
      start_ = std::max(start_, one.is_survivor() ? one.from : one.to);
      if (!one.is_survivor()) failures_ += one.count;
    }
    start_ = std::log(start_);
    if (kind != law_kind::exponential) find_maximum();
  }

  /// The s of the maximum. It is at an end of its range if the likelihood rises all the way there.
  [[nodiscard]] T best() const { return best_; }
  [[nodiscard]] T jacobian() const { return likelihood_.jacobian(); }

  const ridge_point& ridge(T s) {
    // The gain that is left, which is then added from the parabola.
    constexpr T negligible_gain = T(1e-9);
    auto next = known_.lower_bound(s);
    if (next != known_.end() && next->first == s) return next->second;
    likelihood_point<T> at;
    const auto gradient = [&](T m) {
      at = likelihood_(m, std::exp(s));
      return std::pair(at.slope, at.curvature);
    };
    const T location = falling_root(gradient, guess(s), spread(s), [](T slope, T curvature) {
      return slope * slope < -negligible_gain * curvature;
    });
    const T gain =
        at.curvature < 0 ? std::min(at.slope * at.slope / (-2 * at.curvature), negligible_gain) : 0;
    return known_.emplace_hint(next, s, ridge_point{location, at.value + gain, at.curvature})
        ->second;
  }

  /// The s on one `side` of the maximum, 1 or -1, where the profile has fallen by `drop`; nothing
  /// if it never does.
  std::optional<T> shape_limit(T side, T drop) {
    constexpr T precision = T(1e-7);  // of the distance from the maximum
    if (kind_ == law_kind::exponential) return best_;
    const T top = ridge(best_).value;
    // The root of the drop is nearly straight in s.
    const auto excess = [&](T distance) {
      return std::sqrt(std::max(T(0), top - ridge(best_ + side * distance).value)) -
             std::sqrt(drop);
    };
    const T room = side > 0 ? most_log_shape - best_ : best_ - least_log_shape;
    T near = 0;
    T far = std::min(room, first_step());
    for (; excess(far) < 0; far = std::min(room, 2 * far)) {
      if (far == room) return std::nullopt;
      near = far;
    }
    std::uintmax_t steps = most_steps;
    const auto [a, b] = boost::math::tools::toms748_solve(
        excess, near, far, [](T x, T y) { return y - x <= precision * y; }, steps);
    return best_ + side * (a + b) / 2;
  }

  /// The m on one `side` of the ridge at which L(m, s) is `drop` below the maximum.
  T edge(T s, T side, T drop) {
    constexpr T precision = T(1e-4);     // of the height; Newton's last step squares it
    constexpr T least_height = T(1e-6);  // below which the parabola is better than the sum
    const ridge_point top = ridge(s);
    const T level = ridge(best_).value - drop;
    const T height = top.value - level;
    if (!(height > 0)) return top.location;
    const auto excess = [&](T distance) {
      if (distance <= 0) return std::pair(height, T(0));
      const likelihood_point<T> at = likelihood_(top.location + side * distance, std::exp(s));
      return std::pair(at.value - level, side * at.slope);
    };
    const T width =
        std::min(std::sqrt(2 * height / std::abs(top.curvature)), most_spreads * spread(s));
    if (height < least_height) return top.location + side * width;
    return top.location + side * falling_root(excess, width, width / 4, [&](T value, T) {
                            return std::abs(value) < precision * height;
                          });
  }

  /// The extreme of m + `offset(s)` on one `side` of the region, whose s run from `low` to `high`.
  /// Gives it with its s.
  std::pair<T, T> extreme(const std::function<T(T)>& offset, T side, T drop, T low, T high) {
    constexpr int bits = 12;  // of the angle, whose error counts squared
    if (low == high) return {edge(low, side, drop) + offset(low), low};
    // The edge is smooth in this angle, also where it turns round.
    const auto shape_at = [&](T angle) {
      return (low + high) / 2 + (high - low) / 2 * std::cos(angle);
    };
    std::uintmax_t steps = most_steps;
    const auto [angle, least] = boost::math::tools::brent_find_minima(
        [&](T x) { return -side * (edge(shape_at(x), side, drop) + offset(shape_at(x))); }, T(0),
        boost::math::constants::pi<T>(), bits, steps);
    return {-side * least, shape_at(angle)};
  }

 private:
  static constexpr std::uintmax_t most_steps = 200;
  static constexpr T most_spreads = 10;

  /// About the standard deviation of W.
  [[nodiscard]] T spread(T s) const {
    return std::exp(kind_ == law_kind::gamma && s > 0 ? -s / 2 : -s);
  }
  /// About two standard errors of s.
  [[nodiscard]] T first_step() const { return std::min(T(0.5), 2 / std::sqrt(failures_)); }

  /// The location, from the nearest shapes that are known.
  [[nodiscard]] T guess(T s) const {
    if (known_.empty()) return start_;
    auto above = known_.lower_bound(s);
    if (above == known_.begin()) return above->second.location;
    const auto below = std::prev(above);
    if (above == known_.end()) return below->second.location;
    return std::lerp(below->second.location, above->second.location,
                     (s - below->first) / (above->first - below->first));
  }

  void find_maximum() {
    constexpr int bits = 24;
    constexpr T step = T(0.5);
    const T direction = ridge(step).value > ridge(0).value ? step : -step;
    const auto within = [](T s) { return std::clamp(s, least_log_shape, most_log_shape); };
    while (ridge(within(best_ + direction)).value > ridge(best_).value)
      best_ = within(best_ + direction);
    if (best_ == least_log_shape || best_ == most_log_shape) return;
    std::uintmax_t steps = most_steps;
    const T centre = best_;
    best_ += boost::math::tools::brent_find_minima([&](T x) { return -ridge(centre + x).value; },
                                                   within(centre - step) - centre,
                                                   within(centre + step) - centre, bits, steps)
                 .first;
  }

  life_likelihood<T> likelihood_;
  law_kind kind_;
  T start_ = 0;
  T failures_ = 0;
  T best_ = 0;
  std::map<T, ridge_point> known_;  // by s
};

}  // namespace ergatic::detail::lives
