#pragma once

/// @file
/// Rewrites a formula into an equal one with fewer shared inputs, and so with more modules and a
/// smaller diagram. The passes are the contraction, factorisation and extraction of Reay and
/// Andrews, "A fault tree analysis strategy using binary decision diagrams".

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/boolean_graph.hpp>
#include <map>
#include <utility>
#include <vector>

namespace ergatic::detail::bdd {

/// a ∨ (b ∨ c) becomes a ∨ b ∨ c, where no other gate uses the inner one.
inline formula contracted(const formula& old) {
  const std::vector<node> uses = old.graph.uses_under(old.root);
  return rewritten(old, [&](boolean_graph& graph, node i, const std::vector<literal>& inputs) {
    const vertex& gate = old.graph[i];
    std::vector<literal> flat;
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      const vertex& inner = graph.at(inputs[k]);
      if (gate.is_all_or_any() && inner.kind == gate.kind && !is_negated(inputs[k]) &&
          uses[vertex_of(gate.inputs[k])] == 1) {
        flat.insert(flat.end(), inner.inputs.begin(), inner.inputs.end());
      } else {
        flat.push_back(inputs[k]);
      }
    }
    return graph.like(gate, std::move(flat));
  });
}

/// Inputs that always occur together, in gates of one kind, get a gate of their own.
inline formula factorised(const formula& old) {
  const std::vector<node> uses = old.graph.uses_under(old.root);
  std::vector<std::vector<node>> users(old.graph.size());
  std::vector<bool> apart(old.graph.size());
  for (node i = 1; i < old.graph.size(); ++i) {
    if (uses[i] == 0) continue;
    for (const literal x : old.graph[i].inputs) {
      std::vector<node>& list = users[vertex_of(x)];
      list.push_back(i);
      if (is_negated(x) || !old.graph[i].is_all_or_any() ||
          old.graph[list.front()].kind != old.graph[i].kind)
        apart[vertex_of(x)] = true;
    }
  }
  state_numbering<std::vector<node>> sets;
  std::vector<node> set_of(old.graph.size(), no_node);
  for (node i = 1; i < old.graph.size(); ++i) {
    if (uses[i] > 1 && !apart[i]) set_of[i] = sets.number(std::move(users[i]));
  }
  return rewritten(old, [&](boolean_graph& graph, node i, std::vector<literal> inputs) {
    const vertex& gate = old.graph[i];
    std::map<node, std::vector<std::size_t>> together;
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      const node set = set_of[vertex_of(gate.inputs[k])];
      if (set != no_node) together[set].push_back(k);
    }
    for (const auto& [set, places] : together) {
      std::vector<literal> members;
      for (const std::size_t k : places) members.push_back(inputs[k]);
      const literal joined = graph.join(gate.kind, std::move(members));
      for (const std::size_t k : places) inputs[k] = joined;
    }
    return graph.like(gate, std::move(inputs));
  });
}

/// The input that most of the marked gates list, or `never` if no two share one. `counts` is
/// scratch space, which holds zeros before and after.
inline literal commonest_input(const boolean_graph& graph, const std::vector<literal>& gates,
                               const std::vector<bool>& marked, std::vector<node>& counts) {
  counts.resize(literal_of(graph.size()));
  literal commonest = never;
  node most = 1;
  for (std::size_t k = 0; k < gates.size(); ++k) {
    if (!marked[k]) continue;
    for (const literal x : graph.at(gates[k]).inputs) {
      if (++counts[x] <= most) continue;
      most = counts[x];
      commonest = x;
    }
  }
  for (std::size_t k = 0; k < gates.size(); ++k) {
    if (!marked[k]) continue;
    for (const literal x : graph.at(gates[k]).inputs) counts[x] = 0;
  }
  return commonest;
}

/// (a ∨ b) ∧ (a ∨ c) becomes a ∨ (b ∧ c), where no other gate uses the inner ones; a ∧ (a ∨ b)
/// becomes a.
inline formula extracted(const formula& old) {
  // Each extraction reads all the inner gates, so a very wide gate gets only the best ones.
  constexpr int most_in_a_gate = 32;
  std::vector<node> counts;
  const std::vector<node> uses = old.graph.uses_under(old.root);
  return rewritten(old, [&](boolean_graph& graph, node i, std::vector<literal> inputs) {
    const vertex& gate = old.graph[i];
    if (!gate.is_all_or_any()) return graph.like(gate, std::move(inputs));
    const connective inner = dual_of(gate.kind);
    const literal neutral = gate.kind == connective::all ? always : never;
    std::vector<literal> own = inputs;
    std::sort(own.begin(), own.end());
    const auto is_own = [&](literal x) { return std::binary_search(own.begin(), own.end(), x); };
    std::vector<bool> open(inputs.size());
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      const vertex& below = graph.at(inputs[k]);
      if (below.kind != inner || is_negated(inputs[k])) continue;
      if (std::any_of(below.inputs.begin(), below.inputs.end(), is_own)) {
        inputs[k] = neutral;
      } else {
        open[k] = uses[vertex_of(gate.inputs[k])] == 1;
      }
    }
    for (int round = 0; round < most_in_a_gate; ++round) {
      const literal common = commonest_input(graph, inputs, open, counts);
      if (common == never) break;
      std::vector<literal> rests;
      std::size_t first = inputs.size();
      for (std::size_t k = 0; k < inputs.size(); ++k) {
        if (!open[k]) continue;
        std::vector<literal> rest = graph.at(inputs[k]).inputs;
        if (std::erase(rest, common) == 0) continue;
        rests.push_back(graph.join(inner, std::move(rest)));
        first = std::min(first, k);
        inputs[k] = neutral;
        open[k] = false;
      }
      inputs[first] = graph.join(inner, {common, graph.join(gate.kind, std::move(rests))});
    }
    return graph.like(gate, std::move(inputs));
  });
}

/// The number of inputs that the gates of a formula list.
inline std::size_t edges_of(const formula& given) {
  std::size_t edges = 0;
  for (const node uses : given.graph.uses_under(given.root)) edges += uses;
  return edges;
}

inline bool shares_inputs(const formula& given) {
  const std::vector<node> uses = given.graph.uses_under(given.root);
  return *std::max_element(uses.begin(), uses.end()) > 1;
}

/// All passes, for as long as they shrink the formula.
inline formula simplified(formula given) {
  constexpr int most_rounds = 8;
  given = contracted(given);
  for (int round = 0; round < most_rounds && shares_inputs(given); ++round) {
    const std::size_t before = edges_of(given);
    given = contracted(extracted(factorised(given)));
    if (edges_of(given) >= before) break;
  }
  return given;
}

}  // namespace ergatic::detail::bdd
