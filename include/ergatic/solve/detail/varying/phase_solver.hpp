#pragma once

/// @file
/// Solves a chain whose rates are piecewise constant:
///
///     p(t) = p(0) exp(Q₁d₁) ... exp(Qₖs)
///
/// Phase i has the generator Qᵢ and the duration dᵢ, and t lies s into phase k. Each factor is a
/// step of `phase_stepper`. The error is the sum of the phases' or, where that is too large, an
/// estimate from a second solution.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/core/times.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/varying/phase_stepper.hpp>
#include <ergatic/solve/detail/varying/varying_question.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

/// Answers a question about a chain whose rates are constant between `cuts`, which rise.
template <real_scalar T>
class phase_solver {
 public:
  phase_solver(const time_varying_ctmc<T>& model, const varying_question<T>& asked,
               std::span<const T> cuts, const solver_options& options)
      : model_(&model),
        asked_(&asked),
        cuts_(cuts),
        options_(options),
        stepper_(options_per_phase(options, cuts.size() + 1), asked.integrated) {}

  /// The caller checks the reported errors against the tolerance.
  void solve(std::span<const T> times, std::span<solution<T>> out) {
    const std::vector<std::size_t> order = time_order(times);
    const T& horizon = times[order.back()];
    phase_position<T> position{model_->initial(), std::vector<T>(model_->up().size(), T(0))};
    phase_position<T> start;  // of the latest phase that holds a time
    T begin(0);
    for (std::size_t phase = 0, next = 0; next < order.size(); ++phase) {
      const bool is_last = phase == cuts_.size() || !(cuts_[phase] < horizon);
      const T& end = is_last ? horizon : cuts_[phase];
      const std::size_t first = next;
      std::vector<T> offsets;
      for (; next < order.size() && !(end < times[order[next]]); ++next) {
        offsets.push_back(times[order[next]] - begin);
      }
      if (!offsets.empty()) start = position;
      if (!is_last) offsets.push_back(end - begin);
      const std::vector<solution<T>> found =
          solve_phase(begin + (end - begin) / 2, offsets, is_last, position);
      for (std::size_t k = first; k < next; ++k) {
        out[order[k]] = read(start, found[k - first], times[order[k]], offsets[k - first]);
      }
      if (const sparse_rows<T>* change = model_->rates().changes().at(end)) {
        asked_->count_change(*model_, *change, position.probabilities, position.integral);
        apply_change(*change, position.probabilities);
      }
      if (end == asked_->from) std::fill(position.integral.begin(), position.integral.end(), T(0));
      if ((phase + 1) % phases_per_notice == 0)
        notify(options_.on_progress, "phases", to_double(T(end / horizon)));
      begin = end;
    }
  }

 private:
  static constexpr std::size_t phases_per_notice = 256;
  /// The dense exponential's report holds down to this power of the underflow threshold.
  static constexpr double dense_underflow_power = 1.5;

  static solver_options options_per_phase(const solver_options& options, std::size_t phases) {
    solver_options each = with_share<T>(options, 1 / static_cast<double>(phases));
    each.tolerance = std::max(
        *each.tolerance, std::min(tolerance_of<T>(options), least_inner_tolerance * epsilon<T>()));
    return each;
  }

  /// Solves the phase around the time `middle`, and crosses it unless it is the last.
  std::vector<solution<T>> solve_phase(const T& middle, std::span<const T> offsets, bool is_last,
                                       phase_position<T>& position) {
    const ctmc<T> chain = model_->frozen_at(middle);
    rewards_ = asked_->rewards_at(*model_, middle);
    if (is_last) return stepper_.within(chain, position, offsets);
    std::vector<solution<T>> found =
        stepper_.cross(chain, position, offsets,
                       [&](const vector_of<T>& mean) { return by_state(rewards_, mean); });
    if (options_.max_work && position.report.work > *options_.max_work) {
      work_meter(options_).give_up(position.report.method, 1);
    }
    return found;
  }

  /// Each state's term of an expected reward.
  static std::vector<T> by_state(std::vector<T> rewards, const vector_of<T>& probabilities) {
    for (node i = 0; i < rewards.size(); ++i) rewards[i] *= probabilities[i];
    return rewards;
  }

  /// The answer at `time`, from what was `found` at that `offset` from the `start` of its phase.
  [[nodiscard]] solution<T> read(const phase_position<T>& start, const solution<T>& found,
                                 const T& time, const T& offset) const {
    std::vector<T> terms = by_state(
        asked_->integrated ? rewards_ : asked_->rewards_at(*model_, time), found.probabilities);
    for (node i = 0; asked_->integrated && i < terms.size(); ++i) {
      terms[i] = start.integral[i] + terms[i] * offset;
    }
    solution<T> answer{asked_->gather(terms), combine(start.report, found.report)};
    double& error = answer.report.relative_error;
    error = std::max(error, start.integral_error) + 4 * epsilon<T>();
    const double value = to_double(answer.probabilities[0]);
    // A phase's report does not cover a probability below this threshold.
    const bool dense = answer.report.method == solver_method::matrix_exponential;
    const double threshold = std::pow(underflow_threshold<T>(), dense ? dense_underflow_power : 1);
    if (!asked_->each_state() && value < threshold)
      error = value > error * threshold ? error * threshold / value : 1;
    return answer;
  }

  const time_varying_ctmc<T>* model_;
  const varying_question<T>* asked_;
  std::span<const T> cuts_;
  solver_options options_;
  phase_stepper<T> stepper_;
  std::vector<T> rewards_;  // in the phase at hand
};

/// The cuts, and one more inside each phase up to `horizon`.
template <real_scalar T>
std::vector<T> with_phases_split(std::span<const T> cuts, const T& horizon) {
  // The golden section, so that the two pieces round differently.
  constexpr double split = 0.381966;
  std::vector<T> finer;
  for (std::size_t k = 0; k <= cuts.size(); ++k) {
    const T begin = k == 0 ? T(0) : cuts[k - 1];
    const T& end = k < cuts.size() ? cuts[k] : horizon;
    const T inside = begin + (end - begin) * T(split);
    if (begin < inside && inside < end) finer.push_back(inside);
    if (k < cuts.size()) finer.push_back(end);
  }
  return finer;
}

/// Solves phase by phase. Over thousands of phases the sum of their bounds can pass the tolerance,
/// though the chain forgets most of each error. It is then solved again with every phase split in
/// two, and the error is estimated from the difference and one rounding a phase.
template <real_scalar T>
void solve_in_phases(const time_varying_ctmc<T>& model, const varying_question<T>& asked,
                     std::span<const T> cuts, std::span<const T> times, std::span<solution<T>> out,
                     const solver_options& options) {
  constexpr double difference_margin = 16;     // the two solutions may share much of their error
  constexpr double last_phase_roundings = 64;  // in epsilons
  phase_solver<T>(model, asked, cuts, options).solve(times, out);
  const auto is_doubtful = [&](const solution<T>& found) {
    return found.report.relative_error > tolerance_of<T>(options) &&
           (asked.each_state() || to_double(found.probabilities[0]) >= underflow_threshold<T>());
  };
  if (cuts.empty() || std::none_of(out.begin(), out.end(), is_doubtful)) return;
  const std::vector<T> finer =
      with_phases_split(cuts, *std::max_element(times.begin(), times.end()));
  std::vector<solution<T>> again(times.size());
  phase_solver<T>(model, asked, finer, options).solve(times, again);
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (!is_doubtful(out[k])) continue;
    double difference = 0;
    for (state_index i = 0; i < out[k].probabilities.size(); ++i) {
      const T& value = out[k].probabilities[i];
      if (to_double(value) < underflow_threshold<T>()) continue;
      difference =
          std::max(difference, std::abs(to_double(T(again[k].probabilities[i] / value - 1))));
    }
    const auto earlier = std::lower_bound(cuts.begin(), cuts.end(), times[k]) - cuts.begin();
    if (earlier == 0) continue;
    out[k].report = combine(out[k].report, again[k].report);
    out[k].report.kind = error_kind::estimate;
    out[k].report.relative_error =
        difference_margin * difference +
        (static_cast<double>(earlier) + last_phase_roundings) * epsilon<T>();
  }
}

}  // namespace ergatic::detail
