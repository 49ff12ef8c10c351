#pragma once

/// The tables that `solve` prints.

#include <ergatic/systems/importance.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "output.hpp"

namespace ergatic::cli {

inline table result_table(const char* first_column) {
  return {.columns = {{first_column}, {"time", 15}, {"value"}, {"method"}, {"relative_error", 2}}};
}

inline void add_result(table& results, std::string_view name, cell time,
                       const result<double>& found) {
  results.rows.push_back({std::string(name), std::move(time), found.value,
                          std::string(to_string(found.report.method)),
                          found.report.relative_error});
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
