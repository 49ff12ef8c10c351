#pragma once

#include <functional>
#include <string>

namespace ergatic::cli {

/// What turns DOT into SVG by running Graphviz's `dot`, or nothing if that is not on the PATH. It
/// throws `error` if `dot` fails or takes too long.
std::function<std::string(const std::string&)> installed_graphviz();

}  // namespace ergatic::cli
