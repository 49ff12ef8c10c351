// The error names: scalar
#include <ergatic/model/ctmc.hpp>

using chain = ergatic::ctmc<int>;
