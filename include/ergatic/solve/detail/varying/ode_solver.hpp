#pragma once

/// @file
/// Solves the Kolmogorov forward equation of a chain with any rates:
///
///     p'(t) = p(t) Q(t)
///
/// p is the distribution and Q the generator. The answer is Σ rᵢ pᵢ for a reward vector r, or its
/// integral. The steps are Radau IIA: see Hairer and Wanner, "Solving Ordinary Differential
/// Equations II". The error is the estimate that `radau_march` carries along for each state.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/core/times.hpp>
#include <ergatic/solve/detail/varying/radau_march.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Answers a question about a chain with any rates, to a tolerance relative to the answer.
///
/// How small a probability still matters, and how the steps' errors add up, shows only at the end.
/// So the chain is solved again, with lower floors or a finer step tolerance, until the answers
/// hold.
template <real_scalar T>
class ode_solver {
 public:
  using R = primal_of<T>;

  /// `cuts` rise, and the rates are smooth between them.
  ode_solver(const time_varying_ctmc<T>& model, const varying_question<T>& asked,
             std::span<const T> cuts, const solver_options& options)
      : model_(&model),
        asked_(&asked),
        cuts_(cuts),
        tolerance_(tolerance_of<T>(options)),
        rule_(stage_count(tolerance_)),
        meter_(options, model.rates().graph().edge_count()),
        factors_(model.rates().graph(), start_states_of(model)),
        reachable_(reachable_from(model.rates().links(), start_states_of(model))) {}

  /// The caller checks the reported errors against the tolerance.
  void solve(std::span<const T> times, std::span<solution<T>> out) {
    const std::vector<std::size_t> order = time_order(times);
    std::vector<floors> floor;
    const double guess =
        std::max(std::min(first_floor, asked_->least_expected / floor_margin), lowest_floor());
    for (const std::size_t k : order) {
      const double span = asked_->failures ? 1 : to_double(times[k]);
      floor.push_back({guess, std::max(guess * span, lowest_floor())});
    }
    const double finest = least_step_tolerance * epsilon<T>();
    double per_step = std::max(tolerance_ / first_step_margin, finest);
    for (int pass = 0; pass < most_passes; ++pass) {
      for (std::size_t k = floor.size() - 1; k-- > 0;) {
        floor[k].probability = std::min(floor[k].probability, floor[k + 1].probability);
        floor[k].integral = std::min(floor[k].integral, floor[k + 1].integral);
      }
      lowered_ = false;
      excess_ = 0;
      run(times, order, floor, per_step, out);
      if (!lowered_ && (excess_ <= 1 || per_step == finest)) return;
      if (excess_ > 1) per_step = std::max(per_step / (retry_margin * excess_), finest);
    }
  }

 private:
  /// The probability below which the first pass asks for no more digits.
  static constexpr double first_floor = 1e-4;
  /// A floor is set this many times below the smallest value that matters.
  static constexpr double floor_margin = 10;
  /// How many times too high a floor may be if the error is within the tolerance all the same.
  static constexpr double harmless_floor_excess = 1e3;
  /// The least floor whose product with a tolerance is still a normal double.
  static constexpr double least_floor = 1e-290;
  /// The tolerance over a step's in the first pass, and the margin by which a later pass tightens
  /// it.
  static constexpr double first_step_margin = 16;
  static constexpr double retry_margin = 3;
  /// In epsilons: the rounding of a step.
  static constexpr double least_step_tolerance = 32;
  /// A pass can square the floor, so this many reach the lowest with some to spare.
  static constexpr int most_passes = 12;

  /// s stages have the order 2s - 1. A higher order pays only at a finer tolerance.
  static std::size_t stage_count(double tolerance) {
    return tolerance >= 1e-5 ? 5 : tolerance >= 1e-15 ? 7 : 9;
  }

  [[nodiscard]] double lowest_floor() const {
    return asked_->each_state() ? underflow_threshold<T>() / (floor_margin * floor_margin)
                                : std::max(to_double(smallest_accurate<R>()), least_floor);
  }

  void run(std::span<const T> times, const std::vector<std::size_t>& order,
           std::vector<floors>& floor, double per_step, std::span<solution<T>> out) {
    radau_march<T> march(*model_, *asked_, rule_, factors_, per_step, meter_);
    const R horizon = primal(times[order.back()]);
    T reached(0);
    auto cut = cuts_.begin();
    for (std::size_t k = 0; k < order.size(); ++k) {
      const T& time = times[order[k]];
      for (; cut != cuts_.end() && *cut < time; ++cut) {
        march.cross(std::exchange(reached, *cut), *cut, floor[k], horizon);
        if (const sparse_rows<T>* change = model_->rates().changes().at(*cut)) march.apply(*change);
        if (*cut == asked_->from) march.clear_integral();
      }
      march.cross(std::exchange(reached, time), time, floor[k], horizon);
      out[order[k]] = read(march, time, floor[k]);
    }
  }

  /// The answer at `time`. Lowers `floor` if it was too high for that answer.
  solution<T> read(const radau_march<T>& march, const T& time, floors& floor) {
    tracked<T> terms = asked_->integrated ? march.integral() : march.now();
    double total_reward = march.total_reward();
    if (!asked_->integrated) {
      const std::vector<T> rewards = asked_->rewards_at(*model_, time);
      for (std::size_t i = 0; i < rewards.size(); ++i) {
        terms.values[i] *= rewards[i];
        terms.errors[i] *= rewards[i];
        total_reward += to_double(rewards[i]);
      }
    }
    solution<T> found{asked_->gather(terms.values),
                      {.method = solver_method::ode,
                       .kind = error_kind::estimate,
                       .iterations = march.steps(),
                       .work = meter_.spent()}};
    const vector_of<T> errors = asked_->gather(terms.errors);
    if (march.steps() == 0 || total_reward == 0) return found;
    if (asked_->each_state()) total_reward /= static_cast<double>(model_->size());
    double smallest = 1;  // as a probability
    double error = 0;
    for (std::size_t k = 0; k < (asked_->each_state() ? reachable_.size() : 1); ++k) {
      const state_index i = asked_->each_state() ? reachable_[k] : 0;
      const double value = to_double(found.probabilities[i]);
      smallest = std::min(smallest, value / total_reward);
      if (asked_->each_state() && value / total_reward < underflow_threshold<T>()) continue;
      if (errors[i] > 0) error = std::max(error, std::min(1.0, to_double(errors[i]) / value));
    }
    found.report.relative_error = error + 4 * epsilon<T>();
    review(error, smallest, total_reward, floor, found.report);
    return found;
  }

  /// Lowers `floor` if it was too high for the `smallest` value, or else notes the error for the
  /// next pass.
  void review(double error, double smallest, double total_reward, floors& floor,
              solver_report& report) {
    const double wanted = std::max(smallest / floor_margin, lowest_floor());
    const double share = asked_->each_state() ? 1 : 1 / static_cast<double>(model_->size());
    const double of_integral = std::max(wanted * total_reward * share, lowest_floor());
    const double too_high =
        std::max(floor.probability / wanted, asked_->integrated ? floor.integral / of_integral : 0);
    if (too_high > (error > tolerance_ ? floor_margin : harmless_floor_excess)) {
      // A value with no correct digit may be smaller still by any factor.
      const double guard = error < 0.1 ? 1 : std::max(wanted, lowest_floor() / wanted);
      floor = {std::min(floor.probability, wanted * guard),
               std::min(floor.integral, std::max(of_integral * guard, lowest_floor()))};
      lowered_ = true;
      report.relative_error = 1;
    } else if (asked_->each_state() || smallest > floor_margin * lowest_floor()) {
      excess_ = std::max(excess_, report.relative_error / tolerance_);
    } else {  // underflow may have changed it
      const double underflow_error = smallest > 0 ? tolerance_ * lowest_floor() / smallest : 1;
      report.relative_error = std::min(1.0, report.relative_error + underflow_error);
    }
  }

  const time_varying_ctmc<T>* model_;
  const varying_question<T>* asked_;
  std::span<const T> cuts_;
  double tolerance_;
  radau_rule<R> rule_;
  work_meter meter_;
  factor_choice factors_;
  std::vector<node> reachable_;
  bool lowered_ = false;  // whether this pass has lowered a floor
  double excess_ = 0;     // its worst error over the tolerance, where the floor was low enough
};

}  // namespace ergatic::detail
