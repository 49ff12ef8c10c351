#pragma once

/// @file
/// How a failure spreads through a dynamic fault tree, and which elements still matter afterwards.
/// The semantics are those of Volk, Junges and Katoen, "Fast dynamic fault tree analysis by model
/// checking techniques", as docs/dynamic_trees.md states them.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/fault_trees/detail/tree_logic.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::trees {

/// What is known of an event's numbers. Equal numbers have one index.
struct event_numbers {
  node running = no_node;      ///< Its failure rate; none if that is 0.
  node dormant = no_node;      ///< The same while it waits as a spare.
  node probability = no_node;  ///< That of a link which names the event; none if it is certain.
  bool is_impossible = false;  ///< That probability is 0.

  bool operator==(const event_numbers&) const = default;
};

/// A link that has `failed` is about to fail its target, and is `safe` once it has had its turn.
enum class status : std::uint8_t { working, failed, safe, irrelevant };

struct element_state {
  status now = status::working;
  std::uint8_t flags = 0;
  std::uint16_t in_use = 0;  ///< The place of a spare gate's input.

  static constexpr std::uint8_t dormant = 1;
  static constexpr std::uint8_t claimed = 2;

  // NOLINTNEXTLINE(modernize-use-nullptr): the 0 is that of the generated comparison.
  auto operator<=>(const element_state&) const = default;
};

using tree_state = std::vector<element_state>;
/// A spare gate and one of its inputs.
using spare_claim = std::pair<node, node>;

struct failure_outcome {
  tree_state state;
  std::vector<spare_claim> contested{};  ///< Claims that another gate wanted at the same instant.
};

class dynamic_rules {
 public:
  dynamic_rules(tree_logic given, std::vector<event_numbers> by_event)
      : logic(std::move(given)),
        users(logic.size()),
        links(logic.size()),
        numbers_(std::move(by_event)),
        owners_(logic.size()),
        members_(logic.size()),
        restrictions_(logic.size()),
        is_ordered_(logic.size()) {
    for (node i = 0; i < logic.size(); ++i) {
      for (const node input : logic[i].inputs) users[input].push_back(i);
      if (logic[i].target != no_node) links[logic[i].target].push_back(i);
    }
    for (node i = 0; i < logic.size(); ++i) {
      if (logic[i].kind == element_kind::spare) add_spare(i);
      if (!logic[i].restricts()) continue;
      for (const node below : under(i, false)) restrictions_[below].push_back(i);
    }
    for (node i = 0; i < logic.size(); ++i) {
      if (logic[i].is_dynamic() && (logic[i].kind != element_kind::spare || has_rival(i)))
        mark_ordered(i);
    }
  }

  tree_logic logic;
  std::vector<std::vector<node>> users;  ///< The elements that list each one.
  std::vector<std::vector<node>> links;  ///< Those that fail each event.

  [[nodiscard]] event_numbers numbers_of(node i) const {
    return logic[i].event == no_node ? event_numbers{} : numbers_[logic[i].event];
  }

  /// Whether anything could notice the order of this element's failure and another at one instant.
  [[nodiscard]] bool is_ordered(node i) const { return is_ordered_[i]; }

  /// The index of an event's failure rate in a state; none if it cannot fail by itself.
  [[nodiscard]] node rate_of(node i, const tree_state& state) const {
    if (logic[i].kind != element_kind::event || state[i].now != status::working) return no_node;
    return (state[i].flags & element_state::dormant) != 0 ? numbers_of(i).dormant
                                                          : numbers_of(i).running;
  }

  /// The state before constants and fixed probabilities take effect.
  [[nodiscard]] tree_state start() const {
    tree_state state(logic.size());
    for (node i = 0; i < logic.size(); ++i) {
      const bool is_spare = logic[i].kind == element_kind::spare;
      if (!owners_[i].empty() && (is_spare || numbers_of(i).dormant != numbers_of(i).running))
        state[i].flags |= element_state::dormant;
      if (is_spare) state[logic[i].inputs.front()].flags |= element_state::claimed;
    }
    for (node i = 0; i < logic.size(); ++i) {
      if (logic[i].kind == element_kind::spare && owners_[i].empty())
        activate(logic[i].inputs.front(), state);
    }
    return state;
  }

  /// What follows the failure of an event, or the start if there is none; nothing if a restriction
  /// forbids it. No gate makes a claim that is `barred`.
  [[nodiscard]] std::optional<failure_outcome> after(tree_state state, node event,
                                                     const std::vector<spare_claim>& barred) const {
    failure_outcome made{std::move(state)};
    std::vector<spare_claim> claims;
    std::vector<bool> touched(logic.size(), event == no_node);
    if (event != no_node) touched[event] = true;
    for (node i = event == no_node ? 0 : event; i < logic.size(); ++i) {
      if (!touched[i] || made.state[i].now != status::working) continue;
      const status now = i == event ? status::failed
                         : logic[i].kind == element_kind::spare
                             ? switch_over(i, made, claims, barred)
                             : status_of(i, made.state);
      if (now == status::working) continue;
      if (logic[i].restricts()) return std::nullopt;
      // What is safe stays with the spare gate that has claimed it.
      made.state[i] = {now, now == status::safe ? made.state[i].flags : std::uint8_t{0}};
      for (const node user : users[i]) touched[user] = true;
    }
    return made;
  }

  /// Erases all that can no longer bear on the top event, so that such states become one.
  void forget_irrelevant(tree_state& state) const {
    tree_state kept(state.size(), {status::irrelevant});
    std::vector<node> open;
    const auto keep = [&](node i) {
      if (kept[i].now != status::irrelevant) return;
      kept[i] = state[i];
      if (state[i].now == status::working) open.push_back(i);
    };
    keep(logic.top);
    while (!open.empty()) {
      const node i = open.back();
      open.pop_back();
      for (const node link : links[i]) {
        if (state[link].now != status::safe) keep(link);
      }
      for (const node restriction : restrictions_[i]) keep(restriction);
      for (const node owner : owners_[i]) {
        if ((state[i].flags & element_state::dormant) != 0 && state[owner].now == status::working)
          keep(owner);
      }
      const bool is_spare = logic[i].kind == element_kind::spare;
      for (std::size_t k = state[i].in_use; k < logic[i].inputs.size(); ++k) {
        const node input = logic[i].inputs[k];
        const bool waits = is_spare && k > state[i].in_use;
        if (waits && !is_free(state[input])) continue;
        keep(input);
        for (std::size_t j = 0; waits && j < users[input].size(); ++j) {
          const node rival = users[input][j];
          if (logic[rival].kind == element_kind::spare && state[rival].now == status::working)
            keep(rival);
        }
      }
    }
    state = std::move(kept);
  }

 private:
  static bool is_free(const element_state& one) {
    return (one.now == status::working || one.now == status::safe) &&
           (one.flags & element_state::claimed) == 0;
  }

  /// An element and those under it; with `own_module`, not those under a spare gate.
  [[nodiscard]] std::vector<node> under(node top, bool own_module) const {
    std::vector<bool> reached(top + 1);
    reached[top] = true;
    std::vector<node> found;
    for (node i = top + 1; i-- > 0;) {
      if (!reached[i]) continue;
      found.push_back(i);
      if (own_module && logic[i].kind == element_kind::spare) continue;
      for (const node input : logic[i].inputs) reached[input] = true;
    }
    return found;
  }

  void add_spare(node gate) {
    const std::vector<node>& inputs = logic[gate].inputs;
    if (inputs.size() > UINT16_MAX) {
      fail<invalid_model>("the spare gate '", logic[gate].name, "' has more than the limit of ",
                          UINT16_MAX, " inputs");
    }
    for (const node other : users[inputs.front()]) {
      if (other == gate || logic[other].kind != element_kind::spare ||
          logic[other].inputs.front() != inputs.front())
        continue;
      fail<invalid_model>("the spare gates '", logic[gate].name, "' and '", logic[other].name,
                          "' both start on '", logic[inputs.front()].name,
                          "', but only one can use it");
    }
    for (const node input : inputs) {
      members_[input] = under(input, true);
      for (const node member : members_[input]) owners_[member].push_back(gate);
    }
  }

  [[nodiscard]] bool has_rival(node gate) const {
    return std::any_of(logic[gate].inputs.begin(), logic[gate].inputs.end(), [&](node input) {
      return std::any_of(users[input].begin(), users[input].end(), [&](node user) {
        return user != gate && logic[user].kind == element_kind::spare;
      });
    });
  }

  void mark_ordered(node i) {
    if (is_ordered_[i]) return;
    is_ordered_[i] = true;
    for (const node input : logic[i].inputs) mark_ordered(input);
    for (const node link : links[i]) mark_ordered(link);
  }

  /// Wakes the module of a spare gate's input, and what the spare gates in it are using.
  void activate(node input, tree_state& state) const {
    for (const node member : members_[input]) {
      element_state& one = state[member];
      if ((one.flags & element_state::dormant) == 0) continue;
      one.flags ^= element_state::dormant;
      if (logic[member].kind == element_kind::spare)
        activate(logic[member].inputs[one.in_use], state);
    }
  }

  status switch_over(node gate, failure_outcome& made, std::vector<spare_claim>& claims,
                     const std::vector<spare_claim>& barred) const {
    tree_state& state = made.state;
    const std::vector<node>& inputs = logic[gate].inputs;
    if (state[inputs[state[gate].in_use]].now != status::failed) return status::working;
    while (++state[gate].in_use < inputs.size()) {
      const node input = inputs[state[gate].in_use];
      if (std::find(barred.begin(), barred.end(), spare_claim(gate, input)) != barred.end())
        continue;
      for (const spare_claim& earlier : claims) {
        if (earlier.second == input) made.contested.push_back(earlier);
      }
      if (!is_free(state[input])) continue;
      claims.emplace_back(gate, input);
      state[input].flags |= element_state::claimed;
      if ((state[gate].flags & element_state::dormant) == 0) activate(input, state);
      return status::working;
    }
    return status::failed;
  }

  /// A restriction is `failed` if it is broken.
  [[nodiscard]] status status_of(node i, const tree_state& state) const {
    const element& one = logic[i];
    std::size_t failed = 0;
    std::size_t safe = 0;
    bool out_of_order = false;
    for (std::size_t k = 0; k < one.inputs.size(); ++k) {
      const status now = state[one.inputs[k]].now;
      out_of_order = out_of_order || (now == status::failed && failed < k);
      failed += now == status::failed ? 1 : 0;
      safe += now == status::safe ? 1 : 0;
    }
    const auto verdict = [](bool has_failed, bool is_safe) {
      return has_failed ? status::failed : is_safe ? status::safe : status::working;
    };
    switch (one.kind) {
      case element_kind::priority_and:
        return verdict(failed == one.inputs.size(), out_of_order || safe > 0);
      case element_kind::priority_or: {
        const status first = state[one.inputs.front()].now;
        return verdict(first == status::failed, first == status::safe || failed > 0);
      }
      case element_kind::sequence: return verdict(out_of_order, false);
      case element_kind::mutex: return verdict(failed > 1, false);
      case element_kind::event: return status::working;
      default: return verdict(failed >= one.needed, one.inputs.size() - safe < one.needed);
    }
  }

  std::vector<event_numbers> numbers_;
  std::vector<std::vector<node>> owners_;        ///< The spare gates that can wake each element.
  std::vector<std::vector<node>> members_;       ///< The module of each input of a spare gate.
  std::vector<std::vector<node>> restrictions_;  ///< Those above each element.
  std::vector<bool> is_ordered_;
};

}  // namespace ergatic::detail::trees
