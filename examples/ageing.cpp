// An ageing machine with a tiring operator: from four states to the availability function Kг(t).
//
//               λ′₀            λ′₁
//            ┌───────▶ ageing ───────┐
//    ┌─▶ sound                       ├─▶ failed ─┐
//    │       └───────▶ tiring ───────┘           │
//    │          λ″₀            λ″₁               │
//    └──────────────────── μ ────────────────────┘

#include <cmath>
#include <complex>
#include <cstdio>
#include <ergatic/catalog/ageing.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/closed_form.hpp>

int main() {
  const ergatic::ageing_rates<double> per_hour{.machine_ageing = 0.002,   // λ′₀
                                               .operator_tiring = 0.001,  // λ″₀
                                               .machine_failure = 0.01,   // λ′₁
                                               .operator_failure = 0.02,  // λ″₁
                                               .repair = 0.5};            // μ
  const ergatic::ctmc<double> model = ergatic::ageing_model(per_hour);
  std::puts("An ageing machine with a tiring operator");

  // The Laplace transform of Kг(t) has a pole at 0, and a cubic for the other three.
  const ergatic::cubic<double> cubic = ergatic::ageing_cubic(per_hour);
  std::printf("\nThe cubic\n  %s = 0\n", to_string(cubic.as_polynomial(), {.digits = 10}).c_str());

  std::printf("\nIts roots, by Cardano's formula (discriminant %.6g)\n", discriminant(cubic));
  for (int number = 2; const std::complex<double> root : cardano(cubic).roots) {
    std::printf("  S%d = %.13g", number++, root.real());
    if (root.imag() != 0) std::printf(" %+.13gi", root.imag());
    std::puts("");
  }

  // Each root gives an exponential. This call needs only the graph, and takes any other as well.
  const ergatic::exponential_polynomial<double> formula = ergatic::availability_function(model);
  std::printf("\nThe formula\n  Kг(t) = %s\n", to_string(formula, {.digits = 6}).c_str());

  // The matrix exponential knows nothing of roots, so it is an independent check.
  std::puts("\n   t, hours            formula   matrix exponential   difference");
  bool agree = true;
  for (const double t : {0.0, 1.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 5000.0}) {
    const double by_formula = formula(t);
    const double by_matrix = ergatic::availability(model, t);
    const double difference = std::abs(by_formula - by_matrix);
    std::printf("%11g %18.13f %20.13f %12.0e\n", t, by_formula, by_matrix, difference);
    agree = agree && difference < 1e-13;
  }

  std::puts("\nThe stationary Kг");
  std::printf("  %.12f  the limit of the formula\n", formula.limit());
  std::printf("  %.12f  from the balance equations\n", ergatic::steady_availability(model));
  return agree ? 0 : 1;
}
