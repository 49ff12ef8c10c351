// A safety function as IEC 61508 rates it: three sensors that vote two out of three, and two
// valves of which one must close. How often must it be tested? Rates are per hour.

#include <cstdio>
#include <ergatic/systems/safety.hpp>

namespace {

constexpr double year = 8760;

/// The second valve is tested `stagger` after the first.
ergatic::component_system<double> safety_function(double interval, double stagger) {
  const ergatic::proof_test_plan<double> watched{.interval = interval, .diagnostic_coverage = 0.9};
  const ergatic::proof_test_plan<double> first{.interval = interval};
  const ergatic::proof_test_plan<double> second{.interval = interval, .offset = stagger};
  return ergatic::component_system<double>(
      {.components =
           {{.name = "sensor",
             .failure_rate = 5e-6,
             .repair_rate = 0.125,
             .count = 3,
             .proof_test = watched},
            {.name = "valve_a", .failure_rate = 2e-6, .repair_rate = 0.125, .proof_test = first},
            {.name = "valve_b", .failure_rate = 2e-6, .repair_rate = 0.125, .proof_test = second}},
       .structure = ergatic::series(
           {ergatic::at_least(2, {"sensor"}), ergatic::parallel({"valve_a", "valve_b"})}),
       .common_causes = {{.components = {"sensor"}, .beta = 0.02, .detected_beta = 0.01},
                         {.components = {"valve_a", "valve_b"}, .beta = 0.1}}});
}

}  // namespace

int main() {
  std::puts("months between tests        PFDavg   with staggered valves        PFH per hour");
  for (const int months : {3, 6, 12, 24, 48}) {
    const double interval = year * months / 12;
    const auto together = safety_function(interval, 0);
    std::printf("%20d %13.3e %23.3e %19.3e\n", months, ergatic::pfd_avg(together),
                ergatic::pfd_avg(safety_function(interval, interval / 2)), ergatic::pfh(together));
  }
}
