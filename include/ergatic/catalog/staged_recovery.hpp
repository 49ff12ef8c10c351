#pragma once

/// @file
/// Recovery in stages, which each accident sets back by one, after Al-Azawi.
/// Each function throws `invalid_argument` for a bad parameter.

#include <ergatic/catalog/accident_rate.hpp>
#include <vector>

namespace ergatic {

/// The stages of a recovery.
template <scalar T = double>
struct staged_recovery_rates {
  /// μ₁ to μₙ: the rate from state i to i − 1.
  std::vector<T> recovery{};
  /// λ₁/λ to λₙ/λ: the multiple of the accident rate that leads into state i. Without them, 1.
  std::vector<T> exposure{};
};

namespace detail {

template <scalar T>
std::vector<T> checked_exposure(const staged_recovery_rates<T>& rates) {
  const std::size_t stages = checked_stages(rates.recovery);
  if (rates.exposure.empty()) return std::vector<T>(stages, T(1));
  if (rates.exposure.size() != stages) {
    fail<invalid_argument>("exposure has ", rates.exposure.size(), " entries for ", stages,
                           " stages");
  }
  for (const T& factor : rates.exposure) require_non_negative("exposure", factor);
  return rates.exposure;
}

}  // namespace detail

/// The birth-and-death chain of the states `0` to `n`, the number of stages still to do. It starts
/// in `0`, the only up state.
template <scalar T = double, accident_rate_for<T> Rate>
detail::accident_chain<T, Rate> staged_recovery_model(const staged_recovery_rates<T>& rates,
                                                      const Rate& accident_rate) {
  using kind = detail::accident_kind<T, Rate>;
  const std::vector<T> exposure = detail::checked_exposure(rates);
  const typename kind::rate accident = kind::checked(accident_rate);
  typename kind::builder graph;
  graph.up_state("0");
  for (std::size_t i = 0; i < exposure.size(); ++i) {
    graph.down_state(detail::message(i + 1));
    graph.transition(i, i + 1, exposure[i] * accident);
    graph.transition(i + 1, i, rates.recovery[i]);
  }
  return graph.build();
}

/// The stationary P₀ to Pₙ, where Pₖ is proportional to the product of λᵢ/μᵢ over i ≤ k.
template <scalar T = double>
vector_of<T> staged_recovery_steady_probabilities(const staged_recovery_rates<T>& rates,
                                                  const std::type_identity_t<T>& accident_rate) {
  const std::vector<T> exposure = detail::checked_exposure(rates);
  detail::require_non_negative("the accident rate", accident_rate);
  // The products themselves may overflow. Each state's odds against all before it do not.
  std::vector<T> odds;
  vector_of<T> limit = detail::zeros<T>(std::ssize(exposure) + 1);
  limit[0] = T(1);
  for (detail::node i = 0; i < exposure.size(); ++i) {
    odds.push_back(limit[i] * exposure[i] * accident_rate / rates.recovery[i]);
    limit[i + 1] = odds[i] / (T(1) + odds[i]);
  }
  T so_far(1);  // the probability of state i or an earlier one
  for (auto i = static_cast<detail::node>(odds.size()); i-- > 0;) {
    so_far /= T(1) + odds[i];
    limit[i] *= so_far;
  }
  return limit;
}

}  // namespace ergatic
