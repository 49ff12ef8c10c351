#pragma once

/// @file
/// The matrix of a uniformized chain, in the format that multiplies faster.

#include <Eigen/Core>
#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/linear/diagonal_matrix.hpp>
#include <ergatic/numeric/detail/linear/lane_vector.hpp>
#include <ergatic/numeric/detail/linear/parallel.hpp>
#include <ergatic/numeric/detail/linear/sliced_matrix.hpp>
#include <limits>
#include <optional>
#include <type_traits>
#include <vector>

namespace ergatic::detail {

/// What one product costs, in the multiply-adds of a plain sweep over the rows: for each edge or
/// row of a `sliced_matrix`, and for each piece or slice of a `diagonal_matrix`. They are set by
/// `tests/benchmarks/prism_models.py`.
inline constexpr double sliced_entry_work = 0.5;
inline constexpr double piece_work = 0.7;

/// The cost of one product with the diagonal format; infinite if that cannot be used.
template <class T>
double diagonal_product_work(const digraph& graph) {
  constexpr node least_rows = 256;
  constexpr double pieces_per_slice = 3;  // what its loop and its own entries cost
  if (!vectorised<T> || graph.size() < least_rows || graph.size() > most_diagonal_rows)
    return std::numeric_limits<double>::infinity();
  return piece_work * (pieces_per_edge(graph) * graph.edge_count() +
                       pieces_per_slice * graph.size() / slice_rows);
}

inline double sliced_product_work(const digraph& graph) {
  return sliced_entry_work * (static_cast<double>(graph.edge_count()) + graph.size());
}

/// The forecast cost of one product in the better format.
template <class T>
double product_work(const digraph& graph) {
  return std::min(diagonal_product_work<T>(graph), sliced_product_work(graph));
}

/// The matrix I + (rows - diag(exits)) / rate.
template <class T>
class jump_matrix {
 public:
  /// `lanes` is the mean number of vectors that it will multiply at once.
  jump_matrix(const sparse_rows<T>& rows, const std::vector<T>& exits, const T& rate, int threads,
              double lanes = 1)
      : size_(rows.size()), work_(diagonal_product_work<T>(rows)), team_(threads) {
    const double sliced_work = sliced_product_work(rows);
    const auto diagonals_win = [&] {
      return work_ * lanes < sliced_work * interleaved_cost(lanes);
    };
    if constexpr (vectorised<T>) {
      if (diagonals_win()) {
        diagonal_.emplace(rows, rate);
        if (diagonal_->entry_bytes() > cached_bytes) work_ *= uncached_slowdown;
      }
    }
    if (diagonals_win()) {
      staying_ = lane_vector<T>(size_, 1, false);
      for (node i = 0; i < size_; ++i) staying_(i) = (rate - exits[i]) / rate;
      return;
    }
    diagonal_.reset();
    sliced_.emplace(rows, exits, rate);
    work_ = sliced_work;
  }

  /// Zeros, in at least so many lanes.
  [[nodiscard]] lane_vector<T> make_vector(std::size_t lanes = 1) const {
    return {size_, sliced_ ? sliced_matrix<T>::lanes_for(lanes) : lanes, sliced_.has_value()};
  }

  /// The cost of `apply` to so many lanes.
  [[nodiscard]] double work(std::size_t lanes = 1) const {
    const auto count = static_cast<double>(lanes);
    return work_ * (sliced_ ? interleaved_cost(count) : count);
  }

  /// y = A x, in each lane.
  void apply(const lane_vector<T>& x, lane_vector<T>& y) {
    const std::size_t slices = sliced_ ? sliced_->slices() : diagonal_->slices();
    const std::size_t blocks =
        std::bit_floor(static_cast<std::size_t>(std::clamp(work_ / block_work, 1.0, most_blocks)));
    team_.for_each_block(blocks, work(x.lanes()), [&](std::size_t block) {
      const std::size_t begin = slices * block / blocks;
      const std::size_t end = slices * (block + 1) / blocks;
      if (sliced_) return sliced_->apply(x.data(), y.data(), x.lanes(), begin, end);
      for (std::size_t lane = 0; lane < x.lanes(); ++lane)
        apply_diagonals(x.data(lane), y.data(lane), begin, end);
    });
  }

 private:
  /// Distinct pieces that take more than this come from a slower cache, which costs that factor.
  static constexpr std::size_t cached_bytes = 4'000'000;
  static constexpr double uncached_slowdown = 1.5;
  /// A block must outweigh the cost of giving it to a thread: see
  /// tests/benchmarks/large_chains.cpp.
  static constexpr double block_work = 8192;
  static constexpr double most_blocks = 64;

  /// That of several lanes in a `sliced_matrix`, over that of one.
  static double interleaved_cost(double lanes) {
    constexpr double share = 0.3;
    return std::max(1.0, share * lanes);
  }

  using diagonals = diagonal_matrix<std::conditional_t<vectorised<T>, T, double>>;

  [[gnu::flatten]] void apply_diagonals(const T* x, T* y, std::size_t begin,
                                        std::size_t end) const {
    if constexpr (vectorised<T>) {
      using pack = typename diagonals::pack;
      const diagonals& matrix = *diagonal_;
      const T* const staying = staying_.data();
      for (std::size_t slice = begin; slice < end; ++slice) {
        const std::size_t at = slice * slice_rows;
        Eigen::Map<pack>(y + at) = matrix.product(slice, [&](std::int32_t offset) {
          return x + at + offset;
        }) + Eigen::Map<const pack>(staying + at) * Eigen::Map<const pack>(x + at);
      }
    }
  }

  node size_;
  double work_;
  thread_team team_;
  std::optional<diagonals> diagonal_;
  lane_vector<T> staying_;  // the main diagonal, beside `diagonal_`
  std::optional<sliced_matrix<T>> sliced_;
};

}  // namespace ergatic::detail
