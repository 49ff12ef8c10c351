#pragma once

/// @file
/// A fault tree as plain data. Events, house events and gates share one set of names.

#include <cstdint>
#include <ergatic/systems/design.hpp>
#include <string>
#include <vector>

namespace ergatic {

/// What a gate does with its inputs. The last three have no output, so no gate lists them.
enum class gate_kind : std::uint8_t {
  all,           ///< AND: holds while all its inputs do.
  any,           ///< OR: holds while any does.
  at_least,      ///< Holds while `needed` or more do.
  negation,      ///< NOT: holds while its only input does not.
  exclusive_or,  ///< XOR: holds while an odd number do.
  priority_and,  ///< Fails when all have failed, none before one to its left.
  priority_or,   ///< Fails when the first fails, unless another has failed before.
  spare,         ///< Uses the first, then each free one in turn, and fails when none is left.
  dependency,    ///< When the first fails, the others fail with it. They are basic events.
  sequence,      ///< The inputs can fail only from left to right.
  mutex,         ///< At most one of the inputs can fail.
};

/// A gate over events and other gates, which may be listed in any order and shared freely.
template <scalar T = double>
struct tree_gate {
  std::string name{};                 ///< What other gates call it.
  gate_kind kind = gate_kind::any;    ///< What it does.
  std::vector<std::string> inputs{};  ///< The names of events and gates.
  int needed = 0;                     ///< For `at_least`.
  T probability{1};  ///< For a `dependency`: that its trigger takes all the others with it.
};

/// A basic event holds while its component is down.
template <scalar T = double>
struct basic_event {
  component<T> unit{};  ///< A fixed probability, rates, a proof test or a model, with its name.
  T dormancy{1};  ///< Its failure rate while it waits as a spare, as a share of its running rate.
};

/// An event that is set to hold or not, to switch a part of a tree on or off.
struct house_event {
  std::string name{};  ///< What gates call it.
  bool holds = false;  ///< Its value.
};

/// How the failures of a common-cause group are split by the number of members that they fail.
enum class common_cause_model : std::uint8_t {
  beta_factor,             ///< One factor, β: the share that fails all members.
  multiple_greek_letters,  ///< β, γ, δ ...: the share of failures of k or more that fail k + 1.
  alpha_factor,  ///< α₁, α₂ ...: the share of all events that fail exactly 1, 2 ... members.
  phi_factor,  ///< φ₁, φ₂ ...: the share of a member's failures in each given set of 1, 2 ...
};

/// Identical basic events that can fail together. Each becomes the OR of an event of its own,
/// "[a]", and of those that it shares, "[a b]". These divide its probability or its failure rate.
template <scalar T = double>
struct common_cause_events {
  std::vector<std::string> events{};                           ///< The members.
  common_cause_model model = common_cause_model::beta_factor;  ///< What the factors mean.
  std::vector<T> factors = detail::systems::none;              ///< Those left out at the end are 0.
  /// Divides the probability of being down at each time, as Open-PSA does, even where the members
  /// have a rate. Members with a model are always divided so.
  bool divides_probability = false;
};

/// Everything that makes a `fault_tree`.
template <scalar T = double>
struct tree_design {
  std::string top{};                                           ///< The name of the top event.
  std::vector<basic_event<T>> events = detail::systems::none;  ///< The leaves.
  std::vector<tree_gate<T>> gates = detail::systems::none;     ///< In any order.
  std::vector<house_event> house_events{};                     ///< The switches.
  /// An event is in at most one.
  std::vector<common_cause_events<T>> common_causes = detail::systems::none;
  state_index max_states = 1'000'000;  ///< A chain with more states is refused.
  /// Failures at one instant take effect in the order of their listing. Without this, a tree in
  /// which their order changes the result is refused.
  bool listed_order = false;
};

}  // namespace ergatic
