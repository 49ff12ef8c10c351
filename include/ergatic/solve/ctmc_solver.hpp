#pragma once

#include <ergatic/solve/dense_solver.hpp>

namespace ergatic::detail {

template <scalar T, int N>
struct chain_solver<ctmc<T, N>> : dense_solver<T, N> {};

}  // namespace ergatic::detail
