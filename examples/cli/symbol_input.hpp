#pragma once

/// The options that `derive` and `report` share.

#include <ergatic/io/symbolic_model.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "command.hpp"

namespace ergatic::cli {

/// The names that a repeated option gives, between commas.
inline std::vector<std::string> names_in(const arguments& given, std::string_view option_name) {
  std::vector<std::string> names;
  for (const std::string& list : given.texts(option_name)) {
    for (const std::string_view name : text::split(list, ',')) names.emplace_back(name);
  }
  return names;
}

inline option small_option() {
  return {"--small", "NAME", "A failure rate, for the leading terms; by default lambda... and λ...",
          option_use::repeated};
}

}  // namespace ergatic::cli
