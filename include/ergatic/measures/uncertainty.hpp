#pragma once

/// @file
/// How well a measure is known, given how well its parameters are.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/core/interval_estimate.hpp>
#include <ergatic/core/options.hpp>
#include <ergatic/measures/detail/sample_statistics.hpp>
#include <ergatic/model/named_parameters.hpp>
#include <ergatic/numeric/detail/linear/parallel.hpp>
#include <ergatic/numeric/detail/statistics/sobol_points.hpp>
#include <exception>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {

/// A distribution with the `quantile` of Boost.Math's.
template <class Law>
concept has_quantile = std::copyable<Law> && requires(const Law& law) {
  { quantile(law, 0.5) } -> std::convertible_to<double>;
};

/// One parameter with its distribution, or several that are drawn together.
class uncertain_input {
 public:
  /// Turns one number between 0 and 1 for each parameter into their values.
  using transform = std::function<std::vector<double>(std::span<const double>)>;

  template <has_quantile Law>
  uncertain_input(std::string name, const Law& law)
      : names_{std::move(name)}, draw_([law](std::span<const double> shares) {
          return std::vector<double>{quantile(law, shares[0])};
        }) {}

  /// `draw` is called on several threads at once.
  uncertain_input(std::vector<std::string> names, transform draw)
      : names_(std::move(names)), draw_(std::move(draw)) {}

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// The values at these quantiles.
  [[nodiscard]] std::vector<double> operator()(std::span<const double> shares) const {
    return draw_(shares);
  }

 private:
  std::vector<std::string> names_;
  transform draw_;
};

/// The last argument of `uncertainty`.
struct uncertainty_options {
  std::int64_t samples =
      10'000;               ///< From 100 to ten million. It is rounded up to a multiple of 10.
  std::uint64_t seed = 1;   ///< The same seed gives the same result, on any number of threads.
  double confidence = 0.9;  ///< The probability between `lower` and `upper`.
  int threads = 0;          ///< As in `solver_options`.
  progress_callback on_progress{};  ///< Hears from long runs, and can cancel them.
};

/// A statistic of a sample.
struct sampled_value {
  double value = 0;
  double standard_error = 0;  ///< Of the sampling: how much it would change with the seed.
};

/// How much of a measure's variance one parameter explains by itself: Sobol's first-order index.
struct variance_share {
  std::string parameter{};
  sampled_value share{};  ///< From 0 to 1.
};

/// The distribution of a measure.
struct uncertainty_summary {
  sampled_value mean{};
  sampled_value median{};
  sampled_value lower{};  ///< The quantiles that hold the `confidence` between them.
  sampled_value upper{};
  /// The largest first. Empty if the measure does not vary, or is infinite in a sample.
  std::vector<variance_share> shares{};
  std::vector<double> values{};  ///< Of all samples, in rising order.
};

/// A measure as a function of parameters. It is called on several threads at once.
using parameter_function = std::function<double(const named_parameters<double>&)>;

namespace detail {

/// Independently shifted copies of the sequence, whose scatter gives the standard errors.
inline constexpr std::size_t sample_replicates = 10;

/// The values of all parameters at one point of the unit cube.
inline named_parameters<double> drawn_parameters(const std::vector<uncertain_input>& inputs,
                                                 std::span<const double> point) {
  std::vector<named_parameters<double>::entry> entries;
  for (const uncertain_input& input : inputs) {
    const std::vector<double> values = input(point.subspan(entries.size(), input.names().size()));
    for (std::size_t k = 0; k < input.names().size(); ++k)
      entries.emplace_back(input.names()[k], values.at(k));
  }
  return named_parameters<double>(std::move(entries));
}

/// Calls `body` with each number from `first` to below `end`, and throws what the earliest throws.
template <std::invocable<std::size_t> Body>
void for_each_sample(std::size_t first, std::size_t end, int threads, const Body& body) {
  std::vector<std::exception_ptr> faults(end - first);
  for_each_block(faults.size(), threads, [&](std::size_t k) {
    try {
      body(first + k);
    } catch (...) {
      faults[k] = std::current_exception();
    }
  });
  for (const std::exception_ptr& fault : faults) {
    if (fault) std::rethrow_exception(fault);
  }
}

/// `columns` are the samples of each parameter, and `values` those of the measure.
inline uncertainty_summary summarise(const std::vector<std::string>& names,
                                     const std::vector<std::vector<double>>& columns,
                                     std::vector<double> values, double risk) {
  const auto sampled = [&](const std::function<double(std::size_t, std::size_t)>& statistic) {
    return sampled_value{statistic(0, values.size()),
                         standard_error_of(statistic, values.size(), sample_replicates)};
  };
  const auto part = [](const std::vector<double>& all, std::size_t first, std::size_t count) {
    return std::span(all).subspan(first, count);
  };
  const auto quantile_at = [&](double share) {
    return sampled([&](std::size_t first, std::size_t count) {
      return sample_quantile(part(values, first, count), share);
    });
  };
  uncertainty_summary found{sampled([&](std::size_t first, std::size_t count) {
                              return sample_average(part(values, first, count));
                            }),
                            quantile_at(0.5), quantile_at(risk / 2), quantile_at(1 - risk / 2)};
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  for (std::size_t d = 0; is_finite(found.mean.value) && *least < *most && d < names.size(); ++d) {
    found.shares.push_back({names[d], sampled([&](std::size_t first, std::size_t count) {
                              return explained_share(part(columns[d], first, count),
                                                     part(values, first, count));
                            })});
    found.shares.back().share.value = std::clamp(found.shares.back().share.value, 0.0, 1.0);
  }
  std::stable_sort(found.shares.begin(), found.shares.end(),
                   [](const auto& a, const auto& b) { return a.share.value > b.share.value; });
  std::sort(values.begin(), values.end());
  found.values = std::move(values);
  return found;
}

template <std::same_as<double> T>
uncertainty_summary propagate(const parameter_function& measure,
                              const std::vector<uncertain_input>& inputs,
                              const uncertainty_options& options) {
  constexpr std::int64_t fewest_samples = 100;
  constexpr std::int64_t most_samples = 10'000'000;
  constexpr std::size_t notices = 50;
  const double risk = risk_of(options.confidence);
  validate<T>({.threads = options.threads});
  if (options.samples < fewest_samples || options.samples > most_samples) {
    fail<invalid_argument>("samples must be from ", fewest_samples, " to ", most_samples,
                           ", but is ", options.samples);
  }
  std::vector<std::string> names;
  for (const uncertain_input& input : inputs)
    names.insert(names.end(), input.names().begin(), input.names().end());
  if (names.empty()) fail<invalid_argument>("no parameter is uncertain");
  const std::size_t each = (static_cast<std::size_t>(options.samples) - 1) / sample_replicates + 1;
  const sobol_points<T> points(names.size(), each, sample_replicates, options.seed);
  std::vector<double> values(each * sample_replicates);
  std::vector<std::vector<double>> columns(names.size(), values);
  for (std::size_t round = 0; round < notices; ++round) {
    for_each_sample(values.size() * round / notices, values.size() * (round + 1) / notices,
                    options.threads, [&](std::size_t k) {
                      const named_parameters<double> drawn = drawn_parameters(inputs, points[k]);
                      for (std::size_t d = 0; d < names.size(); ++d)
                        columns[d][k] = drawn[names[d]];
                      values[k] = measure(drawn);
                      if (is_nan(values[k]))
                        fail<invalid_argument>("the measure is not a number at ", names[0], " = ",
                                               columns[0][k]);
                    });
    notify(options.on_progress, "sampling", static_cast<double>(round + 1) / notices);
  }
  return summarise(names, columns, std::move(values), risk);
}
ERGATIC_DETAIL_COMPILED(propagate<double>);

}  // namespace detail

/// The distribution of a measure over seeded quasi-random samples of its parameters.
/// @throws invalid_argument for a bad option or a name that is given twice; what `measure` throws.
template <std::same_as<double> T = double>
uncertainty_summary uncertainty(const parameter_function& measure,
                                const std::vector<uncertain_input>& inputs,
                                const uncertainty_options& options = {}) {
  return detail::propagate<T>(measure, inputs, options);
}

}  // namespace ergatic
