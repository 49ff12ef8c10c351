// How time and memory grow with the workstation cluster, up to 9.5 million states.

#include <sys/resource.h>

#include <cmath>
#include <cstdio>
#include <ergatic/measures/evaluate.hpp>
#include <optional>

#include "../../examples/workstation_cluster.hpp"
#include "stopwatch.hpp"

int main() {
  using ergatic::testing::best_of;
  std::puts(
      "| N | states | build, s | steady, s | method | sweeps | ns a transition and sweep | memory, "
      "MB |\n"
      "| --- | --- | --- | --- | --- | --- | --- | --- |");
  bool agree = true;
  for (const int n : {16, 32, 64, 128, 256, 512}) {
    std::optional<ergatic::ctmc<double>> model;
    const auto build = best_of(0.2, [&] {
      model.reset();
      return static_cast<double>(model.emplace(cluster::model(n)).size());
    });
    ergatic::solver_report report;
    const auto steady = best_of(1, [&] {
      const auto found = evaluate(*model, ergatic::measure::steady_unavailability);
      report = found.report;
      return found.value;
    });
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);  // the sizes rise, so the peak so far is this one's
    // Lumping and aggregation work on smaller chains, so a sweep is counted as that much work.
    const auto transitions = static_cast<double>(model->transition_count());
    const double sweeps = report.work / (transitions + build.value);
    std::printf("| %d | %.0f | %.2g | %.2g | %s | %.0f | %.2f | %ld |\n", n, build.value,
                build.seconds, steady.seconds, to_string(report.method).data(), sweeps,
                1e9 * steady.seconds / sweeps / transitions, usage.ru_maxrss * 1024 / 1'000'000);
    std::fflush(stdout);  // the last size takes minutes
    if (n == 128) {       // as the Quantitative Verification Benchmark Set publishes them
      agree = std::abs(ergatic::steady_availability(model->with_up("premium")) - 0.9979378911) <=
                  1e-10 &&
              std::abs(ergatic::unreliability(*model, 2000.0) - 0.001072402534) <= 1e-10;
    }
  }
  if (!agree) std::puts("The answers for N = 128 disagree with the published ones.");
  return agree ? 0 : 1;
}
