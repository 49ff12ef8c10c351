#pragma once

/// @file
/// What the rest of a system knows of a module whose rates vary with time. It holds no solver, and
/// so compiles in any scalar.

#include <algorithm>
#include <ergatic/model/detail/clocked_changes.hpp>
#include <ergatic/model/rate_function.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <limits>
#include <memory>
#include <span>
#include <vector>

namespace ergatic::detail::systems {

/// A chain whose rates vary, as plain data.
template <scalar T>
struct varying_graph {
  state_space<T> states;
  std::vector<weighted_edge<rate_function<T>>> edges;  ///< In order of `from`.
  std::vector<T> breakpoints{};
  clocked_changes<T> changes{};  ///< Its proof tests.
};

template <scalar T>
class varying_module;

template <scalar T>
using varying_pointer = std::shared_ptr<const varying_module<T>>;

/// Makes the module that solves a graph.
template <scalar T>
using varying_solver = varying_pointer<T> (*)(varying_graph<T>);

template <scalar T>
class varying_module : public system_module<T> {
 public:
  /// A distribution for each time.
  [[nodiscard]] virtual std::vector<solution<T>> distributions(view how, std::span<const T> times,
                                                               solve_context& context) const = 0;
  [[nodiscard]] virtual varying_graph<T> graph() const = 0;
  [[nodiscard]] virtual varying_solver<T> solver_of_its_kind() const = 0;
};

/// Null for any other kind of module, and for none.
template <scalar T>
const varying_module<T>* as_varying(const module_pointer<T>& source) {
  return dynamic_cast<const varying_module<T>*>(source.get());
}

/// Notes in the traits of a module that it has this rate.
template <real_scalar T>
void add_varying_rate(module_traits<T>& traits, const rate_function<T>& rate) {
  traits.varies = true;
  traits.has_chain = false;
  if (rate.is_constant()) return;
  const T& period = rate.shape()->period;
  for (const T& moment : rate.breakpoints()) traits.boundaries.add({moment, period});
  if (!(T(0) < period)) {
    traits.has_long_run = false;
    traits.fastest_rate = std::numeric_limits<double>::infinity();
    return;
  }
  traits.boundaries.add({period, period});
  traits.cycles = 1;
  constexpr int samples = 16;
  for (int k = 0; k < samples; ++k) {
    const T value = rate(T(period * T(2 * k + 1) / T(2 * samples)));
    traits.fastest_rate = std::max(traits.fastest_rate, to_double(value));
  }
}

}  // namespace ergatic::detail::systems
