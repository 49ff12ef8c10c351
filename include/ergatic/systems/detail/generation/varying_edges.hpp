#pragma once

/// @file
/// The rates of a generated chain as functions of time. Each of its transitions is proportional to
/// one failure rate, one repair rate or one rate of a model, and follows that through time.

#include <algorithm>
#include <ergatic/systems/detail/generation/unit_rules.hpp>
#include <ergatic/systems/detail/varying/varying_graph.hpp>
#include <vector>

namespace ergatic::detail::systems {

template <scalar T>
using varying_edges = std::vector<weighted_edge<rate_function<T>>>;

/// Adds the edges that stand for one transition between two states of the chain.
template <scalar T>
void add_varying_edges(const unit_classes<T>& units, node from, node to, const outcome<T>& move,
                       varying_edges<T>& edges) {
  if (move.cause.owner != no_node) {
    const component<T>& owner = units.sample(move.cause.owner);
    const auto& profile = move.cause.is_repair ? owner.repair_profile : owner.failure_profile;
    edges.push_back({from, to, move.rate * profile.factor()});
    return;
  }
  const unit_class<T>& owner = units.classes[units.slot_class[move.cause.from_slot]];
  if (!owner.varying) {
    edges.push_back({from, to, move.rate});
    return;
  }
  const node source = move.cause.from_slot - owner.first_slot;
  const auto& own = owner.varying->edges;
  auto edge = std::partition_point(own.begin(), own.end(),
                                   [&](const auto& one) { return one.from < source; });
  for (; edge != own.end() && edge->from == source; ++edge) {
    if (edge->to == move.cause.to_slot - owner.first_slot)
      edges.push_back({from, to, move.rate * edge->weight});
  }
}

/// The breakpoints that the models among the units declare.
template <scalar T>
std::vector<T> breakpoints_of_models(const unit_classes<T>& units) {
  std::vector<T> times;
  for (const unit_class<T>& one : units.classes) {
    if (!one.varying) continue;
    times.insert(times.end(), one.varying->breakpoints.begin(), one.varying->breakpoints.end());
  }
  return times;
}

}  // namespace ergatic::detail::systems
