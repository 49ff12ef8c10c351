#pragma once

/// @file
/// Two ways to write a group of terms that cancel as terms that do not.

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/exact/precise_terms.hpp>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// log₂ of the peak of t^power·e^(-at), from log₂ a. Without decay there is none, and it gives 0.
inline double log_peak(int power, double log_decay) {
  if (power == 0 || log_decay == log_of_zero) return 0;
  return power * (std::log2(power / std::numbers::e) - log_decay);
}

/// Terms, and their largest error at any time in roundings of the function's size.
struct rewriting {
  precise_terms terms{};
  double error = std::numeric_limits<double>::infinity();
};

/// The float in which the terms are to be added up, and the function's size.
struct rounding_target {
  int digits = 0;
  int max_exponent = 0;
  double log_scale = 0;

  /// The share of the function's size that a number with this logarithm is.
  [[nodiscard]] double share(double log_value) const {
    return std::exp2(std::min(log_value - log_scale, 1000.0));
  }

  /// What rounding costs these terms, in units of the float's epsilon.
  [[nodiscard]] double cost(const precise_terms& terms) const {
    double sum = 0;
    for (const auto& [coefficient, pole, power] : terms) {
      const double size = log_size(coefficient.value);
      const double decay = log_size(pole.re);
      const double peak = size + log_peak(power, decay);
      sum += (4 + 0.5 * power) * share(peak);
      if (decay == log_of_zero) continue;
      sum += share(size + log_size(pole) + log_peak(power + 1, decay));
      const double log_last_time = std::log2(2 * power + digits) - decay;
      if (std::abs(size) > max_exponent - 4 || power * log_last_time > max_exponent - 4) {
        sum += share(peak + digits);  // out of range: the whole term is lost
      }
    }
    return sum;
  }
};

/// A group of terms as one pole with powers of t: e^(pt) = e^(ct)·Σ ((p - c)t)^k / k!. The series
/// converges for all times at once when |p - c| is less than the rate of decay.
inline rewriting merged_about(const precise_terms& group, const big_complex& centre,
                              const rounding_target& target) {
  const double decay = log_size(centre.re);
  double largest = 0;
  std::vector<int> lengths;
  for (const auto& [coefficient, pole, power] : group) {
    const double slowest = std::min(decay, log_size(pole.re));
    const double offset = log_size(pole - centre);
    double rest = log_size(coefficient.value) - target.log_scale;
    largest = std::max(largest, rest + log_peak(power, slowest));
    int length = 0;
    do {
      rest += offset - std::log2(++length);
      if (length > 8 * target.digits) return {};
    } while (rest + log_peak(power + length, slowest) > -target.digits - 8);
    lengths.push_back(length);
  }
  const int bits = target.digits + static_cast<int>(largest) + 64;
  rewriting merged{.error = 1};
  for (std::size_t i = 0; i < group.size(); ++i) {
    const big_complex offset = (group[i].pole - centre).with_bits(bits);
    big_complex part = group[i].coefficient.value.with_bits(bits);
    for (int k = 0; k < lengths[i]; part = part * offset / big_float(++k)) {
      while (std::ssize(merged.terms) <= group[i].power + k) {
        merged.terms.push_back({{}, centre, static_cast<int>(merged.terms.size())});
      }
      const int power = group[i].power + k;
      big_complex& sum = merged.terms[static_cast<std::size_t>(power)].coefficient.value;
      sum = sum + (centre.is_real() ? big_complex{part.re} : part);
    }
  }
  // Whoever adds up the terms will raise t to the power before damping it, even at t = 1e12.
  const int highest = std::max(target.max_exponent / 40, static_cast<int>(group.size()) + 3);
  std::erase_if(merged.terms, [&](const precise_term& term) {
    const double worth = target.share(log_size(term.coefficient.value) +
                                      log_peak(term.power, decay) + target.digits);
    const bool dropped = worth < 16 || term.power > highest;
    if (dropped) merged.error += worth;
    return dropped;
  });
  merged.error += target.cost(merged.terms);
  return merged;
}

/// A group of terms as the trapezoidal rule for Bromwich's integral on a circle about their poles.
///
/// This is the last resort, for a long row of poles that are too close to stand alone and too far
/// apart to merge. The rule's nodes take their place. With s = -a(1 - w)/(1 + w), the left
/// half-plane is the unit disc, where |e^(st)| <= 1 at all times. On a circle |w| = R, n nodes then
/// err by the integrand's size on any other circle ρ outside the poles, times (R/ρ)^n or (ρ/R)^n.
class contour_rule {
 public:
  contour_rule(const precise_terms& group, const rounding_target& target)
      : group_(&group), target_(target) {
    double low = -log_of_zero;
    double high = log_of_zero;
    for (const precise_term& term : group) {
      low = std::min(low, log_size(term.pole));
      high = std::max(high, log_size(term.pole));
    }
    const double middle = (low + high) / 2;
    const double whole = std::floor(middle);
    centre_ = {big_float::from(std::exp2(middle - whole)).scaled(static_cast<std::int64_t>(whole))};
    for (const precise_term& term : group) {
      inner_ = std::max(inner_,
                        std::exp2(log_size(term.pole + centre_) - log_size(term.pole - centre_)));
    }
    bits_ = target.digits + 64 +
            static_cast<int>(std::log2(std::min(1 + target.cost(group), 0x1p1000)));
  }

  /// On the smallest circle whose terms cost no more than `allowed_error` roundings.
  [[nodiscard]] rewriting rewrite(double allowed_error) const {
    const double outer = 1 - (1 - inner_) / 64;
    const double outer_size = inner_ < 0.9 ? size_on(outer) : allowed_error;
    if (!(outer_size < allowed_error)) return {};
    const double goal = std::log2(allowed_error / 16) - target_.digits;
    double previous = inner_ + (1 - inner_) / 8;
    double previous_size = size_on(previous);
    for (int step = 2; step < 8; ++step) {
      const double radius = inner_ + (1 - inner_) * step / 8;
      const double size = size_on(radius);
      const double nodes =
          std::max((goal - std::log2(previous_size)) / std::log2(previous / radius),
                   (goal - std::log2(outer_size)) / std::log2(radius / outer));
      if (size <= allowed_error && nodes < 1000) {
        precise_terms terms = rule(radius, static_cast<int>(std::max(nodes, 0.0)) / 2 + 1);
        const double error = target_.cost(terms) + allowed_error / 8;
        return {std::move(terms), error};
      }
      previous = radius;
      previous_size = size;
    }
    return {};
  }

 private:
  /// A generous measure of the integrand on a circle.
  [[nodiscard]] double size_on(double radius) const { return target_.cost(rule(radius, 16)); }

  /// The transform of the group's real part.
  [[nodiscard]] big_complex transform_at(const big_complex& s) const {
    big_complex sum;
    for (const precise_term& term : *group_) {
      for (const big_complex& point : {s, s.conjugate()}) {
        const big_complex gap = (point - term.pole).with_bits(bits_);
        big_complex part = term.coefficient.value.with_bits(bits_) / gap;
        for (int k = 1; k <= term.power; ++k) part = part * big_float(k) / gap;
        sum = sum + (point.im.sign() > 0 ? part : part.conjugate());
      }
    }
    return sum.scaled(-1);
  }

  [[nodiscard]] precise_terms rule(double radius, int pairs) const {
    const big_complex one{big_float(1, 0, bits_)};
    precise_terms terms;
    for (int k = 0; k < pairs; ++k) {
      const auto angle =
          static_cast<long double>(k + 0.5) * std::numbers::pi_v<long double> / pairs;
      const big_complex w = big_complex::from(std::polar<long double>(radius, angle));
      const big_complex s = centre_ * (w - one) / (w + one);
      const big_complex weight = centre_.scaled(1) * w / ((w + one) * (w + one) * big_float(pairs));
      terms.push_back({{weight * transform_at(s)}, s, 0});
    }
    return terms;
  }

  const precise_terms* group_;
  rounding_target target_;
  big_complex centre_;  // a
  double inner_ = 0;    // the largest |w| of a pole
  int bits_ = 0;
};

}  // namespace ergatic::detail
