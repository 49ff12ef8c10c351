// The cost of maximum entropy with four constraints, from 1,000 to 100,000 states.
// It is linear if the time for each state stays level.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <ergatic/estimate/maximum_entropy.hpp>
#include <functional>
#include <limits>

namespace {

using entropy_workload = std::function<ergatic::entropy_solution<double>(const Eigen::VectorXd&)>;

/// Prints the least processor time of five runs at each size. False if a constraint is missed.
bool time_entropy(const char* name, const entropy_workload& solve) {
  std::printf("\n%s\n  states        ms  ns a state  against 1,000  worst residual\n", name);
  double first = 0;
  bool is_met = true;
  for (const int states : {1000, 3000, 10'000, 30'000, 100'000}) {
    const Eigen::VectorXd values = Eigen::VectorXd::LinSpaced(states, 35, 41);
    const int repeats = 100'000 / states;
    double seconds = std::numeric_limits<double>::infinity();
    double residual = 0;
    for (int run = 0; run < 5; ++run) {
      const std::clock_t start = std::clock();
      for (int i = 0; i < repeats; ++i) residual = solve(values).residuals.cwiseAbs().maxCoeff();
      const auto ticks = static_cast<double>(std::clock() - start);
      seconds = std::min(seconds, ticks / CLOCKS_PER_SEC / repeats);
    }
    const double each = seconds / states;
    if (first == 0) first = each;
    std::printf("%8d %9.2f %11.0f %14.2f %15.1e\n", states, 1e3 * seconds, 1e9 * each, each / first,
                residual);
    is_met = is_met && residual <= 1e-12;
  }
  return is_met;
}

}  // namespace

int main() {
  const bool moments_met = time_entropy("Four moments", [](const Eigen::VectorXd& values) {
    return ergatic::maximum_entropy(
        values, {.mean = 37, .variance = 0.5, .skewness = 0.6, .excess_kurtosis = 1});
  });
  const bool others_met = time_entropy("Two equalities and two bounds", [](const auto& values) {
    return ergatic::maximum_entropy(
        values, std::vector<ergatic::expectation_constraint<double>>{
                    {.equals = 37},
                    {.of = [](double x) { return std::abs(x - 37); }, .equals = 0.6},
                    {.of = [](double x) { return x > 38 ? 1.0 : 0.0; }, .at_most = 0.05},
                    {.of = [](double x) { return std::sin(x); }, .at_least = -0.4}});
  });
  return moments_met && others_met ? 0 : 1;
}
