#pragma once

/// @file
/// Which values of a skewness or kurtosis are attainable when the mean or the variance is missing.
/// They can form several pieces, so the search is global, with a linear programme for each box.

#include <algorithm>
#include <cmath>
#include <ergatic/estimate/detail/entropy/mean_simplex.hpp>
#include <ergatic/estimate/detail/entropy/moment_problem.hpp>
#include <limits>
#include <optional>
#include <queue>
#include <utility>

namespace ergatic::detail {

/// An enclosure of the highest moment of `problem` over a box, whatever its target; nothing if the
/// lower moments rule the box out.
template <real_scalar T>
std::optional<enclosure<T>> highest_moment_in(const moment_problem<T>& problem,
                                              const moment_box<T>& box, const T& slack) {
  using std::sqrt;
  const moment_frame<T> frame = centre_of(box);
  const Eigen::Index last = problem.order() - 1;
  bounded_means<T> table = problem.relax(box, slack);
  const vector_of<T> z = table.functions.col(0);
  table.functions.col(last) = z.cwiseProduct(z).cwiseProduct(z);
  if (last == at_kurtosis) table.functions.col(last).array() *= z.array();
  if (!problem.given[at_skewness] && last == at_kurtosis) table.release(at_skewness);
  mean_simplex<T> simplex(table, vector_of<T>::Zero(table.count()));
  for (Eigen::Index k = 0; k < last; ++k) {
    if (!simplex.impose(k)) return std::nullopt;
  }
  const T lowest = simplex.extreme(last, -1);
  const enclosure<T> raw{lowest, simplex.extreme(last, 1)};
  const T unit = 1 / frame[at_deviation];
  const enclosure<T> d = (box[at_mean] + T(-frame[at_mean])) * unit;
  const enclosure<T> w = (box[at_deviation] * unit).squared();
  const enclosure<T> inverse{frame[at_deviation] / box[at_deviation].high,
                             frame[at_deviation] / box[at_deviation].low};
  if (last == at_skewness) {
    return (raw + d * (w * T(3) + d.squared())) * inverse.squared() * inverse;
  }
  const T third = sqrt(raw.high * (w.high + d.squared().high));  // by Cauchy and Schwarz
  return (raw + d * enclosure<T>{-4 * third, 4 * third} +
          d.squared() * (w * T(6) + d.squared() * T(3))) *
         inverse.squared().squared();
}

/// The attainable value of the highest moment that comes first on the way up (`sign` 1) or down
/// (-1) from `start`, to about seven digits; infinite if there is none.
template <real_scalar T>
T first_attainable(const moment_problem<T>& problem, moment_box<T> whole, const T& slack,
                   const T& start, int sign) {
  struct piece {
    T distance;  // the value times the sign, at best
    T size;
    moment_box<T> box;
    bool operator<(const piece& other) const {
      return distance != other.distance ? distance > other.distance : size > other.size;
    }
  };
  std::priority_queue<piece> pieces;
  const auto open = [&](const moment_box<T>& box, const T& from) {
    const auto range = highest_moment_in(problem, box, slack);
    if (!range) return;
    const enclosure<T> along = *range * T(sign);
    if (along.high < sign * start) return;
    pieces.push({std::max(along.low, from), box_halves<T>(box).size, box});
  };
  if (!problem.given[at_skewness] || problem.order() == 3) whole[at_skewness] = {T(0), T(0)};
  open(whole, sign * start);
  const Eigen::Index most = 200 + 400'000 / (problem.x.size() + 100);
  for (Eigen::Index taken = 0; !pieces.empty(); ++taken) {
    const piece top = pieces.top();
    if (top.size < T(1e-9) || taken == most) return sign * top.distance;
    pieces.pop();
    const box_halves<T> cut(top.box);
    for (const moment_box<T>& half : cut.halves) open(half, top.distance);
  }
  return sign * std::numeric_limits<T>::infinity();
}

}  // namespace ergatic::detail
