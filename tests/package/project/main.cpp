#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/reliability.hpp>

#include "unit.hpp"

namespace {

bool is_near(double found, double expected) { return std::abs(found / expected - 1) < 1e-12; }

}  // namespace

// A measure's own header solves a chain of any size, by any method.
int main() {
  if (!is_near(ergatic::steady_availability(ring(10'000)), 0.9999)) return 1;
  if (!(std::abs(ergatic::steady_availability(ring(4)) - 0.75) < 1e-15)) return 2;
  if (!is_near(ergatic::mttf(ring(100)), 99)) return 3;
  if (!is_near(ergatic::mttf(ring(501)), 500)) return 4;
  const ergatic::solver_options sweeps{.method = ergatic::solver_method::gauss_seidel};
  return is_near(ergatic::mttf(ring(4), sweeps), 3) ? 0 : 5;
}
