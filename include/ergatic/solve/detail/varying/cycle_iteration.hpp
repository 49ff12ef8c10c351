#pragma once

/// @file
/// The periodic steady state π = π P by repeating the cycle, where P is the matrix of one. After
/// proof tests a system has all but forgotten its past, so this takes a few cycles, where the whole
/// of P takes one for each state in which a cycle can begin.
///
/// Error: let s be the start, S = Pᵏ, and S' be S without the row and column of s. Off s, π solves
/// y = π(s) S(s, ·) + y S'. If each entry of x P is within δ of that of x, relatively, and
///
///     γ = min over j of x(s) S(s, j) / x(j),
///
/// then x S' ≤ (1 + kδ - γ) x off s. So (I - S')⁻¹ magnifies the residual about 1/γ-fold at most,
/// and with the normalisation each entry of x is within 2kδ/γ of π. k is 1 at the first check and 2
/// from then on, as the first cycle is not yet in step with staggered tests.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/varying/phase_stepper.hpp>
#include <optional>
#include <utility>

namespace ergatic::detail {

/// How many cycles the iteration usually takes, and after how many it gives up.
inline constexpr int usual_iterated_cycles = 4;
inline constexpr int most_iterated_cycles = 24;
/// The least γ with which its error is worth having.
inline constexpr double least_regeneration = 1.0 / 16;

/// Where the cycles begin in the long run, with the integral over one of them. Nothing if `initial`
/// is not one state, or the cycles do not soon forget it. `cross_cycle` is as for `cycle_map`, and
/// `first` is where it takes `initial`.
template <real_scalar T, std::invocable<phase_position<T>&> Crossing>
std::optional<phase_position<T>> iterate_cycles(const vector_of<T>& initial,
                                                const phase_position<T>& first,
                                                const Crossing& cross_cycle) {
  const auto certain = std::find(initial.begin(), initial.end(), T(1));
  if (certain == initial.end()) return std::nullopt;
  const state_index start = certain - initial.begin();
  vector_of<T> x = first.probabilities;
  vector_of<T> from_start = x;
  run_on<T> derivatives;
  for (int cycle = 1; cycle < most_iterated_cycles; ++cycle) {
    phase_position<T> next{x};
    cross_cycle(next);
    double residual = 0;
    double regeneration = 1;
    for (state_index j = 0; j < x.size(); ++j) {
      const T& now = next.probabilities[j];
      if (now == T(0) && !is_zero(now)) return std::nullopt;  // only its derivative is reached
      if (!is_above_underflow(x[j]) && !is_above_underflow(now)) continue;
      const auto [low, high] = std::minmax(x[j], now);
      residual = std::max(residual, relative_gap(low, high));
      regeneration = std::min(regeneration, to_double(T(x[start] * from_start[j] / high)));
    }
    const bool regenerates = regeneration >= least_regeneration;
    if (!regenerates && cycle > 1) return std::nullopt;
    double& error = next.report.relative_error;
    if (regenerates && residual <= error && derivatives.is_enough(cycle)) {
      error += 2 * std::min(cycle, 2) * (residual + error) / regeneration;
      return next;
    }
    x = std::move(next.probabilities);
    if (cycle == 1) from_start = x;
  }
  return std::nullopt;
}

}  // namespace ergatic::detail
