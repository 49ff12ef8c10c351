#pragma once

/// @file
/// Fault trees in Graphviz's DOT language.

#include <array>
#include <cstddef>
#include <ergatic/fault_trees/tree_design.hpp>
#include <ergatic/io/detail/text/escape.hpp>
#include <ergatic/systems/detail/structure/failure_modes.hpp>
#include <string>
#include <string_view>
#include <unordered_map>

namespace ergatic::detail {

inline std::string event_caption(const basic_event<double>& event) {
  constexpr int digits = 4;
  const component<double>& unit = event.unit;
  std::string text = unit.count == 1 ? unit.name : message(unit.count, " × ", unit.name);
  if (unit.probability) return message(text, "\np = ", rounded(*unit.probability, digits));
  if (unit.model || systems::has_law(unit)) return text;
  put(text, "\nλ = ", rounded(unit.failure_rate, digits));
  if (unit.repair_rate > 0) put(text, "\nμ = ", rounded(unit.repair_rate, digits));
  if (unit.proof_test) put(text, "\nτ = ", rounded(unit.proof_test->interval, digits));
  if (event.dormancy != 1) put(text, "\ndormancy ", rounded(event.dormancy, digits));
  return text;
}

inline std::string gate_rule(const tree_gate<double>& gate) {
  constexpr std::array kinds{"AND", "OR",    "",     "NOT", "XOR",  "PAND",
                             "POR", "SPARE", "FDEP", "SEQ", "MUTEX"};
  if (gate.kind == gate_kind::at_least) return message("at least ", gate.needed);
  if (gate.probability != 1) return message("PDEP ", gate.probability);
  return kinds.at(static_cast<std::size_t>(gate.kind));
}

inline std::string tree_dot(const tree_design<double>& tree, std::string_view caption) {
  constexpr std::size_t longest_label = 2000;  // characters; Graphviz takes no string above 16 kB
  const auto label = [](std::string_view text) { return dot_string(shorten(text, longest_label)); };
  std::string text = R"(digraph tree {
  graph [ordering=out, nodesep=0.3, ranksep=0.4, pad=0.15, fontname="Helvetica", fontsize=11];
  node [shape=box, style=filled, fillcolor="#f0f0f0", fontname="Helvetica", fontsize=11];
  edge [color="#555555", arrowhead=none];
)";
  if (!caption.empty()) put(text, "  label=", label(message('\n', caption)), ";\n");
  std::unordered_map<std::string_view, std::size_t> places;
  const auto add = [&](const std::string& name, const std::string& shown, std::string_view style) {
    put(text, "  n", places.emplace(name, places.size()).first->second, " [label=", label(shown),
        style, name == tree.top ? R"(, color="#b2182b", fillcolor="#fddbc7")" : "", "];\n");
  };
  const auto place_of = [&](const std::string& name) {
    if (!places.contains(name)) fail<invalid_argument>("'", name, "' is not defined");
    return places.at(name);
  };
  for (const tree_gate<double>& gate : tree.gates)
    add(gate.name, gate.name + '\n' + gate_rule(gate),
        gate.kind >= gate_kind::dependency ? ", style=dashed" : "");
  for (const basic_event<double>& event : tree.events)
    add(event.unit.name, event_caption(event), R"(, shape=ellipse, fillcolor="#d9f0d3")");
  for (const house_event& house : tree.house_events)
    add(house.name, house.name + (house.holds ? "\ntrue" : "\nfalse"), ", shape=house");
  for (const tree_gate<double>& gate : tree.gates) {
    for (std::size_t k = 0; k < gate.inputs.size(); ++k) {
      const bool is_forced = gate.kind == gate_kind::dependency && k > 0;
      put(text, "  n", place_of(gate.name), " -> n", place_of(gate.inputs[k]),
          is_forced                            ? " [style=dashed, arrowhead=normal]"
          : gate.kind >= gate_kind::dependency ? " [style=dashed]"
                                               : "",
          ";\n");
    }
  }
  for (std::size_t g = 0; g < tree.common_causes.size(); ++g) {
    put(text, "  c", g, " [label=\"common cause\", style=dashed];\n");
    for (const std::string& member : tree.common_causes[g].events)
      put(text, "  n", place_of(member), " -> c", g, " [style=dashed];\n");
  }
  return text + "}\n";
}

}  // namespace ergatic::detail
