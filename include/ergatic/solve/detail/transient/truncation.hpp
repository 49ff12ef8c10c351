#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/solve/detail/transient/reward_methods.hpp>
#include <functional>
#include <optional>
#include <queue>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A question about a model's own rows, which are not copied.
template <scalar T>
struct weighted_view {
  const sparse_rows<T>& rates;
  std::span<const T> initial;
  std::span<const T> weights;
  T largest_weight;
  const std::vector<bool>* moving;  ///< The states that can be left; null for all.

  [[nodiscard]] bool moves(node i) const { return moving == nullptr || (*moving)[i]; }

  /// The question on these states alone, with one more for all the others.
  [[nodiscard]] weighted_chain<T> restricted_to(std::vector<node> members) const {
    const auto escape = static_cast<node>(members.size());
    std::vector<node> place(rates.size(), escape);
    for (node k = 0; k < escape; ++k) place[members[k]] = k;
    std::vector<T> own = pick(weights, members);
    for (T& weight : own) weight /= largest_weight;
    own.push_back(T(0));
    for (node& i : members) i = moves(i) ? i : no_node;
    members.push_back(no_node);
    weighted_chain<T> part = merge_states(rates, initial, members, place);
    part.weights = std::move(own);
    part.escape = escape;
    return without_settled_states(part);
  }
};

/// Lists states by the probability of their likeliest path from the start within a horizon
/// (Dijkstra's search). It touches only what it lists.
template <scalar T>
class likeliest_states {
 public:
  likeliest_states(const weighted_view<T>& view, double horizon)
      : view_(view),
        hurry_(1 / horizon),
        best_(view.rates.size(), std::numeric_limits<float>::infinity()) {
    for (const node i : support(view.initial)) offer(i, to_double(view.initial[i]), 0);
  }

  [[nodiscard]] const std::vector<node>& members() const { return members_; }
  /// Minus the logarithm of that probability, for the next state.
  [[nodiscard]] double depth() const { return open_.empty() ? unbounded : open_.top().first; }

  /// Lists at least `least` states and at most `most`, and between them all down to this depth.
  /// States of equal depth stay together, so that a symmetric chain stays so.
  void extend(std::size_t least, double wanted_depth, std::size_t most) {
    for (float last = -1; !open_.empty();) {
      const auto [cost, i] = open_.top();
      const bool enough =
          members_.size() >= most || (members_.size() >= least && cost > wanted_depth);
      if (enough && (cost > last + 1e-4F || members_.size() >= 2 * most)) return;
      open_.pop();
      if (cost > best_[i]) continue;
      members_.push_back(i);
      last = cost;
      if (!view_.moves(i)) continue;
      const sparse_rows<T>& rates = view_.rates;
      const double leaving = to_double(rates.row_sum(i)) + hurry_;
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

  const weighted_view<T>& view_;
  double hurry_;
  std::vector<float> best_;
  std::priority_queue<entry, std::vector<entry>, std::greater<>> open_;
  std::vector<node> members_;
};

/// Solves on the likeliest states, and on more until the probability of ever leaving them is small
/// against every answer. That probability is computed, and counted in the error; the order of the
/// states is only a guess at what matters. Nothing if it takes half of them.
template <std::floating_point T>
std::optional<weighted_answers<T>> weigh_likeliest(const weighted_view<T>& view, bool mean,
                                                   std::span<const T> times, sparse_task& task) {
  const std::size_t most = view.rates.size() / 2;
  if (most > 750) {
    likeliest_states<T> search(view, to_double(*std::max_element(times.begin(), times.end())));
    search.extend(64, 0, 64);
    for (double earlier_depth = unbounded, earlier_excess = unbounded;
         search.members().size() < most;) {
      std::vector<node> members = search.members();
      std::sort(members.begin(), members.end());
      weighted_answers<T> answers =
          weigh(view.restricted_to(std::move(members)), mean, times, task);
      double excess = 0;  // how many times too likely an escape is
      for (weighted_answer<T>& answer : answers) {
        const double escaped = to_double(answer.escaped);
        const double value = to_double(answer.value);
        if (escaped > 0) answer.report.relative_error += escaped < value ? escaped / value : 1;
        excess = std::max(excess, escaped / std::max(task.inner_tolerance * value, negligible));
      }
      if (excess <= 1) return answers;
      // The chance of escape falls about exponentially with the depth.
      excess = std::log(excess);
      const double depth = search.depth();
      const bool has_trend = earlier_excess < 100 && excess < earlier_excess;
      const double slope =
          has_trend ? std::min((earlier_excess - excess) / (depth - earlier_depth), 1.0) : 0.7;
      const std::size_t size = search.members().size();
      search.extend(size + size / 4 + 1, depth + (excess + 2) / slope,
                    std::min(most, size * (has_trend ? 32 : 5)));
      if (search.members().size() == size) break;
      earlier_depth = depth;
      earlier_excess = excess;
    }
  }
  return std::nullopt;
}

/// Only built-in floats leave states out: an unlikely one may hold all of a derivative.
template <real_scalar T>
weighted_answers<T> weigh(const weighted_view<T>& view, bool mean, std::span<const T> times,
                          sparse_task& task) {
  if constexpr (std::floating_point<T>) {
    if (auto answers = weigh_likeliest(view, mean, times, task)) return std::move(*answers);
  }
  return weigh(view.restricted_to(all_nodes(view.rates.size())), mean, times, task);
}

}  // namespace ergatic::detail
