#pragma once

/// @file
/// Maximum entropy under linear constraints, through the dual. The answer has the form
/// p = prior·exp(Σ λ·function)/Z, and its multipliers λ minimise ln Z - Σ λ·bound, which is convex.
/// Every λ gives an upper bound on the attainable entropy, whether or not it is the best. The
/// error is the worst miss of a constraint at the λ that Newton's method ends on. The form is that
/// of Jaynes, "Information Theory and Statistical Mechanics"; the dual is in Boyd and Vandenberghe,
/// "Convex Optimization".

#include <algorithm>
#include <cmath>
#include <ergatic/estimate/detail/entropy/bounded_means.hpp>
#include <ergatic/estimate/detail/entropy/entropy_step.hpp>
#include <limits>
#include <utility>

namespace ergatic::detail {

/// Multipliers with their distribution. Entropies are relative to the prior: -Σ p·ln(p/prior).
template <real_scalar T>
struct dual_point {
  vector_of<T> multipliers{};
  vector_of<T> p{};
  T entropy{};
  /// No distribution within the bounds has more entropy. Minus infinity if there is none.
  T ceiling = std::numeric_limits<T>::infinity();
  /// The worst miss of a bound, relative to the mean size of its function.
  T residual = std::numeric_limits<T>::infinity();
  int iterations = 0;
};

/// When Newton's method may stop short of the limit that rounding sets.
template <real_scalar T>
struct dual_limits {
  T residual = T(16 * epsilon<T>());
  T ceiling = -std::numeric_limits<T>::infinity();
  int iterations = 3000;
};

template <real_scalar T>
class entropy_dual {
 public:
  /// `log_prior` holds the logarithms of probabilities, none of them zero.
  entropy_dual(const bounded_means<T>& bounds, const vector_of<T>& log_prior)
      : bounds_(bounds), log_prior_(log_prior) {}

  /// The best point found from `guess`, or from zero if that is the better start.
  dual_point<T> minimise(vector_of<T> guess, const dual_limits<T>& limits = {}) {
    start_at(std::move(guess));
    if (!(now_.ceiling <= 0)) start_at(vector_of<T>::Zero(bounds_.count()));
    // The least entropy there is: all probability on the state that the prior favours least.
    const T floor = std::max(limits.ceiling, T(log_prior_.minCoeff() - 1));
    dual_point<T> best = now_;
    for (int idle = 0; idle < 12 && best.iterations < limits.iterations; ++idle) {
      if (best.residual <= limits.residual || best.ceiling < floor) break;
      const int iterations = ++best.iterations;
      const vector_of<T> sizes = model_.size;
      const bool moved = take_step();
      const T ceiling = std::min(best.ceiling, now_.ceiling);
      // Probabilities too small to show in the entropy can still be on their way down.
      if (now_.residual < best.residual * T(0.9) || ceiling < best.ceiling - T(4 * epsilon<T>()) ||
          (4 * model_.size - sizes).minCoeff() < 0) {
        idle = 0;
      }
      if (now_.residual < best.residual) best = now_;
      best.ceiling = ceiling;
      best.iterations = iterations;
      if (!moved) break;
    }
    if (best.ceiling < log_prior_.minCoeff() - 1) best.ceiling = -infinity();
    return best;
  }

 private:
  static T infinity() { return std::numeric_limits<T>::infinity(); }

  void start_at(vector_of<T> multipliers) {
    for (Eigen::Index k = 0; k < multipliers.size(); ++k) {
      if (!is_finite(bounds_.bound(k, multipliers[k] > 0))) multipliers[k] = T(0);
    }
    log_p_ = log_prior_;
    // Eigen forms a row of a matrix without columns by offsetting a null pointer.
    if (multipliers.size() > 0) log_p_ += bounds_.functions.lazyProduct(multipliers);
    now_.multipliers = std::move(multipliers);
    measure();
  }

  /// Normalises `log_p_`, and finds all that follows from it.
  void measure() {
    using std::abs, std::exp, std::log;
    vector_of<T>& p = now_.p;
    log_p_.array() -= log_p_.maxCoeff();
    p = log_p_.unaryExpr([](const T& x) { return T(exp(x)); });
    const T total = pairwise_sum<T>(0, p.size(), [&](Eigen::Index i) { return p[i]; });
    p /= total;
    log_p_.array() -= T(log(total));
    now_.entropy = mean_under(p, [&](Eigen::Index i) { return T(log_prior_[i] - log_p_[i]); });
    now_.ceiling = is_finite(total) ? now_.entropy : infinity();
    now_.residual = is_finite(total) ? T(0) : infinity();
    model_.mean.resize(bounds_.count());
    model_.size.resize(bounds_.count());
    for (Eigen::Index k = 0; k < bounds_.count(); ++k) {
      const T* const g = bounds_.functions.col(k).data();
      const T& multiplier = now_.multipliers[k];
      const T mean = model_.mean[k] = mean_under(p, [&](Eigen::Index i) { return g[i]; });
      const T size = model_.size[k] = mean_under(p, [&](Eigen::Index i) { return T(abs(g[i])); });
      const T miss =
          multiplier == 0 ? bounds_.excess(k, mean) : T(mean - bounds_.bound(k, multiplier > 0));
      if (miss != 0) now_.residual = std::max(now_.residual, T(abs(miss) / (size + abs(miss))));
      now_.ceiling += multiplier * miss + T(2 * epsilon<T>()) * abs(multiplier) * size;
    }
  }

  /// Σ λ·bound changes by this along `step`; `longest` comes down to where that stops holding.
  T bound_change(const vector_of<T>& step, T& longest) const {
    T change(0);
    for (Eigen::Index k = 0; k < step.size(); ++k) {
      if (step[k] == 0) continue;
      const T& from = now_.multipliers[k];
      const T to = from + step[k];
      const bool raising = from == 0 ? to > 0 : from > 0;
      change += step[k] * bounds_.bound(k, raising);
      if (bounds_.lower[k] == bounds_.upper[k] || (step[k] > 0) == raising) continue;
      longest = std::min(longest, std::max(T(1), T(-from / step[k])));
      if (to != 0 && (to > 0) != raising) {
        change += to * (bounds_.bound(k, !raising) - bounds_.bound(k, raising));
      }
    }
    return change;
  }

  /// Whether the bounds ask more of `tilt`, the functions weighted by `step`, than any state has.
  [[nodiscard]] bool separates(const vector_of<T>& step, const vector_of<T>& tilt) const {
    T asked(0);
    for (Eigen::Index k = 0; k < step.size(); ++k) {
      if (step[k] != 0) asked += step[k] * bounds_.bound(k, step[k] > 0);
    }
    if (!(tilt.maxCoeff() < asked)) return false;
    const vector_of<T> size = bounds_.functions.cwiseAbs().lazyProduct(step.cwiseAbs());
    return (tilt + T(8 * epsilon<T>()) * size).maxCoeff() < asked;
  }

  /// False if no step is left to take. `log_p_` is updated, not recomputed: large multipliers
  /// cancel, and their rounding would otherwise limit how well the bounds can be met.
  bool take_step() {
    matrix_of<T> spread = bounds_.functions;
    const vector_of<T> root = now_.p.cwiseSqrt();
    for (Eigen::Index k = 0; k < spread.cols(); ++k) {
      spread.col(k).array() = (spread.col(k).array() - model_.mean[k]) * root.array();
    }
    model_.factor = triangular_factor(std::move(spread));
    const vector_of<T> step = dual_direction<T>(bounds_, model_, now_.multipliers).step();
    T longest(16);
    vector_of<T> tilt = bounds_.functions.lazyProduct(step);
    if (!is_finite(T(tilt.sum())) || step.cwiseAbs().maxCoeff() == 0) return false;
    if (separates(step, tilt)) {
      now_.ceiling = -infinity();
      return false;
    }
    tilt.array() -= bound_change(step, longest);
    const T length = step_length(log_p_, tilt, longest);
    for (Eigen::Index k = 0; k < step.size(); ++k) {
      T& multiplier = now_.multipliers[k];
      const bool at_kink = step[k] != 0 && length == -multiplier / step[k];
      multiplier += length * step[k];
      if (at_kink || !is_finite(bounds_.bound(k, multiplier > 0))) multiplier = T(0);
    }
    log_p_ += length * tilt;
    measure();
    return length > 0;
  }

  const bounded_means<T>& bounds_;
  const vector_of<T>& log_prior_;
  vector_of<T> log_p_;
  dual_point<T> now_;
  dual_model<T> model_;
};

}  // namespace ergatic::detail
