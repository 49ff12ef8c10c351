#pragma once

/// @file
/// Chooses the way to a maximum for each combination of moments, and words what is unattainable.

#include <algorithm>
#include <array>
#include <cmath>
#include <ergatic/estimate/detail/entropy/linear_entropy.hpp>
#include <ergatic/estimate/detail/entropy/moment_problem.hpp>
#include <ergatic/estimate/detail/entropy/moment_range.hpp>
#include <ergatic/estimate/detail/entropy/moment_search.hpp>
#include <ergatic/estimate/detail/entropy/two_point_fit.hpp>
#include <ergatic/estimate/entropy_solution.hpp>
#include <limits>
#include <optional>
#include <string>
#include <utility>

namespace ergatic::detail {

inline constexpr std::array<const char*, 4> moment_names{"mean", "variance", "skewness",
                                                         "excess kurtosis"};

template <real_scalar T>
class moment_solver {
 public:
  /// `targets` are the problem's moments as the user wrote them.
  moment_solver(moment_problem<T> problem, const std::array<std::optional<double>, 4>& targets,
                double max_work, const progress_callback& on_progress)
      : problem_(std::move(problem)),
        targets_(targets),
        max_work_(max_work),
        on_progress_(on_progress) {}

  moment_fit<T> solve() {
    auto& given = problem_.given;
    if (given[at_mean]) check_mean();
    if (given[at_deviation]) check_variance();
    if (problem_.order() > 2) check_shape();
    if (problem_.x.size() == 1 || given[at_deviation] == T(0)) return single_point();
    if (!problem_.is_unknown(at_mean) && !problem_.is_unknown(at_deviation)) return solve_convex();
    if (auto found = search()) return sharpened(*std::move(found));
    refuse_shape();
  }

 private:
  static T infinity() { return std::numeric_limits<T>::infinity(); }
  static T slack() { return constraint_tolerance<T>() / 16; }
  [[nodiscard]] T half_range() const { return (problem_.highest() - problem_.lowest()) / 2; }

  /// The slack that the rounding of the input calls for, when there is no solution without it.
  [[nodiscard]] T wide_slack() const {
    const auto& [mean, deviation, skewness, kurtosis] = problem_.given;
    if (!mean && !deviation) return 2 * slack();
    const T shape = kurtosis ? *kurtosis : skewness ? T(1 + *skewness * *skewness) : T(1);
    const T rounding =
        problem_.input_rounding * (mean ? T(16 * shape / half_range()) : T(4 / *deviation));
    return 2 * slack() + std::min(rounding, widest_miss<T>());
  }

  /// "with mean 3 and variance 2 ", for the moments before `place`.
  [[nodiscard]] std::string context(std::size_t place) const {
    std::string text;
    for (std::size_t k = 0; k < place; ++k) {
      if (!targets_[k]) continue;
      text += message(text.empty() ? "with " : "and ", moment_names[k], " ", *targets_[k], " ");
    }
    return text;
  }

  [[noreturn]] void refuse(std::size_t place, const T& low, const T& high, int digits = 12,
                           const std::string& more = "") const {
    const double lowest = to_double(low) - (place == at_kurtosis ? 3 : 0);
    const double highest = to_double(high) - (place == at_kurtosis ? 3 : 0);
    throw infeasible_constraint(
        message(moment_names[place], " ", *targets_[place], " is not attainable on these values: ",
                context(place), attainable_text(lowest, highest, *targets_[place], digits), more),
        place, lowest, highest);
  }

  void check_mean() {
    T& mean = *problem_.given[at_mean];
    const T allowance = problem_.input_rounding + slack() * half_range();
    if (mean < problem_.lowest() - allowance || mean > problem_.highest() + allowance) {
      refuse(at_mean, problem_.origin + problem_.lowest(), problem_.origin + problem_.highest(),
             15);
    }
    mean = std::clamp(mean, problem_.lowest(), problem_.highest());
  }

  /// The variance is least between the mean's two neighbours, and greatest between the two ends.
  void check_variance() {
    using std::sqrt;
    std::optional<T>& mean = problem_.given[at_mean];
    T& deviation = *problem_.given[at_deviation];
    enclosure<T> range{T(0), half_range()};
    if (mean) {
      const T* const above = std::lower_bound(&problem_.lowest(), &problem_.highest(), *mean);
      if (*above != *mean) range.low = sqrt(*mean - above[-1]) * sqrt(*above - *mean);
      range.high = sqrt(*mean - problem_.lowest()) * sqrt(problem_.highest() - *mean);
    }
    const T allowance = std::min(sqrt(half_range()) * sqrt(4 * problem_.input_rounding),
                                 std::max(deviation, range.low) * sqrt(widest_miss<T>()));
    const auto exceeds = [&](const T& a, const T& b) {
      using std::hypot;
      return a > hypot(b * (1 + slack()), allowance);
    };
    const bool is_on_value =
        deviation == 0 && range.low * range.low <= problem_.input_rounding * half_range();
    if (*targets_[at_deviation] < 0 || exceeds(deviation, range.high) ||
        (exceeds(range.low, deviation) && !is_on_value)) {
      refuse(at_deviation, range.low * range.low, range.high * range.high);
    }
    if (deviation == 0) return;
    deviation = std::clamp(deviation, range.low, range.high);
    if (!mean && deviation >= range.high * (1 - T(4 * epsilon<T>()))) {
      mean = problem_.lowest() + half_range();
    }
  }

  /// What holds for any values: a shape needs some variance, and kurtosis ≥ skewness² + 1.
  void check_shape() {
    const auto& [mean, deviation, skewness, kurtosis] = problem_.given;
    if (half_range() == 0 || deviation == T(0) || mean == problem_.lowest() ||
        mean == problem_.highest()) {
      const std::size_t place = skewness ? at_skewness : at_kurtosis;
      throw infeasible_constraint(
          message(moment_names[place], " ", *targets_[place],
                  " is not attainable on these values: ", context(place),
                  "all probability is on one value, where it is not defined"),
          place, std::nan(""), std::nan(""));
    }
    if (!kurtosis || (mean && deviation)) return;
    const T least = 1 + skewness.value_or(T(0)) * skewness.value_or(T(0));
    if (*kurtosis < least * (1 - wide_slack())) refuse_shape();
    problem_.given[at_kurtosis] = std::max(*kurtosis, least);
  }

  /// Without variance: the value nearest to the mean, or else the one that the prior favours.
  [[nodiscard]] moment_fit<T> single_point() const {
    Eigen::Index at = 0;
    problem_.log_prior.maxCoeff(&at);
    if (const auto& mean = problem_.given[at_mean])
      (problem_.x.array() - *mean).abs().minCoeff(&at);
    return {.p = vector_of<T>::Unit(problem_.x.size(), at),
            .frame = {problem_.x[at], T(1), T(0)},
            .on_boundary = problem_.x.size() > 1};
  }

  /// Heavy tails put a small lump of probability far out. Newton's method finds it at the very end
  /// first, and brings it in by only a deviation or so a step. So nearer ends are tried before.
  static void guess_from_centre(linear_entropy_problem<T>& linear) {
    const matrix_of<T>& powers = linear.bounds.functions;
    const T* const z = powers.data();
    const Eigen::Index size = powers.rows();
    for (T reach(32); 2 * reach < std::max<T>(-z[0], z[size - 1]); reach *= 2) {
      const Eigen::Index first = std::lower_bound(z, z + size, T(-reach)) - z;
      const Eigen::Index count = std::upper_bound(z, z + size, reach) - z - first;
      if (count < 16) continue;
      bounded_means<T> centre = linear.bounds;
      centre.functions = powers.middleRows(first, count);
      const vector_of<T> log_prior = linear.log_prior.segment(first, count);
      const dual_point<T> found = entropy_dual<T>(centre, log_prior).minimise(linear.guess);
      if (!(found.residual <= slack())) continue;
      const vector_of<T> exponent = powers.lazyProduct(found.multipliers);
      const T unseen = exponent.segment(first, count).maxCoeff() - 100;
      if ((exponent.head(first).array() < unseen).all() &&
          (exponent.tail(size - first - count).array() < unseen).all()) {
        linear.guess = found.multipliers;
        return;
      }
    }
  }

  /// The linear problem that is left when the mean and the deviation are known or do not matter.
  static std::pair<linear_entropy<T>, moment_frame<T>> linear_part(
      const moment_problem<T>& problem) {
    using std::abs, std::sqrt;
    const auto& [mean, deviation, skewness, kurtosis] = problem.given;
    const moment_frame<T> frame{mean.value_or(problem.lowest()),
                                deviation.value_or(problem.highest() - problem.lowest()), T(0)};
    std::array<quartic<T>, 4> powers{};
    for (std::size_t k = 0; k < 4; ++k) powers[k][k] = T(1);
    linear_entropy_problem<T> linear{problem.tabulate(powers, frame), problem.log_prior};
    const quartic<T> means{T(0), T(1), skewness.value_or(T(0)), kurtosis.value_or(T(0))};
    const T shift = problem.input_rounding / frame[at_deviation];
    for (Eigen::Index k = 0; k < problem.order(); ++k) {
      const auto place = static_cast<std::size_t>(k);
      if (problem.given[place]) linear.bounds.lower[k] = linear.bounds.upper[k] = means[place];
      linear.allowance[k] = (slack() + T(k + 1) * shift) * std::max(T(1), T(abs(means[place])));
    }
    if (deviation) linear.guess[at_deviation] = T(-0.5);
    if (kurtosis) guess_from_centre(linear);
    return {linear_entropy<T>(std::move(linear)), frame};
  }

  static moment_fit<T> fit_of(const linear_entropy<T>& linear, const moment_frame<T>& frame) {
    dual_point<T> point = linear.solve();
    moment_fit<T> fit{std::move(point.p), point.entropy, frame};
    std::copy(point.multipliers.begin(), point.multipliers.end(), fit.exponent.begin());
    fit.on_boundary = linear.on_boundary();
    return fit;
  }

  [[nodiscard]] moment_fit<T> solve_convex() const {
    const auto [linear, frame] = linear_part(problem_);
    if (const auto& unmet = linear.unmet()) {
      const T unit = unmet->index == at_deviation ? T(frame[1] * frame[1]) : T(1);
      refuse(static_cast<std::size_t>(unmet->index), unmet->lowest * unit, unmet->highest * unit);
    }
    return fit_of(linear, frame);
  }

  [[nodiscard]] std::optional<moment_fit<T>> search_within(const T& width) const {
    if (auto pair = two_point_fit(problem_, width)) return pair;
    const moment_search<T> found(problem_, width, max_work_, on_progress_);
    if (!found.best() && !found.is_complete()) {
      fail<convergence_error>("the search found no distribution with these moments in ",
                              roughly(max_work_), " multiply-adds; give the mean and the ",
                              "variance too, or raise max_work");
    }
    return found.best();
  }

  /// A maximum uses all the slack that it is given, so it gets little more than it needs.
  [[nodiscard]] std::optional<moment_fit<T>> search() const {
    if (auto exact = search_within(slack())) return exact;
    std::optional<moment_fit<T>> best;
    for (T width = wide_slack(); width > slack(); width /= 4) {
      auto closer = search_within(width);
      if (!closer) break;
      best = std::move(closer);
    }
    return best;
  }

  /// The search leaves traces of probability on states that a target on the edge rules out.
  [[nodiscard]] moment_fit<T> sharpened(moment_fit<T> fit) const {
    using std::abs, std::sqrt;
    if (fit.p.minCoeff() > sqrt(slack())) return fit;
    const measured_moments<T> own = measure_moments(problem_.x, fit.p);
    moment_problem<T> fixed = problem_;
    fixed.given[at_mean] = fixed.given[at_mean].value_or(own.mean());
    fixed.given[at_deviation] = fixed.given[at_deviation].value_or(own.deviation);
    const auto [linear, frame] = linear_part(fixed);
    if (linear.unmet() || !linear.on_boundary()) return fit;
    moment_fit<T> exact = fit_of(linear, frame);
    exact.gap = std::max(T(0), T(fit.gap + fit.entropy - exact.entropy));
    const bool is_as_good = problem_.miss(measure_moments(problem_.x, exact.p)) <= 8 * slack() &&
                            abs(exact.entropy - fit.entropy) < 1000 * slack();
    return is_as_good ? exact : fit;
  }

  /// Names the first of skewness and kurtosis that cannot be met.
  [[noreturn]] void refuse_shape() const {
    const auto& [mean, deviation, skewness, kurtosis] = problem_.given;
    if (skewness && kurtosis && (mean || deviation)) {
      moment_solver lower = *this;
      lower.problem_.given[at_kurtosis].reset();
      lower.solve();
    }
    const std::size_t place = kurtosis ? at_kurtosis : at_skewness;
    if (!mean && !deviation) {
      const T least = 1 + skewness.value_or(T(0)) * skewness.value_or(T(0));
      const bool is_tied = skewness && problem_.x.size() == 2;
      if (kurtosis && (is_tied || *kurtosis < least)) {
        refuse(place, least, is_tied ? least : infinity());
      }
      fail<convergence_error>("these moments need more digits than this scalar type has");
    }
    moment_problem<T> open = problem_;
    open.given[at_kurtosis].reset();
    const moment_box<T> whole = open.whole_box();
    const auto first = [&](const T& start, int sign) {
      return first_attainable(problem_, whole, slack(), start, sign);
    };
    // All but a trace of probability on the mean makes a shape as extreme as one likes.
    const bool is_unbounded =
        mean && std::binary_search(problem_.x.begin(), problem_.x.end(), *mean);
    const T lowest = first(-infinity(), 1);
    const T highest = is_unbounded ? infinity() : first(infinity(), -1);
    const T target = *problem_.given[place];
    if (target <= lowest || target >= highest) refuse(place, lowest, highest, 6);
    const double normal = kurtosis ? 3 : 0;
    const auto shown = [&](const T& x) { return to_digits(to_double(x) - normal, 6); };
    refuse(place, lowest, highest, 6,
           ", but not between " + shown(first(target, -1)) + " and " + shown(first(target, 1)));
  }

  moment_problem<T> problem_;
  std::array<std::optional<double>, 4> targets_;
  double max_work_;
  const progress_callback& on_progress_;
};

}  // namespace ergatic::detail
