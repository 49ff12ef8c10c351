#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/solve/detail/varying/radau_march.hpp>
#include <span>
#include <vector>

namespace ergatic::detail {

/// Answers a question about a chain with any rates, to a tolerance relative to the answer.
///
/// How small a probability still matters, and how the steps' errors add up, shows only at the end.
/// So the chain is solved again, with what the last pass has taught, until the answers hold.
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
        factors_(model.rates().graph(), start_states(model)),
        reachable_(reachable_from(model.rates().graph(), start_states(model))) {}

  /// The caller checks the reported errors against the tolerance.
  void solve(std::span<const T> times, std::span<solution<T>> out) {
    const std::vector<std::size_t> order = time_order(times);
    std::vector<floors> floor;
    for (const std::size_t k : order) {
      const double span = asked_->failures ? 1 : to_double(times[k]);
      floor.push_back({first_floor, std::max(first_floor * span, lowest_floor())});
    }
    const double finest = 32 * epsilon<T>();
    double per_step = std::max(tolerance_ / 16, finest);
    for (int pass = 0; pass < 12; ++pass) {
      for (std::size_t k = floor.size() - 1; k-- > 0;) {
        floor[k].probability = std::min(floor[k].probability, floor[k + 1].probability);
        floor[k].integral = std::min(floor[k].integral, floor[k + 1].integral);
      }
      lowered_ = false;
      excess_ = 0;
      run(times, order, floor, per_step, out);
      if (!lowered_ && (excess_ <= 1 || per_step == finest)) return;
      if (excess_ > 1) per_step = std::max(per_step / (3 * excess_), finest);
    }
  }

 private:
  static constexpr double first_floor = 1e-4;

  static std::size_t stage_count(double tolerance) {
    return tolerance >= 1e-5 ? 5 : tolerance >= 1e-15 ? 7 : 9;
  }

  static std::vector<node> start_states(const time_varying_ctmc<T>& model) {
    std::vector<node> states;
    for (node i = 0; i < model.size(); ++i) {
      if (!is_zero(model.initial()[i])) states.push_back(i);
    }
    return states;
  }

  [[nodiscard]] double lowest_floor() const {
    return asked_->each_state() ? underflow_threshold<T>() / 100
                                : std::max(to_double(smallest_accurate<R>()), 1e-290);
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
        if (*cut == asked_->from) march.clear_integral();
      }
      march.cross(std::exchange(reached, time), time, floor[k], horizon);
      out[order[k]] = read(march, time, floor[k]);
    }
  }

  /// The answer at `time`. Lowers `floor` if it was too high for that answer.
  solution<T> read(const radau_march<T>& march, const T& time, floors& floor) {
    tracked<T> parts = asked_->integrated ? march.integral() : march.now();
    double total_weight = march.total_weight();
    if (!asked_->integrated) {
      const std::vector<T> weights = asked_->weights_at(*model_, time);
      for (std::size_t i = 0; i < weights.size(); ++i) {
        parts.values[i] *= weights[i];
        parts.errors[i] *= weights[i];
        total_weight += to_double(weights[i]);
      }
    }
    solution<T> found{asked_->gather(parts.values),
                      {.method = solver_method::ode,
                       .kind = error_kind::estimate,
                       .iterations = march.steps(),
                       .work = meter_.spent()}};
    const vector_of<T> errors = asked_->gather(parts.errors);
    if (march.steps() == 0 || total_weight == 0) return found;
    if (asked_->each_state()) total_weight /= static_cast<double>(model_->size());
    double smallest = 1;  // as a probability
    double error = 0;
    for (std::size_t k = 0; k < (asked_->each_state() ? reachable_.size() : 1); ++k) {
      const state_index i = asked_->each_state() ? reachable_[k] : 0;
      const double value = to_double(found.probabilities[i]);
      smallest = std::min(smallest, value / total_weight);
      if (asked_->each_state() && value / total_weight < underflow_threshold<T>()) continue;
      if (errors[i] > 0) error = std::max(error, std::min(1.0, to_double(errors[i]) / value));
    }
    found.report.relative_error = error + 4 * epsilon<T>();
    judge(error, smallest, total_weight, floor, found.report);
    return found;
  }

  void judge(double error, double smallest, double total_weight, floors& floor,
             solver_report& report) {
    const double wanted = std::max(smallest / 10, lowest_floor());
    const double share = asked_->each_state() ? 1 : 1 / static_cast<double>(model_->size());
    const double of_integral = std::max(wanted * total_weight * share, lowest_floor());
    const double too_high =
        std::max(floor.probability / wanted, asked_->integrated ? floor.integral / of_integral : 0);
    if (too_high > (error > tolerance_ ? 10 : 1e3)) {
      // A value with no correct digit may be smaller still by any factor.
      const double guard = error < 0.1 ? 1 : std::max(wanted, lowest_floor() / wanted);
      floor = {std::min(floor.probability, wanted * guard),
               std::min(floor.integral, std::max(of_integral * guard, lowest_floor()))};
      lowered_ = true;
      report.relative_error = 1;
    } else if (asked_->each_state() || smallest > 10 * lowest_floor()) {
      excess_ = std::max(excess_, report.relative_error / tolerance_);
    } else {  // underflow may have had a hand in it
      const double blur = smallest > 0 ? tolerance_ * lowest_floor() / smallest : 1;
      report.relative_error = std::min(1.0, report.relative_error + blur);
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
