#pragma once

#include <string>
#include <vector>

#include "command.hpp"

namespace ergatic::cli {

/// Runs the program on the words after its name. Gives the exit status: 0 when done, 1 when a
/// tolerance was missed, 2 for bad input or usage.
int run(std::vector<std::string> words, const console& to);

}  // namespace ergatic::cli
