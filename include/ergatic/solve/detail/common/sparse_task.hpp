#pragma once

/// @file
/// What the sparse methods share: their tolerances and budget, the work that they are charged, and
/// the means to judge an iteration's progress.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ergatic/core/options.hpp>
#include <ergatic/numeric/detail/graph/elimination_plan.hpp>
#include <ergatic/numeric/detail/scalars/derivative_size.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <initializer_list>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic::detail {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The sparse solvers take probabilities below this for nothing, in any scalar type.
inline constexpr double negligible = 1e-290;

/// The least Poisson tail that is cut off: nothing even against a `negligible` answer.
inline constexpr double least_tail = 1e-15 * negligible;

/// What the parts of one sparse solve share. Work is counted in sparse multiply-adds.
struct sparse_task {
  solver_method method;
  double tolerance;
  /// The error at which a method stops, rounding aside.
  double inner_tolerance;
  int threads;
  work_meter meter;

  [[nodiscard]] bool allows(solver_method candidate) const {
    return method == solver_method::automatic || method == candidate;
  }

  /// The method that a refusal names.
  [[nodiscard]] solver_method asked_or(solver_method usual) const {
    return method == solver_method::automatic ? usual : method;
  }

  /// The error that may pile up over many steps. The rest is for the stopping rule and shortcuts.
  [[nodiscard]] double rounding_allowance() const {
    constexpr double share = 0.6;
    return share * tolerance;
  }
};

/// Unless told otherwise, a chain of moderate size gets the last digits too: they cost it little.
template <scalar T>
sparse_task make_task(const solver_options& options, const digraph& graph,
                      std::initializer_list<solver_method> fitting) {
  constexpr node moderate_states = 1000;
  constexpr double finest_share = 1e-4;  // of the default tolerance
  constexpr double finest_roundings = 16;
  constexpr double inner_share = 0.25;  // of the tolerance
  const double tolerance = tolerance_of<T>(options);
  const bool fits = std::find(fitting.begin(), fitting.end(), options.method) != fitting.end();
  // A tolerance below the default is most often a share of it.
  const bool every_digit =
      options.tolerance ? graph.size() <= moderate_states && tolerance < default_tolerance<T>()
                        : graph.size() <= moderate_states || autodiff_scalar<T>;
  const double finest =
      std::max(default_tolerance<T>() * finest_share, finest_roundings * epsilon<T>());
  return {.method = fits ? options.method : solver_method::automatic,
          .tolerance = tolerance,
          .inner_tolerance =
              every_digit ? std::min(finest, inner_share * tolerance) : inner_share * tolerance,
          .threads = options.threads,
          .meter = work_meter(options, graph.edge_count())};
}

/// What `solve(task)` gives, if it does not give up within `work`. Only the work stays on `task`.
template <std::invocable<sparse_task&> Solve>
std::optional<std::invoke_result_t<const Solve&, sparse_task&>> try_within(double work,
                                                                           sparse_task& task,
                                                                           const Solve& solve) {
  sparse_task limited = task;
  limited.meter.restrict_to(work);
  std::optional<std::invoke_result_t<const Solve&, sparse_task&>> found;
  try {
    found = solve(limited);
  } catch (const convergence_error&) {
    found.reset();
  }
  task.meter.spend(limited.meter.spent() - task.meter.spent(), solver_method::uniformization, 0);
  return found;
}

/// The cost of one pass over a chain.
inline double sweep_work(const digraph& graph) {
  return static_cast<double>(graph.edge_count()) + graph.size();
}

/// The cost of one solve with the factors of a plan. As with the constants of
/// `choice/cost_model.hpp`, `tests/benchmarks/method_choice.cpp` checks these.
template <class T>
double solve_work(const elimination_plan& plan) {
  constexpr double entry_slowdown = 4;  // against a dense product, which reuses what it loads
  constexpr double work_per_state = 12;
  constexpr double work_per_front = 20;
  return plan.entries * std::min(1.0, entry_slowdown * dense_work<T>) +
         work_per_state * static_cast<double>(plan.order.size()) +
         work_per_front * static_cast<double>(plan.fronts.size());
}

/// The multiply-adds that dense fronts are charged for each one that a plan counts.
inline constexpr double front_overhead = 1.5;

/// The cost of computing the factors of a plan.
template <class T>
double factor_work(const elimination_plan& plan) {
  constexpr double assembly_solves = 12;  // filling and storing the fronts, in solves
  return front_overhead * plan.operations * dense_work<T> + plan.handed +
         assembly_solves * solve_work<T>(plan);
}

/// (high - low) / low, for bounds on a number that is not negative.
template <scalar T>
double relative_gap(const T& low, const T& high) {
  if (low == high) return 0;
  return T(0) < low && is_finite(high) ? to_double(T((high - low) / low)) : unbounded;
}

/// A derivative may be far smaller than the gap that it is judged by. An iteration on an autodiff
/// scalar therefore runs on for as long again, which squares its error.
template <scalar T>
class run_on {
 public:
  /// Whether to stop at this step, at which the values are good enough.
  bool is_enough(double step) {
    first_ = std::min(first_, step);
    return !autodiff_scalar<T> || step >= 2 * first_;
  }

 private:
  double first_ = unbounded;
};

/// Tells from the way a gap has closed so far how many more steps it will take.
class gap_forecast {
 public:
  void record(double step, double gap) {
    if (gap < unbounded && gap > 0) history_.emplace_back(step, std::log(gap));
  }

  [[nodiscard]] double steps_to(double gap) const {
    if (history_.size() < 2) return unbounded;
    constexpr double window_start = 0.75;  // the rate is that of the last quarter of the steps
    const auto [now, reached] = history_.back();
    auto earlier = history_.end() - 2;
    while (earlier != history_.begin() && earlier->first > window_start * now) --earlier;
    const double decay = (earlier->second - reached) / (now - earlier->first);
    return decay > 0 ? std::max(0.0, reached - std::log(gap)) / decay : unbounded;
  }

 private:
  std::vector<std::pair<double, double>> history_;
};

}  // namespace ergatic::detail
