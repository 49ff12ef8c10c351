// Recovery in three stages, each accident setting it back by one: the stationary formula beside
// the solver, and what a stormy week does to the chance of being fully recovered.

#include <cstdio>
#include <ergatic/catalog/staged_recovery.hpp>
#include <ergatic/measures/availability.hpp>

int main() {
  const ergatic::staged_recovery_rates<double> per_day{.recovery = {0.5, 0.3, 0.4}};
  const auto calm = ergatic::staged_recovery_model(per_day, 0.1);
  const auto formula = ergatic::staged_recovery_steady_probabilities(per_day, 0.1);
  const auto solved = ergatic::steady_distribution(calm).probabilities;
  std::puts("stages to do      formula       solver");
  for (ergatic::state_index state = 0; state < calm.size(); ++state) {
    std::printf("%12s %12.9f %12.9f\n", calm.name(state).c_str(), formula[state], solved[state]);
  }

  const auto storm = ergatic::piecewise_rate({7, 14}, {0.1, 0.6, 0.1});
  const auto stormy = ergatic::staged_recovery_model(per_day, storm);
  std::puts("\nFully recovered\n day    calm  with a storm from day 7 to 14");
  for (const double day : {7, 10, 14, 21, 28, 56}) {
    std::printf("%4.0f %7.4f %7.4f\n", day, ergatic::availability(calm, day),
                ergatic::availability(stormy, day));
  }
}
