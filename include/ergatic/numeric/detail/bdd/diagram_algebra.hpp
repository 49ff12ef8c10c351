#pragma once

/// @file
/// Conjunction and disjunction of ordered binary decision diagrams, by Shannon's decomposition
///
///     f ∧ g = x (f₁ ∧ g₁) ∨ ¬x (f₀ ∧ g₀)
///
/// where x is the first variable of either, and f₁ and f₀ are f with x true and false (Bryant,
/// "Graph-based algorithms for Boolean function manipulation"). A function is a literal of a node,
/// so that it shares all its nodes with its negation. No low branch is negated.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/boolean_graph.hpp>
#include <ergatic/numeric/detail/bdd/node_table.hpp>
#include <utility>

namespace ergatic::detail::bdd {

/// What an operation gives if it ran out of steps or of nodes. It is its own negation.
inline constexpr literal unfinished = no_node;

class diagram_algebra {
 public:
  node_table table{1};
  std::size_t steps = 0;      ///< The decompositions so far.
  std::size_t max_steps = 0;  ///< Past these, operations are `unfinished`.

  [[nodiscard]] bool is_full() const { return table.size() >= max_nodes; }
  [[nodiscard]] node level_of(literal f) const { return table[vertex_of(f)].level; }
  [[nodiscard]] literal low_of(literal f) const { return table[vertex_of(f)].low ^ (f & 1U); }
  [[nodiscard]] literal high_of(literal f) const { return table[vertex_of(f)].high ^ (f & 1U); }

  /// "If the variable at `level` then `high` else `low`"; both lie below that level.
  literal choice(node level, literal low, literal high) {
    if (low == high) return low;
    const node sign = low & 1U;
    return literal_of(table.find_or_add(level, low ^ sign, high ^ sign)) ^ sign;
  }

  literal both(literal f, literal g) {
    return f == unfinished || g == unfinished ? unfinished : conjoin(f, g);
  }

  literal either(literal f, literal g) {
    if (f == unfinished || g == unfinished) return unfinished;
    const literal neither = conjoin(negated(f), negated(g));
    return negated_if(neither != unfinished, neither);
  }

 private:
  literal conjoin(literal f, literal g) {
    if (f > g) std::swap(f, g);
    if (f == always || f == g) return g;
    if (f == never || f == negated(g)) return never;
    if (const literal known = table.recall(f, g); known != no_node) return known;
    if (++steps > max_steps || is_full()) return unfinished;
    const node_table::entry a = table[vertex_of(f)];
    const node_table::entry b = table[vertex_of(g)];
    const node level = std::min(a.level, b.level);
    const literal low =
        conjoin(a.level == level ? a.low ^ (f & 1U) : f, b.level == level ? b.low ^ (g & 1U) : g);
    if (low == unfinished) return unfinished;
    const literal high =
        conjoin(a.level == level ? a.high ^ (f & 1U) : f, b.level == level ? b.high ^ (g & 1U) : g);
    if (high == unfinished) return unfinished;
    return table.remember(f, g, choice(level, low, high));
  }
};

}  // namespace ergatic::detail::bdd
