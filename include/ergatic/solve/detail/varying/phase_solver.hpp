#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/varying/varying_question.hpp>
#include <ergatic/solve/distribution.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

/// Answers a question about a chain whose rates are constant between `cuts`, which rise. Each
/// phase is an ordinary chain that starts where the last one ended, and as no step subtracts, the
/// phases' relative errors just add up.
template <real_scalar T>
class phase_solver {
 public:
  phase_solver(const time_varying_ctmc<T>& model, const varying_question<T>& asked,
               std::span<const T> cuts, const solver_options& options)
      : model_(&model),
        asked_(&asked),
        cuts_(cuts),
        options_(options),
        each_(with_share<T>(options, 1 / (static_cast<double>(cuts.size()) + 1))),
        start_(model.initial()),
        integral_(model.up().size(), T(0)) {
    // Many phases cannot each be held to less than their rounding; their sum is checked instead.
    each_.tolerance =
        std::max(*each_.tolerance, std::min(tolerance_of<T>(options), 1e4 * epsilon<T>()));
  }

  /// The caller checks the reported errors against the tolerance.
  void solve(std::span<const T> times, std::span<solution<T>> out) {
    const std::vector<std::size_t> order = time_order(times);
    const T& horizon = times[order.back()];
    T begin(0);
    for (std::size_t phase = 0, next = 0; next < order.size(); ++phase) {
      const bool is_last = phase == cuts_.size() || !(cuts_[phase] < horizon);
      const T& end = is_last ? horizon : cuts_[phase];
      const std::size_t first = next;
      std::vector<T> durations;
      for (; next < order.size() && !(end < times[order[next]]); ++next) {
        durations.push_back(times[order[next]] - begin);
      }
      if (!is_last) durations.push_back(end - begin);
      run_phase(begin + (end - begin) / 2, durations, is_last);
      for (std::size_t k = first; k < next; ++k) {
        out[order[k]] = read(k - first, times[order[k]], durations[k - first]);
      }
      if (!is_last) carry_over(durations.back());
      if (end == asked_->from) std::fill(integral_.begin(), integral_.end(), T(0));
      if (phase % 256 == 255) notify(options_.on_progress, "phases", to_double(T(end / horizon)));
      begin = end;
    }
  }

 private:
  void run_phase(const T& middle, const std::vector<T>& durations, bool is_last) {
    const ctmc<T> chain = restarted(model_->frozen_at(middle), start_);
    weights_ = asked_->weights_at(*model_, middle);
    const auto distributions = [&](bool mean, std::span<const T> at) {
      std::vector<solution<T>> found(at.size());
      if (!at.empty()) chain_solver<ctmc<T>>::distribution(chain, mean, at, found, each_);
      return found;
    };
    const std::span<const T> all(durations);
    points_ = distributions(false, asked_->integrated ? all.last(is_last ? 0 : 1) : all);
    if (asked_->integrated) means_ = distributions(true, all);
  }

  [[nodiscard]] std::vector<T> integral_after(const solution<T>& mean, const T& duration) const {
    std::vector<T> parts = integral_;
    for (node i = 0; i < parts.size(); ++i) {
      parts[i] += mean.probabilities[i] * weights_[i] * duration;
    }
    return parts;
  }

  [[nodiscard]] solution<T> read(std::size_t k, const T& time, const T& duration) const {
    const solution<T>& found = asked_->integrated ? means_[k] : points_[k];
    std::vector<T> parts =
        asked_->integrated ? integral_after(found, duration) : asked_->weights_at(*model_, time);
    for (node i = 0; !asked_->integrated && i < parts.size(); ++i) {
      parts[i] *= found.probabilities[i];
    }
    solution<T> answer{asked_->gather(parts), combine(before_, found.report)};
    double& error = answer.report.relative_error;
    error = std::max(error, integral_error_) + 4 * epsilon<T>();
    const double value = to_double(answer.probabilities[0]);
    // Below this size a phase's report does not speak for a probability.
    const bool dense = answer.report.method == solver_method::matrix_exponential;
    const double clear = std::pow(underflow_threshold<T>(), dense ? 1.5 : 1);
    if (!asked_->each_state() && value < clear)
      error = value > error * clear ? error * clear / value : 1;
    return answer;
  }

  void carry_over(const T& duration) {
    if (asked_->integrated) {
      integral_ = integral_after(means_.back(), duration);
      integral_error_ =
          2 * epsilon<T>() +
          std::max(integral_error_, before_.relative_error + means_.back().report.relative_error);
    }
    before_ = combine(before_, points_.back().report);
    if (options_.max_work && before_.work > *options_.max_work) {
      work_meter(options_).give_up(before_.method, 1);
    }
    start_ = points_.back().probabilities;
  }

  const time_varying_ctmc<T>* model_;
  const varying_question<T>* asked_;
  std::span<const T> cuts_;
  solver_options options_;
  solver_options each_;
  vector_of<T> start_;       // of the phase at hand
  solver_report before_;     // on `start_`
  std::vector<T> integral_;  // up to that phase
  double integral_error_ = 0;
  std::vector<T> weights_;
  std::vector<solution<T>> points_;
  std::vector<solution<T>> means_;
};

/// The cuts, and one more inside each phase up to `horizon`.
template <real_scalar T>
std::vector<T> with_phases_split(std::span<const T> cuts, const T& horizon) {
  std::vector<T> finer;
  for (std::size_t k = 0; k <= cuts.size(); ++k) {
    const T begin = k == 0 ? T(0) : cuts[k - 1];
    const T& end = k < cuts.size() ? cuts[k] : horizon;
    const T inside = begin + (end - begin) * T(0.381966);  // so that the parts round differently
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
        16 * difference + static_cast<double>(earlier + 64) * epsilon<T>();
  }
}

}  // namespace ergatic::detail
