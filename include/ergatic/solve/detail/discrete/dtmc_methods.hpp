#pragma once

/// @file
/// The transient answers of a `dtmc`, with a count of steps as the time.
///
/// After k steps the distribution is p(0) P^k, for the initial distribution p(0) and the transition
/// matrix P. It comes from stepping the vector, whose error is a bound that grows with each step,
/// or from squaring the matrix, whose error is an estimate. Steady-state detection ends the steps
/// once every entry is near its limit, and adds that distance to the error.

#include <algorithm>
#include <cmath>
#include <ergatic/core/times.hpp>
#include <ergatic/model/dtmc.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/solve/detail/choice/cost_model.hpp>
#include <ergatic/solve/detail/discrete/dtmc_chain_solver.hpp>
#include <ergatic/solve/detail/discrete/matrix_power.hpp>
#include <ergatic/solve/detail/sampling/dtmc_sampler.hpp>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// One transient question to a `dtmc`, on the states that its start reaches.
template <real_scalar T>
class step_problem {
 public:
  step_problem(const dtmc<T>& model, bool until_failure, bool mean, const solver_options& options)
      : mean_(mean), options_(options), meter_(options, model.rows().edge_count()) {
    sparse_rows<T> moves;
    std::vector<node> roots;
    const auto stops = [&](node i) { return until_failure && !model.up()[i]; };
    for (node i = 0; i < model.rows().size(); ++i) {
      if (!is_zero(model.initial()[i])) roots.push_back(i);
      for (node e = model.rows().first[i]; !stops(i) && e < model.rows().first[i + 1]; ++e) {
        moves.add(model.rows().target[e], model.rows().weight[e]);
      }
      moves.end_row();
    }
    states_ = reachable_from(moves, roots);
    const std::vector<node> place = places_in(states_, moves.size());
    for (const node i : states_) {
      chain_.initial.push_back(model.initial()[i]);
      chain_.rates.add(place[i], stops(i) ? T(1) : model.stays()[i]);
      for (node e = moves.first[i]; e < moves.first[i + 1]; ++e) {
        chain_.rates.add(place[moves.target[e]], moves.weight[e]);
      }
      chain_.rates.end_row();
    }
  }

  /// The model's index of each entry of a distribution.
  [[nodiscard]] const std::vector<node>& states() const { return states_; }

  /// Calls `take(i, distribution, report_of)` for each count, where `report_of(x)` is the report
  /// of a probability x that was summed from the distribution.
  template <class Consumer>
  void solve(std::span<const T> counts, Consumer&& take) {
    for (const T& count : counts) require_whole_steps(count);
    const double most = to_double(*std::max_element(counts.begin(), counts.end()));
    step_walker<T> walker(chain_);
    if (cost_model::steps_one_by_one<T>(chain_.rates, most, walker.step_error(),
                                        tolerance_of<T>(options_)))
      return walk(walker, counts, most, take);
    powers_by_squaring(
        chain_, counts, mean_, meter_,
        [&](std::size_t i, const std::vector<T>& row, int digits, const T& lost) {
          take(i, row, [&](const T& value) {
            // Beyond this many squarings, the allowance for underflow in `exponential_error`
            // would swamp every value. `lost` accounts for it instead.
            constexpr int most_squarings = 64;
            const double rounding =
                exponential_error(value, row.size(), std::min(digits, most_squarings) + 4) +
                2 * epsilon<T>() * digits;
            return report(error_kind::estimate,
                          T(0) < value ? rounding + to_double(T(lost / value)) : 1, digits);
          });
        });
  }

 private:
  /// Steady-state detection needs the limit, so it starts only after this many steps, and only if
  /// `least_count_ratio` times as many are asked for. It recurs whenever they have grown by a
  /// factor.
  static constexpr double first_detection = 1024;
  static constexpr double least_count_ratio = 4;
  static constexpr double detection_growth = 1.25;
  /// The limit's share of the tolerance.
  static constexpr double limit_share = 0.05;

  [[nodiscard]] solver_report report(error_kind kind, double error, double iterations) const {
    return {.method = solver_method::matrix_power,
            .kind = kind,
            .relative_error = std::min(1.0, error),
            .iterations = static_cast<std::uint64_t>(iterations),
            .work = meter_.spent()};
  }

  /// Steps to each count in turn, and stops early once the chain has reached its limit.
  template <class Consumer>
  void walk(step_walker<T>& walker, std::span<const T> counts, double most, Consumer& take) {
    const double tolerance = tolerance_of<T>(options_);
    const double step_error = walker.step_error() + (mean_ ? epsilon<T>() / 2 : 0);
    std::optional<double> steady_error;  // the error of taking the present step for all later ones
    double done = 0;
    double next_detection = first_detection;
    for (const std::size_t i : time_order(counts)) {
      for (; !steady_error && done < to_double(counts[i]); ++done) {
        if (done * step_error > tolerance) {
          fail<convergence_error>("the chain has not settled after ", done,
                                  " steps, and rounding has used up the tolerance of ",
                                  roughly(tolerance), "; loosen it or use a wider scalar type");
        }
        meter_.spend(chain_.rates.edge_count(), solver_method::matrix_power, done / most);
        walker.step();
        if (done < next_detection || most < least_count_ratio * done) continue;
        next_detection *= detection_growth;
        const double error =
            2 * (walker.distance_from(limit().probabilities) + limit().report.relative_error);
        if (error < tolerance / 2) steady_error = error;
      }
      std::vector<T> row = walker.now();
      for (std::size_t j = 0; mean_ && done > 0 && j < row.size(); ++j) {
        row[j] = (walker.visits()[j] + row[j] * (counts[i] - T(done))) / counts[i];
      }
      const auto n = static_cast<double>(row.size());
      const double error =
          done * step_error + steady_error.value_or(0) + epsilon<T>() * (3 + n / 2);
      const T flushed = T(std::numeric_limits<T>::min()) * T(n * (done + 1));
      take(i, row, [&](const T& value) {
        return report(steady_error ? limit().report.kind : error_kind::bound,
                      T(0) < value ? error + to_double(T(flushed / value)) : 1, done);
      });
    }
  }

  const solution<T>& limit() {
    if (!limit_) {
      sparse_rows<T> moves;
      std::vector<std::pair<node, T>> row;
      state_table<T> table{.up = std::vector<bool>(states_.size()),
                           .initial = zeros<T>(std::ssize(states_))};
      for (node i = 0; i < states_.size(); ++i) {
        table.initial[i] = chain_.initial[i];
        for (node e = chain_.rates.first[i]; e < chain_.rates.first[i + 1]; ++e) {
          row.emplace_back(chain_.rates.target[e], chain_.rates.weight[e]);
        }
        moves.end_row(row);
      }
      limit_ = chain_solver<ctmc<T>>::limit(ctmc<T>(std::move(moves), state_space<T>(table)),
                                            with_share<T>(options_, limit_share));
    }
    return *limit_;
  }

  bool mean_;
  const solver_options& options_;
  work_meter meter_;
  std::vector<node> states_;
  sparse_chain<T> chain_;
  std::optional<solution<T>> limit_;
};

template <scalar T>
void chain_solver<dtmc<T>>::expectation(const dtmc<T>& model, const question<T>& asked,
                                        std::span<const T> counts, std::span<result<T>> out,
                                        const solver_options& options) requires real_scalar<T> {
  step_problem<T> problem(model, asked.until_failure, asked.mean, options);
  T largest(0);
  for (const node state : problem.states()) largest = std::max(largest, asked.weights[state]);
  problem.solve(counts, [&](std::size_t i, const std::vector<T>& row, const auto& report_of) {
    T value(0);
    for (node j = 0; j < row.size(); ++j) value += row[j] * asked.weights[problem.states()[j]];
    if (largest < value) value -= primal(T(value - largest));
    const T share = T(0) < largest ? T(value / largest) : T(1);
    out[i] = {value, report_of(share)};
    require_accuracy(share, out[i].report, options);
  });
}

template <scalar T>
void chain_solver<dtmc<T>>::distribution(const dtmc<T>& model, bool mean, std::span<const T> counts,
                                         std::span<solution<T>> out,
                                         const solver_options& options) requires real_scalar<T> {
  step_problem<T> problem(model, false, mean, options);
  problem.solve(counts, [&](std::size_t i, const std::vector<T>& row, const auto& report_of) {
    const T smallest = smallest_above_underflow<T>(row);
    out[i] = {zeros<T>(model.size()), report_of(smallest)};
    for (node j = 0; j < row.size(); ++j) out[i].probabilities[problem.states()[j]] = row[j];
    require_accuracy(smallest, out[i].report, options);
  });
}

}  // namespace ergatic::detail
