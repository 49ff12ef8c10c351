// The model of a file over dual numbers of `long double`.

#undef ERGATIC_DECLARATIONS_ONLY  // No other source has the solvers for this scalar.

#include <ergatic/io/detail/model/file_derivatives.hpp>

namespace ergatic::detail {

ERGATIC_DETAIL_INSTANTIATE(working_derivative_solver<double>);
ERGATIC_DETAIL_INSTANTIATE(kink_notes<double>);

}  // namespace ergatic::detail
