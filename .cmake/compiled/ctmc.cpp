// Chains with constant rates.

#include <ergatic/solve/detail/choice/ctmc_methods.hpp>

namespace ergatic::detail {

template struct chain_solver<ctmc<double>>;

}  // namespace ergatic::detail
