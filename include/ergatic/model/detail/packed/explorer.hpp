#pragma once

/// @file
/// The breadth-first search of a `command_model`.
///
/// An update is kept as the bits that it flips. The parts of a synchronised move change different
/// variables, so its target is the exclusive or of the state and of their flips.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/model/detail/packed/command_model.hpp>
#include <ergatic/model/detail/packed/guard.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail::packed {

/// The arguments of its constructor must outlive it.
class explorer {
 public:
  explorer(const command_model& model, const exploration_options& options)
      : model_(model),
        pool_(model.expressions),
        options_(options),
        states_(model.variables),
        numbering_(states_),
        width_(states_.width()),
        target_(width_) {
    for (const std::vector<guarded_command>& commands : model.command_sets) {
      guards_.emplace_back();
      for (const guarded_command& command : commands) {
        guards_.back().emplace_back(pool_, command.guard);
      }
    }
    now_.values.resize(model.variables.size());
  }

  packed_states run(const state_visitor& visit) && {
    constexpr node notice_interval = 16384;  // states
    add_starts();
    const node starts = states_.size();
    for (node i = 0; i < states_.size(); ++i) {
      now_.index = i;
      now_.is_start = i < starts;
      states_.unpack(i, now_.values.data());
      now_.moves.clear();
      now_.factors.clear();
      try {
        for (const synchronisation& together : model_.synchronisations) expand(together);
        visitor_bytes_ = visit(now_);
      } catch (const located_fault& fault) {
        reject(fault.place(), fault.what(), ", in the state ", states_.name(i));
      }
      if ((i + 1) % notice_interval == 0) report(i);
    }
    if (states_.size() >= notice_interval) report(states_.size());
    return std::move(states_);
  }

 private:
  /// The memory that a chain may take for each state of `max_states`, and in any case.
  static constexpr double bytes_per_state = 200;
  static constexpr double least_bytes = 4e9;
  static constexpr std::size_t max_moves = 1'000'000;  ///< Out of one state.

  /// An update of an enabled command.
  struct candidate {
    const rated_update* update;
    double rate;
  };

  /// Nobody knows how many states there will be, so the stage tells how many there are.
  void report(node expanded) const {
    notify(options_.on_progress, message("exploration of ", states_.size(), " states"),
           static_cast<double>(expanded) / states_.size());
  }

  /// The number of the state `target_`.
  node number_target() {
    const node found = numbering_.number(target_.data());
    if (states_.size() > options_.max_states) {
      fail<invalid_model>("the model has more than ", options_.max_states,
                          " states; bound its variables or raise max_states (--max-states)");
    }
    const std::size_t bytes = visitor_bytes_ + states_.size() * width_ * sizeof(word);
    if (static_cast<double>(bytes) > most_bytes_) {
      fail<invalid_model>("the model takes more than ", roughly(most_bytes_), " bytes after ",
                          states_.size(), " states; make it smaller or raise max_states ",
                          "(--max-states), which allows ", bytes_per_state, " bytes for each");
    }
    return found;
  }

  void add_starts() {
    const auto add = [&](const double* values) {
      std::fill(target_.begin(), target_.end(), 0);
      for (std::size_t k = 0; k < model_.variables.size(); ++k) {
        states_.flip(target_.data(), k, static_cast<double>(model_.variables[k].low), values[k]);
      }
      number_target();
    };
    if (model_.start_condition == none) return add(model_.start.data());
    for_each_start(model_, add);
    if (states_.size() == 0) reject(model_.start_place, "no state meets the initial condition");
  }

  /// A rate is looked at only if every part is enabled, and an update only if the move happens.
  void expand(const synchronisation& together) {
    if (!find_enabled(together) || !find_rates()) return;
    flips_.assign(candidates_.size() * width_, 0);
    for (std::size_t k = 0; k < candidates_.size(); ++k) {
      for (const assignment& change : candidates_[k].update->assignments) {
        states_.flip(&flips_[k * width_], change.variable, now_.values[change.variable],
                     assigned(change));
      }
    }
    const std::size_t parts = together.parts.size();
    chosen_.assign(first_.begin(), first_.end());
    for (std::size_t part = 0; part < parts;) {
      add_move(together.action, parts);
      for (part = 0; part < parts && ++chosen_[part] == first_[part + 1]; ++part) {
        chosen_[part] = first_[part];
      }
    }
  }

  bool find_enabled(const synchronisation& together) {
    candidates_.clear();
    first_.clear();
    for (const std::uint32_t set : together.parts) {
      first_.push_back(candidates_.size());
      const guarded_command* command = model_.command_sets[set].data();
      for (const split_guard& guard : guards_[set]) {
        if (guard.holds(pool_, now_.values.data())) {
          for (const rated_update& update : command->updates) candidates_.push_back({&update, 0});
        }
        ++command;
      }
      if (candidates_.size() == first_.back()) return false;
    }
    first_.push_back(candidates_.size());
    return true;
  }

  /// Leaves out the candidates whose rate is zero. False if a part has no other.
  bool find_rates() {
    const double* const values = now_.values.data();
    std::size_t kept = 0;
    bool possible = true;
    for (std::size_t part = 0, k = 0; part + 1 < first_.size(); ++part) {
      for (first_[part] = kept; k < first_[part + 1]; ++k) {
        const rated_update& update = *candidates_[k].update;
        const double rate = pool_.value(update.rate, values);
        if (!is_finite_non_negative(rate)) {
          reject(update.place, "a rate must be finite and not negative, but is ", rate);
        }
        if (rate != 0 || (options_.vanishes && !options_.vanishes(update.rate, values))) {
          candidates_[kept++] = {&update, rate};
        }
      }
      possible = possible && kept > first_[part];
    }
    first_.back() = kept;
    candidates_.resize(kept);
    return possible;
  }

  [[nodiscard]] double assigned(const assignment& change) const {
    const double value = pool_.value(change.value, now_.values.data());
    const state_variable& variable = model_.variables[change.variable];
    if (value < static_cast<double>(variable.low) || value > static_cast<double>(variable.high)) {
      reject(change.place, "this sets '", variable.name, "' to ", static_cast<std::int64_t>(value),
             ", outside its range [", variable.low, "..", variable.high, "]");
    }
    return value;
  }

  /// The move that the chosen candidates make together.
  void add_move(std::uint32_t action, std::size_t parts) {
    if (now_.moves.size() >= max_moves) {
      reject(candidates_[0].update->place, "there are more transitions than the limit of ",
             max_moves);
    }
    const word* const state = states_[now_.index];
    for (std::size_t w = 0; w < width_; ++w) {
      word bits = state[w];
      for (std::size_t part = 0; part < parts; ++part) bits ^= flips_[chosen_[part] * width_ + w];
      target_[w] = bits;
    }
    const auto first_factor = static_cast<std::uint32_t>(now_.factors.size());
    double rate = 1;
    for (std::size_t part = 0; part < parts; ++part) {
      rate *= candidates_[chosen_[part]].rate;
      now_.factors.push_back(candidates_[chosen_[part]].update->rate);
    }
    now_.moves.push_back({number_target(), action, rate, first_factor,
                          static_cast<std::uint32_t>(now_.factors.size())});
  }

  const command_model& model_;
  const expression_pool& pool_;
  const exploration_options& options_;
  double most_bytes_ =
      std::max(least_bytes, static_cast<double>(options_.max_states) * bytes_per_state);
  std::size_t visitor_bytes_ = 0;
  std::vector<std::vector<split_guard>> guards_;  // as the model's sets of commands
  packed_states states_;
  packed_numbering numbering_;
  std::size_t width_;
  expanded_state now_;
  std::vector<candidate> candidates_;  // of one synchronisation, part by part
  std::vector<std::size_t> first_;     // where each part's begin, and where the last ends
  std::vector<std::size_t> chosen_;    // one of each part
  std::vector<word> flips_;            // a state's width for each candidate
  std::vector<word> target_;
};

template <std::same_as<double> Number>
packed_states explore_commands(const command_model& model, const exploration_options& options,
                               const state_visitor& visit) {
  return explorer(model, options).run(visit);
}

}  // namespace ergatic::detail::packed
