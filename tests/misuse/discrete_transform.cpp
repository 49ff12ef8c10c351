// The error names: transformable_chain
#include <ergatic/model/dtmc.hpp>
#include <ergatic/solve/laplace.hpp>

void solve(const ergatic::dtmc<>& daily) { ergatic::laplace_transform(daily, "working"); }
