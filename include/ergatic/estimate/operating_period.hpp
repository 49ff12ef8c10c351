#pragma once

#include <cstdint>
#include <ergatic/core/scalar.hpp>
#include <string>

namespace ergatic {

/// What a unit was doing.
enum class operating_state : std::uint8_t {
  up,           ///< Working.
  repair,       ///< Being restored. Each such period is one failure.
  maintenance,  ///< Out of use by plan.
};

/// A stretch of time that one unit spent in one state.
template <real_scalar T = double>
struct operating_period {
  operating_state state = operating_state::up;
  T duration{};
  std::string unit{};
  /// Whether it was still going on when observation ended. That matters for a repair or a
  /// maintenance; up time ends in a failure only where a repair follows.
  bool unfinished = false;
  /// Whether observation began with it or during it. That matters for a repair: the up time that
  /// led to its failure was not seen, so the failure is no evidence for the failure rate.
  bool opens_window = false;

  bool operator==(const operating_period&) const = default;
};

}  // namespace ergatic
