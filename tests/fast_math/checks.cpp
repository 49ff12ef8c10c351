// Compiled with -ffast-math: bad numbers are still refused, and compensated sums keep their digits.

#include <cstdio>
#include <cstdlib>
#include <ergatic/core/interval_estimate.hpp>
#include <ergatic/core/options.hpp>
#include <ergatic/model/dtmc.hpp>
#include <functional>

namespace {

bool holds(bool condition, const char* what) {
  if (!condition) std::printf("failed: %s\n", what);
  return condition;
}

bool is_refused(const char* what, const std::function<void()>& action) {
  try {
    action();
  } catch (const ergatic::error&) {
    return true;
  }
  return holds(false, what);
}

void build_unit(double rate, double reward, double initial) {
  ergatic::ctmc_builder<double> graph;
  graph.initial(graph.up_state("on"), initial);
  graph.reward(graph.down_state("off"), reward);
  graph.transition("on", "off", rate);
  static_cast<void>(graph.build());
}

bool refuses(const char* text) {
  using namespace ergatic::detail;
  const double bad = std::strtod(text, nullptr);
  bool passed = is_refused("a rate", [&] { build_unit(bad, 0, 1); });
  passed &= is_refused("a reward", [&] { build_unit(1, bad, 1); });
  passed &= is_refused("an initial probability", [&] { build_unit(1, 0, bad); });
  passed &= is_refused("a float", [&] { require_non_negative("time", static_cast<float>(bad)); });
  passed &=
      is_refused("a long double", [&] { require_positive("time", std::strtold(text, nullptr)); });
  passed &= is_refused("a tolerance", [&] { validate<double>({.tolerance = bad}); });
  passed &= is_refused("a confidence", [&] { risk_of(bad); });
  return passed;
}

bool sums_keep_their_digits() {
  constexpr int shares = 1'000'000;
  double sum = 0;
  double lost = 0;
  for (int k = 0; k < shares; ++k) ergatic::detail::add_compensated(sum, lost, 1.0 / shares);
  // A plain sum would leave 2^-30, since 1 - 2^-60 rounds to 1.
  const auto row = ergatic::detail::compress<double>(3, {{0, 1, 0x1p-60}, {0, 2, 1 - 0x1p-30}});
  return holds(std::abs(sum - 1) < 1e-15, "a million shares") &&
         holds(ergatic::detail::rest_of_row(row, 0) == 0x1p-30 - 0x1p-60, "the rest of a row");
}

}  // namespace

int main() {
  bool passed = holds(ergatic::detail::fast_math, "the flag is on") && sums_keep_their_digits();
  for (const char* text : {"inf", "-inf", "nan"}) passed &= refuses(text);
  passed &=
      holds(ergatic::detail::is_finite(std::numeric_limits<long double>::max()), "the largest");
  return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
