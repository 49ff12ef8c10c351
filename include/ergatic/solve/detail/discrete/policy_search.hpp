#pragma once

/// @file
/// A local minimum of any cost over the feasible policies, by coordinate descent without
/// derivatives.
///
/// Source of the line search: Brent, "Algorithms for Minimization without Derivatives".
///
/// Error: none is known. The descent stops when a sweep saves less than a given share of the cost,
/// and nothing proves that the minimum is global.

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/solve/detail/discrete/control_policy.hpp>
#include <functional>
#include <limits>
#include <random>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A feasible policy drawn at random: a corner, or a point inside. The draws are the engine's own
/// bits, so a seed means the same with every standard library.
template <std::floating_point T>
control_policy<T> random_policy(control_policy<T> policy, bool corner, std::mt19937_64& engine) {
  constexpr int rounds = 3;  // over all pairs, so that their order matters little
  for (int round = 0; round < rounds; ++round) {
    policy.for_each_pair([&](std::size_t a, std::size_t b) {
      // The top 53 of 64 bits, as a number in [0, 1).
      const auto draw = static_cast<T>(std::ldexp(static_cast<double>(engine() >> 11U), -53));
      const T back = -policy.room(b, a);
      const T forth = policy.room(a, b);
      policy.move(a, b, corner ? (draw < T(0.5) ? back : forth) : back + draw * (forth - back));
    });
  }
  return policy;
}

/// Descent to a local minimum without derivatives, since a price may have none. A sweep searches
/// the line of each pair of slots, as sequential minimal optimisation does, and then the line of
/// its own progress, which follows a curved valley. Lines are searched by Brent's method.
template <std::floating_point T>
class policy_descent {
 public:
  using objective = std::function<T(const control_policy<T>&)>;

  /// `precision` is the relative saving below which a sweep counts as idle.
  policy_descent(const objective& cost_of, control_policy<T> start, T precision)
      : cost_of_(cost_of),
        policy_(std::move(start)),
        cost_(cost_of(policy_)),
        precision_(precision) {}

  [[nodiscard]] const control_policy<T>& policy() const { return policy_; }
  [[nodiscard]] T cost() const { return cost_; }

  /// Keeps to the start's own valley first, and then looks along whole lines.
  void run() {
    while (sweep(local_reach)) continue;
    while (sweep(1)) continue;
  }

 private:
  static constexpr T local_reach = 0.125;     // the share of a line that the first sweeps search
  static constexpr T max_extrapolation = 64;  // in multiples of a sweep's own progress
  static constexpr T zoom = 8;                // by which a repeated line search narrows
  static constexpr T max_zoom = 10'000;       // by which it narrows in all
  static constexpr unsigned max_brent_steps = 100;  // evaluations of the cost in one search

  struct transfer {
    std::size_t from;
    std::size_t to;
    T amount;
  };

  bool sweep(T reach) {
    const T before = cost_;
    const control_policy<T> origin = policy_;
    std::vector<transfer> made;
    origin.for_each_pair([&](std::size_t a, std::size_t b) {
      const T back = policy_.room(b, a);
      const T forth = policy_.room(a, b);
      const T radius = reach * (back + forth);
      const T amount = search({{a, b, 1}}, -std::min(back, radius), std::min(forth, radius));
      if (amount != 0) made.push_back({a, b, amount});
    });
    if (made.size() > 1) search(made, 0, max_extrapolation);
    return before - cost_ > precision_ * std::abs(before);
  }

  /// Moves to the best multiple of the transfers from `low` to `high`, if that saves anything.
  /// A transfer stops at a bound, so the path bends along it.
  T search(const std::vector<transfer>& transfers, T low, T high) {
    if (!(low < high)) return 0;
    const control_policy<T> origin = policy_;
    T best = 0;
    const auto cost_at = [&](T multiple) {
      control_policy<T> trial = origin;
      for (const auto& [from, to, amount] : transfers) {
        trial.move(from, to,
                   std::clamp(amount * multiple, -trial.room(to, from), trial.room(from, to)));
      }
      const T cost = cost_of_(trial);
      if (cost < cost_) {
        policy_ = trial;
        cost_ = cost;
        best = multiple;
      }
      return cost;
    };
    for (const T end : {low, high}) {
      if (end != 0) cost_at(end);
    }
    // Most minima lie on a bound, where two probes save Brent's slow approach.
    const T width = high - low;
    if (const T end = best; end == low || end == high) {
      for (const T inwards : {T(0.5), 8 * std::sqrt(std::numeric_limits<T>::epsilon())}) {
        cost_at(end + (end == low ? width : -width) * inwards);
      }
      if (best == end) return best;
    }
    // Brent's method may converge in a higher valley than the best point's: then look closer.
    for (T radius = width; radius > width / max_zoom; radius /= zoom) {
      const T left = std::max(low, best - radius);
      const T span = std::min(high, best + radius) - left;
      boost::uintmax_t most = max_brent_steps;
      const auto found = boost::math::tools::brent_find_minima(
          [&](T share) { return cost_at(left + share * span); }, T(0), T(1),
          std::numeric_limits<T>::digits / 2, most);
      if (found.second - cost_ <= precision_ * std::abs(cost_)) break;
    }
    return best;
  }

  const objective& cost_of_;
  control_policy<T> policy_;
  T cost_;
  T precision_;
};

}  // namespace ergatic::detail
