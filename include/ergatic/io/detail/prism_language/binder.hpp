#pragma once

/// @file
/// Looks up the names in a term, checks its types, and compiles it.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/prism_language/compiled_model.hpp>
#include <ergatic/io/detail/prism_language/operations.hpp>
#include <ergatic/io/detail/prism_language/term_parser.hpp>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::prism_language {

/// The names that a module replaces in the one that it copies.
struct renaming {
  std::map<std::string, std::string> replaced{};

  [[nodiscard]] std::string of(const std::string& name) const {
    const auto found = replaced.find(name);
    return found == replaced.end() ? name : found->second;
  }
};

/// The arguments of its constructor must outlive it. A function that takes a `renaming` is given
/// one inside a module, and null outside. Each throws `located_fault`.
class binder {
 public:
  /// Compiles what only a property may hold.
  using extension = std::function<expression_id(const term&)>;

  binder(const model_syntax& syntax, const setting_map& settings,
         const named_parameters<double>& given, compiled_model& into)
      : syntax_(syntax),
        settings_(settings),
        given_(given),
        into_(into),
        pool_(into.commands.expressions) {
    for (std::uint32_t i = 0; i < syntax.constants.size(); ++i) {
      declare(syntax.constants[i].name, {role::constant, i});
    }
    for (std::uint32_t i = 0; i < syntax.formulas.size(); ++i) {
      declare(syntax.formulas[i].name, {role::formula, i});
    }
    for (const definition& label : syntax.labels) {
      if (labels_.emplace(label.name.text, &label).second) continue;
      reject(label.name.place, "the label ", quote(label.name.text), " is defined twice");
    }
  }

  void extend(extension properties) { extension_ = std::move(properties); }

  /// Variables are numbered in the order of these calls.
  void declare_variable(const identifier& name, value_type type) {
    const auto index = static_cast<std::uint32_t>(variables_.size());
    declare(name, {role::variable, index});
    variables_.push_back(pool_.variable(index, type));
  }

  [[nodiscard]] bool is_formula(const std::string& name) const {
    return names_.contains(name) && names_.at(name).is == role::formula;
  }

  [[nodiscard]] std::uint32_t variable_index(const identifier& name) const {
    const symbol found = look_up(name);
    if (found.is != role::variable) reject(name.place, quote(name.text), " is no variable");
    return found.index;
  }

  /// Checks every constant and formula, used or not. They need no values yet.
  void bind_definitions() {
    for (std::size_t i = 0; i < syntax_.constants.size(); ++i) constant_node(i);
    for (const definition& formula : syntax_.formulas) expanded(formula, nullptr);
  }

  /// A term of any type, whose constants all have values.
  expression_id any(const term& written, const renaming* inside = nullptr) {
    const expression_id id = bind(written, inside);
    if (pool_[id].unset != none) refuse_unset(syntax_.constants[pool_[id].unset]);
    return id;
  }

  /// `what` is the term's part, such as "a guard".
  expression_id typed(const term& written, value_type wanted, std::string_view what,
                      const renaming* inside = nullptr) {
    const expression_id id = any(written, inside);
    require_type(written, id, wanted, what);
    return id;
  }

  /// The value of a term that may not depend on the state.
  double constant(const term& written, value_type wanted, std::string_view what,
                  const renaming* inside = nullptr) {
    const expression_id id = typed(written, wanted, what, inside);
    require_constant(written, id, what);
    return pool_.value(id, nullptr);
  }

 private:
  enum class role : std::uint8_t { constant, formula, variable };

  struct symbol {
    role is;
    std::uint32_t index;
  };

  void declare(const identifier& name, symbol meaning) {
    if (!names_.emplace(name.text, meaning).second) {
      reject(name.place, "the name ", quote(name.text), " is declared twice");
    }
  }

  [[nodiscard]] symbol look_up(const identifier& name) const {
    const auto found = names_.find(name.text);
    if (found != names_.end()) return found->second;
    if (labels_.contains(name.text)) {
      reject(name.place, "unknown name ", quote(name.text), "; a label stands in double quotes");
    }
    std::vector<std::string_view> known;
    known.reserve(names_.size());
    for (const auto& entry : names_) known.push_back(entry.first);
    reject(name.place, "unknown name ", quote(name.text), suggestion(name.text, known, "names"));
  }

  void require_type(const term& written, expression_id id, value_type wanted,
                    std::string_view what) const {
    if (serves_as(pool_[id].type, wanted)) return;
    const bool needs_rounding = wanted == value_type::integer && pool_[id].type == value_type::real;
    reject(written.place, what, " must be ",
           wanted == value_type::real ? "a number" : spelled(wanted), ", but is ",
           spelled(pool_[id].type), needs_rounding ? "; floor, ceil and round give an int" : "");
  }

  void require_constant(const term& written, expression_id id, std::string_view what) const {
    if (pool_[id].variables != 0) reject(written.place, what, " cannot depend on the state");
  }

  [[noreturn]] void refuse_unset(const definition& needed) const {
    std::string others;
    for (const definition& one : syntax_.constants) {
      const std::string& name = one.name.text;
      if (&one != &needed && !one.value.is_present() && !settings_.contains(name) &&
          !given_.contains(name)) {
        others += (others.empty() ? "; also without one: " : ", ") + quote(name);
      }
    }
    constexpr std::size_t longest_list = 200;  // characters
    reject(needed.name.place, "the constant ", quote(needed.name.text),
           " has no value; give it one (--set ", needed.name.text, "=VALUE)",
           shorten(others, longest_list));
  }

  expression_id bind(const term& written, const renaming* inside) {
    const nesting_level level(depth_, packed::max_operation_depth, written.place);
    switch (written.kind) {
      case term_kind::boolean:
        return pool_.exact(value_type::boolean, written.text == "true" ? 1 : 0);
      case term_kind::integer:
      case term_kind::real: return number(written);
      case term_kind::name: return named(written, inside);
      case term_kind::operation: break;
      default: return label_or_property(written, inside);
    }
    std::vector<expression_id> operands;
    operands.reserve(written.operands.size());
    for (const term& operand : written.operands) operands.push_back(bind(operand, inside));
    opcode op = written.op;
    if (inside != nullptr && (op == opcode::min || op == opcode::max)) {  // these can be renamed
      op = inside->of(written.text) == "min" ? opcode::min : opcode::max;
    }
    return typed_operation(pool_, written, op, operands);
  }

  expression_id number(const term& written) {
    const std::optional<double> value = parse_number(written.text);
    const bool is_whole = written.kind == term_kind::integer;
    if (!value || (is_whole && *value >= packed::integer_limit)) {
      reject(written.place, "the number ", quote(written.text), " is too large or too small for ",
             spelled(is_whole ? value_type::integer : value_type::real));
    }
    return is_whole ? pool_.exact(value_type::integer, *value) : pool_.real(*value, written.text);
  }

  /// A formula is written out before a module is renamed, so its content is renamed too.
  expression_id named(const term& written, const renaming* inside) {
    const bool is_renamed = inside != nullptr && inside->replaced.contains(written.text);
    const symbol found =
        look_up({is_renamed ? inside->of(written.text) : written.text, written.place});
    if (found.is == role::variable) return variables_[found.index];
    if (found.is == role::constant) return constant_node(found.index);
    return expanded(syntax_.formulas[found.index], is_renamed ? nullptr : inside);
  }

  expression_id label_or_property(const term& written, const renaming* inside) {
    if (inside != nullptr) reject(written.place, "a module cannot use a label; use a formula");
    const auto label = labels_.find(written.text);
    if (written.kind == term_kind::quoted && label != labels_.end()) {
      const expression_id id = expanded(*label->second, nullptr);
      require_type(label->second->value, id, value_type::boolean, "a label");
      return id;
    }
    if (extension_) return extension_(written);
    reject(written.place, "unknown label ", quote(written.text),
           suggestion(written.text, names_in(syntax_.labels), "labels"));
  }

  /// Makes the node of a definition once for each renaming.
  expression_id once(const definition& defined, const renaming* inside,
                     const std::function<expression_id()>& make) {
    const auto [entry, is_new] = made_.emplace(std::pair(&defined, inside), none);
    if (is_new) entry->second = make();
    if (entry->second == none) {
      reject(defined.name.place, "the definition of ", quote(defined.name.text), " is circular");
    }
    return entry->second;
  }

  expression_id expanded(const definition& formula, const renaming* inside) {
    return once(formula, inside, [&] { return bind(formula.value, inside); });
  }

  expression_id constant_node(std::size_t index) {
    return once(syntax_.constants[index], nullptr, [&] { return make_constant(index); });
  }

  expression_id make_constant(std::size_t index) {
    const definition& declared = syntax_.constants[index];
    const std::string& name = declared.name.text;
    const nesting_level level(depth_, packed::max_operation_depth, declared.name.place);
    bound_constant bound{.index = index};
    std::uint32_t unset = none;
    if (given_.contains(name)) {
      bound.value = given_[name];
    } else if (settings_.contains(name)) {
      bound.value = setting_value<double>(syntax_, settings_.at(name), [&](std::size_t other) {
        const expression_id id = constant_node(other);
        unset = std::min(unset, pool_[id].unset);
        return pool_[id].value;
      });
    } else if (declared.value.is_present()) {
      const std::string what = "the constant " + quote(name);
      bound.definition = bind(declared.value, nullptr);
      require_type(declared.value, bound.definition, declared.type, what);
      require_constant(declared.value, bound.definition, what);
      unset = pool_[bound.definition].unset;
      if (unset == none) bound.value = pool_.value(bound.definition, nullptr);
    } else {
      unset = static_cast<std::uint32_t>(index);
    }
    if (unset == none) {
      if (bound.definition == none) require_fitting(declared, bound.value);
      into_.constants.push_back(bound);
    }
    return pool_.parameter(static_cast<std::uint32_t>(index), declared.type, bound.value, unset);
  }

  static void require_fitting(const definition& declared, double value) {
    const bool is_whole = value == std::floor(value) && std::abs(value) < packed::integer_limit;
    const bool fits = declared.type == value_type::boolean   ? value == 0 || value == 1
                      : declared.type == value_type::integer ? is_whole
                                                             : std::isfinite(value);
    if (fits) return;
    reject(declared.name.place, "the constant ", quote(declared.name.text), " is ",
           spelled(declared.type), ", and cannot be set to ", value);
  }

  const model_syntax& syntax_;
  const setting_map& settings_;
  const named_parameters<double>& given_;
  compiled_model& into_;
  packed::expression_pool& pool_;
  std::map<std::string, symbol> names_;
  std::map<std::string, const definition*> labels_;
  std::vector<expression_id> variables_;
  std::map<std::pair<const definition*, const renaming*>, expression_id> made_;  // none while open
  extension extension_;
  std::size_t depth_ = 0;
};

}  // namespace ergatic::detail::prism_language
