#pragma once

/// @file
/// The answers of a `ctmc`'s solver: small chains go to the dense solver, and the others to the
/// entry points of `sparse_solver.hpp`, which may come to the same choice.

#include <ergatic/solve/detail/choice/cost_model.hpp>
#include <ergatic/solve/detail/choice/ctmc_solver.hpp>
#include <ergatic/solve/detail/choice/sparse_solver.hpp>
#include <span>

namespace ergatic::detail {

/// Gives up before the matrix is allocated if not even a few products of it are affordable.
template <scalar T>
void require_affordable_exponential(const ctmc<T>& model, const solver_options& options) {
  const work_meter meter(options);
  if (!cost_model::affords_exponential(static_cast<double>(model.size()), meter))
    meter.give_up(solver_method::matrix_exponential, 1);
}

template <scalar T>
solver_options long_run_options(solver_options options) {
  if constexpr (wide_autodiff<T>) options.method = solver_method::elimination;
  return options;
}

template <scalar T>
void chain_solver<ctmc<T>>::expectation(const ctmc<T>& model, const question<T>& asked,
                                        std::span<const T> times, std::span<result<T>> out,
                                        const solver_options& options) requires real_scalar<T> {
  if constexpr (wide_autodiff<T>) {
    require_affordable_exponential(model, options);
  } else if (!cost_model::always_exponentiates(model.size(), options.method)) {
    return sparse_expectation(model, asked, times, out, options);
  }
  dense::expectation(model, asked, times, out, options);
}

template <scalar T>
void chain_solver<ctmc<T>>::distribution(const ctmc<T>& model, bool mean, std::span<const T> times,
                                         std::span<solution<T>> out,
                                         const solver_options& options) requires real_scalar<T> {
  if constexpr (wide_autodiff<T>) {
    require_affordable_exponential(model, options);
  } else if (!cost_model::always_exponentiates(model.size(), options.method)) {
    return sparse_distribution(model, mean, times, out, options);
  }
  dense::distribution(model, mean, times, out, options);
}

template <scalar T>
result<T> chain_solver<ctmc<T>>::long_run_expectation(const ctmc<T>& model,
                                                      std::span<const T> rewards,
                                                      const solver_options& options) {
  if constexpr (!wide_autodiff<T>) {
    if (cost_model::always_eliminates(model.size(), options.method))
      return dense::long_run_expectation(model, rewards, options);
  }
  return sparse_long_run_expectation(model, rewards, long_run_options<T>(options));
}

template <scalar T>
solution<T> chain_solver<ctmc<T>>::limit(const ctmc<T>& model, const solver_options& options) {
  if constexpr (!wide_autodiff<T>) {
    if (cost_model::always_eliminates(model.size(), options.method))
      return dense::limit(model, options);
  }
  return sparse_long_run_distribution(model, false, false, long_run_options<T>(options));
}

template <scalar T>
solution<T> chain_solver<ctmc<T>>::absorption(const ctmc<T>& model, bool until_failure,
                                              const solver_options& options) {
  if constexpr (!wide_autodiff<T>) {
    if (cost_model::always_eliminates(model.size(), options.method))
      return dense::absorption(model, until_failure, options);
  }
  return sparse_long_run_distribution(model, true, until_failure, long_run_options<T>(options));
}

template <scalar T>
result<T> chain_solver<ctmc<T>>::mttf(const ctmc<T>& model, const solver_options& options) {
  if constexpr (!wide_autodiff<T>) {
    if (cost_model::always_eliminates(model.size(), options.method))
      return dense::mttf(model, options);
  }
  return sparse_mean_time(model, true, long_run_options<T>(options));
}

template <scalar T>
result<T> chain_solver<ctmc<T>>::absorption_time(const ctmc<T>& model,
                                                 const solver_options& options) {
  if constexpr (!wide_autodiff<T>) {
    if (cost_model::always_eliminates(model.size(), options.method))
      return dense::absorption_time(model, options);
  }
  return sparse_mean_time(model, false, long_run_options<T>(options));
}

template <scalar T>
result<T> chain_solver<ctmc<T>>::reward_until_failure(const ctmc<T>& model,
                                                      std::span<const T> rewards,
                                                      const solver_options& options) {
  solver_options chosen = long_run_options<T>(options);
  if (cost_model::always_eliminates(model.size(), options.method))
    chosen.method = solver_method::elimination;
  return sparse_reward_until_failure(model, rewards, chosen);
}

}  // namespace ergatic::detail
