#include <cmath>
#include <cstdint>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/safety.hpp>
#include <support/check.hpp>
#include <support/random_safety_functions.hpp>

namespace ergatic::testing::tested_series_test {

component<> tested(const char* name, int count, double rate, const proof_test_plan<>& test) {
  return {name, rate, 0.125, count, test};
}

/// Sensors that vote 2oo3, and two logic solvers and two valves that vote 1oo2.
system_design<> function(double sensors, double logic, double valves, double stagger) {
  return {.components = {tested("s", 3, 5e-6, {.interval = sensors, .diagnostic_coverage = 0.9}),
                         tested("l", 2, 1e-7, {.interval = logic, .diagnostic_coverage = 0.99}),
                         tested("v1", 1, 2e-6, {.interval = valves}),
                         tested("v2", 1, 2e-6, {.interval = valves, .offset = stagger})},
          .structure = series({at_least(2, {"s"}), parallel({"l"}), parallel({"v1", "v2"})}),
          .common_causes = {{{"s"}, 0.05}, {{"l"}, 0.05}, {{"v1", "v2"}, 0.05}}};
}

TEST_CASE("the MTTF of a safety function holds its tolerance over many tests") {
  // From a separate solver.
  for (const auto& [design, expected] :
       {std::pair{function(2190, 8760, 8760, 4380), 2488874.055607715},
        {function(730, 43800, 2190, 0), 2710451.910637628}}) {
    const result<double> found = evaluate(component_system<>(design), measure::mttf);
    CHECK(relative_error(found.value, expected) <= found.report.relative_error);
    CHECK(found.report.relative_error < 1e-10);
  }
}

TEST_CASE("blocks in series give the MTTF of their product chain") {
  system_design<> design = function(4380, 8760, 8760, 4380);
  design.components[0].proof_test->coverage = 0.9;
  design.components.push_back({"pump", 1e-3, 0.1, 3});
  design.structure = series({design.structure, parallel({"pump"})});
  const result<double> apart = evaluate(component_system<>(design), measure::mttf);
  CHECK(apart.report.method == solver_method::quadrature);
  // Halting changes nothing before the first failure, but makes one chain of all.
  design.repair.halt_when_down = true;
  CHECK_THAT(apart.value, WithinRel(mttf(component_system<>(design)), 1e-12));
}

TEST_CASE("repeating the cycle finds the periodic steady state of a large chain") {
  system_design<> design = function(4380, 8760, 2190, 1095);
  design.components.erase(design.components.begin() + 1);
  design.common_causes.erase(design.common_causes.begin() + 1);
  design.structure = series({at_least(2, {"s"}), parallel({"v1", "v2"})});
  const component_system<> apart(design);
  const phased_ctmc<> whole = generate_phases(apart);
  CHECK(whole.stages().front().chain.size() == 90);
  for (const measure which : {measure::steady_unavailability, measure::failure_frequency})
    CHECK_THAT(evaluate(whole, which).value, WithinRel(evaluate(apart, which).value, 1e-12));
}

TEST_CASE("a failure that no test finds makes the long run exactly down") {
  system_design<> design = function(2190, 8760, 8760, 0);
  for (const std::size_t valve : {2U, 3U}) design.components[valve].proof_test->coverage = 0.9;
  for (const std::optional<int> crews : {std::optional<int>(), {1}}) {
    design.repair.crews = crews;
    const component_system<> system(design);
    for (const measure which :
         {measure::steady_availability, measure::failure_frequency, measure::mean_up_time}) {
      const result<double> none = evaluate(system, which);
      CHECK(none.value == 0);
      CHECK(none.report.relative_error == 0);
    }
    CHECK(std::isinf(mean_down_time(system)));
  }
}

void check_safety_functions(std::uint64_t count) {
  for (std::uint64_t seed = 1; seed <= count; ++seed) {
    INFO("seed " << seed);
    const component_system<> system(random_safety_function(seed));
    const double down = steady_unavailability(system);
    CHECK_THAT(steady_availability(system) + down, WithinRel(1, 1e-12));
    CHECK(mttf(system) > 0);
    if (!never_restored(system).empty()) continue;
    CHECK_THAT(mean_down_time(system) / mean_up_time(system), WithinRel(down / (1 - down), 1e-9));
    CHECK(pfh(system) <= failure_frequency(system) * (1 + 1e-9));
  }
}

TEST_CASE("realistic safety functions get every measure") { check_safety_functions(5); }

TEST_CASE("many realistic safety functions get every measure", "[.sweep]") {
  check_safety_functions(350);
}

}  // namespace ergatic::testing::tested_series_test
