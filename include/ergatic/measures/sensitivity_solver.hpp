#pragma once

/// @file
/// Chooses the precision in which each derivative is taken, and judges its error.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/model/named_parameters.hpp>
#include <functional>
#include <optional>
#include <string>
#include <utility>

namespace ergatic {

/// How a measure answers to one parameter.
template <real_scalar T = double>
struct sensitivity {
  std::string parameter{};
  /// The change of the measure per unit of the parameter.
  T derivative{};
  /// The percent by which the measure changes per percent of the parameter; nothing if the measure
  /// is zero.
  std::optional<T> elasticity{};
  /// The error is that of both numbers. It is 1 for a derivative that cannot be told from zero.
  solver_report report{};
};

namespace detail {

/// The scalar in which a derivative is tried first.
template <real_scalar T>
using working_scalar = std::conditional_t<std::floating_point<T>, long double, T>;

/// A measure with its derivative in one parameter, and the report of the measure.
template <real_scalar W>
struct slope {
  W value{};
  W derivative{};
  std::optional<W> relative{};  ///< Their quotient, taken before either can underflow.
  solver_report report{};
};

/// Solves for a measure while one parameter carries a derivative; none does if it is past the last.
template <real_scalar W>
using slope_solver = std::function<slope<W>(std::size_t parameter, measure, const solver_options&)>;

/// The measure that is 1 minus this one.
constexpr std::optional<measure> complement_of(measure which) {
  constexpr std::array pairs = {
      std::pair{measure::availability, measure::unavailability},
      std::pair{measure::reliability, measure::unreliability},
      std::pair{measure::mean_availability, measure::mean_unavailability},
      std::pair{measure::steady_availability, measure::steady_unavailability}};
  for (const auto& [up, down] : pairs) {
    if (which == up || which == down) return which == up ? down : up;
  }
  return std::nullopt;
}

/// Derivatives by automatic differentiation, each with the digits that it needs.
///
/// Differentiating a solver gives an elasticity to within the relative error of the measure, as an
/// absolute error. So of two complementary probabilities the smaller is differentiated, and an
/// elasticity that is still too small for the tolerance is taken again: with a tighter tolerance,
/// then in a far wider scalar, for as long as the model is small enough to afford it.
template <real_scalar T>
class sensitivity_solver {
 public:
  using W = working_scalar<T>;

  /// `wide` may be empty. @throws invalid_argument if the measure is infinite.
  sensitivity_solver(const named_parameters<T>& at, measure which, slope_solver<W> working,
                     slope_solver<W> wide, const solver_options& options)
      : at_(&at),
        working_(std::move(working)),
        wide_(std::move(wide)),
        options_(options),
        asked_(which),
        solved_(which) {
    validate<T>(options);
    for (const auto& entry : at.entries()) {
      if (entry.second != 0) smallest_ = std::min(smallest_, size_of(W(entry.second)));
    }
    const auto unvaried = [&] {
      return attempt(working_, at.entries().size(), tolerance(), options.max_work);
    };
    plain_ = unvaried();
    if (!is_finite(plain_.value)) {
      fail<invalid_argument>(to_string(which), " is infinite, so it has no derivative");
    }
    if (const std::optional<measure> other = complement_of(which); other && plain_.value > W(0.5)) {
      solved_ = *other;
      plain_ = unvaried();
    }
  }

  /// For the parameter at this place.
  sensitivity<T> solve(std::size_t k) { return finished(k, refined(k, first_try(k))); }

 private:
  /// By how much a derivative's error may exceed that of its measure.
  static constexpr double margin = 32;
  /// Multiply-adds in the wide scalar, which cost about a microsecond each: those that are spent
  /// on any model, and the most.
  static constexpr double free_work = 1e5;
  static constexpr double wide_budget = 1e7;

  static W size_of(const W& x) { return x < 0 ? W(-x) : x; }
  [[nodiscard]] double tolerance() const { return tolerance_of<T>(options_); }
  [[nodiscard]] const std::string& name(std::size_t k) const { return at_->entries()[k].first; }
  [[nodiscard]] W value(std::size_t k) const { return at_->entries()[k].second; }

  [[nodiscard]] slope<W> attempt(const slope_solver<W>& solver, std::size_t k, double tolerance,
                                 std::optional<double> max_work) const {
    solver_options options = options_;
    options.tolerance = tolerance;
    options.max_work = max_work;
    slope<W> found = solver(k, solved_, options);
    // A measure of zero has no relative error to go by, and no terms that could cancel.
    if (!found.relative)
      found.report.relative_error = std::min(found.report.relative_error, tolerance);
    return found;
  }

  [[nodiscard]] slope<W> first_try(std::size_t k) const {
    const double tightest = 64 * epsilon<W>();
    slope<W> found;
    try {
      found = attempt(working_, k, std::max(tolerance() * 1e-4, tightest), options_.max_work);
    } catch (const convergence_error&) {
      found = attempt(working_, k, std::max(tolerance() / margin, tightest), options_.max_work);
    } catch (const invalid_argument& fault) {
      if (value(k) != 0) throw;
      fail<invalid_argument>("with '", name(k), "' at 0: ", fault.what());
    }
    // An infinite slope can upset the value itself, and a mean period jumps away from zero.
    const double doubt = margin * (plain_.report.relative_error + found.report.relative_error);
    const bool is_upset =
        !(size_of(W(found.value - plain_.value)) <= doubt * size_of(plain_.value));
    const bool is_period = asked_ == measure::mean_up_time || asked_ == measure::mean_down_time;
    if (is_upset || !is_finite(found.derivative) ||
        (is_period && !found.relative && found.derivative != 0)) {
      fail<invalid_argument>(to_string(asked_), " has no derivative with respect to '", name(k),
                             "' at ", value(k));
    }
    return found;
  }

  /// The size of the elasticity of the solved measure. A parameter of zero has no size of its own,
  /// so it is given the most cautious one.
  [[nodiscard]] double influence(std::size_t k, const slope<W>& found) const {
    if (!found.relative) return found.derivative == 0 ? 0 : 1;
    return to_double(size_of(W(*found.relative * (value(k) == 0 ? smallest_ : value(k)))));
  }

  /// The derivative's relative error; infinite if it is zero.
  [[nodiscard]] double error_of(std::size_t k, const slope<W>& found) const {
    const double share = std::min(1.0, influence(k, found));
    return share > 0 ? margin * found.report.relative_error / share : INFINITY;
  }

  [[nodiscard]] slope<W> refined(std::size_t k, slope<W> best) {
    const double work = std::max(best.report.work, 100.0);
    const auto retry = [&](const slope_solver<W>& solver, double tolerance, double max_work) {
      if (!(tolerance < best.report.relative_error)) return 0.0;
      try {
        best =
            attempt(solver, k, tolerance, std::min(max_work, options_.max_work.value_or(max_work)));
        return best.report.work;
      } catch (const convergence_error&) {
        return max_work;  // the earlier answer stands, with its error
      }
    };
    const auto unsettled = [&] { return !(error_of(k, best) <= tolerance()); };
    // A small model always gets the wide scalar, which also covers cancellation in its own rates.
    // Quadrature's cost grows too fast with the digits for that, or for the tighter of two tries.
    const bool integrates = best.report.method == solver_method::quadrature;
    const bool cheap = !integrates && work * static_cast<double>(at_->entries().size()) < free_work;
    for (const double power : {1.6, 4.8}) {
      const bool wanted = power < 2 ? cheap || unsettled() : !integrates && unsettled();
      if (!wide_ || !wanted || 4 * work > budget_) break;
      const double tighter = std::pow(epsilon<W>(), std::floating_point<T> ? power : 1 + power / 6);
      budget_ -= retry(wide_, tighter, std::min(budget_, 100 * work + free_work));
    }
    if (unsettled()) retry(working_, 1024 * epsilon<W>(), 20 * work + 1e7);
    return best;
  }

  [[nodiscard]] sensitivity<T> finished(std::size_t k, const slope<W>& found) const {
    sensitivity<T> row{.parameter = name(k), .report = found.report};
    row.report.kind = error_kind::estimate;
    row.report.relative_error = margin * found.report.relative_error;
    if (influence(k, found) > 0)
      require_accuracy(found.value, row.report, {.tolerance = tolerance()});
    row.report.relative_error = std::min(1.0, error_of(k, found) + epsilon<T>());
    const bool flipped = solved_ != asked_;
    const bool lost = !(row.report.relative_error < 1);
    const W derivative = lost ? W(0) : flipped ? W(-found.derivative) : found.derivative;
    row.derivative = static_cast<T>(derivative);
    if (flipped || found.relative) {
      const W relative = flipped ? W(derivative / (1 - found.value))
                         : lost  ? W(0)
                                 : *found.relative;
      row.elasticity = static_cast<T>(W(relative * value(k))) + T(0);  // never -0
    }
    if (!is_finite(row.derivative)) {
      fail<invalid_argument>("the derivative of ", to_string(asked_), " with respect to '", name(k),
                             "' overflows; use a wider scalar type");
    }
    return row;
  }

  const named_parameters<T>* at_;
  slope_solver<W> working_;
  slope_solver<W> wide_;
  solver_options options_;
  measure asked_;
  measure solved_;
  slope<W> plain_;  // with no parameter varied
  W smallest_{1};
  double budget_ = wide_budget;
};

}  // namespace detail
}  // namespace ergatic
