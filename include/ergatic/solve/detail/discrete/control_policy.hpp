#pragma once

/// @file
/// A choice of the controllable probabilities of a discrete-time chain.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/model/controlled_dtmc.hpp>
#include <limits>
#include <vector>

namespace ergatic::detail {

/// A feasible value for each slot of a `controlled_dtmc`. It changes only by moving probability
/// between two slots of a row, which reaches every feasible choice and never leaves them.
template <std::floating_point T>
class control_policy {
 public:
  /// Every control as low as its row allows.
  explicit control_policy(const controlled_dtmc<T>& model) : model_(&model) {
    for (const auto& slot : model.slots()) values_.push_back(slot.lower);
    for (const auto& row : model.rows()) {
      T left = row.budget;
      for (const std::size_t c : row.members) left -= values_[c];
      for (const std::size_t c : row.members) {
        if (left <= rounding) break;
        const T room = room_above(c);
        values_[c] = left < room - rounding ? values_[c] + left : model.slots()[c].upper;
        left -= room;
      }
    }
  }

  [[nodiscard]] const std::vector<T>& values() const { return values_; }

  [[nodiscard]] vector_of<T> settings() const {
    return Eigen::Map<const vector_of<T>>(values_.data(), std::ssize(model_->controls()));
  }

  [[nodiscard]] dtmc<T> chain() const { return model_->with_settings(settings()); }

  [[nodiscard]] T room_above(std::size_t c) const { return model_->slots()[c].upper - values_[c]; }
  [[nodiscard]] T room_below(std::size_t c) const { return values_[c] - model_->slots()[c].lower; }

  /// The most that can move from one slot to another.
  [[nodiscard]] T room(std::size_t from, std::size_t to) const {
    return std::min(room_below(from), room_above(to));
  }

  /// Moves probability, or moves it back if `amount` is negative. A slot that comes within rounding
  /// of its bound is set to it: a residue of 1e-17 would be an edge, and could open a closed class.
  void move(std::size_t from, std::size_t to, T amount) {
    if (amount < 0) return move(to, from, -amount);
    const T slack = amount >= room(from, to) ? rounding : 0;
    values_[from] = amount + slack >= room_below(from) ? model_->slots()[from].lower
                                                       : clamped(from, values_[from] - amount);
    values_[to] = amount + slack >= room_above(to) ? model_->slots()[to].upper
                                                   : clamped(to, values_[to] + amount);
  }

  /// Calls `visit(a, b)` for each pair of slots that share a row.
  template <std::invocable<std::size_t, std::size_t> Visitor>
  void for_each_pair(Visitor&& visit) const {
    for (const auto& row : model_->rows()) {
      for (std::size_t j = 1; j < row.members.size(); ++j) {
        for (std::size_t i = 0; i < j; ++i) visit(row.members[i], row.members[j]);
      }
    }
  }

 private:
  /// A probability up to this is what rounding leaves of a sum of bounds.
  static constexpr T rounding = 4 * std::numeric_limits<T>::epsilon();

  [[nodiscard]] T clamped(std::size_t c, T value) const {
    return std::clamp(value, model_->slots()[c].lower, model_->slots()[c].upper);
  }

  const controlled_dtmc<T>* model_;
  std::vector<T> values_;
};

}  // namespace ergatic::detail
