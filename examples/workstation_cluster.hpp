#pragma once

/// The workstation cluster of Haverkort, Hermanns and Katoen, "On the use of model checking
/// techniques for dependability evaluation": two groups of workstations, a switch for each, a
/// backbone and one repair unit. Rates are per hour.

#include <array>
#include <cstdint>
#include <ergatic/model/explore.hpp>

namespace cluster {

enum part : std::uint8_t { left_group, right_group, left_switch, right_switch, backbone, nothing };

struct state {
  std::array<std::int16_t, 5> working;  // the units of each part
  std::int16_t repairing;               // a part, or nothing
  bool operator==(const state&) const = default;
};

/// Whether this many workstations are connected to one another.
inline bool serves(const state& now, int needed) {
  const int left = now.working[left_group] * now.working[left_switch];
  const int right = now.working[right_group] * now.working[right_switch];
  return left >= needed || right >= needed ||
         (now.working[backbone] == 1 && left + right >= needed);
}

/// The cluster with `n` workstations a group. It is up at the "minimum" level of service; the label
/// "premium" marks the higher one.
inline ergatic::ctmc<double> model(int n) {
  constexpr std::array failure_rate{1 / 500.0, 1 / 500.0, 1 / 4000.0, 1 / 4000.0, 1 / 5000.0};
  constexpr std::array repair_rate{2.0, 2.0, 0.25, 0.25, 0.125};
  constexpr double inspection_rate = 10;
  const state all_working{{static_cast<std::int16_t>(n), static_cast<std::int16_t>(n), 1, 1, 1},
                          nothing};

  const auto transitions = [=](const state& now, ergatic::successor_list<state>& go) {
    for (const part p : {left_group, right_group, left_switch, right_switch, backbone}) {
      state failed = now;
      --failed.working[p];
      go(failed, now.working[p] * failure_rate[p]);  // a zero rate is no edge
      if (now.repairing == nothing && now.working[p] < all_working.working[p]) {
        go({now.working, p}, inspection_rate);
      } else if (now.repairing == p) {
        state repaired{now.working, nothing};
        ++repaired.working[p];
        go(repaired, repair_rate[p]);
      }
    }
  };
  return ergatic::explore<state, double>({
      .start = all_working,
      .transitions = transitions,
      .up = [n](const state& now) { return serves(now, 3 * n / 4); },
      .labels = {{"premium", [n](const state& now) { return serves(now, n); }}},
  });
}

}  // namespace cluster
