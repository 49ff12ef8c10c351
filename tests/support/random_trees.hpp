#pragma once

/// Seeded random fault trees, and their truth tables.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/fault_trees/tree_design.hpp>
#include <map>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::testing {

/// Events e0, e1 ... with fixed probabilities, and gates that each list some of those before them.
inline tree_design<> random_static_tree(unsigned seed, bool negates, std::size_t events = 9) {
  std::mt19937 engine(seed);
  const auto below = [&](std::size_t end) { return static_cast<std::size_t>(engine() % end); };
  tree_design<> design{.house_events = {{"house", seed % 2 == 0}}};
  std::vector<std::string> names;
  for (std::size_t i = 0; i < events; ++i) {
    names.push_back(detail::message('e', i));
    const double probability = std::pow(0.1, below(4)) / static_cast<double>(2 + below(50));
    design.events.push_back({{.name = names.back(), .probability = probability}});
  }
  std::vector<std::string> unused = names;
  std::shuffle(unused.begin(), unused.end(), engine);
  while (unused.size() > 1) {
    tree_gate<> gate{detail::message('g', design.gates.size()),
                     static_cast<gate_kind>(below(negates ? 5 : 3))};
    const std::size_t width = gate.kind == gate_kind::negation ? 1 : 2 + below(3);
    while (gate.inputs.size() < width) {
      if (unused.empty() || below(5) < 2) {
        gate.inputs.push_back(below(20) == 0 ? "house" : names[below(names.size())]);
      } else {
        gate.inputs.push_back(unused.front());
        unused.erase(unused.begin());
      }
    }
    gate.needed = static_cast<int>(1 + below(width));
    names.push_back(gate.name);
    unused.push_back(gate.name);
    design.gates.push_back(gate);
  }
  design.top = unused.front();
  return design;
}

/// Whether the top event holds if the events with these bits do. The gates are in order.
inline bool top_holds(const tree_design<>& design, unsigned bits) {
  std::map<std::string_view, bool> holds;
  for (std::size_t i = 0; i < design.events.size(); ++i)
    holds[design.events[i].unit.name] = ((bits >> i) & 1U) != 0;
  for (const house_event& house : design.house_events) holds[house.name] = house.holds;
  for (const tree_gate<>& gate : design.gates) {
    const auto count = std::count_if(gate.inputs.begin(), gate.inputs.end(),
                                     [&](const std::string& name) { return holds.at(name); });
    holds[gate.name] = gate.kind == gate_kind::all        ? count == std::ssize(gate.inputs)
                       : gate.kind == gate_kind::any      ? count > 0
                       : gate.kind == gate_kind::at_least ? count >= gate.needed
                       : gate.kind == gate_kind::negation ? count == 0
                                                          : count % 2 == 1;
  }
  return holds.at(design.top);
}

}  // namespace ergatic::testing
