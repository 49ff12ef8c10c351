#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/states.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <numbers>
#include <support/check.hpp>
#include <support/concurrent.hpp>
#include <support/random_chains.hpp>
#include <support/varying_models.hpp>

namespace ergatic::testing::time_varying_solver_test {

using std::numbers::pi;
const solver_options by_ode{.method = solver_method::ode};

/// The value is within its reported error, and that within the tolerance.
void check_result(const result<double>& found, double exact, double tolerance = 1e-9) {
  INFO("found " << found.value << " for " << exact);
  CHECK(relative_error(found.value, exact) <= found.report.relative_error + 2e-15);
  CHECK(found.report.relative_error <= tolerance);
}

/// A unit that is made to have the unavailability `down(t)`: a season on top of a trend.
struct seasonal_unit {
  double size;
  double repair;
  static constexpr double turn = 2 * pi / 8760;

  [[nodiscard]] double down(double t) const {
    return size * (2 * std::pow(std::sin(turn * t / 2), 2) + t / 1000);
  }
  [[nodiscard]] double failures(double t) const {
    return down(t) + repair * size * (t - std::sin(turn * t) / turn + t * t / 2000);
  }
  double operator()(double t) const {
    return (size * (turn * std::sin(turn * t) + 1e-3) + repair * down(t)) / (1 - down(t));
  }
};

/// Independent copies of a unit, with a state for each set of failed ones. Three failed are down.
time_varying_ctmc<> product_of(int count, const rate_function<>& failure, double repair) {
  time_varying_ctmc_builder<> graph;
  for (unsigned set = 0; set < 1U << count; ++set) {
    graph.state(std::to_string(set), std::popcount(set) < 3);
  }
  for (unsigned set = 0; set < 1U << count; ++set) {
    for (unsigned bit = 1; bit < 1U << count; bit *= 2) {
      graph.transition(set, set ^ bit, (set & bit) != 0 ? repair : failure);
    }
  }
  return graph.build();
}

/// The unavailability of eight of them, given that of one.
double three_of_eight(double u) {
  double sum = 0;
  for (int k = 3; k <= 8; ++k) {
    sum +=
        40320 / std::tgamma(k + 1) / std::tgamma(9 - k) * std::pow(u, k) * std::pow(1 - u, 8 - k);
  }
  return sum;
}

TEST_CASE("Weibull rates give the Weibull law, from the first instant to the far tail") {
  for (const double shape : {0.1, 0.5, 1.5, 12.0}) {
    const auto model = varying_unit(weibull_rate(shape, 10));
    const std::vector<double> times{12, 1e-9, 0.5};
    const auto found = evaluate(model, measure::unreliability, times);
    for (std::size_t k = 0; k < times.size(); ++k) {
      INFO("shape " << shape << ", time " << times[k]);
      check_result(found[k], -std::expm1(-std::pow(times[k] / 10, shape)));
    }
    CHECK(reliability(model, 0) == 1);
    CHECK(mean_availability(model, 0) == 1);
  }
  check_result(evaluate(varying_unit(weibull_rate(2, 10)), measure::reliability, 100),
               std::exp(-100));
  check_result(evaluate(varying_unit(weibull_rate(0.5, 10)), measure::expected_failures, 10),
               -std::expm1(-1));
  const auto lost = evaluate(varying_unit(weibull_rate(2, 10)), measure::reliability, 2000);
  CHECK(lost.value == 0);
  CHECK(lost.report.relative_error == 1);
}

TEST_CASE("a stiff chain is followed over years in few steps") {
  for (const double repair : {0.01, 1.0, 1e6}) {
    for (const double size : {1e-6, 1e-20}) {
      INFO("repair " << repair << ", size " << size);
      const seasonal_unit unit{size, repair};
      const auto model = varying_unit(unit, repair);
      const auto found = evaluate(model, measure::unavailability, 87000);
      check_result(found, unit.down(87000));
      CHECK(found.report.iterations < 200);
      check_result(evaluate(model, measure::expected_failures, 87000), unit.failures(87000));
      check_result(evaluate(model, measure::failure_intensity, 5000),
                   unit(5000) * (1 - unit.down(5000)));
    }
  }
}

TEST_CASE("the restorations of a unit follow its formulas on a clock that speeds up") {
  // The rates 2t and 6t are the constant rates 1 and 3 on the clock t^2.
  const auto model = varying_unit([](double t) { return 2 * t; }, [](double t) { return 6 * t; });
  const double down = -std::expm1(-4 * 2.25) / 4;
  check_result(evaluate(model, measure::renewal_density, 1.5), 9 * down);
  check_result(evaluate(model, measure::expected_restorations, 1.5), 0.75 * (2.25 - down));
}

TEST_CASE("a slow leak keeps its digits beside fast mixing") {
  time_varying_ctmc_builder<> graph;
  graph.up_state("a");
  graph.up_state("b");
  graph.down_state("lost");
  graph.transition(0, 1, [](double t) { return 1e9 * (2 + std::sin(t / 1e3)); });
  graph.transition(1, 0, 1.7e9);
  for (const int state : {0, 1}) graph.transition(state, 2, [](double t) { return 2e-8 * t; });
  check_result(evaluate(graph.build(), measure::reliability, 1e4), std::exp(-1));
}

TEST_CASE("every state of a deep chain is right just after the start") {
  time_varying_ctmc_builder<> graph;
  const rate_function<> rising = [](double t) { return 3 * t * t; };
  for (int i = 0; i <= 12; ++i) graph.up_state(std::to_string(i));
  for (int i = 0; i < 12; ++i) graph.transition(i, i + 1, rising);
  const solution<double> found = transient_distribution(graph.build(), 0.01);
  for (int i = 0; i < 12; ++i) {  // Poisson with mean t^3
    check_result({found.probabilities[i], found.report},
                 std::exp(-1e-6) * std::pow(1e-6, i) / std::tgamma(i + 1));
  }
}

TEST_CASE("a common factor on all rates of a random chain only changes its clock") {
  random_chains random(4);
  const rate_function<> pace = [](double t) { return t * (1 + std::cos(t) / 2); };
  const auto clock = [](double t) { return t * t / 2 + (t * std::sin(t) + std::cos(t) - 1) / 2; };
  for (const chain_shape shape : chain_shapes) {
    const ctmc<> chain = random.chain({.size = 5, .shape = shape}).model<double>();
    const time_varying_ctmc<> model(chain, [&](auto, auto, double rate) { return rate * pace; });
    for (const measure which :
         {measure::unavailability, measure::unreliability, measure::expected_failures}) {
      const double exact = evaluate(chain, which, clock(3)).value;
      if (exact > 0) check_result(evaluate(model, which, 3), exact);
    }
  }
}

TEST_CASE("a chain too tangled to factorise is solved") {
  const seasonal_unit unit{1e-4, 1};
  check_result(
      evaluate(product_of(8, unit, unit.repair), measure::unavailability, 300, {.tolerance = 1e-6}),
      three_of_eight(unit.down(300)), 1e-6);
}

TEST_CASE("piecewise-constant rates are solved phase by phase") {
  const auto model =
      varying_unit(piecewise_rate({2, 5}, {1e-20, 0, 3e-20}), piecewise_rate({4}, {1, 2}))
          .with_reward(Eigen::Vector2d(3, -1e20));
  const auto relax = [](double from, double limit, double exponent) {
    return from * std::exp(-exponent) - limit * std::expm1(-exponent);
  };
  const double at_2 = relax(0, 1e-20, 2);
  const double at_6 = relax(at_2 * std::exp(-4), 1.5e-20, 2);
  const auto found = evaluate(model, measure::unavailability, {6.0, 2.0});
  CHECK(found[0].report.method == solver_method::matrix_exponential);
  check_result(found[0], at_6, 1e-12);
  check_result(found[1], at_2, 1e-12);
  check_result(evaluate(model, measure::mean_unavailability, 3),
               (2e-20 - at_2 / std::numbers::e) / 3, 1e-12);
  check_result(evaluate(model, measure::expected_failures, 6), 5e-20, 1e-12);
  CHECK_THAT(failure_intensity(model, 5), WithinRel(3e-20, 1e-12));
  CHECK_THAT(instantaneous_reward(model, 6), WithinRel(3 - 1e20 * at_6, 1e-12));
  for (const measure which :
       {measure::unavailability, measure::unreliability, measure::mean_unavailability,
        measure::expected_failures, measure::accumulated_reward}) {
    const auto stepped = evaluate(model, which, 7, by_ode);
    CHECK(stepped.report.method == solver_method::ode);
    CHECK_THAT(stepped.value, WithinRel(evaluate(model, which, 7).value, 1e-9));
  }
  CHECK_THAT(mean_distribution(model, 7, by_ode).probabilities[1],
             WithinRel(mean_distribution(model, 7).probabilities[1], 1e-9));
}

TEST_CASE("the bounds of many phases may add up to more than the tolerance") {
  constexpr int shifts = 2000;
  std::vector<double> changes;
  std::vector<double> rates{1e-5};
  for (int k = 1; k < shifts; ++k) {
    changes.push_back(k);
    rates.push_back(k % 2 == 0 ? 1e-5 : 3e-5);
  }
  long double down = 0;
  for (const long double rate : rates) {
    down -= (rate / (rate + 10) - down) * std::expm1(-rate - 10);
  }
  const auto model = varying_unit(piecewise_rate(changes, rates), 10);
  const auto found = evaluate(model, measure::unavailability, {1, shifts}, {.tolerance = 2e-12});
  check_result(found[0], -1e-5 / (10 + 1e-5) * std::expm1(-10 - 1e-5), 2e-12);
  check_result(found[1], static_cast<double>(down), 2e-12);
  check_result(evaluate(model, measure::reliability, shifts, {.tolerance = 2e-12}),
               std::exp(-2e-5 * shifts), 2e-12);
}

TEST_CASE("a chain for the sparse solvers is solved phase by phase") {
  // Eight independent units, each of which relaxes towards its limit in each phase.
  double u = 0;
  for (const double rate : {1e-6, 5e-6, 2e-6})
    u -= (rate / (rate + 1) - u) * std::expm1(-2 * (rate + 1));
  const auto model = product_of(8, piecewise_rate({2, 4}, {1e-6, 5e-6, 2e-6}), 1);
  const auto found = evaluate(model, measure::unavailability, 6);
  CHECK(found.report.method == solver_method::uniformization);
  check_result(found, three_of_eight(u));
}

TEST_CASE("only a rate's one-sided values count at a breakpoint") {
  const rate_function<> rate([](double t) { return t < 2 ? t : t > 2 ? 3 * t : NAN; }, {2});
  const auto found = evaluate(varying_unit(rate), measure::reliability, {2.0, 3.0});
  check_result(found[0], std::exp(-2));
  check_result(found[1], std::exp(-9.5));
}

TEST_CASE("undeclared jumps, kinks and pulses are found") {
  const auto check_hazard = [](const rate_function<>& rate, double time, double integral) {
    const auto found = evaluate(varying_unit(rate), measure::unreliability, time);
    check_result(found, -std::expm1(-integral));
    return found.report.method;
  };
  check_hazard([](double t) { return t > pi ? t : t / 10; }, 4, 8 - 0.45 * pi * pi);
  check_hazard([](double t) { return t > 5 ? 1e-9 * (t - 5) * (t - 5) : 0; }, 5.125, 1e-9 / 1536);
  check_hazard([](double t) { return std::sqrt(std::max(0.0, t - 5)); }, 6, 2.0 / 3);
  check_hazard([](double t) { return 1e-4 + std::exp(-std::pow((t - 617.3) / 0.05, 2)); }, 1000,
               0.1 + 0.05 * std::sqrt(pi));
  check_hazard([](double t) { return t > 7 && t < 8 ? 1e-3 : 1e-9; }, 1e8, 0.1 + 1e-3 - 1e-9);
  CHECK(check_hazard([](double t) { return t < 0.3 ? 1 : 2; }, 1, 1.7) ==
        solver_method::matrix_exponential);
  // Each pulse is narrower than the first probes are apart.
  check_hazard([](double t) { return std::fmod(t, 500) > 499 ? 1e-2 : 0; }, 2e4, 0.4);
  CHECK(unavailability(varying_unit([](double t) { return std::max(0.0, t - 5); }),
                       {4.0, 6.0})[0] == 0);
}

TEST_CASE("a time-varying chain has a mean time to failure") {
  const auto solve = [](const time_varying_ctmc<>& model, const solver_options& options) {
    return evaluate(model, measure::mttf, options);
  };
  for (const double shape : {0.5, 3.0}) {
    check_result(solve(varying_unit(weibull_rate(shape, 1e3), 1), {}),
                 1e3 * std::tgamma(1 + 1 / shape));
  }
  check_result(solve(varying_unit(piecewise_rate({2}, {1, 4})), {}), 1 - 0.75 * std::exp(-2),
               1e-12);
  CHECK(std::isinf(solve(varying_unit(piecewise_rate({2}, {1, 0})), {}).value));
  CHECK(solve(varying_unit(weibull_rate(2, 1)).with_start(1), {}).value == 0);
  CHECK(std::isinf(solve(varying_unit(weibull_rate(2, 1)).with_up({true, true}), {}).value));
  check_throws<convergence_error>(
      [&] {
        solve(varying_unit([](double t) { return 2 + std::sin(t); }).with_start(0),
              {.max_work = 1e3});
      },
      {"max_work"});
  check_throws<convergence_error>(
      [&] { solve(varying_unit([](double t) { return std::exp(-t); }), {.max_work = 1e6}); },
      {"still 0.37", "infinite"});
}

TEST_CASE("a time-varying solve ends, and names what is wrong") {
  const auto solve = [](const rate_function<>& rate, const solver_options& options = {}) {
    return availability(varying_unit(rate, 1), 6, options);
  };
  const auto season = [](double t) { return 1 + std::sin(2000 * t); };
  check_throws<invalid_model>([&] { solve([](double t) { return 5 - t; }); },
                              {"'working' -> 'failed'", "at time 5.0"});
  check_throws<invalid_model>([&] { solve([](double t) { return std::sqrt(2 - t); }); },
                              {"'working' -> 'failed'", "nan at time 2.0"});
  // At the rate 1/t a unit fails at once. With repair, (t A)' = t (1 - A) still has a solution.
  const rate_function<> at_once = [](double t) { return 1 / t; };
  CHECK_THAT(solve(at_once), WithinRel((5 + std::exp(-6)) / 6, 1e-9));
  check_throws<convergence_error>([&] { availability(varying_unit(at_once), 6); },
                                  {"'working' -> 'failed'", "time 0"});
  check_throws<convergence_error>([&] { solve(season, {.max_work = 1e4}); }, {"max_work"});
  check_throws<convergence_error>([&] { solve(weibull_rate(2, 1), {.tolerance = 1e-15}); },
                                  {"ode reached"});
  check_throws<cancelled>(
      [&] { solve(season, {.on_progress = [](const progress&) { return false; }}); },
      {"cancelled"});
  check_throws<invalid_argument>([] { evaluate(varying_unit(1), measure::steady_availability); },
                                 {"no steady_availability"});
}

TEST_CASE("threads share a chain whose rates vary", "[threads]") {
  time_varying_ctmc_builder<double> graph;
  graph.up_state("up");
  graph.down_state("down");
  graph.transition("up", "down", [](double t) { return t / 10; });
  graph.transition("down", "up", 1.0);
  const time_varying_ctmc<double> unit = graph.build();
  check_concurrent([&] { return unavailability(unit, 3.0); });
}

}  // namespace ergatic::testing::time_varying_solver_test
