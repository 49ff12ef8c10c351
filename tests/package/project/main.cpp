#include <cmath>
#include <ergatic/measures/availability.hpp>

#include "unit.hpp"

int main() {
  const double found = ergatic::steady_availability(repairable_unit());
  return std::abs(found - 0.75) < 1e-15 ? 0 : 1;
}
