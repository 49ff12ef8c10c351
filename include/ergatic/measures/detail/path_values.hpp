#pragma once

/// @file
/// The probabilities and rewards of continuous stochastic logic, from any states as the start
/// (Baier, Haverkort, Hermanns and Katoen, "Model-checking algorithms for continuous-time Markov
/// chains").
///
/// A few starts are put to the chain's own solver one by one, with all its shortcuts. For more, the
/// backward equations are solved for every state at once (`state_values.hpp`).

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/measures/until.hpp>
#include <ergatic/solve/detail/common/state_values.hpp>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#ifndef ERGATIC_COMPILED
#include <ergatic/solve/detail/stationary/absorption_values.hpp>
#include <ergatic/solve/detail/transient/transient_values.hpp>
#endif

namespace ergatic::detail {

/// That a state of `target` is reached at a time in [`from`, `to`], with only states of `through`
/// before it; or, `negated`, that this does not happen.
struct until_path {
  std::vector<bool> through{};
  std::vector<bool> target{};
  double from = 0;
  double to = 0;
  bool negated = false;
};

/// Each member gives a value for each start in `wanted`. With `only_signs`, that is some positive
/// number where the true value is positive, and nothing is solved. No reward is negative.
class path_values {
 public:
  using column = state_values<double>;
  using starts = std::span<const node>;

  path_values(ctmc<double> chain, solver_options options)
      : chain_(std::move(chain)), options_(std::move(options)) {}

  column until(const until_path& path, bool only_signs, starts wanted) {
    if (path.from == 0) return until_within(path, path.to, only_signs, wanted, options_);
    const bool is_instant = path.to == path.from;
    const solver_options share = with_share<double>(options_, is_instant ? 1 : 0.5);
    if (!only_signs && !is_instant && std::isfinite(path.to) && wanted.size() <= few_starts) {
      return from_each(wanted, [&](node start) -> result<double> {
        if (until(path, true, std::span(&start, 1)).values[0] == 0) return exactly(0);
        return until_forwards(path, start, share);
      });
    }
    column later = until_within(path, path.to - path.from, only_signs, all_nodes(size()), share);
    std::vector<bool> stopped = path.through;
    stopped.flip();
    for (node i = 0; i < size(); ++i) {
      if (stopped[i]) later.values[i] = path.negated ? 1 : 0;
    }
    column found = at_time({stopped, later.values, path.from}, only_signs, wanted, share);
    found.report = combine(found.report, later.report);
    return found;
  }

  /// The probability that the first transition leads into `target`. `loops` has the rates of the
  /// self-loops, in order of their states. A state that is never left is its own successor.
  [[nodiscard]] column next(const std::vector<bool>& target,
                            const std::vector<std::pair<node, double>>& loops,
                            starts wanted) const {
    const std::vector<double> inward = rates_into(chain_.rows(), target);
    column found;
    for (const node i : wanted) {
      const auto own = std::lower_bound(loops.begin(), loops.end(), std::pair(i, 0.0));
      const double exit = chain_.rows().row_sum(i);
      const double loop = own != loops.end() && own->first == i ? own->second : exit == 0 ? 1 : 0;
      found.values.push_back((inward[i] + (target[i] ? loop : 0)) / (exit + loop));
      const auto terms = static_cast<double>(chain_.rows().successors(i).size());
      found.report.relative_error =
          std::max(found.report.relative_error, (terms + 2) * epsilon<double>());
    }
    return found;
  }

  /// The reward per unit of time in the long run.
  column long_run(std::span<const double> rewards, bool only_signs, starts wanted) {
    if (!only_signs && wanted.size() <= few_starts) {
      return from_each(wanted, [&](node start) {
        return solver::long_run_expectation(chain_.with_start(start), rewards, options_);
      });
    }
    const graph_components classes = strong_components(chain_.rows(), all_nodes(size()));
    if (only_signs) return marks_of(earning_for_ever(classes, rewards), wanted);
    const solver_options half = with_share<double>(options_, 0.5);
    column limits{std::vector<double>(size(), 0)};
    std::vector<bool> transient(size(), true);
    std::vector<node> place(size());
    for (node c = 0; c < classes.count(); ++c) {
      if (!classes.closed[c]) continue;
      std::vector<node> members(classes.vertices(c).begin(), classes.vertices(c).end());
      std::sort(members.begin(), members.end());
      const result<double> limit = class_limit(members, rewards, place, half);
      limits.report = less_accurate(limits.report, limit.report);
      for (const node i : members) {
        limits.values[i] = limit.value;
        transient[i] = false;
      }
    }
    std::vector<double> gains(size(), 0);
    chain_.for_each_transition([&](state_index i, state_index j, double rate) {
      gains[static_cast<node>(i)] += rate * limits.values[static_cast<node>(j)];
    });
    column found = earned_in(transient, gains, wanted, half);
    for (std::size_t k = 0; k < wanted.size(); ++k) found.values[k] += limits.values[wanted[k]];
    found.report = combine(found.report, limits.report);
    return found;
  }

  /// The reward per unit of time at a time, or `accumulated` up to it.
  column reward_at(std::span<const double> rewards, double time, bool accumulated, starts wanted) {
    return at_time({std::vector<bool>(size(), false), rewards, time, accumulated}, false, wanted,
                   options_);
  }

  /// As the public `reward_until`.
  column reward_until(std::span<const double> rewards, const std::vector<bool>& target,
                      starts wanted) {
    const until_outlook outlook(reversed(), std::vector<bool>(size(), true), target);
    std::vector<bool> endless = outlook.certain;
    endless.flip();
    return earned_or_endless(target, endless, rewards, wanted);
  }

  /// The reward over all time.
  column reward_in_all(std::span<const double> rewards, starts wanted) {
    const graph_components classes = strong_components(chain_.rows(), all_nodes(size()));
    std::vector<bool> recurrent(size());
    for (node i = 0; i < size(); ++i) recurrent[i] = classes.closed[classes.of[i]];
    return earned_or_endless(recurrent, earning_for_ever(classes, rewards), rewards, wanted);
  }

 private:
  using solver = chain_solver<ctmc<double>>;

  static constexpr std::size_t few_starts = 4;

  /// The expected reward in the chain that never leaves the states that are `stopped`.
  struct timed_question {
    std::vector<bool> stopped;
    std::span<const double> rewards;
    double time;
    bool accumulated = false;
  };

  [[nodiscard]] node size() const { return chain_.rows().size(); }

  const digraph& reversed() {
    if (!reversed_) reversed_ = transpose(static_cast<const digraph&>(chain_.rows()));
    return *reversed_;
  }

  static result<double> exactly(double value) {
    return {value, {.method = solver_method::formula}};
  }

  static solver_report less_accurate(const solver_report& a, const solver_report& b) {
    solver_report both = combine(b, a);
    both.relative_error = std::max(a.relative_error, b.relative_error);
    return both;
  }

  static column marks_of(const std::vector<bool>& set, starts wanted) {
    column found;
    found.values.reserve(wanted.size());
    for (const node i : wanted) found.values.push_back(set[i] ? 1 : 0);
    return found;
  }

  static std::vector<bool> positive(std::span<const double> values) {
    return {values.begin(), values.end()};
  }

  /// Of several values, one that has underflowed does not spoil the report of the others.
  static column from_each(starts wanted, const std::function<result<double>(node)>& solve) {
    column found;
    for (const node start : wanted) {
      const result<double> one = solve(start);
      found.values.push_back(one.value);
      if (wanted.size() == 1 || is_above_underflow(one.value)) {
        found.report = less_accurate(found.report, one.report);
      }
    }
    return found;
  }

  [[nodiscard]] sparse_rows<double> rows_without(const std::vector<bool>& stopped) const {
    const std::vector<node> all = all_nodes(size());
    std::vector<node> kept = all;
    for (node& i : kept) i = stopped[i] ? no_node : i;
    return renumber(chain_.rows(), kept, all, size());
  }

  static result<double> expected(const ctmc<double>& started, const timed_question& asked,
                                 const solver_options& options) {
    std::vector<bool> moving = asked.stopped;
    const bool stops = std::find(moving.begin(), moving.end(), true) != moving.end();
    moving.flip();
    result<double> found;
    solver::expectation(
        started.with_up(std::move(moving)),
        {.weights = asked.rewards, .mean = asked.accumulated, .until_failure = stops},
        std::span(&asked.time, 1), std::span(&found, 1), options);
    if (asked.accumulated) integrate_mean(found, asked.time, options);
    return found;
  }

  /// Whether the rounding of all the steps of uniformization would leave too little of the
  /// tolerance.
  [[nodiscard]] bool is_too_stiff(double time, const solver_options& options) const {
    constexpr double rounding_share = 0.5;
    const std::vector<double> exits = chain_.rows().row_sums();
    const double steps = *std::max_element(exits.begin(), exits.end()) * time;
    return steps * epsilon<double>() > rounding_share * tolerance_of<double>(options);
  }

  column at_time(const timed_question& asked, bool only_signs, starts wanted,
                 const solver_options& options) {
    if (asked.time == 0) {
      return {asked.accumulated ? std::vector<double>(wanted.size(), 0)
                                : pick(asked.rewards, wanted)};
    }
    if (only_signs) {
      return marks_of(states_reaching(reversed(), positive(asked.rewards), asked.stopped), wanted);
    }
    if (wanted.size() <= few_starts || is_too_stiff(asked.time, options)) {
      return from_each(wanted, [&](node start) -> result<double> {
        if (asked.stopped[start]) return exactly(asked.rewards[start]);
        return expected(chain_.with_start(start), asked, options);
      });
    }
    const column all = transient_values<double>(rows_without(asked.stopped), asked.rewards,
                                                asked.time, asked.accumulated, options);
    return {pick<double>(all.values, wanted), all.report};
  }

  static std::vector<double> outcomes(const until_path& path) {
    std::vector<double> values(path.target.size());
    for (node i = 0; i < values.size(); ++i) values[i] = path.target[i] != path.negated ? 1 : 0;
    return values;
  }

  /// As if the path's interval were [0, `time`].
  column until_within(const until_path& path, double time, bool only_signs, starts wanted,
                      const solver_options& options) {
    if (std::isfinite(time)) {
      return at_time({settling_states(path.through, path.target), outcomes(path), time}, only_signs,
                     wanted, options);
    }
    const until_outlook outlook(reversed(), path.through, path.target);
    const std::vector<bool>& sure = path.negated ? outlook.impossible : outlook.certain;
    column found = only_signs
                       ? marks_of(outlook.open, wanted)
                       : earned_in(outlook.open, rates_into(chain_.rows(), sure), wanted, options);
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      found.values[k] = sure[wanted[k]] ? 1 : std::min(found.values[k], 1.0);
    }
    return found;
  }

  /// Goes on from the distribution at the start of the interval.
  [[nodiscard]] result<double> until_forwards(const until_path& path, node start,
                                              const solver_options& options) const {
    std::vector<bool> stopped = path.through;
    stopped.flip();
    const ctmc<double> waiting(rows_without(stopped), chain_.states());
    solution<double> then = transient_distribution(waiting.with_start(start), path.from, options);
    double lost = 0;
    for (node i = 0; i < size(); ++i)
      lost += stopped[i] ? std::exchange(then.probabilities[i], 0) : 0;
    const double kept = then.probabilities.sum();
    result<double> found = exactly(0);
    if (kept > 0) {
      found = expected(
          restarted(chain_, then.probabilities),
          {settling_states(path.through, path.target), outcomes(path), path.to - path.from},
          options);
    }
    found = {std::min(1.0, kept * found.value + (path.negated ? lost : 0)),
             combine(found.report, then.report)};
    // The entries of the distribution below the underflow threshold have an absolute error.
    if (!is_above_underflow(found.value)) found.report.relative_error = 1;
    return found;
  }

  /// The expected reward until the chain leaves `inside`, as it is sure to.
  column earned_in(std::vector<bool> inside, std::span<const double> rewards, starts wanted,
                   const solver_options& options) {
    if (wanted.size() <= few_starts) {
      return from_each(wanted, [&](node start) -> result<double> {
        if (!inside[start]) return exactly(0);
        return solver::reward_until_failure(chain_.with_up(inside).with_start(start), rewards,
                                            options);
      });
    }
    std::vector<bool> earning = positive(rewards);
    for (node i = 0; i < size(); ++i) earning[i] = earning[i] && inside[i];
    inside.flip();
    earning = states_reaching(reversed(), std::move(earning), inside);
    // The states that will earn something, the nearest to the way out first.
    std::vector<node> others;
    for (node i = 0; i < size(); ++i) {
      if (!earning[i]) others.push_back(i);
    }
    std::vector<node> order = reachable_from(reversed(), others);
    order.erase(order.begin(), order.begin() + std::ssize(others));
    if (order.empty()) return {std::vector<double>(wanted.size(), 0)};
    const auto outside = static_cast<node>(order.size());
    std::vector<node> place = places_in(order, size());
    for (node& k : place) k = std::min(k, outside);
    const column all = absorption_values<double>(renumber(chain_.rows(), order, place, outside + 1),
                                                 pick(rewards, order), options);
    column found{.report = all.report};
    for (const node i : wanted) found.values.push_back(all.values[place[i]]);
    return found;
  }

  /// The reward until a state of `end`, and infinity from the states that are `endless`.
  column earned_or_endless(const std::vector<bool>& end, const std::vector<bool>& endless,
                           std::span<const double> rewards, starts wanted) {
    std::vector<bool> inside(size());
    for (node i = 0; i < size(); ++i) inside[i] = !end[i] && !endless[i];
    column found = earned_in(inside, rewards, wanted, options_);
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      if (endless[wanted[k]]) found.values[k] = std::numeric_limits<double>::infinity();
    }
    return found;
  }

  /// The states that can reach a closed class in which something is earned.
  std::vector<bool> earning_for_ever(const graph_components& classes,
                                     std::span<const double> rewards) {
    std::vector<bool> goal = positive(rewards);
    for (node i = 0; i < size(); ++i) goal[i] = goal[i] && classes.closed[classes.of[i]];
    return states_reaching(reversed(), std::move(goal), std::vector<bool>(size(), false));
  }

  /// The long-run reward in a closed class. `place` is working space.
  result<double> class_limit(const std::vector<node>& members, std::span<const double> rewards,
                             std::vector<node>& place, const solver_options& options) const {
    const auto count = static_cast<node>(members.size());
    if (count == 1) return exactly(rewards[members[0]]);
    for (node k = 0; k < count; ++k) place[members[k]] = k;
    const ctmc<double> own(renumber(chain_.rows(), members, place, count),
                           state_space<double>({.up = std::vector<bool>(count, true)}));
    return solver::long_run_expectation(own, pick(rewards, members), options);
  }

  ctmc<double> chain_;
  solver_options options_;
  std::optional<digraph> reversed_;
};

}  // namespace ergatic::detail
