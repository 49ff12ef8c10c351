#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/numeric/detail/statistics/poisson.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <memory>
#include <span>

namespace ergatic::detail {

/// What each transient method promises to cost on a chain; unbounded if the task rules it out.
template <real_scalar T>
struct transient_costs {
  double sweep;
  double jumps;  ///< The largest exit rate times the last time.
  double steps;  ///< Of uniformization, unless the chain mixes sooner.
  double uniform = unbounded;
  double dense = unbounded;
  double implicit = unbounded;
  std::unique_ptr<elimination_plan> plan{};

  /// `tail` is where the Poisson weights end.
  transient_costs(const sparse_rows<T>& rates, std::span<const T> times, double tail,
                  const sparse_task& task)
      : sweep(sweep_work(rates)) {
    double fastest = 0;
    for (node i = 0; i < rates.size(); ++i)
      fastest = std::max(fastest, to_double(rates.row_sum(i)));
    jumps = std::min(1e300, fastest * to_double(*std::max_element(times.begin(), times.end())));
    steps = poisson_right_end(jumps, tail);
    const auto size = static_cast<double>(rates.size());
    const auto count = static_cast<double>(times.size());
    // A small chain gets every digit, unless told otherwise.
    const double rounding = task.allows(solver_method::matrix_exponential) && size <= 100
                                ? 8 * task.inner_tolerance
                                : 0.6 * task.tolerance;
    if (task.allows(solver_method::uniformization) &&
        epsilon<T>() * steps <= std::min(rounding, 0.6 * task.tolerance)) {
      uniform = steps * (0.55 * sweep + 40) + 60 * sweep + 8e3 + 60 * count * std::sqrt(jumps + 16);
    }
    if (task.allows(solver_method::matrix_exponential) && size <= 2e4) {
      const double doublings = std::log2(jumps + size);
      dense = size * size *
              ((size * dense_work<T> + 2) * (4 + doublings) +
               (count > 1 ? count * doublings / 2 * dense_work<T> : 0));
    }
  }

  /// What implicit steps cost if the elimination makes no new edge.
  [[nodiscard]] double least_implicit(const sparse_task& task) const {
    return task.allows(solver_method::resolvent) ? (200 + 70 * step_sizes()) * sweep : unbounded;
  }

  /// Plans the elimination for implicit steps, unless they cannot win.
  void consider_implicit(const sparse_rows<T>& rates, const sparse_task& task) {
    const double rival = std::min({uniform, dense, task.meter.left()});
    if (task.method != solver_method::resolvent && rival <= least_implicit(task)) return;
    auto made = plan_elimination(rates, no_node, rival / step_sizes() / dense_work<T>);
    if (!made) return;
    plan = std::make_unique<elimination_plan>(std::move(*made));
    implicit = 200 * sweep + step_sizes() * (factor_work<T>(*plan) + 25 * solve_work<T>(*plan));
  }

 private:
  [[nodiscard]] double step_sizes() const { return std::clamp(std::log2(jumps / 32), 1.0, 14.0); }
};

}  // namespace ergatic::detail
