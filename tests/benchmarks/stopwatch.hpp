#pragma once

#include <algorithm>
#include <chrono>
#include <concepts>
#include <limits>

namespace ergatic::testing {

struct timing {
  double seconds = std::numeric_limits<double>::infinity();
  double value = 0;
};

/// The best time of as many runs as fit in `budget` seconds, and of one at least.
template <std::invocable Solve>
timing best_of(double budget, const Solve& solve) {
  timing best;
  for (double spent = 0; spent < budget;) {
    const auto start = std::chrono::steady_clock::now();
    best.value = solve();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    best.seconds = std::min(best.seconds, taken.count());
    spent += taken.count();
  }
  return best;
}

}  // namespace ergatic::testing
