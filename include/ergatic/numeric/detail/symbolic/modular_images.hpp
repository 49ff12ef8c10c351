#pragma once

/// @file
/// What the images of two polynomials modulo a prime, at random points, tell of their greatest
/// common divisor G: its degrees, and by sparse interpolation G itself.
///
/// Source: Zippel, "Probabilistic algorithms for sparse polynomials".
///
/// Error: a degree is never too low. An unlucky point can spoil an interpolation, so the caller
/// checks it by division. The points are seeded, so the work is the same in every run.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/exact/integer_polynomial.hpp>
#include <ergatic/numeric/detail/symbolic/multivariate.hpp>
#include <optional>
#include <random>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

using residues = prime_field::residues;
/// A residue for each variable.
using field_point = std::array<std::uint64_t, max_variables>;

/// A prime field with a source of points in it.
class sampled_field : public prime_field {
 public:
  /// No coordinate is zero.
  field_point random_point() {
    field_point point{};
    for (std::uint64_t& x : point) x = 1 + (random_() >> 16U) % (prime() - 1);
    return point;
  }

  /// The value of each term's monomial at a point.
  [[nodiscard]] residues monomials_at(const multivariate& p, const field_point& point) const {
    residues values(p.size(), 1);
    for (const std::size_t v : variables_of(p.degrees())) {
      if (point[v] == 1) continue;
      residues powers{1};
      while (powers.size() <= p.degrees()[v]) powers.push_back(powers.back() * point[v] % prime());
      for (std::size_t k = 0; k < values.size(); ++k) {
        const std::uint8_t exponent = p.terms()[k].powers[v];
        if (exponent > 0) values[k] = values[k] * powers[exponent] % prime();
      }
    }
    return values;
  }

  /// The value of each term.
  [[nodiscard]] residues terms_at(const multivariate& p, const field_point& point) const {
    residues values = monomials_at(p, point);
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = values[k] * reduce(p.terms()[k].coefficient) % prime();
    }
    return values;
  }

  /// Adds the values of the terms by their power of one variable.
  [[nodiscard]] residues image_in(const multivariate& p, const residues& values,
                                  std::size_t variable) const {
    residues image(std::size_t{p.degrees()[variable]} + 1, 0);
    for (std::size_t k = 0; k < values.size(); ++k)
      image[p.terms()[k].powers[variable]] += values[k];
    for (std::uint64_t& sum : image) sum %= prime();
    return image;
  }

  /// a/b, for a monic `b` that divides `a`.
  [[nodiscard]] residues quotient(residues a, const residues& b) const {
    residues found(a.size() + 1 - b.size());
    for (std::size_t k = found.size(); k-- > 0;) {
      found[k] = a[k + b.size() - 1];
      for (std::size_t j = 0; j < b.size(); ++j) {
        a[k + j] = (a[k + j] + (prime() - found[k]) * b[j]) % prime();
      }
    }
    return found;
  }

  /// The cᵢ with Σ cᵢ·nodes[i]^(j+1) = sums[j], a transposed Vandermonde system. Nothing if two
  /// nodes are equal.
  [[nodiscard]] std::optional<residues> weights(const residues& nodes, const residues& sums) const {
    const std::uint64_t p = prime();
    residues master{1};  // Π (z - node), the highest power first
    for (const std::uint64_t x : nodes) {
      master.push_back(0);
      for (std::size_t k = master.size(); --k > 0;) {
        master[k] = (master[k] + (p - x) * master[k - 1]) % p;
      }
    }
    residues found;
    for (const std::uint64_t x : nodes) {
      std::uint64_t coefficient = 0;  // of master / (z - x)
      std::uint64_t above = 0;
      std::uint64_t below = 0;
      for (std::size_t k = 0; k < nodes.size(); ++k) {
        coefficient = (coefficient * x + master[k]) % p;
        above = (above + coefficient * sums[nodes.size() - 1 - k]) % p;
        below = (below + coefficient) * x % p;
      }
      if (below == 0) return std::nullopt;
      found.push_back(above * inverse(below) % p);
    }
    return found;
  }

 private:
  /// Knuth's MMIX generator, whose state costs nothing to set up.
  std::linear_congruential_engine<std::uint64_t, 6364136223846793005U, 1442695040888963407U, 0>
      random_;
};

/// At least the degrees of G, and almost surely those. Nothing if the point is of no use.
inline std::optional<monomial> gcd_degrees(const multivariate& a, const multivariate& b,
                                           sampled_field& field) {
  const field_point point = field.random_point();
  const residues a_values = field.terms_at(a, point);
  const residues b_values = field.terms_at(b, point);
  monomial degrees{};
  for (const std::size_t v : variables_of(greatest_divisor(a.degrees(), b.degrees()))) {
    residues first = field.image_in(a, a_values, v);
    residues second = field.image_in(b, b_values, v);
    if (first.back() == 0 || second.back() == 0) return std::nullopt;
    degrees[v] =
        static_cast<std::uint8_t>(field.gcd(std::move(first), std::move(second)).size() - 1);
  }
  return degrees;
}

/// What is interpolated: the multiple of G, or of a/G, whose leading coefficient in `main` is
/// `lead`. That scale is what makes the images at different points agree.
struct gcd_target {
  const multivariate& a;
  const multivariate& b;
  std::size_t main;
  bool is_cofactor;
  multivariate lead;
  monomial degrees;  ///< Exact in `main`, and bounds in the other variables.
};

/// Finds the target's monomials modulo one prime, a variable at a time, taking a coefficient that
/// vanishes at a random point to be zero. Further primes then give only the coefficients.
class gcd_interpolator {
 public:
  gcd_interpolator(const gcd_target& target, sampled_field& field)
      : target_(target), field_(field) {}

  /// Nothing after an unlucky point or prime.
  std::optional<multivariate> run() {
    for (std::size_t k = target_.degrees[target_.main] + std::size_t{1}; k-- > 0;) {
      skeleton_.push_back({power_of(target_.main, k)});
    }
    fixed_ = field_.random_point();
    fixed_[target_.main] = 1;
    for (const std::size_t v : variables_of(target_.degrees)) {
      if (v != target_.main && !release(v)) return std::nullopt;
    }
    return lifted();
  }

 private:
  /// So many products of residues take as long as one product of terms.
  static constexpr double residues_per_product = 12;

  /// The terms of a polynomial at the points of a geometric sequence.
  struct walk {
    residues values;
    residues ratios;
  };

  /// Adds a variable to those that the skeleton holds.
  bool release(std::size_t variable) {
    const std::uint64_t ratio = field_.random_point()[variable];
    residues nodes;
    std::vector<residues> samples(skeleton_.size());
    for (fixed_[variable] = 1; nodes.size() <= target_.degrees[variable];) {
      nodes.push_back(fixed_[variable]);
      fixed_[variable] = fixed_[variable] * ratio % field_.prime();
      const std::optional<residues> found = coefficients();
      if (!found) return false;
      for (std::size_t k = 0; k < samples.size(); ++k) samples[k].push_back((*found)[k]);
    }
    term_list grown;
    for (std::size_t k = 0; k < samples.size(); ++k) {
      const std::optional<residues> by_power = field_.weights(nodes, samples[k]);
      if (!by_power) return false;
      for (std::size_t e = 0; e < nodes.size(); ++e) {
        if ((*by_power)[e] != 0)
          grown.push_back({times(skeleton_[k].powers, power_of(variable, e))});
      }
    }
    skeleton_ = collected(grown).terms();
    fixed_[variable] = 1;
    free_.push_back(variable);
    return true;
  }

  /// The coefficient of each monomial of the skeleton, with the other variables at `fixed_`.
  std::optional<residues> coefficients() {
    field_point ratio = field_.random_point();
    for (std::size_t v = 0; v < max_variables; ++v) {
      if (std::find(free_.begin(), free_.end(), v) == free_.end()) ratio[v] = 1;
    }
    const residues values = field_.monomials_at(multivariate(skeleton_), ratio);
    std::vector<residues> nodes(target_.degrees[target_.main] + std::size_t{1});
    std::size_t count = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      residues& same_power = nodes[skeleton_[k].powers[target_.main]];
      same_power.push_back(values[k]);
      count = std::max(count, same_power.size());
    }
    std::optional<std::vector<residues>> sums = images(ratio, count);
    for (std::size_t e = 0; sums && e < nodes.size(); ++e) {
      std::optional<residues> solved = field_.weights(nodes[e], (*sums)[e]);
      if (!solved) return std::nullopt;
      (*sums)[e].assign(solved->rbegin(), solved->rend());
    }
    if (!sums) return std::nullopt;
    residues found;
    for (const product_term& one : skeleton_) {
      residues& left = (*sums)[one.powers[target_.main]];
      found.push_back(left.back());
      left.pop_back();
    }
    return found;
  }

  /// For each power of the main variable, the target's coefficient at `count` points.
  std::optional<std::vector<residues>> images(const field_point& ratio, std::size_t count) {
    const std::size_t size = target_.a.size() + target_.b.size() + skeleton_.size();
    work_ += static_cast<double>((count + free_.size() + 1) * size) / residues_per_product;
    require_work(work_);
    const auto start = [&](const multivariate& p) {
      return walk{field_.terms_at(p, fixed_), field_.monomials_at(p, ratio)};
    };
    const std::uint64_t prime = field_.prime();
    const auto step = [&](const multivariate& p, walk& at) {
      for (std::size_t k = 0; k < p.size(); ++k) at.values[k] = at.values[k] * at.ratios[k] % prime;
      return field_.image_in(p, at.values, target_.main);
    };
    std::array walks{start(target_.a), start(target_.b), start(target_.lead)};
    std::vector<residues> sums(target_.degrees[target_.main] + std::size_t{1});
    for (std::size_t j = 0; j < count; ++j) {
      const residues a = step(target_.a, walks[0]);
      const residues b = step(target_.b, walks[1]);
      if (a.back() == 0 || b.back() == 0) return std::nullopt;
      residues image = field_.gcd(a, b);
      if (target_.is_cofactor) image = field_.quotient(a, image);
      if (image.size() != sums.size()) return std::nullopt;
      const std::uint64_t scale =
          step(target_.lead, walks[2]).front() * field_.inverse(image.back()) % prime;
      for (std::size_t e = 0; e < sums.size(); ++e) sums[e].push_back(image[e] * scale % prime);
    }
    return sums;
  }

  /// Joins primes by the Chinese remainder theorem until one changes nothing.
  std::optional<multivariate> lifted() {
    // Mignotte: a divisor has at most one more binary digit for each degree.
    std::int64_t most_digits = 128;
    for (const multivariate* p : {&target_.a, &target_.lead}) {
      big_integer norm = 0;
      for (const product_term& one : p->terms()) norm += abs(one.coefficient);
      most_digits += bit_length(norm);
      for (const std::uint8_t degree : p->degrees()) most_digits += degree;
    }
    for (product_term& one : skeleton_) one.coefficient = 0;
    for (big_integer modulus = 1; bit_length(modulus) < most_digits; field_.next()) {
      const std::optional<residues> image = coefficients();
      if (!image) break;
      const std::uint64_t prime = field_.prime();
      const std::uint64_t inverse = field_.inverse(field_.reduce(modulus));
      bool converged = true;
      for (std::size_t k = 0; k < skeleton_.size(); ++k) {
        big_integer& known = skeleton_[k].coefficient;
        const std::uint64_t digit = ((*image)[k] + prime - field_.reduce(known)) * inverse % prime;
        known += modulus * (static_cast<std::int64_t>(digit) -
                            static_cast<std::int64_t>(digit > prime / 2 ? prime : 0));
        converged = converged && digit == 0;
      }
      if (converged) return collected(skeleton_);
      modulus *= prime;
    }
    return std::nullopt;
  }

  const gcd_target& target_;
  sampled_field& field_;
  term_list skeleton_;
  std::vector<std::size_t> free_;  ///< The variables of the skeleton, beside the main one.
  field_point fixed_{};            ///< 1 for those and for the main one.
  double work_ = 0;
};

}  // namespace ergatic::detail::algebra
