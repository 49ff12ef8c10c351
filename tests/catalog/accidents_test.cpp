#include <array>
#include <cmath>
#include <ergatic/catalog/multi_catastrophe.hpp>
#include <ergatic/catalog/operator_health.hpp>
#include <ergatic/catalog/staged_recovery.hpp>
#include <ergatic/measures/mean_rate.hpp>
#include <ergatic/measures/settling.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/measures/states.hpp>
#include <map>
#include <support/check.hpp>
#include <support/varying_models.hpp>

namespace ergatic::testing::accidents_test {

void check_same(const Eigen::VectorXd& got, const Eigen::VectorXd& want, double tolerance) {
  REQUIRE(got.size() == want.size());
  for (Eigen::Index i = 0; i < got.size(); ++i) {
    INFO("state " << i);
    CHECK_THAT(got[i], WithinRel(want[i], tolerance));
  }
}

std::vector<double> rising(std::size_t count, double first, double step) {
  std::vector<double> values;
  for (std::size_t i = 0; i < count; ++i) values.push_back(first + step * static_cast<double>(i));
  return values;
}

operator_health_rates<> uneven_health(std::size_t n) {
  return {rising(n, 0.4, 0.1), rising(n - 1, 0.3, 0.05), rising(n, 0.01, 0.02)};
}

TEST_CASE("staged recovery has the product form") {
  check_same(staged_recovery_steady_probabilities({.recovery = {2, 4}, .exposure = {1, 3}}, 1),
             Eigen::Vector3d(8, 4, 3) / 15, 1e-15);
  const auto swamped = staged_recovery_steady_probabilities({.recovery = rising(200, 1, 0)}, 1e3);
  CHECK_THAT(swamped[200], WithinRel(0.999, 1e-14));
  CHECK_THAT(swamped[150], WithinRel(0.999e-150, 1e-12));
}

TEST_CASE("the accident models agree with their closed forms for any number of stages") {
  for (const std::size_t n : {1U, 2U, 9U}) {
    for (const double accidents : {1e-9, 0.7}) {
      const auto check = [&](const ctmc<>& model, const Eigen::VectorXd& formula) {
        check_same(steady_distribution(model).probabilities, formula, 1e-13);
      };
      const staged_recovery_rates<> staged{rising(n, 0.3, 0.2), rising(n, 1, 0.5)};
      check(staged_recovery_model(staged, accidents),
            staged_recovery_steady_probabilities(staged, accidents));
      const multi_catastrophe_rates<> multi{staged.recovery};
      check(multi_catastrophe_model(multi, accidents),
            multi_catastrophe_steady_probabilities(multi, accidents));
      check(operator_health_model(uneven_health(n), accidents),
            operator_health_steady_probabilities(uneven_health(n), accidents));
    }
  }
}

TEST_CASE("the accident models take a piecewise or any other accident rate") {
  const auto check = [](const auto& make) {
    const ctmc<> before = make(0.2);
    const ctmc<> after = make(0.9);
    const auto start = transient_distribution(before, 3).probabilities;
    check_same(transient_distribution(make(piecewise_rate({3}, {0.2, 0.9})), 5).probabilities,
               transient_distribution(after.with_initial(start), 2).probabilities, 1e-12);
    const time_varying_ctmc<> rising_rate = make([](double t) { return t / 10; });
    CHECK(rising_rate.frozen_at(9).dense_generator().isApprox(after.dense_generator(), 1e-15));
  };
  check([](const auto& rate) {
    return staged_recovery_model({.recovery = {1, 2}, .exposure = {1, 3}}, rate);
  });
  check([](const auto& rate) {
    return multi_catastrophe_model({.recovery = {1, 2}}, rate,
                                   {.erlang_order = 2, .loss_probability = 0.1});
  });
  check([](const auto& rate) { return operator_health_model(uneven_health(3), rate); });
}

struct catastrophe_row {
  double accidents;
  multi_catastrophe_rates<> rates;
  std::array<double, 4> printed;
  double printed_ratio, printed_cycle, ratio, cycle, printed_settling;
};

const std::array<catastrophe_row, 3> catastrophe_rows{{
    {0.3, {{0.25, 0.3, 0.4}}, {0.13, 0.16, 0.28, 0.43}, 0.3, 14, 0.33898, 13.167, 10},
    {0.1, {{0.5, 0.3, 0.4}}, {0.5, 0.1, 0.2, 0.2}, 1.3, 18, 1.27660, 17.833, 18},
    {0.1, {{0.2, 0.3, 0.4}}, {0.4, 0.2, 0.2, 0.2}, 1, 21, 0.92308, 20.833, 20},
}};

TEST_CASE("the multi-catastrophe model gives the printed table") {
  for (const catastrophe_row& row : catastrophe_rows) {
    const auto steady = multi_catastrophe_steady_probabilities(row.rates, row.accidents);
    // The first row's P2 is 2/7, which is printed cut off as 0.28.
    for (unsigned i = 0; i < 4; ++i) CHECK_THAT(steady[i], WithinAbs(row.printed[i], 0.006));
    CHECK_THAT(safety_ratio(row.rates, row.accidents), WithinAbs(row.ratio, 5e-6));
    CHECK_THAT(safety_ratio(row.rates, row.accidents), WithinAbs(row.printed_ratio, 0.1));
    CHECK_THAT(mean_accident_cycle(row.rates, row.accidents), WithinAbs(row.cycle, 5e-4));
    CHECK(std::ceil(mean_accident_cycle(row.rates, row.accidents)) == row.printed_cycle);
  }
}

TEST_CASE("the multi-catastrophe model settles in about one accident cycle") {
  // The root of the total variation less 0.01, by SciPy's expm and brentq.
  const std::array exact{10.5218006547, 12.9131786238, 17.0312579950};
  for (std::size_t k = 0; k < exact.size(); ++k) {
    const catastrophe_row& row = catastrophe_rows[k];
    const double time = settling_time(multi_catastrophe_model(row.rates, row.accidents), 0.01);
    CHECK_THAT(time, WithinRel(exact[k], 1e-6));
    CHECK_THAT(time, WithinRel(row.printed_settling, 0.3));  // read off a plot
  }
}

TEST_CASE("catastrophes may come in an Erlang flow, or end in total loss") {
  // With one stage, the time down per accident is E min(gap, repair) = (1 - E exp(-mu gap)) / mu.
  const ctmc<> erlang = multi_catastrophe_model({.recovery = {0.5}}, 0.2, {.erlang_order = 3});
  const double down = 0.2 * (1 - std::pow(0.6 / 1.1, 3)) / 0.5;
  CHECK_THAT(steady_unavailability(erlang), WithinRel(down, 1e-14));
  CHECK_THAT(steady_availability(erlang.with_up("1")), WithinRel(down, 1e-14));
  CHECK_THAT(mttf(erlang), WithinRel(5, 1e-14));
  CHECK(erlang.name(5) == "1/3");
  // The mean times to loss solve T0 = 1/l + T1 and (m + p l) T1 = 1 + m T0.
  const ctmc<> mortal =
      multi_catastrophe_model({.recovery = {0.5}}, 0.2, {.loss_probability = 0.1});
  CHECK_THAT(mean_time_to_absorption(mortal), WithinRel(5 + 3.5 / 0.02, 1e-14));
  CHECK_THAT(steady_state_probability(mortal, "loss"), WithinRel(1, 1e-14));
}

TEST_CASE("the operator-health model gives the printed table after the surge") {
  const auto rates = published_operator_health_rates();
  const auto model = operator_health_model(rates, accident_surge());
  const solution<double> found = transient_distribution(model, 100);
  const auto at = [&](std::string_view state) { return found.probabilities[model.index(state)]; };
  const std::map<std::string, double> printed{
      {"1", 0.0408194},  {"2", 0.0247519},  {"3", 0.00907101}, {"4", 0.0110009},  {"5", 0.00491105},
      {"2b", 0.0165012}, {"3b", 0.0151182}, {"4b", 0.0348362}, {"5b", 0.0266019}, {"0b", 0.712271}};
  for (const auto& [state, value] : printed) CHECK_THAT(at(state), WithinAbs(value, 1e-6));
  CHECK_THAT(availability(model, 100), WithinAbs(0.816388, 1e-6));
  // SciPy's DOP853 at a tolerance of 3e-14.
  CHECK_THAT(at("0"), WithinRel(0.10411729924238555, 1e-11));
  CHECK_THAT(at("0b"), WithinRel(0.7122711024624299, 1e-11));
  CHECK_THAT(operator_health_steady_probabilities(rates, 0.02)[10], WithinAbs(0.70888, 5e-6));
  CHECK_THAT(accident_surge()(7), WithinRel(0.8, 1e-15));
  CHECK_THAT(accident_surge()(1), WithinAbs(0.02, 1e-6));

  const simulation_options sure{.runs = 2000, .confidence = 0.9999};
  const auto simulated = simulate_distribution(model, 100, sure);
  for (unsigned i = 0; i < 11; ++i) CHECK(simulated[i].covers(found.probabilities[i]));
}

TEST_CASE("each control threshold is where state 0 stops being the most likely") {
  const auto published = control_thresholds(published_operator_health_rates(), 0.02);
  CHECK_THAT(published.impairment, WithinAbs(0.129449436704, 5e-13));
  CHECK_THAT(published.recovery[0], WithinRel(0.02 / std::pow(0.666668, 5), 1e-14));
  CHECK_FALSE(published.met);

  const operator_health_rates<> rates = uneven_health(3);
  const auto limits = control_thresholds(rates, 0.1);
  CHECK(limits.met);
  const auto check_edge = [&](const auto& entry_of, double threshold, bool above) {
    for (const double factor : {1 - 1e-9, 1 + 1e-9}) {
      operator_health_rates<> changed = rates;
      entry_of(changed) = threshold * factor;
      Eigen::Index likeliest = 0;
      steady_distribution(operator_health_model(changed, 0.1)).probabilities.maxCoeff(&likeliest);
      CHECK((likeliest == 0) == ((factor > 1) == above));
      CHECK(control_thresholds(changed, 0.1).met == (likeliest == 0));
    }
  };
  for (std::size_t i = 0; i < 3; ++i) {
    check_edge([i](auto& of) -> double& { return of.recovery[i]; }, limits.recovery[i], true);
    if (i == 2) break;
    check_edge([i](auto& of) -> double& { return of.impaired_recovery[i]; },
               limits.impaired_recovery[i], true);
  }
  check_edge([](auto& of) -> double& { return (of.impairment = {0})[0]; }, limits.impairment,
             false);
  CHECK(std::isinf(control_thresholds({.recovery = {1}, .impairment = {1}}, 0.1).recovery[0]));
}

TEST_CASE("the mean-rate method gives its estimate beside the truth") {
  const auto rates = published_operator_health_rates();
  const auto model = operator_health_model(rates, accident_surge());
  const auto found = mean_rate_method(model, {.from = 20, .to = 60});
  // The mean rate is from mpmath's quadrature, the true means from SciPy's DOP853.
  const Eigen::VectorXd formula = operator_health_steady_probabilities(rates, 0.135052731375749645);
  check_same(found.estimate.probabilities, formula, 1e-11);
  CHECK_THAT(found.exact.probabilities[0], WithinRel(0.05891444549526933, 1e-11));
  CHECK_THAT(found.exact.probabilities[10], WithinRel(0.406353699616667, 1e-11));
  CHECK_THAT(found.largest_error, WithinRel(0.406353699616667 - formula[10], 1e-9));

  const simulation_options sure{.runs = 1000, .confidence = 0.9999};
  const auto whole = mean_rate_method(model, {.to = 100});
  const auto truth = simulate_mean_distribution(model, 100, sure);
  const auto at_mean = simulate_distribution(mean_rate_chain(model, {.to = 100}), 100, sure);
  for (unsigned i = 0; i < 11; ++i) {
    CHECK(truth[i].covers(whole.exact.probabilities[i]));
    CHECK(at_mean[i].covers(whole.estimate.probabilities[i]));
  }
  CHECK_FALSE(truth[10].covers(whole.estimate.probabilities[10]));
}

TEST_CASE("mean rates are exact for steps and for a rate that is infinite at 0") {
  const auto model = varying_unit(3 * piecewise_rate({1, 4}, {9, 2, 5}), weibull_rate(0.5, 1));
  CHECK_THAT(mean_rate_chain(model, {.from = 2, .to = 5}).rate(0, 1), WithinRel(9, 1e-13));
  CHECK_THAT(mean_rate_chain(model, {.to = 4}).rate(1, 0), WithinRel(0.5, 1e-9));
  const auto wearing =
      mean_rate_method(varying_unit(piecewise_rate({1}, {1, 2})), {.from = 2, .to = 3});
  CHECK_THAT(wearing.exact.probabilities[0], WithinRel(-std::exp(-3) * std::expm1(-2) / 2, 1e-13));
  check_throws<invalid_argument>([&] { mean_rate_method(model, {.from = 3, .to = 3}); },
                                 {"window"});
}

TEST_CASE("the accident models name a bad parameter") {
  const auto refused = [](const auto& action, std::initializer_list<std::string_view> words) {
    check_throws<invalid_argument>(action, words);
  };
  refused([] { staged_recovery_model({}, 1); }, {"at least one stage"});
  refused([] { staged_recovery_model({.recovery = {1, -2}}, 1); }, {"recovery[1]", "-2"});
  refused([] { staged_recovery_model({.recovery = {1}}, NAN); }, {"accident rate", "nan"});
  refused([] { staged_recovery_model({.recovery = {1}, .exposure = {1, 1}}, 1); }, {"exposure"});
  refused([] { multi_catastrophe_model({.recovery = {1}}, 1, {.erlang_order = 0}); },
          {"erlang_order"});
  refused([] { multi_catastrophe_model({.recovery = {1}}, 1, {.loss_probability = 2}); },
          {"loss_probability"});
  refused([] { safety_ratio({.recovery = {1}}, 0); }, {"accident rate", "positive"});
  refused(
      [] {
        operator_health_model({.recovery = {1, 1}, .impairment = {0}}, 1);
      },
      {"impaired_recovery"});
  refused([] { operator_health_model({.recovery = {1}}, 1); }, {"impairment"});
  refused([] { operator_health_model({.recovery = {1}, .impairment = {1.5}}, 1); },
          {"impairment", "1.5"});
}

}  // namespace ergatic::testing::accidents_test
