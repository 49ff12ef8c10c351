#pragma once

/// @file
/// A few digits of the solution y of Poisson's equation for the matrix G of a sweep,
///
///     y - Gy + c v = r,   c = sum(y) / sum(v),
///
/// by BiCGStab in `float` (van der Vorst, "Bi-CGSTAB: a fast and smoothly converging variant of
/// Bi-CG for the solution of nonsymmetric linear systems"). v is positive. The term in c makes the
/// equation regular.
///
/// Nothing is claimed of its error: `accelerated_sweeps.hpp` takes y only as a guess.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ergatic/solve/detail/stationary/sweep_operator.hpp>
#include <limits>
#include <utility>

namespace ergatic::detail {

/// `sweep` must outlive it.
template <std::floating_point T>
class poisson_search {
 public:
  using rough_vector = typename sweep_operator<T>::rough_vector;

  /// The sweeps of one `advance`.
  static constexpr double sweeps = 2;

  explicit poisson_search(sweep_operator<T>& sweep)
      : sweep_(sweep), y_(sweep.make_rough()), r_(y_), v_(y_), p_(y_), swept_p_(y_), swept_r_(y_) {
    constexpr std::uint32_t golden_ratio = 2654435761U;
    constexpr float offset = 0.3F;  // so that the mean is not zero
    for (node i = 0; i < shadow_.size(); ++i)
      shadow_[i] = 0x1p-32F * static_cast<float>(golden_ratio * i * (i | 1U)) - offset;
  }

  /// Starts from y = 0. `r` and `v` are expressions of arrays whose largest entries are about 1.
  template <class Residual, class Weights>
  void start(const Eigen::ArrayBase<Residual>& r, const Eigen::ArrayBase<Weights>& v) {
    const totals found = sweep_.for_each_run([&](node i, node n) {
      run(y_, i, n).setZero();
      run(p_, i, n) = run(r_, i, n) = r.segment(i, n).template cast<float>();
      run(v_, i, n) = v.segment(i, n).template cast<float>();
      return totals{(shadow(i, n) * run(r_, i, n)).sum(), run(v_, i, n).sum()};
    });
    rho_ = found[0];
    total_ = found[1];
    constant_ = beta_ = omega_ = of_p_ = 0;
  }

  [[nodiscard]] const rough_vector& solution() const { return y_; }
  /// That of `solution`.
  [[nodiscard]] double constant() const { return constant_; }

  /// One iteration. Returns the largest residual over v, which is infinite after a breakdown.
  double advance() {
    // The image of x under the equation's matrix. It is formed anew where it is used, not stored.
    const auto image = [&](rough_vector& x, rough_vector& swept, double c, node i, node n) {
      return run(x, i, n) - run(swept, i, n) + static_cast<float>(c) * run(v_, i, n);
    };
    const auto q = [&](node i, node n) { return image(p_, swept_p_, of_p_, i, n); };
    of_p_ = sweep_.for_each_run([&](node i, node n) {
      if (beta_ != 0)
        run(p_, i, n) = run(r_, i, n) + static_cast<float>(beta_) *
                                            (run(p_, i, n) - static_cast<float>(omega_) * q(i, n));
      return totals{run(p_, i, n).sum()};
    })[0] / total_;
    const double alpha = rho_ / sweep_.apply(p_, swept_p_, [&](node i, node n) {
      return totals{(shadow(i, n) * q(i, n)).sum()};
    })[0];
    const double of_r = sweep_.for_each_run([&](node i, node n) {
      return totals{(run(r_, i, n) -= static_cast<float>(alpha) * q(i, n)).sum()};
    })[0] / total_;
    const auto t = [&](node i, node n) { return image(r_, swept_r_, of_r, i, n); };
    const totals products = sweep_.apply(r_, swept_r_, [&](node i, node n) {
      return totals{(t(i, n) * run(r_, i, n)).sum(), t(i, n).square().sum()};
    });
    omega_ = products[1] > 0 ? products[0] / products[1] : 0;
    const totals left = sweep_.for_each_run([&](node i, node n) {
      run(y_, i, n) +=
          static_cast<float>(alpha) * run(p_, i, n) + static_cast<float>(omega_) * run(r_, i, n);
      run(r_, i, n) -= static_cast<float>(omega_) * t(i, n);
      return totals{(shadow(i, n) * run(r_, i, n)).sum(), 0,
                    (run(r_, i, n).abs() / run(v_, i, n)).maxCoeff()};
    });
    constant_ += alpha * of_p_ + omega_ * of_r;
    beta_ = left[0] / std::exchange(rho_, left[0]) * alpha / omega_;
    return is_finite(left[0]) ? left[2] : std::numeric_limits<double>::infinity();
  }

 private:
  using totals = typename sweep_operator<T>::totals;
  using float_array = Eigen::Array<float, Eigen::Dynamic, 1>;

  static constexpr node shadow_period = 4099;  // a prime, which falls in step with no structure

  static Eigen::Map<float_array> run(rough_vector& x, node first, node count) {
    return {x.data() + first, count};
  }

  /// A fixed vector without structure, against which residuals are measured.
  [[nodiscard]] Eigen::Map<const float_array> shadow(node first, node count) const {
    return {shadow_.data() + first % shadow_period, count};
  }

  sweep_operator<T>& sweep_;
  rough_vector y_, r_, v_, p_, swept_p_, swept_r_;
  float_array shadow_ = float_array(shadow_period + sweep_operator<T>::run_length);
  double total_ = 0;  // of v
  double constant_ = 0;
  double of_p_ = 0;  // the c of p
  double rho_ = 0;
  double beta_ = 0;
  double omega_ = 0;
};

}  // namespace ergatic::detail
