// A unit that fails at 0.01 and is repaired at 0.5 is down for 1/51 of the time.

#include <ergatic/io/convert_model.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <support/random_chains.hpp>
#include <support/same_chain.hpp>
#include <support/scratch.hpp>
#include <support/texts.hpp>

namespace reward_files_test {

using namespace ergatic;
using namespace ergatic::testing;

/// An hour down costs 100 and a failure 5000; an hour up yields 7.
constexpr double cost = (100 + 50 * 50) / 51.0;
constexpr double output = 7 * 50 / 51.0;

struct prism_unit : scratch_folder {
  prism_unit() {
    write("m.tra", "2 2\n0 1 0.01 fail\n1 0 0.5 fix\n");
    write("m.lab", "0=\"init\" 1=\"up\"\n0: 0 1\n");
  }

  [[nodiscard]] model_file file(const std::string& reward = "") const {
    return read_model(path("m.tra"), {.reward = reward});
  }
  [[nodiscard]] double earns(const std::string& reward = "") const {
    return steady_reward(file(reward).chain());
  }
};

TEST_CASE("the rewards of PRISM's states and transitions add, under their name") {
  prism_unit unit;
  unit.write("m.trew", "# Reward structure \"cost\"\n# Transition rewards\n2 1\n0 1 5000\n");
  CHECK_THAT(unit.earns(), WithinRel(2500 / 51.0, 1e-14));
  unit.write("m.srew", "2 1\n1 100\n");
  CHECK_THAT(unit.earns(), WithinRel(cost, 1e-14));
  CHECK_THAT(unit.earns("cost"), WithinRel(cost, 1e-14));
  CHECK(detail::with_scalar<long double>(unit.file().chain()).reward_rates()[0] ==
        5000 * static_cast<long double>(0.01));
  CHECK(unit.file().notes().empty());

  const auto refused = [&](const char* text, std::initializer_list<std::string_view> words) {
    unit.write("m.trew", text);
    check_throws<file_error>([&] { return unit.file(); }, words);
  };
  refused("2 1\n0 0 1\n", {"m.trew:2", "no transition from state 0 to state 0"});
  refused("2 2\n0 1 1\n", {"m.trew", "truncated"});
  refused("2 2\n0 1 1\n0 1 2\n", {"m.trew", "2 rewards from state 0 to state 1"});
  refused("3 0\n", {"m.trew:1", "3 states"});
  unit.write("m.srew", "# Reward structure \"a\"\n2 0\n");
  refused("# Reward structure \"b\"\n2 0\n", {"m.trew:1", "'a'", "'b'"});
}

TEST_CASE("of several rewards one must be chosen, but only for a reward measure") {
  prism_unit unit;
  unit.write("m1.srew", "# Reward structure \"cost\"\n2 1\n1 100\n");
  unit.write("m1.trew", "# Reward structure \"cost\"\n2 1\n0 1 5000\n");
  CHECK_THAT(unit.earns(), WithinRel(cost, 1e-14));
  unit.write("m2.srew", "# Reward structure\n2 1\n0 7\n");
  CHECK_THAT(unit.earns("cost"), WithinRel(cost, 1e-14));
  CHECK_THAT(unit.earns("2"), WithinRel(output, 1e-14));
  const ctmc<double> chain = unit.file().chain();
  check_throws<invalid_argument>([&] { return steady_reward(chain); }, {"'2', 'cost'", "--reward"});
  check_throws<invalid_argument>([&] { return instantaneous_reward(chain, 1); }, {"'cost'"});
  CHECK_THAT(evaluate(chain, measure::steady_unavailability).value, WithinRel(1 / 51.0, 1e-14));
  CHECK_THAT(steady_reward(chain.with_reward("2")), WithinRel(output, 1e-14));

  unit.write("m2.tra", "another model");
  CHECK(unit.file().chain().named_rewards().size() == 1);
  const export_summary written = export_model(unit.path("m.tra"), chain);
  check_holds(written.notes.at(0), {"'cost' is left out", "m2.tra"});
  CHECK(unit.read("m2.srew") == "# Reward structure\n2 1\n0 7\n");
}

TEST_CASE("rewards are matched to the actions between two states") {
  prism_unit unit;
  unit.write("m.tra", "2 4\n1 0 0.5\n0 1 0.004 a\n0 0 2 inspect\n0 1 0.006 b\n");
  unit.write("m.trew", "2 3\n0 0 3\n0 1 1000\n0 1 500\n");
  CHECK_THAT(unit.earns(), WithinRel((6 + 4 + 3) * 50 / 51.0, 1e-14));
  CHECK(unit.file().notes().empty());
  unit.write("m.trew", "2 1\n0 1 1000\n");
  CHECK_THAT(unit.earns(), WithinRel(10 * 50 / 51.0, 1e-14));
  check_holds(unit.file().notes().at(0), {"m.trew", "2 transitions from state 0 to state 1"});
}

TEST_CASE("Storm's dialect of the explicit files is read") {
  prism_unit unit;
  unit.write("m.tra", "ctmc\n0 1 0.01\n1 0 0.5\n");
  unit.write("m.lab", "#DECLARATION\ninit up\nspare\n#END\n0 init up\n");
  unit.write("m.state.rew", "1 100\n");
  unit.write("m.trans.rew", "0 1 5000\n");
  CHECK_THAT(unit.earns(), WithinRel(cost, 1e-14));
  CHECK(unit.file().chain().label("spare") == std::vector{false, false});
  const auto refused = [&](const char* name, const char* text,
                           std::initializer_list<std::string_view> words) {
    unit.write(name, text);
    check_throws<file_error>([&] { return unit.file(); }, words);
  };
  refused("m.lab", "#DECLARATION\ninit up\n#END\n0 init upp\n", {"m.lab:4", "'upp'", "'up'"});
  refused("m.lab", "#DECLARATION\ninit up\n", {"m.lab", "#END"});
  refused("m.tra", "ctmc\n0 4000000000 1\n", {"m.tra", "limit"});
  refused("m.tra", "ctmc\n", {"no states"});
  refused("m.tra", "dtmc\n0 1 1\n", {"'dtmc'", "only a CTMC"});
  refused("m.tra", "STATES 2\nTRANSITIONS 1\n1 2 1\n", {"MRMC"});
  refused("m.tra", "2 2\n0 0.01:1\n1 0.5:0\n", {"by rows"});
  refused("m.tra", "R = sparse(2,2);\n", {"Matlab"});
}

TEST_CASE("a .tra that looks like a DTMC gets a note, unless it says what it is") {
  prism_unit unit;
  const std::string steps = "2 4\n0 0 0.666667\n0 1 0.333333\n1 0 0.5\n1 1 0.5\n";
  unit.write("m.tra", steps);
  check_holds(unit.file().notes().at(0), {"m.tra", "DTMC"});
  CHECK(read_explicit_model(unit.path("m.tra")).notes().size() == 1);
  unit.write("m.tra", "# Transitions (CTMC)\n" + steps);
  CHECK(unit.file().notes().empty());
}

TEST_CASE("a reward of a .drn may have no name, at any place") {
  scratch_folder folder;
  const auto earns = [&](const std::string& names, const std::string& reward) {
    const std::string text =
        "@type: CTMC\n@reward_models\n" + names +
        "\n@nr_states\n2\n@model\nstate 0 !0.01 [7, 0] init up\n"
        "action 0 [0, 5000]\n1 : 0.01\nstate 1 !0.5 [0, 100]\naction 0\n0 : 0.5\n";
    return steady_reward(read_model(folder.write("m.drn", text), {.reward = reward}).chain());
  };
  CHECK_THAT(earns(" cost ", "cost"), WithinRel(cost, 1e-14));
  CHECK_THAT(earns(" cost ", ""), WithinRel(output, 1e-14));
  CHECK_THAT(earns("output  ", ""), WithinRel(cost, 1e-14));
  CHECK_THAT(earns("output ", "output"), WithinRel(output, 1e-14));
  CHECK_THAT(earns(" ", "2"), WithinRel(cost, 1e-14));
  CHECK_THAT(earns("reward cost", "reward"), WithinRel(output, 1e-14));
  CHECK_THAT(earns("  output  cost", "cost"), WithinRel(cost, 1e-14));
  check_throws<file_error>([&] { return earns("cost", "cost"); }, {"2 rewards for 1"});
  check_throws<invalid_argument>([&] { return earns("output cost", ""); }, {"'cost', 'output'"});
}

TEST_CASE("the transitions of a JSON file earn, at constant rates or not") {
  const std::string text = R"({"format": 1, "parameters": {"price": 5000},
      "states": [{"name": "on", "up": true}, {"name": "off", "up": false, "reward": 100}],
      "transitions": [{"from": "on", "to": "off", "rate": 0.01, "reward": "price"},
                      {"from": "off", "to": "on", "rate": 0.5, "rewards": {"spares": 2}}]})";
  CHECK_THAT(steady_reward(parse_model(text).chain()), WithinRel(cost, 1e-14));
  CHECK_THAT(steady_reward(parse_model(text, {.reward = "spares"}).chain()),
             WithinRel(1 / 51.0, 1e-14));
  const model_file varying = parse_model(replaced(text, "0.01", "\"0.01 + 0*t\""));
  CHECK_THAT(accumulated_reward(varying.time_varying_chain(), 9),
             WithinRel(accumulated_reward(parse_model(text).chain(), 9), 1e-8));
  check_throws<file_error>(
      [&] { return parse_model(replaced(text, "\"price\"}", "\"t\"}")).chain(); },
      {"transitions[0].reward"});
}

/// Random amounts for half of the edges, for a part of some, and for some self-loops.
transition_reward_list<double> random_rewards(const ctmc<double>& chain, random_chains& random) {
  transition_reward_list<double> list;
  chain.for_each_transition([&](state_index i, state_index j, double rate) {
    if (random.below(2) == 0) list.push_back({i, j, rate, random.log_uniform(1, 100)});
    if (random.below(4) == 0) list.push_back({i, j, rate / 3, random.log_uniform(1, 100)});
    if (random.below(4) == 0) list.push_back({j, j, random.log_uniform(1, 100), 2});
  });
  return list;
}

TEST_CASE("every reward reads back from every format, under its name") {
  random_chains random(5);
  scratch_folder folder;
  std::vector<std::string> names = {"a b", "a_b", "ціна за \"ремонт\"", "cost", "// x"};
  for (const chain_shape shape : chain_shapes) {
    ctmc<double> chain = random.chain({.size = 6, .shape = shape}).model();
    chain = chain.with_reward(vector_of<double>::LinSpaced(6, 1, 2), random_rewards(chain, random));
    for (const std::string& name : names)
      chain = chain.with_named_reward(name, {}, random_rewards(chain, random));
    for (const char* file : {"m.json", "m.tra", "m.drn"}) {
      INFO(file);
      write_model(folder.path(file), chain);
      const ctmc<double> read = read_model(folder.path(file)).chain();
      CHECK(chain_difference(read, chain).empty());
      CHECK(read.reward_rates().isApprox(chain.reward_rates(), 1e-14));
      REQUIRE(read.named_rewards().size() == names.size());
      for (const std::string& name : names) {
        CHECK(read.with_reward(name).reward_rates().isApprox(chain.with_reward(name).reward_rates(),
                                                             1e-14));
      }
    }
    if (names.size() == 5)
      check_holds(folder.read("m.drn"), {"\n___x a_b_ a_b cost reward ціна_за__ремонт_ \n"});
    names.pop_back();  // so the next chain overwrites files that it does not need
  }
}

TEST_CASE("a format that cannot be read is named") {
  scratch_folder folder;
  const auto refused = [&](const char* name, const char* text, std::string_view words) {
    check_throws<file_error>([&] { return read_model(folder.write(name, text)); }, {name, words});
  };
  refused("m.jani", "{}", "JANI");
  refused("m.json", R"({"jani-version": 1})", "JANI");
  refused("m.json", R"({"toplevel": "1", "nodes": []})", "Galileo");
  refused("m.tra.gz", "\x1f\x8b", "unpack");
  refused("m.LAB", "0=\"init\"", "the .tra");
  refused("m.pnml", "<pnml/>", "Petri net");
}

}  // namespace reward_files_test
