// Loss of cooling, as a fault tree with an operator in it. Flow is lost if the power fails or two
// of three pumps do. It goes unnoticed if the alarm is dead and the operator misses it. Rates are
// per hour.

#include <cstdio>
#include <ergatic/fault_trees/cut_sets.hpp>
#include <ergatic/measures/availability.hpp>

int main() {
  ergatic::ctmc_builder<double> person;
  const auto alert = person.up_state("alert");
  const auto tired = person.up_state("tired");
  const auto inattentive = person.down_state("inattentive");
  person.transition(alert, tired, 1.0 / 6);
  person.transition(tired, alert, 0.5);
  person.transition(tired, inattentive, 0.2);
  person.transition(inattentive, alert, 2);

  ergatic::fault_tree_builder<double> drawing;
  drawing.and_gate("overheating", {"no flow", "unnoticed"});
  drawing.or_gate("no flow", {"power", "pumps"});
  drawing.at_least_gate("pumps", 2, {"A", "B", "C"});
  drawing.and_gate("unnoticed", {"no alarm", "operator"});
  drawing.or_gate("no alarm", {"power", "sensor"});
  drawing.event({.name = "operator", .model = person.build()});
  drawing.event({.name = "power", .failure_rate = 1e-5, .repair_rate = 0.5});
  drawing.fixed_event("sensor", 0.02);
  for (const char* pump : {"A", "B", "C"})
    drawing.event({.name = pump, .failure_rate = 1e-3, .repair_rate = 0.05});
  drawing.common_cause({"A", "B", "C"}, ergatic::common_cause_model::beta_factor, {0.05});
  const ergatic::fault_tree<double> tree = drawing.build("overheating");

  std::puts("hours   Kг(t)          top event");
  for (const double t : {1.0, 8.0, 24.0, 168.0}) {
    std::printf("%5.0f   %.10f   %.3e\n", t, ergatic::availability(tree, t),
                ergatic::unavailability(tree, t));
  }

  const ergatic::cut_set_summary cuts = ergatic::minimal_cut_sets(tree);
  std::printf("\n%.0f minimal cut sets, with their long-run probabilities\n", cuts.count);
  for (const ergatic::cut_set& one : cuts.likeliest) {
    std::printf("%.3e ", one.probability.value_or(0));
    for (const auto& event : one.events) std::printf(" %s", event.c_str());
    std::puts("");
  }

  std::puts("\nFussell-Vesely importance");
  for (const auto& [name, share] : ergatic::fussell_vesely(tree))
    std::printf("%-9s %5.1f%%\n", name.c_str(), 100 * share);
}
