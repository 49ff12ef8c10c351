#pragma once

/// @file
/// A chain whose rates vary with time, as a module. Its values and their errors are those of the
/// chain's solver. If the rates repeat, it is periodic as a module with proof tests is.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/measures/measure_solver.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <ergatic/systems/detail/varying/varying_graph.hpp>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

template <real_scalar T>
class varying_chain_module final : public varying_module<T> {
 public:
  explicit varying_chain_module(time_varying_ctmc<T> model) : model_(std::move(model)) {
    module_traits<T>& summary = this->traits_;
    summary = {.solves = 1, .recovers = false, .has_chain = false};
    std::vector<T> factors(model_.rates().shape_count(), T(0));
    for (node e = 0; e < model_.rates().edges().size(); ++e) {
      const auto& [from, to, rate] = model_.rates().edges()[e];
      summary.recovers = summary.recovers || (!model_.up()[from] && model_.up()[to]);
      const node shape = model_.rates().shape_of(e);
      if (shape == no_node) {
        summary.fastest_rate = std::max(summary.fastest_rate, to_double(rate.factor()));
      } else if (factors[shape] < rate.factor()) {
        factors[shape] = rate.factor();
        add_varying_rate(summary, rate);
      }
    }
    for (const T& moment : model_.breakpoints()) summary.boundaries.add({moment, T(0)});
    summary.varies = true;
    summary.has_long_run = model_.rates().repeats();
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    if (asked.how == view::readiness) {
      fail<invalid_argument>("a system whose rates vary with time has no operational_readiness");
    }
    if (asked.undetected && !model_.rates().changes().moments.empty()) {
      fail<invalid_argument>("the PFH of a component with a proof test needs constant rates");
    }
    const time_varying_ctmc<T> model =
        asked.how == view::survival ? stopped_at_failure(model_) : model_;
    inexact_table<T> out(asked.times.size(), first_role);
    if (asked.how == view::periodic && !asked.restoring && fill_all(asked.times, out, context))
      return out;
    if (asked.down) fill(model, down_column, asked.how, asked.times, out, context);
    if (asked.up && !(asked.down && take_up_from_down(out)))
      fill(model, up_column, asked.how, asked.times, out, context);
    if (asked.flow) {
      fill(asked.restoring ? detail::with_sides_swapped(model) : model, flow_column, asked.how,
           asked.times, out, context);
    }
    return out;
  }

  inexact<T> mttf(solve_context& context) const override {
    const result<T> found = solver::mttf(model_, context.options);
    return context.take(found.value, found.report);
  }

  [[nodiscard]] ctmc<T> chain() const override {
    fail<invalid_argument>("this kind of model is not a chain with constant rates");
  }

  [[nodiscard]] std::vector<solution<T>> distributions(view how, std::span<const T> times,
                                                       solve_context& context) const override {
    return solve(model_, {}, how, times, context);
  }

  [[nodiscard]] varying_graph<T> graph() const override {
    return {model_.states(), model_.rates().edges(), model_.breakpoints(),
            model_.rates().changes()};
  }

  [[nodiscard]] varying_solver<T> solver_of_its_kind() const override;

 private:
  using solver = chain_solver<time_varying_ctmc<T>>;

  static std::vector<solution<T>> solve(const time_varying_ctmc<T>& model,
                                        varying_question<T> asked, view how,
                                        std::span<const T> times, solve_context& context) {
    asked.integrated = how == view::mean || how == view::long_run;
    std::vector<solution<T>> found(times.size());
    if (how == view::periodic || how == view::long_run) {
      solver::answer_in_long_run(model, asked, times, found, context.options);
    } else {
      solver::answer(model, asked, times, found, context.options);
    }
    context.note(found.back().report);
    return found;
  }

  static void fill(const time_varying_ctmc<T>& model, column place, view how,
                   std::span<const T> times, inexact_table<T>& out, solve_context& context) {
    const vector_of<T> rewards = indicator(model, place == up_column ? side::up : side::down);
    const std::vector<solution<T>> found =
        solve(model,
              place == flow_column ? varying_question<T>{.failures = true}
                                   : varying_question<T>{.rewards = as_span(rewards)},
              how, times, context);
    for (std::size_t i = 0; i < out.rows(); ++i)
      out[i][place] = inexact<T>::within(found[i].probabilities[0], found[i].report.relative_error);
  }

  /// Fills every column from one solve of the periodic steady state, for the many times of a
  /// quadrature. False if a value is too small for the report of a distribution.
  bool fill_all(std::span<const T> times, inexact_table<T>& out, solve_context& context) const {
    const std::vector<solution<T>> found = distributions(view::periodic, times, context);
    const varying_question<T> failures{.failures = true};
    std::vector<T> shapes;
    std::vector<T> rates;
    std::vector<T> failing;
    for (std::size_t i = 0; i < out.rows(); ++i) {
      model_.rates().rates_at(times[i], shapes, rates);
      failures.rewards_for(model_, rates, failing);
      std::array<T, first_role> sums{T(0), T(0), T(0)};
      for (node s = 0; s < failing.size(); ++s) {
        sums[model_.up()[s] ? up_column : down_column] += found[i].probabilities[s];
        sums[flow_column] += found[i].probabilities[s] * failing[s];
      }
      if (to_double(std::min(sums[up_column], sums[down_column])) < underflow_threshold<T>())
        return false;
      const double error = found[i].report.relative_error + 4 * epsilon<T>();
      for (std::size_t k = 0; k < first_role; ++k) out[i][k] = inexact<T>::within(sums[k], error);
    }
    return true;
  }

  /// The complement of less than a half loses no digit, and saves a solve. False if one is more.
  static bool take_up_from_down(inexact_table<T>& out) {
    for (std::size_t i = 0; i < out.rows(); ++i) {
      const inexact<T>& down = out[i][down_column];
      if (to_double(down.value) > 0.5) return false;
      out[i][up_column] = inexact<T>::within(T(T(1) - down.value), epsilon<T>() / 2);
      out[i][up_column].error += down.error;
    }
    return true;
  }

  time_varying_ctmc<T> model_;
};

/// @throws invalid_model for a bad rate.
template <real_scalar T>
time_varying_ctmc<T> varying_chain_of(varying_graph<T> graph) {
  return {graph.states, std::move(graph.edges), std::move(graph.breakpoints),
          std::move(graph.changes)};
}

template <real_scalar T>
varying_pointer<T> module_of_varying_chain(varying_graph<T> graph) {
  return std::make_shared<const varying_chain_module<T>>(varying_chain_of(std::move(graph)));
}
ERGATIC_DETAIL_COMPILED(module_of_varying_chain<double>);

template <real_scalar T>
varying_solver<T> varying_chain_module<T>::solver_of_its_kind() const {
  return &module_of_varying_chain<T>;
}

template <real_scalar T>
struct module_maker<time_varying_ctmc<T>> {
  static module_pointer<T> make(const time_varying_ctmc<T>& model) {
    return module_of_varying_chain<T>({model.states(), model.rates().edges(), model.breakpoints()});
  }
};

template <real_scalar T>
struct module_maker<periodic_ctmc<T>> : module_maker<time_varying_ctmc<T>> {};

}  // namespace ergatic::detail::systems
