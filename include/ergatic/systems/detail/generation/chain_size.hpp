#pragma once

/// @file
/// How large a chain is at least, known before it is generated.

#include <algorithm>
#include <cstddef>
#include <ergatic/systems/detail/structure/unit_classes.hpp>
#include <optional>
#include <vector>

namespace ergatic::detail::systems {

/// Counts stop here, so that they stay finite.
inline constexpr double count_ceiling = 1e150;

/// The multiply-adds that one class may take in `fewest_up_states`. Leaving out some of its units
/// only lowers the bound.
inline constexpr std::size_t most_convolution_work = 10'000'000;

/// The number of modes in which each unit of a class can fail whatever the others do.
template <scalar T>
int free_modes(const unit_classes<T>& units, node c) {
  const unit_class<T>& one = units.classes[c];
  if (one.standby != no_node && is_zero(units.design().standby[one.standby].dormancy)) return 0;
  return static_cast<int>(
      std::count_if(one.own.begin(), one.own.end(), [](const T& rate) { return !is_zero(rate); }));
}

/// Whether each unit of a class is certain to end up with a failure that no test finds. That of a
/// cold spare or of a system that halts is not, as it may stop running first.
template <scalar T>
bool fails_for_good(const unit_classes<T>& units, node c) {
  return !units.design().repair.halt_when_down && free_modes(units, c) > 0 &&
         T(0) < units.classes[c].own[undetectable];
}

/// A lower bound on the states in which the system works. They are reached without its failing,
/// since the structure is monotone. Components and gates that are listed twice are left up.
template <scalar T>
double fewest_up_states(const unit_classes<T>& units) {
  const auto negates = [](const auto& gate) { return gate.negates; };
  if (std::any_of(units.gates.begin(), units.gates.end(), negates)) return 0;
  // For each gate, the number of ways to have 0, 1 ... inputs down; the last entry is "too many".
  std::vector<std::vector<double>> ways(units.gates.size(), {1.0});
  const auto feed = [&](node gate, const std::vector<double>& input) {
    const std::size_t most = units.gates[gate].spare + 1;
    std::vector<double> sum(std::min(most, ways[gate].size() + input.size() - 2) + 1, 0.0);
    for (std::size_t i = 0; i < ways[gate].size(); ++i) {
      for (std::size_t j = 0; j < input.size(); ++j)
        sum[std::min(most, i + j)] += ways[gate][i] * input[j];
    }
    for (double& count : sum) count = std::min(count, count_ceiling);
    ways[gate] = std::move(sum);
  };
  for (node c = 0; c < units.classes.size(); ++c) {
    const unit_class<T>& one = units.classes[c];
    if (one.gates.size() != 1 || free_modes(units, c) == 0) continue;
    const std::size_t affordable =
        std::max<std::size_t>(1, most_convolution_work / ways[one.gates[0]].size());
    feed(one.gates[0], std::vector<double>(std::min<std::size_t>(one.size, affordable) + 1, 1.0));
  }
  for (auto gate = static_cast<node>(units.gates.size() - 1);; --gate) {
    std::vector<double> up_and_down(2, 0.0);
    for (std::size_t i = 0; i < ways[gate].size(); ++i)
      up_and_down[i > units.gates[gate].spare ? 1 : 0] += ways[gate][i];
    if (gate == 0) return up_and_down[0];
    if (units.gates[gate].parent != no_node) feed(units.gates[gate].parent, up_and_down);
  }
}

/// A lower bound on the states of a chain in which failures go on while the system is down.
/// `in_long_run`, the units that fail for good have done so.
template <scalar T>
double fewest_states(const unit_classes<T>& units, bool in_long_run = false) {
  double count = 1;
  for (node c = 0; c < units.classes.size(); ++c) {
    const unit_class<T>& one = units.classes[c];
    int modes = in_long_run && fails_for_good(units, c) ? 0 : free_modes(units, c);
    if (const std::optional<T>& fixed = units.sample(c).probability) {
      modes = T(0) < *fixed && *fixed < T(1) ? 1 : 0;
    } else if (one.chain && one.chain->transition_count() > 0) {
      const auto start = std::max_element(one.chain->initial().begin(), one.chain->initial().end());
      modes =
          static_cast<int>(one.chain->rows()
                               .successors(static_cast<node>(start - one.chain->initial().begin()))
                               .size());
    }
    for (int k = 1; k <= modes; ++k)
      count = std::min(count_ceiling, count * (one.size + static_cast<double>(k)) / k);
  }
  return count;
}

}  // namespace ergatic::detail::systems
