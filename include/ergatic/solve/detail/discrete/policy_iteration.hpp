#pragma once

/// @file
/// The least long-run cost per step of a controlled chain with any number of closed classes.
///
/// It solves the optimality equations g = min P g and g + h = min (c + P h), where P ranges over
/// the feasible transition matrices, c is the cost of each state, g its gain and h its bias. The
/// second minimum is over the matrices that attain the first.
///
/// Source: Howard's policy iteration, in the multichain form of Puterman, "Markov Decision
/// Processes".
///
/// Error: the iteration ends in finitely many rounds, at an optimum. Differences within rounding
/// count as ties, and a tie that could matter to the tolerance is decided by evaluating the move.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/discrete/control_policy.hpp>
#include <ergatic/solve/detail/discrete/policy_values.hpp>
#include <limits>
#include <set>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Each round moves probability towards the successors with the lower gain or, at equal gain, the
/// lower bias. When nothing moves, the gain of every state is minimal.
template <std::floating_point T>
class policy_iteration {
 public:
  policy_iteration(const controlled_dtmc<T>& model, const solver_options& options)
      : model_(model),
        options_(with_share<T>(options, evaluation_share)),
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
  /// The share of the tolerance for evaluating a policy, so that its error decides no comparison.
  static constexpr double evaluation_share = 1e-3;

  [[nodiscard]] node target(std::size_t slot) const { return node(model_.slots()[slot].to); }

  /// A generous estimate of the relative rounding error of a gain.
  [[nodiscard]] T gain_error() const {
    constexpr T fixed_roundings = 32;
    constexpr T roundings_per_state = 4;
    return std::numeric_limits<T>::epsilon() *
           (fixed_roundings + roundings_per_state * T(cost_.size()));
  }

  [[nodiscard]] T bias_error(node i, node j) const {
    return gain_error() * (values_.bias_scale[i] + values_.bias_scale[j]);
  }

  /// Whether state i is the cheaper place to be, beyond doubt.
  [[nodiscard]] bool is_cheaper(node i, node j) const {
    const T saving = values_.gain[j] - values_.gain[i];
    if (std::abs(saving) > gain_error() * values_.gain[j]) return saving > 0;
    return values_.bias[j] - values_.bias[i] > bias_error(i, j);
  }

  policy_values<T> evaluate(const control_policy<T>& policy) {
    ++evaluations_;
    return values_under(policy.chain(), cost_, options_, meter_);
  }

  bool improve() {
    bool moved = false;
    policy_.for_each_pair([&](std::size_t a, std::size_t b) {
      if (is_cheaper(target(a), target(b))) std::swap(a, b);
      if (!is_cheaper(target(b), target(a)) || !(policy_.room(a, b) > 0)) return;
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
      if (moved || gain == 0 || is_cheaper(target(from), target(to)) ||
          room * bias_error(target(from), target(to)) <= tolerance_ * gain) {
        return;
      }
      control_policy<T> trial = policy_;
      trial.move(from, to, room);
      moved = evaluate(trial).gain[node(model_.slots()[from].from)] < gain * (1 - gain_error());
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
