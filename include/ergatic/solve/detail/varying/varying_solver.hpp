#pragma once

/// @file
/// Where every question about a `time_varying_ctmc` or a `periodic_ctmc` arrives.
/// `varying_methods.hpp` defines the answers.

#include <algorithm>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/model/periodic_ctmc.hpp>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <ergatic/solve/detail/varying/varying_question.hpp>
#include <ergatic/solve/distribution.hpp>
#include <span>

namespace ergatic::detail {

/// Beyond the usual arguments, a mean or a count may start at `from`, before all the times.
template <real_scalar T>
struct chain_solver<time_varying_ctmc<T>> {
  using model_type = time_varying_ctmc<T>;
  using times_in = std::span<const T>;
  using results_out = std::span<result<T>>;

  static void expectation(const model_type& model, const question<T>& asked, times_in times,
                          results_out out, const solver_options& options);
  static void distribution(const model_type& model, bool mean, times_in times,
                           std::span<solution<T>> out, const solver_options& options,
                           const T& from = T(0));
  static void failures(const model_type& model, times_in times, results_out out,
                       const solver_options& options, const T& from = T(0));
  static void intensity(const model_type& model, times_in times, results_out out,
                        const solver_options& options);
  static result<T> mttf(const model_type& model, const solver_options& options);

  // These two leave it to the caller to check the errors, and give an integral as its mean.

  static void answer(const model_type& model, const varying_question<T>& asked, times_in times,
                     std::span<solution<T>> out, const solver_options& options);
  /// In the periodic steady state. A mean is that over a cycle, whatever the time.
  /// @throws invalid_argument if the rates do not repeat.
  static void answer_in_long_run(const model_type& model, const varying_question<T>& asked,
                                 times_in times, std::span<solution<T>> out,
                                 const solver_options& options);
};

#ifdef ERGATIC_COMPILED
extern template struct chain_solver<time_varying_ctmc<double>>;
#endif

template <real_scalar T>
struct chain_solver<periodic_ctmc<T>> : chain_solver<time_varying_ctmc<T>> {
  static solution<T> limit(const periodic_ctmc<T>& model, const solver_options& options) {
    solution<T> found = cycle_mean(model, {.integrated = true}, options);
    require_tolerance(found.report, tolerance_of<T>(options));
    return found;
  }

  static result<T> long_run_expectation(const periodic_ctmc<T>& model, std::span<const T> rewards,
                                        const solver_options& options) {
    result<T> found = cycle_sum(model, {.rewards = rewards, .integrated = true}, options);
    const T& largest = *std::max_element(rewards.begin(), rewards.end());
    if (largest < found.value) found.value -= primal(T(found.value - largest));
    return found;
  }

  static result<T> frequency(const periodic_ctmc<T>& model, const solver_options& options) {
    return cycle_sum(model, {.failures = true, .integrated = true}, options);
  }

 private:
  static solution<T> cycle_mean(const periodic_ctmc<T>& model, const varying_question<T>& asked,
                                const solver_options& options) {
    solution<T> found;
    chain_solver::answer_in_long_run(model, asked, {&model.period(), 1}, {&found, 1}, options);
    return found;
  }

  static result<T> cycle_sum(const periodic_ctmc<T>& model, const varying_question<T>& asked,
                             const solver_options& options) {
    const solution<T> found = cycle_mean(model, asked, options);
    if (to_double(found.probabilities[0]) >= underflow_threshold<T>())
      require_tolerance(found.report, tolerance_of<T>(options));
    return {found.probabilities[0], found.report};
  }
};

}  // namespace ergatic::detail
