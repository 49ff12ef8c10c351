#pragma once

/// @file
/// Directed graphs and sparse matrices in compressed rows.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/scalar.hpp>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A vertex or an edge position. 32 bits halve the memory traffic of the sparse kernels.
using node = std::uint32_t;
inline constexpr node no_node = std::numeric_limits<node>::max();

/// A directed graph in compressed rows: the edges of `i` are `first[i]` to `first[i + 1]`.
struct digraph {
  std::vector<node> first{0};
  std::vector<node> target;

  [[nodiscard]] node size() const { return static_cast<node>(first.size() - 1); }
  [[nodiscard]] node edge_count() const { return first.back(); }
  [[nodiscard]] std::span<const node> successors(node i) const {
    return {target.data() + first[i], target.data() + first[i + 1]};
  }
};

/// A graph with a weight on each edge. A chain keeps only its off-diagonal rates in one.
template <class T>
struct sparse_rows : digraph {
  std::vector<T> weight;

  /// Adds an edge to the row being written.
  void add(node to, const T& value) {
    target.push_back(to);
    weight.push_back(value);
  }

  void end_row() {
    if (target.size() >= no_node) fail<invalid_model>("a model holds at most 4e9 transitions");
    first.push_back(static_cast<node>(target.size()));
  }

  /// Ends the row with `edges`, which it empties: sorted by target, repeated targets added up from
  /// the least weight on, and the self-loop left out.
  void end_row(std::vector<std::pair<node, T>>& edges) {
    std::sort(edges.data(), edges.data() + edges.size(), [](const auto& a, const auto& b) {
      return a.first != b.first ? a.first < b.first : a.second < b.second;
    });
    for (const auto& [to, value] : edges) {
      if (to == size()) continue;
      if (target.size() > first.back() && target.back() == to) {
        weight.back() += value;
      } else {
        add(to, value);
      }
    }
    edges.clear();
    end_row();
  }

  [[nodiscard]] T row_sum(node i) const {
    T sum(0);
    for (node e = first[i]; e < first[i + 1]; ++e) sum += weight[e];
    return sum;
  }

  [[nodiscard]] std::vector<T> row_sums() const {
    std::vector<T> sums;
    sums.reserve(size());
    for (node i = 0; i < size(); ++i) sums.push_back(row_sum(i));
    return sums;
  }
};

template <class T>
struct weighted_edge {
  node from;
  node to;
  T weight;
};

/// The rows of an edge list in any order. Repeated edges add; self-loops are left out.
template <class T>
sparse_rows<T> compress(node size, const std::vector<weighted_edge<T>>& edges) {
  std::vector<std::size_t> next(std::size_t{size} + 1, 0);
  for (const auto& edge : edges) ++next[edge.from + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<node> order(edges.size());
  for (node e = 0; e < edges.size(); ++e) order[next[edges[e].from]++] = e;

  sparse_rows<T> rows;
  rows.first.reserve(next.size());
  rows.target.reserve(edges.size());
  rows.weight.reserve(edges.size());
  std::vector<std::pair<node, T>> row;
  std::size_t k = 0;
  for (node i = 0; i < size; ++i) {
    for (; k < next[i]; ++k) row.emplace_back(edges[order[k]].to, edges[order[k]].weight);
    rows.end_row(row);
  }
  return rows;
}

/// The rows of `kept`, in that order, with each target j renamed `place[j]`, and then empty rows up
/// to `size`. `no_node` in `kept` gives an empty row too. Edges that fall together add.
template <class T>
sparse_rows<T> renumber(const sparse_rows<T>& rows, std::span<const node> kept,
                        std::span<const node> place, node size) {
  std::size_t edges = 0;
  for (const node i : kept) edges += i == no_node ? 0 : rows.successors(i).size();
  sparse_rows<T> renamed;
  renamed.first.reserve(std::size_t{size} + 1);
  renamed.target.reserve(edges);
  renamed.weight.reserve(edges);
  std::vector<std::pair<node, T>> row;
  for (node k = 0; k < size; ++k) {
    if (k < kept.size() && kept[k] != no_node) {
      for (node e = rows.first[kept[k]]; e < rows.first[kept[k] + 1]; ++e) {
        row.emplace_back(place[rows.target[e]], rows.weight[e]);
      }
    }
    renamed.end_row(row);
  }
  return renamed;
}

/// The edges reversed, without their weights.
inline digraph transpose(const digraph& graph) {
  digraph reversed;
  reversed.first.assign(graph.first.size(), 0);
  for (const node to : graph.target) ++reversed.first[to + 1];
  std::partial_sum(reversed.first.begin(), reversed.first.end(), reversed.first.begin());
  reversed.target.resize(graph.target.size());
  std::vector<node> next(reversed.first);
  for (node i = 0; i < graph.size(); ++i) {
    for (const node to : graph.successors(i)) reversed.target[next[to]++] = i;
  }
  return reversed;
}

/// The same edges, reversed.
template <class T>
sparse_rows<T> transpose(const sparse_rows<T>& rows) {
  sparse_rows<T> reversed{transpose(static_cast<const digraph&>(rows)), {}};
  reversed.weight.resize(rows.weight.size());
  std::vector<node> next(reversed.first);
  for (node i = 0; i < rows.size(); ++i) {
    for (node e = rows.first[i]; e < rows.first[i + 1]; ++e) {
      reversed.weight[next[rows.target[e]]++] = rows.weight[e];
    }
  }
  return reversed;
}

}  // namespace ergatic::detail
