#pragma once

#include <ergatic/model/detail/period_check.hpp>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic {

/// A `time_varying_ctmc` whose rates repeat, as shifts and seasons make them. It has the long-run
/// measures too, which are averages over a cycle of the periodic steady state.
///
/// Without `ergatic.hpp`, include `solve/time_varying_solver.hpp` to solve it.
template <real_scalar T = double>
class periodic_ctmc : public time_varying_ctmc<T> {
  using base = time_varying_ctmc<T>;
  using reward_list = transition_reward_list<T, rate_function<T>>;

 public:
  /// States that every rate of `chain` is at t + `period` what it is at t. A rate that is not a
  /// `periodic_rate` is compared with its first cycle at some thousands of later times.
  /// @throws invalid_argument for a bad period; invalid_model for a rate that contradicts it.
  periodic_ctmc(const base& chain, const T& period)
      : base(repeating(chain, period)), period_(period) {}

  /// @cond
  /// The rates must be those of another periodic chain.
  periodic_ctmc(const state_space<T>& states, typename base::edge_list edges,
                std::vector<T> breakpoints)
      : base(states, std::move(edges), std::move(breakpoints)), period_(this->rates().period()) {}
  /// @endcond

  /// The time after which the rates repeat.
  [[nodiscard]] const T& period() const { return period_; }

  /// @name The copies of `state_graph`, which keep the period
  /// @{
  [[nodiscard]] periodic_ctmc with_up(std::vector<bool> up) const {
    return as(base::with_up(std::move(up)));
  }
  [[nodiscard]] periodic_ctmc with_up(std::string_view label) const {
    return as(base::with_up(label));
  }
  [[nodiscard]] periodic_ctmc with_down(std::string_view label) const {
    return as(base::with_down(label));
  }
  [[nodiscard]] periodic_ctmc with_initial(vector_of<T> initial) const {
    return as(base::with_initial(std::move(initial)));
  }
  [[nodiscard]] periodic_ctmc with_start(state_ref state) const {
    return as(base::with_start(state));
  }
  [[nodiscard]] periodic_ctmc with_reward(std::string_view name) const {
    return as(base::with_reward(name));
  }
  [[nodiscard]] periodic_ctmc with_reward(vector_of<T> reward,
                                          reward_list of_transitions = {}) const {
    return {base::with_reward(std::move(reward), std::move(of_transitions)), period_};
  }
  [[nodiscard]] periodic_ctmc with_named_reward(const std::string& name, vector_of<T> reward,
                                                reward_list of_transitions = {}) const {
    return {base::with_named_reward(name, std::move(reward), std::move(of_transitions)), period_};
  }
  /// @}

 private:
  [[nodiscard]] periodic_ctmc as(base chain) const {
    periodic_ctmc copy = *this;
    static_cast<base&>(copy) = std::move(chain);
    return copy;
  }

  /// The chain in which each function of time is a `periodic_rate`.
  static base repeating(const base& chain, const T& period) {
    detail::require_period(period);
    std::unordered_map<const detail::rate_shape<T>*, rate_function<T>> checked;
    const auto repeat = [&](state_index from, state_index to, const rate_function<T>& rate) {
      const detail::rate_shape<T>* shape = rate.shape();
      if (!shape || (T(0) < shape->period && detail::is_multiple_of(period, shape->period)))
        return rate;
      const auto [known, is_new] = checked.try_emplace(shape);
      if (is_new) {
        const std::string fault = detail::period_fault(rate, period, chain.breakpoints());
        if (!fault.empty()) {
          detail::fail<invalid_model>("the rate of '", chain.name(from), "' -> '", chain.name(to),
                                      "' ", fault, "; periodic_rate makes a first cycle repeat");
        }
        detail::rate_shape<T> first_cycle = *shape;
        if (shape->function) {  // a jump may be declared in any cycle, and for the whole chain
          first_cycle = {*shape, detail::places_in_cycle(chain.breakpoints(), period), {}};
        }
        known->second = periodic_rate(period, rate_function<T>(std::move(first_cycle)));
      }
      return rate.factor() * known->second;
    };
    typename base::edge_list edges = chain.rates().edges();
    for (auto& edge : edges) edge.weight = repeat(edge.from, edge.to, edge.weight);
    return base(chain.states(), std::move(edges), chain.breakpoints())
        .with_transition_rewards_of(
            chain, [&](const auto& earned) { return repeat(earned.from, earned.to, earned.rate); });
  }

  T period_;
};

}  // namespace ergatic
