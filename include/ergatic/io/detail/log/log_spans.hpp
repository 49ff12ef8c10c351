#pragma once

/// @file
/// The rows of an operating log as stretches of time, one for each row.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/io/detail/log/duration_column.hpp>
#include <ergatic/io/detail/log/time_columns.hpp>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::logs {

inline constexpr double open_end = std::numeric_limits<double>::infinity();

/// Numbers the names in a column as they first appear, whatever their letter case and spacing.
class name_numbers {
 public:
  std::size_t of(std::string_view cell) {
    const auto [spelling, is_new_spelling] = spellings_.try_emplace(cell);
    if (!is_new_spelling) return spelling->second;
    const auto [known, is_new] = keys_.try_emplace(folded_name(cell), keys_.size());
    if (is_new) {
      std::string& name = names_.emplace_back();
      for (std::size_t i = 0; i < cell.size(); ++i) {
        name += cell[i];
        if (cell.substr(i).starts_with("\"\"")) ++i;
      }
    }
    return spelling->second = known->second;
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

 private:
  std::unordered_map<std::string_view, std::size_t> spellings_;
  std::unordered_map<std::string, std::size_t> keys_;
  std::vector<std::string> names_;
};

struct log_span {
  std::size_t line = 0;  ///< 0 for time between the rows.
  std::size_t unit = 0;
  std::size_t cause = 0;
  double start = 0;  ///< In seconds since 1970.
  double end = 0;    ///< Likewise, or `open_end`.
  double hours = 0;
  double slack = 0;  ///< The seconds by which the rounding of a duration may have moved its end.
  counted_state state{};
  bool lacks_end = false;   ///< Its end is blank, and comes from its duration.
  bool unfinished = false;  ///< As `operating_period::unfinished`.
  bool continues = false;   ///< It belongs to the same repair as the span before it.

  [[nodiscard]] bool is_outage() const { return state && state != operating_state::up; }
};

struct log_spans {
  std::vector<log_span> spans;
  name_numbers units;
  name_numbers causes;
  /// Whether the rows have dates and durations but no times of day, so that overlaps do not show.
  bool is_by_day = false;
  /// Whether each row is a change of state, which lasts until the next.
  bool lists_changes = false;

  log_span& add(const log_row& row, log_span span) {
    span.line = row.line;
    span.state = row.meaning;
    span.unit = units.of(row.unit);
    if (span.is_outage()) span.cause = causes.of(is_blank(row.cause) ? "" : row.cause);
    return spans.emplace_back(span);
  }
};

/// Tells that bare numbers are hours, unless the log is in the plain form, which says so.
inline void note_assumed_unit(const log_table& table, const duration_column& durations,
                              log_notes& notes) {
  if (!durations.lacks_unit() ||
      table.header().columns[table.at().duration].kind != cell_kind::number ||
      (table.header().is_plain && table.has_state(operating_state::up))) {
    return;
  }
  notes.add(0, "the durations state no unit and are taken as hours; --duration-unit changes that");
}

/// The rows of a log by their durations alone.
inline log_spans untimed_spans(const log_table& table, const duration_column& durations,
                               log_notes& notes) {
  log_spans found;
  note_assumed_unit(table, durations, notes);
  for (const log_row& row : table.rows()) {
    notes.try_row([&] { found.add(row, {.hours = durations.read(row).hours}); });
  }
  return found;
}

/// Whether the header has `state` and `duration`, but not `start` and `end`. The durations then
/// give the result, and any times only place them.
inline bool durations_rule(const log_table& table) {
  return table.header().is_plain && table.at().duration != absent &&
         !(table.is_named(table.at().start, "start") && table.is_named(table.at().end, "end"));
}

/// Reads the rows of a log that has times.
class span_reader {
 public:
  span_reader(const log_table& table, const duration_column& durations, const time_columns& times,
              log_notes& notes)
      : table_(table), durations_(durations), times_(times), notes_(notes) {
    found_.lists_changes = !table.has_end() && table.at().duration == absent;
    if (!table.has_end()) note_assumed_unit(table, durations_, notes);
    if (table.has_end() && durations_.lacks_unit()) infer_unit();
    found_.spans.reserve(table.rows().size());
    for (const log_row& row : table.rows()) notes.try_row([&] { read(row); });
    finish();
  }

  log_spans take() && { return std::move(found_); }

 private:
  static constexpr double minute = 1.0 / 60;  // hours; times are often written without seconds

  /// The seconds from start to end. An end without a date is at the first such time of day, or at
  /// the one that the `stated` duration comes nearest to.
  static double length_of(const log_row& row, double start, double end,
                          const std::optional<written_duration>& stated) {
    const double length = end - start;
    if (!time_columns::lacks_end_date(row)) return length;
    const double days = stated ? std::round((3600 * stated->hours - length) / seconds_in_day) : 0;
    return length + seconds_in_day * std::max(days, length < 0 ? 1.0 : 0.0);
  }

  /// Whether a duration fits the `hours` from start to end, as exactly as both are written.
  [[nodiscard]] bool agrees(const written_duration& stated, double hours) const {
    const double gap = std::abs(stated.hours - hours);
    return gap <= stated.resolution + minute || (times_.has_only_dates() && gap < 24);
  }

  /// Gives bare numbers the unit in which most of them agree with their starts and ends.
  void infer_unit() {
    std::vector<std::pair<const log_row*, double>> lengths;
    const std::size_t step = table_.rows().size() / surveyed_rows + 1;
    for (std::size_t i = 0; i < table_.rows().size(); i += step) {
      const log_row& row = table_.rows()[i];
      try {
        const std::optional<double> end = times_.goes_on(row) ? std::nullopt : times_.end_of(row);
        if (end) lengths.emplace_back(&row, length_of(row, times_.start_of(row), *end, {}) / 3600);
      } catch (const file_error&) {
        continue;  // it is told when the row is read
      }
    }
    std::string_view best = "hours";
    std::size_t most = 0;
    for (const std::string_view unit : {"hours", "minutes", "seconds", "days", "milliseconds"}) {
      durations_.set_unit(hours_in(unit));
      std::size_t count = 0;
      bool is_shown = false;  // any small enough unit fits a length of 0
      for (const auto& length : lengths) {
        const std::optional<written_duration> stated = durations_.try_read(*length.first);
        if (!stated || !agrees(*stated, length.second)) continue;
        ++count;
        is_shown = is_shown || std::abs(stated->hours - length.second) < length.second / 2;
      }
      if (count > most && (unit == "hours" || (is_shown && 2 * count > lengths.size()))) {
        best = unit;
        most = count;
      }
    }
    durations_.set_unit(best == "hours" ? std::nullopt : hours_in(best));
    if (best != "hours") {
      notes_.add(0, message("the durations are in ", best, ", as the starts and ends show"));
    } else if (times_.has_only_dates()) {
      note_assumed_unit(table_, durations_, notes_);
    }
  }

  void read(const log_row& row) {
    const double start = times_.start_of(row);
    if (found_.lists_changes || times_.goes_on(row)) {
      found_.add(row, {.start = start, .end = open_end});
      return;
    }
    const std::optional<double> end = times_.end_of(row);
    std::optional<written_duration> stated;
    if (!is_blank(row.duration) && (end || is_binding() || !table_.header().is_plain)) {
      stated = end && !is_binding() ? durations_.try_read(row) : durations_.read(row);
    }
    if (end) return read_ended(row, start, length_of(row, start, *end, stated), stated);
    if (!stated) {
      found_.add(row, {.start = start, .end = open_end});
    } else if (stated->hours == 0 && times_.has_only_dates() && table_.at().state == absent) {
      quiet_days_.add(row.line);
      found_.add(row, {.start = start, .end = start}).state = std::nullopt;
    } else {
      add_stated(row, start, *stated).lacks_end = table_.has_end();
      found_.is_by_day = found_.is_by_day || (times_.has_only_dates() && !table_.has_end());
    }
  }

  log_span& add_stated(const log_row& row, double start, const written_duration& stated) {
    const double end = start + std::round(3'600'000 * stated.hours) / 1000;
    if (end >= end_of_calendar) {
      fail_at(durations_.place(row), quote(row.duration), " ends after the year 9999");
    }
    return found_.add(row, {.start = start,
                            .end = end,
                            .hours = stated.hours,
                            .slack = 3600 * (stated.resolution / 2 + minute)});
  }

  void read_ended(const log_row& row, double start, double length,
                  const std::optional<written_duration>& stated) {
    double hours = length / 3600;
    if (hours < 0 || start + length >= end_of_calendar) {
      fail_at(table_.place(row.line), "the period ends ",
              hours < 0 ? "at " + date_time_text(start + length) + ", before it starts at " +
                              date_time_text(start)
                        : "after the year 9999");
    }
    if (time_columns::lacks_end_date(row) && times_.end_of(row) < start) overnight_.add(row.line);
    if (stated && times_.has_only_dates() && stated->hours != hours && agrees(*stated, hours)) {
      found_.is_by_day = true;
      add_stated(row, start, *stated);
      return;
    }
    if (stated ? !agrees(*stated, hours) : !is_blank(row.duration)) {
      const file_error fault(durations_.place(row),
                             message(quote(row.duration), " does not fit the ", rounded(hours, 10),
                                     " hours from start to end"));
      if (is_binding()) fail_at(fault.place(), fault.cause(), misfit_remedy);
      if (misfits_.count == 0) first_misfit_ = fault;
      misfits_.add(row.line);
    } else if (stated && durations_rule(table_)) {
      hours = stated->hours;
    }
    if (hours == 0 && times_.has_only_dates()) same_days_.add(row.line);
    found_.add(row, {.start = start, .end = start + length, .hours = hours});
  }

  /// Whether the duration is surely meant to be the time from start to end.
  [[nodiscard]] bool is_binding() const {
    return table_.is_named(table_.at().duration, "duration") || durations_rule(table_);
  }

  void finish() {
    constexpr std::size_t rows_per_slip = 10;  // with more misfits, the column means something else
    if (first_misfit_) {
      if (!table_.header().is_plain && misfits_.count * rows_per_slip > table_.rows().size()) {
        fail_at(first_misfit_->place(), first_misfit_->cause(), misfit_remedy);
      }
      notes_.add(misfits_, message("the duration ", first_misfit_->cause(), ", which are taken"));
    }
    notes_.add(overnight_,
               "the end is at an earlier time of day, and is taken to be on a later day");
    notes_.add(same_days_, "without times of day, a period within one day takes no time");
    notes_.add(quiet_days_, "a row with no downtime is no outage");
    if (found_.is_by_day) {
      notes_.add(0, "the rows have no times of day, so each counts by itself, with its duration");
    }
  }

  static constexpr std::string_view misfit_remedy =
      "; say which to leave out (--column duration=none or --column end=none), or give "
      "--duration-unit";

  const log_table& table_;
  duration_column durations_;
  const time_columns& times_;
  log_notes& notes_;
  log_spans found_;
  occurrences overnight_, same_days_, quiet_days_, misfits_;
  std::optional<file_error> first_misfit_;
};

}  // namespace ergatic::detail::logs
