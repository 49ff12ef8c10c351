#pragma once

/// @file
/// The vector exp(Qt) r, or its integral over [0, t], by backward uniformization.
///
/// Q is the generator, r the reward vector and P = I + Q / q the uniformized chain. With N a
/// Poisson variable of mean qt, the vector is the sum of Prob(N = k) P^k r, and its integral that
/// of Prob(N > k) / q P^k r (Baier, Haverkort, Hermanns and Katoen, "Model-checking algorithms for
/// continuous-time Markov chains").
///
/// Error: a bound. No term is negative, and none exceeds its weight times the greatest reward. The
/// sum ends when the rest is small against the least entry that is not zero for certain.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/linear/jump_matrix.hpp>
#include <ergatic/numeric/detail/statistics/poisson.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/common/state_values.hpp>
#include <ergatic/solve/detail/transient/backward_uniformization.hpp>
#include <numeric>
#include <span>
#include <vector>

namespace ergatic::detail {

template <std::floating_point T>
state_values<T> transient_values(const sparse_rows<T>& rates, std::span<const T> rewards, T time,
                                 bool accumulated, const solver_options& options) {
  constexpr solver_method method = solver_method::uniformization;
  constexpr std::size_t check_interval = 8;  // steps
  sparse_task task = make_task<T>(options, rates, {method});
  const std::vector<T> exits = rates.row_sums();
  const T rate = aperiodic_rate(exits);
  const double mean = to_double(rate * time);
  if (mean * product_work<T>(rates) > task.meter.left()) {
    task.meter.give_up(method, 1);
  }
  poisson_weights<T> poisson;
  poisson.assign(rate * time, least_tail);
  std::vector<T> weights(poisson.first, T(0));
  weights.insert(weights.end(), poisson.weight.begin(), poisson.weight.end());
  std::vector<T> later(weights.size());  // the sum of the weights after each
  std::exclusive_scan(weights.rbegin(), weights.rend(), later.rbegin(), T(0));
  if (accumulated) {
    std::transform(later.begin(), later.end(), weights.begin(),
                   [&](T tail) { return tail / rate; });
    std::exclusive_scan(weights.rbegin(), weights.rend(), later.rbegin(), T(0));
  }

  const std::vector<node> positive =
      reachable_from(transpose(static_cast<const digraph&>(rates)), support(rewards));
  state_values<T> found{std::vector<T>(rates.size(), T(0))};
  if (positive.empty()) return found;
  const T largest = *std::max_element(rewards.begin(), rewards.end());
  jump_matrix<T> matrix(rates, exits, rate, task.threads);
  lane_vector<T> now = matrix.make_vector();
  lane_vector<T> next = now;
  std::copy(rewards.begin(), rewards.end(), now.data());
  for (std::size_t k = 0;; ++k) {
    if (weights[k] != 0) add_scaled(found.values.data(), weights[k], now.data(), rates.size());
    if (k + 1 == weights.size() || (static_cast<double>(k) > mean && k % check_interval == 0)) {
      T least = found.values[positive[0]];
      for (const node i : positive) least = std::min(least, found.values[i]);
      const double cut =
          to_double(later[k] * largest / std::max(least, T(underflow_threshold<T>())));
      if (cut <= task.inner_tolerance) {
        const double rounding = epsilon<T>() * (static_cast<double>(k) + poisson_sum_roundings);
        found.report = {method, error_kind::bound, cut + rounding, k, task.meter.spent()};
        require_tolerance(found.report, task.tolerance);
        return found;
      }
    }
    matrix.apply(now, next);
    std::swap(now, next);
    task.meter.spend(matrix.work(), method, static_cast<double>(k) / mean);
  }
}

}  // namespace ergatic::detail
