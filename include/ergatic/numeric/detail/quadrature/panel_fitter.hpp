#pragma once

/// @file
/// Adaptive approximation of a function by piecewise Legendre series. The error of a panel is
/// estimated by the size of its last two coefficients.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/numeric/detail/quadrature/panel_function.hpp>
#include <functional>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// When a panel is good enough.
template <std::floating_point T>
struct panel_goal {
  T relative = 0;    ///< The error allowed, relative to the least value on the panel.
  T negligible = 0;  ///< Or allowed in all, once multiplied by the panel's weight.
  T shrink = 0.5;    ///< What is left of a panel that fails.
  T origin = 0;      ///< What is added to the argument, and so rounds it.
  /// How much a panel of this width matters. For a density that is the width itself.
  std::function<T(T)> weight = [](T width) { return width; };
  /// Is given the multiply-adds spent, roughly. It may throw.
  std::function<void(double)> spend = [](double) {};

  /// How far rounding can move an argument near x.
  [[nodiscard]] T blur(T x) const { return 4 * std::numeric_limits<T>::epsilon() * (origin + x); }

  [[nodiscard]] bool is_too_thin(T left, T right) const {
    constexpr T thinnest = 16;  // in roundings of the argument: about one for each node
    return right - left <= thinnest * blur(right) || right <= smallest_accurate<T>();
  }
};

template <std::floating_point T>
lobatto_array<T> constant_values(T value) {
  lobatto_array<T> values{};
  values.fill(value);
  return values;
}

/// A function at the nodes of a panel. At the ends it is taken from within, as it may jump there.
template <std::floating_point T, std::invocable<T> Function>
lobatto_array<T> sample_panel(const Function& function, T left, T right,
                              const panel_goal<T>& goal) {
  lobatto_array<T> values = lobatto_rule<T>::get().node;
  const T margin = std::min(goal.blur(right), (right - left) / 4);
  for (T& value : values) {
    value = function(std::clamp(left + (right - left) * value, left + margin, right - margin));
  }
  return values;
}

/// Grows a `panel_function` from left to right, with panels as wide as the goal allows. They shrink
/// geometrically towards a singular point, where no polynomial fits, until they no longer matter.
template <std::floating_point T>
class panel_fitter {
 public:
  /// The values at the nodes of a panel, or nothing if it must be narrower.
  using sampler = std::function<std::optional<lobatto_array<T>>(T left, T right)>;

  panel_fitter(panel_function<T>& function, const panel_goal<T>& goal, sampler sample)
      : function_(function), goal_(goal), sample_(std::move(sample)) {}

  /// Adds one panel, which ends at `limit` or before.
  void add_panel(T limit) {
    const T left = function_.end();
    for (int failures = 0;; ++failures) {
      goal_.spend(work_per_panel);
      if (function_.panels().size() > most_panels) give_up(left);
      step_ = std::max(step_, 8 * goal_.blur(left));
      const T right = limit - left <= max_stretch * step_ ? limit : left + step_;
      std::optional<lobatto_array<T>> values = sample_(left, right);
      if (values && accept(*values, left, right)) {
        function_.push(right, *values);
        if (failures == 0)
          step_ = std::max(right == limit && left > 0 ? step_ : 0, 2 * (right - left));
        return;
      }
      if (goal_.is_too_thin(left, right)) give_up(left);
      step_ = (right - left) * goal_.shrink / (failures < 2 ? 1 : 4);
    }
  }

  /// Adds panels up to the last of the knots, with an edge at each.
  void add_panels(std::vector<T> knots) {
    std::sort(knots.begin(), knots.end());
    for (const T knot : knots) {
      while (function_.end() < knot) add_panel(knot);
    }
  }

 private:
  static constexpr std::size_t most_panels = 100'000;  // some tens of megabytes
  static constexpr double work_per_panel = 2e5;        // a rough count of multiply-adds
  static constexpr T max_stretch = 1.25;  // of a step, so as to leave no sliver before the limit

  [[noreturn]] void give_up(T place) const {
    fail<convergence_error>("quadrature cannot resolve a function beyond the time ",
                            goal_.origin + place, " after ", function_.panels().size(),
                            " panels; loosen the tolerance or ask for earlier times");
  }

  /// A panel that no polynomial fits may pass as a constant.
  bool accept(lobatto_array<T>& values, T left, T right) const {
    const auto& rule = lobatto_rule<T>::get();
    const T weight = goal_.weight(right - left);
    const T inner_peak = *std::max_element(values.begin() + 1, values.end());
    const lobatto_array<T> series = rule.series_through(values);
    const auto extremes = std::minmax_element(values.begin(), values.end());
    const T low = *extremes.first;
    const T high = *extremes.second;
    const T error = std::abs(series[lobatto_size - 1]) + std::abs(series[lobatto_size - 2]);
    const T rounding = 4 * std::numeric_limits<T>::epsilon() * high;
    const T argument_error = 8 * goal_.blur(right) / (right - left) * (high - low);
    const T allowed = std::max(goal_.relative * low, goal_.negligible / weight);
    if (is_finite(error) && rounding <= allowed && error <= allowed + argument_error) return true;
    if (!goal_.is_too_thin(left, right) &&
        !(left == 0 && inner_peak * weight <= goal_.negligible)) {
      return false;
    }
    values.front() = values[1];
    values = constant_values(rule.dot(values, rule.weight));
    return is_finite(values.front());
  }

  panel_function<T>& function_;
  const panel_goal<T>& goal_;
  sampler sample_;
  T step_ = std::numeric_limits<T>::infinity();
};

/// A function up to the last of the knots. A kink at a knot costs nothing, and a peak there cannot
/// be missed.
template <std::floating_point T>
panel_function<T> fit_panels(const std::type_identity_t<std::function<T(T)>>& function,
                             std::vector<T> knots, const panel_goal<T>& goal) {
  panel_function<T> fitted;
  panel_fitter<T>(fitted, goal, [&](T left, T right) {
    return sample_panel(function, left, right, goal);
  }).add_panels(std::move(knots));
  return fitted;
}

}  // namespace ergatic::detail
