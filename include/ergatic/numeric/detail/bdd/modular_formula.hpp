#pragma once

/// @file
/// Splits a formula into modules: gates that share nothing with the rest. One depth-first walk
/// dates each visit, and a gate is a module if all under it is visited only between entering and
/// leaving it (Dutuit and Rauzy, "A linear-time algorithm to find modules of fault trees").

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/simplification.hpp>
#include <numeric>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::bdd {

/// The dates of a depth-first walk. Variables with the same tie count as one.
class visit_dates {
 public:
  /// `ties` holds a number for each variable, the same for those that depend on one another.
  visit_dates(const formula& given, const std::vector<node>& ties)
      : graph_(&given.graph), dates_(given.graph.size()), owners_(given.graph.size()) {
    std::unordered_map<node, node> leaders;
    for (node i = 0; i < graph_->size(); ++i) {
      const node variable = given.graph[i].variable;
      stand_in_.push_back(
          variable == no_node ? i : leaders.try_emplace(ties[variable], i).first->second);
    }
    walk(vertex_of(given.root));
    for (node i = 0; i < graph_->size(); ++i) {
      record& own = dates_[i];
      for (const literal x : given.graph[i].inputs) {
        const record& below = of(x);
        own.earliest = std::min({own.earliest, below.entered, below.earliest});
        own.latest = std::max({own.latest, below.last, below.latest});
        own.negates = own.negates || below.negates || is_negated(x);
      }
    }
  }

  /// Whether a gate shares nothing with the rest, and has no negation under it.
  [[nodiscard]] bool is_module(node gate) const {
    const std::vector<literal>& inputs = (*graph_)[gate].inputs;
    return !inputs.empty() &&
           std::all_of(inputs.begin(), inputs.end(), [&](literal x) { return is_within(x, gate); });
  }

  /// The places of a gate's inputs, in sets that share nothing with each other or with the rest.
  /// The inputs that are in no such set, or have a negation under them, are left out.
  std::vector<std::vector<node>> clusters(node gate) {
    const std::vector<literal>& inputs = (*graph_)[gate].inputs;
    if (std::none_of(inputs.begin(), inputs.end(), [&](literal x) { return is_within(x, gate); }))
      return {};
    leaders_.resize(inputs.size());
    std::iota(leaders_.begin(), leaders_.end(), 0);
    for (node k = 0; k < inputs.size(); ++k) claim(inputs[k], gate, k);
    std::vector<std::vector<node>> sets(inputs.size());
    for (node k = 0; k < inputs.size(); ++k) sets[leader_of(k)].push_back(k);
    std::erase_if(sets, [&](const std::vector<node>& set) {
      return set.empty() || std::any_of(set.begin(), set.end(),
                                        [&](node k) { return !is_within(inputs[k], gate); });
    });
    return sets;
  }

 private:
  struct record {
    node entered = 0;
    node left = 0;
    node last = 0;            ///< The last visit.
    node earliest = no_node;  ///< The first visit to anything under it.
    node latest = 0;          ///< The last one.
    bool negates = false;
  };

  [[nodiscard]] const record& of(literal x) const { return dates_[stand_in_[vertex_of(x)]]; }

  [[nodiscard]] bool is_within(literal x, node gate) const {
    const record& own = of(x);
    return !is_negated(x) && !own.negates &&
           std::min(own.entered, own.earliest) > dates_[gate].entered &&
           std::max(own.last, own.latest) < dates_[gate].left;
  }

  void walk(node i) {
    record& own = dates_[stand_in_[i]];
    if (own.entered == 0) {
      own.entered = ++now_;
      for (const literal x : (*graph_)[i].inputs) walk(vertex_of(x));
      own.left = ++now_;
    }
    own.last = ++now_;
  }

  node leader_of(node k) {
    while (leaders_[k] != k) k = leaders_[k] = leaders_[leaders_[k]];
    return k;
  }

  /// Marks what the input at `place` reaches, and joins it to the inputs that came there before.
  void claim(literal x, node gate, node place) {
    if (of(x).entered < dates_[gate].entered) return;
    std::pair<node, node>& owner = owners_[stand_in_[vertex_of(x)]];
    if (owner.first == gate) {
      const node a = leader_of(owner.second);
      const node b = leader_of(place);
      leaders_[std::max(a, b)] = std::min(a, b);
      return;
    }
    owner = {gate, place};
    for (const literal below : graph_->at(x).inputs) claim(below, gate, place);
  }

  const boolean_graph* graph_;
  std::vector<node> stand_in_;  ///< The vertex whose dates each one shares.
  std::vector<record> dates_;
  std::vector<std::pair<node, node>> owners_;  ///< The gate and the input that last marked each.
  std::vector<node> leaders_;
  node now_ = 0;
};

/// Gives a gate of their own to the inputs that would then make a module.
inline formula clustered(const formula& old, const std::vector<node>& ties) {
  visit_dates dates(old, ties);
  return rewritten(old, [&](boolean_graph& graph, node i, std::vector<literal> inputs) {
    const vertex& gate = old.graph[i];
    if (!gate.is_all_or_any()) return graph.like(gate, std::move(inputs));
    const std::vector<std::vector<node>> clusters = dates.clusters(i);
    std::vector<literal> modules;
    for (const std::vector<node>& places : clusters) {
      std::vector<literal> members;
      members.reserve(places.size());
      for (const node k : places) members.push_back(inputs[k]);
      modules.push_back(graph.join(gate.kind, std::move(members)));
    }
    const literal joined = graph.join(gate.kind, std::move(modules));
    for (const std::vector<node>& places : clusters) {
      for (const node k : places) inputs[k] = joined;
    }
    return graph.like(gate, std::move(inputs));
  });
}

/// One module by itself. Its variables are numbered from 0, each copy counted, and stand for
/// variables and for other modules of the whole.
struct module_formula {
  formula own{};
  std::vector<node> inputs{};  ///< The vertices of the whole, in the order of their variables.
  node variables = 0;
  bool is_monotone = true;

  /// Whether it is a single gate that lists each of its variables once.
  [[nodiscard]] bool is_plain() const {
    const vertex& top = own.graph.at(own.root);
    if (!is_monotone || !top.is_gate()) return is_monotone && variables == 1;
    return own.graph.size() == inputs.size() + 2 && top.inputs.size() == inputs.size();
  }

  /// How many variables a plain one needs.
  [[nodiscard]] std::size_t needed() const {
    return std::max<std::size_t>(own.graph.at(own.root).needed, 1);
  }
};

/// A simplified formula and its modules. All negations stay in the module of the root, so the
/// others are monotone.
class modular_formula {
 public:
  modular_formula(formula given, const std::vector<node>& ties)
      : whole_(clustered(simplified(std::move(given)), ties)) {
    const visit_dates dates(whole_, ties);
    for (node i = 0; i < graph().size(); ++i) is_module_.push_back(dates.is_module(i));
  }

  [[nodiscard]] const boolean_graph& graph() const { return whole_.graph; }
  [[nodiscard]] literal root() const { return whole_.root; }

  /// The formula of the root, or of a gate that is an input of another module.
  [[nodiscard]] module_formula module_at(literal top) const {
    module_formula made;
    std::unordered_map<node, literal> images{{0, never}};
    made.own.root = copy(top, vertex_of(top), made, images);
    made.is_monotone = made.is_monotone || made.variables == 0;
    return made;
  }

 private:
  literal copy(literal x, node top, module_formula& made,
               std::unordered_map<node, literal>& images) const {
    const node i = vertex_of(x);
    made.is_monotone = made.is_monotone && !is_negated(x);
    if (!images.contains(i)) {
      const vertex& old = graph()[i];
      if (old.is_gate() && (i == top || !is_module_[i])) {
        std::vector<literal> inputs = old.inputs;
        for (literal& input : inputs) input = copy(input, top, made, images);
        images[i] = made.own.graph.like(old, std::move(inputs));
      } else {
        images[i] = made.own.graph.variable(made.variables, old.copies);
        made.inputs.push_back(i);
        made.variables += old.copies;
      }
    }
    return negated_if(is_negated(x), images[i]);
  }

  formula whole_;
  std::vector<bool> is_module_;
};

}  // namespace ergatic::detail::bdd
