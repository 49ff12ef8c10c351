#include <cli/commands.hpp>
#include <complex>
#include <support/program.hpp>
#include <support/scratch.hpp>

namespace commands_test {

using namespace ergatic::testing;

const std::string duplex = sample_model("duplex.json");

double solved(const std::string& model, const char* measure) {
  return run_program({"solve", model, "--measure", measure, "--at", "100", "--format", "json"})
      .json()["results"][0]["value"];
}

TEST_CASE("the help of every command has examples") {
  const program_run general = run_program({"--help"});
  CHECK(general.status == 0);
  for (const ergatic::cli::command& one : ergatic::cli::commands()) {
    check_holds(general.out, {one.summary});
    const program_run help = run_program({one.name, "--help"});
    CHECK(help.status == 0);
    check_holds(help.out, {"  ergatic " + one.name + ' '});
  }
  check_holds(run_program({"--version"}).out, {"ergatic "});

  const std::size_t start = general.out.find("{\"format\"");
  scratch_folder folder;
  const std::string shown = general.out.substr(start, general.out.rfind('}') + 1 - start);
  CHECK_THAT(solved(folder.write("m.json", shown), "mttf"), WithinRel(6265000.0, 1e-12));
}

TEST_CASE("every sample model solves and plots") {
  scratch_folder folder;
  for (const auto& entry : std::filesystem::directory_iterator(sample_model(""))) {
    if (entry.path().extension() == ".props") continue;
    const std::string model = entry.path().string();
    INFO(model);
    CHECK(run_program({"solve", model}).status == 0);
    CHECK(run_program({"plot", model, "--until", "50", "--points", "5", "-o", folder.path("m.svg")})
              .status == 0);
    check_holds(folder.read("m.svg"), {"availability Kг(t)", "reliability R(t)"});
  }
}

TEST_CASE("the terms of the formula add up to the availability") {
  const nlohmann::json terms =
      run_program({"formula", sample_model("ageing.json"), "--up", "sound", "--format", "json"})
          .json()["terms"];
  REQUIRE(terms.size() == 4);
  std::complex<double> sum;
  for (const auto& term : terms) {
    const auto complex = [&](const char* key) {
      return std::complex(term[key][0].get<double>(), term[key][1].get<double>());
    };
    sum += complex("coefficient") * std::pow(100.0, term["power"].get<int>()) *
           std::exp(100.0 * complex("pole"));
  }
  CHECK_THAT(sum.real(), WithinAbs(0.8454100285106, 1e-12));
}

TEST_CASE("a formula is printed as text and as LaTeX") {
  scratch_folder folder;
  const std::string model = folder.write("m.json", R"({"format": 1,
      "states": [{"name": "a_1 $}", "up": true}, {"name": "b", "up": false}], "transitions":
      [{"from": "a_1 $}", "to": "b", "rate": 1}, {"from": "b", "to": "a_1 $}", "rate": 3}]})");
  CHECK(run_program({"formula", model}).out == "Kг(t) = 0.75 + 0.25*exp(-4*t)\n");
  CHECK(run_program({"formula", model, "--measure", "reliability"}).out == "R(t) = exp(-t)\n");
  check_holds(run_program({"formula", model, "--state", "a_1 $}", "--latex"}).out,
              {R"(P_{\text{a\_1 \$\}}}(t) = 0.75)"});
  CHECK(run_program({"formula", model, "--measure", "unavailability"}).out ==
        "1 - Kг(t) = 0.25 - 0.25*exp(-4*t)\n");
  CHECK(run_program({"formula", model, "--measure", "unreliability"}).out ==
        "1 - R(t) = 1 - exp(-t)\n");
  CHECK(run_program({"formula", model, "--format", "csv"}).out ==
        "coefficient_re,coefficient_im,pole_re,pole_im,power\n0.75,0,0,0,0\n0.25,0,-4,0,0\n");
  check_refused({"formula", model, "--state", "b", "--measure", "reliability"}, {"not both"});
  check_refused({"formula", model, "--latex", "--format", "csv"}, {"not both"});
  check_refused({"formula", model, "--measure", "mttf"}, {"not for mttf"});
  check_refused({"formula", sample_model("surge.json")}, {"surge.json", "constant rates"});
}

TEST_CASE("a plot has axes, a legend, the asymptote and a logarithmic scale") {
  scratch_folder folder;
  const std::string path = folder.path("m.svg");
  CHECK(run_program({"plot", duplex, "--until", "100", "-o", path}).status == 0);
  const std::string svg = folder.read("m.svg");
  check_holds(svg, {"time t, hours", "stationary Kг = 0.999998722", "stationary 1 − Kг = 1.278e-06",
                    "logarithmic scale", "Two units in parallel"});
  CHECK(svg.find("href") == std::string::npos);

  check_refused({"plot", duplex, "--until", "0", "-o", path}, {"--until"});
  check_refused({"plot", duplex, "--until", "9", "--set", "mu=1-t", "-o", path}, {"duplex.json"});
  check_refused({"plot", duplex, "--until", "1", "-o", folder.path("m.png")}, {".svg"});
  CHECK(folder.read("m.svg") == svg);

  run_program({"plot", duplex, "--until", "100", "--states", "--log-time", "-o", path});
  check_holds(folder.read("m.svg"), {">both<", ">one<", ">none<"});
}

TEST_CASE("a model keeps its results through every format") {
  scratch_folder folder;
  for (const std::string& original : {duplex, sample_model("pumps.json")}) {
    std::string model = original;
    for (const char* name : {"a.json", "b.tra", "c.drn", "d.json"}) {
      INFO(original << " as " << name);
      CHECK(run_program({"convert", model, "-o", folder.path(name)}).status == 0);
      model = folder.path(name);
      for (const char* measure : {"unavailability", "mttf"}) {
        CHECK_THAT(solved(model, measure), WithinRel(solved(original, measure), 1e-12));
      }
    }
  }
}

TEST_CASE("components stay components in JSON, unless their chain is asked for") {
  scratch_folder folder;
  const std::string path = folder.path("m.json");
  const std::string tested = sample_model("safety_function.json");
  run_program({"convert", tested, "-o", path});
  CHECK(solved(path, "unavailability") == solved(tested, "unavailability"));

  const std::string pumps = sample_model("pumps.json");
  check_refused({"convert", pumps, "--set", "mu_pump=-1", "-o", path}, {"negative"});
  run_program({"convert", pumps, "--chain", "-o", path});
  check_holds(folder.read("m.json"), {"\"transitions\"", "\"time_unit\": \"hour\""});
  CHECK_THAT(solved(path, "mttf"), WithinRel(solved(pumps, "mttf"), 1e-12));
}

TEST_CASE("convert warns of a label that PRISM would refuse") {
  scratch_folder folder;
  const std::string storm = ERGATIC_SOURCE_DIR "/tests/compatibility/format_1/explicit.drn";
  const std::string path = folder.path("m.tra");
  check_holds(run_program({"convert", storm, "-o", path}).messages, {"rename 'out of order'"});
  CHECK(run_program({"convert", duplex, "-o", path}).messages.starts_with("Wrote "));
}

TEST_CASE("a graph shows the expressions of its file") {
  scratch_folder folder;
  run_program({"convert", duplex, "--set", "mu=0.5", "-o", folder.path("m.dot")});
  check_holds(folder.read("m.dot"), {"s0 -> s1 [label=\"2λ\"]", "λ = 0.0001", "μ = 0.5"});
  run_program({"convert", sample_model("surge.json"), "-o", folder.path("m.dot")});
  check_holds(folder.read("m.dot"), {"[label=\"μ₃\"]", "λ = if(t <= 7"});
}

TEST_CASE("a conversion says what the other tool will not see") {
  scratch_folder folder;
  const std::string model = folder.write("m.json", R"({"format": 1, "states": [
      {"name": "a", "up": true, "initial": 0.25, "rewards": {"cost": 2, "in use": 1}},
      {"name": "b", "up": false, "initial": 0.75}], "transitions": []})");
  check_holds(run_program({"convert", model, "-o", folder.path("m.tra")}).messages,
              {"-importinitdist", "PRISM does not take 'in use'"});
  check_holds(run_program({"convert", model, "-o", folder.path("m.drn")}).messages,
              {"Storm ignores", "is called 'in_use'"});
  check_refused({"solve", model, "--measure", "steady_reward"}, {"--reward", "cost"});
}

TEST_CASE("every command shows what the reader assumed, and a missing reward gets a note") {
  scratch_folder folder;
  const std::string model = folder.write("m.tra", "2 3\n0 0 0.9\n0 1 0.1\n1 0 1\n");
  folder.write("m.lab", "0=\"init\" 1=\"up\"\n0: 0 1\n");
  for (const std::vector<std::string>& command :
       {std::vector<std::string>{"solve", model},
        {"formula", model},
        {"plot", model, "--until", "1", "-o", folder.path("m.svg")},
        {"convert", model, "-o", folder.path("m.drn")}}) {
    const program_run run = run_program(command);
    CHECK(run.status == 0);
    check_holds(run.messages, {"looks like a DTMC"});
    CHECK(run.messages.find("no reward") == std::string::npos);
  }
  check_holds(run_program({"solve", model, "--measure", "steady_reward"}).messages,
              {"has no reward"});
  folder.write("m.trew", "2 1\n0 1 11\n");
  check_holds(run_program({"solve", model}).out, {"Long-run reward"});
}

}  // namespace commands_test
