#pragma once

/// @file
/// Turns the text of an expression into instructions for a stack.

#include <algorithm>
#include <array>
#include <cstdint>
#include <ergatic/io/detail/text/file_limits.hpp>
#include <ergatic/io/detail/text/text.hpp>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A step of a stack machine. Those from `negate` take one value; those from `add`, two.
enum class operation : std::uint8_t {
  number,     ///< Pushes the number at `argument`.
  variable,   ///< Pushes the variable at `argument`.
  branch,     ///< Pops a condition; if it is false, goes on after the `otherwise` at `argument`.
  otherwise,  ///< Goes on after the `join` at `argument`.
  join,       ///< Ends an `if`.
  negate,
  exp,
  log,
  sqrt,
  sin,
  cos,
  abs,
  add,
  subtract,
  multiply,
  divide,
  power,
  modulo,
  min,
  max,
  less,
  less_equal,
  greater,
  greater_equal,
  equal,
  not_equal,
};

struct instruction {
  operation what;
  std::uint32_t argument = 0;
};

/// A parsed expression. Its numbers stay text, so that each scalar reads all their digits.
struct expression_code {
  std::string text;
  std::vector<instruction> steps;
  std::vector<std::string> numbers;
  std::vector<std::string> variables;
};

using spelled_operation = std::pair<std::string_view, operation>;

/// With the typeset signs that come from pasting a formula. A sign precedes its own prefixes.
inline constexpr auto expression_signs =
    std::to_array<spelled_operation>({{"+", operation::add},
                                      {"-", operation::subtract},
                                      {"−", operation::subtract},
                                      {"–", operation::subtract},
                                      {"*", operation::multiply},
                                      {"×", operation::multiply},
                                      {"·", operation::multiply},
                                      {"/", operation::divide},
                                      {"^", operation::power},
                                      {"<=", operation::less_equal},
                                      {"≤", operation::less_equal},
                                      {"<", operation::less},
                                      {">=", operation::greater_equal},
                                      {"≥", operation::greater_equal},
                                      {">", operation::greater},
                                      {"==", operation::equal},
                                      {"!=", operation::not_equal},
                                      {"≠", operation::not_equal}});

inline constexpr auto expression_functions =
    std::to_array<spelled_operation>({{"exp", operation::exp},
                                      {"log", operation::log},
                                      {"sqrt", operation::sqrt},
                                      {"sin", operation::sin},
                                      {"cos", operation::cos},
                                      {"abs", operation::abs},
                                      {"min", operation::min},
                                      {"max", operation::max},
                                      {"mod", operation::modulo},
                                      {"if", operation::branch}});

inline const spelled_operation* leading_sign(std::string_view text) {
  for (const spelled_operation& sign : expression_signs) {
    if (text.starts_with(sign.first)) return &sign;
  }
  return nullptr;
}

/// The bytes of the name that `text` starts with: letters of any script, digits and underscores.
inline std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  for (; length < text.size(); ++length) {
    const char c = text[length];
    if (is_letter(c) || c == '_' || (length > 0 && is_digit(c))) continue;
    const std::string_view rest = text.substr(length);
    if (is_ascii(c) || space_length(rest) != 0 || leading_sign(rest) != nullptr) break;
  }
  return length;
}

/// The bytes of the decimal number, without a sign, that `text` starts with.
inline std::size_t number_length(std::string_view text) {
  const auto after_digits = [&](std::size_t at) {
    while (at < text.size() && is_digit(text[at])) ++at;
    return at;
  };
  const auto is_one_of = [&](std::size_t at, std::string_view set) {
    return at < text.size() && set.find(text[at]) != std::string_view::npos;
  };
  std::size_t end = after_digits(0);
  if (is_one_of(end, ".")) end = after_digits(end + 1);
  if (end == 0 || text.substr(0, end) == ".") return 0;
  if (!is_one_of(end, "eE")) return end;
  const std::size_t exponent = end + (is_one_of(end + 1, "+-") ? 2 : 1);
  return after_digits(exponent) > exponent ? after_digits(exponent) : end;
}

/// Recursive descent, with the precedence of mathematics: -2^2 is -4, and 2^3^2 is 512.
class expression_parser {
 public:
  /// @throws invalid_argument with the position and the cause.
  static expression_code parse(std::string_view text) {
    if (text.size() > max_expression_bytes) {
      fail<invalid_argument>("the expression is longer than the limit of ", max_expression_bytes,
                             " bytes");
    }
    expression_parser parser(text);
    parser.comparison();
    if (!parser.rest_.empty()) parser.unexpected("an operator");
    return std::move(parser.code_);
  }

 private:
  explicit expression_parser(std::string_view text) : rest_(text) {
    code_.text = text;
    advance(0);
  }

  std::string_view advance(std::size_t length) {
    const std::string_view passed = rest_.substr(0, length);
    rest_.remove_prefix(length);
    while (const std::size_t space = space_length(rest_)) rest_.remove_prefix(space);
    return passed;
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    const std::size_t position = character_count(code_.text) - character_count(rest_) + 1;
    fail<invalid_argument>("in ", quote(code_.text), " at character ", position, ": ", cause);
  }

  [[noreturn]] void unexpected(std::string_view wanted) const {
    const bool decimal_comma = rest_.size() > 1 && rest_[0] == ',' && is_digit(rest_[1]);
    refuse(message("expected ", wanted, ", but found ", rest_.empty() ? "the end" : quote(rest_),
                   decimal_comma ? "; write a decimal point, not a comma" : "",
                   rest_.starts_with('*') ? "; a power is written with ^" : ""));
  }

  bool take(char symbol) { return rest_.starts_with(symbol) && !advance(1).empty(); }

  void expect(char symbol) {
    if (!take(symbol)) unexpected(message('\'', symbol, '\''));
  }

  /// Takes the next sign if its operation lies between these two.
  const spelled_operation* take(operation first, operation last) {
    const spelled_operation* sign = leading_sign(rest_);
    if (sign == nullptr || sign->second < first || sign->second > last) return nullptr;
    advance(sign->first.size());
    return sign;
  }

  std::uint32_t emit(operation what, std::size_t argument = 0) {
    code_.steps.push_back({what, static_cast<std::uint32_t>(argument)});
    return static_cast<std::uint32_t>(code_.steps.size() - 1);
  }

  void comparison() {
    sum();
    if (const auto* sign = take(operation::less, operation::not_equal)) {
      sum();
      emit(sign->second);
      if (take(operation::less, operation::not_equal) != nullptr) {
        refuse("comparisons do not chain; write (a < b)*(b < c)");
      }
    }
  }

  void sum() {
    product();
    while (const auto* sign = take(operation::add, operation::subtract)) {
      product();
      emit(sign->second);
    }
  }

  void product() {
    factor();
    while (const auto* sign = take(operation::multiply, operation::divide)) {
      factor();
      emit(sign->second);
    }
  }

  void factor() {
    if (depth_++ > max_expression_depth) {
      refuse(message("nested deeper than the limit of ", max_expression_depth, " levels"));
    }
    if (const auto* sign = take(operation::add, operation::subtract)) {
      factor();
      if (sign->second == operation::subtract) emit(operation::negate);
    } else {
      operand();
      if (take(operation::power, operation::power) != nullptr) {
        factor();
        emit(operation::power);
      }
    }
    --depth_;
  }

  void operand() {
    if (take('(')) {
      comparison();
      expect(')');
    } else if (const std::size_t digits = number_length(rest_)) {
      emit(operation::number, code_.numbers.size());
      code_.numbers.emplace_back(advance(digits));
    } else if (const std::size_t letters = name_length(rest_)) {
      const std::string_view name = advance(letters);
      if (take('(')) return call(name);
      const auto [known, added] = slots_.emplace(name, slots_.size());
      if (added) code_.variables.emplace_back(name);
      emit(operation::variable, known->second);
    } else {
      unexpected("a number, a name or '('");
    }
  }

  void call(std::string_view name) {
    std::vector<std::string_view> known;
    for (const auto& [spelling, what] : expression_functions) {
      if (spelling == name) return arguments(what);
      known.push_back(spelling);
    }
    refuse("unknown function " + quote(name) + suggestion(name, known, "functions"));
  }

  void arguments(operation function) {
    comparison();
    if (function == operation::branch) {
      std::uint32_t jump = emit(operation::branch);
      for (const operation next : {operation::otherwise, operation::join}) {
        expect(',');
        comparison();
        const std::uint32_t here = emit(next);
        code_.steps[std::exchange(jump, here)].argument = here;
      }
    } else if (function < operation::add) {
      emit(function);
    } else {
      expect(',');
      do {
        comparison();
        emit(function);
      } while (function != operation::modulo && take(','));
    }
    expect(')');
  }

  std::string_view rest_;
  expression_code code_;
  std::unordered_map<std::string_view, std::size_t> slots_;
  std::size_t depth_ = 0;
};

}  // namespace ergatic::detail
