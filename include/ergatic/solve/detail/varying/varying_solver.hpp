#pragma once

/// @file
/// Where every question about a `time_varying_ctmc` arrives. `varying_methods.hpp` defines the
/// answers.

#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <ergatic/solve/distribution.hpp>
#include <span>

namespace ergatic::detail {

/// Beyond the usual arguments, a mean or a count may start at `from`, before all the times.
template <real_scalar T>
struct chain_solver<time_varying_ctmc<T>> {
  using model_type = time_varying_ctmc<T>;
  using times_in = std::span<const T>;
  using results_out = std::span<result<T>>;

  static void expectation(const model_type& model, const question<T>& asked, times_in times,
                          results_out out, const solver_options& options);
  static void distribution(const model_type& model, bool mean, times_in times,
                           std::span<solution<T>> out, const solver_options& options,
                           const T& from = T(0));
  static void failures(const model_type& model, times_in times, results_out out,
                       const solver_options& options, const T& from = T(0));
  static void intensity(const model_type& model, times_in times, results_out out,
                        const solver_options& options);
  static result<T> mttf(const model_type& model, const solver_options& options);
};

#ifdef ERGATIC_COMPILED
extern template struct chain_solver<time_varying_ctmc<double>>;
#endif

}  // namespace ergatic::detail
