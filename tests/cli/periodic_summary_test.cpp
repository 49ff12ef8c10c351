#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <support/program.hpp>
#include <support/random_periodic_models.hpp>
#include <support/scratch.hpp>

namespace ergatic::testing::periodic_summary_test {

std::map<std::string, double> values_of(std::vector<std::string> command) {
  command.insert(command.end(), {"--format", "json"});
  const nlohmann::json output = run_program(std::move(command)).json();
  std::map<std::string, double> values;
  for (const nlohmann::json& row : output["results"]) {
    const bool is_measure = row.contains("measure");
    values[row[is_measure ? "measure" : "parameter"]] = row[is_measure ? "value" : "derivative"];
  }
  return values;
}

/// The summary has every measure, and its long run is what one late cycle shows.
void check_summary(std::uint64_t seed) {
  const nlohmann::json model = periodic_model_maker(seed).make();
  INFO("seed " << seed << ": " << model.dump());
  scratch_folder folder;
  const std::string path = folder.write("model.json", model.dump());
  const auto found = values_of({"solve", path});
  REQUIRE(found.size() == (model.contains("states") ? 7 : 6));
  const double down = found.at("steady_unavailability");
  CHECK_THAT(found.at("steady_availability") + down, WithinRel(1, 1e-8));
  CHECK_THAT(found.at("mean_down_time") * found.at("failure_frequency"), WithinRel(down, 3e-8));
  // A life that spans many cycles is about as long as a time between failures.
  CHECK_THAT(std::log(found.at("mttf") / found.at("mean_up_time")), WithinAbs(0, 2));
}

TEST_CASE("periodic models get every measure of the summary") {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) check_summary(seed);
}

TEST_CASE("many periodic models get every measure of the summary", "[.sweep]") {
  for (std::uint64_t seed = 1; seed <= 150; ++seed) check_summary(seed);
}

TEST_CASE("a periodic measure has derivatives by the length and the hours of a shift") {
  scratch_folder folder;
  const std::string path = folder.write("shift.json", R"json({"format": 1,
    "parameters": {"day": 24, "hours": 8, "level": 0.5},
    "states": [{"name": "up", "up": true}, {"name": "down", "up": false}],
    "transitions": [{"from": "up", "to": "down", "rate": "1e-3*(sin(2*pi*t/day) > level)"},
                    {"from": "down", "to": "up", "rate": "if(mod(t, day) < hours, 0.3, 0.01)"}]})json");
  const auto down = [&](const std::string& name, double value) {
    return values_of({"solve", path, "--tolerance", "1e-12", "--set",
                      name + "=" + nlohmann::json(value).dump()})
        .at("steady_unavailability");
  };
  const auto found = values_of({"sensitivity", path, "--measure", "steady_unavailability"});
  for (const auto& [name, value] : {std::pair{"day", 24.0}, {"hours", 8.0}, {"level", 0.5}}) {
    const double quotient = (down(name, value + 1e-4) - down(name, value - 1e-4)) / 2e-4;
    CHECK_THAT(found.at(name), WithinRel(quotient, 1e-6));
  }
}

}  // namespace ergatic::testing::periodic_summary_test
