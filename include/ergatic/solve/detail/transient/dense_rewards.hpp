#pragma once

/// @file
/// The expected reward p(0) exp(Qt) r of `reward_chain.hpp` from the dense matrix exponential,
/// whose error estimate it reports.

#include <cstddef>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/dense/dense_transient.hpp>
#include <ergatic/solve/detail/transient/reward_chain.hpp>
#include <span>

namespace ergatic::detail {

template <real_scalar T>
reward_answers<T> dense_rewards(const reward_chain<T>& chain, bool mean, std::span<const T> times,
                                work_meter& meter) {
  reward_answers<T> answers(times.size());
  exponential_distributions(
      to_dense(chain.rates, chain.initial), times, mean, meter,
      [&](std::size_t i, const T* row, int squarings) {
        const std::size_t size = chain.rewards.size();
        const T total = row_sum<dynamic_size>(row, size);
        const T value = weighted_sum<T>(row, chain.rewards) / total;
        answers[i] = {
            value, chain.escape == no_node ? T(0) : T(row[chain.escape] / total),
            exponential_report(exponential_error(value, size, squarings), squarings, meter)};
      });
  return answers;
}

}  // namespace ergatic::detail
