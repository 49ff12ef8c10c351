#pragma once

/// @file
/// The question that the transient methods answer: the expected reward p(0) exp(Qt) r, or its mean
/// over [0, t]. Q is the generator, p(0) the initial distribution and r the reward vector. Also the
/// smaller chains that have the same answer.

#include <algorithm>
#include <ergatic/core/report.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/solve/detail/common/lumping.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

/// A chain with a reward for each state.
template <scalar T>
struct reward_chain {
  sparse_rows<T> rates{};
  std::vector<T> initial{};
  std::vector<T> rewards{};  ///< From 0 to 1.
  node escape = no_node;     ///< A state of reward 0, never left, that stands for those left out.
};

/// The expected reward at one time.
template <scalar T>
struct reward_answer {
  T value{0};
  T escaped{0};  ///< The most that the states left out can change the value by.
  solver_report report{};
};

template <scalar T>
using reward_answers = std::vector<reward_answer<T>>;

/// The answer at time 0, and at any time if the chain has no transition.
template <real_scalar T>
reward_answer<T> initial_reward(const reward_chain<T>& chain) {
  constexpr double sum_roundings = 4;
  return {pairwise_product<T, T>(chain.initial, chain.rewards),
          chain.escape == no_node ? T(0) : chain.initial[chain.escape],
          {.method = solver_method::formula, .relative_error = sum_roundings * epsilon<T>()}};
}

/// The chain in which state i has become `place[i]`, or nothing for `no_node`. Each new state has
/// the edges of its entry in `representatives`, or none for `no_node`. The rewards are the caller's
/// to set.
template <scalar T>
reward_chain<T> merge_states(const sparse_rows<T>& rates, std::span<const T> initial,
                             std::span<const node> representatives, std::span<const node> place) {
  const auto size = static_cast<node>(representatives.size());
  reward_chain<T> merged{renumber(rates, representatives, place, size), std::vector<T>(size, T(0))};
  for (const node i : support(initial)) merged.initial[place[i]] += initial[i];
  return merged;
}

/// The chain of the classes of a lumping that keeps the rewards and the escape apart.
template <scalar T>
reward_chain<T> lumped_chain(const reward_chain<T>& chain, const lumping& classes) {
  reward_chain<T> lumped =
      merge_states<T>(chain.rates, chain.initial, classes.first_member, classes.class_of);
  lumped.rewards = pick<T>(chain.rewards, classes.first_member);
  lumped.escape = chain.escape == no_node ? no_node : classes.class_of[chain.escape];
  return lumped;
}

/// The same question without the states that the start does not reach, and with all states whose
/// future holds just one reward merged into a few absorbing ones.
template <scalar T>
reward_chain<T> merge_absorbing(const reward_chain<T>& chain) {
  const graph_components components = strong_components(chain.rates, support<T>(chain.initial));
  // The state whose reward a component keeps for ever, if any. Successors come first.
  std::vector<node> constant_as(components.count(), no_node);
  const auto alike = [&](node i, node j) {
    return i == j || (i != no_node && i != chain.escape && j != chain.escape &&
                      is_zero(T(chain.rewards[i] - chain.rewards[j])));
  };
  for (node c = 0; c < components.count(); ++c) {
    const node first = constant_as[c] = components.vertices(c)[0];
    const auto keeps_reward = [&](node i) {
      const auto next = chain.rates.successors(i);
      return alike(i, first) && std::all_of(next.begin(), next.end(), [&](node j) {
               return alike(constant_as[components.of[j]], first);
             });
    };
    if (!std::all_of(components.vertices(c).begin(), components.vertices(c).end(), keeps_reward))
      constant_as[c] = no_node;
  }

  std::vector<node> place(chain.rates.size(), no_node);
  std::vector<node> members;
  std::vector<node> representatives;
  constexpr std::size_t most_sinks = 8;  // keeps the search for an equal reward short
  std::vector<node> sinks;               // the first absorbing states, which later ones may join
  for (node i = 0; i < place.size(); ++i) {
    if (components.of[i] == no_node) continue;
    const bool absorbing = constant_as[components.of[i]] != no_node;
    const auto twin =
        absorbing ? std::find_if(sinks.begin(), sinks.end(), [&](node j) { return alike(i, j); })
                  : sinks.end();
    place[i] = twin != sinks.end() ? place[*twin] : static_cast<node>(members.size());
    if (twin != sinks.end()) continue;
    members.push_back(i);
    representatives.push_back(absorbing ? no_node : i);
    if (absorbing && sinks.size() < most_sinks) sinks.push_back(i);
  }
  reward_chain<T> smaller = merge_states<T>(chain.rates, chain.initial, representatives, place);
  smaller.rewards = pick<T>(chain.rewards, members);
  smaller.escape = chain.escape == no_node ? no_node : place[chain.escape];
  return smaller;
}

}  // namespace ergatic::detail
