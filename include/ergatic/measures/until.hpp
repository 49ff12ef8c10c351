#pragma once

/// @file
/// Reaching one set of states through another, and what is earned on the way.
///
/// A set has an entry for each state, as `model.label(name)` gives it. Each measure starts from the
/// model's initial distribution, and pays no heed to which states are up. Each throws
/// `invalid_argument` for a set of the wrong size or a bad time or option, and `convergence_error`.

#include <cstddef>
#include <ergatic/measures/reward.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail {

/// The states of `goal`, and those from which a path leads there without touching `avoided` before.
inline std::vector<bool> states_reaching(const digraph& reversed, std::vector<bool> goal,
                                         const std::vector<bool>& avoided) {
  std::vector<node> found;
  for (node i = 0; i < reversed.size(); ++i) {
    if (goal[i]) found.push_back(i);
  }
  for (std::size_t k = 0; k < found.size(); ++k) {
    for (const node earlier : reversed.successors(found[k])) {
      if (goal[earlier] || avoided[earlier]) continue;
      goal[earlier] = true;
      found.push_back(earlier);
    }
  }
  return goal;
}

/// The states in which it is settled whether `target` is reached through `through`.
inline std::vector<bool> settling_states(const std::vector<bool>& through,
                                         std::vector<bool> target) {
  for (std::size_t i = 0; i < target.size(); ++i) target[i] = target[i] || !through[i];
  return target;
}

/// What the graph alone says of reaching `target` through `through`, for each state. The chain is
/// sure to leave the states that are `open` (Baier and Katoen, "Principles of Model Checking").
struct until_outlook {
  std::vector<bool> certain;
  std::vector<bool> impossible;
  std::vector<bool> open;

  until_outlook(const digraph& reversed, const std::vector<bool>& through,
                const std::vector<bool>& target) {
    const std::vector<bool> settled = settling_states(through, target);
    impossible = states_reaching(reversed, target, settled);
    impossible.flip();
    open = certain = states_reaching(reversed, impossible, settled);
    certain.flip();
    for (std::size_t i = 0; i < open.size(); ++i) open[i] = open[i] && !impossible[i];
  }
};

/// The rate from each state into a set.
template <scalar T>
std::vector<T> rates_into(const sparse_rows<T>& rates, const std::vector<bool>& set) {
  std::vector<T> sums(rates.size(), T(0));
  for (node i = 0; i < rates.size(); ++i) {
    for (node e = rates.first[i]; e < rates.first[i + 1]; ++e) {
      if (set[rates.target[e]]) sums[i] += rates.weight[e];
    }
  }
  return sums;
}

/// The chain with rates whose absorption is the same as the model's.
template <has_absorption Model>
ctmc<scalar_of<Model>> continuous_form(const Model& model) {
  if constexpr (constant_rate_chain<Model>) {
    return ctmc<scalar_of<Model>>(model);
  } else {
    return model.continuous();
  }
}

template <state_model Model>
void require_state_set(const Model& model, std::string_view name, const std::vector<bool>& set) {
  if (std::ssize(set) == model.size()) return;
  fail<invalid_argument>(name, " has ", set.size(), " entries for ", model.size(), " states");
}

}  // namespace detail

/// The probability of ever reaching a state of `target`, with only states of `through` before it.
/// Where the graph proves it to be 0 or 1, it is exact.
template <has_absorption Model>
result<typename Model::scalar_type> until_probability(const Model& model,
                                                      const std::vector<bool>& through,
                                                      const std::vector<bool>& target,
                                                      const solver_options& options = {}) {
  using T = typename Model::scalar_type;
  detail::validate<T>(options);
  detail::require_state_set(model, "through", through);
  detail::require_state_set(model, "target", target);
  const ctmc<T> chain = detail::continuous_form(model);
  const detail::until_outlook outlook(transpose(static_cast<const detail::digraph&>(chain.rows())),
                                      through, target);
  T at_once(0);
  bool is_certain = true;
  for (const detail::node i : detail::support(detail::as_span(chain.initial()))) {
    if (outlook.certain[i]) at_once += chain.initial()[i];
    is_certain = is_certain && outlook.certain[i];
  }
  if (is_certain) return {T(1), {.method = solver_method::formula}};
  result<T> found = detail::chain_solver<ctmc<T>>::reward_until_failure(
      chain.with_up(outlook.open), detail::rates_into(chain.rows(), outlook.certain), options);
  found.value += at_once;
  if (!(at_once == T(0))) found.report.relative_error += detail::epsilon<T>();
  if (T(1) < found.value) found.value -= T(detail::primal(found.value) - 1);  // by rounding
  return found;
}

/// The probability of doing so within [0, t]: a `result` for one time, and a `std::vector` of them
/// for a range.
template <has_distribution Model, times_for<Model> Times = detail::time_list<Model>>
detail::per_time<Times, typename Model::scalar_type, result<typename Model::scalar_type>,
                 std::vector<result<typename Model::scalar_type>>>
bounded_until_probability(const Model& model, const std::vector<bool>& through,
                          const std::vector<bool>& target, const Times& times,
                          const solver_options& options = {}) {
  using T = typename Model::scalar_type;
  detail::require_state_set(model, "through", through);
  detail::require_state_set(model, "target", target);
  auto moving = model.up();
  detail::state_vector<Model> weights = detail::zeros<T, Model::fixed_size>(model.size());
  for (detail::node i = 0; i < target.size(); ++i) {
    moving[i] = through[i] && !target[i];
    if (target[i]) weights[i] = T(1);
  }
  const Model stopped = model.with_up(std::move(moving));
  return detail::solve_at<result<T>, T>(times, options, [&](auto at, auto out) {
    detail::chain_solver<Model>::expectation(
        stopped, {.weights = detail::as_span(weights), .until_failure = true}, at, out, options);
  });
}

/// The expected reward that states and transitions earn until a state of `target` is first reached;
/// the transition into it counts. It is infinity if that is not certain to happen, as `mttf` is.
/// Gains and losses are summed apart.
template <has_absorption Model>
result<typename Model::scalar_type> reward_until(const Model& model,
                                                 const std::vector<bool>& target,
                                                 const solver_options& options = {}) {
  using T = typename Model::scalar_type;
  detail::validate<T>(options);
  detail::require_state_set(model, "target", target);
  const ctmc<T> chain = detail::continuous_form(model);
  const detail::until_outlook outlook(transpose(static_cast<const detail::digraph&>(chain.rows())),
                                      std::vector<bool>(target.size(), true), target);
  for (const detail::node i : detail::support(detail::as_span(chain.initial()))) {
    if (!outlook.certain[i])
      return {detail::infinite_time<T>(), {.method = solver_method::formula}};
  }
  std::vector<bool> moving = target;
  moving.flip();
  const auto earned = [&](const detail::state_vector<Model>& rates) {
    return detail::chain_solver<ctmc<T>>::reward_until_failure(chain.with_up(moving),
                                                               detail::as_span(rates), options);
  };
  const detail::split_reward<Model> parts(model, true);
  if (!parts.any_loss) return earned(parts.gain);
  return detail::difference(earned(parts.gain), earned(parts.loss));
}

}  // namespace ergatic
