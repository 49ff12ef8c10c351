#pragma once

/// @file
/// One Gauss-Seidel sweep over the backward equations of a jump chain, as a matrix G.
///
/// (Gx)(i) is the sum of p(i, j) z(j), where p is the jump probability, and z(j) is (Gx)(j) if that
/// is known by then, and x(j) otherwise. So G is stochastic. The states are cut into blocks that do
/// not see one another's new values, so that threads can take them. They are swept in their own
/// order or in the reverse, one by one or, with a `diagonal_matrix`, a slice at a time.
///
/// Such sweeps are limited by the speed of memory, so those that only guide a search are in
/// `float`.

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/linear/diagonal_matrix.hpp>
#include <ergatic/numeric/detail/linear/parallel.hpp>
#include <optional>
#include <span>
#include <vector>

namespace ergatic::detail {

/// `rates` is irreducible, and must outlive it.
template <std::floating_point T>
class sweep_operator {
 public:
  using vector = Eigen::Array<T, Eigen::Dynamic, 1>;
  using rough_vector = lane_vector<float>;
  /// What a pass gathers over its states: two sums and a maximum.
  using totals = std::array<double, 3>;

  sweep_operator(const sparse_rows<T>& rates, bool by_slices, int threads)
      : rates_(rates),
        blocks_(block_count(rates)),
        rises_(mostly_falls(rates)),
        team_(threads),
        holding_(rates.size()),
        rough_holding_(make_rough()) {
    const T unit = rates.weight[0];  // any of the rates brings the others into the range of a float
    if (by_slices) diagonals_.emplace(rates, unit);
    for (node e = 0; !by_slices && e < rates.edge_count(); ++e)
      rough_rates_.push_back(static_cast<float>(rates.weight[e] / unit));
    for_each_state([&](node i, const known_states&) {
      holding_[i] = 1 / rates.row_sum(i);
      rough_holding_(i) = static_cast<float>(unit * holding_[i]);
    });
  }

  [[nodiscard]] node size() const { return rates_.size(); }
  [[nodiscard]] rough_vector make_rough() const { return {size(), 1, false}; }

  /// For each of two rewards, what is earned until a sweep reads an old value. Its mean under the
  /// stationary weights of G is the long-run reward, times a factor that is the same for both.
  /// Returns their relative error.
  double first_sweep(std::span<const T> a, std::span<const T> b, vector& of_a, vector& of_b) {
    of_a.resize(size());
    of_b.resize(size());
    std::vector<float> run(size());  // the most roundings that a value has passed through
    for_each_state([&](node i, const known_states& known) {
      T sum_a = a[i];
      T sum_b = b[i];
      float longest = 0;
      for (node e = rates_.first[i]; e < rates_.first[i + 1]; ++e) {
        const node j = rates_.target[e];
        if (!known.hold(j)) continue;
        sum_a += rates_.weight[e] * of_a[j];
        sum_b += rates_.weight[e] * of_b[j];
        longest = std::max(longest, run[j]);
      }
      of_a[i] = sum_a * holding_[i];
      of_b[i] = sum_b * holding_[i];
      run[i] = longest + static_cast<float>(roundings_at(i));
    });
    longest_run_ = *std::max_element(run.begin(), run.end());
    return epsilon<T>() * longest_run_;
  }

  /// After `first_sweep`, the relative error of `apply` to numbers that are not negative.
  [[nodiscard]] double rough_rounding() const { return 2 * epsilon<float>() * longest_run_; }

  /// Gy - y, whose mean under the stationary weights is 0 for any y, and a bound on the rounding of
  /// each entry. It is summed from the differences of y between neighbours, which are far smaller
  /// than y where the chain mixes slowly.
  void change(const rough_vector& rough, vector& moved, vector& error) {
    const float* const y = rough.data();
    moved.resize(size());
    error.resize(size());
    for_each_state([&](node i, const known_states& known) {
      T sum = 0;
      T magnitude = 0;
      T carried = 0;
      for (node e = rates_.first[i]; e < rates_.first[i + 1]; ++e) {
        const node j = rates_.target[e];
        const T rate = rates_.weight[e];
        const T difference = T{y[j]} - T{y[i]};
        sum += rate * difference;
        magnitude += rate * std::abs(difference);
        if (!known.hold(j)) continue;
        sum += rate * moved[j];
        magnitude += rate * std::abs(moved[j]);
        carried += rate * error[j];
      }
      moved[i] = sum * holding_[i];
      error[i] =
          (carried + static_cast<T>(2 * epsilon<T>() * roundings_at(i)) * magnitude) * holding_[i];
    });
  }

  /// swept = Gx, and then `for_each_run(body)`, on each run while it is still in the cache.
  template <std::invocable<node, node> Body>
  totals apply(const rough_vector& x, rough_vector& swept, const Body& body) {
    return for_each_run(true, [&](node block, node begin, node end) {
      if (diagonals_) {
        sweep_slices(block, begin, end, x.data(), swept.data());
      } else {
        sweep_states(block, begin, end, x.data(), swept.data());
      }
      return body(begin, end - begin);
    });
  }

  /// Gathers what `body(first, count)` gives on runs of states.
  template <std::invocable<node, node> Body>
  totals for_each_run(const Body& body) {
    return for_each_run(false,
                        [&](node, node begin, node end) { return body(begin, end - begin); });
  }

  /// The most states of a run.
  static constexpr node run_length = 1024;

 private:
  static constexpr node most_blocks = 16;

  /// The states whose new values a state reads.
  struct known_states {
    node begin;
    node count;
    [[nodiscard]] bool hold(node j) const { return j - begin < count; }
  };

  /// More blocks use more threads, but read more old values, which slows convergence.
  static node block_count(const digraph& graph) {
    constexpr double least_shared_edges = 1e5;
    constexpr double block_edges = 1e6;  // a chain of k² times as many gets k blocks
    if (graph.edge_count() < least_shared_edges) return 1;
    return std::bit_floor(static_cast<node>(
        std::clamp<double>(std::sqrt(graph.edge_count() / block_edges), 2, most_blocks)));
  }

  /// Whether most jumps lead to a lower number, so that a rising sweep mostly reads new values.
  static bool mostly_falls(const sparse_rows<T>& rates) {
    constexpr std::size_t samples = 4093;  // a prime, which falls in step with no structure
    T balance = 0;
    for (std::size_t k = 0; k < samples; ++k) {
      const auto i = static_cast<node>(k * rates.size() / samples);
      const T exit = rates.row_sum(i);
      for (node e = rates.first[i]; e < rates.first[i + 1]; ++e)
        balance += (rates.target[e] < i ? rates.weight[e] : -rates.weight[e]) / exit;
    }
    return balance >= 0;
  }

  /// In epsilons: a half for each term of the sum and of the exit rate, and for four operations.
  [[nodiscard]] double roundings_at(node i) const {
    return 2.0 + (rates_.first[i + 1] - rates_.first[i]);
  }

  [[nodiscard]] node block_begin(std::size_t block) const {
    return block == blocks_ ? size()
                            : static_cast<node>(size() / slice_rows * block / blocks_ * slice_rows);
  }

  /// A slice reads new values only through those pieces that lie wholly in earlier slices.
  [[nodiscard]] known_states known_to(node i, node begin, node end) const {
    const node height = diagonals_ ? slice_rows : 1;
    const node row = i & (height - 1);
    const node from = rises_ ? begin : i - row + height;
    const node to = rises_ ? i - row : end;
    return {from + row, from + height <= to ? to - from - height + 1 : 0};
  }

  template <std::invocable<node, const known_states&> Visit>
  void for_each_state(const Visit& visit) {
    for_each_block(blocks_, team_.threads(), [&](std::size_t block) {
      const node begin = block_begin(block);
      const node end = block_begin(block + 1);
      for (node k = begin; k < end; ++k) {
        const node i = rises_ ? k : begin + end - 1 - k;
        visit(i, known_to(i, begin, end));
      }
    });
  }

  template <std::invocable<node, node, node> Body>
  totals for_each_run(bool is_sweep, const Body& body) {
    std::array<totals, most_blocks> parts{};
    const auto gather = [](totals& all, const totals& part) {
      all = {all[0] + part[0], all[1] + part[1], std::max(all[2], part[2])};
    };
    team_.for_each_block(
        blocks_, 1,
        [&](std::size_t block) {
          const node begin = block_begin(block);
          const node end = block_begin(block + 1);
          const node runs = (end - begin + run_length - 1) / run_length;
          totals all{};
          for (node k = 0; k < runs; ++k) {
            const node first = begin + run_length * (rises_ ? k : runs - 1 - k);
            gather(all, body(static_cast<node>(block), first, std::min(first + run_length, end)));
          }
          parts[block] = all;
        },
        is_sweep ? 1 : 0);
    for (node k = 1; k < blocks_; ++k) gather(parts[0], parts[k]);
    return parts[0];
  }

  [[gnu::flatten]] void sweep_slices(node block, node begin, node end, const float* x,
                                     float* swept) const {
    using pack = diagonal_matrix<float>::pack;
    const node slices = (end - begin + slice_rows - 1) / slice_rows;
    const node first_of_block = block_begin(block);
    const node end_of_block = block_begin(block + 1);
    const std::array<const float*, 2> sources{x, swept};
    for (node k = 0; k < slices; ++k) {
      const node i = begin + slice_rows * (rises_ ? k : slices - 1 - k);
      const known_states known = known_to(i, first_of_block, end_of_block);
      const auto source = [&](std::int32_t offset) {
        return sources[known.hold(i + static_cast<node>(offset))] + i + offset;
      };
      Eigen::Map<pack>(swept + i) = diagonals_->product(i / slice_rows, source) *
                                    Eigen::Map<const pack>(rough_holding_.data() + i);
    }
  }

  void sweep_states(node block, node begin, node end, const float* x, float* swept) const {
    const node first_of_block = block_begin(block);
    const node end_of_block = block_begin(block + 1);
    const std::array<const float*, 2> sources{x, swept};
    for (node k = begin; k < end; ++k) {
      const node i = rises_ ? k : begin + end - 1 - k;
      const known_states known = known_to(i, first_of_block, end_of_block);
      float sum = 0;
      for (node e = rates_.first[i]; e < rates_.first[i + 1]; ++e)
        sum += rough_rates_[e] * sources[known.hold(rates_.target[e])][rates_.target[e]];
      swept[i] = sum * rough_holding_(i);
    }
  }

  const sparse_rows<T>& rates_;
  node blocks_;
  bool rises_;
  thread_team team_;
  vector holding_;  // the mean time in each state
  rough_vector rough_holding_;
  std::optional<diagonal_matrix<float>> diagonals_;
  std::vector<float> rough_rates_;  // without `diagonals_`
  double longest_run_ = 0;
};

}  // namespace ergatic::detail
