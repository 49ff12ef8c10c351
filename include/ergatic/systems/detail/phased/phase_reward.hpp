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
  /// The linear functional that has the gains in `up_column` and the losses in `down_column`.
  static std::vector<T> gains_and_losses(const split_reward<ctmc<T>>& reward,
                                         const vector_of<T>& probabilities) {
    std::vector<T> row(systems::first_role, T(0));
    for (state_index i = 0; i < probabilities.size(); ++i) {
      row[systems::up_column] += probabilities[i] * reward.gain[i];
      row[systems::down_column] += probabilities[i] * reward.loss[i];
    }
    return row;
  }

  static bool ever_fills(const phased_ctmc<T>& model, bool of_transitions, std::size_t column) {
    return std::any_of(model.stages().begin(), model.stages().end(), [&](const auto& one) {
      const split_reward<ctmc<T>> reward(one.chain, of_transitions);
      const vector_of<T>& part = column == systems::up_column ? reward.gain : reward.loss;
      return !std::all_of(part.begin(), part.end(), is_zero<T>);
    });
  }

  static void earn(const phased_ctmc<T>& model, systems::view how, std::span<const T> times,
                   std::span<result<T>> out, const solver_options& options) {
    systems::solve_context context{options};
    const bool of_transitions = how != systems::view::instant;
    const auto functional = [&](const ctmc<T>& chain, const vector_of<T>& probabilities) {
      return gains_and_losses({chain, of_transitions}, probabilities);
    };
    const inexact_table<T> rows =
        systems::walk_phases<T>(model, {how, times}, functional, systems::first_role, context);
    const bool gains = ever_fills(model, of_transitions, systems::up_column);
    const bool loses = ever_fills(model, of_transitions, systems::down_column);
    const auto sum = [&](std::size_t i, std::size_t column, bool filled) {
      result<T> found = context.finish(filled ? rows[i][column] : inexact<T>{}, options);
      found.value = in_range("the expected reward", found.value);
      if (how == systems::view::mean) integrate_mean(found, times[i], options);
      return found;
    };
    for (std::size_t i = 0; i < times.size(); ++i) {
      out[i] = sum(i, systems::up_column, gains);
      if (loses) out[i] = difference(out[i], sum(i, systems::down_column, true));
    }
  }
};

}  // namespace ergatic::detail
