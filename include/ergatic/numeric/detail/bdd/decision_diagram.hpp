#pragma once

/// @file
/// Ordered binary decision diagrams of monotone functions (Bryant, "Graph-based algorithms for
/// Boolean function manipulation").

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

/// Nodes 0 and 1 are false and true; every other node comes after its two branches. The function's
/// own nodes come first, with its root last, and then those that only `critical` needs.
struct decision_diagram {
  struct branch {
    node variable;
    node low;   ///< Where the variable is false.
    node high;  ///< Where it is true.
  };

  node variables = 0;
  std::vector<branch> nodes{};
  /// For each of the function's own nodes, the node of "high and not low". Its probability is
  /// the difference of the branches' probabilities, which thus needs no subtraction.
  std::vector<node> critical{};

  [[nodiscard]] node root() const { return static_cast<node>(critical.size() - 1); }
};

/// The diagram of "at least `needed` of `count` variables". It has two nodes for each of
/// needed · (count - needed + 1) partial counts.
inline decision_diagram threshold_diagram(node needed, node count) {
  decision_diagram diagram{count, {{count, 0, 0}, {count, 1, 1}}, {0, 0}};
  const std::size_t own = 2 + std::size_t{needed} * (count - needed + 1);
  diagram.nodes.reserve(2 * own + count);
  diagram.nodes.resize(own);
  diagram.critical.resize(own);
  // By how many more are wanted: the nodes of "at least so many" and of "exactly one fewer".
  std::vector<node> at_least(needed + 1, 0);
  std::vector<node> one_short(needed + 1, 0);
  at_least[0] = one_short[1] = 1;
  node next = 2;
  for (node variable = count; variable-- > 0;) {
    const node fewest = needed > variable ? needed - variable : 1;
    for (node wanted = std::min(needed, count - variable); wanted >= fewest; --wanted) {
      diagram.nodes[next] = {variable, at_least[wanted], at_least[wanted - 1]};
      diagram.critical[next] = one_short[wanted];
      at_least[wanted] = next++;
    }
    for (node wanted = std::min(needed, count - variable + 1); wanted >= fewest; --wanted) {
      diagram.nodes.push_back({variable, one_short[wanted], one_short[wanted - 1]});
      one_short[wanted] = static_cast<node>(diagram.nodes.size() - 1);
    }
  }
  return diagram;
}

/// Builds the diagram of any monotone function. Past `budget` steps it stops working and is
/// `exhausted`; its results then mean nothing.
class diagram_builder {
 public:
  diagram_builder(node variables, std::size_t budget) : variables_(variables), budget_(budget) {
    unique_.number({variables, 0, 0});
    unique_.number({variables, 1, 1});
  }

  [[nodiscard]] bool exhausted() const { return results_.size() > budget_; }

  node variable(node index) { return unique_.number({index, 0, 1}); }

  node at_least(std::size_t needed, std::span<const node> inputs) {
    std::vector<node> wanting(needed + 1, 0);
    wanting[0] = 1;
    for (std::size_t i = inputs.size(); i-- > 0 && !exhausted();) {
      const std::size_t fewest = needed > i ? needed - i : 1;
      for (std::size_t wanted = std::min(needed, inputs.size() - i); wanted >= fewest; --wanted) {
        wanting[wanted] = choose(inputs[i], wanting[wanted - 1], wanting[wanted]);
      }
    }
    return wanting[needed];
  }

  decision_diagram finish(node root) {
    decision_diagram diagram{variables_, {{variables_, 0, 0}, {variables_, 1, 1}}, {0, 0}};
    std::vector<node> places{0, 1};
    std::vector<node> critical;
    for (const node own : append({root}, diagram, places)) {
      critical.push_back(choose(unique_[own][1], 0, unique_[own][2]));
    }
    append(critical, diagram, places);
    for (const node one : critical) diagram.critical.push_back(places[one]);
    return diagram;
  }

 private:
  using triple = std::array<node, 3>;

  /// "If `test` then `yes` else `no`".
  node choose(node test, node yes, node no) {
    if (test == 1 || yes == no) return yes;
    if (test == 0 || exhausted()) return no;
    if (yes == 1 && no == 0) return test;
    const node call = calls_.number({test, yes, no});
    if (call < results_.size()) return results_[call];
    results_.push_back(0);
    const node top = std::min({unique_[test][0], unique_[yes][0], unique_[no][0]});
    const auto side = [&](node f, std::size_t i) {
      return unique_[f][0] == top ? unique_[f][i] : f;
    };
    const node low = choose(side(test, 1), side(yes, 1), side(no, 1));
    const node high = choose(side(test, 2), side(yes, 2), side(no, 2));
    return results_[call] = low == high ? low : unique_.number({top, low, high});
  }

  /// Copies what `roots` reach and `diagram` still lacks, and returns those nodes in order.
  std::vector<node> append(const std::vector<node>& roots, decision_diagram& diagram,
                           std::vector<node>& places) const {
    places.resize(unique_.size(), no_node);
    std::vector<bool> reached(unique_.size());
    for (const node root : roots) reached[root] = true;
    for (node i = unique_.size(); i-- > 2;) {
      if (reached[i]) reached[unique_[i][1]] = reached[unique_[i][2]] = true;
    }
    std::vector<node> added;
    for (node i = 2; i < unique_.size(); ++i) {
      if (!reached[i] || places[i] != no_node) continue;
      places[i] = static_cast<node>(diagram.nodes.size());
      diagram.nodes.push_back({unique_[i][0], places[unique_[i][1]], places[unique_[i][2]]});
      added.push_back(i);
    }
    return added;
  }

  node variables_;
  std::size_t budget_;
  state_numbering<triple> unique_;
  state_numbering<triple> calls_;
  std::vector<node> results_;
};

}  // namespace ergatic::detail
