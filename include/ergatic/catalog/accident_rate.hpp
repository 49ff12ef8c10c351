#pragma once

/// @file
/// What the models of recovery after accidents share. They follow the dissertation of
/// Al-Azawi (2014).

#include <cmath>
#include <concepts>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <string_view>
#include <vector>

namespace ergatic {

/// Accidents per unit of time: a number, a `piecewise_rate` or any function of time.
template <class Rate, class T>
concept accident_rate_for =
    single_time<Rate, T> || std::convertible_to<const Rate&, rate_function<T>>;

namespace detail {

template <scalar T, class Rate>
struct accident_kind {
  using rate = rate_function<T>;
  using builder = time_varying_ctmc_builder<T>;
  using model = time_varying_ctmc<T>;

  static rate checked(const Rate& given) { return given; }
};

template <scalar T, single_time<T> Rate>
struct accident_kind<T, Rate> {
  using rate = T;
  using builder = ctmc_builder<T>;
  using model = ctmc<T>;

  static rate checked(const Rate& given) {
    require_non_negative("the accident rate", static_cast<T>(given));
    return static_cast<T>(given);
  }
};

template <scalar T>
void require_positive_each(std::string_view name, const std::vector<T>& rates) {
  for (std::size_t i = 0; i < rates.size(); ++i)
    require_positive(message(name, "[", i, "]"), rates[i]);
}

/// The number of stages.
template <scalar T>
std::size_t checked_stages(const std::vector<T>& recovery) {
  if (recovery.empty()) fail<invalid_argument>("recovery needs a rate for at least one stage");
  require_positive_each("recovery", recovery);
  return recovery.size();
}

/// A `ctmc` for an accident rate that is a number, and a `time_varying_ctmc` for any other.
template <scalar T, accident_rate_for<T> Rate>
using accident_chain = typename detail::accident_kind<T, Rate>::model;

}  // namespace detail

/// The paper's surge of accidents: from about 0.01 up to 0.8 at time 7, and slowly down to 0.02.
/// Its unit of time is about two hours.
template <real_scalar T = double>
rate_function<T> accident_surge() {
  const auto rate = [](const T& t) -> T {
    using std::exp;
    using std::pow;
    const T since = t - T(7);
    if (T(0) < since) return (T(78) * exp(T(-pow(since, T(T(9) / T(5))) / T(200))) + T(2)) / T(100);
    return (T(79) * exp(T(-since * since * T(12137354) / T(100000000))) + T(1)) / T(100);
  };
  return {rate, {T(7)}};
}

}  // namespace ergatic
