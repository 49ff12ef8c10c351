#pragma once

/// @file
/// The renewal equation of an alternating renewal process:
///
///     z(t) = g(t) + ∫ z(t - s) c(s) ds  over [0, t]
///
/// c is the density of a cycle, which is an up-time and a repair. z is the quantity asked for, and
/// g the first cycle's share of it: for the availability, the survival of an up-time. See Cox,
/// "Renewal Theory". All are held as polynomial panels. `renewal_solver` estimates the error.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/quadrature/renewal_equation.hpp>
#include <ergatic/systems/detail/renewal/duration_panels.hpp>
#include <functional>
#include <limits>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// What is followed in time. Each is its share of the first cycle, repeated at every restoration.
enum class renewal_quantity : std::uint8_t { up, down, failure_density, restoration_density };

/// A quantity of a unit that starts new, or its integral from 0.
template <std::floating_point T>
struct renewal_question {
  const duration_law<T>& up;
  const duration_law<T>& repair;
  renewal_quantity quantity;
  bool integrated;

  [[nodiscard]] bool is_density() const { return quantity >= renewal_quantity::failure_density; }
  [[nodiscard]] T shortest_cycle() const { return up.lowest + repair.lowest; }
  [[nodiscard]] T mean_cycle() const { return up.average + repair.average; }

  /// The time since the quantity could first differ from zero.
  [[nodiscard]] T offset(T t) const {
    if (quantity == renewal_quantity::up) return t;
    if (quantity != renewal_quantity::restoration_density) return t - up.lowest;
    return t - std::max(up.lowest, repair.lowest) - std::min(up.lowest, repair.lowest);
  }

  /// The offset at which the first cycle's share has ended.
  [[nodiscard]] T reach() const {
    if (quantity == renewal_quantity::up) return up.highest;
    return offset(up.highest +
                  (quantity == renewal_quantity::failure_density ? 0 : repair.highest));
  }

  /// How the first cycle's share of a density starts.
  [[nodiscard]] onset<T> start() const {
    if (quantity == renewal_quantity::failure_density || repair.is_fixed()) return up.start;
    const T a = up.start.exponent;
    const T b = repair.start.exponent;
    if (a + b > 2) return {a + b, 0};
    const T beta = std::tgamma(a) * std::tgamma(b) / std::tgamma(a + b);
    return {a + b, up.start.factor * repair.start.factor * beta};
  }
};

/// Each sum of an `a` and a `b`, rising, with those that differ only by rounding taken as one.
template <std::floating_point T>
std::vector<T> pair_sums(const std::vector<T>& a, const std::vector<T>& b) {
  std::vector<T> sums;
  for (const T x : a) {
    for (const T y : b) sums.push_back(x + y);
  }
  std::sort(sums.begin(), sums.end());
  const auto same = [](T x, T y) { return y - x <= 16 * std::numeric_limits<T>::epsilon() * y; };
  sums.erase(std::unique(sums.begin(), sums.end(), same), sums.end());
  return sums;
}

/// One solution of a question at one accuracy, as a function of the offset. Every term is a
/// convolution of functions that are not negative, so small values keep their digits.
template <std::floating_point T>
class renewal_curve {
 public:
  /// For offsets from `first` to `last`. `goal.negligible` is the error that does not matter, as a
  /// probability or as a density times the mean cycle.
  renewal_curve(const renewal_question<T>& asked, T first, T last, const panel_goal<T>& goal)
      : asked_(asked),
        horizon_(last + 4 * goal.blur(last + asked.shortest_cycle())),
        table_goal_(goal),
        equation_{cycle_, asked.shortest_cycle(), {}} {
    // An error in the tables is made again in every cycle.
    table_goal_.negligible /=
        table_margin * std::min(1 + last / asked.mean_cycle(), 1 / goal.relative);
    tabulate_cycle();
    std::vector<T> corners = asked.is_density() ? force_with_density() : force_with_probability();

    panel_goal<T> solution_goal = goal;
    if (asked.is_density()) solution_goal.negligible /= asked.mean_cycle();
    solution_goal.weight = [&](T width) {
      return std::max(cycle_.concentration(width),
                      asked.integrated ? std::min(T(1), width / first) : 0);
    };
    // Peaks a cycle apart widen as the root of their number, until they have merged.
    const T spread = std::max(asked.up.spread(), asked.repair.spread());
    const auto widest = [&](T t) {
      const T width = spread * std::sqrt(1 + t / asked.mean_cycle());
      return width < asked.mean_cycle() ? peak_widths * width : std::max(t, peak_widths * width);
    };
    solution_ = equation_.solve(horizon_ - T(terms_.size()) * equation_.delay,
                                with_recurrences(std::move(corners)), widest, solution_goal);
  }

  renewal_curve(const renewal_curve&) = delete;
  renewal_curve& operator=(const renewal_curve&) = delete;

  [[nodiscard]] T operator()(T offset) const {
    T sum = 0;
    for (std::size_t j = 0; j < terms_.size() && offset > 0; ++j, offset -= equation_.delay) {
      sum += asked_.integrated ? terms_[j].integral(0, offset)
             : j == 0          ? first_density(offset)
                               : convolution(cycle_, terms_[j - 1], offset);
    }
    if (!(offset > 0)) return sum;
    return sum + (asked_.integrated ? solution_.integral(0, offset)
                                    : equation_.refined(solution_, offset));
  }

  /// How far the density of a cycle is from integrating to 1.
  [[nodiscard]] T defect() const { return std::abs(cycle_.integral(0, cycle_.end()) - 1); }

 private:
  /// How much smaller than the solution's the negligible error of the tables is, over all cycles.
  static constexpr T table_margin = 16;
  /// The widest panel, in widths of a peak, so that no peak falls between its nodes.
  static constexpr T peak_widths = 8;
  /// A density whose onset has the exponent 1 is bounded; the exponent is known only roughly.
  static constexpr T bounded_exponent = T(0.99);
  /// A corner with this many continuous derivatives needs no knot.
  static constexpr T smooth_order = 12;
  /// These limit the knots: the derivatives that a cycle is taken to add, and the corners listed.
  static constexpr T least_smoothing = T(0.1);
  static constexpr std::size_t most_corners = 400;

  void tabulate_cycle() {
    cycle_ = up_ = density_panels(asked_.up, table_goal_);
    cycle_corners_ = pair_sums(asked_.up.corners, asked_.repair.corners);
    landmarks_ = landmarks_of(asked_.up);
    if (asked_.repair.is_fixed()) return;
    repair_ = density_panels(asked_.repair, table_goal_);
    const auto of_repair = landmarks_of(asked_.repair);
    std::transform(landmarks_.begin(), landmarks_.end(), of_repair.begin(), landmarks_.begin(),
                   std::plus<>());
    cycle_ =
        fit_panels([&](T x) { return convolution(up_, repair_, x); },
                   knots_until(landmarks_, cycle_corners_, up_.end() + repair_.end()), table_goal_);
  }

  /// Sets the forcing, and returns its corners.
  std::vector<T> force_with_probability() {
    if (asked_.quantity == renewal_quantity::up) {
      equation_.forcing = asked_.up.above;
      return pair_sums(asked_.up.corners, {asked_.up.lowest});
    }
    panel_goal<T> goal = table_goal_;
    goal.weight = [&](T width) { return up_.concentration(width); };
    unrepaired_ =
        fit_panels(asked_.repair.above, knots_of(asked_.repair, T(0), goal.negligible), goal);
    equation_.forcing = [this](T x) { return convolution(up_, unrepaired_, x); };
    std::vector<T> corners = pair_sums(asked_.repair.corners, {asked_.repair.lowest});
    corners.push_back(0);
    return pair_sums(asked_.up.corners, corners);
  }

  /// Likewise. The first cycles are kept apart, each with its singular point at its own origin,
  /// until the next one's density is bounded.
  std::vector<T> force_with_density() {
    const bool of_failures = asked_.quantity == renewal_quantity::failure_density;
    terms_.push_back(of_failures ? up_ : cycle_);
    equation_.forcing = [this](T x) { return convolution(cycle_, terms_.back(), x); };
    std::vector<T> corners =
        pair_sums(of_failures ? asked_.up.corners : cycle_corners_, cycle_corners_);
    for (T exponent = asked_.start().exponent + cycle_exponent(); exponent < bounded_exponent;
         exponent += cycle_exponent()) {
      const T end = std::min(horizon_, terms_.back().end() + cycle_.end());
      terms_.push_back(
          fit_panels(equation_.forcing, knots_until(landmarks_, corners, end), table_goal_));
      corners = pair_sums(corners, cycle_corners_);
    }
    return corners;
  }

  [[nodiscard]] T cycle_exponent() const {
    return asked_.up.start.exponent + asked_.repair.start.exponent;
  }

  [[nodiscard]] T first_density(T offset) const {
    return asked_.quantity == renewal_quantity::failure_density || asked_.repair.is_fixed()
               ? asked_.up.density(asked_.up.lowest + offset)
               : convolution(up_, repair_, offset);
  }

  /// A corner recurs after each cycle, a little smoother every time.
  [[nodiscard]] std::vector<T> with_recurrences(std::vector<T> corners) const {
    const std::vector<T> lags = pair_sums(cycle_corners_, {equation_.delay});
    const T smoothing =
        std::clamp(cycle_exponent(), least_smoothing, lags.size() > 1 ? T(1) : smooth_order);
    corners.push_back(0);
    std::vector<T> recurrences = corners;
    for (int cycle = 0; T(cycle) * smoothing < smooth_order && corners.size() < most_corners;
         ++cycle) {
      recurrences = pair_sums(recurrences, lags);
      corners.insert(corners.end(), recurrences.begin(), recurrences.end());
    }
    return pair_sums(corners, {T(0)});
  }

  const renewal_question<T>& asked_;
  T horizon_;
  panel_goal<T> table_goal_;
  panel_function<T> up_, repair_, cycle_;  // densities, each from its least value
  panel_function<T> unrepaired_;           // the survival of a repair
  std::vector<T> cycle_corners_, landmarks_;
  std::vector<panel_function<T>> terms_;
  renewal_equation<T> equation_;
  panel_function<T> solution_;
};

}  // namespace ergatic::detail
