#pragma once

/// @file
/// Where every question about a `ctmc` arrives: small chains go to the dense solver, and the others
/// to the entry points of `sparse_solver.hpp`.

#include <ergatic/model/ctmc.hpp>
#include <ergatic/solve/detail/choice/cost_model.hpp>
#include <ergatic/solve/detail/choice/sparse_solver.hpp>
#include <ergatic/solve/detail/common/chain_solver.hpp>
#include <ergatic/solve/detail/dense/dense_solver.hpp>
#include <span>

namespace ergatic::detail {

/// A fixed-size chain is always solved as a dense matrix.
template <scalar T, int N>
struct chain_solver<ctmc<T, N>> : dense_solver<T, N> {};

/// So is any other that is small. The sparse solvers may come to the same choice for a larger one.
template <scalar T>
struct chain_solver<ctmc<T>> : dense_solver<T, dynamic_size> {
  using dense = dense_solver<T, dynamic_size>;

  static void expectation(const ctmc<T>& model, const question<T>& asked, std::span<const T> times,
                          std::span<result<T>> out,
                          const solver_options& options) requires real_scalar<T> {
    if (exponentiates(model, options)) return dense::expectation(model, asked, times, out, options);
    sparse_expectation(model, asked, times, out, options);
  }

  static void distribution(const ctmc<T>& model, bool mean, std::span<const T> times,
                           std::span<solution<T>> out,
                           const solver_options& options) requires real_scalar<T> {
    if (exponentiates(model, options)) return dense::distribution(model, mean, times, out, options);
    sparse_distribution(model, mean, times, out, options);
  }

  static result<T> long_run_expectation(const ctmc<T>& model, std::span<const T> rewards,
                                        const solver_options& options) {
    return eliminates(model, options) ? dense::long_run_expectation(model, rewards, options)
                                      : sparse_long_run_expectation(model, rewards, options);
  }

  static solution<T> limit(const ctmc<T>& model, const solver_options& options) {
    return eliminates(model, options) ? dense::limit(model, options)
                                      : sparse_long_run_distribution(model, false, false, options);
  }

  static solution<T> absorption(const ctmc<T>& model, bool until_failure,
                                const solver_options& options) {
    return eliminates(model, options)
               ? dense::absorption(model, until_failure, options)
               : sparse_long_run_distribution(model, true, until_failure, options);
  }

  static result<T> mttf(const ctmc<T>& model, const solver_options& options) {
    return eliminates(model, options) ? dense::mttf(model, options)
                                      : sparse_mean_time(model, true, options);
  }

  static result<T> absorption_time(const ctmc<T>& model, const solver_options& options) {
    return eliminates(model, options) ? dense::absorption_time(model, options)
                                      : sparse_mean_time(model, false, options);
  }

 private:
  static bool exponentiates(const ctmc<T>& model, const solver_options& options) {
    return cost_model::always_exponentiates(model.size(), options.method);
  }

  static bool eliminates(const ctmc<T>& model, const solver_options& options) {
    return cost_model::always_eliminates(model.size(), options.method);
  }
};

}  // namespace ergatic::detail
