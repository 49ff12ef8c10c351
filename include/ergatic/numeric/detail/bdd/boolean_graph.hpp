#pragma once

/// @file
/// A Boolean formula as a graph of shared gates. Equal gates are one vertex, and constants,
/// repeated inputs and opposite inputs are resolved as each gate is added.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail::bdd {

/// A vertex or its negation: twice the vertex, plus 1 if it is negated.
using literal = node;
inline constexpr literal never = 0;
inline constexpr literal always = 1;

constexpr node vertex_of(literal x) { return x >> 1U; }
constexpr literal literal_of(node vertex) { return vertex << 1U; }
constexpr bool is_negated(literal x) { return (x & 1U) != 0; }
constexpr literal negated_if(bool negate, literal x) { return negate ? x ^ 1U : x; }
constexpr literal negated(literal x) { return x ^ 1U; }

enum class connective : std::uint8_t { constant, variable, all, any, vote };

/// `all` for `any`, and `any` for `all`.
constexpr connective dual_of(connective kind) {
  return kind == connective::all ? connective::any : connective::all;
}

struct vertex {
  connective kind = connective::constant;
  node variable = no_node;  ///< Which one, if it is a variable.
  /// A variable may stand for several independent copies, which only a vote takes as an input.
  node copies = 1;
  std::size_t needed = 0;  ///< How many of a gate's inputs must hold, each copy counted.
  std::vector<literal> inputs{};

  [[nodiscard]] bool is_gate() const { return kind >= connective::all; }
  [[nodiscard]] bool is_all_or_any() const { return is_gate() && kind != connective::vote; }
};

/// Vertex 0 is the constant, and every gate comes after its inputs.
class boolean_graph {
 public:
  boolean_graph() { add({}, {}); }

  [[nodiscard]] node size() const { return static_cast<node>(vertices_.size()); }
  const vertex& operator[](node i) const { return vertices_[i]; }
  [[nodiscard]] const vertex& at(literal x) const { return vertices_[vertex_of(x)]; }

  /// The inputs of a gate, each copy counted.
  [[nodiscard]] std::size_t width_of(const std::vector<literal>& inputs) const {
    std::size_t width = 0;
    for (const literal x : inputs) width += at(x).copies;
    return width;
  }

  literal variable(node index, node copies = 1) {
    return add({index}, {connective::variable, index, copies});
  }

  /// A gate of the kind `all` or `any`.
  literal join(connective kind, std::vector<literal> inputs) {
    const literal decisive = kind == connective::all ? never : always;
    std::erase(inputs, negated(decisive));
    for (literal& x : inputs) {
      if (at(x).copies > 1) x = vote(kind == connective::all ? at(x).copies : 1, {x});
    }
    std::vector<literal> key = inputs;
    std::sort(key.begin(), key.end());
    key.erase(std::unique(key.begin(), key.end()), key.end());
    if (key.empty()) return negated(decisive);
    const auto opposite = [](literal a, literal b) { return a == negated(b); };
    if (key.front() == decisive ||
        std::adjacent_find(key.begin(), key.end(), opposite) != key.end())
      return decisive;
    if (key.size() == 1) return key.front();
    if (key.size() < inputs.size()) inputs = first_mentions(inputs, key);
    const std::size_t needed = kind == connective::all ? key.size() : 1;
    key.push_back(static_cast<node>(needed));
    return add(std::move(key), {.kind = kind, .needed = needed, .inputs = std::move(inputs)});
  }

  /// Holds if `needed` or more of the inputs do. An input counts as often as it is listed.
  literal at_least(std::size_t needed, std::vector<literal> inputs) {
    std::erase(inputs, never);
    needed -= std::min(needed, std::erase(inputs, always));
    const std::size_t width = width_of(inputs);
    if (needed == 0 || needed > width) return needed == 0 ? always : never;
    if (needed == 1) return join(connective::any, std::move(inputs));
    if (needed == width) return join(connective::all, std::move(inputs));
    return vote(needed, std::move(inputs));
  }

  /// A vertex like `model`, which may be another graph's, over other inputs.
  literal like(const vertex& model, std::vector<literal> inputs) {
    if (model.is_all_or_any()) return join(model.kind, std::move(inputs));
    if (model.is_gate()) return at_least(model.needed, std::move(inputs));
    return model.kind == connective::constant ? never : variable(model.variable, model.copies);
  }

  /// For each vertex, how often the gates under `root` list it. The root counts once.
  [[nodiscard]] std::vector<node> uses_under(literal root) const {
    std::vector<node> uses(size());
    uses[vertex_of(root)] = 1;
    for (node i = vertex_of(root); i > 0; --i) {
      if (uses[i] == 0) continue;
      for (const literal x : vertices_[i].inputs) ++uses[vertex_of(x)];
    }
    return uses;
  }

 private:
  static std::vector<literal> first_mentions(const std::vector<literal>& inputs,
                                             const std::vector<literal>& sorted) {
    std::vector<bool> seen(sorted.size());
    std::vector<literal> kept;
    for (const literal x : inputs) {
      const auto place = static_cast<std::size_t>(
          std::lower_bound(sorted.begin(), sorted.end(), x) - sorted.begin());
      if (!seen[place]) kept.push_back(x);
      seen[place] = true;
    }
    return kept;
  }

  literal vote(std::size_t needed, std::vector<literal> inputs) {
    std::vector<literal> key = inputs;
    std::sort(key.begin(), key.end());
    key.push_back(static_cast<node>(needed));
    return add(std::move(key),
               {.kind = connective::vote, .needed = needed, .inputs = std::move(inputs)});
  }

  literal add(std::vector<node> key, vertex made) {
    const node i = keys_.number(std::move(key));
    if (i == size()) vertices_.push_back(std::move(made));
    return literal_of(i);
  }

  std::vector<vertex> vertices_;
  state_numbering<std::vector<node>> keys_;  ///< A gate's sorted inputs and `needed`.
};

struct formula {
  boolean_graph graph{};
  literal root = never;
};

/// Copies the part of a formula that its root reaches. `rewrite(graph, i, inputs)` adds what takes
/// the place of the gate `i`, whose `inputs` are already those of the new graph.
template <class Rewrite>
formula rewritten(const formula& old, const Rewrite& rewrite) {
  formula made;
  const std::vector<node> uses = old.graph.uses_under(old.root);
  std::vector<literal> images(old.graph.size(), never);
  const auto image = [&](literal x) { return negated_if(is_negated(x), images[vertex_of(x)]); };
  for (node i = 1; i < old.graph.size(); ++i) {
    if (uses[i] == 0) continue;
    std::vector<literal> inputs = old.graph[i].inputs;
    for (literal& x : inputs) x = image(x);
    images[i] = old.graph[i].is_gate() ? rewrite(made.graph, i, std::move(inputs))
                                       : made.graph.like(old.graph[i], {});
  }
  made.root = image(old.root);
  return made;
}

}  // namespace ergatic::detail::bdd
