#pragma once

/// The operating log or the table of lives that a command is given, and how to read it.

#include <ergatic/io/life_file.hpp>
#include <ergatic/io/operating_log.hpp>
#include <ergatic/numeric/law_kind.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "command.hpp"

namespace ergatic::cli {

/// The options for a log.
std::vector<option> log_input_options();

/// Reads a log, as a workbook if its name ends so.
operating_log read_log_input(const std::string& file, const arguments& given);

/// The lives in a table of lives or in a log, with its notes shown. A log gives its up times, or
/// what `--times` says.
life_data lives_in(const std::string& file, const arguments& given);

/// The family that can be fitted and has this name.
law_kind law_named(std::string_view name);

}  // namespace ergatic::cli
