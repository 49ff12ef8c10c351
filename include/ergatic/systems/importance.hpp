#pragma once

/// @file
/// Where a system's unavailability comes from.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/systems/component_system.hpp>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {

/// How much one unit of a component matters. U is the system's unavailability; U₊ and U₋ are what
/// it would be if the unit counted as always up and as always down, with all else as it is. Under a
/// fault tree's negation, `birnbaum` and `criticality` can be negative.
template <scalar T = double>
struct component_importance {
  std::string name{};  ///< The component's.
  T birnbaum{};  ///< U₋ - U₊: the probability that the unit decides whether the system works.
  T criticality{};  ///< (U - U₊) / U: the share of the downtime that its repair alone would end.
  T risk_achievement{1};  ///< U₋ / U: how many times worse the system is without it.
  T risk_reduction{1};  ///< U / U₊: how many times better with a perfect one. It may be infinite.
};

namespace detail::systems {

template <real_scalar T>
std::vector<component_importance<T>> rank(const component_system<T>& system, view how,
                                          const T& time, const solver_options& options) {
  validate<T>(options);
  const solver_options half = with_share<T>(options, 0.5);
  const system_module<T>& whole = *system.root();
  solve_context context = context_for(whole, half);
  const inexact_table<T> table = whole.answer({how, {&time, 1}, true, true, false, true}, context);
  const auto read = [&](std::size_t k) { return context.finish(table[0][k], half).value; };
  std::optional<inexact_table<T>> reverse;
  if (!whole.traits().is_coherent)
    reverse = whole.answer({how, {&time, 1}, true, true, false, true, true}, context);
  const T down = read(down_column);
  if (down < smallest_accurate<T>()) {
    fail<invalid_argument>("importance is a share of the unavailability, but that is ", down,
                           how == view::instant ? message(" at time ", time) : " in the long run");
  }
  std::vector<component_importance<T>> ranking;
  for (const component<T>& one : system.design().components) ranking.push_back({one.name});
  for (std::size_t k = 0; k < whole.traits().components.size(); ++k) {
    component_importance<T>& one = ranking[whole.traits().components[k]];
    const std::size_t first = first_role + role_width * k;
    const T regardless = read(first + down_regardless_role);
    one.birnbaum = read(first + critical_role);
    one.criticality = read(first + critical_and_down_role) / down;
    one.risk_achievement = (regardless + one.birnbaum) / down;
    if (reverse) {
      const auto read_reverse = [&](role which) {
        return context.finish((*reverse)[0][first + which], half).value;
      };
      one.birnbaum -= read_reverse(critical_role);
      one.criticality -= read_reverse(critical_and_down_role) / down;
      one.risk_achievement = read_reverse(down_regardless_role) / down;
    }
    one.risk_reduction =
        T(0) < regardless ? T(down / regardless) : T(std::numeric_limits<T>::infinity());
  }
  // Criticalities that differ only by rounding keep the listed order.
  const auto coarse = [](const T& x) {
    const double value = to_double(x);
    return std::pair(static_cast<float>(std::log(std::max(value, 0.0)) - 1),
                     static_cast<float>(std::min(value, 0.0)));
  };
  std::stable_sort(ranking.begin(), ranking.end(), [&](const auto& a, const auto& b) {
    return coarse(a.criticality) > coarse(b.criticality);
  });
  return ranking;
}

}  // namespace detail::systems

/// The long-run importance of each component, ranked by criticality: what to improve comes first.
/// @throws invalid_argument if the system is never down; what its measures throw.
template <real_scalar T>
std::vector<component_importance<T>> importance(const component_system<T>& system,
                                                const solver_options& options = {}) {
  return detail::systems::rank(system, detail::systems::view::long_run, T(0), options);
}

/// The same at a time, which is what counts for a system without repair.
template <real_scalar T, single_time<T> Time>
std::vector<component_importance<T>> importance(const component_system<T>& system, const Time& time,
                                                const solver_options& options = {}) {
  return detail::systems::rank(system, detail::systems::view::instant,
                               detail::checked_time<T>(time), options);
}

}  // namespace ergatic
