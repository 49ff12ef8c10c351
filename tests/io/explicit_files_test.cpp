#include <ergatic/io/read_model.hpp>
#include <support/same_chain.hpp>
#include <support/scratch.hpp>
#include <support/texts.hpp>

namespace explicit_files_test {

using namespace ergatic;
using namespace ergatic::testing;

const std::string tra = "3 5\n1 0 1/4 fail\n1 0 0.5\n1 1 9\n0 1 2e0\n0 2 0.125\n";
const std::string lab = "0=\"init\" 1=\"deadlock\" 2=\"працює\"\n1: 0 2\n2: 1\n";
const std::string drn = R"(// A comment
@type: CTMC
@parameters

@reward_models

@nr_states
3
@model
state 0 !2.125
	action 0
		1 : 2
		2 : 0.125
state 1 !9.75 init працює
	action 0
		0 : 3/4
		1 : 9
state 2 !1 "for good"
	action 0
		2 : 1
)";

ctmc<double> from_prism(const std::string& edges, const std::string& labels = lab) {
  scratch_folder folder;
  folder.write("m.lab", labels);
  return read_model(folder.write("m.tra", edges), {.up = "працює"}).chain();
}

ctmc<double> from_storm(const std::string& text) {
  scratch_folder folder;
  return read_model(folder.write("m.drn", text), {.up = "працює"}).chain();
}

TEST_CASE("repeated pairs add, self-loops go, and init starts") {
  for (const ctmc<double>& chain : {from_prism(tra), from_storm(drn)}) {
    CHECK(chain.transition_count() == 3);
    CHECK(chain.rate(1, 0) == 0.75);
    CHECK(chain.rate(0, 1) == 2);
    CHECK(chain.rate(0, 2) == 0.125);
    CHECK(chain.initial()[1] == 1);
    CHECK(chain.up() == std::vector{false, true, false});
  }
  CHECK(from_storm(drn).label("for good") == std::vector{false, false, true});
  CHECK(from_prism(tra, lab + "0: 0").initial()[0] == 0.5);
}

TEST_CASE("the files of PRISM and Storm read the same as people save them") {
  const ctmc<double> clean = from_prism(tra);
  const std::vector<std::function<std::string(const std::string&)>> habits = {
      [](const std::string& text) { return "\xef\xbb\xbf" + replaced(text, "\n", "\r\n"); },
      [](const std::string& text) { return text.substr(0, text.size() - 1); },
      [](const std::string& text) { return replaced(text, "\n", " \t\n\n"); },
      [](const std::string& text) { return replaced(text, "\n\n", "\n"); },
      [](const std::string& text) { return replaced(text, " ", "\t"); },
      [](const std::string& text) { return replaced(text, " ", "\xc2\xa0"); }};
  for (const auto& saved : habits) {
    CHECK(chain_difference(from_prism(saved(tra), saved(lab)), clean).empty());
    CHECK(chain_difference(from_storm(saved(drn)), clean).empty());
  }
}

TEST_CASE("a fault in PRISM's files gets its file, line and cause") {
  const auto refused = [](const std::string& edges, const std::string& labels,
                          std::initializer_list<std::string_view> words) {
    check_throws<file_error>([&] { return from_prism(edges, labels); }, words);
  };
  refused(replaced(tra, "0 2 ", "0 3 "), lab, {"m.tra:6", "state 3 is out of range"});
  refused(replaced(tra, "0 2 ", "0 -2 "), lab, {"m.tra:6", "target state", "'-2'"});
  refused(replaced(tra, "2e0", "Infinity"), lab, {"m.tra:5", "finite", "'Infinity'"});
  refused(replaced(tra, "2e0", "1/0"), lab, {"m.tra:5", "finite"});
  refused(replaced(tra, "2e0", "-2"), lab, {"m.tra:5", "negative"});
  refused(replaced(tra, "0.5", "0,5"), lab, {"m.tra:3", "decimal point"});
  refused(replaced(tra, "2e0", "2 000"), lab, {"m.tra:5", "'000'"});
  refused("3 2\n0 1 1e308\n0 1 1e308", lab, {"m.tra"});
  refused(replaced(tra, "3 5", "3 6"), lab, {"truncated", "5 of the 6"});
  refused(replaced(tra, " 0.125\n", ""), lab, {"m.tra:6", "truncated"});
  refused(tra + "2 0 1\n", lab, {"m.tra:7", "more transitions"});
  refused("# Transitions (DTMC)\n" + tra, lab, {"'DTMC'"});
  refused("3 3 5\n", lab, {"MDP"});
  refused("", lab, {"m.tra", "empty"});
  refused(tra, lab + "3: 2\n", {"m.lab:4", "out of range"});
  refused(tra, lab + "0: 7\n", {"m.lab:4", "no label number 7"});
  refused(tra, replaced(lab, "1: 0", "1:"), {"m.lab", "'init'"});
  refused(tra, replaced(lab, "працює", "ok"), {"unknown label", "'deadlock', 'init', 'ok'"});
  scratch_folder folder;
  const std::string path = folder.write("m.tra", tra);
  check_throws<file_error>([&] { read_model(path); }, {"m.lab", "missing"});
  folder.write("m.lab", lab);
  check_throws<file_error>([&] { read_model(path); }, {"--up LABEL", "'працює'"});
  folder.write("m.srew", "4 0\n");
  check_throws<file_error>([&] { read_model(path); }, {"m.srew:1", "4 states"});
}

TEST_CASE("a fault in Storm's file gets its line and cause") {
  const auto refused = [](std::string_view piece, const char* with,
                          std::initializer_list<std::string_view> words) {
    check_throws<file_error>([&] { return from_storm(replaced(drn, piece, with)); }, words);
  };
  refused("CTMC", "Markov Automaton", {"m.drn:2", "'Markov Automaton'"});
  refused("@parameters\n", "@parameters\np q", {"m.drn:4", "parametric"});
  refused("2 : 0.125", "3 : 0.125", {"m.drn:13", "out of range"});
  refused("2 : 0.125", "2 : inf", {"m.drn:13", "finite"});
  refused("2 : 0.125", "", {"m.drn:10", "add up to 2", "2.125"});
  refused("state 1", "state 2", {"m.drn:14", "expected state 1"});
  refused("1 : 9", "action 1", {"m.drn:17", "one action"});
  for (std::size_t size = 0; size + 1 < drn.size(); ++size) {
    check_throws<file_error>([&] { return from_storm(drn.substr(0, size)); }, {"m.drn"});
  }
}

TEST_CASE("a header that claims more than the file holds is refused before any allocation") {
  for (const std::string claim : {"4000000000", "18446744073709551615"}) {
    check_throws<file_error>([&] { return from_prism("3 " + claim + "\n0 1 1\n"); },
                             {"m.tra:1", "truncated", claim});
    check_throws<file_error>([&] { return from_prism(claim + " 1\n0 1 1\n"); },
                             {"m.tra:1", "limit", claim});
    check_throws<file_error>([&] { return from_storm(replaced(drn, "\n3\n", ' ' + claim + '\n')); },
                             {"m.drn:7", "truncated", claim});
  }
}

TEST_CASE("Storm's reward for an action is earned by each of its transitions") {
  const std::string text =
      replaced(replaced(drn, "!2.125\n\taction 0", "!2.125 [1, 0]\naction 0 [0, 8]"),
               "@reward_models\n", "@reward_models\nstay \"to leave\"");
  const ctmc<double> chain = from_storm(text);
  CHECK(chain.with_reward("stay").reward() == Eigen::Vector3d(1, 0, 0));
  CHECK(chain.with_reward("to leave").reward().isZero(0));
  CHECK(chain.with_reward("to leave").reward_rates() == Eigen::Vector3d(17, 0, 0));
}

TEST_CASE("an explicit chain comes in another scalar, or as one that may vary") {
  scratch_folder folder;
  folder.write("m.lab", "0=\"init\" 1=\"up\"\n0: 0\n1: 0 1\n2: 0\n");
  folder.write("m.srew", "3 1\n1 2.5\n");
  const model_file file = read_model(folder.write("m.tra", tra));
  const ctmc<long double> wide = file.chain<long double>();
  CHECK(wide.rate(1, 0) == 0.75L);
  CHECK(wide.reward()[1] == 2.5L);
  CHECK(wide.label("up") == std::vector{false, true, false});
  CHECK(relative_error(wide.initial()[2], 1.0L / 3) < 1e-18);
  CHECK(file.time_varying_chain().frozen_at(7).rate(0, 2) == 0.125);
}

TEST_CASE("a label that is defined twice, or a chain of other values, is refused") {
  check_throws<file_error>([] { return from_prism(tra, "0=\"init\" 0=\"працює\"\n0: 0\n"); },
                           {"m.lab", "twice"});
  check_throws<file_error>(
      [] { return from_storm(replaced(drn, "@parameters", "@value_type: interval\n@parameters")); },
      {"m.drn", "interval"});
}

}  // namespace explicit_files_test
