#pragma once

/// @file
/// The interface between the measures and the solvers of chains.

#include <ergatic/core/options.hpp>
#include <ergatic/core/report.hpp>
#include <ergatic/model/state.hpp>
#include <limits>
#include <span>

namespace ergatic::detail {

/// The expected reward of the state that a chain is in.
template <scalar T>
struct question {
  std::span<const T> weights;  ///< The reward vector: one per state, none negative.
  bool mean = false;           ///< Averaged over [0, t] instead of at t.
  bool until_failure = false;  ///< Down states are never left.
};

/// How one kind of chain is solved. Every distribution and measure is written on top of this.
///
/// A kind of chain specialises it with those of these static members that have a meaning for it.
/// Times are valid, in any order, and `out` has a place for each. Options are valid. A member
/// throws `convergence_error` rather than miss the tolerance. A zero with a relative error of 1
/// or more has underflowed; any other is exact.
///
///     void expectation(model, question<T>, span<const T> times, span<result<T>> out, options);
///     void distribution(model, bool mean, span<const T> times, span<solution<T, N>> out, options);
///     result<T> long_run_expectation(model, span<const T> rewards, options);
///     solution<T, N> limit(model, options);
///     result<T> mttf(model, options);
///     solution<T, N> absorption(model, bool until_failure, options);  // first recurrent state
///     result<T> absorption_time(model, options);
///     state_vector<Model> failure_rates(model);  // from each up state into the down states
///     void failures(model, times, out, options);   // in [0, t], where those rates vary
///     void intensity(model, times, out, options);  // failures per unit of time at t, likewise
///     result<T> frequency(model, options);         // the same in the long run, likewise
template <class Model>
struct chain_solver {};

template <class Model>
using scalar_of = typename Model::scalar_type;

template <state_model Model>
using solution_of = solution<scalar_of<Model>, Model::fixed_size>;

template <scalar T, int N>
std::span<const T> as_span(const vector_of<T, N>& vector) {
  return {vector.data(), static_cast<std::size_t>(vector.size())};
}

template <scalar T>
T infinite_time() {
  if constexpr (real_scalar<T>) {
    return T(std::numeric_limits<T>::infinity());
  } else {
    fail<invalid_argument>("the mean time is infinite, which an exact rational cannot hold");
  }
}

/// Throws if a value misses the tolerance. One below the underflow threshold is returned all the
/// same, with the error it has: the reliability after a million lifetimes is 0, not a failure.
template <scalar T>
void require_accuracy(const T& value, const solver_report& report, const solver_options& options) {
  if (report.relative_error <= tolerance_of<T>(options)) return;
  if (!is_above_underflow(value)) return;
  require_tolerance(report, tolerance_of<T>(options));
}

}  // namespace ergatic::detail
