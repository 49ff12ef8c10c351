#pragma once

/// The tables that `solve` prints.

#include <ergatic/io/solve_or_simulate.hpp>
#include <ergatic/systems/importance.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "output.hpp"

namespace ergatic::cli {

inline constexpr std::string_view simulation_note =
    "What has no exact method is simulated, with 90% confidence intervals. 'ergatic simulate' sets "
    "the number of runs.\n";

inline table result_table(const char* first_column) {
  return {.columns = {{first_column}, {"time", 15}, {"value"}, {"method"}, {"relative_error", 2}}};
}

/// The first result that is simulated brings the columns for its limits.
inline void add_result(table& results, std::string_view name, cell time,
                       const result_or_estimate& found) {
  constexpr std::size_t exact_columns = 5;
  if (found.simulated && results.columns.size() == exact_columns) {
    results.columns.insert(results.columns.end(), {{"lower", 4}, {"upper", 4}});
    for (std::vector<cell>& row : results.rows) row.resize(results.columns.size());
  }
  results.rows.push_back({std::string(name), std::move(time), found.value,
                          std::string(to_string(found.report.method)),
                          found.report.relative_error});
  std::vector<cell>& row = results.rows.back();
  if (found.simulated) row.insert(row.end(), {found.simulated->lower, found.simulated->upper});
  row.resize(results.columns.size());
}

inline table importance_table() {
  return {.columns = {{"component"},
                      {"time", 15},
                      {"criticality", 4},
                      {"birnbaum", 4},
                      {"risk_achievement", 4},
                      {"risk_reduction", 4}}};
}

inline void add_ranking(table& results, const cell& time,
                        const std::vector<component_importance<double>>& ranking) {
  for (const component_importance<double>& one : ranking) {
    results.rows.push_back(
        {one.name, time, one.criticality, one.birnbaum, one.risk_achievement, one.risk_reduction});
  }
}

}  // namespace ergatic::cli
