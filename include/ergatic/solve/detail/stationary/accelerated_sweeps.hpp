#pragma once

/// @file
/// A long-run quotient (pi . a) / (pi . b) by Gauss-Seidel sweeps that a Krylov method speeds up.
///
/// G is the matrix of one sweep (`sweep_operator.hpp`), w its stationary weights, and u and v the
/// first sweeps of a and b. The quotient is (w . u) / (w . v), so it lies between the least and the
/// greatest u(i) / v(i) if v is positive. Adding Gy - y to u changes nothing in w . u, whatever y
/// is, and the y that solves Poisson's equation y - Gy + c v = u makes every u(i) / v(i) equal to
/// c. Each round takes a few digits of that y from `poisson_search.hpp`, as iterative refinement
/// does.
///
/// Error: a bound. The enclosure is computed from each guess afterwards, with a running bound e on
/// the rounding of u. That moves the quotient by at most (w . e) / (w . v). A quotient very far
/// below the largest u(i) / v(i) is left to the plain sweeps of `gauss_seidel.hpp`.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/stationary/gauss_seidel.hpp>
#include <ergatic/solve/detail/stationary/poisson_search.hpp>
#include <limits>
#include <optional>
#include <span>
#include <utility>

namespace ergatic::detail {

/// How long `accelerated_sweeps` goes on.
struct sweep_limits {
  double trial;   ///< The sweeps of a round before its pace is believed.
  double budget;  ///< The further sweeps that it may then be forecast to take.
};

/// The arguments of its constructor must outlive it.
template <std::floating_point T>
class accelerated_sweeps {
 public:
  accelerated_sweeps(const sparse_rows<T>& rates, bool by_slices, sweep_limits limits,
                     sparse_task& task)
      : sweep_(rates, by_slices, task.threads),
        search_(sweep_),
        work_(sweep_work(rates)),
        limits_(limits),
        task_(task) {}

  /// Nothing if it converges too slowly, or rounding would spoil the bound.
  std::optional<result<T>> quotient(std::span<const T> a, std::span<const T> b) {
    constexpr double fixed_roundings = 16;
    constexpr T least_gain = 10;        // of a round, on the width of the enclosure
    constexpr T least_share = T(1e-8);  // of the first width, that the quotient must exceed
    double rounding = 2 * sweep_.first_sweep(a, b, u_, v_) + fixed_roundings * epsilon<T>();
    rounding += even_out();
    const double most = greatest_quotient(a, b);
    error_.setZero(u_.size());
    T first_width = 0;
    for (T earlier = std::numeric_limits<T>::infinity(); rounding < task_.inner_tolerance;) {
      const T low = (u_ / v_).minCoeff();
      const T high = (u_ / v_).maxCoeff();
      const double gap = relative_gap(low, high);
      if (low > 0 && gap <= target_gap(to_double(low), most, task_)) {
        rounding += to_double(moved_by_rounding(low) / low);
        if (!(rounding <= task_.inner_tolerance) || !u_.allFinite()) break;
        return result<T>{
            (low + high) / 2,
            {method, error_kind::bound, gap / 2 + rounding, static_cast<std::uint64_t>(count_)}};
      }
      const T width = high - low;
      first_width = std::max(first_width, width);
      if (!(least_gain * width < std::exchange(earlier, width)) || high < least_share * first_width)
        break;
      const T base = std::max(low, T(0));
      const T scale = width * v_.maxCoeff();
      search_.start((u_ - base * v_) / scale, v_ / v_.maxCoeff());
      const auto enough = [&] {
        const double value = to_double(base) + to_double(width) * search_.constant();
        return target_gap(value, most, task_) * value / to_double(width);
      };
      if (!search(enough)) break;
      shift(u_, scale);
    }
    return std::nullopt;
  }

 private:
  using vector = typename sweep_operator<T>::vector;
  using totals = typename sweep_operator<T>::totals;
  static constexpr solver_method method = solver_method::gauss_seidel;

  /// Makes v nearly constant, if its least entries are too small to divide by in `float`. Returns
  /// the relative error that this adds.
  double even_out() {
    constexpr T least_share = T(0.05);
    constexpr double even_spread = 1.5;  // of the entries, over their mean
    constexpr int most_rounds = 3;
    error_.setZero(v_.size());
    for (int round = 0; !(v_.minCoeff() > least_share * v_.maxCoeff()); ++round) {
      const T scale = v_.abs().maxCoeff();
      search_.start(v_ / scale, vector::Ones(v_.size()));
      if (round == most_rounds || !search([&] { return even_spread * search_.constant(); }))
        return unbounded;
      shift(v_, scale);
    }
    return v_.allFinite() ? to_double((error_ / v_).maxCoeff()) : unbounded;
  }

  /// Iterates until the residual spans less than `enough()`, or has the digits that a `float`
  /// gives. False if that is out of reach.
  template <std::invocable Enough>
  bool search(const Enough& enough) {
    constexpr double round_digits = 5e-5;
    constexpr double margin =
        2.5;  // the residual spans twice its size, and drifts from the true one
    double least = 1;
    for (double sweeps = poisson_search<T>::sweeps;; sweeps += poisson_search<T>::sweeps) {
      const double residual = search_.advance();
      if (!is_finite(residual)) return false;
      // BiCGStab advances in bursts, so its pace is taken over the whole round.
      least = std::min(least, residual);
      const double rest =
          least < 1 ? sweeps * std::log(task_.inner_tolerance) / std::log(least) : unbounded;
      spend(poisson_search<T>::sweeps, rest);
      if (residual <= std::max(round_digits, enough() / margin)) return true;
      if ((sweeps >= limits_.trial && rest > limits_.budget) || count_ > 2 * limits_.budget)
        return false;
    }
  }

  /// Adds `scale` times Gy - y to x, and the rounding of that to `error_`.
  void shift(vector& x, T scale) {
    constexpr double sweeps = 2;
    sweep_.change(search_.solution(), moved_, own_error_);
    x += scale * moved_;
    error_ += scale * own_error_ + static_cast<T>(epsilon<T>()) * (x.abs() + scale * moved_.abs());
    spend(sweeps, 0);
  }

  /// A bound on (w . e) / (w . v). It is the greatest e(i) / v(i) unless that is too much against
  /// `value`. Sweeps then drain e from the rare states, as they leave w . e as it is.
  T moved_by_rounding(T value) {
    constexpr double allowed_share = 0.5;  // of the inner tolerance
    constexpr float underflow = 1e-30F;    // more than a sweep can lose to it
    const double allowed = allowed_share * task_.inner_tolerance * to_double(value);
    T bound = (error_ / v_).maxCoeff();
    if (!(bound > allowed)) return bound;
    auto rough = sweep_.make_rough();
    auto swept = rough;
    T scale = error_.maxCoeff();
    for (node i = 0; i < sweep_.size(); ++i) rough(i) = static_cast<float>(error_[i] / scale);
    for (double sweeps = count_; sweeps > 0 && bound > allowed; --sweeps) {
      scale *= static_cast<T>(std::exp(2 * sweep_.rough_rounding()));
      bound =
          scale * static_cast<T>(sweep_.apply(rough, swept, [&](node i, node n) {
            const Eigen::Map<const Eigen::ArrayXf> run(swept.data() + i, n);
            return totals{
                0, 0,
                to_double(((run + underflow).template cast<T>() / v_.segment(i, n)).maxCoeff())};
          })[2]);
      std::swap(rough, swept);
      spend(1, 0);
    }
    return bound;
  }

  void spend(double sweeps, double rest) {
    count_ += sweeps;
    task_.meter.spend(sweeps * work_, method, count_ / (count_ + rest));
  }

  sweep_operator<T> sweep_;
  poisson_search<T> search_;
  double work_;
  sweep_limits limits_;
  sparse_task& task_;
  double count_ = 0;
  vector u_, v_, error_, moved_, own_error_;
};

}  // namespace ergatic::detail
