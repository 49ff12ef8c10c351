#include <cmath>
#include <ergatic/io/properties.hpp>
#include <ergatic/io/read_model.hpp>
#include <string>
#include <string_view>
#include <support/check.hpp>
#include <support/scratch.hpp>
#include <utility>
#include <variant>

namespace properties_test {

using namespace ergatic;
using namespace ergatic::testing;

/// From x=0 the chain ends in x=3 at the rate 1, or enters at the rate 3 the cycle of x=1 and x=2.
constexpr std::string_view fork = R"(
  ctmc
  const double stay = 4;
  module m
    x : [0..3];
    [] x=0 -> 3 : (x'=1) + 1 : (x'=3);
    [wait] x=0 -> stay : true;
    [] x=1 -> 1 : (x'=2);
    [] x=2 -> 2 : (x'=1);
  endmodule
  label "cycle" = x=1 | x=2;
  rewards "first" x=0 : 2; [wait] true : 5; endrewards
  rewards "level" true : x; endrewards
  rewards "net" x=0 : -8; [] x=0 : 1; endrewards)";

property_result answer(const std::string& property, std::string_view model = fork) {
  return check_properties(parse_prism_model(model), {.properties = {property}}).rows.at(0);
}

void check_value(const std::string& property, double expected, std::string_view model = fork) {
  INFO(property);
  CHECK(relative_error(std::get<double>(answer(property, model).value), expected) < 1e-12);
}

bool holds(const std::string& property, std::string_view model = fork) {
  return std::get<bool>(answer(property, model).value);
}

void check_fault(const std::string& property, std::initializer_list<std::string_view> words) {
  INFO(property);
  check_throws<file_error>([&] { answer(property); }, words);
}

TEST_CASE("P has every path operator, over any interval") {
  const double left = -std::expm1(-4.0);  // x=0 within a time of 1
  check_value("P=? [ F x=3 ]", 0.25);
  check_value("P=? [ x<2 U x=2 ]", 0.75);
  check_value("P=? [ F<=1 \"cycle\" ]", 0.75 * left);
  check_value("P=? [ F<=stay (x=3) ]", -0.25 * std::expm1(-16.0));
  check_value("P=? [ F=1 x=0 ]", std::exp(-4.0));
  check_value("P=? [ F[1,2] x=0 ]", std::exp(-4.0));
  check_value("P=? [ x=0 U[1,2] x=3 ]", 0.25 * std::exp(-4.0) * left);
  check_value("P=? [ x=0 U>=1 x=3 ]", 0.25 * std::exp(-4.0));
  check_value("P=? [ G x<3 ]", 0.75);
  check_value("P=? [ G<=50 x=0 ]", std::exp(-200.0));
  check_value("P=? [ G[1,2] x=3 ]", 0.25 * left);
  check_value("P=? [ !(F<=1 x=3) ]", 1 - 0.25 * left);
  check_value("P=? [ x<3 W false ]", 0.75);
  check_value("P=? [ x=1 R x<2 ]", 0.75);
  check_value("P=? [ X x=3 ]", 1.0 / 8);
  check_value("P=? [ X x=3 {x=3} ]", 1);
  check_value("S=? [ x=2 ]", 0.25);
}

TEST_CASE("R has I, C, F and S") {
  check_value("R=? [ I=1 ]", 2 * std::exp(-4.0));
  check_value("R=? [ C<=1 ]", -22 * std::expm1(-4.0) / 4);
  check_value("R=? [ C ]", 22.0 / 4);
  check_value("R{\"first\"}=? [ F x>0 ]", 22.0 / 4);
  check_value("R{2}=? [ S ]", 0.75 + 0.75 * 4 / 3);
  check_value("R{\"net\"}=? [ F x>0 ]", -1);
  check_value("R=? [ F x=3 ]", INFINITY);
  check_value("R{\"level\"}=? [ C ]", INFINITY);
}

TEST_CASE("Thresholds nest, and filters combine states") {
  CHECK(holds("P>0.7 [ F \"cycle\" ] & !P>0.8 [ F \"cycle\" ] & R<6 [ C ]"));
  check_value("P=? [ F<=1 S>0.3 [ x=2 ] ]", -0.75 * std::expm1(-4.0));
  check_value("filter(count, P>=1 [ G left ]); formula left = x>0;", 3);
  check_value("filter(avg, P=? [ F x=3 ])", 1.25 / 4);
  check_value("filter(sum, x, \"cycle\" | \"deadlock\")", 6);
  check_value("filter(first, x, x>1)", 2);
  check_value("filter(state, x, filter(argmax, S=? [ x=3 ]))", 3);
  check_value("S=? [ x=1 {x<3}{max} ]", 2.0 / 3);
  CHECK(std::get<std::pair<double, double>>(answer("filter(range, 2*x, x>0)").value) ==
        std::pair(2.0, 6.0));
}

TEST_CASE("Bounds at and near 0 and 1 are decided rightly") {
  const std::string_view rare =
      "ctmc module m x : [0..3]; [] x<2 -> 1 : (x'=3) + 1e-200 : (x'=x+1); endmodule";
  CHECK(holds("P>0 [ F x=2 ]", rare));
  CHECK(!holds("P>=1 [ F x=3 ]", rare));
  CHECK(holds("P>=1 [ F x>1 ]", rare));
  CHECK(holds("P<1 [ F<=1e6 x>1 ]", rare));
  CHECK(holds("S>0 [ x=2 ] & S<1 [ x=3 ] & S<=0 [ x=1 ]", rare));
  CHECK(holds("P>0.999999999999 [ F<=28 x=3 ] & P<0.999999999999 [ F<=27 x=3 ]", rare));

  const property_summary tie =
      check_properties(parse_prism_model(fork), {.properties = {"P>=0.75 [ F x=2 ]"}});
  CHECK(std::get<bool>(tie.rows[0].value));
  REQUIRE(tie.notes.size() == 2);
  CHECK(tie.notes[0].find("(x=3)") != std::string::npos);
  CHECK(tie.notes[1].find("within its own error") != std::string::npos);
}

TEST_CASE("The error of a property follows its arithmetic") {
  const property_result lost = answer("1 - P=? [ F<=6 x>0 ]");
  CHECK(lost.report.relative_error > 1e-6);
  CHECK(relative_error(std::get<double>(lost.value), std::exp(-24.0)) < lost.report.relative_error);
}

TEST_CASE("Several initial states give a range, or must all agree") {
  const std::string model = std::string(fork) + " init x<2 endinit";
  const auto [least, greatest] =
      std::get<std::pair<double, double>>(answer("P=? [ F x=2 ]", model).value);
  CHECK_THAT(least, WithinRel(0.75, 1e-14));
  CHECK(greatest == 1);
  check_value("P=? [ F x>1 ]", 1, model);
  CHECK(!holds("P>0.8 [ F x=2 ]", model));
}

TEST_CASE("A file of properties has constants, labels and names") {
  scratch_folder folder;
  const std::string file = folder.write("fork.props", R"(
    const double T; const int unused;
    label "end" = x=3;
    "soon": P=? [ F<=T "end" ]
    2 * "soon" // a comment
    E [ F "end" ];)");
  const model_file model = parse_prism_model(fork);
  const property_summary found = check_properties(
      model, {.file = file, .only = {"2", "soon"}, .constants = {{"T", expression("1/stay")}}});
  REQUIRE(found.rows.size() == 2);
  CHECK(found.rows[0].property == "2 * \"soon\"");
  CHECK_THAT(std::get<double>(found.rows[0].value), WithinRel(-std::expm1(-1.0) / 2, 1e-13));
  CHECK(found.rows[1].property == "soon");
  check_throws<file_error>([&] { check_properties(model, {.file = file}); },
                           {"fork.props:2:18:", "'T' has no value"});
  check_throws<file_error>([&] { check_properties(model, {.file = file, .only = {"3"}}); },
                           {"fork.props:6:5:", "CTL operator E is not supported"});
}

TEST_CASE("A property that is not supported is refused by name") {
  check_fault("P=? [ F G x=1 ]", {":1:9:", "LTL"});
  check_fault("P=? [ (F x=1) & (F x=2) ]", {"LTL"});
  check_fault("R=? [ x=0 U x=1 ]", {"co-safe"});
  check_fault("filter(print, x)", {"'print' is not supported"});
  check_fault("multi(P=? [ F x=1 ])", {"multi-objective"});
  check_fault("P=? [ F[2,1] x=1 ]", {"empty"});
  check_fault("P=? [ F<=x x=1 ]", {"cannot depend on the state"});
  check_fault("P>2 [ F x=1 ]", {"from 0 to 1"});
  check_fault("P=? [ F \"cycel\" ]", {"'cycle'?"});
  check_fault("R{4}=? [ S ]", {"no reward 4"});
  check_fault("P=? [ F x=1 {x<2} ]", {"needs one state"});
  check_fault("\"a\": !\"a\"", {"circular"});
}

TEST_CASE("Properties serve the chain of any file") {
  const model_file file = parse_model(R"({"format": 1, "parameters": {"mu": 2},
    "states": [{"name": "a", "up": true, "initial": 0.75, "reward": 6},
               {"name": "b", "up": false, "initial": 0.25}],
    "transitions": [{"from": "a", "to": "b", "rate": 1}, {"from": "b", "to": "a", "rate": "mu"}]})");
  const property_summary found =
      check_properties(file, {.properties = {"R=? [ S ]", "P=? [ F<=mu \"up\" ]"},
                              .constants = {{"mu", expression("0.5")}}});
  CHECK_THAT(std::get<double>(found.rows[0].value), WithinRel(2.0, 1e-13));
  CHECK_THAT(std::get<double>(found.rows[1].value), WithinRel(1 - std::exp(-0.25) / 4, 1e-13));
}

}  // namespace properties_test
