#include <cmath>
#include <ergatic/measures/uncertainty.hpp>
#include <ergatic/numeric/named_law.hpp>
#include <numbers>
#include <support/check.hpp>

namespace uncertainty_test {

using namespace ergatic;
using namespace ergatic::testing;

void check_within_error(const sampled_value& found, double truth) {
  CHECK(std::abs(found.value - truth) < 5 * found.standard_error);
  CHECK(found.standard_error < 0.01 * truth);
}

TEST_CASE("a quotient of lognormal parameters is lognormal") {
  const parameter_function quotient = [](const auto& p) { return p["l"] / p["m"]; };
  const std::vector<uncertain_input> inputs = {{"l", boost::math::lognormal(-9, 0.4)},
                                               {"m", boost::math::lognormal(-1, 0.3)}};
  const boost::math::lognormal truth(-8, 0.5);
  const uncertainty_summary found = uncertainty(quotient, inputs);
  check_within_error(found.mean, mean(truth));
  check_within_error(found.median, median(truth));
  check_within_error(found.lower, quantile(truth, 0.05));
  check_within_error(found.upper, quantile(truth, 0.95));
  CHECK(found.values == uncertainty(quotient, inputs, {.threads = 1}).values);
  CHECK(found.values != uncertainty(quotient, inputs, {.seed = 2}).values);
}

TEST_CASE("the shares of the variance are those of Ishigami's function") {
  using std::numbers::pi;
  const named_law<> angle(law_kind::uniform, -pi, pi);
  const uncertainty_summary found = uncertainty(
      [](const auto& p) {
        return std::sin(p["x"]) * (1 + 0.1 * std::pow(p["z"], 4)) +
               7 * std::pow(std::sin(p["y"]), 2);
      },
      {{"x", angle}, {"y", angle}, {"z", angle}});
  const double of_x = std::pow(1 + 0.02 * std::pow(pi, 4), 2) / 2;
  const double all = of_x + 49.0 / 8 + 0.08 * std::pow(pi, 8) / 225;
  REQUIRE(found.shares.size() == 3);
  CHECK(found.shares[0].parameter == "y");
  CHECK(std::abs(found.shares[0].share.value - 49.0 / 8 / all) < 0.01);
  CHECK(std::abs(found.shares[1].share.value - of_x / all) < 0.01);
  CHECK(found.shares[2].share.value < 0.01);
}

TEST_CASE("bad input to an uncertainty analysis is named") {
  const parameter_function root = [](const auto& p) { return std::sqrt(p["x"]); };
  const uncertain_input x("x", named_law<>(law_kind::uniform, -1, 1));
  check_throws<invalid_argument>([&] { uncertainty(root, {x}); }, {"not a number", "x = "});
  check_throws<invalid_argument>([&] { uncertainty(root, {x, x}); }, {"duplicate"});
  check_throws<invalid_argument>([&] { uncertainty(root, {}); }, {"no parameter"});
  check_throws<invalid_argument>([&] { uncertainty(root, {x}, {.samples = 5}); }, {"samples"});
}

}  // namespace uncertainty_test
