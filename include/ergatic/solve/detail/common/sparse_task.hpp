#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/core/options.hpp>
#include <ergatic/numeric/detail/graph/elimination_plan.hpp>
#include <ergatic/numeric/detail/scalars/derivative_size.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <limits>
#include <utility>
#include <vector>

namespace ergatic::detail {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The sparse solvers take probabilities below this for nothing, in any scalar type.
inline constexpr double negligible = 1e-290;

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
};

/// Unless told otherwise, a chain of moderate size gets the last digits too: they cost it little.
template <scalar T>
sparse_task make_task(const solver_options& options, const digraph& graph,
                      std::initializer_list<solver_method> fitting) {
  const double tolerance = tolerance_of<T>(options);
  const bool fits = std::find(fitting.begin(), fitting.end(), options.method) != fitting.end();
  // A tolerance below the default is most often a share of it.
  const bool every_digit = options.tolerance
                               ? graph.size() <= 1000 && tolerance < default_tolerance<T>()
                               : graph.size() <= 1000 || autodiff_scalar<T>;
  const double finest = std::max(default_tolerance<T>() * 1e-4, 16 * epsilon<T>());
  return {.method = fits ? options.method : solver_method::automatic,
          .tolerance = tolerance,
          .inner_tolerance = every_digit ? std::min(finest, tolerance / 4) : tolerance / 4,
          .threads = options.threads,
          .meter = work_meter(options, graph.edge_count())};
}

/// The cost of one pass over a chain.
inline double sweep_work(const digraph& graph) {
  return static_cast<double>(graph.edge_count()) + graph.size();
}

/// The cost of one solve with the factors of a plan.
template <class T>
double solve_work(const elimination_plan& plan) {
  return plan.entries * std::min(1.0, 4 * dense_work<T>) +
         12 * static_cast<double>(plan.order.size()) + 20 * static_cast<double>(plan.fronts.size());
}

/// The cost of computing those factors.
template <class T>
double factor_work(const elimination_plan& plan) {
  return 1.5 * plan.operations * dense_work<T> + plan.handed + 12 * solve_work<T>(plan);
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
    const auto [now, reached] = history_.back();
    auto earlier = history_.end() - 2;
    while (earlier != history_.begin() && earlier->first > 0.75 * now) --earlier;
    const double pace = (earlier->second - reached) / (now - earlier->first);
    return pace > 0 ? std::max(0.0, reached - std::log(gap)) / pace : unbounded;
  }

 private:
  std::vector<std::pair<double, double>> history_;
};

}  // namespace ergatic::detail
