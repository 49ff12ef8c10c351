#pragma once

/// @file
/// Parses PRISM's properties, with the constants and labels that a file of them may define.

#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/prism_language/term_parser.hpp>
#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::prism_language {

class property_parser : term_parser {
 public:
  /// Definitions are added to `model`, which must outlive the parser.
  property_parser(std::string_view text, std::uint32_t file, model_syntax& model)
      : term_parser(text, file), model_(&model), declared_(declared_names(model)) {}

  /// A semicolon after a property may be left out. @throws located_fault.
  std::vector<property_syntax> parse() {
    std::vector<property_syntax> properties;
    while (!tokens_.at(token_kind::end)) {
      if (tokens_.accept(";") || accept_definition(*model_)) continue;
      property_syntax made;
      if (tokens_.at(token_kind::quoted) && tokens_.at(":", 1)) {
        made.name = tokens_.quoted_name("a name");
        tokens_.take();
      }
      const token& first = tokens_.peek();
      made.formula = conditional();
      made.text = tokens_.text_from(first);
      properties.push_back(std::move(made));
    }
    return properties;
  }

 private:
  /// Whether one of these operators is next. A model may use their letters as names.
  [[nodiscard]] bool at_operator(std::string_view words) const {
    if (!tokens_.at(token_kind::word) || !is_among(tokens_.peek().text, words)) return false;
    return !declared_.contains(tokens_.peek().text) || tokens_.at("{", 1) ||
           (tokens_.at("=", 1) && tokens_.at("?", 2));
  }

  term enclosed() override {
    term left = conditional();
    if (!tokens_.at("U") && !tokens_.at("W") && !tokens_.at("R")) return left;
    return temporal(std::move(left));
  }

  term operand() override {
    if (at_operator(" P Pmin Pmax S R Rmin Rmax ")) return query();
    if (at_operator(" F G X ")) return temporal({});
    if (tokens_.at("filter") && tokens_.at("(", 1)) return filter();
    if (at_operator(" E A ") && tokens_.at("[", 1)) {
      return skipped(message("the CTL operator ", tokens_.peek().text));
    }
    if (tokens_.at("multi") && tokens_.at("(", 1)) return skipped("a multi-objective property");
    if ((tokens_.at("<") && tokens_.at("<", 1)) || (tokens_.at("[") && tokens_.at("[", 1))) {
      reject(tokens_.peek().place, "a strategy operator is not supported");
    }
    return term_parser::operand();
  }

  /// A word and its brackets. It is refused only if it is to be checked.
  term skipped(std::string what) {
    term made{
        .kind = term_kind::unsupported, .place = tokens_.take().place, .text = std::move(what)};
    std::size_t open = 0;
    do {
      if (tokens_.at(token_kind::end)) tokens_.expected("a closing bracket");
      if (tokens_.at("(") || tokens_.at("[")) ++open;
      if (tokens_.at(")") || tokens_.at("]")) --open;
      tokens_.take();
    } while (open > 0);
    return made;
  }

  static term with_operands(term made, term left, term right, std::pair<term, term> times) {
    attach(made, std::move(left));
    attach(made, std::move(right));
    attach(made, std::move(times.first));
    attach(made, std::move(times.second));
    return made;
  }

  term temporal(term left) {
    term made = start_term(term_kind::temporal, tokens_.take());
    if (tokens_.at("<")) made.op = opcode::less;
    std::pair<term, term> times = interval();
    return with_operands(std::move(made), std::move(left), conditional(), std::move(times));
  }

  std::pair<term, term> interval() {
    std::pair<term, term> times;
    if (tokens_.accept("<=") || tokens_.accept("<")) {
      times.second = bound();
    } else if (tokens_.accept(">=") || tokens_.accept(">")) {
      times.first = bound();
    } else if (tokens_.accept("=")) {
      times.first = times.second = bound();
    } else if (tokens_.accept("[")) {
      times.first = conditional();
      tokens_.expect(",");
      times.second = conditional();
      tokens_.expect("]");
    }
    return times;
  }

  /// `C`, `C<=t`, `I=t`, `S`, or a path.
  term reward_path() {
    const bool stands_alone = tokens_.at("]", 1) || tokens_.at("{", 1);
    const bool has_time =
        (tokens_.at("C") && tokens_.at("<=", 1)) || (tokens_.at("I") && tokens_.at("=", 1));
    if (!has_time && !(stands_alone && (tokens_.at("C") || tokens_.at("S")))) return enclosed();
    term made = start_term(term_kind::temporal, tokens_.take());
    return with_operands(std::move(made), {}, {}, interval());
  }

  /// A chain has no choices, so `min` and `max` change nothing.
  term query() {
    term made = start_term(term_kind::query, tokens_.take());
    made.text.resize(1);
    if (tokens_.at("(")) reject(tokens_.peek().place, "a modifier of an operator is not supported");
    term reward;
    if (made.text == "R" && tokens_.accept("{")) {
      reward = conditional();
      tokens_.expect("}");
      if (tokens_.at("/")) reject(tokens_.peek().place, "a ratio of rewards is not supported");
    }
    if (!tokens_.accept("min")) tokens_.accept("max");
    const infix_operator* relation = next_operator();
    term threshold;
    if (relation != nullptr && relation->op >= opcode::less &&
        relation->op <= opcode::greater_equal) {
      tokens_.take();
      made.op = relation->op;
      threshold = bound();
    } else if (!tokens_.accept("=") || !tokens_.accept("?")) {
      tokens_.expected("'=?', or a bound such as '>=0.9'");
    }
    tokens_.expect("[");
    attach(made, made.text == "R" ? reward_path() : enclosed());
    attach(made, std::move(threshold));
    attach(made, std::move(reward));
    if (tokens_.at("{")) made = short_filter(std::move(made));
    tokens_.expect("]");
    return made;
  }

  /// `{states}`, `{states}{min}`, `{states}{max}` or `{states}{min}{max}`.
  term short_filter(term asked) {
    term made = start_term(term_kind::filter, tokens_.take());
    made.text = asked.operands[1].is_present() ? "forall" : "state";
    attach(made, std::move(asked));
    attach(made, conditional());
    tokens_.expect("}");
    for (bool is_first = true; tokens_.accept("{"); is_first = false) {
      if (!tokens_.at("min") && !tokens_.at("max")) tokens_.expected("'min' or 'max'");
      const std::string_view word = tokens_.take().text;
      made.text = is_first || word == made.text ? word : "range";
      tokens_.expect("}");
    }
    return made;
  }

  /// `filter(operator, property)` or `filter(operator, property, states)`.
  term filter() {
    tokens_.take();
    tokens_.take();
    term made = start_term(term_kind::filter, tokens_.take());
    if (made.text == "+") made.text = "sum";
    if (made.text == "&") made.text = "forall";
    if (made.text == "|") made.text = "exists";
    tokens_.expect(",");
    attach(made, conditional());
    attach(made, tokens_.accept(",") ? conditional() : term());
    tokens_.expect(")");
    return made;
  }

  model_syntax* model_;
  std::set<std::string, std::less<>> declared_;
};

}  // namespace ergatic::detail::prism_language
