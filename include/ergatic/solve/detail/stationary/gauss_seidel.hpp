#pragma once

/// @file
/// A long-run quotient (pi . a) / (pi . b) by Gauss-Seidel sweeps, without computing pi. Here pi
/// solves pi Q = 0 for an irreducible generator Q, and a and b are reward vectors.
///
/// Source: Odoni, "On finding the maximal gain for Markov decision processes".
///
/// Error: a bound. The sweeps enclose the quotient from both sides, as `gauss_seidel_bounds`
/// explains, and the report adds their rounding along every path.

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ergatic/core/report.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/linear/parallel.hpp>
#include <ergatic/numeric/detail/scalars/derivative_size.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The slowest state of each cycle that a chain ends in when it always takes its likeliest edge.
template <class T>
std::vector<node> attractors(const sparse_rows<T>& rates, const std::vector<T>& exits) {
  std::vector<node> likeliest(rates.size());
  for (node i = 0; i < rates.size(); ++i) {
    const T* const weights = rates.weight.data();
    const T* const best = std::max_element(weights + rates.first[i], weights + rates.first[i + 1]);
    likeliest[i] = rates.target[static_cast<std::size_t>(best - weights)];
  }
  std::vector<node> found;
  std::vector<node> walk(rates.size(), no_node);
  for (node start = 0; start < rates.size(); ++start) {
    node i = start;
    for (; walk[i] == no_node; i = likeliest[i]) walk[i] = start;
    if (walk[i] != start || (i == start && likeliest[i] == i)) continue;
    node slowest = i;
    for (node j = likeliest[i]; j != i; j = likeliest[j]) {
      if (exits[j] < exits[slowest]) slowest = j;
    }
    found.push_back(slowest);
  }
  return found;
}

/// The states in order of their distance to where the chain tends.
template <class T>
std::vector<node> order_by_attraction(const sparse_rows<T>& rates, const std::vector<T>& exits) {
  return reachable_from(transpose(static_cast<const digraph&>(rates)), attractors(rates, exits));
}

/// Two-sided bounds on (pi . a) / (pi . b), where pi balances an irreducible chain.
///
/// A Gauss-Seidel sweep over the backward equations of the jump chain is a stochastic matrix. It
/// keeps the mean of a vector under its own stationary weights, and the first sweep makes those
/// means pi . a and pi . b. So the quotient always lies between the least and the greatest quotient
/// of two entries (Odoni, "On finding the maximal gain for Markov decision processes"), and a chain
/// that mixes slowly shows in bounds that stay apart.
///
/// States are swept in order of their distance to where the chain tends, so one sweep carries a
/// value along a whole run of repairs. Large chains are cut into blocks for the threads; a block
/// reads the others' values through copies from the sweep before.
///
/// Such a run also carries the rounding of each state along. All terms are positive, so an entry's
/// relative error is the mean of those that it is made of, plus its own. At first each sweep is
/// charged with the longest run that there is, which costs nothing. Once that sum matters, the
/// errors are swept beside the values, which doubles the work but charges only the runs that count
/// (a running error bound: Higham, "Accuracy and Stability of Numerical Algorithms").
template <real_scalar T>
class gauss_seidel_bounds {
 public:
  /// The sweeps of one `advance`, over which the cost of checking the bounds is spread.
  static constexpr int batch = 8;

  /// Rounding is tracked once its quick bound would pass `allowance`.
  gauss_seidel_bounds(const sparse_rows<T>& rates, std::span<const T> a, std::span<const T> b,
                      double allowance, int threads)
      : size_(rates.size()),
        blocks_(std::bit_floor(static_cast<node>(
            std::clamp(std::sqrt(rates.edge_count() / block_edges), 1.0, max_blocks)))),
        team_(threads),
        allowance_(allowance) {
    const std::vector<T> exits = rates.row_sums();
    const std::vector<node> order = order_by_attraction(rates, exits);
    lay_out(rates, exits, order);
    rounding_per_sweep_ = 2 * epsilon<T>() * longest_run();
    values_.assign(2 * (size_ + copied_.size()), T(0));
    step([&](node k, T* pair) {
      pair[0] += a[order[k]] / exits[order[k]];
      pair[1] += b[order[k]] / exits[order[k]];
    });
  }

  /// A batch of sweeps. The last is averaged with the one before, which ends any periodicity.
  void advance() {
    for (int k = 1; k < batch; ++k) step([](node, T*) {});
    before_ = values_;
    errors_before_ = errors_;
    step([](node, T*) {});
    errors_before_.resize(errors_.size(), T(0));
    for (std::size_t k = 0; k < values_.size(); ++k) values_[k] = (values_[k] + before_[k]) / 2;
    for (std::size_t k = 0; k < errors_.size(); ++k)
      errors_[k] = (errors_[k] + errors_before_[k]) / 2;
  }

  /// The relative error of any quotient from the sweeps that were not tracked.
  [[nodiscard]] double untracked_rounding() const { return untracked_rounding_; }

  /// The relative error of any quotient from the sweeps that were tracked.
  [[nodiscard]] double tracked_rounding() const {
    std::array<double, 2> most{};
    for (std::size_t k = 0; !errors_.empty() && k < 2 * std::size_t{size_}; ++k) {
      if (T(0) < values_[k])
        most[k % 2] = std::max(most[k % 2], to_double(T(errors_[k] / values_[k])));
    }
    return epsilon<T>() * (most[0] + most[1]);
  }

  /// The least and the greatest quotient.
  [[nodiscard]] std::pair<T, T> bounds() const {
    T low(std::numeric_limits<T>::infinity());
    T high(0);
    for (std::size_t k = 0; k < 2 * std::size_t{size_}; k += 2) {
      if (!(T(0) < values_[k + 1]) || !is_finite(values_[k]))
        return {T(0), T(std::numeric_limits<T>::infinity())};
      const T quotient = values_[k] / values_[k + 1];
      if (quotient < low) low = quotient;
      if (high < quotient) high = quotient;
    }
    return {low, high};
  }

  /// How far the derivatives of the quotients are from those of `one`, relatively.
  [[nodiscard]] double derivative_distance(const T& one, double change) const {
    double spread = 0;
    for (std::size_t k = 0; autodiff_scalar<T> && k < 2 * std::size_t{size_}; k += 2)
      spread = std::max(spread, derivative_size(T(values_[k] / values_[k + 1] - one), change));
    return derivative_gap(spread, one, change);
  }

 private:
  // A chain of k² times `block_edges` edges gets k blocks. More blocks use more threads, but read
  // more stale values. tests/benchmarks/large_chains.cpp times such chains.
  static constexpr double block_edges = 5e4;
  static constexpr double max_blocks = 16;

  /// The epsilons allowed for the sum of one state: one, and more for a long sum.
  [[nodiscard]] double roundings_at(node k) const {
    constexpr double terms_per_rounding = 4;
    return std::max(1.0, (jumps_.first[k + 1] - jumps_.first[k]) / terms_per_rounding);
  }

  /// The most roundings that a value can pass through in one sweep.
  [[nodiscard]] double longest_run() const {
    std::vector<double> run(size_);
    for (node k = 0; k < size_; ++k) {
      for (const node j : jumps_.successors(k)) {
        if (j < k) run[k] = std::max(run[k], run[j]);
      }
      run[k] += roundings_at(k);
    }
    return *std::max_element(run.begin(), run.end());
  }

  /// A sweep, and the account of its rounding.
  template <std::invocable<node, T*> Source>
  void step(const Source& add_source) {
    sweep(values_, add_source);
    if (untracked_rounding_ + rounding_per_sweep_ <= allowance_) {
      untracked_rounding_ += rounding_per_sweep_;
      return;
    }
    errors_.resize(values_.size(), T(0));
    sweep(errors_, [&](node k, T* pair) {
      const auto own = static_cast<T>(roundings_at(k));
      pair[0] += own * values_[2 * std::size_t{k}];
      pair[1] += own * values_[2 * std::size_t{k} + 1];
    });
  }

  [[nodiscard]] node block_begin(std::size_t block) const {
    return static_cast<node>(size_ * block / blocks_);
  }

  /// Stores the jump chain in the order of the sweeps, with copies for other blocks' states.
  void lay_out(const sparse_rows<T>& rates, const std::vector<T>& exits,
               const std::vector<node>& order) {
    const std::vector<node> place = places_in(order, size_);
    std::vector<node> copy_of(blocks_ > 1 ? size_ : 0, no_node);
    jumps_.first.reserve(rates.first.size());
    jumps_.target.reserve(rates.edge_count());
    jumps_.weight.reserve(rates.edge_count());
    for (node block = 0; block < blocks_; ++block) {
      const node begin = block_begin(block);
      const node end = block_begin(block + 1);
      for (node k = begin; k < end; ++k) {
        const node i = order[k];
        for (node e = rates.first[i]; e < rates.first[i + 1]; ++e) {
          node j = place[rates.target[e]];
          if (j < begin || j >= end) {
            if (copy_of[j] == no_node) {
              copy_of[j] = size_ + static_cast<node>(copied_.size());
              copied_.push_back(j);
            }
            j = copy_of[j];
          }
          jumps_.add(j, rates.weight[e] / exits[i]);
        }
        jumps_.end_row();
      }
    }
  }

  template <std::invocable<node, T*> Source>
  void sweep(std::vector<T>& pairs, const Source& add_source) {
    T* const values = pairs.data();
    team_.for_each_block(blocks_, 1, [&](std::size_t block) {
      const node* const first = jumps_.first.data();
      const node* const target = jumps_.target.data();
      const T* const share = jumps_.weight.data();
      for (node k = block_begin(block), end = block_begin(block + 1); k < end; ++k) {
        T* const pair = values + 2 * std::size_t{k};
        if constexpr (std::floating_point<T>) {
          using pack = Eigen::Array<T, 2, 1>;
          pack sum = pack::Zero();
          for (node e = first[k]; e < first[k + 1]; ++e) {
            sum += share[e] * Eigen::Map<const pack>(values + 2 * std::size_t{target[e]});
          }
          Eigen::Map<pack>{pair} = sum;
        } else {
          pair[0] = pair[1] = T(0);
          for (node e = first[k]; e < first[k + 1]; ++e) {
            pair[0] += share[e] * values[2 * std::size_t{target[e]}];
            pair[1] += share[e] * values[2 * std::size_t{target[e]} + 1];
          }
        }
        add_source(k, pair);
      }
    });
    for (std::size_t c = 0; c < copied_.size(); ++c) {
      std::copy_n(values + 2 * std::size_t{copied_[c]}, 2, values + 2 * (size_ + c));
    }
  }

  node size_;
  node blocks_;
  thread_team team_;
  double allowance_;
  sparse_rows<T> jumps_;
  std::vector<node> copied_;  // the states that other blocks read
  std::vector<T> values_;     // pairs: the states', then the copies'
  std::vector<T> before_;
  std::vector<T> errors_;  // of the values, in epsilons; empty until they are tracked
  std::vector<T> errors_before_;
  double rounding_per_sweep_ = 0;
  double untracked_rounding_ = 0;
};

/// The most that (pi . a) / (pi . b) can be; 0 if nothing is known.
template <real_scalar T>
double greatest_quotient(std::span<const T> a, std::span<const T> b) {
  const double least_b = to_double(*std::min_element(b.begin(), b.end()));
  return least_b > 0 ? to_double(*std::max_element(a.begin(), a.end())) / least_b : 0;
}

/// The gap at which to stop, as the midpoint is off by half of it at most. The leading nines of an
/// availability say little, so a quotient near the `most` that it can be gets two more digits.
inline double target_gap(double quotient, double most, const sparse_task& task) {
  constexpr double nearly_certain = 0.9;
  constexpr double certain_divisor = 50;
  return most > 0 && quotient > nearly_certain * most ? task.inner_tolerance / certain_divisor
                                                      : 2 * task.inner_tolerance;
}

/// The quotient, or else how far its sweeps got.
template <real_scalar T>
struct sweep_outcome {
  std::optional<result<T>> found{};
  double gap = unbounded;
  double work_needed = unbounded;  ///< For all the sweeps, at the latest rate of convergence.
};

/// Sweeps `trial` times, and then for as long as the rest promises to cost less than `budget`.
template <real_scalar T>
sweep_outcome<T> gauss_seidel_quotient(const sparse_rows<T>& rates, std::span<const T> a,
                                       std::span<const T> b, double trial, double budget,
                                       sparse_task& task) {
  constexpr solver_method method = solver_method::gauss_seidel;
  constexpr double batch = gauss_seidel_bounds<T>::batch;
  // The gap that rounding alone may leave after any sweeps, in epsilons.
  constexpr double fixed_roundings = 16;
  constexpr double roundings_per_sweep = 2;
  const double sweep = sweep_work(rates);
  const double most = greatest_quotient(a, b);
  gauss_seidel_bounds<T> sweeps(rates, a, b, task.inner_tolerance, task.threads);
  const double change = parameter_change<T>({rates.weight, a, b});
  task.meter.spend(sweep, method, 0);  // the first sweep
  gap_forecast forecast;
  run_on<T> ending;
  for (double count = 1 + batch;; count += batch) {
    sweeps.advance();
    const auto [low, high] = sweeps.bounds();
    const double gap =
        T(0) < high ? relative_gap(low, high) + sweeps.derivative_distance(low, change) : unbounded;
    const double noise =
        epsilon<T>() * fixed_roundings +
        std::max(epsilon<T>() * roundings_per_sweep * count, sweeps.tracked_rounding());
    const double rounding = noise + sweeps.untracked_rounding();
    const double target = target_gap(to_double(low), most, task);
    const bool converged = gap <= std::max(target, noise);
    if (converged && ending.is_enough(count)) {
      return {result<T>{
          T((low + high) / 2),
          {method, error_kind::bound, gap / 2 + rounding, static_cast<std::uint64_t>(count)}}};
    }
    forecast.record(count, gap);
    const double rest = converged ? 0 : forecast.steps_to(target);
    if (rounding > task.tolerance ||
        (count >= trial && std::max(rest, count / 4) * sweep > budget)) {
      return {.gap = gap, .work_needed = (count + rest) * sweep};
    }
    task.meter.spend(batch * sweep, method, count / (count + rest), gap);
  }
}

}  // namespace ergatic::detail
