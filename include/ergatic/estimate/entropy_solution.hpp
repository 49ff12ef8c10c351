#pragma once

/// @file
/// What goes into and comes out of `maximum_entropy`, besides its constraints.

#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/options.hpp>
#include <ergatic/estimate/detail/entropy/bounded_means.hpp>
#include <ergatic/estimate/number_range.hpp>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {

/// The last argument of `maximum_entropy`.
template <real_scalar T = double>
struct entropy_options {
  /// A weight for each state, not negative. The answer is then the distribution that is closest to
  /// it, in Kullback-Leibler divergence. Without one, all states weigh the same.
  vector_of<T> prior{};
  /// Multiply-adds after which the search for a global maximum settles for the best so far; see
  /// `entropy_solution::entropy_gap`. The default is a second or two of work.
  double max_work = 2e9;
  /// Hears from that search, and can cancel it.
  progress_callback on_progress{};
};

/// A distribution of maximum entropy. Entropies are in nats.
template <real_scalar T = double>
struct entropy_solution {
  vector_of<T> probabilities{};  ///< Of the states, in the order of their values.
  T entropy{};                   ///< -Σ p·ln p.
  T divergence{};                ///< Σ p·ln(p/prior), which is what is minimised.
  /// For each constraint, how fast the entropy (with a prior: minus the divergence) rises with its
  /// target. Zero for a constraint that is slack or implied by others.
  vector_of<T> multipliers{};
  /// For each constraint, how far the distribution is above (or, negative, below) its target.
  vector_of<T> residuals{};
  /// Whether a target is on the edge of what is attainable, which can leave states without
  /// probability. The multipliers then describe the distribution over the rest, but are no
  /// derivatives.
  bool on_boundary = false;
  /// No distribution that meets the constraints is better by more than this. Zero where the
  /// problem is convex.
  T entropy_gap{};
};

/// No distribution meets a constraint together with those before it.
class infeasible_constraint : public invalid_argument {
 public:
  infeasible_constraint(const std::string& text, std::size_t index, double lowest, double highest)
      : invalid_argument(text), index_(index), lowest_(lowest), highest_(highest) {}

  /// The constraint's place, from 0. Moments count as mean, variance, skewness, excess kurtosis.
  [[nodiscard]] std::size_t index() const { return index_; }
  /// The least value that the constraints before it allow.
  [[nodiscard]] double lowest() const { return lowest_; }
  /// The greatest value that the constraints before it allow.
  [[nodiscard]] double highest() const { return highest_; }

 private:
  std::size_t index_;
  double lowest_;
  double highest_;
};

namespace detail {

/// `x` to some significant digits: a computed limit, without the rounding at its end.
inline std::string to_digits(double x, int digits) {
  std::array<char, 40> text{};
  const auto written = std::to_chars(text.data(), text.data() + text.size(), x + 0.0,
                                     std::chars_format::general, digits);
  return {text.data(), written.ptr};
}

/// "it can range from 1 to 6", with as many digits as tell the limits from the `target`.
inline std::string attainable_text(double lowest, double highest, double target, int digits = 12) {
  const auto is_blurred = [&](double x) {
    return x != target && to_digits(x, digits) == to_digits(target, digits);
  };
  while (digits < 17 && (is_blurred(lowest) || is_blurred(highest))) ++digits;
  const std::string low = to_digits(lowest, digits);
  const std::string high = to_digits(highest, digits);
  if (low == high) return "it can only be " + low;
  return "it can range from " + low + " to " + high;
}

/// The states that the prior allows, with the logarithms of their prior probabilities.
template <real_scalar W>
struct prior_support {
  std::vector<Eigen::Index> states;
  vector_of<W> log_prior;
};

template <real_scalar W, real_scalar T>
prior_support<W> checked_prior(const entropy_options<T>& options, Eigen::Index size) {
  using std::log;
  const vector_of<T>& prior = options.prior;
  if (is_nan(options.max_work) || options.max_work <= 0) {
    fail<invalid_argument>("max_work must be positive, but is ", options.max_work);
  }
  if (prior.size() != 0 && prior.size() != size) {
    fail<invalid_argument>("the prior has ", prior.size(), " entries for ", size, " values");
  }
  prior_support<W> support;
  std::vector<W> weights;
  for (Eigen::Index i = 0; i < size; ++i) {
    const T weight = prior.size() == 0 ? T(1) : prior[i];
    if (!is_finite_non_negative(weight)) require_non_negative(message("prior[", i, "]"), weight);
    if (weight == 0) continue;
    support.states.push_back(i);
    weights.push_back(W(weight));
  }
  if (weights.empty()) fail<invalid_argument>("the prior must be positive for some state");
  const Eigen::Map<const vector_of<W>> kept(weights.data(), std::ssize(weights));
  const W top = kept.maxCoeff();
  const W total = pairwise_sum<W>(0, kept.size(), [&](Eigen::Index i) { return W(kept[i] / top); });
  const W log_top = log(top);
  support.log_prior = kept.unaryExpr([&](const W& w) { return W(log(w) - log_top - log(total)); });
  return support;
}

/// The solution with probabilities `p` on the prior's support, and their entropies.
template <real_scalar T, real_scalar W>
entropy_solution<T> solution_on(const prior_support<W>& support, const vector_of<W>& p,
                                Eigen::Index size) {
  using std::log, std::log1p;
  Eigen::Index mode = 0;
  p.maxCoeff(&mode);
  const W others = mean_under(p, [&](Eigen::Index i) { return W(i == mode ? 0 : 1); });
  const auto log_p = [&](Eigen::Index i) {
    return i == mode && others < W(0.5) ? W(log1p(W(-others))) : W(log(p[i]));
  };
  const W divergence =
      mean_under(p, [&](Eigen::Index i) { return W(log_p(i) - support.log_prior[i]); });
  entropy_solution<T> found{.probabilities = vector_of<T>::Zero(size),
                            .entropy = static_cast<T>(W(0) - mean_under(p, log_p)),
                            .divergence = static_cast<T>(std::max(divergence, W(0)))};
  for (Eigen::Index i = 0; i < p.size(); ++i) {
    found.probabilities[support.states[static_cast<std::size_t>(i)]] = static_cast<T>(p[i]);
  }
  return found;
}

}  // namespace detail
}  // namespace ergatic
