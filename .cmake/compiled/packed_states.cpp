// The chain of a model of guarded commands.

#include <ergatic/model/detail/packed/command_chain.hpp>
#include <ergatic/model/detail/packed/explorer.hpp>

namespace ergatic::detail::packed {

ERGATIC_DETAIL_INSTANTIATE(explore_commands<double>);
ERGATIC_DETAIL_INSTANTIATE(build_command_chain<double>);

}  // namespace ergatic::detail::packed
