// Fault trees and cut sets.

#include <ergatic/fault_trees/cut_sets.hpp>

namespace ergatic::detail {

ERGATIC_DETAIL_INSTANTIATE(trees::system_design_of<double>);
ERGATIC_DETAIL_INSTANTIATE(trees::find_cut_sets<double>);
ERGATIC_DETAIL_INSTANTIATE(trees::rank_by_cut_sets<double>);

}  // namespace ergatic::detail
