#pragma once

/// @file
/// Lets `simulate` take a `phased_ctmc` or a `component_system`.

#include <cstddef>
#include <ergatic/solve/detail/sampling/time_varying_sampler.hpp>
#include <ergatic/solve/path_sampler.hpp>
#include <ergatic/systems/component_system.hpp>
#include <ergatic/systems/detail/sampling/life_sampler.hpp>
#include <ergatic/systems/phased_ctmc.hpp>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Draws the next event from the phase's chain, and drops it if the phase ends first.
template <scalar T>
class path_sampler<phased_ctmc<T>> {
 public:
  path_sampler(phased_ctmc<T> model, double horizon) : model_(std::move(model)) {
    for (const auto& one : model_.stages()) chains_.emplace_back(one.chain, horizon);
  }

  /// A state here is a chain's state times the number of phases, plus its phase.
  [[nodiscard]] bool is_up(state_index state) const {
    return chains_[phase_of(state)].is_up(state / phases());
  }

  state_index start(random_source& random) {
    cycles_ = 0;
    return chains_.front().start(random) * phases();
  }

  path_event next(path_event last, random_source& random) {
    const std::size_t index = phase_of(last.state);
    const bool is_last = index + 1 == chains_.size();
    const path_event inner = chains_[index].next({last.time, last.state / phases()}, random);
    // The moment of a boundary belongs to the phase that ends.
    const double end =
        (cycles_ * to_double(model_.duration()) + to_double(model_.phase_ends()[index])) *
        (1 + boundary_rounding);
    if (inner.time <= end || (is_last && !model_.repeats())) {
      return {inner.time, inner.state * phases() + last.state % phases()};
    }
    const sparse_rows<T>& then = model_.stages()[index].then;
    const auto from = static_cast<node>(last.state / phases());
    node e = then.first[from];
    for (double left = random.uniform(); e + 1 < then.first[from + 1]; ++e) {
      if ((left -= to_double(then.weight[e])) < 0) break;
    }
    if (is_last) ++cycles_;
    return {end, then.target[e] * phases() + (last.state + 1) % phases()};
  }

 private:
  /// A time within a few roundings of a boundary is taken to be on it.
  static constexpr double boundary_rounding = 1e-15;

  [[nodiscard]] state_index phases() const { return std::ssize(chains_); }
  [[nodiscard]] std::size_t phase_of(state_index state) const {
    return static_cast<std::size_t>(state % phases());
  }

  phased_ctmc<T> model_;
  std::vector<path_sampler<ctmc<T>>> chains_;
  double cycles_ = 0;
};

/// Follows the system's generated chain or, if it has laws in place of rates or its long run is
/// wanted, each of its units. The system must outlive it.
template <scalar T>
class path_sampler<component_system<T>> {
 public:
  path_sampler(const component_system<T>& system, double horizon)
      : system_(&system), horizon_(horizon) {}

  [[nodiscard]] bool is_up(state_index state) const {
    if (lives_) return state == 0;
    return phased_ ? phased_->is_up(state) : varying_->is_up(state);
  }

  state_index start(random_source& random) {
    if (!lives_ && !phased_ && !varying_) prepare();
    if (lives_) return lives_->start(random);
    return phased_ ? phased_->start(random) : varying_->start(random);
  }

  path_event next(path_event last, random_source& random) {
    if (lives_) return lives_->next(random);
    return phased_ ? phased_->next(last, random) : varying_->next(last, random);
  }

  path_memory begin_long_run() {
    if constexpr (real_scalar<T>) return lives_.emplace(system_->checked()).memory();
    return {};
  }

 private:
  /// Exact rationals have no rates that vary, and no laws.
  using real = std::conditional_t<real_scalar<T>, T, double>;
  using varying_chain = time_varying_ctmc<real>;

  static phased_ctmc<T> one_phase(ctmc<T> chain) {
    return {std::vector<systems::stage<T>>{{std::move(chain), T(1), {}}}, false};
  }

  void prepare() {
    if constexpr (real_scalar<T>) {
      if (system_->has_laws()) {
        lives_.emplace(system_->checked());
        return;
      }
      if (system_->is_time_varying()) {
        varying_.emplace(chain_.emplace(generate_varying_chain(*system_)), horizon_);
        return;
      }
    }
    phased_.emplace(system_->has_proof_tests() ? generate_phases(*system_)
                                               : one_phase(generate_chain(*system_)),
                    horizon_);
  }

  const component_system<T>* system_;
  double horizon_;
  std::optional<path_sampler<phased_ctmc<T>>> phased_;
  std::optional<systems::life_sampler<real>> lives_;
  std::optional<varying_chain> chain_;  ///< To which `varying_` refers.
  std::optional<path_sampler<varying_chain>> varying_;
};

}  // namespace ergatic::detail
