#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/component_system.hpp>
#include <ergatic/systems/importance.hpp>
#include <support/check.hpp>

namespace ergatic::testing::several_tests_test {

/// So small that all but the leading term of a formula is below the tolerance.
constexpr double rare = 1e-14;

component<> valve() {
  return {.name = "valve",
          .failure_rate = rare,
          .proof_test = {{.interval = 12, .coverage = 0.9}},
          .other_tests = {{.interval = 60}, {.interval = 3, .coverage = 0.6}}};
}

TEST_CASE("each layer of hidden failures waits for the first test that finds it") {
  const component_system<> single({.components = {valve()}});
  const double expected = rare * (0.6 * 3 + 0.3 * 12 + 0.1 * 60) / 2;
  CHECK_THAT(steady_unavailability(single), WithinRel(expected, 1e-11));
  CHECK_THAT(mean_unavailability(single, 120.0), WithinRel(expected, 1e-11));
  CHECK_THAT(unavailability(single, 16.0), WithinRel(rare * (0.6 * 1 + 0.3 * 4 + 0.1 * 16), 1e-11));

  // The proof test also finds what the partial test would, which cuts 3 into 1 and 2.
  component<> shifted = valve();
  shifted.other_tests = {{.interval = 3, .offset = 1, .coverage = 0.6}};
  shifted.proof_test->coverage = 1;
  CHECK_THAT(steady_unavailability(component_system<>({.components = {shifted}})),
             WithinRel(rare * (0.6 * (1 + 3 * 9 + 4) / 24 + 0.4 * 6), 1e-11));
}

TEST_CASE("what a test finds takes the MRT, and what diagnostics find the MTTR") {
  component<> one{.failure_rate = rare,
                  .repair_rate = 0.5,
                  .proof_test = {{.interval = 1000, .diagnostic_coverage = 0.7}}};
  for (const double mrt : {0.0, 2.0, 24.0}) {
    one.mrt = mrt;
    CHECK_THAT(steady_unavailability(component_system<>({.components = {one}})),
               WithinRel(rare * (0.7 * 2 + 0.3 * (500 + mrt)), 1e-10));
  }
  one.repair_rate = 0;  // then all waits for the test
  CHECK_THAT(steady_unavailability(component_system<>({.components = {one}})),
             WithinRel(rare * 524, 1e-10));
}

system_design<> diagnosed() {
  return {.components = {{.name = "cpu",
                          .failure_rate = 0.002,
                          .repair_rate = 0.5,
                          .count = 2,
                          .proof_test = {{.interval = 100, .diagnostic_coverage = 0.8}},
                          .mrt = 5.0}},
          .structure = parallel({"cpu"}),
          .common_causes = {{.components = {"cpu"}, .beta = 0.1, .detected_beta = 0.05}},
          .diagnosed_pairs = {
              {.components = {"cpu"}, .switch_success = 0.98, .safe_detected_rate = 0.003}}};
}

TEST_CASE("1oo2D agrees with a chain of two channels told apart") {
  // From Taylor steps in 40 digits, on the 25 states.
  const component_system<> pair(diagnosed());
  CHECK_THAT(mean_unavailability(pair, 350.0), WithinRel(0.0027302469863934, 1e-11));
  CHECK_THAT(steady_unavailability(pair), WithinRel(0.0029547365444734, 1e-11));
  const component_importance<> unit = importance(pair).front();
  CHECK_THAT(unit.birnbaum, WithinRel(0.030288039791201, 1e-11));
  CHECK_THAT(unit.criticality, WithinRel(0.98004732339576, 1e-11));

  system_design<> listed = diagnosed();
  listed.components[0].count = 1;
  listed.components.push_back(listed.components[0]);
  listed.components[1].name = "twin";
  listed.components[1].other_tests = {{.interval = 100, .coverage = 0}};  // only tells them apart
  listed.components[0].other_tests = {{.interval = 50, .coverage = 0}};
  listed.structure = parallel({"cpu", "twin"});
  listed.common_causes[0].components = listed.diagnosed_pairs[0].components = {"cpu", "twin"};
  CHECK_THAT(steady_unavailability(component_system<>(listed)),
             WithinRel(0.0029547365444734, 1e-11));
}

TEST_CASE("faulty tests and pairs are refused by name") {
  const auto refuses = [](const auto& change, std::initializer_list<std::string_view> words) {
    system_design<> design = diagnosed();
    change(design, design.components[0]);
    check_throws<invalid_model>([&] { return component_system<>(design); }, words);
  };
  using design = system_design<>;
  using unit = component<>;
  refuses([](design&, unit& c) { c.other_tests = {{.interval = 0}}; }, {"other test interval"});
  refuses([](design&, unit& c) { c.mrt = -1.0; }, {"mrt of 'cpu'", "-1"});
  refuses([](design&, unit& c) { c.proof_test.reset(); }, {"an mrt", "needs a proof_test"});
  refuses([](design&, unit& c) { c.count = 3; }, {"needs 2 units", "has 3"});
  refuses([](design&, unit& c) { c.repair_rate = 0; }, {"'cpu'", "repair_rate"});
  refuses([](design& d, unit&) { d.structure = {}; }, {"1oo2D", "parallel"});
  refuses([](design& d, unit&) { d.standby = {{.components = {"cpu"}}}; }, {"standby"});
  refuses([](design& d, unit&) { d.diagnosed_pairs[0].switch_success = 98; },
          {"switch_success", "98"});
}

}  // namespace ergatic::testing::several_tests_test
