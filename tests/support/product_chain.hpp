#pragma once

/// The chain of a system in which every unit is told apart, written straight from the rules in the
/// manual. It shares no code with the library's composition, and is the tests' reference for it.

#include <algorithm>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/model/explore.hpp>
#include <ergatic/systems/design.hpp>
#include <functional>
#include <random>
#include <string>
#include <support/check.hpp>
#include <vector>

namespace ergatic::testing {

class product_chain {
 public:
  using flags = std::vector<int>;  ///< 1 for each unit that is down.

  explicit product_chain(system_design<> design) : design_(std::move(design)) {
    for (const component<>& one : design_.components)
      units_.insert(units_.end(), static_cast<std::size_t>(one.count), one);
  }

  [[nodiscard]] explored<flags> build() const {
    return explore_with_states(state_rules<flags>{
        .start = flags(units_.size(), 0),
        .transitions = [&](const flags& down, successor_list<flags>& go) { transitions(down, go); },
        .up = [&](const flags& down) { return works(down); }});
  }

  [[nodiscard]] bool works(const flags& down) const {
    return design_.structure.kind() == block_kind::series && design_.structure.blocks().empty()
               ? std::count(down.begin(), down.end(), 1) == 0
               : works(series({design_.structure}), down);
  }

  [[nodiscard]] std::vector<std::size_t> units_of(const std::vector<std::string>& names) const {
    std::vector<std::size_t> found;
    for (const std::string& name : names) {
      for (std::size_t u = 0; u < units_.size(); ++u) {
        if (units_[u].name == name) found.push_back(u);
      }
    }
    return found;
  }

 private:
  [[nodiscard]] bool works(const block& gate, const flags& down) const {
    int up = 0;
    int all = 0;
    for (const block& inner : gate.blocks()) {
      if (inner.kind() != block_kind::component) {
        up += works(inner, down) ? 1 : 0;
        ++all;
        continue;
      }
      for (const std::size_t u : units_of({inner.name()})) {
        up += 1 - down[u];
        ++all;
      }
    }
    return up >= (gate.kind() == block_kind::series     ? all
                  : gate.kind() == block_kind::parallel ? 1
                                                        : gate.needed());
  }

  /// 1 for each working unit that waits as a spare.
  [[nodiscard]] flags spares(const flags& down) const {
    flags waiting(units_.size(), 0);
    for (const standby_group<>& group : design_.standby) {
      int places = group.active;
      for (const std::size_t u : units_of(group.components)) {
        if (down[u] == 0 && places-- <= 0) waiting[u] = 1;
      }
    }
    return waiting;
  }

  /// Each spare that is now due to run either starts or fails.
  void start_spares(const flags& down, flags waiting, double rate,
                    successor_list<flags>& go) const {
    const flags still_waiting = spares(down);
    for (const standby_group<>& group : design_.standby) {
      for (const std::size_t u : units_of(group.components)) {
        if (down[u] == 1 || waiting[u] == 0 || still_waiting[u] == 1) continue;
        waiting[u] = 0;
        flags worse = down;
        worse[u] = 1;
        start_spares(down, waiting, rate * (1 - group.switch_failure), go);
        start_spares(worse, waiting, rate * group.switch_failure, go);
        return;
      }
    }
    go(down, rate);
  }

  void transitions(const flags& down, successor_list<flags>& go) const {
    int crews = design_.repair.crews.value_or(1000);
    for (std::size_t u = 0; u < units_.size(); ++u) {
      flags mended = down;
      mended[u] = 0;
      if (down[u] == 1 && units_[u].repair_rate > 0 && crews-- > 0)
        go(mended, units_[u].repair_rate);
    }
    if (design_.repair.halt_when_down && !works(down)) return;
    const flags waiting = spares(down);
    const auto fail = [&](const std::vector<std::size_t>& struck, double rate) {
      flags worse = down;
      for (const std::size_t u : struck) worse[u] = 1;
      if (worse != down) start_spares(worse, waiting, rate, go);
    };
    std::vector<double> own;
    for (const component<>& unit : units_) own.push_back(unit.failure_rate);
    for (const common_cause_group<>& group : design_.common_causes) {
      const std::vector<std::size_t> struck = units_of(group.components);
      double least = INFINITY;
      for (const std::size_t u : struck) least = std::min(least, units_[u].failure_rate);
      for (const std::size_t u : struck) own[u] -= group.beta * least;
      fail(struck, group.beta * least);
    }
    for (const standby_group<>& group : design_.standby) {
      for (const std::size_t u : units_of(group.components))
        own[u] *= waiting[u] == 1 ? group.dormancy : 1;
    }
    for (std::size_t u = 0; u < units_.size(); ++u) fail({u}, own[u]);
  }

  system_design<> design_;
  std::vector<component<>> units_;
};

/// Checks that two models agree in each measure, and that the first one's reported error covers
/// the difference.
template <measurable Model, measurable Reference>
void check_same_measures(const Model& model, const Reference& reference,
                         const std::vector<double>& times) {
  const auto compare = [](const result<double>& got, const result<double>& want) {
    INFO(got.value << " against " << want.value);
    CHECK(relative_error(got.value, want.value) <=
          std::min(1e-11, got.report.relative_error + want.report.relative_error));
  };
  for (auto which = measure::availability; which != measure::steady_reward;
       which = static_cast<measure>(static_cast<int>(which) + 1)) {
    if (!has_measure<Model>(which) || !has_measure<Reference>(which)) continue;
    INFO(to_string(which));
    if (!takes_time(which)) {
      compare(evaluate(model, which), evaluate(reference, which));
      continue;
    }
    const auto got = evaluate(model, which, times);
    const auto want = evaluate(reference, which, times);
    for (std::size_t i = 0; i < times.size(); ++i) compare(got[i], want[i]);
  }
}

/// A system of at most six units with a nested structure in which names may repeat. Rates come
/// from a short list, so that many units are identical.
inline system_design<> random_design(unsigned seed, bool dependent) {
  std::mt19937 engine(seed);
  const auto below = [&](int end) {
    return static_cast<int>(engine() % static_cast<unsigned>(end));
  };
  const auto one_of = [&](const auto& list) { return list[engine() % list.size()]; };
  using values = std::vector<double>;
  system_design<> design;
  std::vector<std::string> names;
  for (int units = 0; units < 5; units += design.components.back().count) {
    names.push_back(detail::message("c", names.size()));
    design.components.push_back({names.back(), one_of(values{1e-2, 1e-2, 1e-2, 1e-6}),
                                 one_of(values{0.5, 0.5, 0.5, 0.5, 0.03, 0}),
                                 below(4) == 0 ? 2 : 1});
  }
  int next = 0;
  const std::function<block(int)> draw = [&](int depth) {
    std::vector<block> inner;
    for (int i = 2 + below(2); i > 0; --i) {
      if (depth > 0 && below(3) == 0) {
        inner.push_back(draw(depth - 1));
      } else {
        inner.emplace_back(below(5) == 0 ? one_of(names)
                                         : names[static_cast<std::size_t>(next++) % names.size()]);
      }
    }
    const int kind = below(3);
    return kind == 0 ? series(inner) : kind == 1 ? parallel(inner) : at_least(2, inner);
  };
  design.structure = draw(2);
  if (!dependent) return design;
  const auto some = [&] {
    const int first = below(static_cast<int>(names.size()) - 1);
    std::vector<std::string> group(
        names.begin() + first,
        names.begin() + std::min<int>(first + 2 + below(3), static_cast<int>(names.size())));
    if (below(3) == 0) std::swap(group.front(), group.back());
    return group;
  };
  if (below(2) == 0) design.repair.crews = 1 + below(2);
  design.repair.halt_when_down = below(4) == 0;
  if (below(2) == 0)
    design.standby.push_back(
        {some(), 1 + below(2), one_of(values{0, 0.25}), one_of(values{0, 0.125})});
  for (int i = below(3); i > 0; --i) design.common_causes.push_back({some(), 0.1});
  return design;
}

}  // namespace ergatic::testing
