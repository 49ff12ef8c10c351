// A power system in discrete time: the repair probabilities that cost least in the long run, when
// they are free and when effort has a price.

#include <cstdio>
#include <ergatic/catalog/power_system.hpp>
#include <ergatic/measures/minimum_cost.hpp>

int main() {
  const auto model = ergatic::power_system_model({.costs = {0, 1, 5, 25},
                                                  .sound_to_minor = 0.05,
                                                  .sound_to_serious = 0.01,
                                                  .sound_to_accident = 0.002,
                                                  .minor_to_serious = 0.1,
                                                  .minor_to_accident = 0.01,
                                                  .serious_to_accident = 0.15,
                                                  .minor_to_sound = {0.3, 0.8},
                                                  .serious_to_minor = {0.2, 0.6},
                                                  .accident_to_sound = {0.05, 0.3},
                                                  .accident_to_serious = {0.1, 0.5}});
  std::printf("At the lower bounds a step costs %.6f in the long run, and the tenth %.6f.\n\n",
              ergatic::steady_reward(model.chain()),
              ergatic::instantaneous_reward(model.chain(), 10));

  const auto print = [](const char* title, const ergatic::cost_minimum<double>& best) {
    std::printf("%-14s %14.12f", title, best.cost);
    for (const double setting : best.settings) std::printf(" %6.3f", setting);
    std::puts(best.proved_global ? "   proved global" : "   best of the searches");
  };
  std::puts("                   least cost    p10    p21    p30    p32");
  print("free effort", ergatic::minimise_cost(model));
  const auto price = [](const Eigen::VectorXd& settings) { return settings.squaredNorm(); };
  print("priced effort", ergatic::minimise_cost(model, {.price = price, .starts = 8}));
}
