#pragma once

#include <ergatic/solve/dense_solver.hpp>
#include <ergatic/solve/sparse_solver.hpp>
#include <span>

namespace ergatic::detail {

/// A chain is solved as a dense matrix if it is small or full, or if that is asked for. The sparse
/// solvers may still come to the same choice for what they make of a chain.
template <scalar T>
struct dense_or_sparse : dense_solver<T, dynamic_size> {
  using dense = dense_solver<T, dynamic_size>;

  static void expectation(const ctmc<T>& model, const question<T>& asked, std::span<const T> times,
                          std::span<result<T>> out,
                          const solver_options& options) requires real_scalar<T> {
    if (exponentiates(model, times, options))
      return dense::expectation(model, asked, times, out, options);
    sparse_expectation(model, asked, times, out, options);
  }

  static void distribution(const ctmc<T>& model, bool mean, std::span<const T> times,
                           std::span<solution<T>> out,
                           const solver_options& options) requires real_scalar<T> {
    if (exponentiates(model, times, options))
      return dense::distribution(model, mean, times, out, options);
    sparse_distribution(model, mean, times, out, options);
  }

  static result<T> long_run_expectation(const ctmc<T>& model, std::span<const T> weights,
                                        const solver_options& options) {
    return eliminates(model, options) ? dense::long_run_expectation(model, weights, options)
                                      : sparse_long_run_expectation(model, weights, options);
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
  static bool exponentiates(const ctmc<T>& model, std::span<const T> times,
                            const solver_options& options) {
    sparse_task task = transient_task(model, options);
    if (task.method == solver_method::automatic && model.size() <= 16) return true;
    if (!task.allows(solver_method::matrix_exponential)) return false;
    if (task.method == solver_method::automatic && model.size() > 64) return false;
    const transient_costs<T> costs(model.rows(), times, 1e-20, task);
    if (task.method == solver_method::automatic)
      return costs.dense <= std::min(1e5, 1.5 * costs.uniform);
    if (costs.dense > task.meter.left()) task.meter.give_up(task.method, 1);
    return true;
  }

  static bool eliminates(const ctmc<T>& model, const solver_options& options) {
    const bool iterates = options.method == solver_method::gauss_seidel ||
                          options.method == solver_method::aggregation;
    return !iterates && model.size() <= 32;
  }
};

}  // namespace ergatic::detail
