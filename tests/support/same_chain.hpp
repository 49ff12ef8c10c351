#pragma once

#include <ergatic/model/ctmc.hpp>
#include <string_view>

namespace ergatic::testing {

/// The first of the numbers in which two chains differ by so much as a bit; empty for none.
inline std::string_view chain_difference(const ctmc<double>& a, const ctmc<double>& b) {
  if (a.size() != b.size()) return "size";
  if (a.up() != b.up()) return "up states";
  if (a.initial() != b.initial()) return "initial distribution";
  if (a.reward() != b.reward()) return "reward";
  if (a.rows().first != b.rows().first || a.rows().target != b.rows().target) return "edges";
  return a.rows().weight != b.rows().weight ? "rates" : "";
}

}  // namespace ergatic::testing
