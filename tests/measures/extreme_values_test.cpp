#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/states.hpp>
#include <support/check.hpp>
#include <support/sample_models.hpp>

namespace ergatic::testing::extreme_values_test {

/// Right within the reported error, and that within the tolerance unless underflow is near.
void check_honest(const result<double>& found, long double want) {
  CHECK(relative_error<long double>(found.value, want) <= found.report.relative_error);
  if (want > 1e-190L) CHECK(found.report.relative_error < 1e-10);
}

template <int N>
void check_unit(double failure, double repair, const std::vector<double>& times) {
  const auto unit =
      padded(even_path(2, failure, repair), N == dynamic_size ? 2 : 4).model<double, N>();
  const long double both = static_cast<long double>(failure) + repair;
  const auto curve = evaluate(unit, measure::unavailability, times);
  const auto means = evaluate(unit, measure::mean_unavailability, times);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const long double time = times[i];
    CAPTURE(N, failure, repair, times[i]);
    const long double down = failure / both * -std::expm1(-both * time);
    check_honest(evaluate(unit, measure::unavailability, times[i]), down);
    check_honest(curve[i], down);
    check_honest(evaluate(unit, measure::unreliability, times[i]), -std::expm1(-failure * time));
    const long double mean = both * time < 1e-20L  ? failure * time / 2
                             : both * time > 1e-2L ? (failure - down / time) / both
                                                   : -1;
    if (mean >= 0) check_honest(means[i], mean);
  }
  check_honest(evaluate(unit, measure::steady_unavailability), failure / both);
}

TEST_CASE("rates and times from the ends of the range give right answers") {
  if (std::numeric_limits<long double>::max_exponent < 4000) return;  // the formulas need the range
  const std::vector<double> sizes{1e-320, 1e-300, 1e-150, 1e-60, 1, 1e60, 1e150, 1.7e308};
  for (const double failure : sizes) {
    for (const double repair : sizes) {
      for (const auto& times : {sizes, std::vector(sizes.begin(), sizes.begin() + 5)}) {
        check_unit<dynamic_size>(failure, repair, times);
        check_unit<4>(failure, repair, times);
      }
    }
  }
}

TEST_CASE("a mean over an even grid of tiny times keeps its digits") {
  const auto found = mean_unavailability(repairable_unit(1, 1), time_grid(1e-140, 1e-139, 10));
  CHECK_THAT(found[0], WithinRel(0.5e-140, 1e-14));
  CHECK_THAT(found[9], WithinRel(0.5e-139, 1e-14));
}

TEST_CASE("a probability that underflows is returned with its error") {
  const auto reliable = even_path(11, 1e-40, 1).model();  // down with probability 1e-400
  for (const result<double>& found :
       {evaluate(repairable_unit(1, 1), measure::reliability, 1e6),
        evaluate(reliable, measure::unavailability, 100),
        evaluate(reliable, measure::steady_unavailability),
        evaluate(reliable, measure::failure_frequency),
        evaluate(detail::with_only_up(reliable, 10), measure::operational_readiness, 1)}) {
    CHECK(found.value == 0);
    CHECK(found.report.relative_error >= 1);
  }
  const auto larger = detail::with_only_up(even_path(41, 1e-10, 1).model(), 40);
  CHECK(evaluate(larger, measure::operational_readiness, 1).report.relative_error >= 1);
  const auto blurred = evaluate(even_path(17, 1e-20, 1).model(), measure::steady_unavailability);
  CHECK(blurred.report.relative_error < 1);
  check_honest(blurred, std::pow(static_cast<long double>(1e-20), 16));
}

TEST_CASE("nothing is made of a number that is out of range") {
  const auto reliable = even_path(11, 1e-40, 1).model();
  check_throws<convergence_error>([&] { mttf(reliable); },
                                  {"mean time to failure", "wider scalar"});
  check_throws<convergence_error>([&] { mean_up_time(reliable); }, {"wider scalar"});
  check_throws<convergence_error>([&] { mean_down_time(reliable); }, {"wider scalar"});
  check_throws<convergence_error>([&] { expected_failures(reliable, 1e300); }, {"range"});
  check_throws<convergence_error>([] { mean_time_to_absorption(repairable_unit(1e-320, 0)); },
                                  {"range"});
  check_throws<convergence_error>([] { expected_failures(repairable_unit(1e200, 1e200), 1e200); },
                                  {"range"});
  Eigen::VectorXd reward = Eigen::VectorXd::Zero(11);
  reward[10] = 1e300;
  check_throws<convergence_error>([&] { steady_reward(reliable.with_reward(reward)); }, {"range"});
  check_throws<convergence_error>([&] { instantaneous_reward(reliable.with_reward(reward), 100); },
                                  {"range"});
}

TEST_CASE("absorption is right where the time spent on the way is out of range") {
  chain_data slow = even_path(41, 1e-10, 1);
  slow.edges.pop_back();
  CHECK_THAT(absorption_probability(slow.model(), 40), WithinRel(1.0, 1e-14));
  const chain_data fast{.up = {true, true, true, false},
                        .edges = {{0, 1, 1e-100}, {0, 2, 1}, {1, 3, 1e300}}};
  CHECK_THAT(absorption_probability(fast.model(), 3), WithinRel(1e-100, 1e-14));
}

}  // namespace ergatic::testing::extreme_values_test
