#pragma once

#include <ergatic/model/ctmc.hpp>

/// States that follow each other in a circle, at the rate 1. Only the last is down.
ergatic::ctmc<double> ring(int size);

/// The stationary Kг, from a file that includes the sparse solvers.
double solve_large(const ergatic::ctmc<double>& model);
