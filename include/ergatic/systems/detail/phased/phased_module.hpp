#pragma once

/// @file
/// A phased model as a module.

#include <algorithm>
#include <cstddef>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <ergatic/systems/detail/phased/phase_readiness.hpp>
#include <ergatic/systems/detail/phased/phase_walk.hpp>
#include <ergatic/systems/phased_ctmc.hpp>
#include <memory>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// The phases whose failures are these phases' restorations.
template <scalar T>
phased_ctmc<T> with_sides_swapped(const phased_ctmc<T>& model) {
  std::vector<stage<T>> stages = model.stages();
  for (stage<T>& one : stages) one.chain = detail::with_sides_swapped(one.chain);
  return {std::move(stages), model.repeats()};
}

template <scalar T>
bool fails_within_a_phase(const phased_ctmc<T>& model) {
  return std::any_of(model.stages().begin(), model.stages().end(), [](const stage<T>& one) {
    const vector_of<T> rates = chain_solver<ctmc<T>>::failure_rates(one.chain);
    return std::any_of(rates.begin(), rates.end(), [](const T& rate) { return !is_zero(rate); });
  });
}

template <real_scalar T>
class phased_module final : public system_module<T> {
 public:
  explicit phased_module(phased_ctmc<T> model) : model_(std::move(model)) {
    module_traits<T>& summary = this->traits_;
    summary = {.solves = 1, .cycles = model_.repeats() ? 1 : 0, .has_chain = false};
    const std::vector<stage<T>>& stages = model_.stages();
    for (std::size_t index = 0; index < stages.size(); ++index) {
      const stage<T>& one = stages[index];
      summary.fastest_rate = std::max(summary.fastest_rate, fastest_exit(one.chain));
      if (!model_.repeats() && index + 1 == stages.size()) break;
      summary.boundaries.add(
          {model_.phase_ends()[index], model_.repeats() ? model_.duration() : T(0)});
      const std::vector<bool>& next_up = stages[(index + 1) % stages.size()].chain.up();
      for (node i = 0; i < one.then.size(); ++i) {
        for (const node j : one.then.successors(i)) {
          if (one.chain.up()[i] && !next_up[j]) summary.fails_at_boundaries = true;
          if (!one.chain.up()[i] && next_up[j]) summary.restores_at_boundaries = true;
        }
      }
    }
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    if (asked.how == view::readiness) return phased_readiness(model_, asked.times, context);
    const phased_ctmc<T> walked = asked.restoring ? with_sides_swapped(model_) : model_;
    inexact_table<T> out = walk_phases<T>(walked, asked, up_down_flow<T>, first_role, context);
    const bool jumps_only = asked.flow && !fails_within_a_phase(walked);
    for (std::size_t i = 0; i < out.rows(); ++i) {
      if (asked.restoring) std::swap(out[i][up_column], out[i][down_column]);
      const bool before_any_jump =
          asked.how == view::mean && !(model_.phase_ends()[0] < asked.times[i]);
      // The walk cannot tell such a zero from one that underflow made.
      if (jumps_only && (asked.how == view::instant || before_any_jump)) out[i][flow_column] = {};
    }
    return out;
  }

  inexact<T> mttf(solve_context& context) const override { return phased_mttf(model_, context); }

  [[nodiscard]] ctmc<T> chain() const override {
    fail<invalid_argument>("a phased model is not one chain");
  }

 private:
  phased_ctmc<T> model_;
};

template <real_scalar T>
module_pointer<T> module_of_phases(const phased_ctmc<T>& model) {
  return std::make_shared<const phased_module<T>>(model);
}
ERGATIC_DETAIL_COMPILED(module_of_phases<double>);

template <real_scalar T>
struct module_maker<phased_ctmc<T>> {
  static module_pointer<T> make(const phased_ctmc<T>& model) { return module_of_phases(model); }
};

}  // namespace ergatic::detail::systems
