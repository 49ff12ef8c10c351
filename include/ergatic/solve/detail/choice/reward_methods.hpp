#pragma once

/// @file
/// One expected reward at many times. The chain is truncated and lumped where that pays, and then
/// goes to uniformization, the resolvent or the matrix exponential, as `cost_model.hpp` decides.

#include <algorithm>
#include <concepts>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/solve/detail/choice/stationary_methods.hpp>
#include <ergatic/solve/detail/choice/transient_costs.hpp>
#include <ergatic/solve/detail/common/lumping.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/transient/dense_rewards.hpp>
#include <ergatic/solve/detail/transient/mixing_bound.hpp>
#include <ergatic/solve/detail/transient/resolvent_rewards.hpp>
#include <ergatic/solve/detail/transient/reward_chain.hpp>
#include <ergatic/solve/detail/transient/truncation.hpp>
#include <ergatic/solve/detail/transient/uniformization.hpp>
#include <optional>
#include <span>
#include <utility>

namespace ergatic::detail {

/// Uniformization proves its error and may end early, so it has the first try: a short one before
/// the resolvent is even planned, and then one as long as its rivals are forecast to take. The
/// two then race, so that a wrong forecast costs no more than a small factor.
template <real_scalar T>
reward_answers<T> rewards_by_cheapest(const reward_chain<T>& chain, bool mean,
                                      std::span<const T> times,
                                      cost_model::transient_costs<T>& costs, sparse_task& task) {
  std::optional<uniformization<T>> steps;  // each try goes on from the one before
  const auto uniformize = [&](std::optional<double> budget) -> std::optional<reward_answers<T>> {
    if (!budget || !task.allows(solver_method::uniformization)) return std::nullopt;
    if (!steps) steps.emplace(chain, mean, task);
    return steps->solve(times, *budget);
  };
  const auto uniformize_against = [&](double resolvent) {
    return uniformize(costs.uniformization_budget(std::min(costs.by_exponential, resolvent)));
  };

  if (auto answers = uniformize_against(costs.least_resolvent(task))) return std::move(*answers);
  costs.plan_resolvent(chain.rates, task);
  if (auto answers = uniformize_against(costs.by_resolvent)) return std::move(*answers);
  if (costs.plan && costs.by_resolvent < costs.by_exponential) {
    const bool has_rival = task.allows(solver_method::uniformization);
    double heat = has_rival ? costs.first_heat() : unbounded;
    do {
      if (auto answers = resolvent_rewards(chain, mean, times, *costs.plan, heat, task))
        return std::move(*answers);
      heat *= cost_model::heat_growth;
      if (auto answers = uniformize(std::min(heat, costs.by_exponential)))
        return std::move(*answers);
    } while (costs.affords_heat(heat));
    if (costs.by_uniformization < costs.by_exponential) {
      if (auto answers = uniformize(unbounded)) return std::move(*answers);
    }
  }
  if (costs.by_exponential < task.meter.left())
    return dense_rewards(chain, mean, times, task.meter);
  task.meter.give_up(task.asked_or(solver_method::uniformization), steps ? steps->gap() : 1);
}

/// `chain` has been through `merge_absorbing`, and `times` are positive.
template <real_scalar T>
reward_answers<T> chain_rewards(const reward_chain<T>& chain, bool mean, std::span<const T> times,
                                sparse_task& task, bool is_lumped = false) {
  if (chain.rates.edge_count() == 0) return reward_answers<T>(times.size(), initial_reward(chain));
  cost_model::transient_costs<T> costs(chain.rates, times, cost_model::forecast_tail, task);
  if constexpr (std::floating_point<T>) {
    if (!is_lumped && costs.lumping_pays()) {
      if (const auto classes = lump<T>(chain.rates, {chain.rewards}, chain.escape,
                                       cost_model::lumping_limit(chain.rates.size()))) {
        const reward_chain<T> lumped = lumped_chain(chain, *classes);
        if (cost_model::prefers_lumped<T>(lumped.rates, chain.rates)) {
          reward_answers<T> answers = chain_rewards(lumped, mean, times, task, true);
          for (reward_answer<T>& answer : answers) answer.report.relative_error += classes->error;
          return answers;
        }
      }
    }
  }
  return rewards_by_cheapest(chain, mean, times, costs, task);
}

/// `times` are positive. Only built-in floats are truncated: an unlikely state may hold all of a
/// derivative.
template <real_scalar T>
reward_answers<T> rewards_by_stepping(const reward_view<T>& view, bool mean,
                                      std::span<const T> times, sparse_task& task) {
  const auto solve = [&](const reward_chain<T>& chain) {
    return chain_rewards(chain, mean, times, task);
  };
  if constexpr (std::floating_point<T>) {
    if (const std::size_t limit = cost_model::truncation_limit(view.rates.size()); limit > 0) {
      const double horizon = to_double(*std::max_element(times.begin(), times.end()));
      cost_model::truncation_budget<T> budget(view.rates, times, task);
      const auto affordable = [&](truncation_round round) {
        return budget.states(round.states, round.work_per_state, round.is_promising);
      };
      if (auto answers = truncated_rewards(view, horizon, limit, task, solve, affordable))
        return std::move(*answers);
    }
  }
  return solve(view.whole());
}

/// The long-run reward, if the chain is provably at its limit by `time`.
template <std::floating_point T>
std::optional<reward_answer<T>> limit_reward(const reward_view<T>& view, T time,
                                             sparse_task& task) {
  constexpr double wanted_distance = 1e-60;
  constexpr double useful_distance = 1e-15;
  constexpr double most_share = 0.5;  // of the work that is left
  const double distance = distance_from_limit(view.rates, to_double(time), wanted_distance,
                                              cost_model::mixing_steps, task);
  if (distance > useful_distance) return std::nullopt;
  const auto limit = try_within(most_share * task.meter.left(), task, [&](sparse_task& part) {
    return cheapest_long_run<T>(view.rates, view.initial, part).expectation(view.rewards);
  });
  if (!limit) return std::nullopt;
  reward_answer<T> answer{limit->value / view.largest_reward, T(0), limit->report};
  answer.report.relative_error += distance / to_double(answer.value);
  return answer.report.relative_error <= task.tolerance ? std::optional(answer) : std::nullopt;
}

/// `times` are positive. A stiff chain that mixes slowly takes very many steps to reach its limit,
/// and far fewer to prove that it does.
template <real_scalar T>
reward_answers<T> transient_rewards(const reward_view<T>& view, bool mean, std::span<const T> times,
                                    sparse_task& task) {
  const auto step = [&](sparse_task& part) { return rewards_by_stepping(view, mean, times, part); };
  if constexpr (std::floating_point<T>) {
    const T earliest = *std::min_element(times.begin(), times.end());
    const auto work = mean || view.moving != nullptr
                          ? std::nullopt
                          : cost_model::limit_proof_work(view.rates, earliest, task);
    if (work && 2 * *work < task.meter.left()) {
      if (auto answers = try_within(*work, task, step)) return std::move(*answers);
      if (const auto answer = limit_reward(view, earliest, task))
        return reward_answers<T>(times.size(), *answer);
    }
  }
  return step(task);
}

}  // namespace ergatic::detail
