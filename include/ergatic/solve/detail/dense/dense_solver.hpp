#pragma once

/// @file
/// Answers the questions of `chain_solver` with dense matrices: by the matrix exponential at a time
/// (dense_transient.hpp), and by elimination in the long run (dense_elimination.hpp). Those files
/// give the equations and the errors; this one adds underflow and enforces the tolerance.

#include <algorithm>
#include <bit>
#include <cstddef>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/model/fixed_ctmc.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/solve/detail/common/chain_solver.hpp>
#include <ergatic/solve/detail/common/range_guard.hpp>
#include <ergatic/solve/detail/dense/dense_elimination.hpp>
#include <ergatic/solve/detail/dense/dense_transient.hpp>
#include <span>
#include <string_view>
#include <utility>

namespace ergatic::detail {

/// With `until_failure`, the down states are made absorbing.
template <scalar T, int N>
dense_chain<T, N> dense_chain_of(const ctmc<T, N>& model, bool until_failure) {
  const auto size = static_cast<std::size_t>(model.size());
  dense_chain<T, N> chain{{}, zero_buffer<T, N>(size)};
  std::copy_n(model.initial().data(), size, chain.initial.begin());
  if constexpr (N == dynamic_size) {
    chain = to_dense(model.rows(), std::move(chain.initial));
  } else {
    chain.rates = model.rows();
  }
  for (std::size_t i = 0; until_failure && i < size; ++i) {
    if (!model.up()[i]) std::fill_n(&chain.rates[i * size], size, T(0));
  }
  return chain;
}

/// The members of `chain_solver` for a chain that is small enough to be a dense matrix.
template <scalar T, int N>
struct dense_solver {
  using model_type = ctmc<T, N>;

  static void expectation(const model_type& model, const question<T>& asked,
                          std::span<const T> times, std::span<result<T>> out,
                          const solver_options& options) requires real_scalar<T> {
    work_meter meter(options);
    dense_expectation(dense_chain_of(model, asked.until_failure), asked.weights, asked.mean, times,
                      out, meter);
    for (const result<T>& found : out) require_accuracy(found.value, found.report, options);
  }

  static void distribution(const model_type& model, bool mean, std::span<const T> times,
                           std::span<solution<T, N>> out,
                           const solver_options& options) requires real_scalar<T> {
    work_meter meter(options);
    dense_distribution(dense_chain_of(model, false), mean, times, out, meter);
    for (const auto& found : out) require_tolerance(found.report, tolerance_of<T>(options));
  }

  static result<T> long_run_expectation(const model_type& model, std::span<const T> rewards,
                                        const solver_options& options) {
    const long_run<T, N> run = eliminate(model, false, options);
    bool possible = false;
    for (std::size_t j = 0; j < rewards.size(); ++j) {
      possible = possible || (run.visited[j] != 0 && T(0) < rewards[j]);
    }
    int log_scale = 0;
    if constexpr (real_scalar<T>) {
      if (possible) log_scale = std::max(binary_exponent(largest_of(rewards)), 0);
    }
    const T value = in_range("the expected weight", weighted_sum(run.limit.data(), rewards));
    return checked(value, possible, log_scale, run, options);
  }

  static solution<T, N> limit(const model_type& model, const solver_options& options) {
    const long_run<T, N> run = eliminate(model, false, options);
    return checked(run.limit, run, options);
  }

  static result<T> mttf(const model_type& model, const solver_options& options) {
    const long_run<T, N> run = eliminate(model, true, options);
    for (std::size_t i = 0; i < run.visited.size(); ++i) {
      if (run.visited[i] != 0 && model.up()[i]) return {infinite_time<T>(), exact(run.report)};
    }
    return total_sojourn("the mean time to failure", model, run, options);
  }

  static solution<T, N> absorption(const model_type& model, bool until_failure,
                                   const solver_options& options) {
    const long_run<T, N> run = eliminate(model, until_failure, options);
    return checked(run.entry, run, options);
  }

  static result<T> absorption_time(const model_type& model, const solver_options& options) {
    return total_sojourn("the mean time to absorption", model, eliminate(model, false, options),
                         options);
  }

  static vector_of<T, N> failure_rates(const model_type& model) {
    vector_of<T, N> rates = zeros<T, N>(model.size());
    model.for_each_transition([&](state_index i, state_index j, const T& rate) {
      if (model.is_up(i) && !model.is_up(j)) rates[i] += rate;
    });
    return rates;
  }

 private:
  static long_run<T, N> eliminate(const model_type& model, bool until_failure,
                                  const solver_options& options) {
    work_meter meter(options);
    return dense_long_run(dense_chain_of(model, until_failure), meter);
  }

  /// The report of a value that the graph alone decides.
  static solver_report exact(solver_report report) {
    report.kind = error_kind::bound;
    report.relative_error = 0;
    return report;
  }

  /// A sum over the states, which is `positive` or else zero for certain. Its terms were scaled by
  /// less than 2^`log_scale` after they may have underflowed.
  static result<T> checked(const T& sum, bool positive, int log_scale, const long_run<T, N>& run,
                           const solver_options& options) {
    if (!positive) return {sum, exact(run.report)};
    solver_report report = run.report;
    log_scale += static_cast<int>(std::bit_width(run.limit.size()));
    report.relative_error = std::min(1.0, report.relative_error + underflow_error(sum, log_scale));
    require_accuracy(sum, report, options);
    return {sum, report};
  }

  static solution<T, N> checked(const buffer<T, N>& probabilities, const long_run<T, N>& run,
                                const solver_options& options) {
    require_tolerance(run.report, tolerance_of<T>(options));
    solution<T, N> found{zeros<T, N>(std::ssize(probabilities)), run.report};
    std::copy(probabilities.begin(), probabilities.end(), found.probabilities.data());
    return found;
  }

  static result<T> total_sojourn(std::string_view what, const model_type& model,
                                 const long_run<T, N>& run, const solver_options& options) {
    T total(0);
    bool starts_transient = false;
    for (node i = 0; i < run.sojourn.size(); ++i) {
      total += run.sojourn[i];
      starts_transient = starts_transient || (run.visited[i] == 0 && T(0) < model.initial()[i]);
    }
    return checked(in_range(what, total), starts_transient, 0, run, options);
  }
};

}  // namespace ergatic::detail
