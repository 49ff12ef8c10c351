#pragma once

/// @file
/// `phased_ctmc` with its measures.

#include <ergatic/systems/detail/common/module_measures.hpp>
#include <ergatic/systems/detail/phased/phase_reward.hpp>
#include <ergatic/systems/detail/phased/phased_module.hpp>
#include <ergatic/systems/phased_ctmc.hpp>

namespace ergatic::detail {

template <real_scalar T>
struct measure_solver<phased_ctmc<T>> : systems::module_measures<phased_ctmc<T>> {};

}  // namespace ergatic::detail
