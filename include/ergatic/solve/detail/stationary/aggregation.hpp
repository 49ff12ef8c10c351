#pragma once

/// @file
/// The stationary distribution pi Q = 0 of an irreducible generator Q, by multilevel aggregation.
///
/// A cycle smooths the iterate x by Gauss-Seidel, lumps the states into groups with the rates that
/// x implies, solves that coarser chain in the same way, and scales each group to its new total.
/// The coarsest chain goes to `dense_long_run`. Anderson acceleration combines the cycles.
///
/// Source: Horton and Leutenegger, "A multi-level solution algorithm for steady-state Markov
/// chains".
///
/// Error: an estimate, from the largest relative change of an entry in a cycle on fresh groups.
/// tests/solve/sparse_methods_test.cpp checks it, and tests/benchmarks/method_choice.cpp the costs.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <deque>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/linear/anderson.hpp>
#include <ergatic/numeric/detail/linear/parallel.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/dense/dense_elimination.hpp>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A hierarchy of ever coarser chains.
///
/// A state joins the one that most of its inflow comes from. Sweeps find the shares within such
/// groups, and the chain of groups their totals; so a weak link survives up to a level on which it
/// is the strongest, however weak it is. Nothing is subtracted.
template <std::floating_point T>
class aggregation_hierarchy {
 public:
  /// Entries are kept above this, lest a group come apart.
  static constexpr T floor = std::max<T>(std::numeric_limits<T>::min() * T(1e8), T(1e-280L));

  aggregation_hierarchy(const sparse_rows<T>& rates, node root) {
    level& top = levels_.emplace_back(level{transpose(rates), rates.row_sums()});
    top.x.assign(rates.size(), 0);
    top.x[root] = 1;
    for (const node i : reachable_from(rates, {root})) {
      if (i != root) top.x[i] = std::clamp(inflow(top, i) / top.exits[i], floor, T(1));
    }
  }

  [[nodiscard]] std::vector<T>& probabilities() { return levels_[0].x; }

  /// One cycle, which forms the groups anew if asked to. Returns its work.
  double cycle(bool regroup) {
    [[maybe_unused]] const without_denormals guard;
    if (regroup) levels_.resize(1);
    work_ = 0;
    improve(0, levels_[0].incoming.edge_count());
    return work_;
  }

 private:
  static constexpr std::size_t coarsest_size = 32;  // states, up to which a level is eliminated
  static constexpr double coarsest_work = 2e4;      // in multiply-adds
  static constexpr double level_sweeps = 6;         // the cost of visiting a level, in sweeps
  static constexpr double grouping_sweeps = 10;     // and that of forming its groups
  /// A level with this many times fewer edges than the last one that ran twice runs twice too: a
  /// W-cycle whose cost stays linear.
  static constexpr double w_cycle_ratio = 3;

  struct level {
    sparse_rows<T> incoming{};
    std::vector<T> exits{};
    std::vector<T> x{};
    std::vector<node> group{};        // each state's place on the next level
    std::vector<node> coarse_edge{};  // each edge's, or no_node within a group
  };

  static T inflow(const level& at, node i) {
    const sparse_rows<T>& in = at.incoming;
    T sum = 0;
    for (node e = in.first[i]; e < in.first[i + 1]; ++e) sum += at.x[in.target[e]] * in.weight[e];
    return sum;
  }

  /// A Gauss-Seidel sweep. It is under-relaxed, as it need not converge on a periodic chain.
  static void relax(level& at, bool rising) {
    constexpr T old_share = T(0.1);
    constexpr T new_share = T(0.9);
    const node size = at.incoming.size();
    for (node k = 0; k < size; ++k) {
      const node i = rising ? k : size - 1 - k;
      at.x[i] = std::max(old_share * at.x[i] + new_share * inflow(at, i) / at.exits[i], floor);
    }
  }

  /// Unlike `normalise`, it keeps the floor, and sums millions of entries in extended precision.
  static void normalise_above_floor(std::vector<T>& x) {
    long double total = 0;
    for (const T entry : x) total += entry;
    const auto scale = static_cast<T>(1 / total);
    for (T& entry : x) entry = std::max(entry * scale, floor);
  }

  void improve(std::size_t depth, node edges_when_doubled) {
    level& at = levels_[depth];
    if (at.x.size() <= coarsest_size) {
      at.x = dense_long_run(to_dense(transpose(at.incoming), at.x)).limit;
      normalise_above_floor(at.x);
      work_ += coarsest_work;
      return;
    }
    work_ += level_sweeps * sweep_work(at.incoming);
    relax(at, true);
    if (depth + 1 == levels_.size()) add_level(at);
    level& coarse = levels_[depth + 1];
    restrict_to(at, coarse);
    const node edges = coarse.incoming.edge_count();
    const bool twice =
        w_cycle_ratio * double(edges) < edges_when_doubled && coarse.x.size() > coarsest_size;
    for (int k = twice ? 2 : 1; k > 0; --k) improve(depth + 1, twice ? edges : edges_when_doubled);
    for (node i = 0; i < at.x.size(); ++i) at.x[i] *= coarse.x[at.group[i]];
    relax(at, false);
    normalise_above_floor(at.x);
  }

  /// Groups are stars around a state that feeds the others, so each has at least two members.
  static node form_groups(level& at) {
    const sparse_rows<T>& in = at.incoming;
    std::vector<node> source(in.size());
    for (node i = 0; i < in.size(); ++i) {
      T most = -1;
      for (node e = in.first[i]; e < in.first[i + 1]; ++e) {
        const T flow = at.x[in.target[e]] * in.weight[e];
        if (flow > most) source[i] = in.target[e];
        most = std::max(most, flow);
      }
    }
    at.group.assign(in.size(), no_node);
    std::vector<bool> is_centre(in.size(), false);
    node count = 0;
    for (node i = 0; i < in.size(); ++i) {
      if (at.group[i] != no_node) continue;
      if (at.group[source[i]] == no_node) {
        at.group[source[i]] = count++;
        is_centre[source[i]] = true;
      }
      if (is_centre[source[i]]) at.group[i] = at.group[source[i]];
    }
    for (node i = 0; i < in.size(); ++i) {
      if (at.group[i] == no_node) at.group[i] = at.group[source[i]];
    }
    return count;
  }

  void add_level(level& at) {
    const node count = form_groups(at);
    digraph membership{all_nodes(at.incoming.size() + 1), at.group};
    membership = transpose(membership);
    sparse_rows<T> edges;
    std::vector<node> slot(count, no_node);
    at.coarse_edge.assign(at.incoming.edge_count(), no_node);
    for (node g = 0; g < count; ++g) {
      for (const node i : membership.successors(g)) {
        for (node e = at.incoming.first[i]; e < at.incoming.first[i + 1]; ++e) {
          const node from = at.group[at.incoming.target[e]];
          if (from == g) continue;
          if (slot[from] == no_node || slot[from] < edges.first.back()) {
            slot[from] = static_cast<node>(edges.target.size());
            edges.target.push_back(from);
          }
          at.coarse_edge[e] = slot[from];
        }
      }
      edges.end_row();
    }
    levels_.push_back({std::move(edges)});
    work_ += grouping_sweeps * sweep_work(at.incoming);
  }

  /// Gives the coarser level its totals and rates, and leaves in `at.x` the shares within the
  /// groups.
  static void restrict_to(level& at, level& coarse) {
    sparse_rows<T>& in = coarse.incoming;
    coarse.x.assign(in.size(), 0);
    for (node i = 0; i < at.x.size(); ++i) coarse.x[at.group[i]] += at.x[i];
    for (node i = 0; i < at.x.size(); ++i) at.x[i] /= coarse.x[at.group[i]];
    in.weight.assign(in.edge_count(), 0);
    for (node e = 0; e < at.coarse_edge.size(); ++e) {
      if (at.coarse_edge[e] == no_node) continue;
      in.weight[at.coarse_edge[e]] += at.x[at.incoming.target[e]] * at.incoming.weight[e];
    }
    coarse.exits.assign(in.size(), 0);
    for (node e = 0; e < in.edge_count(); ++e) coarse.exits[in.target[e]] += in.weight[e];
  }

  std::deque<level> levels_;
  double work_ = 0;
};

/// Whether states above the floor connect all those above `reliable`. If not, the floor has decided
/// how the probability is shared among the parts.
template <std::floating_point T>
bool is_connected_above(const digraph& graph, const std::vector<T>& x, T reliable, T floor) {
  std::vector<bool> seen(x.size(), false);
  std::vector<node> open{static_cast<node>(std::max_element(x.begin(), x.end()) - x.begin())};
  for (seen[open[0]] = true; !open.empty();) {
    const node i = open.back();
    open.pop_back();
    for (const node j : graph.successors(i)) {
      if (!seen[j] && x[j] > floor) open.push_back(j);
      seen[j] = true;
    }
  }
  for (node i = 0; i < x.size(); ++i) {
    if (x[i] > reliable && !seen[i]) return false;
  }
  return true;
}

/// Stationary probabilities.
template <class T>
struct balanced {
  std::vector<T> probabilities;
  solver_report report;
  double absolute_error = 0;  ///< Of each entry, besides the relative one.
};

/// Cycles until no entry changes, on groups formed anew, by more than a small part of the inner
/// tolerance. Nothing if that promises to take more than `budget`.
template <std::floating_point T>
std::optional<balanced<T>> aggregate(const sparse_rows<T>& rates, node root, double budget,
                                     sparse_task& task) {
  constexpr solver_method method = solver_method::aggregation;
  constexpr T floor = aggregation_hierarchy<T>::floor;
  // The floor may distort entries below this, 1e-182 for a double. They get an absolute error.
  const T reliable = std::pow(floor, T(0.65));
  constexpr T near_floor = floor * T(1e6);  // entries up to this may have been raised by the floor
  constexpr double mixing_work = 30;        // multiply-adds per state, of Anderson acceleration
  constexpr double min_margin = 10;         // the least ratio of the error to the last change
  constexpr double least_change = 32;       // in epsilons: rounding allows no smaller
  constexpr double cycle_rounding = 4;      // in epsilons
  constexpr double trial_cycles = 100;      // before the forecast of the rest is trusted
  constexpr float max_correction = 2;       // of the logarithm of an entry
  aggregation_hierarchy<T> hierarchy(rates, root);
  std::vector<T>& x = hierarchy.probabilities();
  anderson_mixer mixer;
  gap_forecast forecast;
  double least = unbounded;
  double spent = 0;
  bool regroup = true;
  for (double count = 1, next_regrouping = 2;; ++count) {
    std::vector<T> before = x;
    const double work = hierarchy.cycle(regroup) + mixing_work * double(rates.size());
    std::vector<float> step(x.size(), 0);
    double change = 0;
    for (node i = 0; i < x.size(); ++i) {
      if (std::max(x[i], before[i]) < reliable) continue;
      step[i] = static_cast<float>(std::log(x[i] / before[i]));
      if (is_nan(step[i])) return std::nullopt;
      change = std::max<double>(change, std::abs(step[i]));
    }
    before = {};
    // The error is about change / (1 - rate of convergence), and the count of cycles so far
    // estimates that factor.
    const double margin = min_margin + count;
    const double wanted = std::max(task.inner_tolerance / margin, least_change * epsilon<T>());
    if (change <= wanted && regroup) {
      if (!is_connected_above(rates, x, reliable, near_floor)) return std::nullopt;
      const double error = margin * (change + cycle_rounding * epsilon<T>());
      return balanced<T>{std::move(x),
                         {method, error_kind::estimate, error, static_cast<std::uint64_t>(count)},
                         double(reliable)};
    }
    least = std::min(least, change);
    forecast.record(count, least);
    const double rest = forecast.steps_to(wanted);
    spent += work;
    if (change == unbounded || spent > 2 * budget || (count > trial_cycles && rest * work > budget))
      return std::nullopt;
    task.meter.spend(work, method, count / (count + rest), change);

    regroup = change <= wanted || count >= next_regrouping;
    if (regroup) {
      next_regrouping = 2 * count;
      mixer.forget();
    } else {
      const std::vector<float>& correction = mixer.correction(std::move(step));
      for (node i = 0; i < x.size(); ++i)
        x[i] *= std::exp(T(std::clamp(correction[i], -max_correction, max_correction)));
    }
  }
}

}  // namespace ergatic::detail
