#pragma once

/// @file
/// What the solvers of time-varying chains are asked: an expected reward, at a time or integrated.

#include <algorithm>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <ergatic/solve/detail/common/chain_solver.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

/// What is asked of a time-varying chain: the probabilities, each times a reward.
template <real_scalar T>
struct varying_question {
  std::span<const T> rewards{};  ///< One per state. Without them, and without `failures`, all 1.
  bool failures = false;         ///< An up state's reward is its rate into the down states.
  bool integrated = false;       ///< Over [from, t] instead of at t.
  T from{0};                     ///< Before every time that is asked for, or 0.
  double least_expected = 1;  ///< A guess at the least probability that matters; it saves a pass.

  /// Whether the answer is a number for each state. Otherwise it is their sum.
  [[nodiscard]] bool each_state() const { return rewards.empty() && !failures; }

  /// The rewards at a time when the edges of `model` have these rates.
  void rewards_for(const time_varying_ctmc<T>& model, const std::vector<T>& rates,
                   std::vector<T>& out) const {
    if (!rewards.empty()) return out.assign(rewards.begin(), rewards.end());
    out.assign(model.up().size(), T(failures ? 0 : 1));
    for (std::size_t e = 0; failures && e < rates.size(); ++e) {
      const auto& edge = model.rates().edges()[e];
      if (model.up()[edge.from] && !model.up()[edge.to]) out[edge.from] += rates[e];
    }
  }

  [[nodiscard]] std::vector<T> rewards_at(const time_varying_ctmc<T>& model, const T& time) const {
    std::vector<T> shapes;
    std::vector<T> rates;
    std::vector<T> out;
    if (failures) model.rates().rates_at(time, shapes, rates);
    rewards_for(model, rates, out);
    return out;
  }

  /// Adds to each state's term of an integral the failures that a clocked change makes of `p`.
  template <class Vector>
  void count_change(const time_varying_ctmc<T>& model, const sparse_rows<T>& change,
                    const Vector& p, std::vector<T>& terms) const {
    for (node i = 0; failures && integrated && i < change.size(); ++i) {
      for (node e = change.first[i]; e < change.first[i + 1]; ++e) {
        if (model.up()[i] && !model.up()[change.target[e]]) terms[i] += p[i] * change.weight[e];
      }
    }
  }

  /// The answer from each state's term of it.
  [[nodiscard]] vector_of<T> gather(const std::vector<T>& terms) const {
    vector_of<T> answer = zeros<T>(each_state() ? std::ssize(terms) : 1);
    for (node i = 0; i < terms.size(); ++i) answer[each_state() ? i : 0] += terms[i];
    return answer;
  }
};

/// The states in which the chain can start.
template <real_scalar T>
std::vector<node> start_states_of(const time_varying_ctmc<T>& model) {
  std::vector<node> states;
  for (node i = 0; i < model.size(); ++i) {
    if (!is_zero(model.initial()[i])) states.push_back(i);
  }
  return states;
}

/// The chain whose down states are never left.
template <real_scalar T>
time_varying_ctmc<T> stopped_at_failure(const time_varying_ctmc<T>& model) {
  typename time_varying_ctmc<T>::edge_list edges = model.rates().edges();
  std::erase_if(edges, [&](const auto& edge) { return !model.up()[edge.from]; });
  clocked_changes<T> changes{model.rates().changes().moments};
  for (const sparse_rows<T>& change : model.rates().changes().matrices) {
    sparse_rows<T>& kept = changes.matrices.emplace_back();
    for (node i = 0; i < change.size(); ++i) {
      for (node e = change.first[i]; model.up()[i] && e < change.first[i + 1]; ++e)
        kept.add(change.target[e], change.weight[e]);
      if (!model.up()[i]) kept.add(i, T(1));
      kept.end_row();
    }
  }
  return {model.states(), std::move(edges), model.breakpoints(), std::move(changes)};
}

}  // namespace ergatic::detail
