#pragma once

#include <algorithm>
#include <concepts>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/model/detail/varying_rates.hpp>
#include <ergatic/model/rate_function.hpp>
#include <memory>
#include <utility>
#include <vector>

namespace ergatic {

/// A continuous-time Markov chain whose rates depend on the time since the start: an immutable
/// value, cheap to copy, and safe to share between threads if its functions are.
///
/// Without `ergatic.hpp`, include `solve/time_varying_solver.hpp` to solve it.
template <real_scalar T = double>
class time_varying_ctmc : public state_graph<time_varying_ctmc<T>, T, rate_function<T>> {
 public:
  /// The edges of `chain`, each at the rate `vary(from, to, rate in the chain)`: the way to give
  /// an explored or imported chain rates that vary. The reward of an edge follows its new rate;
  /// a self-loop that earns one keeps its rate. @throws invalid_model for a bad constant.
  template <class Vary>
  requires std::is_invocable_r_v<rate_function<T>, Vary&, state_index, state_index, const T&>
  time_varying_ctmc(const ctmc<T>& chain, Vary vary)
      : time_varying_ctmc(chain.states(), edges_of(chain, vary), {}) {
    *this = this->with_transition_rewards_of(
        chain, [&](const transition_reward<T>& earned) { return varied_rate(chain, earned); });
  }

  /// @cond
  using edge_list = std::vector<typename detail::varying_rates<T>::edge>;

  time_varying_ctmc(const state_space<T>& states, edge_list edges, std::vector<T> breakpoints,
                    detail::clocked_changes<T> changes = {})
      : state_graph<time_varying_ctmc, T, rate_function<T>>(states) {
    std::erase_if(edges, [](const auto& edge) {
      return edge.from == edge.to || detail::is_zero(edge.weight.factor());
    });
    rates_ = std::make_shared<const detail::varying_rates<T>>(
        states, std::move(edges), std::move(breakpoints), std::move(changes));
  }

  [[nodiscard]] const detail::varying_rates<T>& rates() const { return *rates_; }
  /// @endcond

  /// The chain whose rates stay what they are at this time.
  /// @throws invalid_argument for a bad time; invalid_model for a rate that is bad then.
  [[nodiscard]] ctmc<T> frozen_at(const T& time) const {
    detail::require_non_negative("time", time);
    std::vector<T> shapes;
    std::vector<T> values;
    rates().rates_at(time, shapes, values);
    std::vector<detail::weighted_edge<T>> edges;
    for (std::size_t e = 0; e < values.size(); ++e) {
      const auto& edge = rates().edges()[e];
      if (!detail::is_zero(values[e])) edges.push_back({edge.from, edge.to, values[e]});
    }
    return ctmc<T>(detail::compress(rates().graph().size(), edges), this->states())
        .with_transition_rewards_of(*this, [&](const auto& earned) { return earned.rate(time); });
  }

  /// The declared times at which a rate jumps or kinks, in rising order, without those of a
  /// `periodic_rate`.
  [[nodiscard]] const std::vector<T>& breakpoints() const { return rates().breakpoints(); }

  /// Whether every rate is a number or a `piecewise_rate`. Such a chain is solved exactly.
  [[nodiscard]] bool is_piecewise_constant() const {
    return std::all_of(rates().edges().begin(), rates().edges().end(),
                       [](const auto& edge) { return edge.weight.is_piecewise_constant(); });
  }

  /// Calls `visit(from, to, rate)` for each edge, in order of `from` and then of `to`. An edge
  /// that was added several times is visited as often.
  template <std::invocable<state_index, state_index, const rate_function<T>&> Visitor>
  void for_each_transition(Visitor&& visit) const {
    for (const auto& edge : rates().edges()) {
      visit(state_index{edge.from}, state_index{edge.to}, edge.weight);
    }
  }

 private:
  template <class Vary>
  static edge_list edges_of(const ctmc<T>& chain, Vary& vary) {
    edge_list edges;
    chain.for_each_transition([&](state_index from, state_index to, const T& rate) {
      edges.push_back(
          {static_cast<detail::node>(from), static_cast<detail::node>(to), vary(from, to, rate)});
    });
    return edges;
  }

  /// The rate that a transition of `chain` has here: its share of the edge that it is a part of.
  [[nodiscard]] rate_function<T> varied_rate(const ctmc<T>& chain,
                                             const transition_reward<T>& earned) const {
    if (earned.from == earned.to) return earned.rate;
    const auto targets = rates().graph().successors(static_cast<detail::node>(earned.from));
    const auto found = std::lower_bound(targets.begin(), targets.end(), earned.to);
    if (found == targets.end() || *found != earned.to) return {};
    const auto edge = static_cast<std::size_t>(&*found - rates().graph().target.data());
    return detail::share_of_edge(earned, chain.rate(earned.from, earned.to),
                                 rates().edges()[edge].weight);
  }

  std::shared_ptr<const detail::varying_rates<T>> rates_;
};

/// Draws a `time_varying_ctmc<T>` state by state.
template <real_scalar T = double>
class time_varying_ctmc_builder : public state_builder<T> {
 public:
  /// Adds an edge between declared states. The rate is a number, a `piecewise_rate` or a function
  /// of time. Repeated edges add; a self-loop changes nothing.
  void transition(state_ref from, state_ref to, rate_function<T> rate) {
    const auto source = this->find(from);
    const auto target = this->find(to);
    if (source && target) edges_.push_back({*source, *target, std::move(rate)});
  }

  /// The same, for an edge that earns a reward of either sign each time that it is taken. A
  /// self-loop earns its reward too.
  void transition(state_ref from, state_ref to, const rate_function<T>& rate, const T& reward) {
    transition(from, to, rate, reward_values<T>{{"", reward}});
  }

  /// The same, for an edge that earns named rewards, as in `{{"cost", 5000}, {"spares", 1}}`.
  void transition(state_ref from, state_ref to, const rate_function<T>& rate,
                  const reward_values<T>& rewards) {
    transition(from, to, rate);
    const auto source = this->find(from);
    const auto target = this->find(to);
    if (source && target) rewards_.add(*source, *target, rate, rewards);
  }

  /// Declares a time at which some rate jumps or kinks.
  void breakpoint(const T& time) {
    if (detail::is_finite_non_negative(time)) {
      breakpoints_.push_back(time);
    } else {
      this->keep_fault(
          detail::message("a breakpoint must be finite and not negative, but is ", time));
    }
  }

  /// The chain. A function is checked whenever it is called, which is not here.
  /// @throws invalid_model naming a state, edge or value at fault.
  [[nodiscard]] time_varying_ctmc<T> build() const {
    return time_varying_ctmc<T>(this->build_states(), edges_, breakpoints_)
        .with_transition_rewards(rewards_);
  }

 private:
  typename time_varying_ctmc<T>::edge_list edges_;
  std::vector<T> breakpoints_;
  detail::transition_reward_draft<T, rate_function<T>> rewards_;
};

}  // namespace ergatic
