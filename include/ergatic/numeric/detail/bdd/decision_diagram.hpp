#pragma once

/// @file
/// The finished ordered binary decision diagram of a formula.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/diagram_builder.hpp>
#include <ergatic/numeric/detail/bdd/modular_formula.hpp>
#include <ergatic/numeric/detail/bdd/variable_order.hpp>
#include <mutex>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail::bdd {

struct branch {
  node variable;
  node low;   ///< Where the variable is false.
  node high;  ///< Where it is true.
};

/// Nodes 0 and 1 are false and true; every other node comes after its two branches.
struct decision_diagram {
  explicit decision_diagram(node count)
      : variables(count), nodes{{count, 0, 0}, {count, 1, 1}}, levels(std::size_t{count} + 1) {
    std::iota(levels.begin(), levels.end(), 0);
  }

  node variables;
  std::vector<branch> nodes;
  std::vector<node>
      levels;  ///< The place of each variable in the order, and then of the terminals.
  node root = 0;

  [[nodiscard]] node size() const { return static_cast<node>(nodes.size()); }
  [[nodiscard]] node level_of(node i) const { return levels[nodes[i].variable]; }
};

/// The most steps that one order may take, which is about a minute.
inline constexpr std::size_t max_build_steps = 100'000'000;

/// `what` is the thing that would be too large, and `advice` starts with a semicolon.
[[noreturn]] inline void refuse_size(std::string_view what, std::size_t limit,
                                     std::string_view units, std::string_view advice = {}) {
  fail<invalid_model>(what, " needs more than the limit of ", limit, ' ', units, advice);
}

/// The diagram of "at least `needed` of `count` variables": a node for each partial count.
inline decision_diagram threshold_diagram(node needed, node count) {
  if (std::size_t{needed} * (count - needed + 1) > max_nodes)
    refuse_size(message("the decision diagram of ", needed, " out of ", count), max_nodes, "nodes");
  decision_diagram diagram(count);
  std::vector<node> at_least(needed + 1, 0);  // by how many more are wanted
  at_least[0] = 1;
  for (node variable = count; variable-- > 0;) {
    const node fewest = needed > variable ? needed - variable : 1;
    for (node wanted = std::min(needed, count - variable); wanted >= fewest; --wanted) {
      diagram.nodes.push_back({variable, at_least[wanted], at_least[wanted - 1]});
      at_least[wanted] = diagram.size() - 1;
    }
  }
  diagram.root = at_least[needed];
  return diagram;
}

/// What a builder has made, without unused nodes and without negated branches.
inline decision_diagram finished(const diagram_builder& builder) {
  const diagram_algebra& algebra = builder.algebra();
  const std::vector<node>& variables = builder.variables();
  decision_diagram diagram(static_cast<node>(variables.size()));
  for (node level = 0; level < diagram.variables; ++level) diagram.levels[variables[level]] = level;
  const literal end = std::max(builder.root(), always) + 1;
  std::vector<bool> reached(end);
  reached[builder.root()] = true;
  for (literal f = end; f-- > 2;) {
    if (reached[f]) reached[algebra.low_of(f)] = reached[algebra.high_of(f)] = true;
  }
  std::vector<node> places(end);
  places[always] = 1;
  for (literal f = 2; f < end; ++f) {
    if (!reached[f]) continue;
    places[f] = diagram.size();
    diagram.nodes.push_back(
        {variables[algebra.level_of(f)], places[algebra.low_of(f)], places[algebra.high_of(f)]});
  }
  diagram.root = places[builder.root()];
  return diagram;
}

/// Builds under every order in turns, with a budget that grows each round, and keeps the first to
/// finish. An order gets less of the budget for each that leads it. The constants were set on the
/// Aralia trees, which `tests/benchmarks/fault_trees.py` times.
inline decision_diagram raced_diagram(const formula& given) {
  constexpr std::size_t head_start = 30'000;  // steps, within which most formulas are done
  constexpr std::size_t handicap = 3;
  std::vector<diagram_builder> builders;
  builders.reserve(order_rules.size());
  for (const order_rule rule : order_rules) {
    builders.emplace_back(given, variable_order::of(given, rule));
    if (builders.back().advance(head_start)) return finished(builders.back());
  }
  for (std::size_t budget = head_start; budget < max_build_steps;) {
    budget = std::min(budget + budget / 2, max_build_steps);
    std::vector<std::pair<std::size_t, diagram_builder*>> turns;
    for (diagram_builder& one : builders) {
      std::size_t share = budget;
      for (const diagram_builder& other : builders) share /= other.leads(one) ? handicap : 1;
      turns.emplace_back(share, &one);
    }
    std::sort(turns.rbegin(), turns.rend());
    for (const auto& [share, builder] : turns) {
      if (share > builder->algebra().steps && builder->advance(share)) return finished(*builder);
      if (builder->algebra().is_full()) budget = max_build_steps;
    }
  }
  const bool is_full = std::any_of(builders.begin(), builders.end(),
                                   [](const auto& one) { return one.algebra().is_full(); });
  refuse_size(
      message("the decision diagram of a module with ", builders[0].variables().size(), " inputs"),
      is_full ? max_nodes : max_build_steps, is_full ? "nodes" : "steps",
      "; its events are shared too widely, so solve its parts one by one");
}

/// @throws invalid_model, naming the limit that it would pass.
inline decision_diagram diagram_of(const module_formula& given) {
  if (given.is_plain())
    return threshold_diagram(static_cast<node>(given.needed()), given.variables);
  if (given.variables > max_variables)
    refuse_size("the decision diagram of a module with shared events", max_variables, "variables");
  return raced_diagram(given.own);
}

/// More nodes for a diagram, numbered on from its own. For each of its own nodes, one of them is
/// "high and not low". Its probability is the difference of the branches' probabilities in a
/// monotone function, which thus needs no subtraction.
class critical_nodes {
 public:
  /// With `reverse`, they are "low and not high".
  critical_nodes(const decision_diagram& diagram, bool reverse) {
    node_table pairs(1);
    std::vector<node> results(1);
    const auto only_first = [&](const auto& self, node f, node g) -> node {
      if (f == 0 || g == 1 || f == g) return 0;
      if (g == 0) return f;
      const node pair = pairs.find_or_add(0, f, g);
      if (pair < results.size()) return results[pair];
      if (pair >= max_nodes)
        refuse_size("the diagram of when each event is critical", max_nodes, "nodes");
      results.push_back(0);
      const node variable =
          diagram.nodes[diagram.level_of(f) < diagram.level_of(g) ? f : g].variable;
      const auto sides = [&](node i) {
        return diagram.nodes[i].variable == variable ? diagram.nodes[i] : branch{variable, i, i};
      };
      const node low = self(self, sides(f).low, sides(g).low);
      const node high = self(self, sides(f).high, sides(g).high);
      if (low != high) nodes.push_back({variable, low, high});
      return results[pair] =
                 low == high ? low : diagram.size() + static_cast<node>(nodes.size()) - 1;
    };
    for (const branch& one : diagram.nodes) {
      of.push_back(reverse ? only_first(only_first, one.low, one.high)
                           : only_first(only_first, one.high, one.low));
    }
  }

  std::vector<branch> nodes;
  std::vector<node> of;  ///< By the diagram's own nodes.
};

/// A module's diagram, built when it is first needed and then kept.
class lazy_diagram {
 public:
  explicit lazy_diagram(module_formula given) : given_(std::move(given)) {}

  [[nodiscard]] const module_formula& source() const { return given_; }

  [[nodiscard]] const decision_diagram& get() const {
    const std::lock_guard lock(mutex_);
    if (!diagram_) diagram_ = diagram_of(given_);
    return *diagram_;
  }

  [[nodiscard]] const critical_nodes& critical(bool reverse) const {
    const decision_diagram& diagram = get();
    const std::lock_guard lock(mutex_);
    std::optional<critical_nodes>& kept = reverse ? reverse_ : critical_;
    if (!kept) kept.emplace(diagram, reverse);
    return *kept;
  }

 private:
  module_formula given_;
  mutable std::mutex mutex_;
  mutable std::optional<decision_diagram> diagram_;
  mutable std::optional<critical_nodes> critical_;
  mutable std::optional<critical_nodes> reverse_;
};

}  // namespace ergatic::detail::bdd
