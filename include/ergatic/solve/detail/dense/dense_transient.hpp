#pragma once

/// @file
/// The distribution p exp(tQ) of a small chain and its expected reward p exp(tQ) r, or their means
/// over [0, t]. Q is the generator, p the initial distribution and r a reward vector without
/// negative entries. scaling_and_squaring.hpp has the method and its sources.
///
/// Error: `exponential_error` estimates it from the number of squarings. A zero that the graph
/// proves is exact.

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/report.hpp>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/solve/detail/common/range_guard.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/dense/exponential_grid.hpp>
#include <optional>
#include <span>
#include <utility>

namespace ergatic::detail {

template <scalar T>
T weighted_sum(const T* values, std::span<const T> rewards) {
  T sum(0);
  for (std::size_t j = 0; j < rewards.size(); ++j) sum += values[j] * rewards[j];
  return sum;
}

/// The expected reward under a distribution that need not sum to 1. Both sums run in the same
/// order, so that a certain event comes out as exactly 1.
template <int N, scalar T>
EIGEN_ALWAYS_INLINE T normalised_reward(const T* shares, std::span<const T> rewards) {
  if constexpr (in_strips<T, N>) {
    const Eigen::Array<T, N, 1> products = piece<N>(shares) * piece<N>(rewards.data());
    return row_sum<N>(products.data(), N) / row_sum<N>(shares, N);
  } else {
    return weighted_sum(shares, rewards) / row_sum<N>(shares, rewards.size());
  }
}

template <scalar T>
T largest_of(std::span<const T> rewards) {
  T largest(0);
  for (const T& reward : rewards) largest = largest < reward ? reward : largest;
  return largest;
}

/// The smallest entry above the underflow threshold. Its error is that of the distribution.
template <real_scalar T>
T smallest_above_underflow(std::span<const T> entries) {
  T smallest(1);
  for (const T& entry : entries) {
    if (entry < smallest && is_above_underflow(entry)) smallest = entry;
  }
  return smallest;
}

/// The relative error of a positive value after so many squarings, for rewards below 2^`scale`.
///
/// Each squaring perturbs the rates by a rounding. A value near e^-x magnifies that x-fold, but by
/// no more than the number of jumps. Underflow adds an absolute error, which doubles with each
/// squaring. The constants are empirical: tests/benchmarks/reported_errors.cpp checks them against
/// higher precision.
template <real_scalar T>
EIGEN_ALWAYS_INLINE double exponential_error(const T& value, std::size_t size, int squarings,
                                             int scale = 1) {
  constexpr double fixed_roundings = 6;        // in epsilons
  constexpr double roundings_per_state = 0.1;  // in epsilons, for each squaring
  constexpr int series_squarings = 12;         // the series and a grid's steps round like so many
  constexpr int long_double_squarings = 12;    // and a solve in `long double` like so many
  constexpr double growth_per_halving = 0.2;   // of the rounding, each time that the value halves
  constexpr int max_shift = 40;                // keeps the count of jumps within 64 bits
  if (squarings > max_squarings<T>) squarings = long_double_squarings;
  const int gain = std::max(squarings + scale, 0) + 2 * static_cast<int>(std::bit_width(size));
  const double underflow = underflow_error(value, gain);
  if (underflow >= 1) return 1;
  const double per_squaring = 1 + roundings_per_state * static_cast<double>(size);
  const double rounding =
      epsilon<T>() * (fixed_roundings + (squarings + series_squarings) * per_squaring);
  const std::int64_t halvings = std::min(std::int64_t{scale} - binary_exponent(value),
                                         std::int64_t{2} << std::min(squarings, max_shift));
  return underflow + rounding + growth_per_halving * rounding * static_cast<double>(halvings);
}

inline solver_report exponential_report(double error, int squarings, const work_meter& meter) {
  return {.method = solver_method::matrix_exponential,
          .kind = error_kind::estimate,
          .relative_error = error,
          .iterations = static_cast<std::uint64_t>(squarings),
          .work = meter.spent()};
}

/// Whether the chain can be in a state with a positive reward: at the start, or if `moves`, ever.
template <scalar T, int N>
[[gnu::noinline]] bool can_reach_reward(const dense_chain<T, N>& chain, std::span<const T> rewards,
                                        bool moves) {
  const std::size_t size = chain.size();
  auto seen = zero_buffer<std::uint8_t, N>(size);
  auto queue = zero_buffer<std::size_t, N>(size);
  std::size_t count = 0;
  const auto enter = [&](const T* flows) {
    for (std::size_t j = 0; j < size; ++j) {
      if (T(0) < flows[j] && std::exchange(seen[j], 1) == 0) queue[count++] = j;
    }
  };
  enter(chain.initial.data());
  for (std::size_t k = 0; k < count; ++k) {
    if (T(0) < rewards[queue[k]]) return true;
    if (moves) enter(&chain.rates[queue[k] * size]);
  }
  return false;
}

/// The expected reward at each time, or its mean until then. A zero that the graph proves is exact.
template <real_scalar T, int N>
void dense_expectation(const dense_chain<T, N>& chain, std::span<const T> rewards, bool mean,
                       std::span<const T> times, std::span<result<T>> out, work_meter& meter) {
  const T largest = largest_of(rewards.first(chain.size()));
  const int scale = T(0) < largest ? binary_exponent(largest) : 0;
  std::optional<bool> possible;  // after the start
  const auto is_exact_zero = [&](const T& time) {
    if (time == T(0)) return !can_reach_reward(chain, rewards, false);
    if (!possible) possible = can_reach_reward(chain, rewards, true);
    return !*possible;
  };
  exponential_distributions(
      chain, times, mean, meter, [&](std::size_t i, const T* row, int squarings) {
        const T value =
            in_range("the expected weight", normalised_reward<N>(row, rewards.first(chain.size())));
        const bool exact = value == T(0) && is_exact_zero(times[i]);
        const double error = exact ? 0 : exponential_error(value, chain.size(), squarings, scale);
        out[i] = {value, exponential_report(error, squarings, meter)};
      });
}

template <real_scalar T, int N>
void dense_distribution(const dense_chain<T, N>& chain, bool mean, std::span<const T> times,
                        std::span<solution<T, N>> out, work_meter& meter) {
  const std::size_t size = chain.size();
  exponential_distributions(
      chain, times, mean, meter, [&](std::size_t i, const T* row, int squarings) {
        const bool at_start = is_zero(times[i]);
        auto& probabilities = out[i].probabilities;
        probabilities.resize(static_cast<Eigen::Index>(size));
        std::copy_n(at_start ? chain.initial.data() : row, size, probabilities.data());
        if (!at_start) normalise_rows<N>(probabilities.data(), 1, size);
        const double error =
            at_start ? 0
                     : exponential_error(smallest_above_underflow<T>({row, size}), size, squarings);
        out[i].report = exponential_report(error, squarings, meter);
      });
}

}  // namespace ergatic::detail
