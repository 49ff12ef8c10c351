#include <cmath>
#include <support/program.hpp>

namespace ergatic::testing::maxent_test {

TEST_CASE("maxent prints the probabilities in the order of the values") {
  const auto found =
      run_program({"maxent", "--values", "38,36.5", "--mean", "37", "--format", "json"}).json();
  REQUIRE(found.at("probabilities").size() == 2);
  CHECK_THAT(found["probabilities"][0].get<double>(), WithinRel(1.0 / 3, 1e-14));
  CHECK_THAT(found["entropy"].get<double>(), WithinRel(std::log(3) - 2 * std::log(2) / 3, 1e-14));
  check_holds(run_program({"maxent", "--values", "1:1:6", "--variance", "0.2"}).out,
              {"value  probability", "entropy 0.6394157513 nats"});
  CHECK(run_program({"maxent", "--values", "-1,1", "--mean", "-1", "--format", "csv"}).out ==
        "value,probability\n-1,1\n1,0\n");
}

TEST_CASE("maxent takes all four moments and a prior") {
  check_holds(run_program({"maxent", "--values", "0.01,0.03,0.05,0.07,0.09,0.11", "--mean",
                           "0.058667", "--variance", "0.001099", "--skewness", "-0.0306732",
                           "--excess-kurtosis", "-1.17748"})
                  .out,
              {"0.1829700104", "0.1316506079"});
  check_holds(run_program({"maxent", "--values", "0,1,2", "--prior", "1,2,1", "--mean", "0.2"}).out,
              {"0.81", "0.18", "0.01"});
}

TEST_CASE("maxent refuses unattainable and malformed input") {
  check_refused({"maxent", "--values", "1:1:6", "--mean", "7"}, {"mean 7", "from 1 to 6"});
  check_refused({"maxent", "--values", "1,x"}, {"--values", "'x'"});
  check_refused({"maxent", "--mean", "1"}, {"--values"});
  check_refused({"maxent", "--values", "1,2", "--prior", "1"}, {"prior"});
}

}  // namespace ergatic::testing::maxent_test
