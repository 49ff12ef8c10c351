#pragma once

/// @file
/// The units behind a generated chain, in classes that are counted and not told apart.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <ergatic/systems/detail/structure/layout.hpp>
#include <memory>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// The ways in which a unit with rates is down.
enum failure_mode : std::uint8_t { revealed, hidden, undetectable, mode_count };

template <scalar T>
using mode_rates = std::array<T, mode_count>;

template <scalar T>
struct unit_class {
  std::vector<node> members{};  ///< Its components, in listed order.
  node size = 0;                ///< Its units.
  node first_slot = 0;          ///< A slot counts its units in one mode, or one state of `chain`.
  mode_rates<T> own{};          ///< A running unit's failure rates, without the common causes.
  node standby = no_node;       ///< Its group in the design.
  std::vector<node> gates{};    ///< Those that it feeds, once for each mention.
  std::optional<ctmc<T>> chain{};
};

/// A block with all that it depends on: what one generated chain is made from.
template <scalar T>
struct subsystem {
  std::shared_ptr<const layout<T>> whole;
  term structure;
  std::vector<node> components;  ///< In listed order.
  bool one_unit = false;         ///< Stands for a single unit of its only component.
  node apart = no_node;          ///< A component that is not to be counted with others.
};

/// Components fall in one class if that changes no measure: they have the same rates, derivatives
/// and tests, feed the same gates, share their groups, and no other comes between them in the
/// order of a standby group or of scarce crews.
template <scalar T>
class unit_classes {
 public:
  struct gate {
    node parent;
    std::size_t spare;  ///< How many inputs may be down.
  };
  struct shock {
    std::vector<node> classes;
    mode_rates<T> rates;
  };

  explicit unit_classes(subsystem<T> source) : source_(std::move(source)) {
    std::unordered_map<node, signature> signatures;
    add_gate(source_.structure, no_node, signatures);
    record_groups(signatures);
    classify(signatures);
    for (node c = 0; c < classes.size(); ++c) prepare(c);
    const layout<T>& whole = *source_.whole;
    for (const std::vector<node>& group : whole.standby) standby.push_back(classes_of(group));
    for (std::size_t g = 0; g < whole.causes.size(); ++g)
      add_shock(whole.causes[g], whole.design.common_causes[g]);
  }

  std::vector<unit_class<T>> classes;
  std::vector<gate> gates;                 ///< The root first, and each before its inputs.
  std::vector<node> slot_class;            ///< The class of each slot.
  std::vector<std::vector<node>> standby;  ///< The classes of each of the design's groups.
  std::vector<shock> shocks;
  std::unordered_map<node, node> class_of;  ///< By component.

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
  };

  [[nodiscard]] const component<T>& at(node i) const { return design().components[i]; }

  void add_gate(const term& given, node parent, std::unordered_map<node, signature>& signatures) {
    const auto self = static_cast<node>(gates.size());
    gates.push_back({parent, given.width - given.needed});
    for (const term& input : *given.inputs) {
      if (!input.is_gate()) signatures[input.component].gates.push_back(self);
    }
    for (const term& input : *given.inputs) {
      if (input.is_gate()) add_gate(input, self, signatures);
    }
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
    node place = 0;
    for (const node i : source_.components) {
      if (needs_crew(at(i))) signatures[i].crew_place = place++;
    }
  }

  static bool identical(const component<T>& a, const component<T>& b) {
    const auto same = [](const T& x, const T& y) { return is_zero(T(x - y)); };
    const auto& s = a.proof_test;
    const auto& t = b.proof_test;
    return same(a.failure_rate, b.failure_rate) && same(a.repair_rate, b.repair_rate) &&
           a.model.as_module() == b.model.as_module() && s.has_value() == t.has_value() &&
           (!s || (same(s->interval, t->interval) && same(s->offset, t->offset) &&
                   same(s->coverage, t->coverage) &&
                   same(s->diagnostic_coverage, t->diagnostic_coverage)));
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
               (mark.standby == no_node || mark.standby_place == other.standby_place + 1) &&
               (!queued || mark.crew_place == other.crew_place + 1) && identical(at(i), at(last));
      };
      const double key = to_double(at(i).failure_rate) + to_double(at(i).repair_rate) +
                         (mark.gates.empty() ? 0 : mark.gates.front());
      const auto [first, last] = by_rates.equal_range(key);
      const auto found = std::find_if(first, last, joins);
      const node c = found == last ? static_cast<node>(classes.size()) : found->second;
      if (found == last) {
        classes.push_back({.standby = mark.standby, .gates = mark.gates});
        by_rates.emplace(key, c);
      }
      classes[c].members.push_back(i);
      classes[c].size += source_.one_unit ? 1 : static_cast<node>(at(i).count);
      class_of[i] = c;
    }
  }

  /// The shares of a component's failures that fall in each mode.
  static mode_rates<T> shares_of(const component<T>& one) {
    if (!one.proof_test) return {T(1), T(0), T(0)};
    const proof_test_plan<T>& test = *one.proof_test;
    const T unseen = T(1) - test.diagnostic_coverage;
    return {test.diagnostic_coverage, T(unseen * test.coverage),
            T(unseen * (T(1) - test.coverage))};
  }

  void prepare(node c) {
    unit_class<T>& one = classes[c];
    const component<T>& given = sample(c);
    if (given.model && !given.model.as_module()->traits().has_chain) {
      fail<invalid_argument>("this needs the system's chain, but '", given.name,
                             "' is not a chain with constant rates");
    }
    if (given.model) one.chain = given.model.as_module()->chain();
    one.first_slot = static_cast<node>(slot_class.size());
    slot_class.resize(
        slot_class.size() + (one.chain ? one.chain->up().size() : std::size_t{mode_count}), c);
    one.own = shares_of(given);
    for (T& rate : one.own) rate *= given.failure_rate;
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

  /// Where several rates are smallest, each takes an equal share of the derivative.
  [[nodiscard]] T smallest_rate(const std::vector<node>& group) const {
    T least = at(group.front()).failure_rate;
    for (const node i : group) least = std::min(least, at(i).failure_rate);
    T derivatives(0);
    T minimal_units(0);
    for (const node i : group) {
      if (least < at(i).failure_rate) continue;
      derivatives += T(at(i).count) * (at(i).failure_rate - least);
      minimal_units += T(at(i).count);
    }
    return T(least + derivatives / minimal_units);
  }

  void add_shock(const std::vector<node>& group, const common_cause_group<T>& given) {
    shock added{classes_of(group), shares_of(at(group.front()))};
    if (added.classes.empty()) return;
    const T least = smallest_rate(group);
    for (std::size_t mode = 0; mode < mode_count; ++mode) {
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
