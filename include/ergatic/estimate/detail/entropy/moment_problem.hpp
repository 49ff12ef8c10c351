#pragma once

/// @file
/// Moments as linear constraints. Once the mean m and the deviation s are fixed, every moment is
/// the mean of a polynomial in z = (x - m)/s. The moments that are not given span a box; over it,
/// the constraints are replaced by their tangents, widened by what the tangents leave out.

#include <algorithm>
#include <array>
#include <cmath>
#include <ergatic/estimate/detail/entropy/bounded_means.hpp>
#include <ergatic/estimate/moments.hpp>
#include <optional>

namespace ergatic::detail {

/// Interval arithmetic, as far as the remainders below need it.
template <real_scalar T>
struct enclosure {
  T low{};
  T high{};

  [[nodiscard]] T middle() const { return low + (high - low) / 2; }
  [[nodiscard]] T width() const { return high - low; }
  [[nodiscard]] T magnitude() const { return std::max(T(-low), high); }
  [[nodiscard]] enclosure squared() const {
    const T least = std::max({low, T(-high), T(0)});
    return {least * least, magnitude() * magnitude()};
  }

  friend enclosure operator+(const enclosure& a, const enclosure& b) {
    return {a.low + b.low, a.high + b.high};
  }
  friend enclosure operator*(const enclosure& a, const enclosure& b) {
    const auto [least, most] =
        std::minmax<T>({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
    return {least, most};
  }
  friend enclosure operator+(const enclosure& a, const T& b) { return {a.low + b, a.high + b}; }
  friend enclosure operator*(const enclosure& a, const T& b) { return a * enclosure{b, b}; }
};

/// The places of the moments in a frame, a box and a list of multipliers.
enum moment_place : std::size_t { at_mean, at_deviation, at_skewness, at_kurtosis };

/// A mean, a deviation and a skewness, at which the constraints are made linear.
template <real_scalar T>
using moment_frame = std::array<T, 3>;

template <real_scalar T>
using moment_box = std::array<enclosure<T>, 3>;

/// The coefficients of z, z², z³ and z⁴.
template <real_scalar T>
using quartic = std::array<T, 4>;

template <real_scalar T>
moment_frame<T> centre_of(const moment_box<T>& box) {
  return {box[at_mean].middle(), box[at_deviation].middle(), box[at_skewness].middle()};
}

/// The same polynomial of x, but for its constant, in the z of another frame.
template <real_scalar T>
quartic<T> reframed(const quartic<T>& c, const moment_frame<T>& from, const moment_frame<T>& to) {
  const T shift = (to[at_mean] - from[at_mean]) / from[at_deviation];
  const T scale = to[at_deviation] / from[at_deviation];
  return {(c[0] + shift * (2 * c[1] + shift * (3 * c[2] + shift * 4 * c[3]))) * scale,
          (c[1] + shift * (3 * c[2] + shift * 6 * c[3])) * scale * scale,
          (c[2] + shift * 4 * c[3]) * scale * scale * scale, c[3] * scale * scale * scale * scale};
}

/// A distribution over distinct values, as the prior times the exponential of a polynomial.
template <real_scalar T>
struct moment_fit {
  vector_of<T> p{};
  T entropy{};  ///< Relative to the prior.
  moment_frame<T> frame{};
  quartic<T> exponent{};
  bool on_boundary = false;
  T gap{};
};

/// Distinct values in rising order, their prior, and what is given.
template <real_scalar T>
struct moment_problem {
  vector_of<T> x;
  vector_of<T> log_prior;
  /// Mean, standard deviation, skewness and kurtosis (not its excess).
  std::array<std::optional<T>, 4> given;
  /// How far rounding in the input may have moved a value or the mean.
  T input_rounding{};
  /// What has been taken off the values and the mean, to free their leading digits.
  T origin{};

  [[nodiscard]] const T& lowest() const { return x[0]; }
  [[nodiscard]] const T& highest() const { return x[x.size() - 1]; }

  /// The order of the highest moment given.
  [[nodiscard]] Eigen::Index order() const {
    std::size_t count = 4;
    while (count > 0 && !given[count - 1]) --count;
    return static_cast<Eigen::Index>(count);
  }

  /// Whether the constraints are linear only once this coordinate of the frame is fixed.
  [[nodiscard]] bool is_unknown(std::size_t place) const {
    if (given[place] || order() <= static_cast<Eigen::Index>(place) + 1) return false;
    return place != at_skewness || !given[at_mean];
  }

  /// The derivatives of m/s, s², skewness and kurtosis by a state's probability, at this frame.
  [[nodiscard]] std::array<quartic<T>, 4> tangents(const moment_frame<T>& frame) const {
    const T& skewness = frame[at_skewness];
    return {{{T(1), T(0), T(0), T(0)},
             {T(0), T(1), T(0), T(0)},
             {T(-3), T(-1.5) * skewness, T(1), T(0)},
             {-4 * skewness, -2 * given[at_kurtosis].value_or(T(0)), T(0), T(1)}}};
  }

  /// The sum of the tangents with these weights.
  [[nodiscard]] quartic<T> exponent_of(const vector_of<T>& multipliers,
                                       const moment_frame<T>& frame) const {
    const auto rows = tangents(frame);
    quartic<T> sum{T(0), T(0), T(0), T(0)};
    for (Eigen::Index k = 0; k < multipliers.size(); ++k) {
      for (std::size_t j = 0; j < 4; ++j) {
        sum[j] += multipliers[k] * rows[static_cast<std::size_t>(k)][j];
      }
    }
    return sum;
  }

  /// The weights with which the tangents at `frame` add up to the exponent of `fit`.
  [[nodiscard]] vector_of<T> multipliers_of(const moment_fit<T>& fit,
                                            const moment_frame<T>& frame) const {
    const auto rows = tangents(frame);
    quartic<T> rest = reframed(fit.exponent, fit.frame, frame);
    vector_of<T> multipliers(order());
    for (auto k = static_cast<std::size_t>(order()); k-- > 0;) {
      multipliers[static_cast<Eigen::Index>(k)] = rest[k];
      for (std::size_t j = 0; j < k; ++j) rest[j] -= rest[k] * rows[k][j];
    }
    return multipliers;
  }

  /// The polynomials at each value, as yet without bounds.
  [[nodiscard]] bounded_means<T> tabulate(const std::array<quartic<T>, 4>& rows,
                                          const moment_frame<T>& frame) const {
    bounded_means<T> table(x.size(), order());
    for (Eigen::Index k = 0; k < table.count(); ++k) {
      const quartic<T>& c = rows[static_cast<std::size_t>(k)];
      for (Eigen::Index i = 0; i < x.size(); ++i) {
        const T z = (x[i] - frame[at_mean]) / frame[at_deviation];
        table.functions(i, k) = z * (c[0] + z * (c[1] + z * (c[2] + z * c[3])));
      }
    }
    return table;
  }

  /// Bounds on the tangents at the centre of the box, which every distribution meets whose moments
  /// are as given and in the box. They are too wide by the square of its size, and by `slack`.
  [[nodiscard]] bounded_means<T> relax(const moment_box<T>& box, const T& slack) const {
    using std::abs;
    const moment_frame<T> frame = centre_of(box);
    const T unit = 1 / frame[at_deviation];
    const T& g = frame[at_skewness];
    const T b = given[at_kurtosis].value_or(T(0));
    const enclosure<T> d = (box[at_mean] + T(-frame[at_mean])) * unit;
    const enclosure<T> s = box[at_deviation] * unit;
    const enclosure<T> d2 = d.squared();
    const enclosure<T> w = s.squared();
    const enclosure<T> e = w + T(-1);
    const enclosure<T> third = box[at_skewness] * w * s;
    const std::array<enclosure<T>, 4> means{
        d, w + d2,
        (s + T(-1)).squared() * (s + T(0.5)) * g + (box[at_skewness] + T(-g)) * w * s +
            d * (e * T(3) + d2) + d2 * T(T(-1.5) * g) + T(-g / 2),
        e.squared() * b + d * (third + T(-g)) * T(4) + d2 * (w * T(6) + d2 + T(-2 * b)) + T(-b)};
    const quartic<T> scale{T(1), T(1), 1 + abs(g), b};
    bounded_means<T> table = tabulate(tangents(frame), frame);
    for (Eigen::Index k = 0; k < table.count(); ++k) {
      const auto place = static_cast<std::size_t>(k);
      if (!given[place] && !is_unknown(place)) continue;
      table.lower[k] = means[place].low - slack * scale[place];
      table.upper[k] = means[place].high + slack * scale[place];
    }
    return table;
  }

  /// The worst miss of a given moment, relative to its scale.
  [[nodiscard]] T miss(const measured_moments<T>& found) const {
    using std::abs;
    if (!is_finite(found.kurtosis)) return std::numeric_limits<T>::infinity();
    const auto off = [&](std::size_t place, const T& value) {
      return given[place] ? T(value - *given[place]) : T(0);
    };
    return std::max<T>(
        {given[at_mean] ? T(abs(off(at_mean, found.origin) + found.offset) / found.deviation)
                        : T(0),
         2 * abs(off(at_deviation, found.deviation)) / found.deviation,
         abs(off(at_skewness, found.skewness)) / std::max(T(1), T(abs(found.skewness))),
         abs(off(at_kurtosis, found.kurtosis)) / found.kurtosis});
  }

  /// The box of all frames worth looking at.
  [[nodiscard]] moment_box<T> whole_box() const {
    using std::abs, std::exp, std::sqrt;
    T spacing = highest() - lowest();
    for (Eigen::Index i = 1; i < x.size(); ++i) spacing = std::min(spacing, T(x[i] - x[i - 1]));
    // A kurtosis b needs s² ≥ spacing²/8b. Without one, a deviation this small leaves far less
    // probability off one value than the prior or any two-point solution does.
    const T least = given[at_kurtosis] ? T(spacing / sqrt(16 * *given[at_kurtosis]))
                                       : T(spacing * exp(log_prior.minCoeff() / 2) /
                                           (1000 * (1 + abs(given[at_skewness].value_or(T(0))))));
    const T steepest = is_unknown(at_skewness) ? T(sqrt(*given[at_kurtosis] - 1)) : T(0);
    moment_box<T> box{
        {{lowest(), highest()}, {least, (highest() - lowest()) / 2}, {-steepest, steepest}}};
    for (std::size_t place = 0; place < 3; ++place) {
      if (given[place]) box[place] = {*given[place], *given[place]};
    }
    return box;
  }
};

/// The two halves of a box, cut across the side that loosens its relaxation most.
template <real_scalar T>
struct box_halves {
  std::array<moment_box<T>, 2> halves;
  T size{};  ///< Of the whole box, relative to the deviation. Zero if it cannot be cut.

  explicit box_halves(const moment_box<T>& box) : halves{box, box} {
    using std::sqrt;
    const enclosure<T>& s = box[at_deviation];
    const std::array<T, 3> units{s.high, s.high, 2 + 2 * box[at_skewness].magnitude()};
    for (std::size_t place = 0; place < 3; ++place) {
      const enclosure<T>& side = box[place];
      const bool by_ratio = place == at_deviation && s.high > 4 * s.low;
      const T cut = by_ratio ? T(sqrt(s.low) * sqrt(s.high)) : side.middle();
      if (!(side.width() / units[place] > size && side.low < cut && cut < side.high)) continue;
      size = side.width() / units[place];
      halves = {box, box};
      halves[0][place].high = halves[1][place].low = cut;
    }
  }
};

}  // namespace ergatic::detail
