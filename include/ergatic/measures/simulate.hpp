#pragma once

/// @file
/// Measures by seeded Monte Carlo simulation: a check that shares no equation with the solvers.
/// Each function throws `invalid_argument` for a bad time or option or a measure that cannot be
/// simulated, `invalid_model` for a bad rate, and `convergence_error` beyond `max_events`.

#include <algorithm>
#include <ergatic/measures/detail/long_run_batches.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/solve/simulation.hpp>
#include <functional>
#include <initializer_list>
#include <map>
#include <numeric>
#include <vector>

namespace ergatic {
namespace detail {

/// What one path adds to a measure that takes a time.
///
/// A stay in a state is credited with what its transitions are expected to earn meanwhile. That has
/// the mean of the rewards that are really earned, and a smaller variance. Where their rate varies,
/// it is taken at a random moment of the stay.
class path_score {
 public:
  template <simulable Model>
  path_score(const Model& model, measure which, std::uint64_t seed)
      : which_(which), up_(side_of(which) == side::up), random_(~seed) {
    if (which == measure::instantaneous_reward || which == measure::accumulated_reward) {
      if constexpr (state_model<Model>) {
        for (const auto& reward : model.reward()) reward_.push_back(to_double(reward));
        if constexpr (lists_transition_rewards<Model>) {
          model.require_chosen_reward();
          if (which == measure::accumulated_reward) add_transition_rewards(model);
        }
        low_ = *std::min_element(reward_.begin(), reward_.end());
        high_ = *std::max_element(reward_.begin(), reward_.end());
      } else {
        reject_simulation(which, true);
      }
    } else if (!takes_time(which) || which == measure::failure_intensity ||
               which == measure::renewal_density || which == measure::operational_readiness) {
      reject_simulation(which, true);
    }
  }

  /// Takes a path on to `time` and scores it. `earned` is its integral of the weights so far.
  template <simulable Model>
  double at(path_walker<Model>& path, double time, double& earned) {
    const auto weight = [&](state_index state) -> double {
      if (reward_.empty()) return path.is_up(state) == up_ ? 1 : 0;
      return reward_[static_cast<std::size_t>(state)];
    };
    path.advance(time, which_ == measure::reliability || which_ == measure::unreliability,
                 [&](state_index state, double duration) {
                   earned +=
                       (weight(state) + varying_reward(state, path.now(), duration)) * duration;
                 });
    if (which_ == measure::expected_failures) return path.failures();
    if (which_ == measure::expected_restorations) return path.restorations();
    const bool mean = which_ == measure::mean_availability ||
                      which_ == measure::mean_unavailability ||
                      which_ == measure::accumulated_reward;
    if (!varying_.empty() && time > 0) return earned / time;
    return mean && time > 0 ? std::clamp(earned / time, low_, high_) : weight(path.state());
  }

  template <simulable Model>
  [[nodiscard]] interval_estimate<double> summary(const path_walker<Model>& path,
                                                  const typename path_walker<Model>::sample& seen,
                                                  double time) const {
    if (which_ == measure::expected_failures || which_ == measure::expected_restorations) {
      return path.summary(seen, 0, std::max(1.0, 2 * seen.highest()));
    }
    const interval_estimate<double> found =
        varying_.empty() ? path.summary(seen, low_, high_)
                         : path.summary(seen, std::min({low_, 0.0, 2 * seen.lowest()}),
                                        std::max({high_, 0.0, 2 * seen.highest()}));
    if (which_ != measure::accumulated_reward) return found;
    return {found.value * time, found.lower * time, found.upper * time};
  }

 private:
  template <lists_transition_rewards Model>
  void add_transition_rewards(const Model& model) {
    for (const auto& earned : model.transition_rewards()) {
      if (has_constant_rate(earned)) {
        reward_[static_cast<std::size_t>(earned.from)] +=
            to_double(rate_factor(earned)) * to_double(earned.value);
      } else if constexpr (has_varying_rewards<Model>) {
        varying_.emplace(earned.from, [&model, &earned](double time) {
          const auto rate = earned.rate(static_cast<scalar_of<Model>>(time));
          if (!is_finite_non_negative(rate)) {
            fail<invalid_model>(rate_fault(model.name(earned.from), model.name(earned.to), rate),
                                " at time ", time);
          }
          return to_double(rate) * to_double(earned.value);
        });
      }
    }
  }

  /// What the transitions at varying rates earn per unit of time, at a random moment of a stay.
  double varying_reward(state_index state, double begin, double duration) {
    const auto [first, last] = varying_.equal_range(state);
    if (first == last || !(duration > 0)) return 0;
    const double moment = begin + random_.uniform() * duration;
    double sum = 0;
    for (auto one = first; one != last; ++one) sum += one->second(moment);
    return sum;
  }

  measure which_;
  bool up_;
  random_source random_;
  std::multimap<state_index, std::function<double(double)>> varying_;
  std::vector<double> reward_;
  double low_ = 0;
  double high_ = 1;
};

template <simulable Model>
std::vector<interval_estimate<double>> simulate_at(const Model& model, measure which,
                                                   const std::vector<double>& times,
                                                   const simulation_options& options) {
  path_score score(model, which, options.seed);
  for (const double time : times) require_time_of<Model>(time);
  const std::vector<std::size_t> order = time_order<double>(times);
  path_walker<Model> path(model, times.empty() ? 0 : times[order.back()], options);
  std::vector<typename path_walker<Model>::sample> seen(times.size());
  while (path.next_run()) {
    double earned = 0;
    for (const std::size_t k : order) seen[k].add(score.at(path, times[k], earned));
  }
  std::vector<interval_estimate<double>> found;
  for (std::size_t k = 0; k < times.size(); ++k) {
    found.push_back(score.summary(path, seen[k], times[k]));
  }
  return found;
}

}  // namespace detail

/// A simulated measure at one time, or a vector of them for a range, taken from the same paths.
template <simulable Model, time_argument<double> Times = std::initializer_list<double>>
detail::per_time<Times, double, interval_estimate<double>, std::vector<interval_estimate<double>>>
simulate(const Model& model, measure which, const Times& times,
         const simulation_options& options = {}) {
  if constexpr (single_time<Times, double>) {
    return detail::simulate_at(model, which, {detail::checked_time<double>(times)}, options)[0];
  } else {
    return detail::simulate_at(model, which, detail::checked_times<double>(times), options);
  }
}

/// A simulated measure that takes no time: `measure::mttf`. It is infinite once a path is seen to
/// stay up for ever.
template <simulable Model>
interval_estimate<double> simulate(const Model& model, measure which,
                                   const simulation_options& options = {}) {
  if (which != measure::mttf) detail::reject_simulation(which, false);
  detail::path_walker<Model> path(model, detail::never, options);
  typename detail::path_walker<Model>::sample seen;
  while (path.next_run()) {
    path.advance(detail::never, true, [](state_index, double) {});
    if (path.is_up()) return {detail::never, detail::never, detail::never};
    seen.add(path.now());
  }
  return path.summary(seen, 0, 2 * seen.highest());
}

/// A long-run availability, failure frequency or mean up or down time: of a system, or of a chain
/// whose states all reach one another. Here `runs` counts the slowest cycles of failure and repair.
/// @throws convergence_error also if those are too few to see a failure, or to forget the past.
template <simulable Model>
interval_estimate<double> simulate_long_run(const Model& model, measure which,
                                            const simulation_options& options = {}) {
  return detail::long_run_by_batches(model, which, options);
}

}  // namespace ergatic
