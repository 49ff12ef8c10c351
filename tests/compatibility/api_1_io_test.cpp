// Later releases must pass this unchanged: io/.

#include <compatibility/api_1.hpp>
#include <ergatic/io/availability_charts.hpp>
#include <ergatic/io/dot.hpp>
#include <ergatic/io/expression.hpp>
#include <ergatic/io/operating_log.hpp>
#include <ergatic/io/read_model.hpp>
#include <ergatic/io/svg.hpp>
#include <ergatic/io/text_file.hpp>
#include <ergatic/io/write_model.hpp>
#include <support/scratch.hpp>

namespace ergatic::testing::api_1::io {

constexpr std::string_view unit_json = R"({
  "format": 1, "title": "A unit", "time_unit": "hours",
  "parameters": {"mu": "3*lambda", "lambda": 1},
  "states": [{"name": "working", "up": true},
             {"name": "failed", "up": false, "labels": ["idle"], "rewards": {"cost": 7}}],
  "transitions": [{"from": "working", "to": "failed", "rate": "lambda"},
                  {"from": "failed", "to": "working", "rate": "mu"}]})";

bool holds(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

struct any_visitor {
  template <measurable Model>
  int operator()(const Model&) const;
};
extern const model_file declared;
extern const named_parameters<long double> wide;
API_1_GIVES(int, declared.visit(any_visitor()));
API_1_GIVES(int, declared.visit<long double>(any_visitor(), wide));
API_1_GIVES(named_parameters<long double>, declared.parameters(wide));
API_1_GIVES(ctmc<long double>, declared.chain(wide));
API_1_GIVES(time_varying_ctmc<long double>, declared.time_varying_chain(wide));
API_1_GIVES(component_system<long double>, declared.system(wide));
API_1_GIVES(component_system<>, declared.system());

TEST_CASE("API 1: expressions") {
  const expression formula("2*x + 1");
  CHECK(formula.text() == "2*x + 1");
  CHECK(formula.variables() == names{"x"});
  CHECK(formula.evaluate<double>({{"x", 3}}) == 7);
  CHECK(expression("2^3").evaluate() == 8);
}

TEST_CASE("API 1: model files") {
  const model_file file = parse_model(unit_json);
  CHECK(file.title() == "A unit");
  const time_unit hour = file.unit().value();
  CHECK(hour.name == "hour");
  CHECK(hour.symbol == "h");
  CHECK(time_unit_named("day").seconds == 24 * hour.seconds);
  CHECK(!file.has_components());
  CHECK(!file.is_time_varying());
  CHECK(file.parameter_names() == names{"mu", "lambda"});
  CHECK(file.parameters()["mu"] == 3);
  CHECK(file.chain(named_parameters<>{{"lambda", 2}}).rate("failed", "working") == 6);
  const model_file wearing = file.with_parameter("lambda", expression("t"));
  CHECK(wearing.time_varying_chain().frozen_at(2).rate("working", "failed") == 2);

  const model_options choice{.up = "idle", .down = "", .reward = "cost"};
  const ctmc<> chosen = parse_model(unit_json, choice).chain();
  CHECK(chosen.is_up("failed"));
  CHECK(chosen.reward()[1] == 7);

  const scratch_folder folder;
  const std::string path = folder.path("unit.json");
  CHECK(write_model(path, file) == std::vector<std::filesystem::path>{path});
  CHECK(read_model(path, choice).name() == path);
  write_model(folder.path("unit.drn"), unit());
  CHECK(read_model(folder.path("unit.drn")).chain().rate(1, 0) == 3);
}

TEST_CASE("API 1: text files and their faults") {
  const scratch_folder folder;
  const std::string path = folder.path("text");
  write_text(path, "\xe9\r\n");
  CHECK(read_text(path, text_options{.encoding = text_encoding::windows_1252, .max_bytes = 9}) ==
        "é\n");
  CHECK(read_text(path, {.encoding = text_encoding::windows_1251}) == "й\n");
  CHECK_THROWS_AS(read_text(path, {.encoding = text_encoding::utf8}), file_error);

  static_assert(std::derived_from<file_error, invalid_argument>);
  const file_error fault(file_place{.file = "f", .line = 2, .column = 3, .item = "rate"}, "bad");
  CHECK(fault.place().line == 2);
  CHECK(fault.cause() == "bad");
  CHECK(std::string(fault.what()) == "f:2:3: rate: bad");
}

TEST_CASE("API 1: operating logs") {
  const log_options open{.dates = date_order::automatic,
                         .decimal = decimal_mark::automatic,
                         .encoding = text_encoding::automatic,
                         .until = ""};
  scratch_folder folder;
  const operating_log log = read_operating_log(folder.write("a.csv", "state,duration\nup,5"), open);
  CHECK(log.periods.at(0).duration == 5);
  CHECK(log.notes.empty());

  const auto hours = [](std::string_view text, const log_options& options) {
    return parse_operating_log(text, options).periods.at(0).duration;
  };
  const std::string_view dated = "state;start;end\nup;01/01/2026;02/01/2026";
  CHECK(hours(dated, {.dates = date_order::day_first}) == 24);
  CHECK(hours(dated, {.dates = date_order::month_first}) == 31 * 24);
  CHECK(hours("state;duration\nup;1,250", {.decimal = decimal_mark::comma}) == 1.25);
  CHECK(hours("state;duration\nup;1,250", {.decimal = decimal_mark::point}) == 1250);
}

TEST_CASE("API 1: pictures") {
  CHECK(holds(to_dot(unit(), "caption"), "caption"));
  const labelled_edge edge{.from = 0, .to = 1, .label = "wear"};
  CHECK(holds(to_dot(unit().states(), {edge}, "caption"), "wear"));
  CHECK(holds(to_dot(parse_model(unit_json)), "A unit"));

  const numbers line = numbers::LinSpaced(2, 1, 2);
  const chart drawn{.title = "title",
                    .x_label = "x",
                    .y_label = "y",
                    .curves = {chart_curve{.name = "rising", .x = line, .y = line}},
                    .levels = {chart_level{.name = "limit", .y = 2}},
                    .log_x = false,
                    .log_y = true};
  CHECK(holds(to_svg(drawn), "rising"));
  const chart_options look{
      .title = "A unit", .unit = time_unit_named("h"), .points = 9, .log_time = false};
  CHECK(holds(to_svg(availability_charts(unit(), 1, look, solver_options())), "A unit"));
}

}  // namespace ergatic::testing::api_1::io
