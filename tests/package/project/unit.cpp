#include "unit.hpp"

ergatic::ctmc<double> repairable_unit() {
  ergatic::ctmc_builder<double> graph;
  const auto working = graph.up_state("working");
  const auto failed = graph.down_state("failed");
  graph.transition(working, failed, 1);
  graph.transition(failed, working, 3);
  return graph.build();
}
