#pragma once

/// @file
/// The terms of an exponential polynomial in the user's own float.

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <ergatic/core/options.hpp>
#include <ergatic/numeric/detail/exact/pole_merging.hpp>
#include <set>
#include <utility>
#include <vector>

namespace ergatic {

/// coefficient · t^power · e^(pole·t).
template <real_scalar T = double>
struct exponential_term {
  std::complex<T> coefficient{};
  std::complex<T> pole{};
  int power = 0;
};

namespace detail {

/// The real part of a term, in plain arithmetic.
template <real_scalar T>
T plain_value(const exponential_term<T>& term, const T& time) {
  using std::cos, std::exp, std::pow, std::sin;
  const T decay = exp(T(term.pole.real() * time));
  if (decay == 0) return T(0);
  T wave = term.coefficient.real();
  if (term.pole.imag() != 0) {
    const T phase = term.pole.imag() * time;
    wave = wave * cos(phase) - term.coefficient.imag() * sin(phase);
  }
  return term.power == 0 ? T(wave * decay)
                         : T(wave * static_cast<T>(pow(time, term.power)) * decay);
}

/// Times at which to look at a function: 0, and each octave in which one of its terms is alive.
inline std::vector<big_float> check_times(const precise_terms& terms) {
  std::set<std::int64_t> octaves;
  for (const precise_term& term : terms) {
    if (term.pole.is_zero()) continue;
    const int last = term.pole.re.sign() < 0 ? 7 : 1;
    for (int k = -1; k <= last; ++k) octaves.insert(k - term.pole.top());
  }
  std::vector<big_float> times(1);
  for (const std::int64_t octave : octaves) times.emplace_back(1, octave);
  if (octaves.empty()) times.emplace_back(1);
  return times;
}

/// Both halves of each conjugate pair, in the order of `roots` and then of rising power.
template <real_scalar T>
std::vector<exponential_term<T>> paired(const precise_terms& terms) {
  std::vector<exponential_term<T>> plain;
  for (const precise_term& term : terms) {
    const big_complex& pole = term.pole;
    const big_complex half = term.coefficient.value.scaled(pole.is_real() ? 0 : -1);
    if (half.to<T>() == std::complex<T>()) continue;
    plain.push_back({half.to<T>(), pole.to<T>(), term.power});
    if (!pole.is_real())
      plain.push_back({half.conjugate().to<T>(), pole.conjugate().to<T>(), term.power});
  }
  std::stable_sort(plain.begin(), plain.end(), [](const auto& a, const auto& b) {
    return a.pole == b.pole ? a.power < b.power : comes_before(a.pole, b.pole);
  });
  return plain;
}

/// Terms whose plain sum in `T` is the function, to within the default tolerance times its size.
/// That is first estimated for all times, and then tried at the `check_times`.
template <real_scalar T>
std::vector<exponential_term<T>> plain_terms(const precise_terms& exact) {
  const std::vector<big_float> times = check_times(exact);
  std::vector<big_float> values;
  rounding_target target{.digits = 1 - static_cast<int>(std::log2(epsilon<T>())),
                         .max_exponent = static_cast<int>(
                             std::min<std::int64_t>(std::numeric_limits<T>::max_exponent, 1 << 30)),
                         .log_scale = log_of_zero};
  for (const big_float& time : times) {
    values.push_back(sum_at(exact, time, target.digits));
    target.log_scale = std::max(target.log_scale, log_size(values.back()));
  }
  if (target.log_scale < -target.max_exponent) return paired<T>(exact);
  rewriting merged = pole_merger(target, false).rewrite(exact);
  if (merged.error * epsilon<T>() > default_tolerance<T>())
    merged = pole_merger(target, true).rewrite(exact);
  std::vector<exponential_term<T>> terms = paired<T>(merged.terms);
  double error = merged.error * epsilon<T>();
  for (std::size_t i = 0; i < times.size(); ++i) {
    const T time = times[i].to<T>();
    T sum(0);
    for (const exponential_term<T>& term : terms) sum += plain_value(term, time);
    error = std::max(error,
                     is_finite(sum) ? target.share(log_size(big_float::from(sum) - values[i])) : 1);
  }
  if (is_nan(error) || error > default_tolerance<T>()) {
    fail<convergence_error>(
        "the terms of the formula, rounded to this scalar type, add up with an error of ",
        roughly(std::min(error, 1.0)), ", not the tolerance of ", roughly(default_tolerance<T>()),
        "; use a wider scalar type or a unit of time that brings the rates nearer 1");
  }
  return terms;
}

}  // namespace detail
}  // namespace ergatic
