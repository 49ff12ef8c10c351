#include <cmath>
#include <ergatic/io/any_model.hpp>
#include <ergatic/io/convert_model.hpp>
#include <ergatic/io/design_notes.hpp>
#include <ergatic/io/model_charts.hpp>
#include <ergatic/io/solver_choices.hpp>
#include <support/check.hpp>
#include <support/scratch.hpp>

namespace any_model_test {

using namespace ergatic;
using namespace ergatic::testing;

/// Its unavailability is (1 - exp(-t)) / 4.
model_file unit() {
  return parse_model(R"({"format": 1, "title": "Unit", "parameters": {"lambda": 0.25},
    "states": [{"name": "on", "up": true, "reward": 2}, {"name": "off", "up": false}],
    "transitions": [{"from": "on", "to": "off", "rate": "lambda"},
                    {"from": "off", "to": "on", "rate": 0.75}]})");
}

/// The same unit, and another that the system does not need.
model_file components() {
  return parse_model(R"({"format": 1, "structure": "a", "components": [
    {"name": "a", "failure_rate": 0.25, "repair_rate": 0.75},
    {"name": "spare", "failure_rate": 1, "repair_rate": 1}]})");
}

TEST_CASE("any_model solves a state graph and components alike") {
  for (const model_file& file : {unit(), components()}) {
    const any_model<> model = make_model(file);
    CHECK(relative_error(model.evaluate(measure::mttf).value, 4) < 1e-12);
    const double down = model.evaluate(measure::unavailability, {0, 1}).at(1).value;
    CHECK(relative_error(down, -std::expm1(-1.0) / 4) < 1e-12);
    CHECK(model.has_states() == !file.has_components());
    CHECK(model.earns_reward() == !file.has_components());
    CHECK(model.has_importance() == file.has_components());
    CHECK(make_chain_model(file).has_steady_distribution());
    CHECK(relative_error(availability_charts(model, 1).at(0).levels.at(0).y, 0.75) < 1e-12);
  }
  CHECK(relative_error(any_model<>(unit().chain()).steady_distribution().probabilities[1], 0.25) <
        1e-12);
  CHECK(make_model(components()).importance().front().name == "a");
  CHECK(make_model(components()).importance(1.0).front().name == "a");
}

TEST_CASE("any_model refuses what its kind of model lacks, and names the file of a fault") {
  const any_model<> system = make_model(components());
  check_throws<invalid_argument>([&] { return system.states(); }, {"no states"});
  check_throws<invalid_argument>([&] { return system.transient_distribution({1}); }, {"no states"});
  check_throws<invalid_argument>([] { return make_model(unit()).importance(); }, {"no components"});
  const any_model<> falling = make_model(unit().with_parameter("lambda", expression("1 - t")));
  CHECK(!falling.has(measure::steady_availability));
  check_throws<invalid_argument>([&] { return falling.steady_distribution(); }, {"no long-run"});
  check_throws<file_error>([&] { return falling.evaluate(measure::availability, {2}); },
                           {"model text"});
}

TEST_CASE("state charts have a curve for each state") {
  const std::vector<chart> charts = state_charts(make_model(unit()), 1, {.points = 3});
  REQUIRE(charts.size() == 2);
  CHECK(charts[1].log_y);
  CHECK(charts[0].curves.at(1).name == "off");
  CHECK(relative_error(charts[0].curves.at(1).y[1], -std::expm1(-0.5) / 4) < 1e-12);
}

TEST_CASE("design notes name a component that is not in the structure") {
  CHECK(design_notes(unit()).empty());
  CHECK(
      design_notes(components()) ==
      std::vector<std::string>{"'spare' is not in the structure, so the system does not need it."});
}

TEST_CASE("an export can leave out expressions and the labels of the up states") {
  scratch_folder folder;
  CHECK(export_model(folder.path("m.json"), unit(), {.as_chain = true}).notes.empty());
  CHECK(read_model(folder.path("m.json")).parameter_names().empty());
  CHECK(read_model(folder.path("m.json")).title() == "Unit");
  export_model(folder.path("m.drn"), unit(), {.label_up_states = false});
  check_throws<file_error>([&] { return read_model(folder.path("m.drn")); }, {"which label"});
  CHECK(read_explicit_model(folder.path("m.drn")).chain().up() == std::vector{true, true});
  check_throws<file_error>([&] { return read_explicit_model(folder.path("m.json")); }, {".tra"});
  check_throws<file_error>([] { check_export_format("m.txt"); }, {"is written as"});
}

TEST_CASE("an export notes an uneven start, which PRISM must be told of") {
  scratch_folder folder;
  const model_file file = parse_model(R"({"format": 1, "states": [
    {"name": "a", "up": true, "initial": 0.25}, {"name": "b", "up": false, "initial": 0.75}]})");
  CHECK(
      export_model(folder.path("m.tra"), file).notes ==
      std::vector<std::string>{"PRISM reads the initial probabilities only with -importinitdist."});
}

TEST_CASE("a tool can list the measures and methods, and check options") {
  CHECK(all_measures().at(0) == measure::availability);
  CHECK(all_measures().at(19) == measure::steady_reward);
  CHECK(all_solver_methods().at(10) == solver_method::formula);
  check_solver_options({});
  check_throws<invalid_argument>([] { check_solver_options({.tolerance = 2}); }, {"tolerance"});
}

}  // namespace any_model_test
