#pragma once

/// @file
/// The Markov chain of a dynamic module. Its one down state is never left.

#include <algorithm>
#include <ergatic/fault_trees/detail/failure_graph.hpp>
#include <ergatic/model/ctmc.hpp>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::trees {

/// Gives a link from the start to each event that has a fixed probability and is no dependency's.
/// @throws invalid_model for a gate that has no meaning among dynamic ones.
inline tree_logic with_initial_links(tree_logic logic, const std::vector<bool>& is_fixed) {
  std::vector<bool> is_coin(logic.size());
  for (const element& one : logic.elements) {
    if (one.kind == element_kind::link && one.event != no_node) is_coin[one.target] = true;
    if (one.kind == element_kind::negation || one.kind == element_kind::parity) {
      fail<invalid_model>("the not or xor gate '", one.name, "' bears on the dynamic module '",
                          logic[logic.top].name, "', in which a failure must be final");
    }
  }
  for (node i = 0; i < is_coin.size(); ++i) {
    if (logic[i].kind == element_kind::event && is_fixed[logic[i].event] && !is_coin[i])
      logic.elements.push_back({logic[i].name, element_kind::link, {}, 0, i, logic[i].event});
  }
  return logic;
}

template <scalar T>
class dynamic_chain_maker {
 public:
  static ctmc<T> make(const tree_logic& logic, const tree_design<T>& design) {
    dynamic_chain_maker maker;
    std::vector<event_numbers> by_event(design.events.size());
    std::vector<bool> is_fixed(design.events.size());
    for (const element& one : logic.elements) {
      if (one.kind != element_kind::event) continue;
      by_event[one.event] = maker.numbers_of(design.events[one.event], logic[logic.top].name);
      is_fixed[one.event] = design.events[one.event].unit.probability.has_value();
    }
    std::vector<double> plain;
    for (const T& number : maker.numbers_) plain.push_back(to_double(number));
    const dynamic_rules rules(with_initial_links(logic, is_fixed), std::move(by_event));
    return maker.chain_of(
        tree_explorer::explore(rules, std::move(plain), design.max_states, design.listed_order));
  }

 private:
  node index_of(const T& number) {
    if (is_zero(number)) return no_node;
    const auto found = std::find_if(numbers_.begin(), numbers_.end(), [&](const T& known) {
      return systems::same_number(known, number);
    });
    const auto index = static_cast<node>(found - numbers_.begin());
    if (found == numbers_.end()) numbers_.push_back(number);
    return index;
  }

  event_numbers numbers_of(const basic_event<T>& event, std::string_view module_name) {
    const component<T>& unit = event.unit;
    const std::string_view fault = unit.model                   ? "a model"
                                   : systems::has_law(unit)     ? "a life or a repair_time"
                                   : unit.proof_test            ? "a proof test"
                                   : !is_zero(unit.repair_rate) ? "a repair rate"
                                   : unit.count != 1            ? "a count"
                                                                : "";
    if (!fault.empty()) {
      fail<invalid_model>("'", unit.name, "' has ", fault, ", but an event of the dynamic module '",
                          module_name, "' takes only a failure rate or a fixed probability");
    }
    if (!unit.probability)
      return {index_of(unit.failure_rate), index_of(T(event.dormancy * unit.failure_rate))};
    const bool is_certain = systems::same_number(*unit.probability, T(1));
    return {.probability = is_certain ? no_node : index_of(*unit.probability),
            .is_impossible = is_zero(*unit.probability)};
  }

  [[nodiscard]] ctmc<T> chain_of(const failure_graph& graph) const {
    state_numbering<node> states;
    const std::vector<std::pair<node, T>> starts = graph.spread(graph.start, T(1), numbers_);
    for (const auto& start : starts) states.number(start.first);
    state_table<T> table;
    sparse_rows<T> rates;
    std::vector<std::pair<node, T>> row;
    for (node i = 0; i < states.size(); ++i) {
      const node at = states[i];
      table.up.push_back(at != failure_graph::has_failed);
      for (std::size_t e = 0; table.up.back() && e < graph.edges(at).size(); ++e) {
        const auto [target, rate] = graph.edges(at)[e];
        for (const auto& [to, weight] : graph.spread(target, numbers_[rate], numbers_)) {
          if (!is_zero(weight)) row.emplace_back(states.number(to), weight);
        }
      }
      rates.end_row(row);
    }
    table.initial = zeros<T>(states.size());
    for (node i = 0; i < starts.size(); ++i) table.initial[i] = starts[i].second;
    return {std::move(rates), state_space<T>(std::move(table))};
  }

  std::vector<T> numbers_;
};

}  // namespace ergatic::detail::trees
