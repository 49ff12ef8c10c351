#pragma once

/// @file
/// Square matrices in vector registers, for the exponential of a fixed-size chain.

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/numeric/detail/linear/dense_product.hpp>

namespace ergatic::detail {

/// A row-major matrix of a few rows, as a value that stays in vector registers.
template <class T, int N>
class small_square {
 public:
  EIGEN_ALWAYS_INLINE explicit small_square(const T* entries) {
    copy_entries<N>(entries, entries_.data(), count);
  }

  [[nodiscard]] EIGEN_ALWAYS_INLINE T largest_row_sum() const {
    T largest = row_sum<N>(row(0), N);
#pragma GCC unroll 8
    for (std::size_t i = 1; i < N; ++i) largest = std::max(largest, row_sum<N>(row(i), N));
    return largest;
  }

  /// Adds to the diagonal what brings each row's sum to `total`.
  EIGEN_ALWAYS_INLINE void fill_up_to(T total) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < N; ++i) add_to_entry<N>(row(i), i, total - row_sum<N>(row(i), N));
  }

  EIGEN_ALWAYS_INLINE void add_to_diagonal(T value) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < N; ++i) add_to_entry<N>(row(i), i, value);
  }

  EIGEN_ALWAYS_INLINE void add(T factor, const small_square& other) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < N; ++i) add_scaled<N>(row(i), factor, other.row(i), N);
  }

  EIGEN_ALWAYS_INLINE void normalise() { normalise_rows<N>(row(0), N, N); }

  /// to = from * this.
  EIGEN_ALWAYS_INLINE void advance(const T* from, T* to) const {
    multiply<N>(from, row(0), to, 1, N);
  }

  EIGEN_ALWAYS_INLINE small_square operator*(T factor) const {
    small_square scaled;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < N; ++i) piece<N>(scaled.row(i)) = piece<N>(row(i)) * factor;
    return scaled;
  }

  EIGEN_ALWAYS_INLINE small_square operator*(const small_square& right) const {
    small_square product;
    multiply<N>(row(0), right.row(0), product.row(0), N, N);
    return product;
  }

 private:
  static constexpr std::size_t count = std::size_t{N} * N;

  small_square() = default;
  [[nodiscard]] T* row(std::size_t i) { return &entries_[i * N]; }
  [[nodiscard]] const T* row(std::size_t i) const { return &entries_[i * N]; }

  std::array<T, count> entries_;
};

#if defined(EIGEN_VECTORIZE_AVX512) && defined(__has_builtin)
#if __has_builtin(__builtin_shufflevector)

/// With AVX-512, two rows of four doubles share a register, which halves the instructions.
template <>
class small_square<double, 4> {
 public:
  EIGEN_ALWAYS_INLINE explicit small_square(const double* entries)
      : top_(_mm512_loadu_pd(entries)), bottom_(_mm512_loadu_pd(entries + 8)) {}

  [[nodiscard]] EIGEN_ALWAYS_INLINE double largest_row_sum() const {
    const pair both = larger(sums(top_), sums(bottom_));
    return larger(both, swapped(both))[0];
  }

  EIGEN_ALWAYS_INLINE void fill_up_to(double total) {
    top_ += (total - sums(top_)) * top_ones;
    bottom_ += (total - sums(bottom_)) * bottom_ones;
  }

  EIGEN_ALWAYS_INLINE void add_to_diagonal(double value) {
    top_ += value * top_ones;
    bottom_ += value * bottom_ones;
  }

  EIGEN_ALWAYS_INLINE void add(double factor, const small_square& other) {
    top_ += factor * other.top_;
    bottom_ += factor * other.bottom_;
  }

  EIGEN_ALWAYS_INLINE void normalise() {
    top_ /= sums(top_);
    bottom_ /= sums(bottom_);
  }

  EIGEN_ALWAYS_INLINE void advance(const double* from, double* to) const {
    const __m256d row = _mm256_loadu_pd(from);
    const pair twice = __builtin_shufflevector(row, row, 0, 1, 2, 3, 0, 1, 2, 3);
    const pair halves = spread<0, 1>(twice) * top_ + spread<2, 3>(twice) * bottom_;
    const pair sum = halves + swapped(halves);
    _mm256_storeu_pd(to, __builtin_shufflevector(sum, sum, 0, 1, 2, 3));
  }

  EIGEN_ALWAYS_INLINE small_square operator*(double factor) const {
    return {top_ * factor, bottom_ * factor};
  }

  EIGEN_ALWAYS_INLINE small_square operator*(const small_square& right) const {
    return {right.after(top_), right.after(bottom_)};
  }

 private:
  using pair = __m512d;  // of rows
  static constexpr pair top_ones{1, 0, 0, 0, 0, 1, 0, 0};
  static constexpr pair bottom_ones{0, 0, 1, 0, 0, 0, 0, 1};

  small_square(pair top, pair bottom) : top_(top), bottom_(bottom) {}

  /// Entry `I` all along the first row, and entry `J` all along the second.
  template <int I, int J>
  EIGEN_ALWAYS_INLINE static pair spread(pair x) {
    return __builtin_shufflevector(x, x, I, I, I, I, J + 4, J + 4, J + 4, J + 4);
  }

  EIGEN_ALWAYS_INLINE static pair swapped(pair x) {
    return __builtin_shufflevector(x, x, 4, 5, 6, 7, 0, 1, 2, 3);
  }

  EIGEN_ALWAYS_INLINE static pair larger(pair x, pair y) { return x > y ? x : y; }

  /// Each row's sum, all along the row.
  EIGEN_ALWAYS_INLINE static pair sums(pair x) {
    x += __builtin_shufflevector(x, x, 1, 0, 3, 2, 5, 4, 7, 6);
    return x + __builtin_shufflevector(x, x, 2, 3, 0, 1, 6, 7, 4, 5);
  }

  /// rows * this.
  [[nodiscard]] EIGEN_ALWAYS_INLINE pair after(pair rows) const {
    return (spread<0, 1>(rows) * top_ + spread<1, 0>(rows) * swapped(top_)) +
           (spread<2, 3>(rows) * bottom_ + spread<3, 2>(rows) * swapped(bottom_));
  }

  pair top_;
  pair bottom_;
};

#endif
#endif

}  // namespace ergatic::detail
