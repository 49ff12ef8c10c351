#pragma once

/// @file
/// Cramer's rule for Kolmogorov's equations in symbols: F(s) = p·adj(sI - Q)/det(sI - Q), where Q
/// is the generator and p the initial distribution.
///
/// With det(sI - Q) = Σ cₖ s^(n-k), a row r times the adjugate is Σ xₖ s^(n-1-k), where x₀ = r and
/// xₖ = xₖ₋₁Q + cₖr. The determinant grows a state at a time by Samuelson's formula, which needs
/// one such row. Nothing is divided, each product has a single rate as one factor, and every cₖ and
/// xₖ is a sum over spanning forests, so no step is larger than the answer before it is reduced.
///
/// Source: Samuelson, "A method of determining explicitly the coefficients of the characteristic
/// equation"; Chebotarev and Agaev, "Forest matrices around the Laplacian matrix".
///
/// Error: none, as the arithmetic is on exact integers.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/symbolic/factored.hpp>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

/// Makes polynomials of rational functions without multiplying by their sums below the line: the
/// reciprocal of each such sum is a further variable until the end.
class reciprocal_variables {
 public:
  /// The functions have this many variables of their own.
  explicit reciprocal_variables(std::size_t first_free) : first_(first_free) {}

  /// The least term that clears the functions' numbers and variables below the line.
  static multivariate clearing_term(const std::vector<factored>& functions) {
    product_term least;
    for (const factored& f : functions) {
      least.coefficient *= f.below() / gcd(least.coefficient, f.below());
      for (const auto& [base, exponent] : f.factors()) {
        if (exponent > 0 || base.size() > 1) continue;
        const std::size_t v = variables_of(base.degrees()).front();
        least.powers =
            least_multiple(least.powers, power_of(v, static_cast<std::size_t>(-exponent)));
      }
    }
    return multivariate(least.coefficient, least.powers);
  }

  /// For a function that has only sums below the line.
  multivariate polynomial(const factored& f) {
    multivariate made(f.above());
    for (const auto& [base, exponent] : f.factors()) {
      for (int k = 0; k < exponent; ++k) made = made * base;
      if (exponent > 0) continue;
      const auto place =
          static_cast<std::size_t>(std::find(sums_.begin(), sums_.end(), base) - sums_.begin());
      if (place == sums_.size()) sums_.push_back(base);
      require_variables(first_ + sums_.size());
      made = made * multivariate(1, power_of(first_ + place, static_cast<std::size_t>(-exponent)));
    }
    return made;
  }

  /// The function that a polynomial stands for.
  [[nodiscard]] factored function(multivariate p) const {
    factored below(1);
    for (std::size_t k = 0; k < sums_.size(); ++k) {
      const std::size_t v = first_ + k;
      const std::size_t degree = p.degrees()[v];
      if (degree == 0) continue;
      auto by_power = coefficients_in(p, power_of(v));
      p = multivariate();
      for (std::size_t e = 0; e <= degree; ++e) {
        p = sum_of({p * sums_[k], multivariate(std::move(by_power[power_of(v, e)]))});
      }
      below = below * factored(sums_[k]).raised(static_cast<int>(degree));
    }
    return factored(p) / below;
  }

 private:
  std::size_t first_;
  std::vector<multivariate> sums_;
};

/// The coefficients of a polynomial in s, the highest power first.
using coefficient_list = std::vector<multivariate>;

/// Determinants and adjugates of sI - Q on sets of states, for rates that are polynomials. A state
/// keeps its whole exit rate, so what leaves the set is lost.
class cramer_solver {
 public:
  explicit cramer_solver(sparse_rows<multivariate> rates) : rates_(std::move(rates)) {
    for (node i = 0; i < rates_.size(); ++i) {
      exits_.push_back(sum_of(
          {rates_.weight.begin() + rates_.first[i], rates_.weight.begin() + rates_.first[i + 1]}));
      diagonal_.push_back(exits_.back() * multivariate(-1));
    }
  }

  /// The limit on work holds anew from here.
  void start_task() { work_ = 0; }

  coefficient_list determinant(std::span<const node> members) {
    const multivariate one(1);
    const multivariate minus_one(-1);
    coefficient_list known{one};
    for (std::size_t m = 0; m < members.size(); ++m) {
      const node added = members[m];
      std::vector<multivariate> row(m);
      std::vector<const multivariate*> column(m);
      for (std::size_t i = 0; i < m; ++i) {
        if (const multivariate* out = rate(added, members[i])) row[i] = *out * minus_one;
        column[i] = rate(members[i], added);
      }
      coefficient_list returns(2);  // minus the walks that leave the new state and come back
      adjugate_row(members.first(m), known, row, [&](const std::vector<multivariate>& x) {
        product_sum sum;
        for (std::size_t i = 0; i < m; ++i) {
          if (column[i] != nullptr) sum.add(x[i], *column[i]);
        }
        returns.push_back(finish(sum));
      });
      coefficient_list grown{one};
      for (std::size_t k = 1; k <= known.size(); ++k) {
        product_sum sum;
        if (k < known.size()) sum.add(one, known[k]);
        sum.add(exits_[added], known[k - 1]);
        sum.add(one, returns[k]);
        grown.push_back(finish(sum));
      }
      known = std::move(grown);
    }
    return known;
  }

  coefficient_list product(const coefficient_list& a, const coefficient_list& b) {
    coefficient_list made;
    for (std::size_t k = 0; k + 1 < a.size() + b.size(); ++k) {
      product_sum sum;
      for (std::size_t i = 0; i <= k && i < a.size(); ++i) {
        if (k - i < b.size()) sum.add(a[i], b[k - i]);
      }
      made.push_back(finish(sum));
    }
    return made;
  }

  /// Calls `visit` with x₀, x₁ and so on. Rows have an entry for each of `members`, in their order.
  void adjugate_row(std::span<const node> members, const coefficient_list& determinant,
                    const std::vector<multivariate>& row,
                    const std::function<void(const std::vector<multivariate>&)>& visit) {
    const std::vector<node> place = places_in(members, rates_.size());
    std::vector<multivariate> x(members.size());
    for (std::size_t k = 0; k < members.size(); ++k) {
      std::vector<product_sum> sums(members.size());
      for (std::size_t i = 0; i < members.size(); ++i) {
        const node from = members[i];
        sums[i].add(determinant[k], row[i]);
        sums[i].add(x[i], diagonal_[from]);
        for (node e = rates_.first[from]; e < rates_.first[from + 1]; ++e) {
          const node to = place[rates_.target[e]];
          if (to != no_node) sums[to].add(x[i], rates_.weight[e]);
        }
      }
      double ahead = work_;
      for (const product_sum& sum : sums) require_work(ahead += sum.work());
      std::vector<multivariate> next;
      next.reserve(sums.size());
      for (product_sum& sum : sums) next.push_back(finish(sum));
      x = std::move(next);
      visit(x);
    }
  }

 private:
  [[nodiscard]] const multivariate* rate(node from, node to) const {
    for (node e = rates_.first[from]; e < rates_.first[from + 1]; ++e) {
      if (rates_.target[e] == to) return &rates_.weight[e];
    }
    return nullptr;
  }

  multivariate finish(product_sum& sum) {
    constexpr double setting_up = 4;  // what even an empty sum costs, in products of terms
    require_work(work_ += sum.work() + setting_up);
    return sum.finish();
  }

  sparse_rows<multivariate> rates_;
  std::vector<multivariate> exits_;
  std::vector<multivariate> diagonal_;
  double work_ = 0;
};

}  // namespace ergatic::detail::algebra
