#include <boost/math/distributions/chi_squared.hpp>
#include <cmath>
#include <ergatic/estimate/life_fit.hpp>
#include <ergatic/estimate/survival_curve.hpp>
#include <ergatic/estimate/trend.hpp>
#include <ergatic/solve/path_sampler.hpp>
#include <functional>
#include <support/check.hpp>
#include <support/texts.hpp>
#include <vector>

namespace life_fit_test {

using namespace ergatic;
using namespace ergatic::testing;

const std::vector<named_law<>> laws = {{law_kind::exponential, 0.02},
                                       {law_kind::weibull, 1.7, 60},
                                       {law_kind::lognormal, 3.5, 0.8},
                                       {law_kind::gamma, 2.5, 20}};

/// A third of the units are inspected every 15, and all are withdrawn at a random age.
life_data drawn_lives(const named_law<>& law, int units, detail::random_source& random) {
  life_data data;
  for (int k = 0; k < units; ++k) {
    const double life = quantile(law, random.uniform());
    const double end = 15 * std::ceil(8 * random.uniform());
    const double seen = 15 * std::floor(life / 15);
    data.push_back(life > end   ? working_at(end)
                   : k % 3 == 0 ? failed_between(seen, seen + 15)
                                : failed_at(life));
  }
  return data;
}

/// Straight from Boost's densities and distribution functions.
double log_likelihood(const life_data& data, const named_law<>& law) {
  double sum = 0;
  for (const auto& [from, to, count] : data) {
    sum += count * std::log(from == to       ? pdf(law, to)
                            : std::isinf(to) ? cdf(boost::math::complement(law, from))
                                             : cdf(law, to) - cdf(law, from));
  }
  return sum;
}

/// The greatest of `f` between two numbers.
double greatest(const std::function<double(double)>& f, double low, double high) {
  return -boost::math::tools::brent_find_minima([&](double x) { return -f(x); }, low, high, 26)
              .second;
}

TEST_CASE("a fit is the maximum of the likelihood, and its limits lie on the right level") {
  detail::random_source random(1);
  const double drop = quantile(boost::math::chi_squared(1), 0.9) / 2;
  for (const named_law<>& law : laws) {
    const life_data data = drawn_lives(law, 60, random);
    const life_fit<> fit = fit_life(data, law.kind());
    const auto at = [&](double a, double b) { return log_likelihood(data, {law.kind(), a, b}); };
    const double first = fit.law.parameters()[0];
    const double second = fit.law.parameters()[1];
    CHECK(relative_error(fit.log_likelihood, at(first, second)) < 1e-11);
    CHECK(relative_error(fit.mean_life.value, mean(fit.law)) < 1e-11);
    CHECK(relative_error(fit.b10.value, quantile(fit.law, 0.1)) < 1e-11);
    for (const double factor : {1 - 1e-5, 1 + 1e-5}) {
      CHECK(at(first * factor, second) < fit.log_likelihood);
      if (second > 0) CHECK(at(first, second * factor) < fit.log_likelihood);
    }
    for (const double limit : {fit.parameters[0].lower, fit.parameters[0].upper}) {
      const double best = greatest([&](double x) { return at(limit, x); }, second / 3, second * 3);
      CHECK(relative_error(fit.log_likelihood - best, drop) < 1e-5);
    }
    if (second == 0) continue;
    for (const double limit : {fit.parameters[1].lower, fit.parameters[1].upper}) {
      const double best = greatest([&](double x) { return at(x, limit); }, first / 2, first * 2);
      CHECK(relative_error(fit.log_likelihood - best, drop) < 1e-5);
    }
  }
}

TEST_CASE("the intervals of a fit cover the truth as often as they say") {
  constexpr int trials = 1000;
  detail::random_source random(2);
  for (const named_law<>& law : laws) {
    std::vector<int> covered(3);
    for (int trial = 0; trial < trials; ++trial) {
      const life_fit<> fit = fit_life(drawn_lives(law, 40, random), law.kind(), {.threads = 1});
      const auto count = [&](std::size_t k, const interval_estimate<double>& x, double truth) {
        covered[k] += x.lower <= truth && truth <= x.upper ? 1 : 0;
      };
      count(0, fit.parameters[0], law.parameters()[0]);
      count(1, fit.b10, quantile(law, 0.1));
      count(2, fit.mean_life, mean(law));
    }
    for (const int times : covered) CHECK(std::abs(times - 0.9 * trials) < 0.04 * trials);
  }
}

TEST_CASE("five failures among 100,000 survivors are fitted at any scale of time") {
  const auto data_in = [](double unit) {
    life_data data{working_at(1000 * unit, 1e5)};
    for (const double age : {130.0, 420.0, 610.0, 800.0, 950.0})
      data.push_back(failed_at(age * unit));
    return data;
  };
  const life_ranking<> plain = fit_lives(data_in(1));
  REQUIRE(plain.fits.size() == 4);
  // The Weibull shape k solves 1/k = the mean of log t weighted by t^k, less that of the failures.
  const double shape = fit_life(data_in(1), law_kind::weibull).parameters[0].value;
  double weighted = 0, weights = 0, failed = 0;
  for (const auto& [from, to, count] : data_in(1)) {
    weights += count * std::pow(from, shape);
    weighted += count * std::pow(from, shape) * std::log(from);
    failed += from == to ? std::log(from) / 5 : 0;
  }
  CHECK(relative_error(1 / shape, weighted / weights - failed) < 1e-6);
  for (const double unit : {1e-200, 1e-9, 1e12, 1e200}) {
    const life_ranking<> scaled = fit_lives(data_in(unit));
    REQUIRE(scaled.fits.size() == 4);
    for (std::size_t k = 0; k < 4; ++k) {
      CHECK(relative_error(scaled.fits[k].b10.value / unit, plain.fits[k].b10.value) < 1e-4);
      CHECK(relative_error(scaled.fits[k].b10.lower / unit, plain.fits[k].b10.lower) < 1e-4);
    }
  }
}

TEST_CASE("any small sample is fitted, or told why it has no maximum") {
  detail::random_source random(3);
  for (std::size_t trial = 0; trial < 400; ++trial) {
    const double shape = std::exp(6 * random.uniform() - 2);
    const life_data data =
        drawn_lives({law_kind::weibull, shape, 50}, 2 + static_cast<int>(trial % 9), random);
    try {
      for (const life_fit<>& fit : fit_lives(data, {.threads = 1}).fits) {
        CHECK(relative_error(fit.log_likelihood, log_likelihood(data, fit.law)) < 1e-7);
        CHECK((fit.b10.lower <= fit.b10.value && fit.b10.value <= fit.b10.upper));
      }
    } catch (const invalid_argument& fault) {
      check_holds(fault.what(), {"ever likelier"});
    }
  }
}

TEST_CASE("a fit says why there is no maximum") {
  const auto refused = [](const life_data& data, std::string_view words) {
    check_throws<invalid_argument>([&] { fit_life(data, law_kind::weibull); }, {words});
  };
  refused({}, "no observations");
  refused({working_at(5, 3)}, "no unit has failed");
  refused({failed_at(5, 3), working_at(2)}, "narrower");
  refused({failed_between(0, 5), failed_between(0, 9)}, "shorter");
  refused({failed_between(0, 1, 5), working_at(1, 5), failed_between(0, 9, 2), working_at(9, 8)},
          "does not grow");
  refused({failed_at(0), failed_at(4)}, "life of 0");
  refused({failed_at(-1)}, "observation 1");
  CHECK(fit_lives({failed_at(5, 3)}).unfitted.size() == 3);
}

TEST_CASE("the survival curve is Kaplan and Meier's, or Turnbull's") {
  const auto steps =
      survival_curve({failed_at(2), working_at(3), failed_at(4, 2), working_at(4), working_at(9)});
  REQUIRE(steps.size() == 2);
  CHECK(relative_error(steps[0].survival.value, 5.0 / 6) < 1e-14);
  CHECK(relative_error(steps[1].survival.value, 5.0 / 6 * 2 / 4) < 1e-14);
  const double spread = 1.6448536269514722 * std::sqrt(1.0 / 30) / std::log(1.2);
  CHECK(relative_error(steps[0].survival.lower, std::pow(5.0 / 6, std::exp(spread))) < 1e-12);
  // The likelihood p^2 q r (p + q) is greatest at r = 1/5, and p = 2q.
  const auto grouped = survival_curve(
      {failed_between(0, 1, 2), failed_between(1, 2), failed_between(0, 2), working_at(2)});
  REQUIRE(grouped.size() == 2);
  CHECK(relative_error(grouped[0].survival.value, 7.0 / 15) < 1e-4);
  CHECK(relative_error(grouped[1].survival.value, 0.2) < 1e-4);
}

std::vector<operating_period<double>> log_of(const std::vector<double>& failures, double end) {
  std::vector<operating_period<double>> periods;
  double last = 0;
  for (const double time : failures) {
    periods.push_back({operating_state::up, time - std::exchange(last, time)});
    periods.push_back({operating_state::repair, 1});
  }
  periods.push_back({operating_state::up, end - last});
  return periods;
}

TEST_CASE("the tests for a trend follow their formulas") {
  const failure_trend found = test_trend(log_of({50, 80, 90, 95}, 100));
  CHECK(relative_error(found.laplace, (78.75 - 50) / (100 * std::sqrt(1.0 / 48))) < 1e-13);
  const double shape = -4 / std::log(0.5 * 0.8 * 0.9 * 0.95);
  CHECK(relative_error(found.shape.value, shape) < 1e-13);
  CHECK(relative_error(found.shape.lower, shape * quantile(boost::math::chi_squared(8), 0.05) / 8) <
        1e-12);
  CHECK(relative_error(found.intensity()(100.0), 4 * shape / 100) < 1e-12);
  CHECK(up_times(log_of({50, 80}, 100)) == life_data{failed_at(50), failed_at(30), working_at(20)});
  CHECK(up_times(log_of({50, 80}, 100), {.starts_new = false}).size() == 2);
}

TEST_CASE("a constant rate is doubted rarely if it holds, and mostly if it does not") {
  detail::random_source random(4);
  const auto doubts = [&](double trend, double ageing) {
    int count = 0;
    for (int trial = 0; trial < 400; ++trial) {
      std::vector<double> failures;
      for (double sum = 0; (sum += std::pow(random.exponential(), 1 / ageing)) < 40;)
        failures.push_back(std::pow(sum, 1 / trend));
      count += constant_rate_doubt(log_of(failures, std::pow(40, 1 / trend))) ? 1 : 0;
    }
    return count;
  };
  CHECK(doubts(1, 1) < 36);
  CHECK(doubts(2, 1) > 320);
  CHECK(doubts(1, 2) > 320);
}

TEST_CASE("the parameters that are drawn from a fit have its intervals") {
  detail::random_source random(5);
  const life_data data = drawn_lives(laws[1], 300, random);
  const life_fit<> fit = fit_life(data, law_kind::weibull);
  const uncertainty_summary found = uncertainty(
      [](const named_parameters<double>& p) {
        return quantile(boost::math::weibull(p["k"], p["c"]), 0.1);
      },
      {fitted_parameters(data, law_kind::weibull, {"k", "c"})});
  CHECK(relative_error(found.lower.value, fit.b10.lower) < 0.005);
  CHECK(relative_error(found.upper.value, fit.b10.upper) < 0.005);
}

TEST_CASE("a law that Boost cannot evaluate is refused in the library's own words") {
  const named_law<> narrow(law_kind::gamma, 1e12, 1);
  check_throws<invalid_argument>([&] { return cdf(narrow, 1e12); }, {"gamma", "shape", "extreme"});
}

}  // namespace life_fit_test
