#pragma once

/// @file
/// Policy evaluation: the gain g and the bias h of a discrete-time chain with costs.
///
/// They solve g = P g and g + h = c + P h, where P is the transition matrix and c the cost of each
/// state, and h has a long-run mean of zero. Both are expected sums along the path to one reference
/// state in each closed class.
///
/// Source: Puterman, "Markov Decision Processes".
///
/// Error: the gain needs no subtraction. The bias does, so it comes with the size of the terms that
/// cancel, to which its rounding error is proportional.
///
/// Its elimination stays apart from `sparse_factors`. It solves the backward equations, and in the
/// states' own order: on the small or banded chains that are usual here, planning an order would
/// double the time of an evaluation.

#include <algorithm>
#include <concepts>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/dtmc_solver.hpp>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The expected sum of a quantity along the path from each state until it reaches one of the ends.
/// Grassmann-Taksar-Heyman elimination row by row: sparse, and its pivots are sums.
template <std::floating_point T>
class path_sums {
 public:
  /// Every state must reach an end.
  path_sums(const sparse_rows<T>& moves, std::vector<bool> is_end, work_meter& meter)
      : is_end_(std::move(is_end)), pivot_(moves.size(), 1) {
    std::vector<T> row(moves.size(), 0);
    std::vector<node> seen_in(moves.size(), no_node);
    std::priority_queue<node, std::vector<node>, std::greater<>> earlier;
    std::vector<node> later;
    for (node i = 0; i < moves.size(); ++i) {
      const auto add = [&](const sparse_rows<T>& source, node k, T factor) {
        meter.spend(source.first[k + 1] - source.first[k], solver_method::elimination,
                    1.0 * i / moves.size());
        for (node e = source.first[k]; e < source.first[k + 1]; ++e) {
          const node j = source.target[e];
          if (j == i) continue;
          if (std::exchange(seen_in[j], i) != i) {
            row[j] = 0;
            j < i && !is_end_[j] ? earlier.push(j) : later.push_back(j);
          }
          row[j] += factor * source.weight[e];
        }
      };
      if (!is_end_[i]) add(moves, i, 1);
      while (!earlier.empty()) {
        const node k = earlier.top();
        earlier.pop();
        lower_.add(k, row[k]);
        add(upper_, k, row[k]);
      }
      if (!is_end_[i]) pivot_[i] = 0;
      for (const node j : later) pivot_[i] += row[j];
      for (const node j : later) upper_.add(j, row[j] / pivot_[i]);
      later.clear();
      lower_.end_row();
      upper_.end_row();
    }
  }

  /// `amounts` holds what a step in each state adds, and for an end what reaching it adds.
  [[nodiscard]] std::vector<T> operator()(std::vector<T> amounts) const {
    const auto gather = [&](const sparse_rows<T>& factor, node i) {
      for (node e = factor.first[i]; e < factor.first[i + 1]; ++e) {
        amounts[i] += factor.weight[e] * amounts[factor.target[e]];
      }
    };
    for (node i = 0; i < pivot_.size(); ++i) {
      gather(lower_, i);
      amounts[i] /= pivot_[i];
    }
    for (node i = lower_.size(); i-- > 0;) gather(upper_, i);
    return amounts;
  }

 private:
  std::vector<bool> is_end_;
  std::vector<T> pivot_;
  sparse_rows<T> lower_;
  sparse_rows<T> upper_;
};

/// What it costs to start in each state of a chain.
template <std::floating_point T>
struct policy_values {
  std::vector<T> gain;        ///< The long-run cost per step.
  std::vector<T> bias;        ///< The total cost in excess of that.
  std::vector<T> bias_scale;  ///< The size of the terms that cancel in the bias.
};

/// The values under costs that are not negative. Paths end in the likeliest state of each closed
/// class, which keeps them short and the cancellation in the bias small.
template <std::floating_point T>
policy_values<T> values_under(const dtmc<T>& chain, const std::vector<T>& cost,
                              const solver_options& options, work_meter& meter) {
  const node size = chain.rows().size();
  const vector_of<T> limit =
      chain_solver<dtmc<T>>::limit(chain.with_initial(vector_of<T>::Constant(size, T(1) / T(size))),
                                   options)
          .probabilities;
  const graph_components classes = strong_components(chain.rows(), all_nodes(size));
  std::vector<node> ends;
  std::vector<bool> is_end(size, false);
  for (node c = 0; c < classes.count(); ++c) {
    if (!classes.closed[c]) continue;
    const auto members = classes.vertices(c);
    ends.push_back(*std::max_element(members.begin(), members.end(),
                                     [&](node a, node b) { return limit[a] < limit[b]; }));
    is_end[ends.back()] = true;
  }
  const path_sums<T> along(chain.rows(), is_end, meter);
  // For each state, the long-run mean of x in the class where it ends up.
  const auto long_run_mean = [&](const std::vector<T>& x) {
    std::vector<T> at_ends(size, 0);
    for (const node end : ends) {
      T total = 0;
      for (const node i : classes.vertices(classes.of[end])) {
        at_ends[end] += limit[i] * x[i];
        total += limit[i];
      }
      at_ends[end] /= total;
    }
    return along(at_ends);
  };

  policy_values<T> found{long_run_mean(cost), cost, cost};
  for (node i = 0; i < size; ++i) {
    found.bias[i] = is_end[i] ? 0 : cost[i] - found.gain[i];
    found.bias_scale[i] = is_end[i] ? 0 : cost[i] + found.gain[i];
  }
  found.bias = along(found.bias);
  found.bias_scale = along(found.bias_scale);
  const std::vector<T> offset = long_run_mean(found.bias);
  const std::vector<T> scale_offset = long_run_mean(found.bias_scale);
  for (node i = 0; i < size; ++i) {
    found.bias[i] -= offset[i];
    found.bias_scale[i] += scale_offset[i];
    if (!is_finite(found.bias_scale[i])) {
      fail<convergence_error>("the mean time to leave '", chain.name(i),
                              "' behind overflows; use a wider scalar type");
    }
  }
  return found;
}

}  // namespace ergatic::detail
