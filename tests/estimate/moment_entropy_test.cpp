#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <ergatic/estimate/moment_entropy.hpp>
#include <numbers>
#include <numeric>
#include <support/distributions.hpp>
#include <vector>

namespace ergatic::testing::moment_entropy_test {

using values = std::vector<double>;

const values die{1, 2, 3, 4, 5, 6};

TEST_CASE("moments give the published distributions") {
  check_probabilities(maximum_entropy({36.5, 38.0}, {.mean = 37}).probabilities,
                      {2.0 / 3, 1.0 / 3});
  const auto loaded = maximum_entropy(std::vector{1, 2, 3, 4, 5, 6}, {.mean = 4.5});
  check_probabilities(
      loaded.probabilities,
      {0.0543531678, 0.0787715456, 0.1141599772, 0.1654468031, 0.2397744404, 0.3474940658}, 1e-9);
  CHECK_THAT(loaded.entropy, WithinAbs(1.613581098154, 1e-12));
  const auto blood =
      maximum_entropy(values{0.01, 0.03, 0.05, 0.07, 0.09, 0.11}, {.mean = 0.058667,
                                                                   .variance = 0.001099,
                                                                   .skewness = -0.0306732,
                                                                   .excess_kurtosis = -1.17748});
  check_probabilities(
      blood.probabilities,
      {0.1829700104, 0.1373705058, 0.1760389239, 0.2022312013, 0.1697387508, 0.1316506079}, 1e-9);
  CHECK(blood.residuals.cwiseAbs().maxCoeff() < 1e-14);
}

TEST_CASE("a variance alone gives the highest of its three maxima") {
  const auto found = maximum_entropy(die, {.variance = 0.2});
  CHECK_THAT(found.entropy, WithinAbs(0.6394157513, 1e-10));
  CHECK_THAT(std::abs(plain_moments(die, found.probabilities)[0] - 3.5), WithinAbs(0.5, 1e-6));
  CHECK(found.entropy_gap < 1e-9);

  const auto best_between = [](double low, double high) {
    const auto loss = [](double mean) {
      return -maximum_entropy(die, {.mean = mean, .variance = 0.2}).entropy;
    };
    return -boost::math::tools::brent_find_minima(loss, low, high, 26).second;
  };
  CHECK_THAT(best_between(1.8, 2.2), WithinAbs(0.6392273106, 1e-10));
  CHECK_THAT(best_between(1.2, 1.276), WithinAbs(0.5908462440, 1e-10));
}

// The entropies are the best of 40 runs of SciPy's SLSQP over the probabilities themselves.
TEST_CASE("every combination of moments reaches its maximum, at any offset, unit and order") {
  constexpr std::array<double, 16> entropies{
      1.60943791243, 1.60192945931, 1.49573420478, 1.44590790909, 1.60374981366, 1.60161445077,
      1.48651420638, 1.44247510964, 1.55238845908, 1.45957683190, 1.49403055377, 1.42981240924,
      1.43360904483, 1.39223745073, 1.39749519747, 1.37064284266};
  for (const auto& [offset, unit] :
       std::vector<std::pair<double, double>>{{0, 1}, {37, 0.125}, {1e9, 1}, {0, 1e-100}}) {
    values x;
    for (const double step : {4, 0, 7, 1, 2}) x.push_back(offset + unit * step);
    const std::array<double, 4> all{offset + 2.5 * unit, 3 * unit * unit, 0.8, 0.6};
    const std::array<double, 4> scale{unit, all[1], 1, 1};
    for (unsigned mask = 0; mask < 16; ++mask) {
      INFO("offset " << offset << ", unit " << unit << ", moments " << mask);
      const auto found = maximum_entropy(x, some_moments(all, mask));
      CHECK_THAT(found.entropy, WithinAbs(entropies[mask], 2e-11));
      CHECK(found.entropy_gap < 1e-9);
      const auto reached = plain_moments(x, found.probabilities);
      for (unsigned k = 0; k < 4; ++k) {
        if ((mask >> k & 1U) != 0) CHECK(std::abs(reached[k] - all[k]) <= 1e-12 * scale[k]);
      }
    }
  }
}

/// The most entropy on three values with moment k as given: over a grid of the first probability,
/// every crossing in the second is found by bisection.
double brute_force(const values& x, std::size_t k, double target) {
  double best = 0;
  for (int i = 1; i < 300; ++i) {
    const auto at = [first = 1 / (1 + std::exp(6 - i / 25.0))](double share) {
      return std::array{first, (1 - first) * share, (1 - first) * (1 - share)};
    };
    const auto is_above = [&](double share) { return plain_moments(x, at(share))[k] > target; };
    for (int j = 0; j < 100; ++j) {
      double low = j / 100.0;
      double high = (j + 1) / 100.0;
      if (is_above(low) == is_above(high)) continue;
      while (high - low > 1e-13) {
        (is_above((low + high) / 2) == is_above(low) ? low : high) = (low + high) / 2;
      }
      double entropy = 0;
      for (const double p : at((low + high) / 2)) entropy -= p * std::log(p);
      best = std::max(best, entropy);
    }
  }
  return best;
}

TEST_CASE("the global maximum agrees with brute force") {
  for (const values& x : {values{0, 1, 5}, values{-3, 0, 2}}) {
    for (const auto& [k, target] : std::vector<std::pair<unsigned, double>>{
             {1, 0.3}, {1, 1.5}, {1, 5}, {2, -1.5}, {2, 2}, {3, -1.8}, {3, 0}, {3, 4}}) {
      INFO("from " << x[0] << ", moment " << k << " = " << target);
      const double found =
          maximum_entropy(x, some_moments({0, target, target, target}, 1U << k)).entropy;
      const double searched =
          std::max({brute_force(x, k, target), brute_force({x[1], x[2], x[0]}, k, target),
                    brute_force({x[2], x[0], x[1]}, k, target)});
      CHECK(found >= searched - 1e-11);
      CHECK(found <= searched + 1e-3);
    }
  }
}

TEST_CASE("moments that only isolated distributions have are found") {
  const values x{0, 1, 3};
  const values p{0.2, 0.7, 0.1};
  for (const unsigned mask : {13U, 14U, 15U}) {
    const auto found = maximum_entropy(x, some_moments(plain_moments(x, p), mask));
    check_probabilities(found.probabilities, p, 1e-10);
  }
  check_probabilities(maximum_entropy(values{5, 9}, {.skewness = 1.5}).probabilities, {0.8, 0.2});
}

TEST_CASE("a moment's multiplier is the slope of the entropy") {
  for (const unsigned mask : {1U, 6U, 9U, 11U, 12U, 15U}) {
    const std::array<double, 4> all{3, 2, 0.4, -0.3};
    const auto found = maximum_entropy(die, some_moments(all, mask));
    for (unsigned k = 0; k < 4; ++k) {
      const auto entropy_at = [&](double shift) {
        auto moved = all;
        moved[k] += shift;
        return maximum_entropy(die, some_moments(moved, mask)).entropy;
      };
      INFO("moments " << mask << ", moment " << k);
      CHECK_THAT(found.multipliers[k],
                 WithinAbs((entropy_at(1e-5) - entropy_at(-1e-5)) / 2e-5, 1e-7));
    }
  }
}

TEST_CASE("states with one value share its probability as the prior does") {
  const values x{38, 36.5, 38};
  check_probabilities(maximum_entropy(x, {.mean = 37}).probabilities, {1.0 / 6, 2.0 / 3, 1.0 / 6});
  check_probabilities(maximum_entropy(x, {.variance = 0}).probabilities, {0.5, 0, 0.5});
  check_probabilities(maximum_entropy(x, {.variance = 0.36}).probabilities, {0.4, 0.2, 0.4});
  check_probabilities(
      maximum_entropy(x, {.variance = 0.36}, {.prior = Eigen::Vector3d(1, 9, 3)}).probabilities,
      {0.05, 0.8, 0.15});
  check_probabilities(maximum_entropy(values{2, 2}, {.mean = 2, .variance = 0}).probabilities,
                      {0.5, 0.5});
}

TEST_CASE("moments on the edge give the boundary distribution") {
  const auto check = [](const moments<double>& given, const values& want) {
    const auto found = maximum_entropy(die, given);
    check_probabilities(found.probabilities, want, 1e-11);
    CHECK(found.on_boundary);
  };
  check({.mean = 1}, {1, 0, 0, 0, 0, 0});
  check({.mean = 6, .variance = 0}, {0, 0, 0, 0, 0, 1});
  check({.mean = 3.3, .variance = 0.21}, {0, 0, 0.7, 0.3, 0, 0});
  check({.mean = 2, .variance = 4}, {0.8, 0, 0, 0, 0, 0.2});
  check({.variance = 6.25}, {0.5, 0, 0, 0, 0, 0.5});
  check({.variance = 4, .skewness = 1.5}, {0.8, 0, 0, 0, 0, 0.2});
  check({.mean = 2, .skewness = 1.5, .excess_kurtosis = 0.25}, {0.8, 0, 0, 0, 0, 0.2});
  check({.mean = 1.5, .excess_kurtosis = -2}, {0.5, 0.5, 0, 0, 0, 0});
  check({.mean = 3, .variance = 1, .skewness = 0, .excess_kurtosis = -2}, {0, 0.5, 0, 0.5, 0, 0});
  check_probabilities(maximum_entropy(values{1, 2, 4, 2, 4}, {.excess_kurtosis = -2}).probabilities,
                      {0, 0.25, 0.25, 0.25, 0.25});
}

TEST_CASE("an edge that the rounding of a large offset hides is still an edge") {
  const auto found =
      maximum_entropy(values{1e9, 1e9 + 1, 1e9 + 2}, {.mean = 1e9 + 0.7, .variance = 0.21});
  CHECK_THAT(found.probabilities[1], WithinAbs(0.7, 1e-7));
  CHECK(found.probabilities[2] < 1e-7);
  check_probabilities(
      maximum_entropy(values{36.5, 38}, {.mean = 36.8, .variance = 0.36, .skewness = 1.5})
          .probabilities,
      {0.8, 0.2});
}

TEST_CASE("moments that disagree by their rounding are missed by little more") {
  check_probabilities(
      maximum_entropy(values{37.1, 37.2}, {.mean = 37.12, .excess_kurtosis = 0.25}).probabilities,
      {0.8, 0.2}, 2e-12);
  check_probabilities(
      maximum_entropy(values{1e9, 1e9 + 1}, {.mean = 1e9 + 1.0 / 3, .excess_kurtosis = -1.5})
          .probabilities,
      {2.0 / 3, 1.0 / 3}, 1e-6);
}

TEST_CASE("an unattainable moment is named with its range") {
  const auto refused = [](const values& x, const moments<double>& given,
                          std::initializer_list<std::string_view> words) {
    check_throws<infeasible_constraint>([&] { maximum_entropy(x, given); }, words);
  };
  refused({36.5, 38}, {.mean = 39}, {"mean 39", "from 36.5 to 38"});
  refused(die, {.variance = 7}, {"variance 7", "from 0 to 6.25"});
  refused(die, {.variance = -1}, {"variance -1", "from 0 to 6.25"});
  refused(die, {.mean = 3.5, .variance = 0.2}, {"with mean 3.5", "from 0.25 to 6.25"});
  refused({1e9, 1e9 + 1}, {.mean = 1e9 + 0.5, .variance = 0.2}, {"can only be 0.25"});
  refused(die, {.mean = 2, .variance = 4, .skewness = 1}, {"skewness 1", "can only be 1.5"});
  refused(die, {.variance = 4, .skewness = 2, .excess_kurtosis = 9},
          {"skewness 2", "from -1.5 to 1.5"});
  refused(die, {.variance = 2, .excess_kurtosis = 7}, {"excess kurtosis 7", "to 6.5"});
  refused(die, {.skewness = 1, .excess_kurtosis = -1.5}, {"with skewness 1", "from -1 to inf"});
  refused(die, {.mean = 3, .excess_kurtosis = -3}, {"from -2 to inf"});
  refused({0, 1}, {.variance = 0.16, .skewness = 0}, {"not between -1.5 and 1.5"});
  refused(die, {.variance = 0, .skewness = 0}, {"skewness 0", "not defined"});
  check_throws<invalid_argument>([] { maximum_entropy(die, {.skewness = NAN}); }, {"skewness"});
}

TEST_CASE("extreme shapes and narrow peaks among many states are solved") {
  const auto spiked = maximum_entropy(die, {.excess_kurtosis = 1e6});
  CHECK_THAT(plain_moments(die, spiked.probabilities)[3], WithinRel(1e6, 1e-12));

  values x(20'000);
  std::iota(x.begin(), x.end(), 0);
  CHECK_THAT(maximum_entropy(x, {.mean = 8000, .variance = 400}).entropy,
             WithinRel(std::log(2 * std::numbers::pi * std::numbers::e * 400) / 2, 1e-13));
  const std::array<double, 4> heavy{8000, 2, 1, 5};
  const auto reached = plain_moments(x, maximum_entropy(x, some_moments(heavy, 15)).probabilities);
  for (unsigned k = 0; k < 4; ++k) CHECK_THAT(reached[k], WithinRel(heavy[k], 1e-12));
}

TEST_CASE("a search that runs out of work says what it has not ruled out, and can be cancelled") {
  values x(200);
  std::iota(x.begin(), x.end(), 0);
  const auto found = maximum_entropy(x, {.variance = 4}, {.max_work = 1});
  CHECK_THAT(found.entropy, WithinRel(std::log(8 * std::numbers::pi * std::numbers::e) / 2, 1e-12));
  CHECK(found.entropy_gap > 1e-4);
  const entropy_options<double> stop{.on_progress = [](const progress&) { return false; }};
  check_throws<cancelled>([&] { maximum_entropy(x, {.variance = 4}, stop); }, {"search"});
}

TEST_CASE("maximum entropy keeps the scalar of its values") {
  const entropy_solution<float> found =
      maximum_entropy(std::vector<float>{1, 2, 3, 4, 5, 6}, {.variance = 0.2F});
  CHECK_THAT(found.entropy, WithinAbs(0.6394157513, 1e-7));
}

}  // namespace ergatic::testing::moment_entropy_test
