#pragma once

/// @file
/// Replaces common-cause groups by basic events. In a group of n, the event that fails one given
/// set of k members has this share of a member's failures (Mosleh, Rasmuson and Marshall,
/// "Guidelines on modeling common-cause failures in probabilistic risk assessment"):
///
///     beta factor              1 - β for k = 1, and β for k = n
///     multiple Greek letters   ρ₁ ρ₂ ... ρₖ (1 - ρₖ₊₁) / C(n-1, k-1),  ρ = 1, β, γ ...
///     alpha factor             k αₖ / (C(n-1, k-1) Σ j αⱼ),  for tests that are not staggered
///     phi factor               φₖ

#include <algorithm>
#include <cstddef>
#include <ergatic/fault_trees/tree_design.hpp>
#include <ergatic/systems/component_system.hpp>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::trees {

/// The most events that one group may turn into.
inline constexpr std::size_t max_common_events = 100'000;

/// The share of each event that fails k members, at the place k - 1.
template <scalar T>
std::vector<T> common_cause_shares(const common_cause_events<T>& group) {
  const std::string& first = group.events.front();
  const std::size_t n = group.events.size();
  const bool from_two = group.model == common_cause_model::multiple_greek_letters;
  const std::size_t most =
      group.model == common_cause_model::beta_factor ? 1 : n - (from_two ? 1 : 0);
  if (group.factors.empty() || group.factors.size() > most) {
    fail<invalid_model>("the common cause of '", first, "' takes ", most > 1 ? "from 1 to " : "",
                        most, most > 1 ? " factors" : " factor", ", but has ",
                        group.factors.size());
  }
  std::vector<T> factors = group.factors;
  for (const T& factor : factors)
    systems::require_share("factor in the common cause", first, factor);
  factors.resize(n, T(0));
  std::vector<T> shares(n, T(0));
  if (group.model == common_cause_model::phi_factor) return factors;
  if (group.model == common_cause_model::beta_factor) {
    shares.front() = T(1) - factors[0];
    shares.back() = factors[0];
    return shares;
  }
  T total(0);
  for (std::size_t k = 1; k <= n; ++k) total += T(static_cast<int>(k)) * factors[k - 1];
  if (!from_two && !(T(0) < total))
    fail<invalid_model>("the alpha factors of '", first, "' are all 0");
  T reached(1);  // ρ₁ ... ρₖ
  T sets(1);     // C(n-1, k-1)
  for (std::size_t k = 1; k <= group.factors.size() + (from_two ? 1 : 0); ++k) {
    const T size(static_cast<int>(k));
    shares[k - 1] = from_two ? T(reached * (T(1) - factors[k - 1]) / sets)
                             : T(size * factors[k - 1] / (sets * total));
    reached *= factors[k - 1];
    sets = sets * T(static_cast<int>(n - k)) / size;
  }
  return shares;
}

/// The event with `share` of the failures of `whole`.
template <scalar T>
basic_event<T> share_of_event(basic_event<T> whole, const T& share, bool divides_probability) {
  component<T>& unit = whole.unit;
  if (unit.probability) {
    *unit.probability *= share;
  } else if (unit.model || unit.life || divides_probability) {
    system_design<T> both{.structure = parallel({"share", "whole"})};
    both.components.resize(2, unit);
    both.components[0] = {.name = "share", .probability = share};
    both.components[1].name = "whole";
    unit = {.model = component_system<T>(std::move(both))};
  } else {
    unit.failure_rate *= share;
  }
  return whole;
}

template <scalar T>
void require_identical(const basic_event<T>& first, const basic_event<T>& other) {
  if (other.unit.count != 1) {
    fail<invalid_model>("'", other.unit.name,
                        "' is in a common cause, so list its units one by one, without a count");
  }
  if (!systems::same_behaviour(first.unit, other.unit) ||
      !systems::same_number(first.dormancy, other.dormancy)) {
    fail<invalid_model>("'", first.unit.name, "' and '", other.unit.name,
                        "' share a common cause, so they must have the same probability, the same "
                        "rates and tests, or copies of one submodel");
  }
}

/// Adds the events and the gates of one group, whose members are like `sample`.
template <scalar T>
void add_common_events(const common_cause_events<T>& group, const basic_event<T>& sample,
                       tree_design<T>& made) {
  const std::vector<T> shares = common_cause_shares(group);
  const std::size_t first_gate = made.gates.size();
  const std::size_t first_event = made.events.size();
  for (const std::string& name : group.events) made.gates.push_back({name});
  for (std::size_t k = 1; k <= shares.size(); ++k) {
    if (k > 1 && is_zero(shares[k - 1])) continue;
    basic_event<T> event = share_of_event(sample, shares[k - 1], group.divides_probability);
    std::string chosen = std::string(k, '1') + std::string(shares.size() - k, '0');
    do {
      std::string name;
      for (std::size_t i = 0; i < chosen.size(); ++i) {
        if (chosen[i] == '1') name += (name.empty() ? '[' : ' ') + group.events[i];
      }
      event.unit.name = name + ']';
      made.events.push_back(event);
      for (std::size_t i = 0; i < chosen.size(); ++i) {
        if (chosen[i] == '1') made.gates[first_gate + i].inputs.push_back(event.unit.name);
      }
      if (made.events.size() - first_event > max_common_events) {
        fail<invalid_model>("the common cause of '", group.events.front(),
                            "' needs more than the limit of ", max_common_events,
                            " events; give it fewer factors, or a beta factor");
      }
    } while (std::prev_permutation(chosen.begin(), chosen.end()));
  }
}

/// The same tree with events and gates in place of its common-cause groups.
template <scalar T>
tree_design<T> without_common_causes(tree_design<T> design) {
  if (design.common_causes.empty()) return design;
  std::unordered_map<std::string, std::size_t> places;
  for (std::size_t i = 0; i < design.events.size(); ++i) {
    if (!places.emplace(design.events[i].unit.name, i).second)
      fail<invalid_model>("the name '", design.events[i].unit.name, "' is defined twice");
  }
  const std::vector<basic_event<T>> given = std::exchange(design.events, {});
  std::vector<bool> is_member(given.size());
  for (const common_cause_events<T>& group : std::exchange(design.common_causes, {})) {
    if (group.events.size() < 2) fail<invalid_model>("a common cause needs at least two events");
    for (const std::string& name : group.events) {
      if (!places.contains(name))
        fail<invalid_model>("'", name, "' is in a common cause, but is no basic event");
      if (is_member[places[name]]) fail<invalid_model>("'", name, "' is in a common cause twice");
      is_member[places[name]] = true;
      systems::validate_component(given[places[name]].unit);
      require_identical(given[places[group.events.front()]], given[places[name]]);
    }
    add_common_events(group, given[places[group.events.front()]], design);
  }
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (!is_member[i]) design.events.push_back(given[i]);
  }
  for (tree_gate<T>& gate : design.gates) {
    for (std::size_t k = 1; gate.kind == gate_kind::dependency && k < gate.inputs.size(); ++k) {
      const auto found = places.find(gate.inputs[k]);
      if (found != places.end() && is_member[found->second])
        gate.inputs[k] = '[' + gate.inputs[k] + ']';
    }
  }
  return design;
}

}  // namespace ergatic::detail::trees
