#pragma once

/// @file
/// One cycle of a chain whose rates repeat, from any start: the step from which `periodic_solver`
/// works. The rates are surveyed once for all of them. The errors are those of `rate_schedule`.

#include <algorithm>
#include <ergatic/solve/detail/varying/phase_stepper.hpp>
#include <ergatic/solve/detail/varying/rate_schedule.hpp>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Whether the graph proves that the answer is zero at all times.
template <real_scalar T>
bool earns_nothing(const time_varying_ctmc<T>& model, const varying_question<T>& asked) {
  if (asked.each_state()) return false;
  const digraph& links = model.rates().links();
  for (const node i : reachable_from(links, start_states_of(model))) {
    if (!asked.failures && !is_zero(asked.rewards[i])) return false;
    for (const node j : links.successors(i)) {
      if (asked.failures && model.up()[i] && !model.up()[j]) return false;
    }
  }
  return true;
}

/// Whether the report of an answer covers it, which it does not near underflow.
template <real_scalar T>
bool is_covered(const varying_question<T>& asked, const solution<T>& found) {
  return asked.each_state() || to_double(found.probabilities[0]) >= underflow_threshold<T>();
}

/// Adds to an answer a term that has its own relative error.
template <real_scalar T>
void add_term(solution<T>& sum, std::span<const T> term, double error) {
  double& total = sum.report.relative_error;
  if (term.size() == 1 && T(0) < T(sum.probabilities[0] + term[0])) {
    const double share = to_double(T(term[0] / T(sum.probabilities[0] + term[0])));
    total = share * error + (1 - share) * total;
  } else {
    total = std::max(total, error);
  }
  for (node i = 0; i < term.size(); ++i) sum.probabilities[i] += term[i];
}

template <real_scalar T>
class cycle_stepper {
 public:
  /// The rates of `model` repeat. It and `options` must outlive the stepper.
  cycle_stepper(const time_varying_ctmc<T>& model, const solver_options& options, double tolerance)
      : model_(&model),
        options_(&options),
        period_(T(0) < model.rates().period() ? model.rates().period() : T(1)),
        meter_(options, model.rates().graph().edge_count()),
        tolerance_(tolerance) {}

  [[nodiscard]] const T& period() const { return period_; }
  [[nodiscard]] work_meter& meter() { return meter_; }
  /// What each solve is asked for, as far as rounding allows.
  [[nodiscard]] double tolerance() const { return tolerance_; }
  void set_tolerance(double tolerance) { tolerance_ = tolerance; }

  /// The options for a solve that may refuse a tolerance below `least` epsilons.
  [[nodiscard]] solver_options inner_options(double least = least_inner_tolerance) const {
    solver_options each = *options_;
    each.tolerance = std::min(std::max(tolerance_, least * epsilon<T>()), loosest_tolerance);
    return each;
  }

  /// The report with the method and the work of all the steps so far.
  [[nodiscard]] solver_report with_work(solver_report report) const {
    if (method_ != solver_method::automatic) report.method = method_;
    report.kind = error_kind::estimate;
    report.work += meter_.spent();
    return report;
  }

  /// The answers at `offsets` into a cycle that begins with the distribution `start`.
  std::vector<solution<T>> within(const vector_of<T>& start, varying_question<T> asked,
                                  std::span<const T> offsets) {
    const time_varying_ctmc<T> from = restarted(*model_, start);
    if (earns_nothing(from, asked)) return std::vector(offsets.size(), solution<T>{zeros<T>(1)});
    if (!schedule_) {
      schedule_.emplace(*model_, T(0), std::span<const T>(&period_, 1),
                        inner_options(least_ode_tolerance));
      schedule_->end_at(period_);
    }
    asked.least_expected = least_expected(start, asked);
    std::vector<solution<T>> found(offsets.size());
    schedule_->solve(from, asked, offsets, found,
                     schedule_->in_phases() ? inner_options() : inner_options(least_ode_tolerance));
    method_ = found.back().report.method;
    meter_.spend(found.back().report.work, method_, 0);
    for (solution<T>& one : found) one.report.work = 0;  // the meter has it
    return found;
  }

  /// The integral over a whole cycle, with the failures of a clocked change that ends it.
  solution<T> integral(const vector_of<T>& start, const varying_question<T>& asked) {
    solution<T> sum = within(start, asked, {&period_, 1}).front();
    if (!asked.failures || last_change() == nullptr) return sum;
    std::vector<T> failing(model_->up().size(), T(0));
    asked.count_change(*model_, *last_change(), std::vector<T>(failing.size(), T(1)), failing);
    const solution<T> last = within(start, {.rewards = failing}, {&period_, 1}).front();
    add_term(sum, as_span(last.probabilities), last.report.relative_error);
    return sum;
  }

  /// Moves a distribution on to the start of the next cycle, and adds the error to its report.
  void cross(phase_position<T>& at) {
    const std::vector<node> states = start_states_of(restarted(*model_, at.probabilities));
    if (states.size() == 1 && model_->rates().links().successors(states[0]).empty()) return;
    solution<T> end = within(at.probabilities, {}, {&period_, 1}).front();
    last_end_ = end.probabilities;
    if (last_change() != nullptr) apply_change(*last_change(), end.probabilities);
    at.probabilities = std::move(end.probabilities);
    at.report = combine(at.report, end.report);
  }

 private:
  /// The least tolerance for Radau steps, in epsilons, and the loosest for any solve.
  static constexpr double least_ode_tolerance = 64;
  static constexpr double loosest_tolerance = 0.1;

  /// A cycle ends much as the last one did, and as it begins unless that is in one state.
  [[nodiscard]] double least_expected(const vector_of<T>& start,
                                      const varying_question<T>& asked) const {
    const bool is_certain = std::find(start.begin(), start.end(), T(1)) != start.end();
    const vector_of<T>& like = is_certain ? last_end_ : start;
    const std::vector<T> rewards = asked.rewards_at(*model_, T(period_ / T(2)));
    double least = 1;
    double most = 0;
    for (node i = 0; i < like.size(); ++i) {
      if (!(T(0) < rewards[i]) || !(T(0) < like[i])) continue;
      least = std::min(least, to_double(like[i]));
      most = std::max(most, to_double(like[i]));
    }
    return asked.each_state() || most == 0 ? least : most;
  }

  [[nodiscard]] const sparse_rows<T>* last_change() const {
    const std::vector<sparse_rows<T>>& matrices = model_->rates().changes().matrices;
    return matrices.empty() ? nullptr : &matrices.back();
  }

  const time_varying_ctmc<T>* model_;
  const solver_options* options_;
  T period_;
  work_meter meter_;
  double tolerance_;
  std::optional<rate_schedule<T>> schedule_;
  vector_of<T> last_end_;
  solver_method method_ = solver_method::automatic;
};

}  // namespace ergatic::detail
