#pragma once

/// @file
/// A fault tree whose numbers are still expressions, whichever format it was read from.

#include <cstddef>
#include <cstdint>
#include <ergatic/fault_trees/fault_tree.hpp>
#include <ergatic/io/detail/fault_trees/event_curves.hpp>
#include <ergatic/io/detail/json/expression_rate.hpp>
#include <ergatic/io/detail/json/parameters.hpp>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Gives the expressions of a file that is not JSON the places that `file_expression` reports.
class expression_places {
 public:
  explicit expression_places(std::string file) : document_(std::make_shared<json_document>()) {
    document_->file = std::move(file);
    document_->values.push_back({.kind = json_kind::object});
  }

  /// `item` names it in messages.
  json_node add(std::string_view item, std::string_view text, std::size_t line) {
    const auto index = static_cast<std::uint32_t>(document_->values.size());
    document_->values.push_back({json_kind::string, static_cast<std::uint32_t>(line), 0, index + 1,
                                 keep(item), keep(text)});
    return {document_, index};
  }

 private:
  json_document::piece keep(std::string_view text) {
    const auto first = static_cast<std::uint32_t>(document_->pieces.size());
    document_->pieces += text;
    return {first, static_cast<std::uint32_t>(text.size())};
  }

  std::shared_ptr<json_document> document_;
};

/// Each with the arguments of its event.
enum class event_law : std::uint8_t {
  probability,    ///< A probability, which may use the time.
  exponential,    ///< λ, and perhaps the dormancy.
  repairable,     ///< The probability of being down at the start, λ and μ.
  weibull,        ///< The scale, the shape and the shift.
  periodic_test,  ///< λ, μ, the interval and the time of the first test; or the same without μ.
};

struct file_event {
  std::string name;
  event_law law;
  std::vector<file_expression> arguments;
};

struct file_gate {
  tree_gate<double> gate;
  std::optional<file_expression> probability{};
};

/// Only its first member is among the events, and stands for all.
struct file_common_cause {
  std::vector<std::string> members;
  common_cause_model model;
  std::vector<file_expression> factors{};
};

struct tree_file {
  std::string file{};
  std::string top{};
  std::vector<file_event> events{};
  std::vector<file_gate> gates{};
  std::vector<house_event> house_events{};
  std::vector<file_common_cause> common_causes{};
  bool listed_order = false;
  /// The texts of Open-PSA files, which are written out again with all that they hold.
  std::vector<std::string> sources{};
  /// For each parameter, its source and the offset of its value.
  std::vector<std::pair<std::size_t, std::ptrdiff_t>> parameter_places{};

  template <scalar T>
  [[nodiscard]] tree_design<T> design(const parameter_scope<T>& scope) const {
    tree_design<T> made{.top = top, .house_events = house_events, .listed_order = listed_order};
    for (const file_event& event : events) made.events.push_back(event_of(event, scope));
    for (const auto& [gate, probability] : gates) {
      made.gates.push_back({gate.name, gate.kind, gate.inputs, gate.needed,
                            probability ? scope.probability(*probability) : T(1)});
    }
    for (const file_common_cause& group : common_causes) {
      std::size_t first = 0;
      while (events[first].name != group.members.front()) ++first;
      for (std::size_t k = 1; k < group.members.size(); ++k) {
        made.events.push_back(basic_event<T>(made.events[first]));
        made.events.back().unit.name = group.members[k];
      }
      made.common_causes.push_back({group.members, group.model, {}, true});
      for (const file_expression& factor : group.factors)
        made.common_causes.back().factors.push_back(scope.probability(factor));
    }
    return made;
  }

  template <scalar T>
  [[nodiscard]] fault_tree<T> tree(const parameter_scope<T>& scope) const {
    return in_file(file, [&] { return fault_tree<T>(design(scope)); });
  }

  template <scalar T>
  [[nodiscard]] ctmc<T> chain(const parameter_scope<T>& scope) const {
    return in_file(file, [&] { return generate_chain(tree(scope).system()); });
  }

 private:
  template <scalar T>
  static basic_event<T> event_of(const file_event& given, const parameter_scope<T>& scope) {
    const std::vector<file_expression>& x = given.arguments;
    basic_event<T> event{{.name = given.name}};
    component<T>& unit = event.unit;
    if (given.law == event_law::exponential) {
      unit.failure_rate = scope.non_negative(x[0]);
      if (x.size() > 1) event.dormancy = scope.probability(x[1]);
    } else if (given.law == event_law::repairable) {
      make_repairable(unit, scope.probability(x[0]), scope.non_negative(x[1]),
                      scope.non_negative(x[2]));
    } else if (given.law == event_law::periodic_test) {
      unit.failure_rate = scope.non_negative(x[0]);
      if (x.size() == 4) unit.repair_rate = scope.positive(x[1]);
      unit.proof_test = {scope.positive(x[x.size() - 2]), scope.non_negative(x.back())};
      if (unit.proof_test->interval < unit.proof_test->offset)
        x.back().source.fail("a first test later than one interval is not supported");
    } else if (given.law == event_law::probability && !scope.table().varies(x[0])) {
      unit.probability = scope.probability(x[0]);
    } else if constexpr (!real_scalar<T>) {
      x[0].source.fail("this needs exponentials, which an exact rational cannot hold");
    } else if (given.law == event_law::weibull) {
      unit.model = submodel<T>(std::make_shared<const systems::weibull_event<T>>(
          scope.positive(x[0]), scope.positive(x[1]), scope.non_negative(x[2])));
    } else {
      unit.model = submodel<T>(std::make_shared<const systems::curve_event<T>>(
          given.name, timed_expression<T>(x[0], scope)));
    }
    return event;
  }

  template <scalar T>
  static void make_repairable(component<T>& unit, const T& at_start, const T& failure_rate,
                              const T& repair_rate) {
    if (is_zero(at_start)) {
      unit.failure_rate = failure_rate;
      unit.repair_rate = repair_rate;
      return;
    }
    std::vector<weighted_edge<T>> edges;
    if (!is_zero(failure_rate)) edges.push_back({0, 1, failure_rate});
    if (!is_zero(repair_rate)) edges.push_back({1, 0, repair_rate});
    unit.model = ctmc<T>(compress(2, edges), systems::fixed_chain(at_start).states());
  }
};

}  // namespace ergatic::detail
