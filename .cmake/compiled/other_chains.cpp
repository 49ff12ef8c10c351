// Chains in discrete time, and chains whose rates vary.

#include <ergatic/solve/detail/discrete/dtmc_methods.hpp>
#include <ergatic/solve/detail/varying/varying_methods.hpp>

namespace ergatic::detail {

template struct chain_solver<dtmc<double>>;
template struct chain_solver<time_varying_ctmc<double>>;

}  // namespace ergatic::detail
