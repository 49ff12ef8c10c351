#pragma once

/// @file
/// The answers to the questions about a `time_varying_ctmc`.
///
/// It solves p'(t) = p(t) Q(t) for the distribution p under the generator Q: phase by phase where
/// the rates are piecewise constant, and by Radau steps otherwise. Each method reports its own
/// error. Rates that repeat are solved for one cycle, whose powers then span any time. Otherwise
/// the MTTF is the integral of the reliability up to a horizon, and what may lie beyond counts as
/// error.

#include <algorithm>
#include <cstddef>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/varying/periodic_solver.hpp>
#include <ergatic/solve/detail/varying/rate_schedule.hpp>
#include <ergatic/solve/detail/varying/varying_solver.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

template <real_scalar T>
struct varying_methods {
  using model_type = time_varying_ctmc<T>;
  using times_in = std::span<const T>;
  using results_out = std::span<result<T>>;

  static void expectation(const model_type& model, const question<T>& asked, times_in times,
                          results_out out, const solver_options& options) {
    sums(asked.until_failure ? stopped_at_failure(model) : model,
         {.rewards = asked.weights, .integrated = asked.mean}, asked.mean, times, out, options);
    const T& largest = *std::max_element(asked.weights.begin(), asked.weights.end());
    for (result<T>& found : out) {
      if (largest < found.value) found.value -= primal(T(found.value - largest));
    }
  }

  static void distribution(const model_type& model, bool mean, times_in times,
                           std::span<solution<T>> out, const solver_options& options,
                           const T& from = T(0)) {
    answer(model, {.integrated = mean, .from = from}, mean, times, out, options);
    for (solution<T>& found : out) {
      require_tolerance(found.report, tolerance_of<T>(options));
      for (T& entry : found.probabilities) entry -= std::max(R(primal(entry) - 1), R(0));
    }
  }

  static void failures(const model_type& model, times_in times, results_out out,
                       const solver_options& options, const T& from = T(0)) {
    sums(model, {.failures = true, .integrated = true, .from = from}, false, times, out, options);
  }

  static void intensity(const model_type& model, times_in times, results_out out,
                        const solver_options& options) {
    sums(model, {.failures = true}, false, times, out, options);
  }

  /// The integral of the reliability up to a horizon, and what is left after it.
  static result<T> mttf(const model_type& model, const solver_options& options) {
    const model_type stopped = stopped_at_failure(model);
    std::vector<T> up;
    for (const bool is_up : model.up()) up.push_back(T(is_up ? 1 : 0));
    if (T(0) < stopped.rates().period()) {
      result<T> found = periodic_solver<T>(stopped, options).time_up(up);
      if (is_finite(found.value)) require_tolerance(found.report, tolerance_of<T>(options));
      return found;
    }
    const solver_options inner = with_share<T>(options, mttf_share);
    const auto [horizon, tail] = has_last_phase(stopped) ? last_phase(stopped, inner)
                                                         : negligible_tail(stopped, up, options);
    if (!is_finite(tail.value) || is_zero(horizon)) return tail;
    const result<T> head = sum_at(stopped, {.rewards = up, .integrated = true}, horizon, inner);
    return {T(head.value + tail.value), combine(head.report, tail.report)};
  }

  static void answer(const model_type& model, const varying_question<T>& asked, bool mean,
                     times_in times, std::span<solution<T>> out, const solver_options& options) {
    const bool may_skip_cycles = T(0) < model.rates().period() && asked.from == T(0);
    if (!may_skip_cycles || !periodic_solver<T>(model, options).solve(asked, times, out)) {
      std::vector<T> moments;
      for (const T& time : times) moments.push_back(model.rates().changes().snapped(time, time));
      rate_schedule<T>(model, asked.from, moments, options)
          .solve(model, asked, moments, out, options);
    }
    for (std::size_t k = 0; mean && k < times.size(); ++k) {
      if (primal(times[k]) > smallest_accurate<R>()) {
        for (T& entry : out[k].probabilities) entry /= T(times[k] - asked.from);
      } else {
        varying_question<T> at_once = asked;
        at_once.integrated = false;
        const T middle = times[k] / 2;
        answer(model, at_once, false, {&middle, 1}, out.subspan(k, 1), options);
      }
    }
  }

 private:
  /// The share of the MTTF's tolerance for each of the integral and the tail.
  static constexpr double mttf_share = 0.4;
  /// The search for a horizon needs only a few digits of the reliability.
  static constexpr double horizon_tolerance = 1e-4;
  /// That search never ends if the MTTF is infinite, so it gets only a fraction of the default work
  /// of a solve whose passes cost this many multiply-adds for each edge.
  static constexpr double search_work_divisor = 100;
  static constexpr double search_work_per_edge = 1e4;
  /// It ends at this time, or when the work left is less than this many times that of the last try.
  static constexpr double latest_horizon = 1e100;
  static constexpr double next_try_cost = 8;
  /// A tail like t to the power -1.1 has this many times t R(t) beyond t.
  static constexpr double tail_factor = 10;
  /// The tolerance over the error that the tail may add.
  static constexpr double tail_margin = 10;

  using R = primal_of<T>;

  static void sums(const model_type& model, const varying_question<T>& asked, bool mean,
                   times_in times, results_out out, const solver_options& options) {
    std::vector<solution<T>> found(times.size());
    answer(model, asked, mean, times, found, options);
    for (std::size_t k = 0; k < times.size(); ++k) {
      out[k] = {found[k].probabilities[0], found[k].report};
      // As for constant rates, a value below the underflow threshold is returned with its error.
      if (to_double(out[k].value) < underflow_threshold<T>()) continue;
      require_tolerance(out[k].report, tolerance_of<T>(options));
    }
  }

  static result<T> sum_at(const model_type& model, const varying_question<T>& asked, const T& time,
                          const solver_options& options) {
    result<T> found;
    sums(model, asked, false, {&time, 1}, {&found, 1}, options);
    return found;
  }

  /// Whether nothing changes after the last breakpoint.
  static bool has_last_phase(const model_type& model) {
    const auto repeats = [](const auto& edge) {
      return edge.weight.shape() && T(0) < edge.weight.shape()->period;
    };
    return model.is_piecewise_constant() && model.rates().changes().moments.empty() &&
           std::none_of(model.rates().edges().begin(), model.rates().edges().end(), repeats);
  }

  /// The last breakpoint, and the mean time that is spent up after it.
  static std::pair<T, result<T>> last_phase(const model_type& model,
                                            const solver_options& options) {
    const T last = model.breakpoints().empty() ? T(0) : model.breakpoints().back();
    solution<T> then;
    distribution(model, false, {&last, 1}, {&then, 1}, options);
    result<T> tail =
        chain_solver<ctmc<T>>::mttf(restarted(model.frozen_at(last), then.probabilities), options);
    tail.report = combine(tail.report, then.report);
    return {last, tail};
  }

  /// 1 for each up state from which no edges lead to a down state, and 0 for the others.
  static std::vector<T> never_failing_states(const model_type& model) {
    std::vector<node> down = all_nodes(model.rates().graph().size());
    std::erase_if(down, [&](node i) { return model.up()[i]; });
    std::vector<T> never_failing(model.up().size(), T(1));
    for (const node i : reachable_from(transpose(model.rates().links()), down)) {
      never_failing[i] = T(0);
    }
    return never_failing;
  }

  /// A horizon t at which t R(t) is negligible beside the mean time, which is at least any earlier
  /// t R(t). What is left then counts as error, with room for a tail like t to the power -1.1.
  static std::pair<T, result<T>> negligible_tail(const model_type& model, const std::vector<T>& up,
                                                 const solver_options& options) {
    const std::vector<T> never_failing = never_failing_states(model);
    const bool may_last =
        std::find(never_failing.begin(), never_failing.end(), T(1)) != never_failing.end();
    solver_options rough = options;
    rough.tolerance = std::max(horizon_tolerance, tolerance_of<T>(options));
    double work_left = options.max_work.value_or(
        default_max_work(search_work_per_edge * model.rates().graph().edge_count()) /
        search_work_divisor);
    const double latest = std::min(latest_horizon, 1 / underflow_threshold<T>());
    double at_least = 0;
    double time = 1;
    for (double survival = 1;; time *= survival > 0.5 ? 4 : 2) {
      rough.max_work = work_left;
      if (may_last) {
        const result<T> lasting = sum_at(model, {.rewards = never_failing}, T(time), rough);
        if (lasting.value > 0) return {T(time), {infinite_time<T>(), lasting.report}};
      }
      result<T> found = sum_at(model, {.rewards = up}, T(time), rough);
      survival = to_double(found.value);
      at_least = std::max(at_least, time * survival);
      found.report.kind = error_kind::estimate;
      found.report.relative_error = survival > 0 ? tail_factor * time * survival / at_least : 0;
      if (found.report.relative_error <= tolerance_of<T>(options) / tail_margin) {
        return {T(time), {T(0), found.report}};
      }
      work_left -= found.report.work;
      if (time > latest || work_left < next_try_cost * found.report.work) {
        fail<convergence_error>("the reliability is still ", roughly(survival), " at time ",
                                roughly(time),
                                ", so the mttf is infinite or out of reach within max_work");
      }
    }
  }
};

template <real_scalar T>
void chain_solver<time_varying_ctmc<T>>::expectation(const model_type& model,
                                                     const question<T>& asked, times_in times,
                                                     results_out out,
                                                     const solver_options& options) {
  varying_methods<T>::expectation(model, asked, times, out, options);
}

template <real_scalar T>
void chain_solver<time_varying_ctmc<T>>::distribution(const model_type& model, bool mean,
                                                      times_in times, std::span<solution<T>> out,
                                                      const solver_options& options,
                                                      const T& from) {
  varying_methods<T>::distribution(model, mean, times, out, options, from);
}

template <real_scalar T>
void chain_solver<time_varying_ctmc<T>>::failures(const model_type& model, times_in times,
                                                  results_out out, const solver_options& options,
                                                  const T& from) {
  varying_methods<T>::failures(model, times, out, options, from);
}

template <real_scalar T>
void chain_solver<time_varying_ctmc<T>>::intensity(const model_type& model, times_in times,
                                                   results_out out, const solver_options& options) {
  varying_methods<T>::intensity(model, times, out, options);
}

template <real_scalar T>
result<T> chain_solver<time_varying_ctmc<T>>::mttf(const model_type& model,
                                                   const solver_options& options) {
  return varying_methods<T>::mttf(model, options);
}

template <real_scalar T>
void chain_solver<time_varying_ctmc<T>>::answer(const model_type& model,
                                                const varying_question<T>& asked, times_in times,
                                                std::span<solution<T>> out,
                                                const solver_options& options) {
  varying_methods<T>::answer(model, asked, asked.integrated, times, out, options);
}

template <real_scalar T>
void chain_solver<time_varying_ctmc<T>>::answer_in_long_run(const model_type& model,
                                                            const varying_question<T>& asked,
                                                            times_in times,
                                                            std::span<solution<T>> out,
                                                            const solver_options& options) {
  if (!model.rates().repeats()) {
    fail<invalid_argument>(
        "the rates vary with time and have no common period, so there is no long run");
  }
  periodic_solver<T>(model, options).solve_in_long_run(asked, times, out);
}

}  // namespace ergatic::detail
