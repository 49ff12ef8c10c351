#pragma once

/// @file
/// An expression in `t`, as the rate of a time-varying chain.

#include <algorithm>
#include <cstdint>
#include <ergatic/io/detail/json/parameters.hpp>
#include <ergatic/model/rate_function.hpp>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// An expression with the varying parameters that it needs, and a number for everything else.
template <real_scalar T>
class timed_expression {
 public:
  /// Variable 0 is the time, and variable k the value of part k - 1. The last part is the whole.
  struct part {
    std::vector<instruction> steps;
    std::vector<T> numbers;
  };

  timed_expression(const file_expression& whole, const parameter_scope<T>& scope) {
    std::unordered_map<std::size_t, std::uint32_t> variables = {{file_expression::time, 0}};
    at_place(whole.source, [&] { add(whole, scope, variables); });
  }

  [[nodiscard]] const std::vector<part>& parts() const { return parts_; }

  T operator()(const T& time) const {
    std::vector<T> variables;
    std::vector<T> stack;
    variables.reserve(parts_.size() + 1);
    stack.reserve(8);
    variables.push_back(time);
    for (const part& next : parts_) {
      variables.push_back(run_steps(
          next.steps, [&](std::size_t i) { return next.numbers[i]; },
          [&](std::size_t i) { return variables[i]; }, stack));
    }
    return variables.back();
  }

 private:
  std::uint32_t add(const file_expression& item, const parameter_scope<T>& scope,
                    std::unordered_map<std::size_t, std::uint32_t>& variables) {
    part linked{item.formula.code().steps, {}};
    for (const std::string& text : item.formula.code().numbers) {
      linked.numbers.push_back(number_as<T>(text));
    }
    for (instruction& step : linked.steps) {
      if (step.what != operation::variable) continue;
      const std::size_t slot = item.slots[step.argument];
      if (!scope.table().varies(slot)) {
        step = {operation::number, static_cast<std::uint32_t>(linked.numbers.size())};
        linked.numbers.push_back(scope.variable(slot));
        continue;
      }
      if (variables.emplace(slot, 0).second) {
        if (variables.size() > max_varying_parameters + 1) {
          fail<invalid_argument>("a rate may use at most ", max_varying_parameters,
                                 " parameters that vary with time");
        }
        variables[slot] = add(scope.table().definition(slot), scope, variables);
      }
      step.argument = variables[slot];
    }
    parts_.push_back(std::move(linked));
    return static_cast<std::uint32_t>(parts_.size());
  }

  std::vector<part> parts_;
};

/// Finds the jumps and kinks that an expression spells out, as `t < 7` and `abs(t - 7)` do, by
/// running it on the forms of its values. No step of a solver can then pass over a short pulse.
template <real_scalar T>
class shape_finder {
 public:
  explicit shape_finder(const timed_expression<T>& rate) {
    std::vector<form> stack;
    for (const auto& part : rate.parts()) {
      for (const instruction& step : part.steps) run(step, part.numbers, stack);
      variables_.push_back(stack.back());
      stack.clear();
    }
    std::sort(breakpoints_.begin(), breakpoints_.end());
    breakpoints_.erase(std::unique(breakpoints_.begin(), breakpoints_.end()), breakpoints_.end());
  }

  [[nodiscard]] const std::vector<T>& breakpoints() const { return breakpoints_; }
  /// Whether the value changes only at the breakpoints.
  [[nodiscard]] bool is_stepwise() const { return variables_.back().shape <= kind::steps; }

 private:
  enum class kind : std::uint8_t { constant, steps, line, curve };

  /// A constant or a line is `offset + slope * t`.
  struct form {
    kind shape;
    T offset{0};
    T slope{0};

    [[nodiscard]] bool is_known() const { return shape == kind::constant || shape == kind::line; }
  };

  static form mixed(const form& a, const form& b) {
    return {std::max(a.shape, b.shape) <= kind::steps ? kind::steps : kind::curve};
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
      if (condition.shape == kind::constant && is_finite(condition.offset)) {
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
    if (x.shape == kind::constant) return {kind::constant, operate(what, x.offset)};
    if (what == operation::negate) return combine(operation::subtract, {kind::constant}, x);
    if (what == operation::abs && x.is_known()) note_crossing(x, {kind::constant});
    return mixed(x, x);
  }

  form combine(operation what, const form& a, const form& b) {
    if (!a.is_known() || !b.is_known()) return mixed(a, b);
    const T offset = operate(what, a.offset, b.offset);
    if (a.shape == kind::constant && b.shape == kind::constant) return {kind::constant, offset};
    if (what == operation::add || what == operation::subtract) {
      return {kind::line, offset, operate(what, a.slope, b.slope)};
    }
    if (what == operation::multiply && a.shape == kind::constant) return combine(what, b, a);
    if ((what == operation::multiply || what == operation::divide) && b.shape == kind::constant) {
      return {kind::line, offset, operate(what, a.slope, b.offset)};
    }
    if (what >= operation::min) note_crossing(a, b);
    return {what >= operation::less ? kind::steps : kind::curve};
  }

  void note_crossing(const form& a, const form& b) {
    const T time = (b.offset - a.offset) / (a.slope - b.slope);
    if (is_finite(time) && T(0) < time) breakpoints_.push_back(time);
  }

  std::vector<form> variables_{{kind::line, T(0), T(1)}};
  std::vector<T> breakpoints_;
};

/// A constant, a piecewise-constant rate or a function, whichever the expression is.
template <real_scalar T>
rate_function<T> rate_of(const file_expression& item, const parameter_scope<T>& scope) {
  if (!scope.table().varies(item)) return scope.non_negative(item);
  timed_expression<T> rate(item, scope);
  const shape_finder<T> shape(rate);
  if (!shape.is_stepwise()) return {std::move(rate), shape.breakpoints()};
  std::vector<T> values;
  T start(0);
  for (const T& end : shape.breakpoints()) {
    values.push_back(rate(T(start + (end - start) / T(2))));
    start = end;
  }
  values.push_back(rate(T(start + start + T(1))));
  return piecewise_rate<T>(shape.breakpoints(), std::move(values));
}

}  // namespace ergatic::detail
