#pragma once

/// @file
/// The age at which to replace a part that has not yet failed (Barlow and Proschan, "Mathematical
/// Theory of Reliability").
///
/// A part is replaced when it fails or reaches the age a. With its reliability R, the cost for each
/// unit of time is
///
///     C(a) = (planned cost · R(a) + failure cost · (1 - R(a))) / (the mean length of a cycle).

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <concepts>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/systems/design.hpp>
#include <limits>
#include <type_traits>
#include <utility>

namespace ergatic {

/// What each kind of replacement costs, and how long it takes.
struct replacement_terms {
  double planned_cost = 0;  ///< Of replacing a part that works.
  double failure_cost = 0;  ///< Of a failure, with its replacement.
  double planned_time = 0;  ///< The mean time for which a planned replacement stops the unit.
  double failure_time = 0;  ///< The same after a failure.
};

/// What comes of replacing at one age.
struct replacement_outcome {
  double age = 0;             ///< Infinite for "never": run the part until it fails.
  double cost_rate = 0;       ///< For each unit of time, in the long run.
  double unavailability = 0;  ///< The share of time that replacements take.
  double failure_share = 0;   ///< Of all replacements, those that follow a failure.
};

namespace detail::systems {

template <std::floating_point T>
class age_replacement {
 public:
  /// `life` must outlive it.
  age_replacement(const random_time<T>& life, const replacement_terms& terms)
      : life_(checked(life)), terms_(terms) {
    require_non_negative("planned_cost", terms.planned_cost);
    require_non_negative("failure_cost", terms.failure_cost);
    require_non_negative("planned_time", terms.planned_time);
    require_non_negative("failure_time", terms.failure_time);
  }

  [[nodiscard]] replacement_outcome at(T age) const {
    if (is_nan(age) || !(age > 0)) fail<invalid_argument>("the age must be positive, but is ", age);
    T from = 0;
    T up = 0;
    for (T score = -widest_score; is_finite(age) && from < age; score += score_step) {
      const T to = score > widest_score ? age : std::min(age, age_at(score));
      up += time_up(std::exchange(from, to), to);
    }
    return outcome(age, is_finite(age) ? up : life_.average);
  }

  /// The age of least cost. It is sought where the slope of C turns positive between two quantiles.
  [[nodiscard]] T best_age() const {
    constexpr T least_gain = T(1e-12);  // over never replacing
    if (terms_.planned_cost == 0)
      fail<invalid_argument>("a planned replacement that costs nothing is best made at once");
    replacement_outcome best = at(std::numeric_limits<T>::infinity());
    best.cost_rate *= 1 - least_gain;
    T from = 0;
    T up = 0;
    bool falls = true;
    for (T score = -widest_score; score <= widest_score; score += score_step) {
      const T to = age_at(score);
      if (!(from < to)) continue;
      const auto slope = [&](T age) {
        return age == from ? T(-1) : slope_sign(age, up + time_up(from, age));
      };
      const bool fell = std::exchange(falls, slope(to) < 0);
      if (fell && !falls) {
        const T age =
            boost::math::tools::bisect(slope, from, to, boost::math::tools::eps_tolerance<T>())
                .first;
        const replacement_outcome found = outcome(age, up + time_up(from, age));
        if (found.cost_rate < best.cost_rate) best = found;
      }
      up += time_up(std::exchange(from, to), to);
    }
    return best.age;
  }

 private:
  /// The quantiles are at the odds exp(score), so from 2e-15 to 1 - 2e-15.
  static constexpr T widest_score = 34;
  static constexpr T score_step = T(0.25);

  static const duration_law<T>& checked(const random_time<T>& life) {
    if (!life || life.law().is_fixed())
      fail<invalid_argument>("age replacement needs a life with a continuous distribution");
    return life.law();
  }

  [[nodiscard]] T age_at(T score) const { return life_.quantile_at(1 / (1 + std::exp(-score))); }

  [[nodiscard]] T time_up(T from, T to) const {
    constexpr unsigned most_halvings = 6;
    constexpr T tolerance = T(1e-12);
    const auto survival = [&](T share) { return life_.above(std::lerp(from, to, share)); };
    return (to - from) * boost::math::quadrature::gauss_kronrod<T, 15>::integrate(
                             survival, 0, 1, most_halvings, tolerance);
  }

  [[nodiscard]] replacement_outcome outcome(T age, T up) const {
    const T failed = is_finite(age) ? life_.below(age) : 1;
    const T planned = is_finite(age) ? life_.above(age) : 0;
    const T down = terms_.planned_time * planned + terms_.failure_time * failed;
    return {age, (terms_.planned_cost * planned + terms_.failure_cost * failed) / (up + down),
            down / (up + down), failed};
  }

  [[nodiscard]] T slope_sign(T age, T up) const {
    const T density = life_.density(age);
    return (terms_.failure_cost - terms_.planned_cost) * density -
           outcome(age, up).cost_rate *
               (life_.above(age) + (terms_.failure_time - terms_.planned_time) * density);
  }

  const duration_law<T>& life_;
  replacement_terms terms_;
};

#ifdef ERGATIC_COMPILED
extern template class age_replacement<double>;
#endif

}  // namespace detail::systems

/// A component's life, which is exponential if it has a failure rate.
/// @throws invalid_argument if it has neither, or a proof test or a rate that varies.
template <std::same_as<double> T>
random_time<T> life_of(const component<T>& one) {
  if (one.life) return one.life;
  if (one.failure_rate == 0 || one.failure_profile || one.proof_test) {
    detail::fail<invalid_argument>("'", one.name,
                                   "' has no life, nor a constant rate of failures that show");
  }
  return random_time<T>(detail::systems::exponential_law<T>(one.failure_rate));
}

/// What comes of replacing at a given age, which may be infinite.
/// @throws invalid_argument for a bad age, cost or time, or a life that is fixed.
template <std::same_as<double> T = double>
replacement_outcome replace_at(const random_time<std::type_identity_t<T>>& life, double age,
                               const replacement_terms& terms) {
  return detail::systems::age_replacement<T>(life, terms).at(age);
}

/// The age of least cost for each unit of time. @throws likewise, or if `planned_cost` is 0.
template <std::same_as<double> T = double>
replacement_outcome cheapest_replacement(const random_time<std::type_identity_t<T>>& life,
                                         const replacement_terms& terms) {
  return replace_at<T>(life, detail::systems::age_replacement<T>(life, terms).best_age(), terms);
}

/// The age of greatest availability. @throws likewise, or if `planned_time` is 0.
template <std::same_as<double> T = double>
replacement_outcome most_available_replacement(const random_time<std::type_identity_t<T>>& life,
                                               const replacement_terms& terms) {
  detail::require_positive("planned_time", terms.planned_time);
  detail::require_non_negative("failure_time", terms.failure_time);
  return replace_at<T>(
      life,
      detail::systems::age_replacement<T>(life, {terms.planned_time, terms.failure_time})
          .best_age(),
      terms);
}

}  // namespace ergatic
