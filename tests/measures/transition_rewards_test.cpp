// Rewards of transitions, against the formulas of a unit that fails at λ and is repaired at μ.

#include <ergatic/estimate/fit_rates.hpp>
#include <ergatic/measures/mean_rate.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/model/controlled_dtmc.hpp>
#include <ergatic/model/explore.hpp>
#include <ergatic/solve/dtmc_solver.hpp>
#include <ergatic/systems/phased.hpp>
#include <support/check.hpp>
#include <support/random_chains.hpp>

namespace ergatic::testing::transition_rewards_test {

constexpr double lambda = 0.01;
constexpr double mu = 0.5;
constexpr double down_share = lambda / (lambda + mu);

/// The expected time down in [0, t].
double downtime(double t) {
  return down_share * (t + std::expm1(-(lambda + mu) * t) / (lambda + mu));
}

/// An hour down costs 100, a failure 5000, and a repair brings back 30 and takes a spare.
double cost_until(double t) {
  return (100 - 30 * mu) * downtime(t) + 5000 * lambda * (t - downtime(t));
}
constexpr double steady_cost = (100 - 30 * mu) * down_share + 5000 * lambda * (1 - down_share);

template <class Builder>
auto priced_unit() {
  Builder graph;
  graph.up_state("on");
  graph.reward(graph.down_state("off"), 100);
  graph.transition("on", "off", lambda, 5000);
  graph.transition("off", "on", mu, {{"", -30}, {"spares", 1}});
  return graph.build();
}

TEST_CASE("a transition earns each time that it is taken") {
  const ctmc<double> unit = priced_unit<ctmc_builder<double>>();
  CHECK_THAT(steady_reward(unit), WithinRel(steady_cost, 1e-13));
  CHECK_THAT(accumulated_reward(unit, 7), WithinRel(cost_until(7), 1e-13));
  CHECK_THAT(instantaneous_reward(unit, 7), WithinRel(100 * unavailability(unit, 7), 1e-13));
  CHECK_THAT(steady_reward(unit.with_reward("spares")), WithinRel(mu * down_share, 1e-13));
  CHECK_THAT(steady_reward(unit.with_start("off")), WithinRel(steady_cost, 1e-13));
  CHECK_THAT(steady_reward(unit.with_reward(unit.reward())), WithinRel(100 * down_share, 1e-13));
  CHECK(simulate(unit, measure::accumulated_reward, 50, {.confidence = 0.999})
            .covers(cost_until(50)));
}

TEST_CASE("repeated edges and self-loops earn by their own rates") {
  const ctmc<double> unit = explore(state_rules<int>{.transitions =
                                                         [](int failed, successor_list<int>& go) {
                                                           if (failed == 1) return go(0, mu);
                                                           go(1, lambda / 4, 8);
                                                           go(0, 2, 3);
                                                           go(1, lambda / 2);
                                                           go(1, lambda / 4, 4);
                                                         },
                                                     .up = [](int failed) { return failed == 0; }});
  CHECK(unit.transition_count() == 2);
  CHECK_THAT(steady_reward(unit), WithinRel((3 * lambda + 6) * (1 - down_share), 1e-13));
}

TEST_CASE("a reward of 1 for each failure counts the failures of any chain") {
  random_chains random(11);
  for (const chain_shape shape : chain_shapes) {
    const ctmc<double> chain =
        random.chain({.size = 40, .shape = shape, .slowest = 1e-3, .fastest = 1}).model();
    transition_reward_list<double> failures;
    chain.for_each_transition([&](state_index i, state_index j, double rate) {
      if (chain.is_up(i) && !chain.is_up(j)) failures.insert(failures.begin(), {i, j, rate, 1});
    });
    const ctmc<double> counting = chain.with_named_reward("n", {}, failures).with_reward("n");
    CHECK_THAT(accumulated_reward(counting, 3), WithinRel(expected_failures(chain, 3), 1e-9));
    CHECK_THAT(steady_reward(counting), WithinRel(failure_frequency(chain), 1e-9));
  }
}

TEST_CASE("transitions earn in steps, in phases and at fitted rates") {
  const dtmc<double> daily = priced_unit<dtmc_builder<double>>();
  CHECK_THAT(steady_reward(daily), WithinRel(steady_cost, 1e-13));
  CHECK_THAT(accumulated_reward(daily, 2), WithinRel(50 + 0.99 * 50 + 0.01 * 85, 1e-13));
  check_throws<invalid_model>([&] { return controlled_dtmc<double>(daily, {}); },
                              {"transition rewards"});

  const ctmc<double> unit = priced_unit<ctmc_builder<double>>();
  const phased_ctmc<double> phases({{unit, 2}, {unit, 3}}, after_last_phase::repeat);
  CHECK_THAT(accumulated_reward(phases, 13), WithinRel(cost_until(13), 1e-9));
  CHECK_THAT(steady_reward(phases), WithinRel(steady_cost, 1e-9));
  CHECK_THAT(instantaneous_reward(phases, 4), WithinRel(100 * unavailability(unit, 4), 1e-9));

  const std::vector<observed_path<double>> paths = {{{"on", 4}, {"off", 1}, {"on", 5}}};
  CHECK_THAT(steady_reward(fit_rates(unit, paths).model), WithinRel(0.1 * (100 + 4970), 1e-13));
}

TEST_CASE("a transition whose rate varies earns at that rate") {
  // A unit without repair and with the hazard t/50 has failed by t with 1 - exp(-t²/100).
  const rate_function<double> wear = [](double t) { return t / 50; };
  time_varying_ctmc_builder<double> graph;
  graph.up_state("on");
  graph.down_state("off");
  graph.transition("on", "off", wear);
  const time_varying_ctmc<double> unit = graph.build().with_reward(
      Eigen::Vector2d::Zero(), {{0, 1, wear, 5000}, {0, 1, 0.5 * wear, -200}});
  const double want = -4900 * std::expm1(-0.64);
  CHECK_THAT(accumulated_reward(unit, 8), WithinRel(want, 1e-8));
  CHECK(instantaneous_reward(unit, 8) == 0);
  CHECK(simulate(unit, measure::accumulated_reward, 8, {.runs = 2000, .confidence = 0.999})
            .covers(want));
  CHECK_THAT(mean_rate_chain(unit, {0, 8}).reward_rates()[0], WithinRel(4900 * 0.08, 1e-8));
}

TEST_CASE("transition rewards pass between constant rates and those that vary") {
  const time_varying_ctmc<double> built = priced_unit<time_varying_ctmc_builder<double>>();
  CHECK_THAT(accumulated_reward(built, 7), WithinRel(cost_until(7), 1e-9));
  const time_varying_ctmc<double> doubled(built.frozen_at(0),
                                          [](state_index, state_index, double rate) {
                                            return piecewise_rate({3}, {rate, 2 * rate});
                                          });
  CHECK_THAT(accumulated_reward(doubled.with_reward("spares"), 5),
             WithinRel(mu * downtime(7), 1e-9));
  CHECK(doubled.frozen_at(4).reward_rates() == Eigen::Vector2d(100, 70));
}

TEST_CASE("a bad transition reward is refused with its transition") {
  const ctmc<double> unit = chain_data{{true, false}, {}, {{0, 1, 1}}}.model();
  const auto refused = [&](transition_reward<double> earned,
                           std::initializer_list<std::string_view> words) {
    check_throws<invalid_model>([&] { return unit.with_reward(unit.reward(), {earned}); }, words);
  };
  refused({0, 1, 1, NAN}, {"'s0' -> 's1'", "finite"});
  refused({0, 1, -1, 1}, {"the rate of 's0' -> 's1'"});
  refused({1, 0, 1, 1}, {"'s1' -> 's0'", "no transition"});
  refused({0, 2, 1, 1}, {"unknown state 2"});
  check_throws<invalid_model>(
      [&] {
        return steady_reward(unit.with_reward(unit.reward(), {{1, 1, 1e200, 1e200}}));
      },
      {"'s1'", "finite"});
}

}  // namespace ergatic::testing::transition_rewards_test
