#pragma once

/// @file
/// The terms of an exponential polynomial in their full precision: their algebra and their sum.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/numeric/detail/exact/pole_expansion.hpp>
#include <numbers>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The real part of coefficient · t^power · e^(pole·t). The pole is never below the axis, so one
/// term stands for a conjugate pair.
struct precise_term {
  noisy_complex coefficient{};
  big_complex pole{};
  int power = 0;
};

using precise_terms = std::vector<precise_term>;

inline noisy_complex operator*(const noisy_complex& a, const noisy_complex& b) {
  const big_complex product = a.value * b.value;
  const double inherited =
      log_sum(a.log_noise + log_size(b.value), b.log_noise + log_size(a.value));
  return {product, log_sum(inherited, log_size(product) + 4 - product.bits())};
}

/// Whether two poles differ by no more than the rounding of the coarser one.
inline bool same_pole(const big_complex& a, const big_complex& b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() && b.is_zero();
  return std::abs(a.top() - b.top()) <= 1 &&
         (a - b).top() < a.top() - std::min(a.bits(), b.bits()) + 16;
}

/// Adds a term to a sum, joining it with its like.
inline void add_term(precise_terms& sum, precise_term term) {
  big_complex& value = term.coefficient.value;
  if (term.pole.im.sign() < 0) {
    term.pole = term.pole.conjugate();
    value = value.conjugate();
  }
  if (term.pole.is_real()) value.im = {};
  const auto like = std::find_if(sum.begin(), sum.end(), [&](const precise_term& known) {
    return known.power == term.power && same_pole(known.pole, term.pole);
  });
  if (like != sum.end()) {
    value = value + like->coefficient.value;
    term.coefficient.log_noise = log_sum(term.coefficient.log_noise, like->coefficient.log_noise);
    if (like->pole.bits() > term.pole.bits()) term.pole = like->pole;
    sum.erase(like);
  }
  term.coefficient = term.coefficient.cleaned();
  if (!value.is_zero()) sum.push_back(std::move(term));
}

/// The function whose transform has these principal parts.
inline precise_terms terms_of(const std::vector<principal_part>& parts) {
  precise_terms sum;
  for (const principal_part& part : parts) {
    big_float weight(part.pole.is_real() ? 1 : 2, 0, part.pole.bits());
    int power = 0;
    for (const noisy_complex& coefficient : part.coefficients) {
      if (!coefficient.value.is_zero()) {
        sum.push_back({coefficient * noisy_complex{{weight}}, part.pole, power});
      }
      weight = weight / big_float(++power);
    }
  }
  return sum;
}

inline precise_terms product_of(const precise_terms& left, const precise_terms& right) {
  precise_terms sum;
  const auto add_product = [&](const precise_term& a, const precise_term& b) {
    const int bits = std::min(a.pole.bits(), b.pole.bits());
    const double log_pole_error = std::max(log_size(a.pole), log_size(b.pole)) - bits + 16;
    add_term(sum, {a.coefficient * b.coefficient,
                   noisy_complex{a.pole + b.pole, log_pole_error}.cleaned().value.with_bits(
                       std::max(a.pole.bits(), b.pole.bits())),
                   a.power + b.power});
  };
  for (precise_term b : right) {  // Re a · Re b = Re(a·b + a·conj b) / 2
    if (!b.pole.is_real()) b.coefficient.value = b.coefficient.value.scaled(-1);
    const precise_term mirrored{
        {b.coefficient.value.conjugate(), b.coefficient.log_noise}, b.pole.conjugate(), b.power};
    for (const precise_term& a : left) {
      add_product(a, b);
      if (!b.pole.is_real()) add_product(a, mirrored);
    }
  }
  return sum;
}

inline precise_terms derivative_of(const precise_terms& terms) {
  precise_terms sum;
  for (const auto& [coefficient, pole, power] : terms) {
    if (!pole.is_zero()) add_term(sum, {coefficient * noisy_complex{pole}, pole, power});
    if (power > 0)
      add_term(sum, {coefficient * noisy_complex{{big_float(power)}}, pole, power - 1});
  }
  return sum;
}

/// The integral from 0 to t, by parts.
inline precise_terms integral_of(const precise_terms& terms) {
  precise_terms sum;
  for (auto [coefficient, pole, power] : terms) {
    const big_complex one{big_float(1, 0, coefficient.value.bits())};
    if (pole.is_zero()) {
      add_term(sum, {coefficient * noisy_complex{one / big_float(power + 1)}, pole, power + 1});
      continue;
    }
    const noisy_complex inverse{one / pole};
    for (int k = power; k >= 0; --k) {
      coefficient = coefficient * inverse;
      add_term(sum, {coefficient, pole, k});
      coefficient = coefficient * noisy_complex{{big_float(k == 0 ? -1 : -k)}};
    }
    add_term(sum, {coefficient, big_complex().with_bits(pole.bits()), 0});
  }
  return sum;
}

/// The sum at a time, with `digits` correct binary digits: in ever more precision, until the
/// cancellation is overcome. What cancels down to the coefficients' own noise is zero.
/// @throws convergence_error if that noise is not negligible.
inline big_float sum_at(const precise_terms& terms, const big_float& time, int digits) {
  std::vector<double> log_sizes;
  double log_total = log_of_zero;
  double log_noise = log_of_zero;
  for (const auto& [coefficient, pole, power] : terms) {
    const double log_shape =
        (power == 0 ? 0 : power * log_size(time)) +
        std::clamp((pole.re * time).in_units_of(0), -1e18, 1e18) * std::numbers::log2e;
    log_sizes.push_back(log_size(coefficient.value) + log_shape);
    log_total = log_sum(log_total, log_sizes.back());
    log_noise = log_sum(log_noise, coefficient.log_noise + log_shape);
  }
  if (log_total < -0x1p30) return {};
  if (log_total > 0x1p30) fail<invalid_argument>("the function overflows at this time");
  for (int bits = digits + 64;; bits *= 2) {
    big_float sum;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      if (log_sizes[i] < log_total - bits) continue;
      big_complex term =
          terms[i].coefficient.value.with_bits(bits) * exponential(terms[i].pole * time, bits);
      for (int k = 0; k < terms[i].power; ++k) term.re = term.re * time;
      sum = sum + term.re;
    }
    const double log_rounding = log_total - bits + 16;
    if (log_size(sum) - digits > log_sum(log_rounding, log_noise)) return sum;
    if (log_rounding > log_noise) continue;
    if (log_noise > std::max(-512.0, log_total - 1024)) {
      fail<convergence_error>("the terms of the formula cancel beyond the digits that they hold");
    }
    return log_size(sum) > log_noise + 2 ? sum : big_float();
  }
}

}  // namespace ergatic::detail
