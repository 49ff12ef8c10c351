#pragma once

/// @file
/// One step of Newton's method on the dual of a maximum-entropy problem: its direction and length.

#include <algorithm>
#include <array>
#include <cmath>
#include <ergatic/estimate/detail/entropy/bounded_means.hpp>
#include <limits>
#include <vector>

namespace ergatic::detail {

/// R of A = QR, by modified Gram-Schmidt. A column that depends on those before it gets a row of
/// zeros. R keeps twice the digits that AᵀA would.
template <real_scalar T>
matrix_of<T> triangular_factor(matrix_of<T> a) {
  matrix_of<T> r = matrix_of<T>::Zero(a.cols(), a.cols());
  for (Eigen::Index k = 0; k < a.cols(); ++k) {
    const T rest = a.col(k).norm();
    if (!(rest > T(8 * epsilon<T>()) * r.col(k).norm())) continue;
    r(k, k) = rest;
    a.col(k) /= rest;
    for (Eigen::Index j = k + 1; j < a.cols(); ++j) {
      r(k, j) = a.col(k).dot(a.col(j));
      a.col(j) -= r(k, j) * a.col(k);
    }
  }
  return r;
}

/// The dual to second order, at the distribution that some multipliers give.
template <real_scalar T>
struct dual_model {
  vector_of<T> mean;    ///< Of each function: the gradient, but for the bounds.
  vector_of<T> size;    ///< The mean of its absolute value, to which rounding is proportional.
  matrix_of<T> factor;  ///< R, where RᵀR is the functions' covariance: the Hessian.
};

/// Minimises the model over the multipliers. The bounds put a kink at each multiplier's zero, so
/// this is an active-set method, as Lawson and Hanson's for non-negative least squares.
template <real_scalar T>
class dual_direction {
 public:
  dual_direction(const bounded_means<T>& bounds, const dual_model<T>& model, const vector_of<T>& at)
      : bounds_(bounds), model_(model), at_(at), step_(vector_of<T>::Zero(at.size())) {
    for (Eigen::Index k = 0; k < at.size(); ++k) {
      if (at[k] != 0 || !has_kink(k)) active_.push_back({k, at[k] > 0});
    }
    for (Eigen::Index round = 0; round < 10 + 4 * at.size(); ++round) {
      if (advance(newton_step()) && !activate_worst()) break;
    }
  }

  [[nodiscard]] const vector_of<T>& step() const { return step_; }

 private:
  struct active_bound {
    Eigen::Index k;
    bool raising;
  };

  [[nodiscard]] bool has_kink(Eigen::Index k) const { return bounds_.lower[k] != bounds_.upper[k]; }
  [[nodiscard]] T noise(Eigen::Index k) const { return T(8 * epsilon<T>()) * model_.size[k]; }

  [[nodiscard]] vector_of<T> predicted_means() const {
    const vector_of<T> half = model_.factor.lazyProduct(step_);
    return model_.mean + model_.factor.transpose().lazyProduct(half);
  }

  /// Solves RᵀR d = -gradient on the active set. What is left of a gradient within its rounding
  /// counts as zero; a real one along a flat direction gives a huge step, which a kink will stop.
  [[nodiscard]] vector_of<T> newton_step() const {
    using std::abs;
    const auto count = std::ssize(active_);
    matrix_of<T> columns(at_.size(), count);
    for (Eigen::Index j = 0; j < count; ++j) columns.col(j) = model_.factor.col(active(j).k);
    matrix_of<T> r = triangular_factor(std::move(columns));
    const vector_of<T> means = predicted_means();
    vector_of<T> d(count);
    for (Eigen::Index j = 0; j < count; ++j) {
      const auto [k, raising] = active(j);
      T rest = bounds_.bound(k, raising) - means[k];
      const T rounding = noise(k) + T(8 * epsilon<T>()) * abs(rest);
      for (Eigen::Index i = 0; i < j; ++i) rest -= r(i, j) * d[i];
      r(j, j) = std::max({r(j, j), rounding, std::numeric_limits<T>::min()});
      d[j] = abs(rest) <= rounding ? T(0) : T(rest / r(j, j));
    }
    for (Eigen::Index j = count; j-- > 0;) {
      for (Eigen::Index i = j + 1; i < count; ++i) d[j] -= r(j, i) * d[i];
      d[j] /= r(j, j);
    }
    return d;
  }

  /// Goes along `d` up to the first kink, whose bound leaves the set. True if there was none.
  bool advance(const vector_of<T>& d) {
    T share(1);
    Eigen::Index blocking = -1;
    for (Eigen::Index j = 0; j < d.size(); ++j) {
      const auto [k, raising] = active(j);
      if (!has_kink(k) || d[j] == 0 || (d[j] > 0) == raising) continue;
      const T room = -(at_[k] + step_[k]) / d[j];
      if (room < share) {
        share = room;
        blocking = j;
      }
    }
    for (Eigen::Index j = 0; j < d.size(); ++j) step_[active(j).k] += share * d[j];
    if (blocking < 0) return true;
    step_[active(blocking).k] = -at_[active(blocking).k];
    active_.erase(active_.begin() + blocking);
    return false;
  }

  /// Adds the bound that the step would break by most. False if it breaks none.
  bool activate_worst() {
    using std::abs;
    const vector_of<T> means = predicted_means();
    active_bound worst{-1, false};
    T most(0);
    for (Eigen::Index k = 0; k < means.size(); ++k) {
      const T excess = bounds_.excess(k, means[k]);
      const auto is_own = [&](const active_bound& one) { return one.k == k; };
      if (abs(excess) <= noise(k) || std::any_of(active_.begin(), active_.end(), is_own)) continue;
      const T weight = abs(excess) / (model_.size[k] + abs(excess));
      if (weight > most) {
        most = weight;
        worst = {k, excess < 0};
      }
    }
    if (worst.k >= 0) active_.push_back(worst);
    return worst.k >= 0;
  }

  [[nodiscard]] const active_bound& active(Eigen::Index j) const {
    return active_[static_cast<std::size_t>(j)];
  }

  const bounded_means<T>& bounds_;
  const dual_model<T>& model_;
  const vector_of<T>& at_;
  vector_of<T> step_;
  std::vector<active_bound> active_;
};

template <real_scalar T>
struct tilt_balance {
  T value;
  T derivative;
};

/// The logarithm of the ratio of the positive to the negative terms of Σ b·exp(log_p + t·b), and
/// its derivative. Unlike that sum, it is close to linear in t even where exponentials take over.
template <real_scalar T>
tilt_balance<T> balance_at(const vector_of<T>& log_p, const vector_of<T>& b, const T& t) {
  using std::abs, std::exp, std::log;
  const T infinity = std::numeric_limits<T>::infinity();
  std::array<T, 2> top{-infinity, -infinity};
  for (Eigen::Index i = 0; i < b.size(); ++i) {
    if (b[i] != 0) top[b[i] > 0] = std::max(top[b[i] > 0], T(log_p[i] + t * b[i]));
  }
  std::array<T, 2> sum{T(0), T(0)};
  std::array<T, 2> moment{T(0), T(0)};
  for (Eigen::Index i = 0; i < b.size(); ++i) {
    if (b[i] == 0) continue;
    const bool side = b[i] > 0;
    const T term = abs(b[i]) * exp(log_p[i] + t * b[i] - top[side]);
    sum[side] += term;
    moment[side] += term * b[i];
  }
  if (sum[0] == 0 || sum[1] == 0) return {sum[1] == 0 ? T(-infinity) : infinity, T(1)};
  return {top[1] - top[0] + log(sum[1] / sum[0]), moment[1] / sum[1] - moment[0] / sum[0]};
}

/// The t up to `longest` that about minimises Σ exp(log_p + t·b).
template <real_scalar T>
T step_length(const vector_of<T>& log_p, const vector_of<T>& b, const T& longest) {
  using std::abs, std::log;
  const T underflow = log(std::numeric_limits<T>::min());
  T t(1);
  bool gentle = true;
  for (Eigen::Index i = 0; i < b.size(); ++i) {
    if (b[i] > 0) t = std::min(t, T((2 - log_p[i]) / b[i]));
    gentle = gentle && (abs(b[i]) < T(0.1) || log_p[i] + std::max(b[i], T(0)) < underflow);
  }
  if (gentle) return T(1);
  const T enough = std::min(T(1), T(abs(balance_at(log_p, b, T(0)).value))) / 10;
  T low(0);
  T high = 2 * longest;
  for (int round = 0; round < 40; ++round) {
    const auto [value, derivative] = balance_at(log_p, b, t);
    if (abs(value) <= enough + T(16 * epsilon<T>()) || (value < 0 && t == longest)) return t;
    (value < 0 ? low : high) = t;
    t = std::min(T(t - value / derivative), longest);
    if (!(low < t && t < high)) t = std::min(T((low + high) / 2), longest);
  }
  return low;
}

}  // namespace ergatic::detail
