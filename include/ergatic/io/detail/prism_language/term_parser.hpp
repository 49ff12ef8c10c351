#pragma once

/// @file
/// Parses an expression of a model, or a property, by precedence climbing.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/io/detail/prism_language/syntax.hpp>
#include <ergatic/io/detail/prism_language/tokens.hpp>
#include <ergatic/io/detail/text/file_limits.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::prism_language {

struct infix_operator {
  std::string_view sign;
  opcode op;
  int level;  ///< A higher one binds more tightly.
  bool from_the_right = false;
};

/// `!` binds less tightly than `=`, and a leading `-` more tightly than anything.
inline constexpr int negated_level = 5;
inline constexpr int signed_level = 10;
inline constexpr auto infix_operators =
    std::to_array<infix_operator>({{"=>", opcode::implication, 1, true},
                                   {"<=>", opcode::equivalence, 2},
                                   {"|", opcode::disjunction, 3},
                                   {"&", opcode::conjunction, 4},
                                   {"=", opcode::equal, negated_level},
                                   {"!=", opcode::not_equal, negated_level},
                                   {"<", opcode::less, 6},
                                   {"<=", opcode::less_equal, 6},
                                   {">", opcode::greater, 6},
                                   {">=", opcode::greater_equal, 6},
                                   {"+", opcode::add, 7},
                                   {"-", opcode::subtract, 7},
                                   {"*", opcode::multiply, 8},
                                   {"/", opcode::divide, 8},
                                   {"^", opcode::power, 9, true}});

struct built_in_function {
  std::string_view name;
  opcode op;
  std::size_t arguments;  ///< 0 for any number.
};

inline constexpr auto built_in_functions =
    std::to_array<built_in_function>({{"min", opcode::min, 0},
                                      {"max", opcode::max, 0},
                                      {"floor", opcode::floor, 1},
                                      {"ceil", opcode::ceil, 1},
                                      {"round", opcode::round, 1},
                                      {"pow", opcode::power, 2},
                                      {"mod", opcode::modulo, 2},
                                      {"log", opcode::logarithm, 2}});

/// Counts a level of a parser's recursion for as long as it lives.
class nesting_level {
 public:
  nesting_level(std::size_t& depth, std::size_t limit, source_place place) : depth_(&depth) {
    if (depth >= limit) reject(place, "this is nested deeper than the limit of ", limit);
    ++depth;
  }
  nesting_level(const nesting_level&) = delete;
  nesting_level& operator=(const nesting_level&) = delete;
  ~nesting_level() { --*depth_; }

 private:
  std::size_t* depth_;
};

/// Parses what a model may hold. `property_parser` adds the operators of properties.
class term_parser {
 public:
  term_parser(std::string_view text, std::uint32_t file) : tokens_(text, file) {}
  term_parser(const term_parser&) = delete;
  term_parser& operator=(const term_parser&) = delete;
  virtual ~term_parser() = default;

  /// The expression that is the whole of the text.
  term only_expression() {
    term whole = conditional();
    if (!tokens_.at(token_kind::end)) tokens_.expected("an operator, or the end of the text");
    return whole;
  }

 protected:
  static term start_term(term_kind kind, const token& at, opcode op = opcode::number) {
    return {.kind = kind, .place = at.place, .text = std::string(at.text), .op = op};
  }

  static void attach(term& parent, term operand) {
    parent.depth = std::max(parent.depth, operand.depth + 1);
    if (parent.depth > packed::max_operation_depth) {
      reject(parent.place, "operations are nested deeper than the limit of ",
             packed::max_operation_depth);
    }
    parent.operands.push_back(std::move(operand));
  }

  /// `a ? b : c ? d : e` is read in a loop, as tables are written in this way.
  term conditional() {
    std::vector<term> open;
    term last = infix(0);
    while (tokens_.at("?")) {
      open.push_back(start_term(term_kind::operation, tokens_.take(), opcode::choice));
      attach(open.back(), std::move(last));
      const nesting_level level(depth_, max_expression_depth, open.back().place);
      attach(open.back(), conditional());
      tokens_.expect(":");
      last = infix(0);
    }
    for (; !open.empty(); open.pop_back()) {
      attach(open.back(), std::move(last));
      last = std::move(open.back());
    }
    return last;
  }

  /// What stands between parentheses.
  virtual term enclosed() { return conditional(); }

  virtual term operand() {
    const token& first = tokens_.peek();
    if (tokens_.accept("(")) {
      term inner = enclosed();
      tokens_.expect(")");
      return inner;
    }
    if (tokens_.accept("!") || tokens_.accept("-")) {
      const bool negates = first.text == "!";
      term made =
          start_term(term_kind::operation, first, negates ? opcode::logical_not : opcode::negate);
      attach(made, infix(negates ? negated_level : signed_level));
      return made;
    }
    if (tokens_.at(token_kind::integer)) return start_term(term_kind::integer, tokens_.take());
    if (tokens_.at(token_kind::real)) return start_term(term_kind::real, tokens_.take());
    if (tokens_.at("true") || tokens_.at("false")) {
      return start_term(term_kind::boolean, tokens_.take());
    }
    if (tokens_.at(token_kind::quoted)) {
      return {.kind = term_kind::quoted, .place = first.place, .text = tokens_.take().unquoted()};
    }
    if (!tokens_.at_name()) tokens_.expected("an expression");
    const bool is_function = first.text == "func" || function_named(first.text) != nullptr;
    if (tokens_.at("(", 1) && (is_function || !is_in_bound_)) return call();
    return start_term(term_kind::name, tokens_.take());
  }

  /// An expression after which another may follow, so that `T (x=1)` is no call of a function.
  term bound() {
    const bool was_in_bound = std::exchange(is_in_bound_, true);
    term found = conditional();
    is_in_bound_ = was_in_bound;
    return found;
  }

  /// After `const`, `rate` or `prob`.
  definition constant(std::string_view keyword) {
    definition made;
    if (keyword != "const" || tokens_.accept("double")) {
      made.type = value_type::real;
    } else if (tokens_.accept("bool")) {
      made.type = value_type::boolean;
    } else {
      tokens_.accept("int");
    }
    made.name = tokens_.name("the name of a constant");
    if (tokens_.accept("=")) made.value = conditional();
    tokens_.expect(";");
    return made;
  }

  /// `= expression;`
  definition defined(identifier name) {
    tokens_.expect("=");
    definition made{.name = std::move(name), .value = conditional()};
    tokens_.expect(";");
    return made;
  }

  /// Reads a constant, a formula or a label, if one is next.
  bool accept_definition(model_syntax& model) {
    const std::string_view word = tokens_.peek().text;
    const bool is_old_style = is_among(word, " rate prob ") && tokens_.at(token_kind::word, 1);
    if (word == "const" || is_old_style) {
      model.constants.push_back(constant(tokens_.take().text));
    } else if (tokens_.accept("formula")) {
      model.formulas.push_back(defined(tokens_.name("the name of a formula")));
    } else if (tokens_.accept("label")) {
      model.labels.push_back(defined(tokens_.quoted_name("the name of a label")));
    } else {
      return false;
    }
    return true;
  }

  [[nodiscard]] const infix_operator* next_operator() const {
    for (const infix_operator& known : infix_operators) {
      if (tokens_.at(known.sign)) return &known;
    }
    return nullptr;
  }

  token_stream tokens_;
  std::size_t depth_ = 0;

 private:
  static const built_in_function* function_named(std::string_view name) {
    for (const built_in_function& known : built_in_functions) {
      if (known.name == name) return &known;
    }
    return nullptr;
  }

  /// A run of one operator becomes one term, so that its length is no depth.
  term infix(int least_level) {
    const nesting_level level(depth_, max_expression_depth, tokens_.peek().place);
    term left = operand();
    for (const infix_operator* last = nullptr;;) {
      const infix_operator* next = next_operator();
      if (next == nullptr || next->level < least_level) return left;
      term joined = start_term(term_kind::operation, tokens_.take(), next->op);
      if (next != last) {
        attach(joined, std::move(left));
        left = std::move(joined);
      }
      attach(left, infix(next->from_the_right ? next->level : next->level + 1));
      last = next;
    }
  }

  /// `floor(x)`, or `func(floor, x)`.
  term call() {
    token name = tokens_.take();
    tokens_.expect("(");
    if (name.text == "func") {
      name = tokens_.take();
      tokens_.expect(",");
    }
    const built_in_function* function = function_named(name.text);
    if (function == nullptr) {
      std::vector<std::string_view> known;
      known.reserve(built_in_functions.size());
      for (const built_in_function& one : built_in_functions) known.push_back(one.name);
      reject(name.place, "unknown function ", quote(name.text),
             suggestion(name.text, known, "functions"));
    }
    term made = start_term(term_kind::operation, name, function->op);
    do {
      attach(made, conditional());
    } while (tokens_.accept(","));
    tokens_.expect(")");
    if (function->arguments != 0 && made.operands.size() != function->arguments) {
      reject(name.place, quote(name.text), " takes ", function->arguments,
             function->arguments == 1 ? " argument" : " arguments", ", but has ",
             made.operands.size());
    }
    return made;
  }

  bool is_in_bound_ = false;
};

}  // namespace ergatic::detail::prism_language
