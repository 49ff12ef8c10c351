#pragma once

/// @file
/// The global maximum of entropy when a moment is given without those below it: branch and bound
/// over the moments that are missing. The dual of a box's relaxation bounds the entropy in it, so
/// no maximum is passed over, even where the feasible distributions are isolated points.

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ergatic/core/options.hpp>
#include <ergatic/estimate/detail/entropy/entropy_dual.hpp>
#include <ergatic/estimate/detail/entropy/linear_entropy.hpp>
#include <ergatic/estimate/detail/entropy/moment_problem.hpp>
#include <limits>
#include <optional>
#include <queue>
#include <utility>
#include <vector>

namespace ergatic::detail {

template <real_scalar T>
class moment_search {
 public:
  /// Moments may miss their targets by `slack` of their scale.
  moment_search(const moment_problem<T>& problem, const T& slack, double max_work,
                const progress_callback& on_progress)
      : problem_(problem), slack_(slack), max_work_(max_work), on_progress_(on_progress) {
    open(problem.whole_box(), {.frame = centre_of(problem.whole_box())}, T(0));
    // Far from enough to close the gap, this many boxes still find the best of smooth problems.
    constexpr std::uint64_t fewest = 256;
    constexpr double most_for_fewest = 1e10;  // multiply-adds
    std::uint64_t taken = 0;
    while (!boxes_.empty() && boxes_.top().ceiling > threshold()) {
      // A gap that is already small but does not close means that the top is flat.
      const bool is_close = best_ && boxes_.top().ceiling - best_->entropy < T(1e-4);
      const bool has_tried = taken >= fewest || (best_ && work_ > most_for_fewest);
      if (has_tried && work_ > max_work / (is_close ? 8 : 1)) break;
      const candidate top = boxes_.top();
      boxes_.pop();
      ++taken;
      explore(top, (taken & (taken - 1)) == 0 || taken % 256 == 0);
    }
    is_complete_ = boxes_.empty();
    if (!boxes_.empty()) left_open_ = std::max(left_open_, boxes_.top().ceiling);
    if (best_) best_->gap = std::max(T(0), T(left_open_ - best_->entropy));
  }

  [[nodiscard]] const std::optional<moment_fit<T>>& best() const { return best_; }
  /// Without a `best`: whether every box was looked at, so that there is none.
  [[nodiscard]] bool is_complete() const { return is_complete_; }

 private:
  struct candidate {
    T ceiling;
    moment_box<T> box;
    quartic<T> exponent;

    [[nodiscard]] moment_fit<T> start() const {
      return {.frame = centre_of(box), .exponent = exponent};
    }
    bool operator<(const candidate& other) const { return ceiling < other.ceiling; }
  };

  /// A solution of the constraints' tangents, and how far its own moments are from their frame.
  struct tangent_fit {
    moment_fit<T> fit;
    vector_of<T> drift;
    T miss;
  };

  static T infinity() { return std::numeric_limits<T>::infinity(); }

  /// Boxes that cannot beat this are of no interest.
  [[nodiscard]] T threshold() const { return best_ ? T(best_->entropy + margin_) : T(-infinity()); }

  std::pair<dual_point<T>, moment_fit<T>> solve(const bounded_means<T>& bounds,
                                                const moment_frame<T>& frame,
                                                const moment_fit<T>& near,
                                                const dual_limits<T>& limits) {
    notify(on_progress_, "maximum entropy search", work_ / max_work_);
    dual_point<T> point = entropy_dual<T>(bounds, problem_.log_prior)
                              .minimise(problem_.multipliers_of(near, frame), limits);
    work_ += (1.0 + point.iterations) * (60.0 * static_cast<double>(bounds.states()) + 2000);
    moment_fit<T> fit{std::move(point.p), point.entropy, frame,
                      problem_.exponent_of(point.multipliers, frame)};
    return {std::move(point), std::move(fit)};
  }

  std::pair<dual_point<T>, moment_fit<T>> solve_box(const moment_box<T>& box,
                                                    const moment_fit<T>& near) {
    return solve(problem_.relax(box, slack_), centre_of(box), near,
                 {.ceiling = threshold(), .iterations = 200});
  }

  std::optional<candidate> bounded(const moment_box<T>& box, const moment_fit<T>& near,
                                   const T& ceiling) {
    const auto [point, fit] = solve_box(box, near);
    const candidate found{std::min(point.ceiling, ceiling), box, fit.exponent};
    if (found.ceiling > threshold()) return found;
    left_open_ = std::max(left_open_, found.ceiling);
    return std::nullopt;
  }

  void open(const moment_box<T>& box, const moment_fit<T>& near, const T& ceiling) {
    if (const auto found = bounded(box, near, ceiling)) boxes_.push(*found);
  }

  /// Halves a box. To `plunge` is to follow the better half until a local maximum turns up.
  void explore(candidate at, bool plunge) {
    using std::sqrt;
    T next_try(0.25);
    while (true) {
      const box_halves<T> cut(at.box);
      if (cut.size <= sqrt(slack_) / 8) return close(at);
      if (plunge && cut.size <= next_try) {
        next_try = cut.size / 8;
        plunge = !polish(solve_box(at.box, at.start()).second);
      }
      std::optional<candidate> better = bounded(cut.halves[0], at.start(), at.ceiling);
      std::optional<candidate> worse = bounded(cut.halves[1], at.start(), at.ceiling);
      if (!better || (worse && *better < *worse)) std::swap(better, worse);
      if (worse) boxes_.push(*worse);
      if (!better) return;
      if (!plunge) return boxes_.push(*better);
      at = *better;
    }
  }

  /// A box so small that its relaxation is the problem itself, to within the slack.
  void close(const candidate& leaf) {
    moment_fit<T> fit = solve_box(leaf.box, leaf.start()).second;
    const bool is_feasible = problem_.miss(measure_moments(problem_.x, fit.p)) <= 8 * slack_;
    polish(fit);
    if (is_feasible && fit.entropy > threshold()) keep(std::move(fit));
    if (best_) left_open_ = std::max(left_open_, leaf.ceiling);
  }

  void keep(moment_fit<T> fit) {
    using std::log;
    if (best_ && fit.entropy <= best_->entropy + T(16 * epsilon<T>())) return;
    const T entropy = mean_under(fit.p, [&](Eigen::Index i) { return T(-log(fit.p[i])); });
    margin_ = slack_ * (4 + 1000 * std::min(T(1), entropy));
    best_ = std::move(fit);
  }

  std::optional<tangent_fit> solve_tangents(const moment_frame<T>& frame,
                                            const moment_fit<T>& near) {
    moment_box<T> spot;
    for (std::size_t place = 0; place < 3; ++place) spot[place] = {frame[place], frame[place]};
    bounded_means<T> bounds = problem_.relax(spot, T(0));
    for (const std::size_t place : unknown_) bounds.release(static_cast<Eigen::Index>(place));
    auto [point, fit] = solve(bounds, frame, near, {.iterations = 200});
    if (!(point.residual <= constraint_tolerance<T>())) return std::nullopt;
    const measured_moments<T> own = measure_moments(problem_.x, fit.p);
    const moment_frame<T> moved{(own.origin - frame[at_mean] + own.offset) / frame[at_deviation],
                                own.deviation / frame[at_deviation] - 1,
                                own.skewness - frame[at_skewness]};
    vector_of<T> drift(std::ssize(unknown_));
    std::transform(unknown_.begin(), unknown_.end(), drift.data(),
                   [&](std::size_t place) { return moved[place]; });
    return tangent_fit{std::move(fit), std::move(drift), problem_.miss(own)};
  }

  [[nodiscard]] moment_frame<T> shifted(moment_frame<T> frame, const vector_of<T>& by) const {
    const T deviation = frame[at_deviation];
    for (Eigen::Index j = 0; j < by.size(); ++j) {
      const std::size_t place = unknown_[static_cast<std::size_t>(j)];
      frame[place] += by[j] * (place == at_skewness ? T(1) : deviation);
    }
    return frame;
  }

  /// One step of Newton's method towards a frame without drift, with a Jacobian from differences.
  std::optional<tangent_fit> newton_step(const tangent_fit& from) {
    using std::sqrt;
    const Eigen::Index count = from.drift.size();
    const T nudge = 16 * sqrt(T(epsilon<T>()));
    matrix_of<typename mean_simplex<T>::wide> jacobian(count, count);
    using wide = typename decltype(jacobian)::Scalar;
    for (Eigen::Index j = 0; j < count; ++j) {
      const vector_of<T> by = vector_of<T>::Unit(count, j) * nudge;
      const auto beside = solve_tangents(shifted(from.fit.frame, by), from.fit);
      if (!beside) return std::nullopt;
      jacobian.col(j) = ((from.drift - beside->drift) / nudge).template cast<wide>();
    }
    jacobian = decltype(jacobian)(jacobian.inverse());
    vector_of<T> step = jacobian.template cast<T>().lazyProduct(from.drift);
    if (!is_finite(T(step.sum()))) return std::nullopt;
    step /= std::max(T(1), T(4 * step.norm()));
    return solve_tangents(shifted(from.fit.frame, step), from.fit);
  }

  /// Looks for the stationary point near `start`: a solution of the tangents at its own moments.
  bool polish(const moment_fit<T>& start) {
    const measured_moments<T> own = measure_moments(problem_.x, start.p);
    if (!is_finite(own.kurtosis)) return false;
    const moment_frame<T> measured{own.mean(), own.deviation, own.skewness};
    moment_frame<T> frame = start.frame;
    for (const std::size_t place : unknown_) frame[place] = measured[place];
    std::optional<tangent_fit> at = solve_tangents(frame, start);
    for (int round = 0; at && round < 12 && at->drift.norm() > T(16 * epsilon<T>()); ++round) {
      std::optional<tangent_fit> next = newton_step(*at);
      if (!next || !(next->drift.norm() < at->drift.norm())) break;
      at = std::move(next);
    }
    if (!at || !(at->miss <= slack_)) return false;
    keep(std::move(at->fit));
    return true;
  }

  [[nodiscard]] std::vector<std::size_t> unknown_places() const {
    std::vector<std::size_t> places;
    for (std::size_t place = 0; place < 3; ++place) {
      if (problem_.is_unknown(place)) places.push_back(place);
    }
    return places;
  }

  const moment_problem<T>& problem_;
  T slack_;
  double max_work_;
  const progress_callback& on_progress_;
  std::vector<std::size_t> unknown_ = unknown_places();
  std::priority_queue<candidate> boxes_;
  std::optional<moment_fit<T>> best_;
  T margin_{};
  T left_open_ = -infinity();  // the highest ceiling of any box that was set aside
  double work_ = 0;
  bool is_complete_ = false;
};

}  // namespace ergatic::detail
