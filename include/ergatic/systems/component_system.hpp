#pragma once

#include <algorithm>
#include <ergatic/systems/design.hpp>
#include <ergatic/systems/detail/common/module_measures.hpp>
#include <ergatic/systems/detail/generation/chain_generator.hpp>
#include <ergatic/systems/detail/modules/root_module.hpp>
#include <utility>
#include <vector>

#ifndef ERGATIC_DECLARATIONS_ONLY
#include <ergatic/systems/detail/modules/decomposition.hpp>
#endif

namespace ergatic {

/// A system of components: a model with every measure of availability and reliability. It is an
/// immutable value, cheap to copy and safe to share between threads.
///
/// Measures come from the structure wherever that is exact, and from a generated chain elsewhere.
/// One that needs a chain of more than `max_states` states throws `invalid_model`.
template <scalar T = double>
class component_system {
 public:
  using scalar_type = T;

  /// @throws invalid_model naming the component, block or group at fault.
  explicit component_system(system_design<T> design)
      : groups_(detail::systems::group_dependencies<T>(std::move(design))),
        root_(detail::systems::root_module<T>(groups_)) {}

  /// What it was made from: copy it, change it and make another.
  [[nodiscard]] const system_design<T>& design() const { return groups_->whole().design; }

  /// Whether a component that matters has a proof test.
  [[nodiscard]] bool has_proof_tests() const {
    const std::vector<detail::node>& members = root_->traits().components;
    return std::any_of(members.begin(), members.end(),
                       [&](detail::node i) { return groups_->at(i).proof_test.has_value(); });
  }

  /// Whether a component has a `life` or a `repair_time` in place of a rate.
  [[nodiscard]] bool has_laws() const {
    return std::any_of(design().components.begin(), design().components.end(),
                       detail::systems::has_law<T>);
  }

  /// Whether a component that matters has a rate that is a function of time.
  [[nodiscard]] bool is_time_varying() const { return root_->traits().varies; }

  /// Whether it has the long-run measures: its rates are constant, or have a common period.
  [[nodiscard]] bool has_long_run() const { return has_steady_cycle(root_->traits()); }

  /// @cond
  [[nodiscard]] const detail::systems::groups_pointer<T>& groups() const { return groups_; }
  [[nodiscard]] const detail::systems::module_pointer<T>& root() const { return root_; }

  [[nodiscard]] const detail::systems::layout<T>& checked() const { return groups_->whole(); }

  [[nodiscard]] detail::systems::unit_classes<T> units(bool may_vary = false) const {
    detail::systems::subsystem<T> all = groups_->around(groups_->whole().structure);
    all.may_vary = may_vary;
    return detail::systems::unit_classes<T>(std::move(all));
  }
  /// @endcond

 private:
  detail::systems::groups_pointer<T> groups_;
  detail::systems::module_pointer<T> root_;
};

/// The system as one chain, for its states, its closed form, rewards, simulation or export.
/// Identical units are counted. Up to 10,000 states have names, such as "2 of pump failed".
/// @throws invalid_model past `max_states`; invalid_argument if there are proof tests, or a
/// component whose rates are not constant.
template <scalar T>
ctmc<T> generate_chain(const component_system<T>& system) {
  if (system.has_proof_tests()) {
    detail::fail<invalid_argument>("a system with proof tests is a cycle of phases, not one chain");
  }
  return generate(system.units(), detail::systems::extent::whole_life, {}).chain;
}

/// The same in the form whose rates may vary with time.
/// @throws invalid_model past `max_states`; invalid_argument if there are proof tests, or a
/// component that is no chain.
template <real_scalar T>
time_varying_ctmc<T> generate_varying_chain(const component_system<T>& system) {
  if (system.has_proof_tests() || !system.is_time_varying())
    return {generate_chain(system), [](state_index, state_index, const T& rate) { return rate; }};
  return varying_chain_of(
      generate(system.units(true), detail::systems::extent::whole_life, {}).varying->graph());
}

/// A system with proof tests as its chain in phases, from each test to the next.
/// @throws invalid_model past `max_states`; invalid_argument if there are no proof tests, or a
/// component whose rates are not constant.
template <scalar T>
phased_ctmc<T> generate_phases(const component_system<T>& system) {
  if (!system.has_proof_tests()) {
    detail::fail<invalid_argument>(
        "a system without proof tests has no phases; use generate_chain");
  }
  return *generate(system.units(), detail::systems::extent::whole_life, {}).phases;
}

namespace detail {

template <scalar T>
struct systems::module_maker<component_system<T>> {
  static module_pointer<T> make(const component_system<T>& system) { return system.root(); }
};

template <scalar T>
struct measure_solver<component_system<T>> : systems::module_measures<component_system<T>> {};

}  // namespace detail
}  // namespace ergatic
