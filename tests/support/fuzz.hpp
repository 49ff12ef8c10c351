#pragma once

/// What the libFuzzer programs share. Input is read or refused with one of the library's errors;
/// any other exception, and any broken promise, is a finding.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <ergatic/core/error.hpp>
#include <iostream>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace ergatic::testing {

inline std::string fuzz_bytes(const std::uint8_t* data, std::size_t size) {
  return {data, data + size};
}

/// What `read` gives, or nothing if it refuses its input with `Error`.
template <class Error = invalid_argument, class Read>
std::optional<std::invoke_result_t<const Read&>> unless_refused(const Read& read) {
  try {
    return read();
  } catch (const Error&) {
    return std::nullopt;
  }
}

/// Stops the run with `fault`, unless that is empty.
inline void forbid(std::string_view fault) {
  if (fault.empty()) return;
  std::cerr << "finding: " << fault << '\n';
  std::abort();
}

}  // namespace ergatic::testing
