#pragma once

/// @file
/// Carries a distribution across the phases of a `phased_ctmc`. Each is a step of `phase_stepper`
/// and then a change of state, p' = p B, where B is the matrix of probabilities at its boundary.
/// What B moves from up states to down states counts as failures. One relative error covers both
/// the distribution and the integral. It is the sum over the phases that are solved; those that are
/// crossed by their `phase_matrices` share one.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/varying/cycle_iteration.hpp>
#include <ergatic/solve/detail/varying/cycle_map.hpp>
#include <ergatic/solve/detail/varying/phase_stepper.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <ergatic/systems/detail/phased/phase_matrices.hpp>
#include <ergatic/systems/phased_ctmc.hpp>
#include <functional>
#include <optional>
#include <span>
#include <type_traits>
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
        context_(&context),
        meter_(context.options),
        stepper_(stepper_for(tolerance_per_phase(), integrates)),
        matrices_(*stages_, integrates) {}

  phase_crossing(const phase_crossing&) = delete;
  phase_crossing& operator=(const phase_crossing&) = delete;

  [[nodiscard]] const solver_options& options() const { return stepper_.options(); }
  [[nodiscard]] work_meter& meter() { return meter_; }
  [[nodiscard]] phase_position<T> start() const { return {stages_->front().chain.initial()}; }

  /// The distributions at times within a phase or, if it integrates, their means until then.
  std::vector<solution<T>> within(std::size_t index, const phase_position<T>& from,
                                  std::span<const T> offsets) {
    return with_stepper([&] { return stepper_.within((*stages_)[index].chain, from, offsets); });
  }

  /// Says how many whole cycles are about to be crossed, which decides how.
  void expect(double cycles) {
    const solver_method asked = context_->options.method;
    if (asked != solver_method::uniformization && asked != solver_method::resolvent)
      matrices_.expect(cycles);
  }

  /// From the start of a phase to the start of the next.
  void cross(std::size_t index, phase_position<T>& at) {
    const stage<T>& ending = (*stages_)[index];
    const double spent = meter_.spent();
    if (const phase_matrices<T>* matrices = matrices_.find(index, meter_)) {
      multiply_through(ending, *matrices, at);
      context_->note({.method = solver_method::matrix_exponential,
                      .kind = error_kind::estimate,
                      .work = meter_.spent() - spent});
    } else {
      at = with_stepper([&] { return solved_through(ending, at); });
    }
    cross_boundary(ending, (*stages_)[(index + 1) % stages_->size()].chain, at);
  }

  void cross_cycle(phase_position<T>& at) {
    for (std::size_t index = 0; index < stages_->size(); ++index) cross(index, at);
  }

  /// The map of all the phases together. It is not complete if they can begin in over `most`
  /// states.
  cycle_map<T> whole_cycle(std::size_t most = no_node) {
    std::vector<node> starts = stages_->back().then.target;
    std::sort(starts.begin(), starts.end());
    starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
    expect(static_cast<double>(std::min(most, starts.size())));
    return {stages_->front().chain.initial(), [this](phase_position<T>& at) { cross_cycle(at); },
            most};
  }

  /// The options for the chain of the states in which cycles begin. That is full, so it is
  /// eliminated, and its error counts only once.
  [[nodiscard]] solver_options embedded_options() const {
    solver_options embedded = context_->options;
    if (embedded.method == solver_method::automatic) embedded.method = solver_method::elimination;
    return embedded;
  }

  /// Where the cycles begin in the long run, with the integral over one of them.
  phase_position<T> periodic_steady_state() {
    if (stages_->front().chain.size() > most_mapped_states) {
      expect(usual_iterated_cycles);
      std::optional<phase_position<T>> found =
          iterate_cycles<T>(stages_->front().chain.initial(), after_one_cycle(),
                            [this](phase_position<T>& at) { cross_cycle(at); });
      if (found) return std::move(*found);
    }
    return whole_cycle().periodic_steady_state(embedded_options());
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

  /// Up to this many states, a cycle's map costs little more than a few cycles, and loses no digit.
  static constexpr state_index most_mapped_states = 64;
  /// In epsilons: those of a product with a phase's matrix, and of the boundary.
  static constexpr double product_roundings = 8;

  [[nodiscard]] double tolerance_per_phase() const {
    const double share = tolerance_of<T>(context_->options) /
                         (cycles_per_tolerance * static_cast<double>(stages_->size()));
    return std::max(share, least_inner_tolerance * epsilon<T>());
  }

  phase_stepper<T> stepper_for(double tolerance, bool integrates) {
    solver_options options = context_->options;
    options.tolerance = std::min(loosest_tolerance, tolerance);
    return {
        std::move(options), integrates, [this](const solver_report& done) {
          context_->note({.method = done.method, .kind = error_kind::estimate, .work = done.work});
          meter_.spend(done.work + setup_work, done.method, 0);
        }};
  }

  /// Without its integral, which would take as long again.
  phase_position<T> after_one_cycle() {
    const bool integrates = stepper_.integrates();
    stepper_ = stepper_for(*options().tolerance, false);
    phase_position<T> at = start();
    cross_cycle(at);
    stepper_ = stepper_for(*options().tolerance, integrates);
    return at;
  }

  /// A phase's share of the tolerance is only a wish. After a miss, the solves may each take all of
  /// the tolerance, and the error that they report decides in the end.
  template <std::invocable Solve>
  std::invoke_result_t<const Solve&> with_stepper(const Solve& solve) {
    try {
      return solve();
    } catch (const convergence_error&) {
      if (std::exchange(has_missed_, true)) throw;
    }
    stepper_ = stepper_for(
        std::max(tolerance_of<T>(context_->options), cycles_per_tolerance * tolerance_per_phase()),
        stepper_.integrates());
    return solve();
  }

  [[nodiscard]] phase_position<T> solved_through(const stage<T>& ending,
                                                 phase_position<T> at) const {
    double& error = at.report.relative_error;
    const double start_error = error;
    const std::vector<solution<T>> found =
        stepper_.cross(ending.chain, at, {&ending.duration, 1},
                       [&](const vector_of<T>& mean) { return functional_(ending.chain, mean); });
    error = std::max(error, start_error + found.back().report.relative_error) + 4 * epsilon<T>();
    return at;
  }

  void multiply_through(const stage<T>& ending, const phase_matrices<T>& matrices,
                        phase_position<T>& at) {
    const auto states = static_cast<double>(ending.chain.size());
    meter_.spend(states * states * dense_work<T> + setup_work, solver_method::matrix_exponential,
                 0);
    if (stepper_.integrates()) {
      at.add_to_integral(ending.duration,
                         functional_(ending.chain, matrices.mean(at.probabilities)));
    }
    at.probabilities = matrices.end(at.probabilities);
    double& error = at.report.relative_error;
    error = std::max(error, matrices.error()) + product_roundings * epsilon<T>();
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
  solve_context* context_;
  work_meter meter_;
  phase_stepper<T> stepper_;
  phase_matrix_store<T> matrices_;
  bool has_missed_ = false;
};

}  // namespace ergatic::detail::systems
