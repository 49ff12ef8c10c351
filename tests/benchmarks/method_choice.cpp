// The automatic choice of method beside the best forced one, from 2 states to a million.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <ergatic/measures/evaluate.hpp>
#include <optional>
#include <string>
#include <support/independent_units.hpp>
#include <utility>

#include "../../examples/workstation_cluster.hpp"
#include "stopwatch.hpp"

namespace {

using ergatic::measure;
using ergatic::solver_method;

/// Two queues in a row at 90% load, which mix slowly.
ergatic::ctmc<double> tandem_queues(int places) {
  using state = std::pair<int, int>;
  const auto transitions = [=](state now, ergatic::successor_list<state>& go) {
    const auto [first, second] = now;
    if (first + 1 < places) go({first + 1, second}, 0.9);
    if (first > 0 && second + 1 < places) go({first - 1, second + 1}, 1.1);
    if (second > 0) go({first, second - 1}, 1);
  };
  return ergatic::explore<state, double>(
      {.transitions = transitions, .up = [=](state now) { return now.first < places / 2; }});
}

/// Prints one row. False if two methods disagree.
bool compare_methods(const std::string& name, const ergatic::ctmc<double>& model, measure which,
                     double time) {
  ergatic::solver_report report;
  const auto run = [&](const ergatic::solver_options& options) {
    return ergatic::testing::best_of(0.1, [&] {
      const auto found = takes_time(which) ? evaluate(model, which, time, options)
                                           : evaluate(model, which, options);
      report = found.report;
      return found.value;
    });
  };
  const auto automatic = run({});
  const ergatic::solver_report chosen = report;
  constexpr std::array transient{solver_method::matrix_exponential, solver_method::uniformization,
                                 solver_method::resolvent};
  constexpr std::array long_run{solver_method::elimination, solver_method::gauss_seidel,
                                solver_method::aggregation};
  ergatic::testing::timing best;
  solver_method winner = chosen.method;
  bool agree = true;
  for (const solver_method method : takes_time(which) ? transient : long_run) {
    try {
      const auto forced = run({.method = method, .max_work = 1e6 + 3 * chosen.work});
      agree = agree && std::abs(forced.value - automatic.value) <= 2e-9 * automatic.value;
      if (forced.seconds < best.seconds) {
        winner = method;
        best = forced;
      }
    } catch (const ergatic::convergence_error&) {
      continue;  // it needs three times the work, and so is not the best
    }
  }
  std::printf("| %s | %td | %s | %g | %s | %.3g | %s | %.2f |\n", name.c_str(), model.size(),
              to_string(which).data(), time, to_string(chosen.method).data(),
              1e3 * automatic.seconds, to_string(winner).data(), automatic.seconds / best.seconds);
  return agree;
}

}  // namespace

int main() {
  std::puts(
      "| chain | states | measure | time | chosen | ms | best forced | ratio |\n"
      "| --- | --- | --- | --- | --- | --- | --- | --- |");
  bool agree = true;
  const auto compare = [&](const std::string& name, const ergatic::ctmc<double>& model) {
    agree = compare_methods(name, model, measure::unavailability, 10) && agree;
    agree = compare_methods(name, model, measure::unreliability, 1e5) && agree;
    agree = compare_methods(name, model, measure::steady_unavailability, 0) && agree;
    agree = compare_methods(name, model, measure::mttf, 0) && agree;
  };
  for (const int units : {1, 3, 5, 6, 8, 12, 16, 20}) {
    using ergatic::testing::independent_units;
    compare("distinct units", independent_units::distinct(units, 1e-3, 1, 1 + units / 3).model());
  }
  for (const int n : {2, 8, 32}) compare("cluster", cluster::model(n));
  for (const int places : {6, 20, 100}) compare("tandem queues", tandem_queues(places));
  if (!agree) std::puts("Two methods disagree.");
  return agree ? 0 : 1;
}
