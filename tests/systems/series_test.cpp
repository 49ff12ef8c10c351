#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/states.hpp>
#include <ergatic/model/fixed_ctmc.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <ergatic/systems/series.hpp>
#include <support/check.hpp>
#include <vector>

namespace ergatic::testing::series_test {

std::vector<component<>> published() {
  return {{.name = "hardware", .failure_rate = 0.001, .repair_rate = 0.1},
          {.name = "software", .failure_rate = 0.0005, .repair_rate = 0.5},
          {.name = "operator", .failure_rate = 0.002, .repair_rate = 1}};
}

TEST_CASE("the three forms of a series have their check values") {
  const ctmc<double> star = halting_series(published());
  CHECK(star.size() == 4);
  CHECK_THAT(steady_availability(star), WithinRel(0.987166831194472, 1e-14));
  CHECK_THAT(steady_state_probability(star, "hardware"), WithinRel(0.01 / 1.013, 1e-14));
  CHECK_THAT(steady_availability(independent_series(published())),
             WithinRel(0.9871356287435021, 1e-14));
  CHECK_THAT(first_order_availability(published()), WithinRel(0.987, 1e-15));
}

TEST_CASE("both kinds of series fail first at the sum of the rates") {
  const component_system<> independent = independent_series(published());
  const ctmc<double> star = halting_series(published());
  for (const double time : {0.0, 1e-9, 100.0, 1e5}) {
    CHECK(relative_error(reliability(independent, time), std::exp(-0.0035 * time)) < 1e-12);
    CHECK(relative_error(reliability(star, time), std::exp(-0.0035 * time)) < 1e-12);
    CHECK(relative_error(unreliability(independent, time), -std::expm1(-0.0035 * time)) < 1e-14);
  }
  CHECK_THAT(mttf(independent), WithinRel(1 / 0.0035, 1e-14));
  CHECK_THAT(operational_readiness(independent, 50.0),
             WithinRel(0.9871356287435021 * std::exp(-0.175), 1e-14));
}

TEST_CASE("an independent series of models is their product, without the product chain") {
  ctmc_builder<double, 3> graph;
  graph.up_state("fresh");
  graph.up_state("tired");
  graph.down_state("absent");
  graph.transition("fresh", "tired", 1e-3);
  graph.transition("tired", "absent", 2e-3);
  graph.transition("absent", "fresh", 0.5);
  const ctmc<double, 3> person = graph.build();
  const component_system<> crew(
      {.components = {{.count = 200, .model = person}}, .max_states = 10});
  CHECK_THAT(availability(crew, 40.0), WithinRel(std::pow(availability(person, 40.0), 200), 1e-12));
  CHECK_THAT(steady_availability(crew), WithinRel(std::pow(1500.0 / 1502, 200), 1e-12));
  CHECK_THAT(failure_frequency(crew),
             WithinRel(200 / 1502.0 * std::pow(1500.0 / 1502, 199), 1e-12));
  CHECK_THAT(reliability(crew, 40.0),
             WithinRel(std::pow(2 * std::exp(-0.04) - std::exp(-0.08), 200), 1e-12));
  // The integral of (2x - x²)^200 / x over [0, 1], times 1000, by mpmath.
  CHECK_THAT(mttf(crew), WithinRel(65.20488513368908, 1e-11));
}

TEST_CASE("a series keeps every digit of a tiny unavailability") {
  const auto pair = independent_series(
      {{.failure_rate = 1e-20, .repair_rate = 1}, {.failure_rate = 3e-20, .repair_rate = 1}});
  CHECK_THAT(steady_unavailability(pair), WithinRel(4e-20, 1e-15));
  CHECK_THAT(unavailability(pair, 1e-6), WithinRel(-4e-20 * std::expm1(-1e-6), 1e-15));
  CHECK_THAT(mean_unavailability(pair, 2.0), WithinRel(2e-20 * (1 + std::exp(-2.0)), 1e-14));
}

TEST_CASE("a faulty series is refused by name") {
  check_throws<invalid_model>([] { halting_series<double>({}); }, {"no components"});
  check_throws<invalid_model>([] { halting_series({{.name = "fan", .failure_rate = -1}}); },
                              {"fan", "failure_rate", "-1"});
  check_throws<invalid_model>(
      [] { halting_series({{.name = "fan", .model = halting_series(published())}}); },
      {"fan", "a model"});
  check_throws<invalid_model>(
      [] { first_order_availability({{.name = "fan", .failure_rate = 1}}); },
      {"fan", "repair_rate"});
}

TEST_CASE("a component's breakpoints are those of its system") {
  time_varying_ctmc_builder<double> graph;
  graph.up_state("up");
  graph.down_state("down");
  graph.transition("up", "down", piecewise_rate({1.0, 1.001}, {0.0, 100.0, 0.0}));
  const component_system<> pair({.components = {{.count = 2, .model = graph.build()}}});
  const double lasts = std::exp(-200 * (1.001 - 1));
  CHECK_THAT(mean_availability(pair, 50.0),
             WithinRel((1 + (1 - lasts) / 200 + 48.999 * lasts) / 50, 1e-11));
  check_throws<invalid_argument>([&] { return steady_availability(pair); },
                                 {"vary with time", "no long run"});
}

}  // namespace ergatic::testing::series_test
