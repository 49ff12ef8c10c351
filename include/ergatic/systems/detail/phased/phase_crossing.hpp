#pragma once

/// @file
/// Carries a distribution across the phases of a `phased_ctmc`. Each is a step of `phase_stepper`
/// and then a change of state, p' = p B, where B is the matrix of probabilities at its boundary.
/// What B moves from up states to down states counts as failures. One relative error, the sum over
/// the phases, covers both the distribution and the integral.

#include <algorithm>
#include <cstddef>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/varying/cycle_map.hpp>
#include <ergatic/solve/detail/varying/phase_stepper.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <ergatic/systems/phased_ctmc.hpp>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// Turns a distribution over the states of a phase into a row of an answer.
template <scalar T>
using linear_functional = std::function<std::vector<T>(const ctmc<T>&, const vector_of<T>&)>;

/// The linear functional of the columns that every module has.
template <scalar T>
std::vector<T> up_down_flow(const ctmc<T>& chain, const vector_of<T>& probabilities) {
  std::vector<T> row(first_role, T(0));
  const vector_of<T> failing = chain_solver<ctmc<T>>::failure_rates(chain);
  for (node i = 0; i < chain.size(); ++i) {
    row[chain.up()[i] ? up_column : down_column] += probabilities[i];
    row[flow_column] += probabilities[i] * failing[i];
  }
  return row;
}

template <real_scalar T>
class phase_crossing {
 public:
  /// Integrals are kept only if `integrates`. `model` and `context` must outlive it.
  phase_crossing(const phased_ctmc<T>& model, linear_functional<T> functional, bool integrates,
                 solve_context& context)
      : stages_(&model.stages()),
        functional_(std::move(functional)),
        meter_(context.options),
        stepper_(options_per_phase(context.options, stages_->size()), integrates,
                 [this, &context](const solver_report& done) {
                   context.note(
                       {.method = done.method, .kind = error_kind::estimate, .work = done.work});
                   meter_.spend(done.work + setup_work, done.method, 0);
                 }) {}

  phase_crossing(const phase_crossing&) = delete;
  phase_crossing& operator=(const phase_crossing&) = delete;

  [[nodiscard]] const solver_options& options() const { return stepper_.options(); }
  [[nodiscard]] work_meter& meter() { return meter_; }
  [[nodiscard]] phase_position<T> start() const { return {stages_->front().chain.initial()}; }

  /// The distributions at times within a phase or, if it integrates, their means until then.
  std::vector<solution<T>> within(std::size_t index, const phase_position<T>& from,
                                  std::span<const T> offsets) {
    return stepper_.within((*stages_)[index].chain, from, offsets);
  }

  /// From the start of a phase to the start of the next.
  void cross(std::size_t index, phase_position<T>& at) {
    const stage<T>& ending = (*stages_)[index];
    double& error = at.report.relative_error;
    const double start_error = error;
    const std::vector<solution<T>> found =
        stepper_.cross(ending.chain, at, {&ending.duration, 1},
                       [&](const vector_of<T>& mean) { return functional_(ending.chain, mean); });
    error = std::max(error, start_error + found.back().report.relative_error) + 4 * epsilon<T>();
    cross_boundary(ending, (*stages_)[(index + 1) % stages_->size()].chain, at);
  }

  /// The map of all the phases together. It is not complete if they can begin in over `most`
  /// states.
  cycle_map<T> whole_cycle(std::size_t most = no_node) {
    const auto cross_cycle = [this](phase_position<T>& at) {
      for (std::size_t index = 0; index < stages_->size(); ++index) cross(index, at);
    };
    return {stages_->front().chain.initial(), cross_cycle, most};
  }

 private:
  /// What each solve is charged besides its own count, in multiply-adds, so that `max_work` also
  /// ends a walk over very many cheap phases.
  static constexpr double setup_work = 1e4;
  /// The tolerance is shared among the phases of this many cycles, which leaves room for the growth
  /// of the error in a `cycle_map`.
  static constexpr double cycles_per_tolerance = 64;
  /// A solve is asked for at least one correct digit.
  static constexpr double loosest_tolerance = 0.1;

  static solver_options options_per_phase(solver_options options, std::size_t phases) {
    const double share =
        tolerance_of<T>(options) / (cycles_per_tolerance * static_cast<double>(phases));
    options.tolerance =
        std::min(loosest_tolerance, std::max(share, least_inner_tolerance * epsilon<T>()));
    return options;
  }

  void cross_boundary(const stage<T>& ending, const ctmc<T>& next, phase_position<T>& at) const {
    const vector_of<T> before = std::exchange(at.probabilities, zeros<T>(next.size()));
    for (node i = 0; i < ending.then.size(); ++i) {
      for (node e = ending.then.first[i]; e < ending.then.first[i + 1]; ++e) {
        const node j = ending.then.target[e];
        const T moved = before[i] * ending.then.weight[e];
        at.probabilities[j] += moved;
        if (stepper_.integrates() && ending.chain.up()[i] && !next.up()[j])
          at.integral[flow_column] += moved;
      }
    }
  }

  const std::vector<stage<T>>* stages_;
  linear_functional<T> functional_;
  work_meter meter_;
  phase_stepper<T> stepper_;
};

}  // namespace ergatic::detail::systems
