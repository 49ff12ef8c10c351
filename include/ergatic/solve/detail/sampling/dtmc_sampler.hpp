#pragma once

#include <algorithm>
#include <cmath>
#include <ergatic/model/dtmc.hpp>
#include <ergatic/solve/path_sampler.hpp>
#include <vector>

namespace ergatic::detail {

template <real_scalar T>
void require_whole_steps(const T& count) {
  using std::floor;
  if (floor(primal(count)) != primal(count)) {
    fail<invalid_argument>("the time of a discrete-time chain is a whole number of steps, but is ",
                           count);
  }
}

/// Draws a whole stay at once, so a rare move costs no more than a likely one: a geometric count of
/// steps is an exponential time, rescaled and rounded up.
template <scalar T>
class path_sampler<dtmc<T>> : public chain_sampler {
 public:
  path_sampler(const dtmc<T>& model, double /*horizon*/)
      : chain_sampler(model.continuous(), [](const T& move) { return to_double(move); }),
        leaving_(static_cast<std::size_t>(model.size())) {
    model.for_each_transition([&](state_index from, state_index to, const T& probability) {
      if (from != to) leaving_[static_cast<std::size_t>(from)] += to_double(probability);
    });
  }

  static void require_time(double time) { require_whole_steps(time); }

  path_event next(path_event last, random_source& random) const {
    const path_event move = chain_sampler::next({0, last.state}, random);
    if (move.time == never) return move;
    const double leaving = std::min(1.0, leaving_[static_cast<std::size_t>(last.state)]);
    const double steps = std::ceil(move.time * leaving / -std::log1p(-leaving));
    return {last.time + std::max(1.0, steps), move.state};
  }

 private:
  std::vector<double> leaving_;
};

}  // namespace ergatic::detail
