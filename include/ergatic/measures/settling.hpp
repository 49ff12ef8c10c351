#pragma once

/// @file
/// How long a chain takes to forget its start.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ergatic/measures/measure_solver.hpp>
#include <ergatic/solve/classification.hpp>
#include <ergatic/solve/dtmc_solver.hpp>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail {

/// Finds where the distance from the limit, which never grows, passes a given one.
///
/// Times that double give a bracket, and even grids narrow it. Each grid starts from the
/// distribution at the bracket's lower end, so a large chain crosses the long stretch only once. A
/// time moves an end of the bracket only if its side is certain in spite of the solver's error.
template <has_steady_distribution Model>
class settling_search {
 public:
  using T = scalar_of<Model>;

  settling_search(const Model& model, const T& distance, const solver_options& options)
      : model_(&model),
        options_(&options),
        distance_(distance),
        limit_(chain_solver<Model>::limit(model, options)),
        before_(measured(T(0), {model.initial(), {}})) {}

  /// The time, unless the solver's error keeps the bracket wider than `tolerance`.
  std::optional<T> find(double tolerance) {
    if (!(distance_ < before_.distance)) return T(0);
    if constexpr (in_steps) require_no_cycle();
    if (!bracket()) return std::nullopt;
    while (to_double(T((after_->time - before_.time) / after_->time)) > tolerance) {
      if (in_steps && after_->time - before_.time == T(1)) break;
      if (!narrow()) return std::nullopt;
    }
    if (in_steps) return after_->time;
    const T share = (before_.distance - distance_) / (before_.distance - after_->distance);
    return T(before_.time + (after_->time - before_.time) * share);
  }

  /// How far a distance may be off, at the latest time tried.
  [[nodiscard]] double resolution() const { return resolution_; }

 private:
  static constexpr bool in_steps = std::same_as<Model, dtmc<T>>;

  struct sample {
    T time;
    solution_of<Model> found;
    T distance;
    T doubt;  // of the distance
  };

  void require_no_cycle() const {
    for (const state_class& found : classify(*model_)) {
      if (found.kind == class_kind::cyclic && T(0) < limit_.probabilities[found.states[0]]) {
        fail<invalid_argument>("the chain has no settling time: state '",
                               model_->name(found.states[0]), "' recurs with a period of ",
                               found.period);
      }
    }
  }

  /// The likeliest state's difference is taken from the others', so the small probabilities
  /// decide, with their relative accuracy.
  [[nodiscard]] sample measured(const T& time, solution_of<Model> found) const {
    using std::sqrt;
    const auto& limit = limit_.probabilities;
    const auto likeliest = std::max_element(limit.begin(), limit.end()) - limit.begin();
    const T underflow(sqrt(primal(T(std::numeric_limits<T>::min()))));
    const T error(found.report.relative_error + 2 * epsilon<T>());
    const T limit_error(limit_.report.relative_error);
    T excess(0);
    T shortfall(0);
    T doubt(0);
    for (state_index i = 0; i < limit.size(); ++i) {
      if (i == likeliest) continue;
      const T& probability = found.probabilities[i];
      if (limit[i] < probability) {
        excess += probability - limit[i];
      } else {
        shortfall += limit[i] - probability;
      }
      doubt += error * probability + limit_error * limit[i] + underflow;
    }
    return {time, std::move(found), excess < shortfall ? shortfall : excess, doubt};
  }

  /// Solves for rising times after `start`, with its error inherited, and moves the bracket.
  /// Returns whether the latest distance is more than noise.
  bool probe(const Model& from, T start, double inherited, const std::vector<T>& delays) {
    std::vector<solution_of<Model>> found(delays.size());
    chain_solver<Model>::distribution(from, false, delays, found, *options_);
    for (std::size_t k = 0; k < delays.size(); ++k) {
      found[k].report.relative_error += inherited;
      sample next = measured(T(start + delays[k]), std::move(found[k]));
      resolution_ = to_double(next.doubt);
      if (distance_ < T(next.distance - next.doubt)) {
        before_ = std::move(next);
      } else if (!(distance_ < T(next.distance + next.doubt)) || is_tie(next)) {
        after_ = std::move(next);
        break;
      } else if (!(next.doubt < next.distance)) {
        return false;
      }
    }
    return true;
  }

  /// A step can land on the very distance, and no finer time is left to tell the sides apart.
  [[nodiscard]] bool is_tie(const sample& next) const {
    return in_steps && to_double(T(next.doubt / distance_)) < 100 * tolerance_of<T>(*options_);
  }

  [[nodiscard]] T first_time() const {
    if constexpr (in_steps) {
      return T(1);
    } else {
      T fastest(0);
      for (state_index i = 0; i < model_->size(); ++i) {
        fastest = std::max(fastest, T(primal(model_->exit_rate(i))));
      }
      return T(1) / fastest;
    }
  }

  bool bracket() {
    std::vector<T> times(4);
    for (T time = first_time(); !after_;) {
      for (T& next : times)
        next = in_range("the settling time", std::exchange(time, T(time + time)));
      if (!probe(*model_, T(0), 0, times)) return false;
    }
    return true;
  }

  /// Whether it has made the bracket narrower by a tenth at least.
  bool narrow() {
    using std::floor;
    constexpr int parts = 32;
    const T width = after_->time - before_.time;
    std::vector<T> delays;
    for (int k = 1; k < parts; ++k) {
      T delay = width * T(k) / T(parts);
      if (in_steps) delay = T(floor(primal(delay)));
      if (delays.empty() ? T(0) < delay : delays.back() < delay) delays.push_back(delay);
    }
    if (delays.empty()) return false;
    probe(restarted(*model_, before_.found.probabilities), before_.time,
          before_.found.report.relative_error + 2 * epsilon<T>(), delays);
    return to_double(T((after_->time - before_.time) / width)) < 0.9;
  }

  const Model* model_;
  const solver_options* options_;
  T distance_;
  solution_of<Model> limit_;
  sample before_;                // still farther than the distance
  std::optional<sample> after_;  // within it
  double resolution_ = 0;
};

}  // namespace detail

/// The time after which the distribution stays within `distance` of its limit, in total variation:
/// from then on, no set of states has a probability that differs from its long-run one by more.
/// The tolerance is that of the time, and its default is 1e-6 for `double`. The time of a `dtmc` is
/// a whole number of steps.
/// @throws invalid_argument for a bad option, a distance that is not above 0 and at most 1, or a
/// chain that ends up cycling; convergence_error if the distance is below what the solver resolves.
template <has_steady_distribution Model>
requires has_distribution<Model> && detail::has_failure_rates<Model>  // rates that are constant
typename Model::scalar_type settling_time(const Model& model,
                                          const typename Model::scalar_type& distance,
                                          const solver_options& options = {}) {
  using T = typename Model::scalar_type;
  detail::validate<T>(options);
  detail::require_positive("distance", distance);
  detail::require_probability("distance", distance);
  const double usual = detail::default_tolerance<T>();
  const double tolerance = options.tolerance.value_or(std::pow(usual, 2.0 / 3));
  solver_options solves = options;
  double resolution = 0;
  // An iterative solver is no better than it is asked to be, so it gets a second chance.
  for (const double asked :
       {usual, std::max(usual / 500, std::sqrt(usual * detail::epsilon<T>()))}) {
    solves.tolerance = asked;
    detail::settling_search<Model> search(model, distance, solves);
    if (const std::optional<T> time = search.find(tolerance)) return *time;
    resolution = search.resolution();
  }
  detail::fail<convergence_error>(
      "the solver resolves distances to ", detail::roughly(resolution),
      ", too coarse to find when a distance of ", distance, " is reached to a tolerance of ",
      detail::roughly(tolerance),
      "; ask for a larger distance, loosen the tolerance or use a wider scalar type");
}

}  // namespace ergatic
