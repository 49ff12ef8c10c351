#pragma once

/// @file
/// From the rows of an operating log to its periods, and from those to months.

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <ergatic/estimate/operating_period.hpp>
#include <ergatic/io/detail/log/log_timeline.hpp>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::logs {

/// What the user says of a log's times.
struct time_choices {
  date_order dates;
  std::string_view from;
  std::string_view until;
  std::optional<double> serial_epoch;
  bool fills_gaps;
  bool needs_times;  ///< Whether an option has a meaning only with them.
};

class period_reader {
 public:
  log_spans log;  ///< The spans that make up the periods.
  std::vector<operating_period<double>> periods;
  std::vector<double> starts;

  period_reader(const log_table& table, const duration_column& durations,
                const time_choices& choices, log_notes& notes)
      : table_(table), durations_(durations), choices_(choices), notes_(notes) {
    const bool has_times =
        table.at().duration == absent ||
        std::any_of(table.rows().begin(), table.rows().end(),
                    [](const log_row& row) { return !row.start.empty() || !row.end.empty(); });
    if (has_times && read_with_times()) return;
    read_without_times();
  }

 private:
  /// False if the times are at fault in a log whose durations say all without them.
  bool read_with_times() {
    bool are_optional = durations_rule(table_) && !choices_.needs_times && !choices_.fills_gaps;
    const log_notes before = notes_;
    try {
      const time_columns times(table_, choices_.dates, choices_.serial_epoch);
      log = span_reader(table_, durations_, times, notes_).take();
      if (log.spans.empty()) notes_.throw_first_fault();
      check_units();
      // Periods from a stated start must not overlap, but a bare time stamp may mean anything.
      are_optional = are_optional &&
                     start_fit(table_.header().columns[table_.at().start].words) < name_fit::clear;
      place_spans(times);
      return true;
    } catch (const file_error& fault) {
      if (!are_optional) throw;
      notes_ = before;
      const std::string& cause = fault.cause();
      notes_.add(fault.place().line, message("only the durations are used, and not the times: ",
                                             cause.substr(0, cause.find(" (--"))));
      return false;
    }
  }

  void place_spans(const time_columns& times) {
    if (log.lists_changes) {
      if (!table_.has_state(operating_state::up)) {
        fail_at(notes_.place(0),
                "the rows have no end or duration, and none is a change to up; "
                "name one with --column end=NAME or --column duration=NAME");
      }
      notes_.add(0,
                 "the rows have no end or duration, so each state lasts until the next row of "
                 "its unit, and the last until the log ends or until --until");
    }
    timeline laid_out(log,
                      {times.option(choices_.from, "from"), times.option(choices_.until, "until"),
                       choices_.fills_gaps},
                      notes_);
    const double from = laid_out.from();
    log.spans = std::move(laid_out).take();
    if (log.spans.empty()) fail_at(notes_.place(0), "no period that counts lies in the window");
    periods.reserve(log.spans.size());
    starts.reserve(log.spans.size());
    occurrences opening;
    for (std::size_t first = 0, next = 0; first < log.spans.size(); first = next) {
      const std::size_t first_period = periods.size();
      bool is_ever_up = false;
      for (; next < log.spans.size() && log.spans[next].unit == log.spans[first].unit; ++next) {
        add_period(log.spans[next], next > first);
        is_ever_up = is_ever_up || log.spans[next].state == operating_state::up;
      }
      // A unit's record opens with its first span, unless the log keeps only its outages.
      const log_span& s = log.spans[first];
      if (s.state == operating_state::repair && !log.is_by_day && (is_ever_up || s.start == from)) {
        periods[first_period].opens_window = true;
        opening.add(s.line);
      }
    }
    notes_.add(opening,
               "observation begins with this failure, so it counts for the repair time but "
               "not for the failure rate");
  }

  void add_period(const log_span& s, bool follows) {
    if (follows) periods.back().unfinished = false;
    if (follows && s.continues && periods.back().state == s.state) {
      periods.back().duration += s.hours;
      periods.back().unfinished = s.unfinished;
      return;
    }
    periods.push_back({*s.state, s.hours, log.units.names()[s.unit], s.unfinished});
    starts.push_back(s.start);
  }

  void read_without_times() {
    log = untimed_spans(table_, durations_, notes_);
    if (log.spans.empty()) notes_.throw_first_fault();
    note_letter_units();
    const bool has_window = !choices_.from.empty() || !choices_.until.empty();
    if (has_window || (choices_.needs_times && choices_.fills_gaps)) fill_window();
    std::erase_if(log.spans, [](const log_span& s) { return !s.state; });
    if (log.spans.empty()) fail_at(notes_.place(0), "no row counts");
    std::stable_sort(log.spans.begin(), log.spans.end(),
                     [](const log_span& a, const log_span& b) { return a.unit < b.unit; });
    periods.reserve(log.spans.size());
    for (const log_span& s : log.spans) {
      periods.push_back({*s.state, s.hours, log.units.names()[s.unit]});
    }
  }

  /// Gives each unit of a log without times the rest of the window as up time.
  void fill_window() {
    if (choices_.from.empty() || choices_.until.empty() || !choices_.fills_gaps) {
      fail_at(notes_.place(0),
              "the log has no start and end times, so a window can only give it "
              "up time: that takes --from, --until and --gaps up together");
    }
    check_units();
    const time_columns times(table_, choices_.dates, std::nullopt);
    const double window = (times.option(choices_.until, "until").value_or(0) -
                           times.option(choices_.from, "from").value_or(0)) /
                          3600;
    std::vector<double> rest(log.units.names().size(), window);
    for (const log_span& s : log.spans) rest[s.unit] -= s.hours;
    for (std::size_t unit = 0; unit < rest.size(); ++unit) {
      if (rest.size() > 1 && log.units.names()[unit].empty()) continue;  // its rows are left out
      if (rest[unit] < 0) {
        fail_at(notes_.place(0), "the rows of a unit take ", hours_text(window - rest[unit]),
                ", but the window has only ", hours_text(window));
      }
      log.spans.push_back({.unit = unit, .hours = rest[unit], .state = operating_state::up});
    }
    notes_.add(0,
               message("the rows have no times, so all are taken to lie apart within the window, "
                       "and the rest of its ",
                       hours_text(window), " is up time"));
  }

  /// Each unit of a list of outages is up for the rest of the window, so their number matters.
  void check_units() {
    const std::vector<std::string>& names = log.units.names();
    if (!choices_.fills_gaps) return;
    if (table_.at().unit == absent) {
      if (table_.header().columns.size() > used_columns()) {
        notes_.add(0, "all rows are taken as of one unit; --column unit=NAME tells units apart");
      }
      return;
    }
    const auto is_nameless = [&](const log_span& s) { return names[s.unit].empty(); };
    if (std::all_of(log.spans.begin(), log.spans.end(), is_nameless)) return;
    for (const log_span& s : log.spans) {
      if (!is_nameless(s)) continue;
      notes_.leave_out(file_error(notes_.place(s.line, table_.item(table_.at().unit, "unit")),
                                  "the cell is empty, but other rows name their units"));
    }
    std::erase_if(log.spans, is_nameless);
    std::vector<std::string> quoted;
    for (const std::string& name : names) {
      if (!name.empty()) quoted.push_back(quote(name));
    }
    // A misspelt name adds a unit, and one that never failed is missing.
    if (quoted.size() > 1) notes_.add(0, "the units are " + listed(quoted));
  }

  [[nodiscard]] std::size_t used_columns() const {
    const auto places = table_.at().all();
    return places.size() -
           static_cast<std::size_t>(std::count(places.begin(), places.end(), absent));
  }

  /// A column 'unit' with letters such as d and h may have been meant as the unit of time.
  void note_letter_units() {
    const auto is_time_unit = [](const std::string& name) { return hours_in(name).has_value(); };
    if (!std::all_of(log.units.names().begin(), log.units.names().end(), is_time_unit)) return;
    notes_.add(0, message(column_label(table_.header(), table_.at().unit),
                          " is taken to name machines; if it is the unit of time, give --column "
                          "duration=",
                          table_.at().duration + 1, '+', table_.at().unit + 1));
  }

  const log_table& table_;
  duration_column durations_;
  time_choices choices_;
  log_notes& notes_;
};

/// The periods of each month, by the seconds from 1970 to its start.
using month_periods = std::map<double, std::vector<operating_period<double>>>;

/// Adds the parts of a period that begins at `start`. Periods come unit by unit, in order.
inline void add_to_months(operating_period<double> period, double start, month_periods& months) {
  constexpr double year_zero = -62'167'305'600;  // less a day, for time zones
  if (!(start >= year_zero && start + 3600 * period.duration <= 2 * end_of_calendar)) {
    fail<invalid_argument>("a period of the log lies outside the calendar");
  }
  while (true) {
    written_time day = written_time_at(start);
    day = {.year = day.year, .month = day.month, .day = 1};
    const written_time next{
        .year = day.year + day.month / 12, .month = day.month % 12 + 1, .day = 1};
    const double month_end = next.seconds(date_order::automatic).value_or(open_end);
    const double hours_left = (month_end - start) / 3600;
    auto& periods = months[day.seconds(date_order::automatic).value_or(0)];
    if (!periods.empty() && periods.back().unit == period.unit) periods.back().unfinished = false;
    periods.push_back(period);
    if (period.duration <= hours_left + instant / 3600) return;
    periods.back().duration = hours_left;
    periods.back().unfinished = true;
    period.duration -= hours_left;
    period.opens_window = period.state == operating_state::repair;
    start = month_end;
  }
}

}  // namespace ergatic::detail::logs
