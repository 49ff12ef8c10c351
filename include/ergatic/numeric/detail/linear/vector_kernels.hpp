#pragma once

/// @file
/// Sums and updates of vectors, in an order that depends only on their length.

#include <Eigen/Core>
#include <concepts>
#include <cstddef>
#include <span>

namespace ergatic::detail {

/// y += factor * x.
template <class T>
void add_scaled(T* y, const T factor, const T* x, std::size_t count) {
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

/// Divides `count` entries by their sum, which it returns.
template <class T>
T normalise(T* entries, std::size_t count) {
  T total(0);
  for (std::size_t j = 0; j < count; ++j) total += entries[j];
  for (std::size_t j = 0; j < count; ++j) entries[j] /= total;
  return total;
}

/// Σ term(i) for i from `first` up to `last`, by halves, so that rounding grows only with the
/// logarithm of the count.
template <class T, std::invocable<Eigen::Index> Term>
T pairwise_sum(Eigen::Index first, Eigen::Index last, const Term& term) {
  constexpr Eigen::Index max_run = 16;  // the most terms that are summed one after another
  if (last - first > max_run) {
    const Eigen::Index middle = first + (last - first) / 2;
    return pairwise_sum<T>(first, middle, term) + pairwise_sum<T>(middle, last, term);
  }
  T sum(0);
  for (Eigen::Index i = first; i < last; ++i) sum += term(i);
  return sum;
}

/// An inner product that is summed in that way, in the type of `x`.
template <class Number, class T>
Number pairwise_product(std::span<const Number> x, std::span<const T> weights) {
  return pairwise_sum<Number>(0, std::ssize(x), [&](Eigen::Index i) -> Number {
    return x.data()[i] * Number(weights.data()[i]);
  });
}

}  // namespace ergatic::detail
