#pragma once

/// Seeded safety functions as a process plant has them, the same with every standard library.
/// Times are in hours.

#include <cmath>
#include <cstdint>
#include <ergatic/systems/design.hpp>
#include <initializer_list>
#include <random>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::testing {

class safety_function_maker {
 public:
  explicit safety_function_maker(std::uint64_t seed) : random_(seed) {}

  /// Three to five voted subsystems in series. One in eight, which then has three, has one crew.
  system_design<> make() && {
    const bool shares_crew = one_in(8);
    if (shares_crew) design_.repair.crews = 1;
    std::vector<block> subsystems;
    for (int k = shares_crew ? 3 : any_of({3, 3, 3, 4, 5}); k > 0; --k)
      subsystems.push_back(subsystem("part" + std::to_string(k)));
    design_.structure = series(std::move(subsystems));
    return std::move(design_);
  }

 private:
  static constexpr double year = 8760;

  bool one_in(std::uint64_t count) { return random_() % count == 0; }

  template <class Value>
  Value any_of(std::initializer_list<Value> values) {
    return *(values.begin() + random_() % values.size());
  }

  component<> channel(std::string name) {
    component<> one{.name = std::move(name)};
    one.failure_rate = 1e-8 * std::pow(10.0, static_cast<double>(random_() % 301) / 100);
    one.repair_rate = 1 / any_of({1.0, 8.0, 8.0, 24.0, 72.0});
    const double interval = year * any_of({1.0, 3.0, 6.0, 12.0, 12.0, 24.0, 36.0, 60.0}) / 12;
    one.proof_test = {.interval = interval, .diagnostic_coverage = any_of({0.0, 0.6, 0.9, 0.99})};
    if (one_in(4)) {
      one.proof_test->coverage = any_of({0.7, 0.9, 0.95});
      if (one_in(2)) one.other_tests.push_back({.interval = 10 * year});
    }
    if (interval >= year && one_in(6)) one.other_tests.push_back({year / 4, 0, 0.6});
    if (one_in(4)) one.mrt = any_of({0.0, 24.0, 168.0});
    return one;
  }

  block subsystem(const std::string& name) {
    const auto [needed, count] =
        any_of<std::pair<int, int>>({{1, 1}, {1, 2}, {1, 2}, {2, 2}, {2, 3}, {2, 3}, {1, 3}});
    component<> one = channel(name);
    std::vector<std::string> names{name};
    if (count == 2 && one_in(3)) {
      design_.components.push_back(one);
      names.push_back(one.name += "_staggered");
      one.proof_test->offset = one.proof_test->interval / 2;
    } else {
      one.count = count;
    }
    design_.components.push_back(one);
    if (count > 1 && !one_in(5)) {
      const double beta = any_of({0.02, 0.05, 0.1});
      design_.common_causes.push_back({names, beta, beta / 2});
    }
    if (needed == 1 && count == 2 && one_in(4))
      design_.diagnosed_pairs.push_back({names, 0.98, one.failure_rate});
    return at_least(needed, {names.begin(), names.end()});
  }

  std::mt19937_64 random_;
  system_design<> design_;
};

inline system_design<> random_safety_function(std::uint64_t seed) {
  return safety_function_maker(seed).make();
}

}  // namespace ergatic::testing
