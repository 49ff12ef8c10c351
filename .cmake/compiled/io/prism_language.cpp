// The reading of the PRISM language, and the checking of properties.

#include <ergatic/io/properties.hpp>

namespace ergatic {

ERGATIC_DETAIL_INSTANTIATE(check_properties<double>);

namespace detail::prism_language {

ERGATIC_DETAIL_INSTANTIATE(parse_source<double>);
ERGATIC_DETAIL_INSTANTIATE(compile_source<double>);

}  // namespace detail::prism_language
}  // namespace ergatic
