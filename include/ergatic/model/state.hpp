#pragma once

#include <algorithm>
#include <concepts>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/scalar.hpp>
#include <string>
#include <string_view>

namespace ergatic {

/// A state's place in its model, from 0 in order of declaration. It indexes the model's vectors.
using state_index = Eigen::Index;

/// A state, given by its index or by its name. Only for arguments: it does not own the name.
class state_ref {
 public:
  template <std::integral Index>
  constexpr state_ref(Index index) : index_(static_cast<state_index>(index)) {}

  template <std::convertible_to<std::string_view> Name>
  constexpr state_ref(const Name& name) : name_(name), by_name_(true) {}

  [[nodiscard]] constexpr bool by_name() const { return by_name_; }
  [[nodiscard]] constexpr std::string_view name() const { return name_; }
  [[nodiscard]] constexpr state_index index() const { return index_; }

 private:
  state_index index_ = -1;
  std::string_view name_;
  bool by_name_ = false;
};

namespace detail {

/// Asked first, so that a compiler gives one reason why a system is no chain, and not six.
template <class Model>
concept lists_its_states = requires(const Model& model) {
  model.size();
};

}  // namespace detail

/// A model made of named up and down states with an initial distribution.
template <class Model>
concept state_model = detail::lists_its_states<Model> &&
    requires(const Model& model, state_index state) {
  requires scalar<typename Model::scalar_type>;
  { Model::fixed_size } -> std::convertible_to<int>;
  { model.size() } -> std::same_as<state_index>;
  { model.is_up(state) } -> std::same_as<bool>;
  model.name(state);
  model.initial();
  model.reward();
};

namespace detail {

/// A vector with an entry for each state of `Model`.
template <state_model Model>
using state_vector = vector_of<typename Model::scalar_type, Model::fixed_size>;

// The rules that every kind of model shares. Each `..._fault` words one way to break them.

inline std::string unknown_state_fault(state_ref state, state_index size) {
  return state.by_name() ? message("unknown state '", state.name(), "'")
                         : message("unknown state ", state.index(), ": the model has ", size,
                                   " states, counted from 0");
}

inline std::string duplicate_state_fault(std::string_view name) {
  return message("duplicate state '", name, "'");
}

template <scalar T>
std::string rate_fault(std::string_view from, std::string_view to, const T& rate) {
  return message("the rate of '", from, "' -> '", to, "' must be finite and not negative, but is ",
                 rate);
}

template <state_model Model>
void require_finite_exit(const Model& model, state_index state,
                         const typename Model::scalar_type& total) {
  if (!is_finite(total)) {
    fail<invalid_model>("the rates out of '", model.name(state), "' add up to ", total);
  }
}

/// Whether probabilities with this sum are a distribution, but for rounding in the input.
template <scalar T>
bool is_one_but_for_rounding(const T& sum) {
  if constexpr (real_scalar<T>) {
    return std::abs(to_double(sum) - 1) <= std::max(1e-12, 64 * epsilon<T>());
  } else {
    return sum == T(1);
  }
}

template <state_model Model>
void require_one_per_state(const Model& model, std::string_view what, state_index size) {
  if (size != model.size()) {
    fail<invalid_model>(what, " has ", size, " entries for ", model.size(), " states");
  }
}

/// Checks an initial distribution and takes the rounding out of its sum.
template <state_model Model>
void normalise_initial(const Model& model, state_vector<Model>& initial) {
  using T = typename Model::scalar_type;
  require_one_per_state(model, "the initial distribution", initial.size());
  T sum(0);
  T lost(0);  // compensated, so that a million equal shares still add up to 1
  for (state_index i = 0; i < initial.size(); ++i) {
    if (!is_finite_non_negative(initial[i])) {
      fail<invalid_model>("the initial probability of '", model.name(i),
                          "' must be from 0 to 1, but is ", initial[i]);
    }
    add_compensated(sum, lost, initial[i]);
  }
  if (!is_one_but_for_rounding(sum)) {
    fail<invalid_model>("the initial probabilities must sum to 1, but sum to ", sum);
  }
  // A sum that is 1 to the last bits stays, so that a stored model reads back unchanged.
  if (std::abs(to_double(T(sum - T(1)))) <= 2 * epsilon<T>()) return;
  for (state_index i = 0; i < initial.size(); ++i) initial[i] /= sum;
}

template <state_model Model>
void require_finite_reward(const Model& model, const state_vector<Model>& reward) {
  require_one_per_state(model, "the reward", reward.size());
  for (state_index i = 0; i < reward.size(); ++i) {
    if (!is_finite(reward[i])) {
      fail<invalid_model>("the reward of '", model.name(i), "' must be finite, but is ", reward[i]);
    }
  }
}

/// A vector of zeros, for any scalar.
template <scalar T, int N = dynamic_size>
vector_of<T, N> zeros(state_index size) {
  vector_of<T, N> vector;
  vector.resize(size);
  std::fill_n(vector.data(), size, T(0));
  return vector;
}

}  // namespace detail
}  // namespace ergatic
