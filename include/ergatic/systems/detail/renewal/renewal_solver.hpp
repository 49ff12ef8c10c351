#pragma once

/// @file
/// Solves the renewal equation of `renewal_curve.hpp` at many times, within the tolerance.
///
/// The curve is solved twice, on different panels and at accuracies far apart. The error is
/// estimated as the whole difference, plus a margin on the finer one's inner tolerance. Panels
/// resolve nothing below a floor, so times whose value proves to lie under it are solved again with
/// a lower one.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/systems/detail/renewal/renewal_curve.hpp>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace ergatic::detail {

/// The relative error to ask of panels, for a result within the tolerance.
template <std::floating_point T>
T panel_tolerance(double tolerance) {
  constexpr double margin = 1000;  // for the errors that add up over convolutions and cycles
  constexpr double least = 256;    // in epsilons: the rounding of a fit
  return static_cast<T>(std::max(tolerance / margin, least * epsilon<T>()));
}

template <std::floating_point T>
class renewal_solver {
 public:
  renewal_solver(const renewal_question<T>& asked, const solver_options& options)
      : asked_(asked),
        tolerance_(tolerance_of<T>(options)),
        relative_(panel_tolerance<T>(tolerance_)),
        spread_(std::max(asked.up.spread(), asked.repair.spread())),
        meter_(options) {
    const T share = asked.is_density()                       ? spread_
                    : asked.quantity == renewal_quantity::up ? asked.up.average
                                                             : asked.repair.average;
    floor_ = std::min(T(1), share / asked.mean_cycle()) / first_floor_margin;
  }

  void solve(std::span<const T> times, std::span<result<T>> out) {
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < times.size(); ++i) {
      const std::optional<result<T>> plain = without_quadrature(times[i]);
      plain ? void(out[i] = *plain) : open.push_back(i);
    }
    while (!open.empty()) open = attempt(times, out, open);
  }

 private:
  /// How far the first floor lies below the quantity's long-run size, and a later one below a
  /// value.
  static constexpr T first_floor_margin = 1000;
  static constexpr T floor_margin = 16;
  /// The ratio of the coarse accuracy to the fine one, and of one attempt to the next.
  static constexpr T refinement = 32;
  /// The two solutions shrink their panels by different factors, so that they share no knots.
  static constexpr T coarse_shrink = T(0.4);
  static constexpr T fine_shrink = T(0.5);
  /// Safety factors on the panels' tolerance and on the mass that a cycle's density lacks.
  static constexpr T fit_margin = 8;
  static constexpr T defect_margin = 4;
  /// The total is not known in advance, so progress is reported as half after this many
  /// multiply-adds.
  static constexpr double typical_work = 1e9;

  static constexpr T rounding = std::numeric_limits<T>::epsilon();

  /// Values below this are returned with the error they have.
  static T lowest_floor() { return static_cast<T>(underflow_threshold<T>()) / floor_margin; }

  /// The value at the start, and the zeros between cycles that bounded durations leave.
  [[nodiscard]] std::optional<result<T>> without_quadrature(T t) const {
    const auto known = [](T value, double error) {
      return result<T>{value, {.method = solver_method::formula, .relative_error = error}};
    };
    const T offset = asked_.offset(t);
    const bool up = asked_.quantity == renewal_quantity::up;
    if (asked_.repair.highest == 0 && !asked_.is_density()) return known(up ? 1 : 0, 0);
    if (up && t <= asked_.up.lowest) return known(1, 0);
    // Within rounding of an edge, the time itself does not say which side it is on.
    const T time_rounding = 8 * rounding * t;
    if (offset >= 0 && offset <= time_rounding && asked_.is_density() && !asked_.integrated) {
      return known(asked_.start().value(), offset == 0 ? onset<T>::roundings * epsilon<T>() : 1);
    }
    if (offset <= 0) return known(0, 0);
    if (offset <= time_rounding) return known(0, 1);
    if (asked_.integrated || !is_finite(asked_.reach())) return std::nullopt;
    const T shortest = asked_.shortest_cycle();
    const T longest = asked_.up.highest + asked_.repair.highest;
    if (shortest == 0 && !is_finite(longest)) return std::nullopt;
    const T cycles = std::floor((offset - time_rounding) / shortest);
    const T ended = asked_.reach() + (cycles > 0 ? cycles * longest : 0);
    if (offset < ended - time_rounding) return std::nullopt;
    return known(
        0, offset <= ended + time_rounding || offset + time_rounding >= (cycles + 1) * shortest
               ? 1
               : 0);
  }

  /// What an error of 1 at the floor makes of the value.
  [[nodiscard]] T unit_at(T t) const {
    if (!asked_.is_density()) return 1;
    return asked_.integrated ? 1 + t / asked_.mean_cycle()
                             : 1 / std::min(asked_.offset(t), spread_);
  }

  panel_goal<T> goal(T relative, T shrink) {
    return {.relative = relative,
            .negligible = relative * floor_,
            .shrink = shrink,
            .spend = [this](double work) {
              meter_.spend(work, solver_method::quadrature,
                           meter_.spent() / (meter_.spent() + typical_work));
            }};
  }

  /// Returns the times that need another attempt, which it prepares.
  std::vector<std::size_t> attempt(std::span<const T> times, std::span<result<T>> out,
                                   const std::vector<std::size_t>& open) {
    const auto [first, last] =
        std::minmax_element(open.begin(), open.end(),
                            [&](std::size_t i, std::size_t j) { return times[i] < times[j]; });
    ++attempts_;
    const T from = asked_.offset(times[*first]);
    const T to = asked_.offset(times[*last]);
    // Well apart from the fine accuracy, yet close enough that their difference meets the
    // tolerance.
    const T rough = std::max(4 * relative_, std::min(refinement * relative_, T(tolerance_ / 8)));
    const renewal_curve<T> coarse(asked_, from, to, goal(rough, coarse_shrink));
    const renewal_curve<T> fine(asked_, from, to, goal(relative_, fine_shrink));
    const T inner_error = fit_margin * relative_ + defect_margin * fine.defect();
    const T floor = floor_;
    std::optional<solver_report> missed;
    std::vector<std::size_t> again;
    for (const std::size_t i : open) {
      const T t = times[i];
      const T offset = asked_.offset(t);
      const T found = fine(offset);
      // The rounding of the time, seen from the smoother side of a corner.
      T rounding_error = std::abs(fine(offset - 2 * rounding * t) - found);
      if (rounding_error > inner_error * found) {
        rounding_error =
            std::min(rounding_error, std::abs(fine(offset + 2 * rounding * t) - found));
      }
      const T span = asked_.integrated && !asked_.is_density() ? t : 1;
      const T value = std::clamp(found / span, T(0), asked_.is_density() ? T(INFINITY) : 1);
      const T error = (std::abs(coarse(offset) - found) + rounding_error) / span +
                      inner_error * (value + floor * unit_at(t));
      out[i] = {
          value,
          {solver_method::quadrature, error_kind::estimate,
           error < value / 2 ? to_double(error / (value - error)) : 1, attempts_, meter_.spent()}};
      // At a cusp the last digit of the time may matter most, and no finer solve mends that.
      if (out[i].report.relative_error <= tolerance_ || error <= 2 * rounding_error / span)
        continue;
      const T level = std::max(T(0), value - error) / unit_at(t);
      if (level < floor && floor > lowest_floor()) {
        const T lower = level > 0 ? level / floor_margin : floor * std::min(floor, relative_);
        floor_ = std::max(std::min(floor_, lower), lowest_floor());
      } else if ((value + error) / unit_at(t) < floor_margin * lowest_floor()) {
        continue;
      } else {
        missed = out[i].report;
      }
      again.push_back(i);
    }
    if (missed) {
      if (relative_ == panel_tolerance<T>(0)) require_tolerance(*missed, tolerance_);
      relative_ = std::max(relative_ / refinement, panel_tolerance<T>(0));
    }
    return again;
  }

  const renewal_question<T>& asked_;
  double tolerance_;
  T relative_;
  T spread_;
  T floor_ = 0;
  work_meter meter_;
  std::uint64_t attempts_ = 0;
};

template <std::floating_point T>
void solve_renewal(const renewal_question<T>& asked, std::span<const T> times,
                   std::span<result<T>> out, const solver_options& options) {
  renewal_solver<T>(asked, options).solve(times, out);
}
ERGATIC_DETAIL_COMPILED(solve_renewal<double>);

}  // namespace ergatic::detail
