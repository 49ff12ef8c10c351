#include <ergatic/io/expression.hpp>
#include <ergatic/io/text.hpp>
#include <map>
#include <support/program.hpp>
#include <support/scratch.hpp>

namespace ergatic::testing::derive_test {

/// The last formula of each quantity.
std::map<std::string, std::string> formulas(std::vector<std::string> words) {
  words.insert(words.begin(), "derive");
  words.insert(words.end(), {"--format", "json"});
  std::map<std::string, std::string> found;
  const nlohmann::json output = run_program(words).json();
  for (const nlohmann::json& row : output["results"]) {
    found[row["quantity"].get<std::string>()] = row["formula"].get<std::string>();
  }
  return found;
}

/// Checks that the formulas, read as expressions, give what `solve` does at other values than the
/// file's own.
void check_against_solve(const std::string& file, const named_parameters<>& values) {
  std::map<std::string, std::string> derived = formulas({file});
  std::vector<std::string> words = {"solve",     file,
                                    "--format",  "json",
                                    "--measure", "steady_availability,steady_unavailability,mttf"};
  for (const auto& [name, value] : values.entries()) {
    words.insert(words.end(), {"--set", text::concat(name, '=', value)});
  }
  const nlohmann::json solved = run_program(words).json();
  REQUIRE(solved["results"].size() == 3);
  for (const nlohmann::json& row : solved["results"]) {
    const std::string& formula = derived[row["measure"].get<std::string>()];
    CHECK_THAT(expression(formula).evaluate(values), WithinRel(row["value"].get<double>(), 1e-12));
  }
}

/// A unit with these parameters and rates.
std::string unit(std::string_view parameters, std::string_view failure, std::string_view repair) {
  return text::concat(R"({"format": 1, "parameters": {)", parameters,
                      R"(}, "states": [{"name": "a", "up": true}, {"name": "b", "up": false}],
                      "transitions": [{"from": "a", "to": "b", "rate": ")",
                      failure, R"("}, {"from": "b", "to": "a", "rate": ")", repair, R"("}]})");
}

TEST_CASE("derive prints a derivation in the order of the paper") {
  const program_run run = run_program({"derive", sample_model("ageing.json"), "--up", "sound"});
  CHECK(run.status == 0);
  check_holds(run.out, {"P3: failed (down)", "dP0/dt = -(λ′₀ + λ″₀)*P0 + μ*P3",
                        "s*(s^3 + α*s^2 + β*s + γ)", "α = λ′₀ + λ′₁ + λ″₀ + λ″₁ + μ",
                        "P0(s) = (s + λ′₁)*(s + λ″₁)*(s + μ)/", "MTTF = 1/(λ′₀ + λ″₀)"});
  const program_run latex = run_program(
      {"derive", sample_model("duplex.json"), "--latex", "--quantity", "leading_unavailability"});
  check_holds(latex.out, {R"(\[ 1 - A \approx \frac{2\,\lambda^{2}}{\mu^{2}} \])"});
  CHECK(latex.out.find("MTTF") == std::string::npos);
}

TEST_CASE("derive writes parameters in those that define them, unless they are fixed or small") {
  scratch_folder folder;
  const std::string file = folder.write(
      "unit.json",
      unit(R"x("mtbf": 1000, "r": "24/3", "lam": "1/mtbf", "k": "exp(-r/8)")x", "lam", "k/r"));
  CHECK(formulas({file})["steady_availability"] == "k*mtbf/(k*mtbf + r)");
  CHECK(formulas({file, "--set", "k=max(0.25, if(1 < 2, 0.1, 3))"})["steady_availability"] ==
        "mtbf/(mtbf + 4*r)");
  CHECK(formulas({file, "--small", "lam"})["leading_unavailability"] == "lam*r/k");
  CHECK(formulas({file, "--set", "lam=0"})["mttf"] == "inf");
  check_refused({"derive", file, "--small", "lamb"}, {"'lamb'", "'lam'"});
  check_refused({"derive", file, "--set", "k=sqrt(2)"}, {"cannot fix 'k'"});
  check_refused({"derive", file, "--quantity", "leading_mttf"}, {"--small"});
  check_refused({"derive", folder.write("root.json", unit(R"("a": 1)", "sqrt(a)", "1"))},
                {"root.json", "'sqrt(a)'", "make it a parameter"});
  check_refused({"derive", sample_model("surge.json")}, {"constant rates"});
  check_refused({"derive", sample_model("safety_function.json")}, {"proof tests"});
}

TEST_CASE("derive takes components through their chain") {
  check_against_solve(
      sample_model("pumps.json"),
      {{"lambda_pump", 0.3}, {"mu_pump", 0.7}, {"lambda_valve", 0.2}, {"mu_valve", 3}});
  scratch_folder folder;
  // In the file, rates are equal or zero by chance: neither may shape the formulas.
  check_against_solve(
      folder.write("spares.json", R"({"format": 1,
    "parameters": {"a": 1, "b": 1, "mu": 1, "beta": 0, "warm": 0, "q": 0},
    "components": [{"name": "duty", "failure_rate": "a", "repair_rate": "mu"},
                   {"name": "spare", "count": 2, "failure_rate": "b", "repair_rate": "mu"}],
    "structure": {"parallel": ["duty", "spare"]}, "repair": {"crews": 1},
    "standby": [{"components": ["duty", "spare"], "dormancy": "warm", "switch_failure": "q"}],
    "common_causes": [{"components": ["duty", "spare"], "beta": "beta"}]})"),
      {{"a", 0.1}, {"b", 0.3}, {"mu", 2}, {"beta", 0.2}, {"warm", 0.4}, {"q", 0.15}});
  check_against_solve(folder.write("graphs.json", R"x({"format": 1,
    "parameters": {"p": 1, "x": 1, "y": 1},
    "components": [{"name": "operator", "count": 2,
      "states": [{"name": "fresh", "up": true, "initial": "p"},
                 {"name": "tired", "up": true, "initial": "1 - p"}, {"name": "out", "up": false}],
      "transitions": [{"from": "fresh", "to": "tired", "rate": "x"},
                      {"from": "tired", "to": "out", "rate": "x*y"},
                      {"from": "out", "to": "fresh", "rate": "1/(x + y)"}]}],
    "structure": {"parallel": ["operator"]}})x"),
                      {{"p", 0.3}, {"x", 0.2}, {"y", 1.5}});
}

TEST_CASE("derive refuses what is too large, and says what to do") {
  std::string parameters = R"("mu": 1)";
  std::string components;
  for (int k = 0; k < 6; ++k) {
    parameters += text::concat(", \"l", k, "\": 1, \"m", k, "\": 1");
    components += text::concat(k == 0 ? "" : ", ", R"({"name": "u)", k, R"(", "failure_rate": "l)",
                               k, R"(", "repair_rate": "m)", k, "\"}");
  }
  scratch_folder folder;
  const std::string start = text::concat(R"({"format": 1, "parameters": {)", parameters,
                                         R"(}, "components": [)", components, ']');
  const program_run apart = run_program({"derive", folder.write("apart.json", start + '}')});
  CHECK(apart.status == 0);
  check_holds(apart.out, {"Kг = m0*m1*m2*m3*m4*m5/((l0 + m0)*(l1 + m1)*"});
  check_holds(apart.messages, {"no transforms", "--set"});
  check_refused({"derive", folder.write("crew.json", start + R"(, "repair": {"crews": 1}})")},
                {"no steady state", "limit", "--set"});
}

}  // namespace ergatic::testing::derive_test
