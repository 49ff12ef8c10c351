#pragma once

/// @file
/// The smallest failure rate in a common cause, of which the cause's own rate is a share.

#include <algorithm>
#include <cstddef>
#include <ergatic/systems/detail/structure/layout.hpp>
#include <limits>
#include <vector>

namespace ergatic::detail::systems {

/// The failure rates of `group` that are smallest, but for the rounding of a `double`.
template <scalar T>
std::vector<T> smallest_rates(const system_design<T>& design, const std::vector<node>& group) {
  constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
  std::vector<T> rates;
  rates.reserve(group.size());
  for (const node i : group) rates.push_back(design.components[i].failure_rate);
  const double least = to_double(*std::min_element(rates.begin(), rates.end()));
  std::erase_if(rates, [&](const T& rate) { return to_double(rate) > least * (1 + rounding); });
  return rates;
}

/// Whether `a` grows more slowly than `b` when the variable of differentiation rises.
template <scalar T>
bool grows_less([[maybe_unused]] const T& a, [[maybe_unused]] const T& b) {
  if constexpr (autodiff_scalar<T>) {
    for (std::size_t i = 1; i <= autodiff_traits<T>::order; ++i) {
      if (!same_number(a[i], b[i])) return a[i] < b[i];
    }
  }
  return false;
}

/// Where several rates are smallest, the minimum has a kink. Its derivatives are then those for a
/// rise of the variable.
template <scalar T>
T smallest_rate(const system_design<T>& design, const std::vector<node>& group) {
  const std::vector<T> tied = smallest_rates(design, group);
  const T& slowest = *std::min_element(tied.begin(), tied.end(), grows_less<T>);
  return T(slowest - primal(slowest) + primal(*std::min_element(tied.begin(), tied.end())));
}

/// The places in the design of the common causes whose smallest rate has such a kink.
template <scalar T>
std::vector<std::size_t> kinked_causes(const layout<T>& whole) {
  std::vector<std::size_t> found;
  for (std::size_t g = 0; g < whole.causes.size(); ++g) {
    const std::vector<T> tied = smallest_rates(whole.design, whole.causes[g]);
    const auto [least, most] = std::minmax_element(tied.begin(), tied.end(), grows_less<T>);
    if (grows_less(*least, *most)) found.push_back(g);
  }
  return found;
}

}  // namespace ergatic::detail::systems
