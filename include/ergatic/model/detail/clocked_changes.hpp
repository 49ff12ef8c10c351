#pragma once

/// @file
/// Changes of state that happen by the clock, as proof tests make them, in a chain whose rates
/// vary.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/model/detail/periods.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <vector>

namespace ergatic::detail {

/// At each moment of a repeating cycle, the distribution p becomes p B for a matrix B of
/// probabilities. The moment itself belongs to the time before.
template <scalar T>
struct clocked_changes {
  std::vector<T> moments{};                ///< In the first cycle, rising. The last one ends it.
  std::vector<sparse_rows<T>> matrices{};  ///< One for each moment.

  /// Zero if there are no changes.
  [[nodiscard]] T cycle() const { return moments.empty() ? T(0) : moments.back(); }

  /// The time of a moment after so many whole cycles.
  [[nodiscard]] T time_of(double cycles, std::size_t moment) const requires real_scalar<T> {
    return T(cycle() * scalar_from<T>(cycles) + moments[moment]);
  }

  /// The change at a time that is one of `time_of` to the last bit; null for any other.
  [[nodiscard]] const sparse_rows<T>* at(const T& time) const requires real_scalar<T> {
    const place found = near(time, time);
    return found.change && time_of(found.cycles, found.moment) == time ? found.change : nullptr;
  }

  /// `time`, moved onto a moment from which it differs only by the rounding of `scale`.
  [[nodiscard]] T snapped(const T& time, const T& scale) const requires real_scalar<T> {
    const place found = near(time, scale);
    return found.change ? T(time + primal(T(time_of(found.cycles, found.moment) - time))) : time;
  }

 private:
  struct place {
    const sparse_rows<T>* change = nullptr;
    double cycles = 0;
    std::size_t moment = 0;
  };

  [[nodiscard]] place near(const T& time, const T& scale) const requires real_scalar<T> {
    if (moments.empty()) return {};
    const double cycles = std::floor(to_double(T(time / cycle())));
    const T offset = time - cycle() * scalar_from<T>(cycles);
    const auto next = static_cast<std::size_t>(
        std::lower_bound(moments.begin(), moments.end() - 1, offset) - moments.begin());
    const place later{&matrices[next], cycles, next};
    const place earlier = next > 0 ? place{&matrices[next - 1], cycles, next - 1}
                                   : place{&matrices.back(), cycles - 1, moments.size() - 1};
    for (const place& one : {later, earlier}) {
      if (one.cycles >= 0 && is_within_rounding(time_of(one.cycles, one.moment), time, scale))
        return one;
    }
    return {};
  }
};

/// Replaces a vector or a `std::vector` p by p B.
template <scalar T, class Vector>
void apply_change(const sparse_rows<T>& change, Vector& p) {
  const Vector before = p;
  std::fill(p.begin(), p.end(), T(0));
  for (node i = 0; i < change.size(); ++i) {
    for (node e = change.first[i]; e < change.first[i + 1]; ++e)
      p[change.target[e]] += before[i] * change.weight[e];
  }
}

}  // namespace ergatic::detail
