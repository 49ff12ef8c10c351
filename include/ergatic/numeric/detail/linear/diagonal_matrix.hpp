#pragma once

/// @file
/// A sparse matrix as short pieces of its diagonals.
///
/// If states are numbered by the values of their variables, neighbouring rows have their entries at
/// the same distances from the main diagonal. A slice of eight rows is then a few pieces of eight
/// numbers, and each piece takes one vector load and one multiply-add, with no gathering (Saad,
/// "Iterative Methods for Sparse Linear Systems", on the diagonal format). Equal pieces are stored
/// once, so that the matrix stays in the cache.

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <ergatic/numeric/detail/linear/lane_vector.hpp>
#include <limits>
#include <vector>

namespace ergatic::detail {

/// The rows of a slice.
inline constexpr node slice_rows = 8;

/// Offsets have 32 bits.
inline constexpr node most_diagonal_rows = std::numeric_limits<std::int32_t>::max();

/// The scalars that vector instructions take.
template <class T>
concept vectorised = std::same_as<T, double> || std::same_as<T, float>;

/// Calls `take(offset, edges)` for each piece of the slice that begins with the row `begin`, by
/// rising offset from the main diagonal. `edges` has each row's edge on it, or `no_node`.
template <std::invocable<std::int64_t, const std::array<node, slice_rows>&> Take>
void for_each_piece(const digraph& graph, node begin, const Take& take) {
  constexpr std::int64_t ended = std::numeric_limits<std::int64_t>::max();
  std::array<node, slice_rows> next{};
  std::array<node, slice_rows> end{};
  std::array<std::int64_t, slice_rows> offset{};
  const auto look = [&](node r) {
    offset[r] = next[r] < end[r] ? std::int64_t{graph.target[next[r]]} - (begin + r) : ended;
  };
  for (node r = 0; r < slice_rows; ++r) {
    if (begin + r < graph.size()) {
      next[r] = graph.first[begin + r];
      end[r] = graph.first[begin + r + 1];
    }
    look(r);
  }
  for (std::int64_t least = 0;
       (least = *std::min_element(offset.begin(), offset.end())) != ended;) {
    std::array<node, slice_rows> edges{};
    for (node r = 0; r < slice_rows; ++r) {
      edges[r] = offset[r] == least ? next[r]++ : no_node;
      look(r);
    }
    take(least, edges);
  }
}

/// The pieces for each edge, from an eighth to 1, in a sample of the slices.
inline double pieces_per_edge(const digraph& graph) {
  constexpr node samples = 509;  // a prime, which falls in step with no structure
  const node slices = graph.size() / slice_rows;
  double pieces = 0;
  double edges = 0;
  for (node k = 0; k < std::min(samples, slices); ++k) {
    const auto slice = static_cast<node>(std::size_t{k} * slices / std::min(samples, slices));
    const node begin = slice * slice_rows;
    for_each_piece(graph, begin, [&](std::int64_t, const auto&) { ++pieces; });
    edges += graph.first[begin + slice_rows] - graph.first[begin];
  }
  return edges > 0 ? pieces / edges : 1;
}

template <vectorised T>
class diagonal_matrix {
 public:
  using pack = Eigen::Array<T, slice_rows, 1>;

  /// The entries of `rows` over `divisor`.
  template <std::floating_point Given>
  diagonal_matrix(const sparse_rows<Given>& rows, Given divisor) {
    std::vector<node> table(first_slots, no_node);
    first_.reserve(rows.size() / slice_rows + 2);
    for (node begin = 0; begin < rows.size(); begin += slice_rows) {
      for_each_piece(rows, begin, [&](std::int64_t offset, const auto& edges) {
        std::array<T, slice_rows> entries{};
        for (node r = 0; r < slice_rows; ++r)
          entries[r] = edges[r] == no_node ? T(0) : static_cast<T>(rows.weight[edges[r]] / divisor);
        pieces_.push_back({static_cast<std::int32_t>(offset), place_of(entries, table)});
      });
      first_.push_back(static_cast<node>(pieces_.size()));
    }
  }

  [[nodiscard]] std::size_t slices() const { return first_.size() - 1; }
  [[nodiscard]] std::size_t piece_count() const { return pieces_.size(); }
  /// The memory of the distinct pieces.
  [[nodiscard]] std::size_t entry_bytes() const { return entries_.size() * sizeof(T); }

  /// A slice of the product with a vector. `source(offset)` points to the numbers that far from the
  /// slice, which may lie up to a slice beyond either end of the vector, as in a `lane_vector`.
  template <std::invocable<std::int32_t> Source>
  [[nodiscard]] pack product(std::size_t slice, const Source& source) const {
    const T* const entries = entries_.data();
    const auto term = [&](const piece& one) -> pack {
      return Eigen::Map<const pack>(entries + std::size_t{one.place} * slice_rows) *
             Eigen::Map<const pack>(source(one.offset));
    };
    pack sum = pack::Zero();
    for (node k = first_[slice]; k < first_[slice + 1]; ++k) sum += term(pieces_[k]);
    return sum;
  }

 private:
  struct piece {
    std::int32_t offset;
    node place;  ///< Among the distinct pieces.
  };

  static constexpr std::size_t first_slots = 1024;

  static std::size_t slot_of(const T* entries, std::size_t slots) {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    std::array<std::uint64_t, slice_rows * sizeof(T) / 8> words{};
    std::memcpy(words.data(), entries, sizeof(words));
    std::uint64_t hash = 0;
    for (std::size_t k = 0; k < words.size(); ++k)
      hash += (words[k] ^ (words[k] >> 32U)) * (golden_ratio + 0x632be59bd9b4e01aU * k * k);
    return ((hash ^ (hash >> 32U)) * golden_ratio >> 32U) & (slots - 1);
  }

  /// Finds or adds a piece. `table` is open-addressed, and at most half full.
  node place_of(const std::array<T, slice_rows>& entries, std::vector<node>& table) {
    const auto count = static_cast<node>(entries_.size() / slice_rows);
    const auto stored = [&](node place) { return &entries_[std::size_t{place} * slice_rows]; };
    const auto slot_for = [&](const T* wanted) -> node& {
      std::size_t at = slot_of(wanted, table.size());
      while (table[at] != no_node && !std::equal(wanted, wanted + slice_rows, stored(table[at])))
        at = (at + 1) & (table.size() - 1);
      return table[at];
    };
    if (2 * std::size_t{count} >= table.size()) {
      table.assign(4 * table.size(), no_node);
      for (node place = 0; place < count; ++place) slot_for(stored(place)) = place;
    }
    node& slot = slot_for(entries.data());
    if (slot == no_node) {
      slot = count;
      entries_.insert(entries_.end(), entries.begin(), entries.end());
    }
    return slot;
  }

  std::vector<node> first_{0};
  std::vector<piece> pieces_;
  aligned_vector<T> entries_;
};

}  // namespace ergatic::detail
