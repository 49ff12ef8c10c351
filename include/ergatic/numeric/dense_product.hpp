#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <type_traits>
#include <vector>

namespace ergatic::detail {

constexpr int squared(int size) { return size == dynamic_size ? size : size * size; }

/// Working storage: in place for a size known at compile time, on the heap otherwise.
template <class T, int N>
using buffer = std::conditional_t<N == dynamic_size, std::vector<T>,
                                  std::array<T, static_cast<std::size_t>(std::max(N, 1))>>;

template <class T, int N>
buffer<T, N> zero_buffer([[maybe_unused]] std::size_t size) {
  if constexpr (N == dynamic_size) {
    return std::vector<T>(size, T(0));
  } else {
    buffer<T, N> zeros;
    zeros.fill(T(0));
    return zeros;
  }
}

/// Part of a row-major matrix.
template <class T>
struct block {
  T* data;
  std::size_t stride;

  [[nodiscard]] T* row(std::size_t i) const { return data + i * stride; }
  [[nodiscard]] block from(std::size_t i, std::size_t j) const { return {row(i) + j, stride}; }
};

/// c += a * b on a tile that stays in vector registers.
template <int Rows, int Columns, std::floating_point T>
void add_tile_product(block<const T> a, block<const T> b, block<T> c, std::size_t depth) {
  using strip = Eigen::Array<T, Columns, 1>;
  std::array<strip, std::size_t{Rows}> sums;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Rows; ++i) sums[i] = Eigen::Map<const strip>(c.row(i));
  for (std::size_t k = 0; k < depth; ++k) {
    const strip across = Eigen::Map<const strip>(b.row(k));
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Rows; ++i) sums[i] += a.row(i)[k] * across;
  }
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Rows; ++i) Eigen::Map<strip>(c.row(i)) = sums[i];
}

template <int Columns, std::floating_point T>
void add_tiled_product(block<const T> a, block<const T> b, block<T> c, std::size_t rows,
                       std::size_t depth, std::size_t columns) {
  std::size_t j = 0;
  for (; j + Columns <= columns; j += Columns) {
    std::size_t i = 0;
    for (; i + 4 <= rows; i += 4) {
      add_tile_product<4, Columns>(a.from(i, 0), b.from(0, j), c.from(i, j), depth);
    }
    for (; i < rows; ++i)
      add_tile_product<1, Columns>(a.from(i, 0), b.from(0, j), c.from(i, j), depth);
  }
  if constexpr (Columns > 1) {
    add_tiled_product<(Columns > 4 ? 4 : 1)>(a, b.from(0, j), c.from(0, j), rows, depth,
                                             columns - j);
  }
}

/// c += a * b, for `a` of rows by depth and `b` of depth by columns. Eigen's own product is not
/// used because its order of summation, and so its result, changes with the number of threads.
template <class T>
void add_product(block<const T> a, block<const T> b, block<T> c, std::size_t rows,
                 std::size_t depth, std::size_t columns) {
  if constexpr (std::same_as<T, double> || std::same_as<T, float>) {
    constexpr int width = std::max<int>(2 * EIGEN_MAX_STATIC_ALIGN_BYTES / sizeof(T), 4);
    constexpr std::size_t slice = 128;  // keeps a strip of b in the first-level cache
    for (std::size_t k = 0; k < depth; k += slice) {
      add_tiled_product<width>(a.from(0, k), b.from(k, 0), c, rows, std::min(slice, depth - k),
                               columns);
    }
  } else {
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t k = 0; k < depth; ++k) {
        const T& factor = a.row(i)[k];
        if (is_zero(factor)) continue;
        for (std::size_t j = 0; j < columns; ++j) c.row(i)[j] += factor * b.row(k)[j];
      }
    }
  }
}

/// c = a * b, for `rows` rows of `a` and a square `b` of the given size, which is `N` if fixed.
template <int N, class T>
EIGEN_ALWAYS_INLINE void multiply(const T* a, const T* b, T* c, std::size_t rows,
                                  std::size_t size) {
  if constexpr (N != dynamic_size && std::floating_point<T>) {
    using strip = Eigen::Array<T, N, 1>;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < rows; ++i) {
      strip sum = a[i * N] * Eigen::Map<const strip>(b);
#pragma GCC unroll 8
      for (std::size_t k = 1; k < N; ++k) sum += a[i * N + k] * Eigen::Map<const strip>(b + k * N);
      Eigen::Map<strip>(c + i * N) = sum;
    }
  } else {
    std::fill_n(c, rows * size, T(0));
    add_product<T>({a, size}, {b, size}, {c, size}, rows, size, size);
  }
}

}  // namespace ergatic::detail
