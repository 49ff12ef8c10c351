#pragma once

#include <ergatic/solve/dense_solver.hpp>
#include <ergatic/solve/sparse_entries.hpp>
#include <span>
#ifndef __ELF__
#include <ergatic/solve/large_chains.hpp>
#endif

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
    if (exponentiates(sparse_expectation<T>, model, options))
      return dense::expectation(model, asked, times, out, options);
    sparse_expectation(model, asked, times, out, options);
  }

  static void distribution(const ctmc<T>& model, bool mean, std::span<const T> times,
                           std::span<solution<T>> out,
                           const solver_options& options) requires real_scalar<T> {
    if (exponentiates(sparse_distribution<T>, model, options))
      return dense::distribution(model, mean, times, out, options);
    sparse_distribution(model, mean, times, out, options);
  }

  static result<T> long_run_expectation(const ctmc<T>& model, std::span<const T> weights,
                                        const solver_options& options) {
    return eliminates(sparse_long_run_expectation<T>, model, options)
               ? dense::long_run_expectation(model, weights, options)
               : sparse_long_run_expectation(model, weights, options);
  }

  static solution<T> limit(const ctmc<T>& model, const solver_options& options) {
    return eliminates(sparse_long_run_distribution<T>, model, options)
               ? dense::limit(model, options)
               : sparse_long_run_distribution(model, false, false, options);
  }

  static solution<T> absorption(const ctmc<T>& model, bool until_failure,
                                const solver_options& options) {
    return eliminates(sparse_long_run_distribution<T>, model, options)
               ? dense::absorption(model, until_failure, options)
               : sparse_long_run_distribution(model, true, until_failure, options);
  }

  static result<T> mttf(const ctmc<T>& model, const solver_options& options) {
    return eliminates(sparse_mean_time<T>, model, options) ? dense::mttf(model, options)
                                                           : sparse_mean_time(model, true, options);
  }

  static result<T> absorption_time(const ctmc<T>& model, const solver_options& options) {
    return eliminates(sparse_mean_time<T>, model, options)
               ? dense::absorption_time(model, options)
               : sparse_mean_time(model, false, options);
  }

 private:
  template <class Solver>
  static bool exponentiates(Solver* sparse, const ctmc<T>& model, const solver_options& options) {
    const bool asked = options.method == solver_method::uniformization ||
                       options.method == solver_method::resolvent;
    if (!is_linked(sparse)) return can_do_without(model, asked);
    return !asked && model.size() <= 16;
  }

  template <class Solver>
  static bool eliminates(Solver* sparse, const ctmc<T>& model, const solver_options& options) {
    const bool asked = options.method == solver_method::gauss_seidel ||
                       options.method == solver_method::aggregation;
    if (!is_linked(sparse)) return can_do_without(model, asked);
    return !asked && model.size() <= 32;
  }

  /// True, or throws: a dense matrix of 500 states takes about a second.
  static bool can_do_without(const ctmc<T>& model, bool asked) {
    if (!asked && model.size() <= 500) return true;
    fail<invalid_argument>(
        asked ? "the method asked for" : "a chain of over 500 states",
        " needs the sparse solvers; include <ergatic/solve/large_chains.hpp> where it is solved");
  }
};

}  // namespace ergatic::detail
