#pragma once

/// @file
/// Storm's direct encoding, `.drn`.

#include <algorithm>
#include <cmath>
#include <ergatic/io/detail/explicit/explicit_chain.hpp>
#include <ergatic/io/detail/text/line_reader.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The format has no initial probabilities, so uneven ones stand in a comment after their state.
inline constexpr std::string_view drn_initial_mark = "// initial probability:";
/// The name of a chain's own reward among the others.
inline constexpr std::string_view drn_own_reward = "reward";

class drn_parser {
 public:
  static ctmc<double> parse(std::string_view text, const std::string& file) {
    drn_parser parser(text, file);
    parser.read_header();
    parser.read_states();
    return std::move(parser.chain_).finish(file, file);
  }

 private:
  /// What is known of the state being read.
  struct row {
    file_place place{};
    std::optional<double> claimed_exit{};
    double exit_tolerance = 0;
    double exit = 0;
    double self_loop = 0;
    bool has_action = false;
    std::vector<double> action_rewards{};
  };

  /// It grows with the states that are there, not with those that the header claims.
  struct reward_column {
    vector_of<double>* target;
    std::vector<double> values;
  };

  drn_parser(std::string_view text, const std::string& file) : lines_(text, file, "//") {}

  void read_header() {
    if (!lines_.next()) fail_at({.file = lines_.place().file}, "the file is empty");
    bool typed = false;
    for (std::string_view key; (key = lines_.word(":")) != "@model";) {
      lines_.take(':');
      typed = typed || key == "@type";
      read_section(key);
      lines_.expect_end();
      if (!lines_.next()) lines_.fail("the file is truncated: it ends before @model");
    }
    if (!typed) lines_.fail("@type is missing before @model");
    if (chain_.size == 0) lines_.fail("@nr_states is missing before @model");
  }

  void read_section(std::string_view key) {
    if (key == "@type") {
      const std::string_view type = trim(lines_.remainder());
      if (lower_case(lines_.word()) != "ctmc") {
        lines_.fail("the model's type is ", quote(type), "; only a CTMC can be read");
      }
    } else if (key == "@value_type") {
      const std::string type = lower_case(lines_.word());
      if (type != "double" && type != "rational") {
        lines_.fail("the value type is ", quote(type), "; only double and rational can be read");
      }
    } else if (key == "@parameters") {
      if (enter_list())
        lines_.fail("the model is parametric, in ", quote(lines_.remainder()),
                    "; export it with values for its parameters");
    } else if (key == "@reward_models") {
      for (bool more = enter_list(); more; more = !lines_.at_end()) add_reward(lines_.name());
    } else if (key == "@nr_states" || key == "@nr_choices") {
      if (lines_.at_end()) lines_.next();
      const std::uint64_t count = lines_.count(message("the number after ", key));
      if (key == "@nr_states") set_size(count);
    } else {
      lines_.expected(
          "@type, @value_type, @parameters, @reward_models, @nr_states, @nr_choices or "
          "@model",
          key);
    }
  }

  /// Moves to the line that belongs to a key, and tells whether it lists anything. An editor may
  /// have dropped that line if it was blank.
  bool enter_list() {
    line_reader ahead = lines_;
    if (lines_.at_end() && ahead.next_line() && !ahead.remainder().starts_with('@')) lines_ = ahead;
    return !lines_.at_end();
  }

  void add_reward(std::string_view name) {
    if (rewards_.size() == max_rewards) lines_.fail(too_many("rewards", max_rewards));
    const auto [reward, added] = chain_.states.named_rewards.emplace(name, vector_of<double>());
    if (!added) lines_.fail("the reward ", quote(name), " is given twice");
    rewards_.push_back({&reward->second, {}});
  }

  void set_size(std::uint64_t states) {
    constexpr std::size_t shortest_state = 8;
    if (states == 0) lines_.fail("the model has no states");
    if (states > lines_.bytes_left() / shortest_state) {
      lines_.fail("the file is truncated: its header claims ", states, " states, but only ",
                  lines_.bytes_left(), " bytes follow");
    }
    chain_.size = static_cast<std::size_t>(states);
  }

  void read_states() {
    while (lines_.next_line()) {
      if (lines_.at_end()) {
        read_comment();
      } else if (is_digit(lines_.remainder().front()) && row_.has_action) {
        read_transition();
      } else if (const std::string_view word = lines_.word(); word == "state") {
        read_state();
      } else if (word == "action" && count_ > 0) {
        if (row_.has_action) lines_.fail("a state of a CTMC has one action, but this is a second");
        row_.has_action = true;
        lines_.word("[");
        row_.action_rewards = read_rewards();
      } else {
        lines_.expected(count_ == 0       ? "'state'"
                        : row_.has_action ? "'target : rate'"
                                          : "'action'",
                        word);
      }
      lines_.expect_end();
    }
    if (count_ < chain_.size) {
      lines_.fail("the file is truncated: it ends after ", count_, " of the ", chain_.size,
                  " states that its header claims");
    }
    end_state();
    for (reward_column& reward : rewards_) {
      reward.values.resize(chain_.size);
      *reward.target = vector_of<double>::Map(reward.values.data(), std::ssize(reward.values));
    }
    auto& named = chain_.states.named_rewards;
    if (const auto own = named.find(drn_own_reward); own != named.end()) {
      chain_.states.reward = std::move(named.extract(own).mapped());
    } else if (named.size() == 1) {
      chain_.states.reward = named.begin()->second;
    }
  }

  void read_comment() {
    const std::string_view comment = trim(lines_.whole_line());
    if (count_ == 0 || !comment.starts_with(drn_initial_mark)) return;
    const std::string_view text = trim(comment.substr(drn_initial_mark.size()));
    const std::optional<double> probability = parse_number(text);
    if (!probability) lines_.expected("a probability", text);
    vector_of<double>& initial = chain_.states.initial;
    if (initial.size() == 0) initial = zeros<double>(static_cast<state_index>(chain_.size));
    initial[count_ - 1] = *probability;
  }

  /// Adds to the rewards of the present state.
  void earn(const std::vector<double>& values, double factor) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      rewards_[k].values.resize(count_);
      rewards_[k].values.back() += factor * values[k];
    }
  }

  void read_state() {
    if (count_ > 0) end_state();
    const node state = lines_.state("a state's number", chain_.size, "![");
    if (state != count_) lines_.fail("expected state ", count_, ", but found state ", state);
    ++count_;
    row_ = {.place = lines_.place()};
    if (lines_.take('!')) {
      row_.exit_tolerance = printing_error(lines_.remainder());
      row_.claimed_exit = lines_.rate("an exit rate", "[");
    }
    earn(read_rewards(), 1);
    while (!lines_.at_end()) {
      std::vector<bool>& members = chain_.states.labels[std::string(lines_.name())];
      if (chain_.states.labels.size() > max_labels) lines_.fail(too_many("labels", max_labels));
      members.resize(count_);
      members.back() = true;
    }
  }

  /// The relative rounding of numbers printed like this one. Storm prints six digits or more.
  static double printing_error(std::string_view number) {
    number = number.substr(0, number.find_first_not_of("0123456789."));
    number.remove_prefix(std::min(number.size(), number.find_first_not_of("0.")));
    const auto digits = static_cast<double>(std::count_if(number.begin(), number.end(), is_digit));
    return 20 * std::pow(10, -std::clamp(digits, 6.0, 10.0));
  }

  std::vector<double> read_rewards() {
    std::vector<double> values;
    if (!lines_.take('[') || lines_.take(']')) return values;
    do {
      values.push_back(lines_.number("a reward", ",]"));
    } while (lines_.take(','));
    lines_.expect(']');
    if (rewards_.empty()) add_reward(drn_own_reward);  // a single reward may have no name
    if (values.size() != rewards_.size()) {
      lines_.fail("there are ", values.size(), " rewards for ", rewards_.size(), " reward models");
    }
    return values;
  }

  void read_transition() {
    const node to = lines_.state("a target state", chain_.size, ":");
    lines_.expect(':');
    const double rate = lines_.rate();
    (to == count_ - 1 ? row_.self_loop : row_.exit) += rate;
    chain_.add(count_ - 1, to, rate);
  }

  /// The exit rate reveals lost lines. A reward for leaving is earned at the rate of leaving.
  void end_state() {
    const double total = row_.exit + row_.self_loop;
    const auto matches = [&](double sum) {
      return std::abs(sum - *row_.claimed_exit) <= row_.exit_tolerance * sum;
    };
    if (row_.claimed_exit ? !matches(total) && !matches(row_.exit) : !row_.has_action) {
      fail_at(row_.place, "the rates of state ", count_ - 1, " add up to ", total,
              row_.claimed_exit ? message(", not to its exit rate of ", *row_.claimed_exit) : "",
              "; is the file truncated?");
    }
    earn(row_.action_rewards, total);
  }

  line_reader lines_;
  explicit_chain chain_;
  std::vector<reward_column> rewards_;
  node count_ = 0;
  row row_;
};

/// A label or a reward's name, in quotes unless it is a plain word.
inline std::string drn_name(std::string_view name) {
  const bool plain = !name.empty() && std::all_of(name.begin(), name.end(), [](char c) {
    return is_letter(c) || is_digit(c) || c == '_';
  });
  if (name.find('"') != std::string_view::npos || printable(name) != name) {
    fail<invalid_argument>("the name ", quote(name),
                           " cannot be written: it holds a double quote "
                           "or a control character");
  }
  return plain ? std::string(name) : message('"', name, '"');
}

inline std::string drn_text(const ctmc<double>& chain, bool sides) {
  auto rewards = chain.named_rewards();
  const bool implied = rewards.size() == 1 && rewards.begin()->second == chain.reward();
  if (!implied && (has_reward(chain) || rewards.size() == 1)) {
    if (rewards.emplace(drn_own_reward, chain.reward()).first->second != chain.reward()) {
      fail<invalid_argument>("the name 'reward' is kept for the model's own reward");
    }
  }
  std::string text = "@type: CTMC\n@parameters\n\n@reward_models\n";
  for (const auto& reward : rewards) put(text, drn_name(reward.first), ' ');
  put(text, "\n@nr_states\n", chain.size(), "\n@nr_choices\n", chain.size(), "\n@model\n");
  auto labels = labels_to_write(chain, sides);
  for (auto& label : labels) label.first = drn_name(label.first);
  const bool uneven = starts_unevenly(chain);
  for (node state = 0; state < chain.rows().size(); ++state) {
    double exit = 0;
    for_each_written_edge(chain, state, [&](node, double rate) { exit += rate; });
    put(text, "state ", state, " !", exit);
    const char* separator = " [";
    for (const auto& reward : rewards)
      put(text, std::exchange(separator, ", "), reward.second[state]);
    if (!rewards.empty()) text += ']';
    for (const auto& [name, members] : labels) {
      if (members[state]) put(text, ' ', name);
    }
    if (uneven && chain.initial()[state] != 0) {
      put(text, '\n', drn_initial_mark, ' ', chain.initial()[state]);
    }
    text += "\n\taction 0\n";
    for_each_written_edge(chain, state,
                          [&](node to, double rate) { put(text, "\t\t", to, " : ", rate, '\n'); });
  }
  return text;
}

}  // namespace ergatic::detail
