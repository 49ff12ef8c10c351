#pragma once

/// @file
/// A fault tree as a system that is down while its top event holds. Its components are the basic
/// events of the static part, and a chain for each dynamic module.

#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/fault_trees/detail/common_causes.hpp>
#include <ergatic/fault_trees/detail/dynamic_chain.hpp>
#include <ergatic/fault_trees/detail/tree_modules.hpp>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace ergatic::detail::trees {

/// Checks a design that has no common causes. The probability of a dependency joins its events.
template <scalar T>
tree_logic logic_of(tree_design<T>& design) {
  std::vector<gate_outline> gates;
  for (const tree_gate<T>& gate : design.gates) {
    const bool has_coin = !systems::same_number(gate.probability, T(1));
    if (has_coin && gate.kind != gate_kind::dependency)
      fail<invalid_model>("only a dependency has a probability, and '", gate.name, "' is not one");
    gates.push_back({&gate.name, gate.kind, &gate.inputs, gate.needed,
                     has_coin ? static_cast<node>(design.events.size()) : no_node});
    if (has_coin) design.events.push_back({{.name = gate.name, .probability = gate.probability}});
  }
  logic_maker maker;
  for (const basic_event<T>& event : design.events) {
    if (event.unit.name.empty()) fail<invalid_model>("a basic event needs a name");
    systems::validate_component(event.unit);
    systems::require_share("dormancy", event.unit.name, event.dormancy);
    maker.add_event(event.unit.name, event.unit.count);
  }
  for (const house_event& house : design.house_events) maker.add_constant(house.name, house.holds);
  for (const gate_outline& gate : gates) maker.add_gate(gate);
  return std::move(maker).make(design.top);
}

/// @throws invalid_model naming the event, gate or group at fault.
template <scalar T>
system_design<T> system_design_of(tree_design<T> given) {
  tree_design<T> design = without_common_causes(std::move(given));
  const modular_tree tree = tree_splitter::split(logic_of(design));
  system_design<T> made{.max_states = design.max_states};
  // The components keep the order of the events, with the dynamic modules last.
  std::vector<bool> is_used(design.events.size());
  std::vector<std::string> names;
  for (const formula_event& one : tree.events) {
    if (one.event != no_node) is_used[one.event] = true;
    names.push_back(one.event != no_node ? design.events[one.event].unit.name
                                         : one.dynamic[one.dynamic.top].name);
  }
  for (std::size_t i = 0; i < is_used.size(); ++i) {
    if (is_used[i]) made.components.push_back(design.events[i].unit);
  }
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (tree.events[k].event != no_node) continue;
    made.components.push_back(
        {.name = names[k], .model = dynamic_chain_maker<T>::make(tree.events[k].dynamic, design)});
  }
  if (names.empty()) {  // the top event is a constant
    names.push_back(design.top);
    made.components.push_back({.name = design.top});
  }
  std::string prefix = "#";
  for (const std::string& name : names) {
    while (name.starts_with(prefix)) prefix += '#';
  }
  std::tie(made.structure, made.blocks) = blocks_of(tree.failure, names, prefix);
  return made;
}
ERGATIC_DETAIL_COMPILED(system_design_of<double>);

}  // namespace ergatic::detail::trees
