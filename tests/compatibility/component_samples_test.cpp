// Later releases must pass this unchanged. The expected values are from chains written out in
// mpmath, at 30 digits.

#include <ergatic/io/read_model.hpp>
#include <ergatic/measures/availability.hpp>
#include <string>
#include <support/check.hpp>

namespace ergatic::testing::component_samples_test {

component_system<> sample(const std::string& name) {
  return read_model(ERGATIC_SOURCE_DIR "/tests/compatibility/format_1/" + name).system();
}

TEST_CASE("format 1: components that depend on one another") {
  const component_system<> system = sample("components_dependent.json");
  CHECK_THAT(steady_unavailability(system), WithinRel(0.03193557117224237, 1e-12));
  CHECK_THAT(mttf(system), WithinRel(49.29780786589297, 1e-12));
}

TEST_CASE("format 1: components with proof tests") {
  CHECK_THAT(mean_unavailability(sample("components_tested.json"), 87600.0),
             WithinRel(0.001901043314690461, 1e-11));
}

}  // namespace ergatic::testing::component_samples_test
