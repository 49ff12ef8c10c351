#pragma once

/// @file
/// Life distributions fitted to censored data by maximum likelihood.

#include <algorithm>
#include <array>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/core/interval_estimate.hpp>
#include <ergatic/estimate/detail/lives/profile_likelihood.hpp>
#include <ergatic/estimate/life_data.hpp>
#include <ergatic/estimate/trend.hpp>
#include <ergatic/measures/uncertainty.hpp>
#include <ergatic/numeric/named_law.hpp>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic {

/// The last argument of a fit.
struct fit_options {
  double confidence = 0.9;  ///< Of each interval on its own.
  int threads = 0;          ///< As in `solver_options`.
};

/// A fitted law. Its intervals are those of the likelihood ratio. A limit that the data do not set
/// is 0 or infinite.
template <std::floating_point T = double>
struct life_fit {
  named_law<T> law;                                ///< The likeliest of its family.
  std::vector<interval_estimate<T>> parameters{};  ///< As `parameter_names(law.kind())` lists them.
  interval_estimate<T> b10{};                      ///< The age by which a tenth have failed.
  interval_estimate<T> mean_life{};                ///< The mean of the law.
  T log_likelihood{};                              ///< At the maximum.
  T aic{};                                         ///< Akaike's criterion; the less the better.
};

/// The fits of all four families.
template <std::floating_point T = double>
struct life_ranking {
  std::vector<life_fit<T>> fits{};  ///< By rising AIC. Never empty.
  /// The families whose likelihood has no maximum, each with the reason.
  std::vector<std::pair<law_kind, std::string>> unfitted{};
};

namespace detail::lives {

/// Says why the likelihood has no maximum, where the data alone show that.
inline void require_maximum(const life_data& data, law_kind kind) {
  if (kind == law_kind::uniform) fail<invalid_argument>("a uniform law is not fitted to lives");
  if (data.front().to == 0) {
    fail<invalid_argument>(
        "a life of 0 has no likelihood; if it failed at first use, leave it out or give the "
        "interval from 0 to the first check");
  }
  const double last_seen_working = data.back().from;
  const double first_seen_failed =
      std::min_element(data.begin(), data.end(), [](const auto& a, const auto& b) {
        return a.to < b.to;
      })->to;
  if (!is_finite(first_seen_failed))
    fail<invalid_argument>("no unit has failed, so ever longer lives are ever likelier");
  if (last_seen_working == 0)
    fail<invalid_argument>(
        "every unit had failed when first seen, so ever shorter lives are ever likelier");
  if (kind != law_kind::exponential && last_seen_working <= first_seen_failed) {
    fail<invalid_argument>(
        "every life may have ended at ", first_seen_failed,
        ", so ever narrower laws are ever likelier; a shape needs a unit that outlasted a failure");
  }
}

/// The law's own parameters at the location m and the logarithm s of the shape.
template <std::floating_point T>
std::array<T, 2> parameters_at(law_kind kind, T m, T s) {
  switch (kind) {
    case law_kind::exponential: return {std::exp(-m), 0};
    case law_kind::lognormal: return {m, std::exp(-s)};
    case law_kind::gamma: return {std::exp(s), std::exp(m - s)};
    default: return {std::exp(s), std::exp(m)};
  }
}

/// The profile of a law whose likelihood has a maximum. @throws invalid_argument if it has none.
template <std::floating_point T>
profile_likelihood<T> maximised(const life_data& given, law_kind kind, int threads) {
  const life_data data = tidied(given);
  require_maximum(data, kind);
  profile_likelihood<T> profile(data, kind, threads);
  const T second = parameters_at(kind, profile.ridge(profile.best()).location, profile.best())[1];
  const bool overflows = profile.best() < 0 && !(is_finite(second) && second > 0);
  if (profile.best() == profile.least_log_shape || profile.best() == profile.most_log_shape ||
      overflows) {
    fail<invalid_argument>("ever ", profile.best() < 0 ? "wider" : "narrower",
                           " laws are ever likelier: ",
                           profile.best() < 0 ? "the share that has failed does not grow with age"
                                              : "the lives hardly differ");
  }
  return profile;
}

/// The logarithm of the B10 life, less m.
template <std::floating_point T>
T b10_offset(law_kind kind, T s) {
  constexpr T tenth = T(0.1);
  constexpr T tiny_shape = T(0.01);  // below which the gamma quantile underflows
  const T k = std::exp(s);
  if (kind == law_kind::lognormal)
    return -boost::math::constants::root_two<T>() * boost::math::erfc_inv(2 * tenth) / k;
  if (kind != law_kind::gamma) return std::log(-std::log1p(-tenth)) / k;
  return (k < tiny_shape ? (std::log(tenth) + boost::math::lgamma(1 + k)) / k
                         : std::log(boost::math::gamma_p_inv(k, tenth))) -
         s;
}

/// The same for the mean.
template <std::floating_point T>
T mean_offset(law_kind kind, T s) {
  if (kind == law_kind::lognormal) return std::exp(-2 * s) / 2;
  return kind == law_kind::gamma ? 0 : boost::math::lgamma(1 + std::exp(-s));
}

template <std::floating_point T>
life_fit<T> fit(const life_data& data, law_kind kind, const fit_options& options) {
  constexpr T infinity = std::numeric_limits<T>::infinity();
  constexpr T open_end = T(0.01);  // of s: an extreme this near an end of its range lies beyond it
  const T root_drop = boost::math::erfc_inv(static_cast<T>(risk_of(options.confidence)));
  const T drop = root_drop * root_drop;  // half of the quantile of chi-squared
  profile_likelihood<T> profile = maximised<T>(data, kind, options.threads);
  const T s = profile.best();
  const auto top = profile.ridge(s);
  const std::optional<T> low = profile.shape_limit(-1, drop);
  const std::optional<T> high = profile.shape_limit(1, drop);
  const auto logarithm = [&](const std::function<T(T)>& offset) -> interval_estimate<T> {
    const auto limit = [&](T side) {
      const auto [value, at] =
          profile.extreme(offset, side, drop, low.value_or(profile.least_log_shape),
                          high.value_or(profile.most_log_shape));
      return !low && at < profile.least_log_shape + open_end ? side * infinity : value;
    };
    return {top.location + offset(s), limit(-1), limit(1)};
  };
  const auto grown = [](const interval_estimate<T>& x) -> interval_estimate<T> {
    return {std::exp(x.value), std::exp(x.lower), std::exp(x.upper)};
  };
  const auto inverse = [](const interval_estimate<T>& x) -> interval_estimate<T> {
    return {1 / x.value, 1 / x.upper, 1 / x.lower};
  };
  const interval_estimate<T> shape = grown({s, low.value_or(-infinity), high.value_or(infinity)});
  const interval_estimate<T> location =
      logarithm([&](T x) { return kind == law_kind::gamma ? -x : T(0); });
  const auto [first, second] = parameters_at(kind, top.location, s);
  life_fit<T> found{.law = {kind, first, second},
                    .parameters = {shape, grown(location)},
                    .b10 = grown(logarithm([&](T x) { return b10_offset(kind, x); })),
                    .mean_life = grown(logarithm([&](T x) { return mean_offset(kind, x); })),
                    .log_likelihood = top.value + profile.jacobian()};
  if (kind == law_kind::exponential) found.parameters = {inverse(grown(location))};
  if (kind == law_kind::lognormal) found.parameters = {location, inverse(shape)};
  found.aic = 2 * (static_cast<T>(found.parameters.size()) - found.log_likelihood);
  return found;
}
ERGATIC_DETAIL_COMPILED(fit<double>);

/// Normal scores r become parameters: the shape is that whose profile lies r²/2 below the maximum,
/// and the location is normal about the ridge.
template <std::same_as<double> T>
uncertain_input draws_of_fit(const life_data& data, law_kind kind,
                             const std::vector<std::string>& names) {
  constexpr int steps = 40;  // of the table, on each side
  constexpr T widest_score = 5;
  if (names.size() != parameter_names(kind).size()) {
    fail<invalid_argument>("a ", to_string(kind), " law has ", parameter_names(kind).size(),
                           " parameters, but ", names.size(), " are named");
  }
  profile_likelihood<T> profile = maximised<T>(data, kind, 0);
  std::vector<std::array<T, 3>> table;  // s, the location and its standard error
  for (int k = -steps; k <= steps; ++k) {
    const T score = widest_score * k / steps;
    const std::optional<T> s =
        k == 0 ? profile.best() : profile.shape_limit(k < 0 ? -1 : 1, score * score / 2);
    const T at = s.value_or(k < 0 ? profile.least_log_shape : profile.most_log_shape);
    table.push_back({at, profile.ridge(at).location, 1 / std::sqrt(-profile.ridge(at).curvature)});
  }
  return {names, [table, kind](std::span<const double> shares) {
            const auto score = [](T share) {
              return -boost::math::constants::root_two<T>() * boost::math::erfc_inv(2 * share);
            };
            const T place =
                (std::clamp(score(shares.front()) / widest_score, T(-1), T(1)) + 1) * steps;
            const std::size_t below = std::min(static_cast<std::size_t>(place), table.size() - 2);
            const auto between = [&](std::size_t column) {
              return std::lerp(table[below][column], table[below + 1][column],
                               place - static_cast<T>(below));
            };
            const std::array<T, 2> values =
                parameters_at(kind, between(1) + between(2) * score(shares.back()), between(0));
            return std::vector<double>(values.begin(), values.begin() + std::ssize(shares));
          }};
}
ERGATIC_DETAIL_COMPILED(draws_of_fit<double>);

/// Twice the gain in log-likelihood of the Weibull law over the exponential, and its shape.
template <std::floating_point T>
std::pair<T, T> weibull_gain(const life_data& data) {
  profile_likelihood<T> profile = maximised<T>(data, law_kind::weibull, 0);
  return {2 * std::max(T(0), profile.ridge(profile.best()).value - profile.ridge(0).value),
          std::exp(profile.best())};
}
ERGATIC_DETAIL_COMPILED(weibull_gain<double>);

}  // namespace detail::lives

/// The likeliest law of one family.
/// @throws invalid_argument for a bad observation or option, or saying why there is no maximum.
template <std::same_as<double> T = double>
life_fit<T> fit_life(const life_data& data, law_kind kind, const fit_options& options = {}) {
  return detail::lives::fit<T>(data, kind, options);
}

/// The exponential, Weibull, lognormal and gamma fits, the best first.
/// @throws invalid_argument as `fit_life` does, if not even the first has a maximum.
template <std::same_as<double> T = double>
life_ranking<T> fit_lives(const life_data& data, const fit_options& options = {}) {
  const life_data tidy = detail::lives::tidied(data);
  life_ranking<T> found{{fit_life<T>(tidy, law_kind::exponential, options)}};
  for (const law_kind kind : {law_kind::weibull, law_kind::lognormal, law_kind::gamma}) {
    try {
      found.fits.push_back(fit_life<T>(tidy, kind, options));
    } catch (const error& fault) {
      found.unfitted.emplace_back(kind, fault.what());
    }
  }
  std::stable_sort(found.fits.begin(), found.fits.end(),
                   [](const life_fit<T>& a, const life_fit<T>& b) { return a.aic < b.aic; });
  return found;
}

/// The parameters of a fit as an input of `uncertainty`, under these `names`. They are drawn
/// together, as the likelihood ties them to each other. @throws what `fit_life` throws.
template <std::same_as<double> T = double>
uncertain_input fitted_parameters(const life_data& data, law_kind kind,
                                  const std::vector<std::string>& names) {
  return detail::lives::draws_of_fit<T>(data, kind, names);
}

/// Whether lives depend on age, by the likelihood ratio of the Weibull law to the exponential.
struct ageing_test {
  double shape = 1;    ///< Above 1 if units wear out, and below if young ones fail more.
  double p_value = 1;  ///< The chance of so large a ratio under a constant rate.
};

/// @throws what `fit_life` throws for the Weibull law.
template <std::same_as<double> T = double>
ageing_test test_ageing(const life_data& data) {
  const auto [gain, shape] = detail::lives::weibull_gain<T>(data);
  return {shape, std::erfc(std::sqrt(gain / 2))};
}

/// A sentence if the failures of a log speak against a constant rate, by a trend or by ageing. With
/// a constant rate there is one in about 5% of logs. A log with too few failures gets none.
template <std::same_as<double> T = double>
std::optional<std::string> constant_rate_doubt(
    std::type_identity_t<std::span<const operating_period<T>>> periods) {
  constexpr double risk_of_each = 0.025;
  constexpr int fewest_failures = 5;
  const auto figure = [](double x) { return detail::roughly(x); };
  try {
    const failure_trend trend = test_trend<T>(periods);
    if (trend.failures < fewest_failures) return std::nullopt;
    if (trend.laplace_p_value < risk_of_each) {
      return detail::message(
          "A constant failure rate does not fit: failures come ever ",
          trend.laplace > 0 ? "more" : "less",
          " often (Laplace's test for a trend, p = ", figure(trend.laplace_p_value),
          "; Crow-AMSAA shape ", figure(trend.shape.value), ").");
    }
    // Up times that are all alike are averages or plans, and no evidence of wear.
    const life_data lives = detail::lives::tidied(up_times(periods, {.starts_new = false}));
    if (std::count_if(lives.begin(), lives.end(), std::mem_fn(&life_observation::is_exact)) < 3)
      return std::nullopt;
    const ageing_test ageing = test_ageing<T>(lives);
    if (ageing.p_value >= risk_of_each) return std::nullopt;
    return detail::message(
        "A constant failure rate does not fit: ",
        ageing.shape > 1 ? "units wear out between repairs" : "failures cluster soon after repairs",
        " (Weibull shape ", figure(ageing.shape), ", p = ", figure(ageing.p_value), ").");
  } catch (const error&) {
    return std::nullopt;
  }
}

}  // namespace ergatic
