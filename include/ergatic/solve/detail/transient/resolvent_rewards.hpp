#pragma once

/// @file
/// The expected reward p(0) exp(Qt) r of `reward_chain.hpp` by the steps of `resolvent.hpp`.
///
/// Their error is relative only above a floor, which must lie below the answer. So they start from
/// a guess, and run again with lower floors until the absolute error is small against each answer.

#include <algorithm>
#include <cmath>
#include <ergatic/numeric/detail/graph/elimination_plan.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/transient/resolvent.hpp>
#include <ergatic/solve/detail/transient/reward_chain.hpp>
#include <optional>
#include <span>
#include <vector>

namespace ergatic::detail {

/// The floor for the next run: well below a value that stands out from its error, and else a guess
/// many orders lower.
inline double lower_floor(double floor, double value, double absolute_error) {
  constexpr double stands_out = 4;
  constexpr double margin = 64;
  constexpr int blind_power = 5;
  return value > stands_out * absolute_error ? std::min(value, floor) / margin
                                             : std::pow(floor, blind_power);
}

/// Nothing once it has spent `budget`.
template <real_scalar T>
std::optional<reward_answers<T>> resolvent_rewards(const reward_chain<T>& chain, bool mean,
                                                   std::span<const T> times,
                                                   const elimination_plan& plan, double budget,
                                                   sparse_task& task) {
  constexpr double first_floor = 1e-9;
  constexpr double lowest_floor = 1e20 * negligible;  // leaves the answer its digits
  constexpr double absolute_share = 1.0 / 8;          // of the relative error
  reward_functionals<T> functionals{{chain.rewards}};
  if (chain.escape != no_node) {
    functionals.vectors.emplace_back(chain.rewards.size(), T(0));
    functionals.vectors[1][chain.escape] = T(1);
  }
  resolvent_steps<T> steps(chain.rates, chain.initial, plan, functionals, task);
  std::vector<double> floors(times.size(), first_floor);
  reward_answers<T> answers(times.size());
  double inner_tolerance = task.inner_tolerance;
  const double limit = task.meter.spent() + budget;
  for (bool again = true; again;) {
    const auto found =
        steps.solve(times, mean, floors, inner_tolerance, limit - task.meter.spent());
    if (!found) return std::nullopt;
    again = false;
    double worst = 0;
    for (std::size_t i = 0; i < times.size(); ++i) {
      const auto& [values, report, absolute] = (*found)[i];
      const double value = to_double(values[0]);
      answers[i] = {values[0], values.size() > 1 ? T(2 * values[1] + T(absolute)) : T(0), report};
      answers[i].report.relative_error += value > absolute ? absolute / value : 1;
      worst = std::max(worst, report.relative_error);
      const double allowed = absolute_share * std::max(task.inner_tolerance, report.relative_error);
      if (absolute <= allowed * value || floors[i] <= lowest_floor) continue;
      floors[i] = std::max(lowest_floor, lower_floor(floors[i], value, absolute));
      again = true;
    }
    // The errors of many steps have added up: once, try for a quarter of the inner tolerance.
    if (worst > task.rounding_allowance() && inner_tolerance == task.inner_tolerance) {
      inner_tolerance *= task.inner_tolerance / worst / 4;
      again = true;
    }
  }
  return answers;
}

}  // namespace ergatic::detail
