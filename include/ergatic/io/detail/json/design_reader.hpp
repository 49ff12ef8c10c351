#pragma once

/// @file
/// The keys of a component file, read into a `system_design`.

#include <algorithm>
#include <array>
#include <cmath>
#include <ergatic/io/detail/json/file_law.hpp>
#include <ergatic/io/detail/json/graph_file.hpp>
#include <ergatic/io/detail/json/parameters.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <ergatic/systems/detail/structure/layout.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The expressions of a component's failure rate and repair rate, where it has them.
using rate_expressions = std::array<std::optional<file_expression>, 2>;

/// Reads a design. Without a scope it checks all but the values, which it takes to be 1.
template <scalar T>
class design_reader {
 public:
  design_reader(const parameter_table& parameters, const parameter_scope<T>* scope)
      : parameters_(&parameters), scope_(scope) {}

  system_design<T> read(const json_node& root) {
    system_design<T> design;
    for (const json_node& time : root.items_of("breakpoints"))
      breakpoints_.push_back(number(time, &parameter_scope<T>::non_negative));
    if (const auto repair = root.find("repair")) {
      repair->allow_keys({"crews", "halt_when_down", "description"});
      if (const auto crews = repair->find("crews")) design.repair.crews = whole(*crews, max_whole);
      if (const auto halt = repair->find("halt_when_down"))
        design.repair.halt_when_down = halt->boolean();
    }
    for (const json_node& entry : root.at("components").items())
      design.components.push_back(read_component(entry));
    if (names_.empty()) root.at("components").fail("the system has no components");
    if (const auto blocks = root.find("blocks")) design.blocks = read_blocks(*blocks);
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
    for (const json_node& entry : root.items_of("diagnosed_pairs")) {
      entry.allow_keys({"components", "switch_success", "safe_detected_rate", "description"});
      design.diagnosed_pairs.push_back({members(entry), share(entry, "switch_success", 1),
                                        non_negative(entry, "safe_detected_rate")});
    }
    if (const auto most = root.find("max_states")) design.max_states = whole(*most, max_whole);
    return design;
  }

  /// After `read`, for each component.
  std::vector<rate_expressions> rates;
  /// After `read`, the rates of all components that are state graphs.
  std::vector<file_expression> graph_rates;

 private:
  /// The largest power of ten that an `int` holds.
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

  /// An expression in `t` becomes the profile of the rate 1. Equal ones share theirs.
  void read_rate(const std::optional<file_expression>& given, T& rate, rate_profile<T>& profile) {
    if (!scope_ || !given) return;
    if constexpr (real_scalar<T>) {
      if (parameters_->varies(*given)) {
        const auto [known, is_new] = profiles_.try_emplace(given->formula.text());
        if (is_new) known->second = rate_of(*given, *scope_, breakpoints_);
        rate = T(1);
        profile = known->second;
        return;
      }
    }
    rate = scope_->non_negative(*given);
  }

  [[nodiscard]] T share(const json_node& object, std::string_view key, int otherwise) const {
    const auto source = object.find(key);
    return source ? number(*source, &parameter_scope<T>::probability) : T(otherwise);
  }

  [[nodiscard]] int whole(const json_node& source, int most) const {
    const T exact = number(source, &parameter_scope<T>::value);
    if (!is_zero(T(exact - primal(exact)))) source.fail("a whole number has no derivative");
    const double value = to_double(exact);
    if (value < 1 || value > most || value != std::floor(value)) {
      source.fail("must be a whole number from 1 to ", most, ", but is ", value);
    }
    return static_cast<int>(value);
  }

  component<T> read_component(const json_node& entry) {
    const bool is_graph = entry.find("states").has_value();
    if (is_graph) {
      entry.allow_keys({"name", "count", "states", "transitions", "breakpoints", "description"});
    } else if (entry.find("probability")) {
      entry.allow_keys({"name", "count", "probability", "description"});
    } else {
      entry.allow_keys({"name", "count", "failure_rate", "probability", "repair_rate", "proof_test",
                        "other_tests", "mrt", "life", "repair_time", "states", "description"});
    }
    const json_node name = entry.at("name");
    component<T> made{std::string(name.string())};
    if (made.name.empty()) name.fail("a component's name must not be empty");
    if (const auto count = entry.find("count")) made.count = whole(*count, systems::max_units);
    if (!counts_.emplace(made.name, made.count).second)
      name.fail("duplicate component ", quote(made.name));
    names_.push_back(made.name);
    rates.emplace_back();
    if (is_graph) {
      made.model = read_graph(entry);
      return made;
    }
    if (entry.find("probability")) {
      made.probability = share(entry, "probability", 0);
      return made;
    }
    if (!entry.find("life")) static_cast<void>(entry.at("failure_rate"));
    rates.back() = {read_time(entry, "failure_rate", "life", made.life),
                    read_time(entry, "repair_rate", "repair_time", made.repair_time)};
    read_rate(rates.back()[0], made.failure_rate, made.failure_profile);
    read_rate(rates.back()[1], made.repair_rate, made.repair_profile);
    read_tests(entry, made);
    if (scope_) at_place(entry, [&] { systems::validate_component(made); });
    return made;
  }

  /// The expression of the rate, if it has one; an exponential law is a rate too. Any other law
  /// goes to `time`.
  std::optional<file_expression> read_time(const json_node& entry, std::string_view rate_key,
                                           std::string_view law_key, random_time<T>& time) const {
    const std::optional<json_node> source = entry.find(law_key);
    if (!source) return parameters_->read(entry, rate_key);
    if (entry.find(rate_key)) source->fail("give '", law_key, "' or '", rate_key, "', not both");
    const file_law law = read_law(*source, *parameters_, true);
    if (!scope_) return std::nullopt;
    if (law.form != law_form::exponential) {
      time = time_of(law, *scope_);
      return std::nullopt;
    }
    static_cast<void>(scope_->positive(law.arguments[0]));
    return law.arguments[0];
  }

  void read_tests(const json_node& entry, component<T>& made) const {
    const auto read_test = [&](const json_node& test) -> periodic_test<T> {
      return {number(test.at("interval"), &parameter_scope<T>::positive),
              non_negative(test, "offset"), share(test, "coverage", 1)};
    };
    if (const auto test = entry.find("proof_test")) {
      test->allow_keys({"interval", "offset", "coverage", "diagnostic_coverage", "description"});
      const auto [interval, offset, coverage] = read_test(*test);
      made.proof_test = {interval, offset, coverage, share(*test, "diagnostic_coverage", 0)};
    }
    for (const json_node& test : entry.items_of("other_tests")) {
      test.allow_keys({"interval", "offset", "coverage", "description"});
      made.other_tests.push_back(read_test(test));
    }
    if (entry.find("mrt")) made.mrt = non_negative(entry, "mrt");
  }

  submodel<T> read_graph(const json_node& entry) {
    const graph_file graph(entry, *parameters_);
    graph_rates.insert(graph_rates.end(), graph.rates().begin(), graph.rates().end());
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

  std::vector<named_block> read_blocks(const json_node& object) {
    for (const json_node& member : object.members()) {
      if (!counts_.emplace(member.key(), 1).second)
        member.fail("a component has the name ", quote(member.key()), " already");
      names_.emplace_back(member.key());
    }
    std::vector<named_block> blocks;
    for (const json_node& member : object.members())
      blocks.push_back({std::string(member.key()), read_block(member)});
    return blocks;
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
  std::vector<T> breakpoints_;
  std::unordered_map<std::string, rate_profile<T>> profiles_;
};

}  // namespace ergatic::detail
