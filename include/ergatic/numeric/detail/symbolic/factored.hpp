#pragma once

/// @file
/// Rational functions in several variables, as products of powers. The factors share no divisor,
/// so a function is always in lowest terms.
///
/// A polynomial is split into factors that differ in their variables or in their multiplicity, and
/// wherever it meets another that shares a divisor with it. So (s + λ)(s + μ) and (λ + μ)² are
/// found, while λ³ + λ²μ + λμ² + μ³ stays the sum that a reader expects.

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <ergatic/numeric/detail/symbolic/multivariate_gcd.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

/// A variable, or a sum with no common term and a positive last term, to a power other than 0.
struct factor_power {
  multivariate base;
  int exponent = 1;
};

class factored {
 public:
  explicit factored(const big_integer& above = 0, const big_integer& below = 1) {
    scale(above, below);
  }

  explicit factored(const multivariate& p) {
    if (p.is_zero()) {
      above_ = 0;
      return;
    }
    const product_term common = common_term(p.terms());
    above_ = common.coefficient;
    for (const std::size_t v : variables_of(common.powers)) {
      factors_.push_back({multivariate(1, power_of(v)), common.powers[v]});
    }
    split(multivariate(divided(p.terms(), common)));
  }

  /// The numeric factor is `above()/below()`, with a positive `below()`.
  [[nodiscard]] const big_integer& above() const { return above_; }
  [[nodiscard]] const big_integer& below() const { return below_; }
  [[nodiscard]] const std::vector<factor_power>& factors() const { return factors_; }
  [[nodiscard]] bool is_zero() const { return above_.is_zero(); }
  [[nodiscard]] bool is_one() const { return factors_.empty() && above_ == below_; }

  friend factored operator*(factored a, const factored& b) {
    if (a.is_zero() || b.is_zero()) return factored();
    a.scale(b.above_, b.below_);
    if (a.factors_.empty()) {
      a.factors_ = b.factors_;
    } else {
      for (const factor_power& one : b.factors_) a.include(one);
    }
    return a;
  }

  friend factored operator/(const factored& a, const factored& b) { return a * b.raised(-1); }

  /// @throws invalid_argument for a negative power of zero.
  [[nodiscard]] factored raised(int exponent) const {
    if (exponent == 0) return factored(1);
    if (exponent < 0 && is_zero()) fail<invalid_argument>("division by zero");
    const auto size = static_cast<std::size_t>(std::llabs(exponent));
    require_digits(size, std::max(bit_length(above_), bit_length(below_)) - 1);
    const big_integer top = pow(above_, static_cast<unsigned>(size));
    const big_integer bottom = pow(below_, static_cast<unsigned>(size));
    factored made = exponent > 0 ? factored(top, bottom) : factored(bottom, top);
    for (const auto& [base, own] : factors_) {
      require_degree(size * static_cast<std::size_t>(std::abs(own)));
      made.factors_.push_back({base, own * exponent});
    }
    return made;
  }

  /// The same function with each variable v as `place[v]`. The places must rise with v.
  [[nodiscard]] factored renumbered(const std::vector<std::size_t>& place) const {
    factored made(above_, below_);
    for (const auto& [base, exponent] : factors_) {
      const std::vector<std::size_t> used = variables_of(base.degrees());
      term_list terms = base.terms();
      for (product_term& one : terms) {
        const monomial old = std::exchange(one.powers, {});
        for (const std::size_t v : used) one.powers[place[v]] = old[v];
      }
      made.factors_.push_back({multivariate(std::move(terms)), exponent});
    }
    return made;
  }

  /// Multiplies out only what the parts do not share.
  static factored sum(std::vector<factored> parts) {
    std::erase_if(parts, [](const factored& part) { return part.is_zero(); });
    if (parts.size() < 2) return parts.empty() ? factored() : parts.front();
    std::vector<factor_power> shared;
    big_integer below = 1;
    for (const factored& part : parts) {
      below *= part.below_ / gcd(below, part.below_);
      for (const factor_power& one : part.factors_) {
        if (exponent_of(one.base, shared) == 0) shared.push_back(one);
      }
    }
    for (factor_power& one : shared) {
      for (const factored& part : parts) {
        one.exponent = std::min(one.exponent, exponent_of(one.base, part.factors_));
      }
    }
    std::vector<multivariate> expanded;
    double terms = 0;
    for (const factored& part : parts) {
      multivariate product(part.above_ * (below / part.below_));
      for (const auto& [base, least] : shared) {
        for (int k = exponent_of(base, part.factors_); k > least; --k) {
          require_work(terms += static_cast<double>(product.size() * base.size()));
          product = product * base;
        }
      }
      expanded.push_back(std::move(product));
    }
    factored made = factored(sum_of(expanded)) * factored(1, below);
    for (const factor_power& one : shared) {
      if (!made.is_zero()) made.include(one);
    }
    return made;
  }

 private:
  /// Stops a power whose digits would fill the memory.
  static void require_digits(std::size_t exponent, std::int64_t digits) {
    constexpr double most = 1 << 20;
    if (static_cast<double>(exponent) * static_cast<double>(digits) <= most) return;
    fail<formula_too_large>("the formula needs a number of more than ", most, " binary digits");
  }

  static int exponent_of(const multivariate& base, const std::vector<factor_power>& factors) {
    for (const factor_power& one : factors) {
      if (one.base == base) return one.exponent;
    }
    return 0;
  }

  void scale(const big_integer& above, const big_integer& below) {
    above_ *= above;
    below_ *= below;
    if (below_ == 1) return;
    const big_integer common = gcd(abs(above_), abs(below_)) * below_.sign();
    above_ /= common;
    below_ /= common;
  }

  /// Multiplies by a sum that has no common term.
  void split(const multivariate& p) {
    if (p.is_constant()) return;
    const std::vector<std::size_t> used = variables_of(p.degrees());
    multivariate part(1);
    for (std::size_t k = 0; k < used.size() && part.is_constant(); ++k) {
      part = content_in({&p}, power_of(used[k]));
    }
    const auto is_linear = [&](std::size_t v) { return p.degrees()[v] == 1; };
    if (part.is_constant() && std::none_of(used.begin(), used.end(), is_linear)) {
      part = common_divisor(p, derivative_in(p, used.front()));
    }
    if (part.is_constant()) return include({p, 1});
    split(part);
    split(exact_quotient(p, part).value());
  }

  /// Multiplies by a factor, and splits it and the others until no two share a divisor.
  void include(factor_power added) {
    if (added.exponent == 0 || added.base.is_constant()) return;
    auto met = std::find_if(factors_.begin(), factors_.end(),
                            [&](const factor_power& one) { return one.base == added.base; });
    if (met != factors_.end()) {
      met->exponent += added.exponent;
      require_degree(static_cast<std::size_t>(std::abs(met->exponent)));
      if (met->exponent == 0) factors_.erase(met);
      return;
    }
    for (met = factors_.begin(); added.base.size() > 1 && met != factors_.end(); ++met) {
      if (met->base.size() == 1) continue;
      const multivariate common = common_divisor(met->base, added.base);
      if (common.is_constant()) continue;
      const factor_power old = std::move(*met);
      factors_.erase(met);
      include({common, old.exponent + added.exponent});
      include({exact_quotient(old.base, common).value(), old.exponent});
      include({exact_quotient(added.base, common).value(), added.exponent});
      return;
    }
    factors_.push_back(std::move(added));
  }

  big_integer above_ = 1;
  big_integer below_ = 1;
  std::vector<factor_power> factors_;
};

}  // namespace ergatic::detail::algebra
