#pragma once

/// @file
/// Reads off an expression in `t` where it jumps or kinks, and with what period it repeats.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ergatic/io/expression.hpp>
#include <ergatic/model/detail/periods.hpp>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Runs an expression on the forms of its values. It finds the jumps and kinks that are spelled
/// out, as in `t < 7`, `abs(t - 7)`, `mod(t, 24) < 8` and `sin(t) > 0.5`, so that no step of a
/// solver can pass over a short pulse. If `t` occurs only in straight lines under `sin`, `cos` or
/// `mod`, that proves the expression periodic.
template <real_scalar T>
class shape_finder {
 public:
  /// Variable 0 is the time, and variable k the value of part k - 1. The last part is the whole.
  template <class Part>
  explicit shape_finder(const std::vector<Part>& parts) {
    std::vector<form> stack;
    for (const Part& part : parts) {
      for (const instruction& step : part.steps) run(step, part.numbers, stack);
      variables_.push_back(stack.back());
      stack.clear();
    }
    if (period()) list_recurrences(*period());
    std::sort(breakpoints_.begin(), breakpoints_.end());
    breakpoints_.erase(std::unique(breakpoints_.begin(), breakpoints_.end()), breakpoints_.end());
  }

  /// With a period, those of the first cycle.
  [[nodiscard]] const std::vector<T>& breakpoints() const { return breakpoints_; }

  /// Whether the value changes only at the breakpoints.
  [[nodiscard]] bool is_stepwise() const {
    return variables_.back().shape <= kind::steps && recurrences_.empty();
  }

  /// Whether it is proved to repeat, or to be constant.
  [[nodiscard]] bool repeats() const { return variables_.back().period.has_value(); }

  [[nodiscard]] std::optional<T> period() const {
    return repeats() && T(0) < *variables_.back().period ? variables_.back().period : std::nullopt;
  }

 private:
  enum class kind : std::uint8_t { constant, steps, line, sawtooth, sine, curve };

  /// All but steps and curves are `offset + slope * g(t)`. For a line, g is t; for a sawtooth,
  /// mod(t - origin, period); and for a sine, sin(2π (t - origin) / period).
  struct form {
    kind shape;
    T offset{0};
    T slope{0};
    std::optional<T> period{T(0)};  ///< Zero for a constant; nothing if it does not repeat.
    T origin{0};

    [[nodiscard]] bool is_constant() const { return shape == kind::constant; }
    [[nodiscard]] bool is_straight() const { return is_constant() || shape == kind::line; }
    [[nodiscard]] bool is_known() const { return shape != kind::steps && shape != kind::curve; }
    [[nodiscard]] bool is_sloped_line() const {
      return shape == kind::line && is_finite(T(offset / slope)) && is_finite(slope);
    }
  };

  /// Each step of Newton's method doubles the digits of a double's arcsine, and its derivatives.
  static constexpr int newton_steps = 5;

  static form mixed(const form& a, const form& b) {
    form both{std::max(a.shape, b.shape) <= kind::steps ? kind::steps : kind::curve};
    both.period = a.period && b.period ? common_period(*a.period, *b.period) : std::nullopt;
    return both;
  }

  void run(const instruction& step, const std::vector<T>& numbers, std::vector<form>& stack) {
    const auto pop = [&] {
      form top = std::move(stack.back());
      stack.pop_back();
      return top;
    };
    if (step.what == operation::number) {
      stack.push_back({kind::constant, numbers[step.argument]});
    } else if (step.what == operation::variable) {
      stack.push_back(variables_[step.argument]);
    } else if (step.what == operation::join) {
      const form otherwise = pop();
      const form then = pop();
      form& condition = stack.back();
      if (condition.is_constant() && is_finite(condition.offset)) {
        condition = condition.offset == T(0) ? otherwise : then;
      } else {
        condition = mixed(condition, mixed(then, otherwise));
      }
    } else if (step.what >= operation::add) {
      const form right = pop();
      stack.back() = combine(step.what, stack.back(), right);
    } else if (step.what >= operation::negate) {
      stack.back() = transform(step.what, stack.back());
    }
  }

  form transform(operation what, const form& x) {
    if (x.is_constant()) return {kind::constant, operate(what, x.offset)};
    if (what == operation::negate) return combine(operation::subtract, {kind::constant}, x);
    if (what == operation::abs && x.is_known()) note_crossing(x, {kind::constant});
    if ((what != operation::sin && what != operation::cos) || !x.is_sloped_line())
      return mixed(x, x);
    const T sign(x.slope < T(0) ? -1 : 1);
    const T period = tidied(T(T(2) * pi_ / T(sign * x.slope)));
    const T origin = T(0) - x.offset / x.slope;
    if (what == operation::sin) return {kind::sine, T(0), sign, period, origin};
    return {kind::sine, T(0), T(1), period, T(origin - period / T(4))};
  }

  /// 2π over 2π/24 is 24, whatever its rounding.
  static T tidied(const T& period) {
    const T whole = scalar_from<T>(std::round(to_double(period)));
    return is_within_rounding(period, whole, period) ? T(T(period - primal(period)) + whole)
                                                     : period;
  }

  form combine(operation what, const form& a, const form& b) {
    if (a.is_constant() && b.is_constant())
      return {kind::constant, operate(what, a.offset, b.offset)};
    const bool is_affine = (a.is_straight() && b.is_straight()) ||
                           (a.is_known() && b.is_constant()) || (a.is_constant() && b.is_known());
    if (!is_affine) return mixed(a, b);
    if (what == operation::multiply && a.is_constant()) return combine(what, b, a);
    const bool is_sum = what == operation::add || what == operation::subtract;
    if (is_sum || ((what == operation::multiply || what == operation::divide) && b.is_constant())) {
      form result = a.is_constant() ? b : a;
      result.offset = operate(what, a.offset, b.offset);
      result.slope = operate(what, a.slope, is_sum ? b.slope : b.offset);
      return result;
    }
    if (what == operation::modulo && a.is_sloped_line() && b.is_constant() && T(0) < b.offset &&
        is_finite(b.offset)) {
      const bool falls = a.slope < T(0);
      const T period = tidied(T(b.offset / (falls ? T(T(0) - a.slope) : a.slope)));
      const T origin = T(0) - a.offset / a.slope;
      recurrences_.emplace_back(origin, period);
      return {kind::sawtooth, falls ? b.offset : T(0), a.slope, period, origin};
    }
    if (what >= operation::min) note_crossing(a, b);
    form result = mixed(a, b);
    if (what >= operation::less) result.shape = kind::steps;
    return result;
  }

  void note_crossing(const form& a, const form& b) {
    const T level = (b.offset - a.offset) / (a.slope - b.slope);  // of g
    if (!is_finite(level)) return;
    const form& moving = a.is_constant() ? b : a;
    if (moving.shape == kind::line) {
      if (T(0) < level) breakpoints_.push_back(level);
      return;
    }
    const T& period = *moving.period;
    if (moving.shape == kind::sawtooth) {
      if (T(0) < level && level < period)
        recurrences_.emplace_back(T(moving.origin + level), period);
    } else if (!(level < T(-1)) && !(T(1) < level)) {
      const T rise = arcsine(level) * period / T(T(2) * pi_);
      recurrences_.emplace_back(T(moving.origin + rise), period);
      recurrences_.emplace_back(T(moving.origin + period / T(2) - rise), period);
    }
  }

  [[nodiscard]] T arcsine(const T& x) const {
    if (std::abs(to_double(x)) == 1) return T(primal(x) * pi_ / T(2));
    T angle = scalar_from<T>(std::asin(to_double(x)));
    for (int k = 0; k < newton_steps; ++k)
      angle -= T(operate(operation::sin, angle) - x) / operate(operation::cos, angle);
    return angle;
  }

  /// Makes breakpoints of the recurrences. One that does not fit is from a branch never taken.
  void list_recurrences(const T& whole) {
    breakpoints_.clear();
    for (const auto& [origin, period] : std::exchange(recurrences_, {})) {
      if (!is_multiple_of(whole, period)) continue;
      const T first = time_in_cycle(origin, period);
      for (int k = 0; k < std::lround(to_double(T(whole / period))); ++k)
        breakpoints_.push_back(T(first + period * T(k)));
    }
  }

  T pi_ = pi_as<T>();
  std::vector<form> variables_{{kind::line, T(0), T(1), std::nullopt}};
  std::vector<T> breakpoints_;
  std::vector<std::pair<T, T>> recurrences_;  ///< A time of a jump or kink, and its period.
};

}  // namespace ergatic::detail
