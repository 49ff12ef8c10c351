#pragma once

/// @file
/// Sobol's points in the unit cube, in copies that are each shifted by random digits. Every copy
/// gives an unbiased estimate of an integral, so their scatter gives its error (L'Ecuyer,
/// "Randomized quasi-Monte Carlo: an introduction for practitioners").

#include <boost/random/sobol.hpp>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/message.hpp>
#include <random>
#include <vector>

namespace ergatic::detail {

template <std::floating_point T>
class sobol_points {
 public:
  /// @throws invalid_argument for more dimensions than the sequence has.
  sobol_points(std::size_t dimensions, std::size_t count, std::size_t copies, std::uint64_t seed)
      : dimensions_(dimensions), digits_(dimensions * count, 0), shifts_(dimensions * copies) {
    constexpr std::size_t most = boost::random::default_sobol_table::max_dimension;
    if (dimensions > most) fail<invalid_argument>("at most ", most, " parameters can be uncertain");
    boost::random::sobol_engine<std::uint64_t, 64> sequence(dimensions);
    for (std::size_t k = dimensions; k < digits_.size(); ++k) digits_[k] = sequence();  // after 0
    std::mt19937_64 random(seed);
    for (std::uint64_t& shift : shifts_) shift = random();
  }

  /// The points of the first copy, then those of the second, and so on. None lies on a face.
  [[nodiscard]] std::vector<T> operator[](std::size_t k) const {
    const std::size_t count = digits_.size() / dimensions_;
    std::vector<T> point(dimensions_);
    for (std::size_t d = 0; d < dimensions_; ++d) {
      const std::uint64_t digits =
          digits_[k % count * dimensions_ + d] ^ shifts_[k / count * dimensions_ + d];
      point[d] = (static_cast<T>(digits >> 12U) + T(0.5)) * T(0x1p-52);
    }
    return point;
  }

 private:
  std::size_t dimensions_;
  std::vector<std::uint64_t> digits_;
  std::vector<std::uint64_t> shifts_;
};

}  // namespace ergatic::detail
