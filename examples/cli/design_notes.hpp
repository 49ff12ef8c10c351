#pragma once

#include <ergatic/io/model_file.hpp>
#include <string>

namespace ergatic::cli {

/// A line for each thing in a component file that is valid, but more often a slip than meant.
std::string design_notes(const model_file& file);

}  // namespace ergatic::cli
