#pragma once

/// @file
/// The declaration of the solver of chains in symbols. `formula_solver.hpp` defines it.

#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/model/symbolic.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace ergatic::detail::algebra {

/// A checked chain: each edge once, no zero rates, and a start that sums to 1.
struct formula_graph {
  sparse_rows<symbolic> rates;
  std::vector<symbolic> initial;
  std::vector<bool> up;
  std::string variable;  ///< Of the transforms.

  [[nodiscard]] std::set<std::string> parameters() const {
    std::set<std::string> names;
    for (const std::vector<symbolic>* list : {&rates.weight, &initial}) {
      for (const symbolic& f : *list) names.insert(f.variables().begin(), f.variables().end());
    }
    return names;
  }
};

/// Something of each state, and its sums over the up states and over the down states.
struct state_formulas {
  std::vector<symbolic> states;
  symbolic up;
  symbolic down;
};

/// Each member throws `formula_too_large`, and the others may still be called then.
class chain_formulas {
 public:
  chain_formulas() = default;
  chain_formulas(const chain_formulas&) = delete;
  chain_formulas& operator=(const chain_formulas&) = delete;
  virtual ~chain_formulas() = default;

  virtual state_formulas limits() = 0;
  /// Without the sum over the down states.
  virtual state_formulas transforms() = 0;
  /// The coefficients of det(sI - Q)/s over the reachable states, after the leading 1.
  virtual std::vector<symbolic> characteristic() = 0;
  /// Nothing if it is infinite.
  virtual std::optional<symbolic> mean_time_to_failure() = 0;
};

/// A template only so that a compiled target can hold its code. The solver refers to the graph.
template <class Graph = formula_graph>
std::unique_ptr<chain_formulas> formulas_of(const Graph& graph);
ERGATIC_DETAIL_COMPILED(formulas_of<formula_graph>);

}  // namespace ergatic::detail::algebra
