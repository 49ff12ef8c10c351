#pragma once

#include <algorithm>
#include <cstdint>
#include <ergatic/solve/detail/common/range_guard.hpp>
#include <ergatic/solve/distribution.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail {

/// Which of two complementary probabilities is wanted. Neither is ever taken from the other.
enum class side : std::uint8_t { up, down };

/// The few quantities from which every measure follows, for one kind of model.
///
/// Chains get them from their `chain_solver`, below. Any other kind of model, which needs only a
/// `scalar_type`, specialises this with the members that have a meaning for it. The arguments
/// follow the rules of `chain_solver`.
template <class Model>
struct measure_solver {};

/// 1 for the states on one side and 0 for the others.
template <state_model Model>
state_vector<Model> indicator(const Model& model, side wanted) {
  state_vector<Model> weights;
  weights.resize(model.size());
  for (state_index i = 0; i < model.size(); ++i) {
    weights[i] = scalar_of<Model>(model.is_up(i) == (wanted == side::up) ? 1 : 0);
  }
  return weights;
}

/// The chain whose failures are this one's repairs.
template <state_model Model>
Model with_sides_swapped(const Model& model) {
  auto up = model.up();
  for (auto&& flag : up) flag = !flag;
  return model.with_up(std::move(up));
}

template <class Model>
concept has_expectation = requires(const Model& model) {
  chain_solver<Model>::expectation(model, {}, {}, {}, {});
};

template <class Model>
concept has_failure_rates = requires(const Model& model) {
  chain_solver<Model>::failure_rates(model);
};

template <class Model>
concept has_chain_mttf = requires(const Model& model) {
  chain_solver<Model>::mttf(model, {});
};

/// Turns a mean over [0, `time`] into the integral.
template <scalar T>
void integrate_mean(result<T>& found, const T& time, const solver_options& options) {
  const bool vanishes = time == T(0) || found.value == T(0);
  found.value = in_range("the integral over time", T(found.value * time));
  double& error = found.report.relative_error;
  if (time == T(0)) error = 0;
  // A long time would make something of what underflow took from the mean.
  if (error >= 1 && to_double(time) * epsilon<T>() > 1) reject_range("the mean over time");
  if (!vanishes) error = std::min(1.0, error + underflow_error(found.value, 0));
  require_accuracy(found.value, found.report, options);
}

template <state_model Model>
struct measure_solver<Model> {
  using T = scalar_of<Model>;
  using chain = chain_solver<Model>;
  using times_in = std::span<const T>;
  using results_out = std::span<result<T>>;

  /// The probability of being up, or down, at each time.
  static void point(const Model& model, side wanted, times_in times, results_out out,
                    const solver_options& options) requires has_expectation<Model> {
    chain::expectation(model, {.weights = as_span(indicator(model, wanted))}, times, out, options);
  }

  /// Its mean over [0, t].
  static void mean(const Model& model, side wanted, times_in times, results_out out,
                   const solver_options& options) requires has_expectation<Model> {
    chain::expectation(model, {.weights = as_span(indicator(model, wanted)), .mean = true}, times,
                       out, options);
  }

  /// The probability of being up throughout [0, t], or of not being so.
  static void survival(const Model& model, side wanted, times_in times, results_out out,
                       const solver_options& options) requires has_expectation<Model> {
    chain::expectation(model, {.weights = as_span(indicator(model, wanted)), .until_failure = true},
                       times, out, options);
  }

  /// Failures per unit of time at each time.
  static void intensity(const Model& model, times_in times, results_out out,
                        const solver_options& options) requires has_expectation<Model> {
    if constexpr (has_failure_rates<Model>) {
      chain::expectation(model, {.weights = as_span(chain::failure_rates(model))}, times, out,
                         options);
    } else {
      chain::intensity(model, times, out, options);
    }
  }

  /// The expected number of failures in [0, t].
  static void failures(const Model& model, times_in times, results_out out,
                       const solver_options& options) requires has_expectation<Model> {
    if constexpr (has_failure_rates<Model>) {
      chain::expectation(model, {.weights = as_span(chain::failure_rates(model)), .mean = true},
                         times, out, options);
      for (std::size_t i = 0; i < times.size(); ++i) integrate_mean(out[i], times[i], options);
    } else {
      chain::failures(model, times, out, options);
    }
  }

  /// Restorations per unit of time at each time.
  static void restoration_density(const Model& model, times_in times, results_out out,
                                  const solver_options& options) requires has_expectation<Model> {
    intensity(with_sides_swapped(model), times, out, options);
  }

  /// The expected number of restorations in [0, t].
  static void restorations(const Model& model, times_in times, results_out out,
                           const solver_options& options) requires has_expectation<Model> {
    failures(with_sides_swapped(model), times, out, options);
  }

  /// The probability of being up at a random moment of the long run, and for each time after it.
  static void readiness(const Model& model, times_in times, results_out out,
                        const solver_options& options) requires has_expectation<Model> &&
      has_steady_distribution<Model> && has_failure_rates<Model> {
    const solver_options half = with_share<T>(options, 0.5);
    const solution_of<Model> steady = chain::limit(model, half);
    survival(restarted(model, steady.probabilities), side::up, times, out, half);
    // If no probability is left on the up states, they are transient or it has underflowed.
    const bool never_up = out[0].value == T(0) && out[0].report.relative_error < 1;
    const solver_report start = never_up ? limit(model, side::up, half).report : steady.report;
    for (result<T>& found : out) found.report = combine(found.report, start);
  }

  /// The long-run probability of being up, or down.
  static result<T> limit(const Model& model, side wanted,
                         const solver_options& options) requires has_steady_distribution<Model> {
    return chain::long_run_expectation(model, as_span(indicator(model, wanted)), options);
  }

  /// Failures per unit of time in the long run.
  static result<T> frequency(const Model& model, const solver_options& options) requires
      has_steady_distribution<Model> {
    if constexpr (has_failure_rates<Model>) {
      return chain::long_run_expectation(model, as_span(chain::failure_rates(model)), options);
    } else {
      return chain::frequency(model, options);
    }
  }

  /// The mean time to the first failure.
  static result<T> mttf(const Model& model,
                        const solver_options& options) requires has_chain_mttf<Model> {
    return chain::mttf(model, options);
  }
};

template <scalar T>
T values_of(const result<T>& found) {
  return found.value;
}

template <scalar T>
vector_of<T> values_of(const std::vector<result<T>>& found) {
  vector_of<T> values(std::ssize(found));
  T* next = values.data();
  for (const result<T>& one : found) *next++ = one.value;
  return values;
}

/// A `result` for each time, from one of the members of `measure_solver`. `which` is a `side`
/// where the member takes one.
template <auto Member, class Model, times_for<Model> Times, std::same_as<side>... Side>
auto measure_at(const Model& model, const Times& times, const solver_options& options,
                Side... which) {
  using T = scalar_of<Model>;
  return solve_at<result<T>, T>(
      times, options, [&](auto at, auto out) { Member(model, which..., at, out, options); });
}

/// The `result` of one of the members of `measure_solver` that take no time.
template <auto Member, class Model, std::same_as<side>... Side>
result<scalar_of<Model>> measure_once(const Model& model, const solver_options& options,
                                      Side... which) {
  validate<scalar_of<Model>>(options);
  return Member(model, which..., options);
}

/// A number for one time, and an Eigen vector for a range.
template <class Model, class Times>
using values_at = per_time<Times, typename Model::scalar_type, typename Model::scalar_type,
                           vector_of<typename Model::scalar_type>>;

}  // namespace detail

// What a model must be for each family of measures. Exact rationals have none that takes a time.

template <class Model>
concept has_availability = requires(const Model& model) {
  detail::measure_solver<Model>::point(model, {}, {}, {}, {});
};

template <class Model>
concept has_mean_availability = requires(const Model& model) {
  detail::measure_solver<Model>::mean(model, {}, {}, {}, {});
};

template <class Model>
concept has_reliability = requires(const Model& model) {
  detail::measure_solver<Model>::survival(model, {}, {}, {}, {});
};

template <class Model>
concept has_failure_intensity = requires(const Model& model) {
  detail::measure_solver<Model>::intensity(model, {}, {}, {});
};

template <class Model>
concept has_expected_failures = requires(const Model& model) {
  detail::measure_solver<Model>::failures(model, {}, {}, {});
};

template <class Model>
concept has_renewal_density = requires(const Model& model) {
  detail::measure_solver<Model>::restoration_density(model, {}, {}, {});
};

template <class Model>
concept has_expected_restorations = requires(const Model& model) {
  detail::measure_solver<Model>::restorations(model, {}, {}, {});
};

template <class Model>
concept has_operational_readiness = requires(const Model& model) {
  detail::measure_solver<Model>::readiness(model, {}, {}, {});
};

template <class Model>
concept has_steady_availability = requires(const Model& model) {
  detail::measure_solver<Model>::limit(model, {}, {});
};

template <class Model>
concept has_failure_frequency = requires(const Model& model) {
  detail::measure_solver<Model>::frequency(model, {});
};

template <class Model>
concept has_mttf = requires(const Model& model) {
  detail::measure_solver<Model>::mttf(model, {});
};

}  // namespace ergatic
