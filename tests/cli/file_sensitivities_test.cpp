// Beside the program's tests, which need the same solvers over dual numbers.

#include <cmath>
#include <ergatic/io/file_sensitivities.hpp>
#include <ergatic/io/read_model.hpp>
#include <support/check.hpp>

namespace file_sensitivities_test {

using namespace ergatic;
using namespace ergatic::testing;

model_file unit() {
  return parse_model(R"({"format": 1, "parameters": {"life": 4, "lambda": "1/life", "n": 1},
    "components": [{"name": "a", "failure_rate": "lambda", "repair_rate": 1}],
    "repair": {"crews": "n"}})");
}

TEST_CASE("the sensitivities of a file follow definitions and skip a count") {
  const sensitivity_summary<> found = sensitivities(unit(), measure::reliability, {.time = 2});
  REQUIRE(found.rows.size() == 2);
  CHECK(relative_error(found.rows[0].derivative, std::exp(-0.5) / 8) < 1e-12);
  CHECK(relative_error(found.rows[1].derivative, -2 * std::exp(-0.5)) < 1e-12);
  REQUIRE(found.skipped.size() == 1);
  CHECK(found.skipped[0].parameter == "n");
}

TEST_CASE("a bad request for the sensitivities of a file is refused") {
  const auto refused = [](measure which, const sensitivity_request<>& request, const char* word) {
    check_throws<invalid_argument>([&] { return sensitivities(unit(), which, request); }, {word});
  };
  refused(measure::mttf, {.time = 1}, "takes no time");
  refused(measure::reliability, {}, "needs a time");
  refused(measure::reliability, {.time = -1}, "not negative");
  refused(measure::mttf, {.parameters = {"lamda"}}, "did you mean 'lambda'");
  refused(measure::mttf, {.parameters = {"n"}}, "crews");
}

TEST_CASE("equal rates in a common cause give the derivative of a rise, and a note") {
  const model_file file = parse_model(R"json({"format": 1,
    "parameters": {"a": 0.25, "life": 4, "scale": 1},
    "components": [{"name": "a", "failure_rate": "scale*a"},
                   {"name": "b", "failure_rate": "scale*(1/life)"}],
    "structure": {"series": ["a", "b"]},
    "common_causes": [{"components": ["a", "b"], "beta": 0.1}]})json");
  // MTTF = 1/Λ, with Λ = λa + λb − β min(λa, λb). A longer life makes λb the smaller.
  const double slope = -1 / (0.475 * 0.475);
  const sensitivity_summary<> found = sensitivities(file, measure::mttf);
  REQUIRE(found.rows.size() == 3);
  CHECK(relative_error(found.rows[0].derivative, slope) < 1e-12);
  CHECK(relative_error(found.rows[1].derivative, slope * 0.9 / -16) < 1e-12);
  CHECK(relative_error(found.rows[2].derivative, slope * 0.475) < 1e-12);
  REQUIRE(found.notes.size() == 2);
  CHECK(found.notes[0].find("'a' is one-sided") != std::string::npos);
  CHECK(found.notes[1].find("'life' is one-sided") != std::string::npos);
}

}  // namespace file_sensitivities_test
