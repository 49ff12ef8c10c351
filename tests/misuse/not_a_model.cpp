// The error names: has_availability|scalar_type
#include <ergatic/measures/availability.hpp>

void solve(const ergatic::ctmc_builder<double>& never_built) {
  ergatic::availability(never_built, 100.0);
}
