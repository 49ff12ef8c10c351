#pragma once

/// @file
/// Components in series: the system works while all of them do.

#include <ergatic/systems/component_system.hpp>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail::systems {

template <scalar T>
void require_plain_rates(std::vector<component<T>>& components, std::string_view function) {
  index_components(components);
  for (const component<T>& one : components) {
    if (one.probability || has_law(one)) {
      fail<invalid_model>(function, " takes only failure and repair rates, but '", one.name,
                          "' has ",
                          one.probability ? "a fixed probability" : "a life or a repair_time",
                          "; use a component_system");
    }
    if (one.model || one.proof_test || has_profile(one)) {
      fail<invalid_model>(function, " takes only failure and repair rates, but '", one.name,
                          "' has ",
                          one.model        ? "a model"
                          : one.proof_test ? "a proof test"
                                           : "a profile",
                          "; use a component_system");
    }
  }
}

}  // namespace detail::systems

/// Components that fail and are repaired independently: Kг(t) = Π Kгᵢ(t). They may be any models,
/// and their product chain is not built. @throws invalid_model naming the component at fault.
template <scalar T = double>
component_system<T> independent_series(std::vector<component<T>> components) {
  return component_system<T>({.components = std::move(components)});
}

/// Components of which none fails while another is repaired: the star graph, with the state "up"
/// and a down state named after each component. Kг = 1 / (1 + Σ λᵢ/μᵢ) and R(t) = exp(-t Σ λᵢ).
/// For components that are models, make a `component_system` with `halt_when_down`.
/// @throws invalid_model naming the component at fault.
template <scalar T = double>
ctmc<T> halting_series(std::vector<component<T>> components) {
  detail::systems::require_plain_rates(components, "halting_series");
  ctmc_builder<T> star;
  const state_index up = star.up_state("up");
  for (const component<T>& one : components) {
    const state_index down = star.down_state(one.name);
    star.transition(up, down, T(T(one.count) * one.failure_rate));
    star.transition(down, up, one.repair_rate);
  }
  return star.build();
}

/// 1 - Σ λᵢ/μᵢ: the stationary availability of either kind of series to first order, and a lower
/// bound on both. @throws invalid_model naming a component at fault or without repair.
template <scalar T = double>
T first_order_availability(std::vector<component<T>> components) {
  detail::systems::require_plain_rates(components, "first_order_availability");
  T sum(0);
  for (const component<T>& one : components) {
    if (detail::is_zero(one.failure_rate)) continue;
    if (!(T(0) < one.repair_rate)) {
      detail::fail<invalid_model>("the first-order form needs a repair_rate for '", one.name, "'");
    }
    sum += T(one.count) * one.failure_rate / one.repair_rate;
  }
  return T(T(1) - sum);
}

}  // namespace ergatic
