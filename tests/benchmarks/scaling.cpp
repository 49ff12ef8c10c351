// How time and memory grow with the workstation cluster, up to 9.5 million states.

#include <sys/resource.h>

#include <cmath>
#include <cstdio>
#include <ergatic/measures/evaluate.hpp>
#include <optional>
#include <support/compiled_solvers.hpp>

#include "../../examples/workstation_cluster.hpp"
#include "stopwatch.hpp"

int main() {
  using ergatic::testing::best_of;
  std::puts(
      "| N | states | build, s | steady, s | sweeps | ns a transition and sweep | peak memory, MB "
      "|\n"
      "| --- | --- | --- | --- | --- | --- | --- |");
  bool agree = true;
  for (const int n : {16, 32, 64, 128, 256, 512}) {
    std::optional<ergatic::ctmc<double>> model;
    const auto build = best_of(0.2, [&] {
      model.reset();
      return static_cast<double>(model.emplace(cluster::model(n)).size());
    });
    double sweeps = 0;
    const auto steady = best_of(1, [&] {
      const auto found = evaluate(*model, ergatic::measure::steady_unavailability);
      sweeps = static_cast<double>(found.report.iterations);
      return found.value;
    });
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);  // the sizes rise, so the peak so far is this one's
    std::printf("| %d | %.0f | %.2g | %.2g | %.0f | %.2f | %ld |\n", n, build.value, build.seconds,
                steady.seconds, sweeps,
                1e9 * steady.seconds / sweeps / static_cast<double>(model->transition_count()),
                usage.ru_maxrss / 1000);
    if (n == 128) {  // as the Quantitative Verification Benchmark Set publishes them
      agree = std::abs(steady_availability(model->with_up("premium")) - 0.9979378911) <= 1e-10 &&
              std::abs(unreliability(*model, 2000.0) - 0.001072402534) <= 1e-10;
    }
  }
  if (!agree) std::puts("The answers for N = 128 disagree with the published ones.");
  return agree ? 0 : 1;
}
