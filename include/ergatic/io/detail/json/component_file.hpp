#pragma once

/// @file
/// The components, structure and dependence of a JSON model file.

#include <algorithm>
#include <cstddef>
#include <ergatic/io/detail/json/design_reader.hpp>
#include <ergatic/io/detail/json/expression_rate.hpp>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <ergatic/systems/component_system.hpp>
#include <ergatic/systems/detail/generation/chain_generator.hpp>
#include <map>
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
    return {"components",    "structure",  "repair",      "standby",
            "common_causes", "max_states", "breakpoints", "diagnosed_pairs"};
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
    static_cast<void>(breakpoints(scope));  // of no use here, but a fault in them is a fault
    return in_file([&] { return component_system<T>(design(scope)); });
  }

  template <scalar T>
  [[nodiscard]] ctmc<T> chain(const parameter_scope<T>& scope) const {
    return in_file([&] { return generate_chain(system(scope)); });
  }

  /// Each edge of a generated chain is proportional to one failure or repair rate. So the chain is
  /// generated with a stand-in for each rate that varies, which the rate then replaces.
  template <real_scalar T>
  [[nodiscard]] time_varying_ctmc<T> varying_chain(const parameter_scope<T>& scope) const {
    system_design<T> given = design(scope);
    const std::map<T, rate_function<T>> factors = stand_in(given, scope);
    return in_file([&] {
      const systems::unit_classes<T> units = component_system<T>(std::move(given)).units();
      const systems::generated_chain<T> made = generate(units, systems::extent::whole_life, {});
      if (made.phases)
        fail<invalid_model>("proof tests need rates that do not depend on the time t");
      state_numbering<systems::count_vector> numbers;
      for (const systems::count_vector& state : made.states) numbers.number(state);
      systems::unit_rules<T> rules(units);
      typename time_varying_ctmc<T>::edge_list edges;
      for (node from = 0; from < made.states.size(); ++from) {
        for (const auto& [state, rate, cause] : rules.transitions(made.states[from])) {
          auto factor = factors.end();
          if (cause.owner != no_node) {
            const component<T>& owner = units.sample(cause.owner);
            factor = factors.find(cause.is_repair ? owner.repair_rate : owner.failure_rate);
          }
          edges.push_back(
              {from, numbers.number(state),
               factor == factors.end() ? rate_function<T>(rate) : rate * factor->second});
        }
      }
      return time_varying_ctmc<T>(made.chain.states(), std::move(edges), breakpoints(scope));
    });
  }

  template <real_scalar T, class Visitor>
  std::invoke_result_t<Visitor&, const ctmc<T>&> visit(const parameter_scope<T>& scope,
                                                       Visitor& visitor) const {
    if constexpr (measurable<time_varying_ctmc<T>>) {
      if (first_varying(scope.table()) != nullptr) return visitor(varying_chain(scope));
    }
    return visitor(system(scope));
  }

 private:
  template <scalar T>
  [[nodiscard]] system_design<T> design(const parameter_scope<T>& scope) const {
    return design_reader<T>(scope.table(), &scope).read(root_);
  }

  template <scalar T>
  [[nodiscard]] std::vector<T> breakpoints(const parameter_scope<T>& scope) const {
    std::vector<T> times;
    for (const json_node& time : root_.items_of("breakpoints"))
      times.push_back(scope.non_negative(scope.table().read(time)));
    return times;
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

  /// Gives each distinct varying expression a number above all constant rates, so that only units
  /// with the same expressions look identical. Returns the factor that turns each into its rate.
  template <real_scalar T>
  std::map<T, rate_function<T>> stand_in(system_design<T>& given,
                                         const parameter_scope<T>& scope) const {
    T step(1);
    for (const component<T>& one : given.components) {
      while (step <= one.failure_rate || step <= one.repair_rate) step *= T(2);
    }
    std::map<std::string, T> numbers;
    std::map<T, rate_function<T>> factors;
    std::map<std::string, T> failure_numbers;
    for (std::size_t i = 0; i < rates_.size(); ++i) {
      component<T>& one = given.components[i];
      for (std::size_t kind = 0; kind < 2; ++kind) {
        const std::optional<file_expression>& rate = rates_[i][kind];
        if (!rate || !scope.table().varies(*rate)) continue;
        const T next = step * T(static_cast<int>(numbers.size()) + 1);
        const auto [known, added] = numbers.emplace(rate->formula.text(), next);
        if (added) factors.emplace(next, T(T(1) / next) * rate_of(*rate, scope));
        (kind == 0 ? one.failure_rate : one.repair_rate) = known->second;
      }
      failure_numbers.emplace(one.name, one.failure_rate < step ? T(0) : one.failure_rate);
    }
    for (const common_cause_group<T>& group : given.common_causes) {
      for (const std::string& name : group.components) {
        if (failure_numbers.at(name) == failure_numbers.at(group.components.front())) continue;
        root_.at("common_causes")
            .fail(quote(group.components.front()), " and ", quote(name),
                  " share a common cause, so a failure rate that depends on the time t must be the "
                  "same expression for both");
      }
    }
    return factors;
  }

  /// What the library refuses has no line, but it has a file.
  template <class Action>
  std::invoke_result_t<const Action&> in_file(const Action& action) const {
    try {
      return action();
    } catch (const file_error&) {
      throw;
    } catch (const invalid_model& fault) {
      fail_at({.file = root_.place().file}, fault.what());
    } catch (const invalid_argument& fault) {
      fail_at({.file = root_.place().file}, fault.what());
    }
  }

  json_node root_;
  std::vector<rate_expressions> rates_;
  std::vector<file_expression> graph_rates_;
};

}  // namespace ergatic::detail
