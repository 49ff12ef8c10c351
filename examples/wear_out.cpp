// From an operating log to a fitted life, an age of replacement, and Kг with its interval.
// It reads the synthetic log examples/logs/belts.csv, or the file that its argument names.

#include <cstdio>
#include <ergatic/estimate/life_fit.hpp>
#include <ergatic/io/operating_log.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/component_system.hpp>
#include <ergatic/systems/replacement.hpp>

int main(int count, char** arguments) try {
  using namespace ergatic;
  const operating_log log =
      read_operating_log(count > 1 ? arguments[1] : ERGATIC_SOURCE_DIR "/examples/logs/belts.csv");
  for (const std::string& note : log.notes) std::puts(note.c_str());
  const life_data lives = up_times(log.periods, {.starts_new = false});
  const life_fit<> fit = fit_life(lives, law_kind::weibull);
  const auto [shape, lowest, highest] = fit.parameters[0];
  std::printf("Weibull shape %.2f (%.2f to %.2f), B10 life %.0f h\n", shape, lowest, highest,
              fit.b10.value);

  const replacement_outcome plan =
      cheapest_replacement(fit.law, {.planned_cost = 1, .failure_cost = 5});
  std::printf("Replace at %.0f h, for a cost of %.5f an hour, not %.5f\n", plan.age, plan.cost_rate,
              5 / fit.mean_life.value);

  // Two of three belts must run, each until it fails.
  const auto availability_of = [](const named_parameters<double>& drawn) {
    const component<> belt{.name = "belt",
                           .repair_rate = drawn["repair_rate"],
                           .count = 3,
                           .life = boost::math::weibull(drawn["shape"], drawn["scale"])};
    return steady_availability(
        component_system<>({.components = {belt}, .structure = at_least(2, {"belt"})}));
  };
  const uncertainty_summary found = uncertainty(
      availability_of,
      {fitted_parameters(lives, law_kind::weibull, {"shape", "scale"}),
       fitted_parameters(repair_times(log.periods), law_kind::exponential, {"repair_rate"})});
  std::printf("Kг of the system %.6f, with 90%% between %.6f and %.6f\n", found.median.value,
              found.lower.value, found.upper.value);
} catch (const ergatic::error& fault) {
  std::fprintf(stderr, "%s\n", fault.what());
  return 2;
}
