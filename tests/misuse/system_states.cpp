// The error names: has_steady_distribution
#include <ergatic/systems/component_system.hpp>

void solve(const ergatic::component_system<>& plant) { ergatic::steady_distribution(plant); }
