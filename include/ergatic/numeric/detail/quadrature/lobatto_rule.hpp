#pragma once

/// @file
/// The Gauss-Lobatto rule, and Legendre series on its nodes.
///
/// With P the Legendre polynomial of degree n, the nodes are the ends of the interval and the zeros
/// of P', and the rule is exact to degree 2n - 1. Boost has the polynomials, but the zeros only of
/// P.

#include <array>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>

namespace ergatic::detail {

/// The number of nodes. It is even, as the recurrences take two degrees at a time.
inline constexpr std::size_t lobatto_size = 20;

/// A number for each node of the rule, or for each Legendre polynomial up to its degree.
template <std::floating_point T>
using lobatto_array = std::array<T, lobatto_size>;

/// The Gauss-Lobatto nodes of [0, 1]. They both interpolate a function and integrate the product of
/// two such interpolants.
template <std::floating_point T>
class lobatto_rule {
 public:
  using array = lobatto_array<T>;

  static const lobatto_rule& get() {
    static const lobatto_rule rule;
    return rule;
  }

  array node{};
  array weight{};  ///< They sum to 1.

  /// The Legendre series through values at the nodes. A constant gives exactly one term.
  [[nodiscard]] array series_through(const array& values) const {
    const T middle = values[size / 2];
    array series{};
    for (std::size_t i = 0; i < size; ++i) {
      const T offset = values[i] - middle;
      for (std::size_t k = 0; k < size; ++k) series[k] += transform_[i][k] * offset;
    }
    series[0] += middle;
    return series;
  }

  /// A series at the points `first + span * node`, by Clenshaw's recurrence.
  [[nodiscard]] array evaluate(const array& series, T first, T span) const {
    const array x = centred(first, span);
    array odd{};
    array even{};
    for (std::size_t k = size; k > 0; k -= 2) {
      recur(odd, x, even, rise_[k - 1], fall_[k], series[k - 1]);
      recur(even, x, odd, rise_[k - 2], fall_[k - 1], series[k - 2]);
    }
    return even;
  }

  /// Adds the Legendre moments of masses at the points `first + span * node`.
  void add_moments(const array& masses, T first, T span, array& moments) const {
    const array x = centred(first, span);
    array even = masses;
    array odd{};
    for (std::size_t k = 0; k < size; k += 2) {
      for (const T term : even) moments[k] += term;
      recur(odd, x, even, rise_[k], fall_[k], 0);
      for (const T term : odd) moments[k + 1] += term;
      recur(even, x, odd, rise_[k + 1], fall_[k + 1], 0);
    }
  }

  /// The masses at the nodes that have these moments.
  [[nodiscard]] array masses_with(const array& moments) const {
    array masses{};
    for (std::size_t i = 0; i < size; ++i) masses[i] = dot(transform_[i], moments);
    return masses;
  }

  static T dot(const array& a, const array& b) {
    T sum = 0;
    for (std::size_t i = 0; i < size; ++i) sum += a[i] * b[i];
    return sum;
  }

 private:
  static constexpr std::size_t size = lobatto_size;
  static constexpr int newton_steps = 12;  // more than a `long double` needs

  lobatto_rule() {
    constexpr long double degree = size - 1;
    for (std::size_t k = 0; k <= size; ++k) {
      rise_[k] = T(2 * k + 1) / T(k + 1);
      fall_[k] = T(k) / T(k + 1);
    }
    for (std::size_t i = 0; i < size; ++i) {
      long double x = -std::cos(std::numbers::pi_v<long double> * i / degree);
      std::array<long double, size> legendre{1};
      for (int newton = 0; newton < newton_steps; ++newton) {
        legendre[1] = x;
        for (unsigned k = 1; k + 1 < size; ++k) {
          legendre[k + 1] = boost::math::legendre_next(k, x, legendre[k], legendre[k - 1]);
        }
        x -= (x * legendre[size - 1] - legendre[size - 2]) / (size * legendre[size - 1]);
      }
      const long double share = 1 / (degree * size * legendre[size - 1] * legendre[size - 1]);
      node[i] = static_cast<T>((x + 1) / 2);
      weight[i] = static_cast<T>(share);
      for (std::size_t k = 0; k < size; ++k) {
        transform_[i][k] = static_cast<T>(share * legendre[k] * (k + 1 < size ? 2 * k + 1 : k));
      }
    }
  }

  [[nodiscard]] array centred(T first, T span) const {
    array x{};
    for (std::size_t i = 0; i < size; ++i) x[i] = 2 * (first + span * node[i]) - 1;
    return x;
  }

  /// One step of the three-term recurrence at every point: where nearly all the time goes.
  static void recur(array& older, const array& x, const array& newer, T rise, T fall, T term) {
    T* const out = older.data();
    const T* const at = x.data();
    const T* const in = newer.data();
    for (std::size_t i = 0; i < size; ++i) out[i] = rise * at[i] * in[i] + (term - fall * out[i]);
  }

  std::array<array, size> transform_{};  // what the value at each node adds to the series
  std::array<T, size + 1> rise_{};
  std::array<T, size + 1> fall_{};
};

}  // namespace ergatic::detail
