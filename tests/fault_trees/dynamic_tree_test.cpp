#include <cmath>
#include <ergatic/fault_trees/cut_sets.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/reliability.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/model/explore.hpp>
#include <map>
#include <optional>
#include <random>
#include <support/check.hpp>

namespace ergatic::testing::dynamic_tree_test {

using enum gate_kind;

/// The manual's rules, followed through every failure with no module and no reduction. Spares are
/// basic events, and the gates are in order.
class plain_rules {
 public:
  /// By event and then by gate: 0 if it works, 1 if it has failed, 2 if it never can. Then for each
  /// event the spare gate that has it, from 1.
  using state = std::vector<int>;

  explicit plain_rules(tree_design<> design) : design_(std::move(design)) {
    for (const basic_event<>& event : design_.events)
      place_.emplace(event.unit.name, place_.size());
    for (const tree_gate<>& gate : design_.gates) place_.emplace(gate.name, place_.size());
  }

  [[nodiscard]] ctmc<> chain() const {
    state start(place_.size() + design_.events.size());
    for (const tree_gate<>& gate : design_.gates) {
      if (gate.kind == spare) start[owner(gate.inputs[0])] = mark(gate);
    }
    const auto up = [&](const state& now) { return now[place_.at(design_.top)] != 1; };
    const auto transitions = [&](const state& now, successor_list<state>& go) {
      for (std::size_t i = 0; up(now) && i < design_.events.size(); ++i) {
        if (const auto next = failing(now, i)) go(with_dependents(*next), rate(now, i));
      }
    };
    return explore(state_rules<state>{start, transitions, up});
  }

 private:
  [[nodiscard]] std::size_t owner(const std::string& event) const {
    return place_.size() + place_.at(event);
  }
  [[nodiscard]] int mark(const tree_gate<>& gate) const {
    return static_cast<int>(place_.at(gate.name));
  }

  [[nodiscard]] double rate(const state& now, std::size_t i) const {
    const basic_event<>& event = design_.events[i];
    const bool is_spare =
        std::any_of(design_.gates.begin(), design_.gates.end(), [&](const auto& g) {
          return g.kind == spare &&
                 std::count(g.inputs.begin(), g.inputs.end(), event.unit.name) > 0;
        });
    return event.unit.failure_rate *
           (is_spare && now[owner(event.unit.name)] == 0 ? event.dormancy : 1);
  }

  [[nodiscard]] std::optional<state> failing(state now, std::size_t event) const {
    if (std::exchange(now[event], 1) == 1) return std::nullopt;
    for (const tree_gate<>& gate : design_.gates) {
      int& own = now[place_.at(gate.name)];
      std::vector<int> failed;
      for (const std::string& name : gate.inputs)
        failed.push_back(now[place_.at(name)] == 1 ? 1 : 0);
      const auto count = std::count(failed.begin(), failed.end(), 1);
      const bool in_order = std::is_sorted(failed.rbegin(), failed.rend());
      if ((gate.kind == sequence && !in_order) || (gate.kind == mutex && count > 1))
        return std::nullopt;
      if (own != 0) continue;
      if (gate.kind == at_least) own = count >= gate.needed ? 1 : 0;
      if (gate.kind == priority_and) own = !in_order ? 2 : failed.back();
      if (gate.kind == priority_or) own = failed[0] == 1 ? 1 : count > 0 ? 2 : 0;
      if (gate.kind != spare) continue;
      const auto usable =
          std::find_if(gate.inputs.begin(), gate.inputs.end(), [&](const auto& name) {
            return now[place_.at(name)] == 0 &&
                   (now[owner(name)] == 0 || now[owner(name)] == mark(gate));
          });
      (usable == gate.inputs.end() ? own : now[owner(*usable)]) =
          usable == gate.inputs.end() ? 1 : mark(gate);
    }
    return now;
  }

  [[nodiscard]] state with_dependents(const state& now) const {
    for (const tree_gate<>& gate : design_.gates) {
      if (gate.kind != dependency || now[place_.at(gate.inputs[0])] != 1) continue;
      for (std::size_t k = gate.inputs.size(); k-- > 1;) {
        if (const auto next = failing(now, place_.at(gate.inputs[k])))
          return with_dependents(*next);
      }
    }
    return now;
  }

  tree_design<> design_;
  std::map<std::string, std::size_t> place_;
};

/// Six events with few distinct rates, so that some parts are symmetric.
tree_design<> random_dynamic_tree(unsigned seed) {
  constexpr std::size_t events = 6;
  std::mt19937 engine(seed);
  const auto below = [&](std::size_t end) { return static_cast<std::size_t>(engine() % end); };
  tree_design<> design{.top = "top"};
  std::vector<std::string> names;
  for (std::size_t i = 0; i < events; ++i) {
    names.push_back(detail::message('e', i));
    design.events.push_back({{names.back(), below(4) == 0 ? 0.3 : 1}, below(4) == 0 ? 0 : 0.5});
  }
  const auto some = [&](std::size_t first, std::size_t end, std::size_t count) {
    std::vector<std::string> chosen;
    while (chosen.size() < count) {
      const std::string& name = names[first + below(end - first)];
      if (std::count(chosen.begin(), chosen.end(), name) == 0) chosen.push_back(name);
    }
    return chosen;
  };
  for (std::size_t g = 0; g < 5; ++g) {
    const std::array kinds{at_least, at_least, priority_and, priority_or, spare, spare, spare};
    tree_gate<> gate{detail::message('g', g), kinds.at(below(g < 3 ? 7 : 4))};
    gate.inputs =
        gate.kind == spare ? some(3, events, 1 + below(2)) : some(0, names.size(), 2 + below(2));
    if (gate.kind == spare) gate.inputs.insert(gate.inputs.begin(), names[g]);
    gate.needed = static_cast<int>(1 + below(gate.inputs.size()));
    names.push_back(gate.name);
    design.gates.push_back(gate);
  }
  design.gates.push_back(
      {"top", at_least, some(events, names.size(), 3), 1 + static_cast<int>(below(2))});
  for (std::size_t k = below(3); k > 0; --k) {
    tree_gate<> gate{detail::message('d', k), dependency, some(0, events, 1 + below(2))};
    gate.inputs.insert(gate.inputs.begin(), names[below(names.size())]);
    design.gates.push_back(gate);
  }
  if (below(3) == 0)
    design.gates.push_back({"rule", below(2) == 0 ? sequence : mutex, some(0, names.size(), 2)});
  return design;
}

TEST_CASE("random dynamic trees agree with the chains of all their failures") {
  int ambiguous = 0;
  for (unsigned seed = 0; seed < 150; ++seed) {
    INFO("seed " << seed);
    const tree_design<> design = random_dynamic_tree(seed);
    try {
      const fault_tree<> tree(design);
      CHECK_THAT(unreliability(tree, 0.7),
                 WithinRel(unreliability(plain_rules(design).chain(), 0.7), 1e-9));
    } catch (const invalid_model& fault) {
      CHECK(std::string(fault.what()).find("their order changes the result") != std::string::npos);
      ++ambiguous;
    }
  }
  CHECK(ambiguous < 25);
}

fault_tree_builder<> with_events(double dormancy = 1) {
  fault_tree_builder<> tree;
  tree.event({"a", 1}, dormancy);
  tree.event({"b", 2}, dormancy);
  tree.event({"c", 4}, dormancy);
  return tree;
}

TEST_CASE("each dynamic gate has its formula") {
  fault_tree_builder<> tree = with_events();
  tree.gate("a then b", priority_and, {"a", "b"});
  tree.gate("a first", priority_or, {"a", "b", "c"});
  tree.or_gate("a or b", {"a", "b"});
  tree.gate("at once", priority_and, {"a or b", "a"});
  CHECK_THAT(steady_unavailability(tree.build("a then b")), WithinRel(1.0 / 3, 1e-14));
  CHECK_THAT(steady_unavailability(tree.build("a first")), WithinRel(1.0 / 7, 1e-14));
  CHECK_THAT(mttf(tree.build("at once")), WithinRel(1, 1e-14));
  CHECK_THAT(unreliability(tree.build("a then b"), 1e-20), WithinRel(1e-40, 1e-9));

  fault_tree_builder<> warm = with_events(0.25);
  warm.gate("top", spare, {"a", "b"});
  const fault_tree<> pair = warm.build("top");
  CHECK_THAT(mttf(pair), WithinRel(1 + 1 / 1.5 / 2, 1e-14));
  const auto sampled = simulate(pair, measure::unreliability, 1.0, {.runs = 4000});
  CHECK_THAT(sampled.value, WithinAbs(unreliability(pair, 1.0), 0.03));
}

TEST_CASE("a dormant spare gate claims, but does not activate") {
  fault_tree_builder<> tree;
  tree.event({"a", 1});
  tree.event({"b", 2}, 1);
  tree.event({"c", 4}, 0);
  tree.gate("inner", spare, {"b", "c"});
  tree.gate("top", spare, {"a", "inner"});
  // c starts only when both a and b have failed.
  CHECK_THAT(mttf(tree.build("top")), WithinRel(1 + 0.5 - 1.0 / 3 + 0.25, 1e-14));
}

TEST_CASE("a dependency with a probability draws once for all its events") {
  for (const gate_kind kind : {all, spare}) {  // static, and then in a chain
    fault_tree_builder<> tree;
    tree.event({"trigger", 1});
    tree.event({"a", 0});
    tree.event({"b", 0});
    tree.fixed_event("stuck", 0.2);
    tree.dependency("surge", "trigger", {"a", "b"}, 0.3);
    tree.gate("top", kind, {"a", "b", "stuck"});
    CHECK_THAT(unreliability(tree.build("top"), 2.0), WithinRel(-0.06 * std::expm1(-2), 1e-12));
  }
}

TEST_CASE("only dynamic modules become chains, and their symmetries are reduced") {
  fault_tree_builder<> tree;
  std::vector<std::string> stations;
  for (int i = 0; i < 30; ++i) {
    tree.event({detail::message("pump ", i), 1});
    stations.push_back(detail::message("station ", i));
    tree.gate(stations.back(), spare, {detail::message("pump ", i), "reserve"});
  }
  tree.event({"reserve", 1}, 0);
  tree.and_gate("all stations", stations);
  tree.event({"valve", 1, 3});
  tree.and_gate("top", {"all stations", "valve"});
  tree_design<> design = tree.design("top");
  design.max_states = 200;
  const fault_tree<> plant(design);
  CHECK(minimal_cut_sets(plant).count_by_order == std::vector<double>{0, 0, 1});
  // The first failure starts the reserve, so 30 units run once more.
  design.top = "all stations";
  double life = 1.0 / 30;
  for (int running = 30; running > 0; --running) life += 1.0 / running;
  CHECK_THAT(mttf(fault_tree<>(design)), WithinRel(life, 1e-13));
  design.max_states = 20;
  check_throws<invalid_model>([&] { return fault_tree<>(design); }, {"more than 20 states"});
}

TEST_CASE("an order of simultaneous failures that matters is not picked in silence") {
  fault_tree_builder<> tree = with_events();
  tree.dependency("both", "c", {"a", "b"});
  tree.gate("top", priority_and, {"a", "b"});
  tree_design<> design = tree.design("top");
  check_throws<invalid_model>([&] { return fault_tree<>(design); },
                              {"'a' and 'b'", "listed_order"});
  design.listed_order = true;
  CHECK_THAT(steady_unavailability(fault_tree<>(design)), WithinRel(5.0 / 7, 1e-14));

  // One cause fails both primaries, and either gate may take the spare.
  fault_tree_builder<> race;
  for (const char* name : {"a", "b", "reserve"}) race.event({name, 1}, 0);
  race.common_cause({"a", "b"}, common_cause_model::beta_factor, {1});
  race.gate("left", spare, {"a", "reserve"});
  race.gate("right", spare, {"b", "reserve"});
  race.and_gate("top", {"left", "right"});
  CHECK_THAT(mttf(race.build("top")), WithinRel(2, 1e-14));
  check_throws<invalid_model>([&] { return race.build("left"); }, {"can claim 'reserve'"});
}

TEST_CASE("what a dynamic module cannot hold is refused by name") {
  fault_tree_builder<> tree = with_events();
  tree.event({"mended", 1, 1});
  tree.gate("top", priority_and, {"a", "mended"});
  check_throws<invalid_model>([&] { return tree.build("top"); }, {"'mended' has a repair rate"});
  tree.not_gate("not b", "b");
  tree.gate("other", spare, {"c", "not b"});
  check_throws<invalid_model>([&] { return tree.build("other"); }, {"'not b'", "must be final"});
}

}  // namespace ergatic::testing::dynamic_tree_test
