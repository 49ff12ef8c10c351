#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstddef>

namespace ergatic::detail {

/// y += factor * x.
template <class T>
void add_multiple(const T factor, const T* x, T* y, std::size_t count) {
  if constexpr (std::floating_point<T>) {
    using strip = Eigen::Array<T, 4, 1>;
    std::size_t j = 0;
    for (; j + 4 <= count; j += 4)
      Eigen::Map<strip>(y + j) += factor * Eigen::Map<const strip>(x + j);
    for (; j < count; ++j) y[j] += factor * x[j];
  } else {
    for (std::size_t j = 0; j < count; ++j) y[j] += factor * x[j];
  }
}

template <class T>
T inner_product(const T* x, const T* y, std::size_t count) {
  T sum(0);
  std::size_t j = 0;
  if constexpr (std::floating_point<T>) {
    if (count >= 8) {
      using strip = Eigen::Array<T, 8, 1>;
      strip sums = strip::Zero();
      for (; j + 8 <= count; j += 8)
        sums += Eigen::Map<const strip>(x + j) * Eigen::Map<const strip>(y + j);
      for (const T part : sums) sum += part;
    }
  }
  for (; j < count; ++j) sum += x[j] * y[j];
  return sum;
}

}  // namespace ergatic::detail
