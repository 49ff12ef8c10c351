#pragma once

/// @file
/// The quantiles of the laws that a file can give a parameter.

#include <algorithm>
#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/normal.hpp>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/io/detail/json/file_law.hpp>
#include <ergatic/measures/uncertainty.hpp>
#include <span>
#include <string>
#include <vector>

namespace ergatic::detail {

/// A law that is uniform within each bin.
class histogram_law {
 public:
  /// The lowest value, and then each bin's upper end and weight.
  explicit histogram_law(const std::vector<double>& x) : ends_{x.front()}, sums_{0} {
    for (std::size_t k = 1; k + 1 < x.size(); k += 2) {
      if (x[k] < ends_.back()) fail<invalid_argument>("the ends of a histogram's bins must rise");
      require_non_negative("the weight of a bin", x[k + 1]);
      ends_.push_back(x[k]);
      sums_.push_back(sums_.back() + x[k + 1]);
    }
    require_positive("the weight of a histogram", sums_.back());
  }

  friend double quantile(const histogram_law& law, double share) {
    const std::vector<double>& sums = law.sums_;
    const double weight = share * sums.back();
    const auto bin = static_cast<std::size_t>(
        std::lower_bound(sums.begin() + 1, sums.end() - 1, weight) - sums.begin());
    return std::lerp(law.ends_[bin - 1], law.ends_[bin],
                     (weight - sums[bin - 1]) / (sums[bin] - sums[bin - 1]));
  }

 private:
  std::vector<double> ends_;
  std::vector<double> sums_;
};

/// @throws file_error for a parameter of the law that is out of its range.
template <std::same_as<double> T>
uncertain_input input_of(const std::string& name, const file_law& law,
                         const parameter_scope<T>& scope) {
  std::vector<T> x;
  for (const file_expression& argument : law.arguments) x.push_back(scope.value(argument));
  return at_place(law.source, [&]() -> uncertain_input {
    switch (law.form) {
      case law_form::fixed: return {std::vector{name}, [x](std::span<const T>) { return x; }};
      case law_form::histogram: return {name, histogram_law(x)};
      case law_form::normal:
        require_positive("the standard deviation", x[1]);
        return {name, boost::math::normal_distribution<T>(x[0], x[1])};
      case law_form::beta:
        require_positive("alpha", x[0]);
        require_positive("beta", x[1]);
        return {name, boost::math::beta_distribution<T>(x[0], x[1])};
      default: return {name, named_law_of(law.form, x)};
    }
  });
}

}  // namespace ergatic::detail
