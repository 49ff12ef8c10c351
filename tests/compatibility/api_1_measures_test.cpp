// Later releases must pass this unchanged: solve/ and measures/, but for closed forms.

#include <compatibility/api_1.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/mean_rate.hpp>
#include <ergatic/measures/minimum_cost.hpp>
#include <ergatic/measures/reliability.hpp>
#include <ergatic/measures/reward.hpp>
#include <ergatic/measures/sensitivity.hpp>
#include <ergatic/measures/settling.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/measures/states.hpp>
#include <ergatic/solve/classification.hpp>
#include <ergatic/solve/distribution.hpp>
#include <ergatic/solve/dtmc_solver.hpp>
#include <ergatic/solve/simulation.hpp>
#include <ergatic/solve/time_varying_solver.hpp>

namespace ergatic::testing::api_1::measures {

template <class Model>
concept has_all_in_time =
    measurable<Model> && has_availability<Model> && has_mean_availability<Model> &&
    has_reliability<Model> && has_failure_intensity<Model> && has_expected_failures<Model> &&
    has_renewal_density<Model> && has_expected_restorations<Model> && has_mttf<Model> &&
    has_distribution<Model> && has_reward<Model> && simulable<Model>;

template <class Model>
concept has_all = has_all_in_time<Model> && has_operational_readiness<Model> &&
    has_steady_availability<Model> && has_failure_frequency<Model> &&
    has_steady_distribution<Model> && has_steady_reward<Model> && has_absorption<Model>;

static_assert(has_all<ctmc<>> && has_all<ctmc<double, 2>> && has_all<dtmc<>>);
static_assert(has_all<ctmc<float>> && has_all<ctmc<long double>>);
static_assert(has_all_in_time<time_varying_ctmc<>> && times_for<numbers, ctmc<>>);
static_assert(has_measure<dtmc<>>(measure::mttf) && !takes_time(measure::mttf));

extern const solver_options options;
extern const ctmc<> chain;
extern const ctmc<double, 2> fixed;
extern const ctmc<long double> wide;
API_1_GIVES(double, availability(fixed, 1, options));
API_1_GIVES(Eigen::Vector2d, steady_distribution(fixed, options).probabilities);
API_1_GIVES(long double, mttf(wide, options));
API_1_GIVES(vector_of<long double>, reliability(wide, {1, 2}, options));
API_1_GIVES(double, settling_time(chain, 1e-3, options));

extern const time_varying_ctmc<> varying;
extern const mean_rate_comparison<> compared;
API_1_GIVES(numbers, availability(varying, {1, 2}, options));
API_1_GIVES(ctmc<>, mean_rate_chain(varying, time_window<>{.from = 0, .to = 1}, options));
API_1_GIVES(mean_rate_comparison<>, mean_rate_method(varying, {0, 1}, options));
API_1_GIVES(solution<>, compared.estimate);
API_1_GIVES(solution<>, compared.exact);
API_1_GIVES(double, compared.largest_error);

extern const controlled_dtmc<> controlled;
extern const cost_minimum<> cheapest;
API_1_GIVES(cost_minimum<>, minimise_cost(controlled));
API_1_GIVES(cost_minimum<>,
            minimise_cost(controlled,
                          cost_goal<>{
                              .steps = 5, .accumulated = true, .price = {}, .starts = 2, .seed = 3},
                          options));
API_1_GIVES(double, cost_goal<>().price(numbers()));
API_1_GIVES(double, cheapest.cost);
API_1_GIVES(numbers, cheapest.settings);
API_1_GIVES(dtmc<>, cheapest.model);
API_1_GIVES(bool, cheapest.proved_global);
API_1_GIVES(std::vector<double>, cheapest.local_minima);
API_1_GIVES(std::uint64_t, cheapest.evaluations);

struct make_chain {
  template <class T>
  ctmc<T> operator()(const named_parameters<T>&) const;
};
using slopes = std::vector<sensitivity<>>;
extern const sensitivity<> slope;
static_assert(model_function<make_chain, double>);
API_1_GIVES(slopes, sensitivities(make_chain(), {{"mu", 1}}, measure::mttf, options));
API_1_GIVES(slopes, sensitivities(make_chain(), {{"mu", 1}}, measure::reliability, 2, options));
API_1_GIVES(std::string, slope.parameter);
API_1_GIVES(double, slope.derivative);
API_1_GIVES(std::optional<double>, slope.elasticity);
API_1_GIVES(solver_report, slope.report);

TEST_CASE("API 1: each measure, as a function and by name") {
  struct row {
    measure which;
    std::string_view name;
    double found;
    double want;
  };
  const ctmc<> model = unit();
  const solver_options how{.tolerance = 1e-10};
  const double t = 0.5;
  const double up = 1 - down_at(t);
  const double mean_up = 1 - mean_down(t);
  const std::vector<row> rows{
      {measure::availability, "availability", availability(model, t, how), up},
      {measure::unavailability, "unavailability", unavailability(model, t, how), 1 - up},
      {measure::reliability, "reliability", reliability(model, t, how), std::exp(-t)},
      {measure::unreliability, "unreliability", unreliability(model, t, how), -std::expm1(-t)},
      {measure::mean_availability, "mean_availability", mean_availability(model, t, how), mean_up},
      {measure::mean_unavailability, "mean_unavailability", mean_unavailability(model, t, how),
       1 - mean_up},
      {measure::failure_intensity, "failure_intensity", failure_intensity(model, t, how), up},
      {measure::expected_failures, "expected_failures", expected_failures(model, t, how),
       t * mean_up},
      {measure::renewal_density, "renewal_density", renewal_density(model, t, how), 3 * (1 - up)},
      {measure::expected_restorations, "expected_restorations",
       expected_restorations(model, t, how), 3 * t * (1 - mean_up)},
      {measure::operational_readiness, "operational_readiness",
       operational_readiness(model, t, how), 0.75 * std::exp(-t)},
      {measure::instantaneous_reward, "instantaneous_reward", instantaneous_reward(model, t, how),
       2 * up},
      {measure::accumulated_reward, "accumulated_reward", accumulated_reward(model, t, how),
       2 * t * mean_up},
      {measure::steady_availability, "steady_availability", steady_availability(model, how), 0.75},
      {measure::steady_unavailability, "steady_unavailability", steady_unavailability(model, how),
       0.25},
      {measure::mttf, "mttf", mttf(model, how), 1},
      {measure::failure_frequency, "failure_frequency", failure_frequency(model, how), 0.75},
      {measure::mean_up_time, "mean_up_time", mean_up_time(model, how), 1},
      {measure::mean_down_time, "mean_down_time", mean_down_time(model, how), 1.0 / 3},
      {measure::steady_reward, "steady_reward", steady_reward(model, how), 1.5}};
  for (const row& one : rows) {
    INFO(one.name);
    CHECK(to_string(one.which) == one.name);
    CHECK(measure_named(one.name) == one.which);
    CHECK_THAT(one.found, near(one.want));
    const result<> reported = takes_time(one.which) ? evaluate(model, one.which, t, how)
                                                    : evaluate(model, one.which, how);
    CHECK_THAT(reported.value, near(one.want));
    CHECK(reported.report.relative_error <= 1e-10);
  }
  CHECK_THAT(unavailability(model, {2.0, t})[1], near(1 - up));
  API_1_GIVES(std::vector<result<>>, evaluate(model, measure::availability, time_grid(0, 1, 3)));
  CHECK_THROWS_AS(availability(model, -1.0), invalid_argument);
}

TEST_CASE("API 1: distributions and single states") {
  const ctmc<> model = unit();
  CHECK_THAT(transient_distribution(model, 1.0, {}).probabilities[1], near(down_at(1)));
  CHECK_THAT(mean_distribution(model, 1.0, {}).probabilities[1], near(mean_down(1)));
  CHECK_THAT(steady_distribution(model, {}).probabilities[1], near(0.25));
  CHECK_THAT(state_probability(model, "failed", 1.0, {}), near(down_at(1)));
  CHECK_THAT(steady_state_probability(model, "failed", {}), near(0.25));
  API_1_GIVES(std::vector<solution<>>, transient_distribution(model, {1, 2}));

  ctmc_builder<> graph;
  graph.up_state("start");
  graph.transition("start", graph.down_state("rare"), 1);
  graph.transition("start", graph.down_state("common"), 3);
  const ctmc<> fork = graph.build();
  CHECK_THAT(absorption_distribution(fork, {}).probabilities[1], near(0.25));
  CHECK_THAT(first_failure_distribution(fork, {}).probabilities[2], near(0.75));
  CHECK_THAT(absorption_probability(fork, "common", {}), near(0.75));
  CHECK_THAT(mean_time_to_absorption(fork, {}), near(0.25));
}

TEST_CASE("API 1: measures in discrete time") {
  dtmc_builder<> graph;
  graph.up_state("working");
  graph.down_state("failed");
  graph.transition(0, 1, 0.25);
  graph.transition(1, 0, 0.5);
  const dtmc<> model = graph.build();
  CHECK_THAT(steady_unavailability(model), near(1.0 / 3));
  API_1_GIVES(double, unavailability(model, 2));

  const state_class whole = classify(model).at(0);
  CHECK(whole.kind == class_kind::regular);
  CHECK(whole.period == 1);
  CHECK(whole.states == std::vector<state_index>{0, 1});
  static_assert(to_string(class_kind::transient) == "transient");
  static_assert(to_string(class_kind::absorbing) == "absorbing");
  static_assert(to_string(class_kind::cyclic) == "cyclic");
}

TEST_CASE("API 1: simulation") {
  CHECK(simulation_options().confidence == 0.9);
  const simulation_options sure{
      .runs = 500, .seed = 1, .confidence = 0.999999, .max_events = 1e6, .on_progress = {}};
  const interval_estimate<> life = simulate(unit(), measure::mttf, sure);
  CHECK(life.covers(1));
  CHECK(life.upper - life.lower < 1);
  using intervals = std::vector<interval_estimate<>>;
  API_1_GIVES(interval_estimate<>, simulate(chain, measure::availability, 1, sure));
  API_1_GIVES(intervals, simulate(chain, measure::availability, {1, 2}, sure));
  API_1_GIVES(intervals, simulate_distribution(chain, 1, sure));
  API_1_GIVES(intervals, simulate_mean_distribution(chain, 1, sure));
}

}  // namespace ergatic::testing::api_1::measures
