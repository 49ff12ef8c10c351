// Closed forms and maximum entropy.

#include <ergatic/estimate/maximum_entropy.hpp>
#include <ergatic/estimate/moment_entropy.hpp>
#include <ergatic/numeric/exponential_polynomial.hpp>

namespace ergatic::detail {

ERGATIC_DETAIL_INSTANTIATE(inverse_of<double>);
ERGATIC_DETAIL_INSTANTIATE(entropy_under_constraints<double>);
ERGATIC_DETAIL_INSTANTIATE(entropy_under_moments<double>);

}  // namespace ergatic::detail
