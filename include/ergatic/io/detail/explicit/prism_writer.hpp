#pragma once

/// @file
/// Writes the explicit files of PRISM.

#include <algorithm>
#include <ergatic/io/detail/explicit/prism_rewards.hpp>
#include <ergatic/io/detail/explicit/written_chain.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail {

/// Whether PRISM takes this as the name of a label or a reward.
inline bool is_prism_name(std::string_view name) {
  return !name.empty() && !is_digit(name.front()) &&
         std::all_of(name.begin(), name.end(),
                     [](char c) { return is_letter(c) || is_digit(c) || c == '_'; });
}

/// The header `states count`, and a line for each edge whose `number_of` is not 0.
template <std::invocable<const weighted_edge<double>&> NumberOf>
std::string edge_lines(const ctmc<double>& chain, const NumberOf& number_of) {
  const written_edges edges(chain, true);
  std::string body;
  std::size_t count = 0;
  for (node from = 0; from < chain.rows().size(); ++from) {
    for (const weighted_edge<double>& edge : edges.out_of(from)) {
      const double number = number_of(edge);
      if (number == 0) continue;
      put(body, from, ' ', edge.to, ' ', number, '\n');
      ++count;
    }
  }
  return body.insert(0, message(chain.size(), ' ', count, '\n'));
}

inline std::string tra_text(const ctmc<double>& chain) {
  return edge_lines(chain, [](const weighted_edge<double>& edge) { return edge.weight; });
}

inline std::string lab_text(const ctmc<double>& chain, bool sides) {
  const auto labels = labels_to_write(chain, sides);
  std::string text;
  for (std::size_t k = 0; k < labels.size(); ++k) {
    put(text, k, "=\"", labels[k].first, k + 1 < labels.size() ? "\" " : "\"\n");
  }
  for (node state = 0; state < chain.rows().size(); ++state) {
    std::string numbers;
    for (std::size_t k = 0; k < labels.size(); ++k) {
      if (labels[k].second[state]) put(numbers, ' ', k);
    }
    if (!numbers.empty()) put(text, state, ':', numbers, '\n');
  }
  return text;
}

inline std::string reward_name_line(const written_reward& reward) {
  return reward.name.empty() ? ""
                             : message(reward_name_mark, " \"", printable(reward.name), "\"\n");
}

inline std::string srew_text(const written_reward& reward) {
  const vector_of<double>& values = *reward.states;
  std::string text =
      message(reward_name_line(reward), values.size(), ' ', (values.array() != 0).count(), '\n');
  for (state_index i = 0; i < values.size(); ++i) {
    if (values[i] != 0) put(text, i, ' ', values[i], '\n');
  }
  return text;
}

inline std::string trew_text(const ctmc<double>& chain, const written_reward& reward) {
  return reward_name_line(reward) + edge_lines(chain, [&](const weighted_edge<double>& edge) {
           return reward_of_edge(*reward.transitions, edge);
         });
}

inline std::string init_text(const ctmc<double>& chain) {
  std::string text;
  for (const double probability : chain.initial()) put(text, probability, '\n');
  return text;
}

/// Which reward goes into which files.
struct prism_reward_files {
  std::optional<written_reward> own{};
  std::vector<written_reward> numbered{};  ///< From 1.
  std::vector<written_reward> left_out{};  ///< From the first number that is another model's.

  prism_reward_files(const std::filesystem::path& tra, const ctmc<double>& chain) {
    if (chain.earns_reward()) own = own_reward_of(chain, "");
    for (const written_reward& reward : named_rewards_of(chain)) {
      if (own && own->name.empty() && is_own_reward(chain, reward)) {
        own = reward;
      } else {
        const bool fits = left_out.empty() && owns_reward_number(tra, numbered.size() + 1);
        (fits ? numbered : left_out).push_back(reward);
      }
    }
  }
};

/// What PRISM will not see of the rewards.
inline std::vector<std::string> prism_reward_notes(const std::filesystem::path& tra,
                                                   const ctmc<double>& chain) {
  const prism_reward_files files(tra, chain);
  std::vector<std::string> notes;
  if (files.own && !files.numbered.empty()) {
    notes.push_back(
        message("PRISM imports the reward in ", beside(tra, ".srew").filename().string(),
                ", which --reward chooses, and the numbered ones only without that file."));
  }
  for (const written_reward& reward : files.left_out) {
    notes.push_back(message("The reward ", quote(reward.name),
                            " is left out, since its files would be taken for those of ",
                            beside(tra, ".tra", files.numbered.size() + 1).string(), '.'));
  }
  for (const auto& named : chain.named_rewards()) {
    if (is_prism_name(named.first)) continue;
    notes.push_back(message("PRISM does not take ", quote(named.first),
                            " as the name of a reward; rename it before loading it there."));
  }
  return notes;
}

/// Gives the files written. A file of rewards or a `.init` that is there already would be read with
/// the new model, so it is renewed even if the model needs none.
inline std::vector<std::filesystem::path> write_prism(const std::filesystem::path& tra,
                                                      const ctmc<double>& chain, bool sides) {
  file_batch batch;
  std::vector<std::filesystem::path> written;
  const auto add = [&](const std::filesystem::path& path, std::string_view text) {
    batch.add(path, text);
    written.push_back(path);
  };
  add(tra, tra_text(chain));
  add(beside(tra, ".lab"), lab_text(chain, sides));
  const prism_reward_files files(tra, chain);
  const vector_of<double> no_states = zeros<double>(chain.size());
  const transition_reward_list<double> no_transitions;
  for (std::size_t number = 0; owns_reward_number(tra, number); ++number) {
    const bool needed = number == 0 ? files.own.has_value() : number <= files.numbered.size();
    const auto srew = beside(tra, ".srew", number);
    const auto trew = beside(tra, ".trew", number);
    if (number != 0 && !needed && !is_there(srew) && !is_there(trew)) break;
    written_reward reward{"", &no_states, &no_transitions};
    if (needed) reward = number == 0 ? *files.own : files.numbered[number - 1];
    if (needed || is_there(srew)) add(srew, srew_text(reward));
    if ((needed && chain.has_transition_rewards()) || is_there(trew))
      add(trew, trew_text(chain, reward));
  }
  const auto init = beside(tra, ".init");
  if (starts_unevenly(chain) || is_there(init)) add(init, init_text(chain));
  batch.commit();
  return written;
}

}  // namespace ergatic::detail
