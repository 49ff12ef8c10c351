#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <ergatic/core/report.hpp>
#include <ergatic/numeric/binary_scale.hpp>
#include <ergatic/solve/dense_chain.hpp>
#include <ergatic/solve/work_meter.hpp>
#include <utility>

namespace ergatic::detail {

/// The last power of a Taylor series in x <= 1/2 that `T` can feel, rounded up to 4k + 3.
template <real_scalar T>
constexpr int taylor_degree() {
  constexpr int bits =
      std::numeric_limits<T>::digits * (std::numeric_limits<T>::radix == 10 ? 4 : 1);
  int degree = 0;
  int halvings = 0;  // the last term is `term / 2^halvings`
  for (double term = 1; halvings <= bits;) {
    for (term /= 2 * ++degree; term < 1; term *= 2) ++halvings;
    if (halvings == bits + 1) break;
  }
  return degree / 4 * 4 + 3;
}

/// exp(hQ) for a step h, then for 2h, 4h and so on, each entry to nearly full relative accuracy.
///
/// With q the largest exit rate, P = I + Q/q has no negative entry, and exp(hQ) is the Taylor
/// series of exp(qhP) with its rows scaled to sum to 1. Neither that nor squaring subtracts.
/// Rescaling the rows after a squaring keeps rounding from doubling with the time. The series may
/// stop short of distant states, provided that the time spans at least four steps per state: the
/// paths that put more jumps than it has terms into one step are then below rounding.
template <real_scalar T, int N>
class exponential_ladder {
 public:
  using row = buffer<T, N>;
  using square = buffer<T, squared(N)>;
  static constexpr int degree = taylor_degree<T>();

  explicit exponential_ladder(const dense_chain<T, N>& chain)
      : jump_(chain.rates), initial_(chain.initial), step_(chain.rates), spare_(chain.rates) {
    row exits = zero_buffer<T, N>(size());
    for (std::size_t i = 0; i < size(); ++i) {
      exits[i] = sum(&jump_[i * size()]);
      if (rate_ < exits[i]) rate_ = T(primal(exits[i]));
    }
    if (rate_ == T(0)) rate_ = T(1);
    for (std::size_t i = 0; i < size(); ++i) jump_[i * size() + i] = rate_ - exits[i];
    for (T& entry : jump_) entry /= rate_;
  }

  [[nodiscard]] constexpr std::size_t size() const { return initial_.size(); }
  /// The largest exit rate.
  [[nodiscard]] const T& rate() const { return rate_; }
  [[nodiscard]] const square& step() const { return step_; }
  /// The mean distribution over the first step, if it was asked for.
  [[nodiscard]] const row& mean() const { return mean_; }

  /// How often `time` must be halved to give a first step.
  [[nodiscard]] int halvings(const T& time) const {
    const T load = rate_ * time + T(size());
    return is_finite(load) ? binary_exponent(load) + 1
                           : binary_exponent(rate_) + binary_exponent(time) + 2;
  }

  /// Sums the series for a first step of this length, four terms at a time (Paterson-Stockmeyer).
  void start(const T& length, bool with_mean) {
    const T load = rate_ * length;
    std::array<square, 4> power{jump_, jump_, jump_, jump_};  // the first to the fourth
    for (T& entry : power[0]) entry *= load;
    product(power[0], power[0], power[1]);
    product(power[1], power[0], power[2]);
    product(power[1], power[1], power[3]);
    const auto weight = inverse_factorials();
#pragma GCC unroll 8
    for (std::size_t k = degree + 1; k > 0; k -= 4) {
      if (k > degree) {
        std::fill(spare_.begin(), spare_.end(), T(0));
      } else {
        product(step_, power[3], spare_);
      }
      for (std::size_t e = 0; e < step_.size(); ++e) {
        step_[e] = spare_[e] + (weight[k - 1] * power[2][e] + weight[k - 2] * power[1][e] +
                                weight[k - 3] * power[0][e]);
      }
      for (std::size_t i = 0; i < size(); ++i) step_[i * size() + i] += weight[k - 4];
    }
    normalise(step_.data(), size());
    with_mean_ = with_mean;
    if (with_mean) series(visits(), length, true, (mean_ = initial_).data());
  }

  /// Doubles the step.
  void climb() {
    if (with_mean_) {
      row later = mean_;
      advance(mean_.data(), later.data(), 1);
      for (std::size_t j = 0; j < size(); ++j) mean_[j] += later[j];
      normalise(mean_.data(), 1);
    }
    product(step_, step_, spare_);
    std::swap(step_, spare_);
    normalise(step_.data(), size());
  }

  /// Takes `count` distributions one step on.
  void advance(const T* from, T* to, std::size_t count) const {
    multiply<N>(from, step_.data(), to, count, size());
  }

  /// The initial distribution after 0, 1, ..., `degree` jumps.
  [[nodiscard]] std::array<row, degree + 1> visits() const {
    std::array<row, degree + 1> after;
    after.fill(initial_);
    for (std::size_t k = 0; k < degree; ++k) {
      multiply<N>(after[k].data(), jump_.data(), after[k + 1].data(), 1, size());
    }
    return after;
  }

  /// The distribution at a time within the first step, or its mean until then.
  void series(const std::array<row, degree + 1>& after, const T& time, bool mean, T* out) const {
    const T load = rate_ * time;
    const auto weight = inverse_factorials();
    row average = after[0];  // of the visits so far: k jumps cut the time into k + 1 equal shares
    std::copy(after[0].begin(), after[0].end(), out);
    T power(1);
    for (std::size_t k = 1; k <= degree; ++k) {
      power *= load;
      const T share = mean ? T(power * weight[k] / T(k + 1)) : T(power * weight[k]);
      for (std::size_t j = 0; j < size(); ++j) {
        if (mean) average[j] += after[k][j];
        out[j] += share * (mean ? average[j] : after[k][j]);
      }
    }
    normalise(out, 1);
  }

  void normalise(T* rows, std::size_t count) const {
    for (std::size_t i = 0; i < count; ++i) {
      const T total = sum(rows + i * size());
      for (std::size_t j = 0; j < size(); ++j) rows[i * size() + j] /= total;
    }
  }

  /// The cost of one product of square matrices.
  [[nodiscard]] double product_work() const {
    const auto n = static_cast<double>(size());
    return n * n * n * dense_work<T>;
  }

 private:
  static constexpr std::array<T, degree + 1> inverse_factorials() {
    std::array<T, degree + 1> weight{};
    weight[0] = T(1);
#pragma GCC unroll 32
    for (std::size_t k = 1; k <= degree; ++k) weight[k] = weight[k - 1] / T(k);
    return weight;
  }

  [[nodiscard]] T sum(const T* entries) const {
    T total = entries[0];
    for (std::size_t j = 1; j < size(); ++j) total += entries[j];
    return total;
  }

  void product(const square& a, const square& b, square& c) const {
    multiply<N>(a.data(), b.data(), c.data(), size(), size());
  }

  T rate_{0};
  square jump_;
  row initial_;
  square step_;
  square spare_;
  row mean_{};
  bool with_mean_ = false;
};

/// The error of a value that `doublings` squarings gave.
///
/// Each squaring perturbs the rates by a rounding, and a value e^-x answers x-fold to that. The
/// factor comes from seeded trials against multiprecision, with a margin. Underflow adds an
/// absolute error, which doubles with the step.
template <real_scalar T>
double exponential_error(const T& value, std::size_t size, int doublings) {
  if (value == T(0)) return 1;
  const int exponent = binary_exponent(value);
  const double rounding = epsilon<T>() * (6 + 0.5 * doublings + 0.25 * static_cast<double>(size)) *
                          (1 + 0.2 * std::max(0, -exponent));
  if constexpr (narrow_scalar<T>) {
    const int lost = std::numeric_limits<T>::min_exponent + doublings - exponent;
    if (lost > -80) return std::min(1.0, rounding + std::ldexp(1.0, std::min(lost, 0)));
  }
  return rounding;
}

/// Writes the distribution at `time`, or its mean until then. Returns the number of doublings.
template <real_scalar T, int N>
int exponential_at(const dense_chain<T, N>& chain, const T& time, bool mean, T* out,
                   work_meter& meter) {
  exponential_ladder<T, N> ladder(chain);
  const std::size_t size = chain.size();
  const int doublings = ladder.halvings(time);
  // The last few squarings cost more than taking the distribution through the steps one by one.
  const int walked = std::min(static_cast<int>(std::bit_width(size)) - 2, std::min(doublings, 5));
  const int climbs = doublings - std::max(walked, 0);
  meter.spend(6 * ladder.product_work(), solver_method::matrix_exponential, 0);
  ladder.start(scale_by_power_of_two(time, -doublings), mean);
  for (int k = 0; k < climbs; ++k) {
    meter.spend(ladder.product_work(), solver_method::matrix_exponential, double(k) / climbs);
    ladder.climb();
  }
  buffer<T, N> now = mean ? ladder.mean() : chain.initial;
  buffer<T, N> next = now;
  std::fill_n(out, size, T(0));
  for (int k = 1 << (doublings - climbs); k > 0; --k) {
    for (std::size_t j = 0; mean && j < size; ++j) out[j] += now[j];
    ladder.advance(now.data(), next.data(), 1);
    std::swap(now, next);
  }
  if (!mean) std::copy(now.begin(), now.end(), out);
  ladder.normalise(out, 1);
  return doublings;
}

}  // namespace ergatic::detail
