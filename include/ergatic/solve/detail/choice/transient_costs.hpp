#pragma once

/// @file
/// The part of `cost_model.hpp` that picks a method for a measure at a time.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/statistics/poisson.hpp>
#include <ergatic/solve/detail/choice/cost_model.hpp>
#include <memory>
#include <optional>
#include <span>
#include <utility>

namespace ergatic::detail::cost_model {

/// The Poisson tail at which the steps for one reward are forecast, before its size is known.
inline constexpr double forecast_tail = 1e-20;

/// See `transient_costs::first_heat`.
inline constexpr double heat_growth = 4;

/// The work that each transient method is forecast to take; unbounded if it is ruled out.
template <real_scalar T>
struct transient_costs {
  double sweep;
  double step;   ///< One of uniformization.
  double jumps;  ///< The largest exit rate times the last time.
  double steps;  ///< Of uniformization, unless it detects a steady state sooner.
  double by_uniformization = unbounded;
  double by_exponential = unbounded;
  double by_resolvent = unbounded;  ///< Known only with the `plan`.
  std::unique_ptr<elimination_plan> plan{};

  /// `tail` is where the Poisson weights end.
  transient_costs(const sparse_rows<T>& rates, std::span<const T> times, double tail,
                  const sparse_task& task)
      : sweep(sweep_work(rates)), step(product_work<T>(rates)) {
    constexpr double most_jumps = 1e300;  // keeps the costs finite
    double fastest = 0;
    for (node i = 0; i < rates.size(); ++i)
      fastest = std::max(fastest, to_double(rates.row_sum(i)));
    jumps =
        std::min(most_jumps, fastest * to_double(*std::max_element(times.begin(), times.end())));
    steps = poisson_right_end(jumps, tail);
    const auto states = static_cast<double>(rates.size());
    const auto count = static_cast<double>(times.size());
    if (task.allows(solver_method::uniformization) && rounding_allows_steps(states, task))
      by_uniformization = uniformization_work(count);
    if (task.allows(solver_method::matrix_exponential) && states <= most_exponentiated_states)
      by_exponential = exponential_work(states, count);
  }

  /// Plans the elimination that the resolvent needs, unless it cannot win.
  void plan_resolvent(const sparse_rows<T>& rates, const sparse_task& task) {
    constexpr double solves_per_step_size = 25;
    const double rival = std::min(without_resolvent(), task.meter.left());
    if (task.method != solver_method::resolvent && rival <= least_resolvent(task)) return;
    auto made = plan_elimination(rates, no_node, rival / step_sizes() / dense_work<T>);
    if (!made) return;
    plan = std::make_unique<elimination_plan>(std::move(*made));
    by_resolvent =
        resolvent_setup_sweeps * sweep +
        step_sizes() * (factor_work<T>(*plan) + solves_per_step_size * solve_work<T>(*plan));
  }

  /// The resolvent's work if the elimination makes no fill.
  [[nodiscard]] double least_resolvent(const sparse_task& task) const {
    constexpr double sweeps_per_step_size = 70;
    if (!task.allows(solver_method::resolvent)) return unbounded;
    return (resolvent_setup_sweeps + sweeps_per_step_size * step_sizes()) * sweep;
  }

  [[nodiscard]] double without_resolvent() const {
    return std::min(by_uniformization, by_exponential);
  }

  [[nodiscard]] bool lumping_pays() const { return without_resolvent() > lumping_sweeps * sweep; }

  /// The budget of a try of uniformization, if it gets one beside a method that takes `rival`. It
  /// may detect a steady state early, so it is tried even if forecast to lose, given enough room.
  [[nodiscard]] std::optional<double> uniformization_budget(double rival) const {
    constexpr double least_trial_sweeps = 300;
    constexpr double least_trial_work = 3e4;
    if (by_uniformization <= rival) return unbounded;
    if (rival > least_trial_sweeps * sweep + least_trial_work) return rival;
    return std::nullopt;
  }

  /// The resolvent's steps may stay short, which no forecast shows. So it runs in heats, the first
  /// of this work, and each next `heat_growth` times as long. Uniformization goes on in between.
  [[nodiscard]] double first_heat() const {
    constexpr double forecasts = 4;
    constexpr double most_share = 0.5;
    return std::min(forecasts * by_resolvent, most_share * without_resolvent());
  }

  /// Whether a heat is worth its work, beside a method that is sure to finish.
  [[nodiscard]] bool affords_heat(double work) const {
    constexpr double most_share = 0.3;
    return work <= most_share * without_resolvent();
  }

  /// For a distribution, whose least entries take the resolvent several times as long.
  [[nodiscard]] bool resolvent_wins_distribution() const {
    constexpr double slowdown = 3;
    return plan && slowdown * by_resolvent < without_resolvent();
  }

  /// Whether a distribution's uniformization is long enough to solve for the limit first, which
  /// steady-state detection needs.
  [[nodiscard]] bool limit_pays() const {
    constexpr double aggregations = 8;
    return steps > aggregations * aggregation_sweeps;
  }

  /// The budget of a try of uniformization on a distribution that the resolvent is forecast to win,
  /// if it gets one: a chain with much fill often reaches its limit long before it is factored.
  [[nodiscard]] std::optional<double> detection_budget(const sparse_task& task) const {
    constexpr double aggregations = 4;
    constexpr double rounding_share = 1.0 / 8;  // of the tolerance, at one epsilon a sweep
    if (by_resolvent <= aggregations * aggregation_sweeps * sweep) return std::nullopt;
    return std::min(
        {by_resolvent, task.meter.left(), sweep * task.tolerance / epsilon<T>() * rounding_share});
  }

 private:
  /// States: one such matrix of `double` fills 3.2 GB.
  static constexpr double most_exponentiated_states = 2e4;
  /// Sweeps, to order the states and take the first steps by uniformization.
  static constexpr double resolvent_setup_sweeps = 200;

  /// Each step adds an epsilon. A small chain gets every digit, as the exponential can give them.
  [[nodiscard]] bool rounding_allows_steps(double states, const sparse_task& task) const {
    constexpr double small_states = 100;
    constexpr double inner_tolerances = 8;
    const bool is_small = task.allows(solver_method::matrix_exponential) && states <= small_states;
    double allowance = task.rounding_allowance();
    if (is_small) allowance = std::min(allowance, inner_tolerances * task.inner_tolerance);
    return epsilon<T>() * steps <= allowance;
  }

  [[nodiscard]] double uniformization_work(double time_count) const {
    constexpr double checks = 1.1;  // a step with its share of steady-state detection
    constexpr double step_overhead = 40;
    constexpr double setup_sweeps = 60;
    constexpr double setup_overhead = 8e3;
    constexpr double window_work = 60;  // per time and standard deviation of the Poisson count
    constexpr double least_variance = 16;
    return steps * (checks * step + step_overhead) + setup_sweeps * sweep + setup_overhead +
           window_work * time_count * std::sqrt(jumps + least_variance);
  }

  /// On a curve, each time takes a product of a vector and a matrix for half of the squarings.
  [[nodiscard]] double exponential_work(double states, double time_count) const {
    constexpr double series_products = 4;
    constexpr double entry_overhead = 2;  // per entry of a product
    const double squarings = std::log2(jumps + states);
    return states * states *
           ((states * dense_work<T> + entry_overhead) * (series_products + squarings) +
            (time_count > 1 ? time_count * squarings / 2 * dense_work<T> : 0));
  }

  /// The factorisations: one for each doubling of the time after `first_jumps`, but no more than
  /// `most`, as the step size grows by larger factors on a long way.
  [[nodiscard]] double step_sizes() const {
    constexpr double first_jumps = 32;
    constexpr double most = 14;
    return std::clamp(std::log2(jumps / first_jumps), 1.0, most);
  }
};

/// The steps in which a chain may show that it is at its limit by a late time.
inline constexpr double mixing_steps = 2000;

/// The work of that proof and of the limit, if a chain is large and the earliest time so late that
/// they are worth a try. The usual methods get as much first.
template <std::floating_point T>
std::optional<double> limit_proof_work(const sparse_rows<T>& rates, T earliest,
                                       const sparse_task& task) {
  constexpr node least_states = 2000;
  constexpr double least_steps = 20 * mixing_steps;
  constexpr node samples = 251;  // of the exit rates, as a truncation never reads them all
  if (task.method != solver_method::automatic || rates.size() < least_states) return std::nullopt;
  T fastest = 0;
  for (std::size_t k = 0; k < samples; ++k)
    fastest = std::max(fastest, rates.row_sum(static_cast<node>(k * rates.size() / samples)));
  if (to_double(fastest * earliest) < least_steps) return std::nullopt;
  return mixing_steps * product_work<T>(rates) + aggregation_work(rates) / 2;
}

/// Holds the rounds of truncation to a share of what uniformization of the whole chain takes. The
/// arguments of its constructor must outlive it.
template <real_scalar T>
class truncation_budget {
 public:
  truncation_budget(const sparse_rows<T>& rates, std::span<const T> times, const sparse_task& task)
      : rates_(rates), times_(times), task_(task) {}

  /// How many of the `wanted` states a round may have. `work_per_state` is 0 if it is not known.
  std::size_t states(std::size_t wanted, double work_per_state, bool is_promising) {
    constexpr std::size_t free_states = 500;
    constexpr double free_sweeps = 20;  // up to here, the whole chain is not even looked at
    constexpr double promising_share = 0.7;
    constexpr double blind_share = 0.1;
    constexpr double irregular_slowdown = 3;
    constexpr double search_sweeps = 150;  // over the kept states, to find them and copy their rows
    const double spent = task_.meter.spent();
    const auto count = static_cast<double>(wanted);
    const bool is_few = count * search_sweeps <= free_sweeps * rates_.size();
    if (wanted <= free_states ||
        (work_per_state > 0 && is_few &&
         spent + count * work_per_state <= free_sweeps * sweep_work(rates_)))
      return wanted;
    if (!whole_)
      whole_ = transient_costs<T>(rates_, times_, forecast_tail, task_).by_uniformization;
    if (*whole_ == unbounded) return wanted;
    if (work_per_state == 0) work_per_state = irregular_slowdown * *whole_ / rates_.size();
    const double left = (is_promising ? promising_share : blind_share) * *whole_ - spent;
    const double search_work = search_sweeps * sweep_work(rates_) / rates_.size();
    return static_cast<std::size_t>(std::clamp(left / (work_per_state + search_work), 0.0, count));
  }

 private:
  const sparse_rows<T>& rates_;
  std::span<const T> times_;
  const sparse_task& task_;
  std::optional<double> whole_;
};

/// Whether a chain goes to the matrix exponential whole, with no search for a smaller one: if that
/// is asked, or if it is small and full. Throws if it is asked and beyond the budget.
template <real_scalar T>
bool exponentiates_whole(const sparse_rows<T>& rates, std::span<const T> times,
                         const sparse_task& task) {
  constexpr node most_states = 64;
  constexpr double most_work = 1e5;   // beyond which a smaller chain is worth looking for
  constexpr double preference = 1.5;  // over uniformization, as it saves that search
  const bool automatic = task.method == solver_method::automatic;
  if (!task.allows(solver_method::matrix_exponential) || (automatic && rates.size() > most_states))
    return false;
  const transient_costs<T> costs(rates, times, forecast_tail, task);
  if (automatic)
    return costs.by_exponential <= std::min(most_work, preference * costs.by_uniformization);
  if (costs.by_exponential > task.meter.left()) task.meter.give_up(task.method, 1);
  return true;
}

}  // namespace ergatic::detail::cost_model
