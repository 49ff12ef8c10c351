#pragma once

/// @file
/// The operator as a single-server queue with finite room (M/M/1/K), and the probability of error.
/// Each function throws `invalid_argument` for a bad rate, capacity, time or probability.

#include <cmath>
#include <cstdint>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/solve/distribution.hpp>
#include <string>
#include <type_traits>
#include <vector>

namespace ergatic {

/// Tasks that arrive at random and are done one at a time, in order. One that finds no room is
/// lost.
template <scalar T = double>
struct operator_queue_rates {
  T arrival{};               ///< λ: tasks per unit of time.
  T service{};               ///< μ: 1 / the mean time that a task takes. It must be positive.
  state_index capacity = 1;  ///< K: the tasks kept in mind, with the one in hand. Up to a million.
};

/// The tasks of which a probability is a share.
enum class among_tasks : std::uint8_t {
  arriving,  ///< All of them. A lost task is not late, so the two factors exclude each other.
  admitted,  ///< Those that found room.
};

/// One cause of an operator's errors.
template <scalar T = double>
struct error_factor {
  T probability{};  ///< Pᵢ: that the factor arises.
  T error{};        ///< P(error | i): that the operator then errs.
};

namespace detail {

template <scalar T>
const operator_queue_rates<T>& checked(const operator_queue_rates<T>& rates) {
  require_non_negative("arrival", rates.arrival);
  require_positive("service", rates.service);
  if (rates.capacity < 1 || rates.capacity > 1'000'000) {
    fail<invalid_argument>("capacity must be from 1 to 1000000, but is ", rates.capacity);
  }
  return rates;
}

/// Probabilities of 0 to `most` tasks in proportion to (λ/μ)ⁿ. They are built from the likeliest
/// end, so that none overflows, and λ = μ is no special case.
template <scalar T>
vector_of<T> queue_lengths(const operator_queue_rates<T>& rates, state_index most) {
  const bool overloaded = rates.service < rates.arrival;
  const T ratio = overloaded ? T(rates.service / rates.arrival) : T(rates.arrival / rates.service);
  vector_of<T> lengths(most + 1);
  T weight(1);
  T total(0);
  for (state_index n = 0; n <= most; ++n) {
    total += lengths[overloaded ? most - n : n] = weight;
    weight *= ratio;
  }
  for (T& probability : lengths) probability /= total;
  return lengths;
}

/// The probability that a Poisson count with this mean is at most a length drawn from `lengths`.
template <real_scalar T>
T poisson_within(const T& mean, vector_of<T> lengths) {
  using std::exp;
  if (!is_finite(mean)) return T(0);
  for (state_index n = lengths.size() - 1; n > 0; --n) lengths[n - 1] += lengths[n];
  // exp(-mean) alone may underflow, so it is paid in parts as the terms grow.
  T owed = mean;
  T term(1);
  T sum(0);
  for (state_index n = 0; n < lengths.size(); ++n) {
    sum += term * lengths[n];
    term *= mean / T(n + 1);
    while (T(1) < term && T(16) < owed) {
      term *= exp(T(-16));
      sum *= exp(T(-16));
      owed -= T(16);
    }
  }
  sum *= exp(T(-owed));
  return T(1) < sum ? T(sum - primal(T(sum - T(1)))) : sum;
}

}  // namespace detail

/// The chain of the states `0` to `K`, by the number of tasks, which is also the reward. It starts
/// empty. The full state is down, so the unavailability is the probability of overflow.
template <scalar T = double>
ctmc<T> operator_queue_model(const operator_queue_rates<T>& rates) {
  const auto& [arrival, service, capacity] = detail::checked(rates);
  ctmc_builder<T> graph;
  graph.up_state("0");
  for (state_index n = 1; n <= capacity; ++n) {
    graph.reward(graph.state(std::to_string(n), n < capacity), T(n));
    graph.transition(n - 1, n, arrival);
    graph.transition(n, n - 1, service);
  }
  return graph.build();
}

/// The long-run probabilities of 0 to K tasks: Pₙ = ρⁿ / Σ ρᵏ, with ρ = λ/μ.
template <scalar T = double>
vector_of<T> operator_queue_steady_probabilities(const operator_queue_rates<T>& rates) {
  return detail::queue_lengths(rates, detail::checked(rates).capacity);
}

/// The factor of memory overflow: the long-run probability that a task finds the queue full.
template <scalar T = double>
T memory_overflow_probability(const operator_queue_rates<T>& rates) {
  return operator_queue_steady_probabilities(rates)[rates.capacity];
}

/// The factor of time shortage: the long-run probability that a task is admitted, and that its
/// waiting and service together outlast the deadline.
template <real_scalar T = double>
T time_shortage_probability(const operator_queue_rates<T>& rates,
                            const std::type_identity_t<T>& deadline,
                            among_tasks tasks = among_tasks::arriving) {
  const state_index room = detail::checked(rates).capacity;
  detail::require_non_negative("deadline", deadline);
  // A task that finds n others is late if at most n services end by its deadline.
  vector_of<T> found =
      detail::queue_lengths(rates, tasks == among_tasks::arriving ? room : room - 1);
  found.conservativeResize(room);
  return detail::poisson_within(T(rates.service * deadline), std::move(found));
}

/// The mean time from the arrival of an admitted task to its end, in the long run.
template <scalar T = double>
T mean_sojourn_time(const operator_queue_rates<T>& rates) {
  const vector_of<T> found = detail::queue_lengths(rates, detail::checked(rates).capacity - 1);
  T services(0);
  for (state_index n = 0; n < found.size(); ++n) services += T(n + 1) * found[n];
  return T(services / rates.service);
}

/// Σ Pᵢ·P(error | i): exact if the factors exclude one another, and otherwise an upper bound.
/// @throws invalid_argument also if they overlap so much that the sum exceeds 1.
template <scalar T = double>
T operator_error_probability(const std::vector<error_factor<T>>& factors) {
  T sum(0);
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const auto& [probability, given] = factors[i];
    detail::require_probability(detail::message("factors[", i, "].probability"), probability);
    detail::require_probability(detail::message("factors[", i, "].error"), given);
    sum += probability * given;
  }
  if (!(T(1) < sum)) return sum;
  if (!detail::is_one_but_for_rounding(sum)) {
    detail::fail<invalid_argument>("the factors overlap: their errors sum to ", sum,
                                   ", which is no probability");
  }
  return T(1);
}

}  // namespace ergatic
