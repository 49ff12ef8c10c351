#pragma once

/// @file
/// The structure of a system over the indices of its components. Gates may be shared.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <memory>
#include <unordered_set>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// How deep gates may nest, as the code that reads them recurses.
inline constexpr int max_structure_depth = 2000;

/// A component with all its units, or a gate that works while `needed` of its `width` inputs do.
struct term {
  node component = no_node;
  std::size_t width = 0;  ///< The units of a component count one by one, a gate as one.
  std::size_t needed = 0;
  std::shared_ptr<const std::vector<term>> inputs{};  ///< Its address tells one gate from another.
  int depth = 0;
  bool negates = false;    ///< The gate works while too few of its inputs do.
  bool is_shared = false;  ///< Several gates may list it, so none dissolves it.

  [[nodiscard]] bool is_gate() const { return component == no_node; }
  [[nodiscard]] bool is_series() const { return is_gate() && !negates && needed == width; }
  [[nodiscard]] bool is_parallel() const { return is_gate() && !negates && needed == 1; }

  /// This gate and those under it, each once and before its inputs.
  [[nodiscard]] std::vector<const term*> gates() const {
    std::vector<const term*> found;
    std::unordered_set<const std::vector<term>*> seen;
    list_gates(found, seen);
    std::reverse(found.begin(), found.end());
    return found;
  }

  /// Calls `visit` with each mention of a component. A shared gate is read once.
  template <class Visitor>
  void for_each_component(const Visitor& visit) const {
    if (!is_gate()) visit(component);
    for (const term* gate : gates()) {
      for (const term& input : *gate->inputs) {
        if (!input.is_gate()) visit(input.component);
      }
    }
  }

 private:
  void list_gates(std::vector<const term*>& found,
                  std::unordered_set<const std::vector<term>*>& seen) const {
    if (!is_gate() || !seen.insert(inputs.get()).second) return;
    for (std::size_t k = inputs->size(); k-- > 0;) (*inputs)[k].list_gates(found, seen);
    found.push_back(this);
  }
};

inline std::size_t width_of(const std::vector<term>& inputs) {
  std::size_t width = 0;
  for (const term& input : inputs) width += input.is_gate() ? 1 : input.width;
  return width;
}

inline term gate_of(std::size_t needed, std::vector<term> inputs) {
  const std::size_t width = width_of(inputs);
  int depth = 1;
  for (const term& input : inputs) depth = std::max(depth, input.depth + 1);
  return {no_node, width, needed, std::make_shared<const std::vector<term>>(std::move(inputs)),
          depth};
}

/// A series or parallel gate. Inner gates of its own kind are dissolved into it.
inline term flat_gate(bool is_series, const std::vector<term>& inputs) {
  std::vector<term> flat;
  for (const term& input : inputs) {
    if (!input.is_shared && (is_series ? input.is_series() : input.is_parallel())) {
      flat.insert(flat.end(), input.inputs->begin(), input.inputs->end());
    } else {
      flat.push_back(input);
    }
  }
  if (flat.size() == 1 && flat.front().is_gate()) return flat.front();
  const std::size_t needed = is_series ? width_of(flat) : 1;
  return gate_of(needed, std::move(flat));
}

/// Works while `inner` does not.
inline term negation_of(const term& inner) {
  term gate = gate_of(inner.is_gate() ? 1 : inner.width, {inner});
  gate.negates = true;
  return gate;
}

}  // namespace ergatic::detail::systems
