#pragma once

/// @file
/// A model in the PRISM language, from which chains are made in any scalar.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/io/detail/explicit/explicit_chain.hpp>
#include <ergatic/io/detail/expression/expression_arithmetic.hpp>
#include <ergatic/io/detail/prism_language/compiled_model.hpp>
#include <ergatic/model/detail/packed/command_chain.hpp>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#ifndef ERGATIC_COMPILED_IO
#include <ergatic/io/detail/prism_language/model_compiler.hpp>
#endif

namespace ergatic::detail::prism_language {

/// Does the real arithmetic of a compiled model again in the scalar `T`. Whole numbers and
/// conditions keep the values that they have in `double`, so the states are the same in any scalar.
template <scalar T>
class real_arithmetic {
 public:
  /// `model` must outlive it.
  real_arithmetic(const model_syntax& syntax, const compiled_model& model,
                  const setting_map& settings, const named_parameters<T>& given)
      : pool_(model.commands.expressions), constants_(syntax.constants.size(), T(0)) {
    for (const bound_constant& bound : model.constants) {
      const definition& declared = syntax.constants[bound.index];
      const std::string& name = declared.name.text;
      T& value = constants_[bound.index];
      if (std::same_as<T, double> || declared.type != value_type::real) {
        value = static_cast<T>(bound.value);
      } else if (bound.definition != none) {
        value = (*this)(bound.definition, nullptr);
      } else if (given.contains(name)) {
        value = given[name];
      } else {
        value =
            setting_value<T>(syntax, settings.at(name), [&](std::size_t i) { return constant(i); });
      }
    }
  }

  [[nodiscard]] T constant(std::size_t index) const { return constants_[index]; }

  T operator()(expression_id id, const double* variables) {
    const packed::expression_node& at = pool_[id];
    if (at.type != value_type::real) return static_cast<T>(pool_.value(id, variables));
    if (at.op == opcode::parameter) return constants_[at.operands[0]];
    if (!at.is_known) return computed(id, variables);
    if (!known_.contains(id)) known_.emplace(id, computed(id, variables));
    return known_.at(id);
  }

 private:
  static operation operation_of(opcode op) {
    switch (op) {
      case opcode::add: return operation::add;
      case opcode::subtract: return operation::subtract;
      case opcode::multiply: return operation::multiply;
      case opcode::power: return operation::power;
      case opcode::min: return operation::min;
      case opcode::max: return operation::max;
      default: return operation::divide;
    }
  }

  T computed(expression_id id, const double* variables) {
    const packed::expression_node& at = pool_[id];
    if (at.op == opcode::number) return number_as<T>(pool_.digits(id));
    const auto operand = [&](std::size_t k) {
      const T value = (*this)(at.operands[k], variables);
      return at.op == opcode::logarithm ? operate(operation::log, value) : value;
    };
    if (at.op == opcode::choice) return operand(pool_.holds(at.operands[0], variables) ? 1 : 2);
    if (at.op == opcode::negate) return operate(operation::negate, operand(0));
    return operate(operation_of(at.op), operand(0), operand(1));
  }

  const packed::expression_pool& pool_;
  std::vector<T> constants_;
  std::map<expression_id, T> known_;
};

/// An immutable value, cheap to copy.
class prism_file {
 public:
  explicit prism_file(model_syntax syntax)
      : syntax_(std::make_shared<const model_syntax>(std::move(syntax))),
        constant_names_(names_in(syntax_->constants)) {}

  [[nodiscard]] const model_syntax& syntax() const { return *syntax_; }
  [[nodiscard]] const setting_map& settings() const { return settings_; }
  [[nodiscard]] const std::vector<std::string>& constant_names() const { return constant_names_; }

  /// @throws invalid_argument for an unknown name.
  [[nodiscard]] prism_file with_setting(std::string_view name, const expression& value) const {
    prism_file copy = *this;
    add_setting(copy.settings_, syntax(), name, value);
    return copy;
  }

  /// Those that have a value, in the file's order. A bool is 0 or 1.
  template <scalar T>
  [[nodiscard]] named_parameters<T> constants(const named_parameters<T>& given) const {
    const compiled_model model = compiled(given, true);
    const real_arithmetic<T> values(syntax(), model, settings_, given);
    std::vector<bool> has_value(constant_names_.size(), false);
    for (const bound_constant& bound : model.constants) has_value[bound.index] = true;
    std::vector<typename named_parameters<T>::entry> entries;
    for (std::size_t i = 0; i < has_value.size(); ++i) {
      if (has_value[i]) entries.emplace_back(constant_names_[i], values.constant(i));
    }
    return named_parameters<T>(std::move(entries));
  }

  /// `names_sides` says that the user has named the up or the down states. Unless that was by a
  /// condition, all states are left up, for the caller to apply the label.
  template <scalar T>
  [[nodiscard]] ctmc<T> chain(const named_parameters<T>& given, bool names_sides,
                              const packed::exploration_options& options) const {
    const compiled_model model = compiled(given, false);
    const std::vector<std::string> labels = names_in(syntax().labels);
    const auto has_label = [&](const char* name) {
      return std::find(labels.begin(), labels.end(), name) != labels.end();
    };
    if (!names_sides && !has_label("up") && !has_label("down")) ask_for_sides(labels);
    real_arithmetic<T> arithmetic(syntax(), model, settings_, given);
    ctmc<T> made = in_files(syntax().files, [&] {
      return packed::build_command_chain<T>(model.commands, options, std::ref(arithmetic)).chain;
    });
    const std::vector<reward_syntax>& rewards = syntax().rewards;
    if (rewards.size() == 1 || (!rewards.empty() && rewards[0].name.text.empty())) {
      made = made.with_reward(model.commands.rewards[0].name);
    }
    if (names_sides) return made;
    std::vector<bool> up = evident_up_states(made.labels());
    if (up.empty()) ask_for_sides(labels);
    return made.with_up(std::move(up));
  }

 private:
  [[noreturn]] void ask_for_sides(const std::vector<std::string>& labels) const {
    fail_at({.file = syntax().files[0]},
            "say which states are up (--up) or down (--down), by a label or an expression; "
            "'--up true' serves where that does not matter",
            suggestion("", labels, "labels"));
  }

  template <scalar T>
  [[nodiscard]] compiled_model compiled(const named_parameters<T>& given,
                                        bool only_constants) const {
    std::vector<named_parameters<double>::entry> rounded;
    for (const auto& [name, value] : given.entries()) {
      const definition& declared = syntax().constants[constant_index(syntax(), name)];
      if (declared.type != value_type::real && !has_no_slope(value)) {
        fail<invalid_argument>("the constant ", quote(name),
                               " is not a double, so there is no derivative by it");
      }
      rounded.emplace_back(name, to_double(value));
    }
    return in_files(syntax().files, [&] {
      return compile_source<double>(syntax(), settings_,
                                    named_parameters<double>(std::move(rounded)), only_constants);
    });
  }

  std::shared_ptr<const model_syntax> syntax_;
  std::vector<std::string> constant_names_;
  setting_map settings_;
};

}  // namespace ergatic::detail::prism_language
