#pragma once

/// @file
/// Explores a dynamic fault tree depth first. Nothing is repaired, so its states form no cycle, and
/// each is known by the edges that leave it. States with the same edges are one node, which lumps
/// the chain exactly (Kemeny and Snell, "Finite Markov Chains"). It also shows whether the order of
/// simultaneous failures matters: it does not if every order leads to the same node.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <ergatic/fault_trees/detail/tree_symmetry.hpp>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::trees {

/// Each node comes after those that it leads to. It is a state of the chain, or a draw that takes
/// no time.
class failure_graph {
 public:
  /// The target, and the index of the rate. A draw has two: where it leads if it misses, with
  /// `no_node`, and then where it leads if it hits, with the index of its probability.
  using edge = std::array<node, 2>;

  static constexpr node never_fails = 0;
  static constexpr node has_failed = 1;

  failure_graph() {
    nodes_.number({});
    nodes_.number({{no_node, no_node}});  // no edge, but it tells this node from all others
  }

  node start = never_fails;

  [[nodiscard]] node size() const { return nodes_.size(); }
  [[nodiscard]] const std::vector<edge>& edges(node i) const { return nodes_[i]; }
  [[nodiscard]] bool is_draw(node i) const { return i > has_failed && nodes_[i][0][1] == no_node; }

  node draw(node probability, node missed, node hit) {
    return missed == hit ? hit : nodes_.number({{missed, no_node}, {hit, probability}});
  }

  /// A failure that leads to a state with all the other edges changes nothing, and is left out.
  node timed(std::vector<edge> leaving) {
    if (leaving.empty()) return never_fails;
    std::sort(leaving.begin(), leaving.end());
    const node newest = leaving.back()[0];
    const auto to_newest = std::lower_bound(leaving.begin(), leaving.end(), edge{newest, 0});
    if (std::equal(leaving.begin(), to_newest, edges(newest).begin(), edges(newest).end()))
      return newest;
    return nodes_.number(std::move(leaving));
  }

  /// The states of the chain that a node leads to at once, each with `weight` times its
  /// probability. `numbers` holds the rates and probabilities by their indices.
  template <scalar T>
  [[nodiscard]] std::vector<std::pair<node, T>> spread(node from, const T& weight,
                                                       const std::vector<T>& numbers) const {
    if (!is_draw(from)) return {{from, weight}};
    std::vector<std::pair<node, T>> found;
    for (std::map<node, T, std::greater<>> open{{from, weight}}; !open.empty();) {
      const auto [i, mass] = *open.begin();
      open.erase(open.begin());
      if (!is_draw(i)) {
        found.emplace_back(i, mass);
        continue;
      }
      const T& hits = numbers[edges(i)[1][1]];
      open.try_emplace(edges(i)[0][0], 0).first->second += mass * (T(1) - hits);
      open.try_emplace(edges(i)[1][0], 0).first->second += mass * hits;
    }
    return found;
  }

 private:
  state_numbering<std::vector<edge>> nodes_;
};

class tree_explorer {
 public:
  /// `numbers` holds the values behind the indices of the rules.
  /// @throws invalid_model past `max_states`, or if the order of simultaneous failures matters.
  static failure_graph explore(const dynamic_rules& rules, std::vector<double> numbers,
                               state_index max_states, bool listed_order) {
    tree_explorer explorer(rules, std::move(numbers), max_states, listed_order);
    explorer.graph_.start = explorer.after(rules.start(), no_node, {});
    if (explorer.graph_.start == no_node)
      fail<invalid_model>("house events break a sequence or mutex in '", explorer.name(), "'");
    return std::move(explorer.graph_);
  }

 private:
  /// The relative difference that rounding can make between the probabilities of two orders.
  static constexpr double same_probability = 1e-13;

  /// A symmetry does not keep the order of a listing.
  tree_explorer(const dynamic_rules& rules, std::vector<double> numbers, state_index max_states,
                bool listed_order)
      : rules_(&rules),
        symmetry_(listed_order ? tree_symmetry() : tree_symmetry(rules)),
        numbers_(std::move(numbers)),
        max_states_(max_states),
        listed_order_(listed_order) {}

  [[nodiscard]] const std::string& name() const { return rules_->logic[rules_->logic.top].name; }

  /// The node that follows an event's failure; none if it is forbidden.
  node after(const tree_state& state, node event, const std::vector<spare_claim>& barred) {
    std::optional<failure_outcome> outcome = rules_->after(state, event, barred);
    if (!outcome) return no_node;
    for (const spare_claim& claim : barred) {  // a gate gives way only to one that takes the spare
      if ((outcome->state[claim.second].flags & element_state::claimed) == 0) return no_node;
    }
    const node first = node_of(std::move(outcome->state));
    for (std::size_t k = 0; !listed_order_ && k < outcome->contested.size(); ++k) {
      std::vector<spare_claim> more = barred;
      more.push_back(outcome->contested[k]);
      const node other = after(state, event, more);
      if (other == no_node || agree(first, other)) continue;
      refuse_order(message("'", rules_->logic[more.back().first].name,
                           "' and another spare gate can claim '",
                           rules_->logic[more.back().second].name, "'"));
    }
    return first;
  }

  node node_of(tree_state state) {
    const status top = state[rules_->logic.top].now;
    if (top != status::working)
      return top == status::failed ? failure_graph::has_failed : failure_graph::never_fails;
    rules_->forget_irrelevant(state);
    symmetry_.normalise(state);
    const node number = seen_.number(packed(state));
    if (number < results_.size()) return results_[number];
    if (number >= max_states_) {
      fail<invalid_model>("the dynamic module '", name(), "' has more than ", max_states_,
                          " states, which is max_states; let fewer gates share its events and ",
                          "spares, or raise max_states");
    }
    results_.push_back(no_node);
    node found = after_pending(state);
    if (found == no_node) found = after_waiting(state);
    return results_[number] = found;
  }

  static std::string packed(const tree_state& state) {
    std::string bytes;
    bytes.reserve(state.size());
    for (const element_state& one : state) {
      const unsigned moved = one.in_use == 0 ? 0 : 1;
      bytes += static_cast<char>(static_cast<unsigned>(one.now) + 4U * one.flags + 16 * moved);
      if (moved != 0) bytes += {static_cast<char>(one.in_use), static_cast<char>(one.in_use >> 8U)};
    }
    return bytes;
  }

  node after_waiting(const tree_state& state) {
    std::vector<failure_graph::edge> edges;
    for (node i = 0; i < state.size(); ++i) {
      const node rate = rules_->rate_of(i, state);
      const node target = rate == no_node ? no_node : after(state, i, {});
      if (target != no_node) edges.push_back({target, rate});
    }
    return graph_.timed(std::move(edges));
  }

  /// Gives a turn to each link that is about to fail its target; none if there is no such link.
  node after_pending(const tree_state& state) {
    const tree_logic& logic = rules_->logic;
    std::vector<node> pending;
    for (node i = 0; i < state.size(); ++i) {
      if (logic[i].kind != element_kind::link || state[i].now != status::failed) continue;
      if (!rules_->is_ordered(i)) return after_link(state, i);
      pending.push_back(i);
    }
    node first = no_node;
    node first_link = no_node;
    for (const node link : pending) {
      const node found = after_link(state, link);
      if (found == no_node) continue;
      if (listed_order_) return found;
      if (first == no_node) {
        first = found;
        first_link = link;
      } else if (!agree(first, found)) {
        refuse_order(message("'", logic[logic[first_link].target].name, "' and '",
                             logic[logic[link].target].name, "' can fail"));
      }
    }
    return first;
  }

  /// None while a restriction holds the link back.
  node after_link(tree_state state, node link) {
    const event_numbers numbers = rules_->numbers_of(link);
    state[link] = {status::safe};
    if (numbers.is_impossible) return node_of(std::move(state));
    const node hit = after(state, rules_->logic[link].target, {});
    if (hit == no_node || numbers.probability == no_node) return hit;
    return graph_.draw(numbers.probability, node_of(std::move(state)), hit);
  }

  [[nodiscard]] bool agree(node a, node b) const {
    if (a == b) return true;
    const auto s = graph_.spread(a, 1.0, numbers_);
    const auto t = graph_.spread(b, 1.0, numbers_);
    return std::equal(s.begin(), s.end(), t.begin(), t.end(), [](const auto& x, const auto& y) {
      return x.first == y.first && std::abs(x.second - y.second) <= same_probability * x.second;
    });
  }

  [[noreturn]] static void refuse_order(const std::string& what) {
    fail<invalid_model>(what, " at the same instant, and their order changes the result; to take ",
                        "simultaneous failures in the order of their listing, set listed_order ",
                        "(--listed-order)");
  }

  const dynamic_rules* rules_;
  tree_symmetry symmetry_;
  std::vector<double> numbers_;
  state_index max_states_;
  bool listed_order_;
  failure_graph graph_;
  state_numbering<std::string> seen_;
  std::vector<node> results_;
};

}  // namespace ergatic::detail::trees
