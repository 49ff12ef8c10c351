#pragma once

/// @file
/// Means over time and the mean time to failure of a module, from its values at single times:
///
///     mean(t) = (1/t) ∫ f(s) ds  over [0, t]        MTTF = ∫ R(s) ds  over [0, ∞)
///
/// f is any column of an answer, and R the reliability. The error is the estimate of
/// `running_integral`, which includes the errors of the values.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/numeric/detail/quadrature/running_integral.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// Where the fastest rate is unknown, panels shrink by up to this factor towards a boundary, and
/// the search for the end of a life starts at its inverse.
inline constexpr double unknown_stiffness = 1e6;
/// An integral over more panels than this reports its progress.
inline constexpr std::size_t quiet_panels = 256;
/// Rates that vary are stepped through anew for each batch of times, so those are this much larger.
inline constexpr std::size_t varying_batches = 32;
/// The search for the end of a life stops here, before the time overflows.
inline constexpr double latest_time = 1e300;

/// The edges of the first panels from 0 to the last of `ends`, each with whether it is one of them.
/// Panels end at each boundary and grow fourfold after it, so that none misses a fast transient.
template <real_scalar T>
std::vector<std::pair<T, bool>> panel_edges(const module_traits<T>& traits,
                                            const std::vector<T>& ends) {
  std::vector<T> starts = traits.boundaries.until(ends.back());
  if (!starts.empty() && same_moment(ends.back(), starts.back())) starts.pop_back();
  starts.insert(starts.begin(), T(0));
  std::vector<std::pair<T, bool>> edges;
  edges.reserve(ends.size() + starts.size());
  for (const T& end : ends) edges.emplace_back(end, true);
  for (std::size_t i = 0; i < starts.size(); ++i) {
    edges.emplace_back(starts[i], false);
    const T room = (i + 1 < starts.size() ? starts[i + 1] : ends.back()) - starts[i];
    const double shortest = !is_finite(traits.fastest_rate) ? to_double(room) / unknown_stiffness
                                                            : 1 / traits.fastest_rate;
    for (T step = room / T(4); to_double(step) > shortest; step /= T(4))
      edges.emplace_back(T(starts[i] + step), false);
  }
  std::stable_sort(edges.begin(), edges.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  return edges;
}

/// The integrals of a query's columns from 0 to each of `ends`, which rise and are positive.
template <real_scalar T>
inexact_table<T> integrate(const system_module<T>& whole, const module_query<T>& asked,
                           const std::vector<T>& ends, solve_context& context) {
  std::vector<T> edges;
  std::vector<bool> wanted;
  for (const auto& [edge, is_end] : panel_edges(whole.traits(), ends)) {
    if (!is_end && !edges.empty() && is_zero(T(edge - edges.back()))) continue;
    edges.push_back(edge);
    wanted.push_back(is_end);
  }
  const double reached = to_double(ends.back());
  const running_integral<T> integral(
      [&](std::span<const T> times) {
        if (edges.size() > quiet_panels)
          notify(context.options.on_progress, "quadrature", to_double(times[0]) / reached);
        return whole.answer(asked.as(asked.how, times), context);
      },
      whole.width(asked), quadrature_tolerance<T>(context.options),
      whole.traits().varies ? varying_batches : 1);
  const inexact_table<T> sums = integral(edges, wanted);
  context.report.method = solver_method::quadrature;
  context.report.kind = error_kind::estimate;
  inexact_table<T> out(ends.size(), sums.width());
  for (std::size_t i = 0, row = 0; i < edges.size(); ++i) {
    if (wanted[i]) out.set_row(row++, sums[i]);
  }
  return out;
}

/// The means over [0, t] of what `asked.how` gives at single times, for each of `asked.times`.
template <real_scalar T>
inexact_table<T> average(const system_module<T>& whole, const module_query<T>& asked,
                         solve_context& context) {
  if (asked.flow && !asked.restoring && whole.traits().fails_at_boundaries) {
    fail<invalid_argument>(
        "a system cannot count the failures of a component that fails by a change of phase");
  }
  inexact_table<T> out(asked.times.size(), whole.width(asked));
  std::vector<T> ends;
  for (std::size_t i = 0; i < out.rows(); ++i) {
    if (T(0) < asked.times[i]) {
      ends.push_back(asked.times[i]);
    } else {
      out.set_row(i, whole.answer(asked.as(asked.how, asked.times.subspan(i, 1)), context)[0]);
    }
  }
  if (ends.empty()) return out;
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  const inexact_table<T> sums = integrate(whole, asked, ends, context);
  for (std::size_t i = 0; i < out.rows(); ++i) {
    const T& time = asked.times[i];
    if (!(T(0) < time)) continue;
    const auto row =
        static_cast<std::size_t>(std::lower_bound(ends.begin(), ends.end(), time) - ends.begin());
    add_scaled<T>(out[i], inexact<T>::within(T(T(1) / time), epsilon<T>()), sums[row]);
  }
  return out;
}

/// The integral of the reliability of a module that is certain to fail. It ends where the rest is
/// far below rounding, so that a rare long life is not cut off.
template <real_scalar T>
inexact<T> mttf_by_quadrature(const system_module<T>& whole, solve_context& context) {
  const double fastest_rate = whole.traits().fastest_rate;
  const module_query<T> asked{.how = view::survival, .up = true};
  // The tail is cut at a power of epsilon: a lower one where each further proof test costs a panel.
  constexpr double smooth_power = 4;
  constexpr double tested_power = 1.2;
  const double negligible =
      std::pow(epsilon<T>(), whole.traits().boundaries.empty() ? smooth_power : tested_power);
  double least = 0;  // t · R(t) is a lower bound on the mean life
  for (double time = !is_finite(fastest_rate) ? 1 / unknown_stiffness : 1 / fastest_rate;
       time < latest_time; time *= 2) {
    const std::vector<T> end{T(time)};
    const double area =
        time * to_double(whole.answer(asked.as(view::survival, end), context)[0][up_column].value);
    least = std::max(least, area);
    if (area <= negligible * least) return integrate(whole, asked, end, context)[0][up_column];
  }
  fail<convergence_error>(
      "the reliability has not died away by time 1e300, so the MTTF is out of range");
}

}  // namespace ergatic::detail::systems
