#pragma once

/// @file
/// Reachability, and strongly connected components (Tarjan, "Depth-first search and linear graph
/// algorithms").

#include <algorithm>
#include <cstdint>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// 0, 1, ..., size - 1.
inline std::vector<node> all_nodes(node size) {
  std::vector<node> nodes(size);
  std::iota(nodes.begin(), nodes.end(), node{0});
  return nodes;
}

/// The place of each of `size` vertices in `order`, or `no_node`.
inline std::vector<node> places_in(std::span<const node> order, node size) {
  std::vector<node> place(size, no_node);
  for (node k = 0; k < order.size(); ++k) place[order[k]] = k;
  return place;
}

/// The vertices whose value is not zero.
template <scalar T>
std::vector<node> support(std::span<const T> values) {
  std::vector<node> found;
  for (node i = 0; i < values.size(); ++i) {
    if (!is_zero(values[i])) found.push_back(i);
  }
  return found;
}

/// The values of these vertices, in their order.
template <scalar T>
std::vector<T> pick(std::span<const T> values, std::span<const node> vertices) {
  std::vector<T> picked;
  picked.reserve(vertices.size());
  for (const node i : vertices) picked.push_back(values[i]);
  return picked;
}

/// The vertices that `roots` reach, in breadth-first order.
inline std::vector<node> reachable_from(const digraph& graph, std::vector<node> roots) {
  std::vector<std::uint8_t> seen(graph.size(), 0);
  for (const node root : roots) seen[root] = 1;
  for (std::size_t k = 0; k < roots.size(); ++k) {
    for (const node next : graph.successors(roots[k])) {
      if (seen[next] == 0) {
        seen[next] = 1;
        roots.push_back(next);
      }
    }
  }
  return roots;
}

/// Strongly connected components, numbered so that every edge leads to the same or a lower one.
struct graph_components {
  std::vector<node> of;        ///< Each vertex's component, or `no_node` if it is not reached.
  std::vector<node> members;   ///< The vertices, component by component.
  std::vector<node> first{0};  ///< Where each component starts in `members`.
  std::vector<bool> closed;    ///< Whether no edge leaves the component.

  [[nodiscard]] node count() const { return static_cast<node>(closed.size()); }
  [[nodiscard]] std::span<const node> vertices(node component) const {
    return {members.data() + first[component], members.data() + first[component + 1]};
  }
};

/// Whether a few passes over the rows, up and down, show that all vertices reach one another. They
/// read memory in order, and so take a fraction of the time of a search. False proves nothing.
inline bool is_plainly_connected(const digraph& graph) {
  constexpr int most_passes = 24;
  constexpr int first_passes = 5;  // in which one part in `least_part` must be done
  constexpr node least_part = 10;
  enum mark : std::uint8_t { unseen, seen, done };
  const node size = graph.size();
  if (std::adjacent_find(graph.first.begin(), graph.first.end()) != graph.first.end()) return false;
  std::vector<mark> marks;
  const auto spreads_to_all = [&](const auto& settle) {
    marks.assign(size, unseen);
    marks[0] = seen;
    node left = size;
    for (int pass = 0; pass < most_passes && left > 0; ++pass) {
      const node before = left;
      for (node k = 0; k < size; ++k) {
        const node i = pass % 2 == 0 ? k : size - 1 - k;
        if (marks[i] == done || !settle(i)) continue;
        marks[i] = done;
        --left;
      }
      if (left == before || (pass == first_passes && left > size - size / least_part)) break;
    }
    return left == 0;
  };
  const auto leads_to_first = [&](node i) {
    const std::span<const node> next = graph.successors(i);
    return i == 0 ||
           std::any_of(next.begin(), next.end(), [&](node j) { return marks[j] == done; });
  };
  const auto follows_from_first = [&](node i) {
    if (marks[i] == unseen) return false;
    for (const node j : graph.successors(i)) marks[j] = std::max(marks[j], seen);
    return true;
  };
  return spreads_to_all(follows_from_first) && spreads_to_all(leads_to_first);
}

/// The components that `roots` reach, by Tarjan's search with its own stack: a chain of millions
/// of states would overflow the call stack. The search never enters `left_out`.
inline graph_components strong_components(const digraph& graph, std::span<const node> roots,
                                          node left_out = no_node) {
  struct frame {
    node vertex;
    node next_edge;
    node number;
    bool leaves;  // an edge of the search tree below here ends in a finished component
  };
  constexpr node large_graph = 20'000;  // vertices, from which a search misses the cache
  if (graph.size() >= large_graph && left_out == no_node && !roots.empty() &&
      is_plainly_connected(graph))
    return {std::vector<node>(graph.size(), 0), all_nodes(graph.size()), {0, graph.size()}, {true}};
  graph_components found;
  found.of.assign(graph.size(), no_node);
  std::vector<node> low(graph.size(), 0);  // 0 until visited, no_node once in a component
  std::vector<node> open;
  std::vector<frame> path;
  node visited = 0;
  if (left_out != no_node) low[left_out] = no_node;

  const auto enter = [&](node vertex) {
    low[vertex] = ++visited;
    open.push_back(vertex);
    path.push_back({vertex, graph.first[vertex], visited, false});
  };
  const auto finish_component = [&](const frame& root) {
    for (node member = no_node; member != root.vertex; open.pop_back()) {
      member = open.back();
      found.of[member] = found.count();
      found.members.push_back(member);
      low[member] = no_node;
    }
    found.first.push_back(static_cast<node>(found.members.size()));
    found.closed.push_back(!root.leaves);
  };

  for (const node root : roots) {
    if (low[root] == 0) enter(root);
    while (!path.empty()) {
      frame& top = path.back();
      const node end = graph.first[top.vertex + 1];
      for (; top.next_edge < end && low[graph.target[top.next_edge]] != 0; ++top.next_edge) {
        const node reached = low[graph.target[top.next_edge]];
        top.leaves = top.leaves || reached == no_node;
        low[top.vertex] = std::min(low[top.vertex], reached);
      }
      if (top.next_edge < end) {
        enter(graph.target[top.next_edge]);
        continue;
      }
      const frame done = top;
      path.pop_back();
      if (low[done.vertex] == done.number) {
        finish_component(done);
      } else if (done.leaves) {
        path.back().leaves = true;
      }
    }
  }
  return found;
}

}  // namespace ergatic::detail
