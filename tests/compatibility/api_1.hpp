#pragma once

/// The files `api_1_*_test.cpp` use every public name of release 1, and later releases must pass
/// them unchanged. Expected values come from formulas. Of a template that is costly to compile,
/// only the signature is checked, on objects that are declared `extern` and never defined.

#include <cmath>
#include <concepts>
#include <ergatic/model/ctmc.hpp>
#include <string>
#include <support/check.hpp>
#include <type_traits>
#include <vector>

/// Checks the type of an expression without compiling the functions that it calls.
#define API_1_GIVES(Type, ...) \
  static_assert(std::same_as<std::remove_cvref_t<decltype(__VA_ARGS__)>, Type>)

namespace ergatic::testing::api_1 {

using numbers = Eigen::VectorXd;
using flags = std::vector<bool>;
using names = std::vector<std::string>;

inline auto near(double want) { return WithinRel(want, 1e-8); }

/// Fails at the rate 1, is repaired at the rate 3, and earns 2 while it works.
inline ctmc<double> unit() {
  ctmc_builder<double> graph;
  graph.reward(graph.up_state("working"), 2);
  graph.down_state("failed");
  graph.transition("working", "failed", 1);
  graph.transition("failed", "working", 3);
  return graph.build();
}

/// The unavailability of `unit()`, and its mean over [0, t].
inline double down_at(double t) { return (1 - std::exp(-4 * t)) / 4; }
inline double mean_down(double t) { return 0.25 - down_at(t) / (4 * t); }

}  // namespace ergatic::testing::api_1
