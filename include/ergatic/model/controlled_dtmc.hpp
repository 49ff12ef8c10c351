#pragma once

#include <algorithm>
#include <ergatic/model/dtmc.hpp>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic {

/// A transition probability that may be chosen within bounds. With `from` equal to `to`, it bounds
/// the probability of staying.
template <real_scalar T = double>
struct probability_control {
  state_index from = 0;
  state_index to = 0;
  T lower{0};
  T upper{1};
};

namespace detail {

/// The controls out of one state. They and the probability of staying share a fixed budget.
template <real_scalar T>
struct control_row {
  node state = 0;
  /// Indices of the controls; one past the model's own stands for an uncontrolled self-loop.
  std::vector<std::size_t> members;
  T budget{0};
};

}  // namespace detail

/// A discrete-time chain in which some probabilities may be chosen. Each control replaces its entry
/// of the chain, and a state stays with whatever its edges leave over.
template <real_scalar T = double>
class controlled_dtmc {
 public:
  using scalar_type = T;

  /// @throws invalid_model for an unknown state, an edge controlled twice, bounds that are out of
  /// order or no probabilities, a row that no choice makes sum to 1, or transition rewards.
  controlled_dtmc(dtmc<T> chain, std::vector<probability_control<T>> controls)
      : chain_(std::move(chain)), controls_(std::move(controls)), slots_(controls_) {
    if (chain_.has_transition_rewards()) {
      detail::fail<invalid_model>(
          "the cost of a controlled chain is that of its states, but this chain has transition "
          "rewards; charge each to a state that its transition leads through");
    }
    std::map<std::pair<state_index, state_index>, std::size_t> by_edge;
    for (std::size_t c = 0; c < controls_.size(); ++c) {
      require_valid(controls_[c]);
      if (!by_edge.emplace(std::pair(controls_[c].from, controls_[c].to), c).second) {
        detail::fail<invalid_model>(edge_name(controls_[c]), " is controlled twice");
      }
    }
    chain_.for_each_transition([&](state_index from, state_index to, const T& probability) {
      if (from == to || by_edge.contains({from, to})) return;
      fixed_.push_back({detail::node(from), detail::node(to), probability});
    });
    const auto fixed = detail::compress(chain_.rows().size(), fixed_);
    for (const auto& [edge, c] : by_edge) {
      const auto state = static_cast<detail::node>(edge.first);
      if (rows_.empty() || rows_.back().state != state) {
        rows_.push_back({state, {}, detail::rest_of_row(fixed, state)});
        if (!by_edge.contains({edge.first, edge.first})) {
          rows_.back().members.push_back(slots_.size());
          slots_.push_back({.from = edge.first, .to = edge.first});
        }
      }
      rows_.back().members.push_back(c);
    }
    for (const auto& row : rows_) require_feasible(row);
  }

  /// The chain that the controls act on. Its reward is the cost.
  [[nodiscard]] const dtmc<T>& chain() const { return chain_; }
  /// The controls, in the order of every vector of settings.
  [[nodiscard]] const std::vector<probability_control<T>>& controls() const { return controls_; }

  /// The chain with a value for each control.
  /// @throws invalid_argument for a value out of bounds; invalid_model if a row cannot sum to 1.
  [[nodiscard]] dtmc<T> with_settings(const vector_of<T>& settings) const {
    if (settings.size() != std::ssize(controls_)) {
      detail::fail<invalid_argument>("there are ", settings.size(), " settings for ",
                                     controls_.size(), " controls");
    }
    std::vector<detail::weighted_edge<T>> edges = fixed_;
    std::vector<std::optional<T>> stays(chain_.stays().begin(), chain_.stays().end());
    for (const auto& row : rows_) stays[row.state].reset();
    for (detail::node c = 0; c < controls_.size(); ++c) {
      const auto& [from, to, lower, upper] = controls_[c];
      if (!detail::is_finite(settings[c]) || !(lower <= settings[c] && settings[c] <= upper)) {
        detail::fail<invalid_argument>("the setting of ", edge_name(controls_[c]), " must be from ",
                                       lower, " to ", upper, ", but is ", settings[c]);
      }
      if (from == to) stays[detail::node(from)] = settings[c];
      if (!detail::is_zero(settings[c])) {
        edges.push_back({detail::node(from), detail::node(to), settings[c]});
      }
    }
    return {detail::compress(chain_.rows().size(), edges), stays, chain_.states()};
  }

  /// @cond
  [[nodiscard]] const std::vector<detail::control_row<T>>& rows() const { return rows_; }
  /// The controls, then the uncontrolled self-loops of their states.
  [[nodiscard]] const std::vector<probability_control<T>>& slots() const { return slots_; }
  /// @endcond

 private:
  [[nodiscard]] std::string edge_name(const probability_control<T>& control) const {
    return detail::message("'", chain_.name(control.from), "' -> '", chain_.name(control.to), "'");
  }

  void require_valid(const probability_control<T>& control) const {
    for (const state_index state : {control.from, control.to}) {
      if (state < 0 || state >= chain_.size()) {
        throw invalid_model(detail::unknown_state_fault(state, chain_.size()));
      }
    }
    if (!detail::is_finite(control.lower) || !detail::is_finite(control.upper) ||
        !(T(0) <= control.lower && control.lower <= control.upper && control.upper <= T(1))) {
      detail::fail<invalid_model>("the bounds of ", edge_name(control),
                                  " must satisfy 0 <= lower <= upper <= 1, but are ", control.lower,
                                  " and ", control.upper);
    }
  }

  void require_feasible(const detail::control_row<T>& row) const {
    T least = T(1) - row.budget;
    T most = least;
    for (const std::size_t c : row.members) {
      least += slots_[c].lower;
      most += slots_[c].upper;
    }
    const T nearest = T(1) < least ? least : std::min(most, T(1));
    if (!detail::is_one_but_for_rounding(nearest)) {
      detail::fail<invalid_model>("the probabilities out of '", chain_.name(row.state),
                                  "' must sum to 1, but the bounds make that ",
                                  T(1) < least ? "at least " : "at most ", nearest);
    }
  }

  dtmc<T> chain_;
  std::vector<probability_control<T>> controls_;
  std::vector<probability_control<T>> slots_;
  std::vector<detail::weighted_edge<T>> fixed_;
  std::vector<detail::control_row<T>> rows_;
};

}  // namespace ergatic
