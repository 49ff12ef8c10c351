#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/model/fixed_ctmc.hpp>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <limits>
#include <random>
#include <span>
#include <vector>

namespace ergatic {
namespace detail {

/// Random numbers that depend on the seed alone. The standard fixes its engines but not its
/// distributions, so none of those is used.
class random_source {
 public:
  explicit random_source(std::uint64_t seed) : engine_(seed) {}

  /// Strictly between 0 and 1.
  double uniform() { return (static_cast<double>(engine_() >> 12) + 0.5) * 0x1p-52; }
  /// With mean 1.
  double exponential() { return -std::log(uniform()); }

  /// An index drawn by weight, given the running sums of the weights.
  std::size_t pick(std::span<const double> sums) {
    if (sums.size() == 1) return 0;
    const double drawn = uniform() * sums.back();
    return static_cast<std::size_t>(std::upper_bound(sums.begin(), sums.end() - 1, drawn) -
                                    sums.begin());
  }

 private:
  std::mt19937_64 engine_;
};

inline constexpr double never = std::numeric_limits<double>::infinity();

/// A state and the time at which a path enters it.
struct path_event {
  double time;
  state_index state;
};

/// How long a path remembers its past.
struct path_memory {
  double cycle = 0;          ///< The longest mean time of anything in it; 0 if that is not known.
  bool keeps_start = false;  ///< Whether something is drawn at the start and never again.
};

/// Draws the paths of one kind of model, which can then be simulated. A specialisation has:
///
///     path_sampler(model, double horizon);  // no later event is looked at; may be `never`
///     bool is_up(state_index) const;
///     state_index start(random_source&);    // begins a path, at time 0
///     path_event next(path_event last, random_source&);  // its time is `never` if there is none
///
/// `next` may stay in the same state. It draws its randomness from the source alone. A model that
/// lacks some times adds `static void require_time(double)`, which throws for those. One whose
/// long run can be simulated adds `path_memory begin_long_run()`, which is called before `start`.
template <class Model>
class path_sampler {};

/// What the samplers of chains share: the start, and the edges whose rates are constant.
class chain_sampler {
 public:
  [[nodiscard]] bool is_up(state_index state) const { return up_[static_cast<std::size_t>(state)]; }

  state_index start(random_source& random) const {
    return static_cast<state_index>(random.pick(initial_));
  }

  path_event next(path_event last, random_source& random) const {
    const auto state = static_cast<node>(last.state);
    const std::span<const double> sums(sums_.weight.data() + sums_.first[state],
                                       sums_.successors(state).size());
    if (sums.empty()) return {never, last.state};
    const double time = last.time + random.exponential() / sums.back();
    return {time, sums_.successors(state)[random.pick(sums)]};
  }

 protected:
  /// `constant_part(rate)` is an edge's constant rate, or 0.
  template <state_model Model, class Part>
  chain_sampler(const Model& model, const Part& constant_part)
      : up_(model.up().begin(), model.up().end()) {
    for (const auto& probability : model.initial()) initial_.push_back(to_double(probability));
    std::partial_sum(initial_.begin(), initial_.end(), initial_.begin());
    model.for_each_transition([&](state_index from, state_index to, const auto& rate) {
      while (sums_.size() < from) sums_.end_row();
      const double before = sums_.weight.size() > sums_.first.back() ? sums_.weight.back() : 0;
      const double part = constant_part(rate);
      if (part > 0) sums_.add(static_cast<node>(to), before + part);
    });
    while (sums_.size() < model.size()) sums_.end_row();
  }

  /// The longest mean stay, if all states reach one another.
  [[nodiscard]] path_memory memory() const {
    if (strong_components(sums_, all_nodes(sums_.size())).count() > 1 || sums_.size() < 2)
      return {};
    double slowest = never;
    for (node i = 0; i < sums_.size(); ++i)
      slowest = std::min(slowest, sums_.weight[sums_.first[i + 1] - 1]);
    return {1 / slowest};
  }

 private:
  std::vector<bool> up_;
  std::vector<double> initial_;
  sparse_rows<double> sums_;  // running sums of the rates, row by row
};

template <scalar T, int N>
class path_sampler<ctmc<T, N>> : public chain_sampler {
 public:
  path_sampler(const ctmc<T, N>& model, double /*horizon*/)
      : chain_sampler(model, [](const T& rate) { return to_double(rate); }) {}

  [[nodiscard]] path_memory begin_long_run() const { return memory(); }
};

}  // namespace detail

/// A model whose paths can be drawn at random.
template <class Model>
concept simulable = std::constructible_from < detail::path_sampler<Model>,
const Model&, double > ;

}  // namespace ergatic
