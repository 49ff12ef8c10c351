#pragma once

#include <vector>

#include "command.hpp"

namespace ergatic::cli {

// Each is defined in the source file of its name.
command solve_command();

/// In the order of the help.
inline std::vector<command> commands() {
  return {
      solve_command(),
  };
}

}  // namespace ergatic::cli
