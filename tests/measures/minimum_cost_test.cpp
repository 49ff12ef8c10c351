#include <ergatic/measures/minimum_cost.hpp>
#include <support/check.hpp>
#include <support/random_chains.hpp>

namespace ergatic::testing::minimum_cost_test {

using control = probability_control<double>;

controlled_dtmc<double> problem(const std::vector<double>& costs,
                                const std::vector<detail::weighted_edge<double>>& edges,
                                std::vector<control> controls) {
  dtmc_builder<double> graph;
  for (const double cost : costs) graph.reward(graph.up_state(std::to_string(graph.size())), cost);
  for (const auto& [from, to, weight] : edges) graph.transition(from, to, weight);
  return {graph.build(), std::move(controls)};
}

/// Bounds are quarters, so the grid of quarters holds every corner. Zero bounds and sparse edges
/// give several closed classes, and the upper bounds often exceed a row.
controlled_dtmc<double> random_problem(random_chains& random) {
  std::vector<double> costs;
  std::vector<detail::weighted_edge<double>> edges;
  std::vector<control> controls;
  for (detail::node i = 0; i < 5; ++i) {
    costs.push_back(double(random.below(20)) - 5);
    const auto to = detail::node(random.below(5));
    if (to != i && random.below(2) == 0) edges.push_back({i, to, 0.25});
  }
  for (const state_index from : {0, 1 + int(random.below(4))}) {
    const auto first = state_index(random.below(4));
    for (state_index k = 0; k < 2; ++k) {
      controls.push_back({from, (from + 1 + (first + k) % 4) % 5, random.below(3) == 0 ? 0.25 : 0,
                          0.25 * double(1 + random.below(3))});
    }
  }
  return problem(costs, edges, controls);
}

/// Calls `visit(chain)` for each feasible point of a grid with this spacing.
void for_each_setting(const controlled_dtmc<double>& model, double spacing,
                      const std::function<void(const dtmc<double>&)>& visit) {
  const auto& controls = model.controls();
  Eigen::VectorXd settings(controls.size());
  const std::function<void(detail::node)> choose = [&](detail::node c) {
    if (c == controls.size()) {
      try {
        visit(model.with_settings(settings));
      } catch (const invalid_model&) {  // a row exceeds 1
      }
      return;
    }
    for (settings[c] = controls[c].lower; settings[c] <= controls[c].upper;
         settings[c] += spacing) {
      choose(c + 1);
    }
  };
  choose(0);
}

TEST_CASE("policy iteration finds the brute-force minimum from every start") {
  random_chains random(7);
  for (int trial = 0; trial < 60; ++trial) {
    const auto model = random_problem(random);
    const cost_minimum<double> best = minimise_cost(model);
    CHECK(best.proved_global);
    CHECK(best.cost == steady_reward(best.model));
    std::vector<double> least(5, INFINITY);
    for_each_setting(model, 0.25, [&](const dtmc<double>& chain) {
      for (std::size_t i = 0; i < 5; ++i) {
        least[i] = std::min(least[i], steady_reward(chain.with_start(i)));
      }
    });
    for (std::size_t i = 0; i < 5; ++i) {
      CHECK_THAT(steady_reward(best.model.with_start(i)), WithinAbs(least[i], 1e-12));
    }
  }
}

TEST_CASE("policy evaluation gives the gain and the bias that the equations do") {
  // 0 and 1 are transient, {2, 3} and {4} are closed, and 0 ends in the first with probability 2/3.
  const auto model = problem(
      {1, 2, 0, 6, 5},
      {{0, 1, 0.5}, {0, 2, 0.5}, {1, 0, 0.25}, {1, 4, 0.25}, {2, 3, 0.25}, {3, 2, 0.5}}, {});
  const solver_options options;
  detail::work_meter meter(options);
  const auto found = detail::values_under<double>(model.chain(), {1, 2, 0, 6, 5}, options, meter);
  const std::vector<double> gain{3, 4, 2, 2, 5};
  const std::vector<double> bias{-64.0 / 9, -68.0 / 9, -8.0 / 3, 16.0 / 3, 0};
  for (std::size_t i = 0; i < gain.size(); ++i) {
    CHECK_THAT(found.gain[i], WithinRel(gain[i], 1e-14));
    CHECK_THAT(found.bias[i], WithinAbs(bias[i], 1e-13));
  }
}

TEST_CASE("the search over a finite horizon is no worse than a grid") {
  random_chains random(8);
  for (int trial = 0; trial < 8; ++trial) {
    const auto model = random_problem(random);
    const bool accumulated = trial % 2 == 0;
    const auto cost_of = [&](const dtmc<double>& chain) {
      return accumulated ? accumulated_reward(chain, 6) : instantaneous_reward(chain, 6);
    };
    const auto best = minimise_cost(model, {.steps = 6, .accumulated = accumulated, .starts = 12});
    CHECK_FALSE(best.proved_global);
    CHECK(best.cost == cost_of(best.model));
    double least = INFINITY;
    for_each_setting(model, 0.125,
                     [&](const dtmc<double>& chain) { least = std::min(least, cost_of(chain)); });
    CHECK(best.cost <= least + 1e-12);
  }
}

TEST_CASE("a price on repair gives the minimum that calculus does") {
  // The cost is 10 p / (p + x) + 4 x, least where (p + x)^2 = 10 p / 4.
  const double p = GENERATE(0.01, 1e-12);
  const auto best =
      minimise_cost(problem({0, 10}, {{0, 1, p}}, {{1, 0, 0, 100 * std::sqrt(p) / 11}}),
                    {.price = [](const auto& x) { return 4 * x[0]; }, .starts = 4});
  CHECK_THAT(best.settings[0], WithinRel(std::sqrt(2.5 * p) - p, 1e-5));
  CHECK_THAT(best.cost, WithinRel(2 * std::sqrt(40 * p) - 4 * p, 1e-10));
  CHECK(best.local_minima.size() == 1);
}

TEST_CASE("the search finds the deepest of many valleys, the same way each time") {
  const auto model = problem({0, 0, 0}, {}, {{0, 1}, {0, 2}});
  const cost_goal<double> goal{.price = [](const Eigen::VectorXd& x) {
    const double u = x[0] + x[1] - 0.8;
    const double v = x[0] - x[1] - 0.3;
    return 3 + u * u + v * v - std::cos(40 * u) - std::cos(40 * v);
  }};
  const auto best = minimise_cost(model, goal);
  CHECK_THAT(best.cost, WithinRel(1.0, 1e-10));
  CHECK_THAT(best.settings[0], WithinAbs(0.55, 1e-6));
  CHECK(best.local_minima.size() > 1);
  CHECK(minimise_cost(model, goal).settings == best.settings);
}

TEST_CASE("a row that must be spent leaves no crumb for a trap") {
  // 0.1 + 0.2 + 0.7 falls short of 1 in binary; any leak into state 3 would end there.
  const auto best =
      minimise_cost(problem({0, 1, 1, 100, 1}, {{0, 4, 0.7}, {1, 0, 1}, {2, 0, 1}, {4, 0, 1}},
                            {{0, 3, 0, 1}, {0, 0, 0, 0}, {0, 1, 0, 0.1}, {0, 2, 0, 0.2}}));
  CHECK(best.settings == Eigen::Vector4d(0, 0, 0.1, 0.2));
  CHECK_THAT(best.cost, WithinRel(0.5, 1e-14));
}

TEST_CASE("a choice inside a rarely left block is not lost to rounding") {
  const double leak = GENERATE(1e-3, 1e-12, 1e-25);
  const auto model = problem({0, 1, 5}, {{0, 1, leak}, {1, 0, leak}, {2, 0, leak}, {1, 2, 0.5}},
                             {{2, 1, 0.25, 0.75}});
  CHECK(minimise_cost(model).settings[0] == 0.75);
}

TEST_CASE("a faulty cost goal is refused") {
  const auto model = problem({0, 1}, {{0, 1, 0.5}}, {{1, 0}});
  const auto run = [&](const cost_goal<double>& goal) {
    return [&model, goal] { minimise_cost(model, goal); };
  };
  check_throws<invalid_argument>(run({.steps = 1.5}), {"whole", "1.5"});
  check_throws<invalid_argument>(run({.accumulated = true}), {"steps"});
  check_throws<invalid_argument>(run({.starts = 0}), {"starts"});
  check_throws<invalid_argument>(run({.price = [](const auto& x) { return 1 / x[0]; }}),
                                 {"price", "inf"});
  check_throws<cancelled>(
      [&] { minimise_cost(model, {.steps = 3}, {.on_progress = [](auto) { return false; }}); },
      {"cost search"});
}

}  // namespace ergatic::testing::minimum_cost_test
