#pragma once

#include <ergatic/core/detail/message.hpp>
#include <ergatic/model/state_space.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic {

/// The base of every builder: declares states. A mistake is kept, and thrown by `build()`.
template <scalar T>
class state_builder {
 public:
  /// Adds a state and returns its index. The first state is the start, unless set otherwise.
  state_index state(std::string_view name, bool up) {
    const state_index added = size();
    index_.emplace(name, static_cast<detail::node>(added));
    table_.names.emplace_back(name);
    table_.up.push_back(up);
    return added;
  }

  /// Adds a state in which the system works.
  state_index up_state(std::string_view name) { return state(name, true); }
  /// Adds a state in which the system has failed.
  state_index down_state(std::string_view name) { return state(name, false); }
  /// The number of states so far.
  [[nodiscard]] state_index size() const { return std::ssize(table_.up); }

  /// Starts in this state for certain.
  void start(state_ref state) {
    initial_.clear();
    initial(state, T(1));
  }

  /// Sets the probability of starting in a state. Those that are set must sum to 1.
  void initial(state_ref state, const T& probability) {
    if (const auto at = find(state)) initial_.emplace_back(*at, probability);
  }

  /// Sets what a state earns per unit of time, of either sign.
  void reward(state_ref state, const T& value) {
    if (const auto at = find(state)) reward_.emplace_back(*at, value);
  }

  /// Sets a state's share of a further reward, which `with_reward(name)` selects.
  void reward(state_ref state, const T& value, std::string_view name) {
    if (const auto at = find(state)) named_rewards_[std::string(name)].emplace_back(*at, value);
  }

  /// Gives a state a label.
  void label(state_ref state, std::string_view name) {
    if (const auto at = find(state)) {
      std::vector<bool>& members = table_.labels[std::string(name)];
      members.resize(table_.up.size());
      members[*at] = true;
    }
  }

 protected:
  /// A declared state; otherwise nothing, and the fault is kept.
  std::optional<detail::node> find(state_ref state) {
    if (state.by_name()) {
      const auto found = index_.find(std::string(state.name()));
      if (found != index_.end()) return found->second;
    } else if (state.index() >= 0 && state.index() < size()) {
      return static_cast<detail::node>(state.index());
    }
    keep_fault(detail::unknown_state_fault(state, size()));
    return std::nullopt;
  }

  [[nodiscard]] const std::string& name(detail::node state) const { return table_.names[state]; }

  void keep_fault(std::string fault) {
    if (fault_.empty()) fault_ = std::move(fault);
  }

  /// The declared states. @throws invalid_model with the first fault.
  [[nodiscard]] state_space<T> build_states() const {
    if (!fault_.empty()) throw invalid_model(fault_);
    state_table<T> table = table_;
    if (!initial_.empty()) table.initial = spread(initial_);
    table.reward = spread(reward_);
    for (auto& named : table.labels) named.second.resize(table.up.size());
    for (const auto& [key, values] : named_rewards_) table.named_rewards[key] = spread(values);
    return state_space<T>(std::move(table));
  }

 private:
  using entries = std::vector<std::pair<detail::node, T>>;

  [[nodiscard]] vector_of<T> spread(const entries& values) const {
    vector_of<T> dense = detail::zeros<T>(size());
    for (const auto& [at, value] : values) dense[at] = value;
    return dense;
  }

  state_table<T> table_;
  std::unordered_map<std::string, detail::node> index_;
  entries initial_;
  entries reward_;
  std::map<std::string, entries> named_rewards_;
  std::string fault_;
};

}  // namespace ergatic
