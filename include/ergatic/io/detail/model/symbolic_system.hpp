#pragma once

/// @file
/// The generated chain of a file of components, with formulas for its rates.
///
/// The chain is generated as always, from a design in which each number stands in for a formula.
/// So units are counted together only where their formulas are the same, and no edge is lost to a
/// parameter that happens to be 0. The same rules then make each state's edges from the formulas.

#include <algorithm>
#include <cstddef>
#include <ergatic/io/detail/model/file_symbols.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/measures/derivation.hpp>
#include <ergatic/systems/component_system.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The states and transitions under `object`, which is a file or one of its components.
inline symbolic_chain symbolic_graph(const json_node& object, const graph_file& graph,
                                     const symbol_scope& scope) {
  symbolic_chain chain;
  for (const json_node& state : object.at("states").items()) {
    chain.states.push_back({std::string(state.at("name").string()), state.at("up").boolean(),
                            scope.value(state, "initial")});
  }
  std::vector<symbolic> rates;
  for (const file_expression& rate : graph.rates()) rates.push_back(scope.value(rate));
  for (const auto& [from, to, rate] : graph.edges())
    chain.transitions.push_back({from, to, rates[rate]});
  return chain;
}

/// A small positive number for each distinct formula, and 0 for 0. It serves as a rate or a share.
class stand_in_table {
 public:
  double number(const symbolic& formula) {
    const auto found = std::find(formulas_.begin(), formulas_.end(), formula);
    const auto place = static_cast<double>(found - formulas_.begin());
    if (found == formulas_.end()) formulas_.push_back(formula);
    return place * step;
  }

  /// The formula that a number stands for.
  const symbolic& operator()(double number) const {
    return formulas_.at(static_cast<std::size_t>(number / step));
  }

 private:
  static constexpr double step = 0x1p-40;
  std::vector<symbolic> formulas_{symbolic()};
};

/// A template only so that a source file which does not use it does not compile it.
template <std::same_as<double> T = double>
class symbolic_system {
 public:
  symbolic_system(const model_file& file, const symbol_scope& scope)
      : file_(file), root_(*file.content().root), scope_(scope), real_(file.system<T>().design()) {}

  /// Adds a note for each choice that rests on the values of the parameters.
  symbolic_chain chain(std::vector<std::string>& notes) {
    const component_system<T> system(stand_in_design());
    if (system.has_proof_tests()) {
      fail_at(
          {.file = file_.name()},
          "a system with proof tests is a cycle of phases, and formulas are derived for one chain");
    }
    systems::unit_classes<T> units = system.units();
    share_causes(units, notes);
    const systems::generated_chain<T> made = generated(units);
    state_numbering<systems::count_vector> numbers;
    for (const systems::count_vector& state : made.states) numbers.number(state);
    systems::unit_rules<T, stand_in_table> rules(units, table_);
    symbolic_chain found;
    for (node from = 0; from < made.states.size(); ++from) {
      found.states.push_back(
          {made.chain.name(from), made.chain.is_up(from), start_of(made.states[from], units)});
      for (const auto& next : rules.transitions(made.states[from])) {
        found.transitions.push_back({from, numbers.number(next.state), next.rate});
      }
    }
    return found;
  }

 private:
  system_design<T> stand_in_design() {
    system_design<T> design = real_;
    design.max_states = std::min(design.max_states, max_symbolic_states);
    const std::vector<json_node> entries = root_.at("components").items();
    starts_.resize(entries.size());
    for (std::size_t i = 0; i < entries.size(); ++i) {
      component<T>& one = design.components[i];
      if (entries[i].find("states")) {
        one.model = stand_in_graph(entries[i], starts_[i]);
      } else if (one.model || one.repair_time || !entries[i].find("failure_rate") ||
                 (one.repair_rate > 0 && !entries[i].find("repair_rate"))) {
        entries[i].fail(
            "formulas are derived for components with a 'failure_rate' and a "
            "'repair_rate', or with 'states'");
      } else {
        one.failure_rate = table_.number(scope_.value(entries[i], "failure_rate"));
        one.repair_rate = table_.number(scope_.value(entries[i], "repair_rate"));
      }
    }
    for (std::size_t g = 0; const json_node& group : root_.items_of("standby")) {
      design.standby[g].dormancy = table_.number(scope_.value(group, "dormancy"));
      design.standby[g++].switch_failure = table_.number(scope_.value(group, "switch_failure"));
    }
    for (std::size_t g = 0; const json_node& group : root_.items_of("common_causes")) {
      design.common_causes[g++].beta = table_.number(scope_.value(group, "beta"));
    }
    return design;
  }

  ctmc<T> stand_in_graph(const json_node& entry, std::vector<symbolic>& start) {
    const symbolic_chain chain = symbolic_graph(entry, graph_file(entry, file_.table()), scope_);
    const algebra::formula_graph graph = algebra::checked_graph(chain);
    start = graph.initial;
    sparse_rows<T> rates{{graph.rates.first, graph.rates.target}, {}};
    for (const symbolic& rate : graph.rates.weight) rates.weight.push_back(table_.number(rate));
    state_table<T> states{.up = graph.up, .initial = zeros<T>(std::ssize(start))};
    for (std::size_t i = 0; i < start.size(); ++i) {
      states.names.push_back(chain.states[i].name);
      states.initial[static_cast<state_index>(i)] = start[i].is_zero() ? 0 : 1;
    }
    states.initial /= states.initial.sum();
    return {std::move(rates), state_space<T>(std::move(states))};
  }

  /// Replaces the differences and products that were made of the stand-ins for common causes.
  void share_causes(systems::unit_classes<T>& units, std::vector<std::string>& notes) {
    const std::vector<component<T>>& components = units.design().components;
    for (node c = 0; c < units.classes.size(); ++c) {
      if (!units.classes[c].chain)
        units.classes[c].own[systems::revealed] = units.sample(c).failure_rate;
    }
    auto shock = units.shocks.begin();
    for (std::size_t g = 0; g < units.whole().causes.size(); ++g) {
      const std::vector<node>& group = units.whole().causes[g];
      if (!units.class_of.contains(group.front())) continue;
      const node least = *std::min_element(group.begin(), group.end(), [&](node a, node b) {
        return real_.components[a].failure_rate < real_.components[b].failure_rate;
      });
      const T rate = components[least].failure_rate;
      if (std::any_of(group.begin(), group.end(),
                      [&](node i) { return components[i].failure_rate != rate; })) {
        notes.push_back("The formulas hold while " + quote(components[least].name) +
                        " has the smallest failure rate of its common cause.");
      }
      const symbolic common = table_(rate) * table_(units.design().common_causes[g].beta);
      shock->rates[systems::revealed] = table_.number(common);
      for (const node c : (shock++)->classes) {
        T& own = units.classes[c].own[systems::revealed];
        own = table_.number(table_(own) - common);
      }
    }
  }

  systems::generated_chain<T> generated(const systems::unit_classes<T>& units) const {
    try {
      return systems::generate(units, systems::extent::whole_life, {});
    } catch (const invalid_model&) {
      fail_at({.file = file_.name()}, "formulas are derived for at most ",
              units.design().max_states,
              " states, but the system's chain has more; give identical units one entry with a "
              "count, or derive its independent parts one by one");
    }
  }

  /// Each unit of a state graph draws its start by itself, so the counts are multinomial.
  [[nodiscard]] symbolic start_of(const systems::count_vector& state,
                                  const systems::unit_classes<T>& units) const {
    symbolic share = 1;
    std::vector<node> placed(units.classes.size(), 0);
    for (const auto& [slot, count] : state) {
      const node c = units.slot_class[slot];
      const systems::unit_class<T>& owner = units.classes[c];
      if (!owner.chain) return 0;
      for (node k = 1; k <= count; ++k) {
        share = share * starts_[owner.members.front()][slot - owner.first_slot] * ++placed[c] / k;
      }
    }
    return share;
  }

  const model_file& file_;
  json_node root_;
  const symbol_scope& scope_;
  system_design<T> real_;
  stand_in_table table_;
  std::vector<std::vector<symbolic>> starts_;  ///< Of each component that is a state graph.
};

}  // namespace ergatic::detail
