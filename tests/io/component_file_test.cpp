#include <cmath>
#include <ergatic/io/read_model.hpp>
#include <ergatic/measures/availability.hpp>
#include <string>
#include <support/check.hpp>
#include <support/texts.hpp>

namespace ergatic::testing::component_file_test {

constexpr const char* pair = R"({"format": 1, "parameters": {"lambda": 0.01, "n": 2},
  "components": [
    {"name": "pump", "count": "n", "failure_rate": "lambda", "repair_rate": 0}],
  "structure": {"parallel": ["pump"]}})";

/// The pair with one more key at the top.
std::string with(const std::string& entry) {
  return replaced(pair, "\"structure\"", entry + ", \"structure\"");
}

double value_of(const std::string& text, measure which, double time) {
  return parse_model(text).visit(
      [&](const auto& model) { return evaluate(model, which, time).value; });
}

TEST_CASE("a component file's counts and rates follow its parameters") {
  const model_file file = parse_model(pair);
  CHECK_THAT(mttf(file.system()), WithinRel(150, 1e-13));
  CHECK_THAT(mttf(file.system<double>({{"n", 3}, {"lambda", 1}})), WithinRel(11.0 / 6, 1e-13));
  CHECK(file.chain().size() == 3);
}

TEST_CASE("components whose rates vary with time have their textbook formulas") {
  // The rate 2t/100 adds up to x = 0.25 by time 5.
  const auto ageing = [](const std::string& text) {
    return value_of(replaced(text, ": \"lambda\"", ": \"2*t*lambda\""), measure::reliability, 5);
  };
  const double x = 0.25;
  CHECK_THAT(ageing(pair), WithinRel(2 * std::exp(-x) - std::exp(-2 * x), 1e-9));
  CHECK_THAT(ageing(with(R"("standby": [{"components": ["pump"], "switch_failure": 0.1}])")),
             WithinRel(std::exp(-x) * (1 + 0.9 * x), 1e-9));
  CHECK_THAT(ageing(with(R"("common_causes": [{"components": ["pump"], "beta": 0.1}])")),
             WithinRel(2 * std::exp(-x) - std::exp(-1.9 * x), 1e-9));
}

TEST_CASE("a repair rate may vary with time beside constant ones") {
  const std::string late = R"json({"format": 1, "components": [
    {"name": "a", "failure_rate": 1, "repair_rate": "if(t < 1, 0, 3)"},
    {"name": "b", "failure_rate": 2, "repair_rate": 2}]})json";
  const double a = 0.75 + (std::exp(-1.0) - 0.75) * std::exp(-2.0);
  CHECK_THAT(value_of(late, measure::availability, 1.5),
             WithinRel(a * (0.5 + 0.5 * std::exp(-6.0)), 1e-12));
  check_throws<file_error>([&] { return parse_model(late).system(); }, {"depends on the time t"});
}

TEST_CASE("a faulty component file is refused with the cause") {
  const auto refused = [](const std::string& text, std::initializer_list<std::string_view> words) {
    check_throws<file_error>([&] { return value_of(text, measure::availability, 1); }, words);
  };
  refused(replaced(pair, "[\"pump\"]", "[\"pumps\"]"), {"unknown component 'pumps'", "'pump'"});
  refused(replaced(pair, "repair_rate", "repair_rat"), {"'repair_rate'"});
  refused(replaced(pair, "0.01", "-1"), {"negative"});
  refused(replaced(pair, "\"n\": 2", "\"n\": 2.5"), {"whole number", "2.5"});
  refused(replaced(pair, "\"parallel\"", "\"at_least\": 3, \"of\""), {"from 1 to 2", "is 3"});
  refused(replaced(pair, "\"parallel\"", "\"series\": [], \"parallel\""), {"one of"});
  refused(replaced(pair, "[\"pump\"]", "[]"), {"at least one entry"});
  refused(replaced(pair, "0}]", R"(0}, {"name": "pump", "failure_rate": 1}])"), {"duplicate"});
  refused(replaced(pair, "0}]", R"(0, "proof_test": {"interval": 0}}])"), {"positive"});
  refused(replaced(pair, "0}]", R"("t", "proof_test": {"interval": 1}, "mrt": 1}])"), {"constant"});
  refused(with(R"("repair": {"crews": 0})"), {"whole number", "is 0"});
  refused(with(R"("standby": [{"components": ["pump"], "active": 3}])"), {"active", "is 3"});
  refused(with(R"("common_causes": [{"components": ["pump"], "beta": 10}])"), {"10"});
  refused(with(R"("breakpoints": [-1])"), {"negative"});
}

}  // namespace ergatic::testing::component_file_test
