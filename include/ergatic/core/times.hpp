#pragma once

#include <algorithm>
#include <concepts>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/scalar.hpp>
#include <initializer_list>
#include <iterator>
#include <numeric>
#include <span>
#include <type_traits>
#include <vector>

namespace ergatic {

/// One time, as a `T` or as a built-in number.
template <class Time, class T>
concept single_time = std::same_as<Time, T> || std::is_arithmetic_v<Time>;

/// Any range of times, in any order: a standard container, an Eigen vector or a braced list.
template <class Times, class T>
concept time_range = requires(const Times& times) {
  std::ranges::end(times);
  requires single_time<std::remove_cvref_t<decltype(*std::ranges::begin(times))>, T>;
};

/// One time or a range of times.
template <class Times, class T>
concept time_argument = single_time<Times, T> || time_range<Times, T>;

/// `count` evenly spaced times from `first` to `last`, both included. Such a grid is the cheapest.
/// @throws invalid_argument for a bad time or fewer than two points.
template <real_scalar T = double>
vector_of<T> time_grid(const std::type_identity_t<T>& first, const std::type_identity_t<T>& last,
                       Eigen::Index count) {
  detail::require_non_negative("the first time", first);
  detail::require_non_negative("the last time", last);
  if (count < 2) detail::fail<invalid_argument>("count must be at least 2, but is ", count);
  vector_of<T> times(count);
  for (Eigen::Index i = 0; i + 1 < count; ++i) {
    times[i] = first + (last - first) * T(i) / T(count - 1);
  }
  times[count - 1] = last;
  return times;
}

namespace detail {

/// `One` for a single time and `Many` for a range.
template <class Times, class T, class One, class Many>
using per_time = std::conditional_t<single_time<Times, T>, One, Many>;

template <scalar T, single_time<T> Time>
T checked_time(const Time& time) {
  auto converted = static_cast<T>(time);
  require_non_negative("time", converted);
  return converted;
}

template <scalar T, time_range<T> Times>
std::vector<T> checked_times(const Times& times) {
  std::vector<T> converted;
  if constexpr (requires { std::ranges::size(times); }) {
    converted.reserve(static_cast<std::size_t>(std::ranges::size(times)));
  }
  for (const auto& time : times) converted.push_back(checked_time<T>(time));
  return converted;
}

/// The places of the times, from the earliest to the latest; equal ones keep their order.
template <scalar T>
std::vector<std::size_t> time_order(std::span<const T> times) {
  std::vector<std::size_t> order(times.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return times[a] < times[b]; });
  return order;
}

}  // namespace detail
}  // namespace ergatic
