// Later releases must pass this unchanged: catalog/.

#include <compatibility/api_1.hpp>
#include <ergatic/catalog/ageing.hpp>
#include <ergatic/catalog/ageing_constants.hpp>
#include <ergatic/catalog/multi_catastrophe.hpp>
#include <ergatic/catalog/operator_health.hpp>
#include <ergatic/catalog/operator_queue.hpp>
#include <ergatic/catalog/operator_series.hpp>
#include <ergatic/catalog/power_system.hpp>
#include <ergatic/catalog/repairable_unit.hpp>
#include <ergatic/catalog/staged_recovery.hpp>
#include <ergatic/catalog/training.hpp>
#include <ergatic/measures/availability.hpp>

namespace ergatic::testing::api_1::catalog {

TEST_CASE("API 1: ageing and training") {
  const ageing_rates<> rates{.machine_ageing = 1,
                             .operator_tiring = 2,
                             .machine_failure = 4,
                             .operator_failure = 8,
                             .repair = 6};
  // The states' shares are as 1 : 1/4 : 2/8 : 3/6.
  CHECK_THAT(steady_availability(ageing_model(rates, intermediate_states::down)), near(0.5));
  CHECK_THAT(steady_availability(ageing_model(rates, intermediate_states::up)), near(0.75));
  CHECK_THAT(ageing_steady_availability(rates), near(0.5));
  CHECK(ageing_cubic(rates).alpha == 21);
  CHECK_THAT(ageing_image(rates)(2.0), near(2 * ageing_transform(rates)(2.0)));
  API_1_GIVES(ageing_expansion<>, ageing_constants(rates));
  API_1_GIVES(double, ageing_expansion<>().steady_availability);
  API_1_GIVES(std::complex<double>, ageing_expansion<>().roots[2]);
  API_1_GIVES(std::complex<double>, ageing_expansion<>().constants[2]);

  const training_rates<> training{
      .ageing = rates, .tiring_weight = 0.5, .improving_weight = 0.5, .improved_failure = 8};
  CHECK_THAT(steady_availability(training_model(training, intermediate_states::down)), near(0.5));
  CHECK_THAT(training_steady_probabilities(training)[4], near(1.0 / 16));
  CHECK(training_transforms(training).size() == 5);
}

TEST_CASE("API 1: units and the operator in series") {
  const unit_rates<> one{.failure = 1, .repair = 3};
  CHECK(unit_model(one, 0.5).initial()[0] == 0.5);
  CHECK_THAT(unit_steady_availability(one), near(0.75));
  CHECK_THAT(unit_availability(one, 1, 1), near(1 - down_at(1)));
  CHECK_THAT(unit_operational_readiness(one, 1), near(0.75 * std::exp(-1.0)));
  const maintained_unit_rates<> kept{.unit = one, .maintenance_start = 2, .maintenance_end = 3};
  CHECK_THAT(technical_utilisation(kept), near(0.5));
  CHECK_THAT(steady_availability(maintained_unit_model(kept)), near(0.5));

  const operator_series_rates<> three{.hardware = one, .software = one, .human = one};
  CHECK_THAT(steady_availability(operator_series_model(three, series_regime::halting)), near(0.5));
  CHECK_THAT(operator_series_steady_availability(three, series_regime::independent),
             near(27.0 / 64));
  CHECK_THAT(operator_series_availability(three, 1), near(std::pow(1 - down_at(1), 3)));
  CHECK_THAT(operator_series_reliability(three, 1), near(std::exp(-3.0)));
}

TEST_CASE("API 1: the operator as a queue") {
  const operator_queue_rates<> tasks{.arrival = 1, .service = 3, .capacity = 1};
  CHECK_THAT(steady_unavailability(operator_queue_model(tasks)), near(0.25));
  CHECK_THAT(operator_queue_steady_probabilities(tasks)[0], near(0.75));
  CHECK_THAT(memory_overflow_probability(tasks), near(0.25));
  CHECK_THAT(time_shortage_probability(tasks, 1, among_tasks::admitted), near(std::exp(-3.0)));
  CHECK_THAT(time_shortage_probability(tasks, 1, among_tasks::arriving),
             near(0.75 * std::exp(-3.0)));
  CHECK_THAT(mean_sojourn_time(tasks), near(1.0 / 3));
  const std::vector<error_factor<>> factors{{.probability = 0.5, .error = 0.25}};
  CHECK_THAT(operator_error_probability(factors), near(0.125));
}

TEST_CASE("API 1: recovery after accidents") {
  static_assert(accident_rate_for<double, double> && accident_rate_for<rate_function<>, double>);
  CHECK_THAT(accident_surge()(7), near(0.8));

  const staged_recovery_rates<> staged{.recovery = {3}, .exposure = {2}};
  CHECK_THAT(steady_availability(staged_recovery_model(staged, 1.0)), near(0.6));
  CHECK_THAT(staged_recovery_steady_probabilities(staged, 1)[0], near(0.6));
  API_1_GIVES(time_varying_ctmc<>, staged_recovery_model(staged, accident_surge()));

  const multi_catastrophe_rates<> severe{.recovery = {3, 1}};
  const multi_catastrophe_variant<> plain{.erlang_order = 1, .loss_probability = 0};
  CHECK_THAT(steady_availability(multi_catastrophe_model(severe, 1.0, plain)), near(0.375));
  CHECK_THAT(multi_catastrophe_steady_probabilities(severe, 1)[0], near(0.375));
  CHECK_THAT(safety_ratio(severe, 1), near(0.75));
  CHECK_THAT(mean_accident_cycle(severe, 1), near(7.0 / 3));

  // A cycle is up for 1, in stage 1 for 1/4, and in stage 2 for (3/4)/3 + (1/4)/1.
  const operator_health_rates<> health{
      .recovery = {4, 3}, .impaired_recovery = {1}, .impairment = {0.25}};
  CHECK_THAT(steady_availability(operator_health_model(health, 1.0)), near(4.0 / 7));
  CHECK_THAT(operator_health_steady_probabilities(health, 1)[0], near(9.0 / 28));
  const operator_health_thresholds<> least = control_thresholds(health, 1);
  CHECK_THAT(least.impairment, near(1 - std::sqrt(0.5)));
  CHECK_THAT(least.recovery.at(0), near(16.0 / 9));
  CHECK_THAT(least.impaired_recovery.at(0), near(4.0 / 9));
  CHECK(least.met);
  CHECK(published_operator_health_rates().recovery.size() == 5);
}

TEST_CASE("API 1: the power system") {
  const probability_bounds<> range{.lower = 0.125, .upper = 0.25};
  const power_system_parameters<> parameters{.costs = {0, 1, 5, 25},
                                             .sound_to_minor = 0.05,
                                             .sound_to_serious = 0.01,
                                             .sound_to_accident = 0.002,
                                             .minor_to_serious = 0.1,
                                             .minor_to_accident = 0.01,
                                             .serious_to_accident = 0.15,
                                             .minor_to_sound = range,
                                             .serious_to_minor = range,
                                             .accident_to_sound = range,
                                             .accident_to_serious = range};
  const controlled_dtmc<> power = power_system_model(parameters);
  CHECK(power.controls().size() == 4);
  CHECK(power.chain().probability("accident", "accident") == 0.75);
}

}  // namespace ergatic::testing::api_1::catalog
