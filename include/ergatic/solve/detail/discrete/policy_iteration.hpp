#pragma once

#include <algorithm>
#include <concepts>
#include <ergatic/solve/detail/discrete/control_policy.hpp>
#include <ergatic/solve/detail/discrete/policy_values.hpp>
#include <set>
#include <vector>

namespace ergatic::detail {

/// Howard's policy iteration for chains with any number of closed classes (Puterman, "Markov
/// Decision Processes"). Each round moves probability towards the successors with the lower gain
/// or, at equal gain, the lower bias. When nothing moves, the gain of every state is minimal.
template <std::floating_point T>
class policy_iteration {
 public:
  policy_iteration(const controlled_dtmc<T>& model, const solver_options& options)
      : model_(model),
        options_(with_share<T>(options, 1e-3)),
        tolerance_(static_cast<T>(tolerance_of<T>(options))),
        meter_(options),
        policy_(model),
        cost_(model.chain().reward().begin(), model.chain().reward().end()) {
    const T least = *std::min_element(cost_.begin(), cost_.end());
    for (T& cost : cost_) cost -= least;
  }

  [[nodiscard]] std::uint64_t evaluations() const { return evaluations_; }

  control_policy<T> solve() {
    std::set<std::vector<T>> seen;
    do {
      if (!seen.insert(policy_.values()).second) {
        fail<convergence_error>(
            "policy iteration cannot rank two choices within rounding; use a wider scalar type");
      }
      values_ = evaluate(policy_);
    } while (improve() || try_doubtful_moves());
    return policy_;
  }

 private:
  [[nodiscard]] node target(std::size_t slot) const { return node(model_.slots()[slot].to); }

  [[nodiscard]] T noise() const {
    return std::numeric_limits<T>::epsilon() * (32 + 4 * T(cost_.size()));
  }

  [[nodiscard]] T bias_noise(node i, node j) const {
    return noise() * (values_.gross[i] + values_.gross[j]);
  }

  /// Whether state i is the cheaper place to be, beyond doubt.
  [[nodiscard]] bool beats(node i, node j) const {
    const T saving = values_.gain[j] - values_.gain[i];
    if (std::abs(saving) > noise() * values_.gain[j]) return saving > 0;
    return values_.bias[j] - values_.bias[i] > bias_noise(i, j);
  }

  policy_values<T> evaluate(const control_policy<T>& policy) {
    ++evaluations_;
    return values_under(policy.chain(), cost_, options_, meter_);
  }

  bool improve() {
    bool moved = false;
    policy_.for_each_pair([&](std::size_t a, std::size_t b) {
      if (beats(target(a), target(b))) std::swap(a, b);
      if (!beats(target(b), target(a)) || !(policy_.room(a, b) > 0)) return;
      policy_.move(a, b, policy_.room(a, b));
      moved = true;
    });
    return moved;
  }

  /// In a nearly decomposable chain, rounding can hide a difference of biases that matters. Gains
  /// suffer no cancellation, so such a move is judged by making it.
  bool try_doubtful_moves() {
    bool moved = false;
    const auto attempt = [&](std::size_t from, std::size_t to) {
      const T room = policy_.room(from, to);
      const T gain = values_.gain[node(model_.slots()[from].from)];
      if (moved || gain == 0 || beats(target(from), target(to)) ||
          room * bias_noise(target(from), target(to)) <= tolerance_ * gain) {
        return;
      }
      control_policy<T> trial = policy_;
      trial.move(from, to, room);
      moved = evaluate(trial).gain[node(model_.slots()[from].from)] < gain * (1 - noise());
      if (moved) policy_ = trial;
    };
    policy_.for_each_pair([&](std::size_t a, std::size_t b) {
      attempt(a, b);
      attempt(b, a);
    });
    return moved;
  }

  const controlled_dtmc<T>& model_;
  solver_options options_;
  T tolerance_;
  work_meter meter_;
  control_policy<T> policy_;
  std::vector<T> cost_;
  policy_values<T> values_;
  std::uint64_t evaluations_ = 0;
};

}  // namespace ergatic::detail
