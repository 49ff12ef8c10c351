#include <cmath>
#include <ergatic/measures/evaluate.hpp>
#include <map>
#include <numbers>
#include <support/program.hpp>
#include <support/scratch.hpp>

namespace ergatic::testing::sensitivity_command_test {

using words = std::vector<std::string>;

/// A unit that fails and is repaired at the rates of two expressions.
std::string unit(const std::string& parameters, const std::string& failure,
                 const std::string& repair) {
  return R"({"format": 1, "parameters": {)" + parameters + R"(},
    "states": [{"name": "up", "up": true, "reward": 2}, {"name": "down", "up": false}],
    "transitions": [{"from": "up", "to": "down", "rate": ")" +
         failure + R"("},
                    {"from": "down", "to": "up", "rate": ")" +
         repair + R"("}]})";
}

const std::string plain_unit = unit(R"("lambda": 1e-9, "mu": 1)", "lambda", "mu");

std::string pumps(const std::string& valve, const std::string& more = "") {
  return R"({"format": 1, "parameters": {"valve": )" + valve + R"(, "pump": 1e-3, "mu": 0.1},
    "components": [{"name": "valve", "failure_rate": "valve", "repair_rate": 0.5},
                   {"name": "a", "failure_rate": "pump", "repair_rate": "mu"},
                   {"name": "b", "failure_rate": "pump", "repair_rate": "mu"}],
    "structure": {"series": ["valve", {"parallel": ["a", "b"]}]})" +
         more + "}";
}

program_run run_on(const std::string& command, const std::string& model, words more) {
  scratch_folder folder;
  more.insert(more.begin(), {command, folder.write("model.json", model)});
  return run_program(std::move(more));
}

words asking(measure which, const std::string& time) {
  words asked{"--measure", std::string(to_string(which)), "--format", "json"};
  if (takes_time(which)) asked.insert(asked.end(), {"--at", time});
  return asked;
}

nlohmann::json rows_of(const std::string& model, measure which, const std::string& time = "") {
  return run_on("sensitivity", model, asking(which, time)).json().at("results");
}

/// Checks each derivative, in the file's order, and that its reported error is no understatement.
void check_derivatives(const nlohmann::json& rows, const std::vector<double>& want,
                       double tolerance) {
  INFO(rows.dump());
  REQUIRE(rows.size() == want.size());
  for (std::size_t i = 0; i < want.size(); ++i) {
    const double error = relative_error(rows[i].at("derivative").get<double>(), want[i]);
    CHECK(error <= tolerance);
    CHECK(error <= rows[i].at("relative_error").get<double>() + 1e-12);
  }
}

/// Compares each measure's elasticities with central differences of `ergatic solve`.
void check_against_solve(const std::string& model, const std::map<std::string, double>& values,
                         int least_measures) {
  int compared = 0;
  for (int k = 0; k <= static_cast<int>(measure::steady_reward); ++k) {
    const auto which = static_cast<measure>(k);
    const auto solved = [&](const std::string& name, double factor) {
      words asked = asking(which, "30");
      asked.insert(asked.end(), {"--set", text::concat(name, '=', values.at(name) * factor)});
      return run_on("solve", model, asked);
    };
    INFO(to_string(which));
    if (solved(values.begin()->first, 1).status != 0) {
      CHECK(run_on("sensitivity", model, asking(which, "30")).status == 2);
      continue;
    }
    for (const nlohmann::json& row : rows_of(model, which, "30")) {
      const auto at = [&](double factor) {
        return solved(row.at("parameter"), factor)
            .json()
            .at("results")[0]
            .at("value")
            .get<double>();
      };
      const double elasticity = (at(1.001) - at(0.999)) / (0.002 * at(1));
      INFO(row.dump());
      CHECK_THAT(row.at("elasticity").get<double>(), WithinAbs(elasticity, 2e-5));
    }
    ++compared;
  }
  CHECK(compared >= least_measures);
}

TEST_CASE("sensitivity gives a row for each parameter") {
  const nlohmann::json rows = rows_of(plain_unit, measure::steady_availability);
  check_derivatives(rows, {-1 / std::pow(1 + 1e-9, 2), 1e-9 / std::pow(1 + 1e-9, 2)}, 1e-14);
  CHECK(rows[0].at("parameter") == "lambda");
  CHECK_THAT(rows[1].at("elasticity").get<double>(), WithinRel(1e-9 / (1 + 1e-9), 1e-14));
}

TEST_CASE("parameters that are defined by the varied one follow it") {
  const std::string model = unit(R"("mtbf": 1000, "lambda": "1/mtbf", "mu": 3)", "lambda", "mu");
  check_derivatives(rows_of(model, measure::mttf), {1, -1e6, 0}, 1e-14);
  const program_run one =
      run_on("sensitivity", model,
             {"--measure", "mttf", "--parameter", "lambda", "--set", "mtbf=10", "--format", "csv"});
  check_holds(one.out, {"parameter,derivative,elasticity", "lambda,-100,-1,"});
  CHECK(one.out.find("mtbf") == std::string::npos);
}

TEST_CASE("the table puts the strongest parameter first") {
  const std::string model = unit(R"("mu": 1, "lambda": 1e-3)", "lambda", "mu");
  const std::string out =
      run_on("sensitivity", model, {"--measure", "unavailability", "--at", "1"}).out;
  CHECK(out.find("lambda") < out.find("mu"));
}

TEST_CASE("sensitivity takes a Weibull hazard") {
  const std::string model =
      unit(R"("scale": 100, "shape": 2)", "shape/scale*(t/scale)^(shape-1)", "0");
  const double survival = std::exp(-0.25);
  check_derivatives(rows_of(model, measure::reliability, "50"),
                    {survival * 0.25 * 2 / 100, survival * 0.25 * std::log(2.0)}, 1e-8);
  // The mean is scale·Γ(1 + 1/shape), and the digamma function of 3/2 is 2 - γ - ln 4.
  const double gamma = std::tgamma(1.5);
  const double digamma = 2 - std::numbers::egamma - std::log(4.0);
  check_derivatives(rows_of(model, measure::mttf), {gamma, -25 * gamma * digamma}, 1e-8);
}

TEST_CASE("sensitivity follows a jump that a parameter moves") {
  const std::string model = unit(R"("early": 0.01, "late": 0.05, "turn": 7, "idle": 1)",
                                 "if(t < turn, early, late)", "idle");
  const double survival = std::exp(-0.22);
  check_derivatives(rows_of(model, measure::reliability, "10"),
                    {-7 * survival, -3 * survival, 0.04 * survival, 0}, 1e-13);
}

TEST_CASE("sensitivity takes a stiff chain whose failure rate drifts, or is about to") {
  // From the unavailability as an integral, at 40 digits with mpmath.
  const auto rows = [](const std::string& drift) {
    return rows_of(unit(R"("a": 1e-9, "b": )" + drift + R"(, "mu": 1)", "a + b*t", "mu"),
                   measure::availability, "1000");
  };
  check_derivatives(rows("1e-12"), {-0.999999996003, -998.999996009, 1.997999992018e-9}, 1e-8);
  check_derivatives(rows("0"), {-0.999999998, -998.999998003, 9.99999998e-10}, 1e-8);
}

TEST_CASE("a tiny elasticity under varying rates reports what it reached") {
  // At a small time the unavailability is t²/2 - mu·t³/6.
  const nlohmann::json row =
      rows_of(unit(R"("mu": 1)", "t + 0*sin(t)", "mu"), measure::unavailability, "1e-10")[0];
  const double error = relative_error(row.at("derivative").get<double>(), -1e-30 / 6);
  CHECK(error <= row.at("relative_error").get<double>() + 1e-10);
  CHECK(row.at("relative_error") < 1e-2);
}

TEST_CASE("sensitivity takes components") {
  const double pump_down = 1e-3 / 0.101;
  const double valve_up = 0.5 / (0.5 + 1e-9);
  const double by_pump = -2 * valve_up * pump_down / (0.101 * 0.101);
  check_derivatives(
      rows_of(pumps("1e-9"), measure::steady_availability),
      {-(1 - pump_down * pump_down) * valve_up * valve_up / 0.5, by_pump * 0.1, -by_pump * 1e-3},
      1e-13);
}

TEST_CASE("sensitivity agrees with solve for every measure of every kind of file") {
  check_against_solve(unit(R"("lambda": 0.02, "mu": 0.1)", "lambda", "mu"),
                      {{"lambda", 0.02}, {"mu", 0.1}}, 20);
  check_against_solve(unit(R"("a": 0.02, "mu": 0.1)", "a*(2 + sin(a*t))", "mu"),
                      {{"a", 0.02}, {"mu", 0.1}}, 12);
  const std::map<std::string, double> rates{{"valve", 1e-4}, {"pump", 1e-3}, {"mu", 0.1}};
  check_against_solve(pumps("1e-4"), rates, 15);
  check_against_solve(pumps("1e-4", R"(, "repair": {"crews": 1})"), rates, 15);
}

TEST_CASE("sensitivity takes the interval of a proof test") {
  const std::string model = R"({"format": 1, "parameters": {"lambda": 1e-3, "interval": 1000},
    "components": [{"name": "a", "failure_rate": "lambda", "proof_test": {"interval": "interval"}}]})";
  // The mean unavailability is 1 - (1 - e^-x)/x, with x = lambda·interval = 1.
  const double derivative = 1 - 2 / std::numbers::e;
  check_derivatives(rows_of(model, measure::steady_unavailability),
                    {1000 * derivative, 1e-3 * derivative}, 1e-12);
}

TEST_CASE("an offset that parts two proof tests has no derivative") {
  const std::string model = R"({"format": 1, "parameters": {"offset": 0},
    "components": [{"name": "a", "failure_rate": 2e-6, "proof_test": {"interval": 8760}},
      {"name": "b", "failure_rate": 2e-6, "proof_test": {"interval": 8760, "offset": "offset"}}],
    "structure": {"parallel": ["a", "b"]}})";
  const program_run run = run_on("sensitivity", model, {"--measure", "steady_unavailability"});
  CHECK(run.status == 2);
  check_holds(run.messages, {"parts two proof tests"});
}

TEST_CASE("a measure of zero has derivatives but no elasticities") {
  for (const char* failure : {"lambda", "lambda*t"}) {
    const program_run run = run_on("sensitivity", unit(R"("lambda": 0)", failure, "0"),
                                   asking(measure::unreliability, "2"));
    check_derivatives(run.json().at("results"), {2}, 1e-8);
    CHECK_FALSE(run.json().at("results")[0].contains("elasticity"));
    check_holds(run.messages, {"no elasticities"});
  }
}

TEST_CASE("a parameter without a derivative does not spoil the others") {
  const std::string model = unit(R"("x": 0, "lambda": 2)", "lambda + sqrt(x)", "1");
  const program_run run = run_on("sensitivity", model, {"--measure", "mttf"});
  CHECK(run.status == 0);
  check_holds(run.out, {"lambda", "-0.25"});
  check_holds(run.messages, {"'x'", "derivative"});
  CHECK(run_on("sensitivity", model, {"--measure", "mttf", "--parameter", "x,lambda"}).status == 2);
}

TEST_CASE("sensitivity refuses what it cannot answer") {
  scratch_folder folder;
  const std::string path = folder.write("unit.json", plain_unit);
  check_refused({"sensitivity", path}, {"--measure"});
  check_refused({"sensitivity", path, "--measure", "availability"}, {"needs a time"});
  check_refused({"sensitivity", path, "--measure", "mttf", "--at", "1"}, {"takes no time"});
  check_refused({"sensitivity", path, "--measure", "availability", "--at", "-1"}, {"--at", "-1"});
  check_refused({"sensitivity", path, "--measure", "mttf", "--set", "lambda=0"}, {"infinite"});
  check_refused({"sensitivity", path, "--measure", "mttf", "--parameter", "lamda"}, {"lambda"});
  check_refused({"sensitivity", folder.write("bare.json", unit("", "1", "2")), "--measure", "mttf"},
                {"bare.json", "no parameter"});
  check_refused({"sensitivity", folder.write("time.json", unit(R"("x": "t")", "x", "2")),
                 "--measure", "mttf", "--parameter", "x"},
                {"'x'", "function of time"});
}

}  // namespace ergatic::testing::sensitivity_command_test
