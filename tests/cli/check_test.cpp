#include <cmath>
#include <string>
#include <support/program.hpp>
#include <support/scratch.hpp>

namespace check_test {

using namespace ergatic::testing;

/// A unit that is down for the share a/(a + b) of the time, where a = 2 lambda² and b = 3.
constexpr const char* unit = R"(ctmc
const double lambda; const int copies = 2; const double unused;
module unit
  x : [0..1];
  [] x=0 -> copies * pow(lambda, 2) : (x'=1);
  [fix] x=1 -> max(1, log(8, 2)) : (x'=0);
endmodule
rewards "repairs" [fix] true : 1; endrewards)";

TEST_CASE("check prints numbers, truth values and ranges") {
  scratch_folder folder;
  const auto rows =
      run_program({"check", folder.write("unit.sm", unit),
                   folder.write("unit.props", "const double T; \"r\": P=? [ G<=T x=0 ]"), "--set",
                   "lambda=0.5", "--set", "T=4", "--property", "S<0.2 [ x=1 ]", "--property",
                   "filter(range, x)", "--format", "json"})
          .json()["results"];
  REQUIRE(rows.size() == 3);
  CHECK(rows[0]["property"] == "r");
  CHECK_THAT(rows[0]["value"].get<double>(), WithinRel(std::exp(-2.0), 1e-13));
  CHECK(rows[1]["property"] == "S<0.2 [ x=1 ]");
  CHECK(rows[1]["value"] == true);
  CHECK(rows[2]["greatest"] == 1);
  CHECK(!rows[2].contains("value"));
}

TEST_CASE("check names what is missing or too large") {
  const std::string model = sample_model("servers.sm");
  check_refused({"check", model}, {"--property"});
  check_refused({"check", model, sample_model("servers.props"), "--set", "M=1"}, {"'M'"});
  check_refused({"check", model, sample_model("servers.props"), "--only", "outag"}, {"'outage'?"});
  check_refused({"check", model, "--property", "true", "--max-states", "5"},
                {"more than 5 states"});
}

TEST_CASE("The other commands read a PRISM model") {
  scratch_folder folder;
  const std::string model = folder.write("unit.prism", unit);
  const auto rows = [&](std::vector<std::string> words) {
    words.insert(words.end(), {model, "--set", "lambda=0.5", "--format", "json"});
    return run_program(words).json()["results"];
  };
  check_refused({"solve", model, "--set", "lambda=1"}, {"--up"});
  CHECK_THAT(rows({"solve", "--measure=steady_reward"})[0]["value"].get<double>(),
             WithinRel(3.0 / 7, 1e-13));
  CHECK(rows({"solve", "--states"})[1]["state"] == "(x=1)");

  // The derivative of a/(a + b) by lambda is 4 lambda b/(a + b)².
  const auto slopes = rows({"sensitivity", "--down=x=1", "--measure=steady_unavailability"});
  REQUIRE(slopes.size() == 1);
  CHECK_THAT(slopes[0]["derivative"].get<double>(), WithinRel(6 / (3.5 * 3.5), 1e-13));

  for (const char* name : {"unit.json", "unit.drn", "unit.dot"}) {
    CHECK(run_program({"convert", model, "--set=lambda=0.5", "--up=x=0", "-o", folder.path(name)})
              .status == 0);
  }
  for (const char* name : {"unit.json", "unit.drn"}) {
    const auto back = run_program({"check", folder.path(name), "--property",
                                   "R{\"repairs\"}=? [ S ] / S=? [ \"down\" ]", "--format=json"});
    CHECK_THAT(back.json()["results"][0]["value"].get<double>(), WithinRel(3.0, 1e-13));
  }
}

}  // namespace check_test
