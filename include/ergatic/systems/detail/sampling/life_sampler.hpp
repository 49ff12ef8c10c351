#pragma once

/// @file
/// Paths of a system whose lives and repair times have any laws, event by event.
///
/// Each unit has an amount of life or of repair left, which is drawn when that begins and is used
/// up at some speed. A running unit uses its life at the speed 1, a spare at its dormancy, and
/// neither while the system is halted. A repair goes on while it has a crew, and resumes where it
/// was broken off. With exponential laws, that is the system's chain.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/solve/path_sampler.hpp>
#include <ergatic/systems/detail/structure/layout.hpp>
#include <ergatic/systems/detail/structure/smallest_rate.hpp>
#include <numeric>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// Says whether a structure works, from the number of working units of each component.
class counted_structure {
 public:
  explicit counted_structure(const term& structure)
      : gates_(structure.gates()), works_(gates_.size()) {
    std::unordered_map<const std::vector<term>*, node> place;
    for (node g = 0; g < gates_.size(); ++g) place[gates_[g]->inputs.get()] = g;
    for (const term* gate : gates_) {
      std::vector<node>& below = below_.emplace_back();
      for (const term& input : *gate->inputs)
        below.push_back(input.is_gate() ? place.at(input.inputs.get()) : no_node);
    }
  }

  bool works(std::span<const std::size_t> working) {
    for (std::size_t g = gates_.size(); g-- > 0;) {
      std::size_t count = 0;
      for (std::size_t k = 0; k < below_[g].size(); ++k)
        count += below_[g][k] == no_node ? working[(*gates_[g]->inputs)[k].component]
                                         : works_[below_[g][k]];
      works_[g] = (count >= gates_[g]->needed) != gates_[g]->negates ? 1 : 0;
    }
    return works_[0] == 1;
  }

 private:
  std::vector<const term*> gates_;
  std::vector<std::vector<node>> below_;  // for each input, its gate
  std::vector<std::size_t> works_;
};

/// A `path_sampler` whose state 0 is up and 1 down. `whole` must outlive it.
template <real_scalar T>
class life_sampler {
 public:
  explicit life_sampler(const layout<T>& whole)
      : whole_(whole), structure_(whole.structure), working_(whole.design.components.size()) {
    constexpr std::size_t most_units = 10'000;  // each event looks at all of them
    for (const component<T>& one : whole.design.components) {
      const bool is_chain = one.model && one.model.as_module()->traits().has_chain;
      if (has_profile(one) || (one.model && !is_chain) || !whole.pairs.empty()) {
        fail<invalid_argument>("a life, a repair_time or the long run cannot be simulated with ",
                               !whole.pairs.empty()
                                   ? "a 1oo2D pair"
                                   : message("'", one.name, "', whose rates are not constant"));
      }
      part& made = parts_.emplace_back(part{&one, units_.size(), to_double(one.failure_rate)});
      if (is_chain) made.chain.emplace(one.model.as_module()->chain(), never);
      if (one.proof_test) {
        made.mode_sums.clear();
        for (const T& share : mode_shares(one)) made.mode_sums.push_back(to_double(share));
        std::partial_sum(made.mode_sums.begin(), made.mode_sums.end(), made.mode_sums.begin());
        made.tests = tests_by_coverage(one);
      }
      units_.resize(units_.size() + static_cast<std::size_t>(one.count),
                    {static_cast<node>(parts_.size() - 1)});
      if (units_.size() > most_units)
        fail<invalid_argument>("at most ", most_units, " units with any laws can be simulated");
    }
    for (std::size_t g = 0; g < whole.causes.size(); ++g)
      add_shock(whole.causes[g], whole.design.common_causes[g]);
  }

  /// Its cycle is the longest mean time in which a unit fails and is repaired, or is tested.
  [[nodiscard]] path_memory memory() const {
    path_memory found;
    const auto mean = [](const random_time<T>& time, const T& rate) {
      return time || is_zero(rate) ? time.mean() : 1 / to_double(rate);
    };
    for (const part& one : parts_) {
      const component<T>& given = *one.given;
      double cycle = one.chain ? one.chain->begin_long_run().cycle
                               : mean(given.life, given.failure_rate) +
                                     mean(given.repair_time, given.repair_rate);
      if (one.chain && cycle == 0) return {};
      for (const periodic_test<T>& test : one.tests)
        cycle = std::max(cycle, to_double(test.interval));
      found = {std::max(found.cycle, cycle), found.keeps_start || given.probability.has_value()};
    }
    return found;
  }

  state_index start(random_source& random) {
    now_ = 0;
    for (unit& one : units_) {
      part& kind = parts_[one.owner];
      one = {one.owner};
      if (kind.chain) {
        move_chain(one, kind.chain->start(random), random);
      } else if (kind.given->probability) {
        one.is_up = random.uniform() >= to_double(*kind.given->probability);
      } else {
        renew(one, random);
      }
    }
    for (shock& one : shocks_) one.left = random.exponential() / one.rate;
    return settle(random, false);
  }

  path_event next(random_source& random) {
    double wait = never;
    unit* first = nullptr;
    shock* strikes = nullptr;
    for (unit& one : units_) {
      const double time = one.speed > 0 ? one.left / one.speed : never;
      if (time < wait) first = &one;
      wait = std::min(wait, time);
    }
    for (shock& one : shocks_) {
      if (is_halted_ || !(one.left < wait) || !has_victim(one)) continue;
      strikes = &one;
      wait = one.left;
    }
    if (wait == never) return {never, 0};
    now_ += wait;
    for (unit& one : units_) one.left = std::max(0.0, one.left - one.speed * wait);
    for (shock& one : shocks_) one.left -= is_halted_ || !has_victim(one) ? 0 : wait;
    const bool is_failure = strikes != nullptr || first->is_up;
    if (strikes != nullptr) {
      strikes->left = random.exponential() / strikes->rate;
      for_each_unit(*strikes->members, [&](unit& one) {
        if (one.is_up) break_down(one, strikes->mode, random);
      });
    } else {
      end_stay(*first, random);
    }
    return {now_, settle(random, is_failure)};
  }

 private:
  struct part {
    const component<T>* given;
    std::size_t first_unit;
    double own_rate;  ///< Without the common causes.
    std::optional<path_sampler<ctmc<T>>> chain{};
    std::vector<double> mode_sums{1};  ///< The running sums of the shares of its own failures.
    std::vector<periodic_test<T>> tests{};
  };
  struct unit {
    node owner;
    bool is_up = true;
    bool is_running = true;
    bool is_in_repair = false;  ///< Or waiting for a crew. Otherwise, if down, waiting for a test.
    double left = never;
    double speed = 0;
    state_index next_state = 0;  ///< Of its chain.
    double since = 0;            ///< When it was renewed, or began to need a crew.
  };
  struct shock {
    const std::vector<node>* members;
    node mode;
    double rate;
    double left = never;
  };

  static double drawn(const random_time<T>& time, double rate, random_source& random) {
    if (time) return time.law().quantile_at(random.uniform());
    return rate > 0 ? random.exponential() / rate : never;
  }

  template <std::invocable<unit&> Visit>
  void for_each_unit(const std::vector<node>& members, const Visit& visit) {
    for (const node i : members) {
      for (unit& one : std::span(units_).subspan(parts_[i].first_unit,
                                                 static_cast<std::size_t>(parts_[i].given->count)))
        visit(one);
    }
  }

  [[nodiscard]] bool has_victim(const shock& one) const {
    return std::any_of(one.members->begin(), one.members->end(),
                       [&](node i) { return working_[i] > 0; });
  }

  void add_shock(const std::vector<node>& members, const common_cause_group<T>& group) {
    const double least = to_double(smallest_rate(whole_.design, members));
    const mode_rates<T> shares = mode_shares(*parts_[members.front()].given);
    for (node mode = 0; mode < shares.size(); ++mode) {
      const double rate =
          least *
          to_double(T(shares[mode] *
                      (mode == revealed ? group.detected_beta.value_or(group.beta) : group.beta)));
      if (!(rate > 0)) continue;
      shocks_.push_back({&members, mode, rate});
      for (const node i : members) {
        part& kind = parts_[i];
        kind.own_rate = std::max(0.0, kind.own_rate - rate);
        for (node later = mode; later < kind.mode_sums.size(); ++later)
          kind.mode_sums[later] -= rate / to_double(kind.given->failure_rate);
      }
    }
  }

  void renew(unit& one, random_source& random) {
    one.is_up = true;
    one.is_in_repair = false;
    one.since = now_;
    one.left = drawn(parts_[one.owner].given->life, parts_[one.owner].own_rate, random);
  }

  void move_chain(unit& one, state_index state, random_source& random) {
    const path_sampler<ctmc<T>>& chain = *parts_[one.owner].chain;
    const path_event coming = chain.next({0, state}, random);
    one.is_up = chain.is_up(state);
    one.left = coming.time;
    one.next_state = coming.state;
  }

  void break_down(unit& one, node mode, random_source& random) {
    const part& kind = parts_[one.owner];
    one.is_up = false;
    one.since = now_;
    one.left = mode == revealed
                   ? drawn(kind.given->repair_time, to_double(kind.given->repair_rate), random)
                   : never;
    one.is_in_repair = one.left < never;
    for (std::size_t layer = 0; !one.is_in_repair && layer < kind.tests.size(); ++layer) {
      if (mode != revealed && !is_in_layers(mode, layer + 1)) continue;
      const double interval = to_double(kind.tests[layer].interval);
      one.left = std::min(
          one.left, interval - time_in_cycle(now_ - to_double(kind.tests[layer].offset), interval));
    }
  }

  void end_stay(unit& one, random_source& random) {
    const part& kind = parts_[one.owner];
    if (kind.chain) return move_chain(one, one.next_state, random);
    if (one.is_up) return break_down(one, static_cast<node>(random.pick(kind.mode_sums)), random);
    const double rate = to_double(repair_rate_after_test(*kind.given));
    if (one.is_in_repair || rate == 0) return renew(one, random);
    one.is_in_repair = true;  // a test has found it
    one.since = now_;
    one.left = random.exponential() / rate;
  }

  /// Among the units of one component, none takes the place or the crew of another.
  void queue_units() {
    const auto is_before = [](const unit& a, const unit& b) {
      return a.owner < b.owner || (a.owner == b.owner && a.since < b.since);
    };
    for (auto one = std::is_sorted_until(units_.begin(), units_.end(), is_before);
         one != units_.end(); ++one)
      std::rotate(std::upper_bound(units_.begin(), one, *one, is_before), one, one + 1);
  }

  /// Says who runs and who is repaired, and so at what speed. Returns the state.
  state_index settle(random_source& random, bool after_failure) {
    queue_units();
    for (unit& one : units_) one.speed = 1;
    for (std::size_t g = 0; g < whole_.standby.size(); ++g) {
      const standby_group<T>& group = whole_.design.standby[g];
      int places = group.active;
      for_each_unit(whole_.standby[g], [&](unit& one) {
        const bool takes_over = after_failure && one.is_up && !one.is_running && places > 0;
        if (takes_over && random.uniform() < to_double(group.switch_failure))
          break_down(one, revealed, random);
        one.is_running = one.is_up && places-- > 0;
        if (one.is_up && !one.is_running) one.speed = to_double(group.dormancy);
      });
    }
    if (!whole_.standby.empty()) queue_units();
    std::fill(working_.begin(), working_.end(), 0);
    for (const unit& one : units_) working_[one.owner] += one.is_up ? 1 : 0;
    const bool works = structure_.works(working_);
    is_halted_ = !works && whole_.design.repair.halt_when_down;
    int crews = whole_.design.repair.crews.value_or(static_cast<int>(units_.size()));
    for (unit& one : units_) {
      if ((one.is_up && is_halted_) || (one.is_in_repair && crews-- <= 0) || one.left == never)
        one.speed = 0;
    }
    return works ? 0 : 1;
  }

  const layout<T>& whole_;
  counted_structure structure_;
  std::vector<part> parts_;
  std::vector<unit> units_;
  std::vector<shock> shocks_;
  std::vector<std::size_t> working_;  // of each component
  double now_ = 0;
  bool is_halted_ = false;
};

}  // namespace ergatic::detail::systems
