#pragma once

/// The sparse solvers for `double` are the costliest part of any test or example to compile, so the
/// test build compiles them once, in `compiled_solvers.cpp`, and puts this header before the rest.

#include <ergatic/solve/large_chains.hpp>

#ifndef ERGATIC_SOLVER_LINKAGE
#define ERGATIC_SOLVER_LINKAGE extern
#endif

namespace ergatic::detail {

ERGATIC_SOLVER_LINKAGE template void sparse_expectation(const ctmc<double>&,
                                                        const question<double>&,
                                                        std::span<const double>,
                                                        std::span<result<double>>,
                                                        const solver_options&);
ERGATIC_SOLVER_LINKAGE template void sparse_distribution(const ctmc<double>&, bool,
                                                         std::span<const double>,
                                                         std::span<solution<double>>,
                                                         const solver_options&);
ERGATIC_SOLVER_LINKAGE template result<double> sparse_long_run_expectation(const ctmc<double>&,
                                                                           std::span<const double>,
                                                                           const solver_options&);
ERGATIC_SOLVER_LINKAGE template solution<double> sparse_long_run_distribution(
    const ctmc<double>&, bool, bool, const solver_options&);
ERGATIC_SOLVER_LINKAGE template result<double> sparse_mean_time(const ctmc<double>&, bool,
                                                                const solver_options&);

}  // namespace ergatic::detail
