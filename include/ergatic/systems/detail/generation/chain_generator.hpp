#pragma once

/// @file
/// Generates the chain of a subsystem by a breadth-first search. A state is a count vector: how
/// many units of each class are in each mode. That lumps the product chain exactly, in the sense of
/// Kemeny and Snell, "Finite Markov Chains", so it adds no error.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/core/options.hpp>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <ergatic/systems/detail/generation/chain_size.hpp>
#include <ergatic/systems/detail/generation/unit_rules.hpp>
#include <ergatic/systems/detail/generation/varying_edges.hpp>
#include <ergatic/systems/phased_ctmc.hpp>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// What a progress callback is told while a chain is generated.
inline constexpr std::string_view generation_stage = "generation";

/// How much of a system's life a chain holds.
enum class extent : std::uint8_t {
  whole_life,
  first_failure,  ///< All down states are one, which is never left. That is often far smaller.
  long_run,       ///< Units that are certain to fail for good have done so at the start.
};

template <scalar T>
struct generated_chain {
  ctmc<T> chain;
  std::optional<phased_ctmc<T>> phases;  ///< The chain with its proof tests, if there are any.
  std::vector<count_vector> states;
  double least_limit = 0;  ///< The least `max_states` under which it can be generated.
  /// With proof tests: each state's rate of going down by a failure that diagnostics do not act on.
  std::vector<T> undetected_rates{};
  /// If a rate varies with time, this is what to solve: `chain` and `phases` lack the profiles.
  varying_pointer<T> varying{};
};

template <scalar T>
timetable<T> tests_of(const component<T>& one) {
  timetable<T> moments;
  for (const periodic_test<T>& test : tests_by_coverage(one))
    moments.add({test.offset, test.interval});
  return moments;
}

/// Explores the states that the units reach by their rates and by their proof tests.
template <scalar T>
class chain_generator {
 public:
  chain_generator(const unit_classes<T>& units, extent reach, state_index max_states)
      : units_(&units), rules_(units), reach_(reach), max_states_(max_states) {
    const bool stops = reach == extent::first_failure || units.design().repair.halt_when_down;
    known_size_ = stops ? fewest_up_states(units) : fewest_states(units, reach == extent::long_run);
  }

  /// The chain, or nothing if it is too large. Calls `notice` now and then with the share that is
  /// done.
  std::optional<generated_chain<T>> run(const std::function<void(double)>& notice) {
    if (known_size_ > static_cast<double>(max_states_)) return std::nullopt;
    plan_tests();
    const std::vector<std::pair<node, T>> starts = number_starts();
    sparse_rows<T> rates;
    std::vector<sparse_rows<T>> changes(due_.size());
    std::vector<std::pair<node, T>> row;
    for (node i = 0; i < seen_.size(); ++i) {
      const count_vector state = seen_[i];
      if (state != sink()) {
        const std::vector<outcome<T>>& next = rules_.transitions(state);
        for (const outcome<T>& one : next) {
          row.emplace_back(number(one.state), one.rate);
          if (units_->solver) add_varying_edges(*units_, i, row.back().first, one, varying_edges_);
        }
        if (reach_ != extent::first_failure && !due_.empty())
          undetected_rates_.push_back(undetected_rate(state, next));
      }
      rates.end_row(row);
      for (std::size_t k = 0; k < due_.size(); ++k) {
        changes[k].add(state == sink() ? i : number(rules_.tested(state, due_[k])), T(1));
        changes[k].end_row();
      }
      if (seen_.size() > max_states_) return std::nullopt;
      if ((i + 1) % states_per_notice == 0) notice(static_cast<double>(i) / seen_.size());
    }
    if (starts.empty()) return std::nullopt;
    return assemble(std::move(rates), starts, changes);
  }

  [[noreturn]] void refuse() const {
    const bool known = known_size_ > static_cast<double>(max_states_);
    const std::string size = known_size_ < largest_exact_count ? message(std::llround(known_size_))
                                                               : roughly(known_size_);
    fail<invalid_model>("the system's chain has ",
                        known ? "at least " + size : message("more than ", max_states_),
                        " states, and max_states is ", max_states_,
                        "; give identical units one entry with a count, merge components in series "
                        "into one, or raise max_states");
  }

 private:
  using layer_counts = std::vector<std::size_t>;

  static constexpr node states_per_notice = 16384;
  /// Below this a count in a double is still exact, and is printed in full.
  static constexpr double largest_exact_count = 1e15;
  /// The limit that `generate_chain` documents: names take far more memory than their states.
  static constexpr std::size_t most_named_states = 10'000;

  static const count_vector& sink() {
    static const count_vector state{{no_node, 0}};
    return state;
  }

  node number(const count_vector& state) {
    return seen_.number(reach_ == extent::first_failure && !rules_.structure.works(state) ? sink()
                                                                                          : state);
  }

  T undetected_rate(const count_vector& state, const std::vector<outcome<T>>& next) {
    T sum(0);
    if (!rules_.structure.works(state)) return sum;
    for (const outcome<T>& one : next) {
      if (!one.cause.is_diagnosed && !rules_.structure.works(one.state)) sum += one.rate;
    }
    return sum;
  }

  /// The initial distribution: each unit of a model draws its start by itself. Empty if too large.
  std::vector<std::pair<node, T>> number_starts() {
    count_vector failed;
    for (node c = 0; reach_ == extent::long_run && c < units_->classes.size(); ++c) {
      const unit_class<T>& one = units_->classes[c];
      if (fails_for_good(*units_, c)) failed.emplace_back(one.first_slot + undetectable, one.size);
    }
    std::map<count_vector, T> starts{{failed, T(1)}};
    for (const unit_class<T>& one : units_->classes) {
      for (node unit = 0; one.chain && unit < one.size; ++unit) {
        std::map<count_vector, T> more;
        for (node local = 0; local < one.chain->size(); ++local) {
          const T& share = one.chain->initial()[local];
          if (is_zero(share)) continue;
          for (const auto& [state, probability] : starts) {
            more.try_emplace(moved(state, no_node, one.first_slot + local), 0).first->second +=
                probability * share;
          }
          if (std::ssize(more) > max_states_) return {};
        }
        starts = std::move(more);
      }
    }
    std::vector<std::pair<node, T>> numbered;
    numbered.reserve(starts.size());
    for (const auto& [state, probability] : starts)
      numbered.emplace_back(number(state), probability);
    return numbered;
  }

  /// Lists the moments of one cycle of tests, and how many layers of each class they find.
  void plan_tests() {
    timetable<T> tests;
    for (node c = 0; c < units_->classes.size(); ++c) tests.add(tests_of(units_->sample(c)));
    if (tests.empty()) return;
    const T cycle = tests.cycle();
    moments_ = tests.until(cycle);
    if (!same_moment(moments_.back(), cycle)) moments_.push_back(cycle);
    std::vector<layer_counts> due(moments_.size(), layer_counts(units_->classes.size()));
    for (node c = 0; c < units_->classes.size(); ++c) {
      std::size_t layers = 0;
      for (const periodic_test<T>& test : tests_by_coverage(units_->sample(c))) {
        ++layers;
        std::size_t k = 0;
        recurrence<T>{test.offset, test.interval}.for_each_until(cycle, [&](const T& moment) {
          while (moments_[k] < moment && !same_moment(moments_[k], moment)) ++k;
          require_in_step(moments_[k], moment);
          due[k][c] = layers;
        });
      }
    }
    for (const layer_counts& classes : due) {
      const auto found = std::find(due_.begin(), due_.end(), classes);
      kinds_.push_back(static_cast<std::size_t>(found - due_.begin()));
      if (found == due_.end()) due_.push_back(classes);
    }
  }

  generated_chain<T> assemble(sparse_rows<T> rates, const std::vector<std::pair<node, T>>& starts,
                              const std::vector<sparse_rows<T>>& changes) {
    std::vector<count_vector> states = std::move(seen_).release();
    state_table<T> table{.names = names_of(states), .initial = zeros<T>(std::ssize(states))};
    for (const count_vector& state : states)
      table.up.push_back(state != sink() && rules_.structure.works(state));
    for (const auto& [i, probability] : starts) table.initial[i] += probability;
    generated_chain<T> made{
        {std::move(rates), state_space<T>(std::move(table))}, {}, std::move(states)};
    made.least_limit =
        std::max(known_size_, static_cast<double>(std::max(starts.size(), made.states.size())));
    made.undetected_rates = std::move(undetected_rates_);
    std::vector<stage<T>> stages;
    for (std::size_t k = 0; k < moments_.size(); ++k) {
      stages.push_back({made.chain, k == 0 ? moments_[0] : T(moments_[k] - moments_[k - 1]),
                        changes[kinds_[k]]});
    }
    if (units_->solver) {
      varying_graph<T> graph{made.chain.states(),
                             std::move(varying_edges_),
                             breakpoints_of_models(*units_),
                             {moments_}};
      for (const stage<T>& one : stages) graph.changes.matrices.push_back(one.then);
      made.varying = units_->solver(std::move(graph));
    }
    if (!stages.empty()) made.phases.emplace(std::move(stages), true);
    return made;
  }

  static std::string mode_name(node mode) {
    constexpr std::array<const char*, second_layer> names{"failed", "failed unseen",
                                                          "failed for good", "found failed",
                                                          "failed and not switched out"};
    if (mode < second_layer) return names.at(mode);
    return message("failed unseen in layer ", mode - second_layer + 2);
  }

  /// Such as "valve failed, 2 of pump failed, operator tired".
  [[nodiscard]] std::string name_of(const count_vector& state) const {
    std::string name;
    for (const auto& [slot, count] : state) {
      const node c = units_->slot_class[slot];
      const unit_class<T>& one = units_->classes[c];
      const node local = slot - one.first_slot;
      if (!name.empty()) name += ", ";
      if (one.size > 1) name += message(count, " of ");
      name += units_->sample(c).name;
      if (one.members.size() > 1) {
        name += (one.members.size() == 2 ? "/" : "/../") +
                units_->design().components[one.members.back()].name;
      }
      name += ' ' + (one.chain ? one.chain->name(local) : mode_name(local));
    }
    return name.empty() ? "all up" : name;
  }

  /// Large chains go without names, as do those whose components' names make two alike.
  [[nodiscard]] std::vector<std::string> names_of(const std::vector<count_vector>& states) const {
    std::vector<std::string> names;
    if (reach_ == extent::first_failure || states.size() > most_named_states) return names;
    std::unordered_set<std::string> taken;
    for (const count_vector& state : states) {
      names.push_back(name_of(state));
      if (!taken.insert(names.back()).second) return {};
    }
    return names;
  }

  const unit_classes<T>* units_;
  unit_rules<T> rules_;
  extent reach_;
  state_index max_states_;
  double known_size_;
  state_numbering<count_vector> seen_;
  varying_edges<T> varying_edges_;
  std::vector<T> moments_;
  std::vector<T> undetected_rates_;
  std::vector<layer_counts> due_;   ///< The distinct sets of tests that fall together.
  std::vector<std::size_t> kinds_;  ///< Which of them at each moment.
};

/// @throws invalid_model if the chain is larger than the design allows.
template <scalar T>
generated_chain<T> generate(const unit_classes<T>& units, extent reach,
                            const progress_callback& on_progress) {
  chain_generator<T> generator(units, reach, units.design().max_states);
  std::optional<generated_chain<T>> made =
      generator.run([&](double done) { notify(on_progress, generation_stage, done); });
  if (!made) generator.refuse();
  return std::move(*made);
}
ERGATIC_DETAIL_COMPILED(generate<double>);

}  // namespace ergatic::detail::systems
