#pragma once

/// Small models whose measures have formulas.

#include <support/chain_data.hpp>

namespace ergatic::testing {

/// One repairable unit, working at the start.
template <scalar T = double, int N = dynamic_size>
ctmc<T, N> repairable_unit(const std::type_identity_t<T>& failure,
                           const std::type_identity_t<T>& repair) {
  ctmc_builder<T, N> graph;
  const auto working = graph.up_state("working");
  const auto failed = graph.down_state("failed");
  graph.transition(working, failed, failure);
  graph.transition(failed, working, repair);
  return graph.build();
}

/// A path of `size` states with the same rates all along it. Only the last state is down.
inline chain_data even_path(std::size_t size, double forward, double back) {
  chain_data path{.up = std::vector<bool>(size, true)};
  path.up.back() = false;
  for (std::size_t i = 0; i + 1 < size; ++i) {
    path.edges.push_back({i, i + 1, forward});
    path.edges.push_back({i + 1, i, back});
  }
  return path;
}

/// The same chain with unreachable states added, to fit a fixed size.
inline chain_data padded(chain_data chain, std::size_t size) {
  chain.up.resize(size, true);
  return chain;
}

}  // namespace ergatic::testing
