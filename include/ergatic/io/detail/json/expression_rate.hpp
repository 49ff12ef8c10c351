#pragma once

/// @file
/// An expression in `t`, as the rate of a time-varying chain.

#include <cstdint>
#include <ergatic/io/detail/json/parameters.hpp>
#include <ergatic/io/detail/json/rate_shape_finder.hpp>
#include <ergatic/model/rate_function.hpp>
#include <optional>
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

/// A constant, a piecewise-constant rate or a function, whichever the expression is; as a
/// `periodic_rate` if it is seen to repeat. `declared` are the breakpoints that its file lists.
template <real_scalar T>
rate_function<T> rate_of(const file_expression& item, const parameter_scope<T>& scope,
                         std::vector<T> declared = {}) {
  if (!scope.table().varies(item)) return scope.non_negative(item);
  const timed_expression<T> rate(item, scope);
  const shape_finder<T> shape(rate.parts());
  const std::optional<T> period = shape.period();
  if (!period && shape.repeats() && is_finite_non_negative(rate(T(0)))) return rate(T(0));
  if (period) declared = at_place(item.source, [&] { return places_in_cycle(declared, *period); });
  declared.insert(declared.end(), shape.breakpoints().begin(), shape.breakpoints().end());
  rate_function<T> found(rate, std::move(declared));
  if (shape.is_stepwise()) {
    std::vector<T> values;
    T start(0);
    for (const T& end : shape.breakpoints()) {
      values.push_back(rate(T(start + (end - start) / T(2))));
      start = end;
    }
    values.push_back(rate(period ? T(start + (*period - start) / T(2)) : T(start + start + T(1))));
    found = piecewise_rate<T>(shape.breakpoints(), std::move(values));
  }
  return period ? at_place(item.source, [&] { return periodic_rate(*period, found); }) : found;
}

}  // namespace ergatic::detail
