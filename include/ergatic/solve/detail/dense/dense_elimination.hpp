#pragma once

/// @file
/// The long run of a small chain, by Grassmann-Taksar-Heyman (GTH) elimination.
///
/// With Q the generator and p the initial distribution, it solves pi Q = 0 in each closed class for
/// the stationary probabilities pi, and z Q = -p on the transient states for the expected times z
/// spent there. Eliminating state k adds q(i,k) q(k,j) / s(k) to each rate q(i,j), where the pivot
/// s(k) is the sum of the remaining rates out of k.
///
/// Source: Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions for
/// Markov chains".
///
/// Error: nothing is subtracted, so every entry has a small relative error (O'Cinneide, "Entrywise
/// perturbation theory and error analysis for Markov chains"). The report holds an estimate, linear
/// in the number of states, that tests/benchmarks/reported_errors.cpp checks.
///
/// It stays apart from `sparse_factors`, which needs a plan on the heap and the closed classes
/// beforehand. This one finds the classes as it goes, and allocates nothing for a fixed size.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/report.hpp>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/dense/dense_chain.hpp>
#include <optional>
#include <utility>

namespace ergatic::detail {

/// Where a chain ends up and how it gets there.
template <class T, int N>
struct long_run {
  buffer<T, N> limit;               ///< The limiting distribution.
  buffer<T, N> sojourn;             ///< The expected total time in each transient state; else 0.
  buffer<std::uint8_t, N> visited;  ///< Whether a state is recurrent and reached from the start.
  solver_report report;
  buffer<T, N> entry{};  ///< The probability that a state is the first recurrent one reached.
};

/// The elimination of a chain that need not be irreducible.
///
/// States are eliminated from the last to the first. One with no remaining rate is the root of a
/// closed class: it is kept, and collects the initial probability that ends up in that class.
/// `Number` is `T`, or `wide<T>` when `T` runs out of range.
template <scalar T, int N, class Number = T>
class dense_elimination {
 public:
  dense_elimination(const dense_chain<T, N>& chain, work_meter& meter)
      : chain_(&chain),
        rates_(zero_buffer<Number, squared(N)>(chain.rates.size())),
        mass_(zero_buffer<Number, N>(chain.size())),
        pivot_(mass_),
        share_(mass_) {
    for (std::size_t e = 0; e < rates_.size(); ++e) rates_[e] = Number(chain.rates[e]);
    for (std::size_t i = 0; i < size(); ++i) mass_[i] = Number(chain.initial[i]);
    for (std::size_t k = size(); in_range_ && k-- > 0;) {
      const double left = static_cast<double>(k) / static_cast<double>(size());
      const double work = eliminate(k);
      work_ += work;
      meter.spend(work, solver_method::elimination, 1 - left * left * left);
    }
  }

  /// Nothing if a number came too close to the ends of its range.
  std::optional<long_run<T, N>> solve() {
    if (!in_range_) return std::nullopt;
    auto weight = zero_buffer<Number, N>(size());  // relative to the root of the class
    buffer<Number, N> time = weight;
    buffer<Number, N> total = weight;
    buffer<std::size_t, N> root = zero_buffer<std::size_t, N>(size());
    for (std::size_t k = 0; k < size(); ++k) {
      root[k] = k;
      if (is_root(k)) {
        weight[k] = Number(1);
      } else {
        time[k] = mass_[k];
        for (std::size_t i = 0; i < k; ++i) {
          if (is_zero(rate(i, k))) continue;
          if (!is_zero(weight[i])) root[k] = root[i];
          weight[k] += weight[i] * rate(i, k);
          time[k] += time[i] * rate(i, k);
        }
        weight[k] = check_range(weight[k] / pivot_[k]);
        time[k] = is_zero(weight[k]) ? check_range(time[k] / pivot_[k]) : Number(0);
      }
      total[root[k]] += weight[k];
    }
    if (!in_range_) return std::nullopt;

    long_run<T, N> run{zero_buffer<T, N>(size()), zero_buffer<T, N>(size()),
                       zero_buffer<std::uint8_t, N>(size()), report(), zero_buffer<T, N>(size())};
    Number absorbed(0);
    for (std::size_t k = 0; k < size(); ++k) {
      if (is_root(k)) absorbed += mass_[k];
    }
    for (std::size_t k = 0; k < size(); ++k) {
      if (is_zero(weight[k])) {
        run.sojourn[k] = narrow(time[k]);
      } else {
        run.limit[k] = narrow(Number(weight[k] / total[root[k]] * (mass_[root[k]] / absorbed)));
        run.visited[k] = is_positive(mass_[root[k]]) && is_positive(weight[k]);
        run.entry[k] = entry(k, time);
      }
    }
    return run;
  }

 private:
  [[nodiscard]] constexpr std::size_t size() const { return mass_.size(); }
  Number& rate(std::size_t i, std::size_t j) { return rates_[i * size() + j]; }
  [[nodiscard]] bool is_root(std::size_t k) const { return is_zero(pivot_[k]); }

  /// Returns `x`, and notes if it is too close to the ends of the range.
  Number check_range(const Number& x) {
    in_range_ = in_range_ && is_moderate(x);
    return x;
  }

  /// What starts in the recurrent state `k` or flows into it from the transient ones.
  [[nodiscard]] T entry(std::size_t k, const buffer<Number, N>& time) const {
    Number total(chain_->initial[k]);
    for (std::size_t i = 0; i < size(); ++i) {
      if (!is_zero(time[i])) total += time[i] * Number(chain_->rates[i * size() + k]);
    }
    return narrow(total);
  }

  /// Returns the multiply-adds that it took.
  double eliminate(std::size_t k) {
    std::fill(share_.begin(), share_.end(), Number(0));
    std::size_t end = k;
    for (std::size_t j = 0; j < size(); ++j) {
      if (j == k || (j > k && !is_root(j))) continue;
      share_[j] = check_range(rate(k, j));
      pivot_[k] += share_[j];
      end = std::max(end, j + 1);
    }
    check_range(mass_[k]);
    if (is_root(k) || !in_range_) return 0;
    if (!is_positive(pivot_[k])) {
      fail<invalid_argument>(
          "there is no derivative where a zero rate decides whether a state "
          "can be left; give that rate a positive value");
    }
    for (std::size_t j = 0; j < end; ++j) {
      share_[j] = share_[j] / pivot_[k];
      mass_[j] += mass_[k] * share_[j];
    }
    std::size_t rows = 1;
    for (std::size_t i = 0; i < k; ++i) {
      const Number inflow = check_range(rate(i, k));
      if (is_zero(inflow)) continue;
      for (std::size_t j = 0; j < end; ++j) rate(i, j) += inflow * share_[j];
      ++rows;
    }
    return static_cast<double>(rows * end);
  }

  [[nodiscard]] solver_report report() const {
    // The estimated error, in epsilons.
    constexpr double fixed_roundings = 6;
    constexpr double roundings_per_state = 2;
    const auto n = static_cast<double>(size());
    return {.method = solver_method::elimination,
            .kind = real_scalar<T> ? error_kind::estimate : error_kind::bound,
            .relative_error = epsilon<T>() * (fixed_roundings + roundings_per_state * n),
            .iterations = size(),
            .work = work_};
  }

  const dense_chain<T, N>* chain_;
  buffer<Number, squared(N)> rates_;
  buffer<Number, N> mass_;
  buffer<Number, N> pivot_;
  buffer<Number, N> share_;  // of what leaves the state being eliminated
  double work_ = 0;
  bool in_range_ = true;
};

/// Eliminates in `T`, and again with wider exponents if that runs out of range.
template <scalar T, int N>
long_run<T, N> dense_long_run(const dense_chain<T, N>& chain, work_meter& meter) {
  std::optional<long_run<T, N>> run = dense_elimination<T, N>(chain, meter).solve();
  if constexpr (narrow_scalar<T>) {
    if (!run) run = dense_elimination<T, N, wide<T>>(chain, meter).solve();
  }
  return std::move(run).value();
}

template <scalar T, int N>
long_run<T, N> dense_long_run(const dense_chain<T, N>& chain) {
  static const solver_options defaults;
  work_meter meter(defaults);
  return dense_long_run(chain, meter);
}

}  // namespace ergatic::detail
