#pragma once

/// @file
/// Cuts time where the rates of a chain jump or bend, and steps from cut to cut: phase by phase
/// where the rates are flat in between, and by Radau steps otherwise.

#include <algorithm>
#include <ergatic/solve/detail/varying/ode_solver.hpp>
#include <ergatic/solve/detail/varying/phase_solver.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

template <real_scalar T>
class rate_schedule {
 public:
  /// For questions up to the last of `times`, whose integrals start at `from`.
  rate_schedule(const time_varying_ctmc<T>& model, const T& from, std::span<const T> times,
                const solver_options& options)
      : declared_(model.is_piecewise_constant()) {
    const T& horizon = *std::max_element(times.begin(), times.end());
    cuts_ = model.rates().breakpoints_until(horizon);
    if (T(0) < from && from < horizon) cuts_.push_back(from);
    const bool flat = declared_ || (T(0) < horizon && add_found_cuts(model, times, options));
    in_phases_ = flat && options.method != solver_method::ode;
    std::stable_sort(cuts_.begin(), cuts_.end());  // a declared one stays, with its derivatives
    cuts_.erase(std::unique(cuts_.begin(), cuts_.end()), cuts_.end());
  }

  [[nodiscard]] bool in_phases() const { return in_phases_; }

  /// Drops the cuts that differ from `end` only by rounding.
  void end_at(const T& end) {
    std::erase_if(cuts_, [&](const T& cut) { return is_within_rounding(cut, end, end); });
  }

  /// `model` has the rates that were scheduled, and any start. The caller checks the reported
  /// errors against the tolerance.
  void solve(const time_varying_ctmc<T>& model, const varying_question<T>& asked,
             std::span<const T> times, std::span<solution<T>> out,
             const solver_options& options) const {
    if (in_phases_) {
      solve_in_phases<T>(model, asked, cuts_, times, out, options);
    } else {
      ode_solver<T>(model, asked, cuts_, options).solve(times, out);
    }
    for (solution<T>& found : out) {
      if (!declared_) found.report.kind = error_kind::estimate;
    }
  }

 private:
  /// The tolerance over that to which the rates are surveyed, and the finest survey.
  static constexpr double survey_margin = 16;
  static constexpr double finest_survey = 1e-14;

  using R = primal_of<T>;

  /// Adds the ends of the rates' smooth pieces. True if all are flat, as an `if` on t makes them.
  bool add_found_cuts(const time_varying_ctmc<T>& model, std::span<const T> times,
                      const solver_options& options) {
    bool flat = !autodiff_scalar<T>;  // a flat rate may have derivatives that are not
    const double tolerance = std::max(tolerance_of<T>(options) / survey_margin, finest_survey);
    const R horizon = primal(*std::max_element(times.begin(), times.end()));
    R earliest = horizon;
    for (const T& time : times) {
      if (primal(time) > 0) earliest = std::min(earliest, primal(time));
    }
    for (const auto& pieces : survey_rates(model.rates(), earliest, horizon, tolerance, options)) {
      for (const smooth_piece<R>& piece : pieces) {
        flat = flat && piece.flat;
        if (piece.end < horizon) cuts_.push_back(T(piece.end));
      }
    }
    return flat;
  }

  bool declared_;  ///< Whether the rates are known, and not just seen, to be flat between the cuts.
  bool in_phases_ = false;
  std::vector<T> cuts_;
};

}  // namespace ergatic::detail
