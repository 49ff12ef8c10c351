#pragma once

/// The option `--sweep`.

#include <ergatic/io/sweep.hpp>
#include <functional>
#include <string_view>

#include "output.hpp"

namespace ergatic::cli {

/// For a command that prints a table.
option sweep_option();

/// One value of the option.
parameter_sweep sweep_of(std::string_view choice);

/// Makes the table of one file. Only the first is given arguments whose notes reach the user.
using table_maker = std::function<table(const model_file&, const arguments&)>;

/// The tables for all the values, or else the file's own, below each other. A column for each sweep
/// comes before the others, and the last sweep changes fastest.
table swept_table(const arguments& given, const model_file& file, const table_maker& make);

}  // namespace ergatic::cli
