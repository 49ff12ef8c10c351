#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/safety.hpp>
#include <support/check.hpp>
#include <support/texts.hpp>

namespace ergatic::testing::safety_test {

constexpr double year = 8760;

/// A group as the tables of IEC 61508-6 have it: yearly tests, 8 h to repair, and β = 2 β_D.
system_design<> voted(int needed, int count, double rate, double coverage, double beta) {
  system_design<> design{
      .components = {{.name = "channel",
                      .failure_rate = rate,
                      .repair_rate = 0.125,
                      .count = count,
                      .proof_test = {{.interval = year, .diagnostic_coverage = coverage}}}},
      .structure = at_least(needed, {"channel"})};
  if (beta > 0) design.common_causes = {{{"channel"}, beta, beta / 2}};
  return design;
}

safety_rating<> rating_of(const system_design<>& design, std::optional<double> mission = {}) {
  return assess_safety(component_system<>(design), mission).function;
}

TEST_CASE("PFDavg and PFH are those of Tables B.3 and B.13 of IEC 61508-6") {
  struct entry {
    int needed;
    int count;
    double coverage;
    double beta;
    double pfd;
    double pfh;
  };
  for (const entry& one : {entry{1, 1, 0.99, 0, 2.6e-5, 5e-9},
                           {1, 1, 0.6, 0, 8.8e-4, 2e-7},
                           {1, 2, 0, 0.02, 5e-5, 1.2e-8},
                           {1, 2, 0.9, 0.1, 2.2e-5, 5e-9},
                           {2, 2, 0.9, 0, 4.5e-4, 1e-7},
                           {2, 3, 0.6, 0.1, 9.1e-5, 2.1e-8},
                           {2, 3, 0.99, 0.02, 4.8e-7, 1e-10},
                           {1, 3, 0.9, 0.02, 4.4e-6, 1e-9}}) {
    INFO(one.needed << "oo" << one.count << " with a coverage of " << one.coverage);
    const safety_rating<> found =
        rating_of(voted(one.needed, one.count, 5e-7, one.coverage, one.beta));
    // The tables have two digits.
    CHECK_THAT(found.pfd_avg.standard.value_or(0), WithinRel(one.pfd, 0.04));
    CHECK_THAT(found.pfh.standard.value_or(0), WithinRel(one.pfh, 0.04));
    CHECK_THAT(found.pfd_avg.exact.value, WithinRel(one.pfd, 0.04));
    CHECK_THAT(found.pfh.exact.value, WithinRel(one.pfh, 0.04));
    CHECK((found.pfd_avg.note + found.pfh.note).empty());
  }
}

TEST_CASE("Annex B's formulas are the leading terms of the exact values") {
  for (const auto& [needed, count] : {std::pair{1, 1}, {1, 2}, {2, 2}, {2, 3}, {1, 3}, {2, 4}}) {
    system_design<> design = voted(needed, count, 1e-14, 0, 0);
    design.components[0].mrt = 0.0;
    const safety_rating<> found = rating_of(design);
    CHECK_THAT(found.pfd_avg.standard.value_or(0), WithinRel(found.pfd_avg.exact.value, 1e-9));
    CHECK_THAT(found.pfh.standard.value_or(0), WithinRel(found.pfh.exact.value, 1e-9));
  }
}

TEST_CASE("PFH leaves out what diagnostics find, and nothing else") {
  const component_system<> single(voted(1, 1, 5e-7, 0.99, 0));
  CHECK_THAT(pfh(single), WithinRel(5e-9 * steady_availability(single), 1e-12));
  CHECK_THAT(pfh(single, 1e5), WithinRel(5e-9 * mean_availability(single, 1e5), 1e-12));
  CHECK_THAT(pfd_avg(single, 1e5), WithinRel(mean_unavailability(single, 1e5), 1e-12));
  CHECK(pfh(component_system<>(voted(2, 3, 5e-7, 1, 0.1))) == 0);

  // By the structure, as one chain, and with a system as a component.
  system_design<> design = voted(1, 2, 1e-5, 0.9, 0.1);
  design.components.push_back({"relay", 1e-7, 0.1});
  design.structure = series({"relay", design.structure});
  const component_system<> inner(voted(1, 2, 1e-5, 0.9, 0.1));
  const double expected = (pfh(inner) + 1e-7 * steady_availability(inner)) / (1 + 1e-6);
  CHECK_THAT(pfh(component_system<>(design)), WithinRel(expected, 1e-11));
  CHECK_THAT(pfh(component_system<>({.components = {{.model = inner}, design.components[1]}})),
             WithinRel(expected, 1e-11));
  design.standby = {{.components = {"relay", "channel"}, .active = 3}};
  CHECK_THAT(pfh(component_system<>(design)), WithinRel(expected, 1e-11));
}

TEST_CASE("an imperfect test needs a mission, and gives Table B.9") {
  system_design<> design = voted(1, 2, 5e-6, 0, 0.1);
  design.components[0].proof_test->coverage = 0.9;
  const component_system<> system(design);
  CHECK(never_restored(system) == std::vector<std::string>{"channel"});
  check_throws<invalid_argument>([&] { return pfd_avg(system); }, {"'channel'", "mission"});
  check_throws<invalid_argument>([&] { return pfh(system, 0.0); }, {"mission", "positive"});
  const safety_rating<> found = rating_of(design, 10 * year);
  CHECK_THAT(found.pfd_avg.standard.value_or(0), WithinRel(6.0e-3, 0.01));
  CHECK_THAT(found.pfd_avg.exact.value, WithinRel(5.63e-3, 0.001));
}

TEST_CASE("1oo2D counts a failure to switch as dangerous") {
  system_design<> design = voted(1, 2, 0.002, 0.8, 0.1);
  design.components[0].proof_test->interval = 100;
  design.components[0].repair_rate = 0.5;
  design.components[0].mrt = 5.0;
  design.diagnosed_pairs = {{{"channel"}, 0.98, 0.003}};
  const safety_assessment<> found = assess_safety(component_system<>(design));
  CHECK(found.subsystems.at(0).name == "channel (1oo2D)");
  // From Taylor steps in 40 digits, on the 25 states of two channels told apart.
  CHECK_THAT(found.function.pfh.exact.value, WithinRel(1.18480320717775e-4, 1e-11));
  CHECK_THAT(pfh(component_system<>(design), 350.0), WithinRel(1.17545900372285e-4, 1e-11));
  // t'CE = (4e-4 · 55 + 4.6e-3 · 2) / 5e-3 = 6.24
  const double both = 2 * 3.6e-4 * (3.6e-4 + 1.52e-3 + 3e-3) * 6.24;
  CHECK_THAT(found.function.pfh.standard.value_or(0), WithinRel(both + 6.4e-5 + 4e-5, 1e-12));
  CHECK_THAT(found.function.pfd_avg.standard.value_or(0),
             WithinRel(both * (100.0 / 3 + 5) + 6.4e-5 * 6.24 + 4e-5 * 55, 1e-12));
}

TEST_CASE("a function is rated by its subsystems, whose channels may have several parts") {
  system_design<> design = voted(2, 3, 5e-7, 0.6, 0.1);
  for (const char* name : {"valve1", "valve2", "solenoid1", "solenoid2"}) {
    design.components.push_back({.name = name,
                                 .failure_rate = name[0] == 'v' ? 3e-7 : 1e-7,
                                 .proof_test = {{.interval = year}}});
  }
  design.common_causes.push_back({{"valve1", "valve2"}, 0.1});
  design.structure =
      series({design.structure,
              parallel({series({"valve1", "solenoid1"}), series({"valve2", "solenoid2"})})});
  const safety_assessment<> found = assess_safety(component_system<>(design));
  REQUIRE(found.subsystems.size() == 2);
  CHECK(found.subsystems[0].name == "channel (2oo3)");
  const double valves = std::pow(3.7e-7 * year, 2) / 3 + 3e-8 * year / 2;
  const safety_measure<>& last = found.subsystems[1].pfd_avg;
  CHECK_THAT(last.standard.value_or(0), WithinRel(valves, 1e-12));
  CHECK_THAT(last.exact.value, WithinRel(valves, 1e-3));
  CHECK_THAT(found.function.pfd_avg.standard.value_or(0), WithinRel(valves + 9.1e-5, 0.01));
  CHECK_THAT(found.function.pfd_avg.exact.value, WithinRel(valves + 9.1e-5, 0.01));

  design.components[4].failure_rate = 2e-7;
  const safety_assessment<> diverse = assess_safety(component_system<>(design));
  CHECK(!diverse.function.pfd_avg.standard);
  check_holds(diverse.subsystems[1].pfh.note, {"no formula", "'solenoid1' and 'solenoid2' differ"});
}

TEST_CASE("a difference of over 10% from Annex B comes with its reason") {
  check_holds(rating_of(voted(1, 2, 1e-4, 0, 0.02)).pfd_avg.note, {"% higher", "to be small"});
  check_holds(rating_of(voted(1, 1, 1e-7, 0, 0), 1.5 * year).pfd_avg.note,
              {"20% higher", "mission"});
  check_holds(rating_of(voted(2, 2, 1e-7, 0, 0.4)).pfh.note, {"PFH is 25% higher", "common cause"});

  system_design<> design = voted(1, 1, 1e-7, 0, 0);
  design.components.push_back(design.components[0]);
  design.components[1].name = "twin";
  design.components[1].proof_test->offset = year / 2;
  design.components.push_back({"relay", 1e-10, 1});
  design.structure = series({"relay", parallel({"channel", "twin"})});
  const safety_assessment<> found = assess_safety(component_system<>(design));
  check_holds(found.subsystems.at(1).pfd_avg.note, {"60% higher", "staggered"});
  check_holds(found.function.pfd_avg.note, {"because of channel, twin (1oo2)"});
}

TEST_CASE("a band holds its lower limit and not its upper one") {
  for (const auto& [value, band] :
       {std::pair{0.0, 4}, {9.9e-5, 4}, {1e-4, 3}, {1e-3, 2}, {0.099, 1}, {0.1, 0}}) {
    CHECK(sil_of_pfd(value) == band);
  }
  for (const auto& [value, band] : {std::pair{5e-9, 4}, {1e-8, 3}, {5e-7, 2}, {1e-6, 1}, {1e-5, 0}})
    CHECK(sil_of_pfh(value) == band);
  check_throws<invalid_argument>([] { return sil_of_pfd(-1); }, {"PFDavg"});
}

}  // namespace ergatic::testing::safety_test
