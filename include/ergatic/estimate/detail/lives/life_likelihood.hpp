#pragma once

/// @file
/// The log-likelihood of censored lives under a Weibull, lognormal or gamma law.
///
/// Each is written as log T = m + W, where m is a location and the law of W has one shape k. The
/// density of W is log-concave, so the log-likelihood is concave in m (Pratt, "Concavity of the log
/// likelihood"). Everything is kept in logarithms, so the scale of time does not matter.

#include <algorithm>
#include <boost/math/constants/constants.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/estimate/life_data.hpp>
#include <ergatic/numeric/detail/linear/parallel.hpp>
#include <ergatic/numeric/law_kind.hpp>
#include <vector>

namespace ergatic::detail::lives {

/// The law of W: kW is the logarithm of a unit exponential or a standard normal variable, or
/// k exp(W) has the gamma law with the shape k.
template <std::floating_point T>
class standard_law {
 public:
  /// What is known at one point. A tail is the side of the point that is asked for.
  struct point {
    T log_density;
    T slope;      ///< Of the logarithm of the density.
    T curvature;  ///< Likewise.
  };
  struct tail {
    T log_mass;
    T hazard;  ///< The density at its end, over its mass.
  };

  standard_law(law_kind kind, T shape) : kind_(kind), k_(shape), constant_(std::log(shape)) {
    if (kind == law_kind::lognormal) constant_ -= boost::math::constants::log_root_two_pi<T>();
    if (kind != law_kind::gamma) return;
    // The density at W = 0, which Boost gives without the cancellation of k log k - k - log Γ(k).
    constant_ += std::log(boost::math::gamma_p_derivative(k_, k_, quick()));
  }

  [[nodiscard]] point at(T w) const {
    if (kind_ == law_kind::lognormal)
      return {constant_ - k_ * k_ * w * w / 2, -k_ * k_ * w, -k_ * k_};
    if (kind_ == law_kind::gamma) {
      const T grown = std::expm1(std::min(w, most_exponent));
      return {constant_ + k_ * (w - grown), -k_ * grown, -k_ * (grown + 1)};
    }
    const T z = std::min(k_ * w, most_exponent);
    const T hazard = std::exp(z);
    return {constant_ + z - hazard, k_ * (1 - hazard), -k_ * k_ * hazard};
  }

  [[nodiscard]] tail beyond(T w, const point& here, bool above) const {
    const T weibull_hazard = -here.curvature / (k_ * k_);
    if (kind_ != law_kind::lognormal && kind_ != law_kind::gamma && above)
      return {-weibull_hazard, k_ * weibull_hazard};
    if (here.log_density < least_log_density && (here.slope < 0) == above) {
      // So far out, the tail is all but exponential.
      const T hazard =
          std::abs(here.slope) -
          (above || kind_ == law_kind::lognormal ? here.curvature / std::abs(here.slope) : 0);
      return {here.log_density - std::log(hazard), hazard};
    }
    T mass = 0;
    if (kind_ == law_kind::lognormal) {
      mass = std::erfc((above ? k_ : -k_) * w * boost::math::constants::half_root_two<T>()) / 2;
    } else if (kind_ == law_kind::gamma) {
      const T x = k_ * std::exp(std::min(w, most_exponent));
      mass = above ? boost::math::gamma_q(k_, x, quick()) : boost::math::gamma_p(k_, x, quick());
    } else {
      mass = -std::expm1(-weibull_hazard);
    }
    return {std::log(mass), std::exp(here.log_density) / mass};
  }

 private:
  using quick = boost::math::policies::policy<
      boost::math::policies::promote_double<false>,
      boost::math::policies::overflow_error<boost::math::policies::ignore_error>,
      boost::math::policies::evaluation_error<boost::math::policies::ignore_error>>;

  /// Leaves room to square an exponential, and to multiply that by a count.
  static constexpr T most_exponent = 300;
  static constexpr T least_log_density = -650;

  law_kind kind_;
  T k_;
  T constant_;
};

/// A log-likelihood with its first two derivatives by the location.
template <std::floating_point T>
struct likelihood_point {
  T value = 0;
  T slope = 0;
  T curvature = 0;

  void add(const likelihood_point& one, T count) {
    value += count * one.value;
    slope += count * one.slope;
    curvature += count * one.curvature;
  }
};

template <std::floating_point T>
class life_likelihood {
 public:
  /// `data` is tidied, and has no failure at the age 0.
  life_likelihood(const life_data& data, law_kind kind, int threads)
      : kind_(kind), threads_(threads) {
    rows_.reserve(data.size());
    for (const life_observation& one : data) {
      const form shape = one.is_exact()      ? form::exact
                         : one.is_survivor() ? form::survivor
                         : one.from == 0     ? form::early
                                             : form::interval;
      rows_.push_back({shape == form::early ? 0 : std::log(one.from),
                       shape == form::survivor ? 0 : std::log(one.to), one.count, shape});
      if (shape == form::exact) jacobian_ -= one.count * rows_.back().from;
    }
  }

  /// What turns a value into the likelihood of the times, and not of their logarithms.
  [[nodiscard]] T jacobian() const { return jacobian_; }

  [[nodiscard]] likelihood_point<T> operator()(T location, T shape) const {
    constexpr std::size_t block_rows = 4096;
    const standard_law<T> law(kind_, shape);
    std::vector<likelihood_point<T>> parts(rows_.size() / block_rows + 1);
    for_each_block(parts.size(), threads_, [&](std::size_t block) {
      likelihood_point<T> sum;
      for (std::size_t k = block * block_rows; k < std::min(rows_.size(), (block + 1) * block_rows);
           ++k)
        sum.add(term(law, rows_[k], location), rows_[k].count);
      parts[block] = sum;
    });
    likelihood_point<T> all;
    for (const likelihood_point<T>& part : parts) all.add(part, 1);
    return all;
  }

 private:
  enum class form : std::uint8_t { exact, survivor, early, interval };

  struct row {
    T from;  ///< Logarithms of the ages.
    T to;
    T count;
    form shape;
  };

  static likelihood_point<T> term(const standard_law<T>& law, const row& one, T location) {
    // An interval over which the logarithm of the density changes less counts as a point.
    constexpr T narrow = T(1e-5);
    const T a = one.from - location;
    const T b = one.to - location;
    if (one.shape == form::survivor || one.shape == form::early) {
      const bool above = one.shape == form::survivor;
      const auto here = law.at(above ? a : b);
      const auto [log_mass, hazard] = law.beyond(above ? a : b, here, above);
      const T slope = above ? hazard : -hazard;
      return {log_mass, slope, std::min(T(0), -slope * (here.slope + slope))};
    }
    const auto middle = law.at((a + b) / 2);
    if (one.shape == form::exact) return {middle.log_density, -middle.slope, middle.curvature};
    const T width = one.to - one.from;
    if (width * (std::abs(middle.slope) + std::sqrt(-middle.curvature)) < narrow)
      return {middle.log_density + std::log(width), -middle.slope, middle.curvature};
    // The difference of the two tails on the side where they are small.
    const bool above = middle.slope < 0;
    const auto inner = law.at(above ? a : b);
    const auto outer = law.at(above ? b : a);
    const auto larger = law.beyond(above ? a : b, inner, above);
    const auto smaller = law.beyond(above ? b : a, outer, above);
    const T share = std::max(-std::expm1(smaller.log_mass - larger.log_mass), epsilon<T>());
    const T of_inner = larger.hazard / share;
    const T of_outer = smaller.hazard * std::exp(smaller.log_mass - larger.log_mass) / share;
    const T sign = above ? 1 : -1;
    const T slope = sign * (of_inner - of_outer);
    return {
        larger.log_mass + std::log(share), slope,
        std::min(T(0), sign * (of_outer * outer.slope - of_inner * inner.slope) - slope * slope)};
  }

  law_kind kind_;
  int threads_;
  std::vector<row> rows_;
  T jacobian_ = 0;
};

}  // namespace ergatic::detail::lives
