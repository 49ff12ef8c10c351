#pragma once

/// @file
/// The transforms, limits and mean time to failure of a chain, in symbols.
///
/// The transform is F(s) = N(s)/D(s) by Cramer's rule (`cramer.hpp`). The limit is that of s·F(s)
/// at 0, and the mean time to failure is the sum of F(0) on the up states alone. D has a factor for
/// each strongly connected component. Where πᵢqᵢⱼ = πⱼqⱼᵢ on every edge, as for independent units
/// or a birth-death chain, the limit is a product of ratios of rates and needs no determinant.
///
/// Source: Kelly, "Reversibility and Stochastic Networks", for that detailed balance.
///
/// Error: none.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/symbolic/function_arithmetic.hpp>
#include <ergatic/solve/detail/symbolic/chain_formulas.hpp>
#include <ergatic/solve/detail/symbolic/cramer.hpp>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::algebra {

class formula_solver final : public chain_formulas {
 public:
  explicit formula_solver(const formula_graph& graph)
      : graph_(graph),
        table_(names_of(graph)),
        rates_(numbered(graph.rates.weight)),
        time_scale_(reciprocal_variables::clearing_term(rates_)),
        reciprocals_(table_.size()),
        cramer_(polynomial_rates()) {
    const std::vector<factored> shares = numbered(graph.initial);
    start_scale_ = factored(reciprocal_variables::clearing_term(shares));
    for (node i = 0; i < shares.size(); ++i) {
      start_.push_back(reciprocals_.polynomial(shares[i] * start_scale_));
      if (!shares[i].is_zero()) roots_.push_back(i);
    }
    components_ = strong_components(graph.rates, roots_);
  }

  state_formulas limits() override {
    cramer_.start_task();
    std::vector<node> closed;
    for (node c = 0; c < components_.count(); ++c) {
      if (components_.closed[c]) closed.push_back(c);
    }
    std::vector<factored> weights;
    if (closed.size() == 1) weights = balanced_weights(components_.vertices(closed[0]));
    if (weights.empty()) weights = forest_weights(closed);
    std::vector<factored> up;
    std::vector<factored> down;
    for (node i = 0; i < weights.size(); ++i) (graph_.up[i] ? up : down).push_back(weights[i]);
    const factored up_weight = factored::sum(std::move(up));
    const factored down_weight = factored::sum(std::move(down));
    const factored total = factored::sum({up_weight, down_weight});
    state_formulas found{{}, named(up_weight / total), named(down_weight / total)};
    for (const factored& weight : weights) found.states.push_back(named(weight / total));
    return found;
  }

  state_formulas transforms() override {
    cramer_.start_task();
    factored below = start_scale_ / factored(time_scale_);
    for (node c = 0; c < components_.count(); ++c) {
      below = below * reciprocals_.function(in_variable(determinant(components_.vertices(c))));
    }
    const std::vector<node>& members = components_.members;
    std::vector<coefficient_list> numerators(members.size());
    cramer_.adjugate_row(members, determinant(components_), start_on(members), [&](const auto& x) {
      for (std::size_t i = 0; i < x.size(); ++i) numerators[i].push_back(x[i]);
    });
    state_formulas found{std::vector<symbolic>(start_.size()), {}, {}};
    std::vector<multivariate> up;
    for (std::size_t i = 0; i < members.size(); ++i) {
      const multivariate above = in_variable(numerators[i]);
      found.states[members[i]] = named(reciprocals_.function(above) / below);
      if (graph_.up[members[i]]) up.push_back(above);
    }
    found.up = named(reciprocals_.function(sum_of(up)) / below);
    return found;
  }

  std::vector<symbolic> characteristic() override {
    cramer_.start_task();
    const coefficient_list whole = determinant(components_);
    std::vector<symbolic> found;
    for (std::size_t k = 1; k + 1 < whole.size(); ++k) {
      const factored scale = factored(time_scale_).raised(static_cast<int>(k));
      found.push_back(named(reciprocals_.function(whole[k]) / scale));
    }
    return found;
  }

  std::optional<symbolic> mean_time_to_failure() override {
    cramer_.start_task();
    digraph while_up;
    std::vector<bool> fails(start_.size());
    for (node i = 0; i < start_.size(); ++i) {
      for (const node to : graph_.rates.successors(i)) {
        if (graph_.up[to]) while_up.target.push_back(to);
        fails[i] = fails[i] || !graph_.up[to];
      }
      while_up.first.push_back(static_cast<node>(while_up.target.size()));
    }
    std::vector<node> roots = roots_;
    std::erase_if(roots, [&](node i) { return !graph_.up[i]; });
    if (roots.empty()) return symbolic();
    const graph_components parts = strong_components(while_up, roots);
    for (node c = 0; c < parts.count(); ++c) {
      const std::span<const node> own = parts.vertices(c);
      if (parts.closed[c] &&
          std::none_of(own.begin(), own.end(), [&](node i) { return fails[i]; })) {
        return std::nullopt;
      }
    }
    factored below = start_scale_ / factored(time_scale_);
    for (node c = 0; c < parts.count(); ++c) {
      below = below * reciprocals_.function(determinant(parts.vertices(c)).back());
    }
    const multivariate above =
        sum_of(numerators_at(0, parts.members, determinant(parts), start_on(parts.members)));
    return named(reciprocals_.function(above) / below);
  }

 private:
  static std::set<std::string> names_of(const formula_graph& graph) {
    std::set<std::string> names = graph.parameters();
    names.insert(graph.variable);
    return names;
  }

  [[nodiscard]] std::vector<factored> numbered(const std::vector<symbolic>& formulas) const {
    std::vector<factored> found;
    found.reserve(formulas.size());
    for (const symbolic& f : formulas) found.push_back(table_.numbered(f.function()));
    return found;
  }

  [[nodiscard]] symbolic named(const factored& f) const { return symbolic(table_.named(f)); }

  sparse_rows<multivariate> polynomial_rates() {
    sparse_rows<multivariate> made{{graph_.rates.first, graph_.rates.target}, {}};
    const factored scale(time_scale_);
    for (const factored& rate : rates_)
      made.weight.push_back(reciprocals_.polynomial(rate * scale));
    return made;
  }

  [[nodiscard]] std::vector<multivariate> start_on(std::span<const node> members) const {
    std::vector<multivariate> row;
    for (const node i : members) row.push_back(start_[i]);
    return row;
  }

  /// The polynomial with these coefficients, at s in the scaled unit of time.
  [[nodiscard]] multivariate in_variable(const coefficient_list& coefficients) const {
    const multivariate s = time_scale_ * multivariate(1, power_of(table_.index(graph_.variable)));
    std::vector<multivariate> powers{multivariate(1)};
    while (powers.size() < coefficients.size()) powers.push_back(powers.back() * s);
    product_sum sum;
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      sum.add(coefficients[k], powers[coefficients.size() - 1 - k]);
    }
    return sum.finish();
  }

  /// Computed, or found too large, only once.
  const coefficient_list& determinant(std::span<const node> members) {
    const auto [known, added] = determinants_.try_emplace({members.begin(), members.end()});
    try {
      if (added) known->second.first = cramer_.determinant(members);
    } catch (const formula_too_large& fault) {
      known->second.second = fault.what();
    }
    if (!known->second.second.empty()) throw formula_too_large(known->second.second);
    return known->second.first;
  }

  coefficient_list determinant(const graph_components& parts) {
    coefficient_list whole{multivariate(1)};
    for (node c = 0; c < parts.count(); ++c) {
      whole = cramer_.product(whole, determinant(parts.vertices(c)));
    }
    return whole;
  }

  /// The coefficient of one power of s in the numerator of each member.
  std::vector<multivariate> numerators_at(std::size_t power, std::span<const node> members,
                                          const coefficient_list& whole,
                                          const std::vector<multivariate>& row) {
    std::vector<multivariate> found;
    std::size_t left = members.size();
    cramer_.adjugate_row(members, whole, row, [&](const std::vector<multivariate>& x) {
      if (--left == power) found = x;
    });
    return found;
  }

  /// Multiples of the limits on a closed class by detailed balance; nothing if that does not hold.
  [[nodiscard]] std::vector<factored> balanced_weights(std::span<const node> members) const {
    const digraph& edges = graph_.rates;
    std::vector<factored> weights(edges.size());
    const node root = *std::min_element(members.begin(), members.end());
    weights[root] = factored(1);
    for (const node from : reachable_from(edges, {root})) {
      for (node e = edges.first[from]; e < edges.first[from + 1]; ++e) {
        const node to = edges.target[e];
        const std::span<const node> returns = edges.successors(to);
        const auto back = std::find(returns.begin(), returns.end(), from);
        if (back == returns.end()) return {};
        const auto reverse = static_cast<std::size_t>(&*back - edges.target.data());
        const factored weight = weights[from] * (rates_[e] / rates_[reverse]);
        if (weights[to].is_zero()) weights[to] = weight;
        if (!(weight / weights[to]).is_one()) return {};
      }
    }
    return weights;
  }

  /// Multiples of the limits by Cramer's rule. D has a root at 0 for each closed class, and with
  /// only one of them the start does not matter.
  std::vector<factored> forest_weights(const std::vector<node>& closed) {
    const bool is_single = closed.size() == 1;
    const std::span<const node> members =
        is_single ? components_.vertices(closed[0]) : std::span<const node>(components_.members);
    std::vector<multivariate> row = start_on(members);
    if (is_single) {
      row.assign(members.size(), multivariate());
      row.front() = multivariate(1);
    }
    const std::vector<multivariate> numerators =
        numerators_at(closed.size() - 1, members,
                      is_single ? determinant(members) : determinant(components_), row);
    std::vector<factored> weights(start_.size());
    for (std::size_t i = 0; i < members.size(); ++i) {
      weights[members[i]] = reciprocals_.function(numerators[i]);
    }
    return weights;
  }

  const formula_graph& graph_;
  variable_table table_;
  std::vector<factored> rates_;
  multivariate time_scale_;  ///< Times any rate, it gives a polynomial.
  reciprocal_variables reciprocals_;
  cramer_solver cramer_;
  factored start_scale_;  ///< The same for the shares of the start.
  std::vector<multivariate> start_;
  std::vector<node> roots_;
  graph_components components_;
  /// By their states: the coefficients, or else why they are too large.
  std::map<std::vector<node>, std::pair<coefficient_list, std::string>> determinants_;
};

template <class Graph>
std::unique_ptr<chain_formulas> formulas_of(const Graph& graph) {
  return std::make_unique<formula_solver>(graph);
}

}  // namespace ergatic::detail::algebra
