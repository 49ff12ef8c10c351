#pragma once

#include <algorithm>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/model/detail/transition_reward_lists.hpp>
#include <ergatic/model/state.hpp>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_set>
#include <utility>
#include <vector>

namespace ergatic {

/// The states of a model, as plain data. Only `up` is needed.
template <scalar T = double>
struct state_table {
  /// Whether each state is up. Its length is the number of states.
  std::vector<bool> up{};
  /// A distinct name for each state. Without names, a state is called by its index.
  std::vector<std::string> names{};
  /// The initial distribution. Without one, the first state starts.
  vector_of<T> initial{};
  /// What each state earns per unit of time, of either sign. Without one, nothing.
  vector_of<T> reward{};
  /// Named sets of states.
  std::map<std::string, std::vector<bool>, std::less<>> labels{};
  /// Further rewards, which `with_reward` selects by name.
  std::map<std::string, vector_of<T>, std::less<>> named_rewards{};
};

/// The validated states of a model: the part that chains of every kind share. Cheap to copy.
template <scalar T = double>
class state_space {
 public:
  using scalar_type = T;
  static constexpr int fixed_size = dynamic_size;

  /// @throws invalid_model for no states, a duplicate name, a vector of the wrong length, a reward
  /// that is not finite, or initial probabilities that are no distribution.
  explicit state_space(state_table<T> table)
      : up_(share(std::move(table.up))),
        names_(share(std::move(table.names))),
        labels_(share(std::move(table.labels))),
        named_rewards_(share(std::move(table.named_rewards))) {
    if (size() == 0) detail::fail<invalid_model>("the model has no states");
    require_distinct_names();
    if (table.initial.size() == 0) table.initial = certainly(0);
    set_initial(std::move(table.initial));
    set_reward(table.reward.size() == 0 ? detail::zeros<T>(size()) : std::move(table.reward));
    for (const auto& [label, members] : labels()) {
      detail::require_one_per_state(*this, detail::message("label '", label, "'"),
                                    std::ssize(members));
    }
    for (const auto& named : named_rewards()) detail::require_finite_reward(*this, named.second);
  }

  /// @cond
  /// For a large chain: a state's name, which must be distinct, is made when it is asked for.
  state_space(state_table<T> table, std::function<std::string(state_index)> name_of)
      : state_space(std::move(table)) {
    name_of_ = share(std::move(name_of));
  }
  /// @endcond

  /// The number of states.
  [[nodiscard]] state_index size() const { return std::ssize(*up_); }

  /// The index of a state. A look-up by name is linear. @throws invalid_argument if it is unknown.
  [[nodiscard]] state_index index(state_ref state) const {
    state_index found = state.index();
    if (state.by_name()) {
      for (found = 0; found < size() && name_at(found) != state.name();) ++found;
    }
    if (found < 0 || found >= size()) {
      detail::fail<invalid_argument>(detail::unknown_state_fault(state, size()));
    }
    return found;
  }

  /// The name of a state. @throws invalid_argument if it is unknown.
  [[nodiscard]] std::string name(state_ref state) const { return name_at(index(state)); }

  /// Whether the system works in a state. @throws invalid_argument if it is unknown.
  [[nodiscard]] bool is_up(state_ref state) const {
    return up()[static_cast<std::size_t>(index(state))];
  }

  /// Whether each state is up.
  [[nodiscard]] const std::vector<bool>& up() const { return *up_; }
  /// The initial distribution.
  [[nodiscard]] const vector_of<T>& initial() const { return *initial_; }
  /// What each state earns per unit of time.
  [[nodiscard]] const vector_of<T>& reward() const { return *reward_; }
  /// Every label with its states.
  [[nodiscard]] const auto& labels() const { return *labels_; }
  /// Every further reward by its name.
  [[nodiscard]] const auto& named_rewards() const { return *named_rewards_; }

  /// Whether each state has a label. @throws invalid_argument, listing the known labels.
  [[nodiscard]] const std::vector<bool>& label(std::string_view name) const {
    return look_up(labels(), "label", name);
  }

  /// A copy of the states as plain data, to change and make another model from. What transitions
  /// earn is no part of it.
  [[nodiscard]] state_table<T> table() const {
    std::vector<std::string> names = *names_;
    for (state_index i = 0; name_of_ && i < size(); ++i) names.push_back(name_at(i));
    return {up(), std::move(names), initial(), reward(), labels(), named_rewards()};
  }

  /// @cond
  void require_chosen_reward() const {
    if (!reward_is_unchosen_) return;
    detail::fail<invalid_argument>("the model has several rewards: ", names_in(named_rewards()),
                                   "; choose one (--reward NAME)");
  }
  /// @endcond

 protected:
  void leave_reward_unchosen() { reward_is_unchosen_ = true; }

  void set_up(std::vector<bool> up) {
    detail::require_one_per_state(*this, "the set of up states", std::ssize(up));
    up_ = share(std::move(up));
  }

  void set_initial(vector_of<T> initial) {
    detail::normalise_initial(*this, initial);
    initial_ = share(std::move(initial));
  }

  void set_reward(vector_of<T> reward) {
    detail::require_finite_reward(*this, reward);
    reward_ = share(std::move(reward));
    reward_is_unchosen_ = false;
  }

  void set_named_reward(const std::string& name, vector_of<T> reward) {
    detail::require_finite_reward(*this, reward);
    auto all = named_rewards();
    all[name] = std::move(reward);
    named_rewards_ = share(std::move(all));
  }

  [[nodiscard]] vector_of<T> certainly(state_index state) const {
    vector_of<T> distribution = detail::zeros<T>(size());
    distribution[state] = T(1);
    return distribution;
  }

  template <class Value>
  static const Value& look_up(const std::map<std::string, Value, std::less<>>& known,
                              std::string_view kind, std::string_view name) {
    const auto found = known.find(name);
    if (found != known.end()) return found->second;
    detail::fail<invalid_argument>("unknown ", kind, " '", name, "'; the model has ",
                                   names_in(known));
  }

 private:
  template <class Value>
  static std::string names_in(const std::map<std::string, Value, std::less<>>& known) {
    std::string list;
    for (const auto& entry : known) list += (list.empty() ? "'" : ", '") + entry.first + "'";
    return list.empty() ? "none" : list;
  }

  template <class Value>
  static std::shared_ptr<const Value> share(Value value) {
    return std::make_shared<const Value>(std::move(value));
  }

  [[nodiscard]] std::string name_at(state_index state) const {
    if (name_of_) return (*name_of_)(state);
    return names_->empty() ? detail::message(state) : (*names_)[static_cast<std::size_t>(state)];
  }

  void require_distinct_names() const {
    if (names_->empty()) return;
    detail::require_one_per_state(*this, "the list of names", std::ssize(*names_));
    std::unordered_set<std::string_view> seen(names_->size());
    for (const std::string& name : *names_) {
      if (!seen.insert(name).second) {
        detail::fail<invalid_model>(detail::duplicate_state_fault(name));
      }
    }
  }

  std::shared_ptr<const std::vector<bool>> up_;
  std::shared_ptr<const std::vector<std::string>> names_;
  std::shared_ptr<const std::function<std::string(state_index)>> name_of_;
  std::shared_ptr<const decltype(state_table<T>::labels)> labels_;
  std::shared_ptr<const decltype(state_table<T>::named_rewards)> named_rewards_;
  std::shared_ptr<const vector_of<T>> initial_;
  std::shared_ptr<const vector_of<T>> reward_;
  bool reward_is_unchosen_ = false;
};

/// The base of a chain `Model` whose edges have a `Rate`: its states and rewards, and copies of it
/// that differ only in them.
/// Each `with_...` throws what the constructor and the look-ups of `state_space` throw.
template <class Model, scalar T, class Rate = T>
class state_graph : public state_space<T> {
 public:
  /// The states without the transitions.
  [[nodiscard]] const state_space<T>& states() const { return *this; }

  /// What the transitions earn beside `reward()`, in order of `from` and then of `to`.
  [[nodiscard]] const transition_reward_list<T, Rate>& transition_rewards() const {
    return listed(transition_rewards_);
  }

  /// What they earn of a named reward. @throws invalid_argument, listing the known rewards.
  [[nodiscard]] const transition_reward_list<T, Rate>& transition_rewards(
      std::string_view name) const {
    return listed(named_list(name));
  }

  /// Whether some transition earns something, of the model's own reward or of a named one.
  [[nodiscard]] bool has_transition_rewards() const {
    return transition_rewards_ != nullptr || !named_transition_rewards_.empty();
  }

  /// Whether some state or transition earns something of the model's own reward.
  [[nodiscard]] bool earns_reward() const {
    return transition_rewards_ != nullptr ||
           std::any_of(this->reward().begin(), this->reward().end(),
                       [](const T& value) { return !(value == T(0)); });
  }

  /// What is earned per unit of time in each state, with rate times value for its transitions.
  [[nodiscard]] vector_of<T> reward_rates() const requires std::same_as<Rate, T> {
    vector_of<T> rates = this->reward();
    for (const auto& earned : transition_rewards()) {
      rates[earned.from] += T(earned.rate * earned.value);
    }
    return rates;
  }

  /// The same model with these states up and the others down.
  [[nodiscard]] Model with_up(std::vector<bool> up) const {
    Model copy = self();
    copy.set_up(std::move(up));
    return copy;
  }

  /// The same model with the states of a label up and the others down.
  [[nodiscard]] Model with_up(std::string_view label) const { return with_up(this->label(label)); }

  /// The same model with the states of a label down and the others up.
  [[nodiscard]] Model with_down(std::string_view label) const {
    std::vector<bool> up = this->label(label);
    up.flip();
    return with_up(std::move(up));
  }

  /// The same model with another initial distribution.
  [[nodiscard]] Model with_initial(vector_of<T> initial) const {
    Model copy = self();
    copy.set_initial(std::move(initial));
    return copy;
  }

  /// The same model starting in one state.
  [[nodiscard]] Model with_start(state_ref state) const {
    return with_initial(this->certainly(this->index(state)));
  }

  /// The same model with a reward that is earned in states alone. It replaces the whole of the old
  /// one; to keep what the transitions earn, pass `transition_rewards()` too.
  [[nodiscard]] Model with_reward(vector_of<T> reward) const {
    return with_reward(std::move(reward), {});
  }

  /// The same model with another reward, for its states and for its transitions.
  [[nodiscard]] Model with_reward(vector_of<T> reward,
                                  transition_reward_list<T, Rate> of_transitions) const {
    Model copy = self();
    copy.set_reward(std::move(reward));
    copy.transition_rewards_ = checked(std::move(of_transitions));
    return copy;
  }

  /// The same model with one of its named rewards as its reward.
  [[nodiscard]] Model with_reward(std::string_view name) const {
    Model copy = with_reward(this->look_up(this->named_rewards(), "reward", name));
    copy.transition_rewards_ = named_list(name);
    return copy;
  }

  /// The same model with a named reward added or replaced. With an empty `reward`, the states earn
  /// nothing of it.
  [[nodiscard]] Model with_named_reward(const std::string& name, vector_of<T> reward,
                                        transition_reward_list<T, Rate> of_transitions = {}) const {
    Model copy = self();
    copy.set_named_reward(name,
                          reward.size() == 0 ? detail::zeros<T>(this->size()) : std::move(reward));
    copy.set_named_list(name, std::move(of_transitions));
    return copy;
  }

  /// @cond
  /// The same model, whose reward measures are errors until `with_reward` gives it one.
  [[nodiscard]] Model with_reward_unchosen() const {
    Model copy = self();
    copy.leave_reward_unchosen();
    return copy;
  }

  [[nodiscard]] Model with_transition_rewards(detail::transition_reward_draft<T, Rate> all) const {
    Model copy = self();
    copy.transition_rewards_ = checked(std::move(all.own));
    for (auto& [name, list] : all.named) {
      if (!this->named_rewards().contains(name)) {
        copy.set_named_reward(name, detail::zeros<T>(this->size()));
      }
      copy.set_named_list(name, std::move(list));
    }
    return copy;
  }

  /// With the transition rewards of a model on the same states, each at the rate `rate_of(it)`.
  template <detail::lists_transition_rewards Other, class RateOf>
  [[nodiscard]] Model with_transition_rewards_of(const Other& other, const RateOf& rate_of) const {
    if (!other.has_transition_rewards()) return self();
    const auto converted = [&](const auto& list) {
      transition_reward_list<T, Rate> made;
      made.reserve(list.size());
      for (const auto& earned : list) {
        made.push_back({earned.from, earned.to, rate_of(earned), static_cast<T>(earned.value)});
      }
      return made;
    };
    detail::transition_reward_draft<T, Rate> all{.own = converted(other.transition_rewards())};
    for (const auto& named : other.named_rewards()) {
      all.named[named.first] = converted(other.transition_rewards(named.first));
    }
    return with_transition_rewards(std::move(all));
  }
  /// @endcond

 protected:
  explicit state_graph(state_space<T> states) : state_space<T>(std::move(states)) {}

 private:
  /// Null for an empty list, so that a model without transition rewards pays nothing for them.
  using shared_list = std::shared_ptr<const transition_reward_list<T, Rate>>;

  [[nodiscard]] const Model& self() const { return static_cast<const Model&>(*this); }

  static const transition_reward_list<T, Rate>& listed(const shared_list& list) {
    static const transition_reward_list<T, Rate> none;
    return list ? *list : none;
  }

  [[nodiscard]] shared_list named_list(std::string_view name) const {
    static_cast<void>(this->look_up(this->named_rewards(), "reward", name));
    const auto found = named_transition_rewards_.find(name);
    return found == named_transition_rewards_.end() ? nullptr : found->second;
  }

  [[nodiscard]] shared_list checked(transition_reward_list<T, Rate> list) const {
    if (list.empty()) return nullptr;
    if constexpr (std::same_as<Rate, T>) {
      list = detail::checked_rewards(states(), self().rows(), std::move(list));
    } else {
      list = detail::checked_rewards(states(), self().rates().graph(), std::move(list));
    }
    if (list.empty()) return nullptr;
    return std::make_shared<const transition_reward_list<T, Rate>>(std::move(list));
  }

  void set_named_list(const std::string& name, transition_reward_list<T, Rate> list) {
    named_transition_rewards_.erase(name);
    if (shared_list kept = checked(std::move(list))) named_transition_rewards_[name] = kept;
  }

  shared_list transition_rewards_;
  std::map<std::string, shared_list, std::less<>> named_transition_rewards_;
};

}  // namespace ergatic
