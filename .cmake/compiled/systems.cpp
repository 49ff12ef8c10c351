// Systems of components, phased models and renewal units.

#include <ergatic/systems/detail/modules/decomposition.hpp>
#include <ergatic/systems/detail/renewal/renewal_solver.hpp>
#include <ergatic/systems/phased.hpp>

namespace ergatic::detail {

ERGATIC_DETAIL_INSTANTIATE(systems::group_dependencies<double>);
ERGATIC_DETAIL_INSTANTIATE(systems::root_module<double>);
ERGATIC_DETAIL_INSTANTIATE(systems::module_of_unit<double>);
ERGATIC_DETAIL_INSTANTIATE(systems::generate<double>);
ERGATIC_DETAIL_INSTANTIATE(systems::module_of_phases<double>);
ERGATIC_DETAIL_INSTANTIATE(systems::module_of_varying_chain<double>);
ERGATIC_DETAIL_INSTANTIATE(solve_renewal<double>);

}  // namespace ergatic::detail
