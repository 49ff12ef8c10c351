#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <ergatic/solve/detail/dense/matrix_exponential.hpp>
#include <numeric>
#include <span>
#include <vector>

namespace ergatic::detail {

/// Whether the times rise in equal steps, but for their own rounding.
template <std::floating_point T>
bool is_even_grid(std::span<const T> times) {
  if (times.size() < 8 || !(times.front() < times.back())) return false;
  const T spacing = (times.back() - times.front()) / T(times.size() - 1);
  std::size_t uneven = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const T miss = std::abs(times.front() + T(i) * spacing - times[i]);
    uneven += miss > 2 * std::numeric_limits<T>::epsilon() * times[i];
  }
  return uneven == 0 && is_above_underflow(spacing);
}

/// An even grid: the rows known so far, taken on by as many steps, give as many again. That is one
/// product of a vector and a matrix per time, and rounding grows only with the logarithm of their
/// number. A mean is carried as an integral, in units of the spacing.
template <std::floating_point T, int N, class Consumer>
void exponential_on_even_grid(const dense_chain<T, N>& chain, std::span<const T> times, bool mean,
                              work_meter& meter, Consumer& take) {
  const std::size_t size = chain.size();
  const T spacing = (times.back() - times.front()) / T(times.size() - 1);
  buffer<T, N> first = chain.initial;
  const int lead = times[0] == 0 ? 0 : exponential_at(chain, times[0], mean, first.data(), meter);
  std::vector<T> rows(times.size() * size);
  add_scaled<N>(rows.data(), mean ? times[0] / spacing : T(1), first.data(), size);

  exponential_ladder<T, N> ladder(chain);
  int doublings = ladder.halvings(spacing);
  ladder.start(spacing, mean, doublings);
  ladder.climb(doublings, meter);
  for (std::size_t known = 1; known < times.size(); known *= 2, ++doublings) {
    const std::size_t count = std::min(known, times.size() - known);
    meter.spend(ladder.product_work() * (1 + double(count) / double(size)),
                solver_method::matrix_exponential, double(known) / double(times.size()));
    if (known > 1) ladder.climb();
    ladder.advance(rows.data(), &rows[known * size], count);
    for (std::size_t i = known; mean && i < known + count; ++i) {
      add_scaled<N>(&rows[i * size], T(known), ladder.mean().data(), size);
    }
  }
  if (mean) ladder.normalise(&rows[size], times.size() - 1);
  take(0, first.data(), lead);
  doublings = std::max(doublings, lead);
  for (std::size_t i = 1; i < times.size(); ++i) take(i, &rows[i * size], doublings);
}

/// Any times, none far below the others: each is a whole number of first steps and a rest. The
/// series gives the rest, and each digit of the number picks one power of the step from a table.
/// The more times there are, the larger the digits. A mean is carried as an integral, in steps.
template <real_scalar T, int N>
class exponential_band {
 public:
  exponential_band(const dense_chain<T, N>& chain, bool mean, std::size_t count)
      : ladder_(chain),
        mean_(mean),
        bits_(std::clamp(static_cast<int>(std::bit_width(count / chain.size())) - 2, 1, 5)),
        powers_(std::size_t{1} << bits_, zero_buffer<T, squared(N)>(chain.rates.size())),
        integrals_(powers_.size(), zero_buffer<T, N>(chain.size())) {
    for (std::size_t i = 0; i < size(); ++i) powers_[0][i * size() + i] = T(1);
  }

  /// Writes a row for each time and returns the number of doublings.
  int solve(const std::vector<T>& times, T* rows, work_meter& meter) {
    using std::floor;
    int halved = binary_exponent(ladder_.rate());  // the first step is 2^-halved
    const T latest = *std::max_element(times.begin(), times.end());
    T earliest = latest;
    for (const T& time : times) {
      if (T(0) < time && time < earliest) earliest = time;
    }
    if (T(0) < earliest) {
      halved = std::max(halved, ladder_.halvings(earliest) - binary_exponent(earliest) + 1);
    }
    const int doublings = T(0) < latest ? binary_exponent(latest) + halved : 0;

    const auto terms = ladder_.series(mean_);
    const T load = ladder_.load(T(1), halved);
    std::vector<root> steps(times.size());
    for (std::size_t i = 0; i < times.size(); ++i) {
      const T exact = scale_by_power_of_two(times[i], halved);
      steps[i] = floor(primal(exact));
      const T rest = exact - T(steps[i]);
      T* row = rows + i * size();
      ladder_.evaluate(terms, T(rest * load), row);
      for (std::size_t j = 0; mean_ && root(0) < steps[i] && j < size(); ++j) row[j] *= rest;
    }
    ladder_.start(T(1), mean_, halved);
    for (int done = 0; done < doublings; done += bits_) {
      const double products = double(powers_.size()) + double(times.size()) / double(size());
      meter.spend(products * ladder_.product_work(), solver_method::matrix_exponential,
                  double(done) / doublings);
      tabulate(done);
      take_digits(steps, rows);
    }
    if (mean_) ladder_.normalise(rows, times.size());
    return doublings;
  }

 private:
  using root = typename autodiff_traits<T>::root_type;

  [[nodiscard]] constexpr std::size_t size() const { return ladder_.size(); }

  /// The powers of the step that `done` doublings give, and the integrals up to them.
  void tabulate(int done) {
    for (int bit = 0; bit < bits_; ++bit) {
      if (done + bit > 0) ladder_.climb();
      const std::size_t known = std::size_t{1} << bit;
      const T length = scale_by_power_of_two(T(1), done + bit);
      powers_[known] = ladder_.step();
      for (std::size_t k = 0; k < known; ++k) {
        if (k > 0) ladder_.advance(powers_[k].data(), powers_[known + k].data(), size());
        if (!mean_) continue;
        ladder_.advance(integrals_[k].data(), integrals_[known + k].data(), 1);
        add_scaled<N>(integrals_[known + k].data(), length, ladder_.mean().data(), size());
      }
    }
  }

  /// Takes each row on by the last digit of its steps, and drops that digit.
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

  exponential_ladder<T, N> ladder_;
  bool mean_;
  int bits_;  // of a digit
  std::vector<buffer<T, squared(N)>> powers_;
  std::vector<buffer<T, N>> integrals_;
};

/// How many more doublings than its own a time may get for sharing a band with earlier ones.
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
    const int doublings =
        exponential_band<T, N>(chain, mean, band.size()).solve(band, rows.data(), meter);
    for (std::size_t k = 0; k < members.size(); ++k) {
      take(members[k], &rows[k * chain.size()], doublings);
    }
    left.erase(first, left.end());
  }
}

/// Solves several times together, unless the latest is so far out that they must go one by one.
template <real_scalar T, int N, class Consumer>
[[gnu::noinline]] bool exponential_on_grid(const dense_chain<T, N>& chain, std::span<const T> times,
                                           bool mean, work_meter& meter, Consumer& take) {
  const exponential_ladder<T, N> ladder(chain);
  // A grid takes some more doublings than its latest time would alone.
  const int most = most_doublings<T> - 2 - static_cast<int>(std::bit_width(chain.size())) -
                   std::max(band_width, static_cast<int>(std::bit_width(times.size())));
  if constexpr (std::floating_point<T>) {
    if (is_even_grid(times) && ladder.halvings(times.back()) <= most) {
      exponential_on_even_grid(chain, times, mean, meter, take);
      return true;
    }
  }
  if (ladder.halvings(*std::max_element(times.begin(), times.end())) > most) return false;
  exponential_on_any_grid(chain, times, mean, ladder.rate(), meter, take);
  return true;
}

/// Calls `take(i, distribution, doublings)` for each time, in any order, with the distribution at
/// that time or its mean until then, but for a factor from about 1 to 3000. A single time on a
/// fixed-size chain allocates nothing.
template <real_scalar T, int N, std::invocable<std::size_t, const T*, int> Consumer>
void exponential_distributions(const dense_chain<T, N>& chain, std::span<const T> times, bool mean,
                               work_meter& meter, Consumer&& take) {
  if (times.size() > 1 && exponential_on_grid(chain, times, mean, meter, take)) return;
  for (std::size_t i = 0; i < times.size(); ++i) {
    buffer<T, N> row = chain.initial;
    const int doublings =
        is_zero(times[i]) ? 0 : exponential_shape(chain, times[i], mean, row.data(), meter);
    take(i, row.data(), doublings);
  }
}

}  // namespace ergatic::detail
