// Later releases must pass this unchanged: estimate/.

#include <compatibility/api_1.hpp>
#include <ergatic/estimate/field_data.hpp>
#include <ergatic/estimate/fit_rates.hpp>
#include <ergatic/estimate/maximum_entropy.hpp>
#include <ergatic/estimate/sample_entropy.hpp>

namespace ergatic::testing::api_1::estimates {

using constraints = std::vector<expectation_constraint<>>;
static_assert(number_range<std::vector<int>> && constraint_list<constraints, double>);

extern const numbers values;
extern const entropy_solution<> best;
API_1_GIVES(entropy_solution<>, maximum_entropy({1, 2, 3}, {.mean = 2}));
API_1_GIVES(entropy_solution<>,
            maximum_entropy(values,
                            moments<>{
                                .mean = 0, .variance = 1, .skewness = 0, .excess_kurtosis = 0},
                            entropy_options<>{.prior = values, .max_work = 1, .on_progress = {}}));
API_1_GIVES(entropy_solution<>,
            maximum_entropy(values, {{.of = {}, .equals = 1}, {.at_least = 0, .at_most = 2}}, {}));
API_1_GIVES(double, expectation_constraint<>{.name = "fever"}.of(1.0));
API_1_GIVES(numbers, best.probabilities);
API_1_GIVES(double, best.entropy);
API_1_GIVES(double, best.divergence);
API_1_GIVES(numbers, best.multipliers);
API_1_GIVES(numbers, best.residuals);
API_1_GIVES(bool, best.on_boundary);
API_1_GIVES(double, best.entropy_gap);

extern const infeasible_constraint refusal;
static_assert(std::derived_from<infeasible_constraint, invalid_argument>);
API_1_GIVES(std::size_t, refusal.index());
API_1_GIVES(double, refusal.lowest());
API_1_GIVES(double, refusal.highest());

extern const sample_fit<> fitted;
API_1_GIVES(sample_fit<>, fit_sample(values, {.rule = binning::equal_count}));
API_1_GIVES(sample_bins<>, fitted.bins);
API_1_GIVES(moments<>, fitted.constraints);
API_1_GIVES(entropy_solution<>, fitted.distribution);

TEST_CASE("API 1: samples") {
  const std::vector<double> sample{0, 0, 0, 4};
  CHECK_THAT(sample_moments(sample).variance.value(), near(3));
  const sample_bins<> bins = bin_sample(
      sample, sample_options{.bins = 2, .rule = binning::equal_width, .moment_count = 1});
  CHECK_THAT(bins.values[1], near(3));
  CHECK(bins.counts == std::vector<std::int64_t>{3, 1});
}

TEST_CASE("API 1: field data") {
  const operating_period<> first{
      .state = operating_state::up, .duration = 90, .unit = "", .unfinished = false};
  CHECK(first == operating_period<>{operating_state::up, 90});
  CHECK(totals_of({first, {operating_state::repair, 6}, {operating_state::maintenance, 4}})
            .maintenance_time == 4);

  const operating_totals<> totals{.up_time = 90,
                                  .repair_time = 6,
                                  .maintenance_time = 4,
                                  .failures = 1,
                                  .unfinished_repairs = 0,
                                  .maintenances = 1,
                                  .unfinished_maintenances = 0,
                                  .units = 1};
  CHECK(estimate_options().confidence == 0.9);
  const field_estimates<> found = estimate_measures(totals, {.confidence = 0.8});
  CHECK_THAT(found.availability.value, near(90.0 / 96));
  CHECK_THAT(found.unavailability.value, near(6.0 / 96));
  CHECK_THAT(found.technical_utilisation.value, near(0.9));
  CHECK_THAT(found.failure_rate.lower, near(-std::log(0.9) / 90));
  CHECK_THAT(found.mean_up_time.value, near(90));
  CHECK_THAT(found.repair_rate.value().upper, near(-std::log(0.1) / 6));
  CHECK_THAT(found.mean_repair_time.value().value, near(6));
  CHECK_THAT(fit_availability_model(totals).rate("repair", "up"), near(1.0 / 6));
  CHECK_THAT(fit_utilisation_model(totals).rate("maintenance", "up"), near(0.25));
}

TEST_CASE("API 1: rates from paths") {
  const observed_path<> path{sojourn<>{.state = "working", .duration = 4}, {state_index{1}, 2}};
  const fitted_ctmc<> fit = fit_rates(unit(), {path}, {.confidence = 0.9});
  CHECK(fit.model.rate("working", "failed") == 0.25);
  CHECK_THAT(fit.rate("failed", "working").upper, near(-std::log(0.1) / 2));
  const fitted_rate<> edge = fit.rates.at(0);
  CHECK(edge.from == 0);
  CHECK(edge.to == 1);
  CHECK(edge.jumps == 1);
  CHECK(edge.exposure == 4);
  CHECK(edge.rate.value == 0.25);
  CHECK(fit_rates(unit().states(), {path}, {}).rates.size() == 1);
}

}  // namespace ergatic::testing::api_1::estimates
