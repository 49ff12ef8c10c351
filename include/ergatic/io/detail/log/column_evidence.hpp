#pragma once

/// @file
/// How well a column fits each role, by its name and its cells together.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/io/detail/log/log_header.hpp>
#include <ergatic/io/detail/log/state_words.hpp>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail::logs {

/// The different cells of a column that are not blank, in lower case.
inline std::set<std::string> words_in(const log_column& column) {
  std::set<std::string> words;
  for (const std::string_view cell : std::set(column.cells.begin(), column.cells.end())) {
    if (!is_blank(cell)) words.insert(folded_name(cell));
  }
  return words;
}

inline name_fit duration_rank(const log_column& column) {
  const name_fit fit = duration_fit(column.words);
  if (fit >= name_fit::leading) return fit;
  if (column.kind < cell_kind::number || column.has_dates()) return name_fit::none;
  if (column.kind == cell_kind::length && column.words.is("time")) return name_fit::weak;
  const bool is_flag = !unit_stated_by(column.words) && !column.words.has(duration_words) &&
                       words_in(column) == std::set<std::string>{"0", "1"};
  return is_flag ? name_fit::none : fit;
}

/// For the date of a start or an end, whose name has this `fit`.
inline name_fit date_rank(const log_column& column, name_fit fit) {
  const bool is_date =
      column.has_dates() || (fit == name_fit::exact && column.kind != cell_kind::clock);
  return is_date ? fit : name_fit::none;
}

/// For its time of day. Beside a date, `Start time` is that even if its cells look otherwise.
inline name_fit clock_rank(const log_column& column, name_fit fit, bool has_date) {
  if (duration_fit(column.words) != name_fit::none) return name_fit::none;
  const bool is_named = has_date && fit >= name_fit::clear && column.words.has(clock_words) &&
                        column.kind != cell_kind::blank && !column.has_dates();
  return column.kind == cell_kind::clock || is_named ? fit : name_fit::none;
}

/// For a start whose name is `Timestamp` or `Created`. One with its own time of day is the better,
/// unless another column has that.
inline name_fit stamp_rank(const log_column& column, bool has_clock) {
  const bool is_bare = names_only_a_time(column.words);
  const bool is_working_day = column.words.has_only({date_words, {"production shift work"}});
  if (!column.has_dates() ||
      (!is_bare && !is_working_day && start_fit(column.words) == name_fit::none)) {
    return name_fit::none;
  }
  if ((column.kind == cell_kind::date) != has_clock) return name_fit::weak;
  return is_bare ? name_fit::clear : name_fit::likely;
}

/// As `start_fit`, for the names that outrank a bare `Timestamp`.
inline name_fit stated_start_fit(const phrase& name) {
  const name_fit fit = start_fit(name);
  return fit == name_fit::weak ? name_fit::none : fit;
}

inline name_fit stop_fit(const phrase& name) {
  constexpr vocabulary stop{"stop stopped зупин*"};
  const bool fits = name.has(stop) && name.has_only({stop, clock_words, date_words, filler_words});
  return fits ? name_fit::likely : name_fit::none;
}

/// For the unit of time of the durations. One letter under `unit` may well name a machine.
inline name_fit time_unit_rank(const log_column& column, bool follows_duration) {
  if (column.kind != cell_kind::text) return name_fit::none;
  const phrase& name = column.words;
  const bool says_unit = name.has({"unit units uom um measure одиниц* од вимір*"});
  if (says_unit && (name.has(duration_words) || name.has(clock_words))) return name_fit::clear;
  const std::set<std::string> words = words_in(column);
  std::size_t units = 0;
  bool has_whole_word = false;
  for (const std::string& word : words) {
    if (!hours_in(word)) continue;
    ++units;
    has_whole_word = has_whole_word || word.size() > 1;
  }
  if (says_unit && unit_fit(name) == name_fit::none) {
    return units > 0 ? name_fit::likely : name_fit::none;
  }
  const bool fits = says_unit || (follows_duration && !name.has({"shift зміна"}));
  return fits && has_whole_word && units == words.size() ? name_fit::weak : name_fit::none;
}

/// Whether `coarse` gives the durations of `fine` again, in a larger unit.
inline bool restates(const log_column& coarse, const log_column& fine) {
  const std::optional<double> large = unit_stated_by(coarse.words);
  const std::optional<double> small = unit_stated_by(fine.words);
  if (!large || !small || *large <= *small) return false;
  for (std::size_t i = 0; i < coarse.cells.size(); ++i) {
    const auto agree = [&](char mark) {
      const auto a = parse_duration(coarse.cells[i], mark, *large);
      const auto b = parse_duration(fine.cells[i], mark, *small);
      return a && b && std::abs(a->hours - b->hours) <= a->resolution + b->resolution;
    };
    if (!is_blank(coarse.cells[i]) && !agree('.') && !agree(',')) return false;
  }
  return true;
}

/// Whether a status is that of the record, as in a list of incidents, and not that of the unit.
inline bool holds_ticket_states(const std::set<std::string>& words) {
  constexpr vocabulary done{"closed resolved completed complete done fixed закрит* виконан* усун*"};
  constexpr vocabulary other{
      "open new in progress ongoing active pending investigating identified monitoring postmortem "
      "restored відкрит* триває в роботі"};
  const auto is_done = [&](const std::string& word) { return phrase(word).has(done); };
  const auto fits = [&](const std::string& word) { return phrase(word).has_only({done, other}); };
  return std::any_of(words.begin(), words.end(), is_done) &&
         std::all_of(words.begin(), words.end(), fits);
}

/// `given` are the words whose states the user gives. `has_lengths` says that the rows have ends
/// or durations, so that the log may be a list of outages, which needs no state.
inline name_fit state_rank(const log_column& column, const std::vector<std::string>& given,
                           bool has_lengths) {
  const name_fit fit = state_fit(column.words);
  if (column.kind > cell_kind::number && fit != name_fit::exact) return name_fit::none;
  const std::set<std::string> words = words_in(column);
  const bool has_given =
      std::any_of(given.begin(), given.end(), [&](auto& w) { return words.contains(w); });
  if (fit >= name_fit::clear) {
    const bool is_other = words.empty() ? fit != name_fit::exact : holds_ticket_states(words);
    return is_other && has_lengths && !has_given ? name_fit::none : fit;
  }
  if (has_given && (column.kind == cell_kind::text || fit != name_fit::none)) {
    return name_fit::clear;
  }
  std::size_t known = 0;
  std::size_t ups = 0;
  for (const std::string& word : words) {
    const std::optional<operating_state> state = state_meant_by(word, column.words);
    known += state ? 1U : 0U;
    ups += state == operating_state::up ? 1U : 0U;
  }
  // Up time must not pass for an outage, under whatever name its column goes.
  const bool is_cause = column.words.has(cause_words);
  const bool runs = std::any_of(words.begin(), words.end(), [](const std::string& word) {
    return vocabulary{"up run running online робота працює"}.has(word);
  });
  if (runs && fit != name_fit::none && !is_cause) return name_fit::likely;
  // Among the kinds of downtime, "operational" is no up time.
  const bool is_mixed = ups > 0 && known > ups && 2 * known > words.size();
  if (is_mixed && cause_fit(column.words) == name_fit::none) return name_fit::likely;
  const bool is_answer = !words.empty() && answer_in(*words.begin()).has_value();
  const bool are_outages = known > 0 && known == words.size() && ups == 0 &&
                           std::none_of(column.cells.begin(), column.cells.end(), is_blank);
  return are_outages && !is_cause && (fit != name_fit::none || is_answer) ? name_fit::weak
                                                                          : name_fit::none;
}

inline name_fit unit_rank(const log_column& column) {
  const name_fit fit = unit_fit(column.words);
  if (fit == name_fit::none || fit == name_fit::exact) return fit;
  const bool numbers_rows = fit == name_fit::weak && column.kind == cell_kind::number &&
                            words_in(column).size() == column.cells.size();
  return column.kind == cell_kind::blank || numbers_rows ? name_fit::none : fit;
}

inline name_fit cause_rank(const log_column& column) {
  const name_fit fit = cause_fit(column.words);
  if (column.kind == cell_kind::number) return std::min(fit, name_fit::weak);  // codes say less
  return column.kind == cell_kind::text ? fit : name_fit::none;
}

/// Whether a column looks as if it bore on the times.
inline bool bears_on_times(const log_column& column) {
  const phrase& name = column.words;
  if (column.kind == cell_kind::blank) return false;
  if (column.kind > cell_kind::number || name.has({"timezone tz пояс"})) return true;
  if (column.kind == cell_kind::text) {
    return name.has(duration_words) || name.has_pair({"time"}, {"zone"}) ||
           std::max(start_fit(name), end_fit(name)) >= name_fit::clear ||
           time_unit_rank(column, true) != name_fit::none;
  }
  return !name.has(label_words) && !name.has({"cost costs percent percentage вартість"}) &&
         (name.has(duration_words) || name.has(plural_time_units) || name.has(clock_words) ||
          name.has(start_words) || name.has(end_words) || name.has({"uptime timestamp offset"}));
}

/// A cell that speaks of planned work; empty if the column has none.
inline std::string_view planned_cell_in(const log_column& column) {
  if (column.kind > cell_kind::number) return {};
  for (const std::string_view cell : std::set(column.cells.begin(), column.cells.end())) {
    if (state_meant_by(cell, column.words) == operating_state::maintenance) return cell;
  }
  return {};
}

}  // namespace ergatic::detail::logs
