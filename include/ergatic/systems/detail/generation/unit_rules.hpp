#pragma once

/// @file
/// The transitions out of a count vector: failures, common causes, switching to spares, repairs and
/// proof tests.

#include <algorithm>
#include <cstddef>
#include <ergatic/systems/detail/structure/unit_classes.hpp>
#include <functional>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// The slots that are not empty, in order, with their counts. A working unit with rates is in none.
using count_vector = std::vector<std::pair<node, node>>;

/// Whose rate an edge is proportional to: a class's failure rate or its repair rate.
struct edge_cause {
  node owner = no_node;  ///< None for the move of a model.
  bool is_repair = false;
  bool is_diagnosed = false;  ///< Whether it is a failure that diagnostics find and act on.
  node from_slot = no_node;   ///< Of the move of a model.
  node to_slot = no_node;
};

template <class Rate>
struct outcome {
  count_vector state;
  Rate rate;
  edge_cause cause{};
};

/// Moves units between slots; `no_node` is the working state.
inline count_vector moved(count_vector state, node from, node to, node count = 1) {
  if (count == 0) return state;
  const auto place = [&](node slot) {
    return std::lower_bound(state.begin(), state.end(), std::pair<node, node>(slot, 0));
  };
  if (from != no_node) {
    const auto source = place(from);
    if ((source->second -= count) == 0) state.erase(source);
  }
  if (to != no_node) {
    const auto target = place(to);
    if (target != state.end() && target->first == to) {
      target->second += count;
    } else {
      state.insert(target, {to, count});
    }
  }
  return state;
}

/// Tells whether a structure works, at a cost that grows with what is down and not with its size.
template <scalar T>
class structure_function {
 public:
  explicit structure_function(const unit_classes<T>& units)
      : units_(&units), down_(units.gates.size()) {}

  [[nodiscard]] bool is_down(node slot) const {
    const unit_class<T>& owner = units_->classes[units_->slot_class[slot]];
    return !owner.chain || !owner.chain->up()[slot - owner.first_slot];
  }

  /// How many units of a class are down.
  [[nodiscard]] node down_in(const count_vector& state, node c) const {
    node count = 0;
    auto it = std::lower_bound(state.begin(), state.end(),
                               std::pair<node, node>(units_->classes[c].first_slot, 0));
    for (; it != state.end() && units_->slot_class[it->first] == c; ++it) {
      if (is_down(it->first)) count += it->second;
    }
    return count;
  }

  /// With `varied`, as if exactly `down` units of that class were down. It is in no pair.
  bool works(const count_vector& state, node varied = no_node, node down = 0) {
    for (const auto& [slot, count] : state) {
      const node c = units_->slot_class[slot];
      if (c != varied && units_->classes[c].pair == no_node && is_down(slot)) lose(c, count);
    }
    for (const std::vector<node>& pair : units_->pairs) lose_pair(state, pair);
    if (varied != no_node) lose(varied, down);
    for (const node gate : units_->shared_gates) {
      if (!gate_works(gate)) lose_in(units_->gates[gate].users, 1);
    }
    const bool up = gate_works(0);
    for (const node gate : touched_) down_[gate] = 0;
    touched_.clear();
    return up;
  }

 private:
  /// A failure to switch takes both channels down, and a trip neither.
  void lose_pair(const count_vector& state, const std::vector<node>& pair) {
    node diagnosed = 0;
    bool is_stuck = false;
    for (const auto& [slot, count] : state) {
      const node c = units_->slot_class[slot];
      if (std::find(pair.begin(), pair.end(), c) == pair.end()) continue;
      if (slot == units_->classes[c].first_slot + revealed) diagnosed += count;
      is_stuck = is_stuck || slot == units_->classes[c].first_slot + not_switched;
    }
    if (diagnosed == 2) return;
    for (const node c : pair) lose(c, is_stuck ? units_->classes[c].size : down_in(state, c));
  }

  [[nodiscard]] bool gate_works(node gate) const {
    return (down_[gate] <= units_->gates[gate].spare) != units_->gates[gate].negates;
  }

  void lose(node c, node count) { lose_in(units_->classes[c].gates, count); }

  void lose_in(const std::vector<node>& gates, node count) {
    for (node gate : gates) {
      for (node lost = count; gate != no_node; lost = 1, gate = units_->gates[gate].parent) {
        const std::size_t spare = units_->gates[gate].spare;
        const std::size_t before = std::exchange(down_[gate], down_[gate] + lost);
        touched_.push_back(gate);
        if (before > spare || down_[gate] <= spare) break;
      }
    }
  }

  const unit_classes<T>* units_;
  std::vector<std::size_t> down_;
  std::vector<node> touched_;
};

/// `read` turns each rate or share of the units into what the edges are made of: by default the
/// number itself, or else a formula that it stands in for.
template <scalar T, class Read = std::identity>
class unit_rules {
 public:
  using R = std::remove_cvref_t<std::invoke_result_t<const Read&, const T&>>;

  explicit unit_rules(const unit_classes<T>& units, Read read = {})
      : structure(units), units_(&units), read_(std::move(read)), running_(units.classes.size()) {}

  structure_function<T> structure;

  /// The states that follow, with their rates.
  const std::vector<outcome<R>>& transitions(const count_vector& state) {
    next_.clear();
    const bool halted = units_->design().repair.halt_when_down && !structure.works(state);
    if (!halted) add_failures(state);
    node crews = units_->whole().crews_are_short ? static_cast<node>(*units_->design().repair.crews)
                                                 : no_node;
    for (const auto& [slot, count] : state) {
      const node c = units_->slot_class[slot];
      const unit_class<T>& owner = units_->classes[c];
      if (owner.chain) {
        if (!halted || structure.is_down(slot)) add_model_moves(state, slot, count);
      } else if (const T& rate = owner.repair[slot - owner.first_slot]; !is_zero(rate)) {
        const node served = std::min(count, crews);
        crews -= served;
        cause_ = {c, true};
        if (served > 0) add(moved(state, slot, no_node), R(R(served) * read_(rate)));
      }
    }
    return next_;
  }

  /// The state after tests that find so many layers of each class's hidden failures. They also find
  /// what has shown itself, but has no repair.
  [[nodiscard]] count_vector tested(const count_vector& state,
                                    const std::vector<std::size_t>& layers) const {
    count_vector after = state;
    for (const auto& [slot, count] : state) {
      const node c = units_->slot_class[slot];
      if (layers[c] == 0) continue;
      const unit_class<T>& owner = units_->classes[c];
      const node mode = slot - owner.first_slot;
      if (mode == revealed ? !is_zero(owner.repair[revealed]) : !is_in_layers(mode, layers[c]))
        continue;
      after = moved(std::move(after), slot,
                    owner.found == no_node ? no_node : owner.first_slot + owner.found, count);
    }
    return after;
  }

 private:
  /// A spare is wanted `wanted` times, from the class at `place` of a standby group onwards.
  struct takeover {
    std::size_t group;
    std::size_t place;
    node wanted;
  };

  [[nodiscard]] node working(const count_vector& state, node c) const {
    return units_->classes[c].size - structure.down_in(state, c);
  }

  [[nodiscard]] edge_cause failure_of(node c, node mode) const {
    return {c, false, mode == revealed && units_->sample(c).proof_test};
  }

  void add_model_moves(const count_vector& state, node slot, node count) {
    const unit_class<T>& owner = units_->classes[units_->slot_class[slot]];
    const sparse_rows<T>& rows = owner.chain->rows();
    const node local = slot - owner.first_slot;
    for (node e = rows.first[local]; e < rows.first[local + 1]; ++e) {
      cause_ = {.from_slot = slot, .to_slot = owner.first_slot + rows.target[e]};
      add(moved(state, slot, cause_.to_slot), R(R(count) * read_(rows.weight[e])));
    }
  }

  void add_failures(const count_vector& state) {
    for (node c = 0; c < running_.size(); ++c) running_[c] = working(state, c);
    for (std::size_t g = 0; g < units_->standby.size(); ++g) {
      auto places = static_cast<node>(units_->design().standby[g].active);
      for (const node c : units_->standby[g]) places -= running_[c] = std::min(running_[c], places);
    }
    for (node c = 0; c < running_.size(); ++c) {
      if (!units_->classes[c].chain) add_own_failures(state, c);
    }
    for (const auto& shock : units_->shocks) {
      for (node mode = 0; mode < shock.rates.size(); ++mode) {
        if (is_zero(shock.rates[mode])) continue;
        cause_ = failure_of(shock.classes.front(), mode);
        count_vector after = state;
        const std::vector<node> before = running_;
        for (const node c : shock.classes) {
          after = moved(std::move(after), no_node, units_->classes[c].first_slot + mode,
                        working(state, c));
          running_[c] = 0;
        }
        if (after != state) switch_over(after, read_(shock.rates[mode]), 0);
        running_ = before;
      }
    }
  }

  void add_own_failures(const count_vector& state, node c) {
    const unit_class<T>& one = units_->classes[c];
    const node running = running_[c];
    const node waiting = working(state, c) - running;
    for (node mode = 0; mode < one.own.size() && running + waiting > 0; ++mode) {
      if (is_zero(one.own[mode])) continue;
      cause_ = failure_of(c, mode);
      const R& own = read_(one.own[mode]);
      count_vector after = moved(state, no_node, one.first_slot + mode);
      if (one.standby == no_node) {
        add(std::move(after), R(R(running) * own));
        continue;
      }
      add(after, R(R(waiting) * read_(units_->design().standby[one.standby].dormancy) * own));
      if (running == 0) continue;
      --running_[c];
      switch_over(after, R(R(running) * own), 0);
      ++running_[c];
    }
  }

  void add(count_vector state, const R& rate) {
    if (!is_zero(rate)) next_.push_back({std::move(state), rate, cause_});
  }

  /// Fills the empty places of each standby group from `group` on; `running_` holds who is left.
  void switch_over(const count_vector& state, const R& rate, std::size_t group) {
    for (; group < units_->standby.size(); ++group) {
      const standby_group<T>& given = units_->design().standby[group];
      auto wanted = static_cast<node>(given.active);
      for (const node c : units_->standby[group]) wanted -= running_[c];
      if (wanted > 0 && !is_zero(given.switch_failure)) {
        try_spares(state, rate, {group, 0, wanted});
        return;
      }
    }
    add(state, rate);
  }

  /// Spares are tried one by one: the number that fail first is negative binomial, cut short when
  /// the class runs out.
  void try_spares(const count_vector& state, const R& rate, takeover at) {
    if (is_zero(rate)) return;
    const std::vector<node>& order = units_->standby[at.group];
    node spares = 0;
    for (; at.place < order.size(); ++at.place) {
      spares = working(state, order[at.place]) - running_[order[at.place]];
      if (spares > 0) break;
    }
    if (spares == 0) {
      switch_over(state, rate, at.group + 1);
      return;
    }
    const R& fails = read_(units_->design().standby[at.group].switch_failure);
    const R starts = R(1) - fails;
    const auto losing = [&](node count) {
      return moved(state, no_node, units_->classes[order[at.place]].first_slot + revealed, count);
    };
    std::vector<R> by_started(at.wanted, R(0));
    by_started[0] = rate;
    for (node tried = 1; tried <= spares; ++tried) {
      const R done = by_started.back() * starts;
      if (!is_zero(done)) switch_over(losing(tried - at.wanted), done, at.group + 1);
      for (node k = at.wanted; k-- > 0;) {
        by_started[k] = by_started[k] * fails + (k > 0 ? R(by_started[k - 1] * starts) : R(0));
      }
    }
    for (node k = 0; k < at.wanted && k <= spares; ++k) {
      try_spares(losing(spares - k), by_started[k], {at.group, at.place + 1, at.wanted - k});
    }
  }

  const unit_classes<T>* units_;
  Read read_;
  std::vector<node> running_;
  std::vector<outcome<R>> next_;
  edge_cause cause_;  ///< Of the edges that are being added.
};

}  // namespace ergatic::detail::systems
