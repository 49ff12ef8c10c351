#pragma once

/// @file
/// A system as an engineer describes it: plain data, for designated initialisers.

#include <ergatic/systems/block.hpp>
#include <ergatic/systems/random_time.hpp>
#include <ergatic/systems/rate_profile.hpp>
#include <ergatic/systems/submodel.hpp>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace ergatic {

/// A periodic test. A component that has one fails unseen, and stays down until a test finds it.
/// It then goes to repair; if it has no repair rate, it is as new at once.
template <scalar T = double>
struct proof_test_plan {
  T interval{};             ///< The time between tests.
  T offset{};               ///< Staggers them: tests fall at offset + k · interval.
  T coverage{1};            ///< The share of hidden failures that a test can find.
  T diagnostic_coverage{};  ///< The share of all failures that show at once.
};

/// A test beside the proof test, such as a partial stroke or an overhaul. It finds all that the
/// component's tests of less coverage find.
template <scalar T = double>
struct periodic_test {
  T interval{};   ///< The time between tests.
  T offset{};     ///< Tests fall at offset + k · interval.
  T coverage{1};  ///< The share of hidden failures that it finds.
};

/// One unit, or several identical ones: a pair of rates or laws, a fixed probability, or any model.
template <scalar T = double>
struct component {
  // Unless this is asked first, g++ 12 crashes on the default below for a `T` with a destructor.
  static_assert(std::is_nothrow_destructible_v<std::optional<proof_test_plan<T>>>);
  static_assert(std::is_nothrow_destructible_v<std::optional<T>>);

  std::string name{};  ///< What the structure and the groups call it.
  T failure_rate{};    ///< λ, per unit of time.
  T repair_rate{};     ///< μ, the inverse of the mean repair time. Zero means no repair.
  int count = 1;       ///< The number of identical units.
  std::optional<proof_test_plan<T>> proof_test = std::nullopt;  ///< Makes its failures hidden.
  submodel<T> model{};  ///< In place of the rates. It sees to its own repairs and needs no crew.
  std::vector<periodic_test<T>> other_tests = detail::systems::none;  ///< Beside its proof test.
  /// The mean repair time of what a test finds, if it differs from 1 / `repair_rate`, which is then
  /// the MTTR of what diagnostics find. Zero makes the unit as new at once.
  std::optional<T> mrt = std::nullopt;
  rate_profile<T> failure_profile{};  ///< Multiplies `failure_rate` at each time since the start.
  rate_profile<T> repair_profile{};   ///< The same for `repair_rate`.
  /// In place of the rates: the probability that it is down from the start, which never changes.
  std::optional<T> probability = std::nullopt;
  random_time<T> life{};         ///< In place of `failure_rate`. A repair makes the unit as new.
  random_time<T> repair_time{};  ///< In place of `repair_rate`.
};

/// Who repairs, and what goes on meanwhile.
struct repair_policy {
  /// How many units can be under repair at once; by default all. Crews serve the failed
  /// components that are listed first, and break off other work to do so.
  std::optional<int> crews{};
  /// Nothing fails while the system is down: whatever is still up stands still.
  bool halt_when_down = false;
};

/// Units of which only some run. The first `active` working ones do; the others wait as spares.
template <scalar T = double>
struct standby_group {
  std::vector<std::string> components{};  ///< In order of preference.
  int active = 1;                         ///< How many units run.
  T dormancy{};  ///< A spare's failure rate as a share of its running rate: 0 is cold, 1 hot.
  /// The probability that a spare fails to take over. It then needs repair, and the next is tried.
  T switch_failure{};
};

/// The beta-factor model. A shock fails all the group's units at once, spares too, at `beta` times
/// the smallest of their failure rates; the rest of each unit's rate stays its own.
template <scalar T = double>
struct common_cause_group {
  static_assert(std::is_nothrow_destructible_v<std::optional<T>>);  // for g++ 12, as above

  std::vector<std::string> components{};  ///< What a shock fails.
  T beta{};                               ///< The share of failures that are common.
  std::optional<T> detected_beta =
      std::nullopt;  ///< The same for those that diagnostics find, if it differs.
};

/// Two channels that vote 1oo2D, and form a `parallel` block. A channel in which diagnostics find a
/// fault is switched out. If they find one in both, the process is tripped, which counts as up.
template <scalar T = double>
struct diagnosed_pair {
  std::vector<std::string> components{};  ///< Two components, or one with a count of 2.
  /// K of IEC 61508-6: the probability that a channel with a dangerous detected failure is switched
  /// out. Otherwise the pair is down until that channel is repaired.
  T switch_success{1};
  T safe_detected_rate{};  ///< λ_SD of a channel. These failures switch it out too.
};

/// Everything that makes a `component_system`. Only `components` is needed.
template <scalar T = double>
struct system_design {
  std::vector<component<T>> components =
      detail::systems::none;  ///< All start up, or as their models do.
  block structure{};          ///< When the system works. By default, when all do.
  repair_policy repair{};     ///< By default each unit has a crew of its own.
  std::vector<standby_group<T>> standby =
      detail::systems::none;  ///< A component is in at most one.
  std::vector<common_cause_group<T>> common_causes =
      detail::systems::none;           ///< A component may be in several.
  state_index max_states = 1'000'000;  ///< A generated chain with more states is refused.
  std::vector<diagnosed_pair<T>> diagnosed_pairs = detail::systems::none;  ///< The 1oo2D votes.
  std::vector<named_block> blocks{};  ///< Parts of the structure, each written once.
};

}  // namespace ergatic
