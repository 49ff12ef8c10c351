#pragma once

/// @file
/// Long-run and absorption questions about any sparse chain, put as questions about irreducible
/// ones.
///
/// The limit is the sum over the closed classes C of h(C) pi(C), where h(C) is the probability of
/// entering C and pi(C) its stationary vector (Kemeny and Snell, "Finite Markov Chains"). The times
/// spent in the transient states, which give h, come from the stationary vector of a chain that
/// starts again on absorption. The error is that of h plus the worst of any class.

#include <algorithm>
#include <concepts>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/dense/dense_elimination.hpp>
#include <ergatic/solve/detail/stationary/aggregation.hpp>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Solves an irreducible chain, whose stationary vector is pi: for pi scaled so that pi . a is 1,
/// or for (pi . a) / (pi . b). It also says which closed classes are small enough to be dense
/// matrices.
template <class Solver, class T>
concept irreducible_solver = requires(const sparse_rows<T>& rates, node root, std::span<const T> a,
                                      std::span<const T> b, std::size_t states, sparse_task& task) {
  { Solver::distribution(rates, root, a, task) } -> std::same_as<balanced<T>>;
  { Solver::quotient(rates, root, a, b, task) } -> std::same_as<result<T>>;
  { Solver::prefers_dense(states, task) } -> std::same_as<bool>;
};

/// The arguments of its constructor must outlive it.
template <scalar T, irreducible_solver<T> Solver>
class sparse_long_run {
 public:
  sparse_long_run(const sparse_rows<T>& rates, std::span<const T> initial, sparse_task& task)
      : rates_(rates), initial_(initial), task_(task) {
    classes_ = strong_components(rates, support(initial));
    for (node c = 0; c < classes_.count(); ++c) {
      if (classes_.closed[c]) closed_.push_back(c);
    }
    for (node i = 0; i < rates.size(); ++i) {
      if (classes_.of[i] != no_node && !is_recurrent(i)) transient_.push_back(i);
    }
    // The errors of the two stages add up.
    if (!transient_.empty()) task_.inner_tolerance /= 2;
  }

  /// Whether the start reaches the state and the chain then keeps returning to it.
  [[nodiscard]] bool is_recurrent(node i) const {
    return classes_.of[i] != no_node && classes_.closed[classes_.of[i]];
  }

  /// The expected reward in the long run.
  result<T> expectation(std::span<const T> rewards) {
    std::vector<T> class_reward(classes_.count(), T(0));
    solver_report worst = exact();
    bool alike = true;
    for (const node c : closed_) {
      const result<T> found = class_expectation(c, rewards);
      class_reward[c] = found.value;
      worst = worse(worst, found.report);
      alike = alike && is_zero(T(class_reward[c] - class_reward[closed_[0]]));
    }
    if (alike) return {class_reward[closed_[0]], worst};
    std::vector<T> gain(transient_.size(), T(0));
    for (node k = 0; k < transient_.size(); ++k) {
      for (node e = rates_.first[transient_[k]]; e < rates_.first[transient_[k] + 1]; ++e) {
        gain[k] += rates_.weight[e] * class_reward[classes_.of[rates_.target[e]]];
      }
    }
    result<T> found = until_absorbed(std::move(gain));
    for (node i = 0; i < rates_.size(); ++i) {
      if (is_recurrent(i)) found.value += initial_[i] * class_reward[classes_.of[i]];
    }
    return {found.value, combine(found.report, worst)};
  }

  /// The mean time until a closed class is entered.
  result<T> absorption_time() { return until_absorbed(std::vector<T>(transient_.size(), T(1))); }

  /// The expected reward until then.
  result<T> absorption_reward(std::span<const T> rewards) {
    return until_absorbed(pick(rewards, transient_));
  }

  /// For each state, the probability that a closed class is entered there.
  balanced<T> absorption() {
    balanced<T> entry{std::vector<T>(initial_.begin(), initial_.end()), exact()};
    if (transient_.empty()) return entry;
    const auto restart = static_cast<node>(transient_.size());
    const balanced<T> times =
        Solver::distribution(restarting_chain(), restart, only_restart(), task_);
    for (node k = 0; k < restart; ++k) {
      for (node e = rates_.first[transient_[k]]; e < rates_.first[transient_[k] + 1]; ++e) {
        entry.probabilities[rates_.target[e]] += times.probabilities[k] * rates_.weight[e];
      }
    }
    for (const node i : transient_) entry.probabilities[i] = T(0);
    entry.report = times.report;
    return entry;
  }

  /// The limiting distribution.
  balanced<T> limit() {
    std::vector<T> share(classes_.count(), T(closed_.size() == 1 ? 1 : 0));
    solver_report entry_report = exact();
    if (closed_.size() > 1) {
      const balanced<T> entry = absorption();
      for (node i = 0; i < rates_.size(); ++i) {
        if (is_recurrent(i)) share[classes_.of[i]] += entry.probabilities[i];
      }
      entry_report = entry.report;
    }
    balanced<T> found{std::vector<T>(rates_.size(), T(0)), exact()};
    for (const node c : closed_) {
      const std::vector<node> members = sorted_members(c);
      const balanced<T> within = class_distribution(members);
      for (node k = 0; k < members.size(); ++k)
        found.probabilities[members[k]] = share[c] * within.probabilities[k];
      found.report = worse(found.report, within.report);
    }
    found.report = combine(found.report, entry_report);
    return found;
  }

 private:
  static solver_report exact() { return {.method = solver_method::elimination}; }

  /// The report of a sum of two parts that are not negative.
  static solver_report worse(const solver_report& a, const solver_report& b) {
    solver_report both = combine(a, b);
    both.relative_error = std::max(a.relative_error, b.relative_error);
    return both;
  }

  /// Gives a part's report the work that it took.
  template <class Solve>
  auto metered(const Solve& solve) {
    const double before = task_.meter.spent();
    auto found = solve();
    found.report.work = task_.meter.spent() - before;
    return found;
  }

  /// A number that is known to be positive may have lost its digits to underflow.
  static result<T> positive(result<T> found) {
    if constexpr (narrow_scalar<T>) {
      constexpr double lost_terms = 1e3;  // an allowance for those that underflowed in its sum
      const double lost = to_double(T(T(std::numeric_limits<T>::min()) / found.value));
      found.report.relative_error = std::min(1.0, found.report.relative_error + lost_terms * lost);
    }
    return found;
  }

  [[nodiscard]] std::vector<node> sorted_members(node c) const {
    if (classes_.vertices(c).size() == rates_.size()) return all_nodes(rates_.size());
    std::vector<node> members(classes_.vertices(c).begin(), classes_.vertices(c).end());
    std::sort(members.begin(), members.end());
    return members;
  }

  sparse_rows<T> chain_of(const std::vector<node>& members) {
    place_.resize(rates_.size());
    for (node k = 0; k < members.size(); ++k) place_[members[k]] = k;
    return renumber(rates_, members, place_, static_cast<node>(members.size()));
  }

  balanced<T> class_distribution(const std::vector<node>& members) {
    std::vector<T> ones(members.size(), T(1));
    if (members.size() == 1) return {std::move(ones), exact()};
    if (Solver::prefers_dense(members.size(), task_)) {
      auto run = dense_long_run(to_dense(chain_of(members), std::move(ones)));
      return {std::move(run.limit), run.report};
    }
    return metered([&] {
      if (members.size() == rates_.size()) return Solver::distribution(rates_, 0, ones, task_);
      return Solver::distribution(chain_of(members), 0, ones, task_);
    });
  }

  result<T> class_expectation(node c, std::span<const T> rewards) {
    const std::span<const node> vertices = classes_.vertices(c);
    const T& first = rewards[vertices[0]];
    if (std::all_of(vertices.begin(), vertices.end(),
                    [&](node i) { return is_zero(T(rewards[i] - first)); })) {
      return {first, exact()};
    }
    const std::vector<T> ones(vertices.size(), T(1));
    if (vertices.size() == rates_.size()) {
      return positive(metered([&] { return Solver::quotient(rates_, 0, rewards, ones, task_); }));
    }
    const std::vector<node> members = sorted_members(c);
    const std::vector<T> own = pick(rewards, members);
    if (Solver::prefers_dense(members.size(), task_)) {
      const balanced<T> within = class_distribution(members);
      return positive({pairwise_product<T, T>(within.probabilities, own), within.report});
    }
    return positive(
        metered([&] { return Solver::quotient(chain_of(members), 0, own, ones, task_); }));
  }

  /// The transient states, and a last one that stands for every closed class. It enters the others
  /// at rates equal to their initial probabilities, so their stationary probabilities, over its
  /// own, are the times that the original chain spends in them.
  sparse_rows<T> restarting_chain() {
    const auto restart = static_cast<node>(transient_.size());
    place_.assign(rates_.size(), restart);
    sparse_rows<T> rows = chain_of(transient_);
    for (node k = 0; k < restart; ++k) {
      if (!is_zero(initial_[transient_[k]])) rows.add(k, initial_[transient_[k]]);
    }
    rows.end_row();
    return rows;
  }

  [[nodiscard]] std::vector<T> only_restart() const {
    std::vector<T> mark(transient_.size() + 1, T(0));
    mark.back() = T(1);
    return mark;
  }

  /// What the transient states earn in all, at these rates.
  result<T> until_absorbed(std::vector<T> gain) {
    if (std::all_of(gain.begin(), gain.end(), is_zero<T>)) return {T(0), exact()};
    gain.push_back(T(0));
    const auto restart = static_cast<node>(transient_.size());
    return positive(metered([&] {
      return Solver::quotient(restarting_chain(), restart, gain, only_restart(), task_);
    }));
  }

  const sparse_rows<T>& rates_;
  std::span<const T> initial_;
  sparse_task& task_;
  graph_components classes_;
  std::vector<node> closed_;
  std::vector<node> transient_;
  std::vector<node> place_;
};

}  // namespace ergatic::detail
