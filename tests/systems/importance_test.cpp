#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/importance.hpp>
#include <support/product_chain.hpp>
#include <vector>

namespace ergatic::testing::importance_test {

/// Checks a ranking against the definitions, summed over the states of the product chain.
void check_ranking(const std::vector<component_importance<>>& ranking, const product_chain& rules,
                   const std::vector<product_chain::flags>& states,
                   const vector_of<double>& chances) {
  for (std::size_t k = 0; k < ranking.size(); ++k) {
    const std::vector<std::size_t> units = rules.units_of({ranking[k].name});
    double down = 0;
    double decides = 0;
    double blamed = 0;
    double regardless = 0;
    for (const std::size_t u : units) {
      for (std::size_t s = 0; s < states.size(); ++s) {
        const double p = chances[static_cast<state_index>(s)] / static_cast<double>(units.size());
        product_chain::flags forced = states[s];
        forced[u] = 0;
        const bool with = rules.works(forced);
        forced[u] = 1;
        const bool critical = with && !rules.works(forced);
        down += rules.works(states[s]) ? 0 : p;
        decides += critical ? p : 0;
        blamed += critical && states[s][u] == 1 ? p : 0;
        regardless += with ? 0 : p;
      }
    }
    INFO(ranking[k].name);
    CHECK(relative_error(ranking[k].birnbaum, decides) < 1e-11);
    CHECK(relative_error(ranking[k].criticality, blamed / down) < 1e-11);
    CHECK(relative_error(ranking[k].risk_achievement, (regardless + decides) / down) < 1e-11);
    CHECK(relative_error(ranking[k].risk_reduction, down / regardless) < 1e-11);
    if (k > 0) CHECK(ranking[k].criticality <= ranking[k - 1].criticality * (1 + 1e-5));
  }
}

TEST_CASE("importance follows its definitions in random systems") {
  for (unsigned seed = 200; seed < 260; ++seed) {
    INFO("seed " << seed);
    const system_design<> design = random_design(seed, seed % 2 == 1);
    const product_chain rules(design);
    const auto [chain, states] = rules.build();
    const component_system<> system(design);
    check_ranking(importance(system), rules, states, steady_distribution(chain).probabilities);
    check_ranking(importance(system, 20), rules, states,
                  transient_distribution(chain, 20.0).probabilities);
  }
}

TEST_CASE("a tiny importance beside a large one keeps its digits") {
  const component_system<> plant({.components = {{"pump", 1e-10, 1, 3}, {"valve", 0.25, 1}},
                                  .structure = series({parallel({"pump"}), "valve"})});
  const auto ranking = importance(plant);
  const double q = 1e-10 / (1 + 1e-10);
  CHECK(ranking[0].name == "valve");
  CHECK_THAT(ranking[0].risk_reduction, WithinRel(0.2 / (q * q * q), 1e-14));
  CHECK_THAT(ranking[1].birnbaum, WithinRel(0.8 * q * q, 1e-14));
  CHECK_THAT(ranking[1].criticality, WithinRel(4 * q * q * q, 1e-14));
}

TEST_CASE("importance under proof tests is averaged over the cycle") {
  const auto mean_up = [](double x) { return -std::expm1(-x) / x; };
  system_design<> design{
      .components = {{.name = "a", .failure_rate = 0.1, .proof_test = {{.interval = 2}}},
                     {.name = "b", .failure_rate = 0.3, .proof_test = {{.interval = 2}}}}};
  for (int pass = 0; pass < 2; ++pass) {
    const auto ranking = importance(component_system<>(design));
    CHECK(ranking[0].name == "b");
    CHECK_THAT(ranking[0].birnbaum, WithinRel(mean_up(0.2), 1e-13));
    CHECK_THAT(ranking[0].risk_reduction,
               WithinRel((1 - mean_up(0.8)) / (1 - mean_up(0.2)), 1e-13));
    design.common_causes = {{.components = {"a", "b"}, .beta = 0}};  // the same, as one chain
  }
}

TEST_CASE("a system that is never down has no importance") {
  const component_system<> unit({.components = {{"a", 1, 1}}});
  check_throws<invalid_argument>([&] { return importance(unit, 0); },
                                 {"unavailability", "at time 0"});
  check_throws<invalid_argument>([&] { return importance(unit, -1); }, {"time", "-1"});
}

}  // namespace ergatic::testing::importance_test
