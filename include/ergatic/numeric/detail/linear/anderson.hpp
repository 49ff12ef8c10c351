#pragma once

/// @file
/// Anderson acceleration of a fixed-point iteration.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Speeds up a fixed-point iteration by the mix of its last steps that leaves the least residual
/// (Anderson, "Iterative procedures for nonlinear integral equations"). It sees only small
/// differences, so floats lose nothing that matters and halve its memory.
class anderson_mixer {
 public:
  void forget() {
    residuals_.clear();
    moves_.clear();
    last_step_.clear();
  }

  /// Takes the step that the iteration has just made, and returns what to add to it.
  const std::vector<float>& correction(std::vector<float> step) {
    if (!last_step_.empty()) remember(step);
    correction_.assign(step.size(), 0);
    for (std::size_t k = 0; k < residuals_.size(); ++k) {
      add(-dot(residuals_[k], step), moves_[k], correction_);
    }
    last_step_ = std::move(step);
    return correction_;
  }

 private:
  static constexpr std::size_t depth = 6;  // the steps that are remembered
  // A new direction is rounding noise below this share of its residual, or below this length.
  static constexpr double min_independence = 1e-4;
  static constexpr double min_length = 1e-30;

  static double dot(const std::vector<float>& a, const std::vector<float>& b) {
    std::array<double, 4> sums{};
    for (std::size_t i = 0; i < a.size(); ++i) sums[i % 4] += double{a[i]} * double{b[i]};
    return sums[0] + sums[1] + sums[2] + sums[3];
  }

  static void add(double factor, const std::vector<float>& x, std::vector<float>& y) {
    for (std::size_t i = 0; i < x.size(); ++i) y[i] += static_cast<float>(factor) * x[i];
  }

  /// Keeps the changes of the residual orthonormal, each with the move that causes it.
  void remember(const std::vector<float>& step) {
    std::vector<float> residual = std::move(last_step_);
    std::vector<float> move = std::move(correction_);
    for (std::size_t i = 0; i < step.size(); ++i) {
      residual[i] = step[i] - residual[i];
      move[i] += step[i];
    }
    const double whole = std::sqrt(dot(residual, residual));
    if (residuals_.size() == depth) {
      residuals_.erase(residuals_.begin());
      moves_.erase(moves_.begin());
    }
    for (std::size_t k = 0; k < residuals_.size(); ++k) {
      const double overlap = dot(residuals_[k], residual);
      add(-overlap, residuals_[k], residual);
      add(-overlap, moves_[k], move);
    }
    const double length = std::sqrt(dot(residual, residual));
    if (!(length > min_independence * whole && length > min_length)) return;
    const auto scale = static_cast<float>(1 / length);
    for (float& entry : residual) entry *= scale;
    for (float& entry : move) entry *= scale;
    residuals_.push_back(std::move(residual));
    moves_.push_back(std::move(move));
  }

  std::vector<std::vector<float>> residuals_;
  std::vector<std::vector<float>> moves_;
  std::vector<float> last_step_;
  std::vector<float> correction_;
};

}  // namespace ergatic::detail
