#pragma once

/// @file
/// The renewal equation Z(t) = z(t) + the integral of k(x) Z(t - delay - x) over x, for a
/// probability density k, the kernel, and a bounded forcing z that has died out where k has.
///
/// Z is found panel by panel, by collocation at the Lobatto nodes. That is implicit, so a panel may
/// span any number of cycles once Z is smooth. The unknown is the change since the last panel: a
/// constant then solves the equation exactly, and rounding does not grow with the number of cycles.
///
/// Source: Brunner, "Collocation Methods for Volterra Integral and Related Functional Differential
/// Equations".
///
/// Error: `panel_fitter` estimates that of each panel, and narrows it until it meets the goal.

#include <Eigen/LU>
#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/quadrature/panel_fitter.hpp>
#include <functional>
#include <vector>

namespace ergatic::detail {

/// The equation, by its kernel, delay and forcing.
template <std::floating_point T>
struct renewal_equation {
  const panel_function<T>& kernel;
  T delay;
  std::function<T(T)> forcing;

  /// The right-hand side. It is smoother than the panels of Z, and so more accurate.
  [[nodiscard]] T refined(const panel_function<T>& solution, T t) const {
    return forcing(t) + convolution(kernel, solution, t - delay);
  }

  /// Z up to the horizon. `corners` rise, and are where Z may not be smooth. `widest(t)` keeps a
  /// panel at t from hiding a peak between its nodes.
  [[nodiscard]] panel_function<T> solve(T horizon, const std::vector<T>& corners,
                                        const std::function<T(T)>& widest,
                                        const panel_goal<T>& goal) const {
    const T total = kernel.integral(0, kernel.end());
    const T memory = kernel.end() + delay;
    panel_function<T> solution;
    lobatto_array<T> values{};
    T level = 0;
    panel_fitter<T> fitter(solution, goal, [&](T left, T right) {
      return values = collocate(solution, left, right, level, total, goal);
    });
    while (solution.end() < horizon) {
      const T left = solution.end();
      const auto corner = std::upper_bound(corners.begin(), corners.end(), left + goal.blur(left));
      fitter.add_panel(
          std::min({horizon, corner == corners.end() ? horizon : *corner, left + widest(left)}));
      level = values.back();

      // Each later value is a mean of those on this panel.
      const auto extremes = std::minmax_element(values.begin(), values.end());
      const T low = *extremes.first;
      const T high = *extremes.second;
      if (left > memory && solution.end() - left > memory && solution.end() < horizon &&
          high - low <= goal.relative * low) {
        solution.push(horizon, constant_values(level));
      }
    }
    return solution;
  }

 private:
  [[nodiscard]] lobatto_array<T> collocate(panel_function<T>& solution, T left, T right, T level,
                                           T total, const panel_goal<T>& goal) const {
    const auto& rule = lobatto_rule<T>::get();
    constexpr auto size = static_cast<Eigen::Index>(lobatto_size);
    matrix_of<T> matrix = matrix_of<T>::Identity(size, size) * total;
    vector_of<T> known(size);
    solution.push(right, {});
    double pieces = 0;
    for (Eigen::Index i = 0; i < size; ++i) {
      const T time = left + (right - left) * rule.node[static_cast<std::size_t>(i)];
      const T t = time - delay;
      const T split = std::min(t / 2, left);
      T history = solution.partial_convolution(kernel, t, split);
      lobatto_array<T> moments{};
      kernel.for_each_piece(solution, t, t - split,
                            [&](const auto& far, T first, T span, const auto& masses) {
                              ++pieces;
                              if (far.left < left) {
                                history += rule.dot(masses, rule.evaluate(far.series, first, span));
                              } else {
                                rule.add_moments(masses, first, span, moments);
                              }
                            });
      known[i] = forcing(time) + (history - level * kernel.integral(t - left, kernel.end()));
      const lobatto_array<T> shares = rule.masses_with(moments);
      for (Eigen::Index j = 0; j < size; ++j) matrix(i, j) -= shares[static_cast<std::size_t>(j)];
    }
    solution.pop();
    constexpr double work_per_entry = 12;  // a rough count of multiply-adds for each piece
    goal.spend(pieces * work_per_entry * size * size);
    const vector_of<T> change = matrix.partialPivLu().solve(known);
    lobatto_array<T> values{};
    std::transform(change.begin(), change.end(), values.begin(), [&](T y) { return level + y; });
    return values;
  }
};

}  // namespace ergatic::detail
