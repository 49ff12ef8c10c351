#pragma once

/// @file
/// Running error analysis (Higham, "Accuracy and Stability of Numerical Algorithms").

#include <algorithm>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <limits>
#include <span>
#include <vector>

namespace ergatic::detail {

/// A number that is not negative, with a running bound on its absolute error. Sums and products
/// add their own rounding and underflow; an exact zero stays exact.
template <scalar T>
struct inexact {
  using bound_type = typename autodiff_traits<T>::root_type;

  T value = T(0);
  bound_type error = bound_type(0);

  /// A relative error of 1 or more says that the value has underflowed.
  static inexact within(const T& value, double relative) {
    if constexpr (real_scalar<T>) {
      const bound_type lost = relative < 1 ? bound_type(0) : smallest_accurate<bound_type>();
      return {value, bound_type(static_cast<bound_type>(relative) * primal(value) + lost)};
    } else {
      return {value};
    }
  }

  [[nodiscard]] double relative_error() const {
    if (error == bound_type(0)) return 0;
    return error < primal(value) ? static_cast<double>(bound_type(error / primal(value))) : 1;
  }

  [[nodiscard]] bool may_be_positive() const { return T(0) < value || bound_type(0) < error; }

  friend inexact operator+(const inexact& a, const inexact& b) {
    inexact sum{T(a.value + b.value)};
    if constexpr (real_scalar<T>) sum.error = a.error + b.error + rounding(sum.value);
    return sum;
  }

  friend inexact operator*(const inexact& a, const inexact& b) {
    inexact product{T(a.value * b.value)};
    if constexpr (real_scalar<T>) {
      product.error = a.error * (primal(b.value) + b.error) + b.error * primal(a.value) +
                      rounding(product.value);
      const bound_type least = std::numeric_limits<bound_type>::min();
      if (product.error < least && a.may_be_positive() && b.may_be_positive()) {
        product.error = least;
      }
    }
    return product;
  }

  inexact& operator+=(const inexact& other) { return *this = *this + other; }

 private:
  static bound_type rounding(const T& x) {
    return primal(x) * (std::numeric_limits<bound_type>::epsilon() / 2);
  }
};

/// Rows of equal width: several quantities at each of several times.
template <scalar T>
class inexact_table {
 public:
  inexact_table(std::size_t rows, std::size_t width) : width_(width), cells_(rows * width) {}

  [[nodiscard]] std::size_t rows() const { return cells_.size() / width_; }
  [[nodiscard]] std::size_t width() const { return width_; }

  std::span<inexact<T>> operator[](std::size_t row) {
    return std::span(cells_).subspan(row * width_, width_);
  }
  std::span<const inexact<T>> operator[](std::size_t row) const {
    return std::span(cells_).subspan(row * width_, width_);
  }

  void set_row(std::size_t row, std::span<const inexact<T>> values) {
    std::copy(values.begin(), values.end(), (*this)[row].begin());
  }

 private:
  std::size_t width_;
  std::vector<inexact<T>> cells_;
};

/// Adds `factor` times `values` to `sums`.
template <scalar T>
void add_scaled(std::span<inexact<T>> sums, const inexact<T>& factor,
                std::span<const inexact<std::type_identity_t<T>>> values) {
  for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += factor * values[k];
}

}  // namespace ergatic::detail
