#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/core/report.hpp>
#include <functional>
#include <optional>
#include <string_view>

namespace ergatic {

/// Where a long calculation stands.
struct progress {
  std::string_view stage{};  ///< What is running, such as "uniformization".
  double fraction = 0;       ///< The estimated share of this stage that is done, from 0 to 1.
};

/// Called now and then on the caller's thread. Return `false` to throw `cancelled`.
using progress_callback = std::function<bool(const progress&)>;

/// The last argument of every solver and measure.
struct solver_options {
  /// Forces a method on the kind of problem that it solves; other kinds stay automatic.
  solver_method method = solver_method::automatic;
  /// The relative error to stay within. The default is 1e-9 for `double`.
  std::optional<double> tolerance{};
  /// The most threads to use when OpenMP is on; 0 leaves it to OpenMP. It never changes a result.
  int threads = 0;
  /// Multiply-adds after which a solver gives up. The default is some minutes' work.
  std::optional<double> max_work{};
  /// Hears from long solves, and can cancel them.
  progress_callback on_progress{};
};

namespace detail {

/// About half the digits of `T`.
template <scalar T>
double default_tolerance() {
  const double spacing = epsilon<T>();
  if (spacing == epsilon<double>()) return 1e-9;
  return spacing == epsilon<float>() ? 1e-3 : std::pow(spacing, 0.575);
}

template <scalar T>
double tolerance_of(const solver_options& options) {
  return options.tolerance ? *options.tolerance : default_tolerance<T>();
}

template <scalar T>
void validate(const solver_options& options) {
  if (options.tolerance && (is_nan(*options.tolerance) || *options.tolerance < 4 * epsilon<T>() ||
                            *options.tolerance >= 1)) {
    fail<invalid_argument>("tolerance must be below 1 and, for this scalar type, at least ",
                           roughly(4 * epsilon<T>()), ", but is ", *options.tolerance);
  }
  if (options.threads < 0) {
    fail<invalid_argument>("threads must not be negative, but is ", options.threads);
  }
  if (options.max_work && (is_nan(*options.max_work) || *options.max_work <= 0)) {
    fail<invalid_argument>("max_work must be positive, but is ", *options.max_work);
  }
}

/// The options for one of several solves whose errors add up: `share` of the tolerance.
template <scalar T>
solver_options with_share(solver_options options, double share) {
  options.tolerance = std::max(tolerance_of<T>(options) * share, 4 * epsilon<T>());
  return options;
}

inline void require_tolerance(const solver_report& report, double tolerance) {
  if (is_nan(report.relative_error) || report.relative_error > tolerance) {
    fail<convergence_error>(to_string(report.method), " reached a relative error of ",
                            roughly(report.relative_error), ", not the tolerance of ",
                            roughly(tolerance),
                            "; loosen the tolerance or use a wider scalar type");
  }
}

/// Tells the callback, if there is one, and throws `cancelled` when it says so.
inline void notify(const progress_callback& callback, std::string_view stage, double fraction) {
  if (callback && !callback({.stage = stage, .fraction = std::clamp(fraction, 0.0, 1.0)})) {
    fail<cancelled>(stage, " was cancelled");
  }
}

}  // namespace detail
}  // namespace ergatic
