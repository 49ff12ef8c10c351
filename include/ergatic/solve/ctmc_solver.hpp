#pragma once

/// @file
/// Gives a `ctmc` its solvers. A program whose chains are all small may define
/// `ERGATIC_DENSE_ONLY`, in all of its files, and so not compile the sparse ones.

#include <ergatic/solve/dense_solver.hpp>
#ifndef ERGATIC_DENSE_ONLY
#include <ergatic/solve/dense_or_sparse.hpp>
#endif

namespace ergatic::detail {

/// A fixed-size chain is always solved as a dense matrix.
template <scalar T, int N>
struct chain_solver<ctmc<T, N>> : dense_solver<T, N> {};

#ifndef ERGATIC_DENSE_ONLY
template <scalar T>
struct chain_solver<ctmc<T>> : dense_or_sparse<T> {};
#endif

}  // namespace ergatic::detail
