#include "design_notes.hpp"

#include <string_view>
#include <unordered_set>

namespace ergatic::cli {
namespace {

void collect_names(const block& diagram, std::unordered_set<std::string_view>& names) {
  if (diagram.kind() == block_kind::component) names.insert(diagram.name());
  for (const block& inner : diagram.blocks()) collect_names(inner, names);
}

}  // namespace

std::string design_notes(const model_file& file) {
  if (!file.has_components() || file.is_time_varying()) return {};
  const component_system<double> system = file.system();
  std::unordered_set<std::string_view> placed;
  collect_names(system.design().structure, placed);
  std::string notes;
  for (const component<double>& one : system.design().components) {
    if (!placed.empty() && !placed.contains(one.name)) {
      notes += detail::message(detail::quote(one.name),
                               " is not in the structure, so the system does not need it.\n");
    }
    if (one.proof_test && one.proof_test->diagnostic_coverage > 0 && one.repair_rate == 0) {
      notes += detail::message(
          detail::quote(one.name),
          " has no repair_rate, so what its diagnostics find waits for a proof test.\n");
    }
  }
  return notes;
}

}  // namespace ergatic::cli
