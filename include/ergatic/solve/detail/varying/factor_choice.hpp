#pragma once

/// @file
/// Chooses the elimination order and the fill of the LU factors that precondition a Radau step.

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/solve/detail/varying/euler_factors.hpp>
#include <limits>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Chooses the factors for a graph: exact ones where they are cheap. Otherwise incomplete ones,
/// which get more fill when iterations fail, within a budget that grows with the work spent so far.
class factor_choice {
 public:
  factor_choice(const digraph& graph, std::vector<node> start) : graph_(&graph) {
    far_first_ = reachable_from(graph, std::move(start));
    const std::vector<node> place = places_in(far_first_, graph.size());
    for (node i = 0; i < graph.size(); ++i) {
      if (place[i] == no_node) far_first_.push_back(i);
    }
    std::reverse(far_first_.begin(), far_first_.end());
    least_fill_ = graph.size() > few_states ? minimum_degree_order(graph) : far_first_;
    if (!adopt(least_fill_, no_node, cheap_per_edge * graph.edge_count() + cheap_work)) {
      adopt(far_first_, 0, std::numeric_limits<double>::infinity());
    }
  }

  [[nodiscard]] const factor_pattern& pattern() const { return pattern_; }

  /// Hears that an iteration has failed, when the solve has taken `spent` so far.
  void improve(double spent) {
    if (pattern_.complete || spent < retry_growth * last_try_) return;
    last_try_ = spent;
    const double budget = spent / factorisations_to_repay;
    if (!adopt(least_fill_, no_node, budget) && adopt(far_first_, level_ + 1, budget)) ++level_;
  }

 private:
  /// Up to this many states, the order of elimination hardly matters.
  static constexpr node few_states = 16;
  /// Exact factors are cheap within this many multiply-adds for each edge, and this many besides.
  static constexpr double cheap_per_edge = 60;
  static constexpr double cheap_work = 1e4;
  /// Better factors are sought again once the work has grown by this factor.
  static constexpr double retry_growth = 1.5;
  /// They are adopted if this many factorisations cost no more than the work so far.
  static constexpr double factorisations_to_repay = 300;

  static std::vector<node> minimum_degree_order(const digraph& graph) {
    std::vector<Eigen::Triplet<double>> entries;
    for (node i = 0; i < graph.size(); ++i) {
      entries.emplace_back(i, i, 1);
      for (const node j : graph.successors(i)) entries.emplace_back(i, j, 1);
    }
    Eigen::SparseMatrix<double> matrix(graph.size(), graph.size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    Eigen::AMDOrdering<int>::PermutationType order;
    Eigen::AMDOrdering<int>()(matrix, order);
    return {order.indices().begin(), order.indices().end()};
  }

  bool adopt(const std::vector<node>& order, node level, double budget) {
    auto found = factor_pattern::of(*graph_, order, level, budget);
    if (found) pattern_ = std::move(*found);
    return found.has_value();
  }

  const digraph* graph_;
  std::vector<node> far_first_;
  std::vector<node> least_fill_;
  factor_pattern pattern_;
  node level_ = 0;
  double last_try_ = 0;
};

}  // namespace ergatic::detail
