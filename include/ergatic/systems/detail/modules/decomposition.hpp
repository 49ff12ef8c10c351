#pragma once

/// @file
/// Splits a system into independent modules. A chain is generated only for the smallest block that
/// holds all of some components that depend on one another; the rest is decision diagrams.

#include <algorithm>
#include <cstddef>
#include <ergatic/systems/detail/modules/chain_module.hpp>
#include <ergatic/systems/detail/modules/diagram_module.hpp>
#include <ergatic/systems/detail/modules/root_module.hpp>
#include <ergatic/systems/detail/modules/unit_module.hpp>
#include <ergatic/systems/detail/structure/dependency_groups.hpp>
#include <ergatic/systems/detail/structure/term_formula.hpp>
#include <memory>
#include <unordered_set>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

template <scalar T>
module_pointer<T> module_of_unit(const groups_pointer<T>& groups, node i) {
  const component<T>& one = groups->at(i);
  if (one.model) return one.model.as_module();
  if (one.probability) return std::make_shared<const fixed_module<T>>(*one.probability);
  if (one.life || (one.repair_time && !is_zero(one.failure_rate))) {
    return (one.life ? one.life : one.repair_time)
        .solver()(one.life.shared_law(), one.failure_rate, one.repair_time.shared_law(),
                  one.repair_rate);
  }
  if (one.proof_test || has_profile(one))
    return std::make_shared<const chain_module<T>>(groups->one_unit_of(i));
  return std::make_shared<const unit_module<T>>(one.failure_rate, one.repair_rate);
}

/// Whether a diagram would be very large for the width of its gates alone. A chain that counts
/// identical units may then be far smaller.
inline bool is_too_wide(const bdd::module_formula& own) {
  constexpr std::size_t most_partial_counts = 4'000'000;
  const bdd::boolean_graph& graph = own.own.graph;
  for (node i = 1; i < graph.size(); ++i) {
    const std::size_t needed = graph[i].needed;
    if (needed * (graph.width_of(graph[i].inputs) - needed + 1) > most_partial_counts) return true;
  }
  return own.variables > bdd::max_variables && !own.is_plain();
}

template <scalar T>
class decomposition {
 public:
  explicit decomposition(groups_pointer<T> groups)
      : groups_(std::move(groups)),
        whole_(std::make_shared<const bdd::modular_formula>(formula_of(groups_->whole().structure),
                                                            groups_->ties())) {}

  [[nodiscard]] module_pointer<T> root() const { return module_at(whole_->root()); }

 private:
  [[nodiscard]] module_pointer<T> module_at(bdd::literal top) const {
    bdd::module_formula own = whole_->module_at(top);
    const auto make_chain = [groups = groups_, whole = whole_, top] {
      return std::make_shared<const chain_module<T>>(
          groups->around(gate_under(whole->graph(), top)));
    };
    if (needs_chain(own)) return make_chain();
    if (own.is_monotone && is_too_wide(own)) {
      const auto chain = make_chain();
      if (chain->fits(extent::whole_life, groups_->whole().design.max_states, {})) return chain;
    }
    std::vector<diagram_input<T>> inputs;
    node first = 0;
    for (const node i : own.inputs) {
      const bdd::vertex& one = whole_->graph()[i];
      if (one.is_gate() || groups_->is_dependent(one.variable)) {
        inputs.push_back({module_at(bdd::literal_of(i)), no_node, first});
      } else {
        inputs.push_back({module_of_unit(groups_, one.variable), one.variable, first, one.copies});
      }
      first += one.copies;
    }
    return std::make_shared<const diagram_module<T>>(std::move(own), std::move(inputs), make_chain);
  }

  /// A single unit that depends on none of the others can have a chain to itself.
  [[nodiscard]] bool needs_chain(const bdd::module_formula& own) const {
    std::unordered_set<node> ties;
    return std::any_of(own.inputs.begin(), own.inputs.end(), [&](node i) {
      const bdd::vertex& one = whole_->graph()[i];
      return !one.is_gate() && groups_->is_dependent(one.variable) &&
             (own.variables == 1 || one.copies > 1 ||
              !ties.insert(groups_->ties()[one.variable]).second);
    });
  }

  groups_pointer<T> groups_;
  std::shared_ptr<const bdd::modular_formula> whole_;
};

template <scalar T>
groups_pointer<T> group_dependencies(system_design<T> design) {
  return std::make_shared<const dependency_groups<T>>(
      std::make_shared<const layout<T>>(layout_maker<T>(std::move(design)).make()));
}

template <scalar T>
module_pointer<T> root_module(const groups_pointer<T>& groups) {
  return decomposition<T>(groups).root();
}

}  // namespace ergatic::detail::systems
