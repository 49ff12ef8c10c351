#pragma once

/// @file
/// The costly steps from a design to its tree of modules. `decomposition.hpp` defines them.

#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <ergatic/systems/detail/structure/dependency_groups.hpp>
#include <memory>

namespace ergatic::detail::systems {

template <scalar T>
using groups_pointer = std::shared_ptr<const dependency_groups<T>>;

/// Checks the design, and finds which components depend on one another.
template <scalar T>
groups_pointer<T> group_dependencies(system_design<T> design);
ERGATIC_DETAIL_COMPILED(group_dependencies<double>);

/// The module of the whole structure.
template <scalar T>
module_pointer<T> root_module(const groups_pointer<T>& groups);
ERGATIC_DETAIL_COMPILED(root_module<double>);

/// The module of one unit of a component that depends on no other.
template <scalar T>
module_pointer<T> module_of_unit(const groups_pointer<T>& groups, node i);
ERGATIC_DETAIL_COMPILED(module_of_unit<double>);

}  // namespace ergatic::detail::systems
