#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <ergatic/model/ctmc.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace ergatic {
namespace detail {

/// A state's name, held in place.
class short_name {
 public:
  static constexpr std::size_t capacity = 63;

  void assign(std::string_view text) {
    length_ = static_cast<std::uint8_t>(std::min(text.size(), capacity));
    std::copy_n(text.data(), length_, text_.data());
  }
  [[nodiscard]] std::string_view view() const { return {text_.data(), length_}; }

 private:
  std::array<char, capacity> text_{};
  std::uint8_t length_ = 0;
};

}  // namespace detail

/// A chain of exactly `N` states that is built and solved without the heap, for inner loops.
/// It has no labels or named rewards, and a name holds at most 63 bytes. Its members mean what
/// those of `ctmc<T>` mean, and `ctmc<T>(fixed)` converts it.
template <scalar T, int N>
class ctmc {
  static_assert(N >= 1 && N <= 64, "a fixed-size ctmc has 1 to 64 states; leave out N for more");

 public:
  using scalar_type = T;
  static constexpr int fixed_size = N;

  /// From a generator, with the states named by their indices and the first one the start.
  /// @throws invalid_model naming the entry at fault.
  ctmc(const matrix_of<T, N>& generator, const std::array<bool, std::size_t{N}>& up) : ctmc() {
    ctmc_builder<T, N> graph;
    for (state_index i = 0; i < N; ++i) graph.state(detail::message(i), up[slot(i)]);
    for (state_index i = 0; i < N; ++i) {
      for (state_index j = 0; j < N; ++j) {
        if (i != j) graph.transition(i, j, generator(i, j));
      }
    }
    *this = graph.build();
    for (state_index i = 0; i < N; ++i) {
      detail::require_matching_diagonal(*this, i, generator(i, i), exit_rate(i));
    }
  }

  [[nodiscard]] constexpr state_index size() const { return N; }

  [[nodiscard]] state_index index(state_ref state) const {
    const state_index found = find(state, N);
    if (found < 0) detail::fail<invalid_argument>(detail::unknown_state_fault(state, N));
    return found;
  }

  [[nodiscard]] std::string_view name(state_ref state) const {
    return names_[slot(index(state))].view();
  }
  [[nodiscard]] bool is_up(state_ref state) const { return up_[slot(index(state))]; }
  [[nodiscard]] const std::array<bool, std::size_t{N}>& up() const { return up_; }
  [[nodiscard]] const vector_of<T, N>& initial() const { return initial_; }
  [[nodiscard]] const vector_of<T, N>& reward() const { return reward_; }

  [[nodiscard]] state_table<T> table() const {
    state_table<T> states{.up = {up_.begin(), up_.end()}, .initial = initial_, .reward = reward_};
    for (const detail::short_name& entry : names_) states.names.emplace_back(entry.view());
    return states;
  }

  [[nodiscard]] ctmc with_up(const std::array<bool, std::size_t{N}>& up) const {
    ctmc copy = *this;
    copy.up_ = up;
    return copy;
  }

  [[nodiscard]] ctmc with_initial(const vector_of<T, N>& initial) const {
    ctmc copy = *this;
    copy.initial_ = initial;
    detail::normalise_initial(copy, copy.initial_);
    return copy;
  }

  [[nodiscard]] ctmc with_start(state_ref state) const {
    vector_of<T, N> certain = detail::zeros<T, N>(N);
    certain[index(state)] = T(1);
    return with_initial(certain);
  }

  [[nodiscard]] ctmc with_reward(const vector_of<T, N>& reward) const {
    detail::require_finite_reward(*this, reward);
    ctmc copy = *this;
    copy.reward_ = reward;
    return copy;
  }

  [[nodiscard]] Eigen::Index transition_count() const {
    return std::count_if(rates_.begin(), rates_.end(),
                         [](const T& r) { return !detail::is_zero(r); });
  }

  [[nodiscard]] T rate(state_ref from, state_ref to) const {
    return rates_[slot(index(from) * N + index(to))];
  }

  [[nodiscard]] T exit_rate(state_ref state) const {
    T total(0);
    for (state_index j = 0; j < N; ++j) total += rate(state, j);
    return total;
  }

  template <std::invocable<state_index, state_index, const T&> Visitor>
  void for_each_transition(Visitor&& visit) const {
    for (state_index k = 0; k < state_index{N} * N; ++k) {
      if (!detail::is_zero(rates_[slot(k)])) visit(k / N, k % N, rates_[slot(k)]);
    }
  }

  /// The generator, whose rows sum to zero.
  [[nodiscard]] matrix_of<T, N> generator() const {
    matrix_of<T, N> matrix;
    for (state_index i = 0; i < N; ++i) {
      for (state_index j = 0; j < N; ++j) matrix(i, j) = rate(i, j);
      matrix(i, i) -= exit_rate(i);
    }
    return matrix;
  }

  [[nodiscard]] matrix_of<T, N> dense_generator() const { return generator(); }

  /// @cond
  /// The rates row by row, with zeros on the diagonal.
  [[nodiscard]] const std::array<T, std::size_t{N} * N>& rows() const { return rates_; }
  /// @endcond

 private:
  friend class ctmc_builder<T, N>;

  ctmc() : initial_(detail::zeros<T, N>(N)), reward_(detail::zeros<T, N>(N)) {}

  static constexpr std::size_t slot(state_index i) { return static_cast<std::size_t>(i); }

  /// The index of a state among the first `count`, or -1.
  [[nodiscard]] state_index find(state_ref state, state_index count) const {
    if (!state.by_name()) return state.index() >= 0 && state.index() < count ? state.index() : -1;
    for (state_index i = 0; i < count; ++i) {
      if (names_[slot(i)].view() == state.name()) return i;
    }
    return -1;
  }

  std::array<T, std::size_t{N} * N> rates_{};
  vector_of<T, N> initial_;
  vector_of<T, N> reward_;
  std::array<bool, std::size_t{N}> up_{};
  std::array<detail::short_name, std::size_t{N}> names_{};
};

/// The builder of a fixed-size chain. Its members mean what those of `ctmc_builder<T>` mean.
template <scalar T, int N>
class ctmc_builder {
 public:
  state_index state(std::string_view name, bool up) {
    if (size_ == N || name.size() > detail::short_name::capacity || model_.find(name, size_) >= 0) {
      reject_state(name);
      return size_;
    }
    model_.names_[model_.slot(size_)].assign(name);
    model_.up_[model_.slot(size_)] = up;
    return size_++;
  }

  state_index up_state(std::string_view name) { return state(name, true); }
  state_index down_state(std::string_view name) { return state(name, false); }
  [[nodiscard]] state_index size() const { return size_; }

  void start(state_ref state) {
    model_.initial_ = detail::zeros<T, N>(N);
    initial(state, T(1));
  }

  void initial(state_ref state, const T& probability) {
    has_initial_ = true;
    model_.initial_[find(state)] = probability;
  }

  void reward(state_ref state, const T& value) { model_.reward_[find(state)] = value; }

  void transition(state_ref from, state_ref to, const T& rate) {
    const state_index source = find(from);
    const state_index target = find(to);
    if (!detail::is_finite_non_negative(rate)) {
      reject_rate(source, target, rate);
    } else if (source != target) {
      model_.rates_[model_.slot(source * N + target)] += rate;
    }
  }

  /// The chain. @throws invalid_model naming the first fault, or if there are not `N` states.
  [[nodiscard]] ctmc<T, N> build() const {
    if (!fault_.empty()) detail::fail<invalid_model>(fault_);
    if (size_ != N) {
      detail::fail<invalid_model>("the model has ", size_, " states, but its type says ", N);
    }
    for (state_index i = 0; i < N; ++i) detail::require_finite_exit(model_, i, model_.exit_rate(i));
    detail::require_finite_reward(model_, model_.reward_);
    ctmc<T, N> model = model_;
    if (has_initial_) {
      detail::normalise_initial(model, model.initial_);
    } else {
      model.initial_[0] = T(1);
    }
    return model;
  }

 private:
  /// An unknown state is a fault, after which any index will do.
  state_index find(state_ref state) {
    const state_index found = model_.find(state, size_);
    if (found >= 0) return found;
    reject_reference(state);
    return 0;
  }

  [[gnu::cold, gnu::noinline]] void reject_reference(state_ref state) {
    keep_fault(detail::unknown_state_fault(state, size_));
  }

  [[gnu::cold, gnu::noinline]] void reject_rate(state_index from, state_index to, const T& rate) {
    keep_fault(detail::rate_fault(model_.name(from), model_.name(to), rate));
  }

  [[gnu::cold, gnu::noinline]] void reject_state(std::string_view name) {
    if (size_ == N) {
      keep_fault(detail::message("state '", name, "' is one more than the type's ", N));
    } else if (name.size() > detail::short_name::capacity) {
      keep_fault(detail::message("the name '", name, "' is longer than the ",
                                 detail::short_name::capacity, " bytes of a fixed-size model"));
    } else {
      keep_fault(detail::duplicate_state_fault(name));
    }
  }

  void keep_fault(std::string fault) {
    if (fault_.empty()) fault_ = std::move(fault);
  }

  ctmc<T, N> model_;
  state_index size_ = 0;
  bool has_initial_ = false;
  std::string fault_;
};

}  // namespace ergatic
