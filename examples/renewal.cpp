// A unit whose up-times and repairs are not exponential: Kг(t), the renewal density and the
// expected restorations, beside the Kг(t) that constant rates with the same means would give.

#include <boost/math/distributions/gamma.hpp>
#include <cstdio>
#include <ergatic/catalog/repairable_unit.hpp>
#include <ergatic/systems/renewal.hpp>

int main() {
  const boost::math::gamma_distribution<double> up_time(2.5, 40);
  const boost::math::gamma_distribution<double> repair_time(0.5, 10);
  const ergatic::alternating_renewal unit(up_time, repair_time);
  const ergatic::unit_rates<double> same_means{.failure = 1 / mean(up_time),
                                               .repair = 1 / mean(repair_time)};

  std::puts("hours           Kг(t)   error   renewal density   restorations   constant rates");
  for (const double hours : {10.0, 30.0, 100.0, 300.0}) {
    const auto [up, report] = ergatic::evaluate(unit, ergatic::measure::availability, hours);
    std::printf("%5.0f %15.11f %7.0e %17.10f %14.10f %16.11f\n", hours, up, report.relative_error,
                ergatic::renewal_density(unit, hours), ergatic::expected_restorations(unit, hours),
                ergatic::unit_availability(same_means, hours));
  }
  std::printf("limit %15.11f\n", ergatic::steady_availability(unit));

  const ergatic::alternating_renewal swapped(up_time, ergatic::fixed_time{5.0});
  std::printf("\nWith a repair of exactly 5 hours, Kг(30) = %.11f\n",
              ergatic::availability(swapped, 30));
}
