#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/states.hpp>
#include <limits>
#include <support/check.hpp>
#include <support/concurrent.hpp>
#include <support/random_chains.hpp>
#include <support/sample_models.hpp>

namespace ergatic::testing::measures_test {

constexpr double infinity = std::numeric_limits<double>::infinity();

auto close_to(double want) { return WithinRel(want, 1e-13); }

TEST_CASE("the measures of one unit follow their formulas") {
  const double failure = 0.02;
  const double repair = 0.5;
  const double time = 3;
  const auto unit = repairable_unit(failure, repair).with_reward(Eigen::Vector2d(10, -400));
  const double both = failure + repair;
  const double down = failure / both * -std::expm1(-both * time);
  const double mean_down = failure / both - down / (both * time);
  const std::vector<std::pair<double, double>> got_and_wanted{
      {availability(unit, time), 1 - down},
      {unavailability(unit, time), down},
      {reliability(unit, time), std::exp(-failure * time)},
      {unreliability(unit, time), -std::expm1(-failure * time)},
      {mean_availability(unit, time), 1 - mean_down},
      {mean_unavailability(unit, time), mean_down},
      {failure_intensity(unit, time), failure * (1 - down)},
      {expected_failures(unit, time), failure * (1 - mean_down) * time},
      {renewal_density(unit, time), repair * down},
      {expected_restorations(unit, time), repair * mean_down * time},
      {operational_readiness(unit, time), repair / both * std::exp(-failure * time)},
      {instantaneous_reward(unit, time), 10 - 410 * down},
      {accumulated_reward(unit, time), (10 - 410 * mean_down) * time},
      {steady_availability(unit), repair / both},
      {steady_unavailability(unit), failure / both},
      {mttf(unit), 1 / failure},
      {failure_frequency(unit), failure * repair / both},
      {mean_up_time(unit), 1 / failure},
      {mean_down_time(unit), 1 / repair},
      {steady_reward(unit), 10 - 410 * failure / both}};
  REQUIRE(got_and_wanted.size() == detail::measure_names.size());
  for (std::size_t i = 0; i < got_and_wanted.size(); ++i) {
    const auto which = static_cast<measure>(i);
    INFO(to_string(which));
    CHECK_THAT(got_and_wanted[i].first, close_to(got_and_wanted[i].second));
    CHECK(measure_named(to_string(which)) == which);
    CHECK(has_measure<ctmc<double>>(which));
    const auto found = takes_time(which) ? evaluate(unit, which, time) : evaluate(unit, which);
    CHECK(found.value == got_and_wanted[i].first);
  }
  CHECK_THAT(state_probability(unit, "failed", time), close_to(down));
  CHECK_THAT(steady_state_probability(unit, 1), close_to(failure / both));
  CHECK_THAT(transient_distribution(unit, time).probabilities[1], close_to(down));
  CHECK_THAT(mean_distribution(unit, time).probabilities[1], close_to(mean_down));
  CHECK_THAT(steady_distribution(unit).probabilities[1], close_to(failure / both));
}

TEST_CASE("a restoration is a passage from down to up") {
  const auto unit = repairable_unit(1, 3);
  CHECK(renewal_density(unit, 0) == 0);
  CHECK(renewal_density(unit.with_up({true, true}), 2) == 0);
  CHECK(expected_restorations(unit.with_up({false, false}), 2) == 0);
  CHECK_THAT(renewal_density(unit.with_start(1), 0), close_to(3));
  CHECK_THAT(expected_restorations(repairable_unit(0, 3).with_start(1), 2),
             close_to(-std::expm1(-6)));
}

TEST_CASE("times come in any order and number") {
  const auto unit = repairable_unit(1, 3);
  const Eigen::VectorXd curve = unavailability(unit, {2.0, 0.0, 1e-200, 2.0, 1e-5, 1e9});
  const Eigen::VectorXd wanted{
      {-std::expm1(-8) / 4, 0, 1e-200, -std::expm1(-8) / 4, -std::expm1(-4e-5) / 4, 0.25}};
  REQUIRE(curve.size() == 6);
  for (Eigen::Index i = 0; i < 6; ++i) CHECK_THAT(curve[i], close_to(wanted[i]));
  CHECK(availability(unit, std::vector<double>{}).size() == 0);
  CHECK(availability(unit, 2) == availability(unit, 2.0));
  CHECK(mean_availability(unit, {0.0, 0.0}) == Eigen::Vector2d(1, 1));
}

TEST_CASE("a bad argument of a measure is named") {
  const auto unit = repairable_unit(1, 3);
  for (const double time : {-1.0, infinity, std::nan("")}) {
    const std::string text = detail::message(time);
    check_throws<invalid_argument>([&] { availability(unit, time); }, {"time", text});
    check_throws<invalid_argument>([&] { transient_distribution(unit, {1.0, time}); }, {text});
  }
  check_throws<invalid_argument>([&] { reliability(unit, 1, {.tolerance = 1e-20}); }, {"1e-20"});
  check_throws<invalid_argument>([&] { mean_up_time(unit, {.tolerance = 0}); }, {"tolerance"});
  check_throws<invalid_argument>([&] { state_probability(unit, "lost", 1); }, {"'lost'"});
  check_throws<invalid_argument>([&] { evaluate(unit, measure::mttf, 1.0); }, {"takes no time"});
  check_throws<invalid_argument>([&] { evaluate(unit, measure::reliability); }, {"needs a time"});
  check_throws<invalid_argument>([] { measure_named("uptime"); }, {"'uptime'", "mean_up_time"});
}

void check_exact(const result<double>& found, double want) {
  CHECK(found.value == want);
  CHECK(found.report.relative_error == 0);
}

TEST_CASE("what the graph alone decides is exact") {
  const auto unit = repairable_unit(1, 3);
  check_exact(evaluate(unit, measure::unavailability, 0), 0);
  check_exact(evaluate(unit, measure::unreliability, {5.0, 0.0})[1], 0);
  check_exact(evaluate(unit, measure::mean_unavailability, time_grid(0, 1, 10))[0], 0);
  check_exact(evaluate(unit, measure::expected_failures, 0), 0);
  check_exact(evaluate(unit, measure::accumulated_reward, 5), 0);
  check_exact(evaluate(unit, measure::steady_reward), 0);
  CHECK(transient_distribution(unit, 0).report.relative_error == 0);

  const auto starts_down = unit.with_start("failed");
  check_exact(evaluate(starts_down, measure::reliability, 2), 0);
  check_exact(evaluate(starts_down, measure::mttf), 0);

  const auto never_down = unit.with_up(std::vector{true, true});
  const chain_data one_state{.up = {true}};
  for (const auto& model :
       {never_down, repairable_unit(0, 3), repairable_unit(0, 0), one_state.model()}) {
    CHECK(availability(model, 0.7) == 1);
    check_exact(evaluate(model, measure::unavailability, 1e9), 0);
    check_exact(evaluate(model, measure::steady_unavailability), 0);
    check_exact(evaluate(model, measure::mttf), infinity);
    check_exact(evaluate(model, measure::mean_up_time), infinity);
    check_exact(evaluate(model, measure::mean_down_time), 0);
  }

  const auto no_repair = repairable_unit(1, 0);
  check_exact(evaluate(no_repair, measure::mean_up_time), 0);
  check_exact(evaluate(no_repair, measure::mean_down_time), infinity);
  check_exact(evaluate(no_repair, measure::operational_readiness, 1), 0);
}

TEST_CASE("absorption shares the start among the closed classes") {
  // s0 and s1 lead to each other; s2 is a trap, and s3 the way into the class of s3 and s4.
  const chain_data chain{
      .up = {true, true, false, false, true},
      .edges = {{0, 1, 1}, {1, 0, 2}, {0, 2, 3}, {1, 3, 4}, {3, 4, 1}, {4, 3, 3}}};
  const auto model = chain.model();
  CHECK_THAT(absorption_probability(model, "s2"), close_to(9.0 / 11));
  CHECK_THAT(absorption_probability(model, "s3"), close_to(2.0 / 11));
  CHECK(absorption_probability(model, "s4") == 0);
  CHECK(absorption_probability(model, "s1") == 0);
  CHECK_THAT(mean_time_to_absorption(model), close_to(7.0 / 22));
  CHECK_THAT(steady_availability(model), close_to(1.0 / 22));
  CHECK(mean_time_to_absorption(model.with_start(4)) == 0);
  CHECK(absorption_probability(model.with_start(4), 4) == 1);
  CHECK(first_failure_distribution(model.with_start(4)).probabilities[3] == 1);
  const auto safe_trap = model.with_up(std::vector{true, true, true, false, true});
  CHECK(mttf(safe_trap) == infinity);
  CHECK_THAT(first_failure_distribution(safe_trap).probabilities.sum(), close_to(2.0 / 11));
}

TEST_CASE("the error of a reward grows as gains and losses cancel") {
  const auto unit = repairable_unit(1, 3);
  const auto nearly =
      evaluate(unit.with_reward(Eigen::Vector2d(1, -3 + 0x1p-30)), measure::steady_reward);
  CHECK(relative_error(nearly.value, 0x1p-32) <= nearly.report.relative_error);
  CHECK_THAT(nearly.report.relative_error, WithinAbs(1e-4, 0.99e-4));
  const auto wholly = evaluate(unit.with_reward(Eigen::Vector2d(1, -3)), measure::steady_reward);
  CHECK(wholly.value == 0);
  CHECK(wholly.report.relative_error == infinity);
  const Eigen::VectorXd losses =
      accumulated_reward(unit.with_reward(Eigen::Vector2d(-2, -2)), {1, 7});
  CHECK(losses == Eigen::Vector2d(-2, -14));
}

TEST_CASE("threads that share a model get the same answers as one", "[threads]") {
  const auto model = random_chains(3).chain({.size = 12}).model();
  check_concurrent([&] {
    return unavailability(model, time_grid(0, 50, 100)).sum() + mttf(model.with_start(0)) +
           operational_readiness(model, 2);
  });
}

}  // namespace ergatic::testing::measures_test
