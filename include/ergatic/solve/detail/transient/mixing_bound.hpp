#pragma once

/// @file
/// A proof that a chain is at its limit by a late time, from a few early steps.
///
/// P = I + Q / q is the uniformized chain. If k steps lead from every state to one state s with a
/// probability of at least γ, then each k steps shrink the distance between any two distributions
/// by the factor 1 - γ (Doeblin's condition; see Levin and Peres, "Markov Chains and Mixing
/// Times"). The number of steps until t is Poisson with the mean qt, so the distance from the limit
/// is then at most
///
///     exp(-qt (1 - (1 - γ)^(1/k))) / (1 - γ).
///
/// A slow mode of rate r gives a γ of about rk / q as soon as the fast ones have died out. So the
/// steps are those that the fast modes take, and not the slow ones.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ergatic/numeric/detail/linear/jump_matrix.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/stationary/gauss_seidel.hpp>
#include <ergatic/solve/detail/transient/backward_uniformization.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A bound on how far any probability is from its limit at `time` and later: the first that is
/// below `wanted`, or else the least within `most_steps`.
template <std::floating_point T>
double distance_from_limit(const sparse_rows<T>& rates, double time, double wanted,
                           double most_steps, sparse_task& task) {
  constexpr std::uint64_t check_interval = 32;  // steps
  constexpr double safe_share = 0.5;  // of γ, which covers its rounding and keeps it below 1
  const std::vector<T> exits = rates.row_sums();
  if (std::find(exits.begin(), exits.end(), T(0)) != exits.end()) return 1;
  const T rate = aperiodic_rate(exits);
  jump_matrix<T> matrix(rates, exits, rate, task.threads);
  lane_vector<T> now = matrix.make_vector();
  lane_vector<T> next = now;
  now(attractors(rates, exits).front()) = 1;
  double distance = 1;
  for (std::uint64_t k = 1; static_cast<double>(k) <= most_steps && distance > wanted; ++k) {
    matrix.apply(now, next);
    std::swap(now, next);
    const auto steps = static_cast<double>(k);
    task.meter.spend(matrix.work(), solver_method::uniformization, steps / most_steps);
    if (k % check_interval != 0) continue;
    const double shrinking = std::log1p(
        -safe_share * to_double(*std::min_element(now.data(), now.data() + rates.size())));
    distance = std::min(
        distance, std::exp(to_double(rate) * time * std::expm1(shrinking / steps) - shrinking));
  }
  return distance;
}

}  // namespace ergatic::detail
