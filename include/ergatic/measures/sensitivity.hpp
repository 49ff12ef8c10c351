#pragma once

/// @file
/// Derivatives of a measure with respect to named parameters.

#include <algorithm>
#include <boost/math/differentiation/autodiff.hpp>
#include <concepts>
#include <cstddef>
#include <ergatic/measures/sensitivity_solver.hpp>
#include <ergatic/solve/detail/choice/wide_scalar.hpp>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail {

/// A number with its derivative in one parameter.
template <real_scalar Root>
using dual = boost::math::differentiation::autodiff_fvar<Root, 1>;

/// Decimal digits that resolve an elasticity of about 1e-85 to the default tolerance.
inline constexpr int least_wide_digits = 100;

/// The scalar for a derivative that the working one cannot resolve.
template <real_scalar T>
using wide_scalar =
    wide_float<unsigned{std::max(least_wide_digits, 2 * std::numeric_limits<T>::digits10)}>;

/// Whether more digits help. They do not where the error is that of integrating the user's own
/// functions of time: in the models that have no long run.
template <class Model>
concept gains_from_digits = has_failure_frequency<Model>;

/// `value` as the variable of differentiation.
template <real_scalar Root>
dual<Root> variable_at(const Root& value) {
  return boost::math::differentiation::make_fvar<Root, 1>(value);
}

/// A measure of a model over `dual` numbers.
template <real_scalar W, measurable Model>
differentiated<W> differentiate(const Model& model, measure which, const std::optional<W>& time,
                                const solver_options& options) {
  using number = scalar_of<Model>;
  using root = typename autodiff_traits<number>::root_type;
  const result<number> found =
      time ? evaluate(model, which, number(static_cast<root>(*time)), options)
           : evaluate(model, which, options);
  const root value = found.value[0];
  const root derivative = found.value[1];
  differentiated<W> narrowed{static_cast<W>(value), static_cast<W>(derivative), {}, found.report};
  if (value != 0) narrowed.log_derivative = static_cast<W>(root(derivative / value));
  return narrowed;
}

template <class Make, class Root>
using model_from =
    std::remove_cvref_t<std::invoke_result_t<const Make&, const named_parameters<dual<Root>>&>>;

template <real_scalar Root, real_scalar T, class Make>
derivative_solver<working_scalar<T>> derivative_solver_of(
    const Make& make, const named_parameters<T>& at, const std::optional<working_scalar<T>>& time) {
  return [&make, &at, time](std::size_t varied, measure which, const solver_options& options) {
    std::vector<std::pair<std::string, dual<Root>>> entries;
    for (const auto& [name, value] : at.entries()) {
      const auto exact = static_cast<Root>(value);
      entries.emplace_back(name, entries.size() == varied ? variable_at(exact) : dual<Root>(exact));
    }
    const named_parameters<dual<Root>> given(std::move(entries));  // a rate may refer to them
    return differentiate(make(given), which, time, options);
  };
}

template <real_scalar T, class Make>
std::vector<sensitivity<T>> sensitivities_of(const Make& make, const named_parameters<T>& at,
                                             measure which,
                                             const std::optional<working_scalar<T>>& time,
                                             const solver_options& options) {
  using W = working_scalar<T>;
  derivative_solver<W> wide;
  if constexpr (gains_from_digits<model_from<Make, W>>) {
    wide = derivative_solver_of<wide_scalar<T>>(make, at, time);
  }
  sensitivity_solver<T> solver(at, which, derivative_solver_of<W>(make, at, time), std::move(wide),
                               options);
  std::vector<sensitivity<T>> found;
  for (std::size_t k = 0; k < at.entries().size(); ++k) found.push_back(solver.solve(k));
  return found;
}

}  // namespace detail

/// A generic function that takes `named_parameters<S>` of any scalar `S` and returns a model over
/// that `S`, such as `[]<class S>(const named_parameters<S>& p) { ... }`.
template <class Make, class T>
concept model_function = measurable<detail::model_from<Make, detail::working_scalar<T>>> &&
    std::same_as<detail::scalar_of<detail::model_from<Make, detail::working_scalar<T>>>,
                 detail::dual<detail::working_scalar<T>>>;

/// The derivative and elasticity of a measure at a time, for each parameter in turn. They are exact
/// but for the solver's error: `make` is run on automatic differentiation's numbers.
///
/// The tolerance is relative to each derivative. Where a model is too large or a rate varies with
/// time, a very small elasticity meets it only absolutely, and its report says what it reached.
/// @throws invalid_argument where there is no derivative, as of an infinite mean time, and what
/// `make` and `evaluate` throw.
template <real_scalar T = double, model_function<T> Make, single_time<T> Time>
std::vector<sensitivity<T>> sensitivities(const Make& make, const named_parameters<T>& at,
                                          measure which, const Time& time,
                                          const solver_options& options = {}) {
  return detail::sensitivities_of<T>(make, at, which, detail::checked_time<T>(time), options);
}

/// The same for a measure that takes no time.
template <real_scalar T = double, model_function<T> Make>
std::vector<sensitivity<T>> sensitivities(const Make& make, const named_parameters<T>& at,
                                          measure which, const solver_options& options = {}) {
  return detail::sensitivities_of<T>(make, at, which, std::nullopt, options);
}

}  // namespace ergatic
