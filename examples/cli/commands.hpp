#pragma once

#include <vector>

#include "command.hpp"

namespace ergatic::cli {

// Each is defined in the source file of its name.
command solve_command();
command check_command();
command formula_command();
command derive_command();
command sensitivity_command();
command sil_command();
command plot_command();
command cutsets_command();
command report_command();
command convert_command();
command estimate_command();
command fit_command();
command replacement_command();
command uncertainty_command();
command simulate_command();
command maxent_command();

/// In the order of the help.
inline std::vector<command> commands() {
  return {solve_command(),   check_command(),       simulate_command(),    formula_command(),
          derive_command(),  sensitivity_command(), uncertainty_command(), sil_command(),
          cutsets_command(), replacement_command(), plot_command(),        report_command(),
          convert_command(), estimate_command(),    fit_command(),         maxent_command()};
}

}  // namespace ergatic::cli
