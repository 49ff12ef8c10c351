#pragma once

/// @file
/// What the formats of PRISM and Storm share: numbered states, in which labels say the rest.

#include <algorithm>
#include <ergatic/io/detail/text/file_limits.hpp>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/file_error.hpp>
#include <ergatic/io/text_file.hpp>
#include <ergatic/model/ctmc.hpp>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail {

using label_map = decltype(state_table<double>::labels);

/// Marks the up states in a written file whose labels "up" and "down" mean something else.
inline constexpr std::string_view own_up_label = "ergatic_up";

/// The name of a chain's own reward among the others, in a file that gives each a name.
inline constexpr std::string_view own_reward_name = "reward";

inline bool is_explicit_file(const std::filesystem::path& path) {
  return extension_of(path) == ".tra" || extension_of(path) == ".drn";
}

inline bool is_there(const std::filesystem::path& path) {
  std::error_code ignored;
  return exists(path, ignored);
}

inline std::vector<bool> flipped(std::vector<bool> members) {
  members.flip();
  return members;
}

template <class Map>
std::vector<std::string_view> keys_of(const Map& map) {
  std::vector<std::string_view> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.push_back(entry.first);
  return keys;
}

/// The file with another ending, which is in capitals if that of `tra` is. A `number` other than 0
/// comes before the ending.
inline std::filesystem::path beside(const std::filesystem::path& tra, std::string_view ending,
                                    std::size_t number = 0) {
  std::filesystem::path lower = tra;
  lower.replace_extension();
  if (number != 0) lower += message(number);
  std::filesystem::path upper = lower;
  lower += ending;
  for (const char c : ending) upper += is_letter(c) ? static_cast<char>(c - 'a' + 'A') : c;
  return tra.extension() == ".TRA" && !is_there(lower) ? upper : lower;
}

/// The up states, if the labels leave no doubt about them; otherwise empty.
inline std::vector<bool> evident_up_states(const label_map& labels) {
  if (const auto own = labels.find(own_up_label); own != labels.end()) return own->second;
  const auto up = labels.find("up");
  const auto down = labels.find("down");
  if (down == labels.end()) return up == labels.end() ? std::vector<bool>() : up->second;
  const std::vector<bool> not_down = flipped(down->second);
  return up == labels.end() || up->second == not_down ? not_down : std::vector<bool>();
}

/// What PRISM calls a reward structure, and Storm a reward model.
struct explicit_reward {
  std::optional<std::string> name{};
  bool is_own = false;         ///< Whether it is the model's reward when none is chosen.
  vector_of<double> states{};  ///< Empty if they earn nothing.
  transition_reward_list<double> transitions{};
};

/// A chain as it is being read.
struct explicit_chain {
  std::size_t size = 0;
  std::vector<weighted_edge<double>> edges;  ///< With the self-loops.
  state_table<double> states;
  std::vector<explicit_reward> rewards;
  std::vector<std::string> notes;
  /// Whether its files begin with their counts, as PRISM's do and Storm's do not.
  bool has_counts = true;

  void add(node from, node to, double rate) {
    if (rate != 0) edges.push_back({from, to, rate});
  }

  /// All states are up for now. The states labelled "init" start, with equal probabilities unless
  /// the file gave others; without that label, state 0 does. `labels` is where the labels stood.
  ctmc<double> finish(const std::string& file, const std::string& labels) && {
    states.up.assign(size, true);
    for (auto& label : states.labels) label.second.resize(size);
    const auto init = states.labels.find("init");
    if (init != states.labels.end() && states.initial.size() == 0) {
      const auto starts = std::count(init->second.begin(), init->second.end(), true);
      if (starts == 0) {
        fail_at({.file = labels}, "no state has the label 'init'; is the file truncated?");
      }
      states.initial.resize(static_cast<state_index>(size));
      std::transform(init->second.begin(), init->second.end(), states.initial.begin(),
                     [&](bool start) { return start ? 1 / static_cast<double>(starts) : 0; });
    }
    try {
      transition_reward_draft<double> earned = place_rewards(file);
      return ctmc<double>(compress(static_cast<node>(size), edges),
                          state_space<double>(std::move(states)))
          .with_transition_rewards(std::move(earned));
    } catch (const invalid_model& fault) {
      fail_at({.file = file}, fault.what());
    }
  }

 private:
  /// Puts the rewards of the states into `states`, and gives those of the transitions.
  transition_reward_draft<double> place_rewards(const std::string& file) {
    transition_reward_draft<double> earned;
    for (explicit_reward& reward : rewards) {
      if (reward.states.size() == 0) reward.states = zeros<double>(static_cast<state_index>(size));
      if (reward.is_own || rewards.size() == 1) {
        states.reward = reward.states;
        earned.own = reward.transitions;
      }
      if (!reward.name) continue;
      if (!states.named_rewards.emplace(*reward.name, std::move(reward.states)).second) {
        fail_at({.file = file}, "the reward ", quote(*reward.name), " is given twice");
      }
      earned.named[*reward.name] = std::move(reward.transitions);
    }
    return earned;
  }
};

}  // namespace ergatic::detail
