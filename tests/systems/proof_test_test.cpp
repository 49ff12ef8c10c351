#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/systems/system_sampler.hpp>
#include <string>
#include <support/check.hpp>
#include <vector>

namespace ergatic::testing::proof_test_test {

component<> channel(const std::string& name, double rate, const proof_test_plan<>& test,
                    int count = 1) {
  return {.name = name, .failure_rate = rate, .count = count, .proof_test = test};
}

TEST_CASE("a single channel averages 1 - (1 - exp(-x)) / x") {
  for (const double x : {1e-12, 1e-2, 5.0}) {
    const component_system<> single({.components = {channel("a", x / 8760, {.interval = 8760})}});
    const double average = x < 1e-6 ? x / 2 - x * x / 6 : 1 + std::expm1(-x) / x;
    CHECK_THAT(steady_unavailability(single), WithinRel(average, 1e-13));
    CHECK_THAT(mean_unavailability(single, 8760.0), WithinRel(average, 1e-13));
    CHECK_THAT(mean_unavailability(single, 8760e6), WithinRel(average, 1e-12));
    CHECK_THAT(unavailability(single, 3 * 8760.0), WithinRel(-std::expm1(-x), 1e-13));
    CHECK_THAT(failure_frequency(single), WithinRel(-std::expm1(-x) / 8760, 1e-13));
    CHECK_THAT(mttf(single), WithinRel(8760 / x, 1e-13));
    CHECK(evaluate(single, measure::unavailability, 0.0).report.relative_error == 0);
  }
}

TEST_CASE("redundant channels have the leading terms of IEC 61508") {
  const double x = 1e-12;
  const auto average = [&](int needed, int count) {
    return steady_unavailability(
        component_system<>({.components = {channel("a", x, {.interval = 1}, count)},
                            .structure = at_least(needed, {"a"})}));
  };
  CHECK_THAT(average(1, 2), WithinRel(x * x / 3, 1e-11));
  CHECK_THAT(average(2, 3), WithinRel(x * x, 1e-11));
  CHECK_THAT(average(1, 3), WithinRel(x * x * x / 4, 1e-11));
  const component_system<> staggered(
      {.components = {channel("a", x, {.interval = 1}),
                      channel("b", x, {.interval = 1, .offset = 0.5})},
       .structure = parallel({"a", "b"})});
  CHECK_THAT(steady_unavailability(staggered), WithinRel(5 * x * x / 24, 1e-11));
  CHECK_THAT(failure_frequency(staggered), WithinRel(x * x, 1e-11));
  CHECK_THAT(mttf(staggered), WithinRel(1 / (x * x), 1e-11));
}

TEST_CASE("what no test finds stays") {
  const component_system<> partial(
      {.components = {channel("a", 1e-12, {.interval = 1, .coverage = 0.9})}});
  CHECK_THAT(mean_unavailability(partial, 10.0), WithinRel(1e-12 * (0.9 * 0.5 + 0.1 * 5), 1e-11));
  CHECK(steady_availability(partial) == 0);
}

TEST_CASE("diagnostics, repair and common cause agree with a chain solved at high precision") {
  // From mpmath: the nine states of two channels told apart, with the test as a matrix.
  component<> sensor = channel("sensor", 5e-6, {.interval = 8760, .diagnostic_coverage = 0.6}, 2);
  sensor.repair_rate = 0.125;
  const component_system<> pair(
      {.components = {sensor},
       .structure = parallel({"sensor"}),
       .common_causes = {{.components = {"sensor"}, .beta = 0.1, .detected_beta = 0.05}}});
  CHECK_THAT(mean_unavailability(pair, 87600.0), WithinRel(0.0009589718056066935, 1e-12));
  CHECK_THAT(expected_failures(pair, 87600.0), WithinRel(0.03697508106227077, 1e-12));
}

TEST_CASE("the structure and the chain agree on tests at different intervals") {
  system_design<> design{
      .components = {channel("a", 0.02, {.interval = 6, .offset = 1, .diagnostic_coverage = 0.3},
                             2),
                     channel("b", 0.01, {.interval = 0.4}),
                     {"c", 1e-3, 2}},
      .structure = series({"c", at_least(2, {"a", "b"})})};
  design.components[0].repair_rate = 0.8;
  const component_system<> system(design);
  const phased_ctmc<> phases = generate_phases(system);
  CHECK_THAT(phases.duration(), WithinRel(6, 1e-15));
  for (const measure which :
       {measure::unavailability, measure::mean_unavailability, measure::unreliability,
        measure::expected_failures, measure::failure_intensity}) {
    INFO(to_string(which));
    for (const double time : {1.2, 7.0, 20.1}) {
      CHECK_THAT(evaluate(system, which, time).value,
                 WithinRel(evaluate(phases, which, time).value, 1e-11));
    }
  }
  for (const measure which :
       {measure::steady_unavailability, measure::failure_frequency, measure::mttf}) {
    CHECK_THAT(evaluate(system, which).value, WithinRel(evaluate(phases, which).value, 1e-11));
  }
  CHECK(simulate(system, measure::mean_unavailability, 20.1, {.confidence = 0.999})
            .covers(mean_unavailability(system, 20.1)));
}

TEST_CASE("many tested components in series need no product chain") {
  system_design<> design{.max_states = 10};
  for (int i = 1; i <= 40; ++i)
    design.components.push_back(channel(std::to_string(i), 1e-4 * i, {.interval = 10}));
  CHECK_THAT(steady_availability(component_system<>(design)),
             WithinRel(-std::expm1(-0.82) / 0.82, 1e-12));
}

TEST_CASE("faulty proof tests are refused by name") {
  const auto refuses = [](const proof_test_plan<>& test,
                          std::initializer_list<std::string_view> words) {
    check_throws<invalid_model>(
        [&] {
          return steady_availability(component_system<>(
              {.components = {channel("a", 1, test), channel("b", 1, {.interval = 1})}}));
        },
        words);
  };
  refuses({}, {"interval of 'a'", "is 0"});
  refuses({.interval = 1, .offset = 2}, {"offset of 'a'", "is 2"});
  refuses({.interval = 1, .coverage = 90}, {"coverage of 'a'", "is 90"});
  refuses({.interval = std::sqrt(2.0)}, {"no common multiple"});
  const component_system<> single({.components = {channel("a", 1, {.interval = 1})}});
  check_throws<invalid_argument>([&] { return generate_chain(single); }, {"proof tests", "phases"});
}

TEST_CASE("the readiness with proof tests is a mean over the cycle") {
  const component<> one{.failure_rate = 0.01, .count = 2, .proof_test = {{.interval = 10}}};
  // Both fail in step, so this is not the square of one unit's readiness.
  CHECK_THAT(operational_readiness(component_system<>({.components = {one}}), 25.0),
             WithinRel(-std::expm1(-0.2) / 0.2 * std::exp(-0.5), 1e-13));

  component<> named = one;
  named.name = "a";
  const component_system<> pair({.components = {named}, .structure = parallel({"a"})});
  const double lasts = 2 * std::exp(-0.1) - std::exp(-0.2);
  const auto area = [](double t) {
    return 50 * std::expm1(-0.02 * t) - 200 * std::expm1(-0.01 * t);
  };
  // A mission of n intervals and a rest either ends before a further test or passes it.
  for (const auto& [n, rest] : {std::pair{0, 0.0}, {0, 3.0}, {1, 0.0}, {2, 9.5}, {5000, 4.0}}) {
    const double expected = std::pow(lasts, n) * (area(10) - area(rest) + lasts * area(rest)) / 10;
    CHECK_THAT(operational_readiness(pair, 10 * n + rest), WithinRel(expected, 1e-11));
  }
}

TEST_CASE("a test that finds a failure restores at once, or starts the repair that does") {
  component<> one{.failure_rate = 0.01, .count = 2, .proof_test = {{.interval = 10}}};
  const component_system<> at_once({.components = {one}});
  for (const result<double>& none : {evaluate(at_once, measure::renewal_density, 25.0),
                                     evaluate(at_once, measure::expected_restorations, 10.0)}) {
    CHECK(none.value == 0);
    CHECK(none.report.relative_error == 0);
  }
  CHECK_THAT(expected_restorations(at_once, 25.0), WithinRel(-2 * std::expm1(-0.2), 1e-13));

  one.repair_rate = 0.5;
  const component_system<> repaired({.components = {one}});
  CHECK_THAT(expected_restorations(repaired, 25.0) + unavailability(repaired, 25.0),
             WithinRel(expected_failures(repaired, 25.0), 1e-12));
  one.count = 1;
  CHECK_THAT(renewal_density(component_system<>({.components = {one}}), 12.0),
             WithinRel(-std::expm1(-0.1) * 0.5 * std::exp(-1.0), 1e-13));
}

TEST_CASE("tests that make no cycle leave the MTTF to the structure, and too many are refused") {
  const component_system<> pair(
      {.components = {{.failure_rate = 0.01, .proof_test = {{.interval = 10}}},
                      {.failure_rate = 0.03, .proof_test = {{.interval = 10 * std::sqrt(2.0)}}}}});
  CHECK_THAT(mttf(pair), WithinRel(25, 1e-11));
  check_throws<convergence_error>([&] { return mean_availability(pair, 1e8); },
                                  {"proof tests", "one by one"});
  check_throws<convergence_error>([&] { return mean_availability(pair, 100.0, {.max_work = 1e3}); },
                                  {"max_work"});
}

}  // namespace ergatic::testing::proof_test_test
