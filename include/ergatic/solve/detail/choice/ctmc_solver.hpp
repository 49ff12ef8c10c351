#pragma once

/// @file
/// Where every question about a `ctmc` arrives. `ctmc_methods.hpp` defines the answers.

#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/solve/detail/common/chain_solver.hpp>
#include <ergatic/solve/detail/dense/dense_solver.hpp>
#include <limits>
#include <span>

namespace ergatic::detail {

/// The exponent range of `wide_float`, which keeps it apart from the types that users have.
inline constexpr int wide_exponent = 1'000'000'007;

/// A derivative in a hundred digits. It gets the direct methods only: iterating to so many digits
/// would take too long to be worth compiling.
template <class T>
concept wide_autodiff = scalar<T> && autodiff_scalar<T> &&
    (std::numeric_limits<typename autodiff_traits<T>::root_type>::max_exponent == wide_exponent);

/// A fixed-size chain is always solved as a dense matrix.
template <scalar T, int N>
struct chain_solver<ctmc<T, N>> : dense_solver<T, N> {};

/// Any other has a choice of methods.
template <scalar T>
struct chain_solver<ctmc<T>> : dense_solver<T, dynamic_size> {
  using dense = dense_solver<T, dynamic_size>;

  static void expectation(const ctmc<T>& model, const question<T>& asked, std::span<const T> times,
                          std::span<result<T>> out,
                          const solver_options& options) requires real_scalar<T>;
  static void distribution(const ctmc<T>& model, bool mean, std::span<const T> times,
                           std::span<solution<T>> out,
                           const solver_options& options) requires real_scalar<T>;
  static result<T> long_run_expectation(const ctmc<T>& model, std::span<const T> rewards,
                                        const solver_options& options);
  static solution<T> limit(const ctmc<T>& model, const solver_options& options);
  static solution<T> absorption(const ctmc<T>& model, bool until_failure,
                                const solver_options& options);
  static result<T> mttf(const ctmc<T>& model, const solver_options& options);
  static result<T> absorption_time(const ctmc<T>& model, const solver_options& options);
  /// The expected reward before the first down state, which must be certain to come.
  static result<T> reward_until_failure(const ctmc<T>& model, std::span<const T> rewards,
                                        const solver_options& options);
};

#ifdef ERGATIC_COMPILED
extern template struct chain_solver<ctmc<double>>;
#endif

}  // namespace ergatic::detail
