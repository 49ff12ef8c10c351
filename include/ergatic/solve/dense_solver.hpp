#pragma once

#include <algorithm>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/model/fixed_ctmc.hpp>
#include <ergatic/solve/chain_solver.hpp>
#include <ergatic/solve/dense_elimination.hpp>
#include <ergatic/solve/exponential_grid.hpp>
#include <span>

namespace ergatic::detail {

template <scalar T>
T weighted_sum(const T* values, std::span<const T> weights) {
  T sum(0);
  for (std::size_t j = 0; j < weights.size(); ++j) sum += values[j] * weights[j];
  return sum;
}

/// The smallest entry that underflow has not blurred. A distribution's error is this entry's.
template <real_scalar T>
T smallest_clear_entry(std::span<const T> entries) {
  T smallest(1);
  for (const T& entry : entries) {
    if (entry < smallest && !(T(entry * entry) < T(std::numeric_limits<T>::min())))
      smallest = entry;
  }
  return smallest;
}

template <real_scalar T>
solver_report exponential_report(const T& value, std::size_t size, int doublings, double work) {
  return {.method = solver_method::matrix_exponential,
          .kind = error_kind::estimate,
          .relative_error = exponential_error(value, size, doublings),
          .iterations = static_cast<std::uint64_t>(doublings),
          .work = work};
}

template <real_scalar T, int N>
void dense_expectation(const dense_chain<T, N>& chain, std::span<const T> weights, bool mean,
                       std::span<const T> times, std::span<result<T>> out, work_meter& meter) {
  T largest(0);
  for (const T& weight : weights) largest = largest < weight ? weight : largest;
  const T scale = T(0) < largest ? T(T(1) / largest) : T(1);
  exponential_distributions(
      chain, times, mean, meter, [&](std::size_t i, const T* row, int doublings) {
        const T value = weighted_sum(row, weights.first(chain.size()));
        out[i] = {largest < value ? T(value - primal(T(value - largest))) : value,
                  exponential_report(T(value * scale), chain.size(), doublings, meter.spent())};
      });
}

template <real_scalar T, int N>
void dense_distribution(const dense_chain<T, N>& chain, bool mean, std::span<const T> times,
                        std::span<solution<T, N>> out, work_meter& meter) {
  const std::size_t size = chain.size();
  exponential_distributions(
      chain, times, mean, meter, [&](std::size_t i, const T* row, int doublings) {
        out[i].probabilities.resize(static_cast<state_index>(size));
        std::copy_n(row, size, out[i].probabilities.data());
        out[i].report = exponential_report(smallest_clear_entry<T>({row, size}), size, doublings,
                                           meter.spent());
      });
}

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
  }

  static result<T> long_run_expectation(const model_type& model, std::span<const T> weights,
                                        const solver_options&) {
    const auto run = dense_long_run(dense_chain_of(model, false));
    return {weighted_sum(run.limit.data(), weights), run.report};
  }

  static solution<T, N> limit(const model_type& model, const solver_options&) {
    const auto run = dense_long_run(dense_chain_of(model, false));
    solution<T, N> found{zeros<T, N>(model.size()), run.report};
    std::copy(run.limit.begin(), run.limit.end(), found.probabilities.data());
    return found;
  }

  static result<T> mttf(const model_type& model, const solver_options&) {
    const auto run = dense_long_run(dense_chain_of(model, true));
    T total(0);
    for (std::size_t i = 0; i < run.limit.size(); ++i) {
      if (run.visited[i] && model.up()[i]) return {infinite_time<T>(), run.report};
      total += run.sojourn[i];
    }
    return {total, run.report};
  }

  static solution<T, N> absorption(const model_type& model, bool until_failure,
                                   const solver_options&) {
    const auto run = dense_long_run(dense_chain_of(model, until_failure));
    solution<T, N> found{model.initial(), run.report};
    model.for_each_transition([&](state_index i, state_index j, const T& rate) {
      found.probabilities[j] += run.sojourn[static_cast<std::size_t>(i)] * rate;
    });
    for (node j = 0; j < run.limit.size(); ++j) {
      if (!run.visited[j]) found.probabilities[j] = T(0);
    }
    return found;
  }

  static result<T> absorption_time(const model_type& model, const solver_options&) {
    const auto run = dense_long_run(dense_chain_of(model, false));
    T total(0);
    for (const T& time : run.sojourn) total += time;
    return {total, run.report};
  }

  static vector_of<T, N> failure_rates(const model_type& model) {
    vector_of<T, N> rates = zeros<T, N>(model.size());
    model.for_each_transition([&](state_index i, state_index j, const T& rate) {
      if (model.is_up(i) && !model.is_up(j)) rates[i] += rate;
    });
    return rates;
  }
};

}  // namespace ergatic::detail
