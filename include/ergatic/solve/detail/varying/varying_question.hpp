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

  /// The answer from each state's term of it.
  [[nodiscard]] vector_of<T> gather(const std::vector<T>& terms) const {
    vector_of<T> answer = zeros<T>(each_state() ? std::ssize(terms) : 1);
    for (node i = 0; i < terms.size(); ++i) answer[each_state() ? i : 0] += terms[i];
    return answer;
  }
};

}  // namespace ergatic::detail
