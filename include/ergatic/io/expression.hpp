#pragma once

/// @file
/// Arithmetic over named variables, as model files write their rates.

#include <cmath>
#include <ergatic/io/detail/expression/expression_arithmetic.hpp>
#include <ergatic/io/detail/expression/expression_parser.hpp>
#include <ergatic/model/named_parameters.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic {
namespace detail {

template <scalar T>
T pi_as() {
  if constexpr (real_scalar<T>) {
    using std::sin;
    // x + sin(x) triples the correct digits, so this serves a scalar of any width.
    T x = number_as<T>("3.14159265358979323846264338327950288");
    for (double error = 1e-35; error > epsilon<T>(); error *= error * error) x += T(sin(x));
    return x;
  } else {
    refuse_inexact("pi");
  }
}

}  // namespace detail

/// A formula over named values, such as `2*lambda` or `if(t < 7, a, a*exp(7 - t))`. Cheap to copy.
///
/// It has `+ - * / ^`, the comparisons `< <= > >= == !=`, which give 1 or 0, the functions `exp`,
/// `log`, `sqrt`, `sin`, `cos`, `abs`, `min`, `max`, `mod` and `if(condition, a, b)`, and `pi`.
class expression {
 public:
  /// @throws invalid_argument with the position and cause of a syntax error.
  explicit expression(std::string_view text)
      : code_(std::make_shared<const detail::expression_code>(
            detail::expression_parser::parse(text))) {}

  /// The formula as it was written.
  [[nodiscard]] const std::string& text() const { return code_->text; }
  /// The names that it uses, each once.
  [[nodiscard]] const std::vector<std::string>& variables() const { return code_->variables; }

  /// The value, with each number read to the full precision of `T`. As in `T`'s own arithmetic, it
  /// may be infinite or NaN.
  /// @throws invalid_argument for a name without a value, or a result that `T` cannot hold.
  template <scalar T = double>
  [[nodiscard]] T evaluate(const named_parameters<T>& values = {}) const {
    return evaluate_with<T>([&](std::size_t slot) {
      const std::string& name = variables()[slot];
      if (values.contains(name)) return values[name];
      if (name != "pi") detail::fail<invalid_argument>("undefined parameter ", detail::quote(name));
      return detail::pi_as<T>();
    });
  }

  /// @cond
  [[nodiscard]] const detail::expression_code& code() const { return *code_; }

  /// `variable(i)` gives the value of `variables()[i]`.
  template <scalar T, class Variables>
  [[nodiscard]] T evaluate_with(const Variables& variable) const {
    std::vector<T> stack;
    const auto number = [&](std::size_t i) { return detail::number_as<T>(code_->numbers[i]); };
    return detail::run_steps(code_->steps, number, variable, stack);
  }
  /// @endcond

 private:
  std::shared_ptr<const detail::expression_code> code_;
};

}  // namespace ergatic
