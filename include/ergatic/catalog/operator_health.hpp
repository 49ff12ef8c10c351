#pragma once

/// @file
/// Recovery by an operator whom the work may impair, after Al-Azawi.
/// Each function throws `invalid_argument` for a bad parameter.

#include <cmath>
#include <ergatic/catalog/accident_rate.hpp>
#include <vector>

namespace ergatic {

/// The stages of a recovery, for a fit and for an impaired operator.
template <scalar T = double>
struct operator_health_rates {
  /// μ₁ to μₙ: the rate at which a fit operator ends stage i.
  std::vector<T> recovery{};
  /// μ₂b to μₙb: the same for an impaired one. There is none for stage 1, which starts fit.
  std::vector<T> impaired_recovery{};
  /// b₁ to bₙ, or one b for all: the probability that stage i impairs a fit operator.
  std::vector<T> impairment{};
};

/// What it takes for state `0` to be the most likely in the long run.
template <real_scalar T = double>
struct operator_health_thresholds {
  /// A b that is the same for all stages must be below this, 1 − 2^(−1/n), for P₀ > P₀b.
  T impairment{};
  /// At the given bᵢ, each of μ₁ to μₙ must be above its entry for P₀ > Pᵢ.
  std::vector<T> recovery{};
  /// Likewise each of μ₂b to μₙb, for P₀ > Pᵢb.
  std::vector<T> impaired_recovery{};
  /// Whether the given parameters make `0` more likely than every other state.
  bool met = false;
};

namespace detail {

/// b₁ to bₙ.
template <scalar T>
std::vector<T> checked_impairment(const operator_health_rates<T>& rates) {
  const std::size_t stages = checked_stages(rates.recovery);
  if (rates.impaired_recovery.size() != stages - 1) {
    fail<invalid_argument>("impaired_recovery needs ", stages - 1,
                           " rates, for the stages after the first, but has ",
                           rates.impaired_recovery.size());
  }
  require_positive_each("impaired_recovery", rates.impaired_recovery);
  if (rates.impairment.size() != 1 && rates.impairment.size() != stages) {
    fail<invalid_argument>("impairment needs one probability, or one for each of ", stages,
                           " stages, but has ", rates.impairment.size());
  }
  for (const T& probability : rates.impairment) require_probability("impairment", probability);
  std::vector<T> each = rates.impairment;
  each.resize(stages, rates.impairment.front());
  return each;
}

/// The probabilities that the operator is fit, and impaired, after 0 to n stages.
template <scalar T>
struct operator_fate {
  explicit operator_fate(const operator_health_rates<T>& rates) : fit(1, T(1)), impaired(1, T(0)) {
    for (const T& b : checked_impairment(rates)) {
      impaired.push_back(impaired.back() + fit.back() * b);
      fit.push_back(fit.back() * (T(1) - b));
    }
  }

  std::vector<T> fit;
  std::vector<T> impaired;
};

}  // namespace detail

/// The chain of the states `0`, `1` to `n`, `2b` to `nb` and `0b`, in this order. A number is the
/// stage under way, 0 for none, and `b` marks an impaired operator, as does the label `impaired`.
/// It starts in `0`; that and `0b` are up.
template <scalar T = double, accident_rate_for<T> Rate>
detail::accident_chain<T, Rate> operator_health_model(const operator_health_rates<T>& rates,
                                                      const Rate& accident_rate) {
  using kind = detail::accident_kind<T, Rate>;
  const std::vector<T> b = detail::checked_impairment(rates);
  const typename kind::rate accident = kind::checked(accident_rate);
  const std::size_t n = b.size();
  typename kind::builder graph;
  for (std::size_t i = 0; i <= n; ++i) graph.state(detail::message(i), i == 0);
  for (std::size_t i = 2; i <= n + 1; ++i) {
    graph.label(graph.state(detail::message(i % (n + 1), "b"), i > n), "impaired");
  }
  graph.transition("0", "1", accident);
  graph.transition("0b", "1", accident);
  for (std::size_t i = 1; i <= n; ++i) {
    graph.transition(i, (i + 1) % (n + 1), T((T(1) - b[i - 1]) * rates.recovery[i - 1]));
    graph.transition(i, n + i, T(b[i - 1] * rates.recovery[i - 1]));
    if (i > 1) graph.transition(n + i - 1, n + i, rates.impaired_recovery[i - 2]);
  }
  return graph.build();
}

/// The stationary probabilities, in the model's order: each state's share of the mean time from
/// one accident to the next.
template <scalar T = double>
vector_of<T> operator_health_steady_probabilities(const operator_health_rates<T>& rates,
                                                  const std::type_identity_t<T>& accident_rate) {
  const auto [fit, impaired] = detail::operator_fate<T>(rates);
  detail::require_positive("the accident rate", accident_rate);
  const auto n = static_cast<detail::node>(rates.recovery.size());
  vector_of<T> limit = detail::zeros<T>(2 * state_index{n} + 1);
  limit[0] = fit[n] / accident_rate;
  limit[n + n] = impaired[n] / accident_rate;
  for (detail::node i = 1; i <= n; ++i) {
    limit[i] = fit[i - 1] / rates.recovery[i - 1];
    if (i > 1) limit[n + i - 1] = impaired[i - 1] / rates.impaired_recovery[i - 2];
  }
  T cycle(0);
  for (const T& time : limit) cycle += time;
  for (T& time : limit) time /= cycle;
  return limit;
}

/// The b and μ for which state `0` is more likely than every other. Where a stage impairs for
/// certain, no rate is enough, and the thresholds of the rates are infinite.
template <real_scalar T = double>
operator_health_thresholds<T> control_thresholds(const operator_health_rates<T>& rates,
                                                 const std::type_identity_t<T>& accident_rate) {
  using std::exp;
  using std::log;
  using std::sinh;
  const auto [fit, impaired] = detail::operator_fate<T>(rates);
  detail::require_positive("the accident rate", accident_rate);
  const std::size_t n = rates.recovery.size();
  const T half = log(T(2)) / T(2 * n);  // 1 - exp(-2x) = 2 exp(-x) sinh(x), which does not cancel
  operator_health_thresholds<T> found{.impairment = T(2) * exp(T(-half)) * sinh(half),
                                      .met = impaired[n] < fit[n]};
  const T fit_at_end = fit[n];
  const auto add = [&](std::vector<T>& thresholds, const T& reached, const T& rate) {
    thresholds.push_back(T(0) < fit_at_end ? T(accident_rate * reached / fit_at_end)
                                           : T(std::numeric_limits<T>::infinity()));
    found.met = found.met && thresholds.back() < rate;
  };
  for (std::size_t i = 0; i < n; ++i) {
    add(found.recovery, fit[i], rates.recovery[i]);
    if (i > 0) add(found.impaired_recovery, impaired[i], rates.impaired_recovery[i - 1]);
  }
  return found;
}

/// The five stages with which `accident_surge` gives the paper's table. The rates are inferred
/// from that table.
inline operator_health_rates<double> published_operator_health_rates() {
  operator_health_rates<double> rates{.recovery = {0.4, 0.439772, 0.8, 0.439772, 0.656736},
                                      .impairment = {0.333332}};
  for (std::size_t i = 1; i < rates.recovery.size(); ++i) {
    rates.impaired_recovery.push_back(0.75 * rates.recovery[i]);
  }
  return rates;
}

}  // namespace ergatic
