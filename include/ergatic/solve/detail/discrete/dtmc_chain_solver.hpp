#pragma once

/// @file
/// Where every question about a `dtmc` arrives. `dtmc_methods.hpp` defines the transient answers.

#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/model/dtmc.hpp>
#include <ergatic/solve/distribution.hpp>
#include <span>

namespace ergatic::detail {

/// Balance and absorption equations hold only the off-diagonal entries, so the long run is that of
/// the continuous chain which has them as rates.
template <scalar T>
struct chain_solver<dtmc<T>> {
  using continuous = chain_solver<ctmc<T>>;

  static void expectation(const dtmc<T>& model, const question<T>& asked, std::span<const T> counts,
                          std::span<result<T>> out,
                          const solver_options& options) requires real_scalar<T>;

  static void distribution(const dtmc<T>& model, bool mean, std::span<const T> counts,
                           std::span<solution<T>> out,
                           const solver_options& options) requires real_scalar<T>;

  static result<T> long_run_expectation(const dtmc<T>& model, std::span<const T> rewards,
                                        const solver_options& options) {
    return continuous::long_run_expectation(model.continuous(), rewards, options);
  }

  static solution<T> limit(const dtmc<T>& model, const solver_options& options) {
    return continuous::limit(model.continuous(), options);
  }

  static result<T> mttf(const dtmc<T>& model, const solver_options& options) {
    return continuous::mttf(model.continuous(), options);
  }

  static solution<T> absorption(const dtmc<T>& model, bool until_failure,
                                const solver_options& options) {
    return continuous::absorption(model.continuous(), until_failure, options);
  }

  static result<T> absorption_time(const dtmc<T>& model, const solver_options& options) {
    return continuous::absorption_time(model.continuous(), options);
  }

  static vector_of<T> failure_rates(const dtmc<T>& model) {
    return continuous::failure_rates(model.continuous());
  }
};

#ifdef ERGATIC_COMPILED
extern template struct chain_solver<dtmc<double>>;
#endif

}  // namespace ergatic::detail
