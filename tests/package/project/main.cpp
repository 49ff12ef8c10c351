#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/reliability.hpp>
#include <string_view>

#include "unit.hpp"

namespace {

bool is_near(double found, double expected) { return std::abs(found / expected - 1) < 1e-12; }

/// Whether the MTTF is refused for want of the sparse solvers or, where they come unasked, right.
bool is_refused(int size, const ergatic::solver_options& options) {
  try {
    [[maybe_unused]] const double found = ergatic::mttf(ring(size), options);
#ifdef __ELF__
    return false;
#else
    return is_near(found, size - 1);
#endif
  } catch (const ergatic::invalid_argument& refusal) {
    return std::string_view(refusal.what()).find("large_chains.hpp") != std::string_view::npos;
  }
}

}  // namespace

int main() {
#ifdef LARGE_CHAINS
  if (!is_near(solve_large(ring(10'000)), 0.9999)) return 1;
#endif
  if (!(std::abs(ergatic::steady_availability(ring(4)) - 0.75) < 1e-15)) return 2;
  if (!is_near(ergatic::mttf(ring(100)), 99)) return 3;
  if (!is_refused(501, {})) return 4;
  return is_refused(4, {.method = ergatic::solver_method::gauss_seidel}) ? 0 : 5;
}
