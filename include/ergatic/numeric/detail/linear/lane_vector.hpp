#pragma once

/// @file
/// A few vectors over the same states, laid out for the matrix that multiplies them.

#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <vector>

namespace ergatic::detail {

/// It starts on a cache line.
template <class T>
using aligned_vector = std::vector<T, boost::alignment::aligned_allocator<T, 64>>;

/// Each lane is one vector. They lie one after another or, interleaved, state by state. Zeros
/// surround them, which a kernel may read.
template <class T>
class lane_vector {
 public:
  lane_vector() = default;

  lane_vector(std::size_t states, std::size_t lanes, bool interleaved)
      : lanes_(lanes),
        state_stride_(interleaved ? lanes : 1),
        lane_stride_(interleaved ? 1 : padded(states)),
        values_(2 * margin + lanes * padded(states), T(0)) {}

  [[nodiscard]] std::size_t lanes() const { return lanes_; }
  /// The first number of a lane.
  [[nodiscard]] T* data(std::size_t lane = 0) { return &(*this)(0, lane); }
  [[nodiscard]] const T* data(std::size_t lane = 0) const { return &(*this)(0, lane); }

  T& operator()(std::size_t state, std::size_t lane = 0) {
    return values_[margin + state * state_stride_ + lane * lane_stride_];
  }
  const T& operator()(std::size_t state, std::size_t lane = 0) const {
    return values_[margin + state * state_stride_ + lane * lane_stride_];
  }

 private:
  static constexpr std::size_t margin = 16;

  static std::size_t padded(std::size_t states) { return (states / margin + 2) * margin; }

  std::size_t lanes_ = 0;
  std::size_t state_stride_ = 1;
  std::size_t lane_stride_ = 0;
  aligned_vector<T> values_;
};

}  // namespace ergatic::detail
