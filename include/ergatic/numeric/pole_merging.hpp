#pragma once

/// @file
/// Rewrites an exponential polynomial so that it survives rounding to a plain float.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/numeric/precise_terms.hpp>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// log₂ of the peak of t^power·e^(-at), from log₂ a. Without decay there is none, and it gives 0.
inline double log_peak(int power, double log_decay) {
  if (power == 0 || log_decay == log_of_zero) return 0;
  return power * (std::log2(power / std::numbers::e) - log_decay);
}

/// Terms, and their largest error at any time as a share of the function's size.
struct rewriting {
  precise_terms terms{};
  double error = std::numeric_limits<double>::infinity();
};

/// The float in which the terms are to be added up, and the function's size.
struct rounding_target {
  int digits = 0;
  int max_exponent = 0;
  double log_scale = 0;

  /// The share of the function's size that a number with this logarithm is, in roundings.
  [[nodiscard]] double roundings(double log_value) const {
    return std::exp2(std::min(log_value - log_scale, 1000.0));
  }

  /// What rounding costs these terms, in units of the float's epsilon.
  [[nodiscard]] double cost(const precise_terms& terms) const {
    double sum = 0;
    for (const auto& [coefficient, pole, power] : terms) {
      const double size = log_size(coefficient.value);
      const double decay = log_size(pole.re);
      const double peak = size + log_peak(power, decay);
      sum += (4 + 0.5 * power) * roundings(peak);
      if (decay == log_of_zero) continue;
      sum += roundings(size + log_size(pole) + log_peak(power + 1, decay));
      const double log_last_time = std::log2(2 * power + digits) - decay;
      if (std::abs(size) > max_exponent - 4 || power * log_last_time > max_exponent - 4) {
        sum += roundings(peak + digits);  // out of range: the whole term is lost
      }
    }
    return sum;
  }
};

/// A group of terms as one pole with powers of t: e^(pt) = e^(ct)·Σ ((p - c)t)^k / k!. The series
/// converges for all times at once when |p - c| is less than the rate of decay. Its error is in
/// units of the float's epsilon.
inline rewriting merged_about(const precise_terms& group, const big_complex& centre,
                              const rounding_target& target) {
  const double decay = log_size(centre.re);
  double largest = 0;
  std::vector<int> lengths;
  for (const auto& [coefficient, pole, power] : group) {
    const double slowest = std::min(decay, log_size(pole.re));
    const double offset = log_size(pole - centre);
    double rest = log_size(coefficient.value) - target.log_scale;
    largest = std::max(largest, rest + log_peak(power, slowest));
    int length = 0;
    do {
      rest += offset - std::log2(++length);
      if (length > 8 * target.digits) return {};
    } while (rest + log_peak(power + length, slowest) > -target.digits - 8);
    lengths.push_back(length);
  }
  const int bits = target.digits + static_cast<int>(largest) + 64;
  rewriting merged{.error = 1};
  for (std::size_t i = 0; i < group.size(); ++i) {
    const big_complex offset = (group[i].pole - centre).with_bits(bits);
    big_complex share = group[i].coefficient.value.with_bits(bits);
    for (int k = 0; k < lengths[i]; share = share * offset / big_float(++k)) {
      while (std::ssize(merged.terms) <= group[i].power + k) {
        merged.terms.push_back({{}, centre, static_cast<int>(merged.terms.size())});
      }
      big_complex& sum =
          merged.terms[static_cast<std::size_t>(group[i].power + k)].coefficient.value;
      sum = sum + (centre.is_real() ? big_complex{share.re} : share);
    }
  }
  std::erase_if(merged.terms, [&](const precise_term& term) {
    const double worth = target.roundings(log_size(term.coefficient.value) +
                                          log_peak(term.power, decay) + target.digits);
    if (worth < 16) merged.error += worth;
    return worth < 16;
  });
  merged.error += target.cost(merged.terms);
  return merged;
}

/// Joins the nearest poles first, and merges a group where that makes its sum more accurate.
class pole_merger {
 public:
  explicit pole_merger(const rounding_target& target) : target_(target) {}

  /// The error is in units of the float's epsilon.
  [[nodiscard]] rewriting rewrite(const precise_terms& terms) const {
    std::vector<group> groups;
    rewriting whole{.error = 0};
    for (const precise_term& term : terms) {
      if (term.pole.re.sign() < 0) {
        groups.push_back({{term}, {{term}, target_.cost({term})}});
      } else {
        append(whole, {{term}, target_.cost({term})});
      }
    }
    std::vector<std::size_t> owner(groups.size());
    for (std::size_t i = 0; i < groups.size(); ++i) owner[i] = i;
    const std::vector<link> links = sorted_links(groups);
    for (group& lone : groups) improve(lone, false);
    for (const auto& [distance, i, j] : links) {
      const std::size_t kept = owner[i];
      const std::size_t gone = owner[j];
      if (kept == gone) continue;
      std::replace(owner.begin(), owner.end(), gone, kept);
      const group taken = std::exchange(groups[gone], {{}, {.error = 0}});
      groups[kept].exact.insert(groups[kept].exact.end(), taken.exact.begin(), taken.exact.end());
      append(groups[kept].best, taken.best);
      if (distance != log_of_zero) improve(groups[kept], distance < 4 - target_.digits);
    }
    for (const group& done : groups) append(whole, done.best);
    return whole;
  }

 private:
  /// Up to this many roundings, a group keeps its true poles.
  static constexpr double bearable = 0x1p14;

  struct group {
    precise_terms exact;
    rewriting best;
  };

  struct link {
    double distance;  // log₂, against the rate of decay
    std::size_t from;
    std::size_t to;
  };

  static void append(rewriting& sum, const rewriting& more) {
    sum.terms.insert(sum.terms.end(), more.terms.begin(), more.terms.end());
    sum.error += more.error;
  }

  static std::vector<link> sorted_links(const std::vector<group>& groups) {
    std::vector<link> links;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const big_complex& a = groups[i].exact[0].pole;
        const big_complex& b = groups[j].exact[0].pole;
        const double distance = log_size(a - b) - std::min(log_size(a.re), log_size(b.re));
        if (distance < 1) links.push_back({distance, j, i});
      }
    }
    std::stable_sort(links.begin(), links.end(),
                     [](const link& a, const link& b) { return a.distance < b.distance; });
    return links;
  }

  /// `alike` poles would round to the same number, so they are merged in any case.
  void improve(group& poles, bool alike) const {
    if (!alike && poles.best.error <= bearable) return;
    big_complex mean;
    for (const precise_term& term : poles.exact) mean = mean + term.pole;
    mean = mean / big_float(static_cast<int>(poles.exact.size()));
    const auto consider = [&](rewriting other) {
      if (other.error < std::max(poles.best.error / 2, alike ? bearable : 0)) {
        poles.best = std::move(other);
      }
    };
    if (!mean.is_real()) consider(merged_about(poles.exact, mean, target_));
    if (mean.is_real() || poles.best.error > bearable) {
      consider(merged_about(poles.exact, {mean.re}, target_));
    }
  }

  rounding_target target_;
};

}  // namespace ergatic::detail
