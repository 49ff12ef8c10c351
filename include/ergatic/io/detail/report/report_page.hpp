#pragma once

/// @file
/// Puts the parts of a report together. A new part is a function and a line in `report_parts`.

#include <array>
#include <ergatic/io/detail/report/derivation_part.hpp>
#include <ergatic/io/detail/report/input_parts.hpp>
#include <ergatic/io/detail/report/result_parts.hpp>
#include <ergatic/io/detail/report/safety_part.hpp>
#include <ergatic/io/detail/report/tree_parts.hpp>
#include <ergatic/io/detail/report/uncertainty_part.hpp>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::html {

struct report_part {
  std::string_view id;
  std::string_view heading;
  markup (*write)(report_context&);
};

/// In the order of the page. It is a function so that only a caller compiles the parts.
inline std::vector<report_part> report_parts() {
  return {{"inputs", "Inputs and assumptions", inputs_part},
          {"graph", "State graph", state_graph_part},
          {"diagram", "Block diagram", block_diagram_part},
          {"tree", "Fault tree", fault_tree_part},
          {"results", "Results", results_part},
          {"uncertainty", "Uncertainty", uncertainty_part},
          {"safety", "Safety integrity", safety_part},
          {"cuts", "Minimal cut sets", cut_set_part},
          {"curves", "Curves", curves_part},
          {"improve", "What to improve first", improvement_part},
          {"derivation", "Derivation", derivation_part}};
}

inline markup report_header(const model_file& file, std::string_view title,
                            std::string_view program, std::string_view command) {
  markup made = block_element("h1", title);
  const std::optional<json_node>& root = file.content().root;
  if (root && root->find("description")) made += paragraph(in_words(root->at("description")));
  markup origin = message("Made by ", program, " from ") + element("code", file.name());
  if (!command.empty()) origin += " with the command " + element("code", command);
  return made + remark(origin);
}

/// `html_report.hpp` declares this, and has the two types.
template <class Report, class Options>
Report write_report(const model_file& file, const Options& look, const solver_options& options) {
  // Multiply-adds for one solve, some ten seconds: a hard part must not hold up the others.
  constexpr double default_work = 1e10;
  validate<double>(options);
  if (look.until) require_positive("the end of the report's time", *look.until);
  for (const std::string& name : look.small) static_cast<void>(file.table().index(name));
  report_context context{
      file,       make_model(file), options,  look.unit ? look.unit : file.unit(),
      look.until, look.small,       look.draw};
  context.options.max_work = options.max_work.value_or(default_work);
  if (file.has_components()) context.system = file.time_varying_system();
  markup links;
  markup sections;
  for (const report_part& part : report_parts()) {
    const markup content =
        context.attempt(lower_case(part.heading), [&] { return part.write(context); });
    if (content.empty()) continue;
    links += element(message("a href=\"#", part.id, '"'), part.heading);
    sections += block_element(message("section id=\"", part.id, '"'),
                              block_element("h2", part.heading) + content);
  }
  std::string title = look.title.empty() ? file.title() : look.title;
  if (title.empty()) title = std::filesystem::path(file.name()).filename().string();
  const markup header =
      report_header(file, title, look.program, look.command) + block_element("nav", links);
  return {page(title, block_element("header", header) + block_element("main", sections)),
          std::move(context.notes)};
}

}  // namespace ergatic::detail::html
