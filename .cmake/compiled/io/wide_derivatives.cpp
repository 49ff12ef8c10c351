// The model of a file over dual numbers of a hundred digits.

#undef ERGATIC_DECLARATIONS_ONLY  // No other source has the solvers for this scalar.

#include <ergatic/io/detail/model/file_derivatives.hpp>

namespace ergatic::detail {

ERGATIC_DETAIL_INSTANTIATE(wide_derivative_solver<double>);

}  // namespace ergatic::detail
