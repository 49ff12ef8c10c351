#include <ergatic/io/read_model.hpp>
#include <ergatic/io/write_model.hpp>
#include <support/random_chains.hpp>
#include <support/same_chain.hpp>
#include <support/scratch.hpp>
#include <support/texts.hpp>

namespace write_model_test {

using namespace ergatic;
using namespace ergatic::testing;

ctmc<double> unit() { return chain_data{{true, false}, {}, {{0, 1, 1e-5}}}.model(); }

TEST_CASE("what is written reads back to the same bits") {
  random_chains random(3);
  scratch_folder folder;
  for (const chain_shape shape : chain_shapes) {
    chain_data data =
        random.chain({.size = 7, .shape = shape, .slowest = 1e-300, .fastest = 1e300});
    vector_of<double> reward = vector_of<double>::Zero(7);
    // The other shapes have neither, and overwrite the files of one that has.
    if (shape == chain_shape::birth_death) {
      data.initial = {0.1, 0, 0.2, 0, 0, 0, 0.7};
      reward << 1.0 / 3, 0, -2e-17, 0, 5e-324, 0, 1e22;
    }
    const ctmc<double> chain = data.model().with_reward(reward);
    for (const char* name : {"m.json", "m.tra", "m.drn"}) {
      INFO(name);
      write_model(folder.path(name), chain);
      CHECK(chain_difference(read_model(folder.path(name)).chain(), chain).empty());
    }
  }
}

TEST_CASE("a .tra file is written as released versions of PRISM take it") {
  scratch_folder folder;
  CHECK(write_model(folder.path("m.tra"), unit()).size() == 2);
  CHECK(folder.read("m.tra") == "2 2\n0 1 1e-05\n1 1 1\n");
  CHECK(folder.read("m.lab") == "0=\"init\" 1=\"deadlock\" 2=\"down\" 3=\"up\"\n0: 0 3\n1: 1 2\n");
}

TEST_CASE("labels called up and down keep their own meaning") {
  scratch_folder folder;
  const model_file file = parse_model(R"({"format": 1, "states": [
      {"name": "a", "up": true, "labels": ["down", "two words"]},
      {"name": "b", "up": false, "labels": ["up"]}]})");
  for (const char* name : {"m.tra", "m.drn"}) {
    write_model(folder.path(name), file);
    const ctmc<double> chain = read_model(folder.path(name)).chain();
    CHECK(chain.up() == std::vector{true, false});
    CHECK(chain.label("up") == std::vector{false, true});
    CHECK(chain.label("two words") == std::vector{true, false});
  }
}

TEST_CASE("JSON keeps names, expressions and changed parameters") {
  scratch_folder folder;
  const model_file file = parse_model(R"({"format": 1, "parameters": {"a": 1, "b": "2*a"},
      "states": [{"name": "\"Стан\"\n\\ \u0001", "up": true}, {"name": "", "up": false}],
      "transitions": [{"from": "\"Стан\"\n\\ \u0001", "to": "", "rate": "b*t"}]})");
  write_model(folder.path("m.json"), file.with_parameter("a", expression("1/4")));
  const ctmc<double> later = read_model(folder.path("m.json")).time_varying_chain().frozen_at(6);
  CHECK(later.rate("\"Стан\"\n\\ \x01", "") == 3);
  check_holds(folder.read("m.json"), {R"("b": "2*a")", R"("a": "1/4")"});
  check_throws<file_error>([&] { write_model(folder.path("m.tra"), file); }, {"constant rates"});
  CHECK(folder.file_count() == 1);
}

TEST_CASE("a failed write leaves every existing file untouched") {
  scratch_folder folder;
  const std::string path = folder.write("m.tra", "old");
  std::filesystem::create_directory(folder.path("m.lab"));
  check_throws<file_error>([&] { write_model(path, unit()); }, {"m.lab", "cannot write"});
  const model_file odd =
      parse_model(R"({"format": 1, "states": [{"name": "a", "up": true, "labels": ["a \" b"]}]})");
  check_throws<invalid_argument>([&] { write_model(path, odd); }, {"cannot be written"});
  check_throws<file_error>([&] { write_model(folder.path("m.xml"), unit()); }, {".tra, .drn"});
  CHECK(folder.read("m.tra") == "old");
  CHECK(folder.file_count() == 2);
}

TEST_CASE("named rewards read back, also one that is zero throughout") {
  state_table<double> table = unit().table();
  table.named_rewards = {{"cost", Eigen::VectorXd{{0.0, -3.5}}},
                         {"nothing", Eigen::VectorXd{{0.0, 0.0}}}};
  const ctmc<double> chain(unit().generator(), table);
  scratch_folder folder;
  for (const char* name : {"m.json", "m.drn"}) {
    INFO(name);
    write_model(folder.path(name), chain);
    const ctmc<double> read = read_model(folder.path(name)).chain();
    CHECK(read.with_reward("cost").reward() == table.named_rewards["cost"]);
    CHECK(read.with_reward("nothing").reward().isZero(0));
  }
  write_model(folder.path("m.dot"), chain);
  CHECK(folder.read("m.dot").starts_with("digraph"));
}

TEST_CASE("rewards whose names would be written alike are refused") {
  state_table<double> table = unit().table();
  table.named_rewards = {{"a\x01", Eigen::VectorXd{{0.0, 1.0}}},
                         {"a\x02", Eigen::VectorXd{{2.0, 0.0}}}};
  const ctmc<double> chain(unit().generator(), table);
  scratch_folder folder;
  for (const char* name : {"m.tra", "m.drn"})
    check_throws<invalid_argument>([&] { write_model(folder.path(name), chain); },
                                   {"cannot be written"});
  CHECK(folder.file_count() == 0);
}

}  // namespace write_model_test
