#pragma once

/// @file
/// Exact formulas in named parameters, and chains whose rates are such formulas.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/model/named_parameters.hpp>
#include <ergatic/model/state.hpp>
#include <ergatic/numeric/detail/symbolic/formula_limits.hpp>
#include <ergatic/numeric/detail/symbolic/math_writer.hpp>
#include <ergatic/numeric/detail/symbolic/named_function.hpp>
#include <ergatic/numeric/exact_fraction.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#ifndef ERGATIC_DECLARATIONS_ONLY
#include <ergatic/numeric/detail/symbolic/function_arithmetic.hpp>
#endif

namespace ergatic {

/// The most terms that any sum in a `symbolic` has, when it is multiplied out.
inline constexpr std::size_t max_symbolic_terms = detail::algebra::max_terms;

/// A rational function of named parameters, such as μ/(λ + μ): exact, and always in lowest terms.
/// An immutable value, cheap to copy.
///
/// Its arithmetic throws `invalid_argument` for a division by zero, and for a result with more than
/// `max_symbolic_terms` terms, 64 parameters or the power 255.
class symbolic {
 public:
  /// Zero.
  symbolic() = default;

  /// A whole number. Write other numbers as quotients: `symbolic(1) / 8`.
  template <std::integral Integer>
  symbolic(Integer number) : function_(arithmetic::number({number, 1})) {}

  /// The parameter of this name.
  /// @throws invalid_argument unless it has only letters, digits and '_', and starts with no digit.
  static symbolic parameter(std::string_view name) {
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    const auto is_allowed = [&](char c) {
      return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
             static_cast<unsigned char>(c) >= 0x80;
    };
    if (name.empty() || is_digit(name[0]) || !std::all_of(name.begin(), name.end(), is_allowed)) {
      detail::fail<invalid_argument>(
          "a parameter's name holds letters, digits and '_', and starts ",
          "with no digit, but this is '", name, "'");
    }
    return symbolic(arithmetic::variable(std::string(name)));
  }

  /// The names of the parameters that it depends on, sorted.
  [[nodiscard]] const std::vector<std::string>& variables() const { return function_.names; }

  /// The value. It is computed exactly and rounded once; the autodiff type uses its own arithmetic.
  /// @throws invalid_argument for a parameter without a value, a division by zero, or a result that
  /// `T` cannot hold.
  template <scalar T = double>
  [[nodiscard]] T evaluate(const named_parameters<T>& values = {}) const {
    if constexpr (plain_scalar<T>) {
      std::vector<detail::algebra::big_ratio> point;
      for (const std::string& name : variables())
        point.push_back(detail::exact_ratio(values[name]));
      const auto [above, below] = arithmetic::value(function_, point);
      return detail::quotient_as<T>(above, below);
    } else {
      T value = value_of(layout(""), values);
      if (!detail::is_finite(value)) {
        detail::fail<invalid_argument>("the formula has no finite value at these values");
      }
      return value;
    }
  }

  /// The sum.
  friend symbolic operator+(const symbolic& a, const symbolic& b) {
    return symbolic(arithmetic::sum({a.function_, b.function_}));
  }
  /// The product.
  friend symbolic operator*(const symbolic& a, const symbolic& b) {
    return symbolic(arithmetic::product(a.function_, b.function_));
  }
  /// A whole power.
  friend symbolic pow(const symbolic& base, std::same_as<int> auto exponent) {
    return symbolic(arithmetic::power(base.function_, exponent));
  }
  /// The negative.
  friend symbolic operator-(const symbolic& a) { return -1 * a; }
  /// The difference.
  friend symbolic operator-(const symbolic& a, const symbolic& b) { return a + -b; }
  /// The quotient.
  friend symbolic operator/(const symbolic& a, const symbolic& b) {
    return a * symbolic(arithmetic::power(b.function_, -1));
  }
  /// Whether they are the same function, however they were written.
  friend bool operator==(const symbolic& a, const symbolic& b) {
    if (a.is_zero() || b.is_zero()) return a.is_zero() == b.is_zero();
    if (a.variables() != b.variables()) return false;
    const symbolic ratio = a / b;
    return ratio.variables().empty() && (ratio - 1).is_zero();
  }

  /// @cond
  explicit symbolic(detail::algebra::named_function function) : function_(std::move(function)) {}

  [[nodiscard]] const detail::algebra::named_function& function() const { return function_; }
  [[nodiscard]] bool is_zero() const { return function_.value == nullptr; }
  friend bool is_zero(const symbolic& formula) { return formula.is_zero(); }
  /// Of a formula without variables.
  [[nodiscard]] detail::algebra::big_ratio ratio() const {
    return arithmetic::value(function_, {});
  }
  [[nodiscard]] detail::algebra::math_node layout(std::string_view variable) const {
    return arithmetic::layout(function_, variable);
  }
  /// @endcond

 private:
  using arithmetic = detail::algebra::function_arithmetic<>;

  template <scalar T>
  static T value_of(const detail::algebra::math_node& node, const named_parameters<T>& values) {
    using kind = detail::algebra::math_kind;
    T base(node.kind == kind::product ? 1 : 0);
    if (node.kind == kind::symbol) {
      base = values[node.text];
    } else if (node.kind == kind::quotient) {
      base = value_of(node.parts[0], values) / value_of(node.parts[1], values);
    } else {
      for (const char digit : node.text) base = base * T(10) + T(digit - '0');
      for (const detail::algebra::math_node& part : node.parts) {
        const T value = value_of(part, values);
        base = node.kind == kind::sum ? T(base + value) : T(base * value);
      }
    }
    T power(node.negative ? -1 : 1);
    for (int k = 0; k < node.exponent; ++k) power = power * base;
    return power;
  }

  detail::algebra::named_function function_;
};

/// The formula as model files write expressions, such as `mu/(lambda + mu)`. Its sums are ordered
/// by the powers of `variable`.
inline std::string to_string(const symbolic& formula, std::string_view variable = "s") {
  using detail::algebra::notation;
  return detail::algebra::math_writer::write(formula.layout(variable), notation::text);
}

/// The same for LaTeX's math mode, such as `\frac{\mu}{\lambda + \mu}`.
inline std::string to_latex(const symbolic& formula, std::string_view variable = "s") {
  using detail::algebra::notation;
  return detail::algebra::math_writer::write(formula.layout(variable), notation::latex);
}

/// The same as a MathML `<math>` element.
inline std::string to_mathml(const symbolic& formula, std::string_view variable = "s") {
  using detail::algebra::notation;
  return detail::algebra::math_element(
      detail::algebra::math_writer::write(formula.layout(variable), notation::mathml));
}

/// What the formula tends to, in ratio, when the `small` parameters all shrink in proportion. For
/// an unavailability and its failure rates, that is a term such as 2λ²/μ².
inline symbolic leading_term(const symbolic& formula, const std::vector<std::string>& small) {
  return symbolic(detail::algebra::function_arithmetic<>::lowest_order(formula.function(), small));
}

/// A state of a `symbolic_chain`.
struct symbolic_state {
  std::string name{};  ///< What people call it.
  bool up = true;      ///< Whether the system works in it.
  /// Its share of the start. The shares are divided by their sum; with none, the first state
  /// starts.
  symbolic initial{};
};

/// An edge of a `symbolic_chain`. Repeated edges add; a self-loop or a zero rate changes nothing.
struct symbolic_transition {
  state_index from = 0;  ///< The place of a state in the chain's list.
  state_index to = 0;    ///< Likewise.
  symbolic rate{};       ///< It is taken to be positive.
};

/// A continuous-time chain whose rates are formulas, as plain data.
struct symbolic_chain {
  std::vector<symbolic_state> states{};            ///< At least one.
  std::vector<symbolic_transition> transitions{};  ///< In any order.
};

}  // namespace ergatic
