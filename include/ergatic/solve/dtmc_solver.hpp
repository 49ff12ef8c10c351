#pragma once

/// @file
/// Gives a `dtmc` every distribution and measure, with a count of steps as the time.

#include <ergatic/solve/detail/discrete/dtmc_chain_solver.hpp>
#include <ergatic/solve/detail/sampling/dtmc_sampler.hpp>

#ifndef ERGATIC_DECLARATIONS_ONLY
#include <ergatic/solve/detail/discrete/dtmc_methods.hpp>
#endif
