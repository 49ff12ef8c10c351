#pragma once

/// @file
/// The expected reward of `reward_chain.hpp` from a chain's likeliest states alone.
///
/// Every transition out of them goes to one absorbing state, the escape. Rewards lie between 0 and
/// 1, so the probability of escape bounds what the other states can change (Munsky and Khammash,
/// "The finite state projection algorithm for the solution of the chemical master equation"). It is
/// computed with the answer and added to its error; the order of the states is only a guess.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/transient/reward_chain.hpp>
#include <functional>
#include <limits>
#include <optional>
#include <queue>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A question about a model's own rows, which are not copied.
template <scalar T>
struct reward_view {
  const sparse_rows<T>& rates;
  std::span<const T> initial;
  std::span<const T> rewards;
  T largest_reward;
  const std::vector<bool>* moving;  ///< The states that can be left; null for all.

  [[nodiscard]] bool moves(node i) const { return moving == nullptr || (*moving)[i]; }

  /// The question on all states.
  [[nodiscard]] reward_chain<T> whole() const {
    const auto differ = [](const T& a, const T& b) { return !is_zero(T(a - b)); };
    const bool is_constant =
        std::adjacent_find(rewards.begin(), rewards.end(), differ) == rewards.end();
    if (moving != nullptr || is_constant || !is_plainly_connected(rates))
      return restricted_to(all_nodes(rates.size()));
    reward_chain<T> chain{rates, std::vector<T>(initial.begin(), initial.end()),
                          std::vector<T>(rewards.begin(), rewards.end())};
    for (T& reward : chain.rewards) reward /= largest_reward;
    return chain;
  }

  /// The question on these states alone, with one more for all the others.
  [[nodiscard]] reward_chain<T> restricted_to(std::vector<node> members) const {
    const auto escape = static_cast<node>(members.size());
    std::vector<node> place(rates.size(), escape);
    for (node k = 0; k < escape; ++k) place[members[k]] = k;
    std::vector<T> own = pick(rewards, members);
    for (T& reward : own) reward /= largest_reward;
    own.push_back(T(0));
    for (node& i : members) i = moves(i) ? i : no_node;
    members.push_back(no_node);
    reward_chain<T> restricted = merge_states(rates, initial, members, place);
    restricted.rewards = std::move(own);
    restricted.escape = escape;
    return merge_absorbing(restricted);
  }
};

/// Lists states by the probability of their likeliest path from the start within a horizon
/// (Dijkstra's search). It touches only what it lists.
template <scalar T>
class likeliest_states {
 public:
  likeliest_states(const reward_view<T>& view, double horizon)
      : view_(view),
        horizon_rate_(1 / horizon),
        best_(view.rates.size(), std::numeric_limits<float>::infinity()) {
    for (const node i : support(view.initial)) offer(i, to_double(view.initial[i]), 0);
  }

  [[nodiscard]] const std::vector<node>& members() const { return members_; }
  /// Minus the logarithm of that probability, for the next state.
  [[nodiscard]] double depth() const { return open_.empty() ? unbounded : open_.top().first; }

  /// Lists at least `least` states and at most `most`, and between them all down to this depth.
  /// States of equal depth stay together, so that a symmetric chain stays so.
  void extend(std::size_t least, double wanted_depth, std::size_t most) {
    constexpr float equal_depth = 1e-4F;  // what rounding can put between equal paths
    for (float last = -1; !open_.empty();) {
      const auto [cost, i] = open_.top();
      const bool enough =
          members_.size() >= most || (members_.size() >= least && cost > wanted_depth);
      if (enough && (cost > last + equal_depth || members_.size() >= 2 * most)) return;
      open_.pop();
      if (cost > best_[i]) continue;
      members_.push_back(i);
      last = cost;
      if (!view_.moves(i)) continue;
      const sparse_rows<T>& rates = view_.rates;
      const double leaving = to_double(rates.row_sum(i)) + horizon_rate_;
      for (node e = rates.first[i]; e < rates.first[i + 1]; ++e) {
        if (best_[rates.target[e]] > cost)
          offer(rates.target[e], to_double(rates.weight[e]) / leaving, cost);
      }
    }
  }

 private:
  void offer(node i, double chance, float before) {
    const float cost = before - static_cast<float>(std::log(std::clamp(chance, negligible, 1.0)));
    if (cost < best_[i]) open_.emplace(best_[i] = cost, i);
  }

  using entry = std::pair<float, node>;

  const reward_view<T>& view_;
  double horizon_rate_;  // competes with each transition, as time runs out
  std::vector<float> best_;
  std::priority_queue<entry, std::vector<entry>, std::greater<>> open_;
  std::vector<node> members_;
};

/// Adds the probability of escape to each error. Returns how many times too large it is at worst.
template <std::floating_point T>
double charge_escape(reward_answers<T>& answers, double inner_tolerance) {
  double excess = 0;
  for (reward_answer<T>& answer : answers) {
    const double escaped = to_double(answer.escaped);
    const double value = to_double(answer.value);
    if (escaped > 0) answer.report.relative_error += escaped < value ? escaped / value : 1;
    excess = std::max(excess, escaped / std::max(inner_tolerance * value, negligible));
  }
  return excess;
}

/// A round of truncation that is being considered.
struct truncation_round {
  std::size_t states;
  double work_per_state;  ///< In the round before; 0 if there was none.
  bool is_promising;      ///< Whether it is expected to be the last.
};

/// Calls `solve` on the likeliest states up to the time `horizon`, and on more until an escape is
/// improbable against every answer. Nothing if that takes `most_states`, or more than `affordable`
/// says that a round may have.
template <std::floating_point T, std::invocable<const reward_chain<T>&> Solve,
          std::invocable<truncation_round> Affordable>
std::optional<reward_answers<T>> truncated_rewards(const reward_view<T>& view, double horizon,
                                                   std::size_t most_states, const sparse_task& task,
                                                   const Solve& solve,
                                                   const Affordable& affordable) {
  constexpr std::size_t first_states = 64;
  // The logarithm of the excess falls about linearly with the depth. Until two rounds show how
  // fast, the decay is a guess and the states grow by a smaller factor.
  constexpr double guessed_decay = 0.7;
  constexpr std::size_t guessed_growth = 5;
  constexpr std::size_t most_growth = 32;
  constexpr double meaningless_log_excess = 100;  // no rewarded state was among those kept
  constexpr double log_margin = 2;                // overshoots, to save a round
  constexpr double promising_share = 0.7;         // of the log excess, that a round is to remove
  likeliest_states<T> search(view, horizon);
  // States without a reward are worth a solve only if they may prove the answer `negligible`.
  const auto may_answer = [&] {
    const auto is_rewarded = [&](node i) { return view.rewards[i] > 0; };
    return search.depth() >= -std::log(negligible) ||
           std::any_of(search.members().begin(), search.members().end(), is_rewarded);
  };
  const auto extend = [&](std::size_t least, double depth, std::size_t most) {
    search.extend(least, depth, most);
    for (std::size_t size = 0; size < search.members().size() && !may_answer();) {
      size = search.members().size();
      const std::size_t more = std::min(2 * size, most_states);
      if (affordable(truncation_round{more, 0, false}) == more) search.extend(more, 0, more);
    }
  };
  extend(first_states, 0, first_states);
  truncation_round round{0, 0, false};
  for (double earlier_depth = unbounded, earlier_log_excess = unbounded;
       search.members().size() > round.states;) {
    round.states = search.members().size();
    // States of equal depth are listed together, which may add some to those that were affordable.
    if (round.states >= most_states || !may_answer() || 2 * affordable(round) < round.states) break;
    std::vector<node> members = search.members();
    std::sort(members.begin(), members.end());
    const double spent = task.meter.spent();
    reward_answers<T> answers = solve(view.restricted_to(std::move(members)));
    const double excess = charge_escape(answers, task.inner_tolerance);
    if (excess <= 1) return answers;
    round.work_per_state =
        std::max(task.meter.spent() - spent, 1.0) / static_cast<double>(round.states);
    const double log_excess = std::log(excess);
    const double depth = search.depth();
    const bool has_trend =
        earlier_log_excess < meaningless_log_excess && log_excess < earlier_log_excess;
    const double decay =
        has_trend ? std::min((earlier_log_excess - log_excess) / (depth - earlier_depth), 1.0)
                  : guessed_decay;
    const std::size_t least = round.states + round.states / 4 + 1;
    const std::size_t wanted =
        std::min(most_states, round.states * (has_trend ? most_growth : guessed_growth));
    const std::size_t most = affordable(truncation_round{wanted, round.work_per_state, has_trend});
    if (most < least) break;
    extend(least, depth + (log_excess + log_margin) / decay, most);
    round.is_promising =
        has_trend && decay * (search.depth() - depth) > promising_share * log_excess;
    earlier_depth = depth;
    earlier_log_excess = log_excess;
  }
  return std::nullopt;
}

}  // namespace ergatic::detail
