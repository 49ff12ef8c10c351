#pragma once

/// @file
/// Splits a system into independent modules. A chain is generated only for the smallest block that
/// holds all of some components that depend on one another; the rest is decision diagrams.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/systems/detail/modules/chain_module.hpp>
#include <ergatic/systems/detail/modules/diagram_module.hpp>
#include <ergatic/systems/detail/modules/root_module.hpp>
#include <ergatic/systems/detail/modules/unit_module.hpp>
#include <ergatic/systems/detail/structure/dependency_groups.hpp>
#include <memory>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// The variables of one gate's diagram: its units, and the gates in it that are modules.
template <scalar T>
class diagram_plan {
 public:
  /// The order of the variables decides a diagram's size. It is that of their first mention, or,
  /// with `largest_first`, of their first mention if each gate listed its large inputs first.
  diagram_plan(const dependency_groups<T>& groups, term gate, bool largest_first)
      : groups_(&groups), gate_(std::move(gate)), largest_first_(largest_first) {
    collect(gate_);
  }

  std::vector<std::pair<term, node>> variables;  ///< Each with the first of its numbers.
  bool needs_chain = false;

  /// The diagram, or nothing if it takes more than `budget` steps.
  [[nodiscard]] std::optional<decision_diagram> build(std::size_t budget) const {
    if (is_plain_) {
      if (gate_.needed * (count_ - gate_.needed + 1) > budget) return std::nullopt;
      return threshold_diagram(static_cast<node>(gate_.needed), static_cast<node>(count_));
    }
    if (count_ > max_variables) return std::nullopt;
    diagram_builder builder(static_cast<node>(count_), budget);
    decision_diagram diagram = builder.finish(node_of(gate_, builder));
    if (builder.exhausted()) return std::nullopt;
    return diagram;
  }

 private:
  /// The builder recurses once for each variable.
  static constexpr std::size_t max_variables = 20'000;

  static std::size_t mentions_in(const term& given) {
    std::size_t count = 0;
    given.for_each_component([&](node) { ++count; });
    return count;
  }

  void collect(const term& gate) {
    std::vector<std::pair<std::size_t, const term*>> order;
    for (const term& input : *gate.inputs)
      order.emplace_back(largest_first_ ? mentions_in(input) : 0, &input);
    std::stable_sort(order.begin(), order.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    for (const auto& entry : order) {
      const term& input = *entry.second;
      const auto next = static_cast<node>(count_);
      if (input.is_gate() && !groups_->is_module(input)) {
        is_plain_ = false;
        collect(input);
      } else if (input.is_gate() ? modules_.emplace(input.inputs.get(), next).second
                                 : units_.emplace(input.component, next).second) {
        variables.emplace_back(input, next);
        count_ += input.is_gate() ? 1 : input.width;
        needs_chain = needs_chain || (!input.is_gate() && groups_->is_dependent(input.component));
      } else {
        is_plain_ = false;
      }
    }
  }

  node node_of(const term& gate, diagram_builder& builder) const {
    std::vector<node> inputs;
    for (const term& input : *gate.inputs) {
      if (!input.is_gate()) {
        for (node k = 0; k < input.width; ++k)
          inputs.push_back(builder.variable(units_.at(input.component) + k));
      } else if (const auto found = modules_.find(input.inputs.get()); found != modules_.end()) {
        inputs.push_back(builder.variable(found->second));
      } else {
        inputs.push_back(node_of(input, builder));
      }
    }
    return builder.at_least(gate.needed, inputs);
  }

  const dependency_groups<T>* groups_;
  term gate_;
  bool largest_first_;
  bool is_plain_ = true;  ///< Each input is a variable of its own.
  std::size_t count_ = 0;
  std::unordered_map<node, node> units_;
  std::unordered_map<const std::vector<term>*, node> modules_;
};

template <scalar T>
class decomposition {
 public:
  explicit decomposition(std::shared_ptr<const dependency_groups<T>> groups)
      : groups_(std::move(groups)) {}

  /// The module for a gate that is a module.
  [[nodiscard]] module_pointer<T> module_for(const term& given) const {
    const term gate = regrouped(given);
    for (const auto& [largest_first, budget] : attempts) {
      const diagram_plan<T> plan(*groups_, gate, largest_first);
      if (plan.needs_chain) return std::make_shared<const chain_module<T>>(groups_->around(given));
      std::optional<decision_diagram> diagram = plan.build(budget);
      if (!diagram) continue;
      std::vector<diagram_input<T>> inputs;
      for (const auto& [input, first] : plan.variables) {
        inputs.push_back(input.is_gate()
                             ? diagram_input<T>{module_for(input), no_node, first}
                             : diagram_input<T>{unit_of(input.component), input.component, first,
                                                static_cast<node>(input.width)});
      }
      const bool is_series = gate.is_series() && all_modules(gate);
      return std::make_shared<const diagram_module<T>>(
          std::move(*diagram), std::move(inputs), is_series, [groups = groups_, given] {
            return std::make_shared<const chain_module<T>>(groups->around(given));
          });
    }
    // Counted units in a gate too wide for a diagram still make a small chain.
    return std::make_shared<const chain_module<T>>(groups_->around(given));
  }

 private:
  /// Whether the largest inputs come first, and the budget in steps of the builder. The listed
  /// order is given up early for the other one, and then tried again at length.
  static constexpr std::array<std::pair<bool, std::size_t>, 3> attempts{
      {{false, 300'000}, {true, 2'000'000}, {false, 4'000'000}}};

  [[nodiscard]] bool all_modules(const term& gate) const {
    return std::all_of(gate.inputs->begin(), gate.inputs->end(), [&](const term& input) {
      return !input.is_gate() || groups_->is_module(input);
    });
  }

  /// In series and in parallel, inputs that depend on one another can have a gate of their own.
  [[nodiscard]] term regrouped(const term& gate) const {
    if (gate.inputs->size() == 1) return gate;
    std::vector<term> inputs;
    if (!gate.is_series() && !gate.is_parallel()) {
      for (const term& input : *gate.inputs) {
        const bool alone = !input.is_gate() && input.width == 1 &&
                           groups_->is_dependent(input.component) && groups_->is_module(input);
        inputs.push_back(alone ? gate_of(1, {input}) : input);
      }
      return gate_of(gate.needed, std::move(inputs));
    }
    const std::vector<std::vector<term>> clusters = groups_->clusters(*gate.inputs);
    if (clusters.size() == 1) return gate;
    for (const std::vector<term>& cluster : clusters) {
      const bool plain = cluster.size() == 1 &&
                         (cluster[0].is_gate() || !groups_->is_dependent(cluster[0].component));
      inputs.push_back(plain ? cluster[0]
                             : gate_of(gate.is_series() ? width_of(cluster) : 1, cluster));
    }
    const std::size_t needed = gate.is_series() ? width_of(inputs) : 1;
    return gate_of(needed, std::move(inputs));
  }

  [[nodiscard]] module_pointer<T> unit_of(node i) const {
    const component<T>& one = groups_->at(i);
    if (one.model) return one.model.as_module();
    if (one.proof_test || has_profile(one))
      return std::make_shared<const chain_module<T>>(groups_->one_unit_of(i));
    return std::make_shared<const unit_module<T>>(one.failure_rate, one.repair_rate);
  }

  std::shared_ptr<const dependency_groups<T>> groups_;
};

template <scalar T>
groups_pointer<T> group_dependencies(system_design<T> design) {
  return std::make_shared<const dependency_groups<T>>(
      std::make_shared<const layout<T>>(layout_maker<T>(std::move(design)).make()));
}

template <scalar T>
module_pointer<T> root_module(const groups_pointer<T>& groups) {
  return decomposition<T>(groups).module_for(groups->whole().structure);
}

}  // namespace ergatic::detail::systems
