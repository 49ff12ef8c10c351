#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail {

/// A state's name, held in place.
class short_name {
 public:
  static constexpr std::size_t capacity = 63;

  EIGEN_ALWAYS_INLINE void assign(std::string_view text) {
    length_ = static_cast<std::uint8_t>(std::min(text.size(), capacity));
    std::char_traits<char>::copy(text_.data(), text.data(), length_);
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

  [[nodiscard]] EIGEN_ALWAYS_INLINE state_index index(state_ref state) const {
    const state_index found = find(state, N);
    if (found < 0) reject(state);
    return found;
  }

  [[nodiscard]] std::string_view name(state_ref state) const {
    return names_[slot(index(state))].view();
  }
  [[nodiscard]] EIGEN_ALWAYS_INLINE bool is_up(state_ref state) const {
    return up_[slot(index(state))];
  }
  [[nodiscard]] const std::array<bool, std::size_t{N}>& up() const { return up_; }
  [[nodiscard]] const vector_of<T, N>& initial() const { return initial_; }
  [[nodiscard]] const vector_of<T, N>& reward() const { return reward_; }

  [[nodiscard]] state_table<T> table() const {
    state_table<T> states{
        .up = std::vector<bool>(up_.begin(), up_.end()), .initial = initial_, .reward = reward_};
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

  [[nodiscard]] EIGEN_ALWAYS_INLINE T exit_rate(state_ref state) const {
    return detail::row_sum<N>(&rates_[slot(index(state) * N)], N);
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

  [[noreturn, gnu::cold, gnu::noinline]] static void reject(state_ref state) {
    throw invalid_argument(detail::unknown_state_fault(state, N));
  }

  /// The index of a state among the first `count`, or -1.
  [[nodiscard]] EIGEN_ALWAYS_INLINE state_index find(state_ref state, state_index count) const {
    if (!state.by_name()) return state.index() >= 0 && state.index() < count ? state.index() : -1;
    for (state_index i = 0; i < count; ++i) {
      if (names_[slot(i)].view() == state.name()) return i;
    }
    return -1;
  }

  alignas(detail::matrix_alignment<T, N>) std::array<T, std::size_t{N} * N> rates_{};
  vector_of<T, N> initial_;
  vector_of<T, N> reward_;
  std::array<bool, std::size_t{N}> up_{};
  std::array<detail::short_name, std::size_t{N}> names_{};
};

/// The builder of a fixed-size chain. Its members mean what those of `ctmc_builder<T>` mean.
template <scalar T, int N>
class ctmc_builder {
 public:
  EIGEN_ALWAYS_INLINE state_index state(std::string_view name, bool up) {
    const state_index added = size_;
    if (added == N) [[unlikely]] {
      keep_fault(fault::extra_state, name);
      return added;
    }
    if (name.size() > detail::short_name::capacity) [[unlikely]]
      keep_fault(fault::long_name, name);
    if (model_.find(name, added) >= 0) [[unlikely]]
      keep_fault(fault::duplicate, name);
    model_.names_[model_.slot(added)].assign(name);
    model_.up_[model_.slot(added)] = up;
    size_ = added + 1;
    return added;
  }

  EIGEN_ALWAYS_INLINE state_index up_state(std::string_view name) { return state(name, true); }
  EIGEN_ALWAYS_INLINE state_index down_state(std::string_view name) { return state(name, false); }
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

  EIGEN_ALWAYS_INLINE void transition(state_ref from, state_ref to, const T& rate) {
    const state_index source = find(from);
    const state_index target = find(to);
    const state_index edge = source * N + target;
    if (!detail::is_finite_non_negative(rate) && fault_ == fault::none) [[unlikely]] {
      keep_fault(fault::bad_rate, edge);
      bad_rate_ = rate;
    }
    if (source != target) add_rate(edge, rate);
  }

  /// The chain. @throws invalid_model naming the first fault, or if there are not `N` states.
  [[nodiscard]] ctmc<T, N> build() const {
    if (fault_ != fault::none || size_ != N) reject();
    for (state_index i = 0; i < N; ++i) detail::require_finite_exit(model_, i, model_.exit_rate(i));
    detail::require_finite_reward(model_, model_.reward_);
    ctmc<T, N> model = model_;
    if (has_initial_) {
      detail::normalise_initial(model, model.initial_);
    } else {
      detail::add_to_entry<N>(model.initial_.data(), 0, T(1));
    }
    return model;
  }

 private:
  // A fault is kept as plain data and worded by `build()`. With no call on the way, the compiler
  // reduces the drawing of a model to a few stores.
  enum class fault : std::uint8_t {
    none,
    extra_state,
    long_name,
    duplicate,
    unknown_name,
    unknown_index,
    bad_rate
  };

  EIGEN_ALWAYS_INLINE void add_rate(state_index edge, const T& rate) {
    if constexpr (detail::in_strips<T, N> && N <= 4) {
      // A tiny matrix is written whole: reading vectors where single entries were just written
      // stalls the processor.
      detail::add_to_entry<N * N>(model_.rates_.data(), model_.slot(edge), rate);
    } else {
      model_.rates_[model_.slot(edge)] += rate;
    }
  }

  /// An unknown state is a fault, after which any index will do.
  EIGEN_ALWAYS_INLINE state_index find(state_ref state) {
    const state_index found = model_.find(state, size_);
    if (found >= 0) [[likely]]
      return found;
    keep_fault(state.by_name() ? fault::unknown_name : fault::unknown_index, state);
    return 0;
  }

  EIGEN_ALWAYS_INLINE void keep_fault(fault kind, state_ref culprit) {
    if (fault_ != fault::none) return;
    fault_ = kind;
    fault_name_.assign(culprit.name());
    fault_index_ = culprit.index();
    size_at_fault_ = size_;
  }

  [[noreturn, gnu::cold, gnu::noinline]] void reject() const {
    const std::string_view name = fault_name_.view();
    switch (fault_) {
      case fault::extra_state:
        detail::fail<invalid_model>("state '", name, "' is one more than the type's ", N);
      case fault::long_name:
        detail::fail<invalid_model>("the name '", name, "...' is longer than the ",
                                    detail::short_name::capacity, " bytes of a fixed-size model");
      case fault::duplicate: throw invalid_model(detail::duplicate_state_fault(name));
      case fault::unknown_name: throw invalid_model(detail::unknown_state_fault(name, size_));
      case fault::unknown_index:
        throw invalid_model(detail::unknown_state_fault(fault_index_, size_at_fault_));
      case fault::bad_rate:
        throw invalid_model(detail::rate_fault(model_.name(fault_index_ / N),
                                               model_.name(fault_index_ % N), bad_rate_));
      case fault::none: break;
    }
    detail::fail<invalid_model>("the model has ", size_, " states, but its type says ", N);
  }

  ctmc<T, N> model_;
  state_index size_ = 0;
  bool has_initial_ = false;
  fault fault_ = fault::none;  // the first
  detail::short_name fault_name_;
  state_index fault_index_ = 0;
  state_index size_at_fault_ = 0;
  T bad_rate_{0};
};

}  // namespace ergatic
