#pragma once

#include <algorithm>
#include <ergatic/core/report.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

/// A transient question: the expected weight of the state that this chain is in.
template <scalar T>
struct weighted_chain {
  sparse_rows<T> rates{};
  std::vector<T> initial{};
  std::vector<T> weights{};  ///< From 0 to 1.
  node escape = no_node;     ///< A state of weight 0, never left, that stands for those left out.
};

/// Its answer at one time.
template <scalar T>
struct weighted_answer {
  T value{0};
  T escaped{0};  ///< The most that the states left out can change the value by.
  solver_report report{};
};

/// The chain in which state i has become `place[i]`, or nothing for `no_node`. Each new state has
/// the edges of its entry in `models`, or none for `no_node`. The weights are the caller's to set.
template <scalar T>
weighted_chain<T> merge_states(const sparse_rows<T>& rates, std::span<const T> initial,
                               std::span<const node> models, std::span<const node> place) {
  const auto size = static_cast<node>(models.size());
  weighted_chain<T> merged{renumber(rates, models, place, size), std::vector<T>(size, T(0))};
  for (const node i : support(initial)) merged.initial[place[i]] += initial[i];
  return merged;
}

/// The same question without the states that the start does not reach, and with all states whose
/// future holds just one weight merged into a few that are never left.
template <scalar T>
weighted_chain<T> without_settled_states(const weighted_chain<T>& chain) {
  const graph_components parts = strong_components(chain.rates, support<T>(chain.initial));
  // The state whose weight a component keeps for ever, if any. Successors come first.
  std::vector<node> fate(parts.count(), no_node);
  const auto alike = [&](node i, node j) {
    return i == j || (i != no_node && i != chain.escape && j != chain.escape &&
                      is_zero(T(chain.weights[i] - chain.weights[j])));
  };
  for (node c = 0; c < parts.count(); ++c) {
    const node first = fate[c] = parts.vertices(c)[0];
    const auto keeps_weight = [&](node i) {
      const auto next = chain.rates.successors(i);
      return alike(i, first) && std::all_of(next.begin(), next.end(), [&](node j) {
               return alike(fate[parts.of[j]], first);
             });
    };
    if (!std::all_of(parts.vertices(c).begin(), parts.vertices(c).end(), keeps_weight))
      fate[c] = no_node;
  }

  std::vector<node> place(chain.rates.size(), no_node);
  std::vector<node> members;
  std::vector<node> models;
  std::vector<node> sinks;  // the first few, which later ones may join
  for (node i = 0; i < place.size(); ++i) {
    if (parts.of[i] == no_node) continue;
    const bool settled = fate[parts.of[i]] != no_node;
    const auto twin =
        settled ? std::find_if(sinks.begin(), sinks.end(), [&](node j) { return alike(i, j); })
                : sinks.end();
    place[i] = twin != sinks.end() ? place[*twin] : static_cast<node>(members.size());
    if (twin != sinks.end()) continue;
    members.push_back(i);
    models.push_back(settled ? no_node : i);
    if (settled && sinks.size() < 8) sinks.push_back(i);
  }
  weighted_chain<T> smaller = merge_states<T>(chain.rates, chain.initial, models, place);
  smaller.weights = pick<T>(chain.weights, members);
  smaller.escape = chain.escape == no_node ? no_node : place[chain.escape];
  return smaller;
}

}  // namespace ergatic::detail
