#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/systems/phased.hpp>
#include <ergatic/systems/system_sampler.hpp>
#include <support/product_chain.hpp>
#include <vector>

namespace ergatic::testing::phased_test {

ctmc<double> unit(double failure_rate, double repair_rate) {
  ctmc_builder<double> graph;
  graph.up_state("up");
  graph.down_state("down");
  graph.transition("up", "down", failure_rate);
  graph.transition("down", "up", repair_rate);
  return graph.build();
}

/// Two engines without repair, of which `needed` must run.
ctmc<double> engines(double rate, int needed) {
  ctmc_builder<double> graph;
  graph.up_state("two");
  graph.state("one", needed == 1);
  graph.down_state("none");
  graph.transition("two", "one", 2 * rate);
  graph.transition("one", "none", rate);
  return graph.build();
}

TEST_CASE("phases of one and the same chain change nothing") {
  const ctmc<double> chain = engines(0.01, 1);
  const ctmc<double> repaired = unit(1e-7, 0.02);
  for (const auto ending : {after_last_phase::stay, after_last_phase::repeat}) {
    check_same_measures(phased_ctmc<>({{chain, 3}, {chain, 0.5}}, ending), chain,
                        {800, 0, 3, 3.5, 1e-4, 40});
    check_same_measures(phased_ctmc<>({{repaired, 3}, {repaired, 0.5}}, ending), repaired,
                        {1e8, 2, 7, 100});
  }
}

TEST_CASE("a mission fails at a boundary where more is needed") {
  const phased_ctmc<> flight({{engines(1e-3, 1), 100}, {engines(5e-3, 2), 2}});
  const double p = std::exp(-0.1);
  CHECK_THAT(reliability(flight, 100.0), WithinRel(2 * p - p * p, 1e-14));
  CHECK_THAT(reliability(flight, flight.duration()), WithinRel(std::exp(-0.22), 1e-14));
  CHECK_THAT(expected_failures(flight, 102.0), WithinRel(-std::expm1(-0.22), 1e-14));
  CHECK_THAT(mttf(flight), WithinRel(2000 * (1 - p) - 500 * (1 - p * p) + 100 * p * p, 1e-13));
}

TEST_CASE("a failure in one phase counts although the next forgives it") {
  const phased_ctmc<> flight({{engines(5e-3, 2), 2}, {engines(1e-3, 1), 100}});
  const double p = std::exp(-0.1);
  const double q = -std::expm1(-0.11);
  CHECK_THAT(reliability(flight, 102.0), WithinRel(std::exp(-0.02) * (2 * p - p * p), 1e-14));
  CHECK_THAT(unavailability(flight, 102.0), WithinRel(q * q, 1e-14));
}

TEST_CASE("a test that sometimes misses settles into a cycle") {
  const phased_ctmc<> channel({{unit(0.01, 0), 10, {{"down", "up", 0.75}, {"down", "down", 0.25}}}},
                              after_last_phase::repeat);
  const double p = std::exp(-0.1);
  const double start_up = 0.75 / (1 - 0.25 * p);
  CHECK_THAT(steady_availability(channel), WithinRel(start_up * (1 - p) / 0.1, 1e-13));
  CHECK_THAT(failure_frequency(channel), WithinRel(start_up * (1 - p) / 10, 1e-13));
  CHECK_THAT(availability(channel, 1e12 + 5), WithinRel(start_up * std::exp(-0.05), 1e-13));
  CHECK_THAT(mttf(channel), WithinRel(100, 1e-13));
  CHECK(simulate(channel, measure::mean_availability, 95.0, {.confidence = 0.999})
            .covers(mean_availability(channel, 95.0)));
  check_throws<invalid_argument>([&] { return availability(channel, 1e300); },
                                 {"cycles", "long-run"});
}

TEST_CASE("a mission from a random moment may meet a boundary that it can fail at") {
  // Always up but for one step in four across the boundary, which the next boundary mends.
  const phased_ctmc<> cycle({{unit(0, 0), 3, {{"up", "up", 0.75}, {"up", "down", 0.25}}},
                             {unit(0, 0), 5, {{"down", "up"}}}},
                            after_last_phase::repeat);
  CHECK_THAT(operational_readiness(cycle, 1.0), WithinRel((2 + 6 * 0.75) / 8, 1e-13));
  CHECK_THAT(operational_readiness(cycle, 6.0), WithinRel((5 * 0.75 + 3 * 0.75 * 0.75) / 8, 1e-13));
  CHECK_THAT(expected_restorations(cycle, 20.0), WithinRel(0.5, 1e-13));
  CHECK_THAT(expected_failures(cycle, 20.0), WithinRel(0.75, 1e-13));
}

TEST_CASE("each phase earns the reward of its chain") {
  const ctmc<double> day = unit(0.1, 0).with_reward(Eigen::VectorXd{{5.0, -2.0}});
  const ctmc<double> night = unit(0, 0).with_reward(Eigen::VectorXd{{0.0, -1.0}});
  const phased_ctmc<> shifts({{day, 8}, {night, 16, {{"down", "up"}}}}, after_last_phase::repeat);
  const double broken = -std::expm1(-0.8);
  const double daily = 7 * 10 * broken - 2 * 8 - 16 * broken;
  CHECK_THAT(instantaneous_reward(shifts, 26.0), WithinRel(7 * std::exp(-0.2) - 2, 1e-13));
  CHECK_THAT(instantaneous_reward(shifts, 12.0), WithinRel(-broken, 1e-13));
  CHECK_THAT(accumulated_reward(shifts, 2400.0), WithinRel(100 * daily, 1e-12));
  CHECK_THAT(steady_reward(shifts), WithinRel(daily / 24, 1e-13));
  CHECK_THAT(steady_reward(phased_ctmc<>({{day, 8}, {night, 16}})), WithinRel(-broken, 1e-13));
  CHECK(accumulated_reward(shifts, 0.0) == 0);
}

TEST_CASE("a phased model can be a component") {
  const phased_ctmc<> shifts({{unit(0.02, 0), 8, {{"down", "up"}}}}, after_last_phase::repeat);
  const component_system<> pair({.components = {{.count = 2, .model = shifts}}});
  CHECK_THAT(steady_availability(pair), WithinRel(-std::expm1(-0.32) / 0.32, 1e-13));
  check_throws<invalid_argument>([&] { return generate_chain(pair); }, {"'1'", "constant rates"});
}

TEST_CASE("faulty phases are refused by name") {
  const ctmc<double> chain = unit(1, 1);
  const auto refuses = [](const std::vector<phase<>>& phases,
                          std::initializer_list<std::string_view> words) {
    check_throws<invalid_model>([&] { return phased_ctmc<>(phases); }, words);
  };
  refuses({}, {"no phases"});
  refuses({{chain, 1}, {chain, 0}}, {"duration of phase 2", "is 0"});
  refuses({{chain, 1}, {engines(1, 1), 1}}, {"phase 1", "'up' leads nowhere"});
  refuses({{chain, 1, {{"broken", "up"}}}, {chain, 1}}, {"no state 'broken'"});
  refuses({{chain, 1, {{"down", "new"}}}, {chain, 1}}, {"the next has no state 'new'"});
  refuses({{chain, 1, {{"down", "up", 0.5}}}, {chain, 1}}, {"'down'", "sum to 0.5"});
  refuses({{chain, 1, {{"down", "up", -1}}}, {chain, 1}}, {"'down' -> 'up'", "-1"});
  refuses({{chain, 1, {{"down", "up"}}}}, {"no phase follows"});
}

}  // namespace ergatic::testing::phased_test
