// Recovery in three stages that each accident starts anew: the table that Al-Azawi prints, the
// Erlang and total-loss variants, and a simulation as a check.

#include <cstdio>
#include <ergatic/catalog/multi_catastrophe.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/measures/states.hpp>
#include <utility>

int main() {
  std::puts("accidents     mu1..mu3      P0     P1     P2     P3  safety ratio  mean cycle");
  for (const auto& [accidents, last_stage] : {std::pair{0.3, 0.25}, {0.1, 0.5}, {0.1, 0.2}}) {
    const ergatic::multi_catastrophe_rates<double> row{.recovery = {last_stage, 0.3, 0.4}};
    std::printf("%9.1f %4.2f 0.3 0.4 ", accidents, last_stage);
    for (const double p : ergatic::multi_catastrophe_steady_probabilities(row, accidents)) {
      std::printf(" %6.4f", p);
    }
    std::printf(" %13.5f %11.3f\n", ergatic::safety_ratio(row, accidents),
                ergatic::mean_accident_cycle(row, accidents));
  }

  const ergatic::multi_catastrophe_rates<double> rates{.recovery = {0.5, 0.3, 0.4}};
  const auto regular = ergatic::multi_catastrophe_model(rates, 0.1, {.erlang_order = 4});
  const auto simulated = ergatic::simulate(regular, ergatic::measure::availability, 200);
  std::printf("\nThe second row with more regular accidents (Erlang order 4): P0 = %.4f\n",
              ergatic::steady_availability(regular));
  std::printf("Simulated at time 200: %.4f to %.4f with 90%% confidence\n", simulated.lower,
              simulated.upper);

  const auto mortal = ergatic::multi_catastrophe_model(rates, 0.1, {.loss_probability = 0.05});
  std::printf("If one in 20 accidents during a recovery is a total loss, it comes after %.1f\n",
              ergatic::mean_time_to_absorption(mortal));
}
