#pragma once

/// @file
/// Which column of an operating log holds what: as the user says, else as names and cells show.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <ergatic/io/detail/log/column_evidence.hpp>
#include <ergatic/io/detail/log/log_header.hpp>
#include <ergatic/io/file_error.hpp>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::logs {

inline constexpr std::size_t absent = std::string_view::npos;

/// One value for each thing that a row can hold.
template <class Value>
struct log_fields {
  Value unit, state, start, start_clock, end, end_clock, duration, duration_unit, cause;
  Value site;  ///< Tells apart units of the same name.

  [[nodiscard]] std::array<Value, 10> all() const {
    return {unit, state, start, start_clock, end, end_clock, duration, duration_unit, cause, site};
  }

  [[nodiscard]] bool holds(const Value& value) const {
    const auto values = all();
    return std::find(values.begin(), values.end(), value) != values.end();
  }
};

/// The columns that the user names, as `log_columns` describes them.
struct column_choices {
  std::string_view unit, state, start, end, duration, cause;
};

using column_places = log_fields<std::size_t>;

/// A column as a message names it.
inline std::string column_label(const log_header& header, std::size_t place) {
  const std::string_view name = header.columns[place].name;
  return name.empty() ? message("column ", place + 1) : quote(name);
}

class layout_finder {
 public:
  /// `given_words` are the words whose states the user gives, in lower case.
  layout_finder(const log_header& header, const column_choices& choices,
                std::vector<std::string> given_words, file_place place)
      : header_(header),
        columns_(header.columns),
        given_words_(std::move(given_words)),
        place_(std::move(place)) {
    choose(choices.unit, "unit", at_.unit, &at_.site);
    if (at_.site != absent) std::swap(at_.unit, at_.site);  // they are given as SITE+UNIT
    choose(choices.state, "state", at_.state);
    choose(choices.duration, "duration", at_.duration, &at_.duration_unit);
    choose_time(choices.start, "start", at_.start, at_.start_clock);
    choose_time(choices.end, "end", at_.end, at_.end_clock);
    find_times(choices);
    if (choices.duration.empty()) find_duration();
    if (at_.duration != absent && at_.duration_unit == absent) find_duration_unit();
    if (choices.end.empty() && at_.duration != absent && at_.end != absent &&
        end_fit(columns_[at_.end].words) == name_fit::weak) {
      at_.end = at_.end_clock = absent;  // the duration says more than `Closed` does
    }
    if (choices.state.empty()) find_state();
    choose(choices.cause, "cause", at_.cause);
    if (choices.unit.empty()) find_unit();
    if (choices.cause.empty()) at_.cause = first(best(&cause_rank));
    require_times();
  }

  [[nodiscard]] const column_places& places() const { return at_; }

 private:
  using place_list = std::vector<std::size_t>;
  using ranking = std::function<name_fit(const log_column&)>;

  /// Ends with the list of columns, for a fault that naming one of them mends.
  [[noreturn]] void refuse(const std::string& cause) const {
    constexpr std::size_t most_listed = 40;
    std::string list;
    for (std::size_t i = 0; i < std::min(columns_.size(), most_listed); ++i) {
      const log_column& column = columns_[i];
      const bool shows_cell = !header_.has_names && !column.cells.empty();
      put(list, i == 0 ? "" : ", ", i + 1, ' ', quote(shows_cell ? column.cells[0] : column.name));
    }
    fail_at(place_, cause, header_.has_names ? "; the columns are " : "; the first row holds ",
            list, columns_.size() > most_listed ? " and more" : "");
  }

  [[nodiscard]] std::size_t place_named(std::string_view name, std::string_view role) const {
    place_list found;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (folded_name(columns_[i].name) == folded_name(name) || name == message(i + 1)) {
        found.push_back(i);
      }
    }
    return only(found, role, true);
  }

  /// Takes `NAME`, `NUMBER`, `none` or, for a role with a `second` column, `NAME+NAME`.
  void choose(std::string_view choice, std::string_view role, std::size_t& place,
              std::size_t* second = nullptr) const {
    if (choice.empty()) return;
    place = place_named(trim(choice), role);
    if (place != absent || lower_case(choice) == "none") return;
    const std::vector<std::string_view> parts = split(choice, '+');
    if (second != nullptr && parts.size() == 2) {
      place = place_named(parts[0], role);
      *second = place_named(parts[1], role);
      if (place != absent && *second != absent) return;
    }
    refuse(message("there is no column ", quote(choice), " for the ", role));
  }

  void choose_time(std::string_view choice, std::string_view role, std::size_t& date,
                   std::size_t& clock) const {
    choose(choice, role, date, &clock);
    if (clock == absent && holds(date, cell_kind::clock)) std::swap(date, clock);
  }

  [[nodiscard]] bool holds(std::size_t place, cell_kind kind) const {
    return place < columns_.size() && columns_[place].kind == kind;
  }

  [[nodiscard]] bool is_free(std::size_t place) const { return !at_.holds(place); }

  /// The free columns that fit best, if any fits.
  [[nodiscard]] place_list best(const ranking& rank) const {
    place_list found;
    name_fit most = name_fit::weak;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const name_fit fit = is_free(i) ? rank(columns_[i]) : name_fit::none;
      if (fit > most) found.clear();
      if (fit >= most) found.push_back(i);
      most = std::max(most, fit);
    }
    return found;
  }

  static std::size_t first(const place_list& found) { return found.empty() ? absent : found[0]; }

  /// The one column that is found. Several are refused if the role `is_needed`, or else left out.
  [[nodiscard]] std::size_t only(const place_list& found, std::string_view role,
                                 bool is_needed) const {
    if (found.size() < 2) return first(found);
    if (!is_needed && !columns_[found[0]].words.is(role)) return absent;
    fail_at(place_, "two columns may hold the ", role, ": ", column_label(header_, found[0]),
            " and ", column_label(header_, found[1]), "; choose with --column ", role, '=',
            found[0] + 1, " or --column ", role, '=', found[1] + 1);
  }

  [[nodiscard]] std::size_t only_time(const ranking& rank, std::string_view role) const {
    return only(best(rank), role, !header_.is_plain);
  }

  /// Fills in the `date` and the `clock` of the start or the end, from the names that say which.
  void find_side(name_fit (*fit)(const phrase&), std::string_view role, std::size_t& date,
                 std::size_t& clock, bool is_chosen) {
    if (date == absent && !(is_chosen && clock == absent)) {
      date = only_time([&](const log_column& c) { return date_rank(c, fit(c.words)); }, role);
    }
    if (clock == absent && (date == absent ? !is_chosen : holds(date, cell_kind::date))) {
      const bool has_date = date != absent;
      clock = only_time([&](const log_column& c) { return clock_rank(c, fit(c.words), has_date); },
                        role);
    }
    if (date != absent || clock != absent || is_chosen || header_.is_plain) return;
    // Where the name is clear and the cells are not, reading them says best what is wrong.
    date = first(best([&](const log_column& c) {
      const bool is_clear = fit(c.words) >= name_fit::clear && !c.words.has({"from to"});
      return is_clear ? name_fit::clear : name_fit::none;
    }));
  }

  void find_times(const column_choices& choices) {
    find_side(stated_start_fit, "start", at_.start, at_.start_clock, !choices.start.empty());
    find_side(end_fit, "end", at_.end, at_.end_clock, !choices.end.empty());
    const bool has_start = at_.start != absent || at_.start_clock != absent;
    if (has_start && choices.end.empty() && at_.end == absent && at_.end_clock == absent) {
      // Beside a start, a stop is the end; but a machine that stops first starts at the end.
      find_side(stop_fit, "end", at_.end, at_.end_clock, false);
      if (choices.start.empty() && stops_first()) {
        std::swap(at_.start, at_.end);
        std::swap(at_.start_clock, at_.end_clock);
      }
    }
    if (at_.start == absent && (choices.start.empty() || at_.start_clock != absent)) {
      const bool has_clock = at_.start_clock != absent;
      at_.start = only_time([&](const log_column& c) { return stamp_rank(c, has_clock); }, "start");
    }
    find_bare_clocks();
    if (at_.start == absent && header_.is_plain) at_.start_clock = at_.end = at_.end_clock = absent;
  }

  [[nodiscard]] bool stops_first() const {
    return std::min(at_.end, at_.end_clock) < std::min(at_.start, at_.start_clock);
  }

  /// A column `Time` goes with the date before it, or else with the only date.
  void find_bare_clocks() {
    if (!holds(at_.start, cell_kind::date) || at_.start_clock != absent) return;
    const place_list clocks = best([](const log_column& c) {
      const bool is_bare = names_only_a_time(c.words) || start_fit(c.words) == name_fit::weak;
      return c.kind == cell_kind::clock && is_bare ? name_fit::weak : name_fit::none;
    });
    if (!holds(at_.end, cell_kind::date) || at_.end_clock != absent) {
      at_.start_clock = only(clocks, "start", !header_.is_plain);
    } else if (clocks == place_list{at_.start + 1, at_.end + 1}) {
      at_.start_clock = clocks[0];
      at_.end_clock = clocks[1];
    }
  }

  void find_duration() {
    place_list found = best(&duration_rank);
    const auto is_coarser = [&](std::size_t a, std::size_t b) {
      return restates(columns_[a], columns_[b]);
    };
    if (found.size() == 2 && is_coarser(found[0], found[1])) found = {found[1]};
    if (found.size() == 2 && is_coarser(found[1], found[0])) found = {found[0]};
    const bool has_end = at_.start != absent && (at_.end != absent || at_.end_clock != absent);
    at_.duration = only(found, "duration", !has_end);
  }

  void find_duration_unit() {
    const log_column* const beside = columns_.data() + at_.duration + 1;
    at_.duration_unit =
        first(best([&](const log_column& c) { return time_unit_rank(c, &c == beside); }));
  }

  void find_state() {
    const bool has_lengths = at_.duration != absent || at_.end != absent || at_.end_clock != absent;
    const place_list found =
        best([&](const log_column& c) { return state_rank(c, given_words_, has_lengths); });
    const bool is_named = !found.empty() && state_fit(columns_[found[0]].words) >= name_fit::clear;
    at_.state = is_named ? only(found, "state", true) : first(found);
  }

  void find_unit() {
    const place_list found = best(&unit_rank);
    const bool is_exact = !found.empty() && columns_[found[0]].words.is("unit");
    at_.unit = is_exact ? only(found, "unit", true) : first(found);
  }

  void require_times() {
    const bool has_end = at_.end != absent || at_.end_clock != absent;
    if (at_.start == absent && at_.duration != absent) {
      at_.start_clock = at_.end = at_.end_clock = absent;
    } else if (at_.start == absent && at_.start_clock != absent) {
      refuse(message(column_label(header_, at_.start_clock),
                     " holds times of day, but no column has their dates; name both with "
                     "--column start=DATE+TIME"));
    } else if (at_.start == absent) {
      refuse(message(header_.has_names ? "found" : "found no header, and so",
                     " no column for the start or the duration; name them with --column "
                     "start=NAME or NUMBER, and likewise the end, the duration and the state"));
    } else if (!has_end && at_.duration == absent && at_.state == absent) {
      refuse(message(header_.has_names ? "" : "found no header; ", "beside the start in ",
                     column_label(header_, at_.start),
                     ", a log needs an end, a duration or a state; name one, as with --column "
                     "end=NAME or NUMBER"));
    } else if (at_.end_clock != absent && at_.start_clock == absent &&
               holds(at_.start, cell_kind::date) && at_.end == absent &&
               (!header_.is_plain || at_.duration == absent)) {
      refuse(message(column_label(header_, at_.end_clock),
                     " gives the end a time of day, but the start has none; name it with --column "
                     "start=DATE+TIME"));
    }
  }

  const log_header& header_;
  const std::vector<log_column>& columns_;
  std::vector<std::string> given_words_;
  file_place place_;
  column_places at_{absent, absent, absent, absent, absent, absent, absent, absent, absent, absent};
};

}  // namespace ergatic::detail::logs
