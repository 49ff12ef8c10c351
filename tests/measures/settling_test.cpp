#include <ergatic/measures/settling.hpp>
#include <support/check.hpp>
#include <support/sample_models.hpp>

namespace ergatic::testing::settling_test {

TEST_CASE("one unit settles as its exponential decays") {
  const auto [failure, repair, distance] =
      GENERATE(std::array{0.1, 0.4, 0.01}, std::array{0.1, 0.4, 0.199}, std::array{3.0, 0.5, 1e-6},
               std::array{1e-12, 1e3, 1e-18}, std::array{2.0, 0.0, 1e-100});
  const double both = failure + repair;
  CHECK_THAT(settling_time(repairable_unit(failure, repair), distance),
             WithinRel(std::log(failure / both / distance) / both, 1e-8));
}

TEST_CASE("settling waits for the slow part of a stiff chain") {
  const chain_data chain{.up = {true, true, false},
                         .edges = {{0, 1, 1e6}, {1, 0, 1e6}, {1, 2, 2e-9}}};
  CHECK_THAT(settling_time(padded(chain, 4).model<double, 4>(), 0.05),
             WithinRel(1e9 * std::log(20), 1e-9));
}

TEST_CASE("an oscillating chain has settled for good at its settling time") {
  chain_data ring = even_path(12, 1, 0);
  ring.edges.push_back({11, 0, 1});
  // From the Poisson probabilities of the number of jumps modulo 12, by mpmath.
  CHECK_THAT(settling_time(ring.model(), 0.1, {.tolerance = 1e-10}),
             WithinRel(13.78560875858174, 1e-10));
}

/// The total variation between two binomial distributions.
double binomial_distance(int count, double chance, double other) {
  double ways = 1;
  double distance = 0;
  for (int k = 0; k <= count; ways *= double(count - k) / (k + 1), ++k) {
    distance += ways / 2 *
                std::abs(std::pow(chance, k) * std::pow(1 - chance, count - k) -
                         std::pow(other, k) * std::pow(1 - other, count - k));
  }
  return distance;
}

TEST_CASE("a large chain of like units settles as the count of failed ones does") {
  constexpr int units = 9;
  chain_data chain{.up = std::vector<bool>(1U << units, true)};
  for (std::size_t down = 0; down < chain.size(); ++down) {
    for (std::size_t unit = 1; unit < chain.size(); unit *= 2) {
      chain.edges.push_back({down, down ^ unit, (down & unit) == 0 ? 0.1 : 0.4});
    }
  }
  const double time = settling_time(chain.model(), 0.01);
  CHECK_THAT(binomial_distance(units, -0.2 * std::expm1(-0.5 * time), 0.2), WithinRel(0.01, 1e-5));
}

dtmc<double> stepping_unit(double failure, double repair) {
  dtmc_builder<double> graph;
  graph.up_state("working");
  graph.down_state("failed");
  graph.transition(0, 1, failure);
  graph.transition(1, 0, repair);
  return graph.build();
}

TEST_CASE("a discrete-time chain settles at a whole step, unless it cycles") {
  for (const double failure : {0.1, 0.9, 1e-5}) {
    const double factor = std::abs(1 - 2 * failure);
    CHECK(settling_time(stepping_unit(failure, failure), 1e-3) ==
          std::ceil(std::log(2e-3) / std::log(factor)));
  }
  CHECK(settling_time(stepping_unit(0.5, 0.5), 1e-3) == 1);
  CHECK(settling_time(stepping_unit(0.5, 0), 0.125) == 3);
  check_throws<invalid_argument>([] { settling_time(stepping_unit(1, 1), 0.1); },
                                 {"'working'", "period of 2"});
}

TEST_CASE("a chain that starts near its limit has settled") {
  CHECK(settling_time(repairable_unit(0.1, 0.4), 0.25) == 0);
  CHECK(settling_time(repairable_unit(0, 0), 1e-300) == 0);
  CHECK(settling_time(repairable_unit(1, 0), 1) == 0);
}

TEST_CASE("a distance that is impossible or unresolved is refused") {
  const auto unit = repairable_unit(0.1, 0.4);
  for (const double distance : {0.0, -0.1, 1.5, std::nan("")}) {
    check_throws<invalid_argument>([&] { settling_time(unit, distance); }, {"distance"});
  }
  for (const double distance : {1e-13, 1e-20}) {
    check_throws<convergence_error>([&] { settling_time(unit, distance); },
                                    {"resolves", detail::message(distance), "larger distance"});
  }
}

}  // namespace ergatic::testing::settling_test
