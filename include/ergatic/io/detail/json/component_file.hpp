#pragma once

/// @file
/// The components, structure and dependence of a JSON model file.

#include <algorithm>
#include <cstddef>
#include <ergatic/io/detail/json/design_reader.hpp>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <ergatic/systems/component_system.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A system whose numbers are still expressions.
class component_file {
 public:
  /// Its keys at the top of a file.
  static std::vector<std::string_view> keys() {
    return {"components",    "structure",  "blocks",      "repair", "standby",
            "common_causes", "max_states", "breakpoints", "period", "diagnosed_pairs"};
  }

  component_file(json_node root, const parameter_table& parameters) : root_(std::move(root)) {
    design_reader<double> checker(parameters, nullptr);
    checker.read(root_);
    rates_ = std::move(checker.rates);
    graph_rates_ = std::move(checker.graph_rates);
  }

  /// Whether any rate depends on the time.
  [[nodiscard]] bool varies(const parameter_table& parameters) const {
    return first_varying(parameters) != nullptr ||
           std::any_of(graph_rates_.begin(), graph_rates_.end(),
                       [&](const file_expression& rate) { return parameters.varies(rate); });
  }

  template <scalar T>
  [[nodiscard]] component_system<T> system(const parameter_scope<T>& scope) const {
    if (const file_expression* rate = first_varying(scope.table())) {
      rate->source.fail("this needs constant rates, but ", quote(rate->formula.text()),
                        " depends on the time t");
    }
    return varying_system(scope);
  }

  template <scalar T>
  [[nodiscard]] ctmc<T> chain(const parameter_scope<T>& scope) const {
    return in_file([&] { return generate_chain(system(scope)); });
  }

  /// The same, whether or not a rate depends on the time.
  template <scalar T>
  [[nodiscard]] component_system<T> varying_system(const parameter_scope<T>& scope) const {
    return in_file([&] { return component_system<T>(design(scope)); });
  }

  template <real_scalar T>
  [[nodiscard]] time_varying_ctmc<T> varying_chain(const parameter_scope<T>& scope) const {
    return in_file([&] { return generate_varying_chain(varying_system(scope)); });
  }

  /// The rates of all components.
  [[nodiscard]] std::vector<file_expression> rates() const {
    std::vector<file_expression> all = graph_rates_;
    for (const rate_expressions& pair : rates_) {
      for (const auto& rate : pair) {
        if (rate) all.push_back(*rate);
      }
    }
    return all;
  }

 private:
  template <scalar T>
  [[nodiscard]] system_design<T> design(const parameter_scope<T>& scope) const {
    return design_reader<T>(scope.table(), &scope).read(root_);
  }

  /// Among the failure and repair rates.
  [[nodiscard]] const file_expression* first_varying(const parameter_table& parameters) const {
    for (const rate_expressions& pair : rates_) {
      for (const auto& rate : pair) {
        if (rate && parameters.varies(*rate)) return &*rate;
      }
    }
    return nullptr;
  }

  template <class Action>
  std::invoke_result_t<const Action&> in_file(const Action& action) const {
    return detail::in_file(root_.place().file, action);
  }

  json_node root_;
  std::vector<rate_expressions> rates_;
  std::vector<file_expression> graph_rates_;
};

}  // namespace ergatic::detail
