#pragma once

/// @file
/// The balance equations pi Q = 0 of one irreducible chain with generator Q, by sparse elimination.
///
/// With pi fixed at 1 in one state, the root, each other entry is the time spent in that state per
/// unit of time in the root. The elimination subtracts nothing (Grassmann, Taksar and Heyman,
/// "Regenerative analysis and steady state distributions for Markov chains"), so each entry has a
/// small relative error, which is estimated from the number of states.

#include <algorithm>
#include <concepts>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/solve/detail/common/sparse_factors.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/stationary/aggregation.hpp>
#include <limits>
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
                     done / plan.operations / front_overhead);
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

/// Calls `use(x)` with a multiple of pi, in the order of the states: as `T` if its entries stay
/// well within its range, and else as `wide<T>`. That is far slower, so `rival` is asked first, and
/// says whether it has answered.
template <scalar T, class Use, std::predicate Rival>
void with_eliminated(const sparse_rows<T>& rates, node root, const elimination_plan& plan,
                     sparse_task& task, const Use& use, [[maybe_unused]] const Rival& rival) {
  const auto finish = [&](const auto& x) {
    auto by_state = x;
    for (node i = 0; i < rates.size(); ++i)
      by_state[i] = x[i == root ? x.size() - 1 : plan.place[i]];
    use(by_state);
  };
  const auto x = relative_times<T, T>(rates, root, plan, task);
  if constexpr (narrow_scalar<T>) {
    // Leaves room above to sum and multiply by rewards, and below for the digits of each entry.
    const auto in_range = [](const T& entry) {
      constexpr int range = std::numeric_limits<T>::max_exponent;
      return T(0) < entry && is_finite(entry) && binary_exponent(entry) < range / 8 &&
             binary_exponent(entry) > -range * 3 / 4;
    };
    if (!x || !std::all_of(x->begin(), x->end(), in_range)) {
      if (rival()) return;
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
  constexpr double base_roundings = 16;
  // Two roundings a state on a small chain. On a large one they are taken to cancel in part.
  constexpr double large_base_roundings = 400;
  constexpr double large_roundings_per_state = 0.25;
  const auto size = static_cast<double>(plan.order.size());
  return {
      solver_method::elimination, real_scalar<T> ? error_kind::estimate : error_kind::bound,
      epsilon<T>() * (base_roundings +
                      std::min(2 * size, large_base_roundings + large_roundings_per_state * size)),
      plan.order.size()};
}

/// A multiple `x` of pi, scaled so that its sum with `scale` is 1. Each entry of `x` has the
/// relative error of `report`, and `absolute_error` besides.
template <scalar T, class Number>
balanced<T> scaled_stationary(const std::vector<Number>& x, std::span<const T> scale,
                              const solver_report& report, double absolute_error) {
  balanced<T> found{{}, report};
  const Number total = pairwise_product<Number, T>(x, scale);
  for (const Number& entry : x) found.probabilities.push_back(narrow(Number(entry / total)));
  if (absolute_error > 0) found.report.relative_error += absolute_error / to_double(narrow(total));
  return found;
}

/// (pi . a) / (pi . b), from such an `x`.
template <scalar T, class Number>
result<T> stationary_quotient(const std::vector<Number>& x, std::span<const T> a,
                              std::span<const T> b, const solver_report& report,
                              double absolute_error) {
  const Number above = pairwise_product<Number, T>(x, a);
  const Number below = pairwise_product<Number, T>(x, b);
  result<T> found{narrow(Number(above / below)), report};
  if (absolute_error == 0) return found;
  found.report.relative_error =
      2 * report.relative_error +
      absolute_error * static_cast<double>(x.size()) *
          (to_double(*std::max_element(a.begin(), a.end())) / to_double(narrow(above)) +
           to_double(*std::max_element(b.begin(), b.end())) / to_double(narrow(below)));
  return found;
}

}  // namespace ergatic::detail
