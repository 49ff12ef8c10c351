// A pumping station: an operator, a valve, and a duty pump with a standby. The machines share one
// repair crew, and both pumps can fail from one cause. Rates are per hour.

#include <cstdio>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/importance.hpp>

int main() {
  ergatic::ctmc_builder<double> person;
  const auto alert = person.up_state("alert");
  const auto tired = person.up_state("tired");
  const auto mistaken = person.down_state("mistaken");
  person.transition(alert, tired, 1.0 / 6);
  person.transition(tired, alert, 0.5);
  person.transition(tired, mistaken, 2e-3);
  person.transition(mistaken, alert, 2);

  const ergatic::component_system<double> station(
      {.components = {{.name = "operator", .model = person.build()},
                      {.name = "valve", .failure_rate = 2e-5, .repair_rate = 0.25},
                      {.name = "duty", .failure_rate = 1e-3, .repair_rate = 0.05},
                      {.name = "standby", .failure_rate = 1e-3, .repair_rate = 0.05}},
       .structure = ergatic::series({"operator", "valve", ergatic::parallel({"duty", "standby"})}),
       .repair = {.crews = 1},
       .standby = {{.components = {"duty", "standby"}, .dormancy = 0.1, .switch_failure = 0.01}},
       .common_causes = {{.components = {"duty", "standby"}, .beta = 0.05}}});

  std::printf("availability %.6f, MTTF %.0f hours\n\n", ergatic::steady_availability(station),
              ergatic::mttf(station));
  std::puts("improve first   share of downtime   times less downtime if perfect");
  for (const auto& one : ergatic::importance(station)) {
    std::printf("%-15s %16.1f%% %32.2f\n", one.name.c_str(), 100 * one.criticality,
                one.risk_reduction);
  }
}
