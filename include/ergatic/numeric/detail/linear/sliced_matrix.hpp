#pragma once

/// @file
/// The jump matrix of uniformization in the sliced ELLPACK format.

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <numeric>
#include <vector>

namespace ergatic::detail {

/// A sparse matrix laid out for repeated products: rows of like length lie interleaved in slices of
/// four, so that the inner loop has four independent sums and a predictable end (Kreutzer and
/// others, "A unified sparse matrix data format for efficient general sparse matrix-vector
/// multiplication on modern processors with wide SIMD units").
///
/// It multiplies several vectors at once. They are interleaved too: a state's `lanes` numbers fill
/// one vector register.
template <class T>
class sliced_matrix {
 public:
  /// The matrix I + (rows - diag(exits)) / rate.
  sliced_matrix(const sparse_rows<T>& rows, const std::vector<T>& exits, const T& rate)
      : row_((rows.size() + height - 1) / height * height) {
    const auto length = [&](node i) { return i < rows.size() ? rows.successors(i).size() : 0; };
    sort_within_windows(length);
    first_.push_back(0);
    for (std::size_t at = 0; at < row_.size(); at += height) {
      std::size_t longest = 0;
      for (std::size_t r = 0; r < height; ++r) longest = std::max(longest, length(row_[at + r]));
      first_.push_back(first_.back() + height * (longest + 1));
    }
    column_.resize(first_.back());
    entry_.resize(first_.back(), T(0));
    for (std::size_t at = 0; at < row_.size(); ++at) {
      const node i = row_[at];
      const std::size_t end = first_[at / height + 1];
      std::size_t k = first_[at / height] + at % height;
      for (std::size_t e = 0; e < length(i); ++e, k += height) {
        column_[k] = rows.target[rows.first[i] + e];
        entry_[k] = rows.weight[rows.first[i] + e] / rate;
      }
      if (i < rows.size()) entry_[k] = (rate - exits[i]) / rate;
      for (; k < end; k += height) column_[k] = i;
    }
  }

  [[nodiscard]] std::size_t slices() const { return row_.size() / height; }

  /// The number of lanes that holds this many vectors.
  static constexpr std::size_t lanes_for(std::size_t vectors) {
    return vectors <= 2 ? vectors : (vectors + 1) / 2 * 2;
  }

  /// Some slices of y = A x, in each of up to six lanes.
  void apply(const T* x, T* y, std::size_t lanes, std::size_t begin, std::size_t end) const {
    if constexpr (std::same_as<T, double> || std::same_as<T, float>) {
      if (lanes == 1) return apply_to_one(x, y, begin, end);
      if (lanes == 2) return apply_to_many<2>(x, y, begin, end);
      if (lanes == 4) return apply_to_many<4>(x, y, begin, end);
    }
    apply_to_any(x, y, lanes, begin, end);
  }

 private:
  static constexpr std::size_t height = 4;  // the rows of a slice

  /// A counting sort by length, in windows small enough to keep neighbours together in the cache.
  template <std::invocable<node> Length>
  void sort_within_windows(const Length& length) {
    constexpr std::size_t window = 256;
    constexpr std::size_t classes = 64;
    const auto class_of = [&](node i) { return std::min(length(i), classes - 1); };
    for (node begin = 0; begin < row_.size(); begin += window) {
      const auto end = static_cast<node>(std::min(row_.size(), begin + window));
      std::array<node, classes + 1> next{begin};
      for (node i = begin; i < end; ++i) ++next[class_of(i) + 1];
      std::partial_sum(next.begin(), next.end(), next.begin());
      for (node i = begin; i < end; ++i) row_[next[class_of(i)]++] = i;
    }
  }

  [[gnu::flatten]] void apply_to_one(const T* x, T* y, std::size_t begin, std::size_t end) const {
    using pack = Eigen::Array<T, height, 1>;
    for (std::size_t slice = begin; slice < end; ++slice) {
      pack sums = pack::Zero();
      for (std::size_t k = first_[slice]; k < first_[slice + 1]; k += height) {
        const node* j = &column_[k];
        sums += Eigen::Map<const pack>(&entry_[k]) * pack(x[j[0]], x[j[1]], x[j[2]], x[j[3]]);
      }
#pragma GCC unroll 4
      for (std::size_t r = 0; r < height; ++r) y[row_[slice * height + r]] = sums.data()[r];
    }
  }

  template <int Lanes>
  [[gnu::flatten]] void apply_to_many(const T* x, T* y, std::size_t begin, std::size_t end) const {
    using pack = Eigen::Array<T, Lanes, 1>;
    const node* const column = column_.data();
    const T* const entry = entry_.data();
    for (std::size_t slice = begin; slice < end; ++slice) {
      std::array<pack, height> sums{pack::Zero(), pack::Zero(), pack::Zero(), pack::Zero()};
      for (std::size_t k = first_[slice]; k < first_[slice + 1]; k += height) {
#pragma GCC unroll 4
        for (std::size_t r = 0; r < height; ++r) {
          sums[r] += entry[k + r] * Eigen::Map<const pack>(x + std::size_t{column[k + r]} * Lanes);
        }
      }
#pragma GCC unroll 4
      for (std::size_t r = 0; r < height; ++r) {
        Eigen::Map<pack>(y + std::size_t{row_[slice * height + r]} * Lanes) = sums[r];
      }
    }
  }

  void apply_to_any(const T* x, T* y, std::size_t lanes, std::size_t begin, std::size_t end) const {
    for (std::size_t at = begin * height; at < end * height; ++at) {
      T* sums = y + row_[at] * lanes;
      std::fill_n(sums, lanes, T(0));
      for (std::size_t k = first_[at / height] + at % height; k < first_[at / height + 1];
           k += height) {
        for (std::size_t lane = 0; lane < lanes; ++lane) {
          sums[lane] += entry_[k] * x[column_[k] * lanes + lane];
        }
      }
    }
  }

  std::vector<node> row_;
  std::vector<std::size_t> first_;
  std::vector<node> column_;
  std::vector<T> entry_;
};

}  // namespace ergatic::detail
