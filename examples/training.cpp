// An ageing machine whose operator may improve instead of tiring: the five state probabilities as
// formulas, in time and in the limit, and what more training is worth.

#include <cstddef>
#include <cstdio>
#include <ergatic/catalog/training.hpp>
#include <ergatic/measures/closed_form.hpp>
#include <ergatic/measures/reliability.hpp>

int main() {
  ergatic::training_rates<double> per_hour{.ageing = {.machine_ageing = 0.002,
                                                      .operator_tiring = 0.001,
                                                      .machine_failure = 0.01,
                                                      .operator_failure = 0.02,
                                                      .repair = 0.5},
                                           .tiring_weight = 0.7,
                                           .improving_weight = 0.3,
                                           .improved_failure = 0.005};
  const ergatic::ctmc<double> model = ergatic::training_model(per_hour);
  const auto transforms = ergatic::training_transforms(per_hour);

  std::puts("An ageing machine with an operator in training");
  for (ergatic::state_index state = 0; state < model.size(); ++state) {
    const auto& transform = transforms[static_cast<std::size_t>(state)];
    const auto probability = ergatic::inverse_laplace(transform);
    std::printf("\n%s: %.10f after 100 hours, %.10f in the limit\n", model.name(state).c_str(),
                probability(100), probability.limit());
    std::printf("  P(s) = %s\n", to_string(transform, {.digits = 4}).c_str());
    std::printf("  P(t) = %s\n", to_string(probability, {.digits = 4}).c_str());
  }

  std::puts("\n  share that improves   hours to the first failure");
  for (const double share : {0.0, 0.3, 0.6, 1.0}) {
    per_hour.improving_weight = share;
    per_hour.tiring_weight = 1 - share;
    const auto trained = ergatic::training_model(per_hour, ergatic::intermediate_states::up);
    std::printf("%21.1f %28.1f\n", share, ergatic::mttf(trained));
  }
}
