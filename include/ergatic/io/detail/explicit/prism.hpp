#pragma once

/// @file
/// Reads the explicit files of PRISM, and Storm's dialect of them: `.tra`, with `.lab`, `.init` and
/// the files of rewards beside it.

#include <algorithm>
#include <cmath>
#include <ergatic/io/detail/explicit/explicit_chain.hpp>
#include <ergatic/io/detail/explicit/prism_rewards.hpp>
#include <ergatic/io/detail/text/line_reader.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <map>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail {

/// Moves to the first line that is no comment, and tells whether a comment has called it a CTMC.
inline bool skip_to_transitions_header(line_reader& lines) {
  constexpr std::string_view mark = "# Transitions (";
  bool is_typed = false;
  while (lines.next_line()) {
    if (!lines.at_end()) return is_typed;
    std::string_view type = trim(lines.whole_line());
    if (!type.starts_with(mark)) continue;
    type = type.substr(mark.size(), type.find(')') - mark.size());
    if (lower_case(type) != "ctmc") {
      lines.fail("the model's type is ", quote(type), "; only a CTMC can be read");
    }
    is_typed = true;
  }
  fail_at({.file = lines.place().file}, "the file is empty");
}

/// Refuses by name the other formats that end in `.tra`, which their first line reveals.
inline void refuse_other_tra_format(line_reader lines) {
  const std::string_view line = lines.whole_line();
  const std::string_view word = lines.word();
  const std::string type = lower_case(word);
  if (type == "dtmc" || type == "mdp" || type == "ma" || type == "pomdp") {
    lines.fail("the model's type is ", quote(word), "; only a CTMC can be read");
  }
  if (type == "states") {
    lines.fail(
        "this is the format of MRMC, which cannot be read; export the model in PRISM's plain "
        "format");
  }
  if (line.find("sparse(") != std::string_view::npos) {
    lines.fail("this is PRISM's export for Matlab; export the model again in the plain format");
  }
  if (!lines.next()) return;
  for (int k = 0; k < 2; ++k) {
    if (lines.word().find(':') != std::string_view::npos) {
      lines.fail("this is PRISM's export by rows; export the model again without that option");
    }
  }
}

/// Whether the numbers out of each state sum to 1, as probabilities of six digits or more do.
inline bool looks_like_dtmc(const explicit_chain& chain) {
  constexpr double printing_error = 1e-5;
  std::vector<double> sums(chain.size);
  for (const weighted_edge<double>& edge : chain.edges) sums[edge.from] += edge.weight;
  const auto moves = [](const weighted_edge<double>& edge) { return edge.from != edge.to; };
  return std::any_of(chain.edges.begin(), chain.edges.end(), moves) &&
         std::all_of(sums.begin(), sums.end(),
                     [](double sum) { return sum == 0 || std::abs(sum - 1) <= printing_error; });
}

/// Storm's dialect: after the word `ctmc`, transitions until the file ends.
inline explicit_chain parse_storm_tra(line_reader& lines) {
  lines.word();
  lines.expect_end();
  explicit_chain chain;
  chain.has_counts = false;
  const auto state = [&](std::string_view what) {
    const std::uint64_t index = lines.count(what);
    if (index >= no_node) lines.fail(what, " is out of range: ", index);
    chain.size = std::max(chain.size, static_cast<std::size_t>(index) + 1);
    return static_cast<node>(index);
  };
  while (lines.next()) {
    const node from = state("a source state");
    const node to = state("a target state");
    chain.add(from, to, lines.rate());
    lines.expect_end();
  }
  if (chain.size == 0) lines.fail("the model has no states");
  if (chain.size > 2 * chain.edges.size() + max_isolated_states) {
    fail_at({.file = lines.place().file}, "the highest state is ", chain.size - 1, ": ",
            too_many("states without any transition", max_isolated_states));
  }
  return chain;
}

inline explicit_chain parse_tra(std::string_view text, const std::string& file) {
  line_reader lines(text, file, "#");
  const bool is_typed = skip_to_transitions_header(lines);
  if (lower_case(line_reader(lines).word()) == "ctmc") return parse_storm_tra(lines);
  refuse_other_tra_format(lines);
  const std::uint64_t states = lines.count("the number of states");
  const std::uint64_t transitions = lines.count("the number of transitions");
  if (!lines.at_end()) {
    lines.fail("the header of a CTMC is 'states transitions', but this is ",
               quote(lines.whole_line()), "; three numbers mean an MDP, which cannot be read");
  }
  if (states == 0) lines.fail("the model has no states");
  constexpr std::size_t shortest_line = 6;
  if (transitions > (lines.bytes_left() + 1) / shortest_line) {
    lines.fail("the file is truncated: its header claims ", transitions, " transitions, but only ",
               lines.bytes_left(), " bytes follow");
  }
  if (states > 2 * transitions + max_isolated_states) {
    lines.fail("the header claims ", states, " states for ", transitions,
               " transitions: ", too_many("states without any transition", max_isolated_states));
  }
  explicit_chain chain;
  chain.size = static_cast<std::size_t>(states);
  chain.edges.reserve(static_cast<std::size_t>(transitions));
  read_announced(lines, transitions, "transitions", [&] {
    const node from = lines.state("a source state", chain.size);
    const node to = lines.state("a target state", chain.size);
    chain.add(from, to, lines.rate());
    const std::string_view action = lines.word();
    if (!action.empty() && is_digit(action.front())) lines.expected("an action's name", action);
  });
  if (!is_typed && looks_like_dtmc(chain)) {
    chain.notes.push_back(message(
        file,
        " looks like a DTMC, since the numbers out of each state sum to 1. They are read as "
        "rates, so measures at a time are not those of discrete steps. If they are rates, begin "
        "the file with the line '# Transitions (CTMC)'."));
  }
  return chain;
}

/// Storm's dialect: the names between `#DECLARATION` and `#END`, then lines `state name name`.
inline void parse_storm_lab(std::string_view text, const std::string& file, explicit_chain& chain) {
  line_reader lines(text, file, "//");
  label_map& labels = chain.states.labels;
  lines.next();
  lines.word();
  for (;;) {
    if (lines.at_end() && !lines.next()) lines.fail("the file is truncated: it ends before #END");
    const std::string_view name = lines.name();
    if (name == "#END") break;
    if (labels.size() == max_labels) lines.fail(too_many("labels", max_labels));
    if (!labels.emplace(name, std::vector<bool>(chain.size)).second) {
      lines.fail("the label ", quote(name), " is given twice");
    }
  }
  lines.expect_end();
  while (lines.next()) {
    const node state = lines.state("a state", chain.size);
    while (!lines.at_end()) {
      const std::string_view name = lines.name();
      const auto label = labels.find(name);
      if (label == labels.end()) {
        lines.fail("the label ", quote(name), " is not declared",
                   suggestion(name, keys_of(labels), "labels"));
      }
      label->second[state] = true;
    }
  }
}

inline void parse_lab(std::string_view text, const std::string& file, explicit_chain& chain) {
  if (trim(text).starts_with("#DECLARATION")) return parse_storm_lab(text, file, chain);
  line_reader lines(text, file, "#");
  if (!lines.next()) fail_at({.file = file}, "the file is empty");
  std::map<std::uint64_t, std::vector<bool>*> by_number;
  while (!lines.at_end()) {
    const std::uint64_t number = lines.count("a label's number, as in 0=\"init\"", "=");
    lines.expect('=');
    const std::string_view name = lines.name();
    if (name.empty()) lines.expected("a label's name", name);
    if (by_number.size() == max_labels) lines.fail(too_many("labels", max_labels));
    const auto [label, added] = chain.states.labels.emplace(name, std::vector<bool>());
    if (!added || !by_number.emplace(number, &label->second).second) {
      lines.fail("the name or the number of the label ", quote(name), " is given twice");
    }
  }
  for (auto& label : chain.states.labels) label.second.resize(chain.size);
  while (lines.next()) {
    const node state = lines.state("a state", chain.size, ":");
    lines.expect(':');
    while (!lines.at_end()) {
      const std::uint64_t number = lines.count("a label's number");
      const auto label = by_number.find(number);
      if (label == by_number.end()) lines.fail("the first line declares no label number ", number);
      (*label->second)[state] = true;
    }
  }
}

/// A probability a line, as PRISM's `-importinitdist` takes it.
inline void parse_init(std::string_view text, const std::string& file, explicit_chain& chain) {
  line_reader lines(text, file, "#");
  std::vector<double> shares;
  while (lines.next()) {
    shares.push_back(lines.rate("an initial probability"));
    lines.expect_end();
  }
  if (shares.size() != chain.size) {
    lines.fail("these are ", shares.size(), " initial probabilities for ", chain.size, " states");
  }
  chain.states.initial = vector_of<double>::Map(shares.data(), std::ssize(shares));
  const auto sum = static_cast<double>(std::accumulate(shares.begin(), shares.end(), 0.0L));
  if (!is_one_but_for_rounding(sum)) {
    lines.fail("the initial probabilities must sum to 1, but sum to ", sum);
  }
}

/// Adds to `notes` what the reader assumed.
inline ctmc<double> read_prism(const std::filesystem::path& tra, std::vector<std::string>& notes) {
  explicit_chain chain = parse_tra(read_text(tra), tra.string());
  const std::filesystem::path lab = beside(tra, ".lab");
  if (!is_there(lab)) {
    fail_at({.file = lab.string()}, "this file is missing; it holds the labels of ", tra.string());
  }
  parse_lab(read_text(lab), lab.string(), chain);
  read_reward_files(tra, chain);
  if (const auto init = beside(tra, ".init"); is_there(init)) {
    parse_init(read_text(init), init.string(), chain);
  }
  notes.insert(notes.end(), chain.notes.begin(), chain.notes.end());
  return std::move(chain).finish(tra.string(), lab.string());
}

}  // namespace ergatic::detail
