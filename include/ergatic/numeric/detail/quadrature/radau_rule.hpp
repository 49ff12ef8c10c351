#pragma once

/// @file
/// The coefficients of the Radau IIA method with s stages, in any precision.
///
/// It collocates at the zeros of P_s - P_(s-1), mapped to (0, 1], where P_k is the Legendre
/// polynomial of degree k. It has order 2s - 1, damps stiff components fully, and ends on its last
/// stage. Boost has the polynomials, but the zeros only of P_s itself.
///
/// Source: Hairer and Wanner, "Solving Ordinary Differential Equations II".

#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <numbers>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The nodes, the weights and the factored matrix of the method.
template <real_scalar R>
struct radau_rule {
  using table = std::vector<std::vector<R>>;

  explicit radau_rule(std::size_t stages) {
    for (std::size_t k = 1; k < stages; ++k) add_node(stages, k);
    nodes.push_back(R(1));
    weights.push_back(R(1) / R(stages * stages));
    table matrix(stages, std::vector<R>(stages, R(0)));
    for (std::size_t i = 0; i < stages; ++i) {
      for (std::size_t j = 0; j < stages; ++j) {
        for (std::size_t k = 0; k < stages; ++k) {
          matrix[i][j] += nodes[i] * weights[k] * lagrange(j, nodes[i] * nodes[k]);
        }
      }
    }
    split(std::move(matrix));
  }

  [[nodiscard]] std::size_t size() const { return nodes.size(); }

  /// At `x`, the polynomial that is 1 at node `j` and 0 at the others.
  [[nodiscard]] R lagrange(std::size_t j, const R& x) const {
    R product(1);
    for (std::size_t k = 0; k < size(); ++k) {
      if (k != j) product *= (x - nodes[k]) / (nodes[j] - nodes[k]);
    }
    return product;
  }

  std::vector<R> nodes;
  std::vector<R> weights;
  // The method's matrix is L U, with ones on the diagonal of U, and D is the diagonal of L.
  table lower;  ///< D times the inverse of L.
  table upper;  ///< D times U.

 private:
  static constexpr int newton_steps = 12;  // each doubles the digits, to some thousands

  /// The Legendre polynomials of degree n and n - 1.
  static std::pair<R, R> legendre(std::size_t n, const R& x) {
    R high = x;
    R low(1);
    for (unsigned k = 1; k < n; ++k) {
      low = std::exchange(high, boost::math::legendre_next(k, x, high, low));
    }
    return {high, low};
  }

  /// Newton's method for the k-th root of the difference of those two.
  void add_node(std::size_t stages, std::size_t k) {
    const auto s = static_cast<double>(stages);
    auto x = static_cast<R>(std::cos(std::numbers::pi * (s - static_cast<double>(k) + 0.25) / s));
    for (int round = 0; round < newton_steps; ++round) {
      const auto [high, low] = legendre(stages, x);
      x -= (high - low) * (1 + x) / (R(stages) * (high + low));
    }
    const R scaled = R(stages) * legendre(stages, x).second;
    nodes.push_back((1 + x) / 2);
    weights.push_back((1 + x) / (2 * scaled * scaled));
  }

  /// Crout's factorisation, with the row operations kept to give the inverse of L.
  void split(table matrix) {
    lower.assign(size(), std::vector<R>(size(), R(0)));
    for (std::size_t i = 0; i < size(); ++i) {
      lower[i][i] = R(1);
      for (std::size_t k = 0; k < i; ++k) {
        const R factor = matrix[i][k] / matrix[k][k];
        for (std::size_t j = 0; j < size(); ++j) {
          matrix[i][j] -= factor * matrix[k][j];
          lower[i][j] -= factor * lower[k][j];
        }
      }
    }
    upper = std::move(matrix);
  }
};

}  // namespace ergatic::detail
