// Chains with constant rates.

#include <ergatic/solve/detail/choice/ctmc_methods.hpp>
#include <ergatic/solve/detail/stationary/absorption_values.hpp>
#include <ergatic/solve/detail/transient/transient_values.hpp>

namespace ergatic::detail {

template struct chain_solver<ctmc<double>>;
ERGATIC_DETAIL_INSTANTIATE(absorption_values<double>);
ERGATIC_DETAIL_INSTANTIATE(transient_values<double>);

}  // namespace ergatic::detail
