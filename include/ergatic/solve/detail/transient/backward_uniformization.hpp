#pragma once

/// @file
/// The terms p(0) P^k r that `uniformization.hpp` sums, and bounds on all later ones.
///
/// P = I + Q / q is the uniformized chain, for a rate q above every exit rate. The products P^k r
/// run backwards, on functions of the state. "Live" states are those that can be left. A step
/// averages, so the quotient of any function to the probability of still being live stays between
/// its present extremes for ever. Once these meet, the rest of time is one exponential. This
/// steady-state detection holds from every state, and not only from the likely ones.

#include <algorithm>
#include <array>
#include <ergatic/numeric/detail/linear/jump_matrix.hpp>
#include <ergatic/numeric/detail/scalars/derivative_size.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/transient/reward_chain.hpp>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The epsilons of error in a Poisson sum, besides one for each step.
inline constexpr double poisson_sum_roundings = 16;

/// A little above the largest exit rate, so that the jump chain has no period.
template <real_scalar T>
T aperiodic_rate(const std::vector<T>& exits) {
  const T largest(primal(*std::max_element(exits.begin(), exits.end())));
  constexpr int margin = 64;  // every state keeps a self-loop of at least 1 in 65
  const T raised = largest + largest / margin;
  return T(0) < largest ? (is_finite(raised) ? raised : largest) : T(1);
}

/// Expected values after 0, 1, 2, ... steps of the uniformized chain.
template <real_scalar T>
class backward_uniformization {
 public:
  /// The functions that are followed.
  enum function : std::size_t {
    live,    ///< 1.
    reward,  ///< The state's reward.
    gain,    ///< The chance of a step out of the live states, times the reward that it leads to.
    loss,    ///< The chance of such a step.
    escape,  ///< The chance of a step to a state left out.
  };
  static constexpr std::size_t function_count = 5;

  /// What is expected after some number of steps.
  struct term {
    T live{0};
    T gained{0};   ///< The reward of the states that are never left.
    T value{0};    ///< That of all states.
    T mean{0};     ///< The mean of `value` over the steps so far.
    T escaped{0};  ///< The number of steps so far to states left out.
  };

  struct interval {
    T low{0};
    T high{0};
    double derivative_spread = 0;  ///< How far the derivatives of the quotients are apart.
    [[nodiscard]] T middle() const { return (low + high) / 2; }
  };

  backward_uniformization(const reward_chain<T>& chain, int threads)
      : change_(parameter_change<T>({chain.rates.weight, chain.rewards})) {
    std::vector<node> place(chain.rates.size(), no_node);
    for (node i = 0; i < place.size(); ++i) {
      if (!chain.rates.successors(i).empty()) {
        if (!is_zero(chain.initial[i])) start_.add(size_, chain.initial[i]);
        place[i] = size_++;
      } else {
        (i == chain.escape ? next_.escaped : next_.gained) +=
            chain.initial[i] * (i == chain.escape ? T(1) : chain.rewards[i]);
      }
    }
    std::array<std::vector<T>, function_count> values;
    values.fill(std::vector<T>(size_, T(0)));
    const sparse_rows<T> rows = live_rows(chain, place, values);
    std::vector<T> exits = rows.row_sums();
    for (node i = 0; i < size_; ++i) exits[i] += values[loss][i];
    rate_ = aperiodic_rate(chain.rates.row_sums());
    for (const function flow : {gain, loss, escape}) {
      for (T& entry : values[flow]) entry /= rate_;
    }
    const auto needs_lane = [&](function p) { return vanishes(values[p]) ? 0.0 : 1.0; };
    constexpr double bounding_lanes = 0.25;  // on average, as most of a long run is without them
    matrix_.emplace(rows, exits, rate_, threads,
                    needs_lane(reward) + needs_lane(gain) + needs_lane(escape) +
                        bounding_lanes * needs_lane(loss));
    assign_lanes(values);
    record();
  }

  [[nodiscard]] const T& rate() const { return rate_; }
  /// That of the parameter, for `derivative_size`.
  [[nodiscard]] double change() const { return change_; }
  [[nodiscard]] double step_work() const { return matrix_->work(now_.lanes()); }
  [[nodiscard]] const std::vector<term>& terms() const { return terms_; }

  void step() {
    matrix_->apply(now_, spare_);
    std::swap(now_, spare_);
    record();
  }

  /// Stops following the functions that only `quotients` needs, which must not be called again.
  void drop_bounds() {
    std::array<std::vector<T>, function_count> values;
    for (const function p : {reward, gain, escape}) {
      for (std::size_t i = 0; lane_[p] != no_lane && i < size_; ++i)
        values[p].push_back(now_(i, lane_[p]));
    }
    assign_lanes(values);
  }

  /// For each function, the extremes of its quotient to `live`, which hold from the last term on.
  [[nodiscard]] std::array<interval, function_count> quotients() const {
    std::array<interval, function_count> range;
    bool first = true;
    for (std::size_t i = 0; i < size_; ++i) {
      const T staying = lane_[live] == no_lane ? T(1) : now_(i, lane_[live]);
      if (!(T(negligible) < staying)) continue;
      for (std::size_t p = reward; p < function_count; ++p) {
        if (lane_[p] == no_lane) continue;
        const T quotient = now_(i, lane_[p]) / staying;
        if (autodiff_scalar<T> && !first) {
          range[p].derivative_spread = std::max(
              range[p].derivative_spread, derivative_size(T(quotient - range[p].low), change_));
        }
        if (first || quotient < range[p].low) range[p].low = quotient;
        if (first || range[p].high < quotient) range[p].high = quotient;
      }
      first = false;
    }
    return range;
  }

  /// Adds a term without a step, from quotients that have met.
  void extrapolate(const std::array<interval, function_count>& range) {
    const T staying = terms_.back().live * (T(1) - range[loss].middle());
    append(staying, staying * range[reward].middle(), staying * range[gain].middle(),
           staying * range[escape].high);
  }

 private:
  static constexpr std::size_t no_lane = function_count;

  /// A step to a state left out is counted and goes back to the start. Ending it there would give
  /// the states at the edge a long run of their own, and the quotients would never meet.
  sparse_rows<T> live_rows(const reward_chain<T>& chain, const std::vector<node>& place,
                           std::array<std::vector<T>, function_count>& values) const {
    sparse_rows<T> rows;
    rows.target.reserve(chain.rates.edge_count());
    rows.weight.reserve(chain.rates.edge_count());
    std::vector<std::pair<node, T>> row;
    for (node i = 0; i < place.size(); ++i) {
      const node k = place[i];
      if (k == no_node) continue;
      values[live][k] = T(1);
      values[reward][k] = chain.rewards[i];
      for (node e = chain.rates.first[i]; e < chain.rates.first[i + 1]; ++e) {
        const node j = chain.rates.target[e];
        const T& flow = chain.rates.weight[e];
        if (j == chain.escape) {
          values[escape][k] += flow;
          row.emplace_back(start_.target[0], flow);
        } else if (place[j] == no_node) {
          values[loss][k] += flow;
          values[gain][k] += flow * chain.rewards[j];
        } else {
          row.emplace_back(place[j], flow);
        }
      }
      rows.end_row(row);
    }
    return rows;
  }

  static bool vanishes(const std::vector<T>& values) {
    return std::all_of(values.begin(), values.end(), is_zero<T>);
  }

  /// A function that is zero takes no lane, nor does `live` if it stays 1. Equal ones share one.
  void assign_lanes(const std::array<std::vector<T>, function_count>& values) {
    const auto same = [](const T& a, const T& b) { return is_zero(T(a - b)); };
    std::vector<std::size_t> carried;
    for (std::size_t p = 0; p < function_count; ++p) {
      lane_[p] = no_lane;
      if (vanishes(values[p == live ? loss : p])) continue;
      const auto twin = std::find_if(carried.begin(), carried.end(), [&](std::size_t other) {
        return std::equal(values[p].begin(), values[p].end(), values[other].begin(), same);
      });
      lane_[p] = static_cast<std::size_t>(twin - carried.begin());
      if (twin == carried.end()) carried.push_back(p);
    }
    now_ = matrix_->make_vector(carried.size());
    for (std::size_t lane = 0; lane < carried.size(); ++lane) {
      for (std::size_t i = 0; i < size_; ++i) now_(i, lane) = values[carried[lane]][i];
    }
    spare_ = now_;
  }

  void record() {
    std::array<T, function_count + 1> sums;
    sums.fill(T(0));
    for (std::size_t k = 0; k < start_.target.size(); ++k) {
      for (std::size_t lane = 0; lane < std::min(now_.lanes(), function_count); ++lane) {
        sums[lane] += start_.weight[k] * now_(start_.target[k], lane);
      }
    }
    T staying = sums[lane_[live]];
    if (lane_[live] == no_lane) {
      staying = terms_.empty() ? std::accumulate(start_.weight.begin(), start_.weight.end(), T(0))
                               : terms_[0].live;
    }
    append(staying, sums[lane_[reward]], sums[lane_[gain]], sums[lane_[escape]]);
  }

  void append(const T& staying, const T& live_reward, const T& gaining, const T& escaping) {
    next_.live = staying;
    next_.value = next_.gained + live_reward;
    total_ += next_.value;
    next_.mean = total_ / T(static_cast<double>(terms_.size() + 1));
    terms_.push_back(next_);
    next_.gained += gaining;
    next_.escaped += escaping;
  }

  double change_;
  node size_ = 0;
  sparse_rows<T> start_;  // the initial distribution on the live states, as one open row
  T rate_{1};
  std::optional<jump_matrix<T>> matrix_;
  std::array<std::size_t, function_count> lane_{};
  lane_vector<T> now_;
  lane_vector<T> spare_;
  std::vector<term> terms_;
  term next_;
  T total_{0};
};

}  // namespace ergatic::detail
