#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/geometric.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/pareto.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <boost/math/distributions/weibull.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/systems/renewal.hpp>
#include <ergatic/systems/series.hpp>
#include <support/check.hpp>
#include <support/concurrent.hpp>

namespace ergatic::testing::renewal_test {

namespace math = boost::math;
using gamma_law = math::gamma_distribution<double>;

void check_result(const result<double>& found, long double want) {
  INFO("found " << found.value << ", want " << want);
  CHECK(relative_error<long double>(found.value, want) <= found.report.relative_error);
  CHECK(found.report.relative_error <= 1e-9);
}

TEST_CASE("a unit with gamma times has its check values") {
  const alternating_renewal unit(gamma_law(2.5, 40), gamma_law(0.5, 10));
  const Eigen::VectorXd up = availability(unit, {10, 100, 300});
  const Eigen::VectorXd restored = expected_restorations(unit, {10, 100, 300});
  CHECK_THAT(up[0], WithinRel(0.99608497176, 1e-11));
  CHECK_THAT(up[1], WithinRel(0.95296509974, 1e-11));
  CHECK_THAT(up[2], WithinRel(0.95238087726, 1e-11));
  CHECK_THAT(restored[0], WithinRel(0.0039642789756, 2e-11));
  CHECK_THAT(restored[1], WithinRel(0.63625785195, 2e-11));
  CHECK_THAT(restored[2], WithinRel(2.5408161516, 2e-11));
  CHECK_THAT(steady_availability(unit), WithinRel(100.0 / 105, 1e-15));
  CHECK_THAT(renewal_density(unit, 1e6), WithinRel(1.0 / 105, 1e-11));
  CHECK_THAT(failure_frequency(unit), WithinRel(1.0 / 105, 1e-15));
  CHECK_THAT(mttf(unit), WithinRel(100, 1e-15));
  CHECK_THAT(mean_down_time(unit), WithinRel(5, 1e-15));
}

TEST_CASE("exponential times give the two-state formulas, however rare the failures") {
  const double failure = GENERATE(0.3, 1e-12);
  const alternating_renewal unit(math::exponential(failure), math::exponential(0.5));
  const long double sum = failure + 0.5L;
  for (const double t : {0.01, 3.0, 1e15}) {
    const long double down = -failure / sum * std::expm1(-sum * t);
    const long double down_time = (failure * static_cast<long double>(t) - down) / sum;
    check_result(evaluate(unit, measure::availability, t), 1 - down);
    check_result(evaluate(unit, measure::unavailability, t), down);
    check_result(evaluate(unit, measure::mean_unavailability, t), down_time / t);
    check_result(evaluate(unit, measure::failure_intensity, t), failure * (1 - down));
    check_result(evaluate(unit, measure::expected_failures, t), failure * (t - down_time));
    check_result(evaluate(unit, measure::renewal_density, t), down / 2);
    check_result(evaluate(unit, measure::expected_restorations, t), down_time / 2);
  }
  const long double exponent = -3.0L * failure;
  check_result(evaluate(unit, measure::unreliability, 3), -std::expm1(exponent));
  check_result(evaluate(unit, measure::operational_readiness, 3), std::exp(exponent) / 2 / sum);
  CHECK(availability(unit, 0) == 1);
  CHECK(expected_restorations(unit, 0) == 0);
  CHECK_THAT(failure_intensity(unit, 0), WithinRel(failure, 1e-12));
}

/// Gamma times of scale 1 add up to gamma times, which gives each quantity as a series. A repair
/// is a gamma time of shape `repair`, or lasts `delay`.
struct gamma_series {
  long double failures = 0;
  long double restorations = 0;
  long double density = 0;

  gamma_series(long double up, long double repair, long double delay, long double t) {
    for (int n = 1; n < 400 && t > (n - 1) * delay; ++n) {
      failures += math::gamma_p(n * up + (n - 1) * repair, t - (n - 1) * delay);
      if (t <= n * delay) break;
      restorations += math::gamma_p(n * (up + repair), t - n * delay);
      density += math::gamma_p_derivative(n * (up + repair), t - n * delay);
    }
  }
};

void check_series(const alternating_renewal<>& unit, double up, double repair, double delay,
                  const std::vector<double>& times) {
  const auto down = evaluate(unit, measure::unavailability, times);
  const auto restored = evaluate(unit, measure::expected_restorations, times);
  const auto density = evaluate(unit, measure::renewal_density, times);
  for (std::size_t i = 0; i < times.size(); ++i) {
    INFO("shapes " << up << " and " << repair << " at " << times[i]);
    const gamma_series want(up, repair, delay, times[i]);
    check_result(down[i], want.failures - want.restorations);
    check_result(restored[i], want.restorations);
    check_result(density[i], want.density);
  }
}

TEST_CASE("densities that are unbounded at 0 follow the gamma series") {
  const alternating_renewal unit(gamma_law(0.4), gamma_law(0.3));
  check_series(unit, 0.4, 0.3, 0, {1e-9, 0.5, 20});
  CHECK(std::isinf(renewal_density(unit, 0)));
}

TEST_CASE("a fixed repair time follows the gamma series, at its corners too") {
  const double shape = GENERATE(0.7, 1.0, 30.0);
  const alternating_renewal unit(gamma_law(shape), fixed_time{0.25});
  check_series(unit, shape, 0, 0.25, {0.125, 0.26, 0.5, 3, 45});
}

TEST_CASE("a grid may fall within rounding of the end of a fixed repair") {
  const alternating_renewal unit(gamma_law(0.3), fixed_time{0.3});
  const std::vector<double> times = {3 * 0.1, 6 * 0.1, 0.9, 9 * 0.1};
  const auto down = evaluate(unit, measure::unavailability, times);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const gamma_series want(0.3, 0, 0.3, times[i]);
    CHECK(relative_error<long double>(down[i].value, want.failures - want.restorations) <=
          down[i].report.relative_error);
  }
  CHECK_THAT(renewal_density(alternating_renewal(math::exponential(2), fixed_time{0.3}), times[0]),
             WithinRel(2, 1e-12));
}

TEST_CASE("bounded times leave exact zeros and polynomial pieces") {
  const alternating_renewal unit(math::uniform(50, 60), math::uniform(1, 3));
  const Eigen::VectorXd down = unavailability(unit, {20, 50.5, 52, 57, 80});
  CHECK(down[0] == 0);
  CHECK_THAT(down[1], WithinRel(0.05, 1e-11));
  CHECK_THAT(down[2], WithinRel(0.175, 1e-11));
  CHECK_THAT(down[3], WithinRel(0.2, 1e-11));
  CHECK(down[4] == 0);
  CHECK_THAT(operational_readiness(unit, 55), WithinRel(1.25 / 57, 1e-11));
  CHECK(availability(alternating_renewal(math::uniform(50, 60), fixed_time{0.0}), 55) == 1);
}

TEST_CASE("a wearing unit agrees with its simulation and with the renewal theorem") {
  const math::weibull life(3, 100);
  const math::lognormal repair(2, 0.5);
  const alternating_renewal unit(life, repair);
  const simulation_options options{.confidence = 0.9999};
  for (const measure which : {measure::unavailability, measure::mean_availability,
                              measure::reliability, measure::expected_failures}) {
    INFO(to_string(which));
    CHECK(simulate(unit, which, 130, options).covers(evaluate(unit, which, 130).value));
  }
  CHECK(simulate(unit, measure::mttf, options).covers(mttf(unit)));
  const double cycle = mean(life) + mean(repair);
  const double excess = ((variance(life) + variance(repair)) / (cycle * cycle) - 1) / 2;
  CHECK_THAT(expected_restorations(unit, 5000), WithinRel(5000 / cycle + excess, 1e-11));
}

TEST_CASE("a renewal unit is a component like any other") {
  const alternating_renewal unit(math::exponential(0.01), fixed_time{5.0});
  const auto pair = independent_series({{.model = unit}, {.failure_rate = 1, .repair_rate = 9}});
  CHECK_THAT(availability(pair, 4), WithinRel(0.9 * std::exp(-0.04), 1e-11));
  CHECK_THAT(steady_availability(pair), WithinRel(0.9 / 1.05, 1e-14));
  CHECK_THAT(mttf(pair), WithinRel(1 / 1.01, 1e-9));
}

TEST_CASE("a faulty renewal unit or question is refused") {
  const math::exponential good(1);
  const auto refused = [](auto up, auto repair, std::initializer_list<std::string_view> words) {
    check_throws<invalid_model>([&] { return alternating_renewal(up, repair); }, words);
  };
  refused(good, fixed_time{-1.0}, {"repair time", "-1"});
  refused(math::normal(1, 1), good, {"up-time", "negative", "0.16"});
  refused(good, math::pareto(1, 0.5), {"repair time", "finite mean"});
  refused(math::weibull(1e-4, 1), good, {"up-time", "mean is too large"});
  refused(math::gamma_distribution<>(1e12, 1), good, {"up-time", "too extreme"});
  refused(math::geometric(0.1), good, {"up-time", "continuous"});
  const alternating_renewal unit(good, good);
  check_throws<invalid_argument>([&] { renewal_density(unit, -2); }, {"time", "-2"});
  check_throws<invalid_argument>([&] { evaluate(unit, measure::steady_reward); },
                                 {"steady_reward"});
  check_throws<convergence_error>([&] { availability(unit, 1, {.tolerance = 1e-15}); }, {"1e-15"});
  check_throws<convergence_error>([&] { availability(unit, 1, {.max_work = 10}); }, {"max_work"});
  check_throws<cancelled>(
      [&] { unavailability(unit, 1, {.on_progress = [](auto) { return false; }}); },
      {"quadrature"});
}

TEST_CASE("densities that stay unbounded for several cycles follow the gamma series") {
  check_series(alternating_renewal(gamma_law(0.2), gamma_law(0.15)), 0.2, 0.15, 0, {1e-6, 0.5});
}

TEST_CASE("the readiness is linear before the shortest life, and zero after the longest") {
  const alternating_renewal unit(math::uniform(2, 6), fixed_time{1.0});
  CHECK_THAT(operational_readiness(unit, 1.5), WithinRel(2.5 / 5, 1e-14));
  CHECK(operational_readiness(unit, 7) == 0);
}

TEST_CASE("threads share a renewal unit", "[threads]") {
  const alternating_renewal unit(gamma_law(2), gamma_law(1));
  check_concurrent([&] { return unavailability(unit, 1.5); });
}

}  // namespace ergatic::testing::renewal_test
