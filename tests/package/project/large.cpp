#include <ergatic/measures/availability.hpp>
#include <ergatic/solve/large_chains.hpp>

#include "unit.hpp"

double solve_large(const ergatic::ctmc<double>& model) {
  return ergatic::steady_availability(model);
}
