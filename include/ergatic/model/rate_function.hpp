#pragma once

#include <algorithm>
#include <concepts>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/times.hpp>
#include <ergatic/model/detail/periods.hpp>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic {

template <scalar T = double>
class rate_function;

/// Anything that gives a rate for a time. It must give the same rate whenever it is asked.
template <class Function, class T>
concept function_of_time =
    !std::same_as<Function, rate_function<T>> && std::is_invocable_r_v<T, const Function&, T> &&
    std::copy_constructible<Function>;

namespace detail {

/// How a rate changes with time: by a function or, without one, through a value for each phase.
template <scalar T>
struct rate_shape {
  std::function<T(T)> function;
  std::vector<T> breakpoints;
  std::vector<T> values;
  T period{0};  ///< If it is positive, the rest describes one cycle.

  /// The breakpoints before `horizon`, with those of later cycles and the ends of the cycles.
  [[nodiscard]] std::vector<T> breakpoints_until(const T& horizon) const {
    std::vector<T> times;
    T start(0);
    for (double cycles = 1; start < horizon; ++cycles) {
      if (T(0) < start) times.push_back(start);
      for (const T& time : breakpoints) {
        if (T(start + time) < horizon) times.push_back(T(start + time));
      }
      start = T(0) < period ? T(period * scalar_from<T>(cycles)) : horizon;
    }
    return times;
  }

  T operator()(const T& since_start) const {
    const T time = T(0) < period ? time_in_cycle(since_start, period) : since_start;
    if (function) return function(time);
    const auto next = std::upper_bound(breakpoints.begin(), breakpoints.end(), time);
    return values[static_cast<std::size_t>(next - breakpoints.begin())];
  }
};

template <real_scalar T>
void require_period(const T& period) {
  if (!is_finite(period) || !(T(0) < period)) {
    fail<invalid_argument>("the period must be finite and positive, but is ", period);
  }
}

/// The distinct places of `times` strictly inside a cycle, in rising order.
/// @throws invalid_model if a parameter moves one across the start of the cycle.
template <real_scalar T>
std::vector<T> places_in_cycle(const std::vector<T>& times, const T& period) {
  std::vector<T> places;
  for (const T& time : times) {
    const T place = time_in_cycle(time, period);
    const T end = T(place + place) < period ? T(0) : period;
    if (!is_within_rounding(place, end, std::max(time, period))) {
      places.push_back(place);
    } else if (!move_together(place, end, period)) {
      fail<invalid_model>("there is no derivative by a parameter that moves a jump of a rate ",
                          "across the start of its cycle");
    }
  }
  std::sort(places.begin(), places.end());
  places.erase(std::unique(places.begin(), places.end()), places.end());
  return places;
}

}  // namespace detail

/// A rate per unit of time: a constant, a `piecewise_rate` or any function of time. Copies and
/// multiples share their function, which a solver then calls once for all of them.
template <scalar T>
class rate_function {
 public:
  /// Zero.
  rate_function() = default;

  /// A constant.
  template <single_time<T> Number>
  rate_function(const Number& constant) : factor_(static_cast<T>(constant)) {}

  /// A function of time, with the times at which it jumps or kinks, in any order.
  /// @throws invalid_argument for a bad breakpoint or an empty `std::function`.
  template <function_of_time<T> Function>
  rate_function(Function function, std::vector<T> breakpoints = {})
      : rate_function(detail::rate_shape<T>{std::move(function), std::move(breakpoints), {}}) {}

  /// @cond
  explicit rate_function(detail::rate_shape<T> shape) : factor_(1) {
    if (!shape.function && shape.values.empty()) {
      detail::fail<invalid_argument>("the function of a rate is empty");
    }
    for (const T& time : shape.breakpoints) detail::require_non_negative("a breakpoint", time);
    std::sort(shape.breakpoints.begin(), shape.breakpoints.end());
    shape_ = std::make_shared<const detail::rate_shape<T>>(std::move(shape));
  }

  [[nodiscard]] const detail::rate_shape<T>* shape() const { return shape_.get(); }
  [[nodiscard]] const T& factor() const { return factor_; }
  /// @endcond

  /// The rate at a time, unchecked.
  T operator()(const T& time) const { return shape_ ? T(factor_ * (*shape_)(time)) : factor_; }

  /// Whether it was given as a number.
  [[nodiscard]] bool is_constant() const { return !shape_; }
  /// Whether it was given as a number or as a `piecewise_rate`.
  [[nodiscard]] bool is_piecewise_constant() const { return !shape_ || !shape_->function; }
  /// Its breakpoints, in rising order; of a `periodic_rate`, those inside the first cycle.
  [[nodiscard]] std::vector<T> breakpoints() const {
    return shape_ ? shape_->breakpoints : std::vector<T>{};
  }

  /// A multiple of a rate.
  template <single_time<T> Number>
  friend rate_function operator*(const Number& factor, rate_function rate) {
    rate.factor_ *= static_cast<T>(factor);
    return rate;
  }

  /// A multiple of a rate.
  template <single_time<T> Number>
  friend rate_function operator*(const rate_function& rate, const Number& factor) {
    return factor * rate;
  }

 private:
  T factor_{0};
  std::shared_ptr<const detail::rate_shape<T>> shape_;
};

/// The rate that is `values[0]` before the first breakpoint and `values[k]` from the k-th on.
/// @throws invalid_argument unless the breakpoints rise and there is one value more than them.
template <real_scalar T = double>
rate_function<T> piecewise_rate(std::vector<std::type_identity_t<T>> breakpoints,
                                std::vector<std::type_identity_t<T>> values) {
  if (values.size() != breakpoints.size() + 1) {
    detail::fail<invalid_argument>("a piecewise rate with ", breakpoints.size(),
                                   " breakpoints needs ", breakpoints.size() + 1,
                                   " values, but has ", values.size());
  }
  const auto late = std::adjacent_find(breakpoints.begin(), breakpoints.end(),
                                       [](const T& a, const T& b) { return b <= a; });
  if (late != breakpoints.end()) {
    detail::fail<invalid_argument>("the breakpoints of a piecewise rate must rise, but ", *late,
                                   " is followed by ", *(late + 1));
  }
  return rate_function<T>(detail::rate_shape<T>{{}, std::move(breakpoints), std::move(values)});
}

/// The rate that is `first_cycle` from time 0 to `period`, and then repeats, with its breakpoints.
/// A model all of whose rates are constant or periodic is solved for one cycle only.
/// @throws invalid_argument unless the period is finite and positive.
template <real_scalar T = double>
rate_function<T> periodic_rate(const std::type_identity_t<T>& period,
                               const rate_function<T>& first_cycle) {
  detail::require_period(period);
  if (first_cycle.is_constant()) return first_cycle;
  const detail::rate_shape<T>& given = *first_cycle.shape();
  const T with_its_end = period * detail::scalar_from<T>(1 + 2 * detail::epsilon<T>());
  detail::rate_shape<T> shape{
      {}, detail::places_in_cycle(given.breakpoints_until(with_its_end), period), {}, period};
  if (given.function) shape.function = given;
  for (std::size_t k = 0; !given.function && k <= shape.breakpoints.size(); ++k) {
    const T start = k == 0 ? T(0) : shape.breakpoints[k - 1];
    const T& end = k < shape.breakpoints.size() ? shape.breakpoints[k] : period;
    shape.values.push_back(given(T(start + (end - start) / T(2))));
  }
  return first_cycle.factor() * rate_function<T>(std::move(shape));
}

/// The same for any function of time.
template <real_scalar T = double, function_of_time<T> Function>
rate_function<T> periodic_rate(const std::type_identity_t<T>& period, Function first_cycle) {
  return periodic_rate<T>(period, rate_function<T>(std::move(first_cycle)));
}

}  // namespace ergatic
