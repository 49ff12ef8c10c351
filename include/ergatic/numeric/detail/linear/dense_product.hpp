#pragma once

/// @file
/// Products and row operations on row-major matrices, of a fixed or a run-time size.

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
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
[[gnu::flatten]] void add_tile_product(block<const T> a, block<const T> b, block<T> c,
                                       std::size_t depth) {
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
    constexpr int width =
        std::max<int>(std::size_t{2} * EIGEN_MAX_STATIC_ALIGN_BYTES / sizeof(T), 4);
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

/// Whether a row of `N` entries is handled whole, in vector registers. Every pass over a small
/// matrix must then go by rows: reading what was just written in other pieces stalls the processor.
template <class T, int N>
inline constexpr bool in_strips = N != dynamic_size && (std::same_as<const T, const double> ||
                                                        std::same_as<const T, const float>);

/// A matrix of whole cache lines starts on one, so that no vector straddles two.
template <class T, int N>
inline constexpr std::size_t matrix_alignment = in_strips<T, N>&& N % 4 == 0
                                                    ? 64
                                                    : alignof(buffer<T, squared(N)>);

/// How many entries `piece` takes at once.
template <class T, int N>
inline constexpr std::size_t piece_size = in_strips<T, N> ? static_cast<std::size_t>(N) : 1;

/// A whole row where rows are strips, and otherwise one entry. Either takes part in arithmetic.
template <int N, class T>
EIGEN_ALWAYS_INLINE decltype(auto) piece(T* entries) {
  if constexpr (in_strips<T, N>) {
    using strip = Eigen::Array<std::remove_const_t<T>, N, 1>;
    return Eigen::Map<std::conditional_t<std::is_const_v<T>, const strip, strip>>(entries);
  } else {
    return *entries;
  }
}

/// c = a * b, for `rows` rows of `a` and a square `b` of the given size, which is `N` if fixed.
template <int N, class T>
EIGEN_ALWAYS_INLINE void multiply(const T* EIGEN_RESTRICT a, const T* EIGEN_RESTRICT b,
                                  T* EIGEN_RESTRICT c, std::size_t rows, std::size_t size) {
  if constexpr (in_strips<T, N>) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < rows; ++i) {
      // Two sums, so that each waits for half as many additions.
      constexpr std::size_t half = N < 4 ? N : N / 2;
      Eigen::Array<T, N, 1> sum = a[i * N] * piece<N>(b);
#pragma GCC unroll 4
      for (std::size_t k = 1; k < half; ++k) sum += a[i * N + k] * piece<N>(b + k * N);
      if constexpr (half < N) {
        Eigen::Array<T, N, 1> rest = a[i * N + half] * piece<N>(b + half * N);
#pragma GCC unroll 4
        for (std::size_t k = half + 1; k < N; ++k) rest += a[i * N + k] * piece<N>(b + k * N);
        sum += rest;
      }
      piece<N>(c + i * N) = sum;
    }
  } else {
    std::fill_n(c, rows * size, T(0));
    add_product<T>({a, size}, {b, size}, {c, size}, rows, size, size);
  }
}

template <int N, class T>
EIGEN_ALWAYS_INLINE T row_sum(const T* row, std::size_t size) {
  if constexpr (in_strips<T, N>) {
    return piece<N>(row).sum();
  } else {
    T total = row[0];
    for (std::size_t j = 1; j < size; ++j) total += row[j];
    return total;
  }
}

template <int N, class T>
EIGEN_ALWAYS_INLINE void copy_entries(const T* from, T* to, std::size_t count) {
  if constexpr (in_strips<T, N>) {
#pragma GCC unroll 4
    for (std::size_t e = 0; e < count; e += N) piece<N>(to + e) = piece<N>(from + e);
  } else {
    std::copy_n(from, count, to);
  }
}

/// `add_scaled` for a row that may be a strip.
template <int N, class T>
EIGEN_ALWAYS_INLINE void add_scaled(T* row, const T& factor, const T* other, std::size_t size) {
  if constexpr (in_strips<T, N>) {
    piece<N>(row) += factor * piece<N>(other);
  } else {
    add_scaled(row, factor, other, size);
  }
}

/// Scales each of `count` rows to sum to 1: `normalise` for rows that may be strips.
template <int N, class T>
EIGEN_ALWAYS_INLINE void normalise_rows(T* rows, std::size_t count, std::size_t size) {
  if constexpr (in_strips<T, N>) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i) piece<N>(rows + i * N) /= row_sum<N>(rows + i * N, N);
  } else {
    for (std::size_t i = 0; i < count; ++i) normalise(rows + i * size, size);
  }
}

/// A 1 with `N` zeros before it and `N` - 1 after: every row of the identity is a part of it.
template <class T, int N>
inline constexpr auto lone_one = [] {
  std::array<T, std::size_t{2} * N> entries{};
  entries[N] = 1;
  return entries;
}();

/// Adds `value` to entry `i` of a row.
template <int N, class T>
EIGEN_ALWAYS_INLINE void add_to_entry(T* row, std::size_t i, const T& value) {
  if constexpr (in_strips<T, N>) {
    piece<N>(row) += value * piece<N>(lone_one<T, N>.data() + N - i);
  } else {
    row[i] += value;
  }
}

}  // namespace ergatic::detail
