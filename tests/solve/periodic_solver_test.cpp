#include <cmath>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/measures/states.hpp>
#include <ergatic/model/periodic_ctmc.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <numbers>
#include <support/check.hpp>
#include <support/varying_models.hpp>

namespace ergatic::testing::periodic_solver_test {

constexpr double turn = 2 * std::numbers::pi;

static_assert(has_steady_availability<periodic_ctmc<>> && has_failure_frequency<periodic_ctmc<>> &&
              has_steady_reward<periodic_ctmc<>> && !has_operational_readiness<periodic_ctmc<>>);

/// `count` units in parallel with one crew.
time_varying_ctmc<> parallel_units(int count, const rate_function<>& failure,
                                   const rate_function<>& repair) {
  time_varying_ctmc_builder<> graph;
  for (int k = 0; k < count; ++k) graph.up_state(std::to_string(k));
  graph.down_state("down");
  for (int k = 0; k < count; ++k) {
    graph.transition(k, k + 1, (count - k) * failure);
    graph.transition(k + 1, k, repair);
  }
  return graph.build();
}

/// A daily wave with the mean 1, and its integral.
double wave(double t) { return 1 + 0.9 * std::sin(turn * t / 24); }
double wave_area(double t) { return t + 0.9 * 24 / turn * (1 - std::cos(turn * t / 24)); }

TEST_CASE("a unit with a day and a night shift has the long run of its formula") {
  // In a shift of length d, U goes to u + (U - u) exp(-rd), with r = λ + μ and u = λ / r.
  const double lambda = 1e-9;
  const double day = lambda + 0.25;
  const double night = lambda + 0.01;
  const double a = std::exp(-8 * day);
  const double b = std::exp(-16 * night);
  const double at_dawn = (lambda / night * (1 - b) + lambda / day * (1 - a) * b) / (1 - a * b);
  const double at_dusk = lambda / day * (1 - a) + at_dawn * a;
  const double mean =
      ((8 * lambda + at_dawn - at_dusk) / day + (16 * lambda + at_dusk - at_dawn) / night) / 24;

  const periodic_ctmc<> unit(
      varying_unit(lambda, periodic_rate(24, piecewise_rate({8}, {0.25, 0.01}))), 24);
  CHECK_THAT(steady_unavailability(unit), WithinRel(mean, 1e-12));
  CHECK_THAT(steady_state_probability(unit, "failed"), WithinRel(mean, 1e-12));
  CHECK_THAT(steady_distribution(unit).probabilities[1], WithinRel(mean, 1e-12));
  CHECK_THAT(steady_reward(unit.with_reward(vector_of<double>{{0, -3}})),
             WithinRel(-3 * mean, 1e-12));
  CHECK_THAT(failure_frequency(unit), WithinRel(lambda * (1 - mean), 1e-12));
  CHECK_THAT(mean_down_time(unit), WithinRel(mean / (lambda * (1 - mean)), 1e-12));
  CHECK_THAT(mttf(unit), WithinRel(1 / lambda, 1e-12));
  CHECK_THAT(unavailability(unit, 24e9), WithinRel(at_dawn, 1e-12));
  CHECK_THAT(unavailability(unit, 24e9 + 8), WithinRel(at_dusk, 1e-12));
  check_throws<invalid_argument>([&] { return availability(unit, 1e17); }, {"long-run measure"});
}

TEST_CASE("rates that all follow one wave only change the clock") {
  const rate_function<> pace = wave;
  // Three states take the cycle's matrix, and twelve the iteration.
  for (const int count : {2, 11}) {
    const periodic_ctmc<> model(parallel_units(count, 1e-3 * pace, 2 * pace), 24);
    const ctmc<> plain = model.frozen_at(0);
    CHECK_THAT(steady_unavailability(model), WithinRel(steady_unavailability(plain), 1e-9));
    CHECK_THAT(failure_frequency(model), WithinRel(failure_frequency(plain), 1e-9));
    // After so many cycles, a life ends at a uniform place of the other clock's cycle.
    CHECK_THAT(mttf(model), WithinRel(mttf(plain) - 0.9 * 24 / turn, 1e-9));
    for (const double time : {30.0, 87605.0}) {
      CHECK_THAT(unreliability(model, time),
                 WithinRel(unreliability(plain, wave_area(time)), 1e-9));
      CHECK_THAT(expected_failures(model, time),
                 WithinRel(expected_failures(plain, wave_area(time)), 1e-9));
      CHECK_THAT(failure_intensity(model, time),
                 WithinRel(wave(time) * failure_intensity(plain, wave_area(time)), 1e-9));
    }
  }
}

TEST_CASE("a periodic rate keeps the digits of a tiny reliability") {
  const time_varying_ctmc<> unit = varying_unit(1e-3 * periodic_rate(24, wave));
  const result<> found = evaluate(unit, measure::reliability, 200'005.0);
  const double error = relative_error(found.value, std::exp(-1e-3 * wave_area(200'005)));
  CHECK(error <= found.report.relative_error);
  CHECK(found.report.relative_error <= 1e-9);
}

TEST_CASE("a million times as many cycles take hardly more work") {
  const time_varying_ctmc<> pair = parallel_units(2, 1e-4 * periodic_rate(24, wave), 0.125);
  const auto work = [&](double time) {
    return evaluate(pair, measure::mean_unavailability, time).report.work;
  };
  CHECK(work(24e9) < 1.5 * work(24e3));
}

TEST_CASE("rates with different periods repeat with their common multiple") {
  const auto shifts = [](double period) {
    return periodic_rate(period, piecewise_rate({1}, {0.5, 0.1}));
  };
  const time_varying_ctmc<> both = varying_unit(0.01 * shifts(4), shifts(6));
  // The same rates as a list of phases, which is stepped through.
  std::vector<double> hours;
  std::vector<double> failure{0.005};
  std::vector<double> repair{0.5};
  for (int hour = 1; hour < 1300; ++hour) {
    hours.push_back(hour);
    failure.push_back(hour % 4 == 0 ? 0.005 : 0.001);
    repair.push_back(hour % 6 == 0 ? 0.5 : 0.1);
  }
  const auto listed = varying_unit(piecewise_rate(hours, failure), piecewise_rate(hours, repair));
  for (const measure which : {measure::unavailability, measure::mean_unavailability,
                              measure::expected_restorations, measure::renewal_density}) {
    const std::vector<double> times{1207.5, 0, 3, 1200, 12};
    const auto found = evaluate(both, which, times);
    const auto wanted = evaluate(listed, which, times);
    for (std::size_t k = 0; k < times.size(); ++k)
      CHECK(relative_error(found[k].value, wanted[k].value) < 1e-11);
  }
  CHECK(periodic_ctmc<>(both, 24).period() == 24);
  check_throws<invalid_model>([&] { return periodic_ctmc<>(both, 6); }, {"period 6"});
}

TEST_CASE("a periodic rate beside one that wears is followed cycle by cycle") {
  time_varying_ctmc_builder<> graph;
  graph.up_state("working");
  graph.down_state("failed");
  graph.transition(0, 1, periodic_rate(2, piecewise_rate({1}, {0.3, 0})));
  graph.transition(0, 1, piecewise_rate({2}, {0, 0.1}));
  const auto area = [](double rate) { return -std::expm1(-rate) / rate; };
  const double later_cycle = area(0.4) + std::exp(-0.4) * area(0.1);
  CHECK_THAT(mttf(graph.build()),
             WithinRel(area(0.3) + std::exp(-0.3) * (1 - later_cycle / std::expm1(-0.5)), 1e-9));
}

TEST_CASE("the zeros and infinities of a periodic chain are exact") {
  const periodic_ctmc<> unrepaired(varying_unit(1e-3 * rate_function<>(wave)), 24);
  CHECK(steady_availability(unrepaired) == 0);
  CHECK(mean_up_time(unrepaired) == 0);
  CHECK(std::isinf(mean_down_time(unrepaired)));
  CHECK(mttf(unrepaired.with_start("failed")) == 0);
  const periodic_ctmc<> perfect(varying_unit(0, wave), 24);
  CHECK(std::isinf(mttf(perfect)));
  CHECK(evaluate(perfect, measure::steady_unavailability).report.relative_error == 0);
  CHECK_THAT(steady_unavailability(periodic_ctmc<>(varying_unit(1, 3), 24)),
             WithinRel(0.25, 1e-12));
}

TEST_CASE("a period that the rates contradict is refused") {
  const auto refused = [](const rate_function<>& rate) {
    check_throws<invalid_model>([&] { return periodic_ctmc<>(varying_unit(rate, 1), 24); },
                                {"'working' -> 'failed'", "does not repeat with the period 24"});
  };
  refused(weibull_rate(2, 5e4));
  refused([](double t) { return 2 + std::sin(0.2618 * t); });
  refused([](double t) { return wave(t) * (1 + 1e-14 * t); });
  refused([](double t) { return t < 1e7 ? 1 : 2; });
  refused(piecewise_rate({8}, {1, 2}));
  refused(piecewise_rate({5000, 5000.001}, {1, 2, 1}));
  refused(periodic_rate(25, wave));
  check_throws<invalid_argument>([] { return periodic_ctmc<>(varying_unit(1), 0); }, {"positive"});
  check_throws<invalid_argument>([] { return periodic_rate(NAN, wave); }, {"period", "finite"});
}

TEST_CASE("a simulation agrees with a periodic chain") {
  const periodic_ctmc<> unit(
      varying_unit(0.05 * rate_function<>(wave),
                   [](double t) { return std::fmod(t, 24) < 8 ? 0.5 : 0.02; }),
      24);
  const interval_estimate<> seen =
      simulate(unit, measure::mean_unavailability, 500, {.runs = 500, .confidence = 0.999});
  const double solved = mean_unavailability(unit, 500);
  CHECK((seen.lower < solved && solved < seen.upper));
}

}  // namespace ergatic::testing::periodic_solver_test
