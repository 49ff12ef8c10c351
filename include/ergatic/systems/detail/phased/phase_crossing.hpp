#pragma once

/// @file
/// Carries a distribution across phases, and across whole cycles by squaring the cycle's matrix.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/distribution.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <ergatic/systems/phased_ctmc.hpp>
#include <functional>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// Turns a distribution over the states of a phase into a row of an answer. It is linear.
template <scalar T>
using linear_functional = std::function<std::vector<T>(const ctmc<T>&, const vector_of<T>&)>;

/// The linear functional of the columns that every module has.
template <scalar T>
std::vector<T> up_down_flow(const ctmc<T>& chain, const vector_of<T>& probabilities) {
  std::vector<T> row(first_role, T(0));
  const vector_of<T> failing = chain_solver<ctmc<T>>::failure_rates(chain);
  for (node i = 0; i < chain.size(); ++i) {
    row[chain.up()[i] ? up_column : down_column] += probabilities[i];
    row[flow_column] += probabilities[i] * failing[i];
  }
  return row;
}

template <scalar T>
double fastest_exit(const ctmc<T>& chain) {
  double fastest = 0;
  for (node i = 0; i < chain.size(); ++i)
    fastest = std::max(fastest, to_double(chain.rows().row_sum(i)));
  return fastest;
}

template <scalar T>
vector_of<T> normalised(vector_of<T> probabilities) {
  T total(0);
  for (const T& probability : probabilities) total += probability;
  for (T& probability : probabilities) probability /= total;
  return probabilities;
}

/// A distribution at the start of a phase, with the integral of the linear functional until then.
template <scalar T>
struct phase_position {
  vector_of<T> probabilities{};
  std::vector<T> gained{};
  double drift = 0;  ///< The relative error of both.

  void gain(const T& factor, const std::vector<T>& row) {
    gained.resize(std::max(gained.size(), row.size()), T(0));
    for (std::size_t k = 0; k < row.size(); ++k) gained[k] += factor * row[k];
  }
};

template <real_scalar T>
class phase_crossing {
 public:
  /// Integrals are kept only if `integrates`.
  phase_crossing(const phased_ctmc<T>& model, linear_functional<T> read, bool integrates,
                 solve_context& context)
      : stages_(&model.stages()),
        functional_(std::move(read)),
        integrates_(integrates),
        context_(&context),
        options_(context.options),
        meter_(context.options) {
    const double share = tolerance_of<T>(options_) / (64 * static_cast<double>(stages_->size()));
    options_.tolerance = std::min(0.1, std::max(share, 1e4 * epsilon<T>()));
  }

  [[nodiscard]] const solver_options& options() const { return options_; }
  [[nodiscard]] phase_position<T> start() const { return {stages_->front().chain.initial()}; }

  /// The distributions at times within a phase, or their means until then.
  std::vector<solution<T>> within(std::size_t index, const phase_position<T>& from, bool mean,
                                  const std::vector<T>& times) {
    const ctmc<T> chain = (*stages_)[index].chain.with_initial(normalised(from.probabilities));
    std::vector<solution<T>> found = distribution_at(chain, mean, times, options_);
    const solver_report& done = found.back().report;
    context_->note({.method = done.method, .kind = error_kind::estimate, .work = done.work});
    meter_.spend(done.work + 1e4, done.method, 0);
    return found;
  }

  /// From the start of a phase to the start of the next.
  void cross(std::size_t index, phase_position<T>& at) {
    const stage<T>& ending = (*stages_)[index];
    const ctmc<T>& next = (*stages_)[(index + 1) % stages_->size()].chain;
    const solution<T> end = within(index, at, false, {ending.duration}).front();
    double error = end.report.relative_error;
    if (integrates_) {
      const solution<T> mean = within(index, at, true, {ending.duration}).front();
      at.gain(ending.duration, functional_(ending.chain, mean.probabilities));
      error = std::max(error, mean.report.relative_error);
    }
    at.drift += error + 4 * epsilon<T>();
    at.probabilities = zeros<T>(next.size());
    for (node i = 0; i < ending.then.size(); ++i) {
      for (node e = ending.then.first[i]; e < ending.then.first[i + 1]; ++e) {
        const node j = ending.then.target[e];
        const T moved = end.probabilities[i] * ending.then.weight[e];
        at.probabilities[j] += moved;
        if (integrates_ && ending.chain.up()[i] && !next.up()[j]) at.gained[flow_column] += moved;
      }
    }
  }

  void spend(double work) { meter_.spend(work, solver_method::matrix_power, 0); }

 private:
  const std::vector<stage<T>>* stages_;
  linear_functional<T> functional_;
  bool integrates_;
  solve_context* context_;
  solver_options options_;
  work_meter meter_;
};

/// What one cycle does to each state in which a cycle can begin. After a proof test those are few.
template <real_scalar T>
class cycle_map {
 public:
  /// Gives up, and is not `complete`, on finding more than `most` such states.
  cycle_map(phase_crossing<T>& crossing, std::size_t phases, std::size_t most)
      : size_(crossing.start().probabilities.size()) {
    first_ = gather(crossing.start());
    std::vector<phase_position<T>> rows;
    for (node i = 0; i < starts_.size(); ++i) {
      if (starts_.size() > most) return;
      phase_position<T> at{zeros<T>(size_)};
      at.probabilities[starts_[i]] = T(1);
      for (std::size_t index = 0; index < phases; ++index) crossing.cross(index, at);
      drift_ = std::max(drift_, at.drift);
      rows.push_back(gather(at));
    }
    powers_.push_back(std::move(rows));
  }

  [[nodiscard]] bool complete() const { return !powers_.empty(); }

  /// The position after so many cycles.
  phase_position<T> after(std::uint64_t cycles, phase_crossing<T>& crossing) {
    phase_position<T> at = first_;
    for (std::size_t level = 0; cycles >> level != 0; ++level) {
      if (level == powers_.size()) {
        crossing.spend(std::pow(starts_.size(), 3));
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
      if (T(0) < p) decay = std::max(decay, std::min(745.0, -std::log(to_double(p))));
    }
    at.drift = (drift_ + 4 * epsilon<T>() * static_cast<double>(powers_.size())) *
               std::min(static_cast<double>(cycles), changes() + decay);
    return scatter(std::move(at));
  }

  /// Where the cycles begin in the long run, with what one of them gains.
  [[nodiscard]] phase_position<T> periodic_steady_state(const solver_options& options) const {
    const solution<T> limit = steady_distribution(embedded({}), options);
    phase_position<T> at = apply({limit.probabilities}, powers_.front());
    at.probabilities = limit.probabilities;
    at.drift = drift_ * changes() + limit.report.relative_error;
    return scatter(std::move(at));
  }

  /// The mean time spent up, if down states are never left: the time to failure of a chain that
  /// stays in each start for as long as a cycle from there is up.
  [[nodiscard]] inexact<T> time_up(const std::vector<bool>& up, solve_context& context,
                                   const solver_options& options) const {
    const result<T> found = chain_solver<ctmc<T>>::mttf(embedded(up), options);
    solver_report report = found.report;
    report.relative_error += drift_ * (1 + changes());
    return context.take(found.value, report);
  }

 private:
  [[nodiscard]] double changes() const { return std::min(2.0 * starts_.size() - 1, 16.0); }

  /// The chain whose rates are the cycle's probabilities has the same limit as the cycles have.
  [[nodiscard]] ctmc<T> embedded(const std::vector<bool>& up) const {
    sparse_rows<T> rates;
    state_table<T> table{.initial = zeros<T>(starts_.size())};
    table.initial.head(first_.probabilities.size()) = first_.probabilities;
    for (node i = 0; i < starts_.size(); ++i) {
      const phase_position<T>& row = powers_.front()[i];
      table.up.push_back(!up.empty() && up[starts_[i]]);
      const T stay = table.up.back() ? row.gained[up_column] : T(1);
      for (node j = 0; j < row.probabilities.size(); ++j) {
        if (j != i && !is_zero(row.probabilities[j])) rates.add(j, T(row.probabilities[j] / stay));
      }
      rates.end_row();
    }
    return {std::move(rates), state_space<T>(std::move(table))};
  }

  [[nodiscard]] phase_position<T> apply(const phase_position<T>& from,
                                        const std::vector<phase_position<T>>& rows) const {
    phase_position<T> to{zeros<T>(starts_.size()), from.gained};
    for (node i = 0; i < from.probabilities.size(); ++i) {
      if (is_zero(from.probabilities[i])) continue;
      to.gain(from.probabilities[i], rows[i].gained);
      for (node j = 0; j < rows[i].probabilities.size(); ++j) {
        to.probabilities[j] += from.probabilities[i] * rows[i].probabilities[j];
      }
    }
    to.probabilities = normalised(std::move(to.probabilities));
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
  double drift_ = 0;
};

}  // namespace ergatic::detail::systems
