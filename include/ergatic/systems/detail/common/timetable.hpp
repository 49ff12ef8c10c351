#pragma once

/// @file
/// The moments of proof tests and phase changes, and the cycle in which they repeat.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/core/detail/message.hpp>
#include <vector>

namespace ergatic::detail::systems {

/// Whether two times are the same but for rounding, as 3 · 0.1 and 0.3 are.
template <scalar T>
bool same_moment(const T& a, const T& b) {
  return std::abs(to_double(T(a - b))) <= 8 * epsilon<T>() * std::abs(to_double(a));
}

/// Two tests that coincide must also move together with a parameter: a measure has a kink where
/// they part.
template <scalar T>
void require_in_step([[maybe_unused]] const T& a, [[maybe_unused]] const T& b) {
  if constexpr (autodiff_scalar<T>) {
    for (std::size_t i = 1; i <= autodiff_traits<T>::order; ++i) {
      if (same_moment(a[i], b[i])) continue;
      fail<invalid_model>(
          "there is no derivative by a parameter that parts two proof tests at time ", a,
          "; write their intervals and offsets as multiples of one parameter");
    }
  }
}

/// A moment that comes again after each `period`, or only once if that is zero.
template <scalar T>
struct recurrence {
  T first;
  T period;

  /// Calls `visit` with each occurrence after 0 and up to `end`.
  template <class Visitor>
  void for_each_until(const T& end, Visitor&& visit) const {
    for (int k = 0; k == 0 || T(0) < period; ++k) {
      const T moment = first + period * T(k);
      if (end < moment && !same_moment(end, moment)) return;
      if (T(0) < moment) visit(moment);
    }
  }
};

/// The moments at which something happens by the clock.
template <scalar T>
class timetable {
 public:
  /// The most moments that are ever listed.
  static constexpr int max_moments = 200'000;

  [[nodiscard]] bool empty() const { return events_.empty(); }

  void add(const recurrence<T>& event) {
    const auto same = [&](const recurrence<T>& known) {
      return is_zero(T(known.first - event.first)) && is_zero(T(known.period - event.period));
    };
    if (std::none_of(events_.begin(), events_.end(), same)) events_.push_back(event);
  }

  void add(const timetable& other) {
    for (const recurrence<T>& event : other.events_) add(event);
  }

  /// How many moments `until` would list, at most.
  [[nodiscard]] double count_until(const T& end) const {
    double count = 0;
    for (const auto& event : events_)
      count += T(0) < event.period ? to_double(T(end / event.period)) : 1;
    return count;
  }

  /// The distinct moments after 0 and up to `end`, in order.
  [[nodiscard]] std::vector<T> until(const T& end) const {
    if (count_until(end) > max_moments) {
      fail<convergence_error>("there are about ", roughly(count_until(end)),
                              " proof tests or phase changes up to time ", end, ", more than the ",
                              max_moments, " that can be followed one by one");
    }
    std::vector<T> moments;
    for (const auto& event : events_) {
      event.for_each_until(end, [&](const T& moment) { moments.push_back(moment); });
    }
    std::sort(moments.begin(), moments.end());
    const auto coincide = [](const T& a, const T& b) {
      if (same_moment(a, b)) require_in_step(a, b);
      return same_moment(a, b);
    };
    moments.erase(std::unique(moments.begin(), moments.end(), coincide), moments.end());
    return moments;
  }

  /// The shortest time after which everything that repeats does so together.
  [[nodiscard]] T cycle() const {
    T common(0);
    for (const auto& event : events_) {
      if (!(T(0) < event.period)) continue;
      common = T(0) < common ? common_multiple(common, event.period) : event.period;
    }
    return common;
  }

  /// Whether `cycle` has an answer.
  [[nodiscard]] bool has_cycle() const {
    try {
      static_cast<void>(cycle());
      return true;
    } catch (const invalid_model&) {
      return false;
    }
  }

 private:
  static T common_multiple(const T& a, const T& b) {
    const double ratio = to_double(T(a / b));
    for (int k = 1; k <= max_moments && k * ratio <= max_moments; ++k) {
      T multiple = a * T(k);
      const T other = b * T(static_cast<int>(std::lround(k * ratio)));
      if (!same_moment(multiple, other)) continue;
      require_in_step(multiple, other);
      return multiple;
    }
    fail<invalid_model>("the test intervals or periods ", a, " and ", b,
                        " have no common multiple within ", max_moments,
                        " tests; round them so that they have one");
  }

  std::vector<recurrence<T>> events_;
};

}  // namespace ergatic::detail::systems
