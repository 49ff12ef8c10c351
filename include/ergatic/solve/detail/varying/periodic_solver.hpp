#pragma once

/// @file
/// Solves a chain whose generator repeats, Q(t + c) = Q(t):
///
///     p(nc + s) = p(0) Pⁿ Φ(s)        π = π P
///
/// Φ(s) is the matrix of transition probabilities from time 0 to s, and P = Φ(c) the monodromy
/// matrix of Floquet theory. Each row of P is one solve over a cycle, and `cycle_map` squares it,
/// so the cost grows with log n. The long run is the cycle that begins in π. A large chain that
/// soon forgets its start gets π from `iterate_cycles`, without P. The error is an estimate: that
/// of either of those, and that of the solve within the last cycle.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/solve/detail/varying/cycle_iteration.hpp>
#include <ergatic/solve/detail/varying/cycle_map.hpp>
#include <ergatic/solve/detail/varying/cycle_stepper.hpp>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Each solver answers one question. The caller checks the reported errors against the tolerance.
template <real_scalar T>
class periodic_solver {
 public:
  /// The rates of `model` repeat. It and `options` must outlive the solver.
  periodic_solver(const time_varying_ctmc<T>& model, const solver_options& options)
      : model_(&model), options_(&options), stepper_(model, options, cycle_tolerance(options)) {}

  /// Answers at each time, unless it would be quicker to step through all the cycles.
  bool solve(const varying_question<T>& asked, std::span<const T> times,
             std::span<solution<T>> out) {
    std::map<double, cycle_times> by_cycle;
    for (std::size_t k = 0; k < times.size(); ++k) {
      const auto [cycles, offset] = locate(times[k]);
      by_cycle[cycles].add(offset, k);
    }
    const double most = std::min(by_cycle.rbegin()->first / cycles_per_row, most_starts);
    if (most < 1) return false;
    is_zero_exact_ = earns_nothing(*model_, asked);
    for (bool is_last_try = false;; is_last_try = true) {
      std::optional<cycle_map<T>> cycles = whole_cycle(asked, most);
      if (!cycles) return false;
      for (const auto& [count, within] : by_cycle)
        read(asked, cycles->after(static_cast<std::uint64_t>(count), stepper_.meter()), within,
             out);
      // The error of a cycle is multiplied by a factor that shows only now.
      double excess = 0;
      for (const solution<T>& found : out) {
        if (is_covered(asked, found))
          excess = std::max(excess, found.report.relative_error / tolerance_of<T>(*options_));
      }
      if (excess <= 1 || is_last_try) return true;
      stepper_.set_tolerance(stepper_.tolerance() / (retry_margin * excess));
    }
  }

  /// Answers at each time of the periodic steady state; an integral as its mean over a cycle.
  void solve_in_long_run(const varying_question<T>& asked, std::span<const T> times,
                         std::span<solution<T>> out) {
    const solution<T> steady = steady_state();
    const phase_position<T> start{steady.probabilities, {}, steady.report};
    is_zero_exact_ = earns_nothing(restarted(*model_, start.probabilities), asked);
    if (asked.integrated) {
      solution<T> mean = stepper_.integral(start.probabilities, asked);
      for (T& entry : mean.probabilities) entry /= stepper_.period();
      std::fill(out.begin(), out.end(), after(start, asked, std::move(mean)));
      return;
    }
    // Many times fall on one place in the cycle, but for their rounding.
    std::vector<T> offsets;
    for (const T& time : times) offsets.push_back(locate(time).second);
    const T& latest = *std::max_element(times.begin(), times.end());
    cycle_times within;
    for (const std::size_t k : time_order(std::span<const T>(offsets))) {
      if (!within.offsets.empty() &&
          is_within_rounding(offsets[k], within.offsets.back(), latest) &&
          move_together(offsets[k], within.offsets.back(), latest)) {
        within.rows.emplace_back(k, within.offsets.size() - 1);
      } else {
        within.add(offsets[k], k);
      }
    }
    read(asked, start, within, out);
  }

  /// The mean time spent up by a chain whose down states are never left. `up` is their reward.
  result<T> time_up(std::span<const T> up) {
    const varying_question<T> asked{.rewards = up, .integrated = true};
    std::optional<result<T>> found = time_up_by_renewal(asked);
    if (!found) found = required_cycle(asked).time_up(model_->up(), 0, stepper_.inner_options());
    return {found->value, stepper_.with_work(found->report)};
  }

 private:
  /// The tolerance over that of a cycle, which leaves room for the growth of its error, and the
  /// margin by which a second try tightens it.
  static constexpr double cycle_margin = 40;
  static constexpr double retry_margin = 4;
  /// A row of P costs about this many cycles of stepping, as it starts far from equilibrium.
  static constexpr double cycles_per_row = 4;
  /// The most states in which a cycle may begin: their matrix takes 140 MB of doubles.
  static constexpr double most_starts = 4200;
  /// A chain that is slow to forget is iterated in strides of this many times as many cycles, up to
  /// the longest.
  static constexpr int stride_growth = 4;
  static constexpr int longest_stride = 64;
  /// The iteration takes at least this many strides, where P takes a cycle for each state.
  static constexpr int fewest_strides = 3;
  /// A time is refused if its rounding is more than this share of a cycle, or if it is so many
  /// cycles on that their count, which is kept in a double, is close to inexact.
  static constexpr double most_cycle_rounding = 1e-2;
  static constexpr double most_cycles = 1e15;

  /// The times that are asked for within one cycle.
  struct cycle_times {
    std::vector<T> offsets;
    std::vector<std::pair<std::size_t, std::size_t>> rows;  ///< Of an answer, and of its offset.

    void add(const T& offset, std::size_t row) {
      rows.emplace_back(row, offsets.size());
      offsets.push_back(offset);
    }
  };

  /// A power of ten, so that questions with nearly the same tolerance share their steady state.
  static double cycle_tolerance(const solver_options& options) {
    return std::pow(10, std::floor(std::log10(tolerance_of<T>(options) / cycle_margin)));
  }

  /// The whole cycles before a time, and the rest. The end of a cycle belongs to it.
  [[nodiscard]] std::pair<double, T> locate(const T& time) const {
    const T& period = stepper_.period();
    const double ratio = to_double(T(time / period));
    if (ratio * epsilon<T>() > most_cycle_rounding || ratio > most_cycles) {
      fail<invalid_argument>("time ", time, " is ", roughly(ratio),
                             " cycles on, too many to tell its place in the cycle; ask for a ",
                             "long-run measure");
    }
    T offset = time_in_cycle(time, period);
    const bool is_at_start = T(0) < time && is_within_rounding(offset, T(0), time);
    if (is_at_start) offset += period;
    const double cycles = std::round(to_double(T((time - offset) / period)));
    if (is_at_start || is_within_rounding(offset, period, time))
      return {cycles, T(T(offset - primal(offset)) + primal(period))};
    return {cycles, model_->rates().changes().snapped(offset, time)};
  }

  /// Nothing if a cycle can begin in more than `most` states.
  std::optional<cycle_map<T>> whole_cycle(const varying_question<T>& asked, double most) {
    const auto cross_cycle = [&](phase_position<T>& at) {
      const vector_of<T> start = at.probabilities;
      stepper_.cross(at);
      if (!asked.integrated) return;
      const solution<T> sum = stepper_.integral(start, asked);
      at.integral.assign(sum.probabilities.begin(), sum.probabilities.end());
      if (is_covered(asked, sum))
        at.report.relative_error = std::max(at.report.relative_error, sum.report.relative_error);
    };
    cycle_map<T> cycles(model_->initial(), cross_cycle, static_cast<std::size_t>(most));
    return cycles.complete() ? std::optional(std::move(cycles)) : std::nullopt;
  }

  cycle_map<T> required_cycle(const varying_question<T>& asked) {
    std::optional<cycle_map<T>> cycles = whole_cycle(asked, most_starts);
    if (cycles) return std::move(*cycles);
    fail<convergence_error>("this chain with periodic rates is slow to forget its start, so it ",
                            "takes a solve from each state, and it has more than ", most_starts,
                            "; ask for a measure at a time");
  }

  /// The steady state of `cross_cycle` by iteration, where that is quicker than P, and accurate.
  template <std::invocable<phase_position<T>&> Crossing>
  std::optional<phase_position<T>> iterated(const Crossing& cross_cycle) {
    const vector_of<T>& initial = model_->initial();
    if (std::find(initial.begin(), initial.end(), T(1)) == initial.end()) return std::nullopt;
    const double tolerance = stepper_.tolerance();
    std::optional<phase_position<T>> found;
    for (int stride = 1;
         !found && stride <= longest_stride && stride * fewest_strides < model_->size();
         stride *= stride_growth) {
      stepper_.set_tolerance(tolerance / stride);
      const auto cross_stride = [&](phase_position<T>& at) {
        for (int k = 0; k < stride; ++k) cross_cycle(at);
      };
      phase_position<T> first{initial};
      cross_stride(first);
      found = iterate_cycles<T>(initial, first, cross_stride);
    }
    stepper_.set_tolerance(tolerance);
    // A mean time takes this error twice, and some more besides.
    if (found && 3 * found->report.relative_error > cycle_margin * tolerance) found.reset();
    return found;
  }

  /// If each failure is followed by a new start with the next cycle, the mean life is the long-run
  /// time up in a cycle over the probability of failing in it, by the renewal-reward theorem.
  std::optional<result<T>> time_up_by_renewal(const varying_question<T>& up_time) {
    const auto renew = [&](vector_of<T>& probabilities) {
      T failed(0);
      for (node i = 0; i < model_->size(); ++i) {
        if (!model_->up()[i]) failed += std::exchange(probabilities[i], T(0));
      }
      for (node i = 0; i < model_->size(); ++i) probabilities[i] += failed * model_->initial()[i];
      return failed;
    };
    std::optional<phase_position<T>> at = iterated([&](phase_position<T>& position) {
      stepper_.cross(position);
      renew(position.probabilities);
    });
    if (!at) return std::nullopt;
    const solution<T> up = after(*at, up_time, stepper_.integral(at->probabilities, up_time));
    stepper_.cross(*at);
    const T failed = renew(at->probabilities);
    if (!is_covered(up_time, up) || to_double(failed) < underflow_threshold<T>())
      return std::nullopt;
    return result<T>{T(up.probabilities[0] / failed),
                     {.relative_error = up.report.relative_error + at->report.relative_error}};
  }

  /// Where a cycle begins in the long run.
  solution<T> steady_state() {
    const steady_state_cache<T>& cache = model_->rates().steady_states();
    const std::pair accuracy{options_->method, stepper_.tolerance()};
    if (std::optional<solution<T>> kept = cache.find(model_->initial(), accuracy)) return *kept;
    // A solver of its own, so that the work that is reported does not depend on the cache.
    periodic_solver apart(*model_, *options_);
    std::optional<phase_position<T>> found =
        apart.iterated([&](phase_position<T>& at) { apart.stepper_.cross(at); });
    if (!found) found = apart.required_cycle({}).periodic_steady_state(stepper_.inner_options());
    solution<T> steady{found->probabilities, apart.stepper_.with_work(found->report)};
    cache.keep(model_->initial(), accuracy, steady);
    return steady;
  }

  /// What was `found` within a cycle, with the integral and the error at its `start`.
  [[nodiscard]] solution<T> after(const phase_position<T>& start, const varying_question<T>& asked,
                                  solution<T> found) const {
    add_term<T>(found, start.integral, 0);
    found.report = stepper_.with_work(combine(found.report, start.report));
    if (!is_covered(asked, found)) found.report.relative_error = is_zero_exact_ ? 0 : 1;
    return found;
  }

  void read(const varying_question<T>& asked, const phase_position<T>& start,
            const cycle_times& within, std::span<solution<T>> out) {
    const std::vector<solution<T>> found =
        stepper_.within(start.probabilities, asked, within.offsets);
    for (const auto& [row, offset] : within.rows) out[row] = after(start, asked, found[offset]);
  }

  const time_varying_ctmc<T>* model_;
  const solver_options* options_;
  cycle_stepper<T> stepper_;
  bool is_zero_exact_ = false;  ///< Whether a zero is so by the graph, and not by underflow.
};

}  // namespace ergatic::detail
