#pragma once

/// @file
/// The cheapest choice of a discrete-time chain's controllable probabilities.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ergatic/measures/reward.hpp>
#include <ergatic/solve/detail/discrete/policy_iteration.hpp>
#include <ergatic/solve/detail/discrete/policy_search.hpp>
#include <functional>
#include <limits>
#include <optional>
#include <random>
#include <string>
#include <type_traits>
#include <vector>

namespace ergatic {

/// What `minimise_cost` minimises. The cost of a state is its reward; the default is the long-run
/// cost per step.
template <std::floating_point T = double>
struct cost_goal {
  /// A finite horizon: the expected cost of the state after this many steps.
  std::optional<T> steps{};
  /// With `steps`: the total cost of the steps before the horizon instead.
  bool accumulated = false;
  /// What the settings themselves cost, added to the rest. It must be finite within the bounds.
  std::function<T(const vector_of<T>&)> price{};
  /// With a horizon or a price: how many local searches to run.
  int starts = 64;
  /// The seed of their starting points.
  std::uint64_t seed = 1;
};

/// The best choice found.
template <std::floating_point T = double>
struct cost_minimum {
  T cost;                 ///< The value of the goal, price included.
  vector_of<T> settings;  ///< The value of each control.
  dtmc<T> model;          ///< The chain with these settings.
  /// Whether no other choice is cheaper. A multi-start search cannot prove that.
  bool proved_global = false;
  /// The distinct costs at which the local searches ended, rising from `cost`.
  std::vector<T> local_minima{};
  /// The number of chains that were solved.
  std::uint64_t evaluations = 0;
};

namespace detail {

template <std::floating_point T>
result<T> cost_under(const control_policy<T>& policy, const cost_goal<T>& goal,
                     const solver_options& options) {
  result<T> cost = goal.steps ? reward_at(policy.chain(), *goal.steps, options, goal.accumulated)
                              : long_run_reward(policy.chain(), options);
  const T price = goal.price ? goal.price(policy.settings()) : T(0);
  if (!is_finite(price)) {
    std::string settings;
    for (const T& value : policy.settings()) settings += message(" ", value);
    fail<invalid_argument>("the price must be finite, but is ", price, " at the settings",
                           settings);
  }
  cost.value += price;
  return cost;
}

template <std::floating_point T>
cost_minimum<T> search_minimum(const controlled_dtmc<T>& model, const cost_goal<T>& goal,
                               const solver_options& options) {
  constexpr double overhead = 2e3;     // of building a small chain, in multiply-adds
  constexpr int corner_period = 4;     // one start in so many is a corner, where most minima lie
  constexpr T descent_divisor = 1000;  // a descent ends on savings this far below the tolerance
  constexpr T least_saving = 16 * std::numeric_limits<T>::epsilon();  // or within rounding
  constexpr T distinct_tolerances = 10;  // minima that are closer count as one
  const auto tolerance = static_cast<T>(tolerance_of<T>(options));
  solver_options quiet = options;
  quiet.on_progress = nullptr;
  work_meter meter(quiet);
  std::uint64_t evaluations = 0;
  const typename policy_descent<T>::objective cost_of = [&](const control_policy<T>& policy) {
    const result<T> cost = cost_under(policy, goal, quiet);
    meter.spend(cost.report.work + overhead, cost.report.method, 0);
    ++evaluations;
    return cost.value;
  };

  std::mt19937_64 engine(goal.seed);
  const control_policy<T> lowest(model);
  control_policy<T> best = lowest;
  std::vector<T> minima;
  for (int start = 0; start < goal.starts; ++start) {
    notify(options.on_progress, "cost search", 1.0 * start / goal.starts);
    policy_descent<T> descent(
        cost_of, start == 0 ? lowest : random_policy(lowest, start % corner_period == 0, engine),
        std::max(tolerance / descent_divisor, least_saving));
    descent.run();
    const auto place = std::upper_bound(minima.begin(), minima.end(), descent.cost());
    if (place == minima.begin()) best = descent.policy();
    minima.insert(place, descent.cost());
  }
  const auto same = [&](T a, T b) {
    return b - a <= distinct_tolerances * tolerance * std::abs(a);
  };
  minima.erase(std::unique(minima.begin(), minima.end(), same), minima.end());
  return {minima.front(), best.settings(), best.chain(), false, minima, evaluations};
}

}  // namespace detail

/// The settings that minimise the expected cost from the chain's start.
///
/// The long-run cost without a price is minimised exactly, by policy iteration, and the settings
/// are then the best from every start. Any other goal can have several local minima, and gets the
/// best of `goal.starts` seeded searches.
/// @throws invalid_argument for a bad goal or option; convergence_error.
template <std::floating_point T>
cost_minimum<T> minimise_cost(const controlled_dtmc<T>& model,
                              const std::type_identity_t<cost_goal<T>>& goal = {},
                              const solver_options& options = {}) {
  detail::validate<T>(options);
  if (goal.starts < 1) {
    detail::fail<invalid_argument>("starts must be at least 1, but is ", goal.starts);
  }
  if (goal.accumulated && !goal.steps) {
    detail::fail<invalid_argument>("an accumulated cost needs a number of steps");
  }
  if (goal.steps || goal.price) return detail::search_minimum(model, goal, options);
  detail::policy_iteration<T> iteration(model, options);
  const detail::control_policy<T> best = iteration.solve();
  const T cost = detail::cost_under(best, goal, options).value;
  return {cost, best.settings(), best.chain(), true, {cost}, iteration.evaluations()};
}

}  // namespace ergatic
