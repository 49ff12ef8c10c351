#pragma once

/// @file
/// Seeded Monte Carlo simulation of state probabilities. `measures/simulate.hpp` has the measures.
/// Each function throws `invalid_argument` for a bad time or option, `invalid_model` for a bad
/// rate, and `convergence_error` beyond `max_events`.

#include <algorithm>
#include <cstdint>
#include <ergatic/core/interval_estimate.hpp>
#include <ergatic/core/options.hpp>
#include <ergatic/numeric/detail/statistics/sample_mean.hpp>
#include <ergatic/solve/detail/sampling/time_varying_sampler.hpp>
#include <ergatic/solve/path_sampler.hpp>
#include <optional>
#include <vector>

namespace ergatic {

/// The last argument of every simulation.
struct simulation_options {
  /// The number of independent paths, at least 30.
  std::int64_t runs = 10'000;
  /// The same seed gives the same result.
  std::uint64_t seed = 1;
  /// The probability that an interval covers the true value.
  double confidence = 0.9;
  /// Events in all runs together after which the simulation gives up: about a minute's work.
  double max_events = 1e9;
  /// Hears from long simulations, and can cancel them.
  progress_callback on_progress{};
};

namespace detail {

/// Throws if this kind of model has no such time.
template <simulable Model>
void require_time_of(double time) {
  if constexpr (requires { path_sampler<Model>::require_time(time); }) {
    path_sampler<Model>::require_time(time);
  }
}

/// Walks along one random path after another.
template <simulable Model>
class path_walker {
 public:
  // Depends on `Model`, so that only a program that simulates compiles the beta quantile.
  using sample = sample_mean<std::conditional_t<simulable<Model>, double, float>>;

  path_walker(const Model& model, double horizon, const simulation_options& options)
      : options_(&checked(options)),
        risk_(risk_of(options.confidence) / 2),
        sampler_(model, horizon),
        random_(options.seed) {}

  /// Starts the next path, unless all have been run.
  bool next_run() {
    if (run_++ == options_->runs) return false;
    count_event();
    now_ = 0;
    state_ = sampler_.start(random_);
    failures_ = 0;
    restorations_ = 0;
    coming_.reset();
    return true;
  }

  /// Goes on to `time`, or to the first down state, with a call of `stay(state, duration)` for
  /// each stretch on the way.
  template <std::invocable<state_index, double> Stay>
  void advance(double time, bool until_failure, Stay&& stay) {
    while (!until_failure || is_up()) {
      if (!coming_) coming_ = sampler_.next({now_, state_}, random_);
      const double end = std::min(time, coming_->time);
      stay(state_, end - now_);
      now_ = end;
      if (coming_->time > time || coming_->time == never) return;
      if (is_up() && !is_up(coming_->state)) ++failures_;
      if (!is_up() && is_up(coming_->state)) ++restorations_;
      state_ = coming_->state;
      coming_.reset();
      count_event();
    }
  }

  /// Makes the sampler ready for paths without an end.
  path_memory begin_long_run() {
    if constexpr (requires { sampler_.begin_long_run(); }) return sampler_.begin_long_run();
    return {};
  }

  [[nodiscard]] double now() const { return now_; }
  [[nodiscard]] state_index state() const { return state_; }
  [[nodiscard]] bool is_up(state_index state) const { return sampler_.is_up(state); }
  [[nodiscard]] bool is_up() const { return is_up(state_); }
  [[nodiscard]] double failures() const { return failures_; }
  [[nodiscard]] double restorations() const { return restorations_; }

  /// The mean of observations that lie between `low` and `high`.
  [[nodiscard]] interval_estimate<double> summary(const sample& seen, double low,
                                                  double high) const {
    return {seen.mean(), seen.limit(low, risk_), seen.limit(high, risk_)};
  }

 private:
  static const simulation_options& checked(const simulation_options& options) {
    if (options.runs < 30)
      fail<invalid_argument>("runs must be at least 30, but is ", options.runs);
    if (is_nan(options.max_events) || options.max_events <= 0) {
      fail<invalid_argument>("max_events must be positive, but is ", options.max_events);
    }
    return options;
  }

  void count_event() {
    if (static_cast<double>(++events_) > options_->max_events) {
      fail<convergence_error>("the simulation passed max_events = ", roughly(options_->max_events),
                              " in run ", run_, " of ", options_->runs, ", at time ", roughly(now_),
                              "; ask for fewer runs or raise max_events");
    }
    if (events_ % (1U << 18U) == 0) {
      notify(options_->on_progress, "simulation",
             static_cast<double>(run_ - 1) / static_cast<double>(options_->runs));
    }
  }

  const simulation_options* options_;
  double risk_;  // of each of the two limits
  path_sampler<Model> sampler_;
  random_source random_;
  std::int64_t run_ = 0;
  std::uint64_t events_ = 0;
  double now_ = 0;
  state_index state_ = 0;
  double failures_ = 0;
  double restorations_ = 0;
  std::optional<path_event> coming_;
};

template <simulable Model>
std::vector<interval_estimate<double>> simulate_states(const Model& model, double time, bool mean,
                                                       const simulation_options& options) {
  require_non_negative("time", time);
  require_time_of<Model>(time);
  path_walker<Model> path(model, time, options);
  const auto size = static_cast<std::size_t>(model.size());
  std::vector<typename path_walker<Model>::sample> seen(size);
  std::vector<std::int64_t> runs_without(size, options.runs);
  std::vector<double> shares(size);
  std::vector<std::size_t> visited;
  const auto credit = [&](state_index state, double share) {
    const auto i = static_cast<std::size_t>(state);
    if (shares[i] == 0 && share > 0) visited.push_back(i);
    shares[i] += share;
  };
  mean = mean && time > 0;
  while (path.next_run()) {
    path.advance(time, false, [&](state_index state, double duration) {
      if (mean) credit(state, duration / time);
    });
    if (!mean) credit(path.state(), 1);
    for (const std::size_t i : visited) {
      seen[i].add(std::min(1.0, std::exchange(shares[i], 0)));
      --runs_without[i];
    }
    visited.clear();
  }
  std::vector<interval_estimate<double>> found;
  for (std::size_t i = 0; i < size; ++i) {
    seen[i].add(0, static_cast<double>(runs_without[i]));
    found.push_back(path.summary(seen[i], 0, 1));
  }
  return found;
}

}  // namespace detail

/// The simulated probability of each state at a time. The confidence holds for each on its own.
template <simulable Model>
requires state_model<Model> std::vector<interval_estimate<double>> simulate_distribution(
    const Model& model, double time, const simulation_options& options = {}) {
  return detail::simulate_states(model, time, false, options);
}

/// The simulated share of [0, t] spent in each state.
template <simulable Model>
requires state_model<Model> std::vector<interval_estimate<double>> simulate_mean_distribution(
    const Model& model, double time, const simulation_options& options = {}) {
  return detail::simulate_states(model, time, true, options);
}

}  // namespace ergatic
