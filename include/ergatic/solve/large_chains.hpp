#pragma once

/// @file
/// The solvers of a `ctmc<T>` of any size. Every measure's header brings them, so no program needs
/// to include this one.

#include <ergatic/solve/distribution.hpp>
