#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <concepts>
#include <ergatic/model/state_builder.hpp>
#include <ergatic/model/state_space.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <memory>
#include <utility>
#include <vector>

namespace ergatic {

/// A continuous-time Markov chain with constant rates: an immutable value, cheap to copy and safe
/// to share between threads. With a state count `N` it is the form that never allocates.
template <scalar T = double, int N = dynamic_size>
class ctmc;

/// Draws a `ctmc<T, N>` state by state.
template <scalar T = double, int N = dynamic_size>
class ctmc_builder;

namespace detail {

/// A generator's diagonal adds nothing, but one that disagrees with its row reveals a transposed
/// matrix or a matrix of probabilities. Zero stands for "derive it".
template <state_model Model, scalar T>
void require_matching_diagonal(const Model& model, state_index state, const T& diagonal,
                               const T& exit_rate) {
  if (diagonal == T(0)) return;
  if (is_finite(diagonal) && T(0) < exit_rate &&
      std::abs(to_double(T(diagonal / exit_rate)) + 1) <= std::max(1e-9, 1e3 * epsilon<T>())) {
    return;
  }
  fail<invalid_model>("the generator's diagonal at '", model.name(state), "' is ", diagonal,
                      ", but the rates in its row sum to ", exit_rate,
                      "; entry (i, j) is the rate from i to j");
}

}  // namespace detail

/// The chain whose size is set at run time. It keeps only its transitions.
template <scalar T>
class ctmc<T, dynamic_size> : public state_graph<ctmc<T>, T> {
 public:
  /// From a sparse generator: entry (i, j) is the rate from i to j. The diagonal is either zero or
  /// minus the rest of its row. @throws invalid_model naming the entry or state at fault.
  template <class Derived>
  ctmc(const Eigen::SparseMatrixBase<Derived>& generator, state_table<T> states)
      : state_graph<ctmc, T>(state_space<T>(std::move(states))) {
    const Eigen::SparseMatrix<T, Eigen::RowMajor> rows = generator;
    read_generator(rows.rows(), rows.cols(), [&](state_index i, const auto& take) {
      for (typename decltype(rows)::InnerIterator it(rows, i); it; ++it) take(it.col(), it.value());
    });
  }

  /// From a dense generator, by the same rules.
  template <class Derived>
  ctmc(const Eigen::MatrixBase<Derived>& generator, state_table<T> states)
      : state_graph<ctmc, T>(state_space<T>(std::move(states))) {
    const auto& matrix = generator.eval();
    read_generator(matrix.rows(), matrix.cols(), [&](state_index i, const auto& take) {
      for (state_index j = 0; j < matrix.cols(); ++j) take(j, matrix(i, j));
    });
  }

  /// From the fixed-size form.
  template <int N>
  requires(N != dynamic_size) explicit ctmc(const ctmc<T, N>& fixed)
      : ctmc(fixed.dense_generator(), fixed.table()) {}

  /// @cond
  /// From rows that are sorted and hold only valid rates, none of them zero or a self-loop.
  ctmc(detail::sparse_rows<T> rates, state_space<T> states)
      : state_graph<ctmc, T>(std::move(states)) {
    keep(std::move(rates));
  }

  [[nodiscard]] const detail::sparse_rows<T>& rows() const { return *rows_; }
  /// @endcond

  /// The number of distinct edges.
  [[nodiscard]] Eigen::Index transition_count() const { return rows().edge_count(); }

  /// The rate from one state to another; zero without an edge.
  /// @throws invalid_argument for an unknown state.
  [[nodiscard]] T rate(state_ref from, state_ref to) const {
    const auto row = rows().successors(static_cast<detail::node>(this->index(from)));
    const state_index wanted = this->index(to);
    const auto found = std::lower_bound(row.begin(), row.end(), wanted);
    if (found == row.end() || *found != wanted) return T(0);
    return rows().weight[static_cast<std::size_t>(&*found - rows().target.data())];
  }

  /// The total rate out of a state. @throws invalid_argument for an unknown state.
  [[nodiscard]] T exit_rate(state_ref state) const {
    return rows().row_sum(static_cast<detail::node>(this->index(state)));
  }

  /// Calls `visit(from, to, rate)` for each edge, in order of `from` and then of `to`.
  template <std::invocable<state_index, state_index, const T&> Visitor>
  void for_each_transition(Visitor&& visit) const {
    const detail::sparse_rows<T>& edges = rows();
    for (detail::node i = 0; i < edges.size(); ++i) {
      for (detail::node e = edges.first[i]; e < edges.first[i + 1]; ++e) {
        visit(state_index{i}, state_index{edges.target[e]}, edges.weight[e]);
      }
    }
  }

  /// The generator, whose rows sum to zero.
  [[nodiscard]] Eigen::SparseMatrix<T, Eigen::RowMajor> generator() const {
    Eigen::SparseMatrix<T, Eigen::RowMajor> matrix(this->size(), this->size());
    Eigen::VectorXi row_sizes = Eigen::VectorXi::Ones(this->size());
    for_each_transition([&](state_index i, state_index, const T&) { ++row_sizes[i]; });
    matrix.reserve(row_sizes);
    for_each_transition([&](state_index i, state_index j, const T& r) { matrix.insert(i, j) = r; });
    for (state_index i = 0; i < this->size(); ++i) matrix.insert(i, i) = T(0) - exit_rate(i);
    matrix.makeCompressed();
    return matrix;
  }

  /// The generator as a dense matrix.
  [[nodiscard]] matrix_of<T> dense_generator() const {
    matrix_of<T> matrix(this->size(), this->size());
    std::fill_n(matrix.data(), matrix.size(), T(0));
    for_each_transition([&](state_index i, state_index j, const T& r) { matrix(i, j) = r; });
    for (state_index i = 0; i < this->size(); ++i) matrix(i, i) -= exit_rate(i);
    return matrix;
  }

 private:
  template <class RowReader>
  void read_generator(state_index row_count, state_index column_count, const RowReader& read_row) {
    if (row_count != this->size() || column_count != this->size()) {
      detail::fail<invalid_model>("the generator is ", row_count, " by ", column_count, " for ",
                                  this->size(), " states");
    }
    detail::sparse_rows<T> rates;
    for (state_index i = 0; i < row_count; ++i) {
      T diagonal(0);
      read_row(i, [&](state_index j, const T& value) {
        if (i == j) {
          diagonal = value;
        } else if (!detail::is_finite_non_negative(value)) {
          throw invalid_model(detail::rate_fault(this->name(i), this->name(j), value));
        } else if (!detail::is_zero(value)) {
          rates.add(static_cast<detail::node>(j), value);
        }
      });
      rates.end_row();
      detail::require_matching_diagonal(*this, i, diagonal, rates.row_sum(rates.size() - 1));
    }
    keep(std::move(rates));
  }

  void keep(detail::sparse_rows<T> rates) {
    for (detail::node i = 0; i < rates.size(); ++i) {
      detail::require_finite_exit(*this, i, rates.row_sum(i));
    }
    rows_ = std::make_shared<const detail::sparse_rows<T>>(std::move(rates));
  }

  std::shared_ptr<const detail::sparse_rows<T>> rows_;
};

/// The builder of a chain of any size.
template <scalar T>
class ctmc_builder<T, dynamic_size> : public state_builder<T> {
 public:
  /// Adds an edge between declared states, at a rate per unit of time. Repeated edges add; a
  /// self-loop or a zero rate changes nothing.
  void transition(state_ref from, state_ref to, const T& rate) {
    const auto source = this->find(from);
    const auto target = this->find(to);
    if (!source || !target) return;
    if (!detail::is_finite_non_negative(rate)) {
      this->keep_fault(detail::rate_fault(this->name(*source), this->name(*target), rate));
    } else if (!detail::is_zero(rate)) {
      edges_.push_back({*source, *target, rate});
    }
  }

  /// The same, for an edge that earns a reward of either sign each time that it is taken. A
  /// self-loop earns its reward too.
  void transition(state_ref from, state_ref to, const T& rate, const T& reward) {
    transition(from, to, rate, reward_values<T>{{"", reward}});
  }

  /// The same, for an edge that earns named rewards, as in `{{"cost", 5000}, {"spares", 1}}`.
  void transition(state_ref from, state_ref to, const T& rate, const reward_values<T>& rewards) {
    transition(from, to, rate);
    const auto source = this->find(from);
    const auto target = this->find(to);
    if (source && target) rewards_.add(*source, *target, rate, rewards);
  }

  /// The chain. @throws invalid_model naming the first state, edge or value at fault.
  [[nodiscard]] ctmc<T> build() const {
    state_space<T> states = this->build_states();
    return ctmc<T>(detail::compress(static_cast<detail::node>(this->size()), edges_),
                   std::move(states))
        .with_transition_rewards(rewards_);
  }

 private:
  std::vector<detail::weighted_edge<T>> edges_;
  detail::transition_reward_draft<T> rewards_;
};

namespace detail {

template <class Model>
inline constexpr bool is_ctmc = false;
template <scalar T, int N>
inline constexpr bool is_ctmc<ctmc<T, N>> = true;

}  // namespace detail

/// A `ctmc` of either form.
template <class Model>
concept constant_rate_chain = detail::is_ctmc<Model>;

}  // namespace ergatic
