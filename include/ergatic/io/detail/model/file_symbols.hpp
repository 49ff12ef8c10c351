#pragma once

/// @file
/// The expressions of a model file as exact formulas.

#include <algorithm>
#include <cstddef>
#include <ergatic/io/detail/json/parameters.hpp>
#include <ergatic/model/symbolic.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A decimal number without a sign, exactly: 0.1 is 1/10.
inline symbolic decimal_formula(std::string_view text) {
  constexpr double longest = 9999;  // digits, and likewise the exponent
  const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
  const std::optional<double> exponent =
      mark == text.size() ? 0 : parse_number(text.substr(mark + 1));
  if (!exponent || std::abs(*exponent) > longest || static_cast<double>(mark) > longest) {
    fail<invalid_argument>("the number ", quote(text), " is too large or too small to hold");
  }
  big_integer digits = 0;
  for (const char c : text.substr(0, mark)) {
    if (c != '.') digits = digits * 10 + (c - '0');
  }
  const auto decimals = static_cast<int>(mark - std::min(text.find('.'), mark - 1) - 1);
  return symbolic(algebra::function_arithmetic<>::number({digits, 1})) *
         pow(symbolic(10), static_cast<int>(*exponent) - decimals);
}

/// What the parameters of a file stand for. One that is given as a number is a symbol, and one that
/// is defined by others is written in those. It refers to the table, which must outlive it.
class symbol_scope {
 public:
  /// A parameter in `fixed` is replaced by its definition, and one in `kept` never is.
  symbol_scope(const parameter_table& table, const std::vector<std::string>& fixed,
               const std::vector<std::string>& kept)
      : table_(&table), values_(table.names().size()) {
    std::vector<bool> is_fixed(values_.size());
    std::vector<bool> is_kept(values_.size());
    for (const std::string& name : fixed) is_fixed[table.index(name)] = true;
    for (const std::string& name : kept) {
      if (is_fixed[table.index(name)]) {
        fail<invalid_argument>("the parameter ", quote(name), " is fixed, so it is no symbol");
      }
      is_kept[table.index(name)] = true;
    }
    for (const std::size_t i : table.order()) {
      values_[i] = symbolic::parameter(table.names()[i]);
      const file_expression& definition = table.definition(i);
      if (table.varies(i) || is_kept[i] || (definition.slots.empty() && !is_fixed[i])) continue;
      try {
        values_[i] = run(definition);
      } catch (const invalid_argument& fault) {
        // Such as exp(-a): its own name is the formula.
        if (is_fixed[i])
          fail<invalid_argument>("cannot fix ", quote(table.names()[i]), ": ", fault.what());
      }
    }
  }

  /// A number or an expression of the file. @throws file_error if it is no rational function.
  [[nodiscard]] symbolic value(const json_node& source) const {
    return value(table_->read(source));
  }

  [[nodiscard]] symbolic value(const file_expression& item) const {
    return at_place(item.source, [&] { return run(item); });
  }

  /// The same for a member that may be left out, and is then 0.
  [[nodiscard]] symbolic value(const json_node& object, std::string_view key) const {
    const std::optional<json_node> member = object.find(key);
    return member ? value(*member) : symbolic();
  }

 private:
  [[nodiscard]] symbolic run(const file_expression& item) const {
    const expression_code& code = item.formula.code();
    std::vector<symbolic> stack;
    for (std::size_t at = 0; at < code.steps.size(); ++at) {
      const auto [what, argument] = code.steps[at];
      if (what == operation::number) {
        stack.push_back(decimal_formula(code.numbers[argument]));
      } else if (what == operation::variable) {
        if (item.slots[argument] >= values_.size()) refuse(item);
        stack.push_back(values_[item.slots[argument]]);
      } else if (what == operation::branch) {
        if (sign_of(stack.back(), item) == 0) at = argument;
        stack.pop_back();
      } else if (what == operation::otherwise) {
        at = argument;
      } else if (what >= operation::add) {
        symbolic& left = stack[stack.size() - 2];
        left = combine(what, left, stack.back(), item);
        stack.pop_back();
      } else if (what == operation::negate || what == operation::abs) {
        stack.back() = stack.back() * (what == operation::abs ? sign_of(stack.back(), item) : -1);
      } else if (what != operation::join) {
        refuse(item);
      }
    }
    return stack.back();
  }

  static symbolic combine(operation what, const symbolic& a, const symbolic& b,
                          const file_expression& item) {
    constexpr int largest_exponent = 1'000'000;
    switch (what) {
      case operation::add: return a + b;
      case operation::subtract: return a - b;
      case operation::multiply: return a * b;
      case operation::divide: return a / b;
      case operation::power: {
        if (!b.variables().empty()) refuse(item);
        const auto [above, below] = b.ratio();
        if (below != 1 || abs(above) > largest_exponent) refuse(item);
        return pow(a, above.convert_to<int>());
      }
      case operation::min: return sign_of(a - b, item) < 0 ? a : b;
      case operation::max: return sign_of(a - b, item) < 0 ? b : a;
      default: return static_cast<int>(operate<double>(what, sign_of(a - b, item), 0));
    }
  }

  static int sign_of(const symbolic& number, const file_expression& item) {
    if (!number.variables().empty()) refuse(item);
    return number.ratio().first.sign();
  }

  [[noreturn]] static void refuse(const file_expression& item) {
    fail<invalid_argument>(quote(item.formula.text()),
                           " is not a ratio of polynomials; make it a parameter, which then "
                           "stands in the formulas by its name");
  }

  const parameter_table* table_;
  std::vector<symbolic> values_;
};

}  // namespace ergatic::detail
