#pragma once

/// @file
/// The communicating classes of a discrete-time chain, and their periods.
///
/// The period of a class is the greatest common divisor of d(i) + 1 - d(j) over its edges from i to
/// j, where d is the depth in a breadth-first search. Only the graph matters, so the result is
/// exact.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/model/dtmc.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {

/// What becomes of a chain that is in a class.
enum class class_kind : std::uint8_t {
  transient,  ///< It leaves for good, sooner or later.
  absorbing,  ///< It stays in the one state.
  regular,    ///< It stays in the class, and its distribution has a limit.
  cyclic,     ///< It stays in the class, and passes through the same subsets in turn.
};

/// The kind's name as it is spelled in code.
constexpr std::string_view to_string(class_kind kind) {
  switch (kind) {
    case class_kind::transient: return "transient";
    case class_kind::absorbing: return "absorbing";
    case class_kind::regular: return "regular";
    case class_kind::cyclic: return "cyclic";
  }
  return "unknown";
}

/// A largest set of states that all reach one another.
struct state_class {
  class_kind kind = class_kind::transient;
  /// The greatest common divisor of the step counts after which a state can recur; 0 if it cannot.
  state_index period = 0;
  /// The states, in rising order.
  std::vector<state_index> states{};
};

/// The classes of a chain, whether or not its start reaches them, in order of their first states.
/// The cost is linear in the number of edges.
template <scalar T>
std::vector<state_class> classify(const dtmc<T>& model) {
  using detail::node;
  const detail::digraph& graph = model.rows();
  const auto components = detail::strong_components(graph, detail::all_nodes(graph.size()));
  std::vector<state_class> classes;
  std::vector<state_index> depth(graph.size(), -1);
  for (node root = 0; root < graph.size(); ++root) {
    if (depth[root] >= 0) continue;
    // The period divides the amount by which each edge falls short of a breadth-first step.
    state_class found{.states = {root}};
    depth[root] = 0;
    for (std::size_t k = 0; k < found.states.size(); ++k) {
      const auto from = static_cast<node>(found.states[k]);
      if (!detail::is_zero(model.stays()[from])) found.period = 1;
      for (const node to : graph.successors(from)) {
        if (components.of[to] != components.of[root]) continue;
        if (depth[to] < 0) {
          depth[to] = depth[from] + 1;
          found.states.push_back(to);
        }
        found.period = std::gcd(found.period, depth[from] + 1 - depth[to]);
      }
    }
    if (components.closed[components.of[root]]) {
      found.kind = found.states.size() == 1 ? class_kind::absorbing
                   : found.period == 1      ? class_kind::regular
                                            : class_kind::cyclic;
    }
    std::sort(found.states.begin(), found.states.end());
    classes.push_back(std::move(found));
  }
  return classes;
}

}  // namespace ergatic
