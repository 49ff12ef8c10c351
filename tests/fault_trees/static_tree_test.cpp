#include <bit>
#include <cmath>
#include <ergatic/fault_trees/cut_sets.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/reliability.hpp>
#include <support/product_chain.hpp>
#include <support/random_trees.hpp>

namespace ergatic::testing::static_tree_test {

/// All combinations of a tree's events, as bits.
struct truth_table {
  explicit truth_table(const tree_design<>& design) {
    for (unsigned bits = 0; bits < 1U << design.events.size(); ++bits) {
      holds.push_back(top_holds(design, bits));
      double& product = probability.emplace_back(1);
      for (std::size_t i = 0; i < design.events.size(); ++i) {
        const double p = *design.events[i].unit.probability;
        product *= ((bits >> i) & 1U) != 0 ? p : 1 - p;
      }
      if (holds.back() && !has_cut(bits, 0)) cuts.push_back(bits);
    }
  }

  [[nodiscard]] bool has_cut(unsigned bits, unsigned with) const {
    return std::any_of(cuts.begin(), cuts.end(),
                       [&](unsigned cut) { return (cut & bits) == cut && (cut & with) == with; });
  }

  template <class Condition>
  [[nodiscard]] double chance(const Condition& condition) const {
    double sum = 0;
    for (unsigned bits = 0; bits < holds.size(); ++bits)
      sum += condition(bits) ? probability[bits] : 0;
    return sum;
  }

  std::vector<bool> holds;
  std::vector<double> probability;
  std::vector<unsigned> cuts;
};

unsigned bit_of(const std::string& event) { return 1U << std::stoul(event.substr(1)); }

void check_importance(const fault_tree<>& tree, const truth_table& table, double down) {
  for (const component_importance<>& one : importance(tree)) {
    INFO(one.name);
    const unsigned bit = bit_of(one.name);
    const auto chance = [&](bool if_down, bool if_up) {
      return table.chance([&](unsigned bits) {
        return table.holds[bits | bit] == if_down && table.holds[bits & ~bit] == if_up;
      });
    };
    const double fails = chance(true, false);
    const double mends = chance(false, true);
    const double always = chance(true, true);
    CHECK_THAT(one.birnbaum, WithinAbs(fails - mends, 1e-13 * (fails + mends)));
    CHECK_THAT(1 / one.risk_reduction, WithinRel((always + mends) / down, 1e-12));
    CHECK_THAT(one.risk_achievement, WithinRel((always + fails) / down, 1e-12) ||
                                         WithinAbs((always + fails) / down, 1e-15));
  }
  const double any_cut = table.chance([&](unsigned bits) { return table.has_cut(bits, 0); });
  for (const cut_set_importance& one : fussell_vesely(tree)) {
    const double with =
        table.chance([&](unsigned b) { return table.has_cut(b, bit_of(one.name)); });
    CHECK_THAT(one.fussell_vesely, WithinRel(with / any_cut, 1e-12));
  }
}

void check_cut_sets(const fault_tree<>& tree, const truth_table& table, std::size_t max_order) {
  const cut_set_summary found = minimal_cut_sets(tree, {.limit = 1000, .max_order = max_order});
  std::vector<double> by_order;
  std::vector<unsigned> wanted;
  for (const unsigned cut : table.cuts) {
    const auto order = static_cast<std::size_t>(std::popcount(cut));
    by_order.resize(std::max(by_order.size(), order + 1));
    ++by_order[order];
    if (order <= max_order) wanted.push_back(cut);
  }
  CHECK(found.count == static_cast<double>(table.cuts.size()));
  CHECK(found.count_by_order == by_order);
  std::vector<unsigned> listed;
  double last = 1;
  for (const cut_set& one : found.likeliest) {
    unsigned& bits = listed.emplace_back(0);
    for (const std::string& event : one.events) bits |= bit_of(event);
    const double all_hold = table.chance([&](unsigned b) { return (b & bits) == bits; });
    CHECK_THAT(one.probability.value_or(-1), WithinRel(all_hold, 1e-12));
    CHECK(all_hold <= std::exchange(last, all_hold) * (1 + 1e-10));
  }
  std::sort(listed.begin(), listed.end());
  CHECK(listed == wanted);
}

TEST_CASE("random static trees agree with their truth tables") {
  for (unsigned seed = 0; seed < 120; ++seed) {
    INFO("seed " << seed);
    const tree_design<> design = random_static_tree(seed, seed % 3 == 0);
    const fault_tree<> tree(design);
    const truth_table table(design);
    const double down = table.chance([&](unsigned bits) { return table.holds[bits]; });
    const double up = table.chance([&](unsigned bits) { return !table.holds[bits]; });
    CHECK_THAT(steady_unavailability(tree), WithinRel(down, 1e-13));
    CHECK_THAT(availability(tree, 5.0), WithinRel(up, 1e-13));
    CHECK(failure_frequency(tree) == 0);
    CHECK(mttf(tree) == (up > 0 ? INFINITY : 0));
    check_cut_sets(tree, table, 2);
    check_cut_sets(tree, table, 9);
    if (down > 0 && up > 0) check_importance(tree, table, down);
  }
}

TEST_CASE("random trees of repairable events agree with their product chains") {
  for (unsigned seed = 0, checked = 0; checked < 8; ++seed) {
    INFO("seed " << seed);
    tree_design<> design = random_static_tree(seed, checked % 2 == 0, 4);
    if (const truth_table table(design); table.holds[0] || table.cuts.empty()) continue;
    ++checked;
    for (basic_event<>& event : design.events)
      event.unit = {event.unit.name, *event.unit.probability, 0.5};
    const ctmc<> product = explore(state_rules<unsigned>{
        .transitions =
            [&](unsigned bits, successor_list<unsigned>& go) {
              for (unsigned i = 0; i < 4; ++i)
                go(bits ^ (1U << i),
                   ((bits >> i) & 1U) != 0 ? 0.5 : design.events[i].unit.failure_rate);
            },
        .up = [&](unsigned bits) { return !top_holds(design, bits); }});
    check_same_measures(fault_tree<>(design), product, {0.5, 40});
  }
}

TEST_CASE("gates that are shared at every level are read once") {
  // Written out, this tree has 2^200 leaves. Each pair of gates swaps the two below it.
  fault_tree_builder<> ladder;
  ladder.event({"l0", 1e-3});
  ladder.event({"r0", 2e-3});
  for (int i = 1; i <= 200; ++i) {
    const std::vector<std::string> below{detail::message('l', i - 1), detail::message('r', i - 1)};
    ladder.and_gate(detail::message('l', i), below);
    ladder.or_gate(detail::message('r', i), below);
  }
  const fault_tree<> tree = ladder.build("l200");
  CHECK_THAT(mttf(tree), WithinRel(1000 + 500 - 1000.0 / 3, 1e-13));
  CHECK(generate_chain(tree.system()).size() == 4);
}

TEST_CASE("the importances in a large diagram keep their digits") {
  // Its diagram has 10,000 nodes. A unit is critical if exactly 99 of the other 199 hold.
  for (const double p : {0.1, 0.9}) {
    fault_tree_builder<> vote;
    vote.event({.name = "unit", .count = 200, .probability = p});
    vote.at_least_gate("top", 100, {"unit"});
    double wanted = std::pow(1 - p, 100);
    for (int k = 1; k <= 99; ++k) wanted *= p * (100 + k) / k;
    CHECK_THAT(importance(vote.build("top")).at(0).birnbaum, WithinRel(wanted, 1e-12));
  }
}

TEST_CASE("cut sets are counted and ranked without being listed") {
  fault_tree_builder<> wide;
  std::vector<std::string> trains;
  for (int train = 0; train < 12; ++train) {
    std::vector<std::string> parts;
    for (int k = 1; k <= 10; ++k) {
      parts.push_back(detail::message(train, '.', k));
      wide.fixed_event(parts.back(), 1e-3 * k + 1e-5 * train);
    }
    trains.push_back(detail::message("train ", train));
    wide.or_gate(trains.back(), parts);
  }
  wide.and_gate("top", trains);
  const cut_set_summary found = minimal_cut_sets(wide.build("top"), {.limit = 2});
  CHECK(found.count == 1e12);
  CHECK(found.count_by_order.size() == 13);
  CHECK(found.likeliest.at(0).events.back() == "11.10");
  CHECK(found.likeliest.at(1).events.back() == "11.9");
}

TEST_CASE("a block diagram has cut sets, named blocks and fixed probabilities") {
  system_design<> design{
      .components = {{"pump", 1, 9, 3}, {.name = "power", .probability = 0.02}, {"spare", 1, 4}},
      .structure = series({"supply", at_least(2, {"pump"}), parallel({"supply", "spare"})}),
      .blocks = {{"supply", "power"}}};
  const component_system<> plant(design);
  CHECK_THAT(steady_availability(plant), WithinRel(0.98 * (0.729 + 3 * 0.081), 1e-14));
  CHECK_THAT(steady_availability(generate_chain(plant)), WithinRel(0.98 * 0.972, 1e-13));
  CHECK_THAT(mttf(plant), WithinRel(0.98 * (5 + 9) / 6, 1e-13));
  const cut_set_summary found = minimal_cut_sets(plant);
  CHECK(found.count_by_order == std::vector<double>{0, 1, 3});
  CHECK(found.likeliest.at(1).events == std::vector<std::string>{"pump[1]", "pump[2]"});
  CHECK_THAT(*minimal_cut_sets(plant, {.time = 0.1}).likeliest.at(1).probability,
             WithinRel(std::pow(0.1 * std::expm1(-1.0), 2), 1e-14));

  design.repair.crews = 1;
  const component_system<> queued(design);
  CHECK(!minimal_cut_sets(queued).likeliest.at(1).probability);
  check_throws<invalid_argument>([&] { return fussell_vesely(queued); }, {"independent"});
  design.blocks[0].structure = series({"power", "supply"});
  check_throws<invalid_model>([&] { return component_system<>(design); },
                              {"'supply' holds itself"});
}

TEST_CASE("common causes have the shares of their models") {
  const auto sets = [](component<> unit, common_cause_model model, std::vector<double> factors) {
    fault_tree_builder<> tree;
    for (const char* name : {"a", "b", "c"}) {
      unit.name = name;
      tree.event(unit);
    }
    tree.common_cause({"a", "b", "c"}, model, std::move(factors));
    std::map<std::string, double> found;
    for (const cut_set& one : minimal_cut_sets(tree.build("a"), {.time = 1.0}).likeliest)
      found[one.events.at(0)] = *one.probability;
    return found;
  };
  using enum common_cause_model;
  auto found = sets({.probability = 0.01}, multiple_greek_letters, {0.2, 0.3});
  CHECK_THAT(found["[a]"], WithinRel(0.008, 1e-14));
  CHECK_THAT(found["[a c]"], WithinRel(0.01 * 0.2 * 0.7 / 2, 1e-14));
  CHECK_THAT(found["[a b c]"], WithinRel(0.01 * 0.2 * 0.3, 1e-14));
  found = sets({.probability = 0.01}, alpha_factor, {0.7, 0.2, 0.1});
  CHECK_THAT(found["[a]"], WithinRel(0.01 * 0.7 / 1.4, 1e-14));
  CHECK_THAT(found["[a b]"], WithinRel(0.01 * 0.2 / 1.4, 1e-14));
  CHECK_THAT(found["[a b c]"], WithinRel(0.01 * 0.3 / 1.4, 1e-14));
  found = sets({.failure_rate = 2}, beta_factor, {0.1});
  CHECK(found.size() == 2);
  CHECK_THAT(found["[a b c]"], WithinRel(-std::expm1(-0.2), 1e-14));
  found = sets({.model = component_system<>({.components = {{"u", 2}}})}, beta_factor, {0.1});
  CHECK_THAT(found["[a b c]"], WithinRel(-0.1 * std::expm1(-2), 1e-14));
}

TEST_CASE("a faulty tree is refused by name") {
  const auto with = [](const std::vector<tree_gate<>>& gates) {
    return [=] {
      return fault_tree<>({"top", {{{"a", 1}}, {{.name = "b", .probability = 0.5}}}, gates});
    };
  };
  using enum gate_kind;
  check_throws<invalid_model>(with({}), {"'top' is not defined"});
  check_throws<invalid_model>(with({{"top", any, {"a", "c"}}}), {"'top' lists 'c'"});
  check_throws<invalid_model>(with({{"top", any, {"g"}}, {"g", all, {"a", "top"}}}),
                              {"top -> g -> top"});
  check_throws<invalid_model>(with({{"top", at_least, {"a", "b"}, 3}}),
                              {"its 2 inputs", "needs 3"});
  check_throws<invalid_model>(with({{"top", negation, {"a", "b"}}}), {"one input"});
  check_throws<invalid_model>(with({{"a", any, {"b"}}}), {"'a' is defined twice"});
  check_throws<invalid_model>(with({{"top", any, {"s"}}, {"s", sequence, {"a", "b"}}}),
                              {"'s' has no output"});
}

TEST_CASE("a diagram that is too large names its limit") {
  system_design<> ring;
  std::vector<block> pairs;
  for (int i = 0; i < 3; ++i) {
    ring.components.push_back({.name = std::to_string(i), .count = 7000, .probability = 0.5});
    pairs.push_back(at_least(2, {std::to_string(i), std::to_string((i + 1) % 3)}));
  }
  ring.structure = series(pairs);
  check_throws<invalid_model>([&] { return steady_availability(component_system<>(ring)); },
                              {"decision diagram", "limit of 20000 variables"});
}

}  // namespace ergatic::testing::static_tree_test
