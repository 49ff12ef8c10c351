#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ergatic/solve/matrix_exponential.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

/// Whether the times rise in equal steps, but for their own rounding.
template <real_scalar T>
bool is_even_grid(std::span<const T> times) {
  if constexpr (std::floating_point<T>) {
    if (times.size() < 8 || !(times.front() < times.back())) return false;
    const T spacing = (times.back() - times.front()) / T(times.size() - 1);
    std::size_t uneven = 0;
    for (std::size_t i = 0; i < times.size(); ++i) {
      const T miss = std::abs(times.front() + T(i) * spacing - times[i]);
      uneven += miss > 3 * std::numeric_limits<T>::epsilon() * times[i];
    }
    return uneven == 0;
  } else {
    return false;
  }
}

/// Adds the time spent in each state during a first step of this length to `count` rows.
template <real_scalar T, int N>
void add_first_step(const exponential_ladder<T, N>& ladder, const T& length, T* rows,
                    std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < ladder.size(); ++j) {
      rows[i * ladder.size() + j] += length * ladder.mean()[j];
    }
  }
}

/// An even grid: the rows known so far, taken on by as many steps, give as many again. That is one
/// product of a vector and a matrix per time, and rounding grows only with the logarithm of their
/// number. A mean is carried as an integral.
template <real_scalar T, int N>
int exponential_on_even_grid(const dense_chain<T, N>& chain, std::span<const T> times, bool mean,
                             T* rows, work_meter& meter) {
  const std::size_t size = chain.size();
  int first_doublings = 0;
  if (times[0] == T(0)) {
    std::copy(chain.initial.begin(), chain.initial.end(), rows);
  } else {
    first_doublings = exponential_at(chain, times[0], mean, rows, meter);
  }
  for (std::size_t j = 0; mean && j < size; ++j) rows[j] *= times[0];

  exponential_ladder<T, N> ladder(chain);
  const T spacing = (times.back() - times.front()) / T(times.size() - 1);
  int doublings = ladder.halvings(spacing);
  ladder.start(scale_by_power_of_two(spacing, -doublings), mean);
  for (int k = 0; k < doublings; ++k) {
    meter.spend(ladder.product_work(), solver_method::matrix_exponential, 0.5 * k / doublings);
    ladder.climb();
  }
  for (std::size_t known = 1; known < times.size(); known *= 2, ++doublings) {
    const std::size_t count = std::min(known, times.size() - known);
    meter.spend(ladder.product_work() * (1 + double(count) / double(size)),
                solver_method::matrix_exponential,
                0.5 + 0.5 * double(known) / double(times.size()));
    if (known > 1) ladder.climb();
    ladder.advance(rows, rows + known * size, count);
    if (mean) add_first_step(ladder, T(T(known) * spacing), rows + known * size, count);
  }
  return std::max(doublings, first_doublings) + 6;  // 6 for the rounding of the times
}

/// Any times: each is a sum of powers of two and a rest below the first step, so one ladder serves
/// them all.
template <real_scalar T, int N>
int exponential_on_any_grid(const dense_chain<T, N>& chain, std::span<const T> times, bool mean,
                            T* rows, work_meter& meter) {
  using root = typename autodiff_traits<T>::root_type;
  const std::size_t size = chain.size();
  exponential_ladder<T, N> ladder(chain);
  int lowest = -binary_exponent(ladder.rate()) - 2;
  for (const T& time : times) {
    if (T(0) < time)
      lowest = std::min(lowest, binary_exponent(time) - 3 - binary_exponent(T(size)));
  }
  lowest = std::max<int>(lowest, std::numeric_limits<double>::min_exponent * 16);

  std::vector<std::vector<std::size_t>> users;  // of each rung
  const auto after = ladder.visits();
  for (std::size_t i = 0; i < times.size(); ++i) {
    T rest = times[i];
    while (T(0) < rest && binary_exponent(rest) > lowest) {
      const int power = binary_exponent(rest) - 1;
      const auto rung = static_cast<std::size_t>(power - lowest);
      users.resize(std::max(users.size(), rung + 1));
      users[rung].push_back(i);
      rest -= scale_by_power_of_two(root(1), power);
    }
    ladder.series(after, rest, mean, rows + i * size);
    for (std::size_t j = 0; mean && T(0) < times[i] && j < size; ++j) rows[i * size + j] *= rest;
  }

  ladder.start(scale_by_power_of_two(T(1), lowest), mean);
  std::vector<T> from;
  std::vector<T> to;
  for (std::size_t rung = 0; rung < users.size(); ++rung) {
    const std::size_t count = users[rung].size();
    meter.spend(ladder.product_work() * (1 + double(count) / double(size)),
                solver_method::matrix_exponential, double(rung) / double(users.size()));
    if (rung > 0) ladder.climb();
    from.resize(count * size);
    to.resize(count * size);
    for (std::size_t k = 0; k < count; ++k)
      std::copy_n(rows + users[rung][k] * size, size, &from[k * size]);
    ladder.advance(from.data(), to.data(), count);
    if (mean) {
      add_first_step(ladder, scale_by_power_of_two(T(1), lowest + int(rung)), to.data(), count);
    }
    for (std::size_t k = 0; k < count; ++k)
      std::copy_n(&to[k * size], size, rows + users[rung][k] * size);
  }
  return static_cast<int>(users.size()) + 4;
}

/// Calls `take(i, distribution, doublings)` for each time, with the distribution at that time or
/// its mean until then. A single time on a fixed-size chain allocates nothing.
template <real_scalar T, int N, std::invocable<std::size_t, const T*, int> Consumer>
void exponential_distributions(const dense_chain<T, N>& chain, std::span<const T> times, bool mean,
                               work_meter& meter, Consumer&& take) {
  const std::size_t size = chain.size();
  if (times.size() == 1) {
    buffer<T, N> row = chain.initial;
    const int doublings = exponential_at(chain, times[0], mean, row.data(), meter);
    take(0, row.data(), doublings);
    return;
  }
  std::vector<T> rows(times.size() * size);
  const int doublings = is_even_grid(times)
                            ? exponential_on_even_grid(chain, times, mean, rows.data(), meter)
                            : exponential_on_any_grid(chain, times, mean, rows.data(), meter);
  for (std::size_t i = 0; i < times.size(); ++i) {
    T* row = &rows[i * size];
    T total(0);
    for (std::size_t j = 0; j < size; ++j) total += row[j];
    for (std::size_t j = 0; j < size; ++j)
      row[j] = T(0) < total ? T(row[j] / total) : chain.initial[j];
    take(i, row, doublings);
  }
}

}  // namespace ergatic::detail
