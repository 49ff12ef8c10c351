#pragma once

/// @file
/// Reads the rewards beside a `.tra` file: `NAME.srew` and `NAME.trew`, and for several rewards
/// `NAME1.srew`, `NAME1.trew`, `NAME2.srew` and so on.

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <ergatic/io/detail/explicit/explicit_chain.hpp>
#include <ergatic/io/detail/text/line_reader.hpp>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The comment with which PRISM names a reward; the name follows in double quotes.
inline constexpr std::string_view reward_name_mark = "# Reward structure";

/// Reads the lines that a header announced, and no fewer or more.
template <std::invocable LineReader>
void read_announced(line_reader& lines, std::uint64_t count, std::string_view things,
                    const LineReader& read_line) {
  for (std::uint64_t done = 0; done < count; ++done) {
    if (!lines.next()) {
      lines.fail("the file is truncated: it ends after ", done, " of the ", count, ' ', things,
                 " that its header claims");
    }
    read_line();
    lines.expect_end();
  }
  if (lines.next()) lines.fail("there are more ", things, " than the ", count, " in the header");
}

/// Takes the reward's name from the comments at the top, and tells whether a line follows them.
inline bool read_reward_name(line_reader& lines, explicit_reward& reward) {
  while (lines.next_line()) {
    if (!lines.at_end()) return true;
    const std::string_view comment = trim(lines.whole_line());
    const std::size_t open = comment.find('"');
    const std::size_t close = comment.rfind('"');
    if (!comment.starts_with(reward_name_mark) || close - open < 2) continue;
    const std::string_view name = comment.substr(open + 1, close - open - 1);
    if (reward.name && *reward.name != name) {
      lines.fail("this reward is called ", quote(name), ", but that of its states ",
                 quote(*reward.name));
    }
    reward.name = name;
  }
  return false;
}

/// Reads the header of a file of rewards, and then has `read_line` read each of them.
template <std::invocable LineReader>
void read_reward_lines(line_reader& lines, const explicit_chain& chain, explicit_reward& reward,
                       const LineReader& read_line) {
  bool more = read_reward_name(lines, reward);
  if (!chain.has_counts) {
    if (more && lower_case(trim(lines.remainder())) == "ctmc") more = lines.next();
    for (; more; more = lines.next()) {
      read_line();
      lines.expect_end();
    }
    return;
  }
  if (!more) fail_at({.file = lines.place().file}, "the file is empty");
  const std::uint64_t states = lines.count("the number of states");
  const std::uint64_t count = lines.count("the number of rewards");
  lines.expect_end();
  if (states != chain.size) {
    lines.fail("these are rewards for ", states, " states, but the model has ", chain.size);
  }
  read_announced(lines, count, "rewards", read_line);
}

inline void parse_srew(std::string_view text, const std::string& file, const explicit_chain& chain,
                       explicit_reward& reward) {
  line_reader lines(text, file, "#");
  reward.states = zeros<double>(static_cast<state_index>(chain.size));
  std::vector<bool> given(chain.size);
  read_reward_lines(lines, chain, reward, [&] {
    const node state = lines.state("a state", chain.size);
    if (given[state]) lines.fail("the reward of state ", state, " is given twice");
    given[state] = true;
    reward.states[state] = lines.number("a reward");
  });
}

/// A `.tra` may have a line for each action between two states, while a `.trew` names no actions.
/// As many rewards as lines are matched in order. A single one is earned by all the lines, as in
/// Storm and PRISM's symbolic engines; its explicit engine leaves out those that earn nothing.
inline void parse_trew(std::string_view text, const std::string& file, explicit_chain& chain,
                       explicit_reward& reward) {
  using edge = weighted_edge<double>;
  const auto by_states = [](const edge& a, const edge& b) {
    return std::pair(a.from, a.to) < std::pair(b.from, b.to);
  };
  std::stable_sort(chain.edges.begin(), chain.edges.end(), by_states);
  line_reader lines(text, file, "#");
  std::vector<edge> given;
  read_reward_lines(lines, chain, reward, [&] {
    const node from = lines.state("a source state", chain.size);
    const node to = lines.state("a target state", chain.size);
    given.push_back({from, to, lines.number("a reward")});
    if (!std::binary_search(chain.edges.begin(), chain.edges.end(), given.back(), by_states)) {
      lines.fail("the model has no transition from state ", from, " to state ", to);
    }
  });
  std::stable_sort(given.begin(), given.end(), by_states);
  bool is_noted = false;
  for (auto next = given.begin(); next != given.end();) {
    const auto values = std::upper_bound(next, given.end(), *next, by_states) - next;
    const auto [first, last] =
        std::equal_range(chain.edges.begin(), chain.edges.end(), *next, by_states);
    if (values != 1 && values != last - first) {
      fail_at({.file = file}, "there are ", values, " rewards from state ", next->from,
              " to state ", next->to, ", but the number of such transitions is ", last - first);
    }
    if (values != last - first && !std::exchange(is_noted, true)) {
      chain.notes.push_back(message(
          file, " has one reward for the ", last - first, " transitions from state ", next->from,
          " to state ", next->to, ". There, and wherever else that is so, each of them earns it."));
    }
    for (auto one = first; one != last; ++one) {
      const double value = next[values == 1 ? 0 : one - first].weight;
      if (value != 0) reward.transitions.push_back({one->from, one->to, one->weight, value});
    }
    next += values;
  }
}

/// Whether `NAME<number>.srew` can belong to `NAME.tra`, and not to a model of its own name.
inline bool owns_reward_number(const std::filesystem::path& tra, std::size_t number) {
  return number == 0 || !is_there(beside(tra, ".tra", number));
}

/// Reads the two files of one reward, and tells whether either is there. Number 0 is for those
/// without a number, which hold the model's own reward.
inline bool read_reward_pair(const std::filesystem::path& tra, std::size_t number,
                             explicit_chain& chain) {
  const auto find = [&](std::string_view ending, std::initializer_list<std::string_view> storms) {
    std::filesystem::path path = beside(tra, ending, number);
    for (const std::string_view other : storms) {
      if (!chain.has_counts && !is_there(path)) path = beside(tra, other, number);
    }
    return is_there(path) ? path.string() : std::string();
  };
  const std::string srew = find(".srew", {".state.rew"});
  const std::string trew = find(".trew", {".trans.rew", ".tra.rew"});
  if ((srew.empty() && trew.empty()) || !owns_reward_number(tra, number)) return false;
  if (number > max_rewards) fail_at({.file = tra.string()}, too_many("rewards", max_rewards));
  explicit_reward reward{.is_own = number == 0};
  if (!srew.empty()) parse_srew(read_text(srew), srew, chain, reward);
  if (!trew.empty()) parse_trew(read_text(trew), trew, chain, reward);
  // Files with neither a name nor a number in them are how a writer withdraws a reward.
  if (!reward.name && reward.states.isZero(0) && reward.transitions.empty()) return true;
  if (!reward.name && number != 0) reward.name = message(number);
  chain.rewards.push_back(std::move(reward));
  return true;
}

inline void read_reward_files(const std::filesystem::path& tra, explicit_chain& chain) {
  read_reward_pair(tra, 0, chain);
  for (std::size_t number = 1; read_reward_pair(tra, number, chain);) ++number;
}

}  // namespace ergatic::detail
