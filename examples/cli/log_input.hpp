#pragma once

/// The operating log that a command is given, and the options that say how to read it.

#include <ergatic/io/operating_log.hpp>
#include <vector>

#include "command.hpp"

namespace ergatic::cli {

/// `LOG` and the options for it.
std::vector<option> log_input_options();

/// Reads `LOG`, as a workbook if its name ends so.
operating_log read_log_input(const arguments& given);

}  // namespace ergatic::cli
