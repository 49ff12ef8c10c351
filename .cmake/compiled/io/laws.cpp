// The laws in a file, and the sampling of its parameters.

#include <ergatic/io/file_uncertainty.hpp>

namespace ergatic::detail {

ERGATIC_DETAIL_INSTANTIATE(time_law_of<double>);
ERGATIC_DETAIL_INSTANTIATE(sample_file<double>);
ERGATIC_DETAIL_INSTANTIATE(parse_input<double>);

}  // namespace ergatic::detail
