#pragma once

/// @file
/// From a raw sample to a few states and their probabilities: bin it, take its moments, solve.

#include <algorithm>
#include <cstdint>
#include <ergatic/estimate/moment_entropy.hpp>
#include <initializer_list>
#include <optional>
#include <vector>

namespace ergatic {

/// How a sorted sample is cut.
enum class binning : std::uint8_t {
  equal_count,  ///< Into parts of as many numbers; each stands for the middle of its two ends.
  equal_width,  ///< Into equal stretches of its range; each stands for its own middle.
};

/// How a sample becomes states and constraints.
struct sample_options {
  int bins = 6;                         ///< The number of states.
  binning rule = binning::equal_count;  ///< How the sample is cut into them.
  int moment_count = 4;                 ///< How many moments, from the mean up, are constraints.
};

/// The parts of a sample, in rising order.
template <real_scalar T = double>
struct sample_bins {
  vector_of<T> values{};               ///< The midpoint of each.
  std::vector<std::int64_t> counts{};  ///< How many numbers of the sample it holds.
};

/// A sample's states, its moments as far as they were used, and the maximum that they give.
template <real_scalar T = double>
struct sample_fit {
  sample_bins<T> bins{};
  moments<T> constraints{};
  entropy_solution<T> distribution{};
};

/// Sorts a sample and cuts it into `options.bins` parts.
/// @throws invalid_argument for a number that is not finite, no bins, or more bins than numbers.
template <number_range Sample = std::initializer_list<double>>
sample_bins<detail::range_scalar<Sample>> bin_sample(const Sample& sample,
                                                     const sample_options& options = {}) {
  using T = detail::range_scalar<Sample>;
  vector_of<T> x = detail::checked_numbers("sample", sample);
  const Eigen::Index size = x.size();
  const Eigen::Index count = options.bins;
  if (count < 1 || count > size) {
    detail::fail<invalid_argument>("bins must be from 1 to the sample's size, ", size, ", but is ",
                                   count);
  }
  std::sort(x.data(), x.data() + size);
  const auto edge = [&](Eigen::Index k) {
    return T(x[0] + (x[size - 1] - x[0]) * T(k) / T(count));
  };
  sample_bins<T> bins{vector_of<T>(count)};
  for (Eigen::Index k = 0, first = 0; k < count; ++k) {
    Eigen::Index end = (k + 1) * size / count;
    if (options.rule == binning::equal_count) {
      bins.values[k] = x[first] / 2 + x[end - 1] / 2;
    } else {
      if (k + 1 < count) end = std::lower_bound(x.data(), x.data() + size, edge(k + 1)) - x.data();
      bins.values[k] = edge(k) / 2 + edge(k + 1) / 2;
    }
    bins.counts.push_back(end - first);
    first = end;
  }
  return bins;
}

/// The distribution of maximum entropy over a sample's bins that has the sample's moments.
/// @throws infeasible_constraint if the midpoints lie too close together for those moments;
/// otherwise as `bin_sample` and `maximum_entropy`.
template <number_range Sample = std::initializer_list<double>>
sample_fit<detail::range_scalar<Sample>> fit_sample(const Sample& sample,
                                                    const sample_options& options = {}) {
  using T = detail::range_scalar<Sample>;
  if (options.moment_count < 0 || options.moment_count > 4) {
    detail::fail<invalid_argument>("moment_count must be from 0 to 4, but is ",
                                   options.moment_count);
  }
  sample_fit<T> fit{bin_sample(sample, options), sample_moments(sample)};
  if (options.moment_count < 1) fit.constraints.mean.reset();
  if (options.moment_count < 2) fit.constraints.variance.reset();
  if (options.moment_count < 3) fit.constraints.skewness.reset();
  if (options.moment_count < 4) fit.constraints.excess_kurtosis.reset();
  try {
    fit.distribution = maximum_entropy(fit.bins.values, fit.constraints);
  } catch (const infeasible_constraint& unmet) {
    throw infeasible_constraint(
        detail::message("the sample's ", unmet.what(), "; use more bins or fewer moments"),
        unmet.index(), unmet.lowest(), unmet.highest());
  }
  return fit;
}

}  // namespace ergatic
