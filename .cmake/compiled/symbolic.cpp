// Formulas in named parameters.

#include <ergatic/solve/detail/symbolic/formula_solver.hpp>

namespace ergatic::detail::algebra {

template struct function_arithmetic<>;
ERGATIC_DETAIL_INSTANTIATE(formulas_of<formula_graph>);

}  // namespace ergatic::detail::algebra
