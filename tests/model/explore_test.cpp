#include <ergatic/model/explore.hpp>
#include <string>
#include <support/check.hpp>

namespace ergatic::testing::explore_test {

/// The state is the number of failed units out of three, with one repair crew.
state_rules<int> three_units() {
  return {.start = 0,
          .transitions =
              [](int failed, successor_list<int>& go) {
                go(failed + 1, (3 - failed) * 0.5);  // a zero rate leads nowhere
                go(failed, 7);
                for (int half = 0; half < 2 && failed > 0; ++half) go(failed - 1, 2);
              },
          .up = [](int failed) { return failed < 2; },
          .name = [](int failed) { return std::to_string(failed) + " failed"; },
          .reward = [](int failed) { return 3.0 - failed; },
          .labels = {{"whole", [](int failed) { return failed == 0; }}}};
}

TEST_CASE("exploration finds every state that the rules reach") {
  const auto [model, states] = explore_with_states(three_units());
  CHECK(states == std::vector{0, 1, 2, 3});
  CHECK(model.dense_generator() ==
        Eigen::Matrix4d{{-1.5, 1.5, 0, 0}, {4, -5, 1, 0}, {0, 4, -4.5, 0.5}, {0, 0, 4, -4}});
  CHECK(model.up() == std::vector{true, true, false, false});
  CHECK(model.name(3) == "3 failed");
  CHECK(model.reward() == Eigen::Vector4d(3, 2, 1, 0));
  CHECK(model.label("whole") == std::vector{true, false, false, false});
}

TEST_CASE("bad rules are refused") {
  state_rules<int> rules = three_units();
  const auto run = [&] { explore(rules); };
  SECTION("rate") {
    rules.transitions = [](int failed, successor_list<int>& go) { go(failed + 1, 0.5 - failed); };
    check_throws<invalid_model>(run, {"'1 failed' -> '2 failed'", "-0.5"});
  }
  SECTION("name") {
    rules.name = [](int) { return "same"; };
    check_throws<invalid_model>(run, {"duplicate state 'same'"});
  }
  SECTION("missing function") {
    rules.up = nullptr;
    check_throws<invalid_argument>(run, {"up function"});
    rules.transitions = nullptr;
    check_throws<invalid_argument>(run, {"transitions function"});
  }
  SECTION("no end") {
    rules.transitions = [](int failed, successor_list<int>& go) { go(failed + 1, 1); };
    rules.max_states = 20'000;
    check_throws<invalid_model>(run, {"20000", "max_states"});
    rules.on_progress = [](const progress&) { return false; };
    check_throws<cancelled>(run, {"exploration"});
  }
}

}  // namespace ergatic::testing::explore_test
