#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/measures/states.hpp>
#include <ergatic/systems/system_sampler.hpp>
#include <string>
#include <support/concurrent.hpp>
#include <support/product_chain.hpp>
#include <vector>

namespace ergatic::testing::dependence_test {

TEST_CASE("random dependent systems agree with their product chains") {
  for (unsigned seed = 100; seed < 180; ++seed) {
    INFO("seed " << seed);
    const system_design<> design = random_design(seed, true);
    const component_system<> system(design);
    const ctmc<double> reference = product_chain(design).build().model;
    check_same_measures(system, reference, {1e-3, 150});
    CHECK(relative_error(unavailability(generate_chain(system), 30.0),
                         unavailability(reference, 30.0)) < 1e-12);
  }
}

TEST_CASE("a dependent system agrees with simulation of its product chain") {
  const system_design<> design{
      .components = {{"valve", 0.01, 0.5}, {"pump", 0.1, 0.4, 4}},
      .structure = series({"valve", at_least(2, {"pump"})}),
      .repair = {.crews = 1, .halt_when_down = true},
      .standby = {{.components = {"pump"}, .active = 2, .dormancy = 0.2, .switch_failure = 0.1}},
      .common_causes = {{.components = {"pump"}, .beta = 0.1}}};
  const component_system<> system(design);
  const ctmc<double> reference = product_chain(design).build().model;
  const simulation_options options{.runs = 20'000, .confidence = 0.999};
  for (const measure which :
       {measure::unavailability, measure::unreliability, measure::expected_failures}) {
    CHECK(simulate(reference, which, 20.0, options).covers(evaluate(system, which, 20.0).value));
  }
  CHECK(simulate(system, measure::mttf, options).covers(mttf(system)));
}

TEST_CASE("100 identical units are 101 states, counted or listed") {
  const system_design<> counted{.components = {{"unit", 1e-3, 0.5, 100}},
                                .structure = at_least(90, {"unit"}),
                                .repair = {.crews = 2}};
  system_design<> listed{.repair = {.crews = 2}};
  std::vector<block> names;
  for (int i = 0; i < 100; ++i) {
    listed.components.push_back({detail::message("u", i), 1e-3, 0.5});
    names.emplace_back(listed.components.back().name);
  }
  listed.structure = at_least(90, names);
  double weight = 1;  // the machine-repair queue
  double up = 1;
  double down = 0;
  for (int k = 1; k <= 100; ++k)
    (k <= 10 ? up : down) += weight *= (101 - k) * 1e-3 / (std::min(k, 2) * 0.5);
  for (const system_design<>& design : {counted, listed}) {
    CHECK(generate_chain(component_system<>(design)).size() == 101);
    CHECK_THAT(steady_unavailability(component_system<>(design), {.tolerance = 1e-12}),
               WithinRel(down / (up + down), 1e-12));
  }
  CHECK(generate_chain(component_system<>(counted)).name(3) == "3 of unit failed");
  CHECK(generate_chain(component_system<>(listed)).name(3) == "3 of u0/../u99 failed");
}

TEST_CASE("the units that crews serve first do not notice the thousands of states behind them") {
  system_design<> design{.components = {{"a", 1e-3, 0.5, 20}},
                         .structure = at_least(17, {"a"}),
                         .repair = {.crews = 2}};
  const component_system<> alone(design);
  design.components.push_back({"b", 2e-3, 0.7, 20});
  design.components.push_back({"c", 5e-4, 0.2, 20});
  const component_system<> first(design);
  CHECK(generate_chain(first).size() == state_index{21} * 21 * 21);
  CHECK_THAT(steady_unavailability(first), WithinRel(steady_unavailability(alone), 1e-9));
  CHECK_THAT(unavailability(first, 3.0), WithinRel(unavailability(alone, 3.0), 1e-9));
  CHECK_THAT(mttf(first), WithinRel(mttf(alone), 1e-9));
}

TEST_CASE("identical units with another between them in the queue are told apart") {
  system_design<> design{.components = {{"a", 0.1, 1}, {"valve", 0.2, 2}, {"b", 0.1, 1}},
                         .structure = series({"valve", parallel({"a", "b"})})};
  CHECK(generate_chain(component_system<>(design)).size() == 6);
  design.repair.crews = 1;
  const ctmc<double> chain = generate_chain(component_system<>(design));
  CHECK(chain.size() == 8);
  CHECK(chain.rate("a failed, valve failed", "valve failed") == 1);
  CHECK(chain.rate("valve failed, b failed", "b failed") == 2);
  CHECK(chain.rate("valve failed, b failed", "valve failed") == 0);
}

TEST_CASE("standby and common cause have their textbook formulas") {
  const double lambda = 1e-3;
  const double x = lambda * 700;
  system_design<> pair{.components = {{"main", lambda}, {"spare", lambda}},
                       .structure = parallel({"main", "spare"})};
  pair.standby = {{.components = {"main", "spare"}, .switch_failure = 0.02}};
  CHECK_THAT(reliability(component_system<>(pair), 700.0),
             WithinRel(std::exp(-x) * (1 + 0.98 * x), 1e-13));
  pair.standby = {{.components = {"main", "spare"}, .dormancy = 0.25}};
  CHECK_THAT(mttf(component_system<>(pair)), WithinRel(1 / lambda + 1 / (1.25 * lambda), 1e-13));
  pair.standby.clear();
  pair.common_causes = {{.components = {"main", "spare"}, .beta = 0.1}};
  CHECK_THAT(reliability(component_system<>(pair), 700.0),
             WithinRel(2 * std::exp(-x) - std::exp(-1.9 * x), 1e-13));
}

TEST_CASE("a halted series of models loses the sum of their down times") {
  ctmc_builder<double> graph;
  graph.up_state("fresh");
  graph.up_state("tired");
  graph.down_state("absent");
  graph.transition("fresh", "tired", 0.01);
  graph.transition("tired", "absent", 0.05);
  graph.transition("absent", "fresh", 0.5);
  graph.initial("fresh", 0.75);
  graph.initial("tired", 0.25);
  const component_system<> line(
      {.components = {{.name = "operator", .count = 2, .model = graph.build()},
                      {"press", 1e-3, 0.1}},
       .repair = {.halt_when_down = true}});
  CHECK_THAT(steady_availability(line), WithinRel(1 / (1 + 2 * 2.0 / 120 + 0.01), 1e-13));
  CHECK_THAT(
      state_probability(generate_chain(line), "1 of operator fresh, 1 of operator tired", 0.0),
      WithinRel(0.375, 1e-15));
}

TEST_CASE("only the dependent block of a large system becomes a chain") {
  system_design<> design{.components = {{"pump", 1e-3, 0.1, 2}, {"joint", 1e-7, 1, 1000}},
                         .structure = series({"joint", parallel({"pump"})}),
                         .standby = {{.components = {"pump"}}},
                         .max_states = 3};
  const double pumps_up = 1.01 / (1.01 + 0.5e-4);
  CHECK_THAT(steady_availability(component_system<>(design)),
             WithinRel(pumps_up * std::exp(-1000 * std::log1p(1e-7)), 1e-12));
}

TEST_CASE("a chain that is too large is refused with its size and what to do") {
  system_design<> design{.repair = {.crews = 1}};
  for (int i = 0; i < 40; ++i) design.components.push_back({std::to_string(i), 1e-3 * (i + 1), 1});
  check_throws<invalid_model>(
      [&] { return steady_availability(component_system<>(design)); },
      {"at least 1099511627776 states", "max_states is 1000000", "a count"});
  CHECK_THAT(mttf(component_system<>(design)), WithinRel(1 / 0.82, 1e-13));
  design.repair.halt_when_down = true;
  CHECK_THAT(steady_availability(component_system<>(design)), WithinRel(1 / 1.82, 1e-13));
  design.max_states = 40;
  check_throws<invalid_model>([&] { return generate_chain(component_system<>(design)); },
                              {"more than 40 states"});
}

TEST_CASE("faulty dependence is refused by name") {
  const auto refuses = [](system_design<> design, std::initializer_list<std::string_view> words) {
    design.components = {
        {"a", 1, 1},
        {"b", 1, 1},
        {.name = "m", .model = generate_chain(component_system<>({.components = {{"x", 1, 1}}}))}};
    check_throws<invalid_model>([&] { return component_system<>(design); }, words);
  };
  refuses({.repair = {.crews = 0}}, {"crews", "is 0"});
  refuses({.standby = {{.components = {"a", "z"}}}}, {"'z'", "standby"});
  refuses({.standby = {{.components = {"a", "a"}}}}, {"'a' is twice"});
  refuses({.standby = {{.components = {"a", "m"}}}}, {"'m' is a model"});
  refuses({.standby = {{.components = {"a", "b"}, .active = 3}}}, {"active", "2 units", "is 3"});
  refuses({.standby = {{.components = {"a", "b"}, .switch_failure = 2}}},
          {"switch_failure", "is 2"});
  refuses({.standby = {{.components = {"a", "b"}}, {.components = {"b"}}}}, {"'b' is in two"});
  refuses({.common_causes = {{.components = {"a", "b"}, .beta = -0.1}}}, {"beta", "-0.1"});
  refuses({.common_causes = {{{"a", "b"}, 0.75}, {{"a", "b"}, 0.5}}}, {"betas of 'a'", "1.25"});
  refuses({.max_states = 0}, {"max_states"});
}

TEST_CASE("threads share a system whose chains are made on first use", "[threads]") {
  const component_system<> plant(
      {.components = {{"valve", 1e-4, 0.5, 1, {{.interval = 50}}}, {"pump", 1e-2, 0.1, 3}},
       .structure = series({"valve", at_least(2, {"pump"})})});
  check_concurrent(
      [&] { return mttf(plant) + unreliability(plant, 80) + mean_unavailability(plant, 80); });
}

}  // namespace ergatic::testing::dependence_test
