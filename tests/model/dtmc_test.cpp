#include <ergatic/model/controlled_dtmc.hpp>
#include <support/check.hpp>

namespace ergatic::testing::dtmc_test {

dtmc_builder<double> four_states() {
  dtmc_builder<double> graph;
  for (const char* name : {"a", "b", "c"}) graph.up_state(name);
  graph.down_state("d");
  return graph;
}

TEST_CASE("a state of a discrete chain stays with what its edges leave over") {
  auto graph = four_states();
  graph.transition("a", "b", 0.125);
  graph.transition("a", "b", 0.125);
  graph.transition("b", "a", 0.1);
  graph.transition("b", "c", 0.2);
  graph.transition("b", "d", 0.7);
  graph.transition("c", "d", 1.0);
  graph.transition("c", "c", 1e-30);
  const dtmc<double> chain = graph.build();
  CHECK(chain.probability("a", "b") == 0.25);
  CHECK(chain.probability("a", "a") == 0.75);
  CHECK(chain.probability("a", "d") == 0);
  CHECK(chain.probability("b", "b") == 0);
  CHECK(chain.probability("c", "c") == 1e-30);
  CHECK(chain.probability("d", "d") == 1);
}

TEST_CASE("a transition matrix reads back unchanged, dense or sparse") {
  Eigen::MatrixXd matrix(3, 3);
  matrix << 1, 1e-20, 0, 0.5, 0, 0.5, 0.25, 0.5, 0.25;
  const state_table<double> states{.up = {true, true, false}};
  const dtmc<double> dense(matrix, states);
  CHECK(dense.dense_transition_matrix() == matrix);
  CHECK(dtmc<double>(dense.transition_matrix(), states).dense_transition_matrix() == matrix);
}

TEST_CASE("a faulty discrete chain names the state or edge") {
  const auto build = [](double to_b, double to_c, const char* other) {
    return [=] {
      auto graph = four_states();
      graph.transition("a", "b", to_b);
      graph.transition("a", other, to_c);
      return graph.build();
    };
  };
  check_throws<invalid_model>(build(-0.1, 0, "c"), {"'a' -> 'b'", "-0.1"});
  check_throws<invalid_model>(build(1.5, 0, "c"), {"'a' -> 'b'", "1.5"});
  check_throws<invalid_model>(build(NAN, 0, "c"), {"'a' -> 'b'", "nan"});
  check_throws<invalid_model>(build(0.75, 0.5, "c"), {"out of 'a'", "1.25"});
  check_throws<invalid_model>(build(0.25, 0.5, "a"), {"out of 'a'", "0.75"});
  check_throws<invalid_model>(build(0.25, 0.5, "z"), {"unknown state 'z'"});

  Eigen::MatrixXd transposed(2, 2);
  transposed << 0, 0.25, 1, 0.75;
  check_throws<invalid_model>(
      [&] {
        dtmc<double>(transposed, {.up = {true, false}});
      },
      {"out of '0'", "0.25"});
  check_throws<invalid_model>([&] { dtmc<double>(transposed, {.up = {true}}); }, {"2 by 2"});
}

TEST_CASE("controls replace their entries and are checked") {
  auto graph = four_states();
  graph.transition("a", "b", 0.5);
  graph.transition("a", "c", 0.5);
  const auto control = [&](std::vector<probability_control<double>> controls) {
    return controlled_dtmc<double>(graph.build(), std::move(controls));
  };
  const auto model = control({{0, 2, 0.125, 0.75}});
  const auto set = [&](double value) {
    return model.with_settings(Eigen::VectorXd::Constant(1, value));
  };
  CHECK(set(0.125).probability("a", "c") == 0.125);
  CHECK(set(0.125).probability("a", "a") == 0.375);
  check_throws<invalid_argument>([&] { set(0.1); }, {"'a' -> 'c'", "0.1"});
  check_throws<invalid_model>([&] { set(0.75); }, {"out of 'a'", "1.25"});
  check_throws<invalid_argument>([&] { (void)model.with_settings({}); }, {"0 settings"});

  check_throws<invalid_model>([&] { control({{0, 4, 0, 1}}); }, {"unknown state 4"});
  check_throws<invalid_model>([&] { control({{0, 1, 0.5, 0.25}}); }, {"'a' -> 'b'", "0.25"});
  check_throws<invalid_model>([&] { control({{1, 0}, {1, 0}}); }, {"'b' -> 'a'", "twice"});
  check_throws<invalid_model>([&] { control({{0, 3, 0.25, 1}}); }, {"at least 1.25"});
  check_throws<invalid_model>([&] { control({{1, 1, 0, 0}, {1, 0, 0, 0.5}}); }, {"at most 0.5"});
}

TEST_CASE("a row that sums to 1 but for rounding is scaled to do so") {
  auto graph = four_states();
  graph.transition("a", "a", 0.25 + 1e-13);
  graph.transition("a", "b", 0.75);
  const dtmc<double> chain = graph.build();
  CHECK_THAT(chain.probability("a", "b"), WithinRel(0.75 / (1 + 1e-13), 1e-15));
  CHECK_THAT(chain.probability("a", "a") + chain.probability("a", "b"), WithinRel(1, 1e-15));
}

}  // namespace ergatic::testing::dtmc_test
