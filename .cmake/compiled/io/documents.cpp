// The formulas of a file's model.

#include <ergatic/io/symbolic_model.hpp>

namespace ergatic {

ERGATIC_DETAIL_INSTANTIATE(make_symbolic_model<double>);

}  // namespace ergatic
