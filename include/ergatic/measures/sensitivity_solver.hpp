#pragma once

/// @file
/// Chooses the precision in which each derivative is taken, and judges its error.
///
/// For a measure M and a parameter θ, the derivative is ∂M/∂θ and the elasticity is
/// E = (θ/M)·∂M/∂θ. The solver of M is run on dual numbers, which is the forward mode of automatic
/// differentiation (Griewank and Walther, "Evaluating Derivatives").
///
/// The error is an estimate. If M has the relative error e, E is taken to have the absolute error
/// `margin`·e, and so the derivative has the relative error `margin`·e / min(1, |E|).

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
struct differentiated {
  W value{};
  W derivative{};
  std::optional<W> log_derivative{};  ///< Their quotient, taken before either can underflow.
  solver_report report{};
};

/// Solves for a measure while one parameter carries a derivative; none does if it is past the last.
template <real_scalar W>
using derivative_solver =
    std::function<differentiated<W>(std::size_t parameter, measure, const solver_options&)>;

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
  sensitivity_solver(const named_parameters<T>& at, measure which, derivative_solver<W> working,
                     derivative_solver<W> wide, const solver_options& options)
      : at_(&at),
        working_(std::move(working)),
        wide_(std::move(wide)),
        options_(options),
        asked_(which),
        solved_(which) {
    validate<T>(options);
    for (const auto& entry : at.entries()) {
      if (entry.second != 0) smallest_ = std::min(smallest_, magnitude(W(entry.second)));
    }
    const auto unvaried = [&] {
      return attempt(working_, at.entries().size(), tolerance(), options.max_work);
    };
    unvaried_ = unvaried();
    if (!is_finite(unvaried_.value)) {
      fail<invalid_argument>(to_string(which), " is infinite, so it has no derivative");
    }
    if (const std::optional<measure> other = complement_of(which);
        other && unvaried_.value > W(0.5)) {
      solved_ = *other;
      unvaried_ = unvaried();
    }
  }

  /// For the parameter at this place.
  sensitivity<T> solve(std::size_t k) { return finished(k, refined(k, first_try(k))); }

 private:
  /// By how much a derivative's error may exceed that of its measure.
  static constexpr double margin = 32;
  /// The share of the tolerance that the first try asks of the measure: enough, with the margin,
  /// for elasticities down to about 0.003.
  static constexpr double first_share = 1e-4;
  /// The tightest tolerances of the first and the last try in the working scalar, in its epsilons.
  static constexpr double first_floor = 64;
  static constexpr double last_floor = 1024;
  /// The tolerances of the tries in the wide scalar, as powers of the working scalar's epsilon. For
  /// an 80-bit `long double` they are about 5e-31 and 1e-91.
  static constexpr std::array<double, 2> wide_powers = {1.6, 4.8};
  /// Where `T` is itself multiprecision, the wide scalar may have only twice its digits. A power p
  /// then becomes 1 + p / `power_divisor`, which stays below 2.
  static constexpr double power_divisor = 6;

  /// Multiply-adds in the wide scalar, which cost about a microsecond each: those that are spent
  /// on any model, and the most.
  static constexpr double free_work = 1e5;
  static constexpr double wide_budget = 1e7;
  /// Multiply-adds that any solve is taken to cost, and that the last try may always spend.
  static constexpr double least_work = 100;
  static constexpr double last_free_work = 1e7;
  /// In multiples of the first try's work: what must be left of the budget to start a wide try,
  /// what such a try may spend, and what the last try may spend.
  static constexpr double wide_reserve = 4;
  static constexpr double wide_growth = 100;
  static constexpr double last_growth = 20;

  static W magnitude(const W& x) { return x < 0 ? W(-x) : x; }
  [[nodiscard]] double tolerance() const { return tolerance_of<T>(options_); }
  [[nodiscard]] const std::string& name(std::size_t k) const { return at_->entries()[k].first; }
  [[nodiscard]] W value(std::size_t k) const { return at_->entries()[k].second; }

  [[nodiscard]] differentiated<W> attempt(const derivative_solver<W>& solver, std::size_t k,
                                          double tolerance, std::optional<double> max_work) const {
    solver_options options = options_;
    options.tolerance = tolerance;
    options.max_work = max_work;
    differentiated<W> found = solver(k, solved_, options);
    // A measure of zero has no relative error to go by, and no terms that could cancel.
    if (!found.log_derivative)
      found.report.relative_error = std::min(found.report.relative_error, tolerance);
    return found;
  }

  [[nodiscard]] differentiated<W> first_try(std::size_t k) const {
    const double tightest = first_floor * epsilon<W>();
    differentiated<W> found;
    try {
      found =
          attempt(working_, k, std::max(tolerance() * first_share, tightest), options_.max_work);
    } catch (const convergence_error&) {
      found = attempt(working_, k, std::max(tolerance() / margin, tightest), options_.max_work);
    } catch (const invalid_argument& fault) {
      if (value(k) != 0) throw;
      fail<invalid_argument>("with '", name(k), "' at 0: ", fault.what());
    }
    // An infinite derivative can change the value itself, and a mean period jumps away from zero.
    const double allowed_change =
        margin * (unvaried_.report.relative_error + found.report.relative_error);
    const bool value_changed = !(magnitude(W(found.value - unvaried_.value)) <=
                                 allowed_change * magnitude(unvaried_.value));
    const bool is_period = asked_ == measure::mean_up_time || asked_ == measure::mean_down_time;
    if (value_changed || !is_finite(found.derivative) ||
        (is_period && !found.log_derivative && found.derivative != 0)) {
      fail<invalid_argument>(to_string(asked_), " has no derivative with respect to '", name(k),
                             "' at ", value(k));
    }
    return found;
  }

  /// The size of the elasticity of the solved measure. A parameter of zero has no size of its own,
  /// so it is given the most cautious one.
  [[nodiscard]] double elasticity_size(std::size_t k, const differentiated<W>& found) const {
    if (!found.log_derivative) return found.derivative == 0 ? 0 : 1;
    return to_double(magnitude(W(*found.log_derivative * (value(k) == 0 ? smallest_ : value(k)))));
  }

  /// The derivative's relative error; infinite if it is zero.
  [[nodiscard]] double error_of(std::size_t k, const differentiated<W>& found) const {
    const double share = std::min(1.0, elasticity_size(k, found));
    return share > 0 ? margin * found.report.relative_error / share : INFINITY;
  }

  [[nodiscard]] differentiated<W> refined(std::size_t k, differentiated<W> best) {
    const double work = std::max(best.report.work, least_work);
    const auto retry = [&](const derivative_solver<W>& solver, double tolerance, double max_work) {
      if (!(tolerance < best.report.relative_error)) return 0.0;
      try {
        best =
            attempt(solver, k, tolerance, std::min(max_work, options_.max_work.value_or(max_work)));
        return best.report.work;
      } catch (const convergence_error&) {
        return max_work;  // the earlier answer stands, with its error
      }
    };
    const auto misses_tolerance = [&] { return !(error_of(k, best) <= tolerance()); };
    // A small model always gets the wide scalar, which also covers cancellation in its own rates.
    // Quadrature's cost grows too fast with the digits for that, or for the tighter of two tries.
    const bool integrates = best.report.method == solver_method::quadrature;
    const bool cheap = !integrates && work * static_cast<double>(at_->entries().size()) < free_work;
    for (const double power : wide_powers) {
      const bool wanted = power == wide_powers.front() ? cheap || misses_tolerance()
                                                       : !integrates && misses_tolerance();
      if (!wide_ || !wanted || wide_reserve * work > budget_) break;
      const double tighter =
          std::pow(epsilon<W>(), std::floating_point<T> ? power : 1 + power / power_divisor);
      budget_ -= retry(wide_, tighter, std::min(budget_, wide_growth * work + free_work));
    }
    if (misses_tolerance())
      retry(working_, last_floor * epsilon<W>(), last_growth * work + last_free_work);
    return best;
  }

  [[nodiscard]] sensitivity<T> finished(std::size_t k, const differentiated<W>& found) const {
    sensitivity<T> row{.parameter = name(k), .report = found.report};
    row.report.kind = error_kind::estimate;
    row.report.relative_error = margin * found.report.relative_error;
    if (elasticity_size(k, found) > 0)
      require_accuracy(found.value, row.report, {.tolerance = tolerance()});
    row.report.relative_error = std::min(1.0, error_of(k, found) + epsilon<T>());
    const bool complemented = solved_ != asked_;
    const bool unresolved = !(row.report.relative_error < 1);
    const W derivative = unresolved ? W(0) : complemented ? W(-found.derivative) : found.derivative;
    row.derivative = static_cast<T>(derivative);
    if (complemented || found.log_derivative) {
      const W log_derivative = complemented ? W(derivative / (1 - found.value))
                               : unresolved ? W(0)
                                            : *found.log_derivative;
      row.elasticity = static_cast<T>(W(log_derivative * value(k))) + T(0);  // never -0
    }
    if (!is_finite(row.derivative)) {
      fail<invalid_argument>("the derivative of ", to_string(asked_), " with respect to '", name(k),
                             "' overflows; use a wider scalar type");
    }
    return row;
  }

  const named_parameters<T>* at_;
  derivative_solver<W> working_;
  derivative_solver<W> wide_;
  solver_options options_;
  measure asked_;
  measure solved_;
  differentiated<W> unvaried_;  // with no parameter varied
  W smallest_{1};
  double budget_ = wide_budget;
};

}  // namespace detail
}  // namespace ergatic
