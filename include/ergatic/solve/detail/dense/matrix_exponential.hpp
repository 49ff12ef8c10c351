#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <ergatic/numeric/detail/linear/small_square.hpp>
#include <ergatic/solve/detail/common/range_guard.hpp>
#include <ergatic/solve/detail/dense/scaling_and_squaring.hpp>
#include <limits>

namespace ergatic::detail {

/// What underflow takes from the first step doubles with it. Up to this many doublings, 384 for a
/// double, that stays far below every clear value.
template <real_scalar T>
inline constexpr int most_doublings =
    narrow_scalar<T>
        ? std::numeric_limits<typename autodiff_traits<T>::root_type>::max_exponent / 8 * 3
        : std::numeric_limits<int>::max();

/// The distribution at a time beyond `most_doublings`, or its mean until then: in `long double`, if
/// that has the range. Some more doublings make the first step I + hQ, with no series to compile.
template <real_scalar T, int N>
[[gnu::cold, gnu::noinline]] void exponential_far_out(const dense_chain<T, N>& chain, const T& time,
                                                      int doublings, bool mean, T* out,
                                                      work_meter& meter) {
  using wide = long double;
  if constexpr (std::floating_point<T> && most_doublings<T> < most_doublings<wide>) {
    const std::size_t n = chain.size();
    doublings += std::numeric_limits<wide>::digits + 6;
    const wide first = std::ldexp(static_cast<wide>(time), -doublings);
    // A row for the distribution follows the matrix, and takes part in its products.
    constexpr int entries = N == dynamic_size ? N : N * (N + 1);
    auto rows = zero_buffer<wide, entries>(n * (n + 1));
    auto next = rows;
    for (std::size_t e = 0; e < n * n; ++e) rows[e] = e % (n + 1) == 0 ? 1 : first * chain.rates[e];
    for (std::size_t j = 0; j < n; ++j) rows[n * n + j] = chain.initial[j];
    for (int k = 0; k < doublings; ++k) {
      meter.spend(double(n * n * n) * dense_work<wide>, solver_method::matrix_exponential,
                  double(k) / doublings);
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

/// Climbs the ladder rung by rung.
template <real_scalar T, int N>
[[gnu::noinline]] int exponential_by_rungs(const dense_chain<T, N>& chain, const T& time, bool mean,
                                           T* out, work_meter& meter) {
  const std::size_t size = chain.size();
  // The last few squarings cost more than taking the distribution through the steps one by one.
  const int walked = std::clamp(static_cast<int>(std::bit_width(size)) - 2, 0, 4);
  exponential_ladder<T, N> ladder(chain);
  const int doublings = ladder.halvings(time);
  if (doublings > most_doublings<T>) {
    exponential_far_out(chain, time, doublings, mean, out, meter);
    return doublings;
  }
  meter.spend(7 * ladder.product_work(), solver_method::matrix_exponential, 0);
  ladder.start(time, mean, doublings);
  ladder.climb(doublings - walked, meter);

  buffer<T, N> now = mean ? ladder.mean() : chain.initial;
  buffer<T, N> next = now;
  copy_entries<N>(now.data(), out, size);
  for (int k = (1 << walked) - (mean ? 1 : 0); k > 0; --k) {
    ladder.advance(now.data(), next.data(), 1);
    copy_entries<N>(next.data(), now.data(), size);
    if (mean) add_scaled<N>(out, T(1), next.data(), size);
  }
  if (!mean) copy_entries<N>(now.data(), out, size);
  return doublings;
}

/// The ladder for a few states, which stay in registers throughout. Rescaling so small a matrix
/// takes longer than squaring it, so of the last twelve squarings only every third is rescaled.
/// Flattened, like the other kernels: in a large program GCC stops inlining Eigen's assignments.
template <std::floating_point T, int N>
[[gnu::flatten]] int exponential_in_registers(const dense_chain<T, N>& chain, const T& time, T* out,
                                              work_meter& meter) {
  using square = small_square<T, N>;
  square jumps(chain.rates.data());
  const T rate = uniform_rate(jumps.largest_row_sum());
  const int doublings = halvings_of(time, rate, N);
  // Only ordinary numbers have a first step that is sure to be in range.
  if (!is_moderate(rate) || !is_moderate(time) || doublings > most_doublings<T>) [[unlikely]] {
    return exponential_by_rungs(chain, time, false, out, meter);
  }
  jumps.fill_up_to(rate);
  const square first = jumps * scale_by_power_of_two(time, -doublings);
  const square second = first * first;
  const square third = first * second;
  const square fourth = second * second;
  static constexpr auto weight = inverse_factorials<T>();
  square step = first;
#pragma GCC unroll 8
  for (std::size_t k = taylor_degree<T>() + 1; k > 0; k -= 4) {
    square terms = first * weight[k - 3];
    terms.add_to_diagonal(weight[k - 4]);
    terms.add(weight[k - 2], second);
    terms.add(weight[k - 1], third);
    if (k < weight.size()) terms.add(1, fourth * step);
    step = terms;
  }
  int left = doublings;
  for (; left > 12; --left) {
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
  meter.spend((7 + doublings) * N * N * N * dense_work<T>, solver_method::matrix_exponential, 1);
  return doublings;
}

/// `exponential_at`, but for a factor from about 1 to 3000.
template <real_scalar T, int N>
EIGEN_ALWAYS_INLINE int exponential_shape(const dense_chain<T, N>& chain, const T& time, bool mean,
                                          T* out, work_meter& meter) {
  if constexpr (in_strips<T, N> && N < 8) {
    if (!mean) return exponential_in_registers(chain, time, out, meter);
  }
  return exponential_by_rungs(chain, time, mean, out, meter);
}

/// Writes the distribution at `time`, or its mean until then. Returns the number of doublings.
template <real_scalar T, int N>
int exponential_at(const dense_chain<T, N>& chain, const T& time, bool mean, T* out,
                   work_meter& meter) {
  const int doublings = exponential_shape(chain, time, mean, out, meter);
  normalise_rows<N>(out, 1, chain.size());
  return doublings;
}

}  // namespace ergatic::detail
