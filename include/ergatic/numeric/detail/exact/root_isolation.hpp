#pragma once

/// @file
/// The roots of a monic integer polynomial without repeated roots, to any precision.
///
/// Source: Bini, "Numerical computation of polynomial zeros by means of Aberth's method".
///
/// Error: each root is proved to lie alone in a disc, from where Newton's method refines it.

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/cardano.hpp>
#include <ergatic/numeric/detail/exact/integer_polynomial.hpp>
#include <ergatic/numeric/detail/scalars/big_complex.hpp>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The first `count` Taylor coefficients of `p` at `z`, in the precision of `z`.
inline std::vector<big_complex> taylor_at(const integer_polynomial& p, const big_complex& z,
                                          std::size_t count) {
  std::vector<big_complex> taylor(count);
  for (std::size_t k = p.coefficients().size(); k-- > 0;) {
    for (std::size_t j = count - 1; j > 0; --j) taylor[j] = taylor[j] * z + taylor[j - 1];
    taylor[0] = taylor[0] * z;
    taylor[0].re = taylor[0].re + big_float(p.coefficients()[k]);
  }
  return taylor;
}

/// log₂ of the sum of the sizes of the terms of `p`, at a point whose size has this logarithm.
inline double log_majorant(const integer_polynomial& p, double log_point) {
  double sum = log_of_zero;
  for (int k = p.degree(); k >= 0; --k) sum = log_sum(sum + log_point, log_size(big_float(p[k])));
  return sum;
}

/// A point so near one root that Newton's method doubles its digits with each step.
struct isolated_root {
  big_complex value{};
  double digits = 0;        ///< The binary digits that are right.
  double crowding = 0;      ///< Those that it shares with other roots, which do not double.
  double cancellation = 0;  ///< Those that evaluating the polynomial here loses.

  /// Takes it to `bits` correct digits.
  void refine(const integer_polynomial& p, int bits) {
    while (digits < bits) {
      digits = std::min<double>(bits, 2 * digits - crowding);
      value = value.with_bits(static_cast<int>(digits + cancellation) + 16);
      const std::vector<big_complex> at = taylor_at(p, value, 2);
      value = value - at[0] / at[1];
    }
  }
};

// Angles in radians that keep the starting points off the real axis and out of line.
inline constexpr double start_angle = 0.7;
inline constexpr double start_turn = 2.4;

/// Points on the circles that the Newton polygon of `p` predicts for its roots (Bini's start).
inline std::vector<big_complex> polygon_start(const integer_polynomial& p) {
  std::vector<big_complex> points;
  const auto slope = [&](int i, int j) {
    return (log_size(big_float(p[j])) - log_size(big_float(p[i]))) / (j - i);
  };
  for (int low = 0, high = 0; low < p.degree(); low = high) {
    high = p.degree();
    for (int k = p.degree() - 1; k > low; --k) {
      if (slope(low, k) > slope(low, high)) high = k;
    }
    const double log_radius = -slope(low, high);
    const double whole = std::floor(log_radius);
    for (int k = low; k < high; ++k) {
      const double angle =
          2 * std::numbers::pi * (k - low) / (high - low) + start_turn * low + start_angle;
      points.push_back(big_complex::from(std::polar(std::exp2(log_radius - whole), angle))
                           .scaled(static_cast<std::int64_t>(whole)));
    }
  }
  return points;
}

/// Cardano's roots for a cubic within the range of a double, and the Newton polygon otherwise.
inline std::vector<big_complex> starting_points(const integer_polynomial& p) {
  std::vector<big_complex> points = polygon_start(p);
  const std::int64_t unit = points.back().top();
  if (p.degree() != 3 || unit - points.front().top() > 300) return points;
  const auto scaled = [&](int k) { return big_float(p[3 - k]).in_units_of(k * unit); };
  const cubic_roots<double> found = cardano(cubic<double>{scaled(1), scaled(2), scaled(3)});
  for (std::size_t i = 0; i < 3; ++i) {  // nudged apart and off the axis, as the iteration needs
    const std::complex<double> nudge =
        std::polar(0x1p-46, start_angle + start_turn * static_cast<double>(i));
    points[i] = big_complex::from(found.roots[i] * (1.0 + nudge)).scaled(unit);
  }
  return points;
}

/// The Aberth-Ehrlich iteration, with the polynomial evaluated exactly.
///
/// A disc of n times the Newton step about any point holds a root. The iteration ends when the n
/// discs lie far apart, which proves that each holds just one, and tells real roots from pairs.
class root_isolator {
 public:
  explicit root_isolator(const integer_polynomial& p) : p_(&p) {
    for (big_complex& z : starting_points(p)) points_.push_back(examine(std::move(z)));
  }

  /// The real roots and the upper one of each pair.
  std::vector<isolated_root> isolate() {
    for (int sweep = 0; sweep < max_sweeps; ++sweep) {
      bool moved = false;
      for (point& at : points_) moved = improve(at) || moved;
      if (!moved) return upper_roots();
    }
    fail<convergence_error>("the roots of a polynomial of degree ", p_->degree(),
                            " lie too close together to be told apart");
  }

 private:
  static constexpr int max_sweeps = 20'000;  // convergence is only linear towards a cluster
  static constexpr int isolation_bits = 24;  // log₂ of the gap between discs over their radius
  static constexpr int step_bits = 56;       // a step is a double, and has no more digits

  struct point {
    big_complex z;
    big_complex value;
    big_complex derivative;
    double log_radius = 0;
    double log_gap = 0;  // to the nearest other point, or to zero
  };

  [[nodiscard]] point examine(big_complex z) const {
    std::vector<big_complex> at = taylor_at(*p_, z, 2);
    const double log_radius = log_size(at[0]) - log_size(at[1]) + std::log2(p_->degree());
    return {std::move(z), std::move(at[0]), std::move(at[1]), log_radius};
  }

  /// Moves a point unless its disc is already small.
  bool improve(point& at) const {
    std::vector<big_complex> gaps;
    at.log_gap = log_size(at.z);
    for (const point& other : points_) {
      if (&other == &at) continue;
      gaps.push_back(at.z - other.z);
      at.log_gap = std::min(at.log_gap, log_size(gaps.back()));
    }
    if (at.log_radius < at.log_gap - isolation_bits) return false;
    const double log_unit = std::min(at.log_gap, at.log_radius);
    const std::int64_t unit =
        log_unit == log_of_zero ? at.z.top() - 64 : static_cast<std::int64_t>(log_unit);
    const auto in_unit = [&](const big_complex& a, const big_complex& b) {  // a / b · 2^unit
      const auto exponent = static_cast<double>(a.top() + unit - b.top());
      return a.in_units_of(a.top()) / b.in_units_of(b.top()) * std::exp2(exponent);
    };
    std::complex<double> pull = in_unit(at.derivative, at.value);
    const big_complex one{big_float(1)};
    for (const big_complex& gap : gaps) pull -= in_unit(one, gap);
    std::complex<double> step = 1.0 / pull;
    if (!is_finite(std::abs(step)) || step == 0.0) step = {0.6, 0.8};
    const big_complex next = at.z - big_complex::from(step).scaled(unit);
    const auto on_grid = [&](const big_float& x) {  // drops digits that mean nothing yet
      return big_float(shifted(x.digits(), x.exponent() - (unit - step_bits)), unit - step_bits);
    };
    at = examine({on_grid(next.re), on_grid(next.im)});
    return true;
  }

  [[nodiscard]] std::vector<isolated_root> upper_roots() const {
    std::vector<isolated_root> roots;
    const double slack = std::log2(p_->degree()) + 2;
    for (const point& at : points_) {
      const bool real = log_size(at.z.im) <= at.log_radius + 1;
      if (!real && at.z.im.sign() < 0) continue;
      const double size = log_size(at.z);
      roots.push_back(
          {.value = real ? big_complex{at.z.re} : at.z,
           .digits = size - at.log_radius,
           .crowding = size - at.log_gap + slack,
           .cancellation = log_majorant(*p_, size) - size - log_size(at.derivative) + slack});
    }
    return roots;
  }

  const integer_polynomial* p_;
  std::vector<point> points_;
};

/// The real roots, and the upper one of each pair, of one of the `coprime_factors`.
inline std::vector<isolated_root> isolate_roots(const integer_polynomial& p) {
  if (p.degree() > 1) return root_isolator(p).isolate();
  return {{.value = {big_float(-p[0])}, .digits = std::numeric_limits<double>::infinity()}};
}

}  // namespace ergatic::detail
