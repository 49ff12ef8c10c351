#include <cmath>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <support/check.hpp>

namespace ergatic::testing::time_varying_ctmc_test {

time_varying_ctmc_builder<> two_states() {
  time_varying_ctmc_builder<> graph;
  graph.up_state("working");
  graph.down_state("failed");
  return graph;
}

TEST_CASE("a rate is a constant, a step function or any function of time") {
  const rate_function<> constant = 2;
  const rate_function<> steps = piecewise_rate({1, 3}, {5, 6, 7});
  const rate_function<> square([](double t) { return t * t; }, {4, 2});
  CHECK(constant(9) == 2);
  CHECK(constant.is_constant());
  CHECK(steps(0.5) == 5);
  CHECK(steps(1) == 6);
  CHECK((steps * 2)(3) == 14);
  CHECK(steps.is_piecewise_constant());
  CHECK((0.5 * square)(3) == 4.5);
  CHECK(square.breakpoints() == std::vector<double>{2, 4});
  CHECK_FALSE(square.is_piecewise_constant());
}

TEST_CASE("a time-varying chain adds repeated edges and gathers breakpoints") {
  auto graph = two_states();
  graph.transition("failed", "working", piecewise_rate({5}, {1, 0}));
  graph.transition("working", "failed", 0.5);
  graph.transition("working", "working", 3);
  CHECK(graph.build().is_piecewise_constant());
  graph.transition("working", "failed", [](double t) { return t; });
  graph.breakpoint(5);
  graph.breakpoint(2);
  const time_varying_ctmc<> model = graph.build();
  CHECK_FALSE(model.is_piecewise_constant());
  CHECK(model.breakpoints() == std::vector<double>{2, 5});
  CHECK(model.frozen_at(3).rate(0, 1) == 3.5);
  CHECK(model.frozen_at(3).rate(1, 0) == 1);
  CHECK(model.frozen_at(5).transition_count() == 1);
  CHECK(model.with_start("failed").frozen_at(0).initial()[1] == 1);
}

TEST_CASE("a constant chain is given rates that vary") {
  auto graph = two_states();
  graph.transition(0, 1, 2);
  graph.transition(1, 0, 3);
  const rate_function<> wear = [](double t) { return t; };
  const time_varying_ctmc<> model(graph.build().frozen_at(0),
                                  [&](state_index from, state_index, double rate) {
                                    return from == 0 ? rate * wear : rate_function<>(rate);
                                  });
  CHECK(model.frozen_at(4).rate(0, 1) == 8);
  CHECK(model.frozen_at(4).rate(1, 0) == 3);
}

TEST_CASE("a bad time-varying rate is named with its edge and time") {
  const auto with = [](const rate_function<>& rate) {
    auto graph = two_states();
    graph.transition(0, 1, rate);
    return graph.build();
  };
  const auto falling = [](double t) { return 1 - t; };
  check_throws<invalid_model>([&] { with(-1); }, {"'working' -> 'failed'", "-1"});
  check_throws<invalid_model>([&] { with(piecewise_rate({7}, {1, NAN})); }, {"nan", "time 7"});
  check_throws<invalid_model>([&] { (void)with(falling).frozen_at(3); }, {"-2", "time 3"});
  check_throws<invalid_argument>([] { piecewise_rate({1}, {1}); }, {"needs 2 values"});
  check_throws<invalid_argument>([] { piecewise_rate({2, 1}, {1, 2, 3}); }, {"must rise"});
  check_throws<invalid_argument>([] { piecewise_rate({-1}, {1, 2}); }, {"breakpoint", "-1"});
  check_throws<invalid_argument>([&] { with(std::function<double(double)>()); }, {"empty"});
  auto graph = two_states();
  graph.breakpoint(NAN);
  check_throws<invalid_model>([&] { (void)graph.build(); }, {"breakpoint", "nan"});
}

}  // namespace ergatic::testing::time_varying_ctmc_test
