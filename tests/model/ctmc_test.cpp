#include <limits>
#include <support/check.hpp>
#include <support/sample_models.hpp>

namespace ergatic::testing::ctmc_test {

constexpr double infinity = std::numeric_limits<double>::infinity();
using any_size = ctmc_builder<double>;
using three_states = ctmc_builder<double, 3>;

template <class Builder>
Builder drawn() {
  Builder graph;
  graph.up_state("new");
  graph.up_state("worn");
  graph.down_state("broken");
  return graph;
}

template <class Builder>
void check_refused(const Builder& graph, std::initializer_list<std::string_view> words) {
  check_throws<invalid_model>([&] { (void)graph.build(); }, words);
}

TEMPLATE_TEST_CASE("a builder draws what it is told", "", any_size, three_states) {
  auto graph = drawn<TestType>();
  graph.transition("worn", "broken", 4);
  graph.transition(0, 1, 0.25);
  graph.transition("new", 1, 0.5);
  graph.transition(1, 1, 9);
  graph.transition(2, 0, 0);
  graph.reward("broken", -2);
  const auto model = graph.build();
  CHECK(model.size() == 3);
  CHECK(model.transition_count() == 2);
  CHECK(model.rate("new", "worn") == 0.75);
  CHECK(model.rate(2, 0) == 0);
  CHECK(model.exit_rate("worn") == 4);
  CHECK(model.name(2) == "broken");
  CHECK(model.index("worn") == 1);
  CHECK((model.is_up("worn") && !model.is_up(2)));
  CHECK(model.initial() == Eigen::Vector3d(1, 0, 0));
  CHECK(model.reward() == Eigen::Vector3d(0, 0, -2));
  CHECK(model.dense_generator() == Eigen::Matrix3d{{-0.75, 0.75, 0}, {0, -4, 4}, {0, 0, 0}});
  check_throws<invalid_argument>([&] { (void)model.index("old"); }, {"unknown state 'old'"});
  check_throws<invalid_argument>([&] { (void)model.rate(0, 3); }, {"unknown state 3"});
}

TEMPLATE_TEST_CASE("a builder sets the start", "", any_size, three_states) {
  auto graph = drawn<TestType>();
  graph.initial("worn", 0.25);
  graph.initial("broken", 0.75);
  CHECK(graph.build().initial() == Eigen::Vector3d(0, 0.25, 0.75));
  graph.start("worn");
  const auto model = graph.build();
  CHECK(model.initial() == Eigen::Vector3d(0, 1, 0));
  CHECK(model.with_start(2).initial() == Eigen::Vector3d(0, 0, 1));
  CHECK(model.initial()[1] == 1);
  check_throws<invalid_model>([&] { (void)model.with_initial(Eigen::Vector3d(0.5, 0, 0)); },
                              {"0.5"});
}

TEMPLATE_TEST_CASE("a builder names the culprit of a bad model", "", any_size, three_states) {
  auto graph = drawn<TestType>();
  SECTION("rate") {
    const double rate = GENERATE(-0.5, infinity, std::nan(""));
    graph.transition("worn", "broken", rate);
    graph.transition("worn", "gone", 1);
    check_refused(graph, {"'worn' -> 'broken'", detail::message(rate)});
  }
  SECTION("rate of a self-loop") {
    graph.transition(1, 1, -1);
    check_refused(graph, {"'worn' -> 'worn'"});
  }
  SECTION("rates that overflow together") {
    graph.transition(0, 1, 1e308);
    graph.transition(0, 2, 1e308);
    check_refused(graph, {"'new'", "inf"});
  }
  SECTION("unknown name") {
    graph.transition("new", "gone", -1);
    check_refused(graph, {"unknown state 'gone'"});
  }
  SECTION("unknown index") {
    graph.start(-1);
    check_refused(graph, {"unknown state -1", "3 states"});
  }
  SECTION("initial sum") {
    graph.initial(0, 0.5);
    graph.initial(1, 0.4);
    check_refused(graph, {"sum to 1", "0.9"});
  }
  SECTION("initial probability") {
    graph.initial(0, 1.5);
    graph.initial(1, -0.5);
    check_refused(graph, {"'worn'", "-0.5"});
  }
  SECTION("reward") {
    graph.reward(2, infinity);
    check_refused(graph, {"reward", "'broken'"});
  }
  SECTION("duplicate state") {
    TestType twice;
    for (const char* name : {"a", "b", "a"}) twice.up_state(name);
    check_refused(twice, {"duplicate state 'a'"});
  }
  SECTION("no state") { check_refused(TestType(), {"states"}); }
}

TEST_CASE("a fixed size and its names have limits") {
  auto graph = drawn<three_states>();
  graph.down_state("scrapped");
  check_refused(graph, {"'scrapped'", "3"});
  three_states wordy;
  wordy.up_state(std::string(63, 'x'));
  check_refused(wordy, {"1 states", "3"});
  wordy.up_state(std::string(64, 'y'));
  check_refused(wordy, {"yyy", "63 bytes"});
}

TEST_CASE("a generator goes in and comes back") {
  const Eigen::Matrix3d generator{{-3, 1, 2}, {0, 0, 0}, {4, 0, -4}};
  const state_table<double> states{.up = {true, true, false}};
  CHECK(ctmc<double>(generator, states).dense_generator() == generator);
  const Eigen::SparseMatrix<double> by_columns = generator.sparseView();
  const ctmc<double> model(by_columns, states);
  CHECK(Eigen::MatrixXd(model.generator()) == generator);
  CHECK(model.name(2) == "2");
  CHECK(ctmc<double>(model.generator(), model.table()).transition_count() == 3);

  Eigen::Matrix3d rates = generator;
  rates.diagonal().setZero();
  const ctmc<double, 3> fixed(rates, {true, true, false});
  CHECK(fixed.generator() == generator);
  CHECK(ctmc<double>(fixed).dense_generator() == generator);
  CHECK(ctmc<double>(fixed).up() == states.up);
}

TEST_CASE("a bad generator is refused") {
  const auto check = [](const Eigen::Matrix3d& generator, std::string_view word) {
    check_throws<invalid_model>(
        [&] {
          ctmc<double>(generator, {.up = {true, true, false}});
        },
        {word});
    check_throws<invalid_model>([&] { ctmc<double, 3>(generator, {true, true, false}); }, {word});
  };
  const Eigen::Matrix3d good{{-3, 1, 2}, {0, 0, 0}, {4, 0, -4}};
  check(good.transpose(), "from i to j");
  check(Eigen::Matrix3d::Identity() + good / 8, "diagonal");
  check(-good, "'0' -> '1'");
  check_throws<invalid_model>([&] { ctmc<double>(good, {.up = {true, false}}); }, {"3 by 3", "2"});
}

TEST_CASE("a table of states must fit together") {
  const auto check = [](const state_table<double>& table, std::string_view word) {
    check_throws<invalid_model>([&] { state_space<double>{table}; }, {word});
  };
  check({}, "no states");
  check({.up = {true, false}, .names = {"a"}}, "names");
  check({.up = {true}, .initial = Eigen::Vector2d(1, 0)}, "initial");
  check({.up = {true}, .reward = Eigen::Vector2d(1, 0)}, "reward");
  check({.up = {true}, .labels = {{"busy", {true, true}}}}, "'busy'");
  const state_space<double> many({.up = std::vector<bool>(300'000, true),
                                  .initial = Eigen::VectorXd::Constant(300'000, 1.0 / 300'000)});
  CHECK(many.initial()[7] == 1.0 / 300'000);
}

TEST_CASE("labels and named rewards give variants of a model") {
  any_size graph;
  graph.label(graph.up_state("new"), "premium");
  graph.reward(graph.up_state("worn"), 5, "cost");
  graph.down_state("broken");
  const ctmc<double> model = graph.build();
  CHECK(model.with_up("premium").up() == std::vector{true, false, false});
  CHECK(model.with_down("premium").up() == std::vector{false, true, true});
  CHECK(model.with_reward("cost").reward() == Eigen::Vector3d(0, 5, 0));
  CHECK(model.up() == std::vector{true, true, false});
  check_throws<invalid_argument>([&] { (void)model.with_up("basic"); }, {"'basic'", "'premium'"});
  check_throws<invalid_argument>([&] { (void)model.with_reward("gain"); }, {"'gain'", "'cost'"});
}

}  // namespace ergatic::testing::ctmc_test
