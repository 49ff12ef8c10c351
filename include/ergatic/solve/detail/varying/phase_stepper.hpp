#pragma once

/// @file
/// One phase with constant rates: the step from which phased models and chains with piecewise
/// constant rates are solved.
///
///     p' = p exp(Qd)        I' = I + d f(m),  where  m = (1/d) ∫ p exp(Qs) ds  over [0, d]
///
/// Q is the phase's generator and d its duration. p is the distribution at its start, f a linear
/// functional, and I the integral of f over the earlier phases. See Alam and Al-Saggaf,
/// "Quantitative reliability evaluation of repairable phased-mission systems using Markov
/// approach". No term is negative, so the relative errors that the phases' solves report add up.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/solve/distribution.hpp>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The least tolerance to ask of one solve among many, in epsilons. A smaller share could be
/// refused for its rounding alone, so the sum of the reported errors is checked instead.
inline constexpr double least_inner_tolerance = 1e4;

/// A distribution at the start of a phase, with the integral of a linear functional until then.
template <scalar T>
struct phase_position {
  vector_of<T> probabilities{};
  std::vector<T> integral{};
  solver_report report{};     ///< On `probabilities`, over all the phases before.
  double integral_error = 0;  ///< The relative error of `integral`.

  void add_to_integral(const T& factor, const std::vector<T>& row) {
    integral.resize(std::max(integral.size(), row.size()), T(0));
    for (std::size_t k = 0; k < row.size(); ++k) integral[k] += factor * row[k];
  }
};

template <real_scalar T>
class phase_stepper {
 public:
  using listener = std::function<void(const solver_report&)>;

  /// `options` are those of each solve, and `on_solve` hears its report. Integrals are kept only if
  /// `integrates`.
  phase_stepper(solver_options options, bool integrates, listener on_solve = {})
      : options_(std::move(options)), integrates_(integrates), on_solve_(std::move(on_solve)) {}

  [[nodiscard]] const solver_options& options() const { return options_; }
  [[nodiscard]] bool integrates() const { return integrates_; }

  /// The distributions at `offsets` from the start of the phase or, if it integrates, their means
  /// until then. Their reports cover this phase alone. There must be at least one offset.
  [[nodiscard]] std::vector<solution<T>> within(const ctmc<T>& chain, const phase_position<T>& from,
                                                std::span<const T> offsets) const {
    return solve(restarted(chain, from.probabilities), integrates_, offsets);
  }

  /// The same, and moves `at` to the last offset, which is the end of the phase. `functional`
  /// turns a distribution into the row that is integrated.
  template <std::invocable<const vector_of<T>&> Functional>
  std::vector<solution<T>> cross(const ctmc<T>& chain, phase_position<T>& at,
                                 std::span<const T> offsets, const Functional& functional) const {
    const ctmc<T> started = restarted(chain, at.probabilities);
    std::vector<solution<T>> found = solve(started, false, integrates_ ? offsets.last(1) : offsets);
    const double start_error = at.report.relative_error;
    at.probabilities = found.back().probabilities;
    at.report = combine(at.report, found.back().report);
    if (!integrates_) return found;
    found = solve(started, true, offsets);
    at.add_to_integral(offsets.back(), functional(found.back().probabilities));
    at.integral_error =
        2 * epsilon<T>() +
        std::max(at.integral_error, start_error + found.back().report.relative_error);
    return found;
  }

 private:
  [[nodiscard]] std::vector<solution<T>> solve(const ctmc<T>& chain, bool mean,
                                               std::span<const T> offsets) const {
    std::vector<solution<T>> found(offsets.size());
    chain_solver<ctmc<T>>::distribution(chain, mean, offsets, found, options_);
    if (on_solve_) on_solve_(found.back().report);
    return found;
  }

  solver_options options_;
  bool integrates_;
  listener on_solve_;
};

}  // namespace ergatic::detail
