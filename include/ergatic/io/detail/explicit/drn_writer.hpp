#pragma once

/// @file
/// Writes Storm's direct encoding, `.drn`.

#include <algorithm>
#include <ergatic/io/detail/explicit/storm.hpp>
#include <ergatic/io/detail/explicit/written_chain.hpp>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail {

inline bool is_drn_word_part(char c) { return is_letter(c) || is_digit(c) || c == '_'; }

/// A label, in quotes unless it is a plain word.
inline std::string drn_label(std::string_view name) {
  return std::all_of(name.begin(), name.end(), is_drn_word_part) ? std::string(name)
                                                                 : message('"', name, '"');
}

/// The named rewards, and the model's own unless a reader would find that by itself.
inline std::vector<written_reward> drn_rewards(const ctmc<double>& chain) {
  std::vector<written_reward> rewards = named_rewards_of(chain);
  if (rewards.size() == 1 ? is_own_reward(chain, rewards[0]) : !chain.earns_reward())
    return rewards;
  const auto place = std::find_if(rewards.begin(), rewards.end(), [](const written_reward& reward) {
    return reward.name >= own_reward_name;
  });
  if (place == rewards.end() || place->name != own_reward_name) {
    rewards.insert(place, own_reward_of(chain, own_reward_name));
  } else if (!is_own_reward(chain, *place)) {
    fail<invalid_argument>("the name 'reward' is kept for the model's own reward");
  }
  return rewards;
}

/// A distinct word for each reward: its name, with `_` for each space and sign.
inline std::vector<std::string> drn_reward_words(const std::vector<written_reward>& rewards) {
  std::set<std::string> taken;
  for (const written_reward& reward : rewards) taken.insert(reward.name);
  std::vector<std::string> words;
  for (const written_reward& reward : rewards) {
    std::string word;
    for (std::string_view rest = reward.name; !rest.empty();) {
      const std::size_t space = space_length(rest);
      const bool kept = space == 0 && (is_drn_word_part(rest.front()) || !is_ascii(rest.front()));
      word += kept ? rest.front() : '_';
      rest.remove_prefix(std::max<std::size_t>(space, 1));
    }
    if (word.empty() || word != reward.name) {
      while (!taken.insert(word).second) word += '_';
    }
    words.push_back(std::move(word));
  }
  return words;
}

/// What Storm will see differently of the rewards.
inline std::vector<std::string> drn_reward_notes(const ctmc<double>& chain) {
  const std::vector<written_reward> rewards = drn_rewards(chain);
  const std::vector<std::string> words = drn_reward_words(rewards);
  std::vector<std::string> notes;
  for (std::size_t k = 0; k < rewards.size(); ++k) {
    if (words[k] == rewards[k].name) continue;
    notes.push_back(message("In Storm the reward ", quote(rewards[k].name), " is called ",
                            quote(words[k]), '.'));
  }
  return notes;
}

/// The format has one reward for all the edges out of a state, which is their mean by rate.
inline double drn_action_reward(const transition_reward_list<double>& list,
                                const std::vector<weighted_edge<double>>& edges, double exit) {
  const double first = reward_of_edge(list, edges.front());
  double mean = 0;
  bool alike = true;
  for (const weighted_edge<double>& edge : edges) {
    const double value = reward_of_edge(list, edge);
    mean += edge.weight / exit * value;
    alike = alike && value == first;
  }
  return alike ? first : mean;
}

inline std::string drn_header(const ctmc<double>& chain,
                              const std::vector<written_reward>& rewards) {
  const std::vector<std::string> words = drn_reward_words(rewards);
  std::string text = "@type: CTMC\n@parameters\n\n@reward_models\n";
  for (const std::string& word : words) put(text, word, ' ');
  put(text, "\n@nr_states\n", chain.size(), "\n@nr_choices\n", chain.size(), "\n@model\n");
  for (std::size_t k = 0; k < rewards.size(); ++k) {
    if (words[k] == rewards[k].name) continue;
    put(text, drn_name_mark, words[k], drn_name_link, printable(rewards[k].name), "\"\n");
  }
  return text;
}

inline std::string drn_text(const ctmc<double>& chain, bool sides) {
  const std::vector<written_reward> rewards = drn_rewards(chain);
  std::string text = drn_header(chain, rewards);
  const auto put_rewards = [&](const auto& value_of) {
    const char* separator = " [";
    for (const written_reward& reward : rewards)
      put(text, std::exchange(separator, ", "), value_of(reward));
    if (!rewards.empty()) text += ']';
  };
  auto labels = labels_to_write(chain, sides);
  for (auto& label : labels) label.first = drn_label(label.first);
  const bool uneven = starts_unevenly(chain);
  const written_edges all(chain, true);
  for (node state = 0; state < chain.rows().size(); ++state) {
    const std::vector<weighted_edge<double>> edges = all.out_of(state);
    double exit = 0;
    for (const weighted_edge<double>& edge : edges) exit += edge.weight;
    put(text, "state ", state, " !", exit);
    put_rewards([&](const written_reward& reward) { return (*reward.states)[state]; });
    for (const auto& [name, members] : labels) {
      if (members[state]) put(text, ' ', name);
    }
    if (uneven && chain.initial()[state] != 0) {
      put(text, '\n', drn_initial_mark, ' ', chain.initial()[state]);
    }
    text += "\n\taction 0";
    if (chain.has_transition_rewards()) {
      put_rewards([&](const written_reward& reward) {
        return drn_action_reward(*reward.transitions, edges, exit);
      });
    }
    text += '\n';
    for (const weighted_edge<double>& edge : edges)
      put(text, "\t\t", edge.to, " : ", edge.weight, '\n');
  }
  return text;
}

}  // namespace ergatic::detail
