#pragma once

/// @file
/// Rewrites an exponential polynomial so that it survives rounding to a plain float.

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <cstddef>
#include <ergatic/numeric/detail/exact/pole_rewriting.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Clusters the poles by single linkage, and merges a group where that makes its sum more accurate.
class pole_merger {
 public:
  /// `last_resort` puts accuracy before brevity, and allows a `contour_rule`.
  pole_merger(const rounding_target& target, bool last_resort)
      : target_(target),
        last_resort_(last_resort),
        allowed_error_(std::exp2(std::min(14.0, target.digits / 3.0))) {}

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
    boost::disjoint_sets_with_storage<> joined(groups.size());  // a group lies at its set's root
    const std::vector<link> links = sorted_links(groups);
    for (group& lone : groups) improve(lone, false);
    for (const auto& [distance, i, j] : links) {
      const std::size_t kept = joined.find_set(i);
      const std::size_t gone = joined.find_set(j);
      if (kept == gone) continue;
      const group taken = std::exchange(groups[gone], {{}, {.error = 0}});
      groups[kept].exact.insert(groups[kept].exact.end(), taken.exact.begin(), taken.exact.end());
      append(groups[kept].best, taken.best);
      if (distance != log_of_zero) improve(groups[kept], distance < 4 - target_.digits);
      joined.link(kept, gone);
      if (joined.find_set(kept) == gone) std::swap(groups[kept], groups[gone]);
    }
    for (const group& done : groups) append(whole, done.best);
    return whole;
  }

 private:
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
    if (!alike && poles.best.error <= allowed_error_) return;
    big_complex mean;
    for (const precise_term& term : poles.exact) mean = mean + term.pole;
    mean = mean / big_float(static_cast<int>(poles.exact.size()));
    const auto consider = [&](rewriting other) {
      const bool much_longer = other.terms.size() > poles.exact.size() + 4;
      if (much_longer && !last_resort_ && poles.best.error <= 64 * allowed_error_) return;
      if (other.error < std::max(poles.best.error / 2, alike ? allowed_error_ : 0)) {
        poles.best = std::move(other);
      }
    };
    if (!mean.is_real()) consider(merged_about(poles.exact, mean, target_));
    if (mean.is_real() || poles.best.error > allowed_error_) {
      consider(merged_about(poles.exact, {mean.re}, target_));
    }
    if (last_resort_ && poles.best.error > 16 * allowed_error_) {
      consider(contour_rule(poles.exact, target_).rewrite(8 * allowed_error_));
    }
  }

  rounding_target target_;
  bool last_resort_;
  double allowed_error_;  // up to this many roundings, a group keeps its true poles
};

}  // namespace ergatic::detail
