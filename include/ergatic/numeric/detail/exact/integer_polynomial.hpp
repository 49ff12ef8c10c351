#pragma once

/// @file
/// Exact common factors of polynomials, which give exact multiplicities of their roots.

#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/scalars/big_float.hpp>
#include <ergatic/numeric/polynomial.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail {

using integer_polynomial = polynomial<big_integer>;

/// Arithmetic modulo a prime below 2^31.
class prime_field {
 public:
  using residues = std::vector<std::uint64_t>;

  [[nodiscard]] std::uint64_t prime() const { return prime_; }

  /// Moves to the next smaller prime.
  void next() {
    std::uint64_t divisor = 0;
    while (divisor * divisor <= prime_) {
      prime_ -= 2;
      for (divisor = 3; divisor * divisor <= prime_ && prime_ % divisor != 0;) divisor += 2;
    }
  }

  [[nodiscard]] std::uint64_t reduce(const big_integer& x) const {
    const auto rest = static_cast<std::int64_t>(x % static_cast<std::int64_t>(prime_));
    return static_cast<std::uint64_t>(rest < 0 ? rest + static_cast<std::int64_t>(prime_) : rest);
  }

  [[nodiscard]] std::uint64_t inverse(std::uint64_t x) const {
    std::uint64_t power = 1;
    for (std::uint64_t exponent = prime_ - 2; exponent != 0; exponent /= 2, x = x * x % prime_) {
      if (exponent % 2 == 1) power = power * x % prime_;
    }
    return power;
  }

  /// The monic greatest common divisor, by Euclid's algorithm.
  [[nodiscard]] residues gcd(const integer_polynomial& first,
                             const integer_polynomial& second) const {
    return gcd(reduce(first), reduce(second));
  }

  /// The same for coefficients that are reduced already.
  [[nodiscard]] residues gcd(residues a, residues b) const {
    for (make_monic(b); !b.empty(); make_monic(b)) {
      for (; a.size() >= b.size(); a.pop_back()) {
        const std::uint64_t factor = prime_ - a.back();
        const std::size_t offset = a.size() - b.size();
        for (std::size_t k = 0; k < b.size(); ++k) {
          a[offset + k] = (a[offset + k] + factor * b[k]) % prime_;
        }
      }
      std::swap(a, b);
    }
    return a;
  }

 private:
  [[nodiscard]] residues reduce(const integer_polynomial& p) const {
    residues reduced;
    for (const big_integer& coefficient : p.coefficients()) reduced.push_back(reduce(coefficient));
    return reduced;
  }

  void make_monic(residues& p) const {
    while (!p.empty() && p.back() == 0) p.pop_back();
    const std::uint64_t factor = p.empty() ? 0 : inverse(p.back());
    for (std::uint64_t& coefficient : p) coefficient = coefficient * factor % prime_;
  }

  std::uint64_t prime_ = 2147483647;
};

/// The monic greatest common divisor of a monic polynomial and any other.
///
/// Euclid's algorithm over the rationals swells its coefficients. Modulo a prime it does not, and
/// never gives too low a degree, so one prime usually proves that there is no common factor.
/// Otherwise the Chinese remainder theorem joins more primes until the result divides both.
inline integer_polynomial common_factor(const integer_polynomial& monic,
                                        const integer_polynomial& other) {
  std::vector<big_integer> known;
  big_integer modulus;
  for (prime_field field;; field.next()) {
    const prime_field::residues image = field.gcd(monic, other);
    if (image.size() == 1) return {1};
    if (known.empty() || image.size() < known.size()) {
      known.assign(image.size(), 0);
      modulus = 1;
    }
    if (image.size() > known.size()) continue;
    const std::uint64_t prime = field.prime();
    const std::uint64_t inverse = field.inverse(field.reduce(modulus));
    bool converged = true;
    for (std::size_t k = 0; k < known.size(); ++k) {
      const std::uint64_t digit = (image[k] + prime - field.reduce(known[k])) * inverse % prime;
      known[k] += modulus * (static_cast<std::int64_t>(digit) -
                             static_cast<std::int64_t>(digit > prime / 2 ? prime : 0));
      converged = converged && digit == 0;
    }
    modulus *= prime;
    if (!converged) continue;
    integer_polynomial factor(known);
    if (divide_by_monic(monic, factor).second.degree() < 0 &&
        divide_by_monic(other, factor).second.degree() < 0) {
      return factor;
    }
  }
}

/// A monic polynomial raised to a power.
struct repeated_factor {
  integer_polynomial base;
  int multiplicity = 1;
};

/// The same product of monic polynomials, as factors that have simple roots and share none. A root
/// at zero gets a factor of its own.
inline std::vector<repeated_factor> coprime_factors(const std::vector<integer_polynomial>& monics) {
  std::vector<repeated_factor> done;
  std::vector<repeated_factor> open;
  open.reserve(monics.size());
  for (const integer_polynomial& monic : monics) open.push_back({monic});
  while (!open.empty()) {
    const repeated_factor next = std::move(open.back());
    open.pop_back();
    if (next.base.degree() < 1) continue;
    integer_polynomial part = next.base.degree() > 1 && next.base[0] == 0
                                  ? integer_polynomial{0, 1}
                                  : common_factor(next.base, next.base.derivative());
    int multiplicity = next.multiplicity;
    for (std::size_t k = 0; part.degree() == 0 && k < done.size(); ++k) {
      part = common_factor(next.base, done[k].base);
      if (part.degree() == 0) continue;
      multiplicity += done[k].multiplicity;
      open.push_back({divide_by_monic(done[k].base, part).first, done[k].multiplicity});
      done.erase(done.begin() + static_cast<std::ptrdiff_t>(k));
    }
    if (part.degree() == 0) {
      done.push_back(next);
    } else {
      open.push_back({divide_by_monic(next.base, part).first, next.multiplicity});
      open.push_back({std::move(part), multiplicity});
    }
  }
  return done;
}

}  // namespace ergatic::detail
