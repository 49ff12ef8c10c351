#pragma once

/// @file
/// Gives a `time_varying_ctmc` every measure and distribution that takes a time, and `mttf`.

#include <ergatic/solve/detail/varying/varying_solver.hpp>

#ifndef ERGATIC_DECLARATIONS_ONLY
#include <ergatic/solve/detail/varying/varying_methods.hpp>
#endif
