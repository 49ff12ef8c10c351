#pragma once

/// @file
/// The rates of any state graph from observed paths. The maximum-likelihood rate of an edge is the
/// number of jumps along it over the time spent at its start.

#include <cstdint>
#include <ergatic/estimate/rate_interval.hpp>
#include <ergatic/model/ctmc.hpp>
#include <map>
#include <string>
#include <unordered_map>
#include <utility>
#include <variant>
#include <vector>

namespace ergatic {

/// A stay in a state, which is given by its index or its name.
template <real_scalar T = double>
struct sojourn {
  std::variant<state_index, std::string> state{};
  T duration{};
};

/// The stays of one unit, in the order of time. Stays in one state that follow each other count as
/// one. The last is censored: its time counts, but no jump ends it.
template <real_scalar T = double>
using observed_path = std::vector<sojourn<T>>;

/// What the paths say of one edge.
template <real_scalar T = double>
struct fitted_rate {
  state_index from = 0;
  state_index to = 0;
  std::int64_t jumps = 0;       ///< Seen along the edge.
  T exposure{};                 ///< The time spent in `from`.
  interval_estimate<T> rate{};  ///< Without jumps, 0 with a one-sided bound.
};

/// A chain at its most likely rates, with the evidence for each.
template <real_scalar T = double>
struct fitted_ctmc {
  ctmc<T> model;                      ///< Ready to solve. A state never seen to end is absorbing.
  std::vector<fitted_rate<T>> rates;  ///< In order of `from` and then of `to`.

  /// The estimate for an edge. @throws invalid_argument for an unknown state or edge.
  [[nodiscard]] const interval_estimate<T>& rate(state_ref from, state_ref to) const {
    const std::pair wanted(model.index(from), model.index(to));
    for (const fitted_rate<T>& edge : rates) {
      if (std::pair(edge.from, edge.to) == wanted) return edge.rate;
    }
    detail::fail<invalid_argument>("there is no edge '", model.name(from), "' -> '", model.name(to),
                                   "'");
  }
};

namespace detail {

/// Counts the jumps and times of paths.
template <real_scalar T>
class path_tally {
 public:
  explicit path_tally(const state_space<T>& states)
      : states_(states), exposure_(static_cast<std::size_t>(states.size())) {
    for (state_index i = 0; i < states.size(); ++i) index_.emplace(states.name(i), i);
  }

  /// Allows only the edges of `graph`.
  void restrict_to(const ctmc<T>& graph) {
    graph.for_each_transition([&](state_index i, state_index j, const T&) { jumps_[{i, j}] = 0; });
    is_restricted_ = true;
  }

  fitted_ctmc<T> fit(const std::vector<observed_path<T>>& paths, const estimate_options& options) {
    const auto risk = static_cast<T>(risk_of(options.confidence));
    if (std::all_of(paths.begin(), paths.end(),
                    [](const observed_path<T>& path) { return path.empty(); })) {
      fail<invalid_argument>("the paths hold no stay in any state");
    }
    for (std::size_t i = 0; i < paths.size(); ++i) add(paths[i], i);
    std::vector<fitted_rate<T>> rates;
    std::vector<weighted_edge<T>> edges;
    for (const auto& [edge, jumps] : jumps_) {
      const auto [from, to] = edge;
      const T time = exposure_[static_cast<std::size_t>(from)].value();
      if (jumps > 0)
        require_positive(message("the time spent in '", states_.name(from), "'"), time);
      rates.push_back({from, to, jumps, time, rate_interval(jumps, time, true, risk)});
      if (jumps == 0) continue;
      edges.push_back({static_cast<node>(from), static_cast<node>(to), rates.back().rate.value});
    }
    return {ctmc<T>(compress(static_cast<node>(states_.size()), edges), states_), std::move(rates)};
  }

 private:
  void add(const observed_path<T>& path, std::size_t number) {
    state_index before = -1;
    for (const sojourn<T>& stay : path) {
      const auto place = [&] { return message("path ", number, ", stay ", &stay - path.data()); };
      const state_index state = index_of(stay);
      if (state < 0 || state >= states_.size()) {
        const auto named = [](const auto& given) { return state_ref(given); };
        fail<invalid_argument>(place(), ": ",
                               unknown_state_fault(std::visit(named, stay.state), states_.size()));
      }
      if (!is_finite_non_negative(stay.duration)) {
        require_non_negative(place() + ": the duration", stay.duration);
      }
      exposure_[static_cast<std::size_t>(state)].add(stay.duration);
      if (before >= 0 && before != state) {
        if (is_restricted_ && !jumps_.contains({before, state})) {
          fail<invalid_argument>(place(), ": the graph has no edge '", states_.name(before),
                                 "' -> '", states_.name(state), "'");
        }
        ++jumps_[{before, state}];
      }
      before = state;
    }
  }

  [[nodiscard]] state_index index_of(const sojourn<T>& stay) const {
    if (const auto* index = std::get_if<state_index>(&stay.state)) return *index;
    const auto found = index_.find(std::get<std::string>(stay.state));
    return found == index_.end() ? -1 : found->second;
  }

  const state_space<T>& states_;
  std::unordered_map<std::string, state_index> index_;
  std::vector<time_sum<T>> exposure_;
  std::map<std::pair<state_index, state_index>, std::int64_t> jumps_;
  bool is_restricted_ = false;
};

}  // namespace detail

/// The chain over these `states` whose edges are the jumps seen. It keeps their start and rewards.
/// @throws invalid_argument naming the path and stay with an unknown state or a bad duration, or a
/// state that was left without any time spent in it.
template <real_scalar T>
fitted_ctmc<T> fit_rates(const state_space<T>& states, const std::vector<observed_path<T>>& paths,
                         const estimate_options& options = {}) {
  return detail::path_tally<T>(states).fit(paths, options);
}

/// The same for the edges of `graph`, whose own rates are not used. An edge that no path takes gets
/// an upper bound. What its transitions earn is kept.
/// @throws invalid_argument also for a jump that is no edge.
template <real_scalar T>
fitted_ctmc<T> fit_rates(const ctmc<T>& graph, const std::vector<observed_path<T>>& paths,
                         const estimate_options& options = {}) {
  detail::path_tally<T> tally(graph.states());
  tally.restrict_to(graph);
  fitted_ctmc<T> fitted = tally.fit(paths, options);
  fitted.model = fitted.model.with_transition_rewards_of(graph, [&](const auto& earned) {
    if (earned.from == earned.to) return earned.rate;
    return detail::share_of_edge(earned, graph.rate(earned.from, earned.to),
                                 fitted.model.rate(earned.from, earned.to));
  });
  return fitted;
}

}  // namespace ergatic
