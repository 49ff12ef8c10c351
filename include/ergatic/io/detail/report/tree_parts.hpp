#pragma once

/// @file
/// The parts of a report that show a fault tree, and the cut sets of a tree or of components.

#include <array>
#include <cstddef>
#include <ergatic/fault_trees/cut_sets.hpp>
#include <ergatic/io/detail/report/input_parts.hpp>
#include <ergatic/io/detail/report/result_parts.hpp>
#include <optional>
#include <string>
#include <vector>

namespace ergatic::detail::html {

inline std::string in_a_line(const std::vector<std::string>& names) {
  std::string line;
  for (const std::string& name : names) put(line, line.empty() ? "" : ", ", name);
  return line;
}

inline markup event_table(const tree_design<>& tree) {
  const auto shown = [](double x) { return x > 0 ? number(x, result_digits) : markup(); };
  std::vector<table_row> rows;
  for (const auto& [unit, dormancy] : tree.events) {
    rows.push_back({unit.name,
                    unit.probability ? number(*unit.probability, result_digits) : markup(),
                    shown(unit.failure_rate), shown(unit.repair_rate),
                    shown(unit.proof_test ? unit.proof_test->interval : 0),
                    dormancy == 1 ? markup() : number(dormancy, result_digits),
                    unit.model ? "follows a law of its own; see the file" : ""});
  }
  for (const house_event& house : tree.house_events)
    rows.push_back({house.name, house.holds ? "1" : "0", {}, {}, {}, {}, "a house event"});
  std::vector<markup> causes;
  for (const common_cause_events<>& group : tree.common_causes) {
    constexpr std::array models{"beta factor", "multiple Greek letters", "alpha factors",
                                "phi factors"};
    std::vector<std::string> factors;
    factors.reserve(group.factors.size());
    for (const double factor : group.factors) factors.push_back(rounded(factor, result_digits));
    causes.emplace_back(message("A common cause of ", in_a_line(group.events), ", with the ",
                                models.at(static_cast<std::size_t>(group.model)), ' ',
                                in_a_line(factors), '.'));
  }
  return table({"Event", "Probability", "Failure rate", "Repair rate", "Test interval", "Dormancy",
                "Remark"},
               rows) +
         bullets(causes);
}

inline markup fault_tree_part(report_context& context) {
  if (!context.file.has_tree()) return {};
  const fault_tree<> tree = context.file.tree();
  const tree_design<>& design = tree.design();
  std::size_t size = design.events.size() + design.gates.size();
  std::vector<table_row> gates;
  for (const tree_gate<>& gate : design.gates) {
    size += gate.inputs.size();
    gates.push_back({gate.name, gate_rule(gate), in_a_line(gate.inputs)});
  }
  return paragraph(message("Top event: ", design.top, ". Gates: ", design.gates.size(),
                           ". Basic events: ", design.events.size(), '.')) +
         picture_or(
             context, size, [&] { return to_dot(design); },
             "Gates are boxes, with their inputs below them, and basic events are ellipses.",
             table({"Gate", "Kind", "Inputs"}, gates)) +
         event_table(design);
}

inline markup cut_set_part(report_context& context) {
  if (!context.system) return {};
  const std::optional<double> time = context.ranking_time();
  const cut_set_summary found =
      minimal_cut_sets(*context.system, {.limit = most_ranked, .time = time}, context.options);
  std::vector<std::string> orders;
  for (std::size_t k = 0; k < found.count_by_order.size(); ++k) {
    if (found.count_by_order[k] > 0)
      orders.push_back(message(readable(found.count_by_order[k], result_digits), " of order ", k));
  }
  std::vector<table_row> rows;
  for (const auto& [events, probability] : found.likeliest)
    rows.push_back(
        {in_a_line(events), probability ? number(*probability, rough_digits) : markup()});
  markup made = paragraph(message(
      "A minimal cut set is a smallest set of failures that brings the system down. Their number "
      "is ",
      readable(found.count, result_digits), orders.empty() ? "" : ": ", in_a_line(orders), '.'));
  if (rows.empty()) return made;
  made += table({"Cut set", "Probability"}, rows);
  made += remark(
      !found.likeliest.front().probability
          ? "The shortest come first. The components depend on one another, so a set's probability "
            "is no product."
          : message(
                "The likeliest come first. Each probability is the product of those of its events ",
                context.ranking_text(), '.'));
  if (!context.system->root()->traits().is_coherent)
    made +=
        remark("The tree has negations: a cut set causes the top event if no other event holds.");
  return made;
}

}  // namespace ergatic::detail::html
