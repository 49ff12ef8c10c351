#pragma once

/// @file
/// Splits a fault tree into a static formula and dynamic modules, which are events of that formula
/// (Gulati and Dugan, "A modular approach for analyzing static and dynamic fault trees").
///
/// A dynamic region is a dynamic gate with all that bears on it. Where the static gates above read
/// only one output of a region, the region is a module. Otherwise the module is the smallest part
/// of the static formula that holds all its outputs. A dependency on an event outside any region
/// is static: the event holds while it has failed or its trigger has.

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cstddef>
#include <ergatic/fault_trees/detail/tree_logic.hpp>
#include <ergatic/numeric/detail/bdd/modular_formula.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

namespace ergatic::detail::trees {

/// An event of the static formula: a basic event, or the failure of a dynamic module.
struct formula_event {
  node event = no_node;
  tree_logic dynamic{};  ///< Its top has the module's name.
};

/// A formula that holds while the top event does. Its variables are places in `events`.
struct modular_tree {
  bdd::formula failure{};
  std::vector<formula_event> events{};
};

class tree_splitter {
 public:
  static modular_tree split(const tree_logic& logic) {
    tree_splitter splitter(logic);
    splitter.find_regions();
    bdd::formula whole = splitter.static_formula();
    if (std::find(splitter.in_region_.begin(), splitter.in_region_.end(), true) !=
        splitter.in_region_.end()) {
      const bdd::modular_formula modules(std::move(whole), splitter.ties_);
      splitter.mark_dynamic(modules, modules.root());
      whole = {modules.graph(), modules.root()};
    }
    return splitter.with_events(whole);
  }

 private:
  explicit tree_splitter(const tree_logic& logic)
      : logic_(&logic), links_(logic.size()), in_region_(logic.size()) {
    for (node i = 0; i < logic.size(); ++i) {
      if (logic[i].kind == element_kind::link) links_[logic[i].target].push_back(i);
    }
    for (node i = 0; i < logic.size(); ++i) {
      causes_.target.insert(causes_.target.end(), logic[i].inputs.begin(), logic[i].inputs.end());
      causes_.target.insert(causes_.target.end(), links_[i].begin(), links_[i].end());
      causes_.first.push_back(static_cast<node>(causes_.target.size()));
    }
  }

  /// Dependencies that run in a circle have no static formula, so they start a region too.
  void find_regions() {
    const node size = logic_->size();
    const graph_components circles = strong_components(causes_, all_nodes(size));
    std::vector<node> seeds;
    for (node i = 0; i < size; ++i) {
      const element& one = (*logic_)[i];
      if (one.is_dynamic() || (one.target != no_node && circles.of[i] == circles.of[one.target]))
        seeds.push_back(i);
    }
    boost::disjoint_sets_with_storage<> sets(size);
    for (const node i : reachable_from(causes_, std::move(seeds))) {
      in_region_[i] = true;
      for (const node cause : causes_.successors(i)) sets.union_set(i, cause);
    }
    for (node i = 0; i < size; ++i) ties_.push_back(static_cast<node>(sets.find_set(i)));
  }

  /// Its variables are elements: events, and the outputs of regions.
  [[nodiscard]] bdd::formula static_formula() const {
    bdd::formula made;
    std::vector<bdd::literal> known(logic_->size(), no_node);
    std::vector<node> open{logic_->top};  // a stack, as dependencies may form a long chain
    while (!open.empty()) {
      const node i = open.back();
      std::vector<bdd::literal> causes;
      for (const node cause : in_region_[i] ? std::span<const node>() : causes_.successors(i)) {
        causes.push_back(known[cause]);
        if (known[cause] == no_node) open.push_back(cause);
      }
      if (open.back() != i) continue;
      known[i] = literal_for(i, std::move(causes), made.graph);
      open.pop_back();
    }
    made.root = made.graph.join(bdd::connective::any, {known[logic_->top]});
    return made;
  }

  bdd::literal literal_for(node i, std::vector<bdd::literal> causes,
                           bdd::boolean_graph& graph) const {
    using bdd::connective;
    const element& one = (*logic_)[i];
    if (in_region_[i] || (one.kind == element_kind::event && causes.empty()))
      return graph.variable(i, one.copies);
    switch (one.kind) {
      case element_kind::event: {
        const bdd::literal own = graph.variable(i);
        const bool is_coin = (*logic_)[links_[i].front()].event != no_node;
        causes.push_back(own);
        return graph.join(is_coin ? connective::all : connective::any, std::move(causes));
      }
      case element_kind::negation: return bdd::negated(causes.front());
      case element_kind::parity: {
        bdd::literal odd = bdd::never;
        for (const bdd::literal x : causes) {
          odd = graph.join(connective::any, {graph.join(connective::all, {odd, bdd::negated(x)}),
                                             graph.join(connective::all, {bdd::negated(odd), x})});
        }
        return odd;
      }
      default: return graph.at_least(one.needed, std::move(causes));
    }
  }

  /// Marks the modules that read several outputs of one region.
  void mark_dynamic(const bdd::modular_formula& modules, bdd::literal top) {
    const std::vector<node> inputs = modules.module_at(top).inputs;
    std::unordered_set<node> regions;
    for (const node i : inputs) {
      const node variable = modules.graph()[i].variable;
      if (variable == no_node || regions.insert(ties_[variable]).second) continue;
      joint_.insert(bdd::vertex_of(top));
      return;
    }
    for (const node i : inputs) {
      if (modules.graph()[i].is_gate()) mark_dynamic(modules, bdd::literal_of(i));
    }
  }

  [[nodiscard]] modular_tree with_events(const bdd::formula& whole) const {
    std::vector<bool> reached(whole.graph.size());
    reached[bdd::vertex_of(whole.root)] = true;
    for (node i = whole.graph.size(); i-- > 1;) {
      if (!reached[i] || joint_.contains(i)) continue;
      for (const bdd::literal x : whole.graph[i].inputs) reached[bdd::vertex_of(x)] = true;
    }
    modular_tree made;
    std::vector<bdd::literal> images(whole.graph.size(), bdd::never);
    const auto image = [&](bdd::literal x) { return images[bdd::vertex_of(x)] ^ (x & 1U); };
    for (node i = 1; i < whole.graph.size(); ++i) {
      if (!reached[i]) continue;
      const bdd::vertex& one = whole.graph[i];
      if (one.is_gate() && !joint_.contains(i)) {
        std::vector<bdd::literal> inputs = one.inputs;
        for (bdd::literal& x : inputs) x = image(x);
        images[i] = made.failure.graph.like(one, std::move(inputs));
        continue;
      }
      images[i] = made.failure.graph.variable(static_cast<node>(made.events.size()), one.copies);
      if (one.is_gate() || in_region_[one.variable]) {
        made.events.push_back({.dynamic = module_under(whole.graph, i)});
      } else {
        made.events.push_back({(*logic_)[one.variable].event});
      }
    }
    made.failure.root = image(whole.root);
    return made;
  }

  /// The elements behind a vertex of the static formula, with the gates of that formula above them.
  [[nodiscard]] tree_logic module_under(const bdd::boolean_graph& graph, node top) const {
    const std::vector<node> uses = graph.uses_under(bdd::literal_of(top));
    std::unordered_set<node> regions;
    std::vector<node> outputs;
    for (node i = 1; i <= top; ++i) {
      if (uses[i] == 0 || graph[i].is_gate()) continue;
      regions.insert(ties_[graph[i].variable]);
      if (in_region_[graph[i].variable]) outputs.push_back(graph[i].variable);
    }
    tree_logic made;
    std::vector<node> places(logic_->size(), no_node);
    for (node i = 0; i < logic_->size(); ++i) {
      if (!regions.contains(ties_[i])) continue;
      places[i] = made.size();
      element& copy = made.elements.emplace_back((*logic_)[i]);
      for (node& input : copy.inputs) input = places[input];
      if (copy.target != no_node) copy.target = places[copy.target];
    }
    const std::string name = name_for(outputs);
    std::vector<node> images(top + 1);
    for (node i = 1; i <= top; ++i) {
      if (uses[i] == 0) continue;
      images[i] = graph[i].is_gate() ? made.size() : places[graph[i].variable];
      if (!graph[i].is_gate()) continue;
      element gate{name, element_kind::threshold, {}, graph[i].needed};
      for (const bdd::literal x : graph[i].inputs) {
        if (bdd::is_negated(x)) {
          fail<invalid_model>("the dynamic gates behind ", name,
                              " depend on one another, so no not or xor gate may lie among the ",
                              "gates that join them");
        }
        gate.inputs.push_back(images[bdd::vertex_of(x)]);
      }
      made.elements.push_back(std::move(gate));
    }
    made.top = images[top];
    return made;
  }

  /// Such as "{PumpA PumpB}".
  [[nodiscard]] std::string name_for(std::vector<node> outputs) const {
    constexpr std::size_t most_named = 4;
    std::sort(outputs.begin(), outputs.end());
    std::string name;
    for (std::size_t k = 0; k < std::min(outputs.size(), most_named); ++k)
      name += (k == 0 ? '{' : ' ') + (*logic_)[outputs[k]].name;
    return name + (outputs.size() > most_named ? " ...}" : "}");
  }

  const tree_logic* logic_;
  std::vector<std::vector<node>> links_;  ///< Those that fail each event.
  digraph causes_;                        ///< From each element to its inputs and its links.
  std::vector<bool> in_region_;
  std::vector<node> ties_;  ///< The same for the elements of one region.
  std::unordered_set<node> joint_;
};

/// The block diagram that is down while a formula holds. `names` are those of its variables, and
/// `prefix` starts none of them.
inline std::pair<ergatic::block, std::vector<named_block>> blocks_of(
    const bdd::formula& failure, const std::vector<std::string>& names, const std::string& prefix) {
  const bdd::boolean_graph& graph = failure.graph;
  const auto block_for = [&](bdd::literal x) {
    const bdd::vertex& one = graph.at(x);
    ergatic::block plain = one.is_gate() ? message(prefix, bdd::vertex_of(x))
                                         : names[one.variable == no_node ? 0 : one.variable];
    // The constant: any event or its negation works.
    if (bdd::vertex_of(x) == 0) plain = parallel({plain, {block_kind::negation, 0, {plain}}});
    return bdd::is_negated(x) ? ergatic::block(block_kind::negation, 0, {plain}) : plain;
  };
  std::vector<named_block> blocks;
  for (node i = 1; i < graph.size(); ++i) {
    if (!graph[i].is_gate()) continue;
    std::vector<ergatic::block> inputs;
    for (const bdd::literal x : graph[i].inputs) inputs.push_back(block_for(x));
    const std::size_t working = graph.width_of(graph[i].inputs) - graph[i].needed + 1;
    blocks.push_back({message(prefix, i), at_least(static_cast<int>(working), std::move(inputs))});
  }
  return {block_for(failure.root), std::move(blocks)};
}

}  // namespace ergatic::detail::trees
