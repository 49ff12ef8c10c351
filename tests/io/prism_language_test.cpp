#include <cmath>
#include <ergatic/io/read_model.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/reward.hpp>
#include <string>
#include <string_view>
#include <support/check.hpp>

#include "../../examples/workstation_cluster.hpp"

namespace prism_language_test {

using namespace ergatic;
using namespace ergatic::testing;

model_file parsed(const std::string& body) {
  return parse_prism_model("ctmc\n" + body, {.up = "true"});
}

void check_fault(const std::string& body, std::initializer_list<std::string_view> words) {
  INFO(body);
  check_throws<file_error>([&] { static_cast<void>(parsed(body).chain()); }, words);
}

double value_of(const std::string& type, const std::string& text) {
  return parsed("const " + type + " c = " + text + "; module m endmodule").parameters()["c"];
}

std::string repeated(const std::string& text, int count) {
  std::string all;
  for (int k = 0; k < count; ++k) all += text;
  return all;
}

TEST_CASE("PRISM expressions have PRISM's precedence and arithmetic") {
  CHECK(value_of("double", "22/7") == 22.0 / 7);
  CHECK(value_of("int", "-2^2") == 4);
  CHECK(value_of("int", "2^3^2") == 512);
  CHECK(value_of("int", "10-3-2+2*3") == 11);
  CHECK(value_of("int", "round(-1.5)*100 + floor(-0.5)*10 + ceil(1.2)") == -108);
  CHECK(value_of("int", "mod(-7, 3) + func(max, 1, 5, 2) + min(3)") == 10);
  CHECK(value_of("double", "log(8, 2) + pow(9.0, .5) + 1e-1") == 6.1);
  CHECK(value_of("int", "false ? 1 : 2 > 1 ? 2 : 3") == 2);
  CHECK(value_of("bool", "!1=2 & 1<2 = true") == 1);
  CHECK(value_of("bool", "true | false & false") == 1);
  CHECK(value_of("bool", "false => false => false") == 1);
  CHECK(value_of("bool", "false <=> false | true") == 0);
  CHECK(value_of("bool", "true | mod(1, 0) = 0") == 1);
  CHECK(value_of("int", "0" + repeated("+1", 5000)) == 5000);
}

TEST_CASE("Synchronised PRISM commands multiply their rates") {
  const ctmc<double> chain = parsed(R"(
    module a x : [0..2]; [go] x=0 -> 2 : (x'=1) + 3 : (x'=2); [go] x=0 -> 5 : (x'=1); endmodule
    module b y : bool; [go] !y -> 7 : (y'=true) + 11 : true; [] y -> (y'=false); endmodule)")
                                 .chain();
  CHECK(chain.size() == 5);
  CHECK(chain.name(0) == "(x=0,y=false)");
  CHECK(chain.rate(0, "(x=1,y=true)") == (2 + 5) * 7);
  CHECK(chain.rate(0, "(x=2,y=false)") == 3 * 11);
  CHECK(chain.rate("(x=2,y=true)", "(x=2,y=false)") == 1);
  CHECK(chain.label("deadlock")[static_cast<std::size_t>(chain.index("(x=1,y=false)"))]);
  CHECK(chain.table().names.size() == 5);
}

TEST_CASE("A renamed PRISM module renames the content of its formulas, and all names at once") {
  const ctmc<double> chain = parsed(R"(
    const double p = 2; const double q = 3; const double r = 5;
    formula pace = p * (1 + y);
    global g : [-1..1] init 1;
    module c = b [y=z, q=r] endmodule
    module a x : [0..1]; [] x=0 -> pace : (x'=1) & (g'=-1); endmodule
    module b = a [x=y, y=x, p=q] endmodule)")
                                 .chain();
  const state_index start = chain.index("(g=1,z=0,x=0,y=0)");
  CHECK(chain.initial()[start] == 1);
  CHECK(chain.exit_rate(start) == 2 + 3 + 5);
  CHECK(chain.rate("(g=-1,z=0,x=1,y=0)", "(g=-1,z=0,x=1,y=1)") == 3 * 2);
  CHECK(chain.rate("(g=-1,z=0,x=1,y=0)", "(g=-1,z=1,x=1,y=0)") == 5 * 2);
}

TEST_CASE("A PRISM system block says which modules move together") {
  const auto first_rate = [](const std::string& system) {
    return parsed(R"(
      module a x : bool; [go] !x -> 2 : (x'=true); endmodule
      module b y : bool; [go] !y -> 3 : (y'=true); endmodule
      module c z : bool; [run] !z -> 7 : (z'=true); endmodule
      system )" + system +
                  " endsystem")
        .chain()
        .exit_rate(0);
  };
  CHECK(first_rate("a || b || c") == 2 * 3 + 7);
  CHECK(first_rate("a ||| b ||| c") == 2 + 3 + 7);
  CHECK(first_rate("(a ||| b) |[go]| c{run<-go}") == (2 + 3) * 7);
  CHECK(first_rate("a/{go} || b || c{run<-go}") == 2 + 3 * 7);
  CHECK(first_rate("(a |[go]| c) || b") == 7);
  CHECK(first_rate(R"("pair" a || b endsystem system "pair" || c{run<-go})") == 2 * 3 * 7);
}

TEST_CASE("A PRISM init block finds its states in wide ranges") {
  const ctmc<double> chain = parsed(R"(
    module m a : [0..9999]; b : [0..9999]; c : int; d : [-2000000000..2000000000];
      [] c < 7 -> (c'=c+1) & (d'=-d);
    endmodule
    init ((a=1 & b=9999) | (a=9000 & b=2)) & c=6 & d=1999999999 endinit)")
                                 .chain();
  CHECK(chain.size() == 4);
  CHECK(chain.initial() == Eigen::Vector4d(0.5, 0, 0.5, 0));
  CHECK(chain.name(3) == "(a=9000,b=2,c=7,d=-1999999999)");
}

constexpr std::string_view unit = R"(
  ctmc
  const double lambda; const double mu = 99 * lambda; const bool repairs = true; const spare;
  module unit
    failed : bool;
    [] !failed -> lambda : (failed'=true);
    [fix] failed & repairs -> mu : (failed'=false);
    [look] true -> 4 : true;
  endmodule
  label "down" = failed;
  rewards "cost" failed : 10; [fix] true : 3; [fix] failed : 2; [look] !failed : 0.5; endrewards)";

TEST_CASE("PRISM constants are parameters") {
  const model_file file = parse_prism_model(unit);
  CHECK(file.parameter_names() == std::vector<std::string>{"lambda", "mu", "repairs", "spare"});
  check_throws<file_error>([&] { static_cast<void>(file.chain()); },
                           {":3:16:", "'lambda' has no value"});
  const model_file set = file.with_parameter("lambda", expression("10^-2"));
  CHECK(set.parameters()["mu"] == 0.99);
  CHECK_THAT(steady_unavailability(set.chain()), WithinRel(0.01, 1e-14));
  CHECK_THAT(steady_unavailability(set.chain<double>({{"mu", 0.03}})), WithinRel(0.25, 1e-14));
  CHECK(steady_unavailability(set.with_parameter("repairs", expression("false")).chain()) == 1);
  CHECK_THAT(steady_reward(set.chain()), WithinRel(0.01 * (10 + 0.99 * 5) + 0.99 * 2, 1e-14));
  check_throws<file_error>(
      [&] { static_cast<void>(set.with_parameter("spare", expression("2.5")).chain()); },
      {"'spare' is an int", "2.5"});
  check_throws<file_error>(
      [&] { static_cast<void>(file.with_parameter("lambda", expression("mu")).chain()); },
      {"circular"});
  check_throws<invalid_argument>(
      [&] { static_cast<void>(file.with_parameter("lamda", expression("1"))); }, {"'lambda'?"});
}

TEST_CASE("The up states of a PRISM model are a label or an expression") {
  const auto up = [](const model_options& options) {
    return parse_prism_model(unit, options).chain<double>({{"lambda", 1}}).up();
  };
  CHECK(up({}) == std::vector{true, false});
  CHECK(up({.up = "down"}) == std::vector{false, true});
  CHECK(up({.up = "failed & lambda > 0"}) == std::vector{false, true});
  CHECK(up({.down = "!\"down\""}) == std::vector{false, true});
  CHECK(up({.down = "init"}) == std::vector{false, true});
  check_throws<file_error>([&] { up({.up = "dwon"}); }, {"unknown label", "'down'?"});
  check_throws<file_error>([&] { up({.up = "1 + 1"}); }, {"--up:1:3:", "must be a bool"});
  check_throws<file_error>(
      [] { static_cast<void>(parse_prism_model("ctmc module m endmodule").chain()); }, {"--up"});
}

TEST_CASE("The cluster in the PRISM language is the cluster from rules") {
  const ctmc<double> read =
      read_model(ERGATIC_SOURCE_DIR "/tests/benchmarks/cluster.sm").chain<double>({{"N", 4}});
  const ctmc<double> explored = cluster::model(4);
  CHECK(read.size() == explored.size());
  CHECK(read.transition_count() == explored.transition_count());
  CHECK_THAT(steady_unavailability(read), WithinRel(steady_unavailability(explored), 1e-11));
}

TEST_CASE("A fault in a PRISM model has its line, its column and its cause") {
  const std::string m = "module m x : [0..2]; ";
  check_fault(m + "[] true -> (x'=x+1); endmodule", {":2:34:", "'x' to 3", "[0..2]", "(x=2)"});
  check_fault(m + "[] true -> x-1 : true; endmodule", {":2:33:", "but is -1", "(x=0)"});
  check_fault(m + "[] true -> 1/x : true; endmodule", {"finite"});
  check_fault(m + "[] true -> (x'=x/1); endmodule", {"must be an int, but is a double"});
  check_fault(m + "[] x -> true; endmodule", {"a guard must be a bool"});
  check_fault(m + "[] x=true -> true; endmodule", {"'=' needs a number"});
  check_fault(m + "[] y=0 -> true; endmodule", {":2:25:", "unknown name 'y'"});
  check_fault(m + "[] mod(1, x)=0 -> true; endmodule", {"positive divisor", "(x=0)"});
  check_fault(m + "[] true -> (x'=0) endmodule", {"expected ';'", "'endmodule'"});
  check_fault(m + "[] true -> (x'=0)&(x'=1); endmodule", {"twice"});
  check_fault(m + "[] sqrt(x)>0 -> true; endmodule", {"unknown function 'sqrt'"});
  check_fault(m + "endmodule module n [] true -> (x'=0); endmodule", {"only the module 'm'"});
  check_fault(m + "endmodule module n = m [a=b] endmodule", {"must rename its variable 'x'"});
  check_fault(m + "endmodule rewards [go] true : 1; endrewards", {"unknown action 'go'"});
  check_fault(m + "endmodule module n endmodule system m endsystem", {"'n' is missing"});
  check_fault(m + "endmodule init x > 2 endinit", {"no state meets"});
  check_fault(m + "endmodule formula a = b; formula b = a;", {"circular"});
  check_fault(m + "endmodule const c = x;", {"cannot depend on the state"});
  check_fault("global g : bool; module m [go] true -> (g'=true); endmodule", {"global"});
  check_fault("module m x : [1..2] init 0; endmodule", {"outside the range [1..2]"});
  check_fault("// é\n/* é */ § ", {":3:9:", "'§'"});
  check_throws<file_error>([] { parse_prism_model("mdp module m endmodule"); }, {":1:1:", "'mdp'"});
  check_throws<file_error>([] { parse_prism_model("module m endmodule"); }, {"no type", "'ctmc'"});
}

TEST_CASE("A PRISM update that never happens may be out of range") {
  CHECK(parsed(R"(
    module a x : [0..1]; [] true -> x : (x'=x-1); [go] true -> (x'=x+1); endmodule
    module b [go] x=0 -> true; endmodule)")
            .chain()
            .size() == 2);
}

TEST_CASE("A PRISM model is refused at its limits") {
  check_fault("const c = " + repeated("(", 300) + "1;", {"deeper than the limit of 200"});
  check_fault("const c = 1" + repeated("+1-1", 600) + ";", {"deeper than the limit of 1000"});
  std::string doubling = "module m f0 : [0..1]; endmodule";
  for (int k = 1; k < 40; ++k) {
    doubling += detail::message(" formula f", k, " = f", k - 1, " + f", k - 1, ";");
  }
  check_fault(doubling, {"more operations than the limit"});

  const std::string endless = "ctmc module m n : int; [] true -> (n'=n+1); endmodule";
  check_throws<file_error>(
      [&] {
        static_cast<void>(parse_prism_model(endless, {.up = "n=0", .max_states = 500}).chain());
      },
      {"more than 500 states", "max_states"});
  const model_options impatient{.up = "n=0", .on_progress = [](const progress&) { return false; }};
  CHECK_THROWS_AS(parse_prism_model(endless, impatient).chain(), cancelled);
}

}  // namespace prism_language_test
