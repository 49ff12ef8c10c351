#pragma once

/// @file
/// The states of the rows of a log: as the user says, else as the words do.

#include <cstddef>
#include <ergatic/io/detail/log/log_notes.hpp>
#include <ergatic/io/detail/log/state_words.hpp>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ergatic::detail::logs {

/// Nothing for time that is not counted.
using counted_state = std::optional<operating_state>;
/// As `log_options::states`.
using state_choices = std::map<std::string, counted_state>;

class state_reader {
 public:
  explicit state_reader(const state_choices& given) {
    for (const auto& choice : given) given_[folded_name(trim(choice.first))] = choice.second;
  }

  [[nodiscard]] std::vector<std::string> given_words() const {
    std::vector<std::string> words;
    for (const auto& choice : given_) words.push_back(choice.first);
    return words;
  }

  [[nodiscard]] bool has_default() const { return given_.contains(any_word); }
  [[nodiscard]] bool has_seen(std::string_view cell) const {
    return !cell.empty() && seen_.contains(cell);
  }
  /// The state of every row in a log that has no column for it.
  [[nodiscard]] counted_state without_column() const {
    return has_default() ? given_.at(any_word) : operating_state::repair;
  }

  /// An unknown word is not refused until `finish`, so that one message lists them all.
  counted_state read(std::string_view cell, const phrase& header, std::size_t line) {
    const auto [known, is_new] = seen_.try_emplace(cell);
    if (!is_new) return known->second;
    const std::string word = folded_name(cell);
    const bool is_first = words_.insert(word).second;
    if (given_.contains(word)) return known->second = given_.at(word);
    known->second = state_meant_by(cell, header);
    if (known->second) {
      const std::string_view name = state_names.at(static_cast<std::size_t>(*known->second));
      if (is_first && word != name) taken_.push_back(message(quote(cell), " as ", name));
    } else if (has_default()) {
      known->second = without_column();
    } else if (is_first) {
      if (unknown_.empty()) first_unknown_ = {cell, line};
      unknown_.push_back(quote(cell));
    }
    return known->second;
  }

  /// Refuses the unknown words that `column` has had so far.
  void require_known(const std::string& column, const log_notes& notes) const {
    if (!unknown_.empty()) refuse_unknown(notes.place(first_unknown_.line, column));
  }

  /// Refuses the unknown words of `column`, which is empty if the log has none, or tells of all.
  void finish(const std::string& column, log_notes& notes) const {
    require_known(column, notes);
    if (column.empty() && !has_default()) {
      notes.add(0, "no column gives the state, so every row is an outage");
    }
    if (!taken_.empty()) notes.add(0, message("took ", listed(taken_), "; --state changes that"));
    for (const auto& choice : given_) {
      if (choice.first == any_word || words_.contains(choice.first)) continue;
      notes.add(0, message("no row has the state ", quote(choice.first)));
    }
  }

 private:
  static constexpr const char* any_word = "*";

  [[noreturn]] void refuse_unknown(const file_place& place) const {
    const std::string_view word = first_unknown_.cell;
    std::string guess;
    for (const std::string_view name : state_names) {
      const bool is_near = word.size() <= 2 * name.size() &&
                           edit_distance(lower_case(word), name) <= name.size() / 3;
      if (is_near) guess = message(" (did you mean ", quote(name), "?)");
    }
    fail_at(place, unknown_.size() == 1 ? "unknown state " : "unknown states ", listed(unknown_),
            guess, "; say what each means, as with --state ", quote(message(word, "=up")),
            " (or repair, maintenance or ignore), or give --column state=none if every row is an "
            "outage");
  }

  state_choices given_;
  std::unordered_map<std::string_view, counted_state> seen_;
  std::set<std::string> words_;
  std::vector<std::string> taken_;
  std::vector<std::string> unknown_;
  struct {
    std::string_view cell;
    std::size_t line = 0;
  } first_unknown_;
};

}  // namespace ergatic::detail::logs
