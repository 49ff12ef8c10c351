#pragma once

/// @file
/// The matrix exponential of a generator Q by scaling and squaring: exp(tQ) = exp(hQ)^(2^s).
///
/// Here t is the time, s the number of squarings and h = t / 2^s the first step. With q the largest
/// exit rate, the jump matrix P = I + Q/q has no negative entry, and exp(hQ) is the Taylor series
/// of exp(qhP) with its rows normalised. Neither the series nor a squaring subtracts.
///
/// Sources: Xue and Ye, "Computing exponentials of essentially non-negative matrices entrywise to
/// high relative accuracy"; for summing the series, Paterson and Stockmeyer, "On the number of
/// nonscalar multiplications necessary to evaluate polynomials".
///
/// Error: each entry keeps nearly full relative accuracy, which `exponential_error` estimates.
/// Normalising the rows after a squaring keeps rounding from doubling with the time. The series may
/// stop short of distant states, provided that the time spans at least one step per state: the
/// paths that put more jumps than it has terms into one step are then below rounding.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/core/report.hpp>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/dense/dense_chain.hpp>
#include <limits>
#include <utility>

namespace ergatic::detail {

/// The last power of a Taylor series in x <= 1 that matters in `T`, rounded up to 4k + 3.
template <real_scalar T>
constexpr std::size_t taylor_degree() {
  constexpr int bits =
      std::numeric_limits<T>::digits * (std::numeric_limits<T>::radix == 10 ? 4 : 1);
  constexpr int guard_bits = 4;
  int omitted = 0;
  int halvings = 0;  // the first omitted term is `term / 2^halvings`
  for (double term = 1; halvings <= bits + guard_bits;) {
    for (term /= ++omitted; term < 1; term *= 2) ++halvings;
  }
  return static_cast<std::size_t>(omitted - 1) / 4 * 4 + 3;
}

/// The Taylor coefficients of the exponential.
template <real_scalar T>
constexpr std::array<T, taylor_degree<T>() + 1> inverse_factorials() {
  std::array<T, taylor_degree<T>() + 1> coefficient{};
  coefficient[0] = T(1);
  for (std::size_t k = 1; k < coefficient.size(); ++k)
    coefficient[k] = coefficient[k - 1] / T(static_cast<int>(k));
  return coefficient;
}

/// The uniformization rate q: any from the fastest exit up will do, and it must have a reciprocal.
template <real_scalar T>
EIGEN_ALWAYS_INLINE T uniformization_rate(const T& fastest) {
  const T least(std::numeric_limits<T>::min());
  if (fastest < least) [[unlikely]]
    return fastest == T(0) ? T(1) : least;
  return fastest;
}

/// How often `time` must be halved to have a step for each expected jump and each state.
template <real_scalar T>
EIGEN_ALWAYS_INLINE int halvings_of(const T& time, const T& rate, std::size_t size) {
  const T steps = rate * time + T(static_cast<int>(size));
  if (is_finite(steps)) [[likely]]
    return binary_exponent(steps);
  return binary_exponent(rate) + binary_exponent(time) + 1;
}

/// exp(hQ) for a step h, then for 2h, 4h and so on.
template <real_scalar T, int N>
class scaling_and_squaring {
 public:
  using row = buffer<T, N>;
  using square = buffer<T, squared(N)>;
  static constexpr std::size_t degree = taylor_degree<T>();
  /// The coefficients of a distribution as a polynomial in q times the time.
  using polynomial = std::array<row, degree + 1>;

  explicit scaling_and_squaring(const dense_chain<T, N>& chain)
      : chain_(&chain), exits_(chain.initial), step_(chain.rates), spare_(chain.rates) {
    T fastest(0);
    for (std::size_t i = 0; i < size(); ++i) {
      exits_[i] = row_sum<N>(&chain.rates[i * size()], size());
      if (fastest < exits_[i]) fastest = T(primal(exits_[i]));
    }
    rate_ = uniformization_rate(fastest);
  }

  [[nodiscard]] constexpr std::size_t size() const { return exits_.size(); }
  /// The largest exit rate.
  [[nodiscard]] const T& rate() const { return rate_; }
  [[nodiscard]] const square& step() const { return step_; }
  /// The mean distribution over the first step, if it was asked for.
  [[nodiscard]] const row& mean() const { return mean_; }

  /// How often `time` must be halved to give a first step.
  [[nodiscard]] int halvings(const T& time) const { return halvings_of(time, rate_, size()); }

  /// q times a step of `time` / 2^`halved`, even where that step is out of range.
  [[nodiscard]] T expected_jumps(const T& time, int halved) const {
    const int shift = binary_exponent(rate_);
    return scale_by_power_of_two(rate_, -shift) * scale_by_power_of_two(time, shift - halved);
  }

  /// Makes the step `time` / 2^`halved`.
  void start(const T& time, bool with_mean, int halved = 0) {
    sum_series(time, halved);
    normalise(step_.data(), size());
    with_mean_ = with_mean;
    if (!with_mean) return;
    mean_ = chain_->initial;
    evaluate(series(true), expected_jumps(time, halved), mean_.data());
  }

  /// Doubles the step.
  void double_step() {
    if (with_mean_) {
      row later = mean_;
      advance(mean_.data(), later.data(), 1);
      add_scaled<N>(mean_.data(), T(1), later.data(), size());
      normalise(mean_.data(), 1);
    }
    product(step_, step_, spare_);
    normalise(spare_.data(), size());
    if constexpr (N == dynamic_size) {
      std::swap(step_, spare_);
    } else {
      copy_entries<N>(spare_.data(), step_.data(), step_.size());
    }
  }

  /// Doubles the step `count` times.
  void double_step(int count, work_meter& meter) {
    for (int k = 0; k < count; ++k) {
      meter.spend(product_work(), solver_method::matrix_exponential, double(k) / count);
      double_step();
    }
  }

  /// Takes `count` distributions one step on.
  EIGEN_ALWAYS_INLINE void advance(const T* from, T* to, std::size_t count) const {
    multiply<N>(from, step_.data(), to, count, size());
  }

  /// The distribution within the first step, or its mean until then, up to a common factor.
  [[nodiscard]] polynomial series(bool mean) const {
    const square jump =
        scaled_jumps(T(T(1) / scale_by_power_of_two(rate_, -binary_exponent(rate_))));
    const auto coefficient = inverse_factorials<T>();
    polynomial terms;
    terms.fill(chain_->initial);
    row visit = chain_->initial;  // after k jumps
    row visits = visit;           // k jumps cut the time into k + 1 shares, equal on average
    for (std::size_t k = 1; k <= degree; ++k) {
      multiply<N>(visit.data(), jump.data(), terms[k].data(), 1, size());
      const T share = mean ? T(coefficient[k] / T(static_cast<int>(k) + 1)) : coefficient[k];
      for (std::size_t j = 0; j < size(); j += stride) {
        piece<N>(&visit[j]) = piece<N>(&terms[k][j]);
        piece<N>(&visits[j]) += piece<N>(&visit[j]);
        piece<N>(&terms[k][j]) = share * piece<N>(mean ? &visits[j] : &visit[j]);
      }
    }
    return terms;
  }

  /// Writes the distribution that a `series` gives where q times the time is `x`.
  EIGEN_ALWAYS_INLINE void evaluate(const polynomial& terms, const T& x,
                                    T* EIGEN_RESTRICT out) const {
    for (std::size_t j = 0; j < size(); j += stride)
      piece<N>(out + j) = piece<N>(&terms[degree][j]);
    for (std::size_t k = 1; k <= degree; ++k) {
      for (std::size_t j = 0; j < size(); j += stride) {
        piece<N>(out + j) = x * piece<N>(out + j) + piece<N>(&terms[degree - k][j]);
      }
    }
    normalise(out, 1);
  }

  EIGEN_ALWAYS_INLINE void normalise(T* rows, std::size_t count) const {
    normalise_rows<N>(rows, count, size());
  }

  /// The cost of one product of square matrices.
  [[nodiscard]] double product_work() const {
    const auto n = static_cast<double>(size());
    return n * n * n * dense_work<T>;
  }

 private:
  static constexpr std::size_t stride = piece_size<T, N>;

  /// qP, times `factor` over the power of two next above q.
  [[nodiscard]] square scaled_jumps(const T& factor) const {
    const std::size_t n = size();
    const T unit = scale_by_power_of_two(T(1), -binary_exponent(rate_));
    square jump = chain_->rates;
    for (std::size_t i = 0; i < n; ++i) {
      T* entries = &jump[i * n];
      add_to_entry<N>(entries, i, T(rate_ - exits_[i]));
      for (std::size_t j = 0; j < n; j += stride) {
        piece<N>(entries + j) = piece<N>(entries + j) * unit * factor;
      }
    }
    return jump;
  }

  /// The Taylor series, four terms at a time (Paterson-Stockmeyer).
  void sum_series(const T& time, int halved) {
    const std::size_t n = size();
    const square first = scaled_jumps(scale_by_power_of_two(time, binary_exponent(rate_) - halved));
    square second = first;
    square third = first;
    square fourth = first;
    product(first, first, second);
    product(first, second, third);
    product(second, second, fourth);
    const auto coefficient = inverse_factorials<T>();
    for (std::size_t k = degree + 1; k > 0; k -= 4) {
      if (k <= degree) product(fourth, step_, spare_);
      for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t e = i * n; e < i * n + n; e += stride) {
          piece<N>(&step_[e]) = coefficient[k - 1] * piece<N>(&third[e]) +
                                coefficient[k - 2] * piece<N>(&second[e]) +
                                coefficient[k - 3] * piece<N>(&first[e]);
        }
        add_to_entry<N>(&step_[i * n], i, coefficient[k - 4]);
        if (k <= degree) add_scaled<N>(&step_[i * n], T(1), &spare_[i * n], n);
      }
    }
  }

  void product(const square& a, const square& b, square& c) const {
    multiply<N>(a.data(), b.data(), c.data(), size(), size());
  }

  const dense_chain<T, N>* chain_;
  T rate_{0};
  row exits_;
  square step_;
  square spare_;
  row mean_{};
  bool with_mean_ = false;
};

}  // namespace ergatic::detail
