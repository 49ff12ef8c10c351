#pragma once

/// @file
/// A chain as the solvers see it: rates and an initial distribution, without names or labels.

#include <cstddef>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// What the dense solvers work on: off-diagonal rates row by row, and an initial distribution.
template <class T, int N>
struct dense_chain {
  alignas(matrix_alignment<T, N>) buffer<T, squared(N)> rates;
  buffer<T, N> initial;

  [[nodiscard]] constexpr std::size_t size() const { return initial.size(); }
};

/// What the sparse solvers work on.
template <class T>
struct sparse_chain {
  sparse_rows<T> rates;
  std::vector<T> initial;
};

template <class T>
dense_chain<T, dynamic_size> to_dense(const sparse_rows<T>& rates, std::vector<T> initial) {
  const std::size_t size = rates.size();
  dense_chain<T, dynamic_size> chain{std::vector<T>(size * size, T(0)), std::move(initial)};
  for (node i = 0; i < size; ++i) {
    for (node e = rates.first[i]; e < rates.first[i + 1]; ++e) {
      chain.rates[i * size + rates.target[e]] = rates.weight[e];
    }
  }
  return chain;
}

}  // namespace ergatic::detail
