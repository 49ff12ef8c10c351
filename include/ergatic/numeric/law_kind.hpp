#pragma once

/// @file
/// The families of distributions that files name and fits give.

#include <array>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/scalar.hpp>
#include <string_view>
#include <vector>

namespace ergatic {

/// A family of distributions. All but the last can be fitted to lives.
enum class law_kind : std::uint8_t {
  exponential,  ///< `rate`.
  weibull,      ///< `shape` and `scale`.
  lognormal,    ///< `mu` and `sigma`, of the logarithm.
  gamma,        ///< `shape` and `scale`.
  uniform,      ///< `low` and `high`.
};

/// The family's name as it is spelled in code and in files.
constexpr std::string_view to_string(law_kind kind) {
  constexpr std::array<std::string_view, 5> names{"exponential", "weibull", "lognormal", "gamma",
                                                  "uniform"};
  return names.at(static_cast<std::size_t>(kind));
}

/// The names of its parameters, in the order of Boost's constructors.
inline std::vector<std::string_view> parameter_names(law_kind kind) {
  switch (kind) {
    case law_kind::exponential: return {"rate"};
    case law_kind::lognormal: return {"mu", "sigma"};
    case law_kind::uniform: return {"low", "high"};
    default: return {"shape", "scale"};
  }
}

}  // namespace ergatic
