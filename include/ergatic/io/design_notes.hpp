#pragma once

/// @file
/// What in a system of components is valid, but more often a slip than meant.

#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/systems/block.hpp>
#include <ergatic/systems/design.hpp>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace ergatic {
namespace detail {

inline void collect_component_names(const ergatic::block& diagram,
                                    std::unordered_set<std::string_view>& names) {
  if (diagram.kind() == block_kind::component) names.insert(diagram.name());
  for (const ergatic::block& inner : diagram.blocks()) collect_component_names(inner, names);
}

}  // namespace detail

/// A sentence for each likely slip: a component or a block that is not in the structure, or one
/// with diagnostics but no repair. Later releases may notice more.
template <real_scalar T>
std::vector<std::string> design_notes(const system_design<T>& design) {
  std::unordered_set<std::string_view> placed;
  detail::collect_component_names(design.structure, placed);
  std::vector<std::string> notes;
  std::vector<const named_block*> unused;
  for (const named_block& one : design.blocks) unused.push_back(&one);
  const auto is_placed = [&](const named_block* one) {
    if (!placed.contains(one->name)) return false;
    detail::collect_component_names(one->structure, placed);
    return true;
  };
  while (std::erase_if(unused, is_placed) > 0) continue;
  notes.reserve(unused.size());
  for (const named_block* one : unused)
    notes.push_back("The block " + detail::quote(one->name) + " is not in the structure.");
  for (const component<T>& one : design.components) {
    if (!placed.empty() && !placed.contains(one.name)) {
      notes.push_back(detail::quote(one.name) +
                      " is not in the structure, so the system does not need it.");
    }
    if (one.proof_test && one.proof_test->diagnostic_coverage > 0 && one.repair_rate == 0) {
      notes.push_back(detail::quote(one.name) +
                      " has no repair_rate, so what its diagnostics find waits for a proof test.");
    }
  }
  return notes;
}

/// The same for a file of components; nothing for any other file.
/// @throws file_error at the place of a bad value.
template <real_scalar T = double>
std::vector<std::string> design_notes(const model_file& file) {
  if (!file.has_components() || file.has_tree()) return {};
  return design_notes(file.time_varying_system<T>().design());
}

}  // namespace ergatic
