#pragma once

/// @file
/// The distribution that assumes least, given any of its mean, variance, skewness and kurtosis.

#include <algorithm>
#include <array>
#include <cmath>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/estimate/detail/entropy/moment_solver.hpp>
#include <ergatic/estimate/entropy_solution.hpp>
#include <ergatic/estimate/moments.hpp>
#include <ergatic/estimate/number_range.hpp>
#include <initializer_list>
#include <numeric>
#include <optional>
#include <vector>

namespace ergatic {
namespace detail {

/// States with equal values act as one, with their priors added up.
template <real_scalar W>
struct merged_states {
  vector_of<W> x;
  vector_of<W> log_prior;
  std::vector<Eigen::Index> group;  ///< The place in `x` of each state in the prior's support.

  template <real_scalar T>
  merged_states(const vector_of<T>& values, const prior_support<W>& support)
      : group(support.states.size()) {
    using std::abs, std::exp, std::log1p;
    const auto value = [&](std::size_t i) { return W(values[support.states[i]]); };
    std::vector<std::size_t> order(group.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    const auto by_value = [&](std::size_t i, std::size_t j) { return value(i) < value(j); };
    if (!std::is_sorted(order.begin(), order.end(), by_value))
      std::sort(order.begin(), order.end(), by_value);
    std::vector<W> distinct;
    std::vector<W> logs;
    for (const std::size_t i : order) {
      const W& own = support.log_prior[static_cast<Eigen::Index>(i)];
      if (distinct.empty() || distinct.back() != value(i)) {
        distinct.push_back(value(i));
        logs.push_back(own);
      } else {
        logs.back() = std::max(logs.back(), own) + log1p(exp(-abs(logs.back() - own)));
      }
      group[i] = std::ssize(distinct) - 1;
    }
    x = Eigen::Map<const vector_of<W>>(distinct.data(), std::ssize(distinct));
    log_prior = Eigen::Map<const vector_of<W>>(logs.data(), std::ssize(logs));
  }

  /// Shares the probability of each value among its states as the prior does.
  [[nodiscard]] vector_of<W> spread(const vector_of<W>& p, const prior_support<W>& support) const {
    using std::exp;
    vector_of<W> shares(std::ssize(group));
    vector_of<W> totals = vector_of<W>::Zero(x.size());
    const auto group_of = [&](Eigen::Index i) { return group[static_cast<std::size_t>(i)]; };
    for (Eigen::Index i = 0; i < shares.size(); ++i) {
      shares[i] = exp(support.log_prior[i] - log_prior[group_of(i)]);
      totals[group_of(i)] += shares[i];
    }
    for (Eigen::Index i = 0; i < shares.size(); ++i) {
      shares[i] = p[group_of(i)] * (shares[i] / totals[group_of(i)]);
    }
    return shares;
  }
};

template <real_scalar T>
std::array<std::optional<T>, 4> in_order(const moments<T>& given) {
  return {given.mean, given.variance, given.skewness, given.excess_kurtosis};
}

template <real_scalar T, real_scalar W>
moment_problem<W> problem_of(const merged_states<W>& states, const moments<T>& given) {
  using std::abs, std::sqrt;
  moment_problem<W> problem{states.x, states.log_prior, {}};
  if (!is_finite(W(problem.highest() - problem.lowest()))) {
    fail<invalid_argument>("the range of the values overflows");
  }
  if (given.mean) problem.given[at_mean] = W(*given.mean);
  if (given.variance) problem.given[at_deviation] = sqrt(abs(W(*given.variance)));
  if (given.skewness) problem.given[at_skewness] = W(*given.skewness);
  if (given.excess_kurtosis) problem.given[at_kurtosis] = W(*given.excess_kurtosis) + 3;
  const W range = problem.highest() - problem.lowest();
  const W size = std::max<W>(abs(problem.lowest()), abs(problem.highest()));
  problem.input_rounding = W(epsilon<T>()) * size;
  if (range > 0)
    problem.input_rounding = std::min(problem.input_rounding, W(range * widest_miss<W>() / 4));
  if (2 * range <= size) {  // then the differences are exact (Sterbenz)
    problem.origin = problem.lowest();
    problem.x.array() -= problem.origin;
    if (given.mean) *problem.given[at_mean] -= problem.origin;
  }
  return problem;
}

/// Fills in the multipliers and residuals, in the units of the moments as they are given.
template <real_scalar T, real_scalar W>
void describe_moments(const moment_problem<W>& problem, const moment_fit<W>& fit,
                      const moments<T>& given, entropy_solution<T>& found) {
  const measured_moments<W> own = measure_moments(problem.x, fit.p);
  const W unit = own.deviation > 0 ? own.deviation : W(1);
  const vector_of<W> multipliers = problem.multipliers_of(
      fit, {own.mean(), unit, is_finite(own.skewness) ? own.skewness : W(0)});
  const quartic<W> units{unit, unit * unit, W(1), W(1)};
  const quartic<W> reached{W(0), own.deviation * own.deviation, own.skewness, own.kurtosis - 3};
  found.multipliers = found.residuals = vector_of<T>::Zero(4);
  for (std::size_t place = 0; place < 4; ++place) {
    const std::optional<T> target = in_order(given)[place];
    if (!target) continue;
    const auto k = static_cast<Eigen::Index>(place);
    found.multipliers[k] = static_cast<T>(W(0) - multipliers[k] / units[place]);
    found.residuals[k] =
        static_cast<T>(place == at_mean ? W(own.origin - *problem.given[at_mean] + own.offset)
                                        : W(reached[place] - W(*target)));
  }
}

template <real_scalar T>
entropy_solution<T> entropy_under_moments(const vector_of<T>& x, const moments<T>& given,
                                          const entropy_options<T>& options) {
  using W = entropy_scalar<T>;
  const auto support = checked_prior<W>(options, x.size());
  std::array<std::optional<double>, 4> targets;
  for (std::size_t place = 0; place < 4; ++place) {
    if (const std::optional<T> target = in_order(given)[place]) {
      require_finite(moment_names[place], *target);
      targets[place] = to_double(*target);
    }
  }
  const merged_states<W> states(x, support);
  const moment_problem<W> problem = problem_of(states, given);
  const moment_fit<W> fit =
      moment_solver<W>(problem, targets, options.max_work, options.on_progress).solve();
  entropy_solution<T> found = solution_on<T>(support, states.spread(fit.p, support), x.size());
  found.on_boundary = fit.on_boundary;
  found.entropy_gap = static_cast<T>(fit.gap);
  describe_moments(problem, fit, given, found);
  return found;
}
ERGATIC_DETAIL_COMPILED(entropy_under_moments<double>);

}  // namespace detail

/// The distribution of maximum entropy over states with these `values`, among those with the
/// `given` moments. If a lower moment is missing, there can be several local maxima; this is the
/// global one. Multipliers and residuals have four entries, for mean to excess kurtosis.
/// @throws infeasible_constraint naming the first moment that cannot be met, and its range;
/// invalid_argument for other bad input; convergence_error if the scalar has too few digits.
template <number_range Values = std::initializer_list<double>>
entropy_solution<detail::range_scalar<Values>> maximum_entropy(
    const Values& values, const moments<detail::range_scalar<Values>>& given,
    const entropy_options<detail::range_scalar<Values>>& options = {}) {
  using T = detail::range_scalar<Values>;
  return detail::entropy_under_moments<T>(detail::checked_numbers("values", values), given,
                                          options);
}

}  // namespace ergatic
