#pragma once

/// A chain as plain numbers, from which a test builds it in any scalar and either form.

#include <cstddef>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/model/fixed_ctmc.hpp>
#include <string>
#include <vector>

namespace ergatic::testing {

struct chain_data {
  struct edge {
    std::size_t from;
    std::size_t to;
    double rate;
  };

  std::vector<bool> up{};
  std::vector<double> initial{};  ///< Empty to start in the first state.
  std::vector<edge> edges{};

  [[nodiscard]] std::size_t size() const { return up.size(); }

  /// The states are called s0, s1 and so on.
  template <scalar T = double, int N = dynamic_size>
  [[nodiscard]] ctmc<T, N> model() const {
    ctmc_builder<T, N> graph;
    for (std::size_t i = 0; i < size(); ++i) graph.state(detail::message("s", i), up[i]);
    for (std::size_t i = 0; i < initial.size(); ++i) graph.initial(i, T(initial[i]));
    for (const edge& one : edges) graph.transition(one.from, one.to, T(one.rate));
    return graph.build();
  }
};

}  // namespace ergatic::testing
