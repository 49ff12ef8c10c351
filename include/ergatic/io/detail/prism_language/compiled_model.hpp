#pragma once

/// @file
/// The two steps from a text to guarded commands, which `model_compiler.hpp` defines. Neither
/// depends on a chain's scalar: they are templates only to be `extern`.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/io/detail/prism_language/syntax.hpp>
#include <ergatic/io/expression.hpp>
#include <ergatic/model/detail/packed/command_model.hpp>
#include <ergatic/model/named_parameters.hpp>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail::prism_language {

/// The user's definitions of constants, which replace the file's.
using setting_map = std::map<std::string, expression, std::less<>>;

/// @throws invalid_argument, suggesting a known name.
inline std::size_t constant_index(const model_syntax& model, std::string_view name) {
  for (std::size_t i = 0; i < model.constants.size(); ++i) {
    if (model.constants[i].name.text == name) return i;
  }
  fail<invalid_argument>("undefined constant ", quote(name),
                         suggestion(name, names_in(model.constants), "constants"));
}

/// The value of a setting. `constant(i)` gives that of the model's constant `i`.
/// @throws invalid_argument for an unknown name.
template <scalar T, std::invocable<std::size_t> Constants>
T setting_value(const model_syntax& model, const expression& setting, const Constants& constant) {
  return setting.evaluate_with<T>([&](std::size_t slot) -> T {
    const std::string& name = setting.variables()[slot];
    if (name == "true" || name == "false") return T(name == "true" ? 1 : 0);
    const auto is_named = [&](const definition& one) { return one.name.text == name; };
    if (std::none_of(model.constants.begin(), model.constants.end(), is_named)) {
      if (name == "pi") return pi_as<T>();
      if (name == "t") fail<invalid_argument>("a PRISM model cannot depend on the time t");
    }
    return constant(constant_index(model, name));
  });
}

/// Adds a setting. @throws invalid_argument for a name that is no constant of the model.
inline void add_setting(setting_map& settings, const model_syntax& model, std::string_view name,
                        const expression& value) {
  static_cast<void>(constant_index(model, name));
  static_cast<void>(setting_value<double>(model, value, [](std::size_t) { return 1.0; }));
  settings.insert_or_assign(std::string(name), value);
}

struct bound_constant {
  std::size_t index = 0;            ///< Among the constants of the syntax.
  expression_id definition = none;  ///< The file's own, unless it is replaced.
  double value = 0;
};

struct compiled_model {
  packed::command_model commands{};
  /// Those that have a value, each after those that it uses.
  std::vector<bound_constant> constants{};
};

/// `up` or `down` is a label, an expression, or empty. @throws file_error.
template <std::same_as<double> Number>
model_syntax parse_source(std::string_view text, const std::string& file, const std::string& up,
                          const std::string& down);
ERGATIC_DETAIL_COMPILED_IO(parse_source<double>);

/// `given` goes before `settings`. With `only_constants`, there are no commands, and no constant
/// needs a value. @throws located_fault.
template <std::same_as<double> Number>
compiled_model compile_source(const model_syntax& syntax, const setting_map& settings,
                              const named_parameters<Number>& given, bool only_constants);
ERGATIC_DETAIL_COMPILED_IO(compile_source<double>);

}  // namespace ergatic::detail::prism_language
