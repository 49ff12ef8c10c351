#pragma once

#include <Eigen/SparseCore>
#include <concepts>
#include <ergatic/model/ctmc.hpp>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail {

template <scalar T>
bool is_probability(const T& value) {
  return is_finite_non_negative(value) && (!(T(1) < value) || is_one_but_for_rounding(value));
}

template <scalar T>
std::string probability_fault(std::string_view from, std::string_view to, const T& value) {
  return message("the probability of '", from, "' -> '", to, "' must be from 0 to 1, but is ",
                 value);
}

/// 1 less the sum of a row, with one rounding only. What is no more than the rounding of the
/// entries is zero: 0.1, 0.2 and 0.7 leave no self-loop, which would change a period.
template <scalar T>
T rest_of_row(const sparse_rows<T>& rows, node row) {
  T rest(1);
  T lost(0);
  for (node e = rows.first[row]; e < rows.first[row + 1]; ++e) {
    const T next = as_rounded(T(rest - rows.weight[e]));
    lost += as_rounded(T(as_rounded(T(rest - next)) - rows.weight[e]));
    rest = next;
  }
  rest += as_rounded(lost);
  if constexpr (real_scalar<T>) {
    if (std::abs(to_double(rest)) <= 2 * epsilon<T>()) rest -= primal(rest);
  }
  return rest;
}

}  // namespace detail

/// A discrete-time Markov chain: an immutable value, cheap to copy and safe to share between
/// threads. Its time is a count of steps, and its reward is earned per step.
///
/// It keeps the probabilities of moving apart from those of staying, so a probability of 1e-20 per
/// step is not lost beside a 1.
///
/// Without `ergatic.hpp`, include `solve/dtmc_solver.hpp` to solve or simulate it.
template <scalar T = double>
class dtmc : public state_graph<dtmc<T>, T> {
 public:
  /// From a sparse transition matrix: entry (i, j) is the probability of a step from i to j, and
  /// each row sums to 1. @throws invalid_model naming the entry or state at fault.
  template <class Derived>
  dtmc(const Eigen::SparseMatrixBase<Derived>& matrix, state_table<T> states)
      : dtmc(Eigen::SparseMatrix<T, Eigen::RowMajor>(matrix), state_space<T>(std::move(states))) {}

  /// From a dense transition matrix, by the same rules.
  template <class Derived>
  dtmc(const Eigen::MatrixBase<Derived>& matrix, state_table<T> states)
      : dtmc(matrix.eval(), state_space<T>(std::move(states))) {}

  /// @cond
  /// From sorted rows of valid moves. A state without a probability of staying takes the rest.
  dtmc(detail::sparse_rows<T> moves, const std::vector<std::optional<T>>& stays,
       state_space<T> states)
      : state_graph<dtmc, T>(std::move(states)) {
    keep(std::move(moves), stays);
  }

  [[nodiscard]] const detail::sparse_rows<T>& rows() const { return moves_->rows(); }
  [[nodiscard]] const std::vector<T>& stays() const { return *stays_; }

  /// The continuous chain whose rates are the probabilities of moving. It has the same long run,
  /// the same absorption and the same mean times.
  [[nodiscard]] ctmc<T> continuous() const {
    return moves_->with_up(this->up()).with_initial(this->initial());
  }
  /// @endcond

  /// The probability of a step from one state to another, or to itself.
  /// @throws invalid_argument for an unknown state.
  [[nodiscard]] T probability(state_ref from, state_ref to) const {
    const state_index source = this->index(from);
    const state_index target = this->index(to);
    return source == target ? stays()[static_cast<std::size_t>(source)]
                            : moves_->rate(source, target);
  }

  /// Calls `visit(from, to, probability)` for each edge, self-loops included, in order of `from`.
  template <std::invocable<state_index, state_index, const T&> Visitor>
  void for_each_transition(Visitor&& visit) const {
    const detail::sparse_rows<T>& edges = rows();
    for (detail::node i = 0; i < edges.size(); ++i) {
      if (!detail::is_zero(stays()[i])) visit(state_index{i}, state_index{i}, stays()[i]);
      for (detail::node e = edges.first[i]; e < edges.first[i + 1]; ++e) {
        visit(state_index{i}, state_index{edges.target[e]}, edges.weight[e]);
      }
    }
  }

  /// The transition matrix, whose rows sum to 1.
  [[nodiscard]] Eigen::SparseMatrix<T, Eigen::RowMajor> transition_matrix() const {
    Eigen::SparseMatrix<T, Eigen::RowMajor> matrix = moves_->generator();
    for (detail::node i = 0; i < stays().size(); ++i) matrix.coeffRef(i, i) = stays()[i];
    return matrix;
  }

  /// The transition matrix as a dense matrix.
  [[nodiscard]] matrix_of<T> dense_transition_matrix() const {
    matrix_of<T> matrix = moves_->dense_generator();
    for (detail::node i = 0; i < stays().size(); ++i) matrix(i, i) = stays()[i];
    return matrix;
  }

 private:
  template <class Matrix>
  dtmc(const Matrix& matrix, state_space<T> states) : state_graph<dtmc, T>(std::move(states)) {
    if (matrix.rows() != this->size() || matrix.cols() != this->size()) {
      detail::fail<invalid_model>("the transition matrix is ", matrix.rows(), " by ", matrix.cols(),
                                  " for ", this->size(), " states");
    }
    detail::sparse_rows<T> moves;
    std::vector<std::optional<T>> stays(static_cast<std::size_t>(this->size()), T(0));
    for (detail::node i = 0; i < stays.size(); ++i) {
      const auto take = [&](state_index j, const T& value) {
        if (!detail::is_probability(value)) {
          throw invalid_model(detail::probability_fault(this->name(i), this->name(j), value));
        }
        if (i == j) stays[i] = value;
        if (i != j && !detail::is_zero(value)) moves.add(static_cast<detail::node>(j), value);
      };
      if constexpr (std::same_as<Matrix, Eigen::SparseMatrix<T, Eigen::RowMajor>>) {
        for (typename Matrix::InnerIterator it(matrix, i); it; ++it) take(it.col(), it.value());
      } else {
        for (state_index j = 0; j < matrix.cols(); ++j) take(j, matrix(i, j));
      }
      moves.end_row();
    }
    keep(std::move(moves), stays);
  }

  void keep(detail::sparse_rows<T> moves, const std::vector<std::optional<T>>& given) {
    std::vector<T> stays;
    for (detail::node i = 0; i < moves.size(); ++i) {
      const T rest = detail::rest_of_row(moves, i);
      T stay = given[i].value_or(rest < T(0) ? T(0) : rest);
      const T sum = T(1) + (stay - rest);
      if (!detail::is_one_but_for_rounding(sum)) {
        detail::fail<invalid_model>("the probabilities out of '", this->name(i),
                                    "' must sum to 1, but sum to ", sum);
      }
      if (T(1) < T(rest + rest)) {
        stay = rest;  // the small probabilities hold the digits
      } else if (std::abs(detail::to_double(T(stay - rest))) > 2 * detail::epsilon<T>()) {
        stay /= sum;
        for (detail::node e = moves.first[i]; e < moves.first[i + 1]; ++e) moves.weight[e] /= sum;
      }
      stays.push_back(stay);
    }
    moves_ = std::make_shared<const ctmc<T>>(std::move(moves), this->states());
    stays_ = std::make_shared<const std::vector<T>>(std::move(stays));
  }

  std::shared_ptr<const ctmc<T>> moves_;
  std::shared_ptr<const std::vector<T>> stays_;
};

/// Draws a `dtmc<T>` state by state.
template <scalar T = double>
class dtmc_builder : public state_builder<T> {
 public:
  /// Adds an edge between declared states, with a probability per step. Repeated edges add. A state
  /// stays with whatever its edges leave over; if it is given a self-loop, they must sum to 1.
  void transition(state_ref from, state_ref to, const T& probability) {
    const auto source = this->find(from);
    const auto target = this->find(to);
    if (!source || !target) return;
    if (!detail::is_probability(probability)) {
      this->keep_fault(
          detail::probability_fault(this->name(*source), this->name(*target), probability));
    } else if (*source == *target || !detail::is_zero(probability)) {
      edges_.push_back({*source, *target, probability});
    }
  }

  /// The same, for an edge that earns a reward of either sign each time that it is taken. A
  /// self-loop earns its reward too.
  void transition(state_ref from, state_ref to, const T& probability, const T& reward) {
    transition(from, to, probability, reward_values<T>{{"", reward}});
  }

  /// The same, for an edge that earns named rewards, as in `{{"cost", 5000}, {"spares", 1}}`.
  void transition(state_ref from, state_ref to, const T& probability,
                  const reward_values<T>& rewards) {
    transition(from, to, probability);
    const auto source = this->find(from);
    const auto target = this->find(to);
    if (source && target) rewards_.add(*source, *target, probability, rewards);
  }

  /// The chain. @throws invalid_model naming the first state, edge or value at fault.
  [[nodiscard]] dtmc<T> build() const {
    state_space<T> states = this->build_states();
    const auto count = static_cast<detail::node>(this->size());
    std::vector<std::optional<T>> stays(count);
    for (const auto& [from, to, weight] : edges_) {
      if (from == to) stays[from] = T(stays[from].value_or(T(0)) + weight);
    }
    return dtmc<T>(detail::compress(count, edges_), stays, std::move(states))
        .with_transition_rewards(rewards_);
  }

 private:
  std::vector<detail::weighted_edge<T>> edges_;
  detail::transition_reward_draft<T> rewards_;
};

}  // namespace ergatic
