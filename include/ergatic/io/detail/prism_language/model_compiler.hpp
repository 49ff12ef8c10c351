#pragma once

/// @file
/// Turns the syntax of a model into guarded commands, for given values of its constants.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/prism_language/binder.hpp>
#include <ergatic/io/detail/prism_language/compiled_model.hpp>
#include <ergatic/io/detail/prism_language/composition.hpp>
#include <ergatic/io/detail/prism_language/model_parser.hpp>
#include <ergatic/io/detail/text/file_limits.hpp>
#include <ergatic/model/detail/packed/command_chain.hpp>
#include <functional>
#include <limits>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::prism_language {

inline bool is_built_in_label(std::string_view name) {
  return name == packed::start_label || name == packed::deadlock_label;
}

/// The arguments of its constructor must outlive it. Its members throw `located_fault`.
class model_compiler {
 public:
  /// Declares every name and evaluates the constants.
  model_compiler(const model_syntax& syntax, const setting_map& settings,
                 const named_parameters<double>& given, compiled_model& into)
      : syntax_(syntax), model_(into.commands), names_(syntax, settings, given, into) {
    resolve_modules();
    for (const variable_syntax& global : syntax.globals) declare(global, nullptr);
    for (const resolved_module& block : modules_) {
      for (const variable_syntax& local : block.body->variables) declare(local, &block);
    }
    names_.bind_definitions();
  }

  binder& names() { return names_; }

  void compile() {
    for (const declared_variable& variable : variables_) {
      in_module(variable.owner, [&] { add_variable(variable); });
    }
    if (syntax_.start_condition.is_present()) {
      model_.start_condition = condition(syntax_.start_condition, "an init block");
      model_.start_place = syntax_.start_condition.place;
    }
    std::vector<action_ways> ways;
    for (const resolved_module& block : modules_) {
      in_module(&block, [&] { ways.push_back(add_commands(block)); });
    }
    composer system(syntax_, std::move(ways));
    for (const auto& [action, its_ways] : system.compose()) {
      for (const auto& parts : its_ways) {
        model_.synchronisations.push_back({action_index(action), parts});
      }
    }
    add_labels();
    add_rewards(system);
    if (syntax_.up_condition.is_present()) {
      model_.up = condition(syntax_.up_condition, "the condition");
    }
  }

 private:
  /// A renamed module can be of any size for a line of text, so these are counted with its copies.
  static constexpr std::size_t max_variables = 100'000;
  static constexpr std::size_t max_updates = 1'000'000;

  struct resolved_module {
    const module_syntax* written;
    const module_syntax* body;  ///< The module that it copies, or itself.
    renaming names;
  };

  struct declared_variable {
    const variable_syntax* written;
    const resolved_module* owner;  ///< Null for a global one.
    std::string name;
  };

  /// A fault in a copy lies at a place in the original, so its message names the copy.
  static void in_module(const resolved_module* block, const std::function<void()>& action) {
    try {
      action();
    } catch (const located_fault& fault) {
      if (block == nullptr || block->body == block->written) throw;
      reject(fault.place(), "as renamed in ", quote(block->written->name.text), ": ", fault.what());
    }
  }

  void resolve_modules() {
    std::map<std::string, const module_syntax*> by_name;
    for (const module_syntax& block : syntax_.modules) {
      if (by_name.emplace(block.name.text, &block).second) continue;
      reject(block.name.place, "there are two modules ", quote(block.name.text));
    }
    for (const module_syntax& block : syntax_.modules) {
      resolved_module made{&block, &block, {}};
      for (std::size_t steps = 0; !made.body->base.text.empty(); ++steps) {
        const identifier& base = made.body->base;
        if (!by_name.contains(base.text)) reject(base.place, "unknown module ", quote(base.text));
        if (steps == max_expression_depth) {
          reject(block.name.place,
                 "the copies of modules form a circle, or a longer line than the ", "limit of ",
                 max_expression_depth);
        }
        // The base's own renaming comes first, and then all those that lead here.
        renaming earlier = renaming_of(*made.body);
        for (auto& names : earlier.replaced) names.second = made.names.of(names.second);
        earlier.replaced.merge(made.names.replaced);
        made.names = std::move(earlier);
        made.body = by_name.at(base.text);
      }
      modules_.push_back(std::move(made));
    }
  }

  [[nodiscard]] renaming renaming_of(const module_syntax& block) const {
    renaming made;
    for (const auto& [from, to] : block.renamed) {
      if (names_.is_formula(from.text)) {
        reject(from.place, "the formula ", quote(from.text), " cannot be renamed, as formulas are ",
               "written out first; rename what it uses");
      }
      if (is_among(from.text, " min max ") && !is_among(to.text, " min max ")) {
        reject(to.place, quote(from.text), " can be renamed only to 'min' or 'max'");
      }
      if (!made.replaced.emplace(from.text, to.text).second) {
        reject(from.place, quote(from.text), " is renamed twice");
      }
    }
    return made;
  }

  void declare(const variable_syntax& variable, const resolved_module* owner) {
    identifier name = variable.name;
    if (owner != nullptr && owner->body != owner->written) {
      name = {owner->names.of(name.text), owner->written->name.place};
      if (!owner->names.replaced.contains(variable.name.text)) {
        reject(name.place, "this copy of a module must rename its variable ", quote(name.text));
      }
    }
    if (variables_.size() == max_variables)
      reject(name.place, too_many("variables", max_variables));
    names_.declare_variable(name, variable.type);
    variables_.push_back({&variable, owner, name.text});
  }

  expression_id condition(const term& written, std::string_view what,
                          const renaming* inside = nullptr) {
    return names_.typed(written, value_type::boolean, what, inside);
  }

  /// As in PRISM, a variable has 32 bits at most, and starts at its least value, or an int at 0.
  void add_variable(const declared_variable& variable) {
    using int_limits = std::numeric_limits<std::int32_t>;
    const variable_syntax& written = *variable.written;
    const renaming* inside = variable.owner == nullptr ? nullptr : &variable.owner->names;
    const auto value_of = [&](const term& part, std::string_view what) {
      return static_cast<std::int64_t>(
          names_.constant(part, written.type, message(what, quote(variable.name)), inside));
    };
    packed::state_variable made{.name = variable.name, .type = written.type};
    std::int64_t start = 0;
    if (written.low.is_present()) {
      start = made.low = value_of(written.low, "the least value of ");
      made.high = value_of(written.high, "the greatest value of ");
    } else if (written.type == value_type::integer) {
      made.low = int_limits::min();
      made.high = int_limits::max();
    }
    const std::string range =
        message("the range [", made.low, "..", made.high, "] of ", quote(variable.name));
    if (made.high < made.low) reject(written.name.place, range, " is empty");
    if (made.low < int_limits::min() || made.high > int_limits::max()) {
      reject(written.name.place, range, " does not fit in 32 bits");
    }
    if (written.start.is_present()) {
      if (syntax_.start_condition.is_present()) {
        reject(written.start.place, "a model with an init block gives no variable its own init");
      }
      start = value_of(written.start, "the initial value of ");
      if (start < made.low || start > made.high) {
        reject(written.start.place, "the initial value ", start, " is outside ", range);
      }
    }
    model_.variables.push_back(std::move(made));
    model_.start.push_back(static_cast<double>(start));
  }

  /// Adds a set of commands for each action of the module.
  action_ways add_commands(const resolved_module& block) {
    action_ways ways;
    for (const command_syntax& written : block.body->commands) {
      auto& sets = ways[block.names.of(written.action.text)];
      if (sets.empty()) {
        sets.push_back({static_cast<std::uint32_t>(model_.command_sets.size())});
        model_.command_sets.emplace_back();
      }
      packed::guarded_command made{.guard = condition(written.guard, "a guard", &block.names)};
      for (const update_syntax& update : written.updates) {
        made.updates.push_back(compile_update(update, block, !written.action.text.empty()));
      }
      model_.command_sets[sets[0][0]].push_back(std::move(made));
    }
    return ways;
  }

  packed::rated_update compile_update(const update_syntax& written, const resolved_module& block,
                                      bool has_action) {
    if (++updates_ > max_updates) reject(written.place, too_many("updates", max_updates));
    packed::rated_update made{.place = written.place};
    made.rate = written.rate.is_present()
                    ? names_.typed(written.rate, value_type::real, "a rate", &block.names)
                    : model_.expressions.exact(value_type::integer, 1);
    std::set<std::uint32_t> assigned;
    for (const auto& [name, value] : written.assignments) {
      const std::uint32_t index = names_.variable_index({block.names.of(name.text), name.place});
      const declared_variable& variable = variables_[index];
      const std::string quoted = quote(variable.name);
      if (variable.owner == nullptr && has_action) {
        reject(name.place, "a command with an action cannot change the global variable ", quoted);
      }
      if (variable.owner != nullptr && variable.owner != &block) {
        reject(name.place, "only the module ", quote(variable.owner->written->name.text),
               " can change its variable ", quoted);
      }
      if (!assigned.insert(index).second) reject(name.place, "this update sets ", quoted, " twice");
      made.assignments.push_back(
          {index,
           names_.typed(value, variable.written->type, "the new value of " + quoted, &block.names),
           name.place});
    }
    return made;
  }

  std::uint32_t action_index(const std::string& action) {
    return actions_.emplace(action, static_cast<std::uint32_t>(actions_.size())).first->second;
  }

  /// Those of a file of properties are compiled where a property uses them.
  void add_labels() {
    for (const definition& label : syntax_.labels) {
      const identifier& name = label.name;
      if (is_built_in_label(name.text)) {
        reject(name.place, "the label ", quote(name.text), " is built in; choose another name");
      }
      if (name.place.file != 0) continue;
      if (model_.labels.size() == max_labels) reject(name.place, too_many("labels", max_labels));
      model_.labels.emplace_back(name.text, condition(label.value, "a label"));
    }
  }

  void add_rewards(const composer& system) {
    const std::vector<std::string> names = reward_names(syntax_);
    for (std::size_t k = 0; k < names.size(); ++k) {
      const source_place place = syntax_.rewards[k].name.place;
      if (k == max_rewards) reject(place, too_many("rewards", max_rewards));
      for (const packed::reward_structure& earlier : model_.rewards) {
        if (earlier.name == names[k]) reject(place, "there are two rewards ", quote(names[k]));
      }
      packed::reward_structure made{.name = names[k]};
      for (const reward_item_syntax& item : syntax_.rewards[k].items) {
        if (item.action) system.require_action(*item.action);
        made.items.push_back(
            {item.action ? action_index(item.action->text) : none, condition(item.guard, "a guard"),
             names_.typed(item.value, value_type::real, "a reward"), item.value.place});
      }
      model_.rewards.push_back(std::move(made));
    }
  }

  const model_syntax& syntax_;
  packed::command_model& model_;
  binder names_;
  std::vector<resolved_module> modules_;
  std::vector<declared_variable> variables_;
  std::map<std::string, std::uint32_t> actions_{{"", 0}};
  std::size_t updates_ = 0;
};

/// The condition for being up that the user's text means; none if that is the name of a label.
inline term up_condition(const model_syntax& model, const std::string& text, bool is_down) {
  const std::vector<std::string> labels = names_in(model.labels);
  if (text.empty() || is_built_in_label(text) ||
      std::count(labels.begin(), labels.end(), text) > 0) {
    return {};
  }
  term written = term_parser(text, 1).only_expression();
  if (written.kind == term_kind::name && !declared_names(model).contains(written.text)) {
    reject({}, "unknown label ", quote(text), suggestion(text, labels, "labels"));
  }
  if (!is_down) return written;
  term negated{term_kind::operation, written.place, model.files[1], opcode::logical_not};
  negated.operands.push_back(std::move(written));
  return negated;
}

template <std::same_as<double> Number>
model_syntax parse_source(std::string_view text, const std::string& file, const std::string& up,
                          const std::string& down) {
  const std::vector<std::string> files = {file, up.empty() ? "--down" : "--up"};
  return in_files(files, [&] {
    model_syntax model = model_parser(text).parse();
    model.files = files;
    model.up_condition = up_condition(model, up + down, up.empty());
    return model;
  });
}

template <std::same_as<double> Number>
compiled_model compile_source(const model_syntax& syntax, const setting_map& settings,
                              const named_parameters<Number>& given, bool only_constants) {
  compiled_model made;
  model_compiler compiler(syntax, settings, given, made);
  if (!only_constants) compiler.compile();
  return made;
}

}  // namespace ergatic::detail::prism_language
