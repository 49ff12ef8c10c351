#pragma once

/// @file
/// The units behind a generated chain, in classes that are counted and not told apart.

#include <algorithm>
#include <cstddef>
#include <ergatic/systems/detail/structure/layout.hpp>
#include <ergatic/systems/detail/structure/smallest_rate.hpp>
#include <memory>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

template <scalar T>
struct unit_class {
  std::vector<node> members{};  ///< Its components, in listed order.
  node size = 0;                ///< Its units.
  node first_slot = 0;          ///< A slot counts its units in one mode, or one state of `chain`.
  mode_rates<T> own{};          ///< A running unit's failure rates, without the common causes.
  node standby = no_node;       ///< Its group in the design.
  std::vector<node> gates{};    ///< Those that it feeds, once for each mention.
  std::optional<ctmc<T>> chain{};
  node pair = no_node;  ///< Its diagnosed pair in the design.
  /// The mode in which a test leaves what it finds; none if the unit is as new at once.
  node found = no_node;
  mode_rates<T> repair{};  ///< A unit's repair rate in each mode.
  /// A model whose rates vary. `chain` then has its edges, each at the rate 1.
  std::optional<varying_graph<T>> varying{};
};

/// A unit that is down with a fixed probability, as a chain that never moves.
template <scalar T>
ctmc<T> fixed_chain(const T& probability) {
  state_table<T> table{.up = {true, false}, .names = {"up", "failed"}, .initial = zeros<T>(2)};
  table.initial[0] = T(1) - probability;
  table.initial[1] = probability;
  return {compress<T>(2, {}), state_space<T>(std::move(table))};
}

/// A block with all that it depends on: what one generated chain is made from.
template <scalar T>
struct subsystem {
  std::shared_ptr<const layout<T>> whole;
  term structure;
  std::vector<node> components;  ///< In listed order.
  bool one_unit = false;         ///< Stands for a single unit of its only component.
  node apart = no_node;          ///< A component that is not to be counted with others.
  bool may_vary = false;         ///< Whether the caller can use a chain whose rates vary with time.
};

/// Components fall in one class if that changes no measure: they have the same rates, derivatives
/// and tests, feed the same gates, share their groups, and no other comes between them in the
/// order of a standby group or of scarce crews.
template <scalar T>
class unit_classes {
 public:
  struct gate {
    node parent;        ///< None if it is the root, is shared or negates.
    std::size_t spare;  ///< How many inputs may be down.
    bool negates = false;
    std::vector<node> users{};  ///< In place of a parent: the gates that list it.
  };
  struct shock {
    std::vector<node> classes;
    mode_rates<T> rates;
  };

  explicit unit_classes(subsystem<T> source) : source_(std::move(source)) {
    std::unordered_map<node, signature> signatures;
    add_gates(signatures);
    record_groups(signatures);
    classify(signatures);
    for (node c = 0; c < classes.size(); ++c) prepare(c);
    const layout<T>& whole = *source_.whole;
    for (const std::vector<node>& group : whole.standby) standby.push_back(classes_of(group));
    for (const std::vector<node>& group : whole.pairs) pairs.push_back(classes_of(group));
    for (std::size_t g = 0; g < whole.causes.size(); ++g)
      add_shock(whole.causes[g], whole.design.common_causes[g]);
    for (std::size_t g = 0; g < pairs.size(); ++g) {
      for (const node c : pairs[g]) add_switching(classes[c].own, whole.design.diagnosed_pairs[g]);
    }
  }

  std::vector<unit_class<T>> classes;
  std::vector<gate> gates;                 ///< The root first, and each before its inputs.
  std::vector<node> shared_gates;          ///< Those that have users, each after its inputs.
  std::vector<node> slot_class;            ///< The class of each slot.
  std::vector<std::vector<node>> standby;  ///< The classes of each of the design's groups.
  std::vector<std::vector<node>> pairs;    ///< Likewise for its diagnosed pairs.
  std::vector<shock> shocks;
  std::unordered_map<node, node> class_of;  ///< By component.
  varying_solver<T> solver = nullptr;       ///< Set if a rate varies with time.

  [[nodiscard]] const layout<T>& whole() const { return *source_.whole; }
  [[nodiscard]] const system_design<T>& design() const { return whole().design; }
  [[nodiscard]] const component<T>& sample(node c) const { return at(classes[c].members.front()); }

 private:
  struct signature {
    std::vector<node> gates;
    std::vector<node> causes;
    node standby = no_node;
    node standby_place = 0;
    node crew_place = 0;
    node pair = no_node;
  };

  [[nodiscard]] const component<T>& at(node i) const { return design().components[i]; }

  void add_gates(std::unordered_map<node, signature>& signatures) {
    std::unordered_map<const std::vector<term>*, std::vector<node>> users;
    for (const term* given : source_.structure.gates()) {
      const auto self = static_cast<node>(gates.size());
      gate added{no_node, given->width - given->needed, given->negates, users[given->inputs.get()]};
      if (added.users.size() == 1 && !added.negates)
        added.parent = std::exchange(added.users, {})[0];
      if (!added.users.empty()) shared_gates.push_back(self);
      gates.push_back(std::move(added));
      for (const term& input : *given->inputs)
        (input.is_gate() ? users[input.inputs.get()] : signatures[input.component].gates)
            .push_back(self);
    }
    std::reverse(shared_gates.begin(), shared_gates.end());
  }

  void record_groups(std::unordered_map<node, signature>& signatures) const {
    for (node g = 0; g < whole().standby.size(); ++g) {
      for (node place = 0; place < whole().standby[g].size(); ++place) {
        signature& mark = signatures[whole().standby[g][place]];
        mark.standby = g;
        mark.standby_place = place;
      }
    }
    for (node g = 0; g < whole().causes.size(); ++g) {
      for (const node i : whole().causes[g]) signatures[i].causes.push_back(g);
    }
    for (node g = 0; g < whole().pairs.size(); ++g) {
      for (const node i : whole().pairs[g]) signatures[i].pair = g;
    }
    node place = 0;
    for (const node i : source_.components) {
      if (needs_crew(at(i))) signatures[i].crew_place = place++;
    }
  }

  void classify(std::unordered_map<node, signature>& signatures) {
    std::unordered_multimap<double, node> by_rates;
    for (const node i : source_.components) {
      const signature& mark = signatures[i];
      const auto joins = [&](const std::pair<const double, node>& candidate) {
        const node last = classes[candidate.second].members.back();
        const signature& other = signatures.at(last);
        const bool queued = whole().crews_are_short && needs_crew(at(i));
        return i != source_.apart && last != source_.apart && mark.gates == other.gates &&
               mark.causes == other.causes && mark.standby == other.standby &&
               mark.pair == other.pair &&
               (mark.standby == no_node || mark.standby_place == other.standby_place + 1) &&
               (!queued || mark.crew_place == other.crew_place + 1) &&
               same_behaviour(at(i), at(last));
      };
      const double key = to_double(at(i).failure_rate) + to_double(at(i).repair_rate) +
                         (mark.gates.empty() ? 0 : mark.gates.front());
      const auto [first, last] = by_rates.equal_range(key);
      const auto found = std::find_if(first, last, joins);
      const node c = found == last ? static_cast<node>(classes.size()) : found->second;
      if (found == last) {
        classes.push_back({.standby = mark.standby, .gates = mark.gates, .pair = mark.pair});
        by_rates.emplace(key, c);
      }
      classes[c].members.push_back(i);
      classes[c].size += source_.one_unit ? 1 : static_cast<node>(at(i).count);
      class_of[i] = c;
    }
  }

  void prepare(node c) {
    unit_class<T>& one = classes[c];
    const component<T>& given = sample(c);
    if (has_law(given)) {
      fail<no_exact_method>("this needs the system's chain, but '", given.name, "' has a ",
                            given.life ? "life" : "repair_time",
                            " in place of a rate; only the measures can be simulated");
    }
    const varying_module<T>* varying = as_varying(given.model.as_module());
    if (source_.may_vary && (varying || has_profile(given))) {
      prepare_varying(one, given, varying);
    } else if (has_profile(given) ||
               (given.model && !given.model.as_module()->traits().has_chain)) {
      fail<invalid_argument>("this needs the system's chain, but '", given.name,
                             "' is not a chain with constant rates");
    }
    if (given.model && !varying) one.chain = given.model.as_module()->chain();
    if (given.probability) one.chain = fixed_chain(*given.probability);
    one.first_slot = static_cast<node>(slot_class.size());
    one.own = mode_shares(given);
    slot_class.resize(slot_class.size() + (one.chain ? one.chain->up().size() : one.own.size()), c);
    for (T& rate : one.own) rate *= given.failure_rate;
    one.repair.assign(one.own.size(), T(0));
    one.repair[revealed] = one.repair[not_switched] = given.repair_rate;
    one.repair[after_test] = repair_rate_after_test(given);
    // A pair trips on two diagnoses, so it must tell them from what a test has found.
    const bool as_revealed =
        one.pair == no_node && same_number(one.repair[after_test], given.repair_rate);
    if (!is_zero(one.repair[after_test])) one.found = as_revealed ? revealed : after_test;
  }

  void prepare_varying(unit_class<T>& one, const component<T>& given,
                       const varying_module<T>* model) {
    if (!model) {
      solver = (given.failure_profile ? given.failure_profile : given.repair_profile).solver();
      return;
    }
    solver = model->solver_of_its_kind();
    one.varying = model->graph();
    std::vector<weighted_edge<T>> edges;
    for (const auto& edge : one.varying->edges) edges.push_back({edge.from, edge.to, T(1)});
    sparse_rows<T> rows = compress(static_cast<node>(one.varying->states.size()), edges);
    std::fill(rows.weight.begin(), rows.weight.end(), T(1));
    one.chain.emplace(std::move(rows), one.varying->states);
  }

  static void add_switching(mode_rates<T>& own, const diagnosed_pair<T>& pair) {
    own[not_switched] = own[revealed] * (T(1) - pair.switch_success);
    own[revealed] = own[revealed] * pair.switch_success + pair.safe_detected_rate;
  }

  [[nodiscard]] std::vector<node> classes_of(const std::vector<node>& group) const {
    std::vector<node> found;
    for (const node i : group) {
      const auto known = class_of.find(i);
      if (known != class_of.end() && classes[known->second].members.front() == i)
        found.push_back(known->second);
    }
    return found;
  }

  void add_shock(const std::vector<node>& group, const common_cause_group<T>& given) {
    shock added{classes_of(group), mode_shares(at(group.front()))};
    if (added.classes.empty()) return;
    const T least = smallest_rate(design(), group);
    for (std::size_t mode = 0; mode < added.rates.size(); ++mode) {
      added.rates[mode] *=
          least * (mode == revealed ? given.detected_beta.value_or(given.beta) : given.beta);
      for (const node c : added.classes) {
        T& own = classes[c].own[mode];
        own -= added.rates[mode];
        if (own < T(0)) own -= primal(own);
      }
    }
    shocks.push_back(std::move(added));
  }

  subsystem<T> source_;
};

}  // namespace ergatic::detail::systems
