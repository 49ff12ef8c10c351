#pragma once

/// @file
/// What a phased model earns: in each phase, the reward of that phase's chain.

#include <algorithm>
#include <cstddef>
#include <ergatic/measures/reward.hpp>
#include <ergatic/systems/detail/phased/phase_walk.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

template <real_scalar T>
struct reward_solver<phased_ctmc<T>> {
  static void at(const phased_ctmc<T>& model, bool accumulated, std::span<const T> times,
                 std::span<result<T>> out, const solver_options& options) {
    earn(model, accumulated ? systems::view::mean : systems::view::instant, times, out, options);
  }

  static result<T> long_run(const phased_ctmc<T>& model, const solver_options& options) {
    const T any_time(0);
    result<T> found;
    earn(model, systems::view::long_run, {&any_time, 1}, {&found, 1}, options);
    return found;
  }

 private:
  static std::size_t column_of(const T& reward) {
    return reward < T(0) ? systems::down_column : systems::up_column;
  }

  /// The linear functional that has the gains in `up_column` and the losses in `down_column`.
  static std::vector<T> gains_and_losses(const ctmc<T>& chain, const vector_of<T>& probabilities) {
    std::vector<T> row(systems::first_role, T(0));
    for (state_index i = 0; i < chain.size(); ++i) {
      const T& reward = chain.reward()[i];
      row[column_of(reward)] += probabilities[i] * (reward < T(0) ? T(-reward) : reward);
    }
    return row;
  }

  static bool ever_fills(const phased_ctmc<T>& model, std::size_t column) {
    for (const systems::stage<T>& one : model.stages()) {
      for (const T& reward : one.chain.reward()) {
        if (!is_zero(reward) && column_of(reward) == column) return true;
      }
    }
    return false;
  }

  static void earn(const phased_ctmc<T>& model, systems::view how, std::span<const T> times,
                   std::span<result<T>> out, const solver_options& options) {
    systems::solve_context context{options};
    const inexact_table<T> rows = systems::walk_phases<T>(model, {how, times}, gains_and_losses,
                                                          systems::first_role, context);
    const auto sum = [&](std::size_t i, std::size_t column) {
      result<T> found =
          context.finish(ever_fills(model, column) ? rows[i][column] : inexact<T>{}, options);
      found.value = in_range("the expected reward", found.value);
      if (how == systems::view::mean) integrate_mean(found, times[i], options);
      return found;
    };
    for (std::size_t i = 0; i < times.size(); ++i) {
      out[i] = sum(i, systems::up_column);
      if (ever_fills(model, systems::down_column))
        out[i] = difference(out[i], sum(i, systems::down_column));
    }
  }
};

}  // namespace ergatic::detail
