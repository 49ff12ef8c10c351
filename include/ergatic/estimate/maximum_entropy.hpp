#pragma once

/// @file
/// The distribution that assumes least, given the expectations of any functions.
/// `moment_entropy.hpp`, which comes with it, does the same for mean, variance, skewness and excess
/// kurtosis.

#include <algorithm>
#include <cmath>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/estimate/detail/entropy/linear_entropy.hpp>
#include <ergatic/estimate/entropy_solution.hpp>
#include <ergatic/estimate/moment_entropy.hpp>
#include <ergatic/estimate/number_range.hpp>
#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace ergatic {

/// What is known about the expectation of one function of a state's value: what it `equals`, or
/// one or both of its bounds.
template <real_scalar T = double>
struct expectation_constraint {
  std::function<T(const T&)> of{};  ///< The function. Without one, the value itself.
  std::optional<T> equals{};
  std::optional<T> at_least{};
  std::optional<T> at_most{};
  std::string name{};  ///< What error messages call it.
};

/// A vector, an array or a braced list of `expectation_constraint`.
template <class List, class T>
concept constraint_list =
    std::convertible_to<const List&, std::span<const expectation_constraint<T>>>;

namespace detail {

/// A list of constraints as a problem in which each function is measured from its target, in units
/// of about its largest size. That takes offset and scale out, and both steps are all but exact.
template <real_scalar T>
class expectation_problem {
 public:
  using W = entropy_scalar<T>;

  expectation_problem(const vector_of<T>& values,
                      std::span<const expectation_constraint<T>> constraints,
                      const prior_support<W>& support)
      : constraints_(constraints),
        problem_{{support.log_prior.size(), std::ssize(constraints)}, support.log_prior},
        origin_(std::ssize(constraints)),
        unit_(std::ssize(constraints)) {
    for (Eigen::Index k = 0; k < origin_.size(); ++k) {
      set_bounds(k);
      tabulate(k, values, support.states);
      normalise(k);
    }
  }

  [[nodiscard]] entropy_solution<T> solve(const prior_support<W>& support,
                                          Eigen::Index size) const {
    const linear_entropy<W> solver(problem_);
    if (solver.unmet()) refuse(*solver.unmet());
    const dual_point<W> point = solver.solve();
    entropy_solution<T> found = solution_on<T>(support, point.p, size);
    found.on_boundary = solver.on_boundary();
    found.multipliers.resize(unit_.size());
    found.residuals.resize(unit_.size());
    const bounded_means<W>& bounds = problem_.bounds;
    for (Eigen::Index k = 0; k < unit_.size(); ++k) {
      const W mean = mean_under(point.p, [&](Eigen::Index i) { return bounds.functions(i, k); });
      found.multipliers[k] = static_cast<T>(W(0) - point.multipliers[k] / unit_[k]);
      found.residuals[k] = static_cast<T>(bounds.excess(k, mean) * unit_[k]);
    }
    return found;
  }

 private:
  [[nodiscard]] const expectation_constraint<T>& given(Eigen::Index k) const {
    return constraints_[static_cast<std::size_t>(k)];
  }

  [[nodiscard]] std::string name(Eigen::Index k) const {
    return given(k).name.empty() ? message("constraint ", k)
                                 : message("constraint '", given(k).name, "'");
  }

  void set_bounds(Eigen::Index k) {
    const expectation_constraint<T>& c = given(k);
    if (c.equals.has_value() == (c.at_least || c.at_most)) {
      fail<invalid_argument>(name(k), " needs either equals, or at_least or at_most or both");
    }
    for (const std::optional<T>& target : {c.equals, c.at_least, c.at_most}) {
      if (target) require_finite("the target of " + name(k), *target);
    }
    if (c.at_least && c.at_most && *c.at_most < *c.at_least) {
      fail<invalid_argument>(name(k), " has at_least ", *c.at_least, " above at_most ", *c.at_most);
    }
    if (c.equals || c.at_least) problem_.bounds.lower[k] = W(c.equals ? *c.equals : *c.at_least);
    if (c.equals || c.at_most) problem_.bounds.upper[k] = W(c.equals ? *c.equals : *c.at_most);
  }

  void tabulate(Eigen::Index k, const vector_of<T>& values,
                const std::vector<Eigen::Index>& states) {
    Eigen::Index row = 0;
    for (const Eigen::Index i : states) {
      const T y = given(k).of ? given(k).of(values[i]) : values[i];
      if (!is_finite(y)) require_finite(message("the function of ", name(k), " at ", values[i]), y);
      problem_.bounds.functions(row++, k) = W(y);
    }
  }

  void normalise(Eigen::Index k) {
    using std::abs, std::frexp, std::ldexp;
    bounded_means<W>& bounds = problem_.bounds;
    auto function = bounds.functions.col(k);
    const W& target = bounds.bound(k, abs(bounds.lower[k]) < abs(bounds.upper[k]));
    origin_[k] = std::clamp(target, W(function.minCoeff()), W(function.maxCoeff()));
    function.array() -= origin_[k];
    W largest = function.cwiseAbs().maxCoeff();
    if (largest == 0 || (given(k).of && largest <= W(4 * epsilon<T>()) * abs(origin_[k]))) {
      function.setZero();  // a constant, but for its rounding
      largest = abs(origin_[k]);
    }
    if (!is_finite(largest)) fail<invalid_argument>("the function of ", name(k), " overflows");
    int exponent = 0;
    frexp(largest, &exponent);
    unit_[k] = ldexp(W(1), exponent - 1);
    function /= unit_[k];
    bounds.lower[k] = (bounds.lower[k] - origin_[k]) / unit_[k];
    bounds.upper[k] = (bounds.upper[k] - origin_[k]) / unit_[k];
    problem_.rounding[k] = W(epsilon<T>() / 2) * abs(origin_[k]) / unit_[k];
    problem_.allowance[k] = 2 * problem_.rounding[k] + W(256 * epsilon<W>()) * largest / unit_[k];
  }

  [[noreturn]] void refuse(const unmet_constraint<W>& unmet) const {
    const Eigen::Index k = unmet.index;
    const expectation_constraint<T>& c = given(k);
    const double lowest = to_double(W(origin_[k] + unmet.lowest * unit_[k]));
    const double highest = to_double(W(origin_[k] + unmet.highest * unit_[k]));
    const bool too_high = problem_.bounds.lower[k] > unmet.highest;
    const double target = to_double(c.equals ? *c.equals : (too_high ? *c.at_least : *c.at_most));
    const char* const relation = c.equals ? "" : (too_high ? "at least " : "at most ");
    throw infeasible_constraint(
        message(name(k), " cannot be met: its expectation must be ", relation, target, ", but ",
                k == 0 ? "" : "with the constraints before it ",
                attainable_text(lowest, highest, target)),
        static_cast<std::size_t>(k), lowest, highest);
  }

  std::span<const expectation_constraint<T>> constraints_;
  linear_entropy_problem<W> problem_;
  vector_of<W> origin_;
  vector_of<W> unit_;
};

template <real_scalar T>
entropy_solution<T> entropy_under_constraints(
    const vector_of<T>& values, std::span<const expectation_constraint<T>> constraints,
    const entropy_options<T>& options) {
  const auto support = checked_prior<entropy_scalar<T>>(options, values.size());
  return expectation_problem<T>(values, constraints, support).solve(support, values.size());
}
ERGATIC_DETAIL_COMPILED(entropy_under_constraints<double>);

}  // namespace detail

/// The distribution of maximum entropy over states with these `values`, among those that meet the
/// `constraints`. The cost is linear in the number of states.
/// @throws infeasible_constraint naming the first constraint that cannot be met, and its range;
/// invalid_argument for other bad input; convergence_error if the scalar has too few digits.
template <number_range Values = std::initializer_list<double>,
          constraint_list<detail::range_scalar<Values>> Constraints =
              std::initializer_list<expectation_constraint<detail::range_scalar<Values>>>>
entropy_solution<detail::range_scalar<Values>> maximum_entropy(
    const Values& values, const Constraints& constraints,
    const entropy_options<detail::range_scalar<Values>>& options = {}) {
  using T = detail::range_scalar<Values>;
  return detail::entropy_under_constraints<T>(detail::checked_numbers("values", values),
                                              constraints, options);
}

}  // namespace ergatic
