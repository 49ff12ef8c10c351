#pragma once

/// @file
/// PRISM's explicit files: `.tra`, with `.lab`, `.srew` and `.init` beside it.

#include <ergatic/io/detail/explicit/explicit_chain.hpp>
#include <ergatic/io/detail/text/line_reader.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <map>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail {

/// Reads the lines that a header announced, and no fewer or more.
template <class LineReader>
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

inline void skip_to_transitions_header(line_reader& lines) {
  constexpr std::string_view mark = "# Transitions (";
  while (lines.next_line()) {
    if (!lines.at_end()) return;
    std::string_view type = trim(lines.whole_line());
    if (!type.starts_with(mark)) continue;
    type = type.substr(mark.size(), type.find(')') - mark.size());
    if (lower_case(type) != "ctmc") {
      lines.fail("the model's type is ", quote(type), "; only a CTMC can be read");
    }
  }
  fail_at({.file = lines.place().file}, "the file is empty");
}

inline explicit_chain parse_tra(std::string_view text, const std::string& file) {
  line_reader lines(text, file, "#");
  skip_to_transitions_header(lines);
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
  return chain;
}

inline void parse_lab(std::string_view text, const std::string& file, explicit_chain& chain) {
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

inline void parse_srew(std::string_view text, const std::string& file, explicit_chain& chain) {
  line_reader lines(text, file, "#");
  if (!lines.next()) fail_at({.file = file}, "the file is empty");
  const std::uint64_t states = lines.count("the number of states");
  const std::uint64_t count = lines.count("the number of rewards");
  lines.expect_end();
  if (states != chain.size) {
    lines.fail("these are rewards for ", states, " states, but the model has ", chain.size);
  }
  chain.states.reward = zeros<double>(static_cast<state_index>(chain.size));
  std::vector<bool> given(chain.size);
  read_announced(lines, count, "rewards", [&] {
    const node state = lines.state("a state", chain.size);
    if (given[state]) lines.fail("the reward of state ", state, " is given twice");
    given[state] = true;
    chain.states.reward[state] = lines.number("a reward");
  });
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

/// The file with another ending, which is in capitals if that of `tra` is.
inline std::filesystem::path beside(std::filesystem::path tra, std::string_view lower,
                                    std::string_view upper) {
  std::error_code ignored;
  const bool capitals = tra.extension() == ".TRA";
  tra.replace_extension(lower);
  return capitals && !exists(tra, ignored) ? tra.replace_extension(upper) : tra;
}

inline ctmc<double> read_prism(const std::filesystem::path& tra) {
  explicit_chain chain = parse_tra(read_text(tra), tra.string());
  std::error_code ignored;
  const std::filesystem::path lab = beside(tra, ".lab", ".LAB");
  if (!exists(lab, ignored)) {
    fail_at({.file = lab.string()}, "this file is missing; it holds the labels of ", tra.string());
  }
  parse_lab(read_text(lab), lab.string(), chain);
  if (const auto srew = beside(tra, ".srew", ".SREW"); exists(srew, ignored)) {
    parse_srew(read_text(srew), srew.string(), chain);
  }
  if (const auto init = beside(tra, ".init", ".INIT"); exists(init, ignored)) {
    parse_init(read_text(init), init.string(), chain);
  }
  return std::move(chain).finish(tra.string(), lab.string());
}

inline std::string tra_text(const ctmc<double>& chain) {
  std::string body;
  std::size_t count = 0;
  for (node from = 0; from < chain.rows().size(); ++from) {
    for_each_written_edge(chain, from, [&](node to, double rate) {
      put(body, from, ' ', to, ' ', rate, '\n');
      ++count;
    });
  }
  return body.insert(0, message(chain.size(), ' ', count, '\n'));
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

inline std::string srew_text(const ctmc<double>& chain) {
  std::string text = message(chain.size(), ' ', (chain.reward().array() != 0).count(), '\n');
  for (state_index i = 0; i < chain.size(); ++i) {
    if (chain.reward()[i] != 0) put(text, i, ' ', chain.reward()[i], '\n');
  }
  return text;
}

inline std::string init_text(const ctmc<double>& chain) {
  std::string text;
  for (const double probability : chain.initial()) put(text, probability, '\n');
  return text;
}

/// Gives the files written. A `.srew` or `.init` that is there already would be read with the new
/// model, so it is renewed even if the model needs none.
inline std::vector<std::filesystem::path> write_prism(const std::filesystem::path& tra,
                                                      const ctmc<double>& chain, bool sides) {
  file_batch batch;
  std::vector<std::filesystem::path> written;
  const auto add = [&](const std::filesystem::path& path, std::string_view text) {
    batch.add(path, text);
    written.push_back(path);
  };
  add(tra, tra_text(chain));
  add(beside(tra, ".lab", ".LAB"), lab_text(chain, sides));
  std::error_code ignored;
  if (const auto srew = beside(tra, ".srew", ".SREW"); has_reward(chain) || exists(srew, ignored)) {
    add(srew, srew_text(chain));
  }
  const auto init = beside(tra, ".init", ".INIT");
  if (starts_unevenly(chain) || exists(init, ignored)) add(init, init_text(chain));
  batch.commit();
  return written;
}

}  // namespace ergatic::detail
