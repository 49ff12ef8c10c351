#include <cli/model_input.hpp>
#include <locale>
#include <support/program.hpp>
#include <support/scratch.hpp>

namespace solve_test {

using namespace ergatic::testing;

/// One unit, which fails at the rate lambda and is repaired at the rate mu.
constexpr const char* unit = R"({"format": 1, "parameters": {"lambda": 0.25, "mu": 0.75},
  "states": [{"name": "=works", "up": true}, {"name": "відмова, \"1\"", "up": false}],
  "transitions": [{"from": "=works", "to": "відмова, \"1\"", "rate": "lambda"},
                  {"from": "відмова, \"1\"", "to": "=works", "rate": "mu"}]})";

/// Two independent units in parallel, with unavailabilities of 1/5 and 1/10.
constexpr const char* pair = R"({"format": 1, "parameters": {"lambda": 1}, "components": [
  {"name": "a", "failure_rate": "lambda", "repair_rate": 4},
  {"name": "b", "failure_rate": 1, "repair_rate": 9}], "structure": {"parallel": ["a", "b"]}})";

nlohmann::json results(const char* model, std::vector<std::string> words) {
  scratch_folder folder;
  words.insert(words.begin(), {"solve", folder.write("m.json", model), "--format", "json"});
  return run_program(words).json().at("results");
}

double value(const char* model, std::vector<std::string> words) {
  return results(model, std::move(words)).at(0).at("value");
}

TEST_CASE("solve alone gives the summary") {
  // The weights of the states are 1, 2r and 2r² for r = λ/μ; the MTTF is (3λ + μ)/2λ².
  const program_run run = run_program({"solve", sample_model("duplex.json")});
  CHECK(run.status == 0);
  CHECK(run.messages.empty());
  check_holds(run.out, {"3 states, 2 up and 1 down", "Kг", "0.999998722", "1.277953638e-06",
                        "Downtime per year", "40.3 s", "6265000 h (715.2 years)", "6260000 h",
                        " 8 h\n", "1.597442048e-07 per hour"});
}

TEST_CASE("downtime per year needs a unit of time") {
  scratch_folder folder;
  const std::string path = folder.write("m.json", unit);
  CHECK(run_program({"solve", path}).out.find("per year") == std::string::npos);
  check_holds(run_program({"solve", path, "--time-unit", "days"}).out, {"91.25 d"});
  check_refused({"solve", sample_model("duplex.json"), "--time-unit", "day"}, {"converts nothing"});
}

TEST_CASE("JSON has a row for each measure and time") {
  const nlohmann::json rows =
      results(unit, {"--measure", "unavailability", "--measure", "mttf", "--at", "0:0.1:0.3,2*5"});
  const std::vector<double> times = {0, 0.1, 0.2, 0.3, 10};
  REQUIRE(rows.size() == 6);
  for (std::size_t i = 0; i < times.size(); ++i) {
    CHECK(rows[i]["measure"] == "unavailability");
    CHECK(rows[i]["time"] == times[i]);
    CHECK_THAT(rows[i]["value"].get<double>(), WithinRel(-0.25 * std::expm1(-times[i]), 1e-13));
    CHECK(rows[i]["method"].is_string());
    CHECK(rows[i]["relative_error"] < 1e-12);
  }
  CHECK(rows[5]["value"] == 4);
  CHECK_FALSE(rows[5].contains("time"));
  CHECK(results(unit, {"--measure", "mttf", "--set", "lambda=0"})[0]["value"] == "inf");
  CHECK(results(unit, {"--set", "lambda=0"}).size() == 6);
}

TEST_CASE("chains and components have restorations, and only chains have rewards") {
  const double down = -0.25 * std::expm1(-2);
  const nlohmann::json rows =
      results(unit, {"--measure", "renewal_density,expected_restorations", "--at", "2"});
  CHECK_THAT(rows.at(0)["value"].get<double>(), WithinRel(0.75 * down, 1e-13));
  CHECK_THAT(rows.at(1)["value"].get<double>(), WithinRel(0.75 * (0.5 - down), 1e-13));
  const double both_down = std::expm1(-10) / 5 * std::expm1(-20) / 10;
  CHECK_THAT(
      results(pair, {"--measure", "renewal_density", "--at", "2"}).at(0)["value"].get<double>(),
      WithinRel(13 * both_down, 1e-13));
  scratch_folder folder;
  check_refused({"solve", folder.write("m.json", pair), "--measure", "steady_reward"},
                {"this model has no steady_reward"});
}

TEST_CASE("CSV keeps a state's name as text") {
  scratch_folder folder;
  check_holds(
      run_program({"solve", folder.write("m.json", unit), "--states", "--format", "csv"}).out,
      {"state,time,value,method,relative_error\n'=works,,0.75,",
       "\n\"відмова, \"\"1\"\"\",,0.25,"});
}

TEST_CASE("rates that vary with time are solved") {
  CHECK_THAT(value(unit, {"--set", "lambda=1e-9*t", "--measure", "unreliability", "--at", "3"}),
             WithinRel(-std::expm1(-4.5e-9), 1e-8));
  CHECK_THAT(value(unit, {"--set", "lambda=2*t"}), WithinRel(std::sqrt(std::acos(-1.0)) / 2, 1e-8));
  // A pulse far shorter than any step, with no breakpoint declared.
  CHECK_THAT(value(unit, {"--set", "lambda=(t > 500)*(t < 500 + 1/1024)*1024", "--measure",
                          "reliability", "--at", "1000"}),
             WithinRel(std::exp(-1.0), 1e-8));
  const std::string surge = sample_model("surge.json");
  check_holds(run_program({"solve", surge}).messages, {"no long run", "--at"});
  check_refused({"solve", surge, "--measure", "steady_availability"}, {"vary with time"});
  check_refused({"solve", surge, "--set", "lambda=1-t", "--at", "2"}, {"surge.json", "stage 3"});
}

TEST_CASE("components are solved and ranked") {
  CHECK_THAT(value(pair, {"--measure", "steady_unavailability"}), WithinRel(0.02, 1e-13));
  CHECK_THAT(value(pair, {"--measure", "unavailability", "--at", "0.1"}),
             WithinRel(0.02 * std::expm1(-0.5) * std::expm1(-1.0), 1e-13));
  CHECK(results(pair, {"--states"}).size() == 4);
  for (const auto& row : results(pair, {"--importance"})) {
    CHECK_THAT(row["birnbaum"].get<double>(),
               WithinRel(row["component"] == "a" ? 0.1 : 0.2, 1e-13));
  }
  scratch_folder folder;
  const std::string path = folder.write("m.json", pair);
  check_holds(run_program({"solve", path}).out, {"0.98\n", "What to improve first"});
  check_refused({"solve", path, "--up", "a"}, {"no labels"});
  check_refused({"solve", sample_model("duplex.json"), "--importance"}, {"components"});
}

TEST_CASE("a component's rate may vary with time") {
  // Without repair, λ = 4t gives an unavailability of 1 - exp(-2t²).
  const std::string unrepaired = replaced(pair, ", \"repair_rate\": 4", "");
  CHECK_THAT(value(unrepaired.c_str(),
                   {"--set", "lambda=4*t", "--measure", "unavailability", "--at", "0.5"}),
             WithinRel(0.1 * std::expm1(-0.5) * std::expm1(-5.0), 1e-8));
}

TEST_CASE("bad usage gives status 2 and says what to write") {
  const auto refused = [](std::vector<std::string> words,
                          std::initializer_list<std::string_view> cause) {
    words.insert(words.begin(), {"solve", sample_model("duplex.json")});
    check_refused(std::move(words), cause);
  };
  refused({"--measure", "availabilty"}, {"mean 'availability'"});
  refused({"--measure", "availability"}, {"add --at"});
  refused({"--at", "-1"}, {"--at", "-1"});
  refused({"--at", "1/0"}, {"finite"});
  refused({"--at", "1,,2"}, {"needs a number"});
  refused({"--at", "0:100"}, {"FIRST:STEP:LAST"});
  refused({"--at", "0:100:10"}, {"FIRST:STEP:LAST"});
  refused({"--at", "0:1e-9:100"}, {"a million"});
  refused({"--set", "lamda=1"}, {"mean 'lambda'"});
  refused({"--set", "mu"}, {"NAME=VALUE"});
  refused({"--set", "mu=-1"}, {"duplex.json:14", "negative"});
  refused({"--set", "mu=mu*2"}, {"circular"});
  refused({"--up", ""}, {"--up needs a name"});
  refused({"--tolerance", "1e-30"}, {"tolerance"});
  refused({"--format", "xml"}, {"'csv'"});
  refused({"--method", "magic"}, {"'uniformization'"});
  refused({"--mesure", "mttf"}, {"mean '--measure'"});
  refused({"--states", "--measure", "mttf"}, {"only one"});
  refused({"other.json"}, {"other.json"});
  check_refused({"solve", "absent.json"}, {"absent.json", "cannot read"});
  check_refused({"solve"}, {"MODEL"});
  check_refused({"slove"}, {"mean 'solve'"});
  check_refused({}, {"Examples:"});
}

TEST_CASE("a missed tolerance gives status 1 and no number") {
  const program_run run = run_program({"solve", sample_model("duplex.json"), "--at", "1e6",
                                       "--method", "uniformization", "--max-work", "10"});
  CHECK(run.status == 1);
  CHECK(run.out.empty());
  check_holds(run.messages, {"work"});
}

TEST_CASE("progress shows on a terminal only, and is wiped") {
  for (const bool is_terminal : {false, true}) {
    std::ostringstream seen;
    {
      ergatic::solver_options options;
      const ergatic::cli::progress_line line({seen, seen, is_terminal}, options, {});
      ergatic::detail::notify(options.on_progress, "stage", 0.5);
    }
    const std::string bar = '[' + std::string(15, '#') + std::string(15, '.') + "] 50% stage";
    CHECK(seen.str() ==
          (is_terminal ? '\r' + bar + '\r' + std::string(bar.size(), ' ') + '\r' : ""));
  }
}

TEST_CASE("no output depends on the locale") {
  struct commas : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\1"; }
  };
  const auto everything = [] {
    scratch_folder folder;
    const std::string model = sample_model("duplex.json");
    std::string all = run_program({"solve", model}).out + run_program({"formula", model}).out +
                      run_program({"solve", model, "--at", "1234.5", "--format", "csv"}).out;
    run_program({"plot", model, "--until", "1234.5", "--points", "9", "-o", folder.path("m.svg")});
    for (const char* name : {"m.json", "m.tra", "m.drn", "m.dot"}) {
      run_program({"convert", model, "-o", folder.path(name)});
      all += folder.read(name);
    }
    return all + folder.read("m.svg");
  };
  const std::locale before = std::locale::global(std::locale(std::locale(), new commas));
  const std::string with_commas = everything();
  std::locale::global(before);
  CHECK(with_commas == everything());
  check_holds(with_commas, {"1234.5", "</svg>", "@model"});
}

TEST_CASE("solve tells of likely slips in a component file") {
  scratch_folder folder;
  const std::string path = folder.write("model.json", R"({"format": 1, "structure": "a",
    "components": [{"name": "b", "failure_rate": 1},
      {"name": "a", "failure_rate": 1, "proof_test": {"interval": 1, "diagnostic_coverage": 0.9}}]})");
  const program_run run = run_program({"solve", path, "--measure", "mttf"});
  CHECK(run.status == 0);
  check_holds(run.messages, {"'b' is not in the structure", "'a' has no repair_rate"});
  check_refused({"solve", path, "--measure", "MTBF"}, {"mean_up_time"});
}

TEST_CASE("the summary of a system too large for a chain has what its structure gives") {
  std::string components;
  std::string names;
  for (int i = 1; i <= 30; ++i) {
    const std::string name = (i == 1 ? "\"c" : ", \"c") + std::to_string(i) + '"';
    names += name;
    components += ergatic::text::concat(i == 1 ? "" : ",", R"({"name": "c)", i,
                                        R"(", "failure_rate": )", i, R"(, "repair_rate": 1})");
  }
  scratch_folder folder;
  const program_run run = run_program(
      {"solve", folder.write("m.json", R"({"format": 1, "components": [)" + components +
                                           R"(], "structure": {"parallel": [)" + names + "]}}")});
  CHECK(run.status == 0);
  check_holds(run.out, {"0.03225806452", "not solved"});  // the product of i/(i + 1) is 1/31
  check_holds(run.messages, {"mttf", "--importance ranks all"});
}

TEST_CASE("components are ranked at a time") {
  const nlohmann::json rows = results(pair, {"--importance", "--at", "0.1"});
  REQUIRE(rows.size() == 2);
  for (const auto& row : rows) {
    const double other_down =
        row["component"] == "a" ? -std::expm1(-1) / 10 : -std::expm1(-0.5) / 5;
    CHECK_THAT(row["birnbaum"].get<double>(), WithinRel(other_down, 1e-13));
  }
}

}  // namespace solve_test
