#include <cmath>
#include <ergatic/measures/detail/path_values.hpp>
#include <ergatic/measures/until.hpp>
#include <ergatic/model/dtmc.hpp>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <ergatic/solve/dtmc_solver.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <limits>
#include <string>
#include <support/check.hpp>
#include <vector>

namespace until_test {

using namespace ergatic;
using namespace ergatic::testing;

/// States 0 to n, with steps up and down at constant rates. Each state earns 1, and so does each
/// step up.
ctmc<double> ladder(int n, double up, double down) {
  ctmc_builder<double> graph;
  for (int i = 0; i <= n; ++i) graph.reward(graph.up_state(std::to_string(i)), 1);
  for (int i = 0; i < n; ++i) {
    graph.transition(i, i + 1, up, 1.0);
    graph.transition(i + 1, i, down);
  }
  return graph.build();
}

std::vector<bool> only(int n, int state, bool value = true) {
  std::vector<bool> set(static_cast<std::size_t>(n) + 1, !value);
  set[static_cast<std::size_t>(state)] = value;
  return set;
}

/// The gambler's ruin: from i, to reach n before 0.
double ruin(int n, int i, double up, double down) {
  return std::expm1(i * std::log(down / up)) / std::expm1(n * std::log(down / up));
}

TEST_CASE("until_probability keeps the digits of a tiny probability") {
  for (const auto& [n, down] : {std::pair(4, 1e9), std::pair(60, 100.0), std::pair(1500, 1.1)}) {
    const result<double> found =
        until_probability(ladder(n, 1, down).with_start(1), only(n, 0, false), only(n, n));
    CHECK(relative_error(found.value, ruin(n, 1, 1, down)) < 1e-10);
    CHECK(found.report.relative_error <= 1e-9);
    CHECK(found.report.relative_error > 0);
  }
}

TEST_CASE("until_probability is exact where the graph decides") {
  const ctmc<double> chain = ladder(5, 1e-9, 1);
  const result<double> sure = until_probability(chain, only(5, 5, false), only(5, 5));
  CHECK(sure.value == 1);
  CHECK(sure.report.relative_error == 0);
  const result<double> never = until_probability(chain, only(5, 3, false), only(5, 5));
  CHECK(never.value == 0);
  CHECK(never.report.relative_error == 0);
  check_throws<invalid_argument>([&] { until_probability(chain, {true}, only(5, 5)); },
                                 {"through has 1 entries for 6 states"});
}

TEST_CASE("until_probability weighs the initial states") {
  const Eigen::Vector4d initial(0.1, 0.2, 0.3, 0.4);
  CHECK_THAT(
      until_probability(ladder(3, 1, 2).with_initial(initial), only(3, 0, false), only(3, 3)).value,
      WithinRel(0.2 / 7 + 0.3 * 3 / 7 + 0.4, 1e-14));
}

TEST_CASE("reward_until counts states and transitions") {
  // From 0 to 2, the chain spends (a + b)/a² in state 0 and 1/a in state 1.
  const double a = 1e-7;
  const double b = 3;
  const double time = (2 * a + b) / (a * a);
  CHECK_THAT(reward_until(ladder(2, a, b), only(2, 2)).value, WithinRel(time * (1 + a), 1e-13));
  CHECK(reward_until(ladder(2, a, b), only(2, 0)).value == 0);
  CHECK(reward_until(ladder(2, 0, b), only(2, 2)).value == std::numeric_limits<double>::infinity());
  CHECK_THAT(reward_until(ladder(2, 1, b).with_reward(Eigen::Vector3d(1, -6, 9)), only(2, 2)).value,
             WithinRel(4.0 - 6, 1e-13));
}

TEST_CASE("Until serves every kind of chain") {
  // The start leads to the target at the rate 1, and astray at the rate 3.
  const auto draw = [](auto& graph, const auto& hit, const auto& miss) {
    for (const char* name : {"start", "astray", "target"}) graph.up_state(name);
    graph.reward(0, 2);
    graph.transition(0, 2, hit);
    graph.transition(0, 1, miss);
    graph.transition(1, 2, hit);
    return graph.build();
  };
  const std::vector<bool> through = only(2, 0);
  const std::vector<bool> target = only(2, 2);
  ctmc_builder<double, 3> fixed;
  const ctmc<double, 3> small = draw(fixed, 1.0, 3.0);
  CHECK_THAT(until_probability(small, through, target).value, WithinRel(0.25, 1e-14));
  CHECK_THAT(reward_until(small, target).value, WithinRel(0.5, 1e-14));
  CHECK_THAT(bounded_until_probability(small, through, target, {1e-20, 2.0})[0].value,
             WithinRel(1e-20, 1e-13));

  dtmc_builder<double> discrete;
  const dtmc<double> steps = draw(discrete, 0.1, 0.3);
  CHECK_THAT(until_probability(steps, through, target).value, WithinRel(0.25, 1e-14));
  CHECK_THAT(reward_until(steps, target).value, WithinRel(5.0, 1e-14));
  CHECK_THAT(bounded_until_probability(steps, through, target, 2).value, WithinRel(0.16, 1e-14));

  time_varying_ctmc_builder<double> varying;
  const auto ageing = draw(
      varying, [](double t) { return t; }, [](double t) { return 3 * t; });
  CHECK_THAT(bounded_until_probability(ageing, through, target, 1).value,
             WithinRel(-std::expm1(-2.0) / 4, 1e-8));
}

TEST_CASE("Values for every start agree with the gambler's ruin") {
  const solver_method method = GENERATE(solver_method::elimination, solver_method::gauss_seidel);
  const int n = 40;
  detail::path_values paths(ladder(n, 1, 50), {.method = method});
  const auto found =
      paths.until({only(n, 0, false), only(n, n), 0, INFINITY}, false, detail::all_nodes(n + 1));
  CHECK(found.report.method == method);
  for (int i = 0; i <= n; ++i) {
    CHECK(relative_error(found.values[static_cast<std::size_t>(i)], ruin(n, i, 1, 50)) < 1e-12);
  }
}

TEST_CASE("Values for every start agree with those for one") {
  // A grid with one-way rows, so that elimination has wide fronts and many components.
  const int side = 9;
  ctmc_builder<double> graph;
  std::vector<double> rewards;
  std::vector<bool> through;
  std::vector<bool> target;
  for (int i = 0; i < side * side; ++i) {
    graph.up_state(std::to_string(i));
    rewards.push_back(i % 5);
    through.push_back(i % 13 != 7);
    target.push_back(i % 31 == 30);
  }
  for (int i = 0; i < side * side; ++i) {
    const int row = i / side;
    graph.transition(i, row * side + (i + 1) % side, 1 + i % 3);
    if (row % 3 != 0 && row < 7) graph.transition(i, i - side, 0.5);
    if (row < 7) graph.transition(i, i + side, 1e-3 * (1 + i % 4));
    if (i == 20) graph.transition(i, side * side - 1, 1e-2);
  }
  detail::path_values paths(graph.build(), {});
  using starts = detail::path_values::starts;
  const auto compare = [&](const auto& solve) {
    const std::vector<double> all = solve(detail::all_nodes(side * side)).values;
    for (detail::node i = 0; i < side * side; i += 5) {
      CHECK(relative_error(all[i], solve(starts(&i, 1)).values[0]) < 1e-11);
    }
  };
  const double never = std::numeric_limits<double>::infinity();
  for (const auto& times : {std::pair(0.0, never), std::pair(0.0, 2.0), std::pair(1.0, 3.0),
                            std::pair(2.0, 2.0), std::pair(1.0, never)}) {
    for (const bool negated : {false, true}) {
      compare([&](starts wanted) {
        return paths.until({through, target, times.first, times.second, negated}, false, wanted);
      });
    }
  }
  std::vector<bool> last_rows(std::size_t{side} * side, false);
  std::fill(last_rows.begin() + std::ptrdiff_t{7} * side, last_rows.end(), true);
  compare([&](starts wanted) { return paths.long_run(rewards, false, wanted); });
  compare([&](starts wanted) { return paths.reward_at(rewards, 3, true, wanted); });
  compare([&](starts wanted) { return paths.reward_until(rewards, last_rows, wanted); });
}

}  // namespace until_test
