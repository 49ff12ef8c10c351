#pragma once

#include <cstddef>
#include <cstdint>
#include <ergatic/model/ctmc.hpp>
#include <memory>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail::systems {

/// The empty default of a list in a template aggregate. With `{}` in its place, g++ 12 crashes on
/// braced lists of such aggregates.
struct empty_list {
  template <class Item>
  operator std::vector<Item>() const {
    return {};
  }
};
inline constexpr empty_list none;

}  // namespace detail::systems

/// Where a state leads at the end of a phase.
template <scalar T = double>
struct state_change {
  std::string from{};  ///< A state of the phase that ends.
  std::string to{};    ///< A state of the phase that begins.
  T probability{1};    ///< Those of one `from` must sum to 1.
};

/// A chain that holds for a while.
template <scalar T = double>
struct phase {
  ctmc<T> chain;  ///< Its rates, and which states are up. Only the first phase's start counts.
  T duration{};   ///< How long it lasts.
  /// What happens at its end. A state that is not listed leads to the state of the same name.
  std::vector<state_change<T>> then = detail::systems::none;
};

/// What follows the last phase.
enum class after_last_phase : std::uint8_t {
  stay,    ///< It goes on for ever.
  repeat,  ///< The first one begins again.
};

namespace detail::systems {

/// A phase whose changes are a matrix of probabilities.
template <scalar T>
struct stage {
  ctmc<T> chain;
  T duration;
  sparse_rows<T> then;
};

template <scalar T>
std::unordered_map<std::string, node> states_by_name(const ctmc<T>& chain) {
  std::unordered_map<std::string, node> index;
  for (node i = 0; i < chain.size(); ++i) index.emplace(chain.name(i), i);
  return index;
}

/// `number` counts phases from 1, for messages.
template <scalar T>
sparse_rows<T> boundary_matrix(const phase<T>& ending, const ctmc<T>& next, std::size_t number) {
  const auto sources = states_by_name(ending.chain);
  const auto targets = states_by_name(next);
  const std::string where = message("at the end of phase ", number, ", ");
  std::vector<std::vector<std::pair<node, T>>> listed(sources.size());
  for (const auto& [from, to, probability] : ending.then) {
    if (!sources.contains(from)) fail<invalid_model>(where, "it has no state '", from, "'");
    if (!targets.contains(to)) fail<invalid_model>(where, "the next has no state '", to, "'");
    if (!is_finite_non_negative(probability)) {
      fail<invalid_model>(where, "the probability of '", from, "' -> '", to, "' is ", probability);
    }
    listed[sources.at(from)].emplace_back(targets.at(to), probability);
  }
  sparse_rows<T> matrix;
  for (node i = 0; i < listed.size(); ++i) {
    const std::string name = ending.chain.name(i);
    if (listed[i].empty()) {
      if (!targets.contains(name)) {
        fail<invalid_model>(where, "state '", name, "' leads nowhere: the next phase has no state ",
                            "of that name, and no change lists it");
      }
      listed[i].emplace_back(targets.at(name), T(1));
    }
    T sum(0);
    for (const auto& change : listed[i]) sum += change.second;
    if (!is_one_but_for_rounding(sum)) {
      fail<invalid_model>(where, "the probabilities from '", name, "' must sum to 1, but sum to ",
                          sum);
    }
    for (const auto& [to, probability] : listed[i]) matrix.add(to, T(probability / sum));
    matrix.end_row();
  }
  return matrix;
}

}  // namespace detail::systems

/// A sequence of chains, with a change of state at each boundary: a mission in phases, or a cycle
/// of proof tests. The moment of a boundary belongs to the phase that ends, and a change from an up
/// state to a down state is a failure. Long-run measures are averages over the cycle.
///
/// Without `ergatic.hpp`, include `systems/phased.hpp` to solve it, and
/// `systems/system_sampler.hpp` to simulate it.
template <scalar T = double>
class phased_ctmc {
 public:
  using scalar_type = T;

  /// @throws invalid_model for no phases, a duration that is not positive, an unknown state, a
  /// state that leads nowhere, or probabilities that do not sum to 1.
  explicit phased_ctmc(const std::vector<phase<T>>& phases,
                       after_last_phase ending = after_last_phase::stay)
      : phased_ctmc(stages_of(phases, ending == after_last_phase::repeat),
                    ending == after_last_phase::repeat) {}

  /// @cond
  phased_ctmc(std::vector<detail::systems::stage<T>> stages, bool repeats)
      : stages_(std::make_shared<const std::vector<detail::systems::stage<T>>>(std::move(stages))),
        repeats_(repeats) {
    T end(0);
    T lost(0);  // compensated, so that many short phases end where their multiples do
    for (const detail::systems::stage<T>& one : *stages_) {
      detail::add_compensated(end, lost, one.duration);
      ends_.push_back(end);
    }
  }

  [[nodiscard]] const std::vector<detail::systems::stage<T>>& stages() const { return *stages_; }
  /// @endcond

  /// Whether the first phase follows the last.
  [[nodiscard]] bool repeats() const { return repeats_; }
  /// When each phase ends, in the first cycle.
  [[nodiscard]] const std::vector<T>& phase_ends() const { return ends_; }
  /// The length of all phases together.
  [[nodiscard]] const T& duration() const { return ends_.back(); }

 private:
  static std::vector<detail::systems::stage<T>> stages_of(const std::vector<phase<T>>& phases,
                                                          bool repeats) {
    if (phases.empty()) detail::fail<invalid_model>("the model has no phases");
    if (!repeats && !phases.back().then.empty()) {
      detail::fail<invalid_model>("the last phase lists changes, but no phase follows it; ",
                                  "add one, or pass after_last_phase::repeat");
    }
    std::vector<detail::systems::stage<T>> stages;
    for (std::size_t i = 0; i < phases.size(); ++i) {
      const phase<T>& one = phases[i];
      if (!detail::is_finite(one.duration) || !(T(0) < one.duration)) {
        detail::fail<invalid_model>("the duration of phase ", i + 1,
                                    " must be finite and positive, but is ", one.duration);
      }
      const std::size_t next = i + 1 < phases.size() ? i + 1 : repeats ? 0 : i;
      stages.push_back({one.chain, one.duration,
                        detail::systems::boundary_matrix(one, phases[next].chain, i + 1)});
    }
    return stages;
  }

  std::shared_ptr<const std::vector<detail::systems::stage<T>>> stages_;
  std::vector<T> ends_;
  bool repeats_;
};

}  // namespace ergatic
