#pragma once

/// @file
/// A long-run measure by simulation. One long path is cut into batches, which are long enough to
/// count as independent, and the first is left out (Law, "Simulation Modeling and Analysis").

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/measures/detail/sample_statistics.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/solve/simulation.hpp>
#include <vector>

namespace ergatic::detail {

[[noreturn]] inline void reject_simulation(measure which, bool has_time) {
  if (takes_time(which) != has_time) reject_measure(which, has_time);
  fail<invalid_argument>(
      to_string(which),
      " cannot be simulated for this model; availability, reliability, mean availability, their "
      "complements, expected_failures, expected_restorations, mttf and a chain's instantaneous and "
      "accumulated reward can, and simulate_long_run takes the long-run ones");
}

/// What is seen in each batch.
struct batch_results {
  std::vector<double> down_shares;
  std::vector<double> frequencies;
  bool ends_up = true;
};

/// If the start is never forgotten, each batch has a path of its own.
template <simulable Model>
batch_results run_batches(path_walker<Model>& path, path_memory memory, std::int64_t cycles) {
  constexpr std::int64_t batches_of_one_path = 40;
  constexpr std::int64_t fewest_cycles = 25;  // in a batch
  const std::int64_t batches =
      memory.keeps_start ? std::max(batches_of_one_path, cycles / 4) : batches_of_one_path;
  const double length =
      memory.cycle * static_cast<double>(std::max(fewest_cycles, cycles / batches));
  batch_results seen;
  for (std::int64_t batch = 0; batch < batches; ++batch) {
    if (batch == 0 || memory.keeps_start) {
      if (!path.next_run()) break;
      path.advance(length, false, [](state_index, double) {});
    }
    const double before = path.failures();
    double down = 0;
    path.advance(path.now() + length, false, [&](state_index state, double duration) {
      down += path.is_up(state) ? 0 : duration;
    });
    seen.down_shares.push_back(std::min(1.0, down / length));
    seen.frequencies.push_back((path.failures() - before) / length);
  }
  seen.ends_up = path.is_up();
  return seen;
}

/// Whether each value is much like the one before it, so that they are not independent.
inline bool is_correlated(const std::vector<double>& values) {
  constexpr double most_correlation = 0.55;  // 3.5 standard errors of 40 independent values
  const double mean = sample_average(values);
  double squares = 0;
  double products = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    squares += (values[k] - mean) * (values[k] - mean);
    if (k > 0) products += (values[k] - mean) * (values[k - 1] - mean);
  }
  return products > most_correlation * squares;
}

template <simulable Model>
interval_estimate<double> long_run_by_batches(const Model& model, measure which,
                                              const simulation_options& options) {
  if (takes_time(which) || which == measure::mttf || which == measure::steady_reward)
    reject_simulation(which, false);
  simulation_options split = options;
  const bool is_quotient = which == measure::mean_up_time || which == measure::mean_down_time;
  if (is_quotient) split.confidence = 1 - risk_of(options.confidence) / 2;
  path_walker<Model> path(model, never, split);
  const path_memory memory = path.begin_long_run();
  if (!(memory.cycle > 0)) {
    fail<invalid_argument>(
        "the long run can be simulated only if the rates are constant and every "
        "state recurs; solve it, or simulate a mean over a long time");
  }
  const batch_results seen = run_batches(path, memory, options.runs);
  const auto mean_of = [&](const std::vector<double>& values, double most) {
    typename path_walker<Model>::sample all;
    for (const double value : values) all.add(value);
    // A batch is taken to lie at most twice as far from the mean as any that was seen.
    return path.summary(all, std::max(0.0, 2 * all.lowest() - all.mean()),
                        std::min(most, 2 * all.highest() - all.mean()));
  };
  const interval_estimate<double> rate = mean_of(seen.frequencies, never);
  if (rate.value == 0 && (seen.ends_up || is_quotient)) {
    fail<convergence_error>(
        "the simulation saw no failure in its long run",
        seen.ends_up ? "; ask for more runs" : ", as the system is down for good");
  }
  if (rate.value > 0 && is_correlated(seen.down_shares))
    fail<convergence_error>("the simulated long run has not settled; ask for more runs");
  if (which == measure::failure_frequency) return rate;
  const interval_estimate<double> down = mean_of(seen.down_shares, 1);
  const bool is_up = which == measure::steady_availability || which == measure::mean_up_time;
  const interval_estimate<double> share =
      is_up ? interval_estimate<double>{1 - down.value, 1 - down.upper, 1 - down.lower} : down;
  if (!is_quotient) return share;
  return {share.value / rate.value, share.lower / rate.upper, share.upper / rate.lower};
}

}  // namespace ergatic::detail
