#include <ergatic/catalog/operator_queue.hpp>
#include <ergatic/catalog/operator_series.hpp>
#include <ergatic/measures/reliability.hpp>
#include <ergatic/measures/reward.hpp>
#include <ergatic/measures/states.hpp>
#include <support/check.hpp>

namespace ergatic::testing::operator_test {

TEST_CASE("one unit follows its formula from any start") {
  const unit_rates<> rates{.failure = GENERATE(0.02, 1e-12, 1e6), .repair = 0.5};
  const double limit = 0.5 / (0.5 + rates.failure);
  for (const double start : {1.0, 0.3, 0.0}) {
    const ctmc<double> unit = unit_model(rates, start);
    for (const double t : {0.0, 1e-12, 3.0, 1e9}) {
      CHECK_THAT(unit_availability(rates, t, start), WithinRel(availability(unit, t), 1e-12));
    }
    CHECK_THAT(unit_availability(rates, 3, start),
               WithinRel(limit + (start - limit) * std::exp(-3 * (0.5 + rates.failure)), 1e-14));
    CHECK_THAT(steady_availability(unit), WithinRel(limit, 1e-14));
    CHECK_THAT(unit_operational_readiness(rates, 1e-5),
               WithinRel(operational_readiness(unit, 1e-5), 1e-12));
  }
  CHECK_THAT(unit_steady_availability(rates), WithinRel(limit, 1e-15));
  CHECK(unit_availability({}, 5, 0.25) == 0.25);
  CHECK(unit_steady_availability({.failure = 1}) == 0);
}

TEST_CASE("technical utilisation counts maintenance as lost time") {
  // In 5000 hours up: 10 repairs of 4 hours and 5 maintenances of 12.
  const maintained_unit_rates<> rates{.unit = {.failure = 0.002, .repair = 0.25},
                                      .maintenance_start = 0.001,
                                      .maintenance_end = 1.0 / 12};
  CHECK_THAT(unit_steady_availability(rates.unit), WithinRel(0.992063492063, 1e-12));
  CHECK_THAT(technical_utilisation(rates), WithinRel(5000.0 / 5100, 1e-15));
  CHECK_THAT(steady_availability(maintained_unit_model(rates)), WithinRel(5000.0 / 5100, 1e-14));
}

TEST_CASE("hardware, software and operator have their check values in both regimes") {
  const operator_series_rates<> rates{
      .hardware = {0.001, 0.1}, .software = {0.0005, 0.5}, .human = {0.002, 1}};
  const auto check = [&](series_regime regime, state_index states, double want) {
    const ctmc<double> model = operator_series_model(rates, regime);
    CHECK(model.size() == states);
    CHECK_THAT(steady_availability(model), WithinRel(want, 1e-14));
    CHECK_THAT(operator_series_steady_availability(rates, regime), WithinRel(want, 1e-14));
    CHECK_THAT(steady_state_probability(model, "human"), WithinRel(0.002 * want, 1e-14));
    CHECK_THAT(reliability(model, 100), WithinRel(std::exp(-0.35), 1e-13));
  };
  check(series_regime::halting, 4, 0.987166831194472);
  check(series_regime::independent, 8, 0.9871356287435021);
  const ctmc<double> product = operator_series_model(rates, series_regime::independent);
  CHECK_THAT(steady_state_probability(product, "hardware+human"),
             WithinRel(2e-5 * 0.9871356287435021, 1e-14));
  CHECK_THAT(operator_series_availability(rates, 7), WithinRel(availability(product, 7), 1e-13));
  CHECK_THAT(operator_series_reliability(rates, 100), WithinRel(std::exp(-0.35), 1e-15));
}

TEST_CASE("the queue's factors are those of its Erlang sums") {
  // By mpmath: the sum over n of the probability of n tasks times Q(n + 1, service * deadline).
  const auto check = [](const operator_queue_rates<>& rates, double deadline, double overflow,
                        double shortage, double sojourn) {
    CHECK_THAT(memory_overflow_probability(rates), WithinRel(overflow, 1e-14));
    CHECK_THAT(time_shortage_probability(rates, deadline), WithinRel(shortage, 1e-13));
    CHECK_THAT(time_shortage_probability(rates, deadline, among_tasks::admitted),
               WithinRel(shortage / (1 - overflow), 1e-13));
    CHECK_THAT(mean_sojourn_time(rates), WithinRel(sojourn, 1e-14));
    CHECK_THAT(time_shortage_probability(rates, 0), WithinRel(1 - overflow, 1e-14));
    CHECK(time_shortage_probability(rates, 1e308) == 0);
  };
  check({2, 3, 5}, 2, 0.048120300751879699, 0.052143254435166448, 0.74723538704581359);
  check({3, 3, 7}, 1, 0.125, 0.50214925986650274, 4.0 / 3);
  check({2, 1, 1100}, 1000, 0.5, 0.4994607781312482, 1099);
  check({1e-6, 1, 7}, 60, 9.99999e-43, 8.7570361691043167e-27, 1.000001000001);
  check({0, 2, 1}, 1, 0, std::exp(-2.0), 0.5);
}

TEST_CASE("the queue's chain agrees with its formulas and with Little's law") {
  const operator_queue_rates<> rates{
      .arrival = GENERATE(0.01, 3.0, 50.0), .service = 3, .capacity = 7};
  const ctmc<double> model = operator_queue_model(rates);
  const Eigen::VectorXd want = operator_queue_steady_probabilities(rates);
  const Eigen::VectorXd solved = steady_distribution(model).probabilities;
  for (state_index n = 0; n <= 7; ++n) CHECK_THAT(solved[n], WithinRel(want[n], 1e-13));
  CHECK_THAT(steady_unavailability(model), WithinRel(memory_overflow_probability(rates), 1e-13));
  CHECK_THAT(steady_reward(model) / (rates.arrival * steady_availability(model)),
             WithinRel(mean_sojourn_time(rates), 1e-13));
}

TEST_CASE("the operator's error is the sum over its factors") {
  CHECK_THAT(operator_error_probability({{.probability = 0.05, .error = 0.8}, {0.1, 0.3}}),
             WithinRel(0.07, 1e-15));
  CHECK(operator_error_probability({}) == 0);
}

TEST_CASE("a faulty unit, series or queue is refused by name") {
  const auto refused = [](const std::function<void()>& action, std::string_view words) {
    check_throws<invalid_argument>(action, {words});
  };
  refused([] { unit_model({.failure = -1}); }, "failure");
  refused([] { unit_model({}, 1.5); }, "initially_up");
  refused([] { unit_availability({}, -1); }, "time");
  refused([] { technical_utilisation({.maintenance_end = NAN}); }, "maintenance_end");
  refused([] { operator_series_reliability({.human = {.repair = -1}}, 1); }, "human.repair");
  refused([] { operator_queue_model({.arrival = 1}); }, "service");
  refused([] { memory_overflow_probability({1, 1, 0}); }, "capacity");
  refused([] { mean_sojourn_time({1, 1, 1'000'000'000}); }, "capacity");
  refused([] { time_shortage_probability({1, 1, 3}, NAN); }, "deadline");
  refused([] { operator_error_probability({{0.1, 0.1}, {0.1, 2}}); }, "factors[1].error");
  refused([] { operator_error_probability({{0.9, 0.9}, {0.9, 0.9}}); }, "overlap");
}

}  // namespace ergatic::testing::operator_test
