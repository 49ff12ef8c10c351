#pragma once

/// @file
/// Reads Storm's direct encoding, `.drn`.

#include <algorithm>
#include <cmath>
#include <ergatic/io/detail/explicit/explicit_chain.hpp>
#include <ergatic/io/detail/text/line_reader.hpp>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The format has no initial probabilities, so uneven ones stand in a comment after their state.
inline constexpr std::string_view drn_initial_mark = "// initial probability:";
/// Storm splits the name of a reward at each space, so one that is not a word stands in a comment
/// after `@model`, as in `// reward lost_output is "lost output"`.
inline constexpr std::string_view drn_name_mark = "// reward ";
inline constexpr std::string_view drn_name_link = " is \"";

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
    std::size_t first_edge = 0;
    bool has_action = false;
    std::vector<double> action_rewards{};
  };

  /// It grows with the states that are there, not with those that the header claims.
  struct reward_column {
    std::string name;  ///< Empty for none.
    std::vector<double> values{};
    transition_reward_list<double> transitions{};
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
      if (enter_list()) names_line_ = lines_.whole_line();
      while (!lines_.at_end()) add_reward(lines_.name());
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
    const auto same = [&](const reward_column& other) { return other.name == name; };
    if (!name.empty() && std::any_of(rewards_.begin(), rewards_.end(), same)) {
      lines_.fail("the reward ", quote(name), " is given twice");
    }
    rewards_.push_back({std::string(name)});
  }

  /// Both tools part the names by single spaces, so a reward without a name shows only as a gap in
  /// their line, and in the `count` of a state's rewards.
  void add_unnamed_rewards(std::size_t count) {
    std::vector<std::string_view> names;
    for (std::string_view rest = names_line_; !rewards_.empty() && names.size() < count;) {
      const std::size_t end = rest.find(' ');
      names.push_back(rest.substr(0, end));
      if (end == std::string_view::npos) break;
      rest.remove_prefix(end + 1);
    }
    if (rewards_.empty()) names.resize(count);
    std::vector<std::string_view> words = names;
    std::erase(words, std::string_view());
    const auto same = [](std::string_view word, const reward_column& known) {
      return word == known.name;
    };
    if (names.size() != count ||
        !std::equal(words.begin(), words.end(), rewards_.begin(), rewards_.end(), same)) {
      return;
    }
    rewards_.clear();
    for (const std::string_view name : names) add_reward(name);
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
    hand_over_rewards();
  }

  /// The model's own reward is the one called so, or else the only one without a name. Any other
  /// without a name is called by its number.
  void hand_over_rewards() {
    const auto count_named = [&](std::string_view name) {
      return std::count_if(rewards_.begin(), rewards_.end(),
                           [&](const reward_column& reward) { return reward.name == name; });
    };
    const std::string_view own =
        count_named(own_reward_name) == 0 && count_named("") == 1 ? "" : own_reward_name;
    for (reward_column& column : rewards_) {
      column.values.resize(chain_.size);
      explicit_reward& reward = chain_.rewards.emplace_back();
      reward.states = vector_of<double>::Map(column.values.data(), std::ssize(column.values));
      reward.transitions = std::move(column.transitions);
      reward.is_own = column.name == own;
      if (reward.is_own) continue;
      reward.name = column.name.empty() ? message(chain_.rewards.size()) : column.name;
      if (const auto full = full_names_.find(column.name); full != full_names_.end()) {
        reward.name = full->second;
      }
    }
  }

  void read_comment() {
    const std::string_view comment = trim(lines_.whole_line());
    const std::size_t link = comment.find(drn_name_link, drn_name_mark.size());
    if (count_ == 0 && comment.starts_with(drn_name_mark) && link != std::string_view::npos &&
        comment.back() == '"' && comment.size() > link + drn_name_link.size()) {
      const std::size_t start = link + drn_name_link.size();
      full_names_[comment.substr(drn_name_mark.size(), link - drn_name_mark.size())] =
          comment.substr(start, comment.size() - start - 1);
    }
    if (count_ == 0 || !comment.starts_with(drn_initial_mark)) return;
    const std::string_view text = trim(comment.substr(drn_initial_mark.size()));
    const std::optional<double> probability = parse_number(text);
    if (!probability) lines_.expected("a probability", text);
    vector_of<double>& initial = chain_.states.initial;
    if (initial.size() == 0) initial = zeros<double>(static_cast<state_index>(chain_.size));
    initial[count_ - 1] = *probability;
  }

  void read_state() {
    if (count_ > 0) end_state();
    const node state = lines_.state("a state's number", chain_.size, "![");
    if (state != count_) lines_.fail("expected state ", count_, ", but found state ", state);
    ++count_;
    row_ = {.place = lines_.place(), .first_edge = chain_.edges.size()};
    if (lines_.take('!')) {
      row_.exit_tolerance = printing_error(lines_.remainder());
      row_.claimed_exit = lines_.rate("an exit rate", "[");
    }
    const std::vector<double> earned = read_rewards();
    for (std::size_t k = 0; k < earned.size(); ++k) {
      rewards_[k].values.resize(count_);
      rewards_[k].values.back() = earned[k];
    }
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
    if (!std::exchange(has_seen_rewards_, true) && values.size() > rewards_.size()) {
      add_unnamed_rewards(values.size());
    }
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

  /// The exit rate reveals lost lines. An action's reward is earned by each of its transitions.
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
    for (std::size_t k = 0; k < row_.action_rewards.size(); ++k) {
      const double value = row_.action_rewards[k];
      for (std::size_t e = row_.first_edge; value != 0 && e < chain_.edges.size(); ++e) {
        const weighted_edge<double>& edge = chain_.edges[e];
        rewards_[k].transitions.push_back({edge.from, edge.to, edge.weight, value});
      }
    }
  }

  line_reader lines_;
  explicit_chain chain_;
  std::vector<reward_column> rewards_;
  std::string_view names_line_;
  std::map<std::string_view, std::string_view> full_names_;
  bool has_seen_rewards_ = false;
  node count_ = 0;
  row row_;
};

}  // namespace ergatic::detail
