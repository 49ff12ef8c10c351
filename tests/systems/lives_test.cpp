#include <cmath>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/numeric/named_law.hpp>
#include <ergatic/systems/replacement.hpp>
#include <ergatic/systems/system_sampler.hpp>
#include <support/check.hpp>

namespace lives_test {

using namespace ergatic;
using namespace ergatic::testing;

const named_law<> wear(law_kind::weibull, 2.5, 1000);

TEST_CASE("independent components with any laws are solved exactly") {
  const component_system<> pair(
      {.components = {{.name = "a", .count = 2, .life = wear}}, .structure = parallel({"a"})});
  CHECK(relative_error(unreliability(pair, 1.0), std::pow(-std::expm1(-std::pow(1e-3, 2.5)), 2)) <
        1e-9);
  CHECK(relative_error(mttf(pair), mean(wear) * (2 - std::pow(2, -0.4))) < 1e-9);

  // A gamma life of the shape 2 is two exponential stages.
  ctmc_builder<> graph;
  const auto fresh = graph.up_state("new");
  const auto worn = graph.up_state("worn");
  const auto down = graph.down_state("down");
  graph.transition(fresh, worn, 0.02);
  graph.transition(worn, down, 0.02);
  graph.transition(down, fresh, 0.2);
  const ctmc<> stages = graph.build();
  const auto system_of = [](const component<>& unit) {
    return component_system<>(
        {.components = {unit, {"b", 1e-3, 0.1}}, .structure = series({at_least(2, {"a"}), "b"})});
  };
  const auto by_law = system_of(
      {.name = "a", .repair_rate = 0.2, .count = 3, .life = named_law<>(law_kind::gamma, 2, 50)});
  const auto by_chain = system_of({.name = "a", .count = 3, .model = stages});
  for (const measure which : {measure::unavailability, measure::mean_unavailability,
                              measure::failure_intensity, measure::expected_failures})
    CHECK(relative_error(evaluate(by_law, which, 70.0).value,
                         evaluate(by_chain, which, 70.0).value) < 2e-9);
  for (const measure which : {measure::steady_unavailability, measure::mean_down_time})
    CHECK(relative_error(evaluate(by_law, which).value, evaluate(by_chain, which).value) < 2e-9);
  check_throws<no_exact_method>([&] { mttf(by_law); }, {"'a'", "simulated"});
}

void check_covers(const interval_estimate<double>& found, double truth) {
  CHECK(found.lower <= truth);
  CHECK(truth <= found.upper);
  CHECK(found.upper - found.lower < 0.3 * truth);
}

TEST_CASE("the simulation of lives agrees with the chain where they are exponential") {
  for (int variant = 0; variant < 5; ++variant) {
    system_design<> design{.components = {{"a", 0.05, 0.2, 2}, {"b", 0.03, 0.1}, {"c", 0.01, 0.5}},
                           .structure = series({at_least(2, {"a", "b"}), "c"}),
                           .repair = {.crews = 1, .halt_when_down = variant == 1}};
    if (variant == 2) design.standby = {{{"a", "b"}, 2, 0.3, 0.1}};
    if (variant == 3) design.common_causes = {{{"a"}, 0.3}};
    if (variant == 4) design.components[2] = {.name = "c", .probability = 0.1};
    const component_system<> exact(design);
    design.components[1] = {.name = "b",
                            .life = named_law<>(law_kind::weibull, 1, 1 / 0.03),
                            .repair_time = named_law<>(law_kind::gamma, 1, 10)};
    const component_system<> drawn(design);
    const simulation_options options{.runs = 6'000, .confidence = 0.9995};
    for (const measure which :
         {measure::steady_unavailability, measure::failure_frequency, measure::mean_down_time}) {
      CAPTURE(variant, to_string(which));
      check_covers(simulate_long_run(drawn, which, options), evaluate(exact, which).value);
    }
    check_covers(simulate(drawn, measure::mttf, options), mttf(exact));
    check_covers(simulate(drawn, measure::unavailability, 20.0, options),
                 unavailability(exact, 20.0));
    check_covers(simulate_long_run(exact, measure::steady_unavailability, options),
                 steady_unavailability(exact));
  }
}

TEST_CASE("a cold standby pair with a fixed repair has Gnedenko's mean time to failure") {
  const component_system<> pair(
      {.components = {{.name = "a", .count = 2, .life = wear, .repair_time = fixed_time{500.0}}},
       .structure = parallel({"a"}),
       .repair = {.crews = 1},
       .standby = {{{"a"}}}});
  check_covers(simulate(pair, measure::mttf, {.confidence = 0.999}),
               mean(wear) * (1 + 1 / cdf(wear, 500.0)));
}

TEST_CASE("the long run of a chain is simulated only if all its states recur") {
  ctmc_builder<> unit;
  const auto up = unit.up_state("up");
  const auto down = unit.down_state("down");
  unit.transition(up, down, 0.1);
  check_throws<invalid_argument>(
      [&] { simulate_long_run(unit.build(), measure::steady_availability); }, {"recurs"});
  unit.transition(down, up, 0.4);
  check_covers(
      simulate_long_run(unit.build(), measure::steady_unavailability, {.confidence = 0.999}), 0.2);
}

TEST_CASE("the best age of replacement") {
  // For a uniform life on [0, 1], C(a) = (1 + 4a) / (a - a^2/2), which is least at a = 1/2.
  const named_law<> even(law_kind::uniform, 0, 1);
  const replacement_outcome cheapest =
      cheapest_replacement(even, {.planned_cost = 1, .failure_cost = 5});
  CHECK(relative_error(cheapest.age, 0.5) < 1e-12);
  CHECK(relative_error(cheapest.cost_rate, 8.0) < 1e-12);
  const replacement_outcome longest =
      most_available_replacement(even, {.planned_time = 0.01, .failure_time = 0.05});
  CHECK(relative_error(longest.age, 0.5) < 1e-12);
  CHECK(relative_error(longest.unavailability, 0.08 / 1.08) < 1e-12);
  for (const double shape : {0.5, 1.0}) {
    const named_law<> young(law_kind::weibull, shape, 10);
    const replacement_outcome never = cheapest_replacement(young, {1, 50});
    CHECK(std::isinf(never.age));
    CHECK(relative_error(never.cost_rate, 50 / mean(young)) < 1e-12);
  }
  CHECK(std::isinf(cheapest_replacement(wear, {5, 5}).age));
  check_throws<invalid_argument>([] { cheapest_replacement(wear, {-1, 5}); }, {"planned_cost"});
}

}  // namespace lives_test
