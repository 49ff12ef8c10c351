#include <cmath>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/systems/importance.hpp>
#include <ergatic/systems/safety.hpp>
#include <ergatic/systems/series.hpp>
#include <ergatic/systems/system_sampler.hpp>
#include <numbers>
#include <support/check.hpp>
#include <support/varying_models.hpp>

namespace ergatic::testing::varying_rates_test {

const rate_function<> shifts = periodic_rate(24, piecewise_rate({8}, {1, 0.2}));

TEST_CASE("a wearing component among sixty others is solved apart from them") {
  std::vector<component<>> parts{
      {.name = "belt", .failure_rate = 1, .failure_profile = weibull_rate(2, 1000)}};
  for (int k = 1; k <= 60; ++k) parts.push_back({.failure_rate = 1e-6 * k, .repair_rate = 0.1});
  const component_system<> line({.components = parts, .max_states = 10});
  double others = 1;
  for (int k = 1; k <= 60; ++k) others *= 0.1 / (0.1 + 1e-6 * k);
  CHECK_THAT(availability(line, 800), WithinRel(std::exp(-0.64) * others, 1e-9));
  const double x = 1000 * 1830e-6 / 2;
  CHECK_THAT(mttf(line),
             WithinRel(500 * std::sqrt(std::numbers::pi) * std::exp(x * x) * std::erfc(x), 1e-9));
  CHECK(importance(line, 800).front().name == "belt");
  CHECK_THAT(importance(line, 800).front().birnbaum, WithinRel(others, 1e-9));
  CHECK((line.is_time_varying() && !line.has_long_run()));
  check_throws<invalid_argument>([&] { return steady_availability(line); }, {"no long run"});
  check_throws<invalid_argument>([&] { return generate_chain(line); }, {"'belt'", "constant"});
}

TEST_CASE("a wearing component may stand beside a proof test, or have one") {
  const proof_test_plan<> test{.interval = 100};
  const component<> belt{
      .name = "belt", .failure_rate = 1, .failure_profile = weibull_rate(2, 1e3)};
  const component<> valve{.name = "valve", .failure_rate = 1e-4, .proof_test = test};
  const component_system<> both(
      {.components = {belt, valve}, .structure = parallel({"belt", "valve"})});
  CHECK_THAT(unavailability(both, 730), WithinRel(std::expm1(-0.5329) * std::expm1(-30e-4), 1e-9));

  component<> tested = belt;
  tested.proof_test = test;
  const component_system<> alone({.components = {tested}});
  CHECK_THAT(unavailability(alone, 730), WithinRel(-std::expm1(0.49 - 0.5329), 1e-9));
  CHECK_THAT(unavailability(alone, 700), WithinRel(-std::expm1(0.36 - 0.49), 1e-9));
  CHECK_THAT(expected_restorations(alone, 250),
             WithinRel(-std::expm1(-0.01) - std::expm1(-0.03), 1e-9));
  CHECK_THAT(mttf(alone), WithinRel(500 * std::sqrt(std::numbers::pi), 1e-9));
  check_throws<invalid_argument>([&] { return pfh(alone, 730.0); }, {"constant rates"});
}

TEST_CASE("a profile that is flat changes no measure of components that depend on one another") {
  const auto plant = [](const rate_profile<>& flat) {
    return component_system<>(
        {.components = {{.name = "pump",
                         .failure_rate = 2e-3,
                         .repair_rate = 0.1,
                         .count = 2,
                         .failure_profile = flat},
                        {.name = "trip",
                         .failure_rate = 1e-4,
                         .repair_rate = 0.2,
                         .proof_test = {{.interval = 72, .offset = 10, .diagnostic_coverage = 0.5}},
                         .repair_profile = flat},
                        {.name = "gauge", .failure_rate = 1e-4, .proof_test = {{.interval = 36}}}},
         .structure = series({parallel({"pump"}), parallel({"trip", "gauge"})}),
         .repair = {.crews = 1},
         .standby = {{.components = {"pump"}, .dormancy = 0.2, .switch_failure = 0.01}},
         .common_causes = {{.components = {"pump"}, .beta = 0.05}}});
  };
  const component_system<> constant = plant({});
  const component_system<> varying = plant(periodic_rate(24, piecewise_rate({8}, {1, 1})));
  for (const measure which :
       {measure::steady_unavailability, measure::mttf, measure::mean_down_time})
    CHECK_THAT(evaluate(varying, which).value, WithinRel(evaluate(constant, which).value, 1e-9));
  for (const measure which : {measure::unavailability, measure::unreliability,
                              measure::expected_failures, measure::expected_restorations}) {
    for (const double time : {82.0, 72'000.0, 72'010.0}) {
      CHECK_THAT(evaluate(varying, which, time).value,
                 WithinRel(evaluate(constant, which, time).value, 1e-9));
    }
  }
  CHECK_THAT(importance(varying).back().criticality,
             WithinRel(importance(constant).back().criticality, 1e-9));
}

TEST_CASE("independent periodic modules are in step, as their product chain shows") {
  const periodic_ctmc<> operator_on_shift(varying_unit(0.02 * shifts, 0.5), 24);
  const component_system<> apart(
      {.components = {{.name = "pump",
                       .failure_rate = 0.01,
                       .repair_rate = 0.3,
                       .count = 2,
                       .repair_profile = shifts},
                      {.name = "fan",
                       .failure_rate = 0.02,
                       .repair_rate = 0.4,
                       .failure_profile = periodic_rate(16, [](double t) { return t / 8; })},
                      {.name = "operator", .model = operator_on_shift}},
       .structure = at_least(3, {"pump", "fan", "operator"})});
  const periodic_ctmc<> whole(generate_varying_chain(apart), 48);
  CHECK(whole.size() == 12);
  for (const measure which :
       {measure::steady_unavailability, measure::failure_frequency, measure::mttf})
    CHECK_THAT(evaluate(apart, which).value, WithinRel(evaluate(whole, which).value, 1e-9));
  CHECK_THAT(unavailability(apart, 1e5), WithinRel(unavailability(whole, 1e5), 1e-9));
  const interval_estimate<> seen =
      simulate(apart, measure::mttf, {.runs = 1000, .confidence = 0.999});
  CHECK((seen.lower < mttf(apart) && mttf(apart) < seen.upper));
}

TEST_CASE("a mean over very many shifts needs no product chain") {
  system_design<> design{.components = {{.name = "a",
                                         .failure_rate = 0.01,
                                         .repair_rate = 0.3,
                                         .repair_profile = shifts},
                                        {.name = "b", .failure_rate = 0.02, .repair_rate = 0.05}},
                         .structure = parallel({"a", "b"})};
  const time_varying_ctmc<> whole = generate_varying_chain(component_system<>(design));
  design.max_states = 2;
  const std::vector<double> times{1e8 + 5, 30};
  for (const measure which : {measure::mean_unavailability, measure::expected_failures}) {
    const auto found = evaluate(component_system<>(design), which, times);
    for (std::size_t k = 0; k < times.size(); ++k)
      CHECK_THAT(found[k].value, WithinRel(evaluate(whole, which, times[k]).value, 1e-10));
  }
}

TEST_CASE("a profile that cannot be followed is refused by name") {
  const auto refused = [](system_design<> design, std::initializer_list<std::string_view> words) {
    check_throws<invalid_model>([&] { return component_system<>(design); }, words);
  };
  const component<> plain{.name = "a", .failure_rate = 1};
  const component<> varying{.name = "b", .failure_rate = 1, .failure_profile = shifts};
  refused({.components = {{.name = "a", .failure_profile = shifts}}}, {"no failure_rate"});
  refused({.components = {{.name = "a", .failure_rate = 1, .repair_profile = shifts}}},
          {"no repair_rate"});
  refused({.components = {plain, varying}, .common_causes = {{{"a", "b"}, 0.1}}}, {"same profile"});
  check_throws<invalid_model>([&] { return halting_series<double>({varying}); }, {"a profile"});
}

}  // namespace ergatic::testing::varying_rates_test
