#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <string_view>
#include <vector>

#include "unit.hpp"

int main() {
#ifdef ERGATIC_DENSE_ONLY
  try {
    const ergatic::ctmc<double> large(Eigen::SparseMatrix<double>(2001, 2001),
                                      {.up = std::vector<bool>(2001, true)});
    ergatic::steady_availability(large);
    return 1;
  } catch (const ergatic::invalid_model& refusal) {
    if (std::string_view(refusal.what()).find("2000 states") == std::string_view::npos) return 1;
  }
#endif
  const double found = ergatic::steady_availability(repairable_unit());
  return std::abs(found - 0.75) < 1e-15 ? 0 : 1;
}
