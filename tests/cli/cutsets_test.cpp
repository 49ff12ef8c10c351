#include <cmath>
#include <support/program.hpp>
#include <support/scratch.hpp>

namespace ergatic::testing::cutsets_test {

TEST_CASE("cutsets counts all sets and lists the likeliest") {
  scratch_folder folder;
  const std::string file = folder.write("plant.json", R"({"format": 1,
    "components": [{"name": "a", "probability": 0.1}, {"name": "b", "probability": "1/5"},
                   {"name": "c", "failure_rate": 1, "repair_rate": 999}],
    "blocks": {"whole": {"series": ["pair", "c"]}, "pair": {"parallel": ["a", "b"]}},
    "structure": "whole"})");
  const nlohmann::json found =
      run_program({"cutsets", file, "--limit", "1", "--format", "json"}).json();
  CHECK(found["count"] == 2);
  CHECK(found["count_by_order"] == nlohmann::json{0, 1, 1});
  REQUIRE(found["results"].size() == 1);
  CHECK(found["results"][0]["events"] == nlohmann::json{"a", "b"});
  CHECK_THAT(found["results"][0]["probability"].get<double>(), WithinRel(0.02, 1e-15));
  CHECK(run_program({"cutsets", file, "--max-order", "1", "--format", "csv"}).out ==
        "probability,order,events\n0.001,1,c\n");
  const nlohmann::json ranking =
      run_program({"cutsets", file, "--importance", "--format", "json"}).json();
  CHECK_THAT(ranking["results"][0]["fussell_vesely"].get<double>(),
             WithinRel(0.02 / 0.02098, 1e-14));
  check_holds(run_program({"cutsets", sample_model("pumps.json")}).messages,
              {"depend on one another"});
  check_refused({"cutsets", sample_model("duplex.json")}, {"a fault tree or components"});
  check_refused({"solve", file, "--gate", "pair"}, {"only a fault tree"});
}

#ifdef ERGATIC_WITH_XML
TEST_CASE("the commands take a fault tree") {
  const std::string cooling = sample_model("cooling.xml");
  const double train = 1 - std::exp(-0.072) * (1 - 0.0018);
  const double alone = (1 - 1e-5) * (1 - 0.0002);
  scratch_folder folder;
  REQUIRE(run_program({"convert", cooling, "-o", folder.path("copy.xml")}).status == 0);
  for (const std::string& file : {cooling, folder.path("copy.xml")}) {
    const program_run run = run_program(
        {"solve", file, "--measure", "unavailability", "--at", "720", "--format", "json"});
    CHECK_THAT(run.json()["results"][0]["value"].get<double>(),
               WithinRel(1 - alone * (1 - train * train), 1e-12));
  }
  const program_run slope = run_program(
      {"sensitivity", cooling, "--measure", "unavailability", "--at", "720", "--format", "json"});
  CHECK_THAT(slope.json()["results"][0]["derivative"].get<double>(),
             WithinRel(alone * 2 * train * (1 - train) * 720, 1e-9));
  REQUIRE(run_program({"convert", sample_model("generators.dft"), "-o", folder.path("tree.dot")})
              .status == 0);
  check_holds(folder.read("tree.dot"), {"digraph tree", "FDEP", "dormancy 0.1"});
  check_refused({"solve", sample_model("generators.dft"), "--with", cooling}, {"--with"});
}
#endif

}  // namespace ergatic::testing::cutsets_test
