#pragma once

/// @file
/// The balance of one irreducible chain, by whichever method promises to be cheapest.

#include <algorithm>
#include <ergatic/solve/detail/common/lumping.hpp>
#include <ergatic/solve/detail/common/sparse_factors.hpp>
#include <ergatic/solve/detail/stationary/aggregation.hpp>
#include <ergatic/solve/detail/stationary/gauss_seidel.hpp>
#include <optional>
#include <span>
#include <vector>

namespace ergatic::detail {

/// The time in each state per unit of time in the plan's left-out state, which comes last.
template <scalar T, class Number>
std::optional<std::vector<Number>> relative_times(const sparse_rows<T>& rates, node root,
                                                  const elimination_plan& plan, sparse_task& task) {
  sparse_factors<T, Number> factors(rates, plan);
  double done = 0;
  const bool regular = factors.factor(T(0), [&](double operations) {
    done += operations;
    task.meter.spend(operations * dense_work<Number>, solver_method::elimination,
                     done / plan.operations / 1.5);
  });
  if (!regular) return std::nullopt;
  std::vector<Number> x(plan.order.size(), Number(0));
  for (node e = rates.first[root]; e < rates.first[root + 1]; ++e) {
    x[plan.place[rates.target[e]]] = Number(rates.weight[e]);
  }
  factors.solve(x);
  x.push_back(Number(1));
  return x;
}

/// Calls `use(x)` with the stationary weights, in the order of the states: as `T` if they all stay
/// well within its range, and else as `wide<T>`.
template <scalar T, class Use>
void with_eliminated(const sparse_rows<T>& rates, node root, const elimination_plan& plan,
                     sparse_task& task, const Use& use) {
  const auto finish = [&](const auto& x) {
    auto by_state = x;
    for (node i = 0; i < rates.size(); ++i)
      by_state[i] = x[i == root ? x.size() - 1 : plan.place[i]];
    use(by_state);
  };
  const auto x = relative_times<T, T>(rates, root, plan, task);
  if constexpr (narrow_scalar<T>) {
    const auto in_range = [](const T& entry) {
      constexpr int range = std::numeric_limits<T>::max_exponent;
      return T(0) < entry && is_finite(entry) && binary_exponent(entry) < range / 8 &&
             binary_exponent(entry) > -range * 3 / 4;
    };
    if (!x || !std::all_of(x->begin(), x->end(), in_range)) {
      if (const auto widened = relative_times<T, wide<T>>(rates, root, plan, task))
        return finish(*widened);
    }
  }
  if (!x) {
    fail<invalid_argument>(
        "there is no derivative where a zero rate decides whether a state can be "
        "left; give that rate a positive value");
  }
  finish(*x);
}

/// Rounding in a sum of positive terms adds up along the longest run of eliminations at worst.
template <scalar T>
solver_report elimination_report(const elimination_plan& plan) {
  const auto size = static_cast<double>(plan.order.size());
  return {solver_method::elimination, real_scalar<T> ? error_kind::estimate : error_kind::bound,
          epsilon<T>() * (16 + std::min(2 * size, 400 + size / 4)), plan.order.size()};
}

/// What multilevel cycles usually cost, in sweeps.
inline constexpr double aggregation_sweeps = 1200;

/// Solves by elimination or aggregation, whichever promises less work, and by the other if that
/// fails. Calls `use(x, report, absolute_error)` with the stationary weights, or returns false.
template <scalar T, class Use>
bool balance_within(const sparse_rows<T>& rates, node root, double budget, sparse_task& task,
                    const Use& use) {
  const auto plan_for = [&](double work) -> std::optional<elimination_plan> {
    if (!task.allows(solver_method::elimination)) return std::nullopt;
    auto made =
        plan_elimination(rates, root, std::min(work, task.meter.left()) / dense_work<T> / 1.5);
    if (made && factor_work<T>(*made) > work) made.reset();
    return made;
  };
  std::optional<elimination_plan> plan;
  if constexpr (std::floating_point<T>) {
    const double usual = aggregation_sweeps * sweep_work(rates);
    if (task.allows(solver_method::aggregation)) {
      plan = plan_for(std::min(usual, budget));
      if (!plan && usual > budget) return false;
      if (!plan) {
        if (const auto found =
                aggregate(rates, root, std::min(budget, task.meter.left() / 4), task)) {
          use(found->probabilities, found->report, found->absolute_error);
          return true;
        }
      }
    }
  }
  if (!plan) plan = plan_for(budget);
  if (!plan) return false;
  with_eliminated(rates, root, *plan, task,
                  [&](const auto& x) { use(x, elimination_report<T>(*plan), 0.0); });
  return true;
}

/// The stationary weights, scaled so that their sum with `scale` is 1. Elimination takes the chain
/// apart at `root`.
template <scalar T>
balanced<T> balance(const sparse_rows<T>& rates, node root, std::span<const T> scale,
                    sparse_task& task) {
  balanced<T> found;
  const auto keep = [&]<class Number>(const std::vector<Number>& x, const solver_report& report,
                                      double absolute) {
    const Number total = pairwise_product<Number, T>(x, scale);
    for (const Number& entry : x) found.probabilities.push_back(narrow(Number(entry / total)));
    found.report = report;
    if (absolute > 0) found.report.relative_error += absolute / to_double(narrow(total));
  };
  if (!balance_within(rates, root, unbounded, task, keep)) {
    task.meter.give_up(
        task.allows(solver_method::elimination) ? solver_method::elimination : task.method, 1);
  }
  return found;
}

/// (pi . a) / (pi . b), for weights that are not negative and not all zero. Sweeps come first, as
/// they need no preparation and prove their error.
template <scalar T>
result<T> balance_quotient(const sparse_rows<T>& rates, node root, std::span<const T> a,
                           std::span<const T> b, sparse_task& task, bool may_lump = true) {
  const bool forced = task.method == solver_method::gauss_seidel;
  double sweeps_need = unbounded;
  if constexpr (real_scalar<T>) {
    if (autodiff_scalar<T>) {  // elimination gives exact derivatives
      sweeps_need = std::max(1e8, 4 * aggregation_sweeps * sweep_work(rates));
    } else if (task.allows(solver_method::gauss_seidel)) {
      // Early forecasts are gloomy. The trial lasts about as long as lumping or ordering would.
      const double count =
          std::clamp(std::sqrt(rates.edge_count()) / 14, 25.0, 120.0) * (may_lump ? 1 : 2);
      const auto trial = gauss_seidel_quotient(rates, a, b, count, 200 * sweep_work(rates), task);
      if (trial.found) return *trial.found;
      sweeps_need = trial.work_needed;
    }
  }
  if (const auto classes = may_lump ? lump<T>(rates, {a, b}, no_node) : std::nullopt) {
    result<T> found = balance_quotient<T>(
        renumber(rates, classes->first_member, classes->class_of, classes->size()),
        classes->class_of[root], pick(a, classes->first_member), pick(b, classes->first_member),
        task, false);
    found.report.relative_error += classes->error;
    return found;
  }

  result<T> found;
  const auto divide = [&]<class Number>(const std::vector<Number>& x, const solver_report& report,
                                        double absolute) {
    const Number above = pairwise_product<Number, T>(x, a);
    const Number below = pairwise_product<Number, T>(x, b);
    found = {narrow(Number(above / below)), report};
    if (absolute == 0) return;
    found.report.relative_error =
        2 * report.relative_error +
        absolute * rates.size() *
            (to_double(*std::max_element(a.begin(), a.end())) / to_double(narrow(above)) +
             to_double(*std::max_element(b.begin(), b.end())) / to_double(narrow(below)));
  };
  if (!forced && balance_within(rates, root, sweeps_need, task, divide)) return found;
  if constexpr (real_scalar<T>) {
    if (task.allows(solver_method::gauss_seidel)) {
      const double budget =
          std::min(task.meter.left(), forced ? task.meter.left() : 8 * sweeps_need);
      const double count =
          std::min(budget / sweep_work(rates) / 8, 1000 + 4 * std::sqrt(rates.size()));
      const auto run = gauss_seidel_quotient(rates, a, b, count, budget, task);
      if (run.found) return *run.found;
      if (!forced && sweeps_need < unbounded &&
          balance_within(rates, root, unbounded, task, divide))
        return found;
      task.meter.give_up(solver_method::gauss_seidel, run.gap);
    }
  }
  task.meter.give_up(
      task.method == solver_method::automatic ? solver_method::elimination : task.method, 1);
}

}  // namespace ergatic::detail
