#pragma once

/// @file
/// The states and transitions of a JSON model file.

#include <ergatic/io/detail/json/expression_rate.hpp>
#include <ergatic/io/detail/json/parameters.hpp>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/model/time_varying_ctmc.hpp>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A state graph whose numbers are still expressions.
class graph_file {
 public:
  /// Its keys at the top of a file.
  static std::vector<std::string_view> keys() {
    return {"states", "transitions", "breakpoints", "period"};
  }

  graph_file(const json_node& root, const parameter_table& parameters)
      : states_node_(root.at("states")) {
    name_index index;
    for (const json_node& state : states_node_.items()) read_state(state, parameters, index);
    if (index.empty()) states_node_.fail("the model has no states");
    for (auto& label : labels_) label.second.resize(up_.size());
    name_index rate_index;
    for (const json_node& transition : root.items_of("transitions")) {
      transition.allow_keys({"from", "to", "rate", "reward", "rewards", "description"});
      const node from = state_named(transition.at("from"), index);
      const node to = state_named(transition.at("to"), index);
      const json_node rate = transition.at("rate");
      const auto [known, added] = rate_index.emplace(rate.text(), static_cast<node>(rates_.size()));
      if (added || rate.is(json_kind::boolean)) rates_.push_back(parameters.read(rate));
      edges_.push_back({from, to, known->second});
      read_transition_rewards(transition, parameters);
    }
    for (const json_node& time : root.items_of("breakpoints")) {
      breakpoints_.push_back(parameters.read(time));
    }
  }

  /// Each weight is a position in `rates()`.
  [[nodiscard]] const std::vector<weighted_edge<node>>& edges() const { return edges_; }
  /// Each distinct rate once.
  [[nodiscard]] const std::vector<file_expression>& rates() const { return rates_; }

  [[nodiscard]] bool varies(const parameter_table& parameters) const {
    return std::any_of(rates_.begin(), rates_.end(),
                       [&](const file_expression& rate) { return parameters.varies(rate); });
  }

  template <scalar T>
  [[nodiscard]] ctmc<T> chain(const parameter_scope<T>& scope) const {
    std::vector<T> rates;
    rates.reserve(rates_.size());
    for (const file_expression& rate : rates_) {
      if (scope.table().varies(rate)) {
        rate.source.fail("this needs constant rates, but ", quote(rate.formula.text()),
                         " depends on the time t");
      }
      rates.push_back(scope.non_negative(rate));
    }
    static_cast<void>(breakpoints(scope));  // of no use here, but a fault in them is a fault
    std::vector<weighted_edge<T>> edges;
    for (const auto& [from, to, rate] : edges_) {
      if (!is_zero(rates[rate])) edges.push_back({from, to, rates[rate]});
    }
    return at_place(states_node_, [&] {
      return ctmc<T>(compress(static_cast<node>(up_.size()), edges), states(scope))
          .with_transition_rewards(transition_rewards(scope, rates));
    });
  }

  template <real_scalar T>
  [[nodiscard]] time_varying_ctmc<T> varying_chain(const parameter_scope<T>& scope) const {
    std::vector<rate_function<T>> rates;
    rates.reserve(rates_.size());
    const std::vector<T> declared = breakpoints(scope);
    for (const file_expression& rate : rates_) rates.push_back(rate_of(rate, scope, declared));
    typename time_varying_ctmc<T>::edge_list edges;
    for (const auto& [from, to, rate] : edges_) edges.push_back({from, to, rates[rate]});
    try {
      return time_varying_ctmc<T>(states(scope), std::move(edges), declared)
          .with_transition_rewards(transition_rewards(scope, rates));
    } catch (const invalid_model& fault) {
      fail_at({.file = states_node_.place().file}, fault.what());
    }
  }

 private:
  using name_index = std::unordered_map<std::string_view, node>;
  using state_values = std::vector<std::pair<node, file_expression>>;
  /// Each with a position in `edges_`.
  using edge_values = std::vector<std::pair<std::size_t, file_expression>>;

  void read_state(const json_node& state, const parameter_table& parameters, name_index& index) {
    state.allow_keys({"name", "up", "initial", "reward", "rewards", "labels", "description"});
    const auto here = static_cast<node>(up_.size());
    const json_node name = state.at("name");
    if (!index.emplace(name.string(), here).second)
      name.fail("duplicate state ", quote(name.text()));
    names_.emplace_back(name.text());
    up_.push_back(state.at("up").boolean());
    if (auto value = parameters.read(state, "initial")) initial_.emplace_back(here, *value);
    if (auto value = parameters.read(state, "reward")) reward_.emplace_back(here, *value);
    if (const auto rewards = state.find("rewards")) {
      for (const json_node& named : rewards->members()) {
        named_rewards_[std::string(named.key())].emplace_back(here, parameters.read(named));
        if (named_rewards_.size() > max_rewards) named.fail(too_many("rewards", max_rewards));
      }
    }
    for (const json_node& label : state.items_of("labels")) {
      std::vector<bool>& members = labels_[std::string(label.string())];
      if (labels_.size() > max_labels) label.fail(too_many("labels", max_labels));
      members.resize(up_.size());
      members.back() = true;
    }
  }

  /// Of the edge that was added last.
  void read_transition_rewards(const json_node& transition, const parameter_table& parameters) {
    const std::size_t edge = edges_.size() - 1;
    if (auto value = parameters.read(transition, "reward")) edge_reward_.emplace_back(edge, *value);
    const auto rewards = transition.find("rewards");
    if (!rewards) return;
    for (const json_node& named : rewards->members()) {
      named_edge_rewards_[std::string(named.key())].emplace_back(edge, parameters.read(named));
      named_rewards_.try_emplace(std::string(named.key()));
      if (named_rewards_.size() > max_rewards) named.fail(too_many("rewards", max_rewards));
    }
  }

  /// `rates` holds the value of each of `rates_`.
  template <scalar T, class Rate>
  [[nodiscard]] transition_reward_draft<T, Rate> transition_rewards(
      const parameter_scope<T>& scope, const std::vector<Rate>& rates) const {
    const auto listed = [&](const edge_values& given) {
      transition_reward_list<T, Rate> list;
      for (const auto& [place, item] : given) {
        const weighted_edge<node>& edge = edges_[place];
        list.push_back({edge.from, edge.to, rates[edge.weight], scope.value(item)});
      }
      return list;
    };
    transition_reward_draft<T, Rate> all{.own = listed(edge_reward_)};
    for (const auto& [name, given] : named_edge_rewards_) all.named[name] = listed(given);
    return all;
  }

  [[nodiscard]] node state_named(const json_node& name, const name_index& index) const {
    const auto found = index.find(name.string());
    if (found != index.end()) return found->second;
    name.fail("unknown state ", quote(name.text()), suggestion(name.text(), names_, "states"));
  }

  template <scalar T>
  [[nodiscard]] state_space<T> states(const parameter_scope<T>& scope) const {
    const auto spread = [&](const state_values& given, auto checked_value) {
      vector_of<T> values = zeros<T>(std::ssize(up_));
      for (const auto& [state, item] : given) values[state] = (scope.*checked_value)(item);
      return values;
    };
    state_table<T> table{.up = up_, .names = names_, .labels = labels_};
    if (!initial_.empty()) table.initial = spread(initial_, &parameter_scope<T>::probability);
    table.reward = spread(reward_, &parameter_scope<T>::value);
    for (const auto& [name, given] : named_rewards_) {
      table.named_rewards[name] = spread(given, &parameter_scope<T>::value);
    }
    return at_place(states_node_, [&] { return state_space<T>(std::move(table)); });
  }

  template <scalar T>
  [[nodiscard]] std::vector<T> breakpoints(const parameter_scope<T>& scope) const {
    std::vector<T> times;
    times.reserve(breakpoints_.size());
    for (const file_expression& time : breakpoints_) times.push_back(scope.non_negative(time));
    return times;
  }

  json_node states_node_;
  std::vector<std::string> names_;
  std::vector<bool> up_;
  state_values initial_;
  state_values reward_;
  std::map<std::string, state_values> named_rewards_;
  edge_values edge_reward_;
  std::map<std::string, edge_values> named_edge_rewards_;
  decltype(state_table<double>::labels) labels_;
  std::vector<weighted_edge<node>> edges_;
  std::vector<file_expression> rates_;
  std::vector<file_expression> breakpoints_;
};

}  // namespace ergatic::detail
