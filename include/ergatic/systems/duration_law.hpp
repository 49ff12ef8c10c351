#pragma once

#include <algorithm>
#include <boost/math/distributions/complement.hpp>
#include <boost/math/policies/error_handling.hpp>
#include <cmath>
#include <concepts>
#include <ergatic/core/detail/message.hpp>
#include <functional>
#include <limits>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace ergatic {

/// A continuous distribution with the interface of Boost.Math's, such as `weibull_distribution`.
template <class Law>
concept time_distribution = std::floating_point<typename Law::value_type> && std::copyable<Law> &&
    requires(const Law& law, typename Law::value_type x) {
  pdf(law, x);
  cdf(law, x);
  cdf(boost::math::complement(law, x));
  quantile(law, x);
  mean(law);
  support(law);
};

/// A duration that is always the same.
template <std::floating_point T = double>
struct fixed_time {
  T value{};
};

template <std::floating_point T>
fixed_time(T) -> fixed_time<T>;

namespace detail {

/// How a density starts: as `factor` times the offset to the power `exponent - 1`.
template <std::floating_point T>
struct onset {
  /// In epsilons: how well the exponent and the factor are known from two values of the density.
  static constexpr int roundings = 1024;

  T exponent = 0;
  T factor = 1;

  /// The density's limit at the start.
  [[nodiscard]] T value() const {
    if (std::abs(exponent - 1) <= roundings * std::numeric_limits<T>::epsilon()) return factor;
    return exponent < 1 ? std::numeric_limits<T>::infinity() : 0;
  }
};

template <time_distribution Law>
auto law_mean(const Law& law) {
  return mean(law);
}

/// The distribution of a duration, whatever its type. The functions take any argument.
template <std::floating_point T>
struct duration_law {
  T lowest = 0;
  T highest = std::numeric_limits<T>::infinity();
  T average = 0;
  T cut_off = 0;  ///< The probability of negative times, which is below rounding.
  std::function<T(T)> density;
  std::function<T(T)> below;  ///< The probability of being no longer than x.
  std::function<T(T)> above;  ///< That of being longer.
  std::function<T(T)> quantile_at;
  std::vector<T> corners{0};  ///< Where the density may not be smooth, counted from `lowest`.
  onset<T> start;

  duration_law(std::string_view role, fixed_time<T> time)
      : lowest(time.value), highest(time.value), average(time.value) {
    if (!is_finite_non_negative(average)) {
      fail<invalid_model>("the ", role, " must be finite and not negative, but is ", average);
    }
    above = [time](T x) { return T(x < time.value ? 1 : 0); };
    quantile_at = [time](T) { return time.value; };
  }

  template <time_distribution Law>
  duration_law(std::string_view role, const Law& law) {
    try {
      const auto [low, high] = support(law);
      if (low > std::numeric_limits<T>::min()) lowest = low;
      if (high < std::numeric_limits<T>::max()) corners.push_back((highest = high) - lowest);
      if (low < 0) cut_off = high > 0 ? cdf(law, T(0)) : 1;
      if constexpr (requires { law.mode(); }) corners.push_back(law.mode() - lowest);
      average = law_mean(law);
      wrap(law);
      require_valid(role);
      find_onset();
    } catch (const std::domain_error& fault) {
      fail<invalid_model>("the ", role, " needs a distribution with a finite mean: ", fault.what());
    } catch (const std::overflow_error&) {
      fail<invalid_model>("the ", role, " has a distribution whose mean is too large to be held");
    } catch (const boost::math::evaluation_error& fault) {
      fail<invalid_model>("the ", role, " has a distribution that is too extreme: ", fault.what());
    }
  }

  [[nodiscard]] bool is_fixed() const { return !density; }

  /// The distance between the quartiles.
  [[nodiscard]] T spread() const { return quantile_at(T(0.75)) - quantile_at(T(0.25)); }

 private:
  template <time_distribution Law>
  void wrap(const Law& law) {
    const T low = lowest;
    const T high = highest;
    density = [law, low, high](T x) -> T {
      try {
        return x <= low || x >= high ? 0 : pdf(law, x);
      } catch (const std::overflow_error&) {
        return std::numeric_limits<T>::infinity();
      }
    };
    below = [law, low, high, lost = cut_off](T x) -> T {
      return x <= low ? 0 : x >= high ? 1 : std::max(T(0), cdf(law, x) - lost);
    };
    above = [law, low, high](T x) -> T {
      return x <= low ? 1 : x >= high ? 0 : cdf(boost::math::complement(law, x));
    };
    quantile_at = [law, low](T p) -> T { return std::max(low, quantile(law, p)); };
  }

  void require_valid(std::string_view role) const {
    if (cut_off > std::numeric_limits<T>::epsilon()) {
      fail<invalid_model>("the ", role, " must not be negative, but is so with probability ",
                          roughly(to_double(cut_off)));
    }
    if (!is_finite(average) || !(average > 0 && average < std::numeric_limits<T>::max())) {
      fail<invalid_model>("the ", role,
                          " needs a distribution with a finite mean above 0, but has ", average);
    }
    // Boost's discrete distributions accept any argument, but their pdf is no slope of their cdf.
    constexpr T narrowing = 128;   // of the difference quotient, beside the bulk
    constexpr T slack = T(0.001);  // for its rounding
    const T x = quantile_at(T(0.9));
    const T half = std::min(x - lowest, x - quantile_at(T(0.5))) / narrowing;
    const T slope = (below(x + half) - below(x - half)) / ((x + half) - (x - half));
    const auto [least, most] = std::minmax({density(x - half), density(x), density(x + half)});
    if (!((1 - slack) * least <= slope && slope <= (1 + slack) * most)) {
      fail<invalid_model>("the ", role, " needs a continuous distribution, but at ", x,
                          " its density is ", density(x), " and the slope of its cdf is ", slope);
    }
  }

  void find_onset() {
    const T near = lowest + std::max(average * std::sqrt(std::sqrt(std::numeric_limits<T>::min())),
                                     4 * std::numeric_limits<T>::epsilon() * lowest);
    const T offset = near - lowest;
    const T value = density(near);
    start.exponent = std::numeric_limits<T>::infinity();
    if (!(value > 0)) return;
    start.exponent = 1 + std::log2(density(near + offset) / value);
    start.factor = start.value() == 1 ? value : value * std::pow(offset, 1 - start.exponent);
  }
};

}  // namespace detail
}  // namespace ergatic
