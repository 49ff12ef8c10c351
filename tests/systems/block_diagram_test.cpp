#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/series.hpp>
#include <string>
#include <support/product_chain.hpp>
#include <vector>

namespace ergatic::testing::block_diagram_test {

/// `count` components that all differ, with their names.
std::pair<std::vector<component<>>, std::vector<block>> many(int count, double failure_rate,
                                                             double repair_rate) {
  std::pair<std::vector<component<>>, std::vector<block>> made;
  for (int i = 0; i < count; ++i) {
    made.first.push_back({detail::message("u", i), failure_rate * (1 + i / 1024.0), repair_rate});
    made.second.emplace_back(made.first.back().name);
  }
  return made;
}

TEST_CASE("random block diagrams agree with their product chains") {
  for (unsigned seed = 0; seed < 25; ++seed) {
    INFO("seed " << seed);
    const system_design<> design = random_design(seed, false);
    check_same_measures(component_system<>(design), product_chain(design).build().model,
                        {0, 1e-3, 150});
  }
}

TEST_CASE("a bridge has its textbook polynomial, with every digit") {
  system_design<> design{.structure = parallel({series({"a", "b"}), series({"c", "d"}),
                                                series({"a", "e", "d"}), series({"c", "e", "b"})}),
                         .max_states = 1};
  for (const char* name : {"a", "b", "c", "d", "e"}) design.components.push_back({name, 1e-12, 1});
  const component_system<> bridge(design);
  const double q = 1e-12 / (1 + 1e-12);
  CHECK_THAT(steady_unavailability(bridge), WithinRel(2 * q * q + 2 * q * q * q, 1e-14));
  CHECK_THAT(failure_frequency(bridge), WithinRel(4 * q * q + 6 * q * q * q, 1e-14));
}

TEST_CASE("the reliability of a repairable pair is that of its chain") {
  const double lambda = 1e-3;
  const auto pair = [&](double mu) {
    return component_system<>(
        {.components = {{"pump", lambda, mu, 2}}, .structure = parallel({"pump"})});
  };
  CHECK_THAT(mttf(pair(0.1)), WithinRel((3 * lambda + 0.1) / (2 * lambda * lambda), 1e-14));
  CHECK_THAT(mttf(pair(0)), WithinRel(1.5 / lambda, 1e-14));
  CHECK_THAT(unreliability(pair(0), 500.0), WithinRel(std::pow(std::expm1(-0.5), 2), 1e-14));
  CHECK_THAT(unreliability(pair(0.1), 500.0), WithinRel(0.009476770437005712, 1e-13));
}

// The expected values of the next two tests are from mpmath, at 50 digits.
TEST_CASE("k out of 1000 different components needs no chain") {
  const auto [components, names] = many(1000, 1e-3, 1);
  const component_system<> voting(
      {.components = components, .structure = at_least(970, names), .max_states = 1});
  CHECK_THAT(steady_unavailability(voting), WithinRel(3.952054729778967e-30, 1e-12));
  CHECK_THAT(failure_frequency(voting), WithinRel(1.170084326149093e-28, 1e-12));
  CHECK_THAT(unavailability(voting, 0.5), WithinRel(2.640419334641666e-42, 1e-12));
  check_throws<invalid_model>([&] { return mttf(voting); },
                              {"at least 2.5e+57 states", "max_states is 1"});
}

TEST_CASE("the mean life of a large system is the integral of its reliability") {
  const auto [components, names] = many(40, 1e-3, 0);
  const component_system<> unrepaired(
      {.components = components, .structure = parallel(names), .max_states = 10});
  CHECK_THAT(mttf(unrepaired), WithinRel(4199.803692800862, 1e-12));

  system_design<> pairs{.max_states = 10};
  std::vector<block> stages;
  for (int i = 0; i < 30; ++i) {
    pairs.components.push_back({detail::message("p", i), 1e-3, 0.1, 2});
    stages.push_back(parallel({pairs.components.back().name}));
  }
  pairs.structure = series(stages);
  CHECK_THAT(mttf(component_system<>(pairs)), WithinRel(1726.027116986957, 1e-11));

  system_design<> immortal = unrepaired.design();
  immortal.components[7].failure_rate = 0;
  CHECK(std::isinf(mttf(component_system<>(immortal))));
}

TEST_CASE("a long ring of repeated components stays small") {
  // Fails when two neighbours do; to first order that is the sum over the 1000 pairs.
  system_design<> ring{.max_states = 1};
  std::vector<block> pairs;
  for (int i = 0; i < 1000; ++i) {
    ring.components.push_back({std::to_string(i), 1e-15, 1});
    pairs.push_back(parallel({std::to_string(i), std::to_string((i + 1) % 1000)}));
  }
  ring.structure = series(pairs);
  CHECK_THAT(steady_unavailability(component_system<>(ring)), WithinRel(1e-27, 1e-12));
  CHECK_THAT(mean_down_time(component_system<>(ring)), WithinRel(0.5, 1e-12));
}

TEST_CASE("a diagram whose listed order is a bad one is reordered") {
  const auto [components, names] = many(60, 0.5, 1);
  std::vector<block> pairs;
  double all_down = 1;
  for (std::size_t i = 0; i < 30; ++i) {
    pairs.push_back(series({names[i], names[i + 30]}));
    all_down *= 1 - 1 / (1 + components[i].failure_rate) / (1 + components[i + 30].failure_rate);
  }
  const block implied = parallel({names.begin(), names.begin() + 30});
  const component_system<> system(
      {.components = components, .structure = series({implied, parallel(pairs)}), .max_states = 1});
  CHECK_THAT(steady_unavailability(system), WithinRel(all_down, 1e-13));
}

TEST_CASE("a system can be a component of another") {
  const component<> pump{"pump", 1e-2, 0.5, 2};
  const component_system<> pair({.components = {pump}, .structure = parallel({"pump"})});
  const component_system<> nested(
      {.components = {{.name = "pair", .model = pair}, {"diesel", 0.03, 0.2}},
       .structure = parallel({"pair", "diesel"})});
  const system_design<> flat{.components = {pump, {"diesel", 0.03, 0.2}},
                             .structure = parallel({"pump", "diesel"})};
  check_same_measures(nested, product_chain(flat).build().model, {3, 400});
}

TEST_CASE("an answer that underflows says so, and an exact zero does not") {
  const component_system<> vast({.components = {{"u", 1e-9, 1, 50}}, .structure = parallel({"u"})});
  CHECK(evaluate(vast, measure::steady_unavailability).report.relative_error == 1);
  CHECK(steady_availability(vast) == 1);
  const auto perfect = independent_series({{.repair_rate = 1}});
  CHECK(evaluate(perfect, measure::steady_unavailability).report.relative_error == 0);
  CHECK(std::isinf(mean_up_time(perfect)));
}

TEST_CASE("rounding does not take a mean availability past 1") {
  const component_system<> plant({.components = {{"a", 1e-9, 1e3, 3}, {"b", 1e-12, 1e-3}},
                                  .structure = series({"b", parallel({"a"})})});
  CHECK(mean_availability(plant, {0.0, 1e-6, 1e15}).maxCoeff() == 1);
}

TEST_CASE("a faulty structure is refused by name") {
  const auto with = [](const block& structure) {
    return [=] {
      return component_system<>(
          {.components = {{"a", 1, 1}, {"b", 1, 1, 2}}, .structure = structure});
    };
  };
  check_throws<invalid_model>(with(series({"a", "c"})), {"unknown component 'c'", "'a', 'b'"});
  check_throws<invalid_model>(with(at_least(4, {"a", "b"})), {"from 1 to the 3", "is 4"});
  check_throws<invalid_model>(with(at_least(0, {"a", "b"})), {"at_least", "is 0"});
  check_throws<invalid_model>(with(parallel({"a", block()})), {"empty block"});
  check_throws<invalid_model>([] { return parallel({}); }, {"at least one entry"});
  check_throws<invalid_model>(
      [] {
        return independent_series({{.name = "a"}, {.name = "a"}});
      },
      {"duplicate component 'a'"});
  check_throws<invalid_model>(
      [] {
        return independent_series({{"a", 1, NAN}});
      },
      {"repair_rate of 'a'", "nan"});
  check_throws<invalid_model>(
      [] {
        return independent_series({{"a", 1, 1, 0}});
      },
      {"count of 'a'", "is 0"});
}

}  // namespace ergatic::testing::block_diagram_test
