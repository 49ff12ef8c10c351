#pragma once

/// @file
/// One of the usual distributions, chosen at run time.

#include <array>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <boost/math/distributions/weibull.hpp>
#include <boost/math/policies/error_handling.hpp>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/law_kind.hpp>
#include <utility>
#include <variant>

namespace ergatic {

/// A Boost.Math distribution whose family is known only at run time, as that of a fit or a file is.
/// It has Boost's `pdf`, `cdf`, `quantile`, `mean` and `support`, so it serves wherever one does.
template <std::floating_point T = double>
class named_law {
 public:
  using value_type = T;
  /// In the order of `law_kind`.
  using boost_distribution =
      std::variant<boost::math::exponential_distribution<T>, boost::math::weibull_distribution<T>,
                   boost::math::lognormal_distribution<T>, boost::math::gamma_distribution<T>,
                   boost::math::uniform_distribution<T>>;

  /// The parameters are those of `parameter_names(kind)`.
  /// @throws invalid_argument for one that is out of its range.
  named_law(law_kind kind, T first, T second = 0)
      : parameters_{first, second}, distribution_(made(kind, first, second)) {}

  [[nodiscard]] law_kind kind() const { return static_cast<law_kind>(distribution_.index()); }
  /// The exponential law has only the first.
  [[nodiscard]] const std::array<T, 2>& parameters() const { return parameters_; }
  /// As Boost's own type, such as `std::get<boost::math::weibull>(law.distribution())`.
  [[nodiscard]] const boost_distribution& distribution() const { return distribution_; }

  /// @name Boost's functions
  /// @{
  friend T pdf(const named_law& law, T x) {
    return law.apply([x](const auto& one) { return pdf(one, x); });
  }
  friend T cdf(const named_law& law, T x) {
    return law.apply([x](const auto& one) { return cdf(one, x); });
  }
  friend T cdf(const boost::math::complemented2_type<named_law, T>& tail) {
    return tail.dist.apply(
        [&](const auto& one) { return cdf(boost::math::complement(one, tail.param)); });
  }
  friend T quantile(const named_law& law, T p) {
    return law.apply([p](const auto& one) { return quantile(one, p); });
  }
  friend T mean(const named_law& law) {
    return std::visit([](const auto& one) { return mean(one); }, law.distribution_);
  }
  friend std::pair<T, T> support(const named_law& law) {
    return std::visit([](const auto& one) -> std::pair<T, T> { return support(one); },
                      law.distribution_);
  }
  /// @}

 private:
  template <class Function>
  [[nodiscard]] T apply(const Function& function) const {
    try {
      return std::visit(function, distribution_);
    } catch (const boost::math::evaluation_error&) {
      detail::fail<invalid_argument>("a ", to_string(kind()), " law with the ",
                                     parameter_names(kind())[0], ' ', parameters_[0],
                                     " is too extreme to be computed");
    }
  }

  static boost_distribution made(law_kind kind, T first, T second) {
    const std::array<T, 2> given{first, second};
    for (std::size_t k = 0; k < parameter_names(kind).size(); ++k) {
      const bool has_sign = kind == law_kind::uniform || (kind == law_kind::lognormal && k == 0);
      if (detail::is_finite(given[k]) && (has_sign || given[k] > 0)) continue;
      detail::fail<invalid_argument>("the ", parameter_names(kind)[k], " of a ", to_string(kind),
                                     " law must be finite", has_sign ? "" : " and positive",
                                     ", but is ", given[k]);
    }
    switch (kind) {
      case law_kind::exponential: return boost::math::exponential_distribution<T>(first);
      case law_kind::weibull: return boost::math::weibull_distribution<T>(first, second);
      case law_kind::lognormal: return boost::math::lognormal_distribution<T>(first, second);
      case law_kind::gamma: return boost::math::gamma_distribution<T>(first, second);
      case law_kind::uniform: break;
    }
    if (!(first < second))
      detail::fail<invalid_argument>("a uniform law needs low below high, but has ", first, " and ",
                                     second);
    return boost::math::uniform_distribution<T>(first, second);
  }

  std::array<T, 2> parameters_;
  boost_distribution distribution_;
};

}  // namespace ergatic
