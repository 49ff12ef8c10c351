#pragma once

/// @file
/// The operational readiness of a phased model: its reliability from a random moment of the long
/// run.
///
///     readiness(m) = (1/c) ∫ R(s, m) ds  over [0, c]
///
/// c is the length of the cycle, and R(s, m) the probability of being up from s to s + m in the
/// periodic steady state. The error is the quadrature's estimate, which includes the errors of R.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/measures/measure_solver.hpp>
#include <ergatic/numeric/detail/quadrature/running_integral.hpp>
#include <ergatic/systems/detail/phased/phase_walk.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// The mean, over a cycle of the periodic steady state, of the reliability of a mission from
/// each.
template <real_scalar T>
class cycle_readiness {
 public:
  cycle_readiness(const phased_ctmc<T>& model, solve_context& context)
      : model_(&model), context_(&context), crossing_(model, up_down_flow<T>, false, context) {
    const std::size_t phases = model.stages().size();
    starts_.push_back(crossing_.periodic_steady_state());
    for (std::size_t index = 0; index + 1 < phases; ++index) {
      starts_.push_back(starts_.back());
      crossing_.cross(index, starts_.back());
    }
    for (const stage<T>& one : model.stages())
      fastest_rate_ = std::max(fastest_rate_, fastest_exit(one.chain));
  }

  inexact<T> over(const T& mission) {
    const running_integral<T> integral(
        [&](std::span<const T> moments) {
          notify(context_->options.on_progress, "quadrature",
                 to_double(T(moments[0] / model_->duration())));
          inexact_table<T> values(moments.size(), 1);
          for (std::size_t i = 0; i < moments.size(); ++i) values[i][0] = from(moments[i], mission);
          return values;
        },
        1, quadrature_tolerance<T>(context_->options));
    const std::vector<T> edges = edges_for(mission);
    std::vector<bool> wanted(edges.size(), false);
    wanted.back() = true;
    const inexact<T> sum = integral(edges, wanted)[edges.size() - 1][0];
    context_->report.method = solver_method::quadrature;
    return sum * inexact<T>::within(T(T(1) / model_->duration()), epsilon<T>());
  }

 private:
  /// In roundings of its end: the nodes of a shorter panel could not be told apart.
  static constexpr double shortest_panel = 64;

  /// Panels end where a mission starts or ends at a boundary. They shrink fourfold towards both, so
  /// that none misses a fast transient.
  [[nodiscard]] std::vector<T> edges_for(const T& mission) const {
    using std::floor;
    const T& cycle = model_->duration();
    std::vector<T> breaks = model_->phase_ends();
    for (const T& end : model_->phase_ends()) {
      const T start = end - mission - cycle * T(floor(primal(T((end - mission) / cycle))));
      if (T(0) < start && start < cycle) breaks.push_back(start);
    }
    std::sort(breaks.begin(), breaks.end());
    breaks.erase(std::unique(breaks.begin(), breaks.end(), same_moment<T>), breaks.end());
    std::vector<T> edges{T(0)};
    T start(0);
    for (const T& end : breaks) {
      const double shortest =
          std::max(1 / fastest_rate_, shortest_panel * epsilon<T>() * to_double(end));
      for (T step = (end - start) / T(4); to_double(step) > shortest; step /= T(4)) {
        edges.insert(edges.end(), {T(start + step), T(end - step)});
      }
      edges.push_back(start = end);
    }
    std::sort(edges.begin(), edges.end());
    return edges;
  }

  /// The reliability of the same phases in a cycle that begins at `moment`.
  inexact<T> from(const T& moment, const T& mission) {
    const std::vector<T>& ends = model_->phase_ends();
    const auto end = std::lower_bound(ends.begin(), ends.end() - 1, moment);
    const auto index = static_cast<std::size_t>(end - ends.begin());
    const T spent = index == 0 ? moment : T(moment - *(end - 1));
    const solution<T> found = crossing_.within(index, starts_[index], {&spent, 1}).front();

    std::vector<stage<T>> stages = model_->stages();
    std::rotate(stages.begin(), stages.begin() + (end - ends.begin()), stages.end());
    stages.push_back({stages.front().chain, spent, {}});
    for (node i = 0; i < stages.back().chain.size(); ++i) {
      stages.back().then.add(i, T(1));
      stages.back().then.end_row();
    }
    stages.front().chain = restarted(stages.front().chain, found.probabilities);
    stages.front().duration = moment < *end ? T(*end - moment) : T(0);
    const inexact_table<T> survival =
        walk_phases<T>({std::move(stages), true}, {view::survival, {&mission, 1}}, up_down_flow<T>,
                       first_role, *context_);
    return survival[0][up_column] * inexact<T>::within(T(1), starts_[index].report.relative_error +
                                                                 found.report.relative_error);
  }

  const phased_ctmc<T>* model_;
  solve_context* context_;
  phase_crossing<T> crossing_;
  std::vector<phase_position<T>> starts_;  // of each phase, in the periodic steady state
  double fastest_rate_ = 0;
};

/// A row for each length of a mission, of which only `up_column` is set.
template <real_scalar T>
inexact_table<T> phased_readiness(const phased_ctmc<T>& model, std::span<const T> missions,
                                  solve_context& context) {
  inexact_table<T> out(missions.size(), first_role);
  if (model.repeats()) {
    cycle_readiness<T> cycle(model, context);
    for (std::size_t i = 0; i < out.rows(); ++i) out[i][up_column] = cycle.over(missions[i]);
    return out;
  }
  phase_position<T> position;
  const ctmc<T> last = phase_walk<T>(model, up_down_flow<T>, false, context).last_phase(position);
  std::vector<result<T>> found(missions.size());
  measure_solver<ctmc<T>>::readiness(last, missions, found, with_share<T>(context.options, 0.5));
  context.note(found.back().report);
  for (std::size_t i = 0; i < out.rows(); ++i) {
    out[i][up_column] = inexact<T>::within(
        found[i].value, found[i].report.relative_error + position.report.relative_error);
  }
  return out;
}

}  // namespace ergatic::detail::systems
