// Fitted lives, trends, age replacement and uncertainty.

#include <ergatic/estimate/life_fit.hpp>
#include <ergatic/estimate/trend.hpp>
#include <ergatic/systems/replacement.hpp>

namespace ergatic::detail {

ERGATIC_DETAIL_INSTANTIATE(lives::fit<double>);
ERGATIC_DETAIL_INSTANTIATE(lives::draws_of_fit<double>);
ERGATIC_DETAIL_INSTANTIATE(lives::weibull_gain<double>);
ERGATIC_DETAIL_INSTANTIATE(lives::trend_of<double>);
ERGATIC_DETAIL_INSTANTIATE(propagate<double>);
ERGATIC_DETAIL_INSTANTIATE(systems::module_of_laws<double>);
ERGATIC_DETAIL_INSTANTIATE(systems::exponential_law<double>);
template class systems::age_replacement<double>;

}  // namespace ergatic::detail
