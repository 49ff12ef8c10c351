#pragma once

/// @file
/// What a file may hold. Each limit lies far above real use, and keeps memory in step with file
/// size.

#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/message.hpp>
#include <string>
#include <string_view>

namespace ergatic::detail {

inline constexpr std::uint64_t max_json_bytes = std::uint64_t{1} << 27U;
inline constexpr std::size_t max_json_depth = 500;
inline constexpr std::size_t max_expression_bytes = 1'000'000;
inline constexpr std::size_t max_expression_depth = 200;
inline constexpr std::size_t max_varying_parameters = 1000;  ///< Behind one rate.
inline constexpr std::size_t max_labels = 1000;
inline constexpr std::size_t max_rewards = 100;
inline constexpr std::size_t max_isolated_states = 100'000;  ///< In a `.tra` file.

inline std::string too_many(std::string_view things, std::size_t limit) {
  return message("there are more ", things, " than the limit of ", limit);
}

}  // namespace ergatic::detail
