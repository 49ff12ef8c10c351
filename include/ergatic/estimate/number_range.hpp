#pragma once

#include <concepts>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/scalar.hpp>
#include <initializer_list>
#include <iterator>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail {

template <class Range>
using element_of = std::remove_cvref_t<decltype(*std::ranges::begin(std::declval<const Range&>()))>;

}  // namespace detail

/// Any range of numbers: a standard container, an Eigen vector or a braced list.
template <class Range>
concept number_range = requires(const Range& range) {
  std::ranges::end(range);
  requires real_scalar<detail::element_of<Range>> || std::integral<detail::element_of<Range>>;
};

namespace detail {

/// The scalar of results from a `number_range`: its own, or `double` if it holds integers.
template <number_range Range>
using range_scalar =
    std::conditional_t<real_scalar<detail::element_of<Range>>, detail::element_of<Range>, double>;

/// The scalar to calculate in: fourth powers would leave a `float` too few digits and no range.
template <real_scalar T>
using entropy_scalar = std::conditional_t<std::same_as<T, float>, double, T>;

template <real_scalar T>
void require_finite(std::string_view name, const T& value) {
  if (!is_finite(value)) fail<invalid_argument>(name, " must be finite, but is ", value);
}

/// The numbers of a range that must have some, all of them finite.
template <number_range Range>
vector_of<range_scalar<Range>> checked_numbers(std::string_view name, const Range& range) {
  using T = range_scalar<Range>;
  std::vector<T> numbers;
  for (const auto& element : range) {
    const auto number = static_cast<T>(element);
    if (!is_finite(number)) require_finite(message(name, "[", numbers.size(), "]"), number);
    numbers.push_back(number);
  }
  if (numbers.empty()) fail<invalid_argument>(name, " must not be empty");
  return Eigen::Map<const vector_of<T>>(numbers.data(), std::ssize(numbers));
}

}  // namespace detail
}  // namespace ergatic
