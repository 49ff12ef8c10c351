#pragma once

/// @file
/// The mean over many cycles of a periodic module, without following each of them:
///
///     t · mean(t) = ∫ f over [0, kc]  +  n ∫ f̃ over [0, c]  +  ∫ f̃ over [0, r]
///
/// f is any column of an answer, f̃ its periodic steady state and c the cycle, and t = (k + n)c + r.
/// k is doubled until f has reached f̃ at several places of two cycles far apart. The error is an
/// estimate: that of the quadrature, and the distance from f̃ that was left.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/model/detail/periods.hpp>
#include <ergatic/systems/detail/modules/module_integrals.hpp>
#include <optional>
#include <vector>

namespace ergatic::detail::systems {

/// The relative distance of the wanted columns from their steady state, in the cycles that begin at
/// `start` and at twice that; nothing if their errors and the tolerance do not cover it.
template <real_scalar T>
std::optional<double> distance_from_steady_cycle(const system_module<T>& whole,
                                                 const module_query<T>& asked, const T& cycle,
                                                 const T& start, solve_context& context) {
  constexpr int places = 8;
  constexpr double golden_section = 0.618033988749895;  // falls on no boundary
  std::vector<T> times;
  for (const T& from : {start, T(start + start)}) {
    for (int k = 0; k < places; ++k)
      times.push_back(T(from + cycle * scalar_from<T>((k + golden_section) / places)));
  }
  const inexact_table<T> now = whole.answer(asked.as(view::instant, times), context);
  const inexact_table<T> steady = whole.answer(asked.as(view::periodic, times), context);
  double distance = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    for (const column k : {up_column, down_column, flow_column}) {
      if (!(k == up_column ? asked.up : k == down_column ? asked.down : asked.flow)) continue;
      const T difference = now[i][k].value - steady[i][k].value;
      const double gap = std::abs(to_double(difference));
      const double size = to_double(steady[i][k].value);
      const double wanted = quadrature_tolerance<T>(context.options) * size;
      if (gap > wanted + static_cast<double>(now[i][k].error + steady[i][k].error))
        return std::nullopt;
      if (gap > 0) distance = std::max(distance, size > 0 ? gap / size : 1);
    }
  }
  return distance;
}

/// The means over [0, t] for each of `asked.times`. Nothing unless the module is in its periodic
/// steady state early on.
template <real_scalar T>
std::optional<inexact_table<T>> settled_average(const system_module<T>& whole,
                                                const module_query<T>& asked,
                                                solve_context& context) {
  constexpr int least_gain = 8;  // the last time over that which is still followed
  const T cycle = whole.traits().boundaries.cycle();
  const T& latest = *std::max_element(asked.times.begin(), asked.times.end());
  T start = cycle;
  std::optional<double> distance;
  while (!distance && T(start * T(least_gain)) < latest) {
    distance = distance_from_steady_cycle(whole, asked, cycle, start, context);
    start *= T(2);  // also after the last try, which leaves derivatives the time to follow
  }
  if (!distance) return std::nullopt;
  std::vector<T> early;
  std::vector<T> rests{cycle};
  for (const T& time : asked.times) {
    early.push_back(std::min(time, start));
    rests.push_back(start < time ? time_in_cycle(time, cycle) : cycle);
  }
  inexact_table<T> out = average(whole, asked.as(view::instant, early), context);
  const inexact_table<T> steady = average(whole, asked.as(view::periodic, rests), context);
  for (std::size_t i = 0; i < out.rows(); ++i) {
    const T& time = asked.times[i];
    if (!(start < time)) continue;
    const auto share = [&](const T& length, double error) {
      return inexact<T>::within(T(length / time), error + 4 * epsilon<T>());
    };
    const T cycles =
        cycle * scalar_from<T>(std::round(to_double(T((time - rests[i + 1] - start) / cycle))));
    for (inexact<T>& value : out[i]) value = value * share(start, 0);
    add_scaled<T>(out[i], share(cycles, *distance), steady[0]);
    add_scaled<T>(out[i], share(rests[i + 1], *distance), steady[i + 1]);
  }
  return out;
}

}  // namespace ergatic::detail::systems
