#pragma once

/// @file
/// Partial fractions of an exact rational function, in as many digits as its poles call for.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/numeric/detail/exact/root_isolation.hpp>
#include <ergatic/numeric/exact_fraction.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// A number with the binary logarithm of a bound on its error.
struct noisy_complex {
  big_complex value{};
  double log_noise = log_of_zero;

  /// The same, with a real or imaginary part that is nothing but noise set to zero.
  [[nodiscard]] noisy_complex cleaned() const {
    const auto clean = [&](const big_float& x) {
      return log_size(x) > log_noise ? x : big_float();
    };
    return {{clean(value.re), clean(value.im)}, log_noise};
  }
};

/// Σ coefficients[k] / (s - pole)^(k + 1). A pole above the axis stands for its conjugate too.
struct principal_part {
  big_complex pole{};
  std::vector<noisy_complex> coefficients{};
};

/// Finds the poles of a function, with exact multiplicities, and expands it about each.
class pole_expander {
 public:
  explicit pole_expander(exact_fraction f)
      : f_(std::move(f)), factors_(coprime_factors(f_.factors)) {
    for (std::size_t k = 0; k < factors_.size(); ++k) {
      for (isolated_root& root : isolate_roots(factors_[k].base)) {
        poles_.push_back({std::move(root), k, factors_[k].multiplicity});
      }
    }
  }

  /// Every principal part, with `reserve` digits left after the worst cancellation between them.
  std::vector<principal_part> expand(int reserve) {
    for (int bits = reserve + 64;;) {
      double loss = 0;
      for (pole& at : poles_) at.root.refine(factors_[at.factor].base, bits);
      for (pole& at : poles_) loss = std::max(loss, survey(at, bits));
      if (reserve + loss <= bits) {
        std::vector<principal_part> parts;
        parts.reserve(poles_.size());
        for (const pole& at : poles_) parts.push_back(part_at(at, bits));
        return parts;
      }
      bits = is_finite(loss) ? reserve + static_cast<int>(loss) + 32 : 2 * bits;
    }
  }

 private:
  struct pole {
    isolated_root root;
    std::size_t factor;
    int multiplicity;
    std::vector<big_complex> gaps{};  // to each other pole, as often as that is repeated
    double log_bound = 0;   // on the highest coefficient, were nothing to cancel in computing it
    double log_growth = 0;  // of that bound from one coefficient to the next lower
  };

  /// Measures a pole's surroundings and returns the digits that they cost.
  double survey(pole& at, int bits) const {
    const big_complex z = at.root.value.with_bits(bits);
    at.gaps.clear();
    for (const pole& other : poles_) {
      const big_complex w = other.root.value.with_bits(bits);
      const auto count = static_cast<std::size_t>(other.multiplicity);
      if (&other != &at) at.gaps.insert(at.gaps.end(), count, z - w);
      if (!w.is_real()) at.gaps.insert(at.gaps.end(), count, z - w.conjugate());
    }
    double nearest = z.is_zero() ? -log_of_zero : log_size(z);
    double product = 0;
    for (const big_complex& gap : at.gaps) {
      nearest = std::min(nearest, log_size(gap));
      product += log_size(gap);
    }
    if (nearest == log_of_zero) return -log_of_zero;
    if (!is_finite(nearest)) nearest = 0;  // zero is the only pole
    const double size = z.is_zero() ? nearest : log_size(z);
    const double crowding = size - nearest + std::log2(2 * max_closed_form_size);
    at.log_bound = log_majorant(f_.numerator, size) - product + crowding + 4;
    at.log_growth = crowding - size;
    const double weight = at.log_bound - log_size(big_float(f_.divisor));
    return std::max(crowding, weight + (at.multiplicity - 1) * at.log_growth);
  }

  /// The Taylor series of the numerator, divided by that of each other pole's factor.
  [[nodiscard]] principal_part part_at(const pole& at, int bits) const {
    const big_complex z = at.root.value.with_bits(bits);
    const auto count = static_cast<std::size_t>(at.multiplicity);
    std::vector<big_complex> series = taylor_at(f_.numerator, z, count);
    std::vector<big_complex> others(count);
    others[0] = {big_float(1, 0, bits)};
    for (const big_complex& gap : at.gaps) {
      for (std::size_t k = count; k-- > 1;) others[k] = others[k] * gap + others[k - 1];
      others[0] = others[0] * gap;
    }
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t j = 0; j < k; ++j) series[k] = series[k] - series[j] * others[k - j];
      series[k] = series[k] / others[0];
    }
    const big_float unit(f_.unit, 0, bits);
    principal_part part{.pole = z / unit};
    big_float divisor(f_.divisor, 0, bits);
    for (std::size_t k = count; k-- > 0; divisor = divisor * unit) {
      if (z.is_real()) series[k].im = {};
      const double noise =
          at.log_bound + static_cast<double>(k) * at.log_growth - bits - log_size(divisor);
      part.coefficients.push_back(noisy_complex{series[k] / divisor, noise}.cleaned());
    }
    if (log_size(part.pole.re) < log_size(part.pole) - bits + 8) part.pole.re = {};
    return part;
  }

  exact_fraction f_;
  std::vector<repeated_factor> factors_;
  std::vector<pole> poles_;
};

/// The digits to keep in reserve for results in `T`. With 1280 to spare, a sum of terms near 1 that
/// cancels to the smallest double still has all its digits.
template <real_scalar T>
inline constexpr int reserve_digits = binary_digits<T> + 1280;

}  // namespace ergatic::detail
