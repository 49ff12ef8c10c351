#pragma once

/// @file
/// The distribution of a duration as polynomial panels.

#include <algorithm>
#include <array>
#include <cmath>
#include <ergatic/core/report.hpp>
#include <ergatic/numeric/detail/quadrature/panel_fitter.hpp>
#include <ergatic/systems/duration_law.hpp>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The least first step into a tail, as a share of the distance already covered.
inline constexpr double least_tail_step = 1.0 / 1024;
/// A panel's mass may differ from the cdf's by this many times its tolerance, and this many
/// epsilons, before it is taken to have missed a peak.
inline constexpr int mass_margin = 100;
inline constexpr int mass_roundings = 256;
/// How far below the error that matters a tail is cut off.
inline constexpr int tail_margin = 64;

/// Where the bulk of a duration begins, is centred and ends, counted from its least value.
template <std::floating_point T>
std::vector<T> landmarks_of(const duration_law<T>& law) {
  std::vector<T> marks = {T(0.01), T(0.5), T(0.99)};
  for (T& mark : marks) mark = law.quantile_at(mark) - law.lowest;
  return marks;
}

/// The knots that lie before an end, then the end.
template <std::floating_point T>
std::vector<T> knots_until(std::vector<T> knots, const std::vector<T>& more, T end) {
  knots.insert(knots.end(), more.begin(), more.end());
  std::erase_if(knots, [&](T knot) { return !(knot < end); });
  knots.push_back(end);
  return knots;
}

/// The knots of a duration, counted from `origin`, up to where only `tail` is left of it.
template <std::floating_point T>
std::vector<T> knots_of(const duration_law<T>& law, T origin, T tail) {
  std::vector<T> marks = landmarks_of(law);
  T end = marks.back();
  for (T step = std::max(end - marks[1], end * T(least_tail_step));
       law.above(law.lowest + end) > tail; step *= 2) {
    end += step;
  }
  if (!is_finite(end)) {
    fail<convergence_error>("the tail of a distribution is too heavy for this scalar type");
  }
  std::vector<T> knots = knots_until(std::move(marks), law.corners,
                                     is_finite(law.highest) ? law.highest - law.lowest : end);
  for (T& knot : knots) knot += law.lowest - origin;
  return knots;
}

/// The density, counted from the least value. The cdf shows a peak that fell between the nodes, and
/// gives the mass next to a singular point, where the density cannot.
template <std::floating_point T>
panel_function<T> density_panels(const duration_law<T>& law, panel_goal<T> goal) {
  const auto& rule = lobatto_rule<T>::get();
  goal.origin = law.lowest;
  const auto sample = [&](T left, T right) -> std::optional<lobatto_array<T>> {
    const T width = right - left;
    const T from = law.lowest + left;
    const T to = right == law.highest - law.lowest ? law.highest : law.lowest + right;
    const T before = law.below(from);
    const T mass = before < T(0.5) ? law.below(to) - before : law.above(from) - law.above(to);
    if (goal.is_too_thin(left, right) || (left == 0 && mass <= goal.negligible)) {
      return constant_values(mass / width);
    }
    lobatto_array<T> values =
        sample_panel([&](T x) { return law.density(law.lowest + x); }, left, right, goal);
    const T found = rule.dot(values, rule.weight) * width;
    const T rounding_error = 8 * goal.blur(right) / width;
    const T allowed = mass_margin * (goal.relative + rounding_error) * mass +
                      mass_roundings * std::numeric_limits<T>::epsilon();
    if (!(std::abs(found - mass) <= allowed)) return std::nullopt;
    if (rounding_error > goal.relative && found > 0 && mass > 0) {
      for (T& value : values) value *= mass / found;
    }
    return values;
  };
  panel_function<T> fitted;
  panel_fitter<T>(fitted, goal, sample).add_panels(knots_of(law, law.lowest, goal.negligible));
  return fitted;
}

/// The expected part of a duration that lies beyond t: the integral of its survival from there.
template <std::floating_point T>
result<T> expected_excess(const duration_law<T>& law, T t, T relative) {
  solver_report report{.method = solver_method::quadrature, .kind = error_kind::estimate};
  const auto survival = [&](T x) { return law.above(t + x); };
  if (t <= law.lowest || survival(0) == 0) {
    const T excess = t <= law.lowest ? law.average - t : 0;
    report.relative_error =
        excess > 0 ? 4 * epsilon<T>() * to_double(law.average / excess) : (t < law.highest ? 1 : 0);
    return {excess, report};
  }
  T half_life = law.average;
  while (survival(half_life) < survival(0) / 2) half_life /= 2;
  const panel_goal<T> goal{.relative = relative,
                           .negligible = std::max(relative * survival(0) * half_life / tail_margin,
                                                  smallest_accurate<T>() * half_life),
                           .origin = t};
  T end = half_life;
  while (end * survival(end) > goal.negligible / tail_margin) end *= 2;
  if (!is_finite(t + end)) {
    fail<convergence_error>("the tail of the up-time is too heavy for this scalar type");
  }
  std::vector<T> corners = law.corners;
  for (T& corner : corners) corner += law.lowest - t;
  const panel_function<T> fitted =
      fit_panels(survival, knots_until(corners, {half_life}, end), goal);
  const T excess = fitted.integral(0, end);
  const T error = 4 * relative * excess + 16 * goal.negligible + 2 * goal.blur(0) * survival(0);
  report.relative_error = std::min(1.0, to_double(error / excess));
  report.iterations = fitted.panels().size();
  return {excess, report};
}

}  // namespace ergatic::detail
