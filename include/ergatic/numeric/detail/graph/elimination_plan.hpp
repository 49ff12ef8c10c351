#pragma once

/// @file
/// The symbolic phase of a sparse multifrontal elimination: its order, its fronts and its cost.

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <limits>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Where a sparse elimination will put its numbers, and what it will cost.
///
/// Strongly connected components are eliminated one by one, sources first, so edges between them
/// cause no fill. Within each, the order is approximate minimum degree. Successive vertices with
/// nearly the same neighbours form one dense front (Duff and Reid, "The multifrontal solution of
/// indefinite sparse symmetric linear equations"). Vertices go by their place in `order`.
struct elimination_plan {
  struct front {
    node begin = 0;              ///< Its first pivot.
    node end = 0;                ///< One past its last.
    std::vector<node> border{};  ///< The later vertices that the pivots touch, rising.
    node sibling = no_node;      ///< The next front that hands its border to the same vertex.

    [[nodiscard]] std::size_t pivots() const { return end - begin; }
    [[nodiscard]] std::size_t width() const { return pivots() + border.size(); }
  };

  std::vector<node> order;  ///< The vertices, in order of elimination.
  std::vector<node> place;  ///< The inverse of `order`; `no_node` for the vertex left out.
  std::vector<node> part;   ///< The component at each place.
  std::vector<node> child;  ///< For each place, the first front that hands its border to it.
  std::vector<front> fronts;
  double entries = 0;     ///< The numbers that the factors hold.
  double handed = 0;      ///< The numbers that fronts hand on.
  double operations = 0;  ///< The multiply-adds of the elimination.
};

/// The undirected graph of the edges inside components, with a loop at each vertex.
inline digraph undirected_within(const digraph& graph, const std::vector<node>& component) {
  const auto for_each_entry = [&](const auto& take) {
    for (node i = 0; i < graph.size(); ++i) {
      take(i, i);
      for (const node j : graph.successors(i)) {
        if (component[i] != component[j]) continue;
        take(i, j);
        const auto back = graph.successors(j);
        if (!std::binary_search(back.begin(), back.end(), i)) take(j, i);
      }
    }
  };
  digraph both;
  both.first.assign(graph.first.size(), 0);
  for_each_entry([&](node i, node) { ++both.first[i + 1]; });
  std::partial_sum(both.first.begin(), both.first.end(), both.first.begin());
  both.target.resize(both.edge_count());
  std::vector<node> next = both.first;
  for_each_entry([&](node i, node j) { both.target[next[i]++] = j; });
  return both;
}

/// A template, so that only a program that eliminates compiles Eigen's ordering.
template <std::signed_integral Index>
std::vector<node> minimum_degree_order(const digraph& undirected) {
  Eigen::SparseMatrix<float, Eigen::ColMajor, Index> pattern(undirected.size(), undirected.size());
  pattern.resizeNonZeros(undirected.edge_count());
  std::copy(undirected.first.begin(), undirected.first.end(), pattern.outerIndexPtr());
  std::copy(undirected.target.begin(), undirected.target.end(), pattern.innerIndexPtr());
  std::fill_n(pattern.valuePtr(), undirected.edge_count(), 1.0F);
  typename Eigen::AMDOrdering<Index>::PermutationType found;
  Eigen::AMDOrdering<Index>()(pattern.template selfadjointView<Eigen::Lower>(), found);
  return {found.indices().data(), found.indices().data() + undirected.size()};
}

/// A guess at the multiply-adds of an elimination that errs low, for when ordering the graph would
/// itself take too long: its widest breadth-first level is about the largest front. Vertices with
/// few neighbours do not count, since trees are wide but cause no fill.
inline double least_operations(const digraph& undirected) {
  constexpr std::size_t few_neighbours = 5;  // the vertex itself included
  // The multiply-adds over the cube of the width. A grid takes about ten, but the guess is that
  // high only from so many edges on that ordering them takes seconds.
  constexpr double grid_factor = 10;
  constexpr double cautious_factor = 0.01;
  constexpr node many_edges = 4'000'000;
  std::vector<bool> seen(undirected.size(), false);
  std::vector<node> level;
  std::vector<node> next;
  double widest = 0;
  for (node root = 0; root < undirected.size(); ++root) {
    if (seen[root]) continue;
    seen[root] = true;
    for (level.assign(1, root); !level.empty(); level.swap(next)) {
      next.clear();
      double width = 0;
      for (const node i : level) {
        width += undirected.successors(i).size() > few_neighbours ? 1 : 0;
        for (const node j : undirected.successors(i)) {
          if (!seen[j]) next.push_back(j);
          seen[j] = true;
        }
      }
      widest = std::max(widest, width);
    }
  }
  return widest * widest * widest *
         (undirected.edge_count() > many_edges ? grid_factor : cautious_factor);
}

/// Fills in the fronts of a plan that has its order. False once they cost more than the limits.
inline bool find_fronts(const digraph& undirected, double most_operations, elimination_plan& plan) {
  constexpr double most_entries = 3e8;  // 2.4 GB of doubles
  // A front may hold so many explicit zeros, and one more for so many entries.
  constexpr std::size_t free_zeros = 8;
  constexpr std::size_t entries_per_zero = 8;
  const auto size = static_cast<node>(plan.order.size());
  plan.child.assign(size, no_node);
  std::vector<node> front_of(size, no_node);  // the last front that a place was seen in
  std::vector<node> members;                  // of the open front
  std::vector<node> fresh;
  node begin = 0;
  std::size_t zeros = 0;

  const auto find_fresh = [&](node k) {
    fresh.clear();
    const auto take = [&](node j) {
      if (j >= k && front_of[j] != begin) fresh.push_back(j);
    };
    for (const node j : undirected.successors(plan.order[k])) take(plan.place[j]);
    for (node f = plan.child[k]; f != no_node; f = plan.fronts[f].sibling) {
      for (const node j : plan.fronts[f].border) take(j);
    }
    std::sort(fresh.begin(), fresh.end());
    fresh.erase(std::unique(fresh.begin(), fresh.end()), fresh.end());
  };
  const auto close_front = [&](node end) {
    std::sort(members.begin(), members.end());
    elimination_plan::front done{begin, end, {members.begin() + (end - begin), members.end()}};
    if (!done.border.empty()) {
      done.sibling =
          std::exchange(plan.child[done.border[0]], static_cast<node>(plan.fronts.size()));
    }
    const auto width = static_cast<double>(done.width());
    const auto rest = static_cast<double>(done.border.size());
    plan.entries += width * width - rest * rest;
    plan.handed += rest * rest;
    plan.operations += (width * width * width - rest * rest * rest) / 3;
    plan.fronts.push_back(std::move(done));
    members.clear();
    begin = end;
    zeros = 0;
  };

  for (node k = 0; k < size; ++k) {
    if (k > begin && front_of[k] != begin) close_front(k);
    find_fresh(k);
    zeros += fresh.size() * (k - begin);
    if (zeros > free_zeros + members.size() * (k - begin) / entries_per_zero) {
      close_front(k);
      find_fresh(k);
    }
    for (const node j : fresh) front_of[j] = begin;
    members.insert(members.end(), fresh.begin(), fresh.end());
    if (plan.operations > most_operations || plan.entries > most_entries) return false;
  }
  if (size > 0) close_front(size);
  return plan.operations <= most_operations && plan.entries <= most_entries;
}

/// The plan for every vertex but `left_out`, which may be `no_node`, of a graph with sorted rows.
/// Nothing if it would take more than `most_operations`, or some gigabytes.
template <std::signed_integral Index = int>
std::optional<elimination_plan> plan_elimination(const digraph& graph, node left_out,
                                                 double most_operations) {
  if (graph.edge_count() > std::numeric_limits<Index>::max() / 8) return std::nullopt;
  const graph_components parts = strong_components(graph, all_nodes(graph.size()), left_out);
  const digraph undirected = undirected_within(graph, parts.of);
  if (least_operations(undirected) > most_operations) return std::nullopt;

  elimination_plan plan;
  plan.order.resize(parts.members.size());
  plan.part.resize(parts.members.size());
  std::vector<node> next(parts.count());
  for (node c = 0; c < parts.count(); ++c) next[c] = parts.first.back() - parts.first[c + 1];
  for (const node i : minimum_degree_order<Index>(undirected)) {
    if (i == left_out) continue;
    plan.part[next[parts.of[i]]] = parts.of[i];
    plan.order[next[parts.of[i]]++] = i;
  }
  plan.place = places_in(plan.order, graph.size());
  if (!find_fronts(undirected, most_operations, plan)) return std::nullopt;
  return plan;
}

}  // namespace ergatic::detail
