#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <deque>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/linear/anderson.hpp>
#include <ergatic/numeric/detail/linear/parallel.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/dense/dense_elimination.hpp>
#include <optional>
#include <vector>

namespace ergatic::detail {

/// A ladder of ever smaller chains that balances an irreducible one (Horton and Leutenegger, "A
/// multi-level solution algorithm for steady-state Markov chains").
///
/// A state joins the one that most of its inflow comes from. Sweeps settle the shares within such
/// groups, and the chain of groups their totals; so a weak link survives up to a level on which it
/// is the strongest, however weak it is. Nothing is subtracted.
template <std::floating_point T>
class aggregation_ladder {
 public:
  /// Entries are kept above this, lest a group come apart.
  static constexpr T floor = std::max<T>(std::numeric_limits<T>::min() * T(1e8), T(1e-280L));

  aggregation_ladder(const sparse_rows<T>& rates, node root) {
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
  struct level {
    sparse_rows<T> incoming{};
    std::vector<T> exits{};
    std::vector<T> x{};
    std::vector<node> group{};       // each state's place on the next level
    std::vector<node> edge_above{};  // each edge's, or no_node within a group
  };

  static T inflow(const level& at, node i) {
    const sparse_rows<T>& in = at.incoming;
    T sum = 0;
    for (node e = in.first[i]; e < in.first[i + 1]; ++e) sum += at.x[in.target[e]] * in.weight[e];
    return sum;
  }

  /// Slightly damped, or a cycle of states would pass its error round for ever.
  static void relax(level& at, bool rising) {
    const node size = at.incoming.size();
    for (node k = 0; k < size; ++k) {
      const node i = rising ? k : size - 1 - k;
      at.x[i] = std::max(T(0.1) * at.x[i] + T(0.9) * inflow(at, i) / at.exits[i], floor);
    }
  }

  static void normalise(std::vector<T>& x) {
    long double total = 0;
    for (const T entry : x) total += entry;
    const auto scale = static_cast<T>(1 / total);
    for (T& entry : x) entry = std::max(entry * scale, floor);
  }

  void improve(std::size_t depth, node edges_when_doubled) {
    level& at = levels_[depth];
    if (at.x.size() <= 32) {
      at.x = dense_long_run(to_dense(transpose(at.incoming), at.x)).limit;
      normalise(at.x);
      work_ += 2e4;
      return;
    }
    work_ += 6 * sweep_work(at.incoming);
    relax(at, true);
    if (depth + 1 == levels_.size()) add_level(at);
    level& above = levels_[depth + 1];
    restrict_to(at, above);
    // A level far smaller than the last one that ran twice runs twice too.
    const node edges = above.incoming.edge_count();
    const bool twice = 3 * double(edges) < edges_when_doubled && above.x.size() > 32;
    for (int k = twice ? 2 : 1; k > 0; --k) improve(depth + 1, twice ? edges : edges_when_doubled);
    for (node i = 0; i < at.x.size(); ++i) at.x[i] *= above.x[at.group[i]];
    relax(at, false);
    normalise(at.x);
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
    at.edge_above.assign(at.incoming.edge_count(), no_node);
    for (node g = 0; g < count; ++g) {
      for (const node i : membership.successors(g)) {
        for (node e = at.incoming.first[i]; e < at.incoming.first[i + 1]; ++e) {
          const node from = at.group[at.incoming.target[e]];
          if (from == g) continue;
          if (slot[from] == no_node || slot[from] < edges.first.back()) {
            slot[from] = static_cast<node>(edges.target.size());
            edges.target.push_back(from);
          }
          at.edge_above[e] = slot[from];
        }
      }
      edges.end_row();
    }
    levels_.push_back({std::move(edges)});
    work_ += 10 * sweep_work(at.incoming);
  }

  /// Gives the level above its totals and rates, and leaves in `at.x` the shares within the groups.
  static void restrict_to(level& at, level& above) {
    sparse_rows<T>& in = above.incoming;
    above.x.assign(in.size(), 0);
    for (node i = 0; i < at.x.size(); ++i) above.x[at.group[i]] += at.x[i];
    for (node i = 0; i < at.x.size(); ++i) at.x[i] /= above.x[at.group[i]];
    in.weight.assign(in.edge_count(), 0);
    for (node e = 0; e < at.edge_above.size(); ++e) {
      if (at.edge_above[e] == no_node) continue;
      in.weight[at.edge_above[e]] += at.x[at.incoming.target[e]] * at.incoming.weight[e];
    }
    above.exits.assign(in.size(), 0);
    for (node e = 0; e < in.edge_count(); ++e) above.exits[in.target[e]] += in.weight[e];
  }

  std::deque<level> levels_;
  double work_ = 0;
};

/// Whether the likely states hang together above the floor. If they do not, the floor has decided
/// how the probability is shared among the parts.
template <std::floating_point T>
bool hangs_together(const digraph& graph, const std::vector<T>& x, T clear, T floor) {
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
    if (x[i] > clear && !seen[i]) return false;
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

/// Cycles until no entry changes, on groups formed anew, by more than a small part of the aim.
/// Nothing if that promises to take more than `budget`.
template <std::floating_point T>
std::optional<balanced<T>> aggregate(const sparse_rows<T>& rates, node root, double budget,
                                     sparse_task& task) {
  constexpr solver_method method = solver_method::aggregation;
  constexpr T floor = aggregation_ladder<T>::floor;
  const T clear = std::pow(floor, T(0.65));
  aggregation_ladder<T> ladder(rates, root);
  std::vector<T>& x = ladder.probabilities();
  anderson_mixer mixer;
  gap_forecast forecast;
  double least = unbounded;
  double spent = 0;
  bool regroup = true;
  for (double count = 1, next_regrouping = 2;; ++count) {
    std::vector<T> before = x;
    const double work = ladder.cycle(regroup) + 30 * double(rates.size());
    std::vector<float> step(x.size(), 0);
    double change = 0;
    for (node i = 0; i < x.size(); ++i) {
      if (std::max(x[i], before[i]) < clear) continue;
      step[i] = static_cast<float>(std::log(x[i] / before[i]));
      if (std::isnan(step[i])) return std::nullopt;
      change = std::max<double>(change, std::abs(step[i]));
    }
    before = {};
    // What is left is the last change over one minus the rate, which the count of cycles tells.
    const double margin = 10 + count;
    const double wanted = std::max(task.inner_tolerance / margin, 32 * epsilon<T>());
    if (change <= wanted && regroup) {
      if (!hangs_together(rates, x, clear, floor * T(1e6))) return std::nullopt;
      const double error = margin * (change + 4 * epsilon<T>());
      return balanced<T>{std::move(x),
                         {method, error_kind::estimate, error, static_cast<std::uint64_t>(count)},
                         double(clear)};
    }
    least = std::min(least, change);
    forecast.record(count, least);
    const double rest = forecast.steps_to(wanted);
    spent += work;
    if (change == unbounded || spent > 2 * budget || (count > 100 && rest * work > budget))
      return std::nullopt;
    task.meter.spend(work, method, count / (count + rest), change);

    regroup = change <= wanted || count >= next_regrouping;
    if (regroup) {
      next_regrouping = 2 * count;
      mixer.forget();
    } else {
      const std::vector<float>& correction = mixer.correction(std::move(step));
      for (node i = 0; i < x.size(); ++i)
        x[i] *= std::exp(T(std::clamp(correction[i], -2.0F, 2.0F)));
    }
  }
}

}  // namespace ergatic::detail
