#pragma once

/// @file
/// One Radau IIA step of p' = p Q(t), of length h from the distribution p:
///
///     Yᵢ = p + h Σⱼ aᵢⱼ Yⱼ Q(t + cⱼh)
///
/// a and c are the rule's matrix and nodes, and the last stage Y is the end of the step. See van
/// der Houwen and de Swart, "Triangularly implicit iteration methods for ODE-IVP solvers". The last
/// round's change stands for the error of the iteration; `radau_march` estimates that of the step.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/model/detail/varying_rates.hpp>
#include <ergatic/numeric/detail/quadrature/radau_rule.hpp>
#include <ergatic/numeric/detail/scalars/derivative_size.hpp>
#include <ergatic/solve/detail/varying/euler_factors.hpp>
#include <ergatic/solve/detail/varying/rate_survey.hpp>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// What counts as a small change of a probability: `relative` times the sum of it and `floor`.
struct accuracy {
  double relative = 0;
  double floor = 0;
  double parameter_change = 1;  ///< One that changes no rate by more than its own size.

  /// How many times too large `change` is, in its value or its derivatives.
  template <real_scalar T>
  [[nodiscard]] double excess(const T& change, const T& of, double slack = 0) const {
    const double allowed = relative * (std::abs(to_double(of)) + floor) + slack;
    const double in_value = std::abs(to_double(change)) / allowed;
    if constexpr (autodiff_scalar<T>) {
      const double more = relative * derivative_size(of, parameter_change);
      return std::max(in_value, derivative_size(change, parameter_change) / (allowed + more) / 4);
    }
    return in_value;
  }
};

/// The stage equations are solved by a triangular iteration,
/// which takes one implicit Euler step per stage and round, each with its own stage's rates. The
/// residual is summed from the flows along the edges with compensation, so that rounding amounts
/// to a change in the rates' last digits, however stiff the chain.
template <real_scalar T>
class radau_step {
 public:
  using R = primal_of<T>;
  using vector = std::vector<T>;

  radau_step(const varying_rates<T>& rates, const radau_rule<R>& rule)
      : model_(&rates),
        rule_(&rule),
        rates_(rule.size()),
        factors_(rule.size()),
        stages_(rule.size(), vector(rates.graph().size())),
        flows_(stages_),
        gaps_(stages_),
        scratch_(rates.graph().size()) {}

  /// Sets up a step of length `h` whose stage i is at `time_of(i)`.
  template <std::invocable<std::size_t> Times>
  void prepare(const T& h, const Times& time_of, const factor_pattern& pattern) {
    h_ = h;
    pattern_ = &pattern;
    variation_ = 0;
    for (std::size_t i = 0; i < rule_->size(); ++i) {
      model_->rates_at(time_of(i), i == 0 ? first_shapes_ : shapes_, rates_[i]);
      for (std::size_t k = 0; i > 0 && k < shapes_.size(); ++k) {
        const auto [low, high] = std::minmax(shapes_[k], first_shapes_[k]);
        if (low < high) variation_ = std::max(variation_, 1 - to_double(T(low / high)));
      }
      factors_[i].template factorise<T>(pattern, model_->graph(), rates_[i],
                                        primal(h) * rule_->upper[i][i]);
    }
    T fastest(0);
    for (const T& rate : rates_.back()) fastest = std::max(fastest, rate);
    stiffness_ = to_double(T(h * fastest));
    count(pattern.work + pattern.entries() + work_per_rate * model_->shape_count());
  }

  /// Improves the stages, from whatever they hold, until no round changes them by more than
  /// `wanted`. False if the iteration does not get there.
  bool solve(const vector& start, const accuracy& wanted) {
    const bool stiff = 4 * epsilon<T>() * stiffness_ > wanted.relative;
    const auto find_flows = [&] {
      for (std::size_t i = 0; i < rule_->size(); ++i)
        stiff ? find_flow<true>(i) : find_flow<false>(i);
    };
    find_flows();
    double best = std::numeric_limits<double>::infinity();
    for (std::size_t idle = 0; idle <= rule_->size();) {
      double excess = 0;
      change_.assign(start.size(), 0);
      for (std::size_t i = 0; i < rule_->size(); ++i) {
        const double stage_excess = improve(i, start, wanted);
        if (!(stage_excess < diverged)) return false;
        excess = std::max(excess, stage_excess);
      }
      count(pattern_->entries() + (stiff ? compensated_work : 1.0) * model_->graph().edge_count() +
            static_cast<double>(start.size() * (rule_->size() + 4)));
      if (excess <= 1) return true;
      idle = excess < best / least_progress ? 0 : idle + 1;
      if (idle == 0) best = excess;
      find_flows();
    }
    return best * wanted.relative < rounding_level * epsilon<T>() &&
           best < rounding_excess;  // only rounding is left
  }

  [[nodiscard]] std::vector<vector>& stages() { return stages_; }
  [[nodiscard]] const vector& end() const { return stages_.back(); }
  /// The largest change that the last round made to each state's probability.
  [[nodiscard]] const std::vector<double>& last_change() const { return change_; }
  /// The largest share of its size by which a rate changes during the step.
  [[nodiscard]] double variation() const { return variation_; }
  [[nodiscard]] const vector& rates(std::size_t stage) const { return rates_[stage]; }
  [[nodiscard]] const T& length() const { return h_; }
  /// The work done since this was last asked.
  double take_work() { return std::exchange(work_, 0); }

 private:
  /// In multiply-adds: evaluating a rate, the overhead of a stage, and a compensated flow.
  static constexpr double work_per_rate = 20;
  static constexpr double work_per_stage = 30;
  static constexpr double compensated_work = 4;
  /// An excess that stands for overflow or NaN.
  static constexpr double diverged = 1e300;
  /// A round is idle unless it lowers the best excess by this factor.
  static constexpr double least_progress = 4;
  /// An iteration that stalls within this many epsilons, and this many times its tolerance, has
  /// converged as far as rounding lets it.
  static constexpr double rounding_level = 1e3;
  static constexpr double rounding_excess = 16;

  void count(double per_stage) {
    work_ += (per_stage + work_per_stage) * static_cast<double>(rule_->size());
  }

  template <bool Compensated>
  static void add(T& sum, T& lost, const T& term) {
    if constexpr (Compensated) {
      const T added = as_rounded(term);
      const T next = as_rounded(T(sum + added));
      const T taken = as_rounded(T(next - sum));
      lost += as_rounded(T(sum - as_rounded(T(next - taken)))) + as_rounded(T(added - taken));
      sum = next;
    } else {
      sum += term;
    }
  }

  template <bool Compensated>
  void find_flow(std::size_t stage) {
    const digraph& graph = model_->graph();
    vector& net = flows_[stage];
    std::fill(net.begin(), net.end(), T(0));
    std::fill(scratch_.begin(), scratch_.end(), T(0));
    for (node i = 0; i < graph.size(); ++i) {
      const T probability = stages_[stage][i];
      T out = net[i];
      T lost = scratch_[i];
      for (node e = graph.first[i]; e < graph.first[i + 1]; ++e) {
        const T flow = probability * rates_[stage][e];
        add<Compensated>(net[graph.target[e]], scratch_[graph.target[e]], flow);
        add<Compensated>(out, lost, -flow);
      }
      net[i] = out;
      scratch_[i] = lost;
    }
    for (node i = 0; i < graph.size(); ++i) net[i] = h_ * T(net[i] + scratch_[i]);
  }

  double improve(std::size_t i, const vector& start, const accuracy& wanted) {
    vector& stage = stages_[i];
    const std::size_t size = start.size();
    for (std::size_t k = 0; k < size; ++k) scratch_[k] = start[k] - stage[k];
    for (std::size_t j = 0; j < rule_->size(); ++j) {
      const R weight = j < i ? rule_->lower[i][j] : rule_->upper[i][j];
      const vector& term = j < i ? gaps_[j] : flows_[j];
      for (std::size_t k = 0; k < size; ++k) scratch_[k] += term[k] * weight;
    }
    factors_[i].template solve<T>(*pattern_, scratch_);
    double excess = 0;
    for (std::size_t k = 0; k < size; ++k) {
      stage[k] += scratch_[k];
      change_[k] = std::max(change_[k], std::abs(to_double(scratch_[k])));
      gaps_[i][k] = start[k] - stage[k];
      const double stage_excess = wanted.excess(scratch_[k], std::max(start[k], stages_.back()[k]));
      excess = is_nan(stage_excess) ? diverged : std::max(excess, stage_excess);
    }
    return excess;
  }

  const varying_rates<T>* model_;
  const radau_rule<R>* rule_;
  const factor_pattern* pattern_ = nullptr;
  T h_{0};
  double stiffness_ = 0;
  double variation_ = 0;
  std::vector<double> change_;
  vector first_shapes_;
  vector shapes_;
  std::vector<vector> rates_;
  std::vector<euler_factors<R>> factors_;
  std::vector<vector> stages_;
  std::vector<vector> flows_;  // h times the net flow into each state
  std::vector<vector> gaps_;   // the start less the stage
  vector scratch_;
  double work_ = 0;
};

}  // namespace ergatic::detail
