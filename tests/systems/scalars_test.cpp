#include <boost/math/differentiation/autodiff.hpp>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/component_system.hpp>
#include <support/check.hpp>

namespace ergatic::testing::system_scalars_test {

using rational = boost::multiprecision::cpp_rational;
using dual = boost::math::differentiation::autodiff_fvar<double, 1>;

dual variable(double value) { return boost::math::differentiation::make_fvar<double, 1>(value); }

TEST_CASE("a system's long run is exact in rationals") {
  system_design<rational> design{
      .components = {{"pump", rational(1, 10), 1, 2}, {"valve", rational(1, 7), 2}},
      .structure = series({"valve", parallel({"pump"})})};
  CHECK(steady_availability(component_system<rational>(design)) ==
        rational(120, 121) * rational(14, 15));
  design.structure = parallel({"pump"});
  design.standby = {{.components = {"pump"}}};
  CHECK(mttf(component_system<rational>(design)) == 120);
}

TEST_CASE("a tiny derivative of a block diagram does not cancel") {
  const double lambda = 1e-9;
  const component_system<dual> plant(
      {.components = {{"valve", 0.25, 1}, {"pump", variable(lambda), 1, 3}},
       .structure = series({"valve", parallel({"pump"})})});
  const double slope = 0.8 * 3 * lambda * lambda / std::pow(1 + lambda, 4);
  CHECK_THAT(steady_unavailability(plant).derivative(1), WithinRel(slope, 1e-13));
  CHECK_THAT(steady_availability(plant).derivative(1), WithinRel(-slope, 1e-13));
  // While the pumps' rate is nothing beside their repair, each is down with λ(1 - exp(-t)).
  const double valve_up = 0.8 + 0.2 * std::exp(-1.25e-3);
  CHECK_THAT(availability(plant, 1e-3).derivative(1),
             WithinRel(valve_up * 3 * lambda * lambda * std::pow(std::expm1(-1e-3), 3), 1e-11));
}

TEST_CASE("units that differ only in a derivative are told apart") {
  const auto pair = [](const dual& first, const dual& second) {
    return component_system<dual>({.components = {{"a", first, 1}, {"b", second, 1}},
                                   .structure = parallel({"a", "b"}),
                                   .common_causes = {{.components = {"a", "b"}, .beta = 0.1}}});
  };
  CHECK(generate_chain(pair(variable(0.1), variable(0.1))).size() == 3);
  CHECK(generate_chain(pair(variable(0.1), 0.1)).size() == 4);
  // When one rate rises, the common cause keeps its share of the other.
  ctmc_builder<dual> graph;
  for (const char* name : {"none", "a", "b"}) graph.up_state(name);
  graph.down_state("both");
  graph.transition("none", "a", variable(0.09));
  graph.transition("none", "b", 0.09);
  graph.transition("none", "both", 0.01);
  graph.transition("a", "both", 0.1);
  graph.transition("b", "both", variable(0.1));
  for (const char* name : {"a", "b"}) {
    graph.transition(name, "none", 1);
    graph.transition("both", name, 1);
  }
  const double rise = steady_unavailability(graph.build()).derivative(1);
  CHECK_THAT(steady_unavailability(pair(variable(0.1), 0.1)).derivative(1), WithinRel(rise, 1e-13));
  CHECK_THAT(steady_unavailability(pair(0.1, variable(0.1))).derivative(1), WithinRel(rise, 1e-13));
}

TEST_CASE("the probability of failure on demand has a derivative by the test interval") {
  const auto channels = [](const dual& first, const dual& second) {
    return component_system<dual>(
        {.components = {{.failure_rate = 0.01, .proof_test = {{.interval = first}}},
                        {.failure_rate = 0.03, .proof_test = {{.interval = second}}}}});
  };
  const double slope = (-std::expm1(-0.4) / 0.4 - std::exp(-0.4)) / 10;
  const component_system<dual> together = channels(variable(10), variable(10));
  CHECK_THAT(steady_unavailability(together).derivative(1), WithinRel(slope, 1e-12));
  CHECK_THAT(steady_unavailability(generate_phases(together)).derivative(1),
             WithinRel(slope, 1e-12));
  CHECK_THAT(operational_readiness(together, 13.0).derivative(1),
             WithinRel(-slope * std::exp(-0.52), 1e-11));
  // Two whole intervals, and a rest of 5 that shrinks twice as fast as they grow.
  CHECK_THAT(mean_availability(together, 25.0).derivative(1),
             WithinRel(2 * (std::exp(-0.4) - std::exp(-0.2)) / 25, 1e-12));
  check_throws<invalid_model>([&] { return steady_unavailability(channels(variable(10), 10)); },
                              {"no derivative"});
}

}  // namespace ergatic::testing::system_scalars_test
