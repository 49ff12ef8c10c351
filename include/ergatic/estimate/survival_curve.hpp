#pragma once

/// @file
/// The share of units that survive to each age, with no law assumed.

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/core/interval_estimate.hpp>
#include <ergatic/estimate/life_data.hpp>
#include <numeric>
#include <utility>
#include <vector>

namespace ergatic {

/// The curve from one age on, until the next step.
struct survival_step {
  double age = 0;                        ///< By which the failures of this step have happened.
  interval_estimate<double> survival{};  ///< The limits are 0 and 1 where none are known.
};

namespace detail::lives {

/// Kaplan and Meier, "Nonparametric estimation from incomplete observations", with Greenwood's
/// variance on the scale of log(-log S). A unit censored at the age of a failure is at risk of it.
inline std::vector<survival_step> product_limit(const life_data& data, double score) {
  std::vector<double> at_risk(data.size() + 1, 0);
  for (std::size_t k = data.size(); k-- > 0;) at_risk[k] = at_risk[k + 1] + data[k].count;
  std::vector<survival_step> steps;
  double log_survival = 0;
  double variance = 0;
  for (std::size_t k = 0; k < data.size(); ++k) {
    if (!data[k].is_exact()) continue;
    if (at_risk[k + 1] == 0) {
      steps.push_back({data[k].to, {0, 0, steps.empty() ? 1 : steps.back().survival.upper}});
      break;
    }
    log_survival += std::log1p(-data[k].count / at_risk[k]);
    variance += data[k].count / (at_risk[k] * at_risk[k + 1]);
    const double factor = std::exp(score * std::sqrt(variance) / -log_survival);
    steps.push_back({data[k].to,
                     {std::exp(log_survival), std::exp(log_survival * factor),
                      std::exp(log_survival / factor)}});
  }
  return steps;
}

/// The right ends of the innermost intervals, in which alone the likeliest curve falls.
inline std::vector<double> innermost_ends(const life_data& data) {
  enum end_kind : int { exact_opens, closes, opens };  // their order at one age
  std::vector<std::pair<double, end_kind>> ends;
  for (const life_observation& one : data) {
    ends.emplace_back(one.from, one.is_exact() ? exact_opens : opens);
    ends.emplace_back(one.to, closes);
  }
  std::sort(ends.begin(), ends.end());
  std::vector<double> found;
  for (std::size_t k = 1; k < ends.size(); ++k) {
    if (ends[k].second == closes && ends[k - 1].second != closes) found.push_back(ends[k].first);
  }
  return found;
}

/// Turnbull, "The empirical distribution function with arbitrarily grouped, censored and truncated
/// data". It ends when no mass could grow by more than a small factor, which bounds the likelihood
/// that is left to gain.
inline std::vector<survival_step> self_consistent(const life_data& data) {
  constexpr double tolerance = 1e-5;
  constexpr double most_work = 2e9;  // observations times rounds
  const std::vector<double> ends = innermost_ends(data);
  std::vector<std::pair<std::size_t, std::size_t>> covered;
  covered.reserve(data.size());
  double units = 0;
  for (const life_observation& one : data) {
    const auto after = [&](double age) {
      return static_cast<std::size_t>(std::upper_bound(ends.begin(), ends.end(), age) -
                                      ends.begin());
    };
    covered.emplace_back(one.is_exact() ? after(one.to) - 1 : after(one.from), after(one.to));
    units += one.count;
  }
  std::vector<double> mass(ends.size(), 1 / static_cast<double>(ends.size()));
  std::vector<double> before(ends.size() + 1, 0);
  for (double growth = 2, work = 0; growth > 1 + tolerance;
       work += static_cast<double>(data.size())) {
    if (work > most_work)
      fail<convergence_error>(
          "the survival curve of these intervals does not converge; round their ends, so that more "
          "of them agree");
    std::partial_sum(mass.begin(), mass.end(), before.begin() + 1);
    std::vector<double> change(ends.size() + 1, 0);
    for (std::size_t k = 0; k < data.size(); ++k) {
      const double weight =
          data[k].count / units / (before[covered[k].second] - before[covered[k].first]);
      change[covered[k].first] += weight;
      change[covered[k].second] -= weight;
    }
    std::partial_sum(change.begin(), change.end(), change.begin());
    growth = *std::max_element(change.begin(), change.end());
    for (std::size_t j = 0; j < mass.size(); ++j) mass[j] *= change[j];
  }
  std::vector<survival_step> steps;
  double later = 0;
  for (std::size_t j = mass.size(); j-- > 0; later += mass[j]) {
    if (is_finite(ends[j])) steps.push_back({ends[j], {later, 0, 1}});
  }
  std::reverse(steps.begin(), steps.end());
  return steps;
}

}  // namespace detail::lives

/// The Kaplan-Meier curve, with limits for each step. If some failures are known only between two
/// ages, it is Turnbull's generalisation, which has no limits.
/// @throws invalid_argument for a bad observation or confidence; convergence_error.
template <std::same_as<double> T = double>
std::vector<survival_step> survival_curve(const life_data& data, T confidence = 0.9) {
  const T score = std::sqrt(T(2)) * boost::math::erfc_inv(T(detail::risk_of(confidence)));
  const life_data tidy = detail::lives::tidied(data);
  const auto is_plain = [](const life_observation& one) {
    return one.is_exact() || one.is_survivor();
  };
  return std::all_of(tidy.begin(), tidy.end(), is_plain) ? detail::lives::product_limit(tidy, score)
                                                         : detail::lives::self_consistent(tidy);
}

}  // namespace ergatic
