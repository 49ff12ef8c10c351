#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/simulate.hpp>
#include <support/check.hpp>
#include <support/varying_models.hpp>

namespace ergatic::testing::simulate_test {

const simulation_options sure{.runs = 4000, .confidence = 0.9999};

ctmc<> unit(double failure, double repair) { return varying_unit(failure, repair).frozen_at(0); }

ctmc<> pair_of_units() {
  ctmc_builder<> graph;
  graph.up_state("both");
  graph.up_state("one");
  graph.down_state("none");
  graph.transition(0, 1, 0.4);
  graph.transition(0, 2, 0.05);
  graph.transition(1, 2, 0.2);
  graph.transition(1, 0, 0.5);
  graph.transition(2, 1, 0.7);
  graph.initial(0, 0.6);
  graph.initial(1, 0.3);
  graph.initial(2, 0.1);
  graph.reward(0, 2);
  graph.reward(2, -5);
  return graph.build();
}

void check_covers(const interval_estimate<double>& found, double exact, double width) {
  INFO(exact << " in " << found.lower << " .. " << found.upper);
  CHECK(found.covers(exact));
  CHECK(found.covers(found.value));
  CHECK(found.upper - found.lower <= width);
}

TEST_CASE("simulation agrees with the solver on every measure that it has") {
  const ctmc<> model = pair_of_units();
  const std::vector<double> times{6, 0, 1.5};
  for (const measure which :
       {measure::availability, measure::unavailability, measure::reliability,
        measure::unreliability, measure::mean_availability, measure::mean_unavailability,
        measure::expected_failures, measure::instantaneous_reward, measure::accumulated_reward}) {
    INFO(to_string(which));
    const auto found = simulate(model, which, times, sure);
    const auto exact = evaluate(model, which, times);
    const double width = which == measure::accumulated_reward     ? 1.5
                         : which == measure::instantaneous_reward ? 0.35
                                                                  : 0.1;
    for (std::size_t k = 0; k < times.size(); ++k) check_covers(found[k], exact[k].value, width);
  }
  check_covers(simulate(model, measure::mttf, sure), mttf(model), 1.5);
  const auto at = simulate_distribution(model, 3, sure);
  const auto mean = simulate_mean_distribution(model, 3, sure);
  for (const unsigned i : {0U, 1U, 2U}) {
    check_covers(at[i], transient_distribution(model, 3).probabilities[i], 0.07);
    check_covers(mean[i], mean_distribution(model, 3).probabilities[i], 0.07);
  }
}

TEST_CASE("a seed fixes the result of a simulation") {
  // The standard fixes the 10000th number of the engine with this seed.
  detail::random_source random(5489);
  for (int k = 1; k < 10000; ++k) random.uniform();
  CHECK(random.uniform() == (static_cast<double>(9981545732273789042U >> 12) + 0.5) * 0x1p-52);
  const auto with = [](std::uint64_t seed) {
    return simulate(pair_of_units(), measure::mttf, {.runs = 100, .seed = seed}).value;
  };
  CHECK(with(7) == with(7));
  CHECK(with(7) != with(8));
}

TEST_CASE("a simulation that sees no event still gives an upper limit") {
  const double limit = -std::expm1(std::log(0.05) / 1000);  // Clopper-Pearson, at 90%
  for (const measure which : {measure::unavailability, measure::unreliability,
                              measure::mean_unavailability, measure::expected_failures}) {
    const interval_estimate<double> found = simulate(unit(1e-12, 1), which, 10, {.runs = 1000});
    CHECK(found.value == 0);
    CHECK(found.lower == 0);
    CHECK_THAT(found.upper, WithinRel(limit, 1e-9));
  }
  const interval_estimate<double> up =
      simulate(unit(1e-12, 1), measure::availability, 10, {.runs = 1000});
  CHECK_THAT(up.lower, WithinRel(1 - limit, 1e-12));
  CHECK(up.upper == 1);
}

TEST_CASE("the limits of a proportion are those of Clopper and Pearson") {
  detail::sample_mean<> seen;
  seen.add(1, 5);
  seen.add(0, 15);
  // scipy.stats.binomtest(5, 20).proportion_ci()
  CHECK_THAT(seen.limit(0, 0.025), WithinRel(0.0865714691014346, 1e-10));
  CHECK_THAT(seen.limit(1, 0.025), WithinRel(0.4910458717079574, 1e-10));
}

TEST_CASE("simulated intervals cover as often as they say, with few events too") {
  const ctmc<> model = unit(0.01, 0.5);
  for (const measure which : {measure::unavailability, measure::mean_unavailability,
                              measure::expected_failures, measure::mttf}) {
    const double exact = takes_time(which) ? evaluate(model, which, 8).value : 100;
    int covered = 0;
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
      const simulation_options few{.runs = 30, .seed = seed, .confidence = 0.9};
      covered += (takes_time(which) ? simulate(model, which, 8, few) : simulate(model, which, few))
                     .covers(exact);
    }
    INFO(to_string(which));
    CHECK(covered >= 270);
  }
}

TEST_CASE("time-varying rates are simulated") {
  for (const double shape : {0.3, 1.0, 2.5}) {
    const auto model = varying_unit(weibull_rate(shape, 10));
    check_covers(simulate(model, measure::reliability, 4, sure), std::exp(-std::pow(0.4, shape)),
                 0.07);
    const double mean = 10 * std::tgamma(1 + 1 / shape);
    check_covers(simulate(model, measure::mttf, sure), mean, shape < 1 ? mean : 0.15 * mean);
  }
  const auto steps = varying_unit(piecewise_rate({1, 2}, {0, 3, 0}), piecewise_rate({2}, {0, 1}));
  const auto down = simulate(steps, measure::unavailability, {0.0, 1.0, 3.0}, sure);
  CHECK(down[1].value == 0);
  check_covers(down[2], -std::expm1(-3) * std::exp(-1), 0.07);
  const auto pulse = varying_unit([](double t) { return t > 617 && t < 617.5 ? 2.0 : 0.0; });
  check_covers(simulate(pulse, measure::reliability, 1000, sure), std::exp(-1), 0.07);
}

TEST_CASE("a simulation ends, and names what is wrong") {
  const ctmc<> model = unit(1, 1);
  CHECK(std::isinf(simulate(unit(0, 1), measure::mttf).value));
  CHECK(std::isinf(simulate(varying_unit(piecewise_rate({1}, {1, 0})), measure::mttf).value));
  CHECK(simulate(model.with_start(1), measure::mttf).upper == 0);
  check_throws<convergence_error>(
      [&] { simulate(model, measure::availability, 1e30, {.max_events = 1e4}); }, {"max_events"});
  check_throws<cancelled>(
      [&] {
        simulate(model, measure::availability, 1e30,
                 {.on_progress = [](const progress&) { return false; }});
      },
      {"simulation"});
  check_throws<invalid_argument>([&] { simulate(model, measure::availability, -1); }, {"time"});
  check_throws<invalid_argument>([&] { simulate(model, measure::availability); }, {"needs a time"});
  check_throws<invalid_argument>([&] { simulate(model, measure::mttf, 1); }, {"takes no time"});
  check_throws<invalid_argument>([&] { simulate(model, measure::mean_up_time); }, {"cannot be"});
  check_throws<invalid_argument>([&] { simulate(model, measure::renewal_density, 1); },
                                 {"cannot be"});
  check_throws<invalid_argument>([&] { simulate(model, measure::mttf, {.runs = -5}); }, {"-5"});
  check_throws<invalid_argument>([&] { simulate(model, measure::mttf, {.confidence = 95}); },
                                 {"confidence", "95"});
  check_throws<invalid_model>(
      [] { simulate(varying_unit([](double t) { return 1 - t; }), measure::reliability, 2); },
      {"'working' -> 'failed'", "at time 1.0"});
  check_throws<convergence_error>(
      [] { simulate(varying_unit([](double t) { return 1 / t; }), measure::reliability, 2); },
      {"'working' -> 'failed'", "time 0"});
}

}  // namespace ergatic::testing::simulate_test
