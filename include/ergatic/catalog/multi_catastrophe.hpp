#pragma once

/// @file
/// Recovery in stages, which each accident starts anew, after Al-Azawi.
/// Each function throws `invalid_argument` for a bad parameter.

#include <ergatic/catalog/accident_rate.hpp>
#include <string>
#include <vector>

namespace ergatic {

/// The stages of a recovery from catastrophes.
template <scalar T = double>
struct multi_catastrophe_rates {
  /// μ₁ to μₙ: the rate from state i to i − 1.
  std::vector<T> recovery{};
};

/// The variants of the multi-catastrophe model.
template <scalar T = double>
struct multi_catastrophe_variant {
  /// The time between accidents has this many exponential phases, with the same mean in all.
  int erlang_order = 1;
  /// The probability that an accident during a recovery is a total loss.
  T loss_probability{};
};

/// The chain of the states `0` to `n`, the number of stages still to do. It starts in `0`, and only
/// that is up. With an Erlang order k, state i becomes `i/1` to `i/k`, which carry the label `i`.
/// With a loss probability, an absorbing state `loss` comes last.
template <scalar T = double, accident_rate_for<T> Rate>
detail::accident_chain<T, Rate> multi_catastrophe_model(
    const multi_catastrophe_rates<T>& rates, const Rate& accident_rate,
    const multi_catastrophe_variant<T>& variant = {}) {
  using kind = detail::accident_kind<T, Rate>;
  const std::size_t stages = detail::checked_stages(rates.recovery);
  detail::require_probability("loss_probability", variant.loss_probability);
  if (variant.erlang_order < 1 || variant.erlang_order > 100'000) {
    detail::fail<invalid_argument>("erlang_order must be from 1 to 100000, but is ",
                                   variant.erlang_order);
  }
  const auto order = static_cast<std::size_t>(variant.erlang_order);
  const typename kind::rate advance = T(variant.erlang_order) * kind::checked(accident_rate);
  typename kind::builder graph;
  for (std::size_t state = 0; state < (stages + 1) * order; ++state) {
    const std::string stage = detail::message(state / order);
    graph.state(order == 1 ? stage : detail::message(stage, "/", state % order + 1), state < order);
    if (order > 1) graph.label(state, stage);
  }
  const bool mortal = !detail::is_zero(variant.loss_probability);
  if (mortal) graph.down_state("loss");
  for (std::size_t state = 0; state < (stages + 1) * order; ++state) {
    const std::size_t stage = state / order;
    if (stage > 0) graph.transition(state, state - order, rates.recovery[stage - 1]);
    if ((state + 1) % order != 0) {
      graph.transition(state, state + 1, advance);
    } else if (stage > 0 && mortal) {
      graph.transition(state, stages * order, T(T(1) - variant.loss_probability) * advance);
      graph.transition(state, "loss", variant.loss_probability * advance);
    } else {
      graph.transition(state, stages * order, advance);
    }
  }
  return graph.build();
}

/// The stationary P₀ to Pₙ: Pₖ = λ/(λ + μₖ) times the product of μᵢ/(λ + μᵢ) over i > k.
template <scalar T = double>
vector_of<T> multi_catastrophe_steady_probabilities(const multi_catastrophe_rates<T>& rates,
                                                    const std::type_identity_t<T>& accident_rate) {
  const auto stages = static_cast<detail::node>(detail::checked_stages(rates.recovery));
  detail::require_non_negative("the accident rate", accident_rate);
  vector_of<T> limit = detail::zeros<T>(stages + 1);
  T undisturbed(1);
  for (detail::node k = stages; k > 0; --k) {
    const T total = accident_rate + rates.recovery[k - 1];
    limit[k] = undisturbed * accident_rate / total;
    undisturbed *= rates.recovery[k - 1] / total;
  }
  limit[0] = undisturbed;
  return limit;
}

namespace detail {

/// The mean time of a recovery that no accident disturbs.
template <scalar T>
T recovery_time(const multi_catastrophe_rates<T>& rates, const T& accident_rate) {
  checked_stages(rates.recovery);
  require_positive("the accident rate", accident_rate);
  T sum(0);
  for (const T& rate : rates.recovery) sum += T(1) / rate;
  return sum;
}

}  // namespace detail

/// α: the mean time between accidents over the mean time of an undisturbed recovery. Below 1,
/// accidents come faster than they are mended.
template <scalar T = double>
T safety_ratio(const multi_catastrophe_rates<T>& rates,
               const std::type_identity_t<T>& accident_rate) {
  return T(1) / (accident_rate * detail::recovery_time(rates, accident_rate));
}

/// τ: the mean time to an accident plus that of an undisturbed recovery.
template <scalar T = double>
T mean_accident_cycle(const multi_catastrophe_rates<T>& rates,
                      const std::type_identity_t<T>& accident_rate) {
  const T recovery = detail::recovery_time(rates, accident_rate);
  return T(1) / accident_rate + recovery;
}

}  // namespace ergatic
