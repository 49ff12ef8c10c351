#include <ergatic/io/read_model.hpp>
#include <support/same_chain.hpp>
#include <support/scratch.hpp>
#include <support/texts.hpp>

namespace model_file_test {

using namespace ergatic;
using namespace ergatic::testing;

const std::string unit = R"({"format": 1,
"parameters": {"lambda": "2*base", "base": 0.125},
"states": [{"name": "works", "up": true, "labels": ["new"]},
           {"name": "failed", "up": false, "rewards": {"cost": 3}}],
"transitions": [{"from": "works", "to": "failed", "rate": "lambda"},
                {"from": "failed", "to": "works", "rate": 0.1}]})";

/// Checks the message for the model `unit` with one piece changed.
void refused(std::string_view piece, const std::string& with,
             std::initializer_list<std::string_view> words) {
  check_throws<file_error>([&] { return parse_model(replaced(unit, piece, with)).chain(); }, words);
}

TEST_CASE("a file gives its chain, in any scalar and with other parameters") {
  const model_file file = parse_model(unit);
  CHECK(file.parameter_names() == std::vector<std::string>{"lambda", "base"});
  CHECK(file.parameters()["lambda"] == 0.25);
  CHECK(file.chain().rate("works", "failed") == 0.25);
  CHECK(file.chain().initial()[0] == 1);
  CHECK(file.chain<double>({{"base", 2.0}}).rate("works", "failed") == 4);
  CHECK(file.with_parameter("base", expression("1/2")).chain().rate("works", "failed") == 1);
  CHECK(parse_model(unit, {.down = "new"}).chain().up() == std::vector{false, true});
  CHECK(parse_model(unit, {.reward = "cost"}).chain().reward()[1] == 3);
  check_throws<invalid_argument>([&] { return file.chain<double>({{"bse", 2.0}}); }, {"'base'"});
  check_throws<file_error>([&] { return file.system(); }, {"no components"});
  check_throws<file_error>([] { return parse_model(unit, {.up = "old"}).chain(); },
                           {"unknown label 'old'", "the labels are 'new'"});
}

TEST_CASE("a model file reads the same as people save it") {
  scratch_folder folder;
  const std::string cyrillic = replaced(unit, "works", "працює");
  for (const std::string& bytes :
       {cyrillic, "\xef\xbb\xbf" + replaced(cyrillic, "\n", "\r\n") + "\r\n",
        replaced(unit, "works", "\xef\xf0\xe0\xf6\xfe\xba"), "// a comment\n" + cyrillic,
        replaced(unit, "works", R"(\u043f\u0440\u0430\u0446\u044e\u0454)")}) {
    const ctmc<double> chain = read_model(folder.write("модель.JSON", bytes)).chain();
    CHECK(chain.name(0) == "працює");
    CHECK(chain_difference(chain, parse_model(unit).chain()).empty());
  }
  const std::string wide = utf16_bytes(u'\ufeff' + std::u16string(unit.begin(), unit.end()));
  CHECK(read_model(folder.write("wide.json", wide)).chain().rate(0, 1) == 0.25);
}

TEST_CASE("a fault in a model file gets its line, its item and its cause") {
  refused("\"lambda\"}", "\"lamda\"}", {":5: transitions[0].rate", "'lamda'", "mean 'lambda'"});
  refused("0.125", "\"lambda\"", {":2: parameters.lambda", "circular", "lambda -> base -> lambda"});
  refused("0.1}", "\"1/0\"}", {":6: transitions[1].rate", "'1/0' is infinite"});
  refused("0.1}", "1e999}", {":6:", "infinite"});
  refused("0.1}", "1e-999}", {":6:", "too small"});
  refused("0.1}", "\"log(-1)\"}", {"transitions[1].rate", "NaN"});
  refused("0.1}", "-0.1}", {"transitions[1].rate", "not be negative"});
  refused("0.1}", "null}", {"transitions[1].rate", "found null"});
  refused("0.1}", "0,1}", {":6:", "not valid JSON", "decimal point"});
  refused("0.1}", "0.1, }", {":6:", "comma must not follow"});
  refused("0.1}", "-Infinity}", {":6:", "must be finite"});
  refused("0.1}", "'mu'}", {":6:", "not valid JSON", "invalid literal"});
  refused("0.1}", "1, \"rate\": 2}", {":6:", "'rate' is given twice"});
  refused("\"to\": \"works\"", "\"to\": \"work\"", {"transitions[1].to", "mean 'works'"});
  refused("\"name\": \"failed\"", "\"name\": \"works\"", {":4: states[1].name", "duplicate"});
  refused("\"labels\"", "\"lables\"", {":3: states[0]", "unknown key", "mean 'labels'"});
  refused("\"states\"", "\"state\"", {"unknown key", "mean 'states'"});
  refused("\"up\": true,", "", {"states[0]", "'up' is missing"});
  refused("true", "\"yes\"", {"states[0].up", "true or false"});
  refused("true", "true, \"initial\": 0.5", {"sum to 1", "0.5"});
  refused("true", "true, \"reward\": \"t\"", {"states[0].reward", "only a transition's rate"});
  refused("\"base\":", "\"t\":", {"'t' is the time"});
  refused("\"format\": 1,", "\"format\": 2, \"new\": 1,", {"not format 2"});
  refused("\"format\": 1,", "", {"'format' is missing"});
  refused("1,\n", "1, \"time_unit\": \"huor\",", {"time_unit", "mean 'hour'"});
  refused("1,\n", "1, \"components\": [],", {"not both"});
  refused(unit, " \n", {"empty"});
  refused(unit, "[]", {"an object"});
}

TEST_CASE("a model file that is cut off anywhere is called truncated") {
  for (std::size_t size = 1; size < unit.size(); ++size) {
    refused(unit, unit.substr(0, size), {"truncated"});
  }
}

TEST_CASE("nesting has a limit, and a chain of definitions has none") {
  refused("0.1}", std::string(100'000, '['), {"limit of 500 levels"});
  std::string chain = R"("p0", "p5000": 1)";
  for (int i = 0; i < 5000; ++i) detail::put(chain, ", \"p", i, "\": \"p", i + 1, " + 1\"");
  CHECK(parse_model(replaced(unit, "0.125", chain)).parameters()["base"] == 5001);
}

TEST_CASE("rates in t bring the jumps and kinks that they spell out") {
  const auto with_base = [](const char* text) {
    return parse_model(unit).with_parameter("base", expression(text));
  };
  CHECK_FALSE(with_base("2").is_time_varying());
  CHECK(with_base("t").is_time_varying());
  check_throws<file_error>([&] { return with_base("t").chain(); }, {":5:", "constant rates"});

  const auto pulse = with_base("if((t >= 3)*(2*t < 7), 50, 1)").time_varying_chain();
  CHECK(pulse.is_piecewise_constant());
  CHECK(pulse.breakpoints() == std::vector{3.0, 3.5});
  CHECK(pulse.frozen_at(3.25).rate(0, 1) == 100);
  CHECK(pulse.frozen_at(4).rate(0, 1) == 2);

  const auto wear = with_base("abs(t - 2) + max(0, t/2 - 4)").time_varying_chain();
  CHECK_FALSE(wear.is_piecewise_constant());
  CHECK(wear.breakpoints() == std::vector{2.0, 8.0});
  CHECK(wear.frozen_at(10).rate(0, 1) == 18);
}

TEST_CASE("a condition on a parameter chooses between rates that vary") {
  scratch_folder folder;
  const model_file file =
      read_model(folder.write("m.json", R"json({"format": 1, "parameters": {"worn": 0},
      "states": [{"name": "a", "up": true}, {"name": "b", "up": false}],
      "transitions": [{"from": "a", "to": "b", "rate": "if(worn, 2*t, 3 + t)"}]})json"));
  CHECK(file.time_varying_chain().frozen_at(5).rate(0, 1) == 8);
  CHECK(file.time_varying_chain<double>({{"worn", 1.0}}).frozen_at(5).rate(0, 1) == 10);
}

}  // namespace model_file_test
