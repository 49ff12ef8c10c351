#pragma once

/// @file
/// All about a model on one page, to hand to someone.

#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/core/options.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/io/time_unit.hpp>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#ifndef ERGATIC_DECLARATIONS_ONLY
#include <ergatic/io/detail/report/report_page.hpp>
#endif

namespace ergatic {

/// What a report shows, and what it says of its origin.
struct report_options {
  std::string title{};              ///< In place of the file's title, or else its name.
  std::optional<time_unit> unit{};  ///< In place of the file's.
  /// The end of the curves, and the mission of a safety function. By default the curves get a span
  /// that suits the model, and a safety function is rated in the long run.
  std::optional<double> until{};
  std::vector<std::string> small{};  ///< The failure rates, as in `symbol_options`.
  std::string program = "ergatic";   ///< What made the report, with its version.
  std::string command{};             ///< How to make it again.
  /// Turns a graph in the DOT language into SVG, as Graphviz's `dot -Tsvg` does, or throws `error`.
  /// The SVG goes into the page as it is. Without it, graphs are given as tables.
  std::function<std::string(const std::string&)> draw{};
};

/// What `make_report` writes.
struct html_report {
  std::string html{};                ///< A page that needs no other file, script or network.
  std::vector<std::string> notes{};  ///< A line for each part that is left out, with the cause.
};

namespace detail::html {

template <class Report, class Options>
Report write_report(const model_file& file, const Options& look, const solver_options& options);
ERGATIC_DETAIL_COMPILED_IO(write_report<html_report, report_options>);

}  // namespace detail::html

/// The inputs and assumptions of a file's model, its picture, its results with their errors, its
/// curves, what to improve first and, where they apply, its derivation and its safety figures.
/// A part that cannot be computed is explained in its place. Each solve may do 1e10 multiply-adds,
/// unless `options` say otherwise.
/// @throws file_error if the file makes no model; invalid_argument for a bad option; cancelled.
template <std::same_as<html_report> Report = html_report>
Report make_report(const model_file& file, const report_options& look = {},
                   const solver_options& options = {}) {
  return detail::html::write_report<Report>(file, look, options);
}

}  // namespace ergatic
