#pragma once

/// @file
/// Maximum entropy under linear constraints that may be redundant, barely attainable or impossible.
/// Newton's method needs a target strictly inside what is attainable. So each constraint in turn is
/// first compared with its range under those before it. One on the edge of that range is replaced
/// by what it implies: that some states have no probability (facial reduction).

#include <cmath>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/estimate/detail/entropy/entropy_dual.hpp>
#include <ergatic/estimate/detail/entropy/mean_simplex.hpp>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The share of its scale to which a constraint is met: 1e-12 for a double.
template <real_scalar T>
T constraint_tolerance() {
  return T(4500 * epsilon<T>());
}

/// The share of its scale beyond which a miss is never put down to rounding in the input, however
/// few digits an offset leaves that: 1e-5 for a double.
template <real_scalar T>
T widest_miss() {
  return T(670 * std::sqrt(epsilon<T>()));
}

/// Each function, or else its bound, should be of about size 1.
template <real_scalar T>
struct linear_entropy_problem {
  bounded_means<T> bounds;
  vector_of<T> log_prior;
  /// How far rounding in the input may have moved each function. Functions that differ by no more
  /// are one and the same.
  vector_of<T> rounding = vector_of<T>::Zero(bounds.count());
  /// A target that is out of reach by no more than this counts as on the edge.
  vector_of<T> allowance = vector_of<T>::Zero(bounds.count());
  vector_of<T> guess = vector_of<T>::Zero(bounds.count());
};

/// The first constraint that cannot be met, and the range of its mean under those before it.
template <real_scalar T>
struct unmet_constraint {
  Eigen::Index index;
  T lowest;
  T highest;
};

template <real_scalar T>
class linear_entropy {
 public:
  explicit linear_entropy(linear_entropy_problem<T> problem)
      : given_(problem.bounds),
        problem_(std::move(problem)),
        support_(static_cast<std::size_t>(given_.states())) {
    problem_.rounding = problem_.rounding.cwiseMin(widest_miss<T>() / 16);
    std::iota(support_.begin(), support_.end(), Eigen::Index{0});
    while (reduce()) continue;
  }

  [[nodiscard]] const std::optional<unmet_constraint<T>>& unmet() const { return unmet_; }
  /// Whether some target is at an end of its range.
  [[nodiscard]] bool on_boundary() const { return on_boundary_; }

  /// The maximum, if nothing is `unmet`. @throws convergence_error if rounding prevents it.
  [[nodiscard]] dual_point<T> solve() const {
    using std::abs, std::exp, std::log;
    const T top = problem_.log_prior.maxCoeff();
    const T log_share = top + log((problem_.log_prior.array() - top).exp().sum());
    const vector_of<T> log_prior = problem_.log_prior.array() - log_share;
    entropy_dual<T> dual(problem_.bounds, log_prior);
    const T enough = constraint_tolerance<T>() / 8;
    dual_point<T> found = dual.minimise(problem_.guess);
    if (!(found.residual <= enough)) found = one_by_one(log_prior);
    // A fresh start from the answer sheds the rounding that long steps have left in it.
    dual_point<T> again = dual.minimise(found.multipliers);
    if (again.residual <= std::max(enough, found.residual)) found = std::move(again);
    require_met(found.residual, enough);
    vector_of<T> p = vector_of<T>::Zero(given_.states());
    for (Eigen::Index i = 0; i < found.p.size(); ++i) {
      p[support_[static_cast<std::size_t>(i)]] = found.p[i];
    }
    for (Eigen::Index k = 0; k < given_.count(); ++k) {  // also those that were taken out
      const T mean = mean_under(p, [&](Eigen::Index i) { return given_.functions(i, k); });
      require_met(abs(given_.excess(k, mean)) / std::max(T(1), T(abs(mean))), widest_miss<T>());
    }
    found.p = std::move(p);
    found.entropy += log_share;
    return found;
  }

 private:
  static void require_met(const T& miss, const T& limit) {
    if (is_nan(miss) || miss > limit) {
      fail<convergence_error>("maximum entropy met its constraints only to ",
                              roughly(to_double(miss)), " of their scale; use a wider scalar type");
    }
  }

  /// A slower, surer way: each constraint joins at the maximum under those before it.
  [[nodiscard]] dual_point<T> one_by_one(const vector_of<T>& log_prior) const {
    bounded_means<T> some = problem_.bounds;
    for (Eigen::Index k = 0; k < some.count(); ++k) some.release(k);
    dual_point<T> found{.multipliers = vector_of<T>::Zero(some.count())};
    for (Eigen::Index k = 0; k < some.count(); ++k) {
      some.lower[k] = problem_.bounds.lower[k];
      some.upper[k] = problem_.bounds.upper[k];
      found = entropy_dual<T>(some, log_prior).minimise(found.multipliers);
    }
    return found;
  }

  /// Takes out bounds that every state meets. Newton's linear model can still break one, and stall.
  void drop_idle_bounds() {
    bounded_means<T>& bounds = problem_.bounds;
    const T infinity = std::numeric_limits<T>::infinity();
    for (Eigen::Index k = 0; k < bounds.count(); ++k) {
      if (bounds.lower[k] == bounds.upper[k]) continue;
      if (bounds.lower[k] <= bounds.functions.col(k).minCoeff()) bounds.lower[k] = -infinity;
      if (bounds.upper[k] >= bounds.functions.col(k).maxCoeff()) bounds.upper[k] = infinity;
    }
  }

  /// Goes through the constraints. True if one was taken out, so that they need another look.
  bool reduce() {
    drop_idle_bounds();
    mean_simplex<T> simplex(problem_.bounds, problem_.rounding);
    for (Eigen::Index k = 0; k < problem_.bounds.count(); ++k) {
      for (const int sign : {1, -1}) {
        const T& goal = problem_.bounds.bound(k, sign > 0);
        if (!is_finite(goal)) continue;
        const auto is_interior = [&] {
          return sign * (simplex.mean(k) - goal) > 4 * simplex.sensitivity(problem_.rounding);
        };
        simplex.push(k, sign, is_interior);
        if (!is_interior() && reduce_at_boundary(simplex, k, sign)) return !unmet_;
      }
      if (!simplex.impose(k)) {
        problem_.bounds.release(k);  // within rounding of its range, which is a single point
        return true;
      }
    }
    return false;
  }

  /// Deals with a bound near or beyond the extreme at which `simplex` stands. False if it is inside
  /// after all.
  bool reduce_at_boundary(const mean_simplex<T>& simplex, Eigen::Index k, int sign) {
    const T reach = simplex.mean(k);
    const T beyond = sign * (problem_.bounds.bound(k, sign > 0) - reach);
    mean_simplex<T> opposite = simplex;
    const T other = opposite.extreme(k, -sign);
    if (!is_within_reach(simplex, k, sign) || !is_within_reach(opposite, k, -sign)) {
      unmet_ = {k, std::min(reach, other), std::max(reach, other)};
      return true;
    }
    const T input_rounding =
        simplex.sensitivity(problem_.rounding) + opposite.sensitivity(problem_.rounding);
    if (sign * (reach - other) > capped(input_rounding, reach)) {
      // An inequality that this bound all but repeats would leave Newton's method only the
      // rounding between the two to fit.
      const vector_of<T> doubt = problem_.rounding * T(leans_on_inequality(simplex) ? 4 : 0);
      if (beyond < -capped(simplex.sensitivity(doubt), reach)) return false;
      keep_face(simplex);
    }
    problem_.bounds.release(k);
    return true;
  }

  [[nodiscard]] bool is_within_reach(const mean_simplex<T>& simplex, Eigen::Index k,
                                     int sign) const {
    return sign * (problem_.bounds.bound(k, sign > 0) - simplex.mean(k)) <=
           capped(simplex.sensitivity(problem_.rounding + problem_.allowance), simplex.mean(k));
  }

  [[nodiscard]] bool leans_on_inequality(const mean_simplex<T>& simplex) const {
    for (Eigen::Index k = 0; k < problem_.bounds.count(); ++k) {
      if (problem_.bounds.lower[k] != problem_.bounds.upper[k] && simplex.is_pinned(k)) return true;
    }
    return false;
  }

  static T capped(const T& miss, const T& mean) {
    using std::abs;
    return std::min(miss, T(widest_miss<T>() * std::max(T(1), T(abs(mean)))));
  }

  void keep_face(const mean_simplex<T>& simplex) {
    bounded_means<T>& bounds = problem_.bounds;
    for (Eigen::Index k = 0; k < bounds.count(); ++k) {
      if (simplex.is_pinned(k)) bounds.lower[k] = bounds.upper[k] = simplex.mean(k);
    }
    const std::vector<Eigen::Index> face = simplex.face();
    Eigen::Index kept = 0;
    for (const Eigen::Index i : face) {
      bounds.functions.row(kept) = bounds.functions.row(i);
      problem_.log_prior[kept] = problem_.log_prior[i];
      support_[static_cast<std::size_t>(kept++)] = support_[static_cast<std::size_t>(i)];
    }
    bounds.functions = matrix_of<T>(bounds.functions.topRows(kept));
    problem_.log_prior = vector_of<T>(problem_.log_prior.head(kept));
    support_.resize(face.size());
    problem_.guess.setZero();
    on_boundary_ = true;
  }

  bounded_means<T> given_;
  linear_entropy_problem<T> problem_;  // what is left of it
  std::vector<Eigen::Index> support_;
  std::optional<unmet_constraint<T>> unmet_;
  bool on_boundary_ = false;
};

}  // namespace ergatic::detail
