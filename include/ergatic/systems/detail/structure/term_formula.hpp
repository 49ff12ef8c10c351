#pragma once

/// @file
/// A structure as a Boolean formula that holds while it works, and back. The variables of the
/// formula are the indices of the components.

#include <ergatic/numeric/detail/bdd/boolean_graph.hpp>
#include <ergatic/systems/detail/structure/term.hpp>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

inline bdd::formula formula_of(const term& structure) {
  bdd::formula made;
  std::unordered_map<const std::vector<term>*, bdd::literal> known;
  const auto add = [&](const auto& self, const term& one) -> bdd::literal {
    if (!one.is_gate()) return made.graph.variable(one.component, static_cast<node>(one.width));
    if (const auto found = known.find(one.inputs.get()); found != known.end()) return found->second;
    std::vector<bdd::literal> inputs;
    for (const term& input : *one.inputs) inputs.push_back(self(self, input));
    const bdd::literal gate = made.graph.at_least(one.needed, std::move(inputs));
    return known[one.inputs.get()] = bdd::negated_if(one.negates, gate);
  };
  made.root = add(add, structure);
  return made;
}

/// The part of a formula under `top`, as a gate.
inline term gate_under(const bdd::boolean_graph& graph, bdd::literal top) {
  const std::vector<node> uses = graph.uses_under(top);
  std::vector<term> terms(uses.size());
  terms[0] = negation_of(gate_of(0, {}));
  const auto term_for = [&](bdd::literal x) {
    const term& plain = terms[bdd::vertex_of(x)];
    return bdd::is_negated(x) ? negation_of(plain) : plain;
  };
  for (node i = 1; i < graph.size(); ++i) {
    if (uses[i] == 0) continue;
    const bdd::vertex& one = graph[i];
    std::vector<term> inputs;
    for (const bdd::literal x : one.inputs) inputs.push_back(term_for(x));
    if (!one.is_gate()) {
      terms[i] = {one.variable, one.copies};
    } else if (one.needed == 1 || one.needed == width_of(inputs)) {
      terms[i] = flat_gate(one.needed > 1, inputs);
    } else {
      terms[i] = gate_of(one.needed, std::move(inputs));
    }
    terms[i].is_shared = uses[i] > 1;
  }
  return flat_gate(true, {term_for(top)});
}

}  // namespace ergatic::detail::systems
