#pragma once

/// @file
/// Which methods can be forced on which question. Any other leaves the choice automatic.

#include <concepts>
#include <ergatic/core/options.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>

namespace ergatic::detail {

template <scalar T>
sparse_task transient_task(const sparse_rows<T>& rates, const solver_options& options) {
  return make_task<T>(
      options, rates,
      {solver_method::matrix_exponential, solver_method::uniformization, solver_method::resolvent});
}

/// Gauss-Seidel bounds one number, not a distribution.
template <scalar T>
sparse_task long_run_task(const sparse_rows<T>& rates, const solver_options& options,
                          bool one_number) {
  return make_task<T>(
      options, rates,
      {solver_method::elimination,
       std::floating_point<T> ? solver_method::aggregation : solver_method::elimination,
       one_number && real_scalar<T> ? solver_method::gauss_seidel : solver_method::elimination});
}

}  // namespace ergatic::detail
