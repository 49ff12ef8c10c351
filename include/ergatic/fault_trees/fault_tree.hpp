#pragma once

/// @file
/// Static and dynamic fault trees.

#include <ergatic/fault_trees/detail/tree_system.hpp>
#include <ergatic/fault_trees/tree_design.hpp>
#include <ergatic/systems/importance.hpp>
#include <ergatic/systems/system_sampler.hpp>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic {

/// A model that is down while its top event holds, with every measure of a system. It is an
/// immutable value, cheap to copy and safe to share between threads.
template <scalar T = double>
class fault_tree {
 public:
  using scalar_type = T;

  /// @throws invalid_model naming the event, gate or group at fault; also if a dynamic module has
  /// more than `max_states` states, or depends on the order of simultaneous failures.
  explicit fault_tree(tree_design<T> design)
      : design_(std::make_shared<const tree_design<T>>(std::move(design))),
        system_(detail::trees::system_design_of<T>(*design_)) {}

  /// What it was made from: copy it, change it and make another.
  [[nodiscard]] const tree_design<T>& design() const { return *design_; }

  /// The same model as a system, for whatever takes one. Its components are the basic events that
  /// the top event depends on, and one for each dynamic module.
  [[nodiscard]] const component_system<T>& system() const { return system_; }

 private:
  std::shared_ptr<const tree_design<T>> design_;
  component_system<T> system_;
};

/// Draws a `fault_tree` gate by gate, in any order. Only `build` checks it.
template <scalar T = double>
class fault_tree_builder {
 public:
  /// The names of events and gates.
  using names = std::vector<std::string>;

  /// A basic event with a fixed probability.
  void fixed_event(const std::string& name, const T& probability) {
    event({.name = name, .probability = probability});
  }

  /// A basic event that holds while a component is down. As a spare that waits, it fails at
  /// `dormancy` times its rate.
  void event(component<T> unit, const T& dormancy = T(1)) {
    design_.events.push_back({std::move(unit), dormancy});
  }

  /// An event that is set to hold or not.
  void house_event(std::string name, bool holds) {
    design_.house_events.push_back({std::move(name), holds});
  }

  /// Holds while all its inputs do.
  void and_gate(std::string name, names inputs) {
    gate(std::move(name), gate_kind::all, std::move(inputs));
  }

  /// Holds while any of its inputs does.
  void or_gate(std::string name, names inputs) {
    gate(std::move(name), gate_kind::any, std::move(inputs));
  }

  /// Holds while `needed` or more of its inputs do.
  void at_least_gate(std::string name, int needed, names inputs) {
    design_.gates.push_back({std::move(name), gate_kind::at_least, std::move(inputs), needed});
  }

  /// Holds while its input does not.
  void not_gate(std::string name, std::string input) {
    gate(std::move(name), gate_kind::negation, {std::move(input)});
  }

  /// Holds while an odd number of its inputs do.
  void xor_gate(std::string name, names inputs) {
    gate(std::move(name), gate_kind::exclusive_or, std::move(inputs));
  }

  /// A gate of any kind, such as a `spare` or a `sequence`.
  void gate(std::string name, gate_kind kind, names inputs) {
    design_.gates.push_back({std::move(name), kind, std::move(inputs)});
  }

  /// When `trigger` fails, all of `events` fail too, with this probability.
  void dependency(std::string name, std::string trigger, names events,
                  const T& probability = T(1)) {
    events.insert(events.begin(), std::move(trigger));
    design_.gates.push_back(
        {std::move(name), gate_kind::dependency, std::move(events), 0, probability});
  }

  /// Lets identical basic events fail together.
  void common_cause(names events, common_cause_model model, std::vector<T> factors) {
    design_.common_causes.push_back({std::move(events), model, std::move(factors)});
  }

  /// What has been drawn, with this top event.
  [[nodiscard]] tree_design<T> design(const std::string& top) const {
    tree_design<T> whole = design_;
    whole.top = top;
    return whole;
  }

  /// The tree with this top event. @throws invalid_model, as the constructor of `fault_tree` does.
  [[nodiscard]] fault_tree<T> build(const std::string& top) const {
    return fault_tree<T>(design(top));
  }

 private:
  tree_design<T> design_;
};

/// The long-run importance of each event, as for a system.
template <real_scalar T>
std::vector<component_importance<T>> importance(const fault_tree<T>& tree,
                                                const solver_options& options = {}) {
  return importance(tree.system(), options);
}

/// The same at a time.
template <real_scalar T, single_time<T> Time>
std::vector<component_importance<T>> importance(const fault_tree<T>& tree, const Time& time,
                                                const solver_options& options = {}) {
  return importance(tree.system(), time, options);
}

namespace detail {

template <scalar T>
struct systems::module_maker<fault_tree<T>> {
  static module_pointer<T> make(const fault_tree<T>& tree) { return tree.system().root(); }
};

template <scalar T>
struct measure_solver<fault_tree<T>> : systems::module_measures<fault_tree<T>> {};

template <scalar T>
class path_sampler<fault_tree<T>> : public path_sampler<component_system<T>> {
 public:
  path_sampler(const fault_tree<T>& tree, double horizon)
      : path_sampler<component_system<T>>(tree.system(), horizon) {}
};

}  // namespace detail
}  // namespace ergatic
