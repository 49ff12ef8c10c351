// A large chain from rules: the workstation cluster with 64 stations a group has 151,060 states.
// The solvers choose their methods, and run on threads if the program is built with OpenMP.

#include <ergatic/measures/evaluate.hpp>
#include <iomanip>
#include <iostream>
#include <string_view>

#include "workstation_cluster.hpp"

int main() {
  using ergatic::measure;
  const ergatic::ctmc<double> model = cluster::model(64);
  std::cout << model.size() << " states, " << model.transition_count() << " transitions\n";

  const auto show = [](std::string_view name, const ergatic::result<double>& found) {
    std::cout << std::left << std::setw(26) << name << std::scientific << std::setprecision(9)
              << found.value << "  by " << to_string(found.report.method) << ", within "
              << std::setprecision(0) << found.report.relative_error << '\n';
  };
  show("steady unavailability", evaluate(model, measure::steady_unavailability));
  show("unavailability at 100 h", evaluate(model, measure::unavailability, 100.0));
  const auto curve = evaluate(model, measure::unreliability, {100.0, 2000.0});
  show("unreliability at 100 h", curve[0]);
  show("unreliability at 2000 h", curve[1]);
  show("MTTF in hours", evaluate(model, measure::mttf));
}
