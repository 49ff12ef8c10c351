#pragma once

/// @file
/// Integrates p' = p Q(t) in adaptive Radau steps, and estimates the error by step doubling.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/varying/factor_choice.hpp>
#include <ergatic/solve/detail/varying/radau_step.hpp>
#include <ergatic/solve/detail/varying/step_control.hpp>
#include <ergatic/solve/detail/varying/varying_question.hpp>
#include <limits>
#include <vector>

namespace ergatic::detail {

/// The sizes below which a probability, and a state's term of an integral, need no more digits.
struct floors {
  double probability = 0;
  double integral = 0;
};

/// Numbers for each state, with estimates of their absolute errors.
template <real_scalar T>
struct tracked {
  std::vector<T> values;
  std::vector<T> errors;
};

/// Carries a distribution, and its integrated reward, forward in adaptive Radau steps.
///
/// Each step is taken whole and in two halves. The halves are kept, and the difference, which is
/// the far larger error of the whole step, is charged to them. It must be small beside each
/// probability. The errors charged so far move through the chain as probability does, so an error
/// that the chain forgets is forgotten, and one that it keeps is kept.
template <real_scalar T>
class radau_march {
 public:
  using R = primal_of<T>;

  radau_march(const time_varying_ctmc<T>& model, const varying_question<T>& asked,
              const radau_rule<R>& rule, factor_choice& factors, double per_step, work_meter& meter)
      : model_(&model),
        asked_(&asked),
        rule_(&rule),
        factors_(&factors),
        meter_(&meter),
        per_step_(per_step),
        whole_(model.rates(), rule),
        first_(whole_),
        second_(whole_) {
    now_.values.assign(model.initial().begin(), model.initial().end());
    now_.errors.assign(now_.values.size(), T(0));
    clear_integral();
  }

  /// Crosses [a, b], within which the rates are smooth. `horizon` is for the progress report.
  void cross(const T& a, const T& b, const floors& floor, const R& horizon) {
    from_ = a;
    to_ = b;
    floor_ = floor;
    R time = primal(a);
    if (h_ == 0) h_ = primal(b) / first_step_divisor;
    if (is_zero(T(b - a))) return;
    do {
      const R left = primal(b) - time;
      const R h = left <= h_ * R(last_step_stretch) ? left : std::min(h_, R(left / 2));
      const R end = h == left ? primal(b) : R(time + h);
      const double excess = attempt(time, end);
      const bool shortest = h <= 2 * shortest_step(time);
      const bool taken =
          excess <= 1 || (shortest && excess < failed && (time > 0 || is_absolutely_small()));
      if (!taken && shortest) give_up(time);
      if (taken) {
        accept(time == 0 || h <= R(singular_length * epsilon<R>()) * time);
        time = end;
      }
      plan_next(h, excess, time);
      meter_->spend(whole_.take_work() + first_.take_work() + second_.take_work(),
                    solver_method::ode, to_double(R(time / horizon)));
      if (excess >= failed) factors_->improve(meter_->spent());
      if (taken && end == primal(b)) return;
    } while (true);
  }

  /// Makes a clocked change of state.
  void apply(const sparse_rows<T>& change) {
    std::vector<T> failing(now_.values.size(), T(0));
    asked_->count_change(*model_, change, std::vector<T>(failing.size(), T(1)), failing);
    for (std::size_t k = 0; k < failing.size(); ++k) {
      integral_.values[k] += failing[k] * now_.values[k];
      integral_.errors[k] += failing[k] * now_.errors[k];
      total_reward_ += to_double(failing[k]);
    }
    apply_change(change, now_.values);
    apply_change(change, now_.errors);
  }

  /// Starts the integral anew from here.
  void clear_integral() {
    const std::vector<T> none(now_.values.size(), T(0));
    integral_ = {none, none};
    total_reward_ = 0;
  }

  [[nodiscard]] const tracked<T>& now() const { return now_; }
  [[nodiscard]] const tracked<T>& integral() const { return integral_; }
  /// The integral of the sum of the rewards.
  [[nodiscard]] double total_reward() const { return total_reward_; }
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

 private:
  /// The first step is the time at the end of the first stretch, over this.
  static constexpr int first_step_divisor = 1024;
  /// A step may be this much longer than planned if it then ends the stretch.
  static constexpr double last_step_stretch = 1.1;
  /// The least normal double over epsilon: a shorter step would lose digits to underflow.
  static constexpr double least_step = 1e-292;
  /// In roundings of the time: a step this short may touch a singularity.
  static constexpr double singular_length = 1e3;
  /// A rate above this just after time 0 is named as the reason why no step succeeds.
  static constexpr double singular_rate = 1e20;
  /// A step's tolerance over that of its iteration.
  static constexpr double iteration_margin = 32;
  /// The error estimates need only two digits.
  static constexpr double error_accuracy = 1e-2;

  static constexpr double failed = step_control::failed;
  // Where a rate is infinite at one end of a step, halving the step hardly shrinks its error. That
  // can be so for the first step and for one that cannot be much shorter.
  static constexpr double singular_margin = 64;

  static T magnitude(const T& x) { return T(primal(x) < 0 ? R(-primal(x)) : primal(x)); }

  static R shortest_step(const R& time) {
    return std::max({R(R(8 * epsilon<R>()) * time), smallest_accurate<R>(), R(least_step)});
  }

  /// Whether the error of the step just tried is small beside 1, if not beside each probability.
  [[nodiscard]] bool is_absolutely_small() const {
    double sum = 0;
    for (std::size_t k = 0; k < now_.values.size(); ++k)
      sum += std::abs(to_double(T(second_.end()[k] - whole_.end()[k])));
    return sum * singular_margin <= per_step_;
  }

  /// The time `x` with the derivatives that it takes from the ends of the stretch.
  [[nodiscard]] T with_derivatives(const R& x, bool is_end) const {
    if constexpr (autodiff_scalar<T>) {
      const R width = primal(to_) - primal(from_);
      const R share = width > 0 ? R((x - primal(from_)) / width) : R(is_end ? 1 : 0);
      return x + (from_ - primal(from_)) * R(1 - share) + (to_ - primal(to_)) * share;
    } else {
      return x;
    }
  }

  void prepare(radau_step<T>& step, const T& start, const T& h) {
    const R low = primal(h) > 0 ? primal(from_) : R(0);
    step.prepare(
        h,
        [&](std::size_t i) {
          const T time = start + h * rule_->nodes[i];
          return T(time + R(strictly_inside(primal(time), low, primal(to_)) - primal(time)));
        },
        factors_->pattern());
  }

  /// Starts the stages of a half step on the polynomial of the whole one.
  void predict(radau_step<T>& half, int which) {
    for (std::size_t i = 0; i < rule_->size(); ++i) {
      const R x = (R(which) + rule_->nodes[i]) / 2;
      std::vector<T>& stage = half.stages()[i] = now_.values;
      for (std::size_t j = 0; j < rule_->size(); ++j) {
        const R weight = rule_->lagrange(j, x) * x / rule_->nodes[j];
        for (std::size_t k = 0; k < stage.size(); ++k) {
          stage[k] += T(whole_.stages()[j][k] - now_.values[k]) * weight;
        }
      }
    }
  }

  void note_sensitivity() {
    const auto note = [&](const T& x) {
      if (primal(x) > 0) elasticity_ = std::max(elasticity_, derivative_size(x, 1) / to_double(x));
    };
    for (const T& rate : whole_.rates(rule_->size() / 2)) note(rate);
    note(to_);
  }

  [[nodiscard]] accuracy within(double relative, double floor) const {
    return {relative, floor, elasticity_ > 0 ? 1 / elasticity_ : 1};
  }

  /// Adds a step's share of the integral, for the stages that it holds.
  void integrate(radau_step<T>& step, std::vector<T>& sum, double* total_reward = nullptr) {
    for (std::size_t i = 0; asked_->integrated && i < rule_->size(); ++i) {
      asked_->rewards_for(*model_, step.rates(i), rewards_);
      const T width = step.length() * rule_->weights[i];
      for (std::size_t k = 0; k < sum.size(); ++k) {
        const T weight = width * rewards_[k];
        sum[k] += weight * step.stages()[i][k];
        if (total_reward) *total_reward += to_double(weight);
      }
    }
  }

  /// Takes a step whole and in halves, and returns how many times too large its error is.
  double attempt(const R& start, const R& end) {
    const T begin = with_derivatives(start, false);
    const T h = with_derivatives(end, true) - begin;
    prepare(whole_, begin, h);
    if constexpr (autodiff_scalar<T>) note_sensitivity();
    const accuracy converged =
        within(std::max(per_step_ / iteration_margin, 8 * epsilon<T>()), floor_.probability);
    std::fill(whole_.stages().begin(), whole_.stages().end(), now_.values);
    if (!whole_.solve(now_.values, converged)) return failed;
    prepare(first_, begin, h / 2);
    predict(first_, 0);
    if (!first_.solve(now_.values, converged)) return failed;
    prepare(second_, begin + h / 2, h / 2);
    predict(second_, 1);
    if (!second_.solve(first_.end(), converged)) return failed;

    coarse_gain_.assign(asked_->integrated ? now_.values.size() : 0, T(0));
    gain_ = coarse_gain_;
    integrate(whole_, coarse_gain_);
    integrate(first_, gain_);
    integrate(second_, gain_);
    // No step can be more exact than the rates are at its rounded times.
    const double time_rounding =
        end > start ? 4 * epsilon<R>() * to_double(R(end / (end - start))) * whole_.variation() : 0;
    const double relative = per_step_ / (start == 0 ? singular_margin : 1);
    const accuracy wanted = within(std::max(relative, 4 * converged.relative), floor_.probability);
    const accuracy summed = within(wanted.relative, floor_.integral);
    double excess = 0;
    for (std::size_t k = 0; k < now_.values.size(); ++k) {
      const T& fine = second_.end()[k];
      excess = std::max(
          excess, wanted.excess(T(fine - whole_.end()[k]), fine,
                                time_rounding * std::abs(to_double(T(fine - now_.values[k])))));
      if (!asked_->integrated) continue;
      excess = std::max(
          excess, summed.excess(T(gain_[k] - coarse_gain_[k]), T(integral_.values[k] + gain_[k]),
                                time_rounding * std::abs(to_double(gain_[k]))));
    }
    return std::min(excess, failed / 2);
  }

  void accept(bool may_be_singular) {
    const R margin(may_be_singular ? singular_margin : 1);
    const R rounding = 2 * std::numeric_limits<R>::epsilon();
    const auto charge = [&](T& value, T& error, const T& difference) {
      error = magnitude(error) + magnitude(difference) * margin + magnitude(value) * rounding;
      if (primal(value) < std::numeric_limits<R>::min()) {  // negative, or slow to compute with
        error += magnitude(value);
        value -= primal(value);
      }
      if (primal(error) < std::numeric_limits<R>::min()) error = T(0);
    };
    const std::vector<T> coarse = whole_.end();
    carry_errors();
    for (std::size_t k = 0; k < coarse.size(); ++k) {
      now_.values[k] = second_.end()[k];
      now_.errors[k] = whole_.end()[k];
      charge(now_.values[k], now_.errors[k], now_.values[k] - coarse[k]);
      if (!asked_->integrated) continue;
      integral_.values[k] += gain_[k];
      charge(integral_.values[k], integral_.errors[k], gain_[k] - coarse_gain_[k]);
    }
    ++steps_;
  }

  /// Leaves the errors, one step on and with those of the iteration, at the end of `whole_`.
  void carry_errors() {
    std::fill(whole_.stages().begin(), whole_.stages().end(), now_.errors);
    whole_.solve(now_.errors,
                 {.relative = error_accuracy, .floor = per_step_ * floor_.probability});
    std::vector<T> gain(gain_.size(), T(0));
    for (std::vector<T>& stage : whole_.stages()) {
      for (std::size_t k = 0; k < stage.size(); ++k)
        stage[k] = magnitude(stage[k]) + R(first_.last_change()[k] + second_.last_change()[k]);
    }
    integrate(whole_, gain, &total_reward_);
    for (std::size_t k = 0; k < gain.size(); ++k) integral_.errors[k] += magnitude(gain[k]);
  }

  void plan_next(const R& h, double excess, const R& time) {
    const double factor = control_.factor(excess, rule_->size(), time == 0);
    const R next = h * R(factor);
    h_ = std::max(excess <= 1 && h < h_ && factor >= 1 ? std::max(h_, next) : next,
                  shortest_step(time));
  }

  [[noreturn]] void give_up(const R& time) const {
    const varying_rates<T>& rates = model_->rates();
    node steepest = no_node;
    auto highest = static_cast<R>(singular_rate);
    for (node shape = 0; time == 0 && shape < rates.shape_count(); ++shape) {
      const R rate = primal(rates.shape_at(shape, T(h_)));
      if (rate > highest) steepest = shape;
      highest = std::max(highest, rate);
    }
    if (steepest != no_node) reject_singularity(rates, steepest);
    fail<convergence_error>("ode cannot go on from time ", time,
                            ": a rate is too large or too steep there for the shortest step");
  }

  const time_varying_ctmc<T>* model_;
  const varying_question<T>* asked_;
  const radau_rule<R>* rule_;
  factor_choice* factors_;
  work_meter* meter_;
  double per_step_;
  radau_step<T> whole_, first_, second_;

  tracked<T> now_, integral_;
  std::vector<T> gain_, coarse_gain_, rewards_;
  double total_reward_ = 0;
  std::uint64_t steps_ = 0;
  T from_{0}, to_{0};
  floors floor_;
  R h_{0};
  step_control control_;
  double elasticity_ = 0;  // the largest seen, of a rate or a time
};

}  // namespace ergatic::detail
