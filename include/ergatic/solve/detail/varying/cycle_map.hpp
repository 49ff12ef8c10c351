#pragma once

/// @file
/// Crosses many cycles of a periodic chain by squaring the matrix of one.
///
///     P(2n) = P(n) P(n)        G(2n) = G(n) + P(n) G(n)
///
/// Row i of P(n) is the distribution n cycles after a start in state i, and row i of G(n) is the
/// integral of a linear functional over those cycles. The periodic steady state is the limit of the
/// embedded chain, whose transition matrix is P(1). No term is negative. The error is an estimate:
/// that of one cycle, times the number of cycles in which it can have acted on a value.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/varying/phase_stepper.hpp>
#include <ergatic/solve/distribution.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// What one cycle does to each state in which a cycle can begin. After a proof test those are few.
template <real_scalar T>
class cycle_map {
 public:
  /// `cross_cycle` moves a position on by one cycle, and leaves in its report an error that covers
  /// the integral too. Gives up, and is not `complete`, on finding more than `most` such states.
  template <std::invocable<phase_position<T>&> Crossing>
  cycle_map(const vector_of<T>& initial, const Crossing& cross_cycle, std::size_t most)
      : size_(initial.size()) {
    first_ = gather({initial});
    std::vector<phase_position<T>> rows;
    for (node i = 0; i < starts_.size(); ++i) {
      if (starts_.size() > most) return;
      phase_position<T> at{zeros<T>(size_)};
      at.probabilities[starts_[i]] = T(1);
      cross_cycle(at);
      cycle_error_ = std::max(cycle_error_, at.report.relative_error);
      rows.push_back(gather(at));
    }
    powers_.push_back(std::move(rows));
  }

  [[nodiscard]] bool complete() const { return !powers_.empty(); }

  /// The position after so many cycles.
  phase_position<T> after(std::uint64_t cycles, work_meter& meter) {
    phase_position<T> at = first_;
    for (std::size_t level = 0; cycles >> level != 0; ++level) {
      if (level == powers_.size()) {
        meter.spend(std::pow(starts_.size(), 3), solver_method::matrix_power, 0);
        std::vector<phase_position<T>> squared;
        for (const auto& row : powers_.back()) squared.push_back(apply(row, powers_.back()));
        powers_.push_back(std::move(squared));
      }
      if ((cycles >> level) % 2 == 1) at = apply(at, powers_[level]);
    }
    // An error in the matrix grows only with the changes of state, and with the decay, behind a
    // value.
    double decay = 0;
    for (const T& p : at.probabilities) {
      if (T(0) < p) decay = std::max(decay, std::min(most_decay, -std::log(to_double(p))));
    }
    at.report.relative_error =
        (cycle_error_ + 4 * epsilon<T>() * static_cast<double>(powers_.size())) *
        std::min(static_cast<double>(cycles), changes() + decay);
    return scatter(std::move(at));
  }

  /// Where the cycles begin in the long run, with the integral over one of them.
  [[nodiscard]] phase_position<T> periodic_steady_state(const solver_options& options) const {
    const solution<T> limit = steady_distribution(embedded({}, 0), options);
    phase_position<T> at = apply({limit.probabilities}, powers_.front());
    at.probabilities = limit.probabilities;
    at.report.relative_error = cycle_error_ * changes() + limit.report.relative_error;
    return scatter(std::move(at));
  }

  /// The mean time spent up, if down states are never left: the time to failure of a chain that
  /// stays in each start for as long as a cycle from there is up. That time is entry `up_entry` of
  /// the integral.
  [[nodiscard]] result<T> time_up(const std::vector<bool>& up, std::size_t up_entry,
                                  const solver_options& options) const {
    result<T> found = chain_solver<ctmc<T>>::mttf(embedded(up, up_entry), options);
    found.report.relative_error += cycle_error_ * (1 + changes());
    return found;
  }

 private:
  /// Minus the logarithm of the least positive double.
  static constexpr double most_decay = 745;
  /// A path with more changes of state than this is taken to add nothing to a value's error.
  static constexpr double most_changes = 16;

  /// How many changes of state lie behind a value.
  [[nodiscard]] double changes() const { return std::min(2.0 * starts_.size() - 1, most_changes); }

  /// The chain whose rates are the cycle's probabilities has the same limit as the cycles have.
  [[nodiscard]] ctmc<T> embedded(const std::vector<bool>& up, std::size_t up_entry) const {
    sparse_rows<T> rates;
    state_table<T> table{.initial = zeros<T>(starts_.size())};
    table.initial.head(first_.probabilities.size()) = first_.probabilities;
    for (node i = 0; i < starts_.size(); ++i) {
      const phase_position<T>& row = powers_.front()[i];
      table.up.push_back(!up.empty() && up[starts_[i]]);
      const T stay = table.up.back() ? row.integral[up_entry] : T(1);
      for (node j = 0; j < row.probabilities.size(); ++j) {
        if (j != i && !is_zero(row.probabilities[j])) rates.add(j, T(row.probabilities[j] / stay));
      }
      rates.end_row();
    }
    return {std::move(rates), state_space<T>(std::move(table))};
  }

  [[nodiscard]] phase_position<T> apply(const phase_position<T>& from,
                                        const std::vector<phase_position<T>>& rows) const {
    phase_position<T> to{zeros<T>(starts_.size()), from.integral};
    for (node i = 0; i < from.probabilities.size(); ++i) {
      if (is_zero(from.probabilities[i])) continue;
      to.add_to_integral(from.probabilities[i], rows[i].integral);
      for (node j = 0; j < rows[i].probabilities.size(); ++j) {
        to.probabilities[j] += from.probabilities[i] * rows[i].probabilities[j];
      }
    }
    normalise(to.probabilities.data(), starts_.size());
    return to;
  }

  /// From the first phase's states to the starts known so far, which it extends.
  phase_position<T> gather(phase_position<T> at) {
    for (node j = 0; j < size_; ++j) {
      if (!is_zero(at.probabilities[j])) starts_.number(j);
    }
    vector_of<T> few(starts_.size());
    for (node i = 0; i < starts_.size(); ++i) few[i] = at.probabilities[starts_[i]];
    at.probabilities = std::move(few);
    return at;
  }

  [[nodiscard]] phase_position<T> scatter(phase_position<T> at) const {
    vector_of<T> all = zeros<T>(size_);
    for (node i = 0; i < at.probabilities.size(); ++i) all[starts_[i]] = at.probabilities[i];
    at.probabilities = std::move(all);
    return at;
  }

  state_index size_;
  state_numbering<node> starts_;
  phase_position<T> first_;
  std::vector<std::vector<phase_position<T>>> powers_;  ///< For 1, 2, 4 ... cycles.
  double cycle_error_ = 0;  ///< The largest relative error of a row of P(1) or G(1).
};

}  // namespace ergatic::detail
