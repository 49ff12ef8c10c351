#pragma once

/// @file
/// What a tool lets its user choose at run time: a measure, a method and the other options.

#include <cstddef>
#include <ergatic/core/options.hpp>
#include <ergatic/core/report.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <vector>

namespace ergatic {

/// Every measure. Later releases may add to them.
inline std::vector<measure> all_measures() {
  std::vector<measure> all(detail::measure_names.size());
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = static_cast<measure>(i);
  return all;
}

/// Every method, `automatic` first. Later releases may add to them.
inline std::vector<solver_method> all_solver_methods() {
  std::vector<solver_method> all;
  for (solver_method next{}; to_string(next) != "unknown";
       next = static_cast<solver_method>(all.size())) {
    all.push_back(next);
  }
  return all;
}

/// Refuses, before any work is done, the options that every solver in `T` would refuse.
/// @throws invalid_argument.
template <scalar T = double>
void check_solver_options(const solver_options& options) {
  detail::validate<T>(options);
}

}  // namespace ergatic
