#pragma once

/// @file
/// Checks a stated period against a rate that can only be evaluated. The rate is compared with its
/// first cycle at some thousands of times, up to a billion cycles on, and between all its declared
/// breakpoints. It is a search and no proof: a lone pulse that is not declared can be missed.

#include <algorithm>
#include <cmath>
#include <ergatic/model/detail/periods.hpp>
#include <ergatic/model/rate_function.hpp>
#include <string>
#include <vector>

namespace ergatic::detail {

/// The times after the first cycle at which a rate is compared with that cycle.
template <real_scalar T>
std::vector<T> period_probes(const T& period, std::vector<T> breakpoints) {
  constexpr int near_cycles = 64;  // each of which is probed; later ones ever more sparsely
  constexpr int probes_per_cycle = 32;
  constexpr int far_probes = 2048;
  constexpr double golden_section = 0.618033988749895;  // falls in step with no period
  // The rounding of the last probe must leave its place in the cycle well known.
  const double last_cycle = std::clamp(1e-6 / epsilon<T>(), 1.0 * near_cycles, 1e9);
  std::vector<T> times;
  for (int k = 0; k < near_cycles * probes_per_cycle + far_probes; ++k) {
    const double beyond = k - near_cycles * probes_per_cycle;
    const double cycle =
        beyond < 0 ? 1.0 + static_cast<double>(k) / probes_per_cycle
                   : near_cycles * std::pow(last_cycle / near_cycles, beyond / far_probes);
    const double share = std::fmod(golden_section * (k + 1), 1.0);
    times.push_back(T(period * scalar_from<T>(std::floor(cycle)) + period * scalar_from<T>(share)));
  }
  breakpoints.push_back(T(0));
  std::sort(breakpoints.begin(), breakpoints.end());
  breakpoints.push_back(T(breakpoints.back() + period));
  for (std::size_t k = 1; k < breakpoints.size(); ++k) {
    const T middle = (breakpoints[k - 1] + breakpoints[k]) / T(2);
    times.insert(times.end(), {middle, T(middle + period)});
  }
  return times;
}

/// How the rate contradicts the period, to follow "the rate ...", or nothing if it does not.
/// `breakpoints` are those of its model.
template <real_scalar T>
std::string period_fault(const rate_function<T>& rate, const T& period,
                         std::vector<T> breakpoints) {
  if (rate.is_constant()) return {};
  if (T(0) < rate.shape()->period && is_multiple_of(period, rate.shape()->period)) return {};
  for (const T& time : rate.breakpoints()) breakpoints.push_back(time);
  const std::vector<T> times = period_probes(period, std::move(breakpoints));
  const auto in_first_cycle = [&](const T& time) { return rate(time_in_cycle(time, period)); };
  double peak = 0;
  double steepest = 0;
  for (const T& time : times) {
    const T value = in_first_cycle(time);
    if (is_finite(value)) peak = std::max(peak, to_double(value));
    steepest = std::max(steepest, derivative_size(value, 1));
  }
  constexpr double value_roundings = 1000;
  for (const T& time : times) {
    const T first = in_first_cycle(time);
    const T later = rate(time);
    if (!is_finite(first)) continue;  // a solver names that fault
    // The rounding of a late time moves the rate by as much as this shift does.
    const T shift = time * scalar_from<T>(2 * time_roundings * epsilon<T>());
    double allowed = value_roundings * epsilon<T>() * peak;
    for (const T& near : {T(time - shift), T(time + shift)})
      allowed += 2 * std::abs(to_double(T(in_first_cycle(near) - first)));
    if (!(std::abs(to_double(T(later - first))) <= allowed)) {
      return message("does not repeat with the period ", period, ": it is ", first, " at time ",
                     time_in_cycle(time, period), ", but ", later, " at time ", time);
    }
    if (time < T(period + period) &&
        derivative_size(T(later - first), 1) > std::sqrt(epsilon<T>()) * steepest) {
      return message("repeats with the period ", period, " only at this value of a parameter, ",
                     "so there is no derivative by that");
    }
  }
  return {};
}

}  // namespace ergatic::detail
