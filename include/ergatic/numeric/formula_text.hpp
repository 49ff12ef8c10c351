#pragma once

/// @file
/// Polynomials and rational functions as plain text and as LaTeX, whatever the locale.

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/numeric/rational_function.hpp>
#include <limits>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>

namespace ergatic {

/// How a formula is written.
struct formula_format {
  /// Significant digits of each number; 0 gives all that it takes to read the number back.
  int digits = 0;
  /// The variable's name. The default is `t` for a function of time and `s` for any other.
  std::string variable{};
};

namespace detail {

/// `x`, or a neighbour whose decimal is far shorter. Rates of 0.0001 and 0.00004 add up to the
/// double after 0.00014, but only because each was rounded when it was read.
template <std::floating_point T>
T tidiest_neighbour(T x) {
  constexpr int roundings = 2;
  constexpr std::ptrdiff_t digits_saved = 5;  // so that hardly one number in 1000 does so by chance
  const auto length = [](T y) {
    std::array<char, 64> text{};
    return std::to_chars(text.data(), text.data() + text.size(), y, std::chars_format::scientific)
               .ptr -
           text.data();
  };
  T below = x;
  T above = x;
  for (int k = 0; k < roundings && std::isnormal(x); ++k) {
    below = std::nextafter(below, std::numeric_limits<T>::lowest());
    above = std::nextafter(above, std::numeric_limits<T>::max());
    for (const T other : {below, above}) {
      if (length(other) + digits_saved <= length(x)) return other;
    }
  }
  return x;
}

/// Spells the parts of a formula in one notation.
class formula_writer {
 public:
  formula_writer(const formula_format& format, std::string_view usual_variable, bool latex)
      : variable_(format.variable.empty() ? usual_variable : format.variable),
        digits_(format.digits),
        latex_(latex) {
    if (digits_ < 0) fail<invalid_argument>("digits must not be negative, but is ", digits_);
  }

  template <scalar T>
  [[nodiscard]] std::string number(const T& x) const {
    std::string text = decimal(x);
    if (!latex_) return text;
    if (const std::size_t bar = text.find('/'); bar != std::string::npos) {
      return quotient(text.substr(0, bar), text.substr(bar + 1));
    }
    const std::size_t mark = text.find('e');
    if (mark == std::string::npos) return text;
    const std::string power_of_ten = message("10^{", std::stol(text.substr(mark + 1)), "}");
    text.resize(mark);
    return text == "1" ? power_of_ten : text + " \\cdot " + power_of_ten;
  }

  /// The variable to a power; nothing for power 0.
  [[nodiscard]] std::string power(int exponent) const {
    if (exponent <= 1) return exponent == 1 ? variable_ : "";
    return latex_ ? message(variable_, "^{", exponent, "}") : message(variable_, "^", exponent);
  }

  /// Either factor may be empty.
  [[nodiscard]] std::string product(const std::string& a, const std::string& b) const {
    return a.empty() || b.empty() ? a + b : a + (latex_ ? "\\," : "*") + b;
  }

  [[nodiscard]] std::string quotient(const std::string& a, const std::string& b) const {
    return latex_ ? "\\frac{" + a + "}{" + b + "}" : "(" + a + ")/(" + b + ")";
  }

  /// Appends `coefficient` times `factor` to a sum, with the sign between them.
  template <scalar T>
  void add(std::string& sum, const T& coefficient, const std::string& factor) const {
    if (coefficient == T(0)) return;
    const bool negative = coefficient < T(0);
    if (!sum.empty() || negative) sum += sum.empty() ? "-" : negative ? " - " : " + ";
    const std::string size = number(negative ? T(T(0) - coefficient) : coefficient);
    sum += size == "1" && !factor.empty() ? factor : product(size, factor);
  }

  /// `exp`, `cos` or `sin` of a multiple of the variable; nothing for a multiple of 0.
  template <scalar T>
  [[nodiscard]] std::string function(const std::string& name, const T& rate) const {
    std::string argument;
    add(argument, rate, variable_);
    if (argument.empty()) return argument;
    if (!latex_) return name + "(" + argument + ")";
    return name == "exp" ? "e^{" + argument + "}" : "\\" + name + "(" + argument + ")";
  }

  template <scalar T>
  [[nodiscard]] std::string write(const polynomial<T>& p) const {
    std::string sum;
    for (int k = p.degree(); k >= 0; --k) add(sum, p[k], power(k));
    return sum.empty() ? "0" : sum;
  }

  template <scalar T>
  [[nodiscard]] std::string write(const rational_function<T>& f) const {
    if (f.denominator() == polynomial<T>{T(1)}) return write(f.numerator());
    return quotient(write(f.numerator()), write(f.denominator()));
  }

 private:
  template <scalar T>
  [[nodiscard]] std::string decimal(const T& x) const {
    constexpr int most = std::numeric_limits<T>::max_digits10;
    if constexpr (autodiff_scalar<T>) {
      return decimal(primal(x));
    } else if constexpr (std::floating_point<T>) {
      std::array<char, 64> text{};
      char* const end = text.data() + text.size();
      constexpr auto general = std::chars_format::general;
      return {text.data(), digits_ == 0 || digits_ >= most
                               ? std::to_chars(text.data(), end, x, general).ptr
                               : std::to_chars(text.data(), end, x, general, digits_).ptr};
    } else {
      std::ostringstream text;
      text.imbue(std::locale::classic());
      text.precision(digits_ == 0 ? most : std::min(digits_, most));
      text << x;
      return text.str();
    }
  }

  std::string variable_;
  int digits_;
  bool latex_;
};

}  // namespace detail

/// Such as `s^2 + 3*s + 2`. @throws invalid_argument for negative digits.
template <scalar T>
std::string to_string(const polynomial<T>& p, const formula_format& format = {}) {
  return detail::formula_writer(format, "s", false).write(p);
}

/// Such as `s^{2} + 3\,s + 2`, for math mode. @throws invalid_argument for negative digits.
template <scalar T>
std::string to_latex(const polynomial<T>& p, const formula_format& format = {}) {
  return detail::formula_writer(format, "s", true).write(p);
}

/// Such as `(s + 2)/(s^2 + 3*s)`. @throws invalid_argument for negative digits.
template <scalar T>
std::string to_string(const rational_function<T>& f, const formula_format& format = {}) {
  return detail::formula_writer(format, "s", false).write(f);
}

/// A fraction, for math mode. @throws invalid_argument for negative digits.
template <scalar T>
std::string to_latex(const rational_function<T>& f, const formula_format& format = {}) {
  return detail::formula_writer(format, "s", true).write(f);
}

}  // namespace ergatic
