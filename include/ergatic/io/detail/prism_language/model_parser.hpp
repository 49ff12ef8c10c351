#pragma once

/// @file
/// Parses a model in the PRISM language, as the manual of PRISM 4.10 describes it.

#include <cstddef>
#include <ergatic/io/detail/prism_language/term_parser.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::prism_language {

class model_parser : term_parser {
 public:
  explicit model_parser(std::string_view text) : term_parser(text, 0) {}

  /// @throws located_fault, also for a model that is no CTMC.
  model_syntax parse() {
    model_syntax model;
    bool is_ctmc = false;
    while (!tokens_.at(token_kind::end)) {
      const token& first = tokens_.peek();
      if (tokens_.accept("ctmc") || tokens_.accept("stochastic")) {
        if (std::exchange(is_ctmc, true)) reject(first.place, "the model's type is given twice");
      } else if (tokens_.accept("global")) {
        model.globals.push_back(variable());
      } else if (tokens_.accept("module")) {
        model.modules.push_back(module_block());
      } else if (tokens_.accept("rewards")) {
        model.rewards.push_back(reward_block(first.place));
      } else if (tokens_.accept("init")) {
        if (model.start_condition.is_present()) reject(first.place, "there are two init blocks");
        model.start_condition = conditional();
        tokens_.expect("endinit");
      } else if (tokens_.accept("system")) {
        model.systems.push_back(system_block(first.place));
      } else if (!accept_definition(model)) {
        refuse_item();
      }
    }
    if (model.modules.empty()) reject({}, "the model has no module");
    if (!is_ctmc) {
      reject({}, "the model states no type, which makes it an mdp, and only a ctmc is supported; ",
             "if its numbers are rates, add the word 'ctmc'");
    }
    return model;
  }

 private:
  [[noreturn]] void refuse_item() const {
    const token& next = tokens_.peek();
    if (is_among(next.text,
                 " dtmc probabilistic mdp nondeterministic pta pomdp popta ctmdp ma smg csg tptg "
                 "lts idtmc imdp ")) {
      reject(next.place, "the model type ", quote(next.text), " is not supported, only 'ctmc'");
    }
    if (is_among(next.text, " observable observables player ")) {
      reject(next.place, quote(next.text), " is not supported: a ctmc has none");
    }
    tokens_.expected(
        "'ctmc', 'const', 'formula', 'label', 'global', 'module', 'rewards', 'init' or 'system'");
  }

  variable_syntax variable() {
    variable_syntax made{.name = tokens_.name("the name of a variable")};
    tokens_.expect(":");
    if (tokens_.at("clock")) reject(tokens_.peek().place, "a clock is not supported in a ctmc");
    if (tokens_.accept("[")) {
      made.low = conditional();
      tokens_.expect("..");
      made.high = conditional();
      tokens_.expect("]");
    } else if (tokens_.accept("bool")) {
      made.type = value_type::boolean;
    } else if (!tokens_.accept("int")) {
      tokens_.expected("a range such as [0..5], 'bool' or 'int'");
    }
    if (tokens_.accept("init")) made.start = conditional();
    tokens_.expect(";");
    return made;
  }

  module_syntax module_block() {
    module_syntax made{.name = tokens_.name("the name of a module")};
    if (tokens_.accept("=")) {
      made.base = tokens_.name("the name of a module");
      tokens_.expect("[");
      do {
        identifier old_name = tokens_.name("a name to replace");
        tokens_.expect("=");
        made.renamed.emplace_back(std::move(old_name), tokens_.name("the new name"));
      } while (tokens_.accept(","));
      tokens_.expect("]");
      tokens_.expect("endmodule");
      return made;
    }
    while (!tokens_.accept("endmodule")) {
      if (tokens_.at("[")) {
        made.commands.push_back(command());
      } else if (tokens_.at(token_kind::word) && tokens_.at(":", 1)) {
        made.variables.push_back(variable());
      } else if (tokens_.at("invariant")) {
        reject(tokens_.peek().place, "an invariant is not supported in a ctmc");
      } else {
        tokens_.expected("a variable, a command in [ ] or 'endmodule'");
      }
    }
    return made;
  }

  /// `[name]` or `[]`.
  identifier action() {
    identifier made{.place = tokens_.take().place};
    if (!tokens_.at("]")) made = tokens_.name("the name of an action, or ']'");
    tokens_.expect("]");
    return made;
  }

  command_syntax command() {
    command_syntax made{.action = action(), .guard = conditional()};
    tokens_.expect("->");
    do {
      made.updates.push_back(update());
    } while (tokens_.accept("+"));
    tokens_.expect(";");
    const bool lacks_rate = !made.updates.front().rate.is_present();
    for (std::size_t k = 1; k < made.updates.size(); ++k) {
      if (lacks_rate || !made.updates[k].rate.is_present()) {
        reject(made.updates[lacks_rate ? 0 : k].place,
               "each of several updates needs a rate; within one update, join assignments by '&'");
      }
    }
    return made;
  }

  update_syntax update() {
    update_syntax made{.place = tokens_.peek().place};
    if (tokens_.at("[")) reject(made.place, "an interval as a rate is not supported");
    const bool starts_plainly =
        (tokens_.at("(") && tokens_.at("'", 2)) || (tokens_.at("true") && tokens_.at(";", 1));
    if (!starts_plainly) {
      made.rate = conditional();
      tokens_.expect(":");
    }
    if (tokens_.accept("true")) return made;
    do {
      if (!tokens_.accept("(")) tokens_.expected("an assignment such as (x'=1)");
      identifier name = tokens_.name("the name of a variable");
      if (!tokens_.accept("'")) tokens_.expected("a prime, as in (x'=1)");
      tokens_.expect("=");
      made.assignments.emplace_back(std::move(name), conditional());
      tokens_.expect(")");
    } while (tokens_.accept("&"));
    return made;
  }

  reward_syntax reward_block(source_place place) {
    reward_syntax made{.name = {.place = place}};
    if (tokens_.at(token_kind::quoted)) made.name = tokens_.quoted_name("a name");
    while (!tokens_.accept("endrewards")) {
      if (tokens_.at(token_kind::end)) tokens_.expected("'endrewards'");
      reward_item_syntax item;
      if (tokens_.at("[")) item.action = action();
      item.guard = conditional();
      tokens_.expect(":");
      item.value = conditional();
      tokens_.expect(";");
      made.items.push_back(std::move(item));
    }
    return made;
  }

  std::pair<identifier, process> system_block(source_place place) {
    identifier name{.place = place};
    const bool process_follows = tokens_.at("(", 1) || tokens_.at(token_kind::quoted, 1) ||
                                 (tokens_.at(token_kind::word, 1) && !tokens_.at("endsystem", 1));
    if (tokens_.at(token_kind::quoted) && process_follows) name = tokens_.quoted_name("a name");
    process whole = composition(process_kind::interleaved);
    tokens_.expect("endsystem");
    return {std::move(name), std::move(whole)};
  }

  /// A run of `|||` or of `||`, which binds more tightly.
  process composition(process_kind kind) {
    const std::size_t bars = kind == process_kind::interleaved ? 3 : 2;
    process made{.kind = kind, .name = {.place = tokens_.peek().place}};
    while (true) {
      made.operands.push_back(bars == 3 ? composition(process_kind::parallel) : restricted());
      std::size_t found = 0;
      while (found <= bars && tokens_.at("|", found)) ++found;
      if (found != bars) break;
      while (found-- > 0) tokens_.take();
    }
    if (made.operands.size() == 1) return std::move(made.operands.front());
    return made;
  }

  /// `M |[a,b]| N`
  process restricted() {
    const nesting_level level(depth_, max_expression_depth, tokens_.peek().place);
    process left = relabelled(atom());
    if (!tokens_.at("|") || !tokens_.at("[", 1)) return left;
    process made{.kind = process_kind::synchronised, .name = {.place = tokens_.take().place}};
    tokens_.take();
    do {
      made.actions.push_back(tokens_.name("the name of an action"));
    } while (tokens_.accept(","));
    tokens_.expect("]");
    tokens_.expect("|");
    made.operands.push_back(std::move(left));
    made.operands.push_back(relabelled(atom()));
    return made;
  }

  /// `M/{a,b}` and `M{a<-b}`, any number of times.
  process relabelled(process inner) {
    const source_place place = tokens_.peek().place;
    const bool hides = tokens_.accept("/");
    if (!hides && !tokens_.at("{")) return inner;
    const nesting_level level(depth_, max_expression_depth, place);
    process made{.kind = hides ? process_kind::hiding : process_kind::renaming,
                 .name = {.place = place}};
    tokens_.expect("{");
    do {
      made.actions.push_back(tokens_.name("the name of an action"));
      if (hides) continue;
      if (!tokens_.accept("<") || !tokens_.accept("-")) tokens_.expected("'<-'");
      made.actions.push_back(tokens_.name("the new name"));
    } while (tokens_.accept(","));
    tokens_.expect("}");
    made.operands.push_back(std::move(inner));
    return relabelled(std::move(made));
  }

  process atom() {
    if (tokens_.at(token_kind::quoted)) {
      return {.kind = process_kind::system_name, .name = tokens_.quoted_name("a name")};
    }
    if (!tokens_.accept("(")) return {.name = tokens_.name("the name of a module")};
    process inner = composition(process_kind::interleaved);
    tokens_.expect(")");
    return inner;
  }
};

}  // namespace ergatic::detail::prism_language
