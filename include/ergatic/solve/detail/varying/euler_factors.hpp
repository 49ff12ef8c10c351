#pragma once

/// @file
/// Complete or incomplete LU factors for x (I - hQ) = r, an implicit Euler step of length h from
/// the distribution r, for a chain with generator Q.
///
/// Sources: for the pivots, Grassmann, Taksar and Heyman, "Regenerative analysis and steady state
/// distributions for Markov chains"; for the levels of fill, Saad, "Iterative Methods for Sparse
/// Linear Systems".
///
/// Error: nothing is subtracted, so complete factors are accurate to rounding however large h is.
/// Incomplete ones only precondition an iteration, which judges its own error.
///
/// It stays apart from `sparse_factors`, whose dense fronts cannot leave fill out and which copies
/// its rates once. Here the rates change with every step, on one pattern and without allocation.

#include <algorithm>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <functional>
#include <optional>
#include <queue>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Where the triangular factors of I - hQ have entries, for states eliminated in a given order.
/// It serves for every h and for all rates on the same graph.
struct factor_pattern {
  std::vector<node> order;
  digraph lower;  ///< Row k is that of state `order[k]`; its targets are states, in that order.
  digraph upper;
  double work = 0;       ///< Of one factorisation.
  bool complete = true;  ///< Whether no entry was left out.

  /// Keeps the entries that stand for a path through at most `level` eliminated states. Nothing if
  /// a factorisation would cost more than `budget`.
  static std::optional<factor_pattern> of(const digraph& graph, const std::vector<node>& order,
                                          node level, double budget) {
    factor_pattern found{order, {}, {}};
    const std::vector<node> place = places_in(order, static_cast<node>(order.size()));
    std::vector<node> upper_levels;
    std::vector<node> levels(order.size(), no_node);  // of the row at hand
    std::priority_queue<node, std::vector<node>, std::greater<>> open;
    for (node i = 0; i < order.size(); ++i) {
      const auto note = [&](node state, node depth) {
        if (depth > level || place[state] == i) return;
        if (levels[state] == no_node) open.push(place[state]);
        levels[state] = std::min(levels[state], depth);
      };
      for (const node to : graph.successors(order[i])) note(to, 0);
      while (!open.empty()) {
        const node k = open.top();
        open.pop();
        const node depth = std::exchange(levels[order[k]], no_node);
        (k < i ? found.lower : found.upper).target.push_back(order[k]);
        if (k > i) {
          upper_levels.push_back(depth);
          continue;
        }
        for (node e = found.upper.first[k]; e < found.upper.first[k + 1]; ++e) {
          found.complete = found.complete && depth + upper_levels[e] < level;
          note(found.upper.target[e], depth + upper_levels[e] + 1);
        }
        found.work += static_cast<double>(found.upper.successors(k).size()) + 1;
      }
      if (found.work > budget) return std::nullopt;
      found.lower.first.push_back(static_cast<node>(found.lower.target.size()));
      found.upper.first.push_back(static_cast<node>(found.upper.target.size()));
    }
    return found;
  }

  [[nodiscard]] double entries() const {
    return static_cast<double>(order.size() + lower.target.size() + upper.target.size());
  }
};

/// The factors on a pattern. A pivot is the sum of what leaves its state. A transition that the
/// pattern leaves out counts as staying put, so that incomplete factors too conserve probability.
template <real_scalar R>
class euler_factors {
 public:
  /// `rates` belong to the edges of `graph`. Their derivatives, if any, are ignored.
  template <real_scalar T>
  void factorise(const factor_pattern& pattern, const digraph& graph, std::span<const T> rates,
                 const R& h) {
    const std::size_t size = pattern.order.size();
    lower_.resize(pattern.lower.target.size());
    upper_.resize(pattern.upper.target.size());
    for (std::vector<R>* each : {&row_, &slack_, &inverse_pivot_}) each->resize(size);
    place_.resize(size);
    for (node i = 0; i < size; ++i) {
      const node state = pattern.order[i];
      place_[state] = i;
      for (const node j : pattern.lower.successors(i)) row_[j] = R(0);
      for (const node j : pattern.upper.successors(i)) row_[j] = R(0);
      for (node e = graph.first[state]; e < graph.first[state + 1]; ++e) {
        row_[graph.target[e]] += h * primal(rates[e]);
      }
      R pivot(1);
      for (node e = pattern.lower.first[i]; e < pattern.lower.first[i + 1]; ++e) {
        const node k = place_[pattern.lower.target[e]];
        const R share = lower_[e] = row_[pattern.lower.target[e]] * inverse_pivot_[k];
        pivot += share * slack_[k];
        for (node f = pattern.upper.first[k]; f < pattern.upper.first[k + 1]; ++f) {
          row_[pattern.upper.target[f]] += share * upper_[f];
        }
      }
      slack_[i] = pivot;
      for (node e = pattern.upper.first[i]; e < pattern.upper.first[i + 1]; ++e) {
        pivot += upper_[e] = row_[pattern.upper.target[e]];
      }
      inverse_pivot_[i] = 1 / pivot;
    }
  }

  /// Turns r into x.
  template <real_scalar T>
  void solve(const factor_pattern& pattern, std::span<T> x) const {
    const auto spread = [&](const digraph& edges, const std::vector<R>& weights, node i) {
      const T value = x[pattern.order[i]];
      for (node e = edges.first[i]; e < edges.first[i + 1]; ++e) {
        x[edges.target[e]] += value * weights[e];
      }
    };
    for (node i = 0; i < x.size(); ++i) {
      x[pattern.order[i]] *= inverse_pivot_[i];
      spread(pattern.upper, upper_, i);
    }
    for (auto i = static_cast<node>(x.size()); i-- > 0;) spread(pattern.lower, lower_, i);
  }

 private:
  std::vector<R> lower_;
  std::vector<R> upper_;
  std::vector<R> inverse_pivot_;
  std::vector<R> slack_;  // what is left of the identity matrix in each row
  std::vector<R> row_;
  std::vector<node> place_;
};

}  // namespace ergatic::detail
