#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/core/detail/strict_float.hpp>
#include <limits>
#include <type_traits>

namespace ergatic {

/// A number that a model can hold: a built-in or Boost.Multiprecision float, Boost.Math's autodiff
/// type, or an exact rational.
template <class T>
concept scalar = std::copyable<T> && std::numeric_limits<T>::is_specialized &&
                 !std::numeric_limits<T>::is_integer &&
                 requires(T a, T b) {
  T(1);
  T(a + b);
  T(a - b);
  T(a * b);
  T(a / b);
  { a < b } -> std::convertible_to<bool>;
};

/// A scalar that rounds. Whatever needs an exponential needs one of these.
template <class T>
concept real_scalar = scalar<T> && !std::numeric_limits<T>::is_exact;

/// The size of a model whose states are counted at run time.
inline constexpr int dynamic_size = Eigen::Dynamic;

/// The Eigen column vector that goes in and out of the library.
template <scalar T, int N = dynamic_size>
using vector_of = Eigen::Matrix<T, N, 1>;

/// The square Eigen matrix that goes in and out of the library.
template <scalar T, int N = dynamic_size>
using matrix_of = Eigen::Matrix<T, N, N>;

namespace detail {

/// Recognises Boost.Math's `fvar` without including its header.
template <class T>
struct autodiff_traits : std::false_type {
  using root_type = T;
};

template <template <class, std::size_t> class Series, class Coefficient, std::size_t Order>
requires requires { typename Series<Coefficient, Order>::root_type; }
struct autodiff_traits<Series<Coefficient, Order>> : std::true_type {
  using root_type = typename Series<Coefficient, Order>::root_type;
  static constexpr std::size_t order = Order;
};

template <class T>
concept autodiff_scalar = autodiff_traits<T>::value;

/// The value of `x` without its derivatives.
template <scalar T>
typename autodiff_traits<T>::root_type primal(const T& x) {
  return static_cast<typename autodiff_traits<T>::root_type>(x);
}

template <scalar T>
double to_double(const T& x) {
  return static_cast<double>(primal(x));
}

/// Whether `x` is zero with all its derivatives: a zero rate that has a derivative is still an
/// edge.
template <scalar T>
bool is_zero(const T& x) {
  if constexpr (autodiff_scalar<T>) {
    for (std::size_t i = 0; i <= autodiff_traits<T>::order; ++i) {
      if (!is_zero(x[i])) return false;
    }
    return true;
  } else {
    return x == T(0);
  }
}

/// Use this and `is_nan` in place of the standard's tests, which `-ffast-math` takes out.
template <scalar T>
bool is_finite(const T& x) {
  if constexpr (std::floating_point<typename autodiff_traits<T>::root_type>) {
    return is_finite_float(primal(x));
  } else if constexpr (real_scalar<T>) {
    using std::isfinite;
    return isfinite(primal(x));
  } else {
    return true;
  }
}

template <scalar T>
bool is_nan(const T& x) {
  return !is_finite(x) && is_nan_float(to_double(x));
}

/// Whether `x` can be a rate, a time or a weight. NaN cannot.
template <scalar T>
bool is_finite_non_negative(const T& x) {
  return is_finite(x) && !(x < T(0));
}

/// Adds `term` to `sum` by Kahan's method. `lost` starts at 0, and carries the rounding along.
template <scalar T>
void add_compensated(T& sum, T& lost, const T& term) {
  const T corrected = as_rounded(T(term - lost));
  const T next = as_rounded(T(sum + corrected));
  lost = as_rounded(T(as_rounded(T(next - sum)) - corrected));
  sum = next;
}

/// The relative spacing of `T`, as a double; zero for an exact type.
template <scalar T>
double epsilon() {
  if constexpr (real_scalar<T>) {
    const auto spacing = static_cast<double>(std::numeric_limits<T>::epsilon());
    return spacing > 0 ? spacing : std::numeric_limits<double>::min();
  } else {
    return 0;
  }
}

/// The smallest number that keeps all its digits through a calculation: 1e-292 for a double.
template <real_scalar T>
T smallest_accurate() {
  return T(T(std::numeric_limits<T>::min()) / T(std::numeric_limits<T>::epsilon()));
}

/// The underflow threshold: the least probability for which a tolerance holds, as the product of
/// two such is still a normal number. It is 1.5e-154 for a double and, as errors are kept in
/// doubles, for every wider type.
template <real_scalar T>
double underflow_threshold() {
  return std::sqrt(
      std::max(to_double(T(std::numeric_limits<T>::min())), std::numeric_limits<double>::min()));
}

/// Whether `value` is at or above the underflow threshold of the whole range of `T`.
template <scalar T>
bool is_above_underflow(const T& value) {
  if constexpr (real_scalar<T>) {
    return !(T(value * value) < T(std::numeric_limits<T>::min()));
  } else {
    return true;
  }
}

}  // namespace detail
}  // namespace ergatic
