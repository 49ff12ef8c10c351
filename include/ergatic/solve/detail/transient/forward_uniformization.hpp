#pragma once

/// @file
/// The distribution p(t) by uniformization (Jensen, "Markoff chains as an aid in the study of
/// Markoff processes"):
///
///     p(t) = sum over k of Poisson(k; qt) p(0) P^k,   P = I + Q / q,
///
/// where Q is the generator and q is above every exit rate.
///
/// The Poisson tails are an absolute error, and each step adds an epsilon to the relative one.
/// Given the limit, steady-state detection ends the steps once every entry is near it, and adds
/// that distance and the limit's own error.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ergatic/core/times.hpp>
#include <ergatic/numeric/detail/linear/jump_matrix.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/numeric/detail/statistics/poisson.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/stationary/aggregation.hpp>
#include <ergatic/solve/detail/transient/backward_uniformization.hpp>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Linear functionals of a distribution: its sum with each reward vector or, with none, every
/// entry.
template <scalar T>
struct reward_functionals {
  std::vector<std::vector<T>> vectors{};

  [[nodiscard]] std::vector<T> of(std::span<const T> x) const {
    if (vectors.empty()) return std::vector<T>(x.begin(), x.end());
    std::vector<T> sums;
    for (const std::vector<T>& rewards : vectors)
      sums.push_back(inner_product(x.data(), rewards.data(), x.size()));
    return sums;
  }
};

/// Their values at one time.
template <scalar T>
struct functional_values {
  std::vector<T> values{};
  solver_report report{};
  double absolute_error = 0;  ///< Besides the relative one.
};

/// `initial` and `task` must outlive it.
template <real_scalar T>
class forward_uniformization {
 public:
  forward_uniformization(const sparse_rows<T>& rates, std::span<const T> initial, sparse_task& task)
      : forward_uniformization(rates, rates.row_sums(), initial, task) {}

  /// Lets the steps end once every entry is close to this limit, as it then stays.
  void stop_near(balanced<T> limit) { limit_ = std::move(limit); }

  /// The functionals at each time, or their means until then. Poisson weights below `tail` are cut.
  std::vector<functional_values<T>> solve(std::span<const T> times, bool mean,
                                          const reward_functionals<T>& functionals, double tail) {
    lane_vector<T> x = matrix_.make_vector();
    lane_vector<T> spare = x;
    std::copy(initial_.begin(), initial_.end(), x.data());
    std::vector<T> total(functionals.of(initial_).size(), T(0));
    std::vector<functional_values<T>> found(times.size(), {total, {}, 2 * tail});
    std::vector<poisson_weights<T>> windows(times.size());
    const std::vector<std::size_t> order = time_order(times);
    const auto count = [&](std::size_t k) { return T(rate_ * times[order[k]]); };
    const double last = poisson_right_end(to_double(count(times.size() - 1)), tail);
    gap_forecast forecast;
    // The times from `done` to `begun` are those whose windows hold this step.
    for (std::size_t step = 0, done = 0, begun = 0; done < times.size(); ++step) {
      const auto steps = static_cast<double>(step);
      for (; begun < times.size() && poisson_left_end(to_double(count(begun)), tail) <= steps;
           ++begun) {
        windows[begun].assign(count(begun), tail);
      }
      if (mean || begun > done) {
        if (!mean) std::fill(total.begin(), total.end(), T(0));
        add_scaled(total.data(), T(1), functionals.of({x.data(), initial_.size()}).data(),
                   total.size());
      }
      for (std::size_t k = done; k < begun; ++k) {
        if (step >= windows[k].end()) continue;
        const T share = windows[k].weight[step - windows[k].first] / T(mean ? steps + 1 : 1);
        add_scaled(found[order[k]].values.data(), share, total.data(), total.size());
        found[order[k]].report = report(steps);
      }
      for (; done < begun && step + 1 >= windows[done].end(); ++done) windows[done] = {};
      double rest = last - steps;
      if (limit_ && (step + 1) % detection_interval == 0) {
        const double gap = distance_to_limit(x);
        if (gap <= task_.inner_tolerance + limit_->report.relative_error) {
          for (std::size_t k = done; k < times.size(); ++k) {
            finish(found[order[k]], windows[k], count(k), step, mean ? &total : nullptr,
                   functionals);
            found[order[k]].report.relative_error += gap;
          }
          break;
        }
        forecast.record(steps, gap);
      }
      if (limit_) rest = std::min(rest, forecast.steps_to(task_.inner_tolerance));
      const bool judged = !limit_ || steps * step_work_ > trial_share * task_.meter.left();
      if (judged && rest * step_work_ > task_.meter.left())
        task_.meter.give_up(solver_method::uniformization, 1);
      task_.meter.spend(step_work_, solver_method::uniformization, steps / (steps + rest));
      matrix_.apply(x, spare);
      std::swap(x, spare);
    }
    return found;
  }

 private:
  /// Steps between two comparisons with the limit, each of which takes a pass over the states.
  static constexpr std::size_t detection_interval = 64;
  /// The share of the budget that is spent before a forecast of the steady state is believed.
  static constexpr double trial_share = 1.0 / 16;

  forward_uniformization(const sparse_rows<T>& rates, const std::vector<T>& exits,
                         std::span<const T> initial, sparse_task& task)
      : rate_(aperiodic_rate(exits)),
        matrix_(transpose(rates), exits, rate_, task.threads),
        step_work_(matrix_.work()),
        change_(parameter_change<T>({rates.weight, initial})),
        initial_(initial),
        task_(task) {}

  static solver_report report(double steps) {
    return {solver_method::uniformization, error_kind::bound,
            epsilon<T>() * (poisson_sum_roundings + steps), static_cast<std::uint64_t>(steps)};
  }

  [[nodiscard]] double distance_to_limit(const lane_vector<T>& x) const {
    const double least = underflow_threshold<double>() / static_cast<double>(initial_.size());
    double gap = 0;
    for (std::size_t i = 0; i < initial_.size(); ++i) {
      const T& limit = limit_->probabilities[i];
      const T error = x(i) - limit;
      gap = std::max({gap, std::abs(to_double(error)) / std::max(to_double(limit), least),
                      derivative_gap(derivative_size(error, change_), limit, change_, least)});
    }
    return gap;
  }

  /// Adds the terms after `step`, all of which are the limit. `total` sums those up to it.
  void finish(functional_values<T>& found, const poisson_weights<T>& window, const T& count,
              std::size_t step, const std::vector<T>* total,
              const reward_functionals<T>& functionals) const {
    const auto seen = static_cast<T>(step + 1);
    const bool far = window.weight.empty();
    T of_total = far && total ? T(T(1) / count) : T(0);
    T of_limit = far ? T(T(1) - seen * of_total) : T(0);
    for (std::size_t k = step + 1; k < window.end(); ++k) {
      const T& share = window.weight[k - window.first];
      const auto terms = static_cast<T>(k + 1);
      of_total += share / terms;
      of_limit += total ? T(share * (terms - seen) / terms) : share;
    }
    if (total) add_scaled(found.values.data(), of_total, total->data(), found.values.size());
    add_scaled(found.values.data(), of_limit, functionals.of(limit_->probabilities).data(),
               found.values.size());
    found.report = report(static_cast<double>(step));
    found.report.kind = limit_->report.kind;
    found.report.relative_error += 2 * limit_->report.relative_error;
  }

  T rate_;
  jump_matrix<T> matrix_;
  double step_work_;
  double change_;
  std::span<const T> initial_;
  sparse_task& task_;
  std::optional<balanced<T>> limit_;
};

}  // namespace ergatic::detail
