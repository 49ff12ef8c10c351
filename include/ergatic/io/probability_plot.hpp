#pragma once

/// @file
/// Observed lives beside fitted laws, on Weibull paper.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/estimate/life_fit.hpp>
#include <ergatic/estimate/survival_curve.hpp>
#include <ergatic/io/svg.hpp>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {

/// The cumulative hazard, −ln R, against the age, both on logarithmic axes. A Weibull law is a
/// straight line there, whose slope is its shape, and below 0.1 the hazard is about the share that
/// has failed. A dot stands in the middle of each step of the `survival_curve`, up to 500 of them.
/// @throws what `survival_curve` throws, or invalid_argument if no unit has failed.
template <std::same_as<double> T = double>
chart probability_plot(const life_data& data, const std::vector<life_fit<T>>& fits,
                       std::string title = {}) {
  constexpr std::size_t most_dots = 500;
  constexpr Eigen::Index points = 100;
  constexpr double margin = 1.25;  // of the ages, as a factor
  const std::vector<survival_step> steps = survival_curve<T>(data);
  std::vector<double> ages;
  std::vector<double> hazards;
  // The steps at both ends say most, so it is those between that are thinned.
  const auto stride = [&](std::size_t k) {
    return 1 + std::min(k, steps.size() - k) * 20 / most_dots * (steps.size() > most_dots ? 1 : 0);
  };
  for (std::size_t k = 0; k < steps.size(); k += stride(k)) {
    const double before = k == 0 ? 1 : steps[k - 1].survival.value;
    const double hazard = -std::log(std::midpoint(before, steps[k].survival.value));
    if (steps[k].age == 0 || !(hazard > 0) || !detail::is_finite(hazard)) continue;
    ages.push_back(steps[k].age);
    hazards.push_back(hazard);
  }
  if (ages.empty()) detail::fail<invalid_argument>("a probability plot needs a failure");
  chart drawn{.title = std::move(title),
              .x_label = "age",
              .y_label = "cumulative hazard, −ln R",
              .log_x = true,
              .log_y = true,
              .dots = {{"observed", vector_of<double>::Map(ages.data(), std::ssize(ages)),
                        vector_of<double>::Map(hazards.data(), std::ssize(hazards))}}};
  const vector_of<double> x = vector_of<double>::LinSpaced(points, std::log(ages.front() / margin),
                                                           std::log(ages.back() * margin))
                                  .array()
                                  .exp();
  for (const life_fit<T>& fit : fits) {
    drawn.curves.push_back(
        {std::string(to_string(fit.law.kind())), x, x.unaryExpr([&](double age) {
           const double failed = cdf(fit.law, age);
           const double hazard = 2 * failed < 1
                                     ? -std::log1p(-failed)
                                     : -std::log(cdf(boost::math::complement(fit.law, age)));
           // A poor fit must not squeeze the dots; the axis leaves out a 0.
           return hazard < hazards.front() / 10 || hazard > hazards.back() * 10 ? 0 : hazard;
         })});
  }
  return drawn;
}

}  // namespace ergatic
