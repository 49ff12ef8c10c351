// Recovery by an operator whom the work may impair, through a surge of accidents: the table that
// Al-Azawi prints, the control thresholds, the mean-rate method, and a plot in operator_health.svg.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ergatic/catalog/operator_health.hpp>
#include <ergatic/io/svg.hpp>
#include <ergatic/io/text_file.hpp>
#include <ergatic/measures/mean_rate.hpp>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

namespace {

using surge_model = ergatic::time_varying_ctmc<double>;

/// Returns the largest difference from the printed values.
double print_table(const surge_model& model) {
  const std::vector<std::pair<std::string, double>> printed{
      {"1", 0.0408194},  {"2", 0.0247519},  {"3", 0.00907101}, {"4", 0.0110009},  {"5", 0.00491105},
      {"2b", 0.0165012}, {"3b", 0.0151182}, {"4b", 0.0348362}, {"5b", 0.0266019}, {"0b", 0.712271}};
  const auto solved = ergatic::transient_distribution(model, 100).probabilities;
  double largest = 0;
  const auto row = [&](const std::string& name, double ours, double theirs) {
    std::printf("%-7s %12.9f %12.8f %11.1e\n", name.c_str(), ours, theirs, ours - theirs);
    largest = std::max(largest, std::abs(ours - theirs));
  };
  std::puts("At t = 100\nstate         solved      printed  difference");
  for (const auto& [state, value] : printed) row(state, solved[model.index(state)], value);
  row("0 or 0b", solved[model.index("0")] + solved[model.index("0b")], 0.816388);
  return largest;
}

void plot(const surge_model& model, const ergatic::rate_function<double>& accidents) {
  const Eigen::VectorXd times = ergatic::time_grid(0, 100, 201);
  const auto solved = ergatic::transient_distribution(model, times);
  const auto panel = [&](const char* title, std::initializer_list<const char*> states) {
    ergatic::chart drawn{.title = title, .x_label = "time", .y_label = "probability"};
    for (const char* state : states) {
      Eigen::VectorXd curve(times.size());
      std::transform(solved.begin(), solved.end(), curve.begin(),
                     [&](const auto& at) { return at.probabilities[model.index(state)]; });
      drawn.curves.push_back({state, times, curve});
    }
    return drawn;
  };
  Eigen::VectorXd rate(times.size());
  std::transform(times.begin(), times.end(), rate.begin(), accidents);
  const std::vector<ergatic::chart> panels{
      {.title = "The surge",
       .x_label = "time",
       .y_label = "accident rate",
       .curves = {{"λ(t)", times, rate}}},
      panel("No recovery under way", {"0", "0b"}),
      panel("Stages with a fit operator", {"1", "2", "3", "4", "5"}),
      panel("Stages with an impaired operator", {"2b", "3b", "4b", "5b"})};
  ergatic::write_text("operator_health.svg", ergatic::to_svg(panels));
}

}  // namespace

int main() {
  const auto rates = ergatic::published_operator_health_rates();
  const auto surge = ergatic::accident_surge();
  const surge_model model = ergatic::operator_health_model(rates, surge);
  const double difference = print_table(model);

  const ergatic::state_index impaired = model.index("0b");
  const auto limit = ergatic::operator_health_steady_probabilities(rates, 0.02);
  std::printf("\nState 0b is still moving then: its limit is %.5f.\n", limit[impaired]);
  const auto needed = ergatic::control_thresholds(rates, 0.02);
  std::printf("State 0 outweighs 0b if b < %.6f; b is %.6f.\n", needed.impairment,
              rates.impairment[0]);

  std::puts("\nShare of the time in 0b\n   window  mean-rate method     true");
  for (const ergatic::time_window<double> window :
       {ergatic::time_window<double>{0, 100}, {20, 60}, {80, 100}}) {
    const auto found = ergatic::mean_rate_method(model, window);
    std::printf("%2.0f to %3.0f %17.4f %8.4f\n", window.from, window.to,
                found.estimate.probabilities[impaired], found.exact.probabilities[impaired]);
  }

  plot(model, surge);
  std::puts("\nWrote operator_health.svg");
  return difference <= 1e-6 ? 0 : 1;
}
