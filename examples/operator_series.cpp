// Hardware, software and an operator in series: the two regimes of repair, each by its formula and
// by its chain, and what planned maintenance takes from the hardware.

#include <cstdio>
#include <ergatic/catalog/operator_series.hpp>
#include <ergatic/measures/availability.hpp>

int main() {
  const ergatic::operator_series_rates<double> per_hour{
      .hardware = {.failure = 0.001, .repair = 0.1},
      .software = {.failure = 0.0005, .repair = 0.5},
      .human = {.failure = 0.002, .repair = 1}};

  std::puts("regime       states     Kг by formula       Kг by chain    Kг(10)   ready for 8 h");
  using enum ergatic::series_regime;
  for (const ergatic::series_regime regime : {halting, independent}) {
    const ergatic::ctmc<double> model = ergatic::operator_series_model(per_hour, regime);
    std::printf("%-12s %6td %17.14f %17.14f %9.6f %15.6f\n",
                regime == halting ? "halting" : "independent", model.size(),
                ergatic::operator_series_steady_availability(per_hour, regime),
                ergatic::steady_availability(model), ergatic::availability(model, 10),
                ergatic::operational_readiness(model, 8));
  }

  std::printf("\nThe hardware alone has Kг = %.6f.\n",
              ergatic::unit_steady_availability(per_hour.hardware));
  std::printf(
      "With 4 hours of maintenance per 500 hours up, Kтв = %.6f.\n",
      ergatic::technical_utilisation(
          {.unit = per_hour.hardware, .maintenance_start = 1.0 / 500, .maintenance_end = 1.0 / 4}));
}
