#pragma once

/// @file
/// The distribution p exp(tQ) at one time t, or its mean over [0, t], for the generator Q and the
/// initial distribution p. scaling_and_squaring.hpp has the method and its sources, and
/// `exponential_error` its error. There are three forms: in registers for a few states, in memory
/// for more, and in `long double` for a time so long that underflow would matter.

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <ergatic/numeric/detail/linear/small_square.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/solve/detail/common/range_guard.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/dense/dense_chain.hpp>
#include <ergatic/solve/detail/dense/scaling_and_squaring.hpp>
#include <limits>

namespace ergatic::detail {

/// What the first step loses to underflow doubles with each squaring. Up to this many, 384 for a
/// double, the loss stays far below the underflow threshold.
template <real_scalar T>
inline constexpr int max_squarings =
    narrow_scalar<T>
        ? std::numeric_limits<typename autodiff_traits<T>::root_type>::max_exponent / 8 * 3
        : std::numeric_limits<int>::max();

/// What the Taylor series costs, in matrix products: three for the powers and four for the sum.
inline constexpr int taylor_products = 7;

/// The distribution at a time beyond `max_squarings`, or its mean until then: in `long double`, if
/// that has the range. Extra squarings make I + hQ exact enough as a first step, without a series.
template <real_scalar T, int N>
[[gnu::cold, gnu::noinline]] void exponential_in_long_double(const dense_chain<T, N>& chain,
                                                             const T& time, int squarings,
                                                             bool mean, T* out, work_meter& meter) {
  using wide = long double;
  if constexpr (std::floating_point<T> && max_squarings<T> < max_squarings<wide>) {
    const std::size_t n = chain.size();
    constexpr int guard_bits = 6;  // keep the omitted term of second order below rounding
    squarings += std::numeric_limits<wide>::digits + guard_bits;
    const wide first = std::ldexp(static_cast<wide>(time), -squarings);
    // A row for the distribution follows the matrix, and takes part in its products.
    constexpr int entries = N == dynamic_size ? N : N * (N + 1);
    auto rows = zero_buffer<wide, entries>(n * (n + 1));
    auto next = rows;
    for (std::size_t e = 0; e < n * n; ++e) rows[e] = e % (n + 1) == 0 ? 1 : first * chain.rates[e];
    for (std::size_t j = 0; j < n; ++j) rows[n * n + j] = chain.initial[j];
    for (int k = 0; k < squarings; ++k) {
      meter.spend(double(n * n * n) * dense_work<wide>, solver_method::matrix_exponential,
                  double(k) / squarings);
      multiply<dynamic_size>(rows.data(), rows.data(), next.data(), n + 1, n);
      for (std::size_t e = n * n; mean && e < n * n + n; ++e) next[e] += rows[e];
      normalise_rows<dynamic_size>(next.data(), n + 1, n);
      rows = next;
    }
    for (std::size_t j = 0; j < n; ++j) out[j] = static_cast<T>(rows[n * n + j]);
  } else {
    reject_range("the time multiplied by the fastest rate");
  }
}

/// Scaling and squaring for any size and scalar.
template <real_scalar T, int N>
[[gnu::noinline]] int exponential_in_memory(const dense_chain<T, N>& chain, const T& time,
                                            bool mean, T* out, work_meter& meter) {
  const std::size_t size = chain.size();
  // The last few squarings cost more than taking the distribution through the steps one by one.
  constexpr int max_skipped = 4;
  const int skipped = std::clamp(static_cast<int>(std::bit_width(size)) - 2, 0, max_skipped);
  scaling_and_squaring<T, N> squaring(chain);
  const int squarings = squaring.halvings(time);
  if (squarings > max_squarings<T>) {
    exponential_in_long_double(chain, time, squarings, mean, out, meter);
    return squarings;
  }
  meter.spend(taylor_products * squaring.product_work(), solver_method::matrix_exponential, 0);
  squaring.start(time, mean, squarings);
  squaring.double_step(squarings - skipped, meter);

  buffer<T, N> now = mean ? squaring.mean() : chain.initial;
  buffer<T, N> next = now;
  copy_entries<N>(now.data(), out, size);
  for (int k = (1 << skipped) - (mean ? 1 : 0); k > 0; --k) {
    squaring.advance(now.data(), next.data(), 1);
    copy_entries<N>(next.data(), now.data(), size);
    if (mean) add_scaled<N>(out, T(1), next.data(), size);
  }
  if (!mean) copy_entries<N>(now.data(), out, size);
  return squarings;
}

/// Scaling and squaring for a matrix that fits in registers. Normalising so small a matrix takes
/// longer than squaring it, so of the last squarings only every third is normalised.
/// tests/benchmarks/small_models.cpp times it.
/// Flattened, like the other kernels: in a large program GCC stops inlining Eigen's assignments.
template <std::floating_point T, int N>
[[gnu::flatten]] int exponential_in_registers(const dense_chain<T, N>& chain, const T& time, T* out,
                                              work_meter& meter) {
  using square = small_square<T, N>;
  square jumps(chain.rates.data());
  const T rate = uniformization_rate(jumps.largest_row_sum());
  const int squarings = halvings_of(time, rate, N);
  // Only ordinary numbers have a first step that is sure to be in range.
  if (!is_moderate(rate) || !is_moderate(time) || squarings > max_squarings<T>) [[unlikely]] {
    return exponential_in_memory(chain, time, false, out, meter);
  }
  jumps.fill_up_to(rate);
  const square first = jumps * scale_by_power_of_two(time, -squarings);
  const square second = first * first;
  const square third = first * second;
  const square fourth = second * second;
  static constexpr auto coefficient = inverse_factorials<T>();
  square step = first;
#pragma GCC unroll 8
  for (std::size_t k = taylor_degree<T>() + 1; k > 0; k -= 4) {
    square terms = first * coefficient[k - 3];
    terms.add_to_diagonal(coefficient[k - 4]);
    terms.add(coefficient[k - 2], second);
    terms.add(coefficient[k - 1], third);
    if (k < coefficient.size()) terms.add(1, fourth * step);
    step = terms;
  }
  constexpr int last_squarings = 12;
  int left = squarings;
  for (; left > last_squarings; --left) {
    step = step * step;
    step.normalise();
  }
  for (;; left -= 3) {
    step = step * step;
    if (left > 1) step = step * step;
    if (left > 2) step = step * step;
    if (left <= 3) break;
    step.normalise();
  }
  step.advance(chain.initial.data(), out);
  meter.spend((taylor_products + squarings) * N * N * N * dense_work<T>,
              solver_method::matrix_exponential, 1);
  return squarings;
}

/// `exponential_at` before normalising: the entries sum to between about 1 and 3000.
template <real_scalar T, int N>
EIGEN_ALWAYS_INLINE int unnormalised_exponential(const dense_chain<T, N>& chain, const T& time,
                                                 bool mean, T* out, work_meter& meter) {
  constexpr int max_states_in_registers = 7;
  if constexpr (in_strips<T, N> && N <= max_states_in_registers) {
    if (!mean) return exponential_in_registers(chain, time, out, meter);
  }
  return exponential_in_memory(chain, time, mean, out, meter);
}

/// Writes the distribution at `time`, or its mean until then. Returns the number of squarings.
template <real_scalar T, int N>
int exponential_at(const dense_chain<T, N>& chain, const T& time, bool mean, T* out,
                   work_meter& meter) {
  const int squarings = unnormalised_exponential(chain, time, mean, out, meter);
  normalise_rows<N>(out, 1, chain.size());
  return squarings;
}

}  // namespace ergatic::detail
