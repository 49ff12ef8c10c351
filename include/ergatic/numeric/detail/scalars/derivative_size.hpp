#pragma once

/// @file
/// How a stopping rule sees derivatives, which may still be moving when their values have
/// converged. All of it is zero, and costs nothing, for a scalar without derivatives.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <initializer_list>
#include <limits>
#include <span>

namespace ergatic::detail {

/// The size of the derivatives of `x`, for a parameter that changes by `change`.
template <real_scalar T>
double derivative_size(const T& x, double change) {
  double sum = 0;
  if constexpr (autodiff_scalar<T>) {
    double power = 1;
    for (std::size_t i = 0; i <= autodiff_traits<T>::order; ++i, power *= change) {
      sum += power * ((i > 0 ? std::abs(to_double(x[i])) : 0) + derivative_size(x[i], change));
    }
  }
  return sum;
}

/// A change of the parameter that moves none of these numbers by more than its own size, nor a zero
/// by more than the least other number of its list.
template <real_scalar T>
double parameter_change(std::initializer_list<std::span<const T>> lists) {
  double steepest = 0;
  if constexpr (autodiff_scalar<T>) {
    for (const std::span<const T> numbers : lists) {
      double least = std::numeric_limits<double>::max();
      for (const T& x : numbers) least = to_double(x) > 0 ? std::min(least, to_double(x)) : least;
      for (const T& x : numbers)
        steepest = std::max(steepest, derivative_size(x, 1) / std::max(to_double(x), least));
    }
  }
  constexpr double least_sensitivity = 1e-100;  // below this, powers of the change could overflow
  return steepest > least_sensitivity ? 1 / steepest : 1;
}

/// The derivatives' share of an error, of size `error`, against `x` with its derivatives.
template <real_scalar T>
double derivative_gap(double error, const T& x, double change, double floor = 0) {
  return error == 0 ? 0 : error / (std::abs(to_double(x)) + derivative_size(x, change) + floor);
}

}  // namespace ergatic::detail
