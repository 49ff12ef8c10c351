#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <ergatic/solve/detail/dense/exponential_grid.hpp>
#include <optional>
#include <span>
#include <utility>

namespace ergatic::detail {

template <scalar T>
T weighted_sum(const T* values, std::span<const T> weights) {
  T sum(0);
  for (std::size_t j = 0; j < weights.size(); ++j) sum += values[j] * weights[j];
  return sum;
}

/// The two sums go in one order, so that what is certain comes out as 1.
template <int N, scalar T>
EIGEN_ALWAYS_INLINE T weighted_mean(const T* shares, std::span<const T> weights) {
  if constexpr (in_strips<T, N>) {
    const Eigen::Array<T, N, 1> products = piece<N>(shares) * piece<N>(weights.data());
    return row_sum<N>(products.data(), N) / row_sum<N>(shares, N);
  } else {
    return weighted_sum(shares, weights) / row_sum<N>(shares, weights.size());
  }
}

template <scalar T>
T largest_of(std::span<const T> weights) {
  T largest(0);
  for (const T& weight : weights) largest = largest < weight ? weight : largest;
  return largest;
}

/// The smallest entry that underflow has not blurred. A distribution's error is this entry's.
template <real_scalar T>
T smallest_above_underflow(std::span<const T> entries) {
  T smallest(1);
  for (const T& entry : entries) {
    if (entry < smallest && is_above_underflow(entry)) smallest = entry;
  }
  return smallest;
}

/// The error of a positive value that `doublings` squarings gave, from weights below 2^`scale`.
///
/// Each squaring perturbs the rates by a rounding, and a value e^-x answers x-fold to that, but no
/// more than there are jumps. Twelve more roundings stand for the series and a grid's own steps.
/// The factors come from seeded trials against higher precision, with a margin. Underflow
/// adds an absolute error, which doubles with the step.
template <real_scalar T>
EIGEN_ALWAYS_INLINE double exponential_error(const T& value, std::size_t size, int doublings,
                                             int scale = 1) {
  if (doublings > most_doublings<T>) doublings = 12;  // what is left of them from `long double`
  const int gain = std::max(doublings + scale, 0) + 2 * static_cast<int>(std::bit_width(size));
  const double underflow = underflow_error(value, gain);
  if (underflow >= 1) return 1;
  const double rounding =
      epsilon<T>() * (6 + (doublings + 12) * (1 + 0.1 * static_cast<double>(size)));
  const std::int64_t halvings = std::min(std::int64_t{scale} - binary_exponent(value),
                                         std::int64_t{2} << std::min(doublings, 40));
  return underflow + rounding + 0.2 * rounding * static_cast<double>(halvings);
}

inline solver_report exponential_report(double error, int doublings, const work_meter& meter) {
  return {.method = solver_method::matrix_exponential,
          .kind = error_kind::estimate,
          .relative_error = error,
          .iterations = static_cast<std::uint64_t>(doublings),
          .work = meter.spent()};
}

/// Whether the chain can be in a state with a positive weight: at the start, or if `moves`, ever.
template <scalar T, int N>
[[gnu::noinline]] bool can_weigh(const dense_chain<T, N>& chain, std::span<const T> weights,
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
    if (T(0) < weights[queue[k]]) return true;
    if (moves) enter(&chain.rates[queue[k] * size]);
  }
  return false;
}

/// The expected weight at each time, or its mean until then. A zero that the graph proves is exact.
template <real_scalar T, int N>
void dense_expectation(const dense_chain<T, N>& chain, std::span<const T> weights, bool mean,
                       std::span<const T> times, std::span<result<T>> out, work_meter& meter) {
  const T largest = largest_of(weights.first(chain.size()));
  const int scale = T(0) < largest ? binary_exponent(largest) : 0;
  std::optional<bool> possible;  // after the start
  const auto is_exact_zero = [&](const T& time) {
    if (time == T(0)) return !can_weigh(chain, weights, false);
    if (!possible) possible = can_weigh(chain, weights, true);
    return !*possible;
  };
  exponential_distributions(
      chain, times, mean, meter, [&](std::size_t i, const T* row, int doublings) {
        const T value =
            in_range("the expected weight", weighted_mean<N>(row, weights.first(chain.size())));
        const bool exact = value == T(0) && is_exact_zero(times[i]);
        const double error = exact ? 0 : exponential_error(value, chain.size(), doublings, scale);
        out[i] = {value, exponential_report(error, doublings, meter)};
      });
}

template <real_scalar T, int N>
void dense_distribution(const dense_chain<T, N>& chain, bool mean, std::span<const T> times,
                        std::span<solution<T, N>> out, work_meter& meter) {
  const std::size_t size = chain.size();
  exponential_distributions(
      chain, times, mean, meter, [&](std::size_t i, const T* row, int doublings) {
        const bool at_start = is_zero(times[i]);
        auto& probabilities = out[i].probabilities;
        probabilities.resize(static_cast<Eigen::Index>(size));
        std::copy_n(at_start ? chain.initial.data() : row, size, probabilities.data());
        if (!at_start) normalise_rows<N>(probabilities.data(), 1, size);
        const double error =
            at_start ? 0
                     : exponential_error(smallest_above_underflow<T>({row, size}), size, doublings);
        out[i].report = exponential_report(error, doublings, meter);
      });
}

}  // namespace ergatic::detail
