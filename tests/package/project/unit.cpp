#include "unit.hpp"

#include <string>

ergatic::ctmc<double> ring(int size) {
  ergatic::ctmc_builder<double> graph;
  for (int i = 0; i < size; ++i) graph.state(std::to_string(i), i + 1 < size);
  for (int i = 0; i < size; ++i) graph.transition(i, (i + 1) % size, 1);
  return graph.build();
}
