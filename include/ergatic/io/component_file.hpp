#pragma once

/// @file
/// The components, structure and dependence of a JSON model file.

#include <cmath>
#include <ergatic/io/graph_file.hpp>
#include <ergatic/io/parameters.hpp>
#include <ergatic/systems/component_system.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Reads a design. Without a scope it checks all but the values, which it takes to be 1.
template <scalar T>
class design_reader {
 public:
  design_reader(const parameter_table& parameters, const parameter_scope<T>* scope)
      : parameters_(&parameters), scope_(scope) {}

  system_design<T> read(const json_node& root) {
    system_design<T> design;
    if (const auto repair = root.find("repair")) {
      repair->allow_keys({"crews", "halt_when_down", "description"});
      if (const auto crews = repair->find("crews")) design.repair.crews = whole(*crews, max_whole);
      if (const auto halt = repair->find("halt_when_down"))
        design.repair.halt_when_down = halt->boolean();
    }
    for (const json_node& entry : root.at("components").items())
      design.components.push_back(read_component(entry));
    if (names_.empty()) root.at("components").fail("the system has no components");
    if (const auto structure = root.find("structure")) design.structure = read_block(*structure);
    for (const json_node& entry : root.items_of("standby")) {
      entry.allow_keys({"components", "active", "dormancy", "switch_failure", "description"});
      const auto active = entry.find("active");
      design.standby.push_back({members(entry), active ? whole(*active, max_whole) : 1,
                                share(entry, "dormancy", 0), share(entry, "switch_failure", 0)});
    }
    for (const json_node& entry : root.items_of("common_causes")) {
      entry.allow_keys({"components", "beta", "detected_beta", "description"});
      design.common_causes.push_back(
          {members(entry), number(entry.at("beta"), &parameter_scope<T>::probability)});
      if (entry.find("detected_beta"))
        design.common_causes.back().detected_beta = share(entry, "detected_beta", 0);
    }
    if (const auto most = root.find("max_states")) design.max_states = whole(*most, max_whole);
    return design;
  }

 private:
  static constexpr int max_whole = 1'000'000'000;

  template <class Check>
  [[nodiscard]] T number(const json_node& source, Check checked) const {
    const file_expression item = parameters_->read(source);
    return scope_ ? (scope_->*checked)(item) : T(1);
  }

  [[nodiscard]] T non_negative(const json_node& object, std::string_view key) const {
    const auto source = object.find(key);
    return source ? number(*source, &parameter_scope<T>::non_negative) : T(0);
  }

  [[nodiscard]] T share(const json_node& object, std::string_view key, int otherwise) const {
    const auto source = object.find(key);
    return source ? number(*source, &parameter_scope<T>::probability) : T(otherwise);
  }

  [[nodiscard]] int whole(const json_node& source, int most) const {
    const double value = to_double(number(source, &parameter_scope<T>::value));
    if (value < 1 || value > most || value != std::floor(value)) {
      source.fail("must be a whole number from 1 to ", most, ", but is ", value);
    }
    return static_cast<int>(value);
  }

  component<T> read_component(const json_node& entry) {
    const bool is_graph = entry.find("states").has_value();
    if (is_graph) {
      entry.allow_keys({"name", "count", "states", "transitions", "breakpoints", "description"});
    } else {
      entry.allow_keys(
          {"name", "count", "failure_rate", "repair_rate", "proof_test", "states", "description"});
    }
    const json_node name = entry.at("name");
    component<T> made{std::string(name.string())};
    if (made.name.empty()) name.fail("a component's name must not be empty");
    if (const auto count = entry.find("count")) made.count = whole(*count, systems::max_units);
    if (!counts_.emplace(made.name, made.count).second)
      name.fail("duplicate component ", quote(made.name));
    names_.push_back(made.name);
    if (is_graph) {
      made.model = read_graph(entry);
      return made;
    }
    made.failure_rate = number(entry.at("failure_rate"), &parameter_scope<T>::non_negative);
    made.repair_rate = non_negative(entry, "repair_rate");
    if (const auto test = entry.find("proof_test")) {
      test->allow_keys({"interval", "offset", "coverage", "diagnostic_coverage", "description"});
      made.proof_test = {number(test->at("interval"), &parameter_scope<T>::positive),
                         non_negative(*test, "offset"), share(*test, "coverage", 1),
                         share(*test, "diagnostic_coverage", 0)};
    }
    if (scope_) at_place(entry, [&] { systems::validate_component(made); });
    return made;
  }

  [[nodiscard]] submodel<T> read_graph(const json_node& entry) const {
    const graph_file graph(entry, *parameters_);
    if (!scope_) return {};
    if constexpr (real_scalar<T>) {
      if (graph.varies(*parameters_)) return graph.varying_chain(*scope_);
    }
    return graph.chain(*scope_);
  }

  [[nodiscard]] std::string known_name(const json_node& name) const {
    std::string text(name.string());
    if (!counts_.contains(text))
      name.fail("unknown component ", quote(text), suggestion(text, names_, "components"));
    return text;
  }

  [[nodiscard]] std::vector<std::string> members(const json_node& group) const {
    std::vector<std::string> found;
    for (const json_node& name : group.at("components").items()) found.push_back(known_name(name));
    if (found.empty()) group.at("components").fail("the group has no components");
    return found;
  }

  [[nodiscard]] ergatic::block read_block(const json_node& source) const {
    if (source.is(json_kind::string)) return known_name(source);
    if (!source.is(json_kind::object))
      source.expected("a component's name, or a block such as {\"series\": [...]}");
    source.allow_keys({"series", "parallel", "at_least", "of", "description"});
    const bool is_series = source.find("series").has_value();
    const bool is_parallel = source.find("parallel").has_value();
    const bool is_vote = source.find("at_least") || source.find("of");
    if ((is_series ? 1 : 0) + (is_parallel ? 1 : 0) + (is_vote ? 1 : 0) != 1) {
      source.fail("a block has one of 'series', 'parallel', or 'at_least' with 'of'");
    }
    const json_node list = source.at(is_series ? "series" : is_parallel ? "parallel" : "of");
    std::vector<ergatic::block> blocks;
    double width = 0;
    for (const json_node& item : list.items()) {
      blocks.push_back(read_block(item));
      width += item.is(json_kind::string) ? counts_.at(blocks.back().name()) : 1;
    }
    if (blocks.empty()) list.fail("a block needs at least one entry");
    if (!is_vote) return is_series ? series(std::move(blocks)) : parallel(std::move(blocks));
    return at_least(
        whole(source.at("at_least"), static_cast<int>(std::min<double>(width, max_whole))),
        std::move(blocks));
  }

  const parameter_table* parameters_;
  const parameter_scope<T>* scope_;
  std::vector<std::string> names_;
  std::unordered_map<std::string, int> counts_;
};

/// A system whose numbers are still expressions.
class component_file {
 public:
  /// Its keys at the top of a file.
  static std::vector<std::string_view> keys() {
    return {"components", "structure", "repair", "standby", "common_causes", "max_states"};
  }

  component_file(json_node root, const parameter_table& parameters) : root_(std::move(root)) {
    design_reader<double>(parameters, nullptr).read(root_);
  }

  template <scalar T>
  [[nodiscard]] component_system<T> system(const parameter_scope<T>& scope) const {
    return in_file(
        [&] { return component_system<T>(design_reader<T>(scope.table(), &scope).read(root_)); });
  }

  template <scalar T>
  [[nodiscard]] ctmc<T> chain(const parameter_scope<T>& scope) const {
    return in_file([&] { return generate_chain(system(scope)); });
  }

  template <real_scalar T, class Visitor>
  std::invoke_result_t<Visitor&, const ctmc<T>&> visit(const parameter_scope<T>& scope,
                                                       Visitor& visitor) const {
    return visitor(system(scope));
  }

 private:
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
};

}  // namespace ergatic::detail
