#pragma once

/// @file
/// Sparse polynomials in several variables over the integers.
///
/// Source of the product: Johnson, "Sparse polynomial arithmetic".

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <ergatic/numeric/detail/scalars/big_float.hpp>
#include <ergatic/numeric/detail/symbolic/formula_limits.hpp>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

/// The exponent of each variable.
using monomial = std::array<std::uint8_t, max_variables>;

/// The lexicographic order, the greatest first.
struct descending {
  bool operator()(const monomial& a, const monomial& b) const {
    return std::memcmp(a.data(), b.data(), max_variables) > 0;
  }
};

template <class Operation>
monomial elementwise(monomial a, const monomial& b, const Operation& operation) {
  for (std::size_t v = 0; v < max_variables; ++v) {
    a[v] = static_cast<std::uint8_t>(operation(a[v], b[v]));
  }
  return a;
}

inline monomial times(const monomial& a, const monomial& b) {
  return elementwise(a, b, [](auto x, auto y) { return x + y; });
}

/// For a `b` that divides `a`.
inline monomial over(const monomial& a, const monomial& b) {
  return elementwise(a, b, [](auto x, auto y) { return x - y; });
}

inline monomial greatest_divisor(const monomial& a, const monomial& b) {
  return elementwise(a, b, [](auto x, auto y) { return x < y ? x : y; });
}

inline monomial least_multiple(const monomial& a, const monomial& b) {
  return elementwise(a, b, [](auto x, auto y) { return x < y ? y : x; });
}

inline bool divides(const monomial& a, const monomial& b) { return greatest_divisor(a, b) == a; }

inline monomial power_of(std::size_t variable, std::size_t exponent = 1) {
  require_degree(exponent);
  monomial made{};
  made[variable] = static_cast<std::uint8_t>(exponent);
  return made;
}

/// The variables that occur.
inline std::vector<std::size_t> variables_of(const monomial& powers) {
  std::vector<std::size_t> found;
  for (std::size_t v = 0; v < max_variables; ++v) {
    if (powers[v] > 0) found.push_back(v);
  }
  return found;
}

struct product_term {
  monomial powers{};
  big_integer coefficient = 1;

  friend bool operator==(const product_term&, const product_term&) = default;
};

using term_list = std::vector<product_term>;

/// An immutable polynomial. Its terms are in `descending` order, and none is zero.
class multivariate {
 public:
  /// Zero.
  multivariate() = default;

  explicit multivariate(const big_integer& coefficient, const monomial& powers = {})
      : multivariate(coefficient.is_zero() ? term_list() : term_list{{powers, coefficient}}) {}

  /// From terms that are in order already.
  explicit multivariate(term_list terms) : terms_(std::move(terms)) {
    for (const product_term& one : terms_) degrees_ = least_multiple(degrees_, one.powers);
  }

  [[nodiscard]] const term_list& terms() const { return terms_; }
  [[nodiscard]] std::size_t size() const { return terms_.size(); }
  /// The degree in each variable.
  [[nodiscard]] const monomial& degrees() const { return degrees_; }
  [[nodiscard]] bool is_zero() const { return terms_.empty(); }
  [[nodiscard]] bool is_constant() const { return degrees_ == monomial{}; }

  friend bool operator==(const multivariate&, const multivariate&) = default;

 private:
  monomial degrees_{};
  term_list terms_;
};

/// The sum of terms in any order.
inline multivariate collected(const term_list& terms) {
  std::map<monomial, big_integer, descending> sums;
  for (const product_term& one : terms) sums[one.powers] += one.coefficient;
  term_list sorted;
  for (auto& [powers, sum] : sums) {
    if (!sum.is_zero()) sorted.push_back({powers, std::move(sum)});
  }
  return multivariate(std::move(sorted));
}

/// Σ aᵢbᵢ. Each term of a short factor, times the long factor, is a sorted stream of terms, and a
/// heap merges the streams. It refers to the factors, which must outlive it.
class product_sum {
 public:
  void add(const multivariate& a, const multivariate& b) {
    if (a.size() > b.size()) return add(b, a);
    if (a.is_zero()) return;
    for (std::size_t v = 0; v < max_variables; ++v) {
      require_degree(std::size_t{a.degrees()[v]} + b.degrees()[v]);
    }
    const auto words = [](const multivariate& p) {
      return static_cast<double>(p.terms()[p.size() / 2].coefficient.backend().size());
    };
    work_ +=
        static_cast<double>(a.size() * b.size()) * (1 + words(a) * words(b) / words_per_product);
    require_work(work_);
    for (const product_term& fixed : a.terms()) {
      streams_.push_back({times(fixed.powers, b.terms()[0].powers), &fixed, b.terms().data(),
                          b.terms().data() + b.size()});
    }
  }

  /// In products of two terms with short coefficients.
  [[nodiscard]] double work() const { return work_; }

  /// The sum. It uses up the streams.
  multivariate finish() {
    const auto lower = [](const stream* a, const stream* b) {
      return descending()(b->powers, a->powers);
    };
    std::vector<stream*> heap;
    heap.reserve(streams_.size());
    for (stream& one : streams_) heap.push_back(&one);
    std::make_heap(heap.begin(), heap.end(), lower);
    term_list sum;
    big_integer product;
    while (!heap.empty()) {
      product_term next{heap.front()->powers, 0};
      while (!heap.empty() && heap.front()->powers == next.powers) {
        std::pop_heap(heap.begin(), heap.end(), lower);
        stream& top = *heap.back();
        next.coefficient += multiply(product, top.fixed->coefficient, top.next->coefficient);
        if (++top.next == top.end) {
          heap.pop_back();
        } else {
          top.powers = times(top.fixed->powers, top.next->powers);
          std::push_heap(heap.begin(), heap.end(), lower);
        }
      }
      if (!next.coefficient.is_zero()) sum.push_back(std::move(next));
      require_terms(sum.size());
    }
    return multivariate(std::move(sum));
  }

 private:
  /// So many products of machine words take as long as the rest of a product of terms.
  static constexpr double words_per_product = 16;

  struct stream {
    monomial powers;
    const product_term* fixed;
    const product_term* next;
    const product_term* end;
  };

  std::vector<stream> streams_;
  double work_ = 0;
};

inline multivariate operator*(const multivariate& a, const multivariate& b) {
  product_sum product;
  product.add(a, b);
  return product.finish();
}

inline multivariate sum_of(const std::vector<multivariate>& parts) {
  const multivariate one(1);
  product_sum sum;
  for (const multivariate& part : parts) sum.add(one, part);
  return sum.finish();
}

/// a/b for a nonzero `b`, if that is a polynomial over the integers.
inline std::optional<multivariate> exact_quotient(const multivariate& a, const multivariate& b) {
  if (a.is_zero()) return a;
  const product_term& lead = b.terms().front();
  if (!divides(b.degrees(), a.degrees()) ||
      !divides(b.terms().back().powers, a.terms().back().powers)) {
    return std::nullopt;
  }
  const monomial bound = over(a.degrees(), b.degrees());
  std::map<monomial, big_integer, descending> rest;
  for (const product_term& one : a.terms())
    rest.try_emplace(rest.end(), one.powers, one.coefficient);
  term_list quotient;
  big_integer scratch;
  for (; !rest.empty(); rest.erase(rest.begin())) {
    const auto& [powers, coefficient] = *rest.begin();
    if (coefficient.is_zero()) continue;
    if (!divides(lead.powers, powers)) return std::nullopt;
    product_term next{over(powers, lead.powers)};
    divide_qr(coefficient, lead.coefficient, next.coefficient, scratch);
    if (!scratch.is_zero() || !divides(next.powers, bound)) return std::nullopt;
    for (std::size_t k = 1; k < b.size(); ++k) {
      const product_term& other = b.terms()[k];
      rest[times(next.powers, other.powers)] -=
          multiply(scratch, next.coefficient, other.coefficient);
    }
    quotient.push_back(std::move(next));
    require_work(static_cast<double>(quotient.size() * b.size()));
  }
  return multivariate(std::move(quotient));
}

/// The greatest term that divides all of these, with the sign of the last. There must be some.
inline product_term common_term(const term_list& terms) {
  product_term common{terms.back().powers, abs(terms.back().coefficient)};
  for (const product_term& one : terms) {
    common.powers = greatest_divisor(common.powers, one.powers);
    if (common.coefficient != 1) common.coefficient = gcd(common.coefficient, abs(one.coefficient));
  }
  common.coefficient *= terms.back().coefficient.sign();
  return common;
}

/// Each term over one that divides them all.
inline term_list divided(term_list terms, const product_term& divisor) {
  const bool scales = divisor.coefficient != 1;
  for (product_term& one : terms) {
    one.powers = over(one.powers, divisor.powers);
    if (scales) one.coefficient /= divisor.coefficient;
  }
  return terms;
}

/// A nonzero `p` without its common term.
inline multivariate primitive(const multivariate& p) {
  return multivariate(divided(p.terms(), common_term(p.terms())));
}

/// `p` as a polynomial in the variables of `chosen`: its nonzero coefficients, by their monomials.
inline std::map<monomial, term_list, descending> coefficients_in(const multivariate& p,
                                                                 const monomial& chosen) {
  const monomial mask = elementwise(chosen, p.degrees(), [](auto x, auto y) { return x ? y : 0; });
  std::map<monomial, term_list, descending> groups;
  for (const product_term& one : p.terms()) {
    const monomial key = greatest_divisor(one.powers, mask);
    groups[key].push_back({over(one.powers, key), one.coefficient});
  }
  return groups;
}

inline multivariate derivative_in(const multivariate& p, std::size_t variable) {
  term_list terms;
  for (const auto& [powers, coefficient] : p.terms()) {
    if (powers[variable] == 0) continue;
    terms.push_back({over(powers, power_of(variable)), coefficient * powers[variable]});
  }
  return multivariate(std::move(terms));
}

}  // namespace ergatic::detail::algebra
