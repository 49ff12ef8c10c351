#pragma once

/// @file
/// The periodic steady state π = π P by repeating the cycle, where P is the matrix of one. After
/// proof tests a system has all but forgotten its past, so this takes a few cycles, where the whole
/// of P takes one for each state in which a cycle can begin.
///
/// Error: let s be the start, S = P², and S' be S without the row and column of s. Off s, π solves
/// y = π(s) S(s, ·) + y S'. If each entry of x P is within δ of that of x, relatively, and
///
///     γ = min over j of x(s) S(s, j) / x(j),
///
/// then x S' ≤ (1 + 2δ - γ) x off s. So (I - S')⁻¹ magnifies the residual about 1/γ-fold at most,
/// and with the normalisation each entry of x is within 4δ/γ of π. S takes two cycles because the
/// first is not yet in step with staggered tests. See Berman and Plemmons,
/// "Nonnegative Matrices in the Mathematical Sciences", on M-matrices.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/varying/phase_stepper.hpp>
#include <optional>
#include <utility>

namespace ergatic::detail::systems {

/// How many cycles the iteration usually takes, and after how many it gives up.
inline constexpr int usual_iterated_cycles = 5;
inline constexpr int most_iterated_cycles = 24;
/// The least γ with which its error is worth having.
inline constexpr double least_regeneration = 1.0 / 16;

/// Where the cycles begin in the long run, with the integral over one of them. Nothing if `initial`
/// is not one state, or the cycles do not soon forget it. `cross_cycle` is as for `cycle_map`.
template <real_scalar T, std::invocable<phase_position<T>&> Crossing>
std::optional<phase_position<T>> iterate_cycles(const vector_of<T>& initial,
                                                const Crossing& cross_cycle) {
  const auto certain = std::find(initial.begin(), initial.end(), T(1));
  if (certain == initial.end()) return std::nullopt;
  const state_index start = certain - initial.begin();
  phase_position<T> second{initial};
  cross_cycle(second);
  cross_cycle(second);
  vector_of<T> x = second.probabilities;
  run_on<T> derivatives;
  for (int cycle = 2; cycle < most_iterated_cycles; ++cycle) {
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
      regeneration =
          std::min(regeneration, to_double(T(x[start] * second.probabilities[j] / high)));
    }
    if (regeneration < least_regeneration) return std::nullopt;
    double& error = next.report.relative_error;
    if (residual <= error && derivatives.is_enough(cycle)) {
      error += 4 * (residual + error) / regeneration;
      return next;
    }
    x = std::move(next.probabilities);
  }
  return std::nullopt;
}

}  // namespace ergatic::detail::systems
