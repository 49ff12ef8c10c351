#pragma once

/// @file
/// Kolmogorov's equations in the Laplace domain: F(s) (sI - Q) = p, where Q is the generator, p the
/// initial distribution and F the transform of the state probabilities.
///
/// Source of the determinant: Berkowitz, "On computing the determinant in small parallel time using
/// a small number of processors".
///
/// Error: none but the final rounding of each coefficient, as the arithmetic is on exact integers.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/model/fixed_ctmc.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/exact_fraction.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ergatic {

/// A chain that has a Laplace transform: a `ctmc` over any scalar but the autodiff type.
template <class Model>
concept transformable_chain =
    constant_rate_chain<Model> && plain_scalar<typename Model::scalar_type>;

namespace detail {

/// The most that the number of states times the binary digits spanned by the rates may be.
/// That product is about the length of the largest integer, and so limits the time.
inline constexpr std::int64_t max_closed_form_digits = 24'000;

/// The reachable part of a chain, in the unit of time that makes every rate an integer.
///
/// With D(s) = det(sI - Q), the transform of a sum of probabilities is N(s)/D(s), and also the
/// series Σ mₖ/s^(k+1) of its derivatives mₖ at t = 0. So N is the polynomial part of D times that
/// series. D has a factor for each strongly connected component.
class exact_chain {
 public:
  /// With `until_failure`, down states are never left.
  template <plain_scalar T>
  exact_chain(const ctmc<T>& model, bool until_failure) {
    const sparse_rows<T>& rows = model.rows();
    const auto moves = [&](node state) { return !until_failure || model.up()[state]; };
    std::vector<node> place(rows.size(), no_node);
    const auto reach = [&](node state) {
      if (place[state] != no_node) return;
      if (std::ssize(states_) == max_closed_form_size) {
        fail<invalid_argument>("a closed form takes at most ", max_closed_form_size,
                               " reachable states, but this model of ", model.size(),
                               " states has more; solve it at given times instead");
      }
      place[state] = static_cast<node>(states_.size());
      states_.push_back(state);
    };
    for (node i = 0; i < rows.size(); ++i) {
      if (!is_zero(model.initial()[i])) reach(i);
    }
    std::vector<T> rates;
    std::vector<T> initial;
    while (generator_.size() < states_.size()) {
      const node i = states_[generator_.size()];
      for (node e = rows.first[i]; moves(i) && e < rows.first[i + 1]; ++e) {
        reach(rows.target[e]);
        generator_.add(place[rows.target[e]], 0);
        rates.push_back(rows.weight[e]);
      }
      generator_.add(place[i], 0);  // the diagonal ends each row
      rates.push_back(T(0));
      generator_.end_row();
      initial.push_back(model.initial()[i]);
    }
    solve(over_common_denominator(rates), over_common_denominator(initial).numerators);
  }

  /// The transform of the probability of the states for which `counts(state)` holds.
  template <std::predicate<state_index> Predicate>
  [[nodiscard]] exact_fraction transform(const Predicate& counts) const {
    const std::size_t size = states_.size();
    std::vector<big_integer> series(size);  // times s^size
    for (std::size_t i = 0; i < size; ++i) {
      if (!counts(state_index{states_[i]})) continue;
      for (std::size_t k = 0; k < size; ++k) series[size - 1 - k] += derivatives_[k][i];
    }
    std::vector<big_integer> product = (integer_polynomial(series) * determinant_).coefficients();
    product.resize(2 * size);
    exact_fraction f = shape_;
    f.numerator = integer_polynomial(
        std::vector<big_integer>(product.begin() + std::ssize(states_), product.end()));
    return in_lowest_terms(std::move(f));
  }

 private:
  void solve(integer_list rates, std::vector<big_integer> initial) {
    generator_.weight = std::move(rates.numerators);
    std::int64_t width = 0;
    for (node i = 0; i < generator_.size(); ++i) {
      const big_integer exit = generator_.row_sum(i);
      width = std::max(width, bit_length(exit));
      generator_.weight[generator_.first[i + 1] - 1] = -exit;
    }
    if (width * generator_.size() > max_closed_form_digits) {
      fail<invalid_argument>(
          "a closed form of ", generator_.size(), " states takes rates that span at most ",
          max_closed_form_digits / generator_.size(), " binary digits, but these span ", width);
    }
    shape_.unit = std::move(rates.denominator);
    shape_.divisor = 0;
    for (const big_integer& share : initial) shape_.divisor += share;
    const graph_components components = strong_components(generator_, all_nodes(generator_.size()));
    for (node c = 0; c < components.count(); ++c) {
      shape_.factors.push_back(characteristic(components.vertices(c)));
    }
    determinant_ = shape_.denominator();
    derivatives_.push_back(std::move(initial));
    const std::vector<bool> all(states_.size(), true);
    while (derivatives_.size() < states_.size()) {
      derivatives_.push_back(step(derivatives_.back(), all));
    }
  }

  /// A row vector's entries in `within`, times the generator.
  [[nodiscard]] std::vector<big_integer> step(const std::vector<big_integer>& row,
                                              const std::vector<bool>& within) const {
    std::vector<big_integer> next(row.size());
    big_integer product;
    for (node i = 0; i < row.size(); ++i) {
      if (!within[i] || row[i].is_zero()) continue;
      for (node e = generator_.first[i]; e < generator_.first[i + 1]; ++e) {
        next[generator_.target[e]] += multiply(product, row[i], generator_.weight[e]);
      }
    }
    return next;
  }

  /// det(sI - Q) on some states, by Berkowitz's method, which never divides: each new state
  /// multiplies it by s minus the series of the walks that leave that state and first return.
  [[nodiscard]] integer_polynomial characteristic(std::span<const node> members) const {
    const std::vector<bool> all(states_.size(), true);
    std::vector<bool> earlier(states_.size(), false);
    std::vector<big_integer> known{1};  // the highest power first
    for (const node state : members) {
      std::vector<big_integer> walks(states_.size());
      walks[state] = 1;
      std::vector<big_integer> series{1};
      while (series.size() <= known.size()) {
        walks = step(walks, series.size() == 1 ? all : earlier);
        series.push_back(-walks[state]);
      }
      std::vector<big_integer> next(series.size());
      for (std::size_t i = 0; i < known.size(); ++i) {
        for (std::size_t j = 0; i + j < next.size(); ++j) next[i + j] += known[i] * series[j];
      }
      known = std::move(next);
      earlier[state] = true;
    }
    std::reverse(known.begin(), known.end());
    return integer_polynomial(std::move(known));
  }

  std::vector<node> states_;
  sparse_rows<big_integer> generator_;
  exact_fraction shape_;  // all but the numerator
  integer_polynomial determinant_;
  std::vector<std::vector<big_integer>> derivatives_;  // of the distribution at t = 0
};

template <transformable_chain Model>
exact_chain exact_chain_of(const Model& model, bool until_failure = false) {
  return exact_chain(ctmc<typename Model::scalar_type>(model), until_failure);
}

/// The transform of the probability of one state.
inline exact_fraction state_transform(const exact_chain& chain, state_index state) {
  return chain.transform([&](state_index i) { return i == state; });
}

}  // namespace detail

/// The Laplace transform of a state's probability, in lowest terms with a monic denominator. It is
/// exact for a rational scalar; for any other, each coefficient is rounded once.
/// @throws invalid_argument for an unknown state, more than `max_closed_form_size` reachable
/// states, or a coefficient outside the scalar's range.
template <transformable_chain Model>
rational_function<typename Model::scalar_type> laplace_transform(const Model& model,
                                                                 state_ref state) {
  const state_index at = model.index(state);
  return detail::rounded<typename Model::scalar_type>(
      detail::state_transform(detail::exact_chain_of(model), at));
}

/// The `laplace_transform` of each state.
template <transformable_chain Model>
std::vector<rational_function<typename Model::scalar_type>> laplace_transforms(const Model& model) {
  const detail::exact_chain chain = detail::exact_chain_of(model);
  std::vector<rational_function<typename Model::scalar_type>> transforms;
  for (state_index i = 0; i < model.size(); ++i) {
    transforms.push_back(
        detail::rounded<typename Model::scalar_type>(detail::state_transform(chain, i)));
  }
  return transforms;
}

}  // namespace ergatic
