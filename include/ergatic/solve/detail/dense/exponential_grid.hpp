#pragma once

/// @file
/// The distributions p exp(tQ) at many times t, or their means over [0, t], for the generator Q and
/// the initial distribution p. As exp((a + b)Q) = exp(aQ) exp(bQ), the times share one run of
/// scaling and squaring, and each then costs only products of a vector and a matrix.
///
/// Error: each result comes with its number of squarings, from which `exponential_error` estimates
/// it.

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/dense/dense_chain.hpp>
#include <ergatic/solve/detail/dense/matrix_exponential.hpp>
#include <ergatic/solve/detail/dense/scaling_and_squaring.hpp>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace ergatic::detail {

/// Whether the times rise in equal steps, but for their own rounding.
template <std::floating_point T>
bool is_even_grid(std::span<const T> times) {
  constexpr std::size_t min_times = 8;  // fewer are solved as any other times are
  if (times.size() < min_times || !(times.front() < times.back())) return false;
  const T spacing = (times.back() - times.front()) / T(times.size() - 1);
  std::size_t uneven = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const T miss = std::abs(times.front() + T(i) * spacing - times[i]);
    uneven += miss > 2 * std::numeric_limits<T>::epsilon() * times[i];
  }
  return uneven == 0 && is_above_underflow(spacing);
}

/// An even grid: the first k distributions, advanced by k steps, give the next k. That is one
/// product of a vector and a matrix per time, and rounding grows only with the logarithm of their
/// number. A mean is carried as an integral, in units of the spacing.
template <std::floating_point T, int N, class Consumer>
void exponential_on_even_grid(const dense_chain<T, N>& chain, std::span<const T> times, bool mean,
                              work_meter& meter, Consumer& take) {
  const std::size_t size = chain.size();
  const T spacing = (times.back() - times.front()) / T(times.size() - 1);
  buffer<T, N> first = chain.initial;
  const int first_squarings =
      times[0] == 0 ? 0 : exponential_at(chain, times[0], mean, first.data(), meter);
  std::vector<T> rows(times.size() * size);
  add_scaled<N>(rows.data(), mean ? times[0] / spacing : T(1), first.data(), size);

  scaling_and_squaring<T, N> squaring(chain);
  int squarings = squaring.halvings(spacing);
  squaring.start(spacing, mean, squarings);
  squaring.double_step(squarings, meter);
  for (std::size_t known = 1; known < times.size(); known *= 2, ++squarings) {
    const std::size_t count = std::min(known, times.size() - known);
    meter.spend(squaring.product_work() * (1 + double(count) / double(size)),
                solver_method::matrix_exponential, double(known) / double(times.size()));
    if (known > 1) squaring.double_step();
    squaring.advance(rows.data(), &rows[known * size], count);
    for (std::size_t i = known; mean && i < known + count; ++i) {
      add_scaled<N>(&rows[i * size], T(known), squaring.mean().data(), size);
    }
  }
  if (mean) squaring.normalise(&rows[size], times.size() - 1);
  take(0, first.data(), first_squarings);
  squarings = std::max(squarings, first_squarings);
  for (std::size_t i = 1; i < times.size(); ++i) take(i, &rows[i * size], squarings);
}

/// Any times, none far below the others: each is a whole number of first steps and a rest. The
/// series gives the rest, and each digit of the number picks one power of the step from a table.
/// The more times there are, the larger the digits. A mean is carried as an integral, in steps.
template <real_scalar T, int N>
class exponential_band {
 public:
  exponential_band(const dense_chain<T, N>& chain, bool mean, std::size_t count)
      : squaring_(chain),
        mean_(mean),
        bits_(std::clamp(static_cast<int>(std::bit_width(count / chain.size())) - 2, 1,
                         max_digit_bits)),
        powers_(std::size_t{1} << bits_, zero_buffer<T, squared(N)>(chain.rates.size())),
        integrals_(powers_.size(), zero_buffer<T, N>(chain.size())) {
    for (std::size_t i = 0; i < size(); ++i) powers_[0][i * size() + i] = T(1);
  }

  /// Writes a row for each time and returns the number of squarings.
  int solve(const std::vector<T>& times, T* rows, work_meter& meter) {
    using std::floor;
    int halved = binary_exponent(squaring_.rate());  // the first step is 2^-halved
    const T latest = *std::max_element(times.begin(), times.end());
    T earliest = latest;
    for (const T& time : times) {
      if (T(0) < time && time < earliest) earliest = time;
    }
    if (T(0) < earliest) {
      halved = std::max(halved, squaring_.halvings(earliest) - binary_exponent(earliest) + 1);
    }
    const int squarings = T(0) < latest ? binary_exponent(latest) + halved : 0;

    const auto terms = squaring_.series(mean_);
    const T jumps_per_step = squaring_.expected_jumps(T(1), halved);
    std::vector<root> steps(times.size());
    for (std::size_t i = 0; i < times.size(); ++i) {
      const T exact = scale_by_power_of_two(times[i], halved);
      steps[i] = floor(primal(exact));
      const T rest = exact - T(steps[i]);
      T* row = rows + i * size();
      squaring_.evaluate(terms, T(rest * jumps_per_step), row);
      for (std::size_t j = 0; mean_ && root(0) < steps[i] && j < size(); ++j) row[j] *= rest;
    }
    squaring_.start(T(1), mean_, halved);
    for (int done = 0; done < squarings; done += bits_) {
      const double products = double(powers_.size()) + double(times.size()) / double(size());
      meter.spend(products * squaring_.product_work(), solver_method::matrix_exponential,
                  double(done) / squarings);
      tabulate(done);
      take_digits(steps, rows);
    }
    if (mean_) squaring_.normalise(rows, times.size());
    return squarings;
  }

 private:
  using root = typename autodiff_traits<T>::root_type;
  static constexpr int max_digit_bits = 5;  // the table then holds 32 matrices

  [[nodiscard]] constexpr std::size_t size() const { return squaring_.size(); }

  /// The powers of the step that `done` squarings give, and the integrals up to them.
  void tabulate(int done) {
    for (int bit = 0; bit < bits_; ++bit) {
      if (done + bit > 0) squaring_.double_step();
      const std::size_t known = std::size_t{1} << bit;
      const T length = scale_by_power_of_two(T(1), done + bit);
      powers_[known] = squaring_.step();
      for (std::size_t k = 0; k < known; ++k) {
        if (k > 0) squaring_.advance(powers_[k].data(), powers_[known + k].data(), size());
        if (!mean_) continue;
        squaring_.advance(integrals_[k].data(), integrals_[known + k].data(), 1);
        add_scaled<N>(integrals_[known + k].data(), length, squaring_.mean().data(), size());
      }
    }
  }

  /// Advances each row by the last digit of its steps, and drops that digit.
  void take_digits(std::vector<root>& steps, T* rows) const {
    using std::floor;
    const auto base = static_cast<root>(1 << bits_);
    const root shrink = root(1) / base;
    buffer<T, N> next = integrals_[0];
    for (std::size_t i = 0; i < steps.size(); ++i) {
      const root higher = floor(root(steps[i] * shrink));
      const auto last = static_cast<int>(to_double(root(steps[i] - higher * base)));
      const std::size_t digit = static_cast<std::size_t>(last) & (powers_.size() - 1);
      steps[i] = higher;
      if (!in_strips<T, N> && digit == 0) continue;
      T* row = rows + i * size();
      multiply<N>(row, powers_[digit].data(), next.data(), 1, size());
      for (std::size_t j = 0; j < size(); j += piece_size<T, N>) {
        piece<N>(row + j) = piece<N>(&next[j]) + piece<N>(&integrals_[digit][j]);
      }
    }
  }

  scaling_and_squaring<T, N> squaring_;
  bool mean_;
  int bits_;  // of a digit
  std::vector<buffer<T, squared(N)>> powers_;
  std::vector<buffer<T, N>> integrals_;
};

/// How many more squarings than its own a time may get for sharing a band with earlier ones.
inline constexpr int band_width = 12;

/// Any times, band by band from the latest down. All that span a mean jump or more share the first.
template <real_scalar T, int N, class Consumer>
void exponential_on_any_grid(const dense_chain<T, N>& chain, std::span<const T> times, bool mean,
                             const T& rate, work_meter& meter, Consumer& take) {
  std::vector<std::size_t> left(times.size());
  std::iota(left.begin(), left.end(), std::size_t{0});
  std::vector<T> band;
  std::vector<T> rows;
  while (!left.empty()) {
    T latest(0);
    for (const std::size_t i : left) latest = latest < times[i] ? times[i] : latest;
    const T top = T(rate * latest) < T(1) ? latest : T(T(1) / rate);
    const T bottom = scale_by_power_of_two(top, -band_width);
    const auto first = std::partition(left.begin(), left.end(), [&](std::size_t i) {
      return T(0) < times[i] && times[i] < bottom;
    });
    const std::span<const std::size_t> members(first, left.end());
    band.resize(members.size());
    for (std::size_t k = 0; k < members.size(); ++k) band[k] = times[members[k]];
    rows.resize(band.size() * chain.size());
    const int squarings =
        exponential_band<T, N>(chain, mean, band.size()).solve(band, rows.data(), meter);
    for (std::size_t k = 0; k < members.size(); ++k) {
      take(members[k], &rows[k * chain.size()], squarings);
    }
    left.erase(first, left.end());
  }
}

/// Solves several times together, unless the latest needs so many squarings that they must go one
/// by one.
template <real_scalar T, int N, class Consumer>
[[gnu::noinline]] bool exponential_on_grid(const dense_chain<T, N>& chain, std::span<const T> times,
                                           bool mean, work_meter& meter, Consumer& take) {
  const scaling_and_squaring<T, N> squaring(chain);
  // A grid takes some more squarings than its latest time would alone.
  const int most = max_squarings<T> - 2 - static_cast<int>(std::bit_width(chain.size())) -
                   std::max(band_width, static_cast<int>(std::bit_width(times.size())));
  if constexpr (std::floating_point<T>) {
    if (is_even_grid(times) && squaring.halvings(times.back()) <= most) {
      exponential_on_even_grid(chain, times, mean, meter, take);
      return true;
    }
  }
  if (squaring.halvings(*std::max_element(times.begin(), times.end())) > most) return false;
  exponential_on_any_grid(chain, times, mean, squaring.rate(), meter, take);
  return true;
}

/// Calls `take(i, distribution, squarings)` for each time, in any order, with the distribution at
/// that time or its mean until then, not yet normalised. A single time on a
/// fixed-size chain allocates nothing.
template <real_scalar T, int N, std::invocable<std::size_t, const T*, int> Consumer>
void exponential_distributions(const dense_chain<T, N>& chain, std::span<const T> times, bool mean,
                               work_meter& meter, Consumer&& take) {
  if (times.size() > 1 && exponential_on_grid(chain, times, mean, meter, take)) return;
  for (std::size_t i = 0; i < times.size(); ++i) {
    buffer<T, N> row = chain.initial;
    const int squarings =
        is_zero(times[i]) ? 0 : unnormalised_exponential(chain, times[i], mean, row.data(), meter);
    take(i, row.data(), squarings);
  }
}

}  // namespace ergatic::detail
