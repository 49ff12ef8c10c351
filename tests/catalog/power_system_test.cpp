#include <ergatic/catalog/power_system.hpp>
#include <ergatic/measures/minimum_cost.hpp>
#include <ergatic/solve/classification.hpp>
#include <support/check.hpp>

namespace ergatic::testing::power_system_test {

constexpr power_system_parameters<> example{.costs = {0, 1, 5, 25},
                                            .sound_to_minor = 0.05,
                                            .sound_to_serious = 0.01,
                                            .sound_to_accident = 0.002,
                                            .minor_to_serious = 0.1,
                                            .minor_to_accident = 0.01,
                                            .serious_to_accident = 0.15,
                                            .minor_to_sound = {0.3, 0.8},
                                            .serious_to_minor = {0.2, 0.6},
                                            .accident_to_sound = {0.05, 0.3},
                                            .accident_to_serious = {0.1, 0.5}};

TEST_CASE("the power system is cheapest at its upper bounds") {
  const controlled_dtmc<double> model = power_system_model(example);
  CHECK(classify(model.chain()).front().kind == class_kind::regular);
  CHECK(model.chain().probability("accident", "serious") == 0.1);
  const cost_minimum<double> best = minimise_cost(model);
  CHECK(best.proved_global);
  CHECK_THAT(best.cost, WithinRel(0.397621330075, 2e-12));
  CHECK(best.settings == Eigen::Vector4d(0.8, 0.6, 0.3, 0.5));
  // The search, over a horizon by which the chain has settled, finds the same.
  const cost_minimum<double> searched = minimise_cost(model, {.steps = 500, .starts = 4});
  CHECK_THAT(searched.cost, WithinRel(0.397621330075, 2e-12));
}

TEST_CASE("a faulty power system names the edge or state") {
  power_system_parameters<> faulty = example;
  faulty.serious_to_minor = {0.6, 0.2};
  check_throws<invalid_model>([&] { power_system_model(faulty); }, {"'serious' -> 'minor'"});
  faulty.serious_to_minor = {0.9, 1};
  check_throws<invalid_model>([&] { power_system_model(faulty); }, {"'serious'", "sum"});
}

}  // namespace ergatic::testing::power_system_test
