#pragma once

/// @file
/// Lays a rational function out as a person would write it.
///
/// A sum is ordered by the powers of the main variable. Sums in one or two variables stay flat. In
/// others a variable is taken out of the terms that hold it, as in Horner's scheme: the commonest
/// one in a long sum, and in a short sum the one that makes it the easiest to read. A factor 1 - c
/// is kept as such, since the two terms of λ - cλ would cancel when a coverage c is near 1.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/symbolic/factored.hpp>
#include <ergatic/numeric/detail/symbolic/math_node.hpp>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

class formula_grouper {
 public:
  /// `names` are those of the variables. `main` need not be among them.
  formula_grouper(const std::vector<std::string>& names, std::string_view main)
      : main_(
            static_cast<std::size_t>(std::find(names.begin(), names.end(), main) - names.begin())),
        has_main_(main_ < names.size()) {
    for (const std::string& name : names) symbols_.push_back(symbol_node(name));
    for (std::size_t v = 0; v < names.size(); ++v) complement_of_.push_back(max_variables);
  }

  math_node layout(const factored& f) {
    math_node above = side(f, f.above(), 1);
    if (above.negative && above.kind == math_kind::sum && above.exponent == 1 &&
        std::any_of(above.parts.begin(), above.parts.end(),
                    [](const math_node& part) { return part.negative; })) {
      for (math_node& part : above.parts) part.negative = !part.negative;
      above.negative = false;
      above = positive_first(std::move(above));
    }
    return quotient_node(std::move(above), side(f, f.below(), -1));
  }

 private:
  /// The most terms in a sum whose parts are factored: nobody reads a longer one.
  static constexpr std::size_t most_factored_terms = 200;
  /// The most terms for which groupings are compared, and in a part of one that is being compared.
  static constexpr std::size_t most_compared_terms = 16;
  static constexpr std::size_t most_inner_terms = 4;
  /// What a pair of brackets costs a reader, in symbols, for each level that it lies deep.
  static constexpr double bracket_cost = 1.6;
  /// And a term outside the brackets. It decides between groupings of equal length.
  static constexpr double term_cost = 0.25;

  enum class effort : std::uint8_t { quick, factoring, comparing };

  static math_node number_node(const big_integer& x) {
    return {.text = abs(x).str(), .negative = x.sign() < 0};
  }

  static double reading_cost(const math_node& node, int depth = 0) {
    double cost = node.parts.empty() ? 1 : 0;
    if (depth == 0 && node.kind == math_kind::sum)
      cost = term_cost * static_cast<double>(node.parts.size());
    for (const math_node& part : node.parts) {
      const bool opens = part.kind == math_kind::sum;
      cost +=
          reading_cost(part, depth + (opens ? 1 : 0)) + (opens ? bracket_cost * (depth + 1) : 0);
    }
    return cost;
  }

  /// The factors whose exponents have this sign: symbols first, and then the shortest.
  template <class Layout>
  static math_node product_of(const factored& f, const big_integer& number, int sign,
                              const Layout& layout_of) {
    std::map<std::pair<std::size_t, monomial>, std::vector<math_node>> ordered;
    for (const auto& [base, exponent] : f.factors()) {
      if (exponent * sign < 0) continue;
      const monomial key = elementwise(base.degrees(), {}, [](auto x, auto) { return x ? 0 : 1; });
      math_node made = layout_of(base);
      const bool takes_exponent = made.kind != math_kind::product;
      if (takes_exponent) made.exponent *= exponent * sign;
      std::vector<math_node>& place = ordered[{base.size(), key}];
      for (int k = 1; !takes_exponent && k < exponent * sign; ++k) place.push_back(made);
      place.push_back(std::move(made));
    }
    std::vector<math_node> parts{number_node(number)};
    for (auto& group : ordered) {
      for (math_node& part : group.second) parts.push_back(std::move(part));
    }
    return product_node(std::move(parts));
  }

  math_node side(const factored& f, const big_integer& number, int sign) {
    return product_of(f, number, sign, [&](const multivariate& base) {
      if (base.size() == 1) return term_node(base.terms().front());
      std::vector<math_node> parts;
      for (auto& [power, terms] : coefficients_in(base, has_main_ ? power_of(main_) : monomial{})) {
        term_list plain = with_complements(multivariate(std::move(terms))).terms();
        const effort level = base.size() > most_factored_terms    ? effort::quick
                             : plain.size() > most_compared_terms ? effort::factoring
                                                                  : effort::comparing;
        parts.push_back(product_node(grouped(std::move(plain), level), term_node({power})));
      }
      return positive_first(sum_node(std::move(parts)));
    });
  }

  /// `p` with a further variable for each factor 1 - c of its coefficients in the other variables.
  multivariate with_complements(multivariate p) {
    for (const std::size_t c : variables_of(p.degrees())) {
      const auto is_negative = [](const product_term& one) { return one.coefficient.sign() < 0; };
      if (std::none_of(p.terms().begin(), p.terms().end(), is_negative)) break;
      if (complement_of_[c] == max_variables && symbols_.size() == max_variables) continue;
      const multivariate complement(term_list{{power_of(c), -1}, {}});
      monomial others = p.degrees();
      others[c] = 0;
      term_list terms;
      for (auto& [rest, own] : coefficients_in(p, others)) {
        multivariate in_c(std::move(own));
        monomial powers = rest;
        while (std::optional<multivariate> quotient = exact_quotient(in_c, complement)) {
          in_c = std::move(*quotient);
          ++powers[complement_variable(c)];
        }
        for (const auto& [of_c, coefficient] : in_c.terms()) {
          terms.push_back({times(powers, of_c), coefficient});
        }
      }
      p = collected(terms);
    }
    return p;
  }

  std::size_t complement_variable(std::size_t c) {
    if (complement_of_[c] == max_variables) {
      complement_of_[c] = symbols_.size();
      math_node minus = symbols_[c];
      minus.negative = true;
      symbols_.push_back(sum_node({number_node(1), minus}));
      symbols_.back().keeps_brackets = true;
    }
    return complement_of_[c];
  }

  static math_node positive_first(math_node sum) {
    if (sum.kind != math_kind::sum) return sum;
    const auto first = std::find_if(sum.parts.begin(), sum.parts.end(),
                                    [](const math_node& part) { return !part.negative; });
    if (first != sum.parts.end()) std::rotate(sum.parts.begin(), first, first + 1);
    return sum;
  }

  [[nodiscard]] math_node term_node(const product_term& one) const {
    std::vector<math_node> parts;
    if (one.coefficient != 1) parts.push_back(number_node(one.coefficient));
    for (std::size_t v = 0; v < symbols_.size(); ++v) {
      if (one.powers[v] > 0) parts.emplace_back(symbols_[v]).exponent = one.powers[v];
    }
    return product_node(std::move(parts));
  }

  [[nodiscard]] math_node flat(const term_list& terms) const {
    std::vector<math_node> parts;
    for (const product_term& one : terms) parts.push_back(term_node(one));
    return positive_first(sum_node(std::move(parts)));
  }

  /// The terms with what they share taken out.
  [[nodiscard]] math_node grouped(term_list terms, effort level) const {
    if (terms.size() == 1) return term_node(terms.front());
    if (level == effort::quick || terms.size() == 2) {
      const product_term common = common_term(terms);
      return product_node(term_node(common), summed(divided(std::move(terms), common), level));
    }
    const factored f{multivariate(std::move(terms))};
    return product_of(f, f.above(), 1,
                      [&](const multivariate& base) { return summed(base.terms(), level); });
  }

  /// Terms that share nothing, or are what a group has left of a sum.
  [[nodiscard]] math_node summed(term_list terms, effort level) const {
    std::vector<math_node> parts;
    while (!terms.empty()) {
      const std::size_t pivot = pivot_of(terms, level);
      if (pivot == max_variables) {
        parts.push_back(flat(terms));
        break;
      }
      parts.push_back(grouped(take_group(terms, pivot, level), level));
    }
    return positive_first(sum_node(std::move(parts)));
  }

  /// The variable to take out next; `max_variables` if the terms are best left flat.
  [[nodiscard]] std::size_t pivot_of(const term_list& terms, effort level) const {
    std::vector<std::size_t> counts(symbols_.size(), 0);
    for (const product_term& one : terms) {
      for (std::size_t v = 0; v < counts.size(); ++v) counts[v] += one.powers[v] > 0 ? 1U : 0U;
    }
    const auto commonest = std::max_element(counts.begin(), counts.end());
    if (*commonest < 2 || std::ssize(counts) - std::count(counts.begin(), counts.end(), 0) <= 2) {
      return max_variables;
    }
    if (level != effort::comparing) return static_cast<std::size_t>(commonest - counts.begin());
    std::size_t best = max_variables;
    double least = reading_cost(flat(terms));
    for (std::size_t v = counts.size(); v-- > 0;) {
      if (counts[v] < 2) continue;
      term_list rest = terms;
      const term_list group = take_group(rest, v, level);
      const auto inner = [](const term_list& part) {
        return part.size() <= most_inner_terms ? effort::comparing : effort::factoring;
      };
      std::vector<math_node> parts{grouped(group, inner(group))};
      if (!rest.empty()) parts.push_back(summed(rest, inner(rest)));
      const double cost = reading_cost(sum_node(std::move(parts)));
      if (cost < least) best = v;
      least = std::min(least, cost);
    }
    return best;
  }

  /// Removes the terms that hold a variable, and other multiples of the sum that they share: with
  /// ac + ad, also bc + bd.
  static term_list take_group(term_list& terms, std::size_t pivot, effort level) {
    term_list group;
    term_list rest;
    group.reserve(terms.size());
    rest.reserve(terms.size());
    for (product_term& one : terms)
      (one.powers[pivot] > 0 ? group : rest).push_back(std::move(one));
    terms = std::move(rest);
    if (level == effort::quick) return group;
    const multivariate shared = primitive(multivariate(group));
    for (std::size_t k = terms.size(); k-- > 0;) {
      if (k >= terms.size()) continue;
      const std::optional<multivariate> scale = exact_quotient(
          multivariate(term_list{terms[k]}), multivariate(term_list{shared.terms()[0]}));
      if (!scale) continue;
      const multivariate multiple = *scale * shared;
      const auto is_in = [](const term_list& list) {
        return [&list](const product_term& one) {
          return std::find(list.begin(), list.end(), one) != list.end();
        };
      };
      if (!std::all_of(multiple.terms().begin(), multiple.terms().end(), is_in(terms))) continue;
      std::erase_if(terms, is_in(multiple.terms()));
      group.insert(group.end(), multiple.terms().begin(), multiple.terms().end());
    }
    return collected(group).terms();
  }

  std::size_t main_;
  bool has_main_;
  std::vector<math_node> symbols_;          ///< The variables, and then the complements 1 - c.
  std::vector<std::size_t> complement_of_;  ///< By variable; `max_variables` for none yet.
};

}  // namespace ergatic::detail::algebra
