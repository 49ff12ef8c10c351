#pragma once

/// Large chains with exact answers: independent two-state units, of which some must work.

#include <bit>
#include <cmath>
#include <cstdint>
#include <ergatic/model/explore.hpp>
#include <vector>

namespace ergatic::testing {

struct independent_units {
  struct unit {
    double failure_rate;
    double repair_rate;
  };

  std::vector<unit> units{};
  int fatal = 1;  ///< The system is down with this many units down.

  /// Units that all differ, so that no two states are alike.
  static independent_units distinct(int count, double failure_rate, double repair_rate, int fatal) {
    independent_units made{.fatal = fatal};
    for (int k = 0; k < count; ++k) {
      made.units.push_back({failure_rate * (1 + 0.37 * k), repair_rate * (1 + 0.11 * k)});
    }
    return made;
  }

  [[nodiscard]] ctmc<double> model() const { return explore_all().model; }

  /// A state has a bit for each unit that is down.
  [[nodiscard]] explored<std::uint32_t, double> explore_all() const {
    const auto transitions = [this](std::uint32_t failed, successor_list<std::uint32_t>& go) {
      for (std::size_t k = 0; k < units.size(); ++k) {
        go(failed ^ (1U << k),
           ((failed >> k) & 1U) != 0 ? units[k].repair_rate : units[k].failure_rate);
      }
    };
    return explore_with_states<std::uint32_t, double>(
        {.transitions = transitions,
         .up = [this](std::uint32_t failed) { return std::popcount(failed) < fatal; }});
  }

  /// From the distribution of the number of units down. The time may be infinite.
  [[nodiscard]] double unavailability(long double time) const {
    std::vector<long double> count{1};
    for (const unit& one : units) {
      const long double total = static_cast<long double>(one.failure_rate) + one.repair_rate;
      const long double down = -std::expm1(-total * time) * one.failure_rate / total;
      const long double up = (one.repair_rate + one.failure_rate * std::exp(-total * time)) / total;
      count.push_back(0);
      for (std::size_t k = count.size() - 1; k > 0; --k)
        count[k] = count[k] * up + count[k - 1] * down;
      count[0] *= up;
    }
    long double sum = 0;
    for (auto k = static_cast<std::size_t>(fatal); k < count.size(); ++k) sum += count[k];
    return static_cast<double>(sum);
  }
};

}  // namespace ergatic::testing
