#undef ERGATIC_SOLVER_LINKAGE
#define ERGATIC_SOLVER_LINKAGE
#include <support/compiled_solvers.hpp>
