#include <cmath>
#include <ergatic/io/text_file.hpp>
#include <support/program.hpp>
#include <support/scratch.hpp>

namespace cli_lives_test {

using namespace ergatic;
using namespace ergatic::testing;

nlohmann::json rows_of(std::vector<std::string> words) {
  words.insert(words.end(), {"--format", "json"});
  return run_program(std::move(words)).json().at("results");
}

double value_of(const nlohmann::json& row) { return row.at("value").get<double>(); }

const std::string belts = ERGATIC_SOURCE_DIR "/examples/logs/belts.csv";

TEST_CASE("fit takes a table of lives or a log") {
  scratch_folder folder;
  const std::string table = folder.write("a.csv", "hours,status,n\n10,F,2\n30,F,1\n50,S,3\n");
  const nlohmann::json rows = rows_of({"fit", table, "--distribution", "exponential"});
  CHECK(rows[0].at("parameter") == "rate");
  CHECK(relative_error(value_of(rows[0]), 3.0 / 200) < 1e-9);
  CHECK(relative_error(rows_of({"fit", table, "--kaplan-meier"})[1].at("survival").get<double>(),
                       0.5) < 1e-14);
  CHECK(run_program({"fit", table, "--plot", folder.path("a.svg")}).status == 0);
  check_holds(read_text(folder.path("a.svg")), {"observed", "weibull"});

  const std::string log =
      folder.write("b.csv", "state,duration\nup,90\nrepair,2\nup,30\nrepair,6\nup,40\n");
  CHECK(relative_error(value_of(rows_of({"fit", log, "--distribution", "exponential"})[0]),
                       2.0 / 160) < 1e-9);
  CHECK(relative_error(value_of(rows_of(
                           {"fit", log, "--distribution", "exponential", "--times", "repair"})[0]),
                       0.25) < 1e-9);
  check_refused({"fit", folder.write("c.csv", "time,status\n5,S\n")}, {"no unit has failed"});
  check_refused({"fit", folder.write("d.csv", "time,status\n5,F\nx,F\n")}, {"d.csv:3", "'x'"});
  check_holds(run_program({"estimate", belts}).messages, {"constant failure rate does not fit"});
  CHECK(rows_of({"estimate", belts, "--trend"})[0].at("measure") == "laplace");
}

TEST_CASE("what has no exact method is simulated, and says so") {
  scratch_folder folder;
  const std::string pair = folder.write("pair.json", R"({"format": 1, "components": [
    {"name": "a", "count": 2, "life": {"weibull": {"shape": 1, "scale": 100}},
     "repair_time": {"exponential": {"rate": 0.1}}}],
    "structure": {"parallel": ["a"]}, "repair": {"crews": 1}})");
  const nlohmann::json solved = rows_of({"solve", pair, "--measure", "mttf,steady_unavailability"});
  CHECK(solved[0].at("method") == "simulation");
  CHECK(relative_error(value_of(solved[0]), 0.13 / 2e-4) < 0.02);
  CHECK(relative_error(value_of(solved[1]), 0.02 / 1.22) < 0.02);
  check_holds(run_program({"solve", sample_model("conveyor.json")}).out, {"simulated: from"});
  const nlohmann::json drawn =
      rows_of({"simulate", pair, "--measure", "mttf", "--confidence", "0.999"})[0];
  CHECK((drawn.at("lower") < 650 && 650 < drawn.at("upper")));
  check_refused({"solve", pair, "--states"}, {"'a' has a life"});
  check_refused({"simulate", pair}, {"--measure"});
}

TEST_CASE("a bad law is refused at its place") {
  scratch_folder folder;
  const auto refused = [&](const std::string& keys, std::initializer_list<std::string_view> words) {
    check_refused(
        {"solve",
         folder.write("m.json", R"({"format": 1, "components": [{"name": "a", )" + keys + "}]}")},
        words);
  };
  refused(R"("life": {"weibul": {}})", {"did you mean 'weibull'"});
  refused(R"("life": {"weibull": {"shape": 2}})", {"life.weibull", "'scale'"});
  refused(R"("life": {"gamma": {"shape": 0, "scale": 1}})", {"life.gamma", "shape", "positive"});
  refused(R"("life": {"lognormal": {"median": 5, "sigma": 1}})", {"'sigma'"});
  refused(R"("failure_rate": 1, "life": {"fixed": 1})", {"not both"});
  refused(R"("failure_rate": 1, "repair_time": 8)", {"fixed"});
}

TEST_CASE("replacement gives an age, or never") {
  const std::string model = sample_model("conveyor.json");
  const nlohmann::json rows =
      rows_of({"replacement", model, "--planned-cost", "1", "--failure-cost", "5"});
  // At the best age, the cost rate is the difference of the costs times the hazard.
  CHECK(relative_error(value_of(rows[1]), 4 * 2.5e-3 * std::pow(value_of(rows[0]) / 1000, 1.5)) <
        1e-10);
  check_holds(
      run_program({"replacement", model, "--component", "motor", "--planned-time", "1"}).out,
      {"never"});
  const std::string table = ERGATIC_SOURCE_DIR "/tests/compatibility/release_1_1/lives.csv";
  const nlohmann::json fitted = rows_of({"replacement", table, "--distribution", "exponential",
                                         "--planned-cost", "1", "--failure-cost", "5"});
  CHECK(fitted[0].at("value") == "inf");
  CHECK(relative_error(value_of(fitted[1]), 5 * 3.0 / 200) < 1e-9);
  check_refused({"replacement", model, "--planned-cost", "1"}, {"--failure-cost"});
  check_refused({"replacement", model, "--planned-time", "1", "--component", "belts"}, {"'belt'"});
}

TEST_CASE("uncertainty takes laws from a file, from options and from deviates") {
  scratch_folder folder;
  const std::string unit =
      folder.write("unit.json", R"({"format": 1, "parameters": {"l": 1, "twice": "2*l"},
    "uncertainty": {"l": {"lognormal": {"median": 1e-4, "error_factor": 3}}},
    "components": [{"name": "a", "failure_rate": "twice"}]})");
  CHECK(relative_error(value_of(rows_of({"uncertainty", unit, "--measure", "mttf"})[3]), 15000.0) <
        0.005);
  CHECK(relative_error(value_of(rows_of({"uncertainty", unit, "--measure", "mttf", "--law",
                                         "l=uniform:low=1,high=2"})[0]),
                       std::log(2) / 2) < 1e-4);
  check_refused({"uncertainty", unit, "--measure", "mttf", "--law", "l=normal:mean=1,sd=1"},
                {"negative", "sample with l = -"});
  check_refused({"uncertainty", unit, "--measure", "mttf", "--set", "l=2"},
                {"no parameter is uncertain"});
  CHECK(rows_of({"uncertainty", sample_model("conveyor.json"), "--measure", "steady_availability",
                 "--fit", "shape,scale=weibull:" + belts, "--samples", "100"})
            .size() == 7);
  CHECK(run_program({"report", unit, "-o", folder.path("r.html")}).status == 0);
  check_holds(read_text(folder.path("r.html")), {"Share of the variance"});
#ifdef ERGATIC_WITH_XML
  // Both events share one draw, so the mean is that of p squared.
  const std::string tree = folder.write("tree.xml", R"(<opsa-mef><define-fault-tree name="t">
    <define-gate name="top"><and><event name="a"/><event name="b"/><event name="c"/></and></define-gate>
    <define-basic-event name="a"><parameter name="p"/></define-basic-event>
    <define-basic-event name="b"><parameter name="p"/></define-basic-event>
    <define-basic-event name="c"><beta-deviate><int value="1"/><int value="3"/></beta-deviate></define-basic-event>
    <define-parameter name="p"><uniform-deviate><int value="0"/><int value="1"/></uniform-deviate></define-parameter>
    </define-fault-tree></opsa-mef>)");
  CHECK(relative_error(value_of(rows_of({"solve", tree, "--measure", "steady_unavailability"})[0]),
                       1.0 / 16) < 1e-14);
  CHECK(relative_error(
            value_of(rows_of({"uncertainty", tree, "--measure", "steady_unavailability"})[0]),
            1.0 / 12) < 0.005);
#endif
}

TEST_CASE("a sweep gives a measure at each value of a parameter") {
  const std::string model = sample_model("duplex.json");
  const nlohmann::json rows = rows_of({"solve", model, "--measure", "mttf", "--sweep",
                                       "mu=0.1:0.1:0.3", "--sweep", "lambda=1e-3,1e-2"});
  REQUIRE(rows.size() == 6);
  for (const nlohmann::json& row : rows) {
    const double lambda = row.at("lambda");
    CHECK(relative_error(value_of(row), (3 * lambda + row.at("mu").get<double>()) /
                                            (2 * lambda * lambda)) < 1e-12);
  }
  scratch_folder folder;
  CHECK(run_program(
            {"plot", model, "--sweep", "mu=0.1,1", "--at", "5,50", "-o", folder.path("a.svg")})
            .status == 0);
  check_holds(read_text(folder.path("a.svg")), {"at t = 50", "unavailability"});
  const std::string valve = folder.write("valve.json", R"({"format": 1, "parameters": {"T": 1},
    "components": [{"name": "a", "failure_rate": 1e-4, "proof_test": {"interval": "T"}}]})");
  const nlohmann::json rated = rows_of({"sil", valve, "--sweep", "T=1000,2000"});
  CHECK(rated.back().at("T") == 2000);
  CHECK(relative_error(value_of(rated[0]), 1 + std::expm1(-0.1) / 0.1) < 1e-9);
  check_refused({"solve", model, "--sweep", "nu=1,2"}, {"'nu'", "'mu'"});
  check_refused({"solve", model, "--sweep", "mu"}, {"NAME="});
}

}  // namespace cli_lives_test
