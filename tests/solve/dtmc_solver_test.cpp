#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/measures/states.hpp>
#include <ergatic/solve/classification.hpp>
#include <ergatic/solve/dtmc_solver.hpp>
#include <support/check.hpp>
#include <support/random_chains.hpp>

namespace ergatic::testing::dtmc_solver_test {

using edge = detail::weighted_edge<double>;

/// The last state is down and costs 3 a step.
dtmc<double> chain_of(detail::node size, const std::vector<edge>& edges) {
  dtmc_builder<double> graph;
  for (detail::node i = 0; i < size; ++i) graph.state(std::to_string(i), i + 1 < size);
  for (const auto& [from, to, weight] : edges) graph.transition(from, to, weight);
  graph.reward(size - 1, 3);
  return graph.build();
}

void check_measure(const dtmc<double>& chain, measure which, double steps, long double want) {
  const result<double> found = evaluate(chain, which, steps);
  INFO(to_string(which) << " after " << steps);
  CHECK(relative_error<long double>(found.value, want) <= found.report.relative_error);
  CHECK(found.report.relative_error < 1e-11);
}

TEST_CASE("a discrete unit follows its closed form at any count of steps") {
  const double fail = GENERATE(0.25, 1e-9, 1e-30);
  const double repair = GENERATE(0.5, 1e-7);
  const dtmc<double> unit = chain_of(2, {{0, 1, fail}, {1, 0, repair}});
  const long double sum = static_cast<long double>(fail) + repair;
  for (const double n : {1.0, 2.0, 37.0, 1e6 + 1, 1e9, 123456789012345.0, 1e250}) {
    const long double risen = -std::expm1(n * std::log1p(-sum));
    check_measure(unit, measure::unavailability, n, fail / sum * risen);
    check_measure(unit, measure::renewal_density, n, repair * (fail / sum * risen));
    const long double exponent = n * std::log1p(-static_cast<long double>(fail));
    check_measure(unit, measure::unreliability, n, -std::expm1(exponent));
    if (exponent > -200) check_measure(unit, measure::reliability, n, std::exp(exponent));
    if (n * sum < 1.5) continue;  // the closed form below cancels
    const long double down = fail / sum * (n - risen / sum);
    check_measure(unit, measure::mean_unavailability, n, down / n);
    check_measure(unit, measure::accumulated_reward, n, 3 * down);
    check_measure(unit, measure::expected_restorations, n, repair * down);
    check_measure(unit, measure::expected_failures, n,
                  fail / sum * (repair * n + fail * risen / sum));
  }
  CHECK(availability(unit, 0) == 1);
  CHECK(mean_availability(unit, 0) == 1);
  CHECK(mean_unavailability(unit, 1) == 0);
  CHECK_THAT(steady_unavailability(unit), WithinRel(fail / (fail + repair), 1e-14));
  CHECK_THAT(mttf(unit), WithinRel(1 / fail, 1e-14));
  CHECK_THAT(mean_down_time(unit), WithinRel(1 / repair, 1e-14));
}

TEST_CASE("a simulated discrete chain agrees with the solved one") {
  const dtmc<double> chain =
      chain_of(3, {{0, 1, 0.3}, {0, 2, 0.1}, {1, 0, 0.2}, {1, 2, 0.8}, {2, 0, 0.6}});
  const simulation_options options{.confidence = 0.9999};
  for (const measure which :
       {measure::unavailability, measure::reliability, measure::expected_failures,
        measure::expected_restorations, measure::accumulated_reward}) {
    for (const double steps : {1.0, 2.0, 7.0}) {
      INFO(to_string(which) << " after " << steps);
      CHECK(simulate(chain, which, steps, options).covers(evaluate(chain, which, steps).value));
    }
  }
  CHECK(simulate(chain, measure::mttf, options).covers(1.3 / 0.34));
  CHECK(simulate(chain_of(2, {{0, 1, 1e-20}}), measure::mttf, options).covers(1e20));
}

TEST_CASE("a count of steps is a whole number") {
  const dtmc<double> unit = chain_of(2, {{0, 1, 0.5}});
  check_throws<invalid_argument>([&] { availability(unit, {1.0, 2.5}); }, {"whole", "2.5"});
  check_throws<invalid_argument>([&] { simulate(unit, measure::availability, 2.5); },
                                 {"whole", "2.5"});
  check_throws<invalid_argument>(
      [&] {
        simulate(unit, measure::reliability, {3.0, 1.5});
      },
      {"whole", "1.5"});
  check_throws<invalid_argument>([&] { simulate_distribution(unit, 0.5); }, {"whole", "0.5"});
  check_throws<invalid_argument>([&] { simulate_mean_distribution(unit, 0.5); }, {"whole", "0.5"});
  check_throws<invalid_argument>([&] { transient_distribution(unit, -1); }, {"-1"});
}

TEST_CASE("steps and squarings agree with plain products in long double") {
  random_chains random(4);
  for (const chain_shape shape : chain_shapes) {
    const std::size_t size = 30;
    const chain_data data = random.chain({size, shape, 1e-8, 0.03});
    std::vector<edge> edges;
    for (const auto& [from, to, rate] : data.edges) {
      edges.push_back({detail::node(from), detail::node(to), rate});
    }
    const dtmc<double> chain = chain_of(size, edges);
    std::vector<long double> now(size, 0);
    std::vector<long double> visits(size, 0);
    now[0] = 1;
    for (int n = 1; n <= 1500; ++n) {
      std::vector<long double> next = now;
      for (const auto& [from, to, weight] : edges) {
        next[to] += now[from] * weight;
        next[from] -= now[from] * weight;
      }
      for (std::size_t j = 0; j < size; ++j) visits[j] += std::exchange(now[j], next[j]);
      if (n != 3 && n != 1500) continue;
      const auto at = transient_distribution(chain, n);
      const auto mean = mean_distribution(chain, n);
      for (detail::node j = 0; j < size; ++j) {
        CHECK(relative_error<long double>(at.probabilities[j], now[j]) <= at.report.relative_error);
        CHECK(relative_error<long double>(mean.probabilities[j], visits[j] / n) <=
              mean.report.relative_error);
      }
    }
  }
}

TEST_CASE("a cyclic chain keeps its phase, and its limit is the share of steps") {
  const dtmc<double> ring = chain_of(3, {{0, 1, 1}, {1, 2, 1}, {2, 0, 1}});
  const Eigen::VectorXd down = unavailability(ring, {1e15 + 1, 0.0, 1e15, 2.0});
  CHECK(down == Eigen::Vector4d(1, 0, 0, 1));
  CHECK_THAT(steady_unavailability(ring), WithinRel(1.0 / 3, 1e-15));
}

TEST_CASE("the gambler's ruin is absorbed as the formula says") {
  std::vector<edge> edges;
  for (detail::node i = 1; i < 10; ++i)
    edges.insert(edges.end(), {{i, i + 1, 0.4}, {i, i - 1, 0.6}});
  const dtmc<double> game = chain_of(11, edges).with_start(3);
  const double win = (std::pow(1.5, 3) - 1) / (std::pow(1.5, 10) - 1);
  CHECK_THAT(absorption_probability(game, 10), WithinRel(win, 1e-13));
  CHECK_THAT(mean_time_to_absorption(game), WithinRel((3 - 10 * win) / 0.2, 1e-13));
  CHECK_THAT(state_probability(game, 10, 1e9), WithinRel(win, 1e-13));
  CHECK(std::isinf(mttf(game)));
}

TEST_CASE("a large chain is stepped until it has settled") {
  const detail::node spokes = 2100;
  std::vector<edge> edges;
  for (detail::node i = 0; i < spokes; ++i)
    edges.insert(edges.end(), {{spokes, i, 1e-4}, {i, spokes, 0.5}});
  const dtmc<double> star = chain_of(spokes + 1, edges);
  const double hub = 0.5 / 0.71;
  const Eigen::VectorXd down = unavailability(star, {1e18, 2.0});
  CHECK_THAT(down[0], WithinRel(hub, 1e-11));
  CHECK_THAT(down[1], WithinRel(hub * (1 - 0.29 * 0.29), 1e-12));
  CHECK_THAT(mean_unavailability(star, 1e5), WithinRel(hub * (1 - 1 / 0.71e5), 1e-11));
  check_throws<convergence_error>([&] { availability(star, 500, {.max_work = 1e5}); },
                                  {"max_work"});
}

TEST_CASE("classes have a kind and a period") {
  const auto classes = classify(chain_of(13, {{0, 1, 0.1},
                                              {0, 3, 0.2},
                                              {0, 12, 0.7},  // no return
                                              {1, 2, 1},
                                              {2, 1, 0.5},
                                              {2, 9, 0.5},
                                              {3, 4, 1},
                                              {4, 5, 1},
                                              {5, 3, 0.5},
                                              {5, 6, 0.5},
                                              {6, 7, 1},
                                              {7, 8, 1},
                                              {8, 3, 1},  // of 3 and 6 steps
                                              {9, 10, 1},
                                              {10, 9, 0.5},
                                              {10, 11, 0.5},
                                              {11, 9, 1}}));
  const std::vector<state_class> want = {{class_kind::transient, 0, {0}},
                                         {class_kind::transient, 2, {1, 2}},
                                         {class_kind::cyclic, 3, {3, 4, 5, 6, 7, 8}},
                                         {class_kind::regular, 1, {9, 10, 11}},
                                         {class_kind::absorbing, 1, {12}}};
  REQUIRE(classes.size() == want.size());
  for (std::size_t c = 0; c < want.size(); ++c) {
    CHECK(to_string(classes[c].kind) == to_string(want[c].kind));
    CHECK(classes[c].period == want[c].period);
    CHECK(classes[c].states == want[c].states);
  }
}

TEST_CASE("classes agree with the powers of the adjacency matrix") {
  random_chains random(11);
  constexpr detail::node size = 8;
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<edge> edges;
    std::array<unsigned, size> next{};
    for (detail::node i = 0; i < size; ++i) {
      const std::size_t count = 1 + random.below(2);
      for (std::size_t k = 0; k < count; ++k) {
        edges.push_back({i, detail::node(random.below(size)), 1.0 / double(count)});
        next[i] |= 1U << edges.back().to;
      }
    }
    std::array<unsigned, size> reached{};
    std::array<state_index, size> period{};
    for (detail::node i = 0; i < size; ++i) {
      unsigned now = reached[i] = 1U << i;
      for (state_index n = 1; n <= 32; ++n) {
        unsigned after = 0;
        for (detail::node j = 0; j < size; ++j) after |= (now >> j & 1U) * next[j];
        reached[i] |= now = after;
        if ((now >> i & 1U) != 0) period[i] = std::gcd(period[i], n);
      }
    }
    for (const state_class& found : classify(chain_of(size, edges))) {
      const auto i = detail::node(found.states.front());
      std::vector<state_index> mutual;
      for (detail::node j = 0; j < size; ++j) {
        if ((reached[i] >> j & reached[j] >> i & 1U) != 0) mutual.push_back(j);
      }
      CHECK(found.states == mutual);
      CHECK(found.period == period[i]);
      CHECK((found.kind == class_kind::transient) ==
            (std::popcount(reached[i]) > std::ssize(mutual)));
    }
  }
}

}  // namespace ergatic::testing::dtmc_solver_test
