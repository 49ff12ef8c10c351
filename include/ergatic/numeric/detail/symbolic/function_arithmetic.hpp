#pragma once

/// @file
/// The definitions of what `named_function.hpp` declares.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/symbolic/factored.hpp>
#include <ergatic/numeric/detail/symbolic/grouping.hpp>
#include <ergatic/numeric/detail/symbolic/named_function.hpp>
#include <limits>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

/// A numbering of the variables that several functions have between them.
class variable_table {
 public:
  explicit variable_table(const std::set<std::string>& names) : names_(names.begin(), names.end()) {
    require_variables(names_.size());
  }

  static variable_table of(const std::vector<named_function>& functions) {
    std::set<std::string> names;
    for (const named_function& f : functions) names.insert(f.names.begin(), f.names.end());
    return variable_table(names);
  }

  [[nodiscard]] std::size_t size() const { return names_.size(); }

  [[nodiscard]] std::size_t index(const std::string& name) const {
    return static_cast<std::size_t>(std::lower_bound(names_.begin(), names_.end(), name) -
                                    names_.begin());
  }

  [[nodiscard]] factored numbered(const named_function& f) const {
    if (!f.value) return factored();
    std::vector<std::size_t> place;
    for (const std::string& name : f.names) place.push_back(index(name));
    return f.value->renumbered(place);
  }

  [[nodiscard]] named_function named(const factored& f) const {
    named_function made;
    if (f.is_zero()) return made;
    monomial used{};
    for (const factor_power& one : f.factors()) used = least_multiple(used, one.base.degrees());
    std::vector<std::size_t> place(size());
    for (const std::size_t v : variables_of(used)) {
      place[v] = made.names.size();
      made.names.push_back(names_[v]);
    }
    made.value = std::make_shared<const factored>(f.renumbered(place));
    return made;
  }

 private:
  std::vector<std::string> names_;
};

/// The value of a polynomial, over the product of the point's denominators to its degrees.
inline big_ratio value_at(const multivariate& p, const std::vector<big_ratio>& point) {
  std::vector<big_integer> values;
  for (const product_term& one : p.terms()) values.push_back(one.coefficient);
  big_ratio sum{0, 1};
  for (const std::size_t v : variables_of(p.degrees())) {
    std::vector<big_integer> powers;
    for (unsigned e = 0; e <= p.degrees()[v]; ++e) {
      powers.push_back(pow(point[v].first, e) * pow(point[v].second, p.degrees()[v] - e));
    }
    for (std::size_t k = 0; k < values.size(); ++k) values[k] *= powers[p.terms()[k].powers[v]];
    sum.second *= powers.front();
  }
  for (const big_integer& value : values) sum.first += value;
  return sum;
}

template <class Function>
Function function_arithmetic<Function>::number(const big_ratio& value) {
  return variable_table::of({}).named(factored(value.first, value.second));
}

template <class Function>
Function function_arithmetic<Function>::variable(std::string name) {
  return {{std::move(name)}, std::make_shared<const factored>(multivariate(1, power_of(0)))};
}

template <class Function>
Function function_arithmetic<Function>::sum(const std::vector<Function>& parts) {
  const variable_table table = variable_table::of(parts);
  std::vector<factored> numbered;
  numbered.reserve(parts.size());
  for (const Function& part : parts) numbered.push_back(table.numbered(part));
  return table.named(factored::sum(std::move(numbered)));
}

template <class Function>
Function function_arithmetic<Function>::product(const Function& a, const Function& b) {
  const variable_table table = variable_table::of({a, b});
  return table.named(table.numbered(a) * table.numbered(b));
}

template <class Function>
Function function_arithmetic<Function>::power(const Function& base, int exponent) {
  const variable_table table = variable_table::of({base});
  return table.named(table.numbered(base).raised(exponent));
}

template <class Function>
Function function_arithmetic<Function>::lowest_order(const Function& f,
                                                     const std::vector<std::string>& small) {
  if (!f.value) return f;
  const auto order = [&](const product_term& one) {
    int sum = 0;
    for (std::size_t v = 0; v < f.names.size(); ++v) {
      if (std::find(small.begin(), small.end(), f.names[v]) != small.end()) sum += one.powers[v];
    }
    return sum;
  };
  factored made(f.value->above(), f.value->below());
  for (const auto& [base, exponent] : f.value->factors()) {
    int least = std::numeric_limits<int>::max();
    term_list kept;
    for (const product_term& one : base.terms()) {
      const int own = order(one);
      if (own < least) kept.clear();
      least = std::min(least, own);
      if (own == least) kept.push_back(one);
    }
    made = made * factored(multivariate(std::move(kept))).raised(exponent);
  }
  return variable_table::of({f}).named(made);
}

template <class Function>
big_ratio function_arithmetic<Function>::value(const Function& f,
                                               const std::vector<big_ratio>& point) {
  if (!f.value) return {0, 1};
  big_ratio found{f.value->above(), f.value->below()};
  for (const auto& [base, exponent] : f.value->factors()) {
    big_ratio own = value_at(base, point);
    if (exponent < 0) std::swap(own.first, own.second);
    found.first *= pow(own.first, static_cast<unsigned>(std::abs(exponent)));
    found.second *= pow(own.second, static_cast<unsigned>(std::abs(exponent)));
  }
  if (found.second.is_zero()) fail<invalid_argument>("the formula divides by zero at these values");
  return {found.first * found.second.sign(), abs(found.second)};
}

template <class Function>
math_node function_arithmetic<Function>::layout(const Function& f, std::string_view main) {
  return formula_grouper(f.names, main).layout(f.value ? *f.value : factored());
}

}  // namespace ergatic::detail::algebra
