#pragma once

/// Small time-varying chains that several tests share.

#include <ergatic/model/time_varying_ctmc.hpp>
#include <type_traits>

namespace ergatic::testing {

/// One unit that starts up.
template <real_scalar T = double>
time_varying_ctmc<T> varying_unit(const std::type_identity_t<rate_function<T>>& failure,
                                  const std::type_identity_t<rate_function<T>>& repair = {}) {
  time_varying_ctmc_builder<T> graph;
  graph.up_state("working");
  graph.down_state("failed");
  graph.transition(0, 1, failure);
  graph.transition(1, 0, repair);
  return graph.build();
}

/// The hazard rate whose survival is exp(-(t / scale)^shape).
inline rate_function<> weibull_rate(double shape, double scale) {
  return [=](double t) { return shape / scale * std::pow(t / scale, shape - 1); };
}

}  // namespace ergatic::testing
