#pragma once

/// @file
/// Questions that are answered for every state as the start. The tolerance holds for each value,
/// and absolutely for those below the underflow threshold.

#include <concepts>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/core/options.hpp>
#include <ergatic/core/report.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

/// A value for each of some states, with the report of the least accurate.
template <std::floating_point T>
struct state_values {
  std::vector<T> values{};
  solver_report report{.method = solver_method::formula};
};

/// The expected reward at a time, or `accumulated` up to it. No reward is negative.
/// `transient/transient_values.hpp` defines it.
template <std::floating_point T>
state_values<T> transient_values(const sparse_rows<T>& rates, std::span<const T> rewards, T time,
                                 bool accumulated, const solver_options& options);
ERGATIC_DETAIL_COMPILED(transient_values<double>);

/// The expected reward until the last state is entered, which each of the others can reach. No
/// reward is negative, and from every other state some is earned.
/// `stationary/absorption_values.hpp` defines it.
template <std::floating_point T>
state_values<T> absorption_values(const sparse_rows<T>& rates, std::span<const T> rewards,
                                  const solver_options& options);
ERGATIC_DETAIL_COMPILED(absorption_values<double>);

}  // namespace ergatic::detail
