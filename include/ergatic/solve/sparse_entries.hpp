#pragma once

/// @file
/// Declares what `large_chains.hpp` defines. The sparse solvers take as long to compile as the rest
/// of a small program, so a file that does not include them refers to them weakly: the linker
/// supplies them from any file that does, or else a null address. Every template is thus the same
/// in every file. Without weak references, `ctmc_solver.hpp` includes them.

#include <ergatic/model/ctmc.hpp>
#include <ergatic/solve/chain_solver.hpp>
#include <span>

#ifdef __ELF__
#define ERGATIC_DETAIL_WEAK [[gnu::weak]]
#else
#define ERGATIC_DETAIL_WEAK
#endif

namespace ergatic::detail {

/// The volatile copy keeps GCC from assuming that a template's address is not null.
template <class Function>
bool is_linked(Function* function) {
  Function* const volatile address = function;
  return address != nullptr;
}

template <real_scalar T>
ERGATIC_DETAIL_WEAK void sparse_expectation(const ctmc<T>& model, const question<T>& asked,
                                            std::span<const T> times, std::span<result<T>> out,
                                            const solver_options& options);

template <real_scalar T>
ERGATIC_DETAIL_WEAK void sparse_distribution(const ctmc<T>& model, bool mean,
                                             std::span<const T> times, std::span<solution<T>> out,
                                             const solver_options& options);

template <scalar T>
ERGATIC_DETAIL_WEAK result<T> sparse_long_run_expectation(const ctmc<T>& model,
                                                          std::span<const T> weights,
                                                          const solver_options& options);

/// The limiting distribution or, `on_entry`, that of the first recurrent state.
template <scalar T>
ERGATIC_DETAIL_WEAK solution<T> sparse_long_run_distribution(const ctmc<T>& model, bool on_entry,
                                                             bool until_failure,
                                                             const solver_options& options);

/// The mean time until a closed class is entered or, `until_failure`, a down state.
template <scalar T>
ERGATIC_DETAIL_WEAK result<T> sparse_mean_time(const ctmc<T>& model, bool until_failure,
                                               const solver_options& options);

}  // namespace ergatic::detail

#undef ERGATIC_DETAIL_WEAK
