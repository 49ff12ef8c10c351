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
