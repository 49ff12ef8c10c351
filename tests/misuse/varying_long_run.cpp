// The error names: has_steady_availability
#include <ergatic/measures/availability.hpp>
#include <ergatic/solve/time_varying_solver.hpp>

void solve(const ergatic::time_varying_ctmc<>& wearing) { ergatic::steady_availability(wearing); }
