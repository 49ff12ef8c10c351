#include <cmath>
#include <ergatic/estimate/field_data.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/solve/path_sampler.hpp>
#include <support/check.hpp>
#include <vector>

namespace ergatic::testing::field_data_test {

using enum operating_state;
using periods = std::vector<operating_period<double>>;

const operating_totals<double> record{
    .up_time = 5000, .repair_time = 40, .maintenance_time = 60, .failures = 10, .maintenances = 5};

void check_interval(const interval_estimate<double>& got, const interval_estimate<double>& want) {
  CHECK(relative_error(got.value, want.value) < 1e-11);
  CHECK(relative_error(got.lower, want.lower) < 1e-11);
  CHECK(relative_error(got.upper, want.upper) < 1e-11);
}

// The limits that are not published come from SciPy's chi2.ppf and f.ppf.
TEST_CASE("ten failures give the published intervals") {
  const field_estimates<double> found = estimate_measures(record);
  check_interval(found.failure_rate, {0.002, 0.00108508113942, 0.00339244384714});
  check_interval(found.availability, {0.992063492063, 0.983290703412, 0.996247927941});
  check_interval(found.technical_utilisation, {50.0 / 51, 0.9718236811202341, 0.9844785118109994});
  check_interval(*found.repair_rate, {0.25, 0.1356351424272824, 0.3926304105528865});
  check_interval(found.mean_up_time, {500, 1 / 0.00339244384714, 1 / 0.00108508113942});
  check_interval(*found.mean_repair_time, {4, 1 / 0.3926304105528865, 1 / 0.1356351424272824});
  CHECK_THAT(found.unavailability.upper, WithinAbs(1 - 0.983290703412, 1e-12));
}

TEST_CASE("a tiny estimated unavailability keeps its digits") {
  // With one failure the F law has the quantile p/(1 - p).
  const auto found = estimate_measures({.up_time = 1e12, .repair_time = 1e-6, .failures = 1});
  check_interval(found.unavailability, {1e-18, 1e-18 / 19, 19e-18});
}

TEST_CASE("a failure that opens the window counts for the repair rate alone") {
  const auto totals = totals_of({{repair, 3, "", false, true}, {up, 100}, {repair, 1}});
  const auto found = estimate_measures(totals);
  CHECK(found.failure_rate.value == 0.01);
  CHECK_THAT(found.failure_rate.lower, WithinRel(-std::log(0.95) / 100, 1e-12));
  CHECK(found.mean_repair_time.value().value == 2);
  // With one up time and two repairs, the odds B/(1 - B) have the quantile 1/sqrt(1 - p) - 1.
  const auto down = [](double p) { return 1 / (1 + 25 / (1 / std::sqrt(1 - p) - 1)); };
  check_interval(found.unavailability, {4.0 / 104, down(0.05), down(0.95)});
  CHECK(fit_availability_model(totals).rate("up", "repair") == 0.01);
  CHECK(fit_availability_model(totals).rate("repair", "up") == 0.5);
  const auto alone = estimate_measures(totals_of({{repair, 3, "", false, true}, {up, 100}}));
  CHECK(alone.failure_rate.value == 0);
  CHECK(alone.availability.upper == 1);
}

TEST_CASE("no failures give a one-sided bound") {
  const auto found = estimate_measures(totals_of({{up, 1000}, {maintenance, 250}, {up, 1000}}),
                                       {.confidence = 0.95});
  check_interval(found.failure_rate, {0, 0, std::log(20) / 2000});
  check_interval(found.mean_up_time, {INFINITY, 2000 / std::log(20), INFINITY});
  check_interval(found.availability, {1, 0, 1});
  check_interval(found.unavailability, {0, 0, 1});
  check_interval(found.technical_utilisation, {8.0 / 9, 0, 8.0 / 9});
  CHECK_FALSE(found.repair_rate);
}

TEST_CASE("only a repair is a failure, whatever the units and the last period") {
  const auto totals = totals_of({{up, 10, "a"},
                                 {maintenance, 1, "b"},
                                 {up, 20, "a"},
                                 {maintenance, 2, "b"},
                                 {repair, 3, "a"},
                                 {repair, 4, "a"},
                                 {up, 30, "b", true},
                                 {maintenance, 5, "a"},
                                 {repair, 6, "c", true}});
  CHECK(totals.up_time == 60);
  CHECK(totals.repair_time == 13);
  CHECK(totals.maintenance_time == 8);
  CHECK(totals.failures == 3);
  CHECK(totals.unfinished_repairs == 1);
  CHECK(totals.maintenances == 2);
  CHECK(totals.units == 3);
  CHECK(totals_of(periods(100'000, {up, 0.1})).up_time == 10'000);
}

TEST_CASE("an unfinished repair counts as a failure but not as a restoration") {
  operating_totals<double> open = record;
  open.unfinished_repairs = 1;
  const auto found = estimate_measures(open);
  check_interval(*found.repair_rate, {9.0 / 40, 0.1173806885086123, 0.3926304105528865});
  check_interval(found.availability, {0.992063492063, 0.9808995069328625, 0.996247927941});
  const auto only = estimate_measures(totals_of({{up, 90}, {repair, 10, "", true}}));
  check_interval(*only.repair_rate, {0, 0, std::log(10) / 10});
  CHECK(only.availability.lower == 0);
}

TEST_CASE("the fitted unit has the record's Kг and Kтв") {
  const ctmc<double> unit = fit_availability_model(record);
  const double limit = 5000.0 / 5040;
  CHECK_THAT(availability(unit, 3), WithinRel(limit + (1 - limit) * std::exp(-0.252 * 3), 1e-13));
  CHECK_THAT(steady_availability(fit_utilisation_model(record)), WithinRel(50.0 / 51, 1e-13));
  CHECK(steady_availability(fit_utilisation_model({.up_time = 1})) == 1);
}

TEST_CASE("a bad record names the culprit") {
  const auto refused = [](const operating_totals<double>& totals, std::string_view words) {
    check_throws<invalid_argument>([&] { estimate_measures(totals); }, {words});
  };
  refused({}, "up time");
  refused({.up_time = 1, .repair_time = NAN}, "repair time");
  refused({.up_time = 1, .repair_time = 2}, "needs a failure");
  refused({.up_time = 1, .failures = 1, .unfinished_repairs = 2}, "1 failures with 2 unfinished");
  check_throws<invalid_argument>([] { estimate_measures(record, {.confidence = 90}); }, {"90"});
  check_throws<invalid_argument>([] { totals_of({{up, 1}, {up, -2}}); }, {"period 1", "-2"});
  check_throws<invalid_argument>(
      [] {
        totals_of({{up, 1, "a", true}, {up, 2, "a"}});
      },
      {"period 1", "unfinished"});
  check_throws<invalid_argument>([] { fit_availability_model({.up_time = 1, .failures = 1}); },
                                 {"finished repair"});
}

/// The share of 2000 simulated records of three units in which each 90% interval, of λ, μ, Kг and
/// Kтв, holds the true value. A maintenance of 5 h is due after each 1000 h up.
std::array<double, 4> coverage(double horizon, double repair_rate) {
  constexpr double failure_rate = 0.002;
  constexpr int runs = 2000;
  detail::random_source random(7);
  std::array<double, 4> covered{};
  for (int run = 0; run < runs; ++run) {
    periods log;
    for (const char* unit : {"a", "b", "c"}) {
      double left = horizon;
      double run_time = 0;
      for (bool works = true; left > 0; works = !works) {
        const double length = random.exponential() / (works ? failure_rate : repair_rate);
        if (works) run_time += std::min(length, left);
        log.push_back({works ? up : repair, std::min(length, left), unit, length > left});
        left -= length;
      }
      log.insert(log.end() - 1, {maintenance, 5 * std::round(run_time / 1000), unit});
    }
    const auto found = estimate_measures(totals_of(log));
    const double ratio = failure_rate / repair_rate;
    covered[0] += found.failure_rate.covers(failure_rate) ? 1.0 / runs : 0;
    covered[1] += !found.repair_rate || found.repair_rate->covers(repair_rate) ? 1.0 / runs : 0;
    covered[2] += found.availability.covers(1 / (1 + ratio)) ? 1.0 / runs : 0;
    covered[3] += found.technical_utilisation.covers(1 / (1.005 + ratio)) ? 1.0 / runs : 0;
  }
  return covered;
}

// 2000 runs leave a standard error of 0.007.
TEST_CASE("90% intervals cover the truth in simulated records") {
  for (const auto& [horizon, repair_rate] :
       std::vector<std::pair<double, double>>{{1000, 0.25}, {10'000, 0.25}, {3000, 0.004}}) {
    for (const double share : coverage(horizon, repair_rate)) {
      INFO("over " << horizon << " h with repair rate " << repair_rate);
      CHECK(share > 0.88);
      CHECK(share < 0.96);
    }
  }
}

}  // namespace ergatic::testing::field_data_test
