#pragma once

/// @file
/// The stationary vector pi of one irreducible chain, or a quotient of two sums over it, by
/// Gauss-Seidel, elimination or aggregation, as `cost_model.hpp` decides.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/graph/elimination_plan.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/solve/detail/choice/cost_model.hpp>
#include <ergatic/solve/detail/common/lumping.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/stationary/accelerated_sweeps.hpp>
#include <ergatic/solve/detail/stationary/aggregation.hpp>
#include <ergatic/solve/detail/stationary/balance.hpp>
#include <ergatic/solve/detail/stationary/gauss_seidel.hpp>
#include <ergatic/solve/detail/stationary/sparse_long_run.hpp>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The `irreducible_solver` that takes the method forecast to be cheapest.
template <scalar T>
class stationary_methods {
 public:
  static bool prefers_dense(std::size_t states, const sparse_task& task) {
    return cost_model::eliminates_class_densely(states, task);
  }

  /// pi, scaled so that pi . `scale` is 1. Elimination leaves out the state `root`.
  static balanced<T> distribution(const sparse_rows<T>& rates, node root, std::span<const T> scale,
                                  sparse_task& task) {
    balanced<T> found;
    const auto keep = [&](const auto& x, const solver_report& report, double absolute_error) {
      found = scaled_stationary(x, scale, report, absolute_error);
    };
    if (!eliminate_or_aggregate(rates, root, unbounded, task, keep))
      task.meter.give_up(task.asked_or(solver_method::elimination), 1);
    return found;
  }

  /// (pi . a) / (pi . b), for vectors that are not negative and not all zero. Gauss-Seidel comes
  /// first, as it needs no preparation and proves its error.
  static result<T> quotient(const sparse_rows<T>& rates, node root, std::span<const T> a,
                            std::span<const T> b, sparse_task& task, bool is_lumped = false) {
    double gauss_seidel_work = unbounded;
    if constexpr (real_scalar<T>) {
      if (autodiff_scalar<T>) {
        gauss_seidel_work = cost_model::derivative_elimination_budget(rates);
      } else if (task.allows(solver_method::gauss_seidel)) {
        if (auto found = try_acceleration(rates, a, b, false, task)) return *found;
        const auto trial =
            gauss_seidel_quotient(rates, a, b, cost_model::first_trial_sweeps(rates, is_lumped),
                                  cost_model::gauss_seidel_trial_budget * sweep_work(rates), task);
        if (trial.found) return *trial.found;
        gauss_seidel_work = trial.work_needed;
      }
    }
    if (!is_lumped) {
      if (auto found = try_lumping(rates, root, a, b, task)) return *found;
    }
    if (task.allows(solver_method::gauss_seidel) &&
        gauss_seidel_work > cost_model::aggregation_work(rates)) {
      if (auto found = try_elimination(rates, root, a, b, task)) return *found;
      if (auto found = try_acceleration(rates, a, b, true, task)) return *found;
    }
    return quotient_by_cheapest(rates, root, a, b, gauss_seidel_work, task);
  }

 private:
  /// By slices in the chain's own order, or else `reordered` as the plain sweeps are.
  static std::optional<result<T>> try_acceleration(const sparse_rows<T>& rates,
                                                   std::span<const T> a, std::span<const T> b,
                                                   bool reordered, sparse_task& task) {
    if constexpr (std::floating_point<T>) {
      if (!cost_model::accelerates_sweeps<T>(rates, reordered, task)) return std::nullopt;
      const sweep_limits limits{cost_model::acceleration_trial_sweeps(rates, reordered),
                                cost_model::acceleration_budget(rates, reordered, task)};
      if (!reordered) return accelerated_sweeps<T>(rates, true, limits, task).quotient(a, b);
      const std::vector<node> order = order_by_attraction(rates, rates.row_sums());
      const sparse_rows<T> sorted =
          renumber(rates, order, places_in(order, rates.size()), rates.size());
      return accelerated_sweeps<T>(sorted, false, limits, task)
          .quotient(pick(a, order), pick(b, order));
    }
    return std::nullopt;
  }

  /// Only where BiCGStab would come next.
  static std::optional<result<T>> try_elimination(const sparse_rows<T>& rates, node root,
                                                  std::span<const T> a, std::span<const T> b,
                                                  sparse_task& task) {
    std::optional<result<T>> found;
    if constexpr (std::floating_point<T>) {
      if (!cost_model::accelerates_sweeps<T>(rates, true, task)) return found;
      eliminate_or_aggregate(rates, root, cost_model::early_elimination_work(rates), task,
                             divider(a, b, found));
    }
    return found;
  }

  /// Keeps the quotient of a stationary vector in `found`.
  static auto divider(std::span<const T> a, std::span<const T> b, std::optional<result<T>>& found) {
    return [a, b, &found](const auto& x, const solver_report& report, double absolute_error) {
      found = stationary_quotient(x, a, b, report, absolute_error);
    };
  }

  static std::optional<result<T>> try_lumping(const sparse_rows<T>& rates, node root,
                                              std::span<const T> a, std::span<const T> b,
                                              sparse_task& task) {
    const auto classes = lump<T>(rates, {a, b}, no_node, cost_model::lumping_limit(rates.size()));
    if (!classes) return std::nullopt;
    result<T> found =
        quotient(renumber(rates, classes->first_member, classes->class_of, classes->size()),
                 classes->class_of[root], pick(a, classes->first_member),
                 pick(b, classes->first_member), task, true);
    found.report.relative_error += classes->error;
    return found;
  }

  /// The other methods, if they take less than `gauss_seidel_work`; then Gauss-Seidel; then the
  /// others at any cost.
  static result<T> quotient_by_cheapest(const sparse_rows<T>& rates, node root,
                                        std::span<const T> a, std::span<const T> b,
                                        double gauss_seidel_work, sparse_task& task) {
    const bool forced = task.method == solver_method::gauss_seidel;
    std::optional<result<T>> found;
    const auto divide = divider(a, b, found);
    if (!forced && eliminate_or_aggregate(rates, root, gauss_seidel_work, task, divide))
      return *found;
    if constexpr (real_scalar<T>) {
      if (task.allows(solver_method::gauss_seidel)) {
        const double overrun = cost_model::gauss_seidel_overrun * gauss_seidel_work;
        const double budget = forced ? task.meter.left() : std::min(task.meter.left(), overrun);
        const auto run = gauss_seidel_quotient(
            rates, a, b, cost_model::second_trial_sweeps(rates, budget), budget, task);
        if (run.found) return *run.found;
        if (!forced && gauss_seidel_work < unbounded &&
            eliminate_or_aggregate(rates, root, unbounded, task, divide))
          return *found;
        task.meter.give_up(solver_method::gauss_seidel, run.gap);
      }
    }
    task.meter.give_up(task.asked_or(solver_method::elimination), 1);
  }

  /// The plan of an elimination, if one is allowed and takes at most `budget`.
  static std::optional<elimination_plan> plan_within(const sparse_rows<T>& rates, node root,
                                                     double budget, const sparse_task& task) {
    if (!task.allows(solver_method::elimination)) return std::nullopt;
    auto plan = plan_elimination(
        rates, root, std::min(budget, task.meter.left()) / dense_work<T> / front_overhead);
    if (plan && factor_work<T>(*plan) > budget) plan.reset();
    return plan;
  }

  /// Takes whichever is forecast to be cheaper, and elimination if aggregation fails. Calls
  /// `use(x, report, absolute_error)` with a multiple x of pi, or returns false.
  template <class Use>
  static bool eliminate_or_aggregate(const sparse_rows<T>& rates, node root, double budget,
                                     sparse_task& task, const Use& use) {
    bool may_aggregate = std::floating_point<T> && task.allows(solver_method::aggregation);
    const auto aggregates_within = [&](double work) {
      if constexpr (std::floating_point<T>) {
        if (!std::exchange(may_aggregate, false) || cost_model::aggregation_work(rates) > work)
          return false;
        const auto found = aggregate(rates, root, cost_model::aggregation_budget(work, task), task);
        if (found) use(found->probabilities, found->report, found->absolute_error);
        return found.has_value();
      }
      return false;
    };
    std::optional<elimination_plan> plan;
    if (may_aggregate) {
      const double aggregation = cost_model::aggregation_work(rates);
      plan = plan_within(rates, root, std::min(aggregation, budget), task);
      if (!plan && aggregation > budget) return false;
      if (!plan && aggregates_within(budget)) return true;
    }
    if (!plan) plan = plan_within(rates, root, budget, task);
    if (!plan) return false;
    with_eliminated(
        rates, root, *plan, task, [&](const auto& x) { use(x, elimination_report<T>(*plan), 0.0); },
        [&] { return aggregates_within(cost_model::widened_elimination_work(*plan)); });
    return true;
  }
};

/// The long run of any chain, with the method chosen anew for each irreducible chain in it.
template <scalar T>
using cheapest_long_run = sparse_long_run<T, stationary_methods<T>>;

}  // namespace ergatic::detail
