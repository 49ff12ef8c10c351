#pragma once

/// @file
/// The roots of a cubic, by Cardano's formula.

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstdint>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/numeric/polynomial.hpp>
#include <optional>
#include <type_traits>

namespace ergatic {

/// s³ + αs² + βs + γ.
template <scalar T = double>
struct cubic {
  T alpha{};
  T beta{};
  T gamma{};

  /// The same as a `polynomial`.
  [[nodiscard]] polynomial<T> as_polynomial() const { return {gamma, beta, alpha, T(1)}; }
};

/// The four cases of a real cubic.
enum class cubic_kind : std::uint8_t { three_real, complex_pair, double_root, triple_root };

/// The roots of a cubic, the largest real part first; of a pair, the upper one first.
template <real_scalar T = double>
struct cubic_roots {
  std::array<std::complex<T>, 3> roots{};
  cubic_kind kind{};
};

/// Cardano's discriminant (q/2)² + (p/3)³ of the depressed cubic y³ + py + q, where s = y - α/3.
/// It is negative for three real roots, positive for a complex pair and zero for a repeated root.
template <scalar T>
T discriminant(const cubic<T>& equation) {
  // Multiplied out, since the terms in α⁶ and α⁴β would cancel and take the small roots with them.
  const auto& [a, b, c] = equation;
  return T((T(27) * c * c + T(4) * b * b * b - T(18) * a * b * c + a * a * (T(4) * a * c - b * b)) /
           T(108));
}

namespace detail {

template <real_scalar T>
T absolute(const T& x) {
  return x < T(0) ? T(-x) : x;
}

/// The order of roots and poles: the slowest first, and of a pair the upper one.
template <class T>
bool comes_before(const std::complex<T>& a, const std::complex<T>& b) {
  if (a.real() != b.real()) return b.real() < a.real();
  const T a_height = absolute(a.imag());
  const T b_height = absolute(b.imag());
  return a_height != b_height ? a_height < b_height : b.imag() < a.imag();
}

/// Cardano's formula on a cubic whose largest root is of size 1.
///
/// The formula gives each root to within a rounding of the largest, so small ones lose their
/// digits. Only the real root that stands apart from the other two is taken from it. Newton's
/// method polishes that one, and dividing it out from the stable end leaves a quadratic.
template <real_scalar T>
class cardano_solver {
 public:
  explicit cardano_solver(const cubic<T>& equation)
      : a_(equation.alpha), b_(equation.beta), c_(equation.gamma) {}

  [[nodiscard]] cubic_roots<T> solve() const {
    using std::sqrt;
    const T centre = -a_ / 3;
    const T p = b_ + a_ * centre;
    if (is_noise(p, absolute(b_)) && is_root(centre)) {
      return {{centre, centre, centre}, cubic_kind::triple_root};
    }
    const T lone = polish(centre + lone_depressed_root(p, value(centre)));
    const bool is_large = absolute(c_) < absolute(T(lone * lone * lone));
    const T product = is_large ? T(-c_ / lone) : T(b_ + lone * (a_ + lone));
    const T mean = is_large ? T((b_ - product) / lone / 2) : T(-(a_ + lone) / 2);
    const T square = mean * mean - product;
    if (is_noise(square, absolute(product))) return {{lone, mean, mean}, cubic_kind::double_root};
    const T gap = sqrt(absolute(square));
    if (square < 0) return {{{lone, {mean, gap}, {mean, T(-gap)}}}, cubic_kind::complex_pair};
    const T larger = mean < 0 ? T(mean - gap) : T(mean + gap);
    return {{lone, larger, T(product / larger)}, cubic_kind::three_real};
  }

 private:
  static bool is_noise(const T& x, const T& size) {
    return absolute(x) <= 16 * std::numeric_limits<T>::epsilon() * size;
  }

  [[nodiscard]] T value(const T& s) const { return ((s + a_) * s + b_) * s + c_; }

  [[nodiscard]] bool is_root(const T& s) const { return is_noise(value(s), absolute(c_)); }

  /// Of y³ + py + q: the only real root, or the largest of three.
  static T lone_depressed_root(const T& p, const T& q) {
    using std::acos, std::cos, std::pow, std::sqrt;
    const T sign(q < 0 ? 1 : -1);
    const T half = absolute(q) / 2;
    const T square = half * half + p * p * p / 27;
    if (square < 0) {
      const T radius = sqrt(T(-p / 3));
      const T cosine = std::min(T(1), T(half / (radius * radius * radius)));
      return sign * 2 * radius * cos(T(acos(cosine) / 3));
    }
    const T u = pow(T(half + sqrt(square)), T(T(1) / 3));
    return u == 0 ? u : T(sign * (u - p / (3 * u)));
  }

  [[nodiscard]] T polish(T s) const {
    // A real root far below a complex pair may start with no correct digit; it is then -γ/β.
    if (b_ != 0 && absolute(value(T(-c_ / b_))) < absolute(value(s)) &&
        absolute(T(s * s)) < std::numeric_limits<T>::epsilon() * b_) {
      s = -c_ / b_;
    }
    constexpr int max_newton_steps = 8;  // the start already has most of its digits
    for (int step = 0; step < max_newton_steps; ++step) {
      const T derivative = (3 * s + 2 * a_) * s + b_;
      if (derivative == 0) break;
      const T next = s - value(s) / derivative;
      if (!(absolute(value(next)) < absolute(value(s)))) break;
      s = next;
    }
    return s;
  }

  T a_;
  T b_;
  T c_;
};

}  // namespace detail

/// A scalar that rounds and carries no derivatives: what roots and closed forms are given in.
template <class T>
concept plain_real_scalar = real_scalar<T> && !detail::autodiff_scalar<T>;

/// The roots of a cubic, small ones with as many digits as large ones. Roots that the working
/// precision cannot tell apart count as repeated.
/// @throws invalid_argument for a coefficient that is not finite.
template <plain_real_scalar T>
cubic_roots<T> cardano(const cubic<T>& equation) {
  using work = std::conditional_t<std::floating_point<T>, long double, T>;
  const std::array<work, 3> given{equation.alpha, equation.beta, equation.gamma};
  std::optional<int> size;  // the binary exponent of the largest root, roughly
  for (int k = 1; const work& coefficient : given) {
    if (!detail::is_finite(coefficient)) {
      detail::fail<invalid_argument>("a cubic's coefficient must be finite, but is ", coefficient);
    }
    if (coefficient != 0) {
      const int own = detail::binary_exponent(coefficient) / k;
      size = std::max(size.value_or(own), own);
    }
    ++k;
  }
  const int shift = size.value_or(0);
  const auto scaled = [&](const work& x, int k) {
    return detail::scale_by_power_of_two(x, k * shift);
  };
  const cubic_roots<work> unit =
      detail::cardano_solver<work>(
          {scaled(given[0], -1), scaled(given[1], -2), scaled(given[2], -3)})
          .solve();
  cubic_roots<T> found{.kind = unit.kind};
  for (std::size_t i = 0; i < 3; ++i) {
    found.roots[i] = {static_cast<T>(scaled(unit.roots[i].real(), 1)),
                      static_cast<T>(scaled(unit.roots[i].imag(), 1))};
  }
  std::sort(found.roots.begin(), found.roots.end(), detail::comes_before<T>);
  return found;
}

}  // namespace ergatic
