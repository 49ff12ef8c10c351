#include <cmath>
#include <map>
#include <string>
#include <support/program.hpp>
#include <support/scratch.hpp>

namespace ergatic::testing::estimate_test {

nlohmann::json row_of(const program_run& run, std::string_view measure) {
  const nlohmann::json output = run.json();
  for (const auto& row : output.at("results")) {
    if (row.at("measure").get<std::string>() == measure) return row;
  }
  return nullptr;
}

double number_of(const program_run& run, std::string_view measure, const char* key) {
  return row_of(run, measure).at(key).get<double>();
}

TEST_CASE("estimate gives the published intervals from a log") {
  std::string log = "State;Duration\n";
  for (int i = 0; i < 10; ++i) log += "up;450,5\nrepair;4\n";
  scratch_folder folder;
  const std::string path = folder.write("log.csv", log + "maintenance;60\nup;495\n");
  const program_run run = run_program({"estimate", path, "--format", "json"});
  CHECK(run.messages.empty());
  CHECK_THAT(number_of(run, "availability", "value"), WithinAbs(0.992063492063, 1e-12));
  CHECK_THAT(number_of(run, "availability", "lower"), WithinAbs(0.983290703412, 1e-12));
  CHECK_THAT(number_of(run, "failure_rate", "upper"), WithinRel(0.00339244384714, 1e-11));
  CHECK_THAT(number_of(run, "technical_utilisation", "value"), WithinRel(50.0 / 51, 1e-15));
  CHECK(number_of(run, "repair_rate", "value") == 0.25);
  check_holds(run_program({"estimate", path}).out,
              {"1 unit, 10 failures: 5000 h up", "90% confidence", "0.992063"});
  check_holds(run_program({"estimate", path, "--format", "csv"}).out,
              {"measure,value,lower,upper\n", "\nfailure_rate,0.002,"});
}

TEST_CASE("estimate bounds the failure rate of a log without failures") {
  scratch_folder folder;
  const program_run run =
      run_program({"estimate", folder.write("log.csv", "state,duration\nup,100"), "--confidence",
                   "0.99", "--format", "json"});
  CHECK_THAT(number_of(run, "failure_rate", "upper"), WithinRel(std::log(100) / 100, 1e-13));
  CHECK(row_of(run, "mean_up_time").at("value") == "inf");
  CHECK(row_of(run, "repair_rate").is_null());
  check_holds(run.messages, {"no failures", "one-sided"});
}

TEST_CASE("estimate takes options for what a log leaves open") {
  scratch_folder folder;
  const std::string path =
      folder.write("log.csv", "state,start,end\nup,1/2/2026,1/3/2026\nrepair,1/3/2026,\n");
  check_refused({"estimate", path}, {"log.csv:2", "day and month", "--dates"});
  const program_run run =
      run_program({"estimate", path, "--dates", "month-first", "--until", "1/3/2026 6:00"});
  check_holds(run.out, {"24 h up, 6 h in repair"});
  check_holds(run.messages, {"log.csv:3", "unfinished"});
  check_refused({"estimate", path, "--dates", "us"}, {"--dates", "'day-first'"});
}

const std::string outages = ERGATIC_SOURCE_DIR "/examples/logs/outages.csv";

TEST_CASE("estimate goes from a list of outages to results by unit, month and cause") {
  std::vector<std::string> command = {"estimate",   outages, "--from", "2026-01-01", "--until",
                                      "2026-04-01", "--by",  "unit",   "--by",       "month"};
  check_holds(run_program(command).out, {"2 units, 9 failures: 4280 h up, 40 h in repair",
                                         "\npress 2 ", "\n2026-02 ", "\nhydraulics "});
  command.insert(command.end(), {"--format", "json"});
  const nlohmann::json output = run_program(command).json();
  std::map<std::string, double> availability;
  for (const auto& row : output.at("results")) {
    if (row.at("measure").get<std::string>() != "availability") continue;
    availability[row.value("unit", "") + row.value("month", "")] = row.at("value").get<double>();
  }
  CHECK(availability.size() == 6);
  CHECK_THAT(availability[""], WithinRel(1 - 40.0 / (2 * 90 * 24), 1e-15));
  CHECK_THAT(availability["press 2"], WithinRel(1 - 18.25 / (90 * 24), 1e-15));
  CHECK_THAT(availability["2026-02"], WithinRel(1 - 12.25 / (2 * 28 * 24), 1e-15));
  CHECK(output.at("causes").at(0).at("downtime").get<double>() == 19.5);
  check_holds(run_program({"estimate", outages, "--by", "cause", "--format", "csv"}).out,
              {"cause,outages,downtime", "\nsensor,3,4,0.1,"});
}

TEST_CASE("estimate takes the names of columns and the meanings of words") {
  scratch_folder folder;
  const std::string path =
      folder.write("log.csv", "green,2026-03-01 00:00\nred,2026-03-01 09:00\n");
  check_refused({"estimate", path, "--column", "state=1"}, {"'green' and 'red'", "--state"});
  check_holds(run_program({"estimate", "--state", "green=up", "--state", "red=repair", "--column",
                           "start=2", path, "--until", "2026-03-01 10:00"})
                  .out,
              {"9 h up, 1 h in repair"});
  check_refused({"estimate", path, "--column", "begin=2"}, {"unknown role", "'start'"});
  check_refused({"estimate", path, "--state", "green"}, {"WORD=STATE"});
}

TEST_CASE("estimate gives a month without up time no interval") {
  scratch_folder folder;
  const std::string path = folder.write("log.csv", "start,end\n2026-01-20,2026-03-05\n");
  check_holds(
      run_program({"estimate", path, "--from", "2026-01-01", "--by", "month", "--format", "csv"})
          .out,
      {"\navailability,0,,,2026-02\n"});
}

TEST_CASE("estimate refuses what it cannot use") {
  scratch_folder folder;
  check_refused({"estimate", folder.path("none.csv")}, {"none.csv"});
  check_refused({"estimate", folder.write("down.csv", "state,duration\nrepair,1")},
                {"down.csv", "no up time"});
  check_refused({"estimate", ERGATIC_SOURCE_DIR "/examples/logs/pumps.csv", "--confidence", "90"},
                {"confidence", "90"});
}

}  // namespace ergatic::testing::estimate_test
