#pragma once

/// @file
/// The parts of a report that show what went in: the inputs, the assumptions and the picture.

#include <algorithm>
#include <cstddef>
#include <ergatic/io/design_notes.hpp>
#include <ergatic/io/detail/report/block_picture.hpp>
#include <ergatic/io/detail/report/flowing_math.hpp>
#include <ergatic/io/detail/report/report_context.hpp>
#include <ergatic/io/write_model.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail::html {

/// Any value of a JSON file on one line, without the members in `but`.
inline std::string in_words(const json_node& value, const std::vector<std::string_view>& but = {}) {
  const bool is_object = value.is(json_kind::object);
  if (value.is(json_kind::boolean)) return value.boolean() ? "yes" : "no";
  if (!is_object && !value.is(json_kind::array)) return std::string(value.text());
  std::string words;
  for (const json_node& part : is_object ? value.members() : value.items()) {
    if (is_object && std::find(but.begin(), but.end(), part.key()) != but.end()) continue;
    const bool nests = part.is(json_kind::object);
    put(words,
        words.empty() ? ""
        : is_object   ? "; "
                      : ", ",
        is_object ? key_in_words(part.key()) + ": " : "", nests ? "(" : "", in_words(part),
        nests ? ")" : "");
  }
  return words;
}

inline markup parameter_table_of(const model_file& file) {
  const named_parameters<> values = file.parameters();
  std::vector<table_row> rows;
  for (std::size_t i = 0; i < file.parameter_names().size(); ++i) {
    const std::string& name = file.parameter_names()[i];
    const markup symbol = math(algebra::symbol_node(name));
    if (file.prism() != nullptr) {
      if (values.contains(name))
        rows.push_back({name, symbol, {}, number(values[name], result_digits)});
      continue;
    }
    const std::string& definition = file.table().definition(i).formula.text();
    rows.push_back({name, symbol, parse_number(definition) ? markup() : element("code", definition),
                    values.contains(name) ? number(values[name], result_digits) : "varies with t"});
  }
  return table({"Parameter", "Symbol", "Definition", "Value"}, rows);
}

inline markup component_table(const report_context& context) {
  if (context.file.has_tree()) return {};
  const std::optional<json_node>& root = context.file.content().root;
  const std::vector<json_node> entries =
      root ? root->items_of("components") : std::vector<json_node>();
  std::vector<table_row> rows;
  rows.reserve(entries.size());
  for (const json_node& entry : entries)
    rows.push_back({entry.at("name").text(), {}, {}, in_words(entry, {"name"})});
  if (context.system) {
    const std::vector<component<>>& components = context.system->design().components;
    rows.resize(components.size(), table_row(3));
    for (std::size_t i = 0; i < components.size(); ++i) {
      const auto rate = [](double x, const rate_profile<>& profile) -> markup {
        if (profile) return "varies with t";
        return x > 0 ? number(x, result_digits) : markup();
      };
      rows[i][0] = components[i].name;
      rows[i][1] = rate(components[i].failure_rate, components[i].failure_profile);
      rows[i][2] = rate(components[i].repair_rate, components[i].repair_profile);
    }
  }
  return table({"Component", "Failure rate", "Repair rate", "As given"}, rows);
}

inline std::vector<markup> assumptions_of(const report_context& context) {
  const model_file& file = context.file;
  std::vector<markup> items;
  items.emplace_back(
      context.unit
          ? message("Times are in ", context.unit->name, "s, and rates are per ",
                    context.unit->name, '.')
          : "The model states no unit of time. Times and rates are in the same one as its inputs.");
  if (file.has_tree()) {
    items.emplace_back(
        "The system is down while the top event holds. Basic events are independent, "
        "except where a common cause or a dynamic gate joins them.");
  } else if (context.system && context.system->has_laws()) {
    items.emplace_back(
        "Lives and repair times follow the laws above, and a repair makes a unit as new. The error "
        "of a simulated result is that of its 90% confidence interval.");
  } else if (file.is_time_varying()) {
    items.emplace_back(
        "Some rates vary with the time t since the start. A repair does not set t back.");
  } else {
    items.emplace_back(
        "Each rate is constant, so the time until its event is exponentially distributed.");
  }
  if (const std::optional<double> period = file.period()) {
    items.emplace_back("The rates repeat every " + context.time_text(*period) +
                       ". The long-run values are averages over the cycle.");
  }
  const model_options& choice = file.content().choice;
  if (!choice.up.empty())
    items.emplace_back("The up states are those of " + quote(choice.up) + '.');
  if (!choice.down.empty())
    items.emplace_back("The down states are those of " + quote(choice.down) + '.');
  if (file.has_components() && file.content().root) {
    const json_node& root = *file.content().root;
    items.emplace_back(
        "Components fail and are repaired independently, each with a crew of its own, except as "
        "stated here.");
    if (const auto repair = root.find("repair")) {
      items.emplace_back("Repair – " + in_words(*repair) +
                         ". Crews serve the components in their listed order.");
    }
    for (const std::string_view key : {"standby", "common_causes", "diagnosed_pairs"}) {
      for (const json_node& group : root.items_of(key)) {
        std::string name = key_in_words(key.substr(0, key.size() - (key.ends_with('s') ? 1 : 0)));
        name[0] = static_cast<char>(name[0] - 'a' + 'A');
        items.emplace_back(message(name, " – ", in_words(group), '.'));
      }
    }
  }
  for (const std::string& note : file.notes()) items.emplace_back(note);
  for (const std::string& note : design_notes(file)) items.emplace_back(note);
  items.emplace_back(message("The inputs are taken as exact",
                             file.content().uncertain.empty() ? "" : ", except under Uncertainty",
                             ". The errors in this report are those of the calculation alone."));
  return items;
}

inline markup inputs_part(report_context& context) {
  return parameter_table_of(context.file) + component_table(context) +
         bullets(assumptions_of(context));
}

/// The picture, or else `fallback` with the reason. `dot` is called only if it can be drawn.
inline markup picture_or(report_context& context, std::size_t size,
                         const std::function<std::string()>& dot, const markup& legend,
                         const markup& fallback) {
  constexpr std::size_t most_drawn = 120;  // nodes and arrows; more are not legible on a page
  std::string cause =
      size > most_drawn ? "it is too large to be legible" : "Graphviz was not found";
  try {
    if (size <= most_drawn && context.draw)
      return figure(context.draw(dot()), "graph-", "graph") + remark(legend);
  } catch (const error& fault) {
    cause = fault.what();
  }
  return fallback + remark(message("This is not drawn, because ", cause, '.'));
}

inline markup state_graph_part(report_context& context) {
  if (!context.model.has_states()) return {};
  const state_space<double>& states = context.model.states();
  std::vector<table_row> rows;
  std::size_t count = 0;
  if (const graph_file* graph = context.file.graph()) {
    for (const auto& [from, to, rate] : graph->edges()) {
      if (++count > most_rows) continue;
      rows.push_back(
          {states.name(from), states.name(to), typeset(graph->rates()[rate].formula.text())});
    }
  } else {
    context.file.chain().for_each_transition([&](state_index from, state_index to, double rate) {
      if (++count <= most_rows)
        rows.push_back({states.name(from), states.name(to), number(rate, result_digits)});
    });
  }
  const auto up = std::count(states.up().begin(), states.up().end(), true);
  return paragraph(message("States: ", states.size(), ", of which ", up,
                           " up. Transitions: ", count, '.')) +
         picture_or(
             context, static_cast<std::size_t>(states.size()) + count,
             [&] { return to_dot(context.file); },
             "Up states are green ellipses and down states are red boxes. A start has a double "
             "outline.",
             table({"From", "To", "Rate"}, rows, count));
}

inline markup block_diagram_part(report_context& context) {
  if (!context.system || context.file.has_tree()) return {};
  const block_picture picture(context.system->design());
  std::vector<table_row> rows;
  for (const auto& [name, rule, members] : picture.rows()) rows.push_back({name, rule, members});
  return picture_or(
      context, picture.size(), [&] { return picture.dot(); },
      "The system works while a path of working components leads from left to right. A circle "
      "passes when so many of its inputs do.",
      table({"Block", "Works while", "Of these"}, rows));
}

}  // namespace ergatic::detail::html
