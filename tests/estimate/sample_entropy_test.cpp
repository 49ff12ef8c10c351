#include <cmath>
#include <ergatic/estimate/sample_entropy.hpp>
#include <support/distributions.hpp>
#include <vector>

namespace ergatic::testing::sample_entropy_test {

using values = std::vector<double>;

TEST_CASE("a sample's moments do not suffer from its offset") {
  for (const double offset : {0.0, 1e9}) {
    values sample;
    for (const double x : {2, 4, 4, 4, 5, 5, 7, 9}) sample.push_back(offset + x);
    const moments<double> found = sample_moments(sample);
    CHECK(found.mean == offset + 5);
    CHECK_THAT(*found.variance, WithinRel(4, 1e-15));
    CHECK_THAT(*found.skewness, WithinRel(42.0 / 64, 1e-14));
    CHECK_THAT(*found.excess_kurtosis, WithinRel(356.0 / 128 - 3, 1e-14));
  }
  const moments<double> flat = sample_moments(values{0.1, 0.1, 0.1});
  CHECK(flat.mean == 0.1);
  CHECK(flat.variance == 0);
  CHECK_FALSE(flat.skewness);
}

TEST_CASE("a sample is cut by count or by width") {
  const values sample{12, 0, 1, 2, 3, 4, 6};
  const auto by_count = bin_sample(sample, {.bins = 3});
  CHECK(by_count.values == Eigen::Vector3d(0.5, 2.5, 8));
  CHECK(by_count.counts == std::vector<std::int64_t>{2, 2, 3});
  const auto by_width = bin_sample(sample, {.bins = 3, .rule = binning::equal_width});
  CHECK(by_width.values == Eigen::Vector3d(2, 6, 10));
  CHECK(by_width.counts == std::vector<std::int64_t>{4, 2, 1});
}

TEST_CASE("a sample of 600 gives six states with its moments") {
  values sample;
  for (int i = 0; i < 600; ++i) sample.push_back(-std::log1p(-0.9 * ((i * 7 % 600) + 0.5) / 600));
  const auto wanted = plain_moments(sample, values(600, 1.0 / 600));
  const auto fit = fit_sample(sample, {.moment_count = 2});
  const values states(fit.bins.values.begin(), fit.bins.values.end());
  const auto reached = plain_moments(states, fit.distribution.probabilities);
  CHECK(fit.bins.counts == std::vector<std::int64_t>(6, 100));
  CHECK_FALSE(fit.constraints.skewness);
  for (unsigned k = 0; k < 2; ++k) CHECK_THAT(reached[k], WithinRel(wanted[k], 1e-12));

  const auto fine = fit_sample(sample, {.bins = 30});
  const auto all = plain_moments(values(fine.bins.values.begin(), fine.bins.values.end()),
                                 fine.distribution.probabilities);
  for (unsigned k = 0; k < 4; ++k) CHECK_THAT(all[k], WithinAbs(wanted[k], 1e-12));
}

TEST_CASE("a sample that its bins cannot match says what to do") {
  const values sample{0, 1, 2, 3};
  check_throws<infeasible_constraint>([&] { fit_sample(sample, {.bins = 2}); },
                                      {"the sample's variance 1.25", "more bins"});
  check_throws<invalid_argument>([&] { fit_sample(sample); }, {"bins", "4", "6"});
  check_throws<invalid_argument>([&] { fit_sample(sample, {.moment_count = 5}); },
                                 {"moment_count"});
  check_throws<invalid_argument>([] { sample_moments(values{1, INFINITY}); }, {"sample[1]"});
}

}  // namespace ergatic::testing::sample_entropy_test
