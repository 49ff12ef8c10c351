#include <cmath>
#include <map>
#include <numbers>
#include <string>
#include <support/program.hpp>
#include <support/scratch.hpp>
#include <vector>

namespace ergatic::testing::sil_test {

/// The rows by their measure, which a subsystem's name follows.
std::map<std::string, nlohmann::json> rows_of(std::vector<std::string> command) {
  command.insert(command.end(), {"--format", "json"});
  const nlohmann::json output = run_program(std::move(command)).json();
  std::map<std::string, nlohmann::json> rows;
  for (const nlohmann::json& row : output.at("results")) {
    const std::string subsystem = row.value("subsystem", "");
    const std::string key =
        row.at("measure").get<std::string>() + (subsystem.empty() ? "" : " " + subsystem);
    CHECK(rows.emplace(key, row).second);
  }
  return rows;
}

double value_of(const nlohmann::json& row) { return row.at("value").get<double>(); }

TEST_CASE("sil gives PFH per hour, whatever the file's unit") {
  scratch_folder folder;
  // Tables B.3 and B.13 of IEC 61508-6 for 1oo1 with a coverage of 99%, in years.
  auto rows = rows_of({"sil", folder.write("one.json", R"({"format": 1, "time_unit": "year",
      "components": [{"name": "a", "failure_rate": "5e-7*8760", "repair_rate": "8760/8",
                      "proof_test": {"interval": 1, "diagnostic_coverage": 0.99}}]})")});
  CHECK_THAT(value_of(rows["pfd_avg"]), WithinRel(2.59e-5, 1e-4));
  CHECK_THAT(value_of(rows["pfd_avg_standard"]), WithinRel(2.59e-5, 1e-12));
  CHECK_THAT(value_of(rows["pfh"]), WithinRel(5e-9, 1e-4));
  CHECK_THAT(value_of(rows["pfh_standard"]), WithinRel(5e-9, 1e-12));
  CHECK(rows["pfd_avg"].at("sil") == 4);
  CHECK(rows["pfh"].at("sil") == 4);
}

TEST_CASE("sil and cutsets take rates that vary with time") {
  scratch_folder folder;
  const std::string model = folder.write("worn.json", R"({"format": 1, "time_unit": "hour",
      "components": [{"name": "a", "failure_rate": "2e-8*t", "repair_rate": 0}]})");
  const double failed = -std::expm1(-0.01);  // the hazard up to t is 1e-8 t^2
  auto rows = rows_of({"sil", model, "--at", "1000"});
  CHECK_THAT(value_of(rows["pfh"]), WithinRel(failed / 1000, 1e-8));
  CHECK_THAT(value_of(rows["pfd_avg"]),
             WithinRel(1 - 5 * std::sqrt(std::numbers::pi) * std::erf(0.1), 1e-8));
  CHECK_FALSE(rows.contains("pfh_standard"));
  const auto sets = run_program({"cutsets", model, "--at", "1000", "--format", "json"}).json();
  CHECK_THAT(sets.at("results").at(0).at("probability").get<double>(), WithinRel(failed, 1e-8));
}

TEST_CASE("sil rates each subsystem of a file, which keeps its tests when it is converted") {
  const std::string model = sample_model("shutdown_valves.json");
  auto rows = rows_of({"sil", model});
  const double hidden = 8760 * (0.6 / 4 + 0.3 + 0.1 * 10);
  const double valves = 2 * 1.8e-6 * 1.8e-6 * (hidden / 2 + 24) * (hidden / 3 + 24) +  //
                        2e-7 * (hidden / 2 + 24);
  CHECK_THAT(value_of(rows["subsystem_pfd_avg_standard valve (1oo2)"]), WithinRel(valves, 1e-12));
  CHECK_THAT(value_of(rows["subsystem_pfd_avg valve (1oo2)"]), WithinRel(valves, 0.1));
  CHECK_THAT(value_of(rows["subsystem_pfh logic (1oo2D)"]), WithinRel(0.04 * 4.95e-7, 0.02));
  CHECK(rows["pfd_avg"].at("sil") == 2);

  const program_run report = run_program({"sil", model});
  check_holds(report.out, {"long run", "sensor (2oo3)", "SIL 2", "failure to switch",
                           "probabilistic requirement only"});

  const scratch_folder folder;
  CHECK(run_program({"convert", model, "-o", folder.path("copy.json")}).status == 0);
  CHECK(rows_of({"sil", folder.path("copy.json")}) == rows);
}

TEST_CASE("an imperfect proof test points to a mission time") {
  scratch_folder folder;
  const std::string model = folder.write("imperfect.json", R"({"format": 1, "components": [
      {"name": "sensor", "failure_rate": 1e-9, "proof_test": {"interval": 8760}},
      {"name": "valve", "failure_rate": 2e-9, "proof_test": {"interval": 8760, "coverage": 0.9}}]})");
  const program_run summary = run_program({"solve", model});
  CHECK(summary.status == 0);
  check_holds(summary.messages, {"'valve'", "mission time"});
  check_refused({"sil", model}, {"'valve'", "mission time", "--at"});
  check_refused({"sil", model, "--at", "0"}, {"mission time", "positive"});
  CHECK_THAT(value_of(rows_of({"sil", model, "--at", "87600"})["pfd_avg"]),
             WithinRel(2.8e-9 * 4380 + 2e-10 * 43800, 1e-4));
  check_holds(run_program({"sil", model, "--at", "87600"}).messages, {"taken to be hours"});
  check_refused({"sil", sample_model("duplex.json")}, {"needs components"});
}

}  // namespace ergatic::testing::sil_test
